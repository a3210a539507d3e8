"""Holds each measure of a symmetric function to the code that knows nothing of weights.

Each gets a sample. With `QQA_EVERY_SYMMETRIC=1` it gets every function.
"""

import itertools
import math
import os
import random
from fractions import Fraction

import numpy as np
import pytest

import qqalang
from qqalang.complexity.measures import adversary_rungs, exchange, symmetric
from qqalang.complexity.measures.adversary_bound import adversary_bracket
from qqalang.complexity.measures.symmetric import Symmetric
from qqalang.complexity.semidefinite import iterates
from qqalang.functions.function import Function
from qqalang.render.summary import Summary
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings


def by_weight(outputs):
    """`None` is outside the promise."""
    table = [outputs[x.bit_count()] for x in range(2 ** (len(outputs) - 1))]
    promise = Function.from_table([value is not None for value in table])
    return Function.from_table([value or 0 for value in table]).given(promise)


def drawn(entries, count, sizes=range(2, 7)):
    chooser = random.Random(count)
    rows = (chooser.choices(entries, k=chooser.choice(sizes) + 1) for _ in range(count))
    return [row for row in rows if set(row) != {None}]


def some(rows, count):
    return rows if os.environ.get("QQA_EVERY_SYMMETRIC") else random.Random(0).sample(rows, count)


TOTAL = [row for n in range(1, 7) for row in itertools.product([0, 1], repeat=n + 1)]
PROMISED = drawn([0, 1, None], 80)
MANY_OUTPUTS = drawn([-3, 0, 1, 8], 30)
BOTH = drawn([0, 1, 2, None, None], 60)
LONG = drawn([0, 1, None], 40, [9, 12])


@pytest.fixture
def both_ways(monkeypatch):
    def results(measure, rows):
        functions = list(map(by_weight, rows))
        assert all(symmetric.as_symmetric(Deadline(Settings(), ""), each) for each in functions)
        reduced = list(map(measure, functions))
        with monkeypatch.context() as patch:
            patch.setattr(symmetric, "weight_table", lambda *_: None)
            return list(zip(rows, reduced, map(measure, functions), strict=True))

    return results


def test_the_counting_measures_agree(both_ways):
    def measures(f):
        names = "deterministic", "certificate", "sensitivity", "block_sensitivity"
        return [getattr(qqalang, name)(f) for name in names]

    rows = some(TOTAL, 80) + some(PROMISED + MANY_OUTPUTS + BOTH, 80)
    for row, reduced, general in both_ways(measures, rows):
        assert reduced == general, row


def test_the_degree_agrees(both_ways):
    rows = some(TOTAL + MANY_OUTPUTS, 60) + some(PROMISED, 15) + some(LONG, 3)
    for row, reduced, general in both_ways(qqalang.degree, rows):
        assert reduced == general, row


@pytest.mark.parametrize("error", [Fraction(1, 3), 0.05])
def test_the_approximate_degree_agrees(both_ways, error):
    rows = some(TOTAL, 8) + some(PROMISED, 6) + some(LONG, 2)
    for row, reduced, general in both_ways(lambda f: qqalang.approximate_degree(f, error), rows):
        assert reduced == general, row


def test_the_adversary_bound_agrees(both_ways):
    small = [row for row in TOTAL + PROMISED + MANY_OUTPUTS + BOTH if len(row) <= 5]
    rows = some([row for row in TOTAL + PROMISED + MANY_OUTPUTS + BOTH if len(row) > 5], 0)
    for row, reduced, general in both_ways(
        lambda f: adversary_bracket(Settings(), f), some(small, 25) + rows
    ):
        assert reduced.lower <= general.upper and general.lower <= reduced.upper, row


def solved(program):
    *_, guess = iterates(program.problem, 1e-9, math.inf)
    return program.lower_bound(guess.multipliers), program.upper_bound(guess.unknowns)


def table_of(text):
    return Symmetric(len(text) - 1, {w: int(it) for w, it in enumerate(text) if it != "*"})


def on_every_weight(function):
    return adversary_rungs.rung_program(function, dict.fromkeys(function.values, (1, 1)))


@pytest.mark.parametrize(
    "text", ["0001111111000", "000011111222", "1111*0*000001", "0111111110", "0000100000"]
)
def test_stand_ins_give_true_bounds(text):
    lower, upper = solved(on_every_weight(function := table_of(text)))
    programs = list(adversary_rungs.rung_programs(Deadline(Settings(), ""), function))
    assert programs[0].stand_ins and not programs[-1].stand_ins
    for least, most in map(solved, programs):
        assert 0.9 * lower < least <= upper and lower <= most < 1.1 * upper


