"""A diagram as a LaTeX document. Its `tikzpicture` needs nothing but TikZ, so it can be pasted."""

from qqalang.model.algorithm import Algorithm
from qqalang.render.diagram.layout import lay_out
from qqalang.render.diagram.picture import (
    BUNDLE_STROKE,
    FONT_SIZE,
    PALETTE,
    SMALL_FONT_SIZE,
    STROKE,
    Content,
    Element,
    Number,
    Phrase,
    Polyline,
    Shape,
    Symbol,
    Text,
    Wire,
    draw,
    text_width,
)
from qqalang.render.latex import MISSING_CHARACTER, is_missing, latex_number, latex_text

# TeX has no length above 16,383 points, and PDF readers no page above 14,400.
_LARGEST_SIDE = 14_000
_MISSING_CHARACTER_WIDTH = 36
_PLACEMENTS = {"start": ["right"], "middle": [], "end": ["left"]}

# It does the work of the class `standalone`, which small installations of TeX lack.
_PREAMBLE = r"""\documentclass{article}
\usepackage{tikz}
% The picture is shipped out on a page of its own size, with a border of 4pt.
\ifdefined\pdfpagewidth\else \let\pdfpagewidth\pagewidth \let\pdfpageheight\pageheight \fi
\let\qqabegin\tikzpicture \let\qqaend\endtikzpicture \newsavebox\qqapicture
\renewenvironment{tikzpicture}{\setbox\qqapicture\hbox\bgroup\qqabegin}{\qqaend\egroup
  \pdfpagewidth\dimexpr\wd\qqapicture+8pt\relax \pdfpageheight\dimexpr\ht\qqapicture+8pt\relax
  \hoffset\dimexpr4pt-1in\relax \voffset\hoffset \shipout\box\qqapicture}"""


def as_tikz(algorithm: Algorithm) -> str:
    layout = lay_out(algorithm)
    picture = draw(layout, _label_width)
    scale = min(1, _LARGEST_SIDE / max(picture.width, picture.height))
    drawing = [f"  {_element(element, scale)};" for element in picture.elements]
    if any(r"\qqachar" in line for line in drawing):
        drawing.insert(0, f"  {MISSING_CHARACTER}")
    lines = [
        f"% {layout.title}",
        _PREAMBLE,
        r"\begin{document}",
        rf"\begin{{tikzpicture}}[x=1pt, y=-1pt, line width={STROKE * scale:.2g}pt,",
        rf"    every node/.style={{inner sep=0pt, scale={scale:.3g}, text=qqa-ink,",
        rf"      font={_font(FONT_SIZE)}}},",
        rf"    aid/.style={{text=qqa-faint, font={_font(SMALL_FONT_SIZE)}}}]",
        *(rf"  \definecolor{{qqa-{name}}}{{HTML}}{{{code}}}" for name, code in PALETTE.items()),
        *drawing,
        r"\end{tikzpicture}",
        r"\end{document}",
    ]
    return "\n".join(lines)


def _element(element: Element, scale: float) -> str:
    def at(x: float, y: float) -> str:
        return f"({round(x * scale, 2):g}, {round(y * scale, 2):g})"

    match element:
        case Wire(left, right, y, bundled, hidden):
            options = "qqa-faint, dash pattern=on 2pt off 2pt" if hidden else "qqa-ink"
            options += f", line width={BUNDLE_STROKE * scale:.2g}pt" * bundled
            return rf"\draw[{options}] {at(left, y)} -- {at(right, y)}"
        case Polyline(points):
            return rf"\draw[qqa-ink] {' -- '.join(at(*point) for point in points)}"
        case Shape(x, y, width, height, radius, fill, outlined):
            options = f"fill=qqa-{fill}" + ", draw=qqa-ink" * outlined
            if width == height == 2 * radius:
                return rf"\path[{options}] {at(x, y)} circle[radius={radius * scale:.3g}pt]"
            options += f", rounded corners={radius * scale:.3g}pt" if radius else ""
            corners = at(x - width / 2, y - height / 2), at(x + width / 2, y + height / 2)
            return rf"\path[{options}] {' rectangle '.join(corners)}"
        case Text(x, y, content, anchor, small):
            options = ", ".join(_PLACEMENTS[anchor] + ["aid"] * small)
            return rf"\node{f'[{options}]' if options else ''} at {at(x, y)} {{{_text(content)}}}"


def _text(content: Content) -> str:
    match content:
        case Symbol(letter, subscript):
            return f"${letter}_{{{subscript}}}$" if subscript else f"${letter}$"
        case Number(number):
            return f"${latex_number(number)}$".replace("×", r"\times")
        case Phrase(parts):
            return "".join(map(_text, parts))
        case label:
            return latex_text(label)


def _font(size: int) -> str:
    return rf"\fontsize{{{size}}}{{{size}}}\selectfont"


def _label_width(label: str) -> float:
    return sum(_MISSING_CHARACTER_WIDTH if is_missing(each) else text_width(each) for each in label)
