"""Gives a statement the result that it had before, if nothing that it depends on has changed.

A statement's key is a digest of its text, what checking made of it, the precision, the bytes of the
files that it can load, and the results of the statements that it reads. A step reads the step
before it. Every text is parsed and checked afresh, and a definition with parameters is always
called through its new tree, so only the spans inside a result have to be moved.

A result is not kept if it could come out otherwise another time, and nor is one that reads it.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from qqalang.language.checking.scope import Symbol
from qqalang.language.evaluation.context import Failed
from qqalang.language.evaluation.loaded_files import files_loaded
from qqalang.language.evaluation.main import Main
from qqalang.language.evaluation.statements import Interpreter
from qqalang.language.matrix_files import named_path
from qqalang.language.session.results import Anchor, Result, Results, Shown
from qqalang.language.source import Source, Span, read_bytes
from qqalang.language.syntax import tree
from qqalang.support import cache, limits
from qqalang.support.errors import LimitExceeded

# These say how the machine did, and not what the program means.
_PASSING_CODES = {"limit", "undecided", "missing-extra", "cluster", "internal"}
_NOWHERE = Source("", "")


@dataclass(eq=False)
class _Placed:
    """A statement of the texts at hand, with the statements that it reads."""

    span: Span
    reads: list["_Placed"] = field(default_factory=list)
    defines: list[Symbol] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)
    """Those that running it can load."""
    runs_again: bool = False
    """Whether a reader can run it, and so load its files."""
    serial: int = 0

    def reached(self) -> Iterator[tuple[tuple[int, ...], Span]]:
        """Itself and all that it reads at any remove, each with a route to it."""
        found: list[tuple[tuple[int, ...], _Placed]] = [((), self)]
        seen = {self}
        for route, placed in found:
            yield route, placed.span
            found += [((*route, k), it) for k, it in enumerate(placed.reads) if it not in seen]
            seen.update(placed.reads)

    def anchor(self, span: Span) -> Anchor:
        for route, (source, start, end) in self.reached():
            if source is span.source and start <= span.start <= span.end <= end:
                return Anchor(route, span.start - start, span.end - start)
        raise LookupError

    def span_at(self, anchor: Anchor) -> Span:
        placed = self
        for turn in anchor.route:
            placed = placed.reads[turn]
        source, start, _ = placed.span
        return Span(source, start + anchor.start, start + anchor.end)


class Reuse:
    """Joins one session's statements to `results`, which may outlive it."""

    def __init__(self, interpreter: Interpreter, results: Results) -> None:
        self._interpreter, self._context = interpreter, interpreter.context
        self.results = results
        # By precision: each statement whose result is kept, and the symbol that it gave.
        self._kept: dict[tuple[float, tree.Statement | Symbol | None], _Placed] = {}

    def evaluate(self, statement: tree.Statement, main: Main, run: Callable[[], Shown]) -> Shown:
        """Has the effect of `run`, which evaluates `statement`, and calls it only if it must."""
        name = tree.defined_name(statement)
        symbol = self._context.symbol(name) if name else None
        self._note(None, statement, symbol)
        placed = _Placed(statement.span)
        if (content := self._content(statement, main, placed)) is None:
            return run()
        files = _fingerprints(placed.files)
        key = cache.digest(content, files)
        if result := self.results.get(key):
            self._replay(result, statement, main, placed)
        else:
            shown, result = self._record(run, statement, main, placed)
            if not result or files != _fingerprints(placed.files):
                return _unless_failed(shown)
            self.results.put(key, result)
        placed.serial = result.serial
        placed.runs_again = main.latest is statement or result.is_callable
        self._note(placed, statement, symbol)
        return _unless_failed(result.shown)

    def name_main(self, symbol: Symbol, main: Main) -> None:
        self._note(self._kept.get((self._context.settings.precision, main.latest)), symbol)

    def _note(self, placed: _Placed | None, *subjects: tree.Statement | Symbol | None) -> None:
        for subject in filter(None, subjects):
            self._kept.pop(key := (self._context.settings.precision, subject), None)
            if placed:
                self._kept[key] = placed

    def _content(self, statement: tree.Statement, main: Main, placed: _Placed) -> bytes | None:
        """All of the key but the files, if what it reads is kept. Fills in `placed`."""
        context, source = self._context, statement.span.source
        shape, symbols = list[object](), dict[Symbol, int]()
        for node in tree.walk(statement):
            symbol = context.symbol(node) if isinstance(node, tree.Name) else None
            if symbol and symbol.span == node.span:
                placed.defines.append(symbol)
            meaning = symbols.setdefault(symbol, len(symbols)) if symbol else None
            keyword = node.keyword if isinstance(node, tree.Broken) else None
            shape += meaning, keyword, node in context.facts.rejected
        own = set(placed.defines)
        # What varies is made by the steps so far.
        outer = [each for each in symbols if each not in own and not each.varies]
        if not all(each in context.values or each in context.definitions for each in outer):
            return None
        steps = [main.latest] if main.latest and main.is_built_by(statement) else []
        for subject in (*outer, *steps):
            if (read := self._kept.get((context.settings.precision, subject))) is None:
                return None
            placed.reads.append(read)
            placed.files |= read.files if read.runs_again else set()
        placed.files.update(map(named_path, files_loaded(statement, context.facts)))
        return cache.digest(
            statement.span.text,
            shape,
            [(each.varies, each in own) for each in symbols],
            # A diagnostic can name its file, and one inside another text is the caller's.
            source.path and source.name,
            [(read.serial, read.span.source is source) for read in placed.reads],
            main.draft.condition if main.is_touched_by(statement) else None,
            context.settings.precision,
        )

    def _record(
        self, run: Callable[[], Shown], statement: tree.Statement, main: Main, placed: _Placed
    ) -> tuple[Shown | None, Result | None]:
        """Runs the statement. Gives what it shows, and its result if that can be kept."""
        context, refuted = self._context, self._interpreter.refuted
        before, refuted_before, shortages = main.copy(), dict(refuted), len(context.short_of_time)
        context.reported, context.stands_alone, shown = {}, True, None
        with suppress(Failed):
            shown = run()
        is_passing = any(code in _PASSING_CODES for _, code in context.reported)
        if is_passing or len(context.short_of_time) > shortages or not context.stands_alone:
            return shown, None
        anchors, stand_ins = dict[Span, Anchor](), dict[Span, Span]()

        def anchored(span: Span) -> Span:
            if span not in stand_ins:
                stand_ins[span] = Span(_NOWHERE, len(anchors), 0)
                anchors[stand_ins[span]] = placed.anchor(span)
            return stand_ins[span]

        try:
            diagnostics = tuple(each.moved(anchored) for each in context.reported.values())
            progress = main.since(before, anchored) if main.is_touched_by(statement) else None
        except LookupError:  # A span strays outside its statement, as a broken one's can.
            return shown, None
        return shown, Result(
            shown,
            tuple(map(context.values.get, placed.defines)),
            isinstance(statement, tree.Definition)
            and context.symbol(statement.name) in context.definitions,
            diagnostics,
            {name: it for name, it in refuted.items() if it is not refuted_before.get(name)},
            progress,
            anchors,
        )

    def _replay(
        self, result: Result, statement: tree.Statement, main: Main, placed: _Placed
    ) -> None:
        spans = {stand_in: placed.span_at(anchor) for stand_in, anchor in result.anchors.items()}
        self._context.restore(dict(zip(placed.defines, result.values, strict=True)))
        if result.is_callable and isinstance(statement, tree.Definition):
            self._interpreter.make_callable(statement)
        for diagnostic in result.diagnostics:
            self._context.diagnostics.add(diagnostic.moved(spans.__getitem__))
        self._interpreter.refuted.update(result.refuted)
        if result.progress:
            main.resume(statement, result.progress, spans.__getitem__)


def _unless_failed(shown: Shown | None) -> Shown:
    if shown is None:
        raise Failed
    return shown


def _fingerprints(paths: set[Path]) -> list[tuple[Path, bytes | str]]:
    return [(path, _fingerprint(path)) for path in sorted(paths)]


def _fingerprint(path: Path) -> bytes | str:
    """By its bytes, because a file can change twice within one tick of its clock."""
    try:
        return hashlib.sha256(read_bytes(path, limits.MATRIX_FILE_BYTES)).digest()
    except (OSError, LimitExceeded) as error:
        return str(error)
