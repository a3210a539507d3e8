"""Sets a matrix as a table: a row to a line, and each column aligned on its right."""

from typing import TypeAlias

from qqalang.language.formatting.pieces import Piece, Pieces, width_of
from qqalang.language.syntax import tree

_WIDEST_ON_ONE_LINE = 80
# A wider entry would push every other row far apart.
_WIDEST_ENTRY = 40

_Entry: TypeAlias = list[Piece]


def align_matrices(program: tree.Root, pieces: Pieces) -> None:
    """A matrix stays on one line if it was written so and is short."""
    for node in tree.walk(program):
        if isinstance(node, tree.ListLiteral) and (entries := _entries(node, pieces)):
            whole = pieces.within(node.span)
            for piece in whole[1:]:
                piece.break_rank = None
            if (
                any(piece.begins_line for piece in whole[1:])
                or width_of(whole) > _WIDEST_ON_ONE_LINE
            ):
                _give_each_row_a_line(node, pieces)
                _align_columns(entries)


def _entries(matrix: tree.ListLiteral, pieces: Pieces) -> list[list[_Entry]] | None:
    """None unless it is a rectangle of short entries, with no comment inside a row."""
    rows = [row for row in matrix.items if isinstance(row, tree.ListLiteral) and row.items]
    if len(rows) < max(2, len(matrix.items)) or len({len(row.items) for row in rows}) > 1:
        return None
    # Counting is quick, where measuring every level of a deep nest would not be.
    if any(
        isinstance(entry, tree.ListLiteral) or pieces.count(entry.span) > _WIDEST_ENTRY
        for row in rows
        for entry in row.items
    ):
        return None
    if any(pieces.comments_before(piece) for row in rows for piece in pieces.within(row.span)[1:]):
        return None
    entries = [[pieces.within(entry.span) for entry in row.items] for row in rows]
    return (
        entries if all(width_of(each) <= _WIDEST_ENTRY for row in entries for each in row) else None
    )


def _give_each_row_a_line(matrix: tree.ListLiteral, pieces: Pieces) -> None:
    pieces.first(matrix.span).opens_table = True
    for row in matrix.items:
        opener, *rest = pieces.within(row.span)
        opener.begins_line |= row is not matrix.items[0]
        for piece in rest:
            piece.join_line_before()


def _align_columns(entries: list[list[_Entry]]) -> None:
    for column in zip(*entries, strict=True):
        widest = max(map(width_of, column))
        for entry in column:
            entry[0].space += widest - width_of(entry)
