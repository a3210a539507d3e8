"""Coordinates for amplitudes, as functions of the input, that the symmetries permute up to sign.

After t queries an amplitude is a sum of products of t signs. Those monomials are the coordinates,
until a promise leaves no more inputs than there are monomials. From then on the inputs are.
"""

import math
from collections.abc import Iterator
from itertools import combinations, count
from typing import TypeAlias

import numpy as np

from qqalang.complexity.synthesis.reductions.gram_program import factor
from qqalang.complexity.synthesis.reductions.symmetry import SignedPermutation, SignTable, Symmetry
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_NOTHING = 1e-9


class Monomials:
    """A sign squared is 1, so a monomial is a set of t, t − 2, … questions."""

    def __init__(self, table: SignTable, queries: int) -> None:
        self._signs, questions = table.signs, range(len(table.questions))
        sets = (
            each for k in range(queries % 2, queries + 1, 2) for each in combinations(questions, k)
        )
        self._places = {frozenset(each): place for place, each in enumerate(sets)}
        self.span = np.eye(len(self._places))

    def values(self, inputs: Array) -> Array:
        """Of each coordinate's function, with a row for each of these inputs."""
        signs = self._signs[inputs]
        return np.column_stack(
            [signs[:, list(each)].prod(axis=1, dtype=np.int8) for each in self._places]
        )

    def action(self, symmetry: Symmetry) -> SignedPermutation:
        images, signs = (each.tolist() for each in symmetry.questions)
        return SignedPermutation(
            np.array([self._places[frozenset(images[k] for k in each)] for each in self._places]),
            np.array([math.prod(signs[k] for k in each) for each in self._places]),
        )

    def queried(self, earlier: "Coordinates", question: int, columns: Array) -> Array:
        """The coordinates here of amplitudes that ask `question` at the stage before."""
        assert isinstance(earlier, Monomials)
        found = np.zeros((len(self._places), columns.shape[1]))
        found[[self._places[each ^ {question}] for each in earlier._places]] = columns
        return found


class Inputs:
    def __init__(self, table: SignTable, queries: int, earlier: "Coordinates") -> None:
        self._signs, self._queries = table.signs, queries
        signs = table.signs.astype(float)
        reached = earlier.values(np.arange(len(signs))) @ earlier.span / math.sqrt(len(signs))
        # The amplitudes reached span the range of the Gram matrix of asking every question.
        span = factor(reached @ reached.T * (signs @ signs.T) / signs.shape[1], _NOTHING)
        self.span: Array = span / np.linalg.norm(span, axis=0)

    def values(self, inputs: Array) -> Array:
        return np.eye(len(self._signs))[inputs] * math.sqrt(len(self._signs))

    def action(self, symmetry: Symmetry) -> SignedPermutation:
        # A row's sign acts once for each query.
        return symmetry.inputs._replace(signs=symmetry.inputs.signs ** (self._queries % 2))

    def queried(self, earlier: "Coordinates", question: int, columns: Array) -> Array:
        if isinstance(earlier, Monomials):
            inputs = len(self._signs)
            columns = earlier.values(np.arange(inputs)) @ columns / math.sqrt(inputs)
        return np.asarray(self._signs[:, question, None] * columns)


Coordinates: TypeAlias = Monomials | Inputs


def stages(table: SignTable) -> Iterator[Coordinates]:
    """After 0, 1, 2, … queries. Each has a `span`: orthonormal columns for what can be reached."""
    inputs, questions = table.signs.shape
    latest: Coordinates = Monomials(table, 0)
    for queries in count(1):
        yield latest
        monomials = sum(math.comb(questions, k) for k in range(queries % 2, queries + 1, 2))
        limits.SYNTHESIS_COORDINATES.check(min(monomials, inputs))
        latest = Monomials(table, queries) if monomials < inputs else Inputs(table, queries, latest)
