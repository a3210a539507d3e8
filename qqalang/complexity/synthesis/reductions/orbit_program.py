"""The program for a goal whose inputs can be listed, reduced by whatever symmetry it has.

One question stands for its orbit, and so does one output. Its part is unchanged by the symmetries
that fix it, and splits into the blocks of their commutant.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.semidefinite import packed_length
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.reductions import commutant, coordinates
from qqalang.complexity.synthesis.reductions.gram_program import (
    NOISE,
    Amplitudes,
    GramProgram,
    Part,
    describe_size,
    factor,
    require_room,
)
from qqalang.complexity.synthesis.reductions.symmetry import Group, SignTable, Symmetry, orbits
from qqalang.numbers.scalars import Array

# A solver keeps about this many vectors as long as the unknowns.
_NUMBERS_PER_UNKNOWN = 30
_PRODUCTS_AT_ONCE = 2**22


class OrbitProgram(GramProgram):
    """A part's role is a column of the table of signs, or the position of an output."""

    def __init__(self, key: AnswerKey, queries: int) -> None:
        self._table = table = SignTable.of(key)
        # One question is the reference, and a query for each other one learns everything.
        queries = min(queries, len(table.questions) - 1)
        self._stages = list(islice(coordinates.stages(table), queries + 1))
        group = Group(table)
        self._generators = group.generators
        self._cases = self._input_orbits(group.generators)
        cases, asking = int(self._cases.max()) + 1, group.question_orbits()
        super().__init__(
            cases, [self._pair_orbits(t, group.generators, True) for t in range(queries + 1)], []
        )
        self._commutants: dict[tuple[int, int], PairOrbits] = {}
        self._numbers = 0
        for stage in range(queries + 1):
            for role, size, fixing in asking if stage < queries else group.output_orbits():
                self.parts += self._parts(stage, role, size, fixing)

    def amplitudes(self, factors: list[Array]) -> list[Amplitudes]:
        return [
            Amplitudes.joined(
                [
                    each
                    for role in dict.fromkeys(part.role for part, _ in parts)
                    for each in self._around_orbit(
                        stage, role, [p for p in parts if p[0].role == role]
                    )
                ]
            )
            for stage, parts in enumerate(self.by_stage(factors))
        ]

    def _around_orbit(
        self, stage: int, role: int, parts: list[tuple[Part, Array]]
    ) -> Iterator[Amplitudes]:
        """The amplitudes of each question or output that this one stands for."""
        here, is_last = self._stages[stage], stage == self.queries
        columns = np.hstack([part.before @ each for part, each in parts])
        found = {role: factor(self._commutants[stage, role].average(columns @ columns.T), NOISE)}
        moves = [
            (each.outputs if is_last else each.questions.images, here.action(each))
            for each in self._generators
        ]
        for known in (waiting := [role]):
            for images, action in moves:
                if (image := int(images[known])) not in found:
                    found[image] = action.applied(found[known])
                    waiting.append(image)
        names = list(self._table.right) if is_last else self._table.questions
        for image, columns in sorted(found.items()):
            before = columns / np.sqrt(len(found))
            after = before if is_last else self._stages[stage + 1].queried(here, image, before)
            yield Amplitudes([names[image]] * before.shape[1], before.T, after.T)

    def _parts(self, stage: int, role: int, size: int, fixing: list[Symmetry]) -> Iterator[Part]:
        here = self._stages[stage]
        pairs = self._commutants[stage, role] = self._pair_orbits(stage, fixing, False)
        blocks = list(commutant.blocks(pairs, here.span))
        sides = [basis.shape[1] for basis, _ in blocks]
        for_each = _NUMBERS_PER_UNKNOWN + self.cases * (stage == self.queries)
        self._numbers += for_each * sum(map(packed_length, sides))
        constraints = self.cases + sum(each.size for each in self.orbits)
        require_room(
            self._numbers,
            lambda: describe_size(constraints, len(self.parts) + len(sides), max(sides)),
        )
        if stage < self.queries:
            afters = [self._stages[stage + 1].queried(here, role, basis) for basis, _ in blocks]
        else:
            afters = self._readouts(role, fixing, [basis for basis, _ in blocks])
        for (basis, rank), after in zip(blocks, afters, strict=True):
            yield Part(stage, role, basis, after, size * rank)

    def _readouts(self, output: int, fixing: list[Symmetry], bases: list[Array]) -> list[Array]:
        """A case's success is the mean, over its inputs where the output is right, of vᵀPv. Here P
        is the output's part and v holds the coordinates' values. That is the same for the inputs
        that `fixing` joins, so one stands for them.
        """
        sparse, table = semidefinite.sparse_module(), self._table
        pairs = self._pair_orbits(self.queries, fixing, True)
        right = np.flatnonzero(np.isin(table.kinds, list(table.right.values())[output]))
        joined = self._input_orbits(fixing)[right]
        _, firsts, sizes = np.unique(joined, return_index=True, return_counts=True)
        cases, values = self._cases[right[firsts]], self._stages[-1].values(right[firsts])
        shares = sparse.csc_array(
            (sizes / np.bincount(self._cases)[cases], (cases, np.arange(len(cases)))),
            (self.cases, len(cases)),
        )
        present = (values != 0).astype(np.float32)
        a, b = np.nonzero(np.triu(pairs.weight * (present.T @ present)))
        used, numbers = np.unique(pairs.number[a, b], return_inverse=True)
        sums = sparse.csr_array((pairs.weight[a, b] * (1 + (a < b)), (np.arange(len(a)), numbers)))
        step, by_orbit = max(_PRODUCTS_AT_ONCE // len(a), 1), np.zeros((self.cases, len(used)))
        for some in (slice(k, k + step) for k in range(0, len(cases), step)):
            by_orbit += shares[:, some] @ (values[some, a] * values[some, b] @ sums)
        return [by_orbit @ pairs.congruence(basis).tocsr()[used] for basis in bases]

    def _input_orbits(self, generators: list[Symmetry]) -> Array:
        return orbits((each.inputs.images for each in generators), len(self._table.kinds))

    def _pair_orbits(self, stage: int, generators: list[Symmetry], symmetric: bool) -> PairOrbits:
        here = self._stages[stage]
        return commutant.pair_orbits(list(map(here.action, generators)), len(here.span), symmetric)
