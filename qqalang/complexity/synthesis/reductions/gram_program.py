"""The Barnum–Saks–Szegedy semidefinite program, reduced by a symmetry.

The Gram matrix of the state starts as [1]. Before each query it splits into a positive semidefinite
part for each question, and afterwards it is the sum of the parts, each multiplied by its signs. At
the end it splits into a part for each output. The least chance of a right output is maximised.

The program is convex, so some optimal solution is unchanged by every symmetry. A block X then
stands for the average of BXBᵀ over the symmetries, and there is one constraint for each orbit of
entries. Coordinates are such that a state's Gram matrix has trace 1.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property
from itertools import accumulate, chain, starmap
from typing import NamedTuple, Self

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.semidefinite import (
    Problem,
    Sparse,
    coefficient_form,
    packed,
    packed_length,
)
from qqalang.complexity.semidefinite.pair_orbits import ROUNDING, Entries, PairOrbits
from qqalang.numbers.scalars import Array
from qqalang.support import limits
from qqalang.support.wording import counted

NOISE = 1e-14
"""Above the rounding in a Gram matrix's eigenvalues."""


class Part(NamedTuple):
    """One block: amplitudes that do the same thing after `stage` queries."""

    stage: int
    role: int
    """Which question they ask, or at the last stage what they answer."""
    before: Array
    """B: a basis for them, as columns in the stage's coordinates."""
    after: Array
    """The same in the next stage's. At the last it maps the packed block to each case's success."""
    copies: int
    """How many amplitudes of an ordinary algorithm one of them stands for."""
    rung: int = 0
    """On the ladder, the lowest that they are on."""


class Amplitudes(NamedTuple):
    """Of an ordinary algorithm, with a row for each, in the same coordinates for a whole stage."""

    roles: list[int]
    """The variable that each asks, with 0 for none, or its output."""
    before: Array
    after: Array

    @staticmethod
    def joined(several: list["Amplitudes"]) -> "Amplitudes":
        roles, before, after = zip(*several, strict=True)
        return Amplitudes(list(chain(*roles)), np.vstack(before), np.vstack(after))


