"""A diagram in characters."""

from collections.abc import Iterator
from itertools import accumulate

from qqalang.model.algorithm import Algorithm
from qqalang.numbers.closed_forms import in_ascii
from qqalang.render.diagram.layout import Box, Boxes, Circles, Column, Fork, Panel, Squares, lay_out
from qqalang.support.wording import columns

_FRAME = "─│┌┐└┘┤├┬"
_ASCII_FRAME = str.maketrans(_FRAME, "-|++++||+")
_ASCII_SIGNS = {"⟩": ">", "…": "..."}
_FOLD = ">"

# A slice of the diagram from top to bottom: its rows, all equally wide.
Strip = list[str]


def as_text(algorithm: Algorithm, width: int | None = None, encoding: str = "utf-8") -> str:
    """Folded between columns to fit `width`, and in characters that `encoding` has."""
    parts = []
    for panel in lay_out(algorithm).panels:
        sheet = _Sheet(panel, encoding)
        strips = [sheet.start(panel.start), *map(sheet.column, panel.columns)]
        text = "\n\n".join(
            "\n".join("".join(row).rstrip() for row in zip(*band, strict=True)).strip("\n")
            for band in _folded(strips, sheet, width if panel.names else None)
        )
        text = text if sheet.can_show(_FRAME) else text.translate(_ASCII_FRAME)
        parts.append(f"{panel.heading}:\n{text}" if panel.heading else text)
    return "\n\n".join(parts)


class _Sheet:
    """Draws the strips of one panel."""

    def __init__(self, panel: Panel, encoding: str) -> None:
        self._encoding, self._names = encoding, panel.names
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
                inside = max(columns(self._shown(box.label)) + 2 * _margin(box) for box in boxes)
                strip = self._wires(inside + 4)
                for box in boxes:
                    self._draw(box, inside, strip)
            case Circles(heading, variables, _):
                width = max(map(len, [heading, *variables.values()])) + 4
                strip = self._wires(width)
                strip[0] = _centred(heading, width)
                for line, variable in variables.items():
                    strip[self._rows[line]] = _centred(f"({variable})", width, "─")
            case Squares(outputs):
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

    def _draw(self, box: Box, inside: int, strip: Strip) -> None:
        top, bottom = self._rows[box.span[0]] - 1, self._rows[box.span[-1]] + 1
        middle = sum(self._rows[line] for line in box.label_between) // 2
        touched, order = {self._rows[line]: line for line in box.lines}, box.order
        passing = {self._rows[line] for line in box.passing}
        margin = _margin(box)
        strip[top], strip[bottom] = f" ┌{'─' * inside}┐ ", f" └{'─' * inside}┘ "
        for row in set(range(top + 1, bottom)) - passing:
            label = _centred(self._shown(box.label) if row == middle else "", inside - 2 * margin)
            place = order.get(touched[row], "") if row in touched else ""
            content = place.ljust(margin) + label + " " * margin
            strip[row] = f"─┤{content}├─" if row in touched else f" │{content}│ "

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


def _folded(strips: list[Strip], sheet: _Sheet, width: int | None) -> Iterator[list[Strip]]:
    """Bands of at least one strip each, which are within `width` if that is possible."""
    names, fold = sheet.names(), sheet.fold()
    band = [names, strips[0]]
    for strip in strips[1:]:
        needed = [*band, strip] if strip is strips[-1] else [*band, strip, fold]
        if width is not None and sum(columns(each[0]) for each in needed) > width:
            yield [*band, fold]
            band = [names, fold]
        band.append(strip)
    yield band


def _margin(box: Box) -> int:
    """The room on each side of the label, which holds the order if that is shown."""
    return 1 + max(map(len, box.order.values()), default=0)


def _centred(text: str, width: int, fill: str = " ") -> str:
    spare = width - columns(text)
    return fill * (spare // 2) + text + fill * (spare - spare // 2)
