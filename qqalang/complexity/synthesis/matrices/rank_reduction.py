"""Lowers the ranks of a solution, and so the number of amplitudes, without changing its success.

The solver tends to return a mixture of all the optimal algorithms. Within the ranges of its blocks,
we move along a direction that no constraint notices until an eigenvalue reaches 0, and repeat. This
is Barvinok–Pataki rank reduction.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qqalang.complexity.semidefinite import (
    Sparse,
    packed,
    packed_length,
    triangle,
    unpacked,
)
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram
from qqalang.numbers.scalars import Array

_NEGLIGIBLE = 1e-10
_UNNOTICED = 1e-10
_NO_ROOM = 1e-4
_TIGHT = 1e-7
_PRICE_OF_A_SLACK = 0.0
# About two seconds. It is a count rather than a time, so that the result is the same each time.
_MOST_OPERATIONS = 2e10
_SPARE_OPERATIONS, _MOST_TRIES = 3e7, 6


class _Block(NamedTuple):
    """The matrix `vectors @ diag(weights) @ vectors.T`."""

    vectors: Array
    weights: Array
    constraints: Array
    """For each constraint a symmetric matrix, in the coordinates of `vectors`."""

    def moved(self, change: Array) -> "_Block":
        weights, turn = _range(np.diag(self.weights) + change)
        return _Block(self.vectors @ turn, weights, turn.T @ self.constraints @ turn)

    def packed_constraints(self) -> Array:
        rows, columns, factors = triangle(len(self.weights))
        found: Array = self.constraints[:, rows, columns] * factors
        return found


def with_lower_ranks(program: GramProgram, factors: list[Array]) -> list[Array] | None:
    """A solution of lower ranks with the same success, or `None` if it would take long to find."""
    excess = program.successes(factors)
    excess -= excess.min()
    slacks = np.flatnonzero(excess > _TIGHT)
    ranks = [each.shape[1] for each in factors] + [1] * len(slacks)
    rows = program.cases + sum(each.size for each in program.orbits)
    freedom = sum(map(packed_length, ranks))
    if (operations := sum(ranks) * rows * freedom * min(rows, freedom)) > _MOST_OPERATIONS:
        return None
    problem = program.problem
    places = [*pairwise(problem.offsets), *((k + 1, k + 2) for k in slacks)]
    ranges = map(_range, [*(each @ each.T for each in factors), *excess[slacks, None, None]])
    blocks = [
        _Block(vectors, weights, _restricted(problem.constraints[:, start:end], vectors))
        for (start, end), (weights, vectors) in zip(places, ranges, strict=True)
    ]
    prices = [float(part.copies) for part in program.parts] + [_PRICE_OF_A_SLACK] * len(slacks)
    # Which extreme point is reached is partly chance, so a small program has several tries.
    random, tries = np.random.default_rng(0), min(int(_SPARE_OPERATIONS / operations), _MOST_TRIES)
    found = (_extreme(blocks, prices, random, 0.5 if k else 0.01) for k in range(1 + tries))
    return min((each[: len(factors)] for each in found), key=program.dimension)


def _extreme(
    blocks: list[_Block], prices: list[float], random: np.random.Generator, noise: float
) -> list[Array]:
    while (changes := _free_move(blocks, prices, random, noise)) is not None:
        blocks = [block.moved(change) for block, change in zip(blocks, changes, strict=True)]
    return [block.vectors * np.sqrt(block.weights) for block in blocks]


def _range(matrix: Array) -> tuple[Array, Array]:
    weights, vectors = np.linalg.eigh(matrix)
    return weights[weights > _NEGLIGIBLE], vectors[:, weights > _NEGLIGIBLE]


def _restricted(constraints: Sparse, vectors: Array) -> Array:
    rows, columns, factors = triangle(len(vectors))
    halves = vectors[rows, :, None] * vectors[columns, None, :] * (factors / 2)[:, None, None]
    rank = vectors.shape[1]
    found = (constraints @ halves.reshape(len(rows), rank**2)).reshape(
        constraints.shape[0], rank, rank
    )
    symmetric: Array = found + found.transpose(0, 2, 1)
    return symmetric


def _free_move(
    blocks: list[_Block], prices: list[float], random: np.random.Generator, noise: float
) -> list[Array] | None:
    """A change to each block that lowers some rank, if the constraints leave room for one."""
    constraints = np.hstack([block.packed_constraints() for block in blocks])
    # The gradient of -log det shrinks the small and the dear eigenvalues first. Noise breaks ties.
    wish = np.concatenate(
        [packed(np.diag(-price / it.weights)) for it, price in zip(blocks, prices, strict=True)]
    )
    wish = wish / np.linalg.norm(wish) + random.normal(0, noise / len(wish) ** 0.5, len(wish))
    direction = wish - np.linalg.lstsq(constraints, constraints @ wish, rcond=_UNNOTICED)[0]
    if np.linalg.norm(direction) < _NO_ROOM:
        return None
    ends = np.cumsum([packed_length(len(block.weights)) for block in blocks])
    changes = [unpacked(part) for part in np.split(direction, ends[:-1])]
    fastest = min(
        np.linalg.eigvalsh(change / np.sqrt(np.outer(block.weights, block.weights))).min(initial=0)
        for block, change in zip(blocks, changes, strict=True)
    )
    return [change / -fastest for change in changes] if fastest else None
