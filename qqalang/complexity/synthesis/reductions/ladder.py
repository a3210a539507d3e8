"""The program for a symmetric goal, in which the number n of variables is only a parameter.

An algorithm that treats all variables alike has a state that splits, by the representations of the
symmetric group, into rungs k = 0, 1, …, n/2. An amplitude on rung k is a function of the weight w,
0 unless k ≤ w ≤ n − k. The start is 1 on rung 0, and a unitary mixes amplitudes within a rung. A
query leaves an amplitude alone, or takes a on rung k and b on rung k + 1 to (ca + db, da − cb):

    c = (n − 2w) / (n − 2k)        d = 2 √((w − k)(n − k − w)) / (n − 2k)

So after t queries an amplitude on rung k is d_0 ⋯ d_(k−1) times a polynomial of degree up to t − k.
The coordinates are an orthonormal basis of those, in which each promised weight counts equally.
"""

import math
from collections import defaultdict
from itertools import accumulate, pairwise

import numpy as np

from qqalang.complexity.semidefinite import Sparse, packed_length, sparse_module, squares
from qqalang.complexity.semidefinite.linear_algebra import orthonormal_polynomials
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.reductions import harmonics
from qqalang.complexity.synthesis.reductions.gram_program import (
    NOISE,
    Amplitudes,
    GramProgram,
    Part,
    describe_size,
    require_room,
)
from qqalang.functions.weights import WeightTable
from qqalang.numbers.scalars import Array

_ALONE, _PAIRED = 0, 1
# What a solver keeps for each entry of a Gram matrix, with the factors of its linear system.
_NUMBERS_FOR_AN_ENTRY = 500


