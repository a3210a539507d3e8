"""The program within its faces, in coordinates that suit both rounding and a solver.

Each face and each state's span gets a rational basis that is nearly orthonormal. Gram matrices are
exact in those. The solver sees orthonormal bases, which differ from them by Cholesky factors.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.proofs.faces import Faces, Step
from qqalang.complexity.proofs.rational_program import LEAVES, START, Term
from qqalang.complexity.proofs.rationals import (
    Matrix,
    floats,
    identity,
    is_zero,
    reduced,
    right_inverse,
    rounded,
)
from qqalang.complexity.semidefinite import Sparse, packed, packed_length, unpacked
from qqalang.complexity.semidefinite.pair_orbits import ROUNDING, PairOrbits
from qqalang.numbers.scalars import Array
from qqalang.support import limits


class Basis(NamedTuple):
    rows: Matrix
    dual: Matrix
    """A vector of the span, times this, is its coordinates."""
    root: Array
    """The rows, in an orthonormal basis."""
    whitening: Array
    """That basis, in terms of the rows."""

    @staticmethod
    def of(spanning: Matrix, metric: Matrix) -> "Basis":
        rows = reduced(spanning, metric)
        root = np.linalg.cholesky(floats(rows * metric * rows.transpose()))
        return Basis(rows, right_inverse(rows), root, np.linalg.inv(root))

    @property
    def side(self) -> int:
        return len(self.root)


class Frame:
    """Parts and states that must be 0 are left out. The start is the first state."""

    def __init__(self, faces: Faces) -> None:
        self.program = program = faces.program
        limits.PROOF_UNKNOWNS.check(sum(packed_length(each.nrows()) for each in faces.of.values()))
        self.parts = {
            name: Basis.of(face, program.parts[name].metric)
            for name, face in faces.of.items()
            if face.nrows()
        }
        self.states: dict[str, Basis] = {}
        self.terms: dict[str, list[Term]] = {}
        for name, state in program.states.items():
            leaving = [term for term in state.terms if term.sign == LEAVES]
            if not is_zero(images := faces.images(leaving, state.metric.nrows())):
                self.states[name] = basis = Basis.of(images, state.metric)
                self.terms[name] = [
                    term._replace(map=self.parts[term.part].rows * term.map * basis.dual)
                    for term in state.terms
                    if term.part in self.parts
                ]

    @cached_property
    def equations(self) -> Sparse:
        """Times the packed parts, this is 1 in the first row and 0 in the rest."""
        first_row, height = _starts(self.states)
        first_column, width = _starts(self.parts)
        blocks = []
        for name, state in self.states.items():
            pairs = PairOrbits.within([state.side])
            for part, sign, each in self.terms[name]:
                move = self.parts[part].whitening @ floats(each) @ state.root
                # The map has about one entry for every four products of two of these.
                limits.PROOF_NUMBERS.check(int(np.count_nonzero(abs(move) > ROUNDING)) ** 2 // 4)
                block = pairs.congruence(move.T).tocoo()
                (rows, columns), values = block.coords, block.data
                blocks.append((first_row[name] + rows, first_column[part] + columns, sign * values))
        rows, columns, values = map(np.concatenate, zip(*blocks, strict=True))
        return semidefinite.sparse_module().csr_array((values, (rows, columns)), (height, width))

    @cached_property
    def identities(self) -> Array:
        return np.concatenate([packed(np.eye(each.side)) for each in self.parts.values()])

    def excess(self, state: str, grams: dict[str, Matrix]) -> Matrix:
        """What leaves the state, less what arrives."""
        excess = identity(self.states[state].side) * -(state == START)
        for part, sign, each in self.terms[state]:
            excess += each.transpose() * grams[part] * each * sign
        return excess

    def duals(self, vector: Array, bases: dict[str, Basis]) -> dict[str, Array]:
        """Multipliers of the `states`, or slacks of the `parts`, in the rational bases."""
        return {k: basis.root @ block @ basis.root.T for k, basis, block in _blocks(bases, vector)}

    def grams(self, unknowns: Array) -> dict[str, Array]:
        """The solver's parts, in the rational bases."""
        blocks = _blocks(self.parts, unknowns)
        return {name: basis.whitening.T @ block @ basis.whitening for name, basis, block in blocks}

    def packed(self, grams: dict[str, Matrix]) -> Array:
        """The inverse of `grams`."""
        blocks = (each.root.T @ floats(grams[k]) @ each.root for k, each in self.parts.items())
        return np.concatenate([*map(packed, blocks)])

    def step(self, multipliers: Array, spare: float) -> Step:
        """Multipliers of the `equations`, rounded so as to take less than `spare` from a slack."""
        states = {}
        for name, dual in self.duals(multipliers, self.states).items():
            basis = self.states[name]
            # An entry's error counts once for each row, and a part has up to four maps.
            growth = 4 * basis.side * np.linalg.norm(basis.whitening, 2) ** 2
            dual = rounded((dual + dual.T) / 2, math.ceil(math.log2(growth / spare)))
            states[name] = basis.dual * dual * basis.dual.transpose()
        return Step(states)

    def least_eigenvalue(self, unknowns: Array) -> float:
        blocks = _blocks(self.parts, unknowns)
        return min(float(np.linalg.eigvalsh(block)[0]) for _, _, block in blocks)

    def lifted(self, multipliers: Array, slack: Array, spare: float) -> Array:
        """Multipliers whose slack is at least `spare`, made from any by raising the value.

        A query keeps the trace. So adding the identity at every state up to some stage adds it to
        the slack of that stage's parts alone.
        """
        raises = np.full(self.program.queries + 1, -np.inf)
        for name, _, block in _blocks(self.parts, slack):
            stage = self.program.parts[name].stage
            raises[stage] = max(raises[stage], spare - np.linalg.eigvalsh(block)[0])
        totals = np.cumsum(raises[::-1])[::-1]
        shifts = [
            packed(np.eye(basis.side)) * totals[self.program.states[name].stage]
            for name, basis in self.states.items()
        ]
        return np.asarray(multipliers + np.concatenate(shifts))


def _blocks(bases: dict[str, Basis], vector: Array) -> Iterator[tuple[str, Basis, Array]]:
    start = 0
    for name, basis in bases.items():
        yield name, basis, unpacked(vector[start : (start := start + packed_length(basis.side))])


def _starts(bases: dict[str, Basis]) -> tuple[dict[str, int], int]:
    """Where each packed matrix starts in a vector, and where the last one ends."""
    *starts, end = accumulate((packed_length(each.side) for each in bases.values()), initial=0)
    return dict(zip(bases, starts, strict=True)), end
