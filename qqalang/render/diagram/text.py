"""A diagram in characters."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from qqalang.model.algorithm import Algorithm
from qqalang.numbers.closed_forms import in_ascii
from qqalang.render.diagram.layout import lay_out
from qqalang.render.diagram.notation import Box, Boxes, Circles, Column, Fork, Panel, Squares
from qqalang.support.wording import columns

_ASCII_FRAME = dict(zip("─│┌┐└┘┤├┬┄═╡╞", "-|++++||+.=||", strict=True))
_ASCII_SIGNS = {"⟩": ">", "…": "...", "×": "x"}
_BUNDLED = str.maketrans("─┤├", "═╡╞")
_FOLD = ">"

# A slice of the diagram from top to bottom: its rows, all equally wide.
Strip = list[str]


def as_text(algorithm: Algorithm, width: int | None = None, encoding: str = "utf-8") -> str:
    """Folded between columns to fit `width`, and in characters that `encoding` has."""
    parts = []
    for panel in lay_out(algorithm).panels:
        sheet = _Sheet(panel, encoding)
        strips = [sheet.start(panel.start), *map(sheet.column, panel.columns)]
        text = "\n\n".join(_bands(strips, sheet, width if panel.names else None))
        lacking = {sign: plain for sign, plain in _ASCII_FRAME.items() if not sheet.can_show(sign)}
        text = text.translate(str.maketrans(lacking))
        parts.append(f"{panel.heading}:\n{text}" if panel.heading else text)
    return "\n\n".join(parts)


class _Sheet:
    """Draws the strips of one panel."""

    def __init__(self, panel: Panel, encoding: str) -> None:
        self._encoding, self._names = encoding, panel.names
        self._bundles, self._braces = panel.bundles, panel.braces
        stacks = [column.boxes for column in panel.columns if isinstance(column, Boxes)]
        # Where one box ends just above another, each needs a row for its edge.
        tight = {len(panel.names)} | {
            line
            for boxes in stacks
            for line in {box.span.start for box in boxes} & {box.span.stop for box in boxes}
        }
        gaps = (2 + (line in tight) for line in range(1, panel.lines))
        self._rows = list(accumulate(gaps, initial=1))
        self._height = self._rows[-1] + 2

    def can_show(self, text: str) -> bool:
        return text.encode(self._encoding, "replace").decode(self._encoding) == text

    def joined(self, strips: list[Strip]) -> list[str]:
        rows = list(map("".join, zip(*strips, strict=True)))
        for line in self._bundles:
            rows[self._rows[line]] = rows[self._rows[line]].translate(_BUNDLED)
        return rows

    def braces(self, places: dict[int, range]) -> Iterator[str]:
        """The rows under the columns that are in these places. A fold leaves a brace open."""
        for level in sorted({brace.level for brace in self._braces}):
            line = texts = ""
            for under, text, _ in (each for each in self._braces if each.level == level):
                if here := [places[column] for column in under if column in places]:
                    left, width = here[0].start, here[-1].stop - here[0].start
                    begins, ends = under[0] in places, under[-1] in places
                    line = line.ljust(left) + ("└" if begins else _FOLD)
                    line += _centred("┬" * ends, width - 2, "─") + ("┘" if ends else _FOLD)
                    texts = texts.ljust(left) + _centred(self._shown(text) * ends, width)
            yield from filter(str.strip, [line, texts])

    def names(self) -> Strip:
        return self._beside([f"{self._shown(name)}  " for name in self._names])

    def fold(self) -> Strip:
        return self._beside([_FOLD] * len(self._names))

    def start(self, values: list[str]) -> Strip:
        shown = values if self.can_show("".join(values)) else map(in_ascii, values)
        return self._beside([f"{value} ─" for value in shown])

    def column(self, column: Column) -> Strip:
        match column:
            case Boxes(boxes):
                inside = max(map(self._inside, boxes))
                strip = self._wires(inside + 4)
                for box in boxes:
                    self._draw(box, inside, strip)
            case Circles(heading, variables, _):
                variables = {line: self._shown(each) for line, each in variables.items()}
                width = max(map(len, [heading, *variables.values()])) + 4
                strip = self._wires(width)
                strip[0] = _centred(heading, width)
                for line, variable in variables.items():
                    strip[self._rows[line]] = _centred(f"({variable})", width, "─")
            case Squares(outputs):
                outputs = list(map(self._shown, outputs))
                width = max(map(len, outputs)) + 3
                strip = self._beside([f"[{output}]".rjust(width, "─") for output in outputs])
            case Fork():
                strips = [*self._run(column), self._outcomes(column), *self._arrows(column)]
                strip = list(map("".join, zip(*strips, strict=True)))
        return strip

    def _run(self, fork: Fork) -> Iterator[Strip]:
        if fork.run is not None:
            name, rows = self._shown(fork.run), [self._rows[line] for line in fork.outcomes]
            top, bottom, inside = rows[0] - 1, rows[-1] + 1, columns(name) + 2
            cells = {top: f"┌{'─' * inside}┐", bottom: f"└{'─' * inside}┘"}
            for row in range(top + 1, bottom):
                label = _centred(name if row == (top + bottom) // 2 else "", inside)
                cells[row] = f"│{label}├─" if row in rows else f"│{label}│"
            yield self._strip(cells)

    def _outcomes(self, fork: Fork) -> Strip:
        heading = self._shown(fork.heading)
        marks = {line: f"{{{self._shown(each)}}}" for line, each in fork.outcomes.items()}
        width = max(map(columns, [heading, *marks.values()])) + 2
        cells = {self._rows[line]: _centred(mark, width, "─") for line, mark in marks.items()}
        above = self._rows[min(marks, default=0)] - 1
        return self._strip(cells | {above: _centred(heading, width)})

    def _arrows(self, fork: Fork) -> Iterator[Strip]:
        """A strip for each lane, one for the arrowheads, and one for the targets."""
        running = {self._rows[line] for arrow in fork.arrows for line in arrow.lines}
        for lane in range(fork.lanes):
            cells = dict.fromkeys(running, "──")
            for lines in (arrow.lines for arrow in fork.arrows if arrow.lane == lane):
                first, *between, last = (self._rows[line] for line in lines)
                cells |= {row: "│─" if row in running else "│" for row in range(first, last)}
                cells |= {first: "┬─", last: "┘"} | dict.fromkeys(between, "┤")
                running -= {*between, last}
            yield self._strip(cells)
        yield self._strip(dict.fromkeys(running, "─>"))
        cells = {
            self._rows[lines[0]]: f"[{text}]" if kind == "output" else f" {text}"
            for lines, _, (kind, text), _ in fork.arrows
        }
        calls = {self._rows[line]: self._shown(name) for line, name in fork.calls.items()}
        inside = max(map(columns, calls.values()), default=0) + 2
        for row, name in calls.items():
            # Boxes on neighbouring lines share an edge.
            cells[row - 1] = f"├{'─' * inside}┤" if row - 2 in calls else f"┌{'─' * inside}┐"
            cells[row] = f"│{_centred(name, inside)}│"
            cells[row + 1] = f"└{'─' * inside}┘"
        yield self._strip(cells)

    def _inside(self, box: Box) -> int:
        crossing = len(self._crossing(box)[0]) if box.moves else 0
        return columns(self._shown(box.label)) + 2 * self._margin(box) + crossing

    def _margin(self, box: Box) -> int:
        """The room on each side of the label, which holds the order if that is shown."""
        return 1 + max((len(self._shown(place)) for place in box.order.values()), default=0)

    def _draw(self, box: Box, inside: int, strip: Strip) -> None:
        top, bottom = self._rows[box.span[0]] - 1, self._rows[box.span[-1]] + 1
        touched = {self._rows[line] for line in box.lines}
        passing = {self._rows[line] for line in box.passing}
        label, margin = self._shown(box.label), self._margin(box)
        if box.moves:
            crossing = self._crossing(box)
            room = inside - len(crossing[0])
            cells = dict.fromkeys(touched | passing, "─" * room) | {top + 2: _centred(label, room)}
            cells = {row: cells.get(row, " " * room) + crossing[row] for row in range(top, bottom)}
        else:
            middle = sum(self._rows[line] for line in box.label_between) // 2
            cells = dict.fromkeys(passing, "┄" * inside) | {middle: _centred(label, inside)}
            for line, place in box.order.items():
                rest = cells.get(self._rows[line], " " * inside)[margin:]
                cells[self._rows[line]] = self._shown(place).ljust(margin) + rest
        strip[top], strip[bottom] = f" ┌{'─' * inside}┐ ", f" └{'─' * inside}┘ "
        for row in range(top + 1, bottom):
            form = "─┤{}├─" if row in touched else "─│{}│─" if row in passing else " │{}│ "
            strip[row] = form.format(cells.get(row, " " * inside))

    def _crossing(self, box: Box) -> Strip:
        """The wires of a permutation, which change rows along vertical lanes."""
        running = {self._rows[line] for line in box.span}
        moves = {self._rows[source]: self._rows[to] for source, to in box.moves.items()}
        strips = []
        for lane in _lanes(moves):
            cells = dict.fromkeys(running, "──")
            for source, to in lane:
                between = range(min(source, to) + 1, max(source, to))
                cells |= {row: "│─" if row in running else "│" for row in between}
                cells |= {source: "┐", to: "└─"} if source < to else {source: "┘", to: "┌─"}
                running ^= {source, to}
            strips.append(self._strip(cells))
        return list(map("".join, zip(*strips, strict=True)))

    def _wires(self, width: int) -> Strip:
        return self._beside(["─" * width] * len(self._names))

    def _beside(self, cells: list[str]) -> Strip:
        """One cell on the line of each amplitude, flush right."""
        width = max(map(columns, cells), default=0)
        padded = (" " * (width - columns(cell)) + cell for cell in cells)
        return self._strip(dict(zip(self._rows, padded, strict=False)))

    def _strip(self, cells: dict[int, str]) -> Strip:
        """The cells on their rows, flush left, and blanks between."""
        width = max(map(columns, cells.values()), default=0)
        rows = (cells.get(row, "") for row in range(self._height))
        return [row + " " * (width - columns(row)) for row in rows]

    def _shown(self, text: str) -> str:
        for sign, spelling in _ASCII_SIGNS.items():
            text = text if self.can_show(sign) else text.replace(sign, spelling)
        return text.encode(self._encoding, "backslashreplace").decode(self._encoding)


def _bands(strips: list[Strip], sheet: _Sheet, width: int | None) -> Iterator[str]:
    """Bands of at least one strip each, which are within `width` if that is possible."""
    names, fold = sheet.names(), sheet.fold()

    def finished(band: list[Strip], places: dict[int, range]) -> str:
        text = "\n".join(row.rstrip() for row in sheet.joined(band)).strip("\n")
        return "\n".join([text, *map(str.rstrip, sheet.braces(places))])

    band, places = [names, strips[0]], dict[int, range]()
    used = _width(band)
    for column, strip in enumerate(strips[1:]):
        needed = [strip] if strip is strips[-1] else [strip, fold]
        if width is not None and used + _width(needed) > width:
            yield finished([*band, fold], places)
            band, places, used = [names, fold], {}, _width([names, fold])
        places[column] = range(used, used := used + _width([strip]))
        band.append(strip)
    yield finished(band, places)


def _width(strips: list[Strip]) -> int:
    return sum(columns(strip[0]) for strip in strips)


def _lanes(moves: dict[int, int]) -> list[list[tuple[int, int]]]:
    """The moves from row to row in each lane, such that no wire moves to a row that is taken.

    In each cycle one wire steps aside to the row below, and waits until the others have moved.
    """
    sources = {to: source for source, to in moves.items()}
    lanes = defaultdict[int, list[tuple[int, int]]](list)
    first_free = [0] * (max(moves) + 1)
    while sources:
        path = [first := min(sources)]
        while (source := sources.pop(path[-1])) != first:
            path.append(source)
        for to, source in pairwise([first + 1, *path, first + 1]):
            top, stop = min(source, to), max(source, to) + 1
            lane = max(first_free[top:stop])
            first_free[top:stop] = [lane + 1] * (stop - top)
            lanes[lane].append((source, to))
    return list(lanes.values())


def _centred(text: str, width: int, fill: str = " ") -> str:
    spare = width - columns(text)
    return fill * (spare // 2) + text + fill * (spare - spare // 2)
