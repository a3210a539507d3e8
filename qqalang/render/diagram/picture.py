"""A layout as shapes, for SVG and TikZ alike. Lengths are in points, and y grows downwards."""

import re
from collections.abc import Callable, Iterator, Set
from math import cos, pi, sin
from typing import Literal, NamedTuple, TypeAlias

from qqalang.model.branching import Block
from qqalang.render.diagram.notation import (
    Box,
    Boxes,
    Brace,
    Circles,
    Column,
    Fork,
    Layout,
    Panel,
    Squares,
)
from qqalang.support.wording import columns

Colour: TypeAlias = Literal["ink", "faint", "paper", "unitary", "query", "output"]
PALETTE: dict[Colour, str] = {
    "ink": "1F2933",
    "faint": "66707A",
    "paper": "FFFFFF",
    "unitary": "DFEAF7",
    "query": "FDF0D0",
    "output": "C4E5CB",
}
STROKE = 0.6
BUNDLE_STROKE = 2.2
FONT_SIZE = 10
SMALL_FONT_SIZE = 7

_PITCH = 22  # From one line to the next.
_MARK = 18  # The height of a circle, and of a box on one line.
_SQUARE = 14
_GAP = 12
_MARGIN = 8
_NARROWEST_BOX = 30
_DOT = 3
_BRACE = 22  # The height of a brace with its text.
_CURL = 3
_WIDEST_CROSSING = 110
_LANE = 7
_ARROW = 14
_ARROWHEAD = 3
_HEADING = 12

_SUBSCRIPTED = re.compile(r"([A-Za-z])([0-9]+(?:\.[0-9]+)?)(†?)")
_VARIABLE = re.compile(r"\b(x[0-9]+)\b")


class Wire(NamedTuple):
    left: float
    right: float
    y: float
    bundled: bool = False
    hidden: bool = False  # Behind a box, where it is dashed and faint.


class Polyline(NamedTuple):
    points: list[tuple[float, float]]


class Shape(NamedTuple):
    """A rectangle about (x, y). Rounding its corners fully makes a circle."""

    x: float
    y: float
    width: float
    height: float
    radius: float
    fill: Colour
    outlined: bool = True


class Symbol(NamedTuple):
    letter: str
    subscript: str = ""


class Number(NamedTuple):
    text: str


class Phrase(NamedTuple):
    parts: list[str | Symbol]


Content: TypeAlias = str | Symbol | Number | Phrase


class Text(NamedTuple):
    """Centred on `y`. Small text is a reading aid, and is faint."""

    x: float
    y: float
    content: Content
    anchor: Literal["start", "middle", "end"] = "middle"
    small: bool = False


Element: TypeAlias = Wire | Polyline | Shape | Text
Ruler: TypeAlias = Callable[[str], float]


class Region(NamedTuple):
    """A rectangle, by its top left corner."""

    x: float
    y: float
    width: float
    height: float


Regions: TypeAlias = dict[tuple[Block, int], Region]


class Picture(NamedTuple):
    width: float
    height: float
    elements: list[Element]  # From back to front.
    regions: Regions


def text_width(text: str) -> float:
    """A generous estimate, since the reader's fonts are unknown."""
    return FONT_SIZE * sum(
        1 if each in "MWmw@%" else columns(each) * (0.8 if each.isupper() else 0.6) for each in text
    )


def draw(layout: Layout, ruler: Ruler = text_width) -> Picture:
    """The panels go one below another."""
    width, height, elements = 0.0, 0.0, list[Element]()
    regions: Regions = {}
    for panel in layout.panels:
        panel_width, height, drawn, found = _panel(panel, height, ruler)
        regions = found | regions
        width = max(width, panel_width)
        elements += drawn
    return Picture(width, height, elements, regions)


def _panel(panel: Panel, top: float, ruler: Ruler) -> Picture:
    marks: list[Element] = []
    top += _MARGIN
    if panel.heading:
        marks.append(Text(_MARGIN, top + _HEADING / 2, panel.heading, "start"))
        top += _HEADING + 4
    has_headings = any(isinstance(each, Circles | Fork) and each.heading for each in panel.columns)
    top += _MARK / 2 + _GAP * has_headings
    ys = [top + _PITCH * line for line in range(panel.lines)]
    names = (_small_width(name) if name[0].isdigit() else ruler(name) for name in panel.names)
    names_end = _MARGIN + max(names, default=0)
    left = names_end + _GAP + max(map(text_width, panel.start)) if panel.names else names_end
    for y, name, value in zip(ys, panel.names, panel.start, strict=False):
        marks.append(Text(names_end, y, _typeset(name), "end", small=name[0].isdigit()))
        marks += [Text(left - 4, y, Number(value), "end")] if value else []
    right = wires_end = left
    edges: list[tuple[float, float]] = []
    regions: Regions = {}
    for column in panel.columns:
        begin = right + _GAP
        if isinstance(column, Fork):
            wires_end = begin
            right, drawn = _fork(column, begin, ys, ruler, regions)
            marks += drawn
        else:
            right = begin + (width := _width(column, ruler))
            marks += _column(column, begin + width / 2, width, ys, panel.bundles)
            wires_end = right - _SQUARE / 2
        edges.append((begin, right))
    bottom = ys[-1] + _MARK / 2
    for brace in panel.braces:
        marks += _brace(brace, edges, bottom + _BRACE * brace.level)
    bottom += _BRACE * max((brace.level + 1 for brace in panel.braces), default=0)
    wires = [Wire(left, wires_end, ys[k], k in panel.bundles) for k in range(len(panel.names))]
    regions |= _regions(panel, left, edges, ys)
    return Picture(right + _MARGIN, bottom + _MARGIN, [*wires, *marks], regions)


