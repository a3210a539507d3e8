"""Matrices with a row on each line: separators, decimal marks, labels and wrapped columns."""

import re
from collections.abc import Sequence

from qqalang.language.matrix_files.entries import is_entry
from qqalang.language.matrix_files.formulas import DECIMAL
from qqalang.language.matrix_files.grid import BadMatrixFile, Line, Row
from qqalang.support import limits

SPACE = " "
# MATLAB and Octave, and R, print a wide matrix in blocks of columns under one of these.
COLUMNS = re.compile(
    r"\s*+(?:Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?"
    r"|\[,(\d{1,9})\](?:\s++\[,(\d{1,9})\])*+)\s*+$"
)
R_VECTOR = re.compile(r" *+\[(\d{1,9})\] ")

_LINES_SAMPLED = 8
_CHARACTERS_SAMPLED = 500
_WITHOUT_LABELS = "save it without labels, as with `to_csv(header=False, index=False)`"
_SPACED_OPERATOR = re.compile(r" (?:([*/^]) ?|(?<=[*/^] )|([+-]) )")
_PAIR = re.compile(rf"\(([+-]?{DECIMAL}),([+-]?{DECIMAL})\)")
_PAIRS = re.compile(rf"(?:[\s,]*+{_PAIR.pattern}(?![^\s,]))++\s*+")
_PADDED_COMPLEX = re.compile(rf"[+-]?{DECIMAL} ?[+-]{DECIMAL}[ij](?!\S)")
_AMPLITUDE_WITH_COMMA = re.compile(r"-?(?:0(?:,(\d+))?|1(?:,0+)?)")
# Nobody begins an entry as the decimals of `1,05` and `7,07E-01` begin.
_LIKE_DECIMALS = re.compile(r"0\d|\d\d++[eE][+-]\d\d")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def split(text: str, separator: str) -> list[str]:
    """A separator does not count inside quotes or brackets, nor a space beside an operator."""
    if separator != SPACE:
        text = re.sub("  +", SPACE, text) if "  " in text else text
        pieces = text.split(separator, limits.DIMENSION.most)
    else:
        pieces = text.split(maxsplit=limits.DIMENSION.most)
        if any(operator in text for operator in ("+ ", "- ", *"*/^")):
            pieces = _SPACED_OPERATOR.sub(r"\1\2", SPACE.join(pieces)).split()
    limits.DIMENSION.check(len(pieces))
    if '"' in text or "[" in text or ("(" in text and text.count("(") != text.count("j)")):
        groups: list[list[str]] = []
        depth = quotes = 0
        for piece in pieces:
            if depth <= 0 and not quotes % 2:
                groups.append([])
            groups[-1].append(piece)
            depth += sum(map(piece.count, "([")) - sum(map(piece.count, ")]"))
            quotes += piece.count('"')
        pieces = [re.sub(r'^"(.*)"$', r"\1", separator.join(each).strip()) for each in groups]
    cells = list(map(str.strip, pieces))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def rows_of(lines: Sequence[Line], separator: str, *, padded: bool = False) -> list[Row]:
    """With `padded`, a space may stand between the two parts of a number, as numpy prints it."""
    limits.DIMENSION.check(len(lines))
    rows, count = [], 0
    for number, line in enumerate(lines, 1):
        rows.append(Row(number, line.number, split(line.text, separator)))
        count += len(rows[-1].cells)
        limits.MATRIX_TEXT_ENTRIES.check(count, help="a .npy file may be larger")
    return _with_parts_joined(rows, padded) if separator == SPACE else rows


def _with_parts_joined(rows: list[Row], padded: bool) -> list[Row]:
    """`1 -2i` is two entries, unless every entry of the file could be read as such a pair."""
    joined = []
    for row in rows:
        cells = _PADDED_COMPLEX.findall(text := SPACE.join(row.cells))
        if SPACE.join(cells) != text:
            return rows
        joined.append(row._replace(cells=cells))
    changed = next((new for new, old in zip(joined, rows, strict=True) if new != old), None)
    # numpy pads to the widest entry, so that one at least has no space in it.
    if changed and not (padded and any(SPACE not in cell for row in joined for cell in row.cells)):
        raise BadMatrixFile(
            f"in {changed.place}, a number written like `1 -2i` could be one entry or two",
            help="write `1-2i` for one entry, or put commas between entries",
        )
    return joined