class GramProgram:
    """The scalars are the success, and then how far each case exceeds it. A case is an orbit of
    inputs. The constraints are one for each case, and then one for each orbit at each stage.

    A solution is given by its factors: for each part, a matrix F with X = FFᵀ.
    """

    def __init__(self, cases: int, orbits: list[PairOrbits], parts: list[Part]) -> None:
        self.cases, self.orbits, self.parts = cases, orbits, parts
        self.queries = len(orbits) - 1

    def success(self, factors: list[Array]) -> float:
        """That of a true algorithm, made from a solution that may be rough.

        It follows the Gram matrix M that the algorithm really has, where the solution wants W.
        M^½ W^-½ commutes with the symmetries, and takes the amplitudes wanted to ones that a
        unitary can make.
        """
        gram, made = np.ones((1, 1)), []
        for stage, parts in enumerate(self.by_stage(factors)):
            wanted = self._gram(stage, [part.before @ each for part, each in parts])
            mending = _power(gram, 1 / 2, 0) @ _power(wanted, -1 / 2, NOISE)
            mended = [(p, np.linalg.lstsq(p.before, mending @ (p.before @ f))[0]) for p, f in parts]
            if stage < self.queries:
                gram = self._gram(stage + 1, [part.after @ each for part, each in mended])
            made += [each for _, each in mended]
        return float(self.successes(made).min())

    def amplitudes(self, factors: list[Array]) -> list[Amplitudes]:
        """The solution written out without symmetry, stage by stage. Here there is none."""

        def written(part: Part, factor: Array) -> Amplitudes:
            after = part.before if part.stage == self.queries else part.after
            return Amplitudes(
                [part.role] * len(factor.T), (part.before @ factor).T, (after @ factor).T
            )

        return [Amplitudes.joined(list(starmap(written, each))) for each in self.by_stage(factors)]

    def coefficients(self) -> tuple[Sparse, Sparse]:
        """For `coefficient_form`: two matrices whose product takes the blocks to the successes."""
        return coefficient_form.by_equal_columns(self.problem, self.cases)

    def dimension(self, factors: list[Array]) -> int:
        """How many amplitudes that takes."""
        return max(
            sum(part.copies * factor.shape[1] for part, factor in stage)
            for stage in self.by_stage(factors)
        )

    def limited_to(self, copies: int) -> Self:
        """Without the parts that stand for more amplitudes than this. It may do worse."""
        limited = copy(self)
        limited.parts = [part for part in self.parts if part.copies <= copies]
        for name in ("problem", "_inverse_roots"):
            vars(limited).pop(name, None)
        return limited

    def by_stage(self, arrays: list[Array]) -> list[list[tuple[Part, Array]]]:
        stages: list[list[tuple[Part, Array]]] = [[] for _ in self.orbits]
        for part, array in zip(self.parts, arrays, strict=True):
            stages[part.stage].append((part, array))
        return stages

    def describe_size(self) -> str:
        sides = [part.before.shape[1] for part in self.parts]
        constraints = self.cases + sum(each.size for each in self.orbits)
        return describe_size(constraints, len(sides), max(sides))

    def upper_bound(self, multipliers: Array) -> float:
        """A bound on every algorithm's success that holds, up to rounding, for any multipliers.

        They weigh the cases, and bound the weighted success if each block of their slack is
        positive semidefinite. The parts of one stage share a state of length 1, so a stage whose
        least eigenvalue is -e can add at most e.
        """
        weights = np.maximum(-multipliers[: self.cases], 0)
        if not weights.any():
            return 1.0
        multipliers = np.concatenate([-weights, multipliers[self.cases :]]) / weights.sum()
        least = np.full(self.queries + 1, np.inf)
        slacks = self.problem.blocks(self.problem.slack(multipliers))
        for part, root, slack in zip(self.parts, self._inverse_roots, slacks, strict=True):
            least[part.stage] = min(least[part.stage], np.linalg.eigvalsh(root @ slack @ root.T)[0])
        return min(float(self.problem.targets @ multipliers - least.sum()), 1.0)

    def successes(self, factors: list[Array]) -> Array:
        """On each case, if the solution is taken at its word."""
        return np.asarray(sum(p.after @ packed(f @ f.T) for p, f in self.by_stage(factors)[-1]))

    def _gram(self, stage: int, amplitudes: list[Array]) -> Array:
        columns = np.hstack(amplitudes)
        return self.orbits[stage].average(columns @ columns.T)

    @cached_property
    def _inverse_roots(self) -> list[Array]:
        return [np.linalg.inv(np.linalg.cholesky(p.before.T @ p.before)) for p in self.parts]

    @cached_property
    def problem(self) -> Problem:
        sides = [part.before.shape[1] for part in self.parts]
        first_rows = list(accumulate((each.size for each in self.orbits), initial=self.cases))
        *first_columns, width = accumulate(map(packed_length, sides), initial=1 + self.cases)
        cases = np.arange(self.cases)
        entries = [
            (cases, scalars, np.full(self.cases, -1.0)) for scalars in (0 * cases, cases + 1)
        ]
        numbers = 0
        for part, column in zip(self.parts, first_columns, strict=True):
            for rows, places, values in self._entries(part, first_rows):
                require_room(numbers := numbers + len(values), self.describe_size)
                entries.append((rows, column + places, values))
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        constraints = semidefinite.sparse_module().csc_array(
            (values, (rows, columns)), (first_rows[-1], width)
        )
        constraints.data[np.abs(constraints.data) < ROUNDING] = 0
        constraints.eliminate_zeros()
        targets, objective = np.eye(1, first_rows[-1], self.cases)[0], np.eye(1, width)[0]
        return Problem(1 + self.cases, sides, constraints, targets, objective)

    def _entries(self, part: Part, first_rows: list[int]) -> Iterator[Entries]:
        """A part adds to its own Gram matrix, and then to the next or to the successes."""
        for rows, places, values in self.orbits[part.stage].entries(part.before):
            yield first_rows[part.stage] + rows, places, values
        if part.stage < self.queries:
            for rows, places, values in self.orbits[part.stage + 1].entries(part.after):
                yield first_rows[part.stage + 1] + rows, places, -values
        else:
            rows, places = np.nonzero(part.after)
            yield rows, places, part.after[rows, places]


def describe_size(constraints: int, blocks: int, side: int) -> str:
    return (
        f"reduced by symmetry, it has {counted(constraints, 'constraint')} and "
        f"{counted(blocks, 'block')} of up to {counted(side, 'row')}"
    )


def require_room(numbers: int, size: Callable[[], str]) -> None:
    limit = limits.SYNTHESIS_NUMBERS
    if numbers > limit.most:
        limit.check(numbers, notes=[size()])


def factor(matrix: Array, least: float = 0) -> Array:
    """F with FFᵀ = `matrix`, but for the eigenvalues up to `least`."""
    weights, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors[:, weights > least] * np.sqrt(weights[weights > least]))


def _power(matrix: Array, exponent: float, floor: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * (np.maximum(values, 0) + floor) ** exponent @ vectors.T)