@pytest.mark.parametrize("text", ["0000***11111", "0*0*****1*", "00000000*1", "0****1", "00111111"])
def test_the_recurrence_for_a_step_meets_the_program(text):
    [*_, below], [above, *_] = (function := table_of(text)).runs
    bracket = adversary_rungs.step_bracket(function.variables, below, above)
    assert bracket == pytest.approx(solved(on_every_weight(function)), abs=1e-6)


def test_any_guess_gives_true_bounds_on_rungs():
    """Exactly 3 of 8 has the bound below, as in `test_the_adversary_bound_at_a_large_size`."""
    noise, expected = np.random.default_rng(0), math.sqrt(4 * 5 + 3 * 6)
    for program in adversary_rungs.rung_programs(Deadline(Settings(), ""), table_of("000100000")):
        *_, best = iterates(program.problem, 1e-9, math.inf)
        for size in np.geomspace(1e-6, 1, 20):
            unknowns, multipliers = (it + noise.normal(0, size, len(it)) for it in best[:2])
            assert program.lower_bound(multipliers) <= expected <= program.upper_bound(unknowns)


@pytest.mark.parametrize(
    ("formula", "square"),
    [
        # At least k of n has k(n − k + 1), and exactly k has that plus (k + 1)(n − k).
        ("sum(x[1..20]) >= 6", 90),
        ("any(x[1..1000])", 1000),
        ("sum(x[1..301]) > 150", 151**2),
        ("sum(x[1..200]) == 70", 70 * 131 + 71 * 130),
        ("sum(x[1..300]) % 3", 300**2),
    ],
)
def test_the_adversary_bound_at_a_large_size(formula, square):
    bracket = adversary_bracket(Settings(), qqalang.function(formula))
    assert bracket.lower <= math.sqrt(square) <= bracket.upper <= bracket.lower + 1e-4


@pytest.mark.parametrize(("bits", "size"), [(100, r"[\d,]+ equations"), (400, "too many weights")])
def test_an_adversary_bound_out_of_reach_is_refused_with_its_size(bits, size):
    with pytest.raises(LimitExceeded, match=f"{size}.* after reduction by symmetry"):
        qqalang.adversary(qqalang.function(f"sum(x[1..{bits}]) % 4 < 2"))


@pytest.mark.parametrize(
    ("measure", "formula", "expected"),
    [
        ("deterministic", "any(x[1..400]) given sum(x[1..400]) in [0, 200]", 201),
        ("certificate", "sum(x[1..301]) > 150", 151),
        ("sensitivity", "sum(x[1..100]) >= 5", 96),
        ("block_sensitivity", "any(x[1..300]) given sum(x[1..300]) in [0, 7]", 42),
        ("degree", "sum(x[1..300])^3", 3),
        ("degree", "sum(x[1..300]) % 2", 300),
        ("degree", "any(x[1..400]) given sum(x[1..400]) in [0, 200]", 2),
        # With weight k free, degree 99 forces p(k) = 1 + (−1)^k / C(100, k). It must be ≤ 1.
        ("degree", "any(x[1..100]) given sum(x[1..100]) != 50", 100),
        ("degree", "any(x[1..100]) given sum(x[1..100]) != 51", 99),
        ("approximate_degree", "sum(x[1..150]) % 2", 150),
    ],
)
def test_a_known_value_at_a_large_size(measure, formula, expected):
    assert getattr(qqalang, measure)(qqalang.function(formula)) == expected


def test_an_error_far_below_rounding_is_told_from_the_next():
    """The only witness against degree n − 1 is ± C(n, w) / 2^n, so OR's least error is 2^−n."""
    function, error = qqalang.function("any(x[1..80])"), Fraction(1, 2**80)
    assert qqalang.approximate_degree(function, error) == 79
    assert qqalang.approximate_degree(function, error - error**2) == 80


def test_a_wrong_choice_by_the_floats_is_not_believed(monkeypatch):
    def careless(band, reference):
        return {1: (1, 0.0), 2: (0, 0.0), 3: (1, 0.0)} if len(reference) == 1 else {}

    monkeypatch.setattr(exchange._Band, "clear_misses", careless)
    with pytest.raises(LimitExceeded, match="too close to call"):
        qqalang.approximate_degree(qqalang.function("any(x[1..3])"), 0.45)


@pytest.mark.parametrize(
    ("algorithm", "classical"), [("Parity(14)", 14), ("DeutschJozsa(16)", 9), ("Grover(16)", None)]
)
def test_a_summary_has_the_depth_of_a_large_symmetric_function(algorithm, classical):
    program = qqalang.loads(f"import std\nlet A = {algorithm}")
    assert Summary(Settings(), program.algorithms["A"]).classical == classical
