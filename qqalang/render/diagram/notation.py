"""What a diagram consists of, in any format. Lines count from 0, and all text is printable."""

from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from qqalang.model.branching import Block


class Box(NamedTuple):
    """A unitary, and the lines that it touches in the order of its rows."""

    label: str
    lines: tuple[int, ...]
    step: int  # Its index in the block's body.
    order: dict[int, str]  # Each line's place in `on`, unless that is ascending.
    moves: dict[int, int]  # If it is a permutation, the line to which it takes each that it moves.

    @property
    def span(self) -> range:
        return range(min(self.lines), max(self.lines) + 1)

    @property
    def passing(self) -> list[int]:
        """The lines that it spans and leaves alone."""
        return sorted(set(self.span) - set(self.lines))

    @property
    def label_between(self) -> tuple[int, int]:
        """The ends of the longest run of touched lines, where nothing crosses the label."""
        groups = groupby(self.span, set(self.lines).__contains__)
        run = max((list(lines) for touched, lines in groups if touched), key=len)
        return run[0], run[-1]


class Boxes(NamedTuple):
    boxes: list[Box]


class Circles(NamedTuple):
    """A query, and the variable on each line that has one."""

    heading: str
    variables: dict[int, str]
    step: int


class Squares(NamedTuple):
    outputs: list[str]


class Target(NamedTuple):
    kind: Literal["output", "call", "panel"]
    text: str


class Arrow(NamedTuple):
    """It leaves from the first of its lines. The others join that one along a vertical lane."""

    lines: list[int]
    lane: int | None
    target: Target
    block: Block | None = None  # One that is drawn only as this target.


class Fork(NamedTuple):
    """The outcomes of a measurement, or the outputs of the algorithm `run`, and what follows."""

    heading: str
    outcomes: dict[int, str]
    arrows: list[Arrow]
    run: str | None = None

    @property
    def lanes(self) -> int:
        return max((each.lane + 1 for each in self.arrows if each.lane is not None), default=0)

    @property
    def calls(self) -> dict[int, str]:
        """The algorithm that is returned on each line that has one."""
        return {lines[0]: to.text for lines, _, to, _ in self.arrows if to.kind == "call"}


Column: TypeAlias = Boxes | Circles | Squares | Fork


class Brace(NamedTuple):
    """Under the columns of a round. Its level is above those of the braces within it."""

    columns: range
    text: str
    level: int


class Panel(NamedTuple):
    """One branch. Its amplitudes have the first lines, and a `run` or `return` has the rest."""

    heading: str
    lines: int
    names: list[str]
    bundles: set[int]  # The lines that stand for several amplitudes.
    start: list[str]
    columns: list[Column]
    braces: list[Brace]
    block: Block
    shown_as: list[int]  # For each step of the block's body, the step that is drawn for it.


class Layout(NamedTuple):
    title: str
    panels: list[Panel]
