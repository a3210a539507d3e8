"""Jupyter's `%%qqa` cells."""

import re
import shlex
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NoReturn

from IPython.core.completer import SimpleCompletion, context_matcher
from IPython.display import display
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from qqalang.language.diagnostics import Diagnostic
from qqalang.language.session.workbench import EntryResult
from qqalang.model.algorithm import Algorithm
from qqalang.numbers import algebraic
from qqalang.render import diagnostics, style
from qqalang.render.report import mime_bundle
from qqalang.repl.cell_bench import CellBench
from qqalang.repl.commands import run_entry
from qqalang.repl.completion import ShellCompleter
from qqalang.repl.shell import Channel, Shell, is_command
from qqalang.support.errors import BadArgument
from qqalang.support.settings import Settings, current

_FLAGS = "--exact, --tolerance T, --max-seconds S, --jobs N and --scheduler ADDRESS"
_MAGIC_LINE = re.compile(r"\s*%%qqa\b.*\n")
_MATCHER = "qqalang.cells"


class CellError(Exception):
    """Fails a cell, so that Run All stops there."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of Python's traceback."""
        return [str(self)]


class _Notebook(Shell):
    has_prompt = False
    bench: CellBench

    def __init__(self, ipython: Any) -> None:
        self._ipython = ipython
        self._failures: list[str] = []
        errors = Channel(self._failures.append, style.plain)
        super().__init__(current(), Channel(print, style.plain), errors)

    def run_cell(self, flags: str, body: str) -> None:
        """Runs the cell as qqalang, with `std` imported and earlier cells' names known.

        The algorithms that it names become Python variables too. A line `:help` lists the commands.
        The flags are those of `qqa run`: --exact, --tolerance, --max-seconds, --jobs, --scheduler.
        """
        self._failures.clear()
        self.attempt(lambda: self._run(flags, body))
        if self._failures:
            raise CellError("\n\n".join(self._failures))

    def complete(self, context: Any) -> dict[str, object]:
        """An IPython matcher. It leaves other cells alone, and `\\alpha`, which IPython spells."""
        header = _MAGIC_LINE.match(context.full_text)
        lines = [*context.full_text.split("\n")[: context.cursor_line], context.text_until_cursor]
        before = "\n".join(lines)
        if not header or len(before) < header.end() or re.search(r"\\\S*$", before):
            return {"completions": []}
        body = Document(before[header.end() :])
        offers = list(ShellCompleter(self).get_completions(body, CompleteEvent()))
        typed = before[len(before) + offers[0].start_position :] if offers else context.token
        # With nothing on offer, IPython would fall back on Python's names.
        texts = [offer.text for offer in offers] or [typed]
        completions = [SimpleCompletion(text, type="qqa") for text in texts]
        return {"completions": completions, "matched_fragment": typed, "suppress": True}

    def report(self, found: Iterable[Diagnostic]) -> None:
        for diagnostic in found:
            if diagnostic.severity == "error":
                super().report([diagnostic])
            else:
                print(diagnostics.full(diagnostic), file=sys.stderr)

    def show_result(self, result: EntryResult) -> None:
        self._ipython.push(result.analysis.algorithms)
        super().show_result(result)

    def _run(self, flags: str, body: str) -> None:
        self.settings = _with_flags(current(), flags)
        self.bench.use(self.settings)
        # Running a cell again must not add its steps a second time.
        self.bench.drop_steps()
        name, lines_above = _place_of(body, self._ipython.history_manager.input_hist_raw)
        for padding, entry in _entries(body):
            self.bench.cell_name, self.bench.padding = name, "\n" * lines_above + padding
            run_entry(self, entry)

    def _new_bench(self) -> CellBench:
        return CellBench(self.settings)

    def _show_algorithm(self, algorithm: Algorithm) -> None:
        display(mime_bundle(self.settings, algorithm), raw=True)


def register_magic(ipython: Any) -> None:
    notebook = _Notebook(ipython)
    ipython.register_magic_function(notebook.run_cell, "cell", "qqa")
    matchers = ipython.Completer.custom_matchers
    # `%reload_ext` comes here again.
    matchers[:] = [each for each in matchers if getattr(each, "matcher_identifier", 0) != _MATCHER]
    matcher = context_matcher(identifier=_MATCHER, priority=1)
    matchers.append(matcher(lambda context: notebook.complete(context)))


def _place_of(body: str, history: list[str]) -> tuple[str, int]:
    """The cell's name, and how many lines precede `body`. Only the history has the whole cell."""
    if not body.strip() or not history[-1].rstrip().endswith(body.rstrip()):
        return "<cell>", 1
    return f"In[{len(history) - 1}]", history[-1].rstrip().count("\n") - body.rstrip().count("\n")


def _entries(body: str) -> Iterator[tuple[str, str]]:
    """Each command, and each run of lines between commands, with white space for what precedes."""
    for are_commands, run in groupby(enumerate(body.split("\n")), lambda it: is_command(it[1])):
        lines = list(run)
        if not are_commands:
            yield "\n" * lines[0][0], "\n".join(line for _, line in lines)
            continue
        for number, line in lines:
            argument = re.sub(r"^\s*:\S*\s*", "", line)
            yield "\n" * number + " " * (len(line) - len(argument)), line


class _Flags(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadArgument(message, help=f"`%%qqa` takes {_FLAGS}")


def _with_flags(settings: Settings, line: str) -> Settings:
    flags = _Flags(add_help=False, allow_abbrev=False)
    flags.add_argument("--exact", action="store_true", default=settings.exact)
    flags.add_argument("--tolerance", type=float, default=settings.tolerance)
    flags.add_argument("--max-seconds", type=float, default=settings.max_seconds)
    flags.add_argument("--jobs", "-j", type=int, default=settings.jobs)
    flags.add_argument("--scheduler", default=settings.scheduler)
    try:
        words = shlex.split(line, comments=True)
    except ValueError:
        flags.error("a quotation is not closed")
    chosen = replace(settings, **vars(flags.parse_args(words)))
    if chosen.exact:
        algebraic.field()  # It says what to install, if anything.
    return chosen
