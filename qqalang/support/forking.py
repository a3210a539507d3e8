"""When this process may fork, and how a child is kept from outliving it."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_PR_SET_PDEATHSIG = 1


def can_fork() -> bool:
    """Only Linux's libraries survive a fork, and another thread could be holding a lock."""
    # A worker of the caller's own pool may not have children.
    module = sys.modules.get("multiprocessing")
    is_worker = module is not None and module.current_process().daemon
    return sys.platform == "linux" and threading.active_count() == 1 and not is_worker


def fork() -> int:
    """`os.fork`, for a child that ends with its parent."""
    parent = os.getpid()
    if not (child := os.fork()):
        end_with_parent()
        if os.getppid() != parent:
            os._exit(0)
    return child


def end_with_parent() -> None:
    """Has the kernel end this process with its parent, even in the middle of native code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def kill(child: int) -> None:
    with suppress(ChildProcessError, ProcessLookupError):  # Our caller may ignore SIGCHLD.
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


@contextmanager
def blocking(*signals: signal.Signals) -> Iterator[None]:
    """Signals that come inside are held until the end."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