class LadderProgram(GramProgram):
    """A part is on one rung, or if it is `_PAIRED` on that and the next."""

    def __init__(self, table: WeightTable, queries: int) -> None:
        self._table, self._weights = table, np.array(list(table.right))
        outputs = sorted(set().union(*table.right.values()))
        queries = min(queries, table.size)
        depths = np.minimum(self._weights, table.size - self._weights)
        # A rung has no more independent functions than weights.
        room = np.bincount(depths)[::-1].cumsum()[::-1][: queries + 1]
        _require_room(room.tolist(), queries, len(outputs))
        sides = [np.clip(t + 1 - np.arange(len(room)), 0, room) for t in range(queries + 1)]
        self._spans = [[slice(*ends) for ends in pairwise([0, *accumulate(row)])] for row in sides]
        self._right = {z: np.array([[z in each] for each in table.right.values()]) for z in outputs}
        self._bases = [orthonormal_polynomials(self._weights, np.ones(len(depths)), sides[-1][0])]
        for rung, side in enumerate(sides[-1][1:]):
            first = self._bases[rung][:, 0] * self._rotation(rung)[1][:, 0]
            self._bases.append(orthonormal_polynomials(self._weights, first, side))
        parts = [
            part
            for stage, row in enumerate(sides)
            for rung in np.flatnonzero(row).tolist()
            for part in (self._asking(stage, rung) if stage < queries else self._answering(rung))
        ]
        super().__init__(len(self._weights), list(map(PairOrbits.within, sides)), parts)

    def success(self, factors: list[Array]) -> float:
        """Simulates a ladder algorithm on every weight, with no use of the polynomials' recurrence.

        Each unitary is the one that comes nearest to the solution's amplitudes (Procrustes).
        Amplitudes that the solution has no use for are dropped, as if they gave a wrong output.
        """
        state, successes = {0: np.ones((self.cases, 1))}, np.zeros(self.cases)
        for stage, parts in enumerate(self.by_stage(factors)):
            wanted, queried = defaultdict(list), defaultdict(list)
            for part, factor in parts:
                for k in self._rungs(part):
                    wanted[k].append(
                        self._basis(stage, k) @ part.before[self._spans[stage][k]] @ factor
                    )
            nothing = np.zeros((self.cases, 1))
            mixed = {k: iter(_nearest(state.get(k, nothing), each)) for k, each in wanted.items()}
            for part, _ in parts:
                a, *above = (next(mixed[k]) for k in self._rungs(part))
                if stage == self.queries:
                    successes += np.square(a * self._right[part.role]).sum(axis=1)
                elif part.role == _ALONE:
                    queried[part.rung].append(a)
                else:
                    b, (c, d) = sum(above), self._rotation(part.rung)
                    queried[part.rung].append(c * a + d * b)
                    queried[part.rung + 1].append(d * a - c * b)
            state = {k: np.hstack(each) for k, each in queried.items()}
        return float(successes.min())

    def amplitudes(self, factors: list[Array]) -> list[Amplitudes]:
        """An amplitude on rung k becomes one for each harmonic polynomial of degree k."""
        n = self._table.size
        stages: list[list[Amplitudes]] = [[] for _ in self.orbits]
        used = [each for each in zip(self.parts, factors, strict=True) if each[1].size]
        top = max(self._rungs(part)[-1] for part, _ in used)

        def written(stage: int, columns: Array, maps: dict[int, Array]) -> Array:
            copies = len(next(iter(maps.values())))
            return np.hstack(
                [
                    np.kron(columns[span].T, maps[k] / math.sqrt(maps[k].shape[1]))
                    if k in maps
                    else np.zeros(
                        (columns.shape[1] * copies, _length(span) * harmonics.count(n, k))
                    )
                    for k, span in enumerate(self._spans[stage][: top + 1])
                ]
            )

        for part, factor in used:
            rung = part.rung
            is_last, roles = part.stage == self.queries, [part.role] * part.copies
            if is_last or part.role == _ALONE:
                maps = {rung: np.eye(part.copies)}
            else:
                maps = dict(enumerate(harmonics.by_variable(n, rung), rung))
                roles = np.repeat(self._table.variables, part.copies // n).tolist()
            before = written(part.stage, part.before @ factor, maps)
            after = before if is_last else written(part.stage + 1, part.after @ factor, maps)
            stages[part.stage].append(Amplitudes(roles * factor.shape[1], before, after))
        return list(map(Amplitudes.joined, stages))

    def coefficients(self) -> tuple[Sparse, Sparse]:
        """An output's probability is a polynomial of degree 2T in the weight."""
        sparse, scale = sparse_module(), math.sqrt(self.cases)
        count = min(2 * self.queries + 1, self.cases)
        basis = orthonormal_polynomials(self._weights, np.ones(self.cases), count)
        expansions = [scale * basis.T @ squares(each) for each in self._bases]
        expansions = [each * (np.abs(each) > NOISE) for each in expansions]
        identity = np.eye(len(self._right))
        units = {z: sparse.csc_array(identity[:, [k]]) for k, z in enumerate(self._right)}
        last = (part for part in self.parts if part.stage == self.queries)
        sums = [sparse.kron(units[part.role], expansions[part.rung], "csc") for part in last]
        values = [sparse.csc_array(scale * basis * right) for right in self._right.values()]
        return sparse.hstack(values), sparse.hstack(sums)

    def _rungs(self, part: Part) -> range:
        is_pair = part.role == _PAIRED and part.stage < self.queries
        return range(part.rung, min(part.rung + 1 + is_pair, len(self._bases)))

    def _rotation(self, rung: int) -> tuple[Array, Array]:
        """c and d, as columns."""
        n, w = self._table.size, self._weights[:, None]
        product = np.maximum((w - rung) * (n - rung - w), 0)
        return (n - 2 * w) / (n - 2 * rung), 2 * np.sqrt(product) / (n - 2 * rung)

    def _basis(self, stage: int, rung: int) -> Array:
        return self._bases[rung][:, : _length(self._spans[stage][rung])]

    def _coordinates(self, stage: int, *functions: tuple[int, Array]) -> Array:
        """Of amplitudes that have these values on these rungs."""
        found = np.zeros((self._spans[stage][-1].stop, functions[0][1].shape[1]))
        for rung, values in functions:
            if rung < len(self._bases):
                found[self._spans[stage][rung]] = self._basis(stage, rung).T @ values
        return found

    def _asking(self, stage: int, rung: int) -> list[Part]:
        n, a = self._table.size, self._basis(stage, rung)
        before, after = (self._coordinates(t, (rung, a)) for t in (stage, stage + 1))
        alone = Part(stage, _ALONE, before, after, harmonics.count(n, rung), rung)
        if n == 2 * rung:
            return [alone]
        b = self._basis(stage, rung + 1) if rung + 1 < len(self._bases) else a[:, :0]
        (a, b), (c, d) = (np.hstack([a, 0 * b]), np.hstack([0 * a, b])), self._rotation(rung)
        before = self._coordinates(stage, (rung, a), (rung + 1, b))
        after = self._coordinates(stage + 1, (rung, c * a + d * b), (rung + 1, d * a - c * b))
        return [alone, Part(stage, _PAIRED, before, after, n * harmonics.count(n - 1, rung), rung)]

    def _answering(self, rung: int) -> list[Part]:
        basis, stage = self._bases[rung], len(self._spans) - 1
        before, chances = self._coordinates(stage, (rung, basis)), len(basis) * squares(basis)
        copies = harmonics.count(self._table.size, rung)
        return [
            Part(stage, z, before, chances * right, copies, rung)
            for z, right in self._right.items()
        ]


def _require_room(room: list[int], queries: int, outputs: int) -> None:
    """From the sides alone: rung k has 1, 2, … rows from stage k on, until its room is full."""
    stages = [queries + 1 - k for k in range(len(room))]
    sides = list(map(min, stages, room))
    entries = sum(
        math.comb(side + 2, 3) + (count - side) * packed_length(side)
        for side, count in zip(sides, stages, strict=True)
    )
    blocks = 2 * sum(stages) + (outputs - 2) * len(room)
    numbers = _NUMBERS_FOR_AN_ENTRY * entries + room[0] * outputs * sum(map(packed_length, sides))
    largest = max(2 * min(queries, sides[0]) - 1, sides[0])
    require_room(numbers, lambda: describe_size(room[0] + entries, blocks, largest))


def _length(span: slice) -> int:
    return int(span.stop - span.start)


def _nearest(state: Array, wanted: list[Array]) -> list[Array]:
    """The amplitudes nearest to those wanted that a unitary can make of `state`."""
    left, _, right = np.linalg.svd(state.T @ np.hstack(wanted), full_matrices=False)
    ends = np.cumsum([each.shape[1] for each in wanted])
    return np.split(state @ (left @ right), ends[:-1], axis=1)
