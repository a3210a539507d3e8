"""An interior-point method for large blocks under few constraints, which neither library suits.

It is Mehrotra's predictor and corrector with Nesterov–Todd scaling. For each block X and its slack
Z there is a G with G⁻¹XG⁻ᵀ = GᵀZG = D, a diagonal matrix. With W = GGᵀ, Newton's equations reduce
to the Schur complement M[i, j] = Σ tr(A_i W A_j W), which has a row for each constraint only.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qqalang.complexity.semidefinite.linear_algebra import DENSE, independent_rows
from qqalang.complexity.semidefinite.problem import (
    Iterate,
    Problem,
    Sparse,
    library,
    packed,
    sparse_module,
    unpacked,
    unpacking,
)
from qqalang.numbers.scalars import Array

_MOST_ITERATIONS = 80
_ITERATIONS_WITHOUT_PROGRESS = 5
_REFINEMENTS = 2
_EMPTY = 1e-8
_DEPENDENT = 1e-13
_NUMBERS_AT_ONCE = 2**22


class _Block:
    """The constraints that reach one block, each with its whole matrix as a row."""

    def __init__(self, constraints: Sparse, side: int) -> None:
        self.side, self.rows = side, np.unique(constraints.indices)
        self._matrices = constraints.tocsr()[self.rows] @ unpacking(side).T
        if self._matrices.nnz > DENSE * len(self.rows) * side**2:
            self._matrices = self._matrices.toarray()
        step = max(_NUMBERS_AT_ONCE // side**2, 1)
        self._stacks = [
            self._matrices[k : k + step].reshape(-1, side) for k in range(0, len(self.rows), step)
        ]

    def complement(self, scaling: Array) -> Array:
        side = self.side
        products = (scaling @ (each @ scaling).reshape(-1, side, side) for each in self._stacks)
        return np.hstack([self._matrices @ each.reshape(-1, side**2).T for each in products])


class _Scaling(NamedTuple):
    """G and D of one block."""

    root: Array
    diagonal: Array

    @staticmethod
    def of(primal: Array, slack: Array) -> "_Scaling":
        lower = np.linalg.cholesky(primal)
        _, diagonal, turn = np.linalg.svd(np.linalg.cholesky(slack).T @ lower)
        return _Scaling(lower @ turn.T / np.sqrt(diagonal), diagonal)

    def shrinkage(self, change: Array) -> float:
        """One over the longest step along `change` that keeps D positive."""
        roots = np.sqrt(self.diagonal)
        return -float(np.linalg.eigvalsh(change / np.outer(roots, roots))[0])


def iterates(problem: Problem, accuracy: float, ends: float) -> Iterator[Iterate]:
    """Each guess that is the best so far, until rounding stops the progress."""
    sparse, constraints = sparse_module(), problem.constraints
    lengths = np.sqrt((constraints * constraints).sum(axis=1))
    scales = sparse.diags_array(1 / np.where(lengths > _EMPTY, lengths, 1))
    kept = scales.tocsr()[np.sort(independent_rows(scales @ constraints, _DEPENDENT)[0])]
    path = _Path(problem, sparse.csc_array(kept @ constraints), kept @ problem.targets)
    best, idle = np.inf, 0
    with suppress(np.linalg.LinAlgError):
        for _ in range(_MOST_ITERATIONS):
            path.advance()
            idle += 1
            if (residual := path.residual()) < best:
                best, idle = residual, 0
                yield Iterate(path.unknowns, kept.T @ path.multipliers, residual)
            is_stuck = idle > _ITERATIONS_WITHOUT_PROGRESS and best < 1e-3
            if best < accuracy or is_stuck or time.monotonic() > ends:
                return


class _Path:
    """A point near the central path, and the steps along it."""

    def __init__(self, problem: Problem, constraints: Sparse, targets: Array) -> None:
        self._problem, self._constraints, self._targets = problem, constraints, targets
        self._places = [slice(*each) for each in pairwise(problem.offsets)]
        self._blocks = [
            _Block(constraints[:, place], side)
            for place, side in zip(self._places, problem.sides, strict=True)
        ]
        self._free, self._signed = slice(problem.free), slice(problem.free, problem.scalars)
        self._degree = problem.scalars - problem.free + sum(problem.sides)
        scalars = np.arange(problem.scalars) >= problem.free
        self.unknowns = np.concatenate([scalars, *(packed(np.eye(k)) for k in problem.sides)]) * 1.0
        self.multipliers, self._slack = np.zeros(len(targets)), self.unknowns.copy()

    def residual(self) -> float:
        primal, dual = self._errors()
        return float(max(np.abs(primal).max(), np.abs(dual).max(), self.unknowns @ self._slack))

    def _errors(self) -> tuple[Array, Array]:
        wanted = self._constraints.T @ self.multipliers - self._problem.objective
        return self._targets - self._constraints @ self.unknowns, wanted - self._slack

    def advance(self) -> None:
        signed, unknowns, slack = self._signed, self.unknowns, self._slack
        scalings = [_Scaling.of(unpacked(unknowns[k]), unpacked(slack[k])) for k in self._places]
        newton = self._newton([each.root @ each.root.T for each in scalings])
        # The predictor aims at the solution itself. How far it gets says where the corrector aims.
        aims = [np.diag(-each.diagonal) for each in scalings]
        wish, product = -unknowns[signed], unknowns @ slack
        for is_corrector in (False, True):
            wishes = [packed(g @ aim @ g.T) for (g, _), aim in zip(scalings, aims, strict=True)]
            primal, multipliers, dual = newton(np.concatenate([slack[self._free], wish, *wishes]))
            duals = [
                g.T @ unpacked(dual[k]) @ g
                for (g, _), k in zip(scalings, self._places, strict=True)
            ]
            primals = list(map(np.subtract, aims, duals))
            forward, backward = (
                1 / max([1e-9, *(-change / point), *map(_Scaling.shrinkage, scalings, changes)])
                for change, point, changes in (
                    (primal[signed], unknowns[signed], primals),
                    (dual[signed], slack[signed], duals),
                )
            )
            caution = 0.9 + 0.08 * min(forward, backward, 1) if is_corrector else 1
            forward, backward = min(caution * forward, 1), min(caution * backward, 1)
            self.unknowns, self._slack = unknowns + forward * primal, slack + backward * dual
            if not is_corrector:
                centring = min(self.unknowns @ self._slack / product, 1) ** 2
                centre = max(centring, 1e-3) * product / self._degree
                wish = wish + (centre - primal[signed] * dual[signed]) / slack[signed]
                aims = [
                    np.diag(centre / d - d) - (x @ z + z @ x) / np.add.outer(d, d)
                    for (_, d), x, z in zip(scalings, primals, duals, strict=True)
                ]
        self.multipliers = self.multipliers + backward * multipliers

    def _newton(self, scalings: list[Array]) -> Callable[[Array], tuple[Array, Array, Array]]:
        """Gives the changes that mend both errors, and have ΔX + W ΔZ W as wished."""
        linalg, constraints, free = library("scipy.linalg"), self._constraints, self._free
        ratios, rows = self.unknowns[self._signed] / self._slack[self._signed], len(self._targets)
        system = np.zeros((rows + free.stop,) * 2)
        signed = constraints[:, self._signed]
        system[:rows, :rows] = (signed * ratios @ signed.T).toarray()
        system[:rows, rows:] = -constraints[:, free].toarray()
        system[rows:, :rows] = system[:rows, rows:].T
        for block, scaling in zip(self._blocks, scalings, strict=True):
            if len(block.rows):
                system[np.ix_(block.rows, block.rows)] += block.complement(scaling)
        factors, pivots, singular = linalg.lapack.dgetrf(system.T, overwrite_a=True)
        if singular:
            raise np.linalg.LinAlgError
        primal_error, dual_error = self._errors()

        def scaled(dual: Array) -> Array:
            pairs = zip(scalings, self._places, strict=True)
            blocks = (packed(w @ unpacked(dual[k]) @ w) for w, k in pairs)
            return np.concatenate([np.zeros(free.stop), ratios * dual[self._signed], *blocks])

        def solve(wish: Array) -> tuple[Array, Array, Array]:
            primal, multipliers, dual = wish - scaled(dual_error), np.zeros(rows), dual_error
            for _ in range(_REFINEMENTS):
                errors = np.concatenate([constraints @ primal - primal_error, dual[free]])
                found = linalg.lapack.dgetrs(factors, pivots, errors)[0]
                change = constraints.T @ found[:rows]
                primal = primal - scaled(change)
                primal[free] += found[rows:]
                multipliers, dual = multipliers + found[:rows], dual + change
            dual[free] = 0
            return primal, multipliers, dual

        return solve
