import math
import random

import numpy as np
import pytest

import qqalang
from qqalang.functions import enumeration, search, translation
from qqalang.functions.function import Function
from qqalang.functions.inputs import counting
from qqalang.support import costs
from tests.functions.random_terms import EVERY_INPUT, VARIABLES, deadline, random_function
from tests.support import PROGRAMS, codes, diagnostics


def listed(function):
    return np.hstack(list(enumeration.promised_inputs(deadline(), function, function.variables)))


def counted(function):
    return enumeration.Enumeration(deadline(), function, function.variables).job(0).inputs


@pytest.fixture
def by_diagram(monkeypatch):
    monkeypatch.setattr(enumeration, "diagram_of", lambda *each: translation.diagram_of(*each[:2]))
    monkeypatch.setattr(costs, "RANKED_BIT", 0)


def test_a_diagram_counts_and_lists_random_promises(by_diagram, monkeypatch):
    monkeypatch.setattr(enumeration, "AT_ONCE", 7)
    rng = random.Random(0)
    for _ in range(60):
        function = Function(Function.constant(0).value, VARIABLES, random_function(rng).value)
        expected = EVERY_INPUT[:, function.promised(EVERY_INPUT)]
        assert counted(function) == expected.shape[1]
        assert not expected.size or np.array_equal(listed(function), expected)


def test_large_promises_are_counted_exactly():
    assert counted(qqalang.function("0 given sum(x[1..200]) == 100")) == math.comb(200, 100)
    assert counted(qqalang.function("x300 given sum(x[1..200]) % 2")) == 2**299


def test_ordered_search_has_one_input_for_each_position():
    inputs = listed(qqalang.function("0 given all(x[i] <= x[i+1] for i in 1..603)"))
    assert np.array_equal(inputs, np.tri(604, 605)[:, ::-1])


def test_a_promise_with_no_small_diagram_is_still_listed():
    function = qqalang.function("0 given sum(x[1..40]) <= 2 and sum(3^k * x[k] for k in 1..40) > 3")
    assert translation.diagram_of(deadline(), function.promise) is None
    assert listed(function).shape == (40, 39 + math.comb(40, 2))


def test_bounds_hold_for_every_prefix_and_are_exact_at_the_end():
    rng = random.Random(0)
    for _ in range(200):
        function = random_function(rng, depth=rng.randint(1, 3))
        values = function.values(EVERY_INPUT)
        for known in (0, 2, 4, VARIABLES):
            low, high = function.compiled.value.bounds(counting(known))
            completions = values.reshape(2**known, -1)
            assert (low <= completions.min(axis=1)).all(), function
            assert (completions.max(axis=1) <= high).all(), function
        assert (low == high).all(), function


@pytest.mark.parametrize(
    "promise",
    [
        "sum(x[1..15]) in [0, 7, 15]",
        "sum(k * x[k] for k in 1..15) % 7 != 3",
        "abs(sum(x[1..7]) - sum(x[8..15])) >= 5",
        "x[1..5] == x[11..15] or (x2 xor x15) and x[1 + 2*x1 + x3]",
        "if x15 then max(x[1..9]) == 0 else truth_table([0, 1, 1, 0])(x1, x14)",
    ],
)
def test_a_search_finds_exactly_the_promised_inputs_in_order(promise, monkeypatch):
    monkeypatch.setattr(enumeration, "diagram_of", lambda *_: None)
    monkeypatch.setattr(search, "AT_ONCE", 64)
    monkeypatch.setattr(search, "_SAMPLE", 16)
    function = qqalang.function(f"0 given {promise}")
    assert np.array_equal(listed(function), counting(15)[:, function.promised(counting(15))])


def test_a_promise_with_few_inputs_costs_by_their_number():
    assert listed(qqalang.function("0 given sum(x[1..100]) <= 2")).shape == (100, 1 + 100 + 4950)


def test_grover_on_256_variables():
    text = f'import "{PROGRAMS / "examples" / "grover.qqa"}"\nlet A = Grover(256, 12)'
    verdict = qqalang.verify(qqalang.loads(text).algorithms["A"])
    assert verdict.success == pytest.approx(math.sin(25 * math.asin(1 / 16)) ** 2)
    assert verdict.inputs == 256


def test_a_claim_on_many_variables_gets_its_first_counterexample():
    (failure,) = diagnostics("assert not (x7 and x200) given sum(x[1..200]) == 2")
    assert failure.input == "0" * 6 + "1" + "0" * 192 + "1"
    assert "on input 0000001 0^192 1 " in failure.message
    (failure,) = diagnostics("assert sum(x[1..24]) < 22")
    assert "on input 001111111111111111111111" in failure.message


@pytest.mark.parametrize("variables", [24, 100])
def test_an_empty_promise_on_many_variables_verifies_nothing(variables):
    promise = f"sum(x[1..{variables}]) > {variables}"
    assert codes(f"assert true given {promise}") == ["bad-argument"]
    assert codes(f"algorithm A computes 0 given {promise} {{ measure [0] }}") == ["bad-argument"]


@pytest.mark.parametrize(
    ("promise", "count"),
    [
        ("sum(x[1..50]) == 25", f": {math.comb(50, 25):,}"),
        ("sum(x[1..100]) == 50", "about 10^29"),
        ("x[1..50] == x[51..100]", "about 10^15"),
    ],
)
def test_a_refusal_counts_the_promised_inputs(promise, count):
    steps = "unitary fourier(50); query x[1..50]; unitary fourier(50); measure 1..50"
    (refusal,) = diagnostics(f"algorithm A computes 0 given {promise} {{ {steps} }}")
    assert (refusal.code, count in refusal.message) == ("limit", True)


def test_a_second_promise_holds_wherever_it_is_not_zero():
    function = qqalang.function("x1 given x3").given(qqalang.function("x1 + x2"))
    assert listed(function).T.tolist() == [[0, 1, 1], [1, 0, 1], [1, 1, 1]]
