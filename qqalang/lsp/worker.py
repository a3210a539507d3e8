"""The process that evaluates. It reads jobs from standard input, until that closes."""

import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from threading import Thread
from types import FrameType
from typing import TypeAlias

import psutil

from qqalang.language.diagnostics import InternalFault
from qqalang.language.session.results import Results
from qqalang.language.source import Source
from qqalang.lsp.full_check import Snapshot, full_check
from qqalang.lsp.overlay import Overlay
from qqalang.lsp.preview import preview
from qqalang.support.forking import end_with_parent

Job: TypeAlias = Callable[[Snapshot, Results], Iterator[object]]

LENGTH_BYTES = 8
_JOBS = {full_check.__code__, preview.__code__}
_WARM_UP = Snapshot(
    Source("warm-up", "import std\nlet Both = and(Equality3, Equality3)"), Overlay({})
)


def framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return len(data).to_bytes(LENGTH_BYTES) + data


def main(server: int) -> None:
    """Sends what each job yields for its snapshot, and `None` when ready for the next.

    A failure is sent as a `RuntimeError`. SIGINT is one: it ends the job, and what that has
    finished is kept.

    No thread reads while a job runs. On Windows, a blocked read of standard input would hang the
    loading of SciPy's OpenBLAS (numpy's issue 24290).
    """
    end_with_parent()
    Thread(target=_end_with, args=(server,), daemon=True).start()
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not be taken for a reply.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(message: object) -> None:
        try:
            replies.write(framed(message))
            replies.flush()
        except OSError:  # The server has gone.
            os._exit(0)

    list(full_check(_WARM_UP, results := Results()))
    signal.signal(signal.SIGINT, _interrupt)
    send(None)
    while length := requests.read(LENGTH_BYTES):
        try:
            job, snapshot = pickle.loads(requests.read(int.from_bytes(length)))
            for reply in job(snapshot, results):
                send(reply)
        except (Exception, KeyboardInterrupt) as fault:
            send(RuntimeError(InternalFault.caused_by(fault).evidence))
        send(None)


def _interrupt(_: int, frame: FrameType | None) -> None:
    """Not in a message, an import or the clearing up after the last signal. Another will come."""
    running = [each.f_code for each, _ in traceback.walk_stack(frame)]
    is_importing = any("importlib._bootstrap" in code.co_filename for code in running)
    is_clearing_up = isinstance(sys.exception(), KeyboardInterrupt | GeneratorExit)
    if _JOBS.intersection(running) and not (is_importing or is_clearing_up):
        raise KeyboardInterrupt


def _end_with(server: int) -> None:
    """Only Linux can have the kernel do this."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(server).wait()
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
