"""Chooses the solver that fits a problem's shape."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from qqalang.complexity.semidefinite import libraries, schur
from qqalang.complexity.semidefinite.problem import Iterate, Problem, sparse_module
from qqalang.numbers.scalars import Array
from qqalang.support import child_process, costs
from qqalang.support.deadline import Deadline

Result = TypeVar("Result")

_NEWTON_METHODS = {"clarabel": libraries.clarabel_iterates, "schur": schur.iterates}
# Rounding usually stops an interior-point method before it is much nearer than this.
_NEWTON_ACCURACY = 1e-7
_NEARLY_SOLVED = 1e-8
_MOST_NEWTON_SECONDS = 1000


class Shape(NamedTuple):
    """All that the time depends on. The arrays have an item for each block."""

    constraints: int
    sides: Array
    reaching: Array
    """How many constraints reach it."""
    entries: Array
    """How many numbers those hold for it."""

    @staticmethod
    def of(problem: Problem) -> "Shape":
        matrix = sparse_module().csc_array(problem.constraints)
        rows = [matrix.indices[slice(*each)] for each in pairwise(matrix.indptr[problem.offsets])]
        reaching = [np.count_nonzero(np.bincount(each)) for each in rows]
        sizes = problem.sides, reaching, list(map(len, rows))
        return Shape(len(problem.targets), *(np.array(each, dtype=float) for each in sizes))

    def seconds(self) -> dict[str, float]:
        """Roughly how long each solver takes. For SCS it is one round, of an unknown number."""
        constraints, sides, reaching, entries = self
        unknowns = sides * (sides + 1) / 2
        products = reaching * (4 * sides**3 + np.minimum(20 * entries, 2 * reaching * sides**2))
        nanoseconds = {
            "clarabel": costs.SPARSE_NEWTON * (2e6 + (unknowns * (unknowns + reaching) ** 2).sum()),
            "schur": costs.DENSE_NEWTON * (constraints**3 + products.sum())
            + costs.NEWTON_BLOCK * (len(sides) + 3),
            "scs": costs.FIRST_ORDER * (1e3 + entries.sum() + (40 * sides**2 + sides**3).sum()),
        }
        return {name: float(each) * 1e-9 for name, each in nanoseconds.items()}


def iterates(problem: Problem, accuracy: float, ends: float, **tuning: object) -> Iterator[Iterate]:
    """Better and better guesses, until one is accurate, floats allow no better, or
    `time.monotonic()` is past `ends`. The caller stops sooner if it is content.

    The problem must be feasible and bounded. `tuning` holds settings of SCS. Run this
    `in_child`: the libraries can swallow Ctrl-C, and their factorisations ignore the time.
    """
    best = math.inf
    for guess in _attempts(problem, accuracy, ends, tuning):
        if guess.residual < best:
            best = guess.residual
            yield guess
        if best <= accuracy or time.monotonic() > ends:
            return


def _attempts(
    problem: Problem, accuracy: float, ends: float, tuning: dict[str, object]
) -> Iterator[Iterate]:
    """SCS is the fastest by far or hopeless, and only trying tells which. Its trial is counted in
    rounds rather than timed, so that the result is the same each time.
    """
    seconds, best = Shape.of(problem).seconds(), 1.0
    first_order = libraries.scs_iterates(problem, accuracy, ends, **tuning)
    newtons = sorted(_NEWTON_METHODS, key=seconds.__getitem__)
    least, most = seconds[newtons[0]], min(ends - time.monotonic(), _MOST_NEWTON_SECONDS)
    affordable, history = int(least / seconds["scs"]), []
    recent = max(affordable // 8, 3)
    for guess in islice(first_order, 2 * affordable if affordable > 1 else 0):
        yield guess
        history.append(done := fraction_done(best := min(best, guess.residual), accuracy))
        # It ends once the rest, at the recent pace, would take longer than the other method.
        if len(history) > recent and (1 - done) * recent > affordable * (
            done - history[-1 - recent]
        ):
            break
    for name in newtons:
        is_worthwhile = seconds[name] < 1 or best > _NEARLY_SOLVED
        if is_worthwhile and seconds[name] < min(5 * least, most) + 1:
            for guess in _NEWTON_METHODS[name](problem, accuracy, ends):
                best = min(best, guess.residual)
                yield guess
    if best > _NEWTON_ACCURACY:
        yield from first_order


def in_child(deadline: Deadline, work: Callable[[], Iterable[Result]]) -> Iterator[Result]:
    """What `work` yields, in a process that is killed at the deadline."""
    return child_process.streamed(deadline, partial(on_one_thread, work))


def on_one_thread(work: Callable[[], Iterable[Result]]) -> Iterator[Result]:
    """The blocks are small, and threads that wait for work slow a solver down."""
    with _thread_pools().limit(limits=1):
        yield from work()


@cache
def _thread_pools() -> Any:
    sparse_module()  # Only a library that is loaded can have its threads limited.
    return ThreadpoolController()


def fraction_done(error: float, accuracy: float) -> float:
    """For a progress bar: how many of the digits wanted have been found."""
    return min(max(math.log(max(error, accuracy)) / math.log(accuracy), 0.0), 1.0)
