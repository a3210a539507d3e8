from pathlib import Path

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Unitary
from qqalang.exchange.qqa import as_program
from qqalang.exchange.qqa_layout import Layout
from qqalang.exchange.qqa_numbers import number_text
from qqalang.language.formatting import format_source
from qqalang.language.session import Session
from qqalang.language.source import Source
from qqalang.support import limits
from qqalang.support.settings import Settings, current

TURNS = """
algorithm Turns computes x1 xor x2 {
  unitary rotation(pi/7)
  unitary rotation(3*pi/28)
  query x1, x2
  unitary H2 @ diag([1, exp(2i*pi/5)])
  measure [0, 1]
}
"""


def exactly(formula):
    with qqalang.settings(exact=True):
        return Session().run(current(), Source("", formula), interactive=True).results[0]


@pytest.mark.parametrize(
    "formula",
    [
        "-3/5",
        "-sqrt(12345678901234567890123/7)",
        "1/2 - sqrt(5)",
        "-sqrt(1/2 + 1/(2*sqrt(2)))",
        "cos(3*pi/7)",
        "exp(-2i*pi/7)*1/sqrt(7)",
        "1/2 - 1i*(1 + sqrt(2))",
        "-1i*1/sqrt(3)",
    ],
)
def test_a_closed_form_is_kept(formula):
    assert number_text(exactly(formula)) == formula


@pytest.mark.parametrize(
    "formula",
    ["2^(1/3) - 1", "(-2)^(1/3) / 5", "abs(1 + 2*exp(2i*pi/7))", "sin(pi/7)/3", "cos(pi/9) + 2i/3"],
)
def test_any_other_number_reads_back(formula):
    assert exactly(number_text(exactly(formula))) is exactly(formula)


def test_a_form_too_long_is_rounded_with_a_warning():
    chain = "".join(f"let a{k + 1} = a{k} + 1/{k + 1009}\n" for k in range(40))
    program = f"let a0 = 2^(1/3) - 1\n{chain}start [a40, sqrt(1 - a40^2)]\nmeasure [0, 0]"
    with qqalang.settings(exact=True):
        assert "are rounded" in qqalang.to_program(qqalang.loads(program).algorithms["main"])


@pytest.mark.parametrize("arguments", [[], ["--exact"], ["Turns"], ["invert(Turns)"]])
def test_a_proved_algorithm_stays_provable(qqa, folder, arguments):
    (folder / "t.qqa").write_text(TURNS)
    assert qqa("export", "t.qqa", *arguments, "--to", "qqa", "-o", "u.qqa").output == ""
    assert qqa("check", "--exact", "u.qqa").exit_code == 0


def test_a_matrix_that_floats_complete_is_the_one_that_is_proved(qqa, folder):
    program = Path(__file__).parents[2] / "programs/literature/weight_mod.qqa"
    (short := folder / "w.qqa").write_text(
        program.read_text("utf-8").partition("\nassert")[0], "utf-8"
    )
    assert qqa("export", short, "Mod3", "--to", "qqa", "-o", "u.qqa").output == ""
    assert qqa("check", "--exact", "u.qqa").exit_code == 0


def test_a_matrix_that_differs_in_exact_arithmetic_is_not_swapped_in_silence(qqa, folder):
    (folder / "t.qqa").write_text(
        "unitary rotation(if √2 == 1.41421356237 then pi/8 else pi/12)\nmeasure [0, 0]", "utf-8"
    )
    export = "export", "t.qqa", "--to", "qqa", "-o", "u.qqa"
    assert "export with `--exact`" in qqa(*export).output
    assert qqa(*export, "--exact").output == ""


def test_rounding_is_never_silent(qqa, folder):
    (folder / "t.qqa").write_text("unitary rotation(1)\nmeasure [0, 0]")
    result = qqa("export", "t.qqa", "--to", "qqa")
    assert result.exit_code == 0 and "rounded" in result.stderr and "rounded" in result.stdout
    assert qqa("export", "t.qqa", "--to", "qqa", "--exact").exit_code == 1
    assert qqa("export", "t.qqa", "--to", "npz", "--exact").exit_code == 2


@pytest.mark.parametrize("widest", [1, 39, 40, 86, 87])
def test_large_matrices_are_set_as_the_formatter_sets_them(widest):
    random, layout = np.random.default_rng(widest), Layout()
    widths = random.integers(1, widest + 1, (14, 14))
    widths[[0, 3, 5, 13], [0, 13, 0, 6]] = widest
    rows = [["1" * k if k < 7 else f"1 + {'2' * (k - 6)}/3" for k in row] for row in widths]
    plain = "[" + ",\n".join(f"[{', '.join(row)}]" for row in rows) + "]"
    block = f"algorithm A {{{{\nunitary {{}} on {list(range(1, 40))}\nunitary {{}}\n}}}}\n"
    text = layout.formatted(block.format(layout.matrix(rows), layout.matrix(rows)))
    assert text == format_source(Source("", block.format(plain, plain)))


def test_a_large_matrix_reads_back_or_is_refused(monkeypatch):
    matrix = np.linalg.qr(np.random.default_rng(0).normal(size=(20, 20)))[0]
    algorithm = Algorithm([Unitary(matrix), Measure([0] * 20)])
    [copy] = qqalang.loads(as_program(Settings(), algorithm)).algorithms.values()
    assert np.array_equal(copy.body[0].matrix, matrix)
    monkeypatch.setattr(limits, "TOKENS", limits.TOKENS._replace(most=700))
    with pytest.raises(qqalang.QqaError, match="too many words"):
        as_program(Settings(), algorithm)
