"""Runs tasks on this machine's cores, and gives their results in order."""

import itertools
import math
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from qqalang.support.deadline import Deadline
from qqalang.support.forking import can_fork, end_with_parent

Result = TypeVar("Result")

# Long enough to hide the cost of handing work over, and short enough for Ctrl-C to be prompt.
_SECONDS_PER_BATCH = 0.02
# A task that takes longer than this to finish, once it is not wanted, is stuck.
_SECONDS_TO_FINISH = 0.2
# On Windows, Ctrl-C is noticed only between waits.
SECONDS_BETWEEN_LOOKS = 0.05

_inherited_scan: Callable[[Any], Any]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def results(
    deadline: Deadline,
    workers: int,
    scan: Callable[[Any], Result],
    tasks: Iterable[Any],
    seconds_each: float,
) -> Generator[Result, None, None]:
    """Forks where that is safe. Threads lose much of their gain in waiting for Python's lock."""
    with _ctrl_c_postponed():
        import multiprocessing
        from concurrent import futures

        from threadpoolctl import ThreadpoolController

        libraries = ThreadpoolController()
    pool: futures.Executor
    work: Callable[[list[Any]], list[Result]]
    others = set(multiprocessing.active_children())
    if forks := can_fork():
        pool = futures.ProcessPoolExecutor(
            workers, multiprocessing.get_context("fork"), _inherit, (scan,)
        )
        work = _scan_inherited
    else:
        pool = futures.ThreadPoolExecutor(workers)
        work = partial(scan_batch, scan)
    window = 3 * workers
    submitted: deque[futures.Future[list[Result]]] = deque(maxlen=window)

    def submit(batch: list[Any]) -> futures.Future[list[Result]]:
        with _ctrl_c_postponed():
            submitted.append(future := pool.submit(work, batch))
        return future

    batches = batched(tasks, _SECONDS_PER_BATCH / seconds_each)
    try:
        # The products are small: BLAS's own threads would only compete with ours.
        with libraries.limit(limits=1):
            yield from in_order(batches, submit, lambda it: awaited(deadline, it.result), window)
    finally:
        running = [future for future in submitted if future.running()]
        stuck = futures.wait(running, _SECONDS_TO_FINISH).not_done
        if stuck and forks:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
        # A thread cannot be killed, so one that is stuck is left to finish its batch.
        pool.shutdown(wait=forks or not stuck, cancel_futures=True)


@contextmanager
def _ctrl_c_postponed() -> Iterator[None]:
    """Python drops an interrupt that comes inside a callback from `ctypes`, `fork` or an import."""
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and callable(handler := signal.getsignal(signal.SIGINT))):
        yield
        return
    pressed = []
    signal.signal(signal.SIGINT, lambda *arguments: pressed.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(*pressed[0])


def awaited(
    deadline: Deadline, wait: Callable[[float], Result], timeout: type[Exception] = TimeoutError
) -> Result:
    """Calls `wait`, with the seconds after which it is to raise `timeout`, until it returns."""
    while True:
        deadline.check()
        with suppress(timeout):
            return wait(SECONDS_BETWEEN_LOOKS)


def batched(tasks: Iterable[Any], size: float) -> Iterator[list[Any]]:
    remaining = iter(tasks)
    return iter(lambda: list(itertools.islice(remaining, math.ceil(size))), [])


def scan_batch(scan: Callable[[Any], Result], batch: list[Any]) -> list[Result]:
    return [scan(task) for task in batch]


def in_order(
    batches: Iterable[list[Any]],
    submit: Callable[[list[Any]], Any],
    wait: Callable[[Any], list[Result]],
    window: int,
) -> Iterator[Result]:
    """Keeps `window` futures in flight, and cancels those that are left if it is stopped."""
    pending: deque[Any] = deque()
    try:
        for batch in batches:
            pending.append(submit(batch))
            if len(pending) >= window:
                yield from wait(pending.popleft())
        while pending:
            yield from wait(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def _inherit(scan: Callable[[Any], Any]) -> None:
    global _inherited_scan
    _inherited_scan = scan
    end_with_parent()
    # Ctrl-C reaches every process of the group, and it is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _scan_inherited(batch: list[Any]) -> list[Any]:
    return scan_batch(_inherited_scan, batch)
