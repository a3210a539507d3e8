"""The choices that hold for a whole computation.

They are passed down as an argument. Only the Python API asks for the `current` ones, which a `with
settings(…)` block sets as `decimal` sets its context.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from qqalang.support.errors import BadArgument

MAX_TOLERANCE = 0.05
MAX_JOBS = 1024

# Given what long work is about, a context in which to report the fraction of it that is done.
Progress: TypeAlias = Callable[[str], AbstractContextManager[Callable[[float], None]]]


@dataclass(frozen=True)
class Settings:
    tolerance: float = 1e-9
    # The time for all the work since `started`. Without it, each check has a default of its own.
    max_seconds: float | None = None
    # How many cores to use. `None` is one for each core.
    jobs: int | None = None
    # The address of a Dask scheduler that does the long checks instead.
    scheduler: str | None = None
    progress: Progress | None = None
    # Whether irrational numbers are algebraic, with no tolerance, instead of floats.
    exact: bool = False
    started: float = field(default_factory=time.monotonic)
    # If there is a list, it gets the subject of all work that time stands in the way of, even where
    # that work makes do and nobody is told.
    short_of_time: list[str] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not 0 < self.tolerance <= MAX_TOLERANCE:
            raise BadArgument(f"the tolerance must be above 0 and at most {MAX_TOLERANCE}")
        if self.max_seconds is not None and not self.max_seconds > 0:
            raise BadArgument("the time allowed must be above 0 seconds")
        if self.jobs is not None and not 1 <= self.jobs <= MAX_JOBS:
            raise BadArgument(f"the number of jobs must be from 1 to {MAX_JOBS}")

    @property
    def precision(self) -> float:
        """All that a result can depend on: the tolerance, or 0 in exact arithmetic."""
        return 0 if self.exact else self.tolerance

    def within(self, seconds: float) -> "Settings":
        """For optional work, which has this long from now, or whatever less is left."""
        now = time.monotonic()
        if self.max_seconds and self.started + self.max_seconds < now + seconds:
            return self
        return replace(self, max_seconds=seconds, started=now)

    def starting_now(self) -> "Settings":
        """For a new command, entry or call, which has all of `max_seconds` before it."""
        return replace(self, started=time.monotonic())


_DEFAULT = Settings()
_current = ContextVar("settings", default=_DEFAULT)


def current() -> Settings:
    return _current.get().starting_now()


@contextmanager
def settings(
    *,
    tolerance: float | None = None,
    max_seconds: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    exact: bool | None = None,
) -> Iterator[None]:
    """Inside a `with` block, these act as the command line's flags of the same names."""
    given: dict[str, Any] = {
        "tolerance": tolerance,
        "max_seconds": max_seconds,
        "jobs": jobs,
        "scheduler": scheduler,
        "exact": exact,
    }
    token = _current.set(replace(current(), **{k: v for k, v in given.items() if v is not None}))
    try:
        yield
    finally:
        _current.reset(token)
