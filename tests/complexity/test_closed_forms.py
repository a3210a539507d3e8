"""The numbers of queries are the theorems', and a dense simulator runs each algorithm again."""

import json

import numpy as np
import pytest

import qqalang
from qqalang import Function, QqaError, Unitary, function
from qqalang.complexity.synthesis.closed_forms import exact_algorithm
from qqalang.complexity.synthesis.task import Task
from tests.support import all_inputs, dense_probability, dense_state


@pytest.fixture(autouse=True)
def _exactly():
    with qqalang.settings(exact=True):
        yield


def reproved(goal, queries, right):
    """`right` gives the right outputs on an input, and nothing outside the promise."""
    text = qqalang.to_program(found := qqalang.optimal(goal, queries))
    [copy] = qqalang.loads(text).algorithms.values()
    assert qqalang.verify(copy, goal).success == 1 and copy.queries == queries
    with qqalang.settings(exact=False):
        [rough] = qqalang.loads(text).algorithms.values()
    for bits in all_inputs(goal.variables):
        if outputs := right([*map(int, bits)]):
            state = dense_state(rough, bits)[np.isin(rough.outputs, outputs)]
            assert np.linalg.norm(state) == pytest.approx(1, abs=1e-12)
    return found


def test_a_query_for_each_variable_is_enough():
    for number in range(0, 256, 46):
        table = f"{number:08b}"
        goal = Function.from_table(table)
        reproved(goal, 3, lambda x, table=table: [int(table[4 * x[0] + 2 * x[1] + x[2]])])


@pytest.mark.parametrize(
    ("formula", "queries", "right", "most"),
    [
        ("x1 == x2 == x3", 2, lambda x: [sum(x) in (0, 3)], 3),
        ("x1 xor x2", 4, lambda x: [sum(x) % 2], 2),
        ("sum(x[1..6]) % 2", 3, lambda x: [sum(x) % 2], 2),
        ("all(x[1..7])", 7, lambda x: [all(x)], 8),
        ("3", 0, lambda x: [3], 1),
        # Montanaro, Jozsa and Mitchison's, which no tree of parities matches.
        ("sum(x[2..5]) == 2", 2, lambda x: [sum(x[1:]) == 2], 7),
        ("x1 + x2 + x3 + 1 - x4 == 2", 2, lambda x: [sum(x[:3]) - x[3] == 1], 7),
        (
            "sum(x[1..8]) == 4 given sum(x[1..8]) % 4 == 0",
            1,
            lambda x: [sum(x) == 4] * (sum(x) % 4 == 0),
            8,
        ),
    ],
)
def test_few_amplitudes_and_small_numbers(formula, queries, right, most):
    found = reproved(function(formula), queries, right)
    assert found.dimension <= most
    entries = [x for step in found.body if isinstance(step, Unitary) for x in step.matrix.flat]
    assert all((each * each).denominator < 10**4 for each in entries)


def test_variables_that_are_not_mentioned_cost_nothing():
    text = qqalang.to_program(qqalang.optimal(function("x3 and not x40"), 2))
    with qqalang.settings(exact=False):
        [found] = qqalang.loads(text).algorithms.values()
    for third, last in all_inputs(2):
        bits = f"11{third}{'1' * 36}{last}"
        assert dense_probability(found, bits, third > last) == pytest.approx(1, abs=1e-12)


def test_a_relation():
    goal = function("some k in 1..4 where x[k] given sum(x[1..4]) == 1")
    reproved(goal, 1, lambda x: [x.index(1) + 1] if sum(x) == 1 else [])


def test_the_ladder_is_written_out_up_to_its_third_rung(monkeypatch):
    monkeypatch.setattr(exact_algorithm, "_in_child", lambda _, work: next(work(), None))
    monkeypatch.setattr(exact_algorithm, "_SMALL", 0)
    reproved(function("sum(x[1..5]) >= 3"), 3, lambda x: [sum(x) >= 3])


def test_a_wrong_construction_is_never_given(monkeypatch):
    settings = qqalang.support.settings.current()
    wrong = exact_algorithm.exact_steps(settings, Task.of(settings, function("x1 or x2")), 2)
    monkeypatch.setattr("qqalang.complexity.synthesis.optimum.exact_steps", lambda *_: wrong)
    with pytest.raises(AssertionError, match="refutes"):
        qqalang.optimal(function("x1 and x2"), 2)


def test_in_the_language():
    qqalang.loads("assert success(optimal(x1 and x2, 2)) == 1")
    with pytest.raises(QqaError, match="no exact algorithm with 1 query"):
        qqalang.loads("let A = optimal(x1 and x2, 1)")
    with pytest.raises(QqaError, match="found numerically"):
        qqalang.optimal(function("x1 and x2"), 2, smallest=True)


def test_the_command_writes_what_check_proves(qqa):
    result = qqa("synth", "sum(x[1..3]) >= 2", "--exact", "--json", "-o", "m.qqa")
    figures = json.loads(result.stdout)
    assert (figures["queries"], figures["success"], figures["exact_exists"]) == (2, 1, True)
    assert (
        qqa("check", "--exact", "m.qqa").exit_code == qqa("fmt", "--check", "m.qqa").exit_code == 0
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x1 and x2", "-q", 1], "there is no exact algorithm"),
        (["any(x[1..40])", "-q", 40], "too many"),
        (["x1", "--smallest"], "not with `--exact`"),
        (["x1", "-o", "a.npz"], "floating-point"),
    ],
)
def test_nothing_is_written_without_a_proof(qqa, folder, arguments, words):
    result = qqa("synth", "--exact", "-o", "a.qqa", *arguments)
    assert result.exit_code == 2 and words in result.stderr and not list(folder.glob("a.*"))
