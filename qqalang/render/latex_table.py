"""A table in LaTeX that fits the line and breaks across pages, with no package.

Only TeX knows the fonts and the room, so the table carries the macros that lay it out. `tabular`
cannot break, and `longtable` is a package that works in neither a float nor two columns.
"""

import re
from collections.abc import Sequence

from qqalang.model.steps import Label
from qqalang.render.cells import Cell, KetCell, joined
from qqalang.render.latex import MISSING_CHARACTER, latex_number, latex_text
from qqalang.support.wording import printable

_BITS_IN_A_PIECE = 16

# These read \qqaheadings, \qqastates (the numbers of the states' columns) and \qqarows. They have
# no `@`, so that they can be pasted into an argument. Boxes 0, 2 and 4 are local scratch registers.
_LAYOUT = r"""
% Some of babel's languages make commands of these.
\catcode`\<12 \catcode`\>12\relax

% \qqaeach\action{a & b} calls \action on each cell, with the column's number in \qqacolumn.
\def\qqaeach#1#2{\let\qqaaction#1\def\qqacolumn{0}\qqanext#2&\relax&}
\def\qqanext#1&{\ifx\relax#1\else\edef\qqacolumn{\the\numexpr\qqacolumn+1}
  \qqaaction{\ignorespaces#1\unskip}\expandafter\qqanext\fi}
\def\qqaeachheading#1{\expandafter\qqaeach\expandafter#1\expandafter{\qqaheadings}}
\def\qqawidth{\csname qqawidth\qqacolumn\endcsname}
\def\qqasetwidth#1{\expandafter\edef\csname qqawidth\qqacolumn\endcsname{\the\dimexpr#1}}

% A column is as wide as its widest cell, or else as the line. \ifdim would fail on a width of
% 16384pt, and at twice that a width turns negative.
\def\qqawiden#1{\sbox0{#1}\ifnum\wd0<0 \wd0\linewidth\fi\ifnum\wd0>\linewidth\wd0\linewidth\fi
  \ifdim\wd0>\qqawidth\relax\qqasetwidth{\wd0}\fi}
\def\qqaclear#1{\qqasetwidth{0pt}\qqawiden{#1}}
\def\qqaadd#1{\ifdim\qqatotal>\linewidth\else
  \edef\qqatotal{\the\dimexpr\qqatotal+\qqawidth+1em}\fi}
\def\qqameasure{\qqaeachheading\qqaclear\def\qqarow{\qqaeach\qqawiden}\qqarows
  \edef\qqatotal{\the\dimexpr-1em}\qqaeachheading\qqaadd}

% A column as wide as the line is stacked: each cell goes below its row, beside its heading.
\def\qqastack#1{\edef\qqacolumn{\the\numexpr#1}\qqasetwidth\linewidth}
\def\qqafit#1{\ifdim\qqawidth>\qqaroom\relax\qqasetwidth\linewidth\fi
  \ifdim\qqawidth<\linewidth\edef\qqaroom{\the\dimexpr\qqaroom-\qqawidth-1em}\else
    \expandafter\def\csname qqaname\qqacolumn\endcsname{\textit{#1}}\sbox0{\textit{#1}\quad}
    \ifdim\wd0>\qqaindent\relax\edef\qqaindent{\the\wd0}\fi\fi}
\def\qqabeside#1{\ifdim\qqawidth<\linewidth\makebox[\qqawidth]{#1}\quad\else\hfill\fi}
\def\qqabelow#1{\ifdim\qqawidth<\linewidth\else\noindent\hangindent\qqaindent\relax
  \makebox[\qqaindent][l]{\csname qqaname\qqacolumn\endcsname}#1\endgraf\fi}

% Lines stay apart however tall their fractions are, and can break after a comma in a formula.
\begingroup\lccode`\~`\,\lowercase{\endgroup\def~}{\mathpunct{\mbox{,}}\penalty0\relax}
\def\qqalines#1{\vbox{\hsize\qqatotal\everypar{}\leftskip0pt\rightskip0pt plus1fil\parfillskip0pt
  \lineskip.6ex\lineskiplimit\lineskip\mathcode`\,32768\relax#1}}
\def\qqacells#1{\noindent\strut\qqaeach\qqabeside{#1}\endgraf}
\def\qqarule{\hrule width\qqatotal\relax}
\def\qqahead{\qqarule\kern.4ex\qqalines{\expandafter\qqacells\expandafter{\qqaheadings}}
  \kern.3ex\qqarule\kern.2ex\relax}
\def\qqafoot{\nobreak\qqaput{\vbox to0pt{\qqarule\vss}}}

% Rows go on the page one by one, in pieces if taller than half of it. Where the next has no room,
% the page ends and the headings come again. The \penalty brings \pagetotal up to date, and the
% braces round \endgraf keep the margins of a list.
\def\qqaput#1{\noindent\hbox to\linewidth{\hss#1\hss}{\endgraf}\nointerlineskip}
\def\qqaplace{\setbox4\vsplit2 to.5\textheight\setbox4\vbox{\kern.5ex\unvbox4\kern.4ex}
  \ifinner\else\ifx\qqaabove\qqahead\else\penalty0\relax
    \ifdim\ht4>\dimexpr\pagegoal-\pagetotal-2pt\relax\qqafoot\newpage\let\qqaabove\qqahead\fi\fi\fi
  \qqaput{\vbox{\qqaabove\nointerlineskip\box4}}\let\qqaabove\relax
  \ifvoid2 \else\expandafter\qqaplace\fi}
\def\qqaset{\parskip0pt\parfillskip0pt\splittopskip0pt\vbadness10000\let\qqaabove\qqahead
  \def\qqarow##1{\setbox2\qqalines{\qqacells{##1}\qqaeach\qqabelow{##1}}\qqaplace
    \ifdim\qqaindent>0pt\def\qqaabove{\kern.3ex\hrule width\qqatotal height.1pt\relax}\fi}
  \qqarows\qqafoot}

% What is too wide is set in smaller type. If it is still too wide, its states are stacked,
% and so is any other column for which there is no room.
\ifinner\else\ifmmode\else\par\fi\fi
\def\qqaindent{0pt}\qqameasure
\ifdim\qqatotal>\linewidth\footnotesize\qqameasure\fi
\ifdim\qqatotal>\linewidth\edef\qqatotal{\the\linewidth}\let\qqaroom\qqatotal
  \qqastates\qqaeachheading\qqafit\fi

% In a float or any other box, it is one box itself, as a `tabular` is.
\def\qqaboxed{\leavevmode\hbox{$\vcenter{\hsize\qqatotal\linewidth\hsize\everypar{}\qqaset}$}}
\ifinner\qqaboxed\else\ifmmode\qqaboxed\else\medskip\qqaset\medskip\fi\fi
"""


