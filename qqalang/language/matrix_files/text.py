"""A matrix as text. Each line is a part of a known format, or words that cannot change a value."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from qqalang.functions.function import HOW_TO_TABULATE
from qqalang.language.matrix_files import brackets, entries, octave, tables
from qqalang.language.matrix_files.grid import BadMatrixFile, Grid, Line, chosen
from qqalang.numbers.matrices import Matrix
from qqalang.support import limits
from qqalang.support.settings import Settings

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    # The last is a no-break space in a legacy code page.
    | dict.fromkeys("\u00a0\u2009\u202f\u3000\udca0", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | dict.fromkeys("“”", '"')
    | dict(zip("０１２３４５６７８９．，；＋－", "0123456789.,;+-", strict=True))
)
# Each with a mark that it needs, which is far quicker to look for.
_REWRITINGS: tuple[tuple[str, str, str | Callable[[re.Match[str]], str]], ...] = (
    ("%{", r"(?ms)^ *%\{ *$.*?(?:%\}|\Z)", lambda block: block[0].replace("\n", "\n%")),
    ("`", r"`(?<=[\d.]`)[\d.]*", ""),  # Mathematica's precision
    ("⋅", r"(?m)(?<![^ \n])⋅(?=  | *$)", "0"),  # Julia's zero in a sparse matrix
    ("\\begin", r"\$|(?<!\\)\\[\[\]()]|\\(?:begin|end)\{(?:equation|displaymath)\*?\}", ""),
)
_BLANK = re.compile(r'[\s,;"]*+(?:```.*)?$|sep=.$')
# A spreadsheet's `#N/A`, `#DIV/0!` and `####` stand for entries, so they begin no comment.
_COMMENT = re.compile(r"\s*+(?:%|//|\(\*(?=.*\*\)\s*$)|#(?!N/A|[A-Z/0]++[!?]|#*+[,;\t]|##++$))")
_REMARK = re.compile(r"(?<=[ ;])[%#] ++[^\W\d].*")
_LONE_NUMBER = re.compile(r"\W*+\d[\d.]*+\W*+")
# These only look like a factor or an order, and are taken out before one is looked for.
_IDIOMS = re.compile(
    r"""\b\d{4}[-/]\d\d[-/]\d\d | \b\d\d?/\d\d?/\d{4} | \b\d\d?:\d\d(?::\d\d)?  # dates and times
    | \b\d++(?:\.\d++){2,} | \bv(?:ersion\W*+)?\d[\d.]*+                        # versions
    | ^\s*+[\#%/]++\s*+[1-9]\d?\.\d\d?\s*+$
    | ^[\s\#%]*+[1-9]\d?\.\d\d?(?=\ (?!times)[a-z]{3,}+\ [a-z]++\ [a-z])        # 1.2 The next step
    | (?<![\w./^])\d++[ -](?:(?:qu)?bits?|quer(?:y|ies)|runs|steps|iterations|samples|trials)\b
    | \b(?:theta|phi|angle|tol|tolerance|error|residual|probability|fidelity)[ =:]++
      \d[\w.*/^-]*+(?:\ percent)?(?=\s*+(?:$|[,;)]))
    | \bnorm[ =:]++1(?:\.0*+)?(?=\s*+(?:$|[,;)]))
    | \b(?P<U>\w)(?:\^T|\.T)?[ @*]*+(?P=U)(?:\^T|\.T)?\ ?=\ ?I\b                # U^T U = I
    | \b(?:large|small|full)[ -]scale\b | \b(?:not?|without)\ scal(?:ed|ing)\b | \brun\ times\b
    | \bto\ factor\ \d++ | \bprime\ factors?\b | \bdivide.and.conquer\b
    | \bmultiply\ the\ state\ by\ this\b
    """,
    re.IGNORECASE | re.VERBOSE,
)
_MAY_CHANGE_VALUES = re.compile(
    r"""\b(?:(?:pre)?factors?|scaled|multipl(?:y|ied|ier)|divided?|denominator|percent)\b
    | ^(?=.*\bscal(?:e|ing)\b).*                                         # scale, with an amount
      (?:\b\d|[=√π]|scal\w++\s*+:|\b(?:by|of|is|i|pi|sqrt|half|two|ten|hundred|thousand)\b)
    | \b(?:global|overall)\ phase\W++(?:of\W++)?(?:[0.]*+[1-9π]|(?:[ij]|pi|exp)\b)
    | \b(?:times|over|norm\w*|units?(?:\ of)?|sqrt)\W++(?:\d|[ij]\b) | √\W*+\d | 10\^
    | (?:\d|\b[ij])\s*+\*(?!\*|\s*+\d)                                   # 0.5 * M
    | ^[\s\#%(]*+(?:[*/×]|x\ )\s*+-?(?:[\d.(]|[ij]\b)                    # × 0.001
    | ^[\s\#%/(]*+-?(?:[ij]|(?<=-)\d*|\d*[./]\d+|[\d.]+e[-+]?\d+)\)?\s*+$
    | ^\s*+(?:\w++\s*+=\s*+)?(?:-\s?[\dij]|\d*+[./]\d|\d++e-?\d)         # c = 0.5
    | ^\s*+\d.*?(?:=|\b(?:x|times)|×)\s*+$                               # 2 U =
    | \btransposed?\b | \bcolumn.major\b | \^\W?T\b | \.T\b
    | (?:['†]|/\d++)\s*+=\s*+$ | ^\W*['†]\s*+$                       # U' =
    | \b(?:row|i)\W++(?:col|column|j)\W++(?:v|re)                        # row col value
    """,
    re.IGNORECASE | re.VERBOSE,
)
# What a number, a formula or a failed calculation looks like, however it is mistyped.
_MEANT_AS_NUMBER = re.compile(
    r"^[-+(\[{'\"]*+(?:[.,]?\d|=\S|[#√π?⋅]|[ij](?:\W*+$|/)|(?:nan|na|n/a|inf|infinity|indeterminate"
    r"|null|none|true|false|im|pi|np|sqrt|sin|cos|tan|exp|log)\b)|^[-+]\w|[.,]\d|\w[*^]",
    re.IGNORECASE,
)
_NAME_OF_A_COLUMN = re.compile(r"[^\W\d]{2}\D*|\D{3,}")
_TRUTH_TABLE = re.compile(r"\s*+(?:[01*]{4,}+|0[xX][\da-fA-F]++|[01]{3,}+\s++[01])\s*+")
_VARIABLE = re.compile(r"\s*+([^\W\d][\w{}]*+)\s*+(?:=|<-)(?=\s*+$|.*[\[{]|.*(?:\*|\.\.\.)\s*+$)")
# Above each matrix of a stack, from MATLAB or Octave, from Julia, and from R.
_PAGE = re.compile(r"\s*+(\w*+\(:,:,|\[:, :, |, , )(\d{1,9})(?:[)\]] =|\s*+$)")
_FACTOR = re.compile(r"\s*+(?:Common scale factor is (.++)|([^*].*[^*]|[^*])\*\s*+(?:\.\.\.\s*+)?)")
# From Julia, from QuTiP, and from Octave.
_SHAPE = re.compile(
    r"\s*+(?:((?:\d{1,9}×)*+\d{1,9})(?:-element)? \S*\{.*:\s*+$"
    r"|Quantum object: .*?shape ?= ?\((\d{1,9}, \d{1,9})\)[^\\]*+$)"
)
_MOST_TITLES = 20
_LONGEST_TITLE = 2000


def read(settings: Settings, text: str, name: str | None) -> Matrix | list[Matrix]:
    lines = _lines(text)
    if lines and lines[0].text.startswith(("# name: ", "% name: ")):
        found = octave.read(lines, name)
    elif lines and all(_TRUTH_TABLE.fullmatch(line.text) for line in lines):
        raise BadMatrixFile("it looks like a truth table, not a matrix", help=HOW_TO_TABULATE)
    else:
        found = _stack(*_variable(lines, name))
    if isinstance(found, Grid):
        return entries.matrix(settings, found)
    stack = [entries.matrix(settings, each) for each in found]
    for number, (grid, matrix) in enumerate(zip(found, stack, strict=True), 1):
        if matrix.entries.shape != stack[0].entries.shape:
            raise BadMatrixFile(
                f"matrix {number} (line {grid.rows[0].line}) is not of the size of the first"
            )
    return stack


def _lines(text: str) -> list[Line]:
    """Without blank lines and comments, but for the comments that are Octave's headers."""
    text = text if text.isascii() else text.translate(_LOOKALIKES)
    # DOS ends a file with Ctrl-Z.
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    limits.MATRIX_TEXT_LINES.check(text.count("\n"))
    for mark, pattern, replacement in _REWRITINGS:
        if mark in text:
            text = re.sub(pattern, replacement, text)
    is_octave = " type: " in text and re.search(r"(?m)^[#%] name: .*\n[#%] type: ", text)
    lines, comment = [], ""
    for number, line in enumerate(text.split("\n"), 1):
        if _COMMENT.match(line) and not (is_octave and octave.KEYWORD.match(line)):
            _require_harmless(Line(number, line))
            # The comment above a number may say what it is.
            if _LONE_NUMBER.fullmatch(line):
                _require_harmless(Line(number, f"{comment} {line}"))
            comment = line
            continue
        if remark := ("%" in line or "#" in line) and _REMARK.search(line):
            _require_harmless(Line(number, remark[0]))
            line = line[: remark.start()]
        if not _BLANK.match(line):
            lines.append(Line(number, line))
    return lines


def _require_harmless(line: Line) -> None:
    if _MAY_CHANGE_VALUES.search(_IDIOMS.sub("_", line.text[:_LONGEST_TITLE])):
        raise BadMatrixFile(
            f"line {line.number} seems to give a factor, an order or indices for the entries",
            help="take that line out, and do in the program what it says, if anything",
        )


def _variable(lines: list[Line], name: str | None) -> tuple[list[Line], bool]:
    """The lines of the variable that is asked for, after its `=`, and whether it has a name."""
    # A name with no value, such as `ans =` above `U = …`, is only a title.
    lines = [
        line
        for line, below in zip_longest(lines, lines[1:])
        if not (below and _VARIABLE.fullmatch(line.text.rstrip()) and _VARIABLE.match(below.text))
    ]
    heads = [(k, match) for k, line in enumerate(lines) if (match := _VARIABLE.match(line.text))]
    names = [re.sub("[{}]", "", match[1]) for _, match in heads]
    name = chosen(names or [""], name)
    if not heads:
        return lines, False
    index = names.index(name)
    start, match = heads[index]
    end = heads[index + 1][0] if index + 1 < len(heads) else len(lines)
    _require_titles(lines[: heads[0][0]])
    for line in lines[end:]:
        if re.search(rf"\b{name}\b", line.text):
            raise BadMatrixFile(f"line {line.number} uses that variable again, and may change it")
    first = Line(lines[start].number, lines[start].text[match.end() :])
    return [first] * (first.text.strip() not in ("", "...")) + lines[start + 1 : end], True


def _stack(lines: list[Line], is_named: bool) -> Grid | list[Grid]:
    """One matrix, or several that are numbered."""
    declared = _SHAPE.match(lines[0].text) if lines else None
    lines = lines[bool(declared) :]
    heads = [(k, match) for k, line in enumerate(lines) if (match := _PAGE.match(line.text))]
    if not heads:
        found = _grid(lines, is_named)
    else:
        _require_titles(lines[: heads[0][0]])
        found, ends = [], [k for k, _ in heads[1:]] + [len(lines)]
        for number, ((start, match), end) in enumerate(zip(heads, ends, strict=True), 1):
            first = Line(lines[start].number, lines[start].text[match.end() :])
            page = _grid([first] * bool(first.text.strip()) + lines[start + 1 : end], True)
            if (match[1], int(match[2])) != (heads[0][1][1], number) or not isinstance(page, Grid):
                raise BadMatrixFile(
                    f"line {first.number} does not begin matrix {number} of a stack"
                )
            found.append(page._replace(may_be_vector=False))
    if declared:
        grids = [found] if isinstance(found, Grid) else found
        size = math.prod(map(int, re.findall(r"\d+", declared[1] or declared[2])))
        if size != sum(len(row.cells) for grid in grids for row in grid.rows):
            raise BadMatrixFile(
                "it is not of the size that its header gives", help=entries.SHORTENED
            )
        return found._replace(may_be_vector=True) if isinstance(found, Grid) else found
    return found


def _grid(lines: list[Line], is_named: bool) -> Grid | list[Grid]:
    opening = next((line for line in lines[:_MOST_TITLES] if _opens(line)), None)
    separator, width = tables.SPACE, _LONGEST_TITLE
    if lines and not opening:
        # The last lines of a table are surely rows, so they show what a row is like.
        separator = tables.separator_of(lines[::-1][: max(len(lines) // 2, 1)])
        width = sum(map(bool, tables.split(lines[-1].text[:_LONGEST_TITLE], separator)))
    factors, titles = [], []
    for line in lines[:_MOST_TITLES]:
        if factor := _FACTOR.fullmatch(line.text[:_LONGEST_TITLE]):
            factors.append(Line(line.number, factor[1] or f"{factor[2]}*1"))
        elif line != opening and _is_title(line, separator, width):
            _require_harmless(line)
            titles.append(line)
        else:
            break
    if not (rest := lines[len(factors) + len(titles) :]):
        raise BadMatrixFile("it holds no numbers", help="a matrix is rows of numbers")
    found: Grid | list[Grid]
    if not opening or tables.COLUMNS.match(rest[0].text) or tables.R_VECTOR.match(rest[0].text):
        found = Grid(tables.read_rows(rest, titles))
    elif brackets.LATEX.search(opening.text):
        found = brackets.read_latex(rest)
    else:
        _require_titles(titles)
        if opening != rest[0] or not brackets.OPENING.match(opening.text):
            raise _neither_title_nor_row(rest[0])
        found = brackets.read(rest, is_named)
    if isinstance(found, Grid):
        return found._replace(factors=[*factors, *found.factors])
    return [each._replace(factors=[*factors, *each.factors]) for each in found]


def _opens(line: Line) -> bool:
    starts = (tables.COLUMNS, tables.R_VECTOR, brackets.OPENING)
    return any(each.match(line.text) for each in starts) or bool(brackets.LATEX.search(line.text))


def _is_title(line: Line, separator: str, width: int) -> bool:
    """For rows of this many entries. A row with a typo in it must never pass for a title."""
    text = line.text[:_LONGEST_TITLE].strip()
    words = re.findall(r"[^\s,;]+", text)
    if re.match(r"-?\s*\\(?!\W)", text) or (
        width == len(text.split()) == 1 and not _NAME_OF_A_COLUMN.fullmatch(text)
    ):
        return False
    cells = tables.split(text, separator) if '"' in text else text.split(separator)
    if not any(_MEANT_AS_NUMBER.search(cell.strip()) for cell in cells):
        return True
    # A title may mention a number or two.
    numbers = sum(bool(_MEANT_AS_NUMBER.search(word)) for word in words)
    return 2 * numbers <= len(words) and (2 * numbers < width or 2 * numbers + width <= len(words))


def _require_titles(lines: Sequence[Line]) -> None:
    for line in lines:
        if {*"[]{}"} & {*line.text} or not _is_title(line, tables.SPACE, _LONGEST_TITLE):
            raise _neither_title_nor_row(line)
        _require_harmless(line)


def _neither_title_nor_row(line: Line) -> BadMatrixFile:
    return BadMatrixFile(
        f"line {line.number} could be a title, a factor or a part of the matrix",
        help="begin a title with `#`, and end a factor with `*`",
    )
