import math

import numpy as np
import pytest

import qqalang
from qqalang import (
    Function,
    best_success,
    bounded_queries,
    fewest_queries,
    function,
    optimal,
    settings,
    synthesize,
    verify,
)
from qqalang.complexity.proofs import Decision
from qqalang.complexity.synthesis import worker
from qqalang.complexity.synthesis.task import Task
from qqalang.language.source import Source
from qqalang.lsp.full_check import Snapshot, full_check
from qqalang.lsp.overlay import Overlay
from qqalang.support import cache, limits
from qqalang.support.errors import BadArgument, LimitExceeded, NoFunction, WrongFunction
from qqalang.support.settings import Settings
from tests.support import all_inputs, codes, dense_probability, diagnostics, printed

EQUAL = "(x[{0}] == x[{0} + 1] == x[{0} + 2])".format


def search(n):
    return function(f"sum(k * x[k] for k in 1..{n}) given sum(x[1..{n}]) == 1")


@pytest.fixture
def searches(monkeypatch):
    """Empties the cache, and counts the searches that are run."""
    started = []
    cache.forget()
    search = worker._search
    monkeypatch.setattr(worker, "_search", lambda *given: started.append(1) or search(*given))
    return started


@pytest.mark.parametrize("n", range(2, 7))
def test_one_query_for_and_is_as_ambainis_and_iraids_found(n):
    result = synthesize(function(f"all(x[1..{n}])"), 1)
    best = 1 / 2 + n / (n**2 + 1)
    simulated = min(
        dense_probability(result.algorithm, bits, "0" not in bits) for bits in all_inputs(n)
    )
    assert (simulated, result.success, result.upper_bound) == pytest.approx([best] * 3, abs=1e-8)


@pytest.mark.parametrize(("n", "queries"), [(6, 1), (8, 1), (12, 1), (12, 2)])
def test_search_is_as_good_as_grover_whom_zalka_showed_optimal(n, queries):
    grover = math.sin((2 * queries + 1) * math.asin(n**-0.5)) ** 2
    assert synthesize(search(n), queries).success == pytest.approx(grover, abs=1e-7)


@pytest.mark.parametrize(
    ("formula", "fewest"),
    [
        ("7", 0),
        ("x3", 1),
        ("sum(x[1..5]) % 2", 3),  # Parity takes ⌈n/2⌉, and AND takes n.
        ("all(x[1..3])", 3),
        ("sum(x[1..4]) == 2", 2),  # Exactly k of n takes max(k, n - k).
        ("sum(x[1..3]) >= 2", 2),  # At least k of n takes max(k, n - k + 1).
        ("sum(x[1..8]) == 4 given sum(x[1..8]) in [0, 4, 8]", 1),  # Deutsch–Jozsa.
        ("2 * x1 + x2 given x3 == (x1 xor x2)", 1),  # Bernstein–Vazirani.
    ],
)
def test_fewest_exact_queries(formula, fewest):
    *fewer, last = fewest_queries(function(formula))
    assert last.queries == len(fewer) == fewest
    assert verify(last.algorithm).exact and last.converged
    assert all(each.converged and each.upper_bound < 1 - 1e-3 for each in fewer)


@pytest.mark.parametrize(
    ("formula", "best"),
    [
        (f"{EQUAL(1)} and {EQUAL(4)}", 0.914017),
        ("(x1 == x2 and x3 == x4) or (x5 == x6 and x7 == x8)", 3 / 4),
        (f"{EQUAL(1)} + {EQUAL(4)} + {EQUAL(7)} >= 2", 2 / 3),
        (f"{EQUAL(1)} + {EQUAL(4)} + {EQUAL(7)} + {EQUAL(10)} >= 3", 9 / 14),
    ],
)
def test_the_papers_functions(formula, best):
    assert verify(optimal(function(formula), 2)).success == pytest.approx(best, abs=1e-6)


def test_an_exact_algorithm_that_the_solver_only_approaches_is_polished(without_parity_trees):
    assert verify(optimal(Function.from_table("0011000*10**0***"), 2)).exact


def test_amplitudes_are_dropped(without_parity_trees):
    assert optimal(function("sum(x[1..4]) % 2"), 2).dimension == 2


@pytest.mark.parametrize(("first", "queries"), [(1, 3), (2, 3), (3, 4)])
def test_parity_takes_the_two_amplitudes_of_deutschs_algorithm(first, queries):
    algorithm = optimal(function(f"sum(x[{first}..6]) % 2"), queries)
    assert (algorithm.dimension, algorithm.queries) == (2, queries)
    for bits in all_inputs(6):
        right = bits[first - 1 :].count("1") % 2
        assert dense_probability(algorithm, bits, right) == pytest.approx(1, abs=1e-12)


def test_spare_queries_are_made():
    algorithm = optimal(function("x1 and x2"), 40)
    assert algorithm.queries == 40 and verify(algorithm).exact


