"""A plot of probabilities, as SVG.

Across, every place is a percentage, so the plot fits any width and its text keeps its size. Its
ink is the colour of the text around it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, groupby, pairwise
from typing import NamedTuple

from qqalang.render.markup import Markup, tag

_WIDTH, _HEIGHT = 520, 250
_TOP, _BOTTOM = 36, 200  # Of probabilities 1 and 0, in pixels.
_LEFT, _FIRST, _LAST, _RIGHT = 9, 15, 91, 97  # Of the grid and of the dots, in percent.
ROOM = 36
"""So many characters of ticks fit across a telephone."""
_DOT, _MARK = "#2F7FD1", "#D9620F"


class Dot(NamedTuple):
    place: int
    chance: float
    title: str
    mark: str = ""
    """A word to single it out with."""
    bits: str | None = None
    """The input that it stands for."""


@dataclass(frozen=True)
class Plot:
    dots: Sequence[Dot]
    across: str
    up: str
    ticks: Mapping[int, str]
    is_curve: bool = False
    """Whether a line joins each dot to the next. Otherwise it joins those in the same place."""

    def as_svg(self, on_paper: bool = False) -> Markup:
        """A file needs its own paper, since it cannot know the colour of the page around it."""
        paper = [tag("rect", width="100%", height="100%", rx=8, fill="white")] * on_paper
        return tag(
            "svg",
            tag("title", f"{self.up}, by {self.across}"),
            *paper,
            *self._axes(),
            *self._lines(),
            *(part for dot in sorted(self.dots, key=lambda it: it.mark) for part in self._dot(dot)),
            xmlns="http://www.w3.org/2000/svg",
            role="img",
            width=_WIDTH,
            height=_HEIGHT,
            fill="currentColor",
            font_family="system-ui, sans-serif",
            font_size=12,
            text_anchor="middle",
        )

    def _axes(self) -> Iterator[Markup]:
        yield tag("text", self.up, x=6, y=16, text_anchor="start")
        for quarters, text in enumerate(["0", "1/4", "1/2", "3/4", "1"]):
            y, is_half = _y(quarters / 4), quarters == 2
            yield tag(
                "line",
                x1=f"{_LEFT}%",
                x2=f"{_RIGHT}%",
                y1=y,
                y2=y,
                stroke="currentColor",
                stroke_opacity=0.6 if is_half else 0.2,
                stroke_dasharray="4 4" if is_half else None,
            )
            yield tag("text", text, x=f"{_LEFT - 1}%", y=y + 4, text_anchor="end")
        for place, text in self.ticks.items():
            yield tag("text", text, x=self._x(place), y=_BOTTOM + 20)
        yield tag("text", self.across, x=f"{(_FIRST + _LAST) / 2}%", y=_BOTTOM + 40)

    def _lines(self) -> Iterator[Markup]:
        dots = sorted(self.dots)
        for _, joined in groupby(dots, lambda dot: self.is_curve or dot.place):
            for one, other in pairwise(joined):
                ends = {"x1": self._x(one.place), "x2": self._x(other.place)}
                yield tag("line", **ends, y1=_y(one.chance), y2=_y(other.chance), stroke=_DOT)

    def _dot(self, dot: Dot) -> Iterator[Markup]:
        x, y = self._x(dot.place), _y(dot.chance)
        radius, colour = (6, _MARK) if dot.mark else (4, _DOT)
        title = tag("title", dot.title)
        yield tag("circle", title, cx=x, cy=y, r=radius, fill=colour, data_bits=dot.bits)
        if dot.mark:
            yield tag("text", dot.mark, x=x, y=y + (21 if dot.chance > 0.15 else -12))

    @cached_property
    def _ends(self) -> tuple[int, int]:
        return min(self.dots).place, max(self.dots).place

    def _x(self, place: int) -> str:
        first, last = self._ends
        share = (place - first) / (last - first) if last > first else 0.5
        return f"{_FIRST + share * (_LAST - _FIRST):.2f}%"


def spread(items: Sequence[int], most: int) -> list[int]:
    """All of them, or else so many at even steps from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(k * (len(items) - 1) / (most - 1))] for k in range(most)]


def number_ticks(first: int, last: int) -> dict[int, str]:
    """At every multiple of the least of 1, 2, 5, 10, 20, … that leaves them room."""
    strides = (digit * 10**power for power in count() for digit in (1, 2, 5))
    stride = next(each for each in strides if (last - first) // each * len(f"{last} ") <= ROOM)
    return {place: str(place) for place in range(first, last + 1) if place % stride == 0}


def _y(chance: float) -> float:
    return _BOTTOM + chance * (_TOP - _BOTTOM)
