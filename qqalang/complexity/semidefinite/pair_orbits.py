"""The congruence X → BXBᵀ as a sparse map, averaged over the symmetries if there are any."""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import add
from typing import NamedTuple, TypeAlias

import numpy as np

from qqalang.complexity.semidefinite.problem import Sparse, packed_length, sparse_module, triangle
from qqalang.numbers.scalars import Array

ROUNDING = 1e-13
"""A smaller entry of a map counts as 0."""
_PRODUCTS_AT_ONCE = 2**21

Entries: TypeAlias = tuple[Array, Array, Array]
"""Rows, columns and values in a sparse matrix. Entries in one place add up."""


class PairOrbits(NamedTuple):
    """An orthonormal basis of the matrices that the symmetries keep, each on entries of its own."""

    number: Array
    """For each entry, which of them it is in."""
    weight: Array
    """Its value there. It is 0 if the entry must be."""
    size: int

    @staticmethod
    def within(sides: Iterable[int]) -> "PairOrbits":
        """Each pair of coordinates is an orbit, within diagonal blocks of these sides. With one
        block, the coefficients of a matrix are its `packed` form.
        """
        blocks = np.concatenate([np.full(side, k) for k, side in enumerate(sides)])
        rows, columns = np.nonzero(np.triu(blocks[:, None] == blocks))
        number, weight = np.zeros((len(blocks),) * 2, int), np.zeros((len(blocks),) * 2)
        number[rows, columns] = number[columns, rows] = np.arange(len(rows))
        weight[rows, columns] = weight[columns, rows] = np.where(rows == columns, 1, 0.5**0.5)
        return PairOrbits(number, weight, len(rows))

    def matrix(self, coefficients: Array) -> Array:
        return np.asarray(coefficients[self.number] * self.weight)

    def average(self, matrix: Array) -> Array:
        return self.matrix(np.bincount(self.number.ravel(), (matrix * self.weight).ravel()))

    def congruence(self, basis: Array) -> Sparse:
        """The map from a packed X to the coefficients of the average of BXBᵀ."""
        sparse, shape = sparse_module(), (self.size, packed_length(basis.shape[1]))
        pieces = (sparse.coo_array((v, (i, j)), shape) for i, j, v in self.entries(basis))
        return reduce(add, pieces)

    def entries(self, basis: Array) -> Iterator[Entries]:
        """Those of the `congruence`, a piece at a time: one for each two entries of B."""
        (rows, columns), side = np.nonzero(np.abs(basis) > ROUNDING), basis.shape[1]
        entries, length = basis[rows, columns], packed_length(side)
        step = max(_PRODUCTS_AT_ONCE // max(len(rows), 1), 1)
        for some in (slice(k, k + step) for k in range(0, max(len(rows), 1), step)):
            values = self.weight[rows[some, None], rows] * np.outer(entries[some], entries)
            first, second = np.nonzero(values)
            values, first = values[first, second], first + some.start
            numbers = self.number[rows[first], rows[second]]
            low, high = np.sort([columns[first], columns[second]], axis=0)
            places = low * side - low * (low + 1) // 2 + high
            values /= triangle(side)[2][places]
            if len(values) > self.size * length:  # Adding them up leaves fewer.
                sums = np.bincount(numbers * length + places, values)
                (numbers, places), values = np.divmod(np.flatnonzero(sums), length), sums[sums != 0]
            yield numbers, places, values
