"""The symmetries of a goal, as the automorphisms of a graph.

Take the table of signs, with a row for each promised input and a column for each question, "none"
included. A symmetry permutes the rows and the columns, may negate whole rows and columns, and
permutes the outputs to match. That covers negating and permuting variables, search, and the
translations of ordered search. It turns any algorithm into another that is just as good.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.answer_key import AnswerKey
from qqalang.model import oracle
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_FEW_ROWS = 256


class SignedPermutation(NamedTuple):
    """Takes the k-th unit vector to `signs[k]` times the `images[k]`-th."""

    images: Array
    signs: Array

    def applied(self, columns: Array) -> Array:
        moved = np.empty_like(columns)
        moved[self.images] = columns * self.signs[:, None]
        return moved


@dataclass(frozen=True)
class SignTable:
    """Its first row and its first column are all +1. Negating a row or column changes nothing."""

    signs: Array
    questions: list[int]
    """The variable of each column, with 0 for none."""
    kinds: Array
    right: dict[int, list[int]]
    """These two are as in an `AnswerKey`."""

    @staticmethod
    def of(key: AnswerKey) -> "SignTable":
        """Without the questions that no algorithm needs: those that repeat another, and those
        whose answer changes no right output, so that any other may be asked in their place.
        """
        signs = oracle.signs(key.bits).T.astype(np.int8)
        table = SignTable(signs, list(range(signs.shape[1])), key.kinds, key.right)
        table = table._with_columns(_distinct(signs.T * signs[0][:, None]))
        for question in reversed(table.questions):
            others = np.array(table.questions) != question
            if others.any() and table._is_unchanged_by(np.where(others, 1, -1).astype(np.int8)):
                table = table._with_columns(np.flatnonzero(others))
        return table

    def rows_like(self, signs: Array) -> Array:
        """For each row of `signs`, the one here that equals it up to sign, or -1."""
        (keys, order), wanted = self._index, _keys(signs)
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[places] == wanted, order[places], -1)

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        return np.unique(_keys(self.signs), return_index=True)

    def _is_unchanged_by(self, negation: Array) -> bool:
        for some in (slice(1), slice(None)):  # Mostly the first row refutes it.
            rows = self.rows_like(self.signs[some] * negation)
            if rows.min() < 0 or (self.kinds[rows] != self.kinds[some]).any():
                return False
        return True

    def _with_columns(self, columns: Array) -> "SignTable":
        signs = self.signs[:, columns]
        rows, questions = _distinct(signs), [self.questions[k] for k in columns]
        return SignTable((signs * signs[:, :1])[rows], questions, self.kinds[rows], self.right)


def _keys(signs: Array) -> Array:
    """Rows that agree up to sign have the same key."""
    packed = np.ascontiguousarray(np.packbits(signs != signs[:, :1], axis=1))
    return packed.view(f"S{packed.shape[1]}").ravel()


def _distinct(signs: Array) -> Array:
    return np.sort(np.unique(_keys(signs), return_index=True)[1])


@dataclass(frozen=True)
class Symmetry:
    table: SignTable
    questions: SignedPermutation
    outputs: Array
    """A permutation of their positions in `table.right`."""

    @cached_property
    def inputs(self) -> SignedPermutation:
        images, signs = self.questions
        moved = (self.table.signs * signs)[:, np.argsort(images)]
        return SignedPermutation(self.table.rows_like(moved), moved[:, 0])


class Group:
    """The graph has a vertex for each column and its negation, each output, each kind of input,
    and each row and its negation. A row is joined to its kind and to the columns where it is +1.

    A large table starts with a few of its rows, which every symmetry takes to one another. That
    graph can only have too many automorphisms, so it grows until they hold for all the rows.
    """

    def __init__(self, table: SignTable) -> None:
        self._table, self._first_output = table, 2 * len(table.questions)
        self._kinds, self._kind_of = np.unique(table.kinds, return_inverse=True)
        self._first_kind = self._first_output + len(table.right)
        for rows in self._invariant_sets():
            self._draw(rows)
            found = self._graph.automorphism_group(color=self._colours.tolist())
            self.generators = list(map(self._symmetry, found))
            if all(map(self._holds, found, self.generators)):
                return

    def question_orbits(self) -> list[tuple[int, int, list[Symmetry]]]:
        """For each orbit, a column in it, its size, and generators of what fixes that column."""
        moves = [each.questions.images for each in self.generators]
        return self._orbits(moves, len(self._table.questions), lambda k: [2 * k, 2 * k + 1])

    def output_orbits(self) -> list[tuple[int, int, list[Symmetry]]]:
        moves = [each.outputs for each in self.generators]
        return self._orbits(moves, len(self._table.right), lambda k: [self._first_output + k])

    def _orbits(
        self, moves: list[Array], points: int, vertices: Callable[[int], list[int]]
    ) -> list[tuple[int, int, list[Symmetry]]]:
        _, firsts, sizes = np.unique(orbits(moves, points), return_index=True, return_counts=True)
        found = []
        for first, size in zip(firsts.tolist(), sizes.tolist(), strict=True):
            colours = self._colours.copy()
            colours[vertices(first)] = colours.max() + 1
            fixing = self._graph.automorphism_group(color=colours.tolist()) if size > 1 else None
            symmetries = self.generators if fixing is None else list(map(self._symmetry, fixing))
            found.append((first, size, symmetries))
        return found

    def _invariant_sets(self) -> Iterator[Array]:
        """No symmetry changes a row's sum of squared inner products with the rows of its kind."""
        inputs, wanted = len(self._kind_of), _FEW_ROWS
        if inputs > wanted:
            sums = np.zeros(inputs)
            for rows in (self._kind_of == kind for kind in range(len(self._kinds))):
                signs = self._table.signs[rows].astype(float)
                sums[rows] = (np.linalg.multi_dot([signs, signs.T, signs]) * signs).sum(axis=1)
            _, classes, sizes = np.unique(sums, return_inverse=True, return_counts=True)
            order = np.argsort(sizes, stable=True)
            totals = sizes[order].cumsum()
            while totals[last := np.searchsorted(totals, min(wanted, inputs))] < inputs:
                yield np.flatnonzero(np.isin(classes, order[: last + 1]))
                wanted = 4 * totals[last]
        yield np.arange(inputs)

    def _draw(self, rows: Array) -> None:
        table, first_row = self._table, self._first_kind + len(self._kinds)
        limits.SYMMETRY_EDGES.check(2 * len(rows) * len(table.questions))
        sizes = [self._first_output, len(table.right), len(self._kinds), 2 * len(rows)]
        self._colours = np.repeat(np.arange(len(sizes)), sizes)
        columns, is_minus = np.arange(0, self._first_output, 2), table.signs[rows] < 0
        kinds = self._first_kind + np.tile(self._kind_of[rows], 2)
        neighbours = np.column_stack([columns + np.vstack([is_minus, ~is_minus]), kinds])
        edges = [(columns, columns + 1), (first_row + np.arange(sizes[-1])[:, None], neighbours)]
        for vertex, right in enumerate(table.right.values(), self._first_output):
            kinds = self._first_kind + np.flatnonzero(np.isin(self._kinds, right))
            edges.append((np.array(vertex), kinds))
        pairs = [np.stack(np.broadcast_arrays(*each), axis=-1).reshape(-1, 2) for each in edges]
        self._graph: Any = semidefinite.library("igraph").Graph(sum(sizes), np.vstack(pairs))

    def _symmetry(self, images: list[int]) -> Symmetry:
        columns, negated = np.divmod(images[: self._first_output : 2], 2)
        outputs = np.array(images[self._first_output : self._first_kind]) - self._first_output
        questions = SignedPermutation(columns, (1 - 2 * negated).astype(np.int8))
        return Symmetry(self._table, questions, outputs)

    def _holds(self, images: list[int], symmetry: Symmetry) -> bool:
        kinds, rows = (
            np.array(images[self._first_kind :]) - self._first_kind,
            symmetry.inputs.images,
        )
        return bool(rows.min() >= 0 and (self._kind_of[rows] == kinds[self._kind_of]).all())


def orbits(permutations: Iterable[Array], points: int) -> Array:
    """A number for each point, the same for those that the permutations join."""
    sparse, labels = semidefinite.sparse_module(), np.arange(points)
    components = semidefinite.library("scipy.sparse.csgraph").connected_components
    # Joining them one permutation at a time keeps the graph small.
    for images in permutations:
        moved = np.flatnonzero(labels != labels[images])
        edges = np.ones(len(moved), bool), (labels[moved], labels[images[moved]])
        labels = components(sparse.coo_array(edges, (points, points)), directed=False)[1][labels]
    return np.unique(labels, return_inverse=True)[1]
