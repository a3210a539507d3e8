"""What a diagram shows, and in which column. Lines count from 0, and all text is printable."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, groupby
from typing import Literal, NamedTuple, TypeAlias

from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block, Branch, Return, Run, format_outcome
from qqalang.model.steps import Measure, Query, Unitary
from qqalang.numbers.closed_forms import format_number
from qqalang.render.diagram.branches import DistinctBranch, distinct_branches
from qqalang.support import limits

_LONGEST_LABEL = 40
_LONGEST_CALL = 80  # Calls often differ only in their last arguments.


class Box(NamedTuple):
    """A unitary, and the lines that it touches in the order of its rows."""

    label: str
    lines: tuple[int, ...]
    steps: list[int]

    @property
    def span(self) -> range:
        return range(min(self.lines), max(self.lines) + 1)

    @property
    def passing(self) -> list[int]:
        """The lines that it spans and leaves alone."""
        return sorted(set(self.span) - set(self.lines))

    @property
    def order(self) -> dict[int, str]:
        """Each line's place in `on`, unless that is the order that a reader would assume."""
        if list(self.lines) == sorted(self.lines):
            return {}
        return {line: str(place) for place, line in enumerate(self.lines, 1)}

    @property
    def label_between(self) -> tuple[int, int]:
        """The ends of the longest run of touched lines, where nothing crosses the label."""
        groups = groupby(self.span, set(self.lines).__contains__)
        run = max((list(lines) for touched, lines in groups if touched), key=len)
        return run[0], run[-1]


class Boxes(NamedTuple):
    boxes: list[Box]


class Circles(NamedTuple):
    """A query, and the variable on each line that has one."""

    heading: str
    variables: dict[int, str]
    steps: list[int]


class Squares(NamedTuple):
    outputs: list[str]


class Target(NamedTuple):
    kind: Literal["output", "call", "panel"]
    text: str


class Arrow(NamedTuple):
    """It leaves from the first of its lines. The others join that one along a vertical lane."""

    lines: list[int]
    lane: int | None
    target: Target
    block: Block | None = None  # One that is drawn only as this target.


class Fork(NamedTuple):
    """The outcomes of a measurement, or the outputs of the algorithm `run`, and what follows."""

    heading: str
    outcomes: dict[int, str]
    arrows: list[Arrow]
    run: str | None = None

    @property
    def lanes(self) -> int:
        return max((each.lane + 1 for each in self.arrows if each.lane is not None), default=0)

    @property
    def calls(self) -> dict[int, str]:
        """The algorithm that is returned on each line that has one."""
        return {lines[0]: to.text for lines, _, to, _ in self.arrows if to.kind == "call"}


Column: TypeAlias = Boxes | Circles | Squares | Fork


class Panel(NamedTuple):
    """One branch. Its amplitudes have the first lines, and a `run` or `return` has the rest."""

    heading: str
    lines: int
    names: list[str]
    start: list[str]
    columns: list[Column]
    block: Block


class Layout(NamedTuple):
    title: str
    panels: list[Panel]


def lay_out(algorithm: Algorithm) -> Layout:
    root, *others = distinct_branches(algorithm)
    drawn = [branch for branch in others if not branch.is_trivial]
    headings = {root: ""} | {branch: f"branch {k}" for k, branch in enumerate(drawn, 1)}
    labels, panels, cells = _unitary_labels(list(headings)), [], 0
    for branch in headings:
        panels.append(panel := _panel(branch, headings, labels, cells))
        cells += _cells(panel.lines, len(panel.columns))
    return Layout(f"{_one_line(algorithm.name)}: {algorithm.describe_size()}", panels)