def without_pairs(text: str) -> str:
    """C++ and Octave write a complex number as `(re,im)`."""
    return _PAIR.sub(r"\1+\2j", text)


def separator_of(lines: Sequence[Line]) -> str:
    """The one that cuts the first lines into the most numbers, and the fewest other things."""
    sample = [line.text[:_CHARACTERS_SAMPLED].rstrip("; ") for line in lines[:_LINES_SAMPLED]]

    def merit(separator: str) -> int:
        cells = (cell for text in sample for cell in split(text, separator) if cell)
        return sum(1 if is_entry(re.sub(r",(?=\d)", ".", cell)) else -1 for cell in cells)

    # `0,5;0,5` has three pieces between commas, but one of them is not a number.
    present = [each for each in (";", "\t", ",") if any(each in text for text in sample)]
    return max([*present, SPACE], key=merit)


def read_rows(lines: Sequence[Line], titles: Sequence[Line]) -> list[Row]:
    """`titles` are the lines of words above them."""
    if COLUMNS.match(lines[0].text):
        return _unwrapped(lines)
    if R_VECTOR.match(lines[0].text):
        return _r_vector(lines)
    if all(_PAIRS.fullmatch(line.text) for line in lines):
        lines = [Line(number, without_pairs(text)) for number, text in lines]
    separator = separator_of(lines)
    # A last semicolon ends a row in MATLAB, and an empty cell in a spreadsheet.
    lines = [Line(number, text.rstrip("; ")) for number, text in lines]
    rows = _without_labels(rows_of(lines, separator), titles, separator)
    if separator == ",":
        _refuse_column_of_decimals(lines)
        _refuse_cut_decimals(rows)
    if any("," in "".join(row.cells) for row in rows):
        _refuse_doubtful_commas(rows, separator)
        for row in rows:
            row.cells[:] = [cell.replace(",", ".") for cell in row.cells]
    return rows


def _unwrapped(lines: Sequence[Line]) -> list[Row]:
    starts = [k for k, line in enumerate(lines) if COLUMNS.match(line.text)]
    rows: list[Row] = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        columns = [int(each) for each in re.findall(r"\d+", lines[start].text)]
        block = enumerate(lines[start + 1 : end], 1)
        unlabelled = [Line(n, text.lstrip().removeprefix(f"[{k},]")) for k, (n, text) in block]
        more = rows_of(unlabelled, SPACE)
        rows = rows or [row._replace(cells=[]) for row in more]
        if len(more) != len(rows) or any(
            (len(row.cells) + 1, len(row.cells) + len(rest.cells)) != (columns[0], columns[-1])
            for row, rest in zip(rows, more, strict=True)
        ):
            raise BadMatrixFile(f"the columns under line {lines[start].number} do not fit it")
        for row, rest in zip(rows, more, strict=True):
            row.cells.extend(rest.cells)
    return rows


def _r_vector(lines: Sequence[Line]) -> list[Row]:
    """Each line begins with the position of its first entry."""
    cells: list[str] = []
    for line in lines:
        cells += split(line.text.lstrip().removeprefix(f"[{len(cells) + 1}]"), SPACE)
    return [Row(1, lines[0].number, cells)]


def _counts(cells: list[str]) -> bool:
    """Whether they go 0, 1, 2, … or 1, 2, 3, … or 00, 01, 10, …"""
    bits = f"0{(len(cells) - 1).bit_length()}b"
    return any(
        all(cell == format(k, style) for k, cell in enumerate(cells, first))
        for first, style in ((0, ""), (1, ""), (0, bits))
    )


