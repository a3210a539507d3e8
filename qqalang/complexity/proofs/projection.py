"""Rounds Gram matrices to rationals that meet the equations exactly.

After rounding, the equations are mended a stage at a time. If a part may be any matrix on its
state, it takes up the state's excess. Otherwise some *basic* entries are solved for, picked by LU
with pivoting so that they move little. Where a stage cannot mend whatever arrives, elimination
leaves *conditions* on the stage before, which join that stage's equations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qqalang.complexity.proofs import rationals
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.proofs.margin import DEPENDENT
from qqalang.complexity.proofs.rational_program import LEAVES
from qqalang.complexity.proofs.rationals import Matrix, floats, matrix, objects, rounded
from qqalang.complexity.semidefinite import library, sparse_module, triangle
from qqalang.complexity.semidefinite.linear_algebra import independent_rows
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_Entry = tuple[str, int, int]
"""A part or a state, and a place in its upper triangle."""


class _System(NamedTuple):
    """Independent equations of one stage, and as many basic entries."""

    equations: list[_Entry]
    conditions: Matrix
    """Each row, times the stage's `entries`, must be 0."""
    entries: list[_Entry]
    basic: list[_Entry]
    coefficients: Matrix


class Projection:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._repairs: list[_System | dict[str, str]] = []
        conditions = np.zeros((0, 0), object)
        for stage in reversed(range(frame.program.queries + 1)):
            states = [each for each in frame.states if frame.program.states[each].stage == stage]
            takers = {state: part for state in states if (part := self._taker(state))}
            repair: _System | dict[str, str] = takers
            if len(conditions) or len(takers) < len(states):
                repair, conditions = self._system(stage, states, conditions)
            self._repairs.insert(0, repair)

    def __call__(self, rough: dict[str, Array], bits: int) -> dict[str, Matrix]:
        """The result meets the equations, unless floats misjudged a rank."""
        grams = {name: rounded((gram + gram.T) / 2, bits) for name, gram in rough.items()}
        for repair in self._repairs:
            if isinstance(repair, dict):
                for state, part in repair.items():
                    grams[part] -= self._frame.excess(state, grams)
                continue
            excess = {k: self._frame.excess(k, grams) for k in _grouped(repair.equations)}
            unmet = repair.conditions * _column(grams, repair.entries)
            column = rationals.stacked([_column(excess, repair.equations), unmet], 1)
            changes = repair.coefficients.solve(column, algorithm="dixon").entries()
            for (part, i, j), change in zip(repair.basic, changes, strict=True):
                grams[part][i, j] = grams[part][j, i] = grams[part][i, j] - change
        return grams

    def _taker(self, state: str) -> str | None:
        """A part that leaves this state and no other, and may be any matrix on it."""
        same = rationals.identity(self._frame.states[state].side)
        for part, sign, each in self._frame.terms[state]:
            if sign == LEAVES and each == same and not part.endswith("pair"):
                return part
        return None

    def _system(self, stage: int, states: list[str], conditions: Array) -> tuple[_System, Array]:
        """And the conditions that it leaves for the stage before."""
        frame = self._frame
        equations = [each for state in states for each in _entries(state, frame.states[state].side)]
        own, earlier = self._entries_at(stage), self._entries_at(stage - 1)
        limits.PROOF_NUMBERS.check(len(equations) * len(own + earlier))
        conditions = conditions.reshape(-1, len(own))
        unit = floats(matrix(conditions, len(own)))
        unit /= np.linalg.norm(unit, axis=1, keepdims=True)
        rough = self._coefficients(equations, own + earlier, floats)
        rough = np.vstack([rough, np.pad(unit, ((0, 0), (0, len(earlier))))])

        kept, basic = _regular(rough[:, : len(own)])
        exact = self._coefficients(equations, [own[k] for k in basic], objects)
        exact = np.vstack([exact, conditions[:, basic]])
        system = _System(
            [equations[k] for k in kept if k < len(equations)],
            matrix(conditions[kept[kept >= len(equations)] - len(equations)], len(own)),
            own,
            [own[k] for k in basic],
            matrix(exact[kept]),
        )
        # Within this stage the other rows are combinations of those. What remains is a condition.
        others = np.setdiff1d(np.arange(len(rough)), kept)
        shares = np.linalg.solve(rough[kept][:, basic].T, rough[others][:, basic].T).T
        others = others[_independent(rough[others] - shares @ rough[kept])]
        if not len(others):
            return system, np.zeros((0, 0), object)
        mixtures = system.coefficients.transpose().solve(matrix(exact[others].T)).transpose()
        before = self._coefficients(equations, earlier, objects)
        before = np.vstack([before, np.zeros((len(conditions), len(earlier)), int)])
        return system, objects(matrix(before[others]) - mixtures * matrix(before[kept]))

    def _entries_at(self, stage: int) -> list[_Entry]:
        frame = self._frame
        parts = [each for each in frame.parts if frame.program.parts[each].stage == stage]
        return [each for part in parts for each in _entries(part, frame.parts[part].side)]

    def _coefficients(
        self, equations: list[_Entry], entries: list[_Entry], read: Callable[[Matrix], Array]
    ) -> Array:
        """Of each entry of a part, in each entry of a state's Σ ±MᵀXM."""
        found = np.zeros((len(equations), len(entries)), float if read is floats else object)
        columns_of = _grouped(entries)
        for state, (rows, a, b) in _grouped(equations).items():
            for part, sign, each in self._frame.terms[state]:
                if part in columns_of:
                    (columns, i, j), move = columns_of[part], read(each).T
                    block = move[a][:, i] * move[b][:, j]
                    block[:, i < j] += move[a][:, j[i < j]] * move[b][:, i[i < j]]
                    found[np.ix_(rows, columns)] = block if sign == LEAVES else -block
        return found


def _entries(name: str, side: int) -> list[_Entry]:
    rows, columns, _ = triangle(side)
    return [(name, i, j) for i, j in zip(rows.tolist(), columns.tolist(), strict=True)]


def _grouped(entries: list[_Entry]) -> dict[str, Array]:
    """For each name, the positions of its entries in the list, their rows and their columns."""
    groups: dict[str, list[tuple[int, int, int]]] = {}
    for position, (name, i, j) in enumerate(entries):
        groups.setdefault(name, []).append((position, i, j))
    return {name: np.transpose(each) for name, each in groups.items()}


def _column(matrices: dict[str, Matrix], entries: list[_Entry]) -> Matrix:
    return matrix([[matrices[name][i, j]] for name, i, j in entries], 1)


def _independent(rows: Array) -> Array:
    return np.sort(independent_rows(sparse_module().csr_array(rows), DEPENDENT)[0])


def _regular(rough: Array) -> tuple[Array, Array]:
    """The rows and columns of a largest square part that is far from singular, by pivoted LU."""
    rows, columns = _independent(rough), np.arange(rough.shape[1])
    for k, pivot in enumerate(library("scipy.linalg").lapack.dgetrf(rough[rows].T)[1]):
        columns[[k, pivot]] = columns[[pivot, k]]
    return rows, columns[: len(rows)]
