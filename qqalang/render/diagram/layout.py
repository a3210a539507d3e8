"""What a diagram shows, and in which column."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Branch, Return, Run, format_outcome
from qqalang.model.steps import Measure, Query, Unitary
from qqalang.numbers.closed_forms import AGREEMENT, format_number
from qqalang.numbers.matrices import Gate
from qqalang.render.diagram.branches import DistinctBranch, distinct_branches
from qqalang.render.diagram.bundles import Marks, find_lines, marks_on
from qqalang.render.diagram.labels import Labels, one_line, step_labels
from qqalang.render.diagram.notation import (
    Arrow,
    Box,
    Boxes,
    Brace,
    Circles,
    Column,
    Fork,
    Layout,
    Panel,
    Squares,
    Target,
)
from qqalang.render.diagram.rounds import Rounds
from qqalang.support import limits

_LONGEST_CALL = 80  # Calls often differ only in their last arguments.


class _MovedTo(NamedTuple):
    wire: int


def lay_out(algorithm: Algorithm) -> Layout:
    root, *others = distinct_branches(algorithm)
    drawn = [branch for branch in others if not branch.is_trivial]
    headings = {root: ""} | {branch: f"branch {k}" for k, branch in enumerate(drawn, 1)}
    labels, panels, entries, cells = step_labels(list(headings)), [], 0, 0
    for branch in headings:
        # The names and the start values are two more columns.
        entries += len(_amplitudes(branch)) * (len(branch.rounds.shown) + 2)
        limits.DIAGRAM_ENTRIES.check(entries)
        panels.append(panel := _panel(branch, headings, labels))
        cells += panel.lines * (len(panel.columns) + 2)
        limits.DIAGRAM_CELLS.check(cells)
    return Layout(f"{one_line(algorithm.name)}: {algorithm.describe_size()}", panels)


def _panel(branch: DistinctBranch, headings: dict[DistinctBranch, str], labels: Labels) -> Panel:
    """Each amplitude that is shown has a wire, and each wire or bundle of wires has a line."""
    block, amplitudes = branch.block, _amplitudes(branch)
    wire_of = {amplitude: wire for wire, amplitude in enumerate(amplitudes)}
    start, end = _start(branch, amplitudes), _end(branch, wire_of)
    marks = {k: _marks(block.body[k], wire_of) for k in branch.rounds.shown}
    # A bundle is named by its ends, so it must skip no amplitude.
    skipped = {wire: str(amplitude - wire) for amplitude, wire in wire_of.items()}
    lines = find_lines(len(amplitudes), [skipped, dict(enumerate(start)), *marks.values(), end])
    line_of = {wire: line for line, wires in enumerate(lines) for wire in wires}

    parts = (
        Circles(labels[branch, k], marks_on(lines, marks[k], "x{}"), k)
        if isinstance(block.body[k], Query)
        else _box(labels[branch, k], k, marks[k], lines, line_of)
        for k in marks
    )
    columns, braces = _columns(parts, branch.rounds, len(lines))
    if isinstance(block.end, Measure):
        columns.append(Squares(list(marks_on(lines, end).values())))
    else:
        on_line = {amplitude: line_of[wire] for amplitude, wire in wire_of.items()}
        columns.append(_fork(branch, on_line, len(lines), headings))
    extra = len(branch.then) if isinstance(block.end, Run) else isinstance(block.end, Return)
    return Panel(
        headings[branch],
        len(lines) + extra,
        [_name(branch, amplitudes[wires.start : wires.stop]) for wires in lines],
        {line for line, wires in enumerate(lines) if len(wires) > 1},
        [start[wires[0]] for wires in lines],
        columns,
        braces,
        block,
        branch.rounds.shown_as,
    )


def _amplitudes(branch: DistinctBranch) -> list[int]:
    """A branch that takes the state over shows only where that can be, and what it acts on."""
    block = branch.block
    if isinstance(block.steps[0], Run | Return):
        return []
    if block.start or not branch.parents:
        return list(range(1, block.dimension + 1))
    touched = (step.amplitudes for step in block.body if isinstance(step, Unitary))
    return sorted(branch.entering.union(*touched))


def _start(branch: DistinctBranch, amplitudes: list[int]) -> list[str]:
    """A value that comes from an earlier branch is blank, unless it is all of the state."""
    if branch.block.start:
        return list(map(format_number, branch.block.start.state.tolist()))
    entering = branch.entering or {1}
    value = "1" if len(entering) == 1 else ""
    return [value if each in entering else "0" for each in amplitudes]


def _name(branch: DistinctBranch, amplitudes: list[int]) -> str:
    first, last = (one_line(branch.name_of(amplitudes[k])) for k in (0, -1))
    if len(amplitudes) == 1:
        return first
    return f"{first}…{last}" if first.isdigit() else f"{first}…{last} ({len(amplitudes)})"


def _end(branch: DistinctBranch, wire_of: dict[int, int]) -> Marks:
    """Outcomes are given as text, so that they never count: each has its own arrow."""
    if isinstance(end := branch.block.end, Measure):
        return {wire: end.outputs[amplitude - 1] for amplitude, wire in wire_of.items()}
    leaving = branch.leaving.items() if isinstance(end, Branch) else ()
    return {wire_of[k]: format_outcome(outcome) for outcome, support in leaving for k in support}


def _marks(step: Unitary | Query, wire_of: dict[int, int]) -> Marks:
    """A query's variables. For a unitary, where a wire is moved to, or its place in `on`."""
    if isinstance(step, Query):
        return {wire: k for each, wire in wire_of.items() if (k := step.variables[each - 1])}
    wires = [wire_of[each] for each in step.amplitudes]
    touched = dict.fromkeys(wires, "touched")
    if moves := _moves(step.gate):
        return touched | {wires[source]: _MovedTo(wires[to]) for source, to in moves.items()}
    return touched if wires == sorted(wires) else dict(zip(wires, count(1)))


