"""Exact arithmetic: it proves what is true, tells apart what floats cannot, and never guesses."""

import json
import random
import sys
from fractions import Fraction

import numpy as np
import pytest

import qqalang
from qqalang.language import builtins
from tests.language.test_expressions import FALSE, TRUE
from tests.support import (
    EQUALITY3,
    PROGRAMS,
    ROOT,
    all_inputs,
    codes,
    dense_state,
    diagnostics,
    printed,
)

TABLE_6 = PROGRAMS / "paper" / "table6.qqa"
NUMERICAL = {
    "best_success",
    "bounded_queries",
    "nearest_unitary",
    "approximate_degree",
    "adversary",
    "optimal",
}
# A rotation by about 1e-12, from a Pythagorean triple.
TINY_TURN = """
let t = 1 / (2 * 10^12)
algorithm A computes x1 xor x2 {
  unitary H2; query x1, x2; unitary H2
  unitary [[1 - t^2, 2*t], [-2*t, 1 - t^2]] / (1 + t^2)
  measure [0, 1]
}
"""


@pytest.fixture
def exactly():
    with qqalang.settings(exact=True):
        yield


@pytest.mark.parametrize(
    "path",
    sorted({*ROOT.glob("tests/programs/[efp]*.qqa"), *PROGRAMS.glob("paper/*.qqa")} - {TABLE_6}),
    ids=lambda path: path.stem,
)
def test_the_paper_is_proved(path, exactly):
    assert qqalang.load(path).diagnostics == ()


def test_table_6_is_counted_and_some_of_each_row_is_proved(exactly):
    before, after = TABLE_6.read_text("utf-8").split("for A in set)")
    assert codes(f"{before}for A in concat(set[1..4], set[len(set) - 3..len(set)])){after}") == []


@pytest.mark.parametrize("claim", TRUE + FALSE)
def test_claims_keep_their_truth(claim, exactly):
    assert codes(f"assert {claim}") == ([] if claim in TRUE else ["assertion-failed"])


@pytest.mark.parametrize(
    "entry",
    [entry for group in builtins.GROUPS.values() for entry in group],
    ids=lambda each: each.signature,
)
def test_each_built_in_is_exact_or_refused(entry, exactly):
    is_numerical = entry.signature.partition("(")[0] in NUMERICAL
    assert set(codes(f"import std\nassert {entry.example}")) == (
        {"not-exact"} if is_numerical else set()
    )


@pytest.mark.parametrize(
    "claim",
    [
        "exact(A)",
        "property1(A)",
        "property3(A)",
        'state(A, "00") == [1, 0]',
        "sqrt(2) == 1.4142135623730951",
        "sqrt(2 + 1e-30) == sqrt(2)",
        "not sqrt(10^20 + 1) > 10^10",
    ],
)
def test_what_floats_pass_by_a_hair_fails(claim):
    text = f"{TINY_TURN}\nassert {claim}"
    assert codes(text) == []
    with qqalang.settings(exact=True):
        assert codes(text) == ["assertion-failed"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("unitary 0.7071067811865476 * [[1, 1], [1, -1]]; measure [0, 0]", "not-unitary"),
        ("unitary [[1, 1e-15], [0, 1]]; measure [0, 0]", "not-unitary"),
        ("start [1, 1e-15]; measure [0, 0]", "not-normalized"),
        (TINY_TURN + "let B = or(A, A)", "missing-property"),
    ],
)
def test_a_nearly_right_part_is_an_error(text, code):
    assert codes(text) == []
    with qqalang.settings(exact=True):
        assert codes(text) == [code]


@pytest.mark.parametrize(
    ("expression", "named"),
    [
        ("cos(1)", "`cos(1)`"),
        ("rotation(0.3)", "`cos(0.3)`"),
        ("exp(pi)", "`exp(pi)`"),
        ("asin(1/3)", "`asin(0.333333)`"),
        ("asin(1/2 + 1e-20)", "`asin(0.5)`"),
        ("sin(sqrt(2) * pi)", "`sin(4.44288)`"),
        ("pi + 1", "multiple of π"),
        ("pi * pi", "power of π"),
        ("2^sqrt(2)", "`2^1.41421`"),
    ],
)
def test_what_cannot_be_exact_is_named(expression, named, exactly):
    (diagnostic,) = diagnostics(f"print {expression}")
    assert (diagnostic.code, named in diagnostic.message) == ("not-exact", True)


