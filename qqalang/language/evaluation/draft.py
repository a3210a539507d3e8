"""A block of an algorithm while its steps are being read."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from qqalang.language.diagnostics import Diagnostic, Related
from qqalang.language.source import Span
from qqalang.model.branching import Block, Branch, Fork
from qqalang.model.reach import FIRST_AMPLITUDE, Support, support_after
from qqalang.model.steps import (
    Label,
    Measure,
    Query,
    Start,
    Step,
    Unitary,
    require_fit,
    require_order,
    width,
)
from qqalang.numbers.matrices import State
from qqalang.support import limits
from qqalang.support.errors import DimensionMismatch, QqaError
from qqalang.support.wording import counted


class Size(NamedTuple):
    """How many amplitudes there are, and the step that says so."""

    span: Span
    amplitudes: int


class _Entry(NamedTuple):
    earlier: "_Entry | None"
    span: Span
    step: Start | Unitary | Query
    size: int | None
    """The number of amplitudes that it says there are. Without one, it is widened to fit."""


class Addition(NamedTuple):
    """What some statements did to a draft."""

    steps: list[tuple[Span, Start | Unitary | Query, int | None]]
    changes: dict[str, Any]


class Draft:
    """A step that fails is left out and spoils the draft, but the others are still checked.

    No field is changed in place, so a shallow copy is a snapshot.
    """

    def __init__(self) -> None:
        # The position of each ket that has been mentioned, if the state started as a ket.
        self.labels: Mapping[Label, int] | None = None
        self.last: type[Step] | None = None
        self.end: Measure | Fork | None = None
        self.spoiled = False
        # After a syntax error or a misplaced step, the order of the steps says nothing more.
        self.order_unknown = False
        self.start_unknown = False
        self.may_branch = False
        self._latest: _Entry | None = None
        self._count = self._checked = 0
        self._reached: tuple[_Entry | None, Support] = None, FIRST_AMPLITUDE
        # What an earlier block has settled: the size and where it comes from, or a least size.
        self._given: Size | None = None
        self._least = 1

    @property
    def has_ended(self) -> bool:
        return self.last is Measure

    @property
    def condition(self) -> tuple[object, ...]:
        """All that can change without a step."""
        flags = self.spoiled, self.order_unknown, self.start_unknown, self.may_branch
        settled = self._given is None, self._checked == self._count
        return *flags, *settled, self.labels is None, self.has_ended

    @property
    def is_full(self) -> bool:
        return self._count >= limits.ALGORITHM_STEPS.most

    @property
    def support(self) -> Support:
        """It is worked out only when asked for, which most algorithms never do."""
        since, support = self._reached
        support = support_after([each.step for each in self._entries(since)], support)
        self._reached = self._latest, support
        return support

    @property
    def dimension(self) -> int:
        """As far as the steps so far show."""
        if self.labels is not None:
            return len(self.labels)
        entries = self._entries()
        if size := self._voted(entries):
            return size.amplitudes
        reached = (_reach(each.step) for each in entries)
        return max(self._least, max(reached, default=1))

    def layout(self, support: Support) -> tuple[object, ...]:
        """All that a later block can tell of a state that lies there. Empty kets are all alike."""
        labels = list(self.labels or ())
        present = tuple(labels[k - 1] for k in support) if labels else None
        return support, present, self._given and self._given.amplitudes, self._least

    def place(self, kind: type[Step]) -> None:
        """Notes that a step of this kind comes next, if it may."""
        require_order(self.last, kind)
        self.last = kind
        if kind is Start:
            self.labels, self._given, self._least, self.start_unknown = None, None, 1, True

    def lose_track(self) -> None:
        """After steps that are not known, nothing can be said of the order or of the state."""
        self.spoiled = self.order_unknown = self.start_unknown = True
        self.labels = None

    def append(self, span: Span, step: Start | Unitary | Query, has_width: bool = True) -> None:
        self._count += 1
        limits.ALGORITHM_STEPS.check(self._count + 1)
        self._latest = _Entry(self._latest, span, step, width(step) if has_width else None)

    def positions(self, labels: Iterable[Label]) -> list[int]:
        """A ket that is new gets an amplitude."""
        wanted, known = list(labels), self.labels or {}
        new = [label for label in dict.fromkeys(wanted) if label not in known]
        if new or self.labels is None:
            limits.DIMENSION.check(len(known) + len(new))
            self.labels = {**known, **{each: k for k, each in enumerate(new, len(known) + 1)}}
        return [self.labels[label] for label in wanted]

    def settle(self, measured: Size | None = None) -> list[Diagnostic]:
        """Fixes the size as the one that most steps state, and blames each step that disagrees.

        So one slip is one mistake. `measured` is the size that a final `measure` states.
        """
        entries, is_new = self._entries(), bool(measured) or self._checked < self._count
        if self.labels is not None or not is_new or not (size := self._voted(entries, measured)):
            return []
        self._given, self._checked = size, self._count
        faults = list(self._misfits(entries, measured, size))
        self.spoiled |= bool(faults)
        origin = Related("the size comes from the step", size.span)
        return [Diagnostic.of(error, span, origin) for span, error in faults]

    def following(self) -> "Draft":
        """The beginning of a block that takes the state over."""
        draft = copy.copy(self)
        draft._least, draft.may_branch = self.dimension, True
        draft._latest = draft.last = draft.end = None
        draft._count = draft._checked = 0
        draft._reached = None, self.support
        return draft

    def narrowed(self, support: Support) -> "Draft":
        draft = copy.copy(self)
        draft._reached = self._latest, support
        return draft

    def since(self, earlier: "Draft", move: Callable[[Span], Span]) -> Addition:
        steps = [(move(it.span), it.step, it.size) for it in self._entries(earlier._latest)]
        changes = {
            name: value
            for name, value in vars(self).items()
            if value is not getattr(earlier, name) and name not in ("_latest", "_reached")
        }
        return Addition(steps, _with_given_moved(changes, move))

    def add(self, addition: Addition, move: Callable[[Span], Span]) -> None:
        for span, step, size in addition.steps:
            self._latest = _Entry(self._latest, move(span), step, size)
        vars(self).update(_with_given_moved(addition.changes, move))

    def block(self, end: Measure | Fork) -> Block:
        entries, size = self._entries(), self.dimension
        steps = [each.step if each.size else _widened(each.step, size) for each in entries]
        has_state = bool(steps) or isinstance(end, Measure | Branch)
        return Block([*steps, end], tuple(self.labels) if self.labels and has_state else None)

    def _entries(self, since: _Entry | None = None) -> list[_Entry]:
        entries, entry = [], self._latest
        while entry is not None and entry is not since:
            entries.append(entry)
            entry = entry.earlier
        return entries[::-1]

    def _voted(self, entries: list[_Entry], measured: Size | None = None) -> Size | None:
        """The size that is settled, or else the commonest. A step in a loop has one vote."""
        stated = [Size(each.span, each.size) for each in entries if each.size]
        votes = dict.fromkeys([*stated, measured] if measured else stated)
        if self._given or not votes:
            return self._given
        [(commonest, _)] = Counter(vote.amplitudes for vote in votes).most_common(1)
        return next(vote for vote in votes if vote.amplitudes == commonest)

    def _misfits(
        self, entries: list[_Entry], measured: Size | None, size: Size
    ) -> Iterator[tuple[Span, QqaError]]:
        # A step that states no size is widened, so it can only be too large.
        steps: list[tuple[Span, Step]] = [
            (each.span, each.step)
            for each in entries
            if each.size or _reach(each.step) > size.amplitudes
        ]
        if measured and measured.amplitudes != size.amplitudes:
            steps.append((measured.span, Measure([0] * measured.amplitudes)))
        for span, step in steps:
            try:
                require_fit(step, size.amplitudes)
            except QqaError as error:
                yield span, error
        if size.amplitudes < self._least:
            state = f"the state has at least {counted(self._least, 'amplitude')}"
            yield size.span, DimensionMismatch(state, evidence=f"this has {size.amplitudes}")


def _with_given_moved(changes: dict[str, Any], move: Callable[[Span], Span]) -> dict[str, Any]:
    given = changes.get("_given")
    return changes | {"_given": given._replace(span=move(given.span))} if given else changes


def _reach(step: Start | Unitary | Query) -> int:
    return max(step.amplitudes) if isinstance(step, Unitary) else width(step) or 0


def _widened(step: Start | Unitary | Query, size: int) -> Start | Unitary | Query:
    if isinstance(step, Unitary) or not (missing := size - _reach(step)):
        return step
    if isinstance(step, Query):
        return Query([*step.variables, *[None] * missing])
    entries = np.concatenate([step.state, np.zeros(missing, step.state.dtype)])
    return Start(State(entries, step.vector.error))
