"""The last resort for a command that is stuck in a native call, past its deadline or Ctrl-C.

Python handles a signal only between calls, and a call that holds the GIL stops every thread too. So
the process forks: the child does the command, and the parent watches it. Where forking is unsafe a
thread watches, which is enough for numpy but not for FLINT.
"""

import atexit
import math
import mmap
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Thread
from typing import NoReturn

from qqalang.support import cores, forking

# How long the command has to stop by itself, which gives the better message.
_SECONDS_AFTER_DEADLINE = 1.25
_SECONDS_AFTER_CTRL_C = 0.5
_SECONDS_AFTER_WRITING = 0.2

# What the command tells the watchdog, in memory that a fork shares.
# The status is NaN from the start of the watch until the command finishes, and 0 before.
_WRITING_UNTIL, _STATUS = range(2)
_told = memoryview(mmap.mmap(-1, 16)).cast("d")


def start(deadline: float, give_up: Callable[[bool], int]) -> None:
    """Returns in the process that is to do the command. `deadline` is by `time.monotonic`.

    `give_up` is told whether Ctrl-C was pressed. It says why the command ends, and gives a status.
    """
    _told[_STATUS] = math.nan
    # A shell's background job ignores Ctrl-C.
    heeded = {signal.SIGINT} if signal.getsignal(signal.SIGINT) != signal.SIG_IGN else set()
    if heeded:
        signal.signal(signal.SIGINT, _interrupt_once)
    if not forking.can_fork():
        watching = deadline, give_up, _signals_to_this_process(), lambda: None
        Thread(target=_watch, args=watching, daemon=True).start()
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with forking.blocking(signal.SIGCHLD, *heeded):
        if child := forking.fork():
            wait = partial(_wait_for_child, child, {signal.SIGCHLD, *heeded})
            _watch(deadline, give_up, wait, partial(forking.kill, child))


@contextmanager
def writing() -> Iterator[None]:
    """Output is never cut off, however slow its disk or its reader."""
    _told[_WRITING_UNTIL] = math.inf
    try:
        yield
    finally:
        _told[_WRITING_UNTIL] = time.monotonic() + _SECONDS_AFTER_WRITING


def finish(status: int) -> NoReturn:
    """If watched, exits without freeing every object, which after a fork would copy every page."""
    if not math.isnan(_told[_STATUS]):
        sys.exit(status)
    _told[_STATUS] = status
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):  # It may be closed, or missing.
            stream.flush()
    os._exit(status)


def _watch(
    deadline: float,
    give_up: Callable[[bool], int],
    wait_for_ctrl_c: Callable[[float], bool],
    stop: Callable[[], None],
) -> NoReturn:
    ends, interrupted = deadline + _SECONDS_AFTER_DEADLINE, False
    while time.monotonic() < max(ends, _told[_WRITING_UNTIL]):
        if wait_for_ctrl_c(cores.SECONDS_BETWEEN_LOOKS):
            ends, interrupted = min(ends, time.monotonic() + _SECONDS_AFTER_CTRL_C), True
    stop()
    try:
        os._exit(give_up(interrupted) if math.isnan(_told[_STATUS]) else int(_told[_STATUS]))
    except SystemExit as end:  # It would end only this thread.
        os._exit(int(end.code or 0))


def _wait_for_child(child: int, signals: set[signal.Signals], seconds: float) -> bool:
    """Passes on Ctrl-C and says that it came. If the child ends, this process ends likewise."""
    received = signal.sigtimedwait(signals, seconds)
    ended, status = os.waitpid(child, os.WNOHANG)
    if ended:
        code = os.waitstatus_to_exitcode(status)
        os._exit(code if code >= 0 else 128 - code)
    if interrupted := received is not None and received.si_signo == signal.SIGINT:
        os.kill(child, signal.SIGINT)
    return interrupted


def _signals_to_this_process() -> Callable[[float], bool]:
    """Python's C handler writes to this socket at once, though ours has to wait for its turn."""
    import socket

    reading, writing = socket.socketpair()
    writing.setblocking(False)
    signal.set_wakeup_fd(writing.detach())

    def wait_for_ctrl_c(seconds: float) -> bool:
        reading.settimeout(seconds)
        with suppress(TimeoutError):
            return signal.SIGINT in reading.recv(64)
        return False

    return wait_for_ctrl_c


def _interrupt_once(*_: object) -> NoReturn:
    """A terminal's Ctrl-C comes twice, directly and passed on, and must not cut tidying short."""
    signal.signal(signal.SIGINT, lambda *_: None)
    raise KeyboardInterrupt