@pytest.mark.parametrize(
    "expression", ["cos(pi / 10^9)", "2^(1/10^9)", "sqrt(2)^(10^9)", "fourier(101)"]
)
def test_a_number_too_intricate_is_a_limit(expression, exactly):
    assert codes(f"print {expression}") == ["limit"]


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (
            "1/sqrt(8), cos(pi/8)^2, exp(2i*pi/3), acos(-1/2)",
            "1/(2√2) (2 + √2)/4 -1/2 + 1i*√3/2 2*π/3",
        ),
        ("9/16 + sqrt(2) / 10^20, -cos(pi/8)", "≈0.5625 -≈0.923879532511"),
    ],
)
def test_a_closed_form_is_shown_only_if_it_is_the_value(expression, text, exactly):
    assert printed(expression) == text


def random_program(rng):
    gates = ["H2", "rotation(pi/3)", "rotation(3*pi/4)", "diag(1i, -1)", "prepare([3/5, 4i/5])"]
    steps = ["start [1, 2i, 2] / 3"]
    for _ in range(2):
        steps += [f"unitary {rng.choice(gates)} on {rng.sample([1, 2, 3], 2)}" for _ in range(2)]
        steps.append("query " + ", ".join(rng.sample(["x1", "x2", "x3", "_"], 3)))
    return "\n".join(
        [
            *steps,
            f"unitary {rng.choice(['fourier(3)', 'diffusion(3)'])}",
            f"measure {[0, 1, rng.choice([1, 2])]}",
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_random_algorithms_agree_with_the_dense_simulator(seed):
    text = random_program(random.Random(seed))
    rounded = qqalang.loads(text).algorithms["main"]
    best = [
        np.bincount(rounded.outputs, abs(dense_state(rounded, bits)) ** 2).max()
        for bits in all_inputs(3)
    ]
    with qqalang.settings(exact=True):
        algorithm = qqalang.loads(text).algorithms["main"]
        verdict = qqalang.verify(algorithm)
    assert (verdict.method, float(verdict.success)) == (
        "exact-arithmetic",
        pytest.approx(min(best)),
    )
    assert qqalang.verify(algorithm).success == pytest.approx(min(best))


def test_multiples_of_pi_can_be_compared_and_rounded(exactly):
    assert codes("assert 3 < pi < 22/7 and √10 > pi > √2 and pi/3 < pi and pi != 3") == []
    assert printed("floor(pi/4 * sqrt(256)), ceil(-pi), pi // 1") == "12 -3 3"
    assert codes("print pi < 3.14159265358979324") == ["not-exact"]


def test_a_float_algorithm_cannot_be_passed_off_as_proved():
    assert qqalang.verify(EQUALITY3).exact
    with qqalang.settings(exact=True), pytest.raises(qqalang.QqaError, match="floating point"):
        qqalang.verify(EQUALITY3)


def test_the_library_and_large_composites(exactly):
    text = "import std\nlet G = Grover(8); let B = BernsteinVazirani(3); let D = DeutschJozsa(6)\n"
    found = qqalang.loads(
        text + "let N = And2; let T = threshold(51, repeat(Equality3, 100))"
    ).algorithms
    successes = [qqalang.verify(each).success for each in found.values()]
    assert successes == [Fraction(121, 128), 1, 1, Fraction(9, 10), Fraction(51, 101)]
    assert qqalang.verify(found["T"]).method == "construction"


def test_the_summary_and_json_say_that_it_is_proved(qqa):
    path = PROGRAMS / "paper" / "algorithm5_majority.qqa"
    assert "success      9/16, proved in exact arithmetic" in qqa("run", path, "--exact").stdout
    report = json.loads(qqa("run", path, "--exact", "--json").stdout)["algorithms"][0]
    assert (report["method"], report["success"], report["success_text"]) == (
        "exact-arithmetic",
        0.5625,
        "9/16",
    )
    assert "proved" not in qqa("run", path).stdout


def test_a_missing_extra_is_one_line(qqa, monkeypatch):
    from qqalang.numbers import algebraic

    monkeypatch.setitem(sys.modules, "flint.types._gr", None)
    monkeypatch.setattr(algebraic, "_flint", algebraic._flint.__wrapped__)
    monkeypatch.setattr(algebraic, "field", algebraic.field.__wrapped__)
    result = qqa("check", "-", "--exact", input="")
    assert (result.exit_code, result.stderr.count("\n"), "[exact]" in result.stderr) == (
        2,
        1,
        True,
    )
