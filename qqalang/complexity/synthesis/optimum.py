"""The best algorithm with some number of queries, or with each in turn."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

from qqalang.complexity.goal_table import require_queries
from qqalang.complexity.proofs import exact_queries
from qqalang.complexity.synthesis.best_found import Shrinking, Synthesis, Unwritten
from qqalang.complexity.synthesis.closed_forms import exact_steps
from qqalang.complexity.synthesis.matrices.realisation import shrunk
from qqalang.complexity.synthesis.task import Task
from qqalang.complexity.synthesis.worker import Request, followed, solved, with_grace
from qqalang.functions.relation import Goal
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Query, Step, width
from qqalang.numbers.scalars import require_floats, require_integer
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument, blaming
from qqalang.support.settings import Settings
from qqalang.verification.verifier import verify


def synthesize(
    settings: Settings,
    function: Goal,
    queries: int,
    *,
    amplitudes: int | None = None,
    smallest: bool = False,
) -> Synthesis:
    """The best algorithm with this many queries that the solver finds, and a bound on any other.

    It then looks for an equally good one with at most so many `amplitudes`, or for the `smallest`
    that it can find. That need not be the smallest possible.

    In exact arithmetic it is an exact algorithm in closed forms, or an error if none is found.
    """
    with blaming(1):
        limits.ALGORITHM_STEPS.check(queries := require_queries(queries))
    if amplitudes is not None or smallest:
        require_floats(settings, "an algorithm of a chosen size")
    if amplitudes is not None and (smallest or (amplitudes := require_integer(amplitudes)) < 1):
        raise BadArgument("ask for 1 or more amplitudes, or else for the smallest algorithm")
    with blaming(0):
        task = Task.of(with_grace(settings), function)
    if settings.exact:
        return _in_closed_forms(settings, task, queries)
    found = solved(settings, task, Request(queries, is_written=True))
    success, bound = found.bracket
    result = Synthesis(None, None, bound, found.converged(settings), settings, function)
    if not (realised := found.realised):
        assert found.obstacle
        return replace(result, unwritten=Unwritten(queries, success, found.obstacle))
    if (amplitudes or smallest) and result.converged:
        deadline = Deadline(settings, "looking for a smaller algorithm")
        ends = deadline.ends
        realised = followed(deadline, partial(shrunk, task, realised, bound, amplitudes), realised)
        result = replace(result, shrinking=Shrinking(amplitudes, time.monotonic() > ends))
    steps = _idling(task.restored(realised.steps), queries, function.variables)
    algorithm = Algorithm(steps, function if realised.verdict.computes else None, "optimal")
    bound = max(bound, realised.verdict.success)
    return replace(result, algorithm=algorithm, verdict=realised.verdict, upper_bound=bound)


def optimal(
    settings: Settings,
    function: Goal,
    queries: int,
    *,
    amplitudes: int | None = None,
    smallest: bool = False,
) -> Algorithm:
    """The algorithm with this many queries whose worst-case success is greatest, to within 1e-6.

    It is an error if the solver does not converge, or no algorithm small enough is found. If none
    passes 1/2, there is a warning, and the result declares no function.
    """
    result = synthesize(settings, function, queries, amplitudes=amplitudes, smallest=smallest)
    algorithm = result.optimum()
    if caveat := result.caveat():
        warnings.warn(str(caveat), stacklevel=3)
    return algorithm


def fewest_queries(settings: Settings, function: Goal) -> Iterator[Synthesis]:
    """The results for 0, 1, 2, … queries, as long as a bound or a proof rules out an exact one.

    See `exact_exists` of the last for whether it is known to be enough. In exact arithmetic
    there is only that last one.
    """
    if settings.exact:
        yield synthesize(settings, function, exact_queries(settings, function))
        return
    for queries in count():
        yield (result := synthesize(settings, function, queries))
        is_out_of_time = settings.max_seconds and not result.converged
        if is_out_of_time or result.exact_exists is not False:
            return


def _in_closed_forms(settings: Settings, task: Task, queries: int) -> Synthesis:
    goal = task.goal
    steps = _idling(task.restored(exact_steps(settings, task, queries)), queries, goal.variables)
    algorithm = Algorithm(steps, goal, "optimal")
    verdict = verify(settings, algorithm)
    if not verdict.exact:
        raise AssertionError("the exact prover refutes the closed forms that were found")
    return Synthesis(algorithm, verdict, 1, True, settings, goal)


def _idling(steps: list[Step], queries: int, variables: int) -> list[Step]:
    """Makes up the queries with ones that change only the global sign, and so no verdict.

    They ask the last variable, so that even a blind guess takes inputs of the function's length.
    """
    *body, measure = steps
    idle = Query([variables or None] * (width(measure) or 0))
    return [*body, *[idle] * (queries - sum(isinstance(step, Query) for step in body)), measure]
