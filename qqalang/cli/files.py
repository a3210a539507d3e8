"""The files that commands read and write. A failure ends the command, or skips that file."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TextIO

from qqalang.cli.console import CommandFailed, complain, write_bytes
from qqalang.language.diagnostics import Diagnostics
from qqalang.language.source import (
    SUFFIX,
    Source,
    UnreadableFile,
    decode,
    programs_under,
    read_bytes,
)
from qqalang.language.syntax.parser import parse
from qqalang.support import limits, watchdog
from qqalang.support.atomic_write import write_atomically
from qqalang.support.errors import QqaError

STANDARD_INPUT = "-"
STANDARD_OUTPUT = Path("-")

_TO_LOAD = 'a program reads a matrix with `load("{0}")`'
_NOT_PROGRAMS = {
    **dict.fromkeys([".npy", ".mat", ".csv", ".tsv"], _TO_LOAD),
    ".npz": f'{_TO_LOAD}, and Python reads an exported algorithm with `qqalang.load_npz("{{0}}")`',
    ".json": "if it is a certificate, `qqa check` says what it proves",
}


def read_file(file: str, limit: limits.Limit = limits.FILE_BYTES) -> tuple[str, bytes]:
    """What to call `file`, and its content."""
    try:
        if file != STANDARD_INPUT:
            return str(Path(file)), read_bytes(Path(file), limit)
        data = sys.stdin.buffer.read(limit.most + 1)
        limit.check(len(data))
    except UnreadableFile as error:
        raise CommandFailed(str(error)) from None
    except QqaError as error:
        raise CommandFailed(f"cannot read `{file}`: {error}") from None
    return "<stdin>", data


def open_source(file: str) -> Source:
    name, data = read_file(file)
    try:
        source = Source(name, decode(data, name), None if file == STANDARD_INPUT else Path(file))
    except UnreadableFile as error:
        raise CommandFailed(_other_kind(file) or str(error)) from None
    # A program may have any name, so the name counts only against a text that is not one.
    if advice := _other_kind(file):
        parse(source, mistakes := Diagnostics())
        if list(mistakes):
            raise CommandFailed(advice)
    return source


def _other_kind(file: str) -> str | None:
    advice = _NOT_PROGRAMS.get(Path(file).suffix.lower())
    return advice and f"`{file}` is not a program: {advice.format(Path(file).as_posix())}"


def is_same_file(path: Path, other: Path | TextIO) -> bool:
    """Names cannot tell, because of links and of disks that ignore case."""
    try:
        status = other.stat() if isinstance(other, Path) else os.fstat(other.fileno())
        # On Windows every device and pipe is file number 0, and so is each file on some disks.
        if status.st_ino:
            return os.path.samestat(status, path.stat())
        return isinstance(other, Path) and path.resolve() == other.resolve()
    except (OSError, ValueError):
        return False


def is_standard_output(path: Path) -> bool:
    """Whether it is `-`, or another name for that, such as /dev/stdout."""
    return path == STANDARD_OUTPUT or (path != Path(os.devnull) and is_same_file(path, sys.stdout))


def require_folder_for(output: Path | None) -> None:
    """Before long work, whose result would otherwise be lost."""
    if output and not output.parent.is_dir():
        raise CommandFailed(f"cannot write `{output}`: there is no such folder")


def write_file(path: Path, data: bytes) -> None:
    if is_standard_output(path):
        write_bytes(data)
        return
    try:
        with watchdog.writing():
            write_atomically(path, data)
    except OSError as error:
        raise CommandFailed(str(error)) from None


def for_each_program(paths: Iterable[str], action: Callable[[str], None]) -> bool:
    """Does `action` to each file at or under `paths`. Shows failures, and says if none came."""
    failures: list[str] = []
    seen = set[str]()

    def fail(message: str) -> None:
        complain(message)
        failures.append(message)

    for path in paths:
        files = _programs_under(path, fail) if os.path.isdir(path) else [path]  # noqa: PTH112
        if not files:
            fail(f"there are no {SUFFIX} files in `{path}`")
        for file in (each for each in files if each not in seen):
            seen.add(file)
            try:
                action(file)
            except CommandFailed as failure:
                fail(failure.message)
    return not failures


def _programs_under(top: str, fail: Callable[[str], None]) -> list[str]:
    def unreadable(error: OSError) -> None:
        fail(str(UnreadableFile(Path(error.filename), str(error.strerror).lower())))

    return list(map(str, programs_under(top, unreadable)))