def _panel(
    branch: DistinctBranch,
    headings: dict[DistinctBranch, str],
    labels: dict[tuple[int, Unitary], str],
    cells_above: int,
) -> Panel:
    block, amplitudes = branch.block, _amplitudes(branch)
    line_of = {amplitude: line for line, amplitude in enumerate(amplitudes)}
    extra = len(branch.then) if isinstance(block.end, Run) else isinstance(block.end, Return)
    lines, columns = len(amplitudes) + extra, list[Column]()

    limits.DIAGRAM_CELLS.check(cells_above + _cells(lines, 1))

    def add(column: Column) -> None:
        columns.append(column)
        limits.DIAGRAM_CELLS.check(cells_above + _cells(lines, len(columns)))

    first = 0
    for made, unitaries, query in _stages(branch):
        boxes = (
            Box(labels[made, step], tuple(line_of[each] for each in step.amplitudes), [k])
            for k, step in enumerate(unitaries, first)
        )
        for stack in _packed(boxes, lines):
            add(stack)
        first += len(unitaries) + 1
        if query:
            asked = enumerate(query.variables[each - 1] for each in amplitudes)
            add(Circles(f"Q{made}", {line: f"x{k}" for line, k in asked if k}, [first - 1]))
    if isinstance(block.end, Measure):
        add(Squares([str(block.end.outputs[each - 1]) for each in amplitudes]))
    else:
        add(_fork(branch, line_of, headings))
    names = [_one_line(branch.name_of(each)) for each in amplitudes]
    return Panel(headings[branch], lines, names, _start(branch, amplitudes), columns, block)


def _cells(lines: int, columns: int) -> int:
    # The names and the start values are two more columns.
    return lines * (columns + 2)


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


def _stages(branch: DistinctBranch) -> Iterator[tuple[int, list[Unitary], Query | None]]:
    """The number of queries so far, the unitaries up to the next one, and that query."""
    made, unitaries = branch.queries_before, []
    for step in branch.block.body:
        if isinstance(step, Unitary):
            unitaries.append(step)
        else:
            yield made, unitaries, step
            made, unitaries = made + 1, []
    yield made, unitaries, None


def _unitary_labels(branches: list[DistinctBranch]) -> dict[tuple[int, Unitary], str]:
    """By the number of queries before the step. A made-up name means one matrix in all panels."""
    stages = defaultdict[int, list[Unitary]](list)
    for branch in branches:
        for made, unitaries, _ in _stages(branch):
            stages[made] += unitaries
    taken = {step.label for steps in stages.values() for step in steps if step.label}
    return {
        (made, step): label
        for made, steps in stages.items()
        for step, label in zip(steps, _labels(steps, f"U{made}", taken), strict=True)
    }


def _labels(unitaries: list[Unitary], name: str, taken: set[str]) -> Iterator[str]:
    """A matrix with no label is `name`, or `name.1`, `name.2`, … if that would mean two things."""
    gates = dict.fromkeys(step.gate for step in unitaries if not step.label)
    entries = {gate: gate.entries.tobytes() for gate in gates}
    nameless = dict.fromkeys(entries.values())
    names: Iterable[str] = [name]
    if len(nameless) > 1 or name in taken:
        names = (part for k in count(1) if (part := f"{name}.{k}") not in taken)
    given = dict(zip(nameless, names, strict=False))
    for step in unitaries:
        yield _one_line(step.label) if step.label else given[entries[step.gate]]


def _packed(boxes: Iterable[Box], lines: int) -> Iterator[Boxes]:
    """Each box goes as far left as the boxes before it allow.

    A column is yielded when it is begun, so that the caller can stop a diagram that is too large.
    """
    columns: list[Boxes] = []
    first_free = [0] * lines
    for box in boxes:
        span = box.span
        place = max(first_free[span.start : span.stop])
        first_free[span.start : span.stop] = [place + 1] * len(span)
        if place == len(columns):
            columns.append(Boxes([]))
            yield columns[-1]
        columns[place].boxes.append(box)


def _fork(
    branch: DistinctBranch, line_of: dict[int, int], headings: dict[DistinctBranch, str]
) -> Fork:
    end, below = branch.block.end, len(line_of)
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
    texts = {line: _one_line(format_outcome(outcome)) for line, outcome in outcomes.items()}
    run = _one_line(end.algorithm.name, _LONGEST_CALL) if isinstance(end, Run) else None
    return Fork(_one_line(end.name), texts, arrows, run)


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
    return Target("call", _one_line(end.value.name + arguments, _LONGEST_CALL))


def _one_line(text: str, longest: int = _LONGEST_LABEL) -> str:
    text = " ".join(text.split())
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return "".join(each if each.isprintable() else "\ufffd" for each in text)
