import random
from dataclasses import replace

import numpy as np
import pytest

import qqalang
from qqalang.functions import claims, translation
from qqalang.functions.function import Function, format_input
from qqalang.support.errors import EmptyPromise
from qqalang.support.settings import Settings
from tests.functions.random_terms import EVERY_INPUT, deadline, random_function


@pytest.mark.parametrize("by_diagram", [False, True])
def test_the_first_counterexample_is_that_of_brute_force(by_diagram, monkeypatch):
    def diagram_of(deadline, term, _):
        return translation.diagram_of(deadline, term) if by_diagram else None

    monkeypatch.setattr(claims, "diagram_of", diagram_of)
    rng = random.Random(0)
    for _ in range(50):
        claim = replace(
            random_function(rng), promise=rng.choice([None, random_function(rng).value])
        )
        promised = claim.promised(EVERY_INPUT)
        if not promised.any():
            with pytest.raises(EmptyPromise):
                claims.counterexample(Settings(), claim)
            continue
        broken = np.flatnonzero(promised & (claim.values(EVERY_INPUT) == 0))
        expected = format_input(EVERY_INPUT, broken[0]) if broken.size else None
        assert claims.counterexample(Settings(), claim) == expected


def test_a_claim_that_fails_on_one_input_of_300_bits():
    claim = "(sum(x[1..300]) > 0) == (any(x[1..300]) and not all(x[i] == i % 2 for i in 1..300))"
    assert claims.counterexample(Settings(), qqalang.function(claim)) == "10" * 150


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        ("sum(x[1..99]) > 0", "not all(not x[i] for i in 1..99)", True),
        ("sum(x[1..99]) > 1", "any(x[1..99])", False),
        ("x1 given x1 == x99", "x99 given not (x1 xor x99)", True),
        ("x1 and x99 given x1", "x1 and x99", False),
        ("x99 given x1 or not x1", "x99", True),
    ],
)
def test_equality_is_of_promises_and_values(first, second, equal):
    functions = [qqalang.function(first), qqalang.function(second)]
    assert claims.surely_equal(deadline(), *functions) == equal
    assert (len({claims.fingerprint(Settings(), each) for each in functions}) == 1) == equal


def test_functions_with_no_small_diagram_are_not_taken_to_be_equal():
    function = qqalang.function("x[1..50] == x[51..100]")
    assert claims.surely_equal(deadline(), function, function)
    assert not claims.surely_equal(deadline(), function, Function.constant(0))
