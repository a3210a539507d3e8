"""Times whole processes, and prints Markdown tables."""

import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qqalang.support.cores import cores

QQA = str(Path(sys.executable).with_name("qqa"))

# A child's peak memory starts at its parent's, so a small process does the starting and measuring.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest of its processes."""
    output: str


def process(*command: object, repeats: int = 3) -> Run:
    """The run with the median time."""
    return sorted(_once(list(map(str, command))) for _ in range(repeats))[repeats // 2]


def qqa_on(program: str, command: str, *flags: object, repeats: int = 3) -> Run:
    """`qqa COMMAND` on a file that holds `program`."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "work.qqa")).write_text(program, encoding="utf-8")
        return process(QQA, command, path, *flags, repeats=repeats)


def seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The best time, which favours whatever `qqa` is compared with."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)


def table(title: str, *headings: str) -> None:
    print(f"\n## {title}\n")
    row(*headings)
    print("|---" + "|--:" * (len(headings) - 1) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def machine() -> str:
    versions = f"Python {platform.python_version()}, numpy {np.__version__}"
    return f"{cores()} {platform.machine()} cores, {versions}"


def _once(command: list[str]) -> Run:
    result = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, *command], capture_output=True, text=True
    )
    if result.returncode:
        raise RuntimeError(f"{command} failed: {result.stdout}{result.stderr}")
    elapsed, peak = map(float, result.stderr.split()[-2:])
    return Run(elapsed, peak / (2**20 if sys.platform == "darwin" else 2**10), result.stdout)