def _without_labels(rows: list[Row], titles: Sequence[Line], separator: str) -> list[Row]:
    """R and pandas number the rows, in a column that the header leaves unnamed."""
    # A table need not begin in a sheet's first column.
    margin = min(next((k for k, cell in enumerate(row.cells) if cell), 0) for row in rows)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows] if margin else rows
    first, width = [cell for cell in rows[0].cells if cell], len(rows[-1].cells)
    if len(first) > 1 and len(rows) == len(first) + 1 and _counts(first):
        if width != len(rows) or not _counts([row.cells[0] for row in rows[1:] if row.cells]):
            raise BadMatrixFile(
                f"{rows[0].place} could be a row of the matrix, or a header of numbers",
                help=f"{_WITHOUT_LABELS}; if it is a row, write an entry with a decimal point",
            )
        return [Row(number - 1, line, cells[1:]) for number, line, cells in rows[1:]]
    if not titles or width < 2:
        return rows
    header, headers = titles[-1], [split(each.text, separator)[margin:] for each in titles]
    names = headers[-1]
    has_corner = any(len(each) >= width and not each[0] and all(each[1:width]) for each in headers)
    is_short = len(names) == width - 1
    is_numbered = _counts([row.cells[0] for row in rows if row.cells])
    is_from_r = is_short and (names[0] == "V1" or header.text.count('"') == 2 * len(names))
    if is_numbered and (has_corner or (is_from_r and len(rows) > 1)):
        return [row._replace(cells=row.cells[1:]) for row in rows]
    if has_corner or (is_numbered and len(rows) == width - 1 > 1 and 0 <= width - len(names) < 2):
        raise BadMatrixFile(
            f"the first column, under the header on line {header.number}, may hold labels",
            help=_WITHOUT_LABELS,
        )
    ends_unnamed = is_short and (names[0] == "V1" or header.text.rstrip('" ').endswith(separator))
    if ends_unnamed and len(rows) > 1 and _counts([row.cells[-1] for row in rows if row.cells]):
        raise BadMatrixFile(
            f"the last column, under the header on line {header.number}, may hold labels",
            help=_WITHOUT_LABELS,
        )
    return rows


def _refuse_column_of_decimals(lines: Sequence[Line]) -> None:
    """`0,6` over `0,8` is a state if these are decimal commas. `1,0` over `0,1` is not in doubt."""
    matches = [_AMPLITUDE_WITH_COMMA.fullmatch(line.text.strip()) for line in lines]
    if not all(matches):
        return
    for number, (line, match) in enumerate(zip(lines, matches, strict=True), 1):
        if match and match[1] not in (None, "0", "1"):
            help = "write decimal points, or put a space after each comma between entries"
            raise _may_be_one_number(Row(number, line.number, []), help)


def _refuse_cut_decimals(rows: list[Row]) -> None:
    """Unless a decimal point, or a first entry that is padded with zeros, shows otherwise."""
    is_padded = any(_LIKE_DECIMALS.match(cell) for row in rows for cell in row.cells[:1])
    if not (is_padded or any("." in cell for row in rows for cell in row.cells)):
        for row in rows:
            if any(map(_LIKE_DECIMALS.match, row.cells[1:])):
                raise _may_be_one_number(row, "write decimal points")


def _may_be_one_number(row: Row, help: str) -> BadMatrixFile:
    return BadMatrixFile(
        f"{row.place} could be two integers, or one number with a decimal comma", help=help
    )


def _refuse_doubtful_commas(rows: list[Row], separator: str) -> None:
    with_comma = [(row, cell) for row in rows for cell in row.cells if "," in cell]
    first = with_comma[0][0]
    if with_point := next((row for row in rows if "." in "".join(row.cells)), None):
        raise BadMatrixFile(
            f"{first.place} has a comma inside an entry, and {with_point.place} has a point",
            help="use one decimal mark throughout, and no mark for thousands",
        )
    if separator == ";" and len(rows) == 1 and len(first.cells) == len(with_comma) == 2:
        raise BadMatrixFile(
            f"{first.place} could have decimal commas, or be two rows as MATLAB writes them",
            help="write decimal points, or put the rows in brackets: `[1,0;0,1]`",
        )
    if separator != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in with_comma):
        raise BadMatrixFile(
            f"a comma in {first.place} could mark decimals or thousands",
            help="write decimal points, and no mark for thousands",
        )
