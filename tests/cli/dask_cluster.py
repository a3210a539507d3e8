"""A real Dask scheduler and workers on loopback: `python dask_cluster.py VICTIM SOURCES...`.

There is a worker for each of SOURCES, the folder from which it imports qqalang. All are forks of
this process, so that Dask is imported once. The address is printed when every worker has joined.
VICTIM is `worker`, `scheduler` or `nobody`. It is killed in the middle of the work, and leaves a
file called `killed`.
"""

import asyncio
import os
import signal
import sys
from pathlib import Path

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_file": "address.json"}


class Killer(SchedulerPlugin, WorkerPlugin):
    """A plugin that kills its process as the third task finishes."""

    finished = 0

    def transition(self, key, start, finish, *_, **__):
        self.finished += finish == "memory" and start in ("executing", "processing")
        if self.finished == 3:
            Path("killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)


async def work(plugins):
    async with Worker(nthreads=1, local_directory=".", plugins=plugins, **LOCAL) as worker:
        await worker.finished()


async def schedule(workers, plugins):
    async with Scheduler(port=0, dashboard=False, plugins=plugins, **LOCAL) as scheduler:
        while len(scheduler.running) < workers:
            await asyncio.sleep(0.02)
        print(scheduler.address, flush=True)
        await scheduler.finished()


if __name__ == "__main__":
    victim, *folders = sys.argv[1:]
    for number, sources in enumerate(folders):
        if not os.fork():
            sys.path.insert(0, sources)
            asyncio.run(work([Killer()] if victim == "worker" and number == 0 else []))
            os._exit(0)
    asyncio.run(schedule(len(folders), [Killer()] if victim == "scheduler" else []))
