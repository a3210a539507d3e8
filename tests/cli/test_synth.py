import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import qqalang
from qqalang.support import cache, limits


def rows(text):
    return [line.split(maxsplit=4) for line in text.split("\n\n")[0].splitlines()[1:]]


def test_each_number_of_queries_is_shown_until_one_is_exact(qqa):
    result = qqa("synth", "x1 and x2")
    assert result.exit_code == 0
    assert [float(row[1]) for row in rows(result.stdout)] == pytest.approx([1 / 2, 9 / 10, 1])
    assert "takes 2 queries" in result.stdout and "not proofs" in result.stdout


def test_the_file_is_formatted_and_checks_without_the_solver(qqa, folder):
    assert qqa("synth", "EQUALITY3(x3, x1, x2)", "--queries", 2, "-o", "e.qqa").exit_code == 0
    assert qqa("fmt", "--check", "e.qqa").exit_code == 0
    with (folder / "e.qqa").open("a") as file:
        file.write("assert exact(Optimal) and function(Optimal) == (x1 == x2 == x3)\n")
    script = "import sys; sys.modules.update(scs=None, scipy=None)\n"
    script += "from qqalang.__main__ import main; main()"
    checked = subprocess.run(
        [sys.executable, "-c", script, "check", "e.qqa"], capture_output=True, text=True
    )
    assert checked.returncode == 0 and "no mistakes" in checked.stderr


def test_standard_output_can_be_the_program_alone(qqa):
    result = qqa("synth", "x1 + x2", "-o", "-")
    assert qqalang.verify(qqalang.loads(result.stdout).algorithms["Optimal"]).exact
    assert "upper bound" in result.stderr


def test_nothing_is_declared_when_nothing_passes_a_half(qqa, folder):
    result = qqa("synth", "x1 xor x2 xor x3", "-q", 1, "-o", "p.qqa")
    assert result.exit_code == 0 and "No algorithm with 1 query passes 1/2" in result.stdout
    assert qqalang.load(folder / "p.qqa").algorithms["Optimal"].computes is None


def test_running_out_of_time_is_said(qqa):
    cache.forget()
    result = qqa("synth", "all(x[1..5])", "-q", 4, "--max-seconds", 0.005)
    assert result.exit_code == 1 and "did not converge" in result.stdout
    [[_, success, bound, _, remark]] = rows(result.stdout)
    assert float(success) < float(bound) and remark == "not converged"


def test_a_missing_extra_is_one_line(qqa, monkeypatch):
    cache.forget()
    monkeypatch.setitem(sys.modules, "scs", None)
    result = qqa("synth", "x1 and x2")
    assert result.exit_code == 2 and not result.stdout
    assert "the extra `solve`" in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x1 and"], "syntax"),
        ([""], "one expression"),
        (["Equality3"], "`function(A)`"),
        (["x1", "-q", "-1"], "--queries"),
        (["x1", "-o", "nowhere/a.qqa"], "no such folder"),
        (["any(x[1..99])", "-q", "50"], "reduced by symmetry, it has"),
        (["x1", "--json", "-o", "-"], "standard output"),
    ],
)
def test_mistakes(qqa, arguments, words):
    result = qqa("synth", *arguments)
    assert result.exit_code == 2 and words in result.stderr


def test_json_has_the_last_number_of_queries_tried(qqa, folder):
    result = qqa("synth", "x1 and x2", "--json", "-o", "a.npz")
    found = json.loads(result.stdout)
    assert (found["queries"], found["exact_exists"]) == (2, True)
    assert (found["success"], found["upper_bound"]) == pytest.approx((1, 1))
    assert qqalang.load_npz(folder / "a.npz").dimension == found["amplitudes"]


def test_an_algorithm_too_large_to_write_has_its_figures(qqa, in_process, monkeypatch):
    monkeypatch.setattr(limits, "FOUND_ENTRIES", limits.FOUND_ENTRIES._replace(most=49**2))
    arguments = "synth", "any(x[1..50])", "-q", 1
    found = json.loads(qqa(*arguments, "--json").stdout)
    assert found["amplitudes"] is None and found["success"] == pytest.approx(1 / 2 + 50 / 2501)
    assert "has no matrices" in qqa(*arguments).stdout
    refused = qqa(*arguments, "-o", "a.qqa")
    assert refused.exit_code == 2 and "no algorithm to write" in refused.stderr


def test_exact_is_said_only_where_it_is_proved(qqa):
    assert rows(qqa("synth", "any(x[1..4])", "-q", 3, "--tolerance", 0.05).stdout)[0][4:] != [
        "exact"
    ]
    assert rows(qqa("synth", "sum(x[1..4]) == 2", "-q", 2).stdout)[0][4:] == ["exact"]


def test_amplitudes_gives_an_equally_good_algorithm_and_claims_no_minimum(qqa, folder):
    result = qqa("synth", "x1 and (x2 or x3)", "--amplitudes", 6, "-o", "e.qqa")
    *_, before, after = (int(row[3]) for row in rows(result.stdout))
    assert result.exit_code == 0 and "need not be the smallest possible" in result.stdout
    found = qqalang.load(folder / "e.qqa").algorithms["Optimal"]
    assert before > 6 >= after == found.dimension
    assert found.queries == 2 and qqalang.verify(found).exact
    assert qqa("synth", "EQUALITY3", "--amplitudes", 1).exit_code == 2
    assert qqa("synth", "EQUALITY3", "--amplitudes", 3, "--smallest").exit_code == 2


def test_amplitudes_that_are_not_reached_are_a_failure(qqa, in_process, monkeypatch):
    monkeypatch.setattr("qqalang.complexity.synthesis.matrices.realisation.smaller", lambda *_: [])
    result = qqa("synth", "x1 and x2", "-q", 1, "--amplitudes", 2)
    assert result.exit_code == 1 and "the smallest found has 3" in result.stdout
    with pytest.raises(qqalang.QqaError, match="with 2 amplitudes"):
        qqalang.optimal(qqalang.function("x1 and x2"), 1, amplitudes=2)


def test_the_plot_has_every_number_of_queries_up_to_the_one_asked_for(qqa, folder):
    assert qqa("synth", "x1 and x2", "-q", 2, "--plot", "p.svg").exit_code == 0
    picture = ElementTree.parse(folder / "p.svg")
    successes = [float(each.text.split()[0]) for each in picture.findall("{*}circle/{*}title")]
    assert successes == pytest.approx([1 / 2, 9 / 10, 1])
    none, one, two = (float(each.get("cy")) for each in picture.findall("{*}circle"))
    assert (one - none) / (two - none) == pytest.approx(4 / 5)
    assert "exact" in [each.text for each in picture.findall("{*}text")]


@pytest.mark.parametrize("flags", [["p.png"], ["p.svg", "--exact"], ["p.svg", "-o", "p.svg"]])
def test_a_plot_that_cannot_be_made_is_refused_at_once(qqa, flags):
    result = qqa("synth", "x1", "--plot", *flags)
    assert result.exit_code == 2 and "`--plot`" in result.stderr and not result.stdout
