"""Holds the ladder and the orbits to the program with no reduction."""

import itertools
import math

import numpy as np
import pytest

from qqalang import Algorithm, function
from qqalang.complexity import semidefinite
from qqalang.complexity.answer_key import AnswerKey, answer_key
from qqalang.complexity.semidefinite import coefficient_form, squares
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.bracketing import Bracket, Bracketing
from qqalang.complexity.synthesis.matrices.extraction import extracted
from qqalang.complexity.synthesis.reductions import commutant
from qqalang.complexity.synthesis.reductions.gram_program import (
    GramProgram,
    Part,
    factor,
)
from qqalang.complexity.synthesis.reductions.ladder import LadderProgram
from qqalang.complexity.synthesis.reductions.orbit_program import OrbitProgram
from qqalang.complexity.synthesis.reductions.symmetry import Group, SignedPermutation, SignTable
from qqalang.functions.inputs import counting
from qqalang.functions.weights import WeightTable
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from tests.support import dense_probability


def unreduced(key, queries):
    """Barnum, Saks and Szegedy's program over all monomials, with every question and input."""
    n, inputs = key.bits.shape
    sets = [
        [frozenset(each) for k in range(t + 1) for each in itertools.combinations(range(n), k)]
        for t in range(queries + 1)
    ]
    parts = []
    for t, (here, there) in enumerate(itertools.pairwise(sets)):
        for asked in [set(), *({k} for k in range(n))]:
            move = np.array([[float(new == old ^ asked) for old in here] for new in there])
            parts.append(Part(t, 0, np.eye(len(here)), move, 1))
    values = np.array([(1 - 2.0 * key.bits[list(each)]).prod(axis=0) for each in sets[-1]]).T
    for output in key.right:
        readout = squares(values) * key.accepts(output)[:, None]
        parts.append(Part(queries, output, np.eye(len(sets[-1])), readout, 1))
    return GramProgram(inputs, [PairOrbits.within([len(each)]) for each in sets], parts)


def solved(program):
    search = Bracketing(program, Bracket(0))
    for _ in semidefinite.on_one_thread(lambda: search.rounds(math.inf)):
        if search.best.gap < 1e-7:
            break
    assert -1e-10 < search.best.gap < 1e-6
    return search


def assert_agrees(program, key, best):
    """In its figures, and in the ordinary algorithm that it stands for."""
    search = solved(program)
    assert search.best == pytest.approx((best, best), abs=2e-6)
    factors = [factor(block, 1e-11) for block in search.blocks]
    algorithm = Algorithm(extracted(program.amplitudes(factors)))
    assert algorithm.dimension <= program.dimension(factors)
    for bits, kind in zip(key.bits.T, key.kinds, strict=True):
        text = "".join(map(str, bits))[: algorithm.variables]
        right = [output for output, kinds in key.right.items() if kind in kinds]
        assert sum(dense_probability(algorithm, text, each) for each in right) > best - 1e-5


def key_of(bits, sets):
    """`sets` has a bit for each right output of an input, and is 0 outside the promise."""
    kinds = sets[sets > 0]
    right = {z: [k for k in set(kinds.tolist()) if k >> z & 1] for z in range(8)}
    return AnswerKey(bits[:, sets > 0], kinds, {z: each for z, each in right.items() if each})


def symmetric(sets):
    n = len(sets) - 1
    right = {w: tuple(z for z in range(8) if k >> z & 1) for w, k in enumerate(sets) if k}
    bits = counting(n)
    return WeightTable(tuple(range(1, n + 1)), right), key_of(
        bits, np.array(sets)[bits.sum(axis=0)]
    )


def unreduced_optimum(sets, queries):
    return solved(unreduced(symmetric(sets)[1], queries)).best.success


def symmetric_functions(n):
    """Not constant, and one of any that differ only by negating the output or every input."""
    for sets in itertools.product((1, 2), repeat=n + 1):
        negated = tuple(3 - k for k in sets)
        if len(set(sets)) > 1 and sets == min(sets, sets[::-1], negated, negated[::-1]):
            yield sets


@pytest.mark.parametrize(
    ("n", "queries", "step"),
    [(n, queries, 1) for n in (1, 2, 3) for queries in (1, 2)[:n]]
    + [(3, 3, 4), (4, 2, 3), (5, 2, 10), (6, 1, 18)],
)
def test_symmetric_functions(n, queries, step):
    for sets in list(symmetric_functions(n))[::step]:
        (table, key), best = symmetric(sets), unreduced_optimum(sets, queries)
        assert_agrees(LadderProgram(table, queries), key, best)
        mirrored = LadderProgram(symmetric(sets[::-1])[0], queries)
        for program in mirrored, OrbitProgram(key, queries):
            assert solved(program).best.success == pytest.approx(best, abs=2e-6)


@pytest.mark.parametrize("seed", range(8))
def test_symmetric_promises_and_relations(seed):
    random = np.random.default_rng(seed)
    sets = random.choice([0, 0, 1, 2, 4, 3, 6], random.integers(4, 7))
    sets[random.choice(len(sets), 2, replace=False)] = 1, 2
    table, key = symmetric(sets.tolist())
    queries = 1 + seed % 2
    assert_agrees(LadderProgram(table, queries), key, unreduced_optimum(tuple(sets), queries))