def test_when_nothing_passes_a_half():
    with pytest.warns(UserWarning, match="no algorithm with 1 query passes 1/2"):
        algorithm = optimal(function("x1 xor x2 xor x3"), 1)
    assert algorithm.computes is None and (algorithm.queries, algorithm.variables) == (1, 3)
    assert verify(algorithm).success == pytest.approx(1 / 2)
    [warning] = diagnostics("let A = optimal(x1 xor x2, 0)")
    assert (warning.code, warning.severity) == ("no-function", "warning")
    assert printed("success(optimal(x1 + x2, 0))") == "1/3"


def test_a_success_that_would_mislead_is_refused():
    assert synthesize(search(16), 1).success == pytest.approx(121 / 256)
    with pytest.raises(NoFunction, match=r"0\.47265"):
        optimal(search(16), 1)


def test_an_unconverged_result_is_not_the_optimum(searches):
    f = function("any(x[1..4])")
    with settings(max_seconds=1e-9):
        result = synthesize(f, 3)
        with pytest.raises(LimitExceeded, match="did not converge"):
            optimal(f, 3)
    assert not result.converged and len(searches) == 1
    assert "it had 1e-09 s" in result.caveat().help
    better = synthesize(f, 3)
    assert better.converged and result.success <= better.success <= result.upper_bound


def test_equal_functions_are_solved_once(searches):
    first, second = function("x1 and x2"), function("x1 + x2 == 2")
    assert optimal(first, 1).computes is first and optimal(second, 1).computes is second
    assert len(searches) == 1
    assert verify(optimal(function("x1 and x2 given x1 or x2"), 1)).exact


def test_the_editor_does_not_solve_again_after_an_edit(searches):
    for text in ("let A = optimal(x1 or x2, 1)", "# Edited.\nlet B = optimal(x2 or x1, 1)"):
        found, descriptions = full_check(Snapshot(Source("a.qqa", text), Overlay({})))
        assert not found and "1 query · success" in next(iter(descriptions.hints.values()))
    assert len(searches) == 1


def test_bad_requests():
    for arguments in ("x1, -1", "x1 - x2, 1", "x1 given false, 1"):
        assert codes(f"let A = optimal({arguments})") == ["bad-argument"]
    with pytest.raises(BadArgument, match="on input 001 this is -1"):
        optimal(function("x1 - x3"), 1)
    with pytest.raises(qqalang.QqaError, match="expected a Function"):
        optimal("x1", 1)
    for formula, queries in [("x1 and any(x[2..40])", 1), ("any(x[1..99])", 50), ("x1", 10**9)]:
        with pytest.raises(LimitExceeded, match="this needs"):
            optimal(function(formula), queries)


def marked(n, count):
    return function(f"some k in 1..{n} where x[k] given sum(x[1..{n}]) == {count}")


@pytest.mark.parametrize(("n", "count", "queries"), [(8, 2, 0), (8, 2, 1), (6, 1, 1), (9, 2, 1)])
def test_search_among_several_marked_is_as_good_as_grovers(n, count, queries):
    grover = math.sin((2 * queries + 1) * math.asin(math.sqrt(count / n))) ** 2
    result = synthesize(marked(n, count), queries)
    assert result.converged
    assert (result.success, result.upper_bound) == pytest.approx((grover, grover), abs=1e-6)


def test_the_best_guess_at_a_relation_need_not_be_even():
    # Outputs 0 and 1 are right together, so an even guess has 1/3 where x1 is 1.
    result = synthesize(function("some k in 0..2 where (k == 2) == x1"), 0)
    assert (result.success, result.upper_bound) == pytest.approx((1 / 2, 1 / 2), abs=1e-6)
    assert synthesize(function("some k in 0..2 where k in [x1, 2]"), 0).exact


def test_a_relation_with_one_right_output_is_its_function():
    found = fewest_queries(function("some k in 0..2 where k == (x1 and x2)"))
    assert [each.success for each in found] == pytest.approx([1 / 2, 9 / 10, 1], abs=1e-6)


def test_a_relation_that_cannot_be_answered_is_refused():
    with pytest.raises(WrongFunction, match="on input 00 no output is right"):
        synthesize(function("some k in 1..2 where x[k]"), 1)
    with pytest.raises(BadArgument, match="on input 1 this is -1"):
        synthesize(function("some k in -1..0 where k == -x1"), 1)


def test_the_language_and_the_commands_take_a_relation(qqa):
    relation = "some k in 1..8 where x[k] given sum(x[1..8]) == 2"
    assert codes(f"assert exact(optimal({relation}, 1))") == []
    assert "An exact algorithm takes 1 query" in qqa("synth", relation, "-o", "found.qqa").output
    assert qqalang.load("found.qqa").algorithms["Optimal"].computes("01000010") == (2, 7)
    assert codes(f"print degree({relation})") == ["type-mismatch"]
    assert "this is a relation" in qqa("analyze", relation).output
    with pytest.raises(qqalang.QqaError, match="takes a Function as `function`, not Relation"):
        qqalang.degree(function(relation))


def weight(n):
    return f"sum(x[1..{n}])"


