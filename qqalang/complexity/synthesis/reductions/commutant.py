"""The matrices that commute with some signed permutations, and their blocks.

The blocks are found numerically, from random such matrices, as by Murota, Kanno, Kojima and Kojima.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from qqalang.complexity.semidefinite.linear_algebra import echelon
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.reductions.symmetry import SignedPermutation, orbits
from qqalang.numbers.scalars import Array

_NOTHING = 1e-8
# An eigenspace adds 1, 2 or 4 vectors to a block, as it is of real, complex or quaternionic type.
_PROBES = 6


def pair_orbits(action: Sequence[SignedPermutation], side: int, symmetric: bool) -> PairOrbits:
    """The points permuted are the entries and their negations. One that meets its negation is 0."""
    entries = np.arange(side**2, dtype=np.int32).reshape(side, side)

    def moves() -> Iterator[Array]:
        for images, signs in action:
            moved, is_negated = entries[np.ix_(images, images)], signs[:, None] != signs
            yield np.ravel([moved + side**2 * is_negated, moved + side**2 * ~is_negated])
        if symmetric:
            yield np.ravel([entries.T, entries.T + side**2])

    plus, minus = orbits(moves(), 2 * side**2).reshape(2, side, side)
    signs, number = np.sign(minus - plus), np.zeros((side, side), np.int32)
    _, number[signs != 0], sizes = np.unique(
        np.minimum(plus, minus)[signs != 0], return_inverse=True, return_counts=True
    )
    return PairOrbits(number, signs / np.sqrt(sizes[number]), len(sizes))


def blocks(commutant: PairOrbits, span: Array) -> Iterator[tuple[Array, int]]:
    """Bases B such that each positive semidefinite matrix of the commutant, on the orthonormal
    `span`, is the average of a sum of BXBᵀ. With each, the rank of that average for one vector.

    The eigenspaces of a random symmetric member are irreducible representations. A block is all
    that the commutant makes of one eigenvector, which lies in the eigenspaces of its own type.
    """
    random = np.random.default_rng(0)
    first, *probes = (
        commutant.matrix(random.normal(size=commutant.size)) for _ in range(_PROBES + 1)
    )
    values, vectors = np.linalg.eigh(span.T @ (first + first.T) @ span)
    vectors = span @ vectors
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > _NOTHING)
    spaces, is_left = np.split(np.arange(len(values)), starts[1:]), np.ones(len(starts), bool)
    while is_left.any():
        own = spaces[int(is_left.argmax())]
        images = vectors.T @ np.column_stack([probe @ vectors[:, own[0]] for probe in probes])
        reached = np.maximum.reduceat(np.abs(images).max(axis=1), starts) > 100 * _NOTHING
        columns = []
        for space in (spaces[k] for k in np.flatnonzero(reached)):
            directions, sizes, _ = np.linalg.svd(images[space], full_matrices=False)
            columns.append(vectors[:, space] @ directions[:, sizes > 100 * _NOTHING])
        is_left &= ~reached
        yield _sparse_basis(np.hstack(columns)), len(own)


def _sparse_basis(basis: Array) -> Array:
    """Of the same space, in unit columns. Its echelon form often has few entries."""
    basis = echelon(basis.T).T
    basis[np.abs(basis) < _NOTHING] = 0
    return np.asarray(basis / np.linalg.norm(basis, axis=0))
