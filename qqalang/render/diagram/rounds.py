"""Rounds: steps that repeat at once, so that the first round can stand for all.

The search is greedy. At each step it takes the repetition from there that saves the most steps, and
then looks for rounds within its round.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import takewhile
from operator import eq
from typing import NamedTuple

from qqalang.model.steps import Query, Unitary
from qqalang.support import limits

_LONGEST_ROUND = 2_000
_FEWEST_SAVED = 2


class Repeat(NamedTuple):
    """The steps from `start` up to `stop` are done so many `times`."""

    start: int
    stop: int
    times: int

    @property
    def saved(self) -> int:
        return (self.stop - self.start) * (self.times - 1)


class Rounds(NamedTuple):
    """Steps are given by their index."""

    shown: list[int]
    repeats: list[Repeat]  # Each comes after those within it.
    shown_as: list[int]  # For every step, the one that stands for it.


def find_rounds(steps: Sequence[Unitary | Query]) -> Rounds:
    # With a letter for each different step, the search is one in a string.
    letters: dict[Hashable, str] = {}
    letter = {step: letters.setdefault(_content(step), chr(len(letters))) for step in set(steps)}
    rounds = Rounds([], [], list(range(len(steps))))
    for found in _search("".join(letter[step] for step in steps), 0):
        if isinstance(found, Repeat):
            start, stop, times = found
            rounds.shown_as[start : stop + found.saved] = rounds.shown_as[start:stop] * times
            rounds.repeats.append(found)
        else:
            rounds.shown.append(found)
            limits.DIAGRAM_CELLS.check(len(rounds.shown))
    return rounds


def _content(step: Unitary | Query) -> Hashable:
    if isinstance(step, Query):
        return step.variables
    return step.label, step.gate.digest, step.amplitudes


def _search(word: str, place: int) -> Iterator[int | Repeat]:
    """The steps to show from `place` on, and after each round its repetition."""
    while place < len(word):
        repeat = max(_repeats_at(word, place), key=lambda each: each.saved, default=None)
        if not repeat or repeat.saved < _FEWEST_SAVED:
            yield place
            place += 1
        elif repeat.start > place:
            # A longer round may begin where this one does, so the search starts anew there.
            yield from _search(word[: repeat.start], place)
            place = repeat.start
        else:
            yield from _search(word[: repeat.stop], place)
            yield repeat
            place = repeat.stop + repeat.saved


def _repeats_at(word: str, start: int) -> Iterator[Repeat]:
    """What is left over goes first, as algorithms prepare and then iterate: A(BA)² for ABABA."""
    stop, furthest = start, start + min(_LONGEST_ROUND, (len(word) - start) // 2)
    while (stop := word.find(word[start], stop + 1, furthest + 1)) > 0:
        if word.startswith(word[start:stop], stop):
            matching = sum(takewhile(bool, map(eq, word[start:], word[stop:])))
            again, left_over = divmod(matching, stop - start)
            yield Repeat(start + left_over, stop + left_over, again + 1)
            # A longer round that ends before here is several of this one (Fine and Wilf).
            stop = start + matching
