"""The one clock for `--max-seconds`.

Work whose cost is known is refused beforehand. All work also looks at the clock as it goes, because
an estimate can be wrong.
"""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from qqalang.support.wording import duration

SECONDS_FOR_A_CHECK = 60

# Less work than this says too little about the pace of the rest, and is not worth a bar.
_NOTICEABLE_SECONDS = 1.0
_LONGEST_THINKABLE_SECONDS = 1e7


class OutOfTime(LimitExceeded):
    """The time is used up, as opposed to too short for some work that was not begun."""


class Deadline:
    """For one check or solve. `subject` names it, as in "checking `A`"."""

    def __init__(self, settings: Settings, subject: str) -> None:
        self.settings = settings
        self.subject = subject
        self.allowed = settings.max_seconds or SECONDS_FOR_A_CHECK
        self._begun = time.monotonic()
        self.ends = (settings.started if settings.max_seconds else self._begun) + self.allowed

    def __getstate__(self) -> dict[str, object]:
        """Another machine has another clock, so it is sent the time that is left."""
        return vars(self) | {"ends": self.seconds_left, "settings": Settings()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, ends=time.monotonic() + state["ends"])

    @property
    def seconds_left(self) -> float:
        return self.ends - time.monotonic()

    def check(self) -> None:
        if self.seconds_left <= 0:
            raise self.expired()

    def expired(self, evidence: str | None = None) -> OutOfTime:
        self._note_shortage()
        return OutOfTime(
            f"{self.subject} takes too long",
            evidence=evidence or f"it was stopped at the deadline of {self.allowed:g} s",
            help=f"allow more time, as with `--max-seconds {math.ceil(10 * self.allowed)}`",
        )

    def require(self, seconds: float, complaint: str | None = None) -> None:
        """Refuses work that is estimated not to fit in the time that is left."""
        if seconds <= self.allowed:
            self.check()
        if seconds <= self.seconds_left:
            return
        self._note_shortage()
        help = "check a smaller case, or narrow its promise with `given`"
        if seconds < _LONGEST_THINKABLE_SECONDS:
            needed = self.allowed - self.seconds_left + seconds
            help = f"`--max-seconds {math.ceil(2 * needed) + 1}` allows it"
        raise LimitExceeded(
            complaint or f"{self.subject} takes too long",
            evidence=f"that would take {duration(seconds)}"
            + ", which is more than is left" * (seconds <= self.allowed),
            help=help,
        )

    def require_pace(self, done: float, complaint: str | None = None) -> None:
        """Gives up early if, with this fraction done, the rest is not going to fit."""
        self.check()
        if (spent := time.monotonic() - self._begun) > _NOTICEABLE_SECONDS:
            self.require(spent / done - spent, complaint)

    def progress(self, seconds: float) -> AbstractContextManager[Callable[[float], None]]:
        """Where to report the fraction that is done, of work that will take about `seconds`."""
        if self.settings.progress and seconds > _NOTICEABLE_SECONDS:
            return self.settings.progress(self.subject[0].upper() + self.subject[1:])
        return nullcontext(lambda _: None)

    def _note_shortage(self) -> None:
        if self.settings.short_of_time is not None:
            self.settings.short_of_time.append(self.subject)