def _regions(
    panel: Panel, left: float, edges: list[tuple[float, float]], ys: list[float]
) -> Regions:
    drawn = {}
    for column, sides in zip(panel.columns, edges, strict=True):
        if isinstance(column, Circles):
            drawn[column.step] = _region(*sides, ys[: len(panel.names)])
        for box in column.boxes if isinstance(column, Boxes) else ():
            drawn[box.step] = _region(*sides, [ys[line] for line in box.span])
    end = _region(*edges[-1], ys)
    start = _region(_MARGIN, left, ys[: len(panel.names)]) if panel.names else end
    found = [start, *(drawn[step] for step in panel.shown_as), end]
    return {(panel.block, k): region for k, region in enumerate(found, -1)}


def _region(left: float, right: float, ys: list[float]) -> Region:
    return Region(left - 3, ys[0] - _MARK / 2 - 3, right - left + 6, ys[-1] - ys[0] + _MARK + 6)


def _width(column: Boxes | Circles | Squares, ruler: Ruler) -> float:
    match column:
        case Boxes(boxes):
            needed = (
                ruler(box.label) + 2 * _order_width(box) + 10 + _crossing_width(box)
                for box in boxes
            )
            return max(_NARROWEST_BOX, *needed)
        case Circles(_, variables, _):
            return max([_MARK, *(_small_width(each) + 5 for each in variables.values())])
        case Squares(outputs):
            return max(_SQUARE, *(text_width(each) + 6 for each in outputs))


def _column(
    column: Column, x: float, width: float, ys: list[float], bundles: Set[int] = frozenset()
) -> Iterator[Element]:
    match column:
        case Boxes(boxes):
            for box in boxes:
                yield from _box(box, x, width, ys, bundles)
        case Circles(heading, variables, _):
            yield Text(x, ys[0] - _MARK, _typeset(heading))
            for line, variable in variables.items():
                yield Shape(x, ys[line], width, _MARK, _MARK / 2, "query")
                yield Text(x, ys[line], _typeset(variable))
        case Squares(outputs):
            for y, output in zip(ys, outputs, strict=True):
                yield Shape(x, y, width, _SQUARE, 0, "paper" if output == "0" else "output")
                yield Text(x, y, _typeset(output))


def _fork(
    fork: Fork, left: float, ys: list[float], ruler: Ruler, regions: Regions
) -> tuple[float, list[Element]]:
    """Its right edge, and its marks."""
    marks: list[Element] = []
    if fork.run is not None:
        width = _call_width(fork.run, ruler)
        marks += _call(fork.run, left, width, ys[min(fork.outcomes)], ys[-1])
        marks += [Wire(left + width, left + width + _GAP, ys[line]) for line in fork.outcomes]
        left += width + _GAP
    if fork.outcomes:
        room = max(_MARK, *(ruler(each) + 10 for each in fork.outcomes.values()))
        x = left + max(room, ruler(fork.heading)) / 2
        marks.append(Text(x, ys[min(fork.outcomes)] - _MARK, _typeset(fork.heading)))
        for line, outcome in fork.outcomes.items():
            marks += _outcome(outcome, left, x, room, ys[line])
        left = x + room / 2
    right = tip = left + _LANE * fork.lanes + _ARROW
    call_width = max((_call_width(name, ruler) for name in fork.calls.values()), default=0)
    for lines, lane, (kind, text), block in fork.arrows:
        y = ys[lines[0]]
        head = [(tip - 1.5 * _ARROWHEAD, y + side * _ARROWHEAD / 1.5) for side in (-1, 1)]
        marks += [Wire(left, tip, y), Polyline([head[0], (tip - STROKE, y), head[1]])]
        if lane is not None:
            marks += _junction([ys[line] for line in lines], left, left + _LANE * (lane + 1))
        match kind:
            case "output":
                width = _width(square := Squares([text]), ruler)
                marks += _column(square, tip + width / 2, width, [y])
            case "call":
                marks += _call(text, tip, width := call_width, y, y)
            case "panel":
                width = ruler(text)
                marks.append(Text(tip + 3, y, text, "start"))
        right = max(right, tip + width)
        if block:
            regions[block, -1] = regions[block, 0] = _region(tip, tip + width, [y])
    return right, marks


