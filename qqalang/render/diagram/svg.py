"""A diagram as SVG.

It lies on its own white card, because an image cannot know the colour of the page around it. It has
no style sheet and no ids, which would leak into a page that shows it inline.
"""

import re
from collections.abc import Iterator

from qqalang.model.algorithm import Algorithm
from qqalang.render.diagram.layout import lay_out
from qqalang.render.diagram.notation import Layout
from qqalang.render.diagram.picture import (
    BUNDLE_STROKE,
    FONT_SIZE,
    PALETTE,
    SMALL_FONT_SIZE,
    STROKE,
    Colour,
    Content,
    Element,
    Number,
    Phrase,
    Picture,
    Polyline,
    Region,
    Shape,
    Symbol,
    Text,
    Wire,
    draw,
)
from qqalang.render.markup import Markup, length, tag

_PIXELS_PER_POINT = 1.8
_SUBSCRIPT_DROP = 1.6
_ROOT = re.compile(r"√(?:(\d+)|\(([^()]*)\))")
# The room for each character of a number with a root. A bar ends at "}".
_ROOM = {"√": 7, "}": 0.8, "−": 7, "+": 7, " ": 2, "(": 4, ")": 4, "i": 3.5, ".": 3, "/": 4.6}
_DIGIT_ROOM = 5.3
_FONTS = "'Latin Modern Roman', 'STIX Two Text', Cambria, 'Times New Roman', serif"


def as_svg(algorithm: Algorithm) -> str:
    layout = lay_out(algorithm)
    return str(_document(layout, draw(layout)))


def located_svg(algorithm: Algorithm) -> tuple[str, dict[tuple[bytes, int], Region]]:
    """The image, and where it shows each step, in the units of its `viewBox`.

    A step is its block's digest and its index in the block's `body`. The index before those is the
    block's beginning, and the index after them its end.
    """
    layout = lay_out(algorithm)
    picture = draw(layout)
    regions = {(block.digest, k): region for (block, k), region in picture.regions.items()}
    return _document(layout, picture), regions


def _document(layout: Layout, picture: Picture) -> Markup:
    width, height, elements, _ = picture
    card = Shape(width / 2, height / 2, width, height, 5, "paper", outlined=False)
    content = [tag("title", layout.title), *map(_element, [card, *elements])]
    return tag(
        "svg",
        *(part for line in content for part in ("\n  ", line)),
        "\n",
        xmlns="http://www.w3.org/2000/svg",
        role="img",
        width=round(width * _PIXELS_PER_POINT),
        height=round(height * _PIXELS_PER_POINT),
        viewBox=f"0 0 {length(width)} {length(height)}",
        font_family=_FONTS,
        font_size=FONT_SIZE,
        text_anchor="middle",
        fill=_colour("ink"),
        stroke_width=STROKE,
    )


def _element(element: Element) -> Markup:
    match element:
        case Wire(left, right, y, bundled, hidden):
            return tag(
                "line",
                x1=left,
                y1=y,
                x2=right,
                y2=y,
                stroke=_colour("faint" if hidden else "ink"),
                stroke_width=BUNDLE_STROKE if bundled else None,
                stroke_dasharray=2 if hidden else None,
            )
        case Polyline(points):
            listed = " ".join(f"{length(x)},{length(y)}" for x, y in points)
            return tag("polyline", points=listed, fill="none", stroke=_colour("ink"))
        case Shape(x, y, width, height, radius, fill, outlined):
            stroke = _colour("ink") if outlined else None
            if width == height == 2 * radius:
                return tag("circle", cx=x, cy=y, r=radius, fill=_colour(fill), stroke=stroke)
            return tag(
                "rect",
                x=x - width / 2,
                y=y - height / 2,
                width=width,
                height=height,
                rx=radius or None,
                fill=_colour(fill),
                stroke=stroke,
            )
        case Text(x, y, Number(number), "end", _) if "√" in number:
            return tag("g", *map(_element, _with_roots(number, x, y)), aria_label=number)
        case Text():
            return _text(element)


def _with_roots(number: str, right: float, y: float) -> Iterator[Element]:
    """Roots are drawn and each character is placed, so that a bar fits in whatever font."""
    characters = _ROOT.sub(r"√\1\2}", _signs(number))
    rooms = [_ROOM.get(each, _DIGIT_ROOM) for each in characters]
    x = root = right - sum(rooms)
    for character, room in zip(characters, rooms, strict=True):
        if character == "√":
            root = x
        elif character == "}":
            sign = [(0.6, 0.9), (1.9, 0), (3.7, 4.2), (6.6, -5.4)]
            yield Polyline([*((root + dx, y + dy) for dx, dy in sign), (x + room, y - 5.4)])
        elif character != " ":
            yield Text(x + room / 2, y, character)
        x += room


def _signs(number: str) -> str:
    return re.sub(r"(?<![\d.])1i", "i", number).replace("-", "−").replace("*", "")


def _text(text: Text) -> Markup:
    # Viewers disagree about `dominant-baseline`, so the baseline is placed here.
    drop = 0.33 * (SMALL_FONT_SIZE if text.small else FONT_SIZE)
    if isinstance(text.content, Symbol) and text.content.subscript:
        drop -= _SUBSCRIPT_DROP if text.content.letter.islower() else 0.6
    return tag(
        "text",
        *_spans(text.content),
        x=text.x,
        y=text.y + drop,
        text_anchor=None if text.anchor == "middle" else text.anchor,
        font_size=SMALL_FONT_SIZE if text.small else None,
        fill=_colour("faint") if text.small else None,
    )


def _spans(content: Content) -> list[str]:
    match content:
        case Symbol(letter, subscript):
            lowered = tag("tspan", subscript, dy=_SUBSCRIPT_DROP, font_size=SMALL_FONT_SIZE)
            return [tag("tspan", letter, font_style="italic"), lowered if subscript else ""]
        case Number(number):
            return [_signs(number)]
        case Phrase([first, *others]):
            # Text and symbols alternate, and text goes back up from the subscript before it.
            return _spans(first) + [
                tag("tspan", *_spans(part), dy=-_SUBSCRIPT_DROP if isinstance(part, str) else None)
                for part in others
            ]
    return [str(content)]


def _colour(colour: Colour) -> str:
    return f"#{PALETTE[colour]}"
