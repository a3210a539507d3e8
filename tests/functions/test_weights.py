import random
from dataclasses import replace

import numpy as np
import pytest

import qqalang
from qqalang.functions import weights
from qqalang.functions.function import Function
from qqalang.functions.relation import Relation, Unanswerable
from qqalang.functions.weights import WeightTable, weight_table
from qqalang.support import cache
from qqalang.support.errors import EmptyPromise
from tests.functions.random_terms import (
    EVERY_INPUT,
    VARIABLES,
    deadline,
    random_function,
    variables_that_matter,
)


def table_of(text):
    return weight_table(deadline(), qqalang.function(text))


def nearly_symmetric(rng, chosen, outputs):
    by_weight = np.array([rng.randrange(outputs) for _ in range(VARIABLES + 1)])
    table = by_weight[EVERY_INPUT[chosen].sum(axis=0)]
    if rng.random() < 0.2:
        table[rng.randrange(len(table))] ^= 1
    return Function.from_table(table.tolist())


def random_goal(rng):
    chosen = rng.sample(range(VARIABLES), rng.randint(0, VARIABLES))
    goal = nearly_symmetric(rng, chosen, 3) if rng.random() < 0.8 else random_function(rng, 2)
    if rng.random() < 0.4:
        goal = Relation.of({k: nearly_symmetric(rng, chosen, 2) for k in (-1, 2, 5)})
    return goal.given(nearly_symmetric(rng, chosen, 2)) if rng.random() < 0.6 else goal


def by_brute_force(goal):
    answers = []
    for bits, promised in zip(EVERY_INPUT.T, goal.promised(EVERY_INPUT), strict=True):
        right = goal("".join(map(str, bits))) if promised else None
        answers.append((right,) if isinstance(right, int) else right)
    variables = variables_that_matter([answers.index(each) for each in answers])
    counts = EVERY_INPUT[[k - 1 for k in variables]].sum(axis=0).tolist()
    pairs = set(zip(counts, answers, strict=True))
    if len(pairs) > len(variables) + 1:
        return None
    return WeightTable(variables, {w: right for w, right in sorted(pairs) if right is not None})


@pytest.mark.parametrize("by_listing", [False, True])
def test_weight_tables_agree_with_brute_force(by_listing, monkeypatch):
    if by_listing:
        monkeypatch.setattr(weights, "diagram_of", lambda *_: None)
    cache.forget()
    rng, seen = random.Random(0), set()
    for _ in range(60):
        goal = random_goal(rng)
        expected = by_brute_force(goal)
        if expected and not expected.right:
            with pytest.raises(EmptyPromise):
                weight_table(deadline(), goal)
            seen.add("empty")
        elif expected and () in expected.right.values():
            with pytest.raises(Unanswerable) as raised:
                weight_table(deadline(), goal)
            assert goal(raised.value.evidence.split()[2]) == ()
            seen.add("unanswerable")
        else:
            found = weight_table(deadline(), goal)
            assert found == expected
            assert not found or list(found.right) == sorted(found.right)
            seen.add(found is None)
    assert seen == {"empty", "unanswerable", True, False}


@pytest.mark.parametrize(
    ("text", "size", "value"),
    [
        ("sum(x[1..1000]) > 500", 1000, lambda w: w > 500),
        ("sum(x[1..300]) % 7", 300, lambda w: w % 7),
        ("not all(not x[i] for i in 1..300)", 300, lambda w: w > 0),
        ("sum(x[i] * x[j] for i in 1..20 for j in i+1..20) > 10", 20, lambda w: w > 5),
        ("sum(x[1..50]) + x60 - x60 + (x70 and not x70)", 50, lambda w: w),
        ("2^100 * (x1 + x2)", 2, lambda w: 2**100 * w),
        ("7 + 0 * x9", 0, lambda w: 7),
    ],
)
def test_symmetry_does_not_depend_on_spelling(text, size, value):
    right = {weight: (value(weight),) for weight in range(size + 1)}
    assert table_of(text) == WeightTable(tuple(range(1, size + 1)), right)


def test_values_outside_the_promise_do_not_count():
    text = "sum(x[1..200]) + x7 > 100 given sum(x[1..200]) in [90, 110]"
    assert table_of(text).right == {90: (0,), 110: (1,)}


def test_one_input_in_2_to_the_300_breaks_symmetry():
    assert table_of("sum(x[1..300]) > 150 or all(x[i] == i % 2 for i in 1..300)") is None


def test_unread_variables_cost_a_listing_nothing():
    function = replace(qqalang.function("2^100 * (x3 + x90)"), variables=100)
    assert weight_table(deadline(), function).variables == (3, 90)