def _outcome(outcome: str, left: float, x: float, width: float, y: float) -> Iterator[Element]:
    """A hexagon about `x`, and the wire to it from `left`."""
    end, half = width / 2, _SQUARE / 2
    upper = [(-end, 0.0), (4 - end, -half), (end - 4, -half)]
    corners = [*upper, *((-dx, -dy) for dx, dy in upper), upper[0]]
    yield Polyline([(left, y), *((x + dx, y + dy) for dx, dy in corners)])
    yield Text(x, y, _typeset(outcome))


def _junction(ys: list[float], left: float, x: float) -> Iterator[Element]:
    """A dot tells lines that join from lines that cross."""
    yield Polyline([(left, ys[-1]), (x, ys[-1]), (x, ys[0])])
    yield from (Wire(left, x, y) for y in ys[1:-1])
    yield from (Shape(x, y, _DOT, _DOT, _DOT / 2, "ink") for y in ys[:-1])


def _call(name: str, left: float, width: float, top: float, bottom: float) -> Iterator[Element]:
    """It has the colour of a query, since it reads the input."""
    x, y = left + width / 2, (top + bottom) / 2
    yield Shape(x, y, width, bottom - top + _MARK, 2, "query")
    parts = enumerate(_VARIABLE.split(name))
    phrase = Phrase([Symbol("x", part[1:]) if k % 2 else part for k, part in parts if part])
    yield Text(x, y, phrase if len(phrase.parts) > 1 else _typeset(name))


def _call_width(name: str, ruler: Ruler) -> float:
    # A list of arguments has many narrow characters, which the ruler overestimates.
    return max(_NARROWEST_BOX, ruler(name) - 3 * sum(map(name.count, "(), ")) + 10)


def _box(box: Box, x: float, width: float, ys: list[float], bundles: Set[int]) -> Iterator[Element]:
    top, bottom = ys[box.span[0]], ys[box.span[-1]]
    left, right = x - width / 2, x + width / 2
    yield Shape(x, (top + bottom) / 2, width, bottom - top + _MARK, 2, "unitary")
    if box.moves:
        turn = right - _crossing_width(box)
        for line in box.span:
            y, to = ys[line], ys[box.moves.get(line, line)]
            if y != to:
                yield Polyline([(left, y), (turn, y), (right - 6, to), (right, to)])
            else:
                yield Wire(left, right, y, line in bundles, hidden=line not in box.lines)
        yield Text((left + turn) / 2, top + _PITCH / 2, _typeset(box.label))
        return
    yield from (Wire(left, right, ys[line], line in bundles, hidden=True) for line in box.passing)
    if box.passing:
        yield from (
            Shape(side, ys[line], _DOT, _DOT, _DOT / 2, "ink")
            for line in box.lines
            for side in (left, right)
        )
    for line, place in box.order.items():
        yield Text(left + _order_width(box), ys[line], _typeset(place), "end", small=True)
    yield Text(x, sum(ys[line] for line in box.label_between) / 2, _typeset(box.label))


def _crossing_width(box: Box) -> float:
    """Wires that go further get more room, so that they are not too steep to follow."""
    needed = (18 + 10 * abs(to - source) for source, to in box.moves.items())
    return min(max(needed, default=0), _WIDEST_CROSSING)


def _brace(brace: Brace, edges: list[tuple[float, float]], top: float) -> Iterator[Element]:
    left, right = edges[brace.columns[0]][0] - _CURL, edges[brace.columns[-1]][1] + _CURL
    x, y = (left + right) / 2, top + 2 * _CURL
    # A quarter of a circle, from a point of the brace to where it runs level.
    curl = [(_CURL * (1 - cos(k * pi / 8)), _CURL * (1 - sin(k * pi / 8))) for k in range(5)]
    half = [(left + dx, y - dy) for dx, dy in curl] + [(x - dx, y + dy) for dx, dy in curl[::-1]]
    yield Polyline(half)
    yield Polyline([(2 * x - across, down) for across, down in half])
    yield Text(x, y + _CURL + 7, Number(brace.text))


def _typeset(label: str) -> Content:
    """`H4`, `V` and `-1` are set as mathematics; any other label is text."""
    if found := _SUBSCRIPTED.fullmatch(label):
        letter, subscript, dagger = found.groups()
        return Phrase([Symbol(letter, subscript), dagger]) if dagger else Symbol(letter, subscript)
    if re.fullmatch("[A-Za-z]", label):
        return Symbol(label)
    return Number(label) if re.fullmatch("-?[0-9]+", label) else label


def _order_width(box: Box) -> float:
    return max((_small_width(place) + 3 for place in box.order.values()), default=0)


def _small_width(text: str) -> float:
    return text_width(text) * SMALL_FONT_SIZE / FONT_SIZE