def _box(label: str, step: int, marks: Marks, lines: list[range], line_of: dict[int, int]) -> Box:
    touched = tuple(dict.fromkeys(line_of[wire] for wire in marks))
    places = {wire: mark for wire, mark in marks.items() if isinstance(mark, int)}
    moves = {line_of[k]: line_of[to.wire] for k, to in marks.items() if isinstance(to, _MovedTo)}
    return Box(label, touched, step, marks_on(lines, places), moves)


def _moves(gate: Gate) -> dict[int, int]:
    """Where a permutation takes each row that it moves. Nothing for any other gate.

    Only a permutation merely reorders a random vector, and this needs no large gate's entries.
    """
    before = np.sort(np.random.default_rng(0).random(len(gate)))
    after = gate.in_floats().applied(before[:, None])[:, 0]
    places = np.argsort(after.real)
    if np.abs(after[places] - before).max() > AGREEMENT:
        return {}
    return {source: to for source, to in enumerate(places.tolist()) if source != to}


def _columns(
    parts: Iterable[Box | Circles], rounds: Rounds, lines: int
) -> tuple[list[Column], list[Brace]]:
    """Each box goes as far left as the boxes, queries and ends of rounds before it allow."""
    columns: list[Column] = []
    braces: list[Brace] = []
    begins = dict.fromkeys((repeat.start for repeat in rounds.repeats), 0)
    first_free = [0] * lines
    for part in parts:
        if part.step in begins:
            begins[part.step], first_free = len(columns), [len(columns)] * lines
        span = part.span if isinstance(part, Box) else range(lines)
        place = max(first_free[span.start : span.stop])
        first_free[span.start : span.stop] = [place + 1] * len(span)
        if place == len(columns):
            columns.append(Boxes([]) if isinstance(part, Box) else part)
            limits.DIAGRAM_CELLS.check(lines * len(columns))
        if isinstance(part, Box) and isinstance(stack := columns[place], Boxes):
            stack.boxes.append(part)
        ending = (each for each in rounds.repeats if rounds.shown_as[each.stop - 1] == part.step)
        for start, _, times in ending:
            under = range(begins[start], len(columns))
            within = (each.level for each in braces if each.columns.start in under)
            braces.append(Brace(under, f"× {times}", 1 + max(within, default=-1)))
            first_free = [len(columns)] * lines
    return columns, braces


def _fork(
    branch: DistinctBranch, line_of: dict[int, int], below: int, headings: dict[DistinctBranch, str]
) -> Fork:
    """`line_of` is by amplitude, and `below` is the first line under those."""
    end = branch.block.end
    if not isinstance(end, Branch | Run):
        return Fork("", {}, [Arrow([below], None, _returned(branch))])
    if isinstance(end, Run):
        outcomes = dict(enumerate(sorted(branch.then), below))
    else:
        outcomes = {line_of[k]: each for each, support in branch.leaving.items() for k in support}
    joined = defaultdict[DistinctBranch, list[int]](list)
    for line in sorted(outcomes):
        joined[branch.then[outcomes[line]]].append(line)
    arrows = [
        Arrow(lines, lane, Target("panel", headings[to]))
        if to in headings
        else Arrow(lines, lane, _returned(to), to.block)
        for (to, lines), lane in zip(joined.items(), _lanes(joined.values()), strict=True)
    ]
    texts = {line: one_line(format_outcome(outcome)) for line, outcome in outcomes.items()}
    run = one_line(end.algorithm.name, _LONGEST_CALL) if isinstance(end, Run) else None
    return Fork(one_line(end.name), texts, arrows, run)


def _lanes(groups: Iterable[list[int]]) -> Iterator[int | None]:
    """Greedy colouring of intervals, which come in the order of their first lines."""
    last_line: dict[int, int] = {}
    for first, *others in groups:
        lane = None
        if others:
            lane = next(k for k in count() if last_line.get(k, -1) < first)
            last_line[lane] = others[-1]
        yield lane


def _returned(branch: DistinctBranch) -> Target:
    end = branch.block.end
    assert isinstance(end, Return)
    if isinstance(end.value, int):
        return Target("output", str(end.value))
    arguments = f"({', '.join(map(str, end.arguments))})" if end.arguments else ""
    return Target("call", one_line(end.value.name + arguments, _LONGEST_CALL))
