import json
import math
import subprocess
import sys

import pytest


def analysed(qqa, formula):
    result = qqa("analyze", formula, "--json")
    assert result.exit_code == 0
    return json.loads(result.stdout)


@pytest.fixture
def no_solvers(in_process, monkeypatch):
    for module in ("scs", "scipy.optimize", "scipy.sparse"):
        monkeypatch.setitem(sys.modules, module, None)


def test_json_has_each_measure_and_the_bounds(qqa):
    report = analysed(qqa, "any(x[1..5])")
    found = {
        name: (it["value"], it["exact"], it["bounded_error"])
        for name, it in report["measures"].items()
    }
    assert found == {
        "deterministic": (5, None, None),
        "certificate": (5, None, None),
        "sensitivity": (5, 2, 1),
        "block_sensitivity": (5, 2, 1),
        "degree": (5, 3, None),
        "approximate_degree": (2, 1, 1),
        "adversary": (pytest.approx(math.sqrt(5)), 2, 1),
    }
    lower, upper = report["measures"]["adversary"]["bracket"]
    assert lower <= math.sqrt(5) <= upper
    assert report["quantum_queries"] == {
        "exact": {"least": 3, "most": 5},
        "bounded_error": {"least": 1, "most": 5},
    }
    # OR needs every bit to be exact, and one query gives it 1/2 + 5/26.
    exact, bounded = report["quantum_complexity"].values()
    assert (exact["least"], exact["most"], exact["method"]) == (5, 5, "proof")
    assert (bounded["least"], bounded["most"], bounded["method"]) == (1, 1, "success")


def test_what_is_out_of_reach_is_skipped_with_the_reason(qqa, no_solvers):
    result = qqa("analyze", "(sum(x[1..17]) + x18 * x1) % 2")
    rows = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert {
        "deterministic skipped",
        "degree 18 ≥ 9",
        "exact from 9 to 18, by the bounds above",
    } <= set(rows)
    assert "this needs at least 18; the limit is 16" in result.stdout


def test_nothing_is_skipped_for_a_large_threshold(qqa):
    found = analysed(qqa, "sum(x[1..20]) >= 6")["measures"]
    assert not any(it["skipped"] for it in found.values())
    assert (found["deterministic"]["value"], found["certificate"]["value"]) == (20, 15)
    assert found["adversary"]["value"] == pytest.approx(math.sqrt(6 * 15))


def test_several_outputs_get_only_the_bounds_that_hold_for_them(qqa):
    found = analysed(qqa, "x1 + x2")["measures"]
    assert (found["adversary"]["exact"], found["adversary"]["bounded_error"]) == (1, None)
    assert "0 and 1" in found["approximate_degree"]["skipped"]


def test_without_the_solvers_the_other_measures_are_shown(qqa, no_solvers):
    found = analysed(qqa, "x1 or not x2")["measures"]
    for name in ("approximate_degree", "adversary"):
        assert "needs the extra `solve`" in found.pop(name)["skipped"]
    assert {it["value"] for it in found.values()} == {2}


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [("x1 and", "syntax"), ("H2", "expected a function"), ("x1 given x1 > 1", "no input keeps")],
)
def test_a_bad_expression_is_refused(qqa, formula, complaint):
    result = qqa("analyze", formula)
    assert (result.exit_code, result.stdout) == (2, "") and complaint in result.stderr


def test_no_solver_is_loaded_before_it_is_needed():
    code = "import sys, qqalang.cli.analyze; print({'scipy', 'scs'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