def ordered_search(items):
    rising = f"all(x[i] <= x[i + 1] for i in 1..{items - 2})"
    return function(f"{weight(items - 1)} given {rising}")


@pytest.mark.parametrize("n", [30, 500])
def test_best_success_of_or_in_one_query_at_any_size(n):
    for spelling in f"any(x[1..{n}])", f"{weight(n)} != 0", f"not all(not x[k] for k in 1..{n})":
        assert best_success(function(spelling), 1) == pytest.approx(
            1 / 2 + n / (n**2 + 1), abs=1e-8
        )


def test_bounded_queries():
    parity = function(f"{weight(9)} % 2")
    assert [bounded_queries(parity, error) for error in (0, 0.4, 0.5)] == [5, 5, 0]
    # One query gives AND of two bits exactly 9/10.
    both = function("x1 and x2")
    assert [bounded_queries(both, error) for error in (0.1, 0.0999, 1e-12)] == [1, 2, 2]
    assert bounded_queries(marked(16, 1)) == 2
    assert codes("print bounded_queries(x1, 1)") == ["bad-argument"]


def test_floats_alone_never_make_a_success_1(monkeypatch):
    f = function("sum(x[1..4]) == 2")
    assert best_success(f, 2) == 1 and synthesize(f, 2).exact_exists is True
    monkeypatch.setattr("qqalang.complexity.proofs.proving.decide", lambda *_: Decision(None, None))
    assert 1 - 1e-6 < best_success(f, 2) < 1 and synthesize(f, 2).exact_exists is None
    assert codes("assert best_success(sum(x[1..4]) == 2, 2) == 1") == ["imprecise"]


def test_a_success_within_the_tolerance_of_1_does_not_end_the_search():
    with settings(tolerance=0.05):
        found = list(fewest_queries(function("any(x[1..4])")))
    assert [each.exact_exists for each in found] == [False] * 4 + [True]


@pytest.mark.parametrize(("items", "queries"), [(6, 2), (56, 3)])
def test_ordered_search_reaches_as_far_as_childs_landahl_and_parrilo_found(items, queries):
    def bracket(items):
        return worker.solved(
            Settings(), Task.of(Settings(), ordered_search(items)), worker.Request(queries)
        ).bracket

    assert bracket(items).success > 1 - 1e-9 and bracket(items + 1).upper_bound < 1 - 1e-7


def test_matrices_that_fit_are_written_though_inputs_cannot_be_listed():
    result = synthesize(function("any(x[3..42]) + x1 - x1"), 1)
    assert result.verdict.method == "weights" and result.verdict.inputs == 41 * 2
    random = np.random.default_rng(0)
    for ones in [0, 1, 1, 1, 2, 7, 20, 39, 40]:
        bits = "11" + "".join(random.permutation(list("1" * ones + "0" * (40 - ones))))
        assert dense_probability(result.algorithm, bits, ones > 0) > 1 / 2 + 40 / 1601 - 1e-8


def test_matrices_that_do_not_fit_leave_the_figures(in_process, monkeypatch):
    monkeypatch.setattr(limits, "FOUND_ENTRIES", limits.FOUND_ENTRIES._replace(most=49**2))
    result = synthesize(function("any(x[1..50])"), 1)
    assert result.algorithm is result.amplitudes is None and not result.exact
    assert result.converged and result.queries == 1
    assert (result.success, result.upper_bound) == pytest.approx([1 / 2 + 50 / 2501] * 2, abs=1e-8)
    with pytest.raises(LimitExceeded, match=r"cannot be written out: its success is 0\.51999"):
        result.optimum()


def test_a_problem_out_of_reach_is_refused_with_its_reduced_size():
    with pytest.raises(LimitExceeded) as refusal:
        best_success(function("any(x[1..500])"), 100)
    assert "reduced by symmetry, it has" in refusal.value.notes[0]


def test_results_are_repeatable():
    def matrices():
        cache.forget()
        steps = optimal(function("x1 and (x2 or x3)"), 2).steps
        return [step.matrix.tolist() for step in steps if hasattr(step, "matrix")]

    assert matrices() == matrices()


def test_variables_that_are_not_mentioned_cost_nothing():
    f = function("x1 and not x40")
    assert verify(optimal(f, 1)).success == pytest.approx(9 / 10)
    assert optimal(f, 2, amplitudes=3).dimension == 3 and qqalang.exact_queries(f) == 2
    text = qqalang.to_certificate(qqalang.prove(f))
    assert "x40" in qqalang.check_certificate(text).certificate["formula"]


def test_an_error_just_short_of_a_tie_is_not_one():
    assert bounded_queries(function("x1 and x2"), 0.1 - 5e-10) == 2


@pytest.mark.parametrize("n", [25, 30])
def test_exact_unique_search_takes_grovers_angle(n):
    f = function(f"any(x[1..{n}]) given {weight(n)} <= 1")
    assert qqalang.exact_queries(f) == math.ceil(math.pi / (4 * math.asin(n**-0.5)))
