"""Tables, and the formats that they are written in."""

import csv
import io
import re
from collections.abc import Callable
from typing import NamedTuple

from qqalang.render.cells import Cell, KetCell, joined, spelt_out
from qqalang.render.latex_table import as_latex, as_tabular
from qqalang.support.wording import columns

_MARKDOWN_SYNTAX = re.compile(r"[!#$&*.:<>@\[\\\]^_`{|}~]")


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[Cell]]

    def in_ascii(self) -> "Table":
        return self.mapped(spelt_out)

    def mapped(self, change: Callable[[Cell], Cell]) -> "Table":
        return Table(self.headings, [list(map(change, row)) for row in self.rows])

    def without(self, *headings: str) -> "Table":
        kept = [k for k, heading in enumerate(self.headings) if heading not in headings]
        return Table([self.headings[k] for k in kept], [[r[k] for k in kept] for r in self.rows])


def as_text(table: Table) -> str:
    return "\n".join("  ".join(line).rstrip() for line in _aligned(table))


def as_markdown(table: Table) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in _aligned(table.mapped(_markdown_cell)))


def as_csv(table: Table) -> str:
    """ASCII but for labels, and every cell quoted so that an input keeps its leading zeros."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(table.headings)
    writer.writerows(map(_csv_cell, row) for row in table.in_ascii().rows)
    return text.getvalue().removesuffix("\n")


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": lambda table: as_latex(*table),
    "tabular": lambda table: as_tabular(*table),
    "csv": as_csv,
}


def _aligned(table: Table) -> list[list[str]]:
    """The headings, a rule and the rows, with every column and every amplitude in it lined up."""
    found = []
    for heading, cells in zip(table.headings, zip(*table.rows, strict=True), strict=True):
        vectors = [cell for cell in cells if isinstance(cell, tuple)]
        if len(vectors) == len(cells) and len(set(map(len, vectors))) == 1:
            widths = [max(map(len, amplitude)) for amplitude in zip(*vectors, strict=True)]
            cells = tuple(tuple(map(str.rjust, vector, widths)) for vector in vectors)
        texts = [heading, *map(joined, cells)]
        width = max(map(columns, texts))
        texts.insert(1, "-" * width)
        found.append([text + " " * (width - columns(text)) for text in texts])
    return [list(line) for line in zip(*found, strict=True)]


def _markdown_cell(cell: Cell) -> Cell:
    if isinstance(cell, KetCell):
        return cell.written(_starred, lambda it: _MARKDOWN_SYNTAX.sub(r"\\\g<0>", cell.ket(it)))
    return _starred(cell) if isinstance(cell, str) else tuple(map(_starred, cell))


def _starred(text: str) -> str:
    """In Markdown, what is between two stars would be emphasised."""
    return text if text == "*" else text.replace("*", r"\*")


def _csv_cell(cell: Cell) -> str:
    """A spreadsheet would read a ket that begins with a minus sign as a formula."""
    text = joined(cell)
    return f"({text})" if isinstance(cell, KetCell) and text.startswith("-") else text
