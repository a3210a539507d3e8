"""Solves a task in a child process, and keeps the best that was found in time."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

from qqalang.complexity import semidefinite
from qqalang.complexity.synthesis.bracketing import ACCURACY, AIM, Bracket, Bracketing
from qqalang.complexity.synthesis.matrices.realisation import Realisation, Realised, guessing
from qqalang.complexity.synthesis.task import Task
from qqalang.support import cache
from qqalang.support.deadline import Deadline, OutOfTime
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from qqalang.support.wording import counted

Result = TypeVar("Result")

# After the deadline, to make an algorithm of the solver's last guess and verify it.
_SECONDS_OF_GRACE = 0.75
# A search that ran out of time is repeated only when it would have this many times as long.
_WORTH_REPEATING = 1.1


class Request(NamedTuple):
    queries: int
    is_written: bool = False
    """Whether an ordinary algorithm is wanted, and not only the figures."""
    target: float | None = None
    """A success, if it is enough to know whether that can be reached."""


class Found(NamedTuple):
    bracket: Bracket
    realised: Realised | None = None
    obstacle: LimitExceeded | None = None
    """Why there is no ordinary algorithm, if one was wanted."""

    def converged(self, settings: Settings) -> bool:
        """An algorithm that may or may not be exact has not."""
        is_open = self.realised and not self.realised.verdict.exact
        return self.bracket.gap <= ACCURACY and not (
            is_open and not self.bracket.rules_out_exact(settings)
        )


@dataclass
class _Attempt:
    """What the last search for one problem found, and the time that it had."""

    found: Found | None = None
    seconds: float = 0


def solved(settings: Settings, task: Task, request: Request) -> Found:
    """From a search or from memory."""
    last = cache.remembered(("synthesis", task.digest, request, settings.precision), _Attempt)
    seconds = max(Deadline(settings, "solving").seconds_left, 0)
    is_worth_repeating = seconds > _WORTH_REPEATING * last.seconds
    if not last.found or (is_worth_repeating and not _is_final(settings, request, last.found)):
        last.found, last.seconds = _search(settings, task, request), seconds
    return last.found


def with_grace(settings: Settings, late: float = 0) -> Settings:
    """For the little work that turns a search out of time into bounds, rather than an error."""
    seconds = settings.max_seconds and settings.max_seconds + _SECONDS_OF_GRACE
    return replace(settings, max_seconds=seconds, started=settings.started + late)


def followed(
    deadline: Deadline,
    work: Callable[[Settings, float], Iterator[tuple[Result, float]]],
    latest: Result,
) -> Result:
    """The last result that `work` gives in time. With each comes the fraction that is done."""
    semidefinite.sparse_module()  # A missing extra is reported before any result.
    # A child can use neither our progress bar nor our connection to a cluster.
    alone = replace(with_grace(deadline.settings), progress=None, scheduler=None)
    job = partial(work, alone, deadline.ends)
    with deadline.progress(math.inf) as report, suppress(OutOfTime):
        deadline.check()
        deadline.ends += _SECONDS_OF_GRACE
        for latest, done in semidefinite.in_child(deadline, job):  # noqa: B007
            report(done)
    return latest


def _is_final(settings: Settings, request: Request, found: Found) -> bool:
    if request.target is not None:
        return found.bracket.decides(request.target) or found.converged(settings)
    return found.converged(settings) and not isinstance(found.obstacle, OutOfTime)


def _search(settings: Settings, task: Task, request: Request) -> Found:
    """It starts from a blind guess."""
    deadline = Deadline(settings, f"solving for {counted(request.queries, 'query', 'queries')}")
    outputs, is_best = task.guess()
    guess = Found(Bracket(1 / len(outputs)))
    if request.is_written:
        guess = _written(guess.bracket, guessing(with_grace(settings), task, outputs))
    if len(outputs) == 1 or (is_best and not request.queries):
        semidefinite.sparse_module()
        return guess._replace(bracket=guess.bracket._replace(upper_bound=guess.bracket.success))
    found = followed(deadline, partial(_improvements, task, request, guess), guess)
    if not request.is_written or found.realised or found.obstacle:
        return found
    # Time ran out before the solver's algorithm was written out.
    if found.bracket.gap > ACCURACY:
        return guess._replace(bracket=guess.bracket._replace(upper_bound=found.bracket.upper_bound))
    return found._replace(obstacle=Deadline(settings, "writing out the algorithm").expired())


def _improvements(
    task: Task, request: Request, guess: Found, settings: Settings, ends: float
) -> Iterator[tuple[Found, float]]:
    search = Bracketing(task.program(request.queries), guess.bracket)
    for residual in search.rounds(ends, request.target):
        done = semidefinite.fraction_done(min(residual, search.best.gap), AIM)
        yield Found(search.best, None if search.blocks else guess.realised), done
    if request.is_written and search.blocks:
        realisation = Realisation(settings, ends, task, search.best)
        try:
            for realised in realisation.algorithms(search.program, search.blocks):
                yield _written(search.best, realised), 1
        except OutOfTime:
            return
        except LimitExceeded as obstacle:
            yield Found(search.best, obstacle=obstacle), 1


def _written(bracket: Bracket, realised: Realised) -> Found:
    success = realised.verdict.success
    return Found(Bracket(success, max(bracket.upper_bound, success)), realised)
