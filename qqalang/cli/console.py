"""Standard output and error: their colour, their encoding, and the last resort for a fault."""

import codecs
import ctypes
import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from typing import TextIO

import click

from qqalang.language.diagnostics import Diagnostic, InternalFault
from qqalang.numbers.closed_forms import in_ascii
from qqalang.render import diagnostics, style
from qqalang.support import watchdog
from qqalang.support.errors import ClusterFailure
from qqalang.support.wording import printable

PROGRAM_HAS_ERRORS = 1
COMMAND_FAILED = 2
INTERNAL_FAULT = 70
INTERRUPTED = 130

_IN_ASCII = {
    "…": "...",
    "≈": "~",
    "×": "x",
    "≥": ">=",
    "≤": "<=",
    "−": "-",
    "·": "*",
    "†": "'",
    "⟩": ">",
}
_ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4
_closed_streams: list[TextIO] = []


class CommandFailed(click.ClickException):
    """The command was wrong, or a file could not be read or written."""

    exit_code = COMMAND_FAILED

    def show(self, file: object = None) -> None:
        complain(self.message)


def painter(err: bool = False) -> style.Painter:
    stream = sys.stderr if err else sys.stdout
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return style.coloured if wanted and _shows_colour(stream) else style.plain


def _shows_colour(stream: TextIO) -> bool:
    """A Windows console prints escape codes as text until it is asked to obey them."""
    if sys.platform == "win32" and stream.isatty():
        import msvcrt

        kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(
            kernel.GetConsoleMode(handle, ctypes.pointer(mode))
            and kernel.SetConsoleMode(handle, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING)
        )
    return stream.isatty()


def say(text: str, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    with _writing(stream):
        print(text, file=stream, flush=True)


def write_bytes(data: bytes) -> None:
    with _writing(sys.stdout):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def has_reader() -> bool:
    return sys.stdout not in _closed_streams


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    try:
        with watchdog.writing():
            yield
    except OSError as error:
        _abandon(stream, error)


def _abandon(stream: TextIO, error: OSError) -> None:
    """A reader that leaves, as `head` does, changes neither the work nor the exit status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    _closed_streams.append(stream)
    on_windows = sys.platform == "win32"
    if not (error.errno == errno.EPIPE or (on_windows and error.errno == errno.EINVAL)):
        if stream is sys.stdout:
            complain(f"cannot write to standard output: {str(error.strerror).lower()}")
        sys.exit(COMMAND_FAILED)


def complain(message: str) -> None:
    say(f"{painter(err=True)('error', 'error')}: {printable(message)}", err=True)


def interrupted() -> int:
    say("Interrupted.", err=True)
    return INTERRUPTED


def status_of(found: Iterable[Diagnostic]) -> int:
    """A cluster that fails says nothing against the program."""
    errors = {each.code for each in found if each.severity == "error"}
    return COMMAND_FAILED if ClusterFailure.code in errors else PROGRAM_HAS_ERRORS if errors else 0


def show_diagnostics(found: Iterable[Diagnostic], err: bool) -> None:
    for diagnostic in found:
        say(diagnostics.full(diagnostic, painter(err)) + "\n", err=err)


@contextmanager
def prepared() -> Iterator[None]:
    """Makes any character safe to print, and any fault of ours a message."""
    codecs.register_error("qqa-spell", _spell)
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # It was closed, as by `>&-`.
            setattr(sys, name, open(os.devnull, "r+", encoding="utf-8"))  # noqa: PTH123, SIM115
    # Windows gives a file or a pipe a code page of 256 characters.
    has_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if has_code_page else None, errors="qqa-spell")
    try:
        yield
    except Exception as fault:
        if isinstance(fault, OSError) and fault.errno == errno.ENOSPC:
            _abandon(sys.stdout, fault)  # Click prints the help and the version by itself.
        complain(InternalFault.caused_by(fault).describe())
        sys.exit(INTERNAL_FAULT)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Spells out a character that the stream cannot encode, and a root with what is under it."""
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if symbol := re.compile(r"√\d*|π").match(text, start):
        follows_digit = text[start - 1 : start].isalnum() and text[start] == "√"
        return "*" * follows_digit + in_ascii(symbol[0]), symbol.end()
    return _IN_ASCII.get(text[start], ascii(text[start])[1:-1]), start + 1
