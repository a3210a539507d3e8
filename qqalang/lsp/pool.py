"""Keeps worker processes warm, and ends one only when it is stuck in work that nobody wants."""

import asyncio
import os
import pickle
import signal
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from qqalang.lsp import worker as program
from qqalang.lsp.full_check import Snapshot

# Stale work has this long to finish, and is then interrupted as often as need be.
_GRACE_SECONDS = 0.05
# On Windows, a signal would end the process.
_CAN_INTERRUPT = sys.platform != "win32"
# A worker that has not stopped by now is replaced, and its results are lost.
_STUCK_SECONDS = 5.0 if _CAN_INTERRUPT else 0.3
# After waiting this long behind another document's check, a text gets a worker of its own.
_PATIENCE_SECONDS = 1.0
_MOST_WORKERS = 3


class WorkerFailed(Exception):
    pass


class Worker:
    def __init__(self) -> None:
        self._process: Process | None = None
        self._reader: asyncio.Task[None] | None = None
        self._replies: asyncio.Queue[Any] = asyncio.Queue()
        self._busy = False

    def send(self, job: program.Job, snapshot: Snapshot) -> None:
        process = self._running()
        assert process.stdin
        self._busy = True
        process.stdin.write(program.framed((job, snapshot)))

    async def receive(self) -> Any:
        if isinstance(reply := await self._next_reply(), RuntimeError):
            raise WorkerFailed(reply)
        return reply

    async def stop(self) -> None:
        """Waits until it is ready for a job."""
        self._running()
        while self._busy:
            try:
                async with asyncio.timeout(_GRACE_SECONDS):
                    await self._next_reply()
            except TimeoutError:
                self.interrupt()

    def interrupt(self) -> None:
        if _CAN_INTERRUPT and self._process:
            with suppress(ProcessLookupError):
                self._process.send_signal(signal.SIGINT)

    async def restart(self) -> None:
        if self._reader:
            self._reader.cancel()
            await asyncio.wait([self._reader])
        # Without `-P`, a Python file in the user's folder could be imported in place of ours.
        self._process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", program.__name__, str(os.getpid()), stdin=PIPE, stdout=PIPE
        )
        self._replies, self._busy = asyncio.Queue(), True
        self._reader = asyncio.create_task(self._read(self._process))
        await self.receive()

    async def _next_reply(self) -> Any:
        reply = await self._replies.get()
        self._busy = reply is not None and not isinstance(reply, WorkerFailed)
        if isinstance(reply, WorkerFailed):
            raise reply
        return reply

    def _running(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            raise WorkerFailed("the process that evaluates is not running")
        return self._process

    async def _read(self, process: Process) -> None:
        """Owns the process, which ends when this task does."""
        assert process.stdout
        try:
            while True:
                length = int.from_bytes(await process.stdout.readexactly(program.LENGTH_BYTES))
                self._replies.put_nowait(pickle.loads(await process.stdout.readexactly(length)))
        except asyncio.IncompleteReadError:
            status = await process.wait()
            self._replies.put_nowait(
                WorkerFailed(f"the process that evaluates ended with status {status}")
            )
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


class Pool:
    def __init__(self) -> None:
        # Each comes with the event of its return. The one used last has the most in its caches.
        self._idle: dict[Worker, asyncio.Event] = {}
        self._one_is_idle = asyncio.Condition()
        self._lent: set[Worker] = set()
        self._keepers: list[asyncio.Task[None]] = []
        # For each document, the worker that has its results.
        self._usual: dict[str, Worker] = {}
        self._spare_jobs: set[asyncio.Task[Any]] = set()

    def grow(self) -> None:
        if len(self._keepers) < _MOST_WORKERS:
            self._keepers.append(asyncio.create_task(self._keep(Worker())))

    @asynccontextmanager
    async def borrowed(self, uri: str) -> AsyncIterator[Worker]:
        worker = self._usual[uri] = await self._next_idle(self._usual.get(uri))
        returned = self._idle.pop(worker)
        self._lent.add(worker)
        try:
            yield worker
        finally:
            self._lent.remove(worker)
            returned.set()

    async def in_spare_time(self, uri: str, job: program.Job, snapshot: Snapshot) -> Any:
        """The job's first reply, or `None` if it had to give way to other work."""

        async def run() -> Any:
            async with self.borrowed(uri) as worker:
                worker.send(job, snapshot)
                try:
                    return await worker.receive()
                except asyncio.CancelledError:
                    worker.interrupt()
                    raise

        self._spare_jobs.add(task := asyncio.create_task(run()))
        try:
            await asyncio.wait([task])
            return None if task.cancelled() else task.result()
        finally:
            self._spare_jobs.remove(task)
            task.cancel()

    async def _next_idle(self, usual: Worker | None) -> Worker:
        def suitable() -> list[Worker]:
            return [each for each in self._idle if usual in (each, None)]

        while True:
            if asyncio.current_task() not in self._spare_jobs:
                for task in self._spare_jobs:
                    task.cancel()
            with suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS), self._one_is_idle:
                    return (await self._one_is_idle.wait_for(suitable))[-1]
            if usual in self._lent:
                usual = None
            if len(self._lent) == len(self._keepers):
                self.grow()

    async def _keep(self, worker: Worker) -> None:
        while True:
            try:
                async with asyncio.timeout(_STUCK_SECONDS):
                    await worker.stop()
            except (TimeoutError, WorkerFailed):
                # If it cannot start, the next check says so.
                with suppress(WorkerFailed, OSError):
                    await worker.restart()
            async with self._one_is_idle:
                self._idle[worker] = returned = asyncio.Event()
                self._one_is_idle.notify_all()
            await returned.wait()