def planted(seed):
    """A random goal of 4 or 5 bits that a signed permutation of the questions keeps, the question
    "none" included, while it permutes the outputs. Also how many inputs it joins at most.
    """
    random = np.random.default_rng(seed)
    n, outputs = 4 + seed % 2, 2 + seed // 2 % 2
    bits = counting(n)
    rows = np.vstack([0 * bits[:1], bits])[random.permutation(n + 1)]
    rows = rows ^ random.integers(0, 2, (n + 1, 1))
    image = 2 ** np.arange(n)[::-1] @ (rows[1:] ^ rows[0])
    turn = seed // 4 % 2

    def turned(outputs_set):
        return (outputs_set << turn | outputs_set >> outputs - turn) & 2**outputs - 1

    choices = [1 << z for z in range(outputs)] + [0, 0] * (seed % 3 == 1) + [3] * (seed % 3 == 2)
    sets, longest = np.full(2**n, -1), 0
    for first in range(2**n):
        if sets[first] < 0:
            orbit, values = [first], [int(random.choice(choices))]
            while image[orbit[-1]] != first:
                orbit.append(image[orbit[-1]])
                values.append(turned(values[-1]))
            sets[orbit] = values if turned(values[-1]) == values[0] else 0
            longest = max(longest, len(orbit) * bool(sets[first]))
    return key_of(bits, sets) if len(set(sets) - {0}) > 1 else None, longest


@pytest.mark.parametrize("seed", range(12))
def test_functions_promises_and_relations_with_a_planted_group(seed):
    key, longest = next(found for k in itertools.count(seed, 36) if (found := planted(k))[0])
    for queries in (1, 2):
        program = OrbitProgram(key, queries)
        assert program.cases <= len(key.kinds) - longest + 1
        assert_agrees(program, key, solved(unreduced(key, queries)).best.success)


def listed(formula):
    return answer_key(Deadline(Settings(), ""), function(formula))


def test_the_whole_group_is_found():
    # Each half may be negated or permuted, and they may be swapped. x4 and "none" are not needed.
    table = SignTable.of(listed("(x1 == x2 == x3) and (x5 == x6 == x7)"))
    assert table.questions == [1, 2, 3, 5, 6, 7]
    assert [size for _, size, _ in Group(table).question_orbits()] == [6]
    assert OrbitProgram(listed("(x1 == x2 == x3) and (x5 == x6 == x7)"), 1).cases == 3
    ordered = listed("sum(x[1..9]) given all(x[i] <= x[i + 1] for i in 1..8)")
    assert OrbitProgram(ordered, 1).cases == 1


def test_blocks_of_real_complex_and_quaternionic_type():
    def sides(*generators):
        action = [SignedPermutation(*map(np.array, each)) for each in generators]
        side = len(generators[0][0])
        found = commutant.blocks(commutant.pair_orbits(action, side, False), np.eye(side))
        return sorted((basis.shape[1], rank) for basis, rank in found)

    assert sides(([1, 2, 0], [1] * 3), ([1, 0, 2], [1] * 3)) == [(1, 1), (1, 2)]
    assert sides(([1, 2, 0], [1] * 3)) == [(1, 1), (2, 2)]
    # Multiplying the quaternions by i and by j.
    assert sides(([1, 0, 3, 2], [1, -1, 1, -1]), ([2, 3, 0, 1], [1, -1, -1, 1])) == [(4, 4)]


def test_figures_from_rough_solutions_still_hold():
    random, best = np.random.default_rng(0), 1 / 2 + 4 / 17
    table, key = symmetric([1, 2, 2, 2, 2])
    for program in LadderProgram(table, 1), OrbitProgram(key, 1):
        *_, (unknowns, multipliers, _) = semidefinite.iterates(program.problem, 1e-9, math.inf)
        bounds, successes = [], []
        for size in np.logspace(-7, -1, 100):
            bounds.append(program.upper_bound(random.normal(multipliers, size)))
            blocks = program.problem.blocks(random.normal(unknowns, size))
            successes.append(program.success(list(map(factor, blocks))))
        assert best - 1e-4 < max(successes) <= best + 1e-12
        assert best - 1e-12 <= min(bounds) < best + 1e-4


def test_the_coefficient_form_has_the_same_successes():
    table = WeightTable(tuple(range(1, 501)), {w: (w % 2,) for w in range(501)})
    for program in unreduced(listed("sum(x[1..7]) >= 4"), 2), LadderProgram(table, 5):
        problem, (values, sums) = program.problem, program.coefficients()
        blocks = problem.constraints[: program.cases, -sums.shape[1] :]
        assert abs(values @ sums - blocks).max() < 1e-10
        restated = coefficient_form.with_coefficients(problem, program.cases, program.coefficients)
        assert restated.constraints.nnz < problem.constraints.nnz * 0.7


def test_symmetry_that_a_few_rows_suggest_is_tested_on_all():
    threshold = "sum(x[1..11]) > 5"
    assert OrbitProgram(listed(threshold), 1).cases == 6
    # With one input changed, only the variables on each side of it are alike.
    flawed = f"({threshold}) xor (all(x[1..4]) and not any(x[5..11]))"
    assert OrbitProgram(listed(flawed), 1).cases == 5 * 8
