"""Runs algorithms side by side, in equal superposition, and the pieces that finish them."""

import copy
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

from qqalang.functions import operators
from qqalang.functions.function import Function, combine
from qqalang.methods.transformations import as_bit, flip_sign
from qqalang.model.algorithm import Algorithm
from qqalang.model.origins import Property
from qqalang.model.routine import Routine, block_diagonal
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers import gates, scalars
from qqalang.numbers.matrices import State, rounding
from qqalang.numbers.scalars import Number
from qqalang.support import cache, limits
from qqalang.support.settings import Settings
from qqalang.verification.properties import sign_property
from qqalang.verification.verifier import function_of

_PARTS_KEPT = 128
_LARGEST_START_KEPT = 64


class SideBySide:
    """Each part gets its own block of amplitudes and its own block of variables, in order.

    Blocks of amplitudes are padded to one size. The parts make their queries together, and a part
    that has finished waits for the others.
    """

    def __init__(
        self, settings: Settings, parts: Sequence[Algorithm], least_block: int = 1
    ) -> None:
        self.settings, self.parts = settings, parts
        self.block = max(least_block, *(part.dimension for part in parts))
        self._variables_before = [0, *accumulate(part.variables for part in parts)]

    def amplitude(self, part: int, amplitude: int) -> int:
        """Where an amplitude of the part with this index lies in the whole."""
        return part * self.block + amplitude

    def accepting(self) -> list[int]:
        return [self.amplitude(k, part.accepting[0]) for k, part in enumerate(self.parts)]

    def signs(self) -> tuple[Property | None, ...]:
        return tuple(sign_property(self.settings, part) for part in self.parts)

    def with_positive_signs(self) -> "SideBySide":
        """Each part with Property 2− is given 2+ instead (Lemma 1)."""
        signs = zip(self.parts, self.signs(), strict=True)
        flipped = copy.copy(self)  # Every part keeps its amplitudes and its variables.
        flipped.parts = [part if sign == "2+" else _flipped(part) for part, sign in signs]
        return flipped

    def functions(self) -> list[Function]:
        """Each Boolean part's function, of its own block of variables."""
        return [
            _moved(function_of(self.settings, part), before)
            for part, before in zip(self.parts, self._variables_before, strict=False)
        ]

    def steps(self, dimension: int) -> list[Step]:
        """Everything up to the point where each part would be measured."""
        limits.DIMENSION.check(dimension)
        limits.QUERY_ENTRIES.check(max(part.queries for part in self.parts) * dimension)
        blocks = []
        for part, before in zip(self.parts, self._variables_before, strict=False):
            blocks += [_asking_after(part, before), Routine(self.block - part.dimension)]
        together = block_diagonal([*blocks, Routine(dimension - self.block * len(self.parts))])
        return [self._start(dimension), *together.steps]

    def _start(self, dimension: int) -> Start:
        settings, starts = self.settings, [part.circuit.start for part in self.parts]

        def make() -> Start:
            weight = scalars.sqrt(settings, Fraction(1, len(starts)))
            places = [self.amplitude(index, 0) for index in range(len(starts))]
            return superposition(settings, dimension, places, [weight] * len(starts), starts)

        if dimension > _LARGEST_START_KEPT:
            return make()
        key = "start", settings.exact, dimension, self.block, *(each.digest for each in starts)
        return cache.remembered(key, make)


def superposition(
    settings: Settings,
    dimension: int,
    offsets: Sequence[int],
    weights: Sequence[Number],
    states: Sequence[State],
) -> Start:
    """Each state in a block of its own, times its weight. The squares of those add up to 1."""
    vector = np.zeros(dimension, dtype=object if settings.exact else complex)
    for offset, weight, state in zip(
        offsets, scalars.array(settings, weights), states, strict=True
    ):
        vector[offset : offset + len(state)] = scalars.held(settings, state.entries) * weight
    error = 0.0 if settings.exact else max(state.error for state in states) + rounding(1)
    return Start(State(scalars.array(settings, vector), error))


# A family of composites puts the same few parts in the same few places.
_flipped = lru_cache(_PARTS_KEPT)(flip_sign)


@lru_cache(_PARTS_KEPT)
def _moved(function: Function, before: int) -> Function:
    return as_bit(function.renamed(range(before + 1, before + function.variables + 1)))


@lru_cache(_PARTS_KEPT)
def _asking_after(part: Algorithm, before: int) -> Routine:
    """Its steps, on the variables that follow the first `before`."""
    steps = (
        Query(k and k + before for k in step.variables) if isinstance(step, Query) else step
        for step in part.body
    )
    return Routine(part.dimension, tuple(steps))


def interfered_chances(parts: int) -> list[Fraction]:
    """Adding up r accepting amplitudes accepts j true parts with probability (j/r)²."""
    return [Fraction(true**2, parts**2) for true in range(parts + 1)]


def swap(settings: Settings, destinations: dict[int, int]) -> Unitary:
    """The permutation of Lemma 2. Empty amplitudes in the way take the places left free."""
    in_the_way = sorted(set(destinations.values()) - destinations.keys())
    left_free = sorted(destinations.keys() - set(destinations.values()))
    moves = destinations | dict(zip(in_the_way, left_free, strict=True))
    moved = sorted(source for source, destination in moves.items() if source != destination)
    position = {amplitude: k for k, amplitude in enumerate(moved, 1)}
    return Unitary(
        gates.permutation(settings, [position[moves[each]] for each in moved]), moved, "SWAP"
    )


def accept(amplitudes: Sequence[int], dimension: int) -> Measure:
    accepting = set(amplitudes)
    return Measure(k in accepting for k in range(1, dimension + 1))


def at_least(count: int, functions: Sequence[Function]) -> Function:
    total = combine(operators.ADD, *functions)
    return combine(operators.COMPARISONS[">="], total, Function.constant(count))
