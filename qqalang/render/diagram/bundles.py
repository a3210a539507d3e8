"""Bundles: runs of wires that one line can stand for, with nothing lost."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby
from typing import TypeAlias

from qqalang.support import limits

Marks: TypeAlias = Mapping[int, Hashable]
"""What one column has on each wire. Only an `int` can count on from the wire above."""

_FEWEST_ALIKE = 4
_FEWEST_COUNTING = 9


def find_lines(wires: int, columns: Iterable[Marks]) -> list[range]:
    """The wires that each line stands for.

    Wires that are alike in every column are a bundle. So are those along which some columns count
    up or down by 1, but for the first two and the last, which show how they count.
    """
    # Between each wire and the next: whether a column jumps, and else which ones count, and how.
    jumps: set[int] = set()
    counts: list[list[tuple[int, int]]] = [[] for _ in range(wires - 1)]
    for column, marks in enumerate(columns):
        for wire in {*marks, *(each - 1 for each in marks)} - {-1, wires - 1}:
            upper, lower = marks.get(wire), marks.get(wire + 1)
            if isinstance(upper, int) and isinstance(lower, int) and abs(lower - upper) == 1:
                counts[wire].append((column, lower - upper))
            elif upper != lower:
                jumps.add(wire)
        limits.DIAGRAM_CELLS.check(len(jumps))
    joined: set[int] = set()  # To the wire above.
    for counting, group in groupby(range(wires - 1), lambda k: None if k in jumps else counts[k]):
        first, *others = group
        run = range(first, first + len(others) + 2)
        if counting == [] and len(run) >= _FEWEST_ALIKE:
            joined.update(run[1:])
        elif counting and len(run) >= _FEWEST_COUNTING:
            joined.update(run[3:-1])
    firsts = [wire for wire in range(wires) if wire not in joined]
    return list(map(range, firsts, [*firsts[1:], wires]))


def marks_on(lines: list[range], marks: Marks, form: str = "{}") -> dict[int, str]:
    """The text on each line that has a mark. Where a bundle counts, that is an ellipsis."""
    return {
        line: form.format(marks[wires[0]]) if marks[wires[0]] == marks[wires[-1]] else "…"
        for line, wires in enumerate(lines)
        if wires[0] in marks
    }