def as_latex(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    top, *body = _lines(headings, rows)
    states = (rf"\qqastack{{{k}}}" for k, it in enumerate(rows[0], 1) if not isinstance(it, str))
    lines = [
        *_definitions(body),
        rf"{{\def\qqaheadings{{{top}}}",
        rf"\def\qqastates{{{''.join(states)}}}",
        r"\def\qqarows{",
        *(rf"\qqarow{{{row}}}" for row in body),
        "}% The rest fits these rows to the line and the page.",
        *(line for line in _LAYOUT.splitlines() if line and not line.startswith("%")),
        "}",
    ]
    # A line's end would be a space.
    return "\n".join(line if line.startswith("}%") else line + "%" for line in lines)


def as_tabular(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    """Plain, for editing by hand. It neither fits itself to the line nor breaks."""
    top, *body = (rf"{line} \\" for line in _lines(headings, rows))
    opening = rf"{{\renewcommand{{\arraystretch}}{{1.6}}\begin{{tabular}}{{{'c' * len(headings)}}}"
    rule = r"\hline"
    return "\n".join(
        [*_definitions(body), opening, rule, top, rule, *body, rule, r"\end{tabular}}"]
    )


def _lines(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> list[str]:
    writers = [_inputs if heading == "input" else _cell for heading in headings]
    cells = ([write(cell) for write, cell in zip(writers, row, strict=True)] for row in rows)
    return [" & ".join(line) for line in (map(_heading, headings), *cells)]


def _definitions(body: Sequence[str]) -> list[str]:
    return [MISSING_CHARACTER] * any(r"\qqachar" in line for line in body)


def _heading(heading: str) -> str:
    """One with brackets is a formula: `P(0)`, or `f1(x1..x3)`."""
    if "(" not in heading:
        return heading
    return "$" + re.sub(r"(?<=[fx])[\d.]+", r"_{\g<0>}", heading.replace("..x", "..")) + "$"


def _inputs(cell: Cell) -> str:
    """A long input can break between its pieces."""
    text = re.sub(rf"\S{{{_BITS_IN_A_PIECE}}}(?=\S)", r"\g<0>\\allowbreak{}", joined(cell))
    return text.replace("*", "$*$").replace(" ", ", ")


def _cell(cell: Cell) -> str:
    if isinstance(cell, KetCell):
        return f"${cell.written(_sum_of_kets, _ket)}$"
    if isinstance(cell, tuple):
        return rf"$\bigl({', '.join(map(latex_number, cell))}\bigr)$"
    if cell == "*":
        return "$*$"
    return cell if " or " in cell else f"${latex_number(cell)}$"


def _sum_of_kets(terms: str) -> str:
    """A common divisor goes in front, because a numerator cannot break across lines."""
    return latex_number(re.sub(r"^(\(.*⟩\))(/\S+)$", r"1\2*\1", terms))


def _ket(label: Label) -> str:
    parts = (
        rf"\mbox{{``{latex_text(printable(' '.join(part.split())))}''}}"
        if isinstance(part, str)
        else str(part)
        for part in label
    )
    return rf"{{|{','.join(parts)}\rangle}}"
