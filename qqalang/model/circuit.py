"""The one form that steps are lowered to, for provers, constructions and exporters to read."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from qqalang.model.oracle import NO_VARIABLE
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers.matrices import State
from qqalang.numbers.scalars import Array


class Round(NamedTuple):
    """A query, and all that follows it until the next."""

    variables: Array
    """What each amplitude asks the oracle."""
    unitaries: list[Unitary]


@dataclass(frozen=True, eq=False)
class Circuit:
    start: State
    opening: list[Unitary]
    """What comes before the first query."""
    rounds: list[Round]
    outputs: tuple[int, ...]

    @property
    def unitaries(self) -> Iterator[Unitary]:
        return chain(self.opening, *(each.unitaries for each in self.rounds))

    @cached_property
    def asked(self) -> set[int]:
        return {k for each in self.rounds for k in each.variables.tolist()} - {NO_VARIABLE}

    def renumbered(self, variables: Sequence[int]) -> "Circuit":
        """It asks k wherever this asks the k-th of `variables`, which ascend."""
        rounds = [
            Round(np.searchsorted([NO_VARIABLE, *variables], asked), unitaries)
            for asked, unitaries in self.rounds
        ]
        return replace(self, rounds=rounds)

    @cached_property
    def errors(self) -> tuple[float, float]:
        """How far a final state computed in floats can be from that of the nearest unitaries.

        The first part is from the matrices' own errors, and the second from rounding. They add up
        step by step, because a unitary keeps the distance between two states.
        """
        own, rounded = self.start.in_floats().error, 0.0
        for exact_or_not, uses in Counter(step.gate for step in self.unitaries).items():
            gate = exact_or_not.in_floats()
            own += uses * gate.error
            rounded += uses * gate.rounded
        return math.expm1(own), math.exp(own) * math.expm1(rounded)


def lowered(steps: Sequence[Step]) -> Circuit:
    """The steps are in order, and agree on their dimension."""
    first, last = steps[0], steps[-1]
    assert isinstance(last, Measure)
    start = first.vector if isinstance(first, Start) else State(np.eye(1, len(last.outputs))[0])
    circuit = Circuit(start, [], [], last.outputs)
    for step in steps:
        if isinstance(step, Query):
            circuit.rounds.append(Round(np.array([k or NO_VARIABLE for k in step.variables]), []))
        elif isinstance(step, Unitary):
            (circuit.rounds[-1].unitaries if circuit.rounds else circuit.opening).append(step)
    return circuit
