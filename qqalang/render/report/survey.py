"""How surely an algorithm is right on each input, or on a sample where there are too many."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.functions.enumeration import Enumeration
from qqalang.functions.function import format_input, parse_input
from qqalang.functions.relation import scope_of
from qqalang.model.algorithm import Algorithm
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.scalars import Array
from qqalang.render.plot import ROOM, Dot, Plot, number_ticks, spread
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded
from qqalang.support.wording import compact_input, counted, large, shortened
from qqalang.verification.branches.chances import Chances, chance_of_right_output
from qqalang.verification.verifier import Verdict

_MOST_BITS = 2**22
_SECONDS = 0.5
_MOST_SAMPLED = 256
_MOST_PLACES = 65
_MOST_DOTS_IN_A_PLACE = 6
_INPUT_WIDTH = 40


@dataclass(frozen=True)
class Survey:
    algorithm: Algorithm
    bits: Bits
    """Promised inputs, in ascending order."""
    successes: Array
    is_whole: bool
    worst: int | None
    """The column of the verdict's worst input."""

    def inputs(self) -> Iterator[str]:
        """In an order that is spread over them however soon it is cut short."""
        for column in np.random.default_rng(0).permutation(self.bits.shape[1]).tolist():
            yield format_input(self.bits, column)

    @cached_property
    def plot(self) -> Plot:
        """By input if there are few, or if weights would not tell them apart. Else by weight."""
        count, weights = self.bits.shape[1], self.bits.sum(axis=0)
        up = f"probability of the {'right' if self.algorithm.computes else 'likeliest'} output"
        if count > _MOST_PLACES and weights.min() < weights.max():
            found = np.unique(weights).tolist()
            columns = [
                column
                for weight in spread(found, _MOST_PLACES)
                for column in self._of_each_success(np.flatnonzero(weights == weight))
            ]
            ticks = number_ticks(found[0], found[-1])
            return Plot(self._dots(columns, weights), "number of 1s in the input", up, ticks)
        dots = self._dots(spread(range(count), _MOST_PLACES), np.arange(count))
        if (room := ROOM // (len(self.bits) + 1)) < 2:
            return Plot(dots, "input, in ascending order", up, {0: "first", count - 1: "last"})
        stride = 1 << ((count - 1) // room).bit_length()
        ticks = {k: format_input(self.bits, k) for k in range(0, count, stride)}
        return Plot(dots, "input", up, ticks)

    def describe(self) -> str:
        goal, count, dots = self.algorithm.computes, len(self.successes), len(self.plot.dots)
        noun = "promised input" if goal and goal.promise else "input"
        if self.is_whole:
            which = f"all {counted(count, noun)}" if count > 1 else f"its one {noun}"
        else:
            which = f"a sample of {counted(count, noun)}, so others may lie above or below these"
        chosen = f" The dots are {large(dots)} of them, chosen to show their range."
        return f"Simulated in floating point on {which}." + chosen * (dots < count)

    def _of_each_success(self, columns: Array) -> list[int]:
        _, firsts = np.unique(self.successes[columns].round(9), return_index=True)
        return spread(columns[firsts].tolist(), _MOST_DOTS_IN_A_PLACE)

    def _dots(self, columns: Sequence[int], places: Array) -> list[Dot]:
        """With the best and the worst, which takes the place of any dot that it would cover."""
        dots = {}
        lowest = int(self.successes.argmin()) if self.worst is None else self.worst
        for column in [*columns, int(self.successes.argmax()), lowest]:
            bits, chance = format_input(self.bits, column), float(self.successes[column])
            title = f"{shortened(compact_input(bits), _INPUT_WIDTH)}: {format_number(chance)}"
            dot = Dot(int(places[column]), chance, title, "worst" * (column == self.worst), bits)
            dots[dot.place, round(chance, 9)] = dot
        return list(dots.values())


def survey(deadline: Deadline, algorithm: Algorithm, verdict: Verdict | None) -> Survey:
    goal, variables = algorithm.computes, algorithm.variables
    chances = Chances(False, deadline)
    nanoseconds = chances.nanoseconds(algorithm)
    job = Enumeration(deadline, scope_of(goal) if goal else None, variables).job(nanoseconds)
    worst = None if verdict is None else parse_input(verdict.worst_input, variables)
    if is_whole := job.inputs <= _MOST_BITS // max(variables, 1) and job.seconds <= _SECONDS:
        bits = np.hstack(list(job.tasks))
    else:
        most = min(_MOST_SAMPLED, _MOST_BITS // variables, int(_SECONDS * 1e9 / nanoseconds))
        bits = _sample(algorithm, worst, max(most, 2))
    successes = chance_of_right_output(algorithm, goal, bits, chances.of(algorithm, bits))
    is_marked = verdict is not None and not verdict.exact
    column = int((bits == worst).all(axis=0).argmax()) if is_marked else None
    return Survey(algorithm, bits, successes, is_whole, column)


def _sample(algorithm: Algorithm, worst: Bits | None, most: int) -> Bits:
    """The worst input and the first of many weights, then shuffles of those: all if promised."""
    variables, goal = algorithm.variables, algorithm.computes

    def promised(bits: Bits) -> Bits:
        return bits[:, goal.promised(bits)] if goal else bits

    weights = np.array(spread(range(variables + 1), _MOST_BITS // variables + 1))
    firsts = promised((np.arange(variables)[::-1, None] < weights).astype(np.int8))
    firsts = firsts[:, spread(range(firsts.shape[1]), min(most, _MOST_PLACES))]
    seeds = firsts if worst is None else np.hstack([firsts, worst])
    if not seeds.size:
        raise LimitExceeded("there are too many inputs to list, and none was found in the promise")
    shuffles = np.random.default_rng(0).permuted(np.tile(seeds, most // seeds.shape[1]), axis=0)
    return np.unique(np.hstack([seeds, promised(shuffles)]), axis=1)
