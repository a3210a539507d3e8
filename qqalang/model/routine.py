"""A unitary that depends on the input, held as the steps that make it.

Every operation here gives steps again, so the input is reached through counted queries alone.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import prod
from typing import ClassVar, TypeAlias

import numpy as np

from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Query, Unitary, require_targets
from qqalang.numbers import gates, matrices
from qqalang.numbers.matrices import Gate, rounding
from qqalang.numbers.scalars import require_integer, require_list
from qqalang.support import cache, limits
from qqalang.support.errors import DimensionMismatch
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large

Move: TypeAlias = Unitary | Query

# Copies of a small gate are joined into steps of up to this many amplitudes.
_WIDEST_JOINED = 64


@dataclass(frozen=True, eq=False, repr=False)
class Routine:
    """Steps in the order in which they act. Each query has an entry for every amplitude."""

    dimension: int
    steps: tuple[Move, ...] = ()
    # These check matrices under the current settings, so `qqalang.api` fills them in.
    __matmul__: ClassVar[Callable[["Routine", object], "Routine"]]
    __rmatmul__: ClassVar[Callable[["Routine", object], "Routine"]]
    __mul__: ClassVar[Callable[["Routine", complex], "Routine"]]
    __rmul__: ClassVar[Callable[["Routine", complex], "Routine"]]
    __neg__: ClassVar[Callable[["Routine"], "Routine"]]
    __pow__: ClassVar[Callable[["Routine", int], "Routine"]]

    @staticmethod
    def of_gate(gate: Gate) -> "Routine":
        return Routine(len(gate), (Unitary(gate),))

    @staticmethod
    def of_algorithm(settings: Settings, algorithm: Algorithm) -> "Routine":
        """All but its measurement. It takes the first basis state to the final state."""
        start, size = algorithm.circuit.start, algorithm.dimension
        if start.error <= rounding(size) and np.array_equal(start.entries, np.eye(1, size)[0]):
            return Routine(size, algorithm.body)
        prepare = Unitary(gates.prepare(settings, start), label="start")
        return Routine(size, (prepare, *algorithm.body))

    def __repr__(self) -> str:
        return f"<Routine: {self.describe_size()}>"

    @cached_property
    def queries(self) -> int:
        return sum(isinstance(step, Query) for step in self.steps)

    @cached_property
    def digest(self) -> bytes:
        content = {step: cache.digest(step.content) for step in set(self.steps)}
        return cache.digest(self.dimension, [content[step] for step in self.steps])

    @cached_property
    def entries(self) -> int:
        """How many amplitudes its distinct steps name: the work of copying it."""
        return sum(
            self.dimension if isinstance(step, Query) else len(step.gate)
            for step in set(self.steps)
        )

    def describe_size(self) -> str:
        queries = counted(self.queries, "query", "queries")
        return f"{queries}, {counted(self.dimension, 'amplitude')}"

    def on(self, targets: Sequence[int], dimension: int) -> "Routine":
        """Acting on these amplitudes, in this order, of a state that has `dimension`."""
        targets = tuple(map(require_integer, require_list(targets, "amplitudes")))
        dimension = require_integer(dimension)
        if len(targets) != self.dimension:
            raise DimensionMismatch(
                f"this routine acts on {counted(self.dimension, 'amplitude')}",
                evidence=f"this names {len(targets)}",
            )
        require_targets(targets, self.dimension)
        if max(targets) > dimension:
            raise DimensionMismatch(
                f"the state has {counted(dimension, 'amplitude')}",
                evidence=f"this acts on amplitude {large(max(targets))}",
            )
        if dimension == self.dimension and list(targets) == sorted(targets):
            return self
        return self._copied([targets], dimension)

    def then(self, other: "Routine") -> "Routine":
        if other.dimension != self.dimension:
            raise DimensionMismatch(
                "`@` needs both sides to act on the same amplitudes",
                evidence=f"these act on {self.dimension} and {other.dimension}",
                help="to leave some amplitudes alone, write `diag(U, identity(m))`",
            )
        steps = len(self.steps) + len(other.steps)
        _require_room(self.dimension, steps, self.queries + other.queries)
        return Routine(self.dimension, self.steps + other.steps)

    def power(self, times: int) -> "Routine":
        if times < 0:
            return self.adjoint().power(-times)
        _require_room(self.dimension, len(self.steps) * times, self.queries * times)
        return Routine(self.dimension, self.steps and self.steps * times)

    def adjoint(self) -> "Routine":
        return Routine(self.dimension, _changed(self.steps[::-1], lambda step: [_undoing(step)]))

    def scaled(self, phase: Gate) -> "Routine":
        """By the entry of a 1×1 gate. That matters once it is a block beside others."""
        return self.then(kron([Routine(self.dimension), Routine.of_gate(phase)]))

    def _copied(self, places: Sequence[Sequence[int]], dimension: int) -> "Routine":
        """A copy on each list of amplitudes. The copies share their queries."""
        unitaries = (step for step in self.steps if isinstance(step, Unitary))
        steps = sum(-(-len(places) // _copies_in_a_step(step)) for step in unitaries)
        _require_room(dimension, steps + self.queries, self.queries, self.entries * len(places))

        def copy(step: Move) -> Iterable[Move]:
            if isinstance(step, Unitary):
                return _copies(step, places)
            asked: list[int | None] = [None] * dimension
            for place in places:
                for amplitude, variable in zip(place, step.variables, strict=True):
                    asked[amplitude - 1] = variable
            return [Query(asked)]

        return Routine(dimension, _changed(self.steps, copy))


def block_diagonal(blocks: Sequence[Routine]) -> Routine:
    """Side by side. They make their queries together, and one that has finished waits."""
    dimension, rounds = sum(each.dimension for each in blocks), max(each.queries for each in blocks)
    unitaries = sum(len(each.steps) - each.queries for each in blocks)
    _require_room(dimension, unitaries + rounds, rounds, sum(each.entries for each in blocks))
    stages: list[list[Move]] = [[] for _ in range(rounds + 1)]
    queries: list[list[int | None]] = [[None] * dimension for _ in range(rounds)]
    offset = 0
    for block in blocks:
        made, place = 0, range(offset + 1, offset + block.dimension + 1)
        moved = {
            step: [*_copies(step, [place])]
            for step in set(block.steps)
            if isinstance(step, Unitary)
        }
        for step in block.steps:
            if isinstance(step, Query):
                queries[made][offset : offset + block.dimension] = step.variables
                made += 1
            else:
                stages[made] += moved[step]
        offset += block.dimension
    later = ([Query(asked), *stage] for asked, stage in zip(queries, stages[1:], strict=True))
    return Routine(dimension, tuple(chain(stages[0], *later)))


def kron(factors: Sequence[Routine]) -> Routine:
    """Each factor acts in turn on its own register, so their queries add up."""
    dimension = prod(each.dimension for each in factors)
    limits.DIMENSION.check(dimension)
    result, before = Routine(dimension), 1
    for factor in factors:
        grid = np.arange(1, dimension + 1).reshape(before, factor.dimension, -1)
        places = grid.transpose(0, 2, 1).reshape(-1, factor.dimension).tolist()
        result = result.then(factor._copied(places, dimension))
        before *= factor.dimension
    return result


def _require_room(dimension: int, steps: int, queries: int, entries: int = 0) -> None:
    limits.DIMENSION.check(dimension)
    limits.ALGORITHM_STEPS.check(steps, "make fewer queries, or try a smaller case")
    limits.QUERY_ENTRIES.check(max(queries * dimension, entries))


def _changed(steps: Sequence[Move], change: Callable[[Move], Iterable[Move]]) -> tuple[Move, ...]:
    """A step that repeats is changed once."""
    changes = {step: list(change(step)) for step in set(steps)}
    return tuple(chain.from_iterable(map(changes.__getitem__, steps)))


def _undoing(step: Move) -> Move:
    if isinstance(step, Query):
        return step
    label = step.label and (step.label[:-1] if step.label.endswith("†") else f"{step.label}†")
    return Unitary(step.gate.adjoint(), step.on, label)


def _copies_in_a_step(step: Unitary) -> int:
    return max(_WIDEST_JOINED // len(step.gate), 1)


def _copies(step: Unitary, places: Sequence[Sequence[int]]) -> Iterator[Unitary]:
    """The step within each of several lists of amplitudes, which do not overlap."""
    joined, most, amplitudes = {1: step.gate}, _copies_in_a_step(step), step.amplitudes
    for first in range(0, len(places), most):
        group = places[first : first + most]
        if len(group) not in joined:
            entries = matrices.block_diagonal([step.gate] * len(group)).entries
            joined[len(group)] = Gate(entries, step.gate.error)
        targets = [place[k - 1] for place in group for k in amplitudes]
        label = step.label and (f"I{len(group)}⊗{step.label}" if len(group) > 1 else step.label)
        yield Unitary(joined[len(group)], targets, label)
