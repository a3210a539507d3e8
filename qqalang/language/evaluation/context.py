"""The state of a running program: its values, and where it is when something goes wrong."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import NamedTuple, NoReturn, TypeVar

from qqalang.language.checking.scope import Facts, Symbol
from qqalang.language.diagnostics import Diagnostic, Diagnostics, Related
from qqalang.language.evaluation.liveness import Liveness
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.language.values.budget import Exhausted, paused
from qqalang.language.values.core import Value
from qqalang.language.values.display import inline
from qqalang.numbers.matrices import Gate
from qqalang.support import limits, stack
from qqalang.support.errors import LimitExceeded, QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import chain_of_calls, shortened

_VALUE_WIDTH = 40
# Enough for an input of 32 bits, as a list.
_NOTED_WIDTH = 100
_CALLS_SHOWN = 3
_LEVELS_THAT_FIT = 8

T = TypeVar("T")


class Failed(Exception):
    """There is no value here, and nothing more to say: it is reported, or not known yet."""


class _Call(NamedTuple):
    name: str
    arguments: Sequence[Value]
    span: Span


class Context:
    """One table holds every symbol's value. Recursion and branching put back those they change."""

    def __init__(self) -> None:
        self.settings = Settings()
        self.facts = Facts()
        self.liveness = Liveness(self.facts)
        self.diagnostics = Diagnostics()
        self.values: dict[Symbol, Value] = {}
        self.definitions: dict[Symbol, Callable[[Sequence[Value]], Value]] = {}
        # The loop variables and outcomes whose values a mistake is reported with.
        self.noted: list[tree.Name] = []
        # By identity: each named matrix that a step has used, and its gate if it is unitary.
        self.tested_matrices: dict[int, tuple[Value, Gate | None]] = {}
        self.files_loaded: set[Path] = set()
        # For whoever keeps a statement's result: all that it has reported, even if that was said
        # before, and whether it would say the same without the statements that it does not read.
        self.reported: dict[tuple[Span, str], Diagnostic] = {}
        self.stands_alone = True
        self.short_of_time: list[str] = []
        self._reports = 0
        self._calls: list[_Call] = []
        self._levels: list[FrameType | None] = []

    def begin(self, settings: Settings) -> None:
        """For a new text. From now on a mistake is reported even if it was before."""
        self.short_of_time = []
        self.settings = replace(settings, short_of_time=self.short_of_time)
        self.diagnostics = Diagnostics()
        self.tested_matrices.clear()

    def symbol(self, name: tree.Name) -> Symbol | None:
        meaning = self.facts.meanings.get(name)
        return meaning if isinstance(meaning, Symbol) else None

    def bind(self, name: tree.Name, value: "Value | None") -> None:
        """Gives `name` a value, or with `None` takes away the one that it had."""
        if symbol := self.symbol(name):
            if value is None:
                self.values.pop(symbol, None)
            else:
                self.values[symbol] = value

    def snapshot(self, symbols: Iterable[Symbol]) -> "dict[Symbol, Value | None]":
        return {symbol: self.values.get(symbol) for symbol in symbols}

    def restore(self, snapshot: "Mapping[Symbol, Value | None]") -> None:
        for symbol, value in snapshot.items():
            if value is None:
                self.values.pop(symbol, None)
            else:
                self.values[symbol] = value

    def call(
        self, run: Callable[[Sequence[Value]], T], name: str, arguments: Sequence[Value], span: Span
    ) -> T:
        self._calls.append(_Call(name, arguments, span))
        try:
            return self.deeper(lambda: run(arguments))
        except Exhausted as stop:
            stop.error.notes = stop.error.notes or tuple(self._chain())
            raise
        finally:
            self._calls.pop()

    def deeper(self, run: Callable[[], T]) -> T:
        """One level further into calls and branchings."""
        levels = self._levels
        try:
            limits.DEPTH.check(len(levels) + 1)
        except LimitExceeded as error:
            raise Exhausted(error) from None
        levels.append(inspect.currentframe())
        try:
            if len(levels) < _LEVELS_THAT_FIT:
                return run()
            with stack.room(stack.frames_since(*levels[-2:])):
                return run()
        finally:
            levels.pop()

    @contextmanager
    def keeping_notes(self) -> Iterator[None]:
        """Afterwards, the same names are `noted` as before."""
        before, self.noted = self.noted, list(self.noted)
        try:
            yield
        finally:
            self.noted = before

    def stop_noting(self, variable: tree.Name) -> None:
        """It, and all that has been noted since."""
        del self.noted[len(self.noted) - 1 - self.noted[::-1].index(variable) :]

    def _chain(self) -> list[str]:
        with paused():
            return chain_of_calls(
                self._calls, lambda call: describe_call(call.name, call.arguments)
            )

    @property
    def troubles(self) -> int:
        """A count that grows whenever work meets a mistake, or runs short of time."""
        return self._reports + len(self.short_of_time)

    def share_trouble(self) -> None:
        """Notes a trouble that only the first statement to meet it reports."""
        self._reports += 1
        self.stands_alone = False

    def fail(self, error: QqaError, span: Span) -> NoReturn:
        self.report(Diagnostic.of(error, span))
        raise Failed

    def report(self, diagnostic: Diagnostic) -> None:
        """Adds the calls and loops in progress. A mistake inside a library is the caller's."""
        span, related, calls = diagnostic.span, list(diagnostic.related), list(self._calls)
        while calls and span.source is not self._calls[0].span.source:
            call = calls.pop()
            related.append(Related(f"inside `{describe_call(call.name, call.arguments)}`", span))
            span = call.span
        related += [
            Related(f"in `{describe_call(call.name, call.arguments)}`, called", call.span)
            for call in reversed(calls)
        ]
        if len(related) > 2 * _CALLS_SHOWN + 1:
            left_out = len(related) - 2 * _CALLS_SHOWN
            related[_CALLS_SHOWN:-_CALLS_SHOWN] = [
                Related(f"in {left_out} more calls, the first", related[_CALLS_SHOWN].span)
            ]
        bindings = [
            f"{name.identifier} = {_brief(self.values[symbol], _NOTED_WIDTH)}"
            for name in dict.fromkeys(self.noted)
            if (symbol := self.symbol(name)) in self.values and symbol and name.identifier != "_"
        ]
        notes = (*diagnostic.notes, f"when {', '.join(bindings)}") if bindings else diagnostic.notes
        diagnostic = replace(diagnostic, span=span, notes=notes, related=tuple(related))
        self._reports += 1
        self.reported.setdefault((span, diagnostic.code), diagnostic)
        self.diagnostics.add(diagnostic)


def describe_call(name: str, arguments: Sequence[Value]) -> str:
    return f"{name}({', '.join(map(_brief, arguments))})" if arguments else name


def _brief(value: Value, width: int = _VALUE_WIDTH) -> str:
    if type(value) is int and abs(value) < 10**9:  # The usual argument, of thousands of calls.
        return str(value)
    return shortened(inline(value, width), width + 10)
