"""The orthogonal matrices that take the amplitudes after one query to those before the next.

Both lists have the same Gram matrix. So Gram–Schmidt on the same inputs gives orthonormal bases A
and B that correspond, and the matrix is ABᵀ. It is done over the rationals, with the weights as the
inner product, so the square of each entry is rational. If both bases need completing, their product
would mix different roots, and they stay two steps. Then no sum in a run has two different roots.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from qqalang.complexity.proofs.rationals import annihilator, matrix, objects, rational, span
from qqalang.complexity.synthesis.closed_forms.amplitudes import Amplitude, Bundle, Stages
from qqalang.numbers.scalars import Array


class Turn(NamedTuple):
    """An orthogonal matrix on some places."""

    squares: Array
    """Each entry's square, with the entry's sign."""
    places: list[int]


class Layout(NamedTuple):
    """An algorithm whose amplitudes have places, counted from 0. Any other place holds 0."""

    start: list[Fraction]
    """Squares with signs."""
    roles: list[dict[int, int]]
    """For each stage, the role of the amplitude in each place."""
    turns: list[list[Turn]]
    """After each query."""

    @property
    def dimension(self) -> int:
        turned = [turn.places for stage in self.turns for turn in stage]
        return max(max(places) for places in [*self.roles, *turned]) + 1


def joined(stages: Stages, signs: Array) -> Layout:
    """After a query, each bundle is gathered onto its rungs. Then all amplitudes are mixed, and
    then each bundle of the next stage is spread over its variables.
    """
    state = _State(stages[0])
    layout = Layout([each.weight * each.values[0] for each in stages[0]], [state.roles()], [])
    for stage in stages[1:]:
        state.ask(signs)
        turns, bundles = [], _bundles(stage)
        for bundle in _bundles(state.placed.values()):
            turns += state.replace(state.places_of(bundle), bundle.after)
        wanted = [each for each in stage if not each.bundle]
        wanted += (each._replace(bundle=bundle) for bundle in bundles for each in bundle.before)
        turns += state.replace(sorted(state.placed), wanted)
        for bundle in bundles:
            turns += state.replace(
                state.places_of(bundle), [k for k in stage if k.bundle is bundle]
            )
        layout.turns.append([block for turn in turns for block in _blocks(turn)])
        layout.roles.append(state.roles())
    return layout


def _bundles(amplitudes: Iterable[Amplitude]) -> list[Bundle]:
    return list(dict.fromkeys(each.bundle for each in amplitudes if each.bundle))


class _State:
    """The amplitude in each place that is not 0."""

    def __init__(self, amplitudes: list[Amplitude]) -> None:
        self.placed = dict(enumerate(amplitudes))

    def roles(self) -> dict[int, int]:
        return {place: each.role for place, each in self.placed.items()}

    def places_of(self, bundle: Bundle) -> list[int]:
        return sorted(place for place, each in self.placed.items() if each.bundle is bundle)

    def ask(self, signs: Array) -> None:
        for place, each in self.placed.items():
            self.placed[place] = each._replace(values=each.values * signs[each.role])

    def replace(self, places: list[int], wanted: list[Amplitude]) -> list[Turn]:
        """Turns the amplitudes in these places into those wanted, which have the same Gram matrix.

        They fall into groups that span independent spaces, and each group has its own matrices.
        Groups that shrink go first, and leave places for the others.
        """
        both, turns = [*(self.placed[k] for k in places), *wanted], []
        # A column for each amplitude, old and then new, and a row for each independent input.
        vectors = objects(span(matrix(np.array([each.values for each in both]).T)))
        groups = [
            ([k for k in group if k < len(places)], [k for k in group if k >= len(places)])
            for group in _connected(vectors != 0)
        ]
        for old, new in sorted(groups, key=lambda group: len(group[1]) - len(group[0])):
            on = [places[k] for k in old]
            if len(old) == len(new) == 1:  # Its sign is ours to choose.
                role, _, _, bundle = both[new[0]]
                self.placed[on[0]] = both[old[0]]._replace(role=role, bundle=bundle)
                continue
            free = (place for place in count() if place not in self.placed)
            on += islice(free, max(len(new) - len(old), 0))
            for place in on[len(new) :]:
                del self.placed[place]
            self.placed.update(zip(on, (both[k] for k in new), strict=False))
            own = vectors[(vectors[:, old] != 0).any(axis=1)]
            a, b = (_Basis([both[k].weight for k in side], own[:, side]) for side in (old, new))
            turns += [Turn(each, on[: len(each)]) for each in _matrices(a, b, len(own))]
        return turns


class _Basis:
    """Orthogonal rows under the weights, the first of which span the `vectors`."""

    def __init__(self, weights: list[Fraction], vectors: Array) -> None:
        self.weights = np.array([*map(rational, weights)])
        others = objects(annihilator(matrix(vectors * self.weights)))
        self.rows = np.array([*vectors, *sorted(others, key=np.count_nonzero)])
        norms = []
        for k, row in enumerate(self.rows):
            norms.append((weighted := row * self.weights) @ row)
            self.rows[k + 1 :] -= np.outer(self.rows[k + 1 :] @ weighted / norms[-1], row)
        self.norms = np.array(norms)

    def squares(self) -> Array:
        """Of the orthogonal matrix that takes the amplitudes to coordinates in this basis."""
        return _squares(self.rows.T, np.outer(self.weights, 1 / self.norms))


def _matrices(a: _Basis, b: _Basis, rank: int) -> list[Array]:
    """ABᵀ, or its two factors if both bases were completed. The first `rank` rows correspond."""
    if rank < min(len(a.rows), len(b.rows)):
        return [a.squares(), b.squares().T]
    shared = (a.rows[:rank].T / a.norms[:rank]) @ b.rows[:rank]
    squares = _squares(shared, np.outer(a.weights, b.weights))
    if len(a.rows) > rank:
        return [np.hstack([squares, a.squares()[:, rank:]])]
    return [np.vstack([squares, b.squares().T[rank:]])]


def _squares(factors: Array, radicands: Array) -> Array:
    """Of the entries factor·√radicand, with their signs."""

    def fraction(value: Any) -> Fraction:
        return Fraction(int(value.p), int(value.q))

    return np.asarray(np.frompyfunc(fraction, 1, 1)(factors * abs(factors) * radicands))


def _blocks(turn: Turn) -> Iterator[Turn]:
    """As small as they come, since checking a matrix takes the cube of its side."""
    for group in _connected((turn.squares != 0) | np.eye(len(turn.places), dtype=bool)):
        group.sort(key=turn.places.__getitem__)
        if (block := turn.squares[np.ix_(group, group)]).tolist() != [[1]]:
            yield Turn(block, [turn.places[k] for k in group])


def _connected(rows: Array) -> list[list[int]]:
    """The groups of columns that are linked by sharing a row."""
    labels = np.arange(rows.shape[1])
    for row in rows:
        labels[np.isin(labels, labels[row])] = labels[row].min()
    return [np.flatnonzero(labels == each).tolist() for each in np.unique(labels)]
