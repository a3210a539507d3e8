"""Runs native code, which cannot be interrupted, in a process that can be killed.

The child is forked where that is safe, and is a new interpreter elsewhere. Either takes longer to
start than a small solve, so one that has finished is kept for the next. None outlives its parent.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, NoReturn, TypeVar

from qqalang.support import cores, forking
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded, QqaError

Result = TypeVar("Result")

# A reply is one of these, with what was yielded or raised. `_LOST` is the lack of one.
_YIELDED, _RAISED, _FINISHED, _LOST = range(4)
_MAIN = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as it; it._main(sys.argv[1])"

_idle: list["_Child"] = []


def streamed(
    deadline: Deadline, work: Callable[[], Iterable[Result]]
) -> Generator[Result, None, None]:
    """What `work` yields and raises in a child. All of those, and `work`, must be picklable.

    The child is killed at the deadline, which raises `OutOfTime`, on Ctrl-C, or if this is closed.
    """
    deadline.check()
    child, kind = _idle_child() or _Child(), _LOST
    replies: SimpleQueue[tuple[int, Any]] = SimpleQueue()
    # On Windows, a wait on the pipe itself could have no timeout.
    relay = Thread(target=child.relay, args=(pickle.dumps(work), replies), daemon=True)
    try:
        child.start()
        relay.start()
        while kind != _FINISHED:
            kind, content = cores.awaited(deadline, partial(replies.get, True), Empty)
            if kind == _YIELDED:
                yield content
            elif kind == _RAISED:
                raise content
            elif kind == _LOST:
                raise LimitExceeded(
                    f"{deadline.subject} was cut short",
                    evidence="its process died, as one does when memory runs out",
                    help="free some memory, or try a smaller case",
                )
    finally:
        if kind == _FINISHED:
            _idle.append(child)
        else:
            child.kill()
        with suppress(RuntimeError):  # Ctrl-C came before it had started.
            relay.join()


@atexit.register
def dismiss() -> None:
    """Ends the children that are waiting for work."""
    while child := _idle_child():
        child.kill()


def _idle_child() -> "_Child | None":
    with suppress(IndexError):
        while not (child := _idle.pop()).is_ours():
            pass
        return child
    return None


class _Child:
    _pid = 0
    _interpreter: subprocess.Popen[bytes] | None = None
    _requests: IO[bytes]
    _replies: IO[bytes]

    def start(self) -> None:
        if self._pid:
            return
        if forking.can_fork():
            self._fork()
            return
        # In a group of its own, it is not sent the terminal's Ctrl-C.
        self._interpreter = process = subprocess.Popen(
            [sys.executable, "-c", _MAIN, str(os.getpid()), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert process.stdin and process.stdout
        self._pid, self._requests, self._replies = process.pid, process.stdin, process.stdout

    def _fork(self) -> None:
        # The child keeps SIGINT blocked, so that even a library's own handler never runs.
        with forking.blocking(signal.SIGINT):
            (requested, requesting), (replied, replying) = os.pipe(), os.pipe()
            self._pid = forking.fork()
            if not self._pid:
                _serve(requested, replying)
            os.close(requested)
            os.close(replying)
            self._requests, self._replies = os.fdopen(requesting, "wb"), os.fdopen(replied, "rb")

    def is_ours(self) -> bool:
        """It may have died while it waited, or belong to a process that this is a fork of."""
        if self._interpreter:
            return self._interpreter.poll() is None
        with suppress(ChildProcessError):
            return not os.waitpid(self._pid, os.WNOHANG)[0]
        return False

    def relay(self, request: bytes, replies: SimpleQueue[tuple[int, Any]]) -> None:
        try:
            self._requests.write(request)
            self._requests.flush()
            while (reply := pickle.load(self._replies))[0] == _YIELDED:
                replies.put(reply)
        except (EOFError, OSError, pickle.UnpicklingError):
            reply = _LOST, None
        except Exception as fault:
            reply = _RAISED, fault
        replies.put(reply)

    def kill(self) -> None:
        if self._interpreter:
            self._interpreter.kill()
            self._interpreter.wait()
        elif self._pid:
            forking.kill(self._pid)
        for pipe in (self._replies, self._requests) if self._pid else ():
            with suppress(OSError):
                pipe.close()


def _main(parent: str) -> None:
    """Of a new interpreter."""
    import psutil

    def end_with_parent() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(int(parent)).wait()
        os._exit(0)

    Thread(target=end_with_parent, daemon=True).start()
    _serve(os.dup(0), os.dup(1))


def _serve(requested: int, replying: int) -> NoReturn:
    def send(kind: int, content: object = None) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    try:
        _let_go_of_files(requested, replying)
        requests, replies = os.fdopen(requested, "rb"), os.fdopen(replying, "wb")
        while requests.peek():
            try:
                for result in pickle.load(requests)():
                    send(_YIELDED, result)
                send(_FINISHED)
            except Exception as error:
                if not isinstance(error, QqaError):
                    error.add_note(traceback.format_exc())
                send(_RAISED, error)
    finally:
        os._exit(0)


def _let_go_of_files(*kept: int) -> None:
    """Or a pipe or lock of the parent's would stay open, and a library's chatter would be seen."""
    inherited = os.listdir("/proc/self/fd") if sys.platform == "linux" else []  # noqa: PTH208
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in {0, 1, *map(int, inherited)} - {2, *kept}:
        os.dup2(nothing, descriptor)
