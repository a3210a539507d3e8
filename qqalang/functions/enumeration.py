"""Counts and lists the inputs that keep a promise, at a cost that goes with their number.

The promise's decision diagram says how many inputs lie below each node, and so which is the k-th.
A promise with no small diagram is searched instead.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.functions.diagram import Diagram
from qqalang.functions.function import Function
from qqalang.functions.inputs import Listed
from qqalang.functions.search import AT_ONCE, Search
from qqalang.functions.translation import diagram_of
from qqalang.numbers.scalars import Array
from qqalang.support import cache, costs, jobs
from qqalang.support.deadline import Deadline
from qqalang.support.errors import EmptyPromise

# No listing gets this far, so larger counts need not be told apart in one.
_MOST_LISTED = 2**62


class _Listing(NamedTuple):
    inputs: int | float
    seconds: float
    pieces: Iterable[Bits]


class Enumeration:
    """The promised inputs in ascending order, in batches of at most `batch`."""

    def __init__(
        self, deadline: Deadline, function: Function | None, variables: int, batch: int = 4096
    ) -> None:
        self._deadline = deadline
        self._function = function if function and function.promise else None
        self._variables = variables
        self._batch = batch

    def job(self, nanoseconds: float) -> jobs.Job:
        """Listing them all, and spending `nanoseconds` on each."""
        inputs, seconds, _ = self._listing
        task_count = max(costs.as_float(inputs) / min(self._batch, AT_ONCE), 1)
        seconds += costs.as_float(inputs) * 1e-9 * nanoseconds
        return jobs.Job(self.tasks(), task_count, seconds, inputs, self._variables)

    def tasks(self) -> Iterator[Bits]:
        found = False
        for bits in self._listing.pieces:
            for start in range(0, bits.shape[1], self._batch):
                found = True
                yield bits[:, start : start + self._batch]
        if not found:
            raise EmptyPromise()

    def chunk(self, task: Bits) -> Listed:
        return Listed(task)

    @cached_property
    def _listing(self) -> _Listing:
        deadline, function, variables = self._deadline, self._function, self._variables
        search = Search(deadline, function.compiled.promise if function else None, variables)
        if function is None:
            return _Listing(1 << variables, search.most_seconds, search)
        if (kept := diagram_of(deadline, function.kept, search.most_seconds)) is None:
            key = "search", function.kept.form, variables
            count, seconds, inputs = cache.remembered(key, search.estimate, is_large=True)
            return _Listing(count, seconds, search if inputs is None else [inputs])
        ranking = _Ranking(deadline, kept, variables)
        seconds = costs.as_float(ranking.count) * 1e-9 * variables * costs.RANKED_BIT
        # Where most inputs keep the promise, it is quicker to try them all.
        if search.most_seconds < seconds:
            return _Listing(ranking.count, search.most_seconds, search)
        return _Listing(ranking.count, seconds, ranking)


class _Ranking:
    """The inputs on which a diagram of 0s and 1s is 1."""

    def __init__(self, deadline: Deadline, kept: Diagram, variables: int) -> None:
        self._deadline, self._kept = deadline, kept.over(range(1, variables + 1))
        key = "ranking", kept, variables
        self.count, self._after_zero = cache.remembered(key, self._counted, is_large=True)

    def _counted(self) -> tuple[int, list[Array]]:
        # The sum of a node's values over all the ways on from it, in Python's exact integers. With
        # a value of v so far and m levels to go, the ways that end in 1 number v * 2^m + that sum.
        kept, sums, after_zero = self._kept, np.zeros(1, object), []
        for below, level in enumerate(reversed(kept.levels)):
            self._deadline.check()
            zero, one = sums[level.children]
            ways = np.clip([zero, zero + (1 << below)], 0, _MOST_LISTED).astype(np.int64)
            after_zero.append(ways)
            sums = zero + one + (level.gains.astype(object) << below)
        return (kept.offset << len(kept.levels)) + sums[0], after_zero

    def __iter__(self) -> Iterator[Bits]:
        for start in range(0, self.count, AT_ONCE):
            self._deadline.check()
            ranks = np.arange(start, min(start + AT_ONCE, self.count))
            bits = np.empty((len(self._after_zero), len(ranks)), np.int8)
            nodes, values = np.zeros_like(ranks), np.full_like(ranks, self._kept.offset)
            for row, level, ways in zip(
                bits, self._kept.levels, self._after_zero[::-1], strict=True
            ):
                width = len(level.gains)
                passed = ways.take(values * width + nodes)
                row[:] = ones = ranks >= passed
                ranks -= ones * passed
                values += ones * level.gains.take(nodes)
                nodes = level.children.take(ones * width + nodes)
            yield bits


def promised_inputs(
    deadline: Deadline, function: Function | None, variables: int, nanoseconds: float = 0
) -> Iterator[Bits]:
    """The enumeration, for a caller who spends `nanoseconds` on each input and works alone."""
    job = Enumeration(deadline, function, variables).job(nanoseconds)
    job.require_time(deadline)
    for bits in job.tasks:
        yield bits
        deadline.check()
