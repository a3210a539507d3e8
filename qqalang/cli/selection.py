"""Picks the algorithm that a command's FILE and NAME mean."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qqalang.cli import console
from qqalang.cli.files import STANDARD_INPUT, STANDARD_OUTPUT, is_same_file, open_source
from qqalang.language.session import Analysis, Session
from qqalang.language.source import Source
from qqalang.language.syntax import tree
from qqalang.language.values.core import kind_of
from qqalang.model.algorithm import Algorithm
from qqalang.support.settings import Settings
from qqalang.support.wording import listed


class ProgramFile:
    """A file that has been run."""

    def __init__(self, settings: Settings, file: str) -> None:
        self._settings, self._file, self._session = settings, file, Session()
        self.analysis = self._session.run(settings, open_source(file))
        self.algorithms = self._session.viewable(self.analysis)
        self.diagnostics = list(self.analysis.diagnostics)

    @property
    def status(self) -> int:
        return console.status_of(self.diagnostics)

    def choose(self, name: str | None) -> Algorithm:
        """The algorithm, or else the command ends. The mistakes in `name` join the file's."""
        if name is None:
            return _only(self.algorithms, self.status, self._file)
        if name in self.algorithms:
            return self.algorithms[name]
        (refuted := self._session.interpreter.refuted).clear()
        expression = self._session.run(self._settings, Source("<name>", name), interactive=True)
        self.diagnostics += expression.diagnostics
        return _result(expression, refuted, name, self.status)

    def require_unread(self, output: Path) -> None:
        read = self._session.importer.paths | self._session.context.files_loaded
        if any(_would_replace(output, each) for each in read):
            raise console.CommandFailed(f"the program reads `{output}`: choose another file")


@contextmanager
def opened(settings: Settings, file: str, output: Path) -> Iterator[ProgramFile]:
    """For choosing from. It shows the mistakes, however that goes.

    `output`, the file that the command will write, must not be the program or one that it reads.
    """
    if _would_replace(output, sys.stdin if file == STANDARD_INPUT else Path(file)):
        raise console.CommandFailed(f"`{output}` is the program itself: choose another file")
    program = ProgramFile(settings, file)
    console.show_diagnostics(program.diagnostics, err=True)
    try:
        yield program
    finally:
        console.show_diagnostics(program.diagnostics[len(program.analysis.diagnostics) :], err=True)
    program.require_unread(output)


@contextmanager
def selected(
    settings: Settings, file: str, name: str | None, output: Path = STANDARD_OUTPUT
) -> Iterator[Algorithm]:
    """Afterwards it exits, if the file has errors."""
    with opened(settings, file, output) as program:
        algorithm = program.choose(name)
    yield algorithm
    if program.status:
        sys.exit(program.status)


def _only(candidates: dict[str, Algorithm], status: int, file: str) -> Algorithm:
    if len(candidates) == 1:
        return next(iter(candidates.values()))
    if candidates:
        raise console.CommandFailed(f"say which algorithm: {listed(list(candidates), 'or')}")
    if status:
        sys.exit(status)
    raise console.CommandFailed(
        f'`{file}` names no algorithm; for a member of a family, give a call such as "Parity(4)"'
    )


def _result(
    expression: Analysis, refuted: dict[str, Algorithm], name: str, status: int
) -> Algorithm:
    match [*expression.results, *refuted.values()]:
        case [Algorithm() as algorithm]:
            return algorithm
        case [value]:
            raise console.CommandFailed(
                f"`{name}` is {kind_of(value).describe()}, not an algorithm"
            )
    if expression.has_errors:
        sys.exit(console.COMMAND_FAILED)
    # With no complaint of its own, it depends on something that the file got wrong.
    if any(isinstance(each, tree.BareExpression) for each in expression.root.statements):
        sys.exit(status or console.PROGRAM_HAS_ERRORS)
    raise console.CommandFailed(f"`{name}` is not an algorithm")


def _would_replace(output: Path, read: Path | TextIO) -> bool:
    return output != STANDARD_OUTPUT and is_same_file(output, read) and output.is_file()
