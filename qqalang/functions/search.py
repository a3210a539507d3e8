"""Lists the inputs of a promise with no small decision diagram, such as `x[1..20] == x[21..40]`.

Prefixes are extended a few bits at a time, and one is dropped as soon as bounds on the promise show
that no input begins with it.
"""

from collections.abc import Iterator

import numpy as np

from qqalang.functions.compiled import Bits, CompiledTerm
from qqalang.functions.inputs import counting
from qqalang.support import costs
from qqalang.support.deadline import Deadline

AT_ONCE = 4096
_SAMPLE = 1024
# With this much work behind it, an estimate need not go on.
_HOPELESS_SECONDS = 1e100


class Search:
    """Yields the inputs in ascending order, in pieces."""

    def __init__(self, deadline: Deadline, promise: CompiledTerm | None, variables: int) -> None:
        self._deadline, self._promise, self._variables = deadline, promise, variables
        nanoseconds = variables * costs.LISTED_BIT
        if promise is not None:
            nanoseconds += 2 * promise.nanoseconds + len(promise) * costs.ARRAY_OPERATION / AT_ONCE
        self._seconds_each = 1e-9 * nanoseconds
        self.most_seconds = costs.as_float(1 << variables) * self._seconds_each

    def estimate(self) -> tuple[float, float, Bits | None]:
        """The number of inputs, the time to list them, and the inputs themselves if they are few.

        Each prefix that it follows stands for `weight` of them (Knuth's estimate of a search tree).
        """
        prefixes, weight, seconds = np.zeros((0, 1), dtype=np.int8), 1.0, 0.0
        while True:
            prefixes, tried = self._extended(prefixes)
            seconds += weight * tried * self._seconds_each
            if seconds > _HOPELESS_SECONDS:
                self._deadline.require(seconds, "there are too many inputs to count")
            length, count = prefixes.shape
            if length == self._variables or not count:
                return (
                    (count, seconds, prefixes) if weight == 1 else (weight * count, seconds, None)
                )
            self._deadline.require_pace(
                length / self._variables, "this promise has too many variables to list its inputs"
            )
            if count > _SAMPLE:
                chosen = np.random.default_rng(length).choice(count, _SAMPLE, replace=False)
                prefixes, weight = prefixes[:, chosen], weight * count / _SAMPLE

    def __iter__(self) -> Iterator[Bits]:
        waiting = [np.zeros((0, 1), dtype=np.int8)]
        while waiting:
            prefixes = self._extended(waiting.pop())[0]
            if len(prefixes) == self._variables:
                yield prefixes
                continue
            # The last extension is best made in one long stride, so few prefixes go into it.
            stride = max(AT_ONCE >> (self._variables - len(prefixes)), 1)
            stride = stride if self._promise is None else max(stride, _SAMPLE)
            starts = range(0, prefixes.shape[1], stride)
            waiting += [prefixes[:, start : start + stride] for start in reversed(starts)]

    def _extended(self, prefixes: Bits) -> tuple[Bits, int]:
        """The longer prefixes that may still keep the promise, and how many were tried."""
        self._deadline.check()
        room = (AT_ONCE // prefixes.shape[1]).bit_length() - 1
        longer = endings = counting(min(max(room, 1), self._variables - len(prefixes)))
        if len(prefixes):
            repeated = np.repeat(prefixes, endings.shape[1], axis=1)
            longer = np.vstack([repeated, np.tile(endings, prefixes.shape[1])])
        tried = longer.shape[1]
        if self._promise is not None:
            possible = np.broadcast_to(self._promise.bounds(longer).high != 0, tried)
            longer = longer.compress(possible, axis=1)
        return longer, tried
