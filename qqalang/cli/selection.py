"""Picks the algorithm that a command's FILE and NAME mean."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qqalang.cli import console
from qqalang.cli.files import STANDARD_INPUT, STANDARD_OUTPUT, is_same_file, open_source
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.session import Analysis, Session
from qqalang.language.source import Source
from qqalang.language.syntax import tree
from qqalang.language.values.core import kind_of
from qqalang.model.algorithm import Algorithm
from qqalang.support.settings import Settings
from qqalang.support.wording import listed


@contextmanager
def selected(
    settings: Settings, file: str, name: str | None, output: Path = STANDARD_OUTPUT
) -> Iterator[Algorithm]:
    """Shows the file's mistakes, and afterwards exits as they require.

    An algorithm with a wrong `computes` can still be chosen: looking at it is how it gets mended.
    `output`, the file that the command will write, must not be the program or one that it reads.
    """
    if _would_replace(output, sys.stdin if file == STANDARD_INPUT else Path(file)):
        raise console.CommandFailed(f"`{output}` is the program itself: choose another file")
    session = Session()
    analysis = session.run(settings, open_source(file))
    console.show_diagnostics(analysis.diagnostics, err=True)
    in_name: list[Diagnostic] = []
    try:
        algorithm = chosen(settings, session, analysis, file, name, in_name)
    finally:
        console.show_diagnostics(in_name, err=True)
    read = session.importer.paths | session.context.files_loaded
    if any(_would_replace(output, each) for each in read):
        raise console.CommandFailed(f"the program reads `{output}`: choose another file")
    yield algorithm
    if status := console.status_of([*analysis.diagnostics, *in_name]):
        sys.exit(status)


def chosen(
    settings: Settings,
    session: Session,
    analysis: Analysis,
    file: str,
    name: str | None,
    in_name: list[Diagnostic],
) -> Algorithm:
    """The algorithm, or else the command ends. The mistakes in `name` are added to `in_name`."""
    refuted = session.interpreter.refuted
    candidates = analysis.algorithms | refuted
    if name is None:
        return _only(candidates, console.status_of(analysis.diagnostics), file)
    if name in candidates:
        return candidates[name]
    refuted.clear()
    expression = session.run(settings, Source("<name>", name), interactive=True)
    in_name += expression.diagnostics
    status = console.status_of([*analysis.diagnostics, *in_name])
    return _result(expression, refuted, name, status)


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
