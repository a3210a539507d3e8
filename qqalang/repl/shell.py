"""Answers one entry at a time, wherever the entries come from."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from qqalang.language.diagnostics import Diagnostic, InternalFault
from qqalang.language.session.workbench import EntryResult, Workbench, needs_more
from qqalang.language.values.budget import Budget, Exhausted
from qqalang.language.values.display import display
from qqalang.model.algorithm import Algorithm
from qqalang.render import diagnostics, style
from qqalang.render.states import states_so_far
from qqalang.render.summary import Summary
from qqalang.support.errors import QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import printable


class Channel(NamedTuple):
    write: Callable[[str], None]
    paint: style.Painter


class Shell:
    has_prompt = True

    def __init__(self, settings: Settings, output: Channel, errors: Channel) -> None:
        self.settings = settings
        self.output = output
        self._errors = errors
        self.has_quit = False
        self.reset()

    def reset(self) -> None:
        self.bench = self._new_bench()
        # Files that `:save` wrote, and so may write again.
        self.saved: set[Path] = set()

    def say(self, text: str) -> None:
        self.output.write(printable(text))

    def report(self, found: Iterable[Diagnostic]) -> None:
        for diagnostic in found:
            self._errors.write(diagnostics.full(diagnostic, self._errors.paint))

    def complain(self, message: str) -> None:
        self._errors.write(f"{self._errors.paint('error', 'error')}: {printable(message)}")

    def attempt(self, action: Callable[[], None]) -> None:
        """Does `action`, and survives whatever comes of it."""
        self.settings = self.settings.starting_now()
        try:
            with Budget().statement():
                action()
        except KeyboardInterrupt:
            self._errors.write("Interrupted. Everything from before is still defined.")
        except OSError as error:
            self.complain(str(error))
        except (Exhausted, RecursionError):
            self.complain("this value is too large to show")
        except QqaError as error:
            self.complain(error.describe())
        except Exception as fault:
            self.complain(InternalFault.caused_by(fault).describe())

    def show_result(self, result: EntryResult) -> None:
        analysis = result.analysis
        for line in analysis.output:
            self.say(line)
        self.report(analysis.diagnostics)
        for value in (*analysis.algorithms.values(), *analysis.results):
            if isinstance(value, Algorithm):
                self._show_algorithm(value)
            else:
                self.say(display(value))
        if result.stepped:
            self.show_states()

    def show_states(self) -> None:
        if unfinished := self.bench.unfinished:
            self.say(states_so_far(self.settings, unfinished))

    def _new_bench(self) -> Workbench:
        return Workbench(self.settings)

    def _show_algorithm(self, algorithm: Algorithm) -> None:
        self.output.write(Summary(self.settings, algorithm).as_text(self.output.paint))


def is_command(entry: str) -> bool:
    return entry.lstrip().startswith(":")


def is_complete(entry: str) -> bool:
    return is_command(entry) or not needs_more(entry)
