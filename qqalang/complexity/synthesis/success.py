"""What the best algorithm achieves, whether or not it can be written down."""

import math
from fractions import Fraction
from itertools import count

from qqalang.complexity.goal_table import require_queries
from qqalang.complexity.measures.polynomials import USUAL_ERROR
from qqalang.complexity.proofs import exact_exists, exact_queries
from qqalang.complexity.synthesis.best_found import not_converged
from qqalang.complexity.synthesis.bracketing import ACCURACY, Bracket
from qqalang.complexity.synthesis.task import Task
from qqalang.complexity.synthesis.worker import Request, solved
from qqalang.functions.relation import Goal
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.scalars import Real, require_floats
from qqalang.support import limits
from qqalang.support.errors import BadArgument, Imprecise, LimitExceeded, blaming
from qqalang.support.settings import Settings
from qqalang.support.wording import counted

# Unless it is proved to be 1, a success is kept this far below, so that it never passes for 1.
_SHORT_OF_1 = 1e-8
# Ties with a simple fraction are common: two queries give MAJORITY3 of EQUALITY3 exactly 2/3. This
# much less is a tie too.
_TIE = 1e-9
_SIMPLE = 10_000


def best_success(settings: Settings, function: Goal, queries: int) -> float:
    """The greatest success of any algorithm with this many queries, to within 1e-6 from below.

    It is 1 only where an exact algorithm is proved to exist.
    """
    return success_enclosure(settings, function, queries).success


def success_enclosure(settings: Settings, goal: Goal, queries: int) -> Bracket:
    require_floats(settings, "the best success")
    with blaming(1):
        limits.ALGORITHM_STEPS.check(queries := require_queries(queries))
    with blaming(0):
        task = Task.of(settings, goal)
    if queries >= task.enough_queries:
        return Bracket(1, 1)
    bracket = solved(settings, task, Request(queries)).bracket
    if bracket.upper_bound > 1 - _SHORT_OF_1 and exact_exists(settings, goal, queries):
        return Bracket(1, 1)
    if bracket.gap > ACCURACY:
        raise not_converged(settings, queries, bracket)
    success = min(bracket.success, 1 - _SHORT_OF_1)
    return Bracket(success, max(bracket.upper_bound, success))


def bounded_queries(settings: Settings, function: Goal, error: Real = USUAL_ERROR) -> int:
    """The fewest queries of an algorithm that errs with probability at most `error`."""
    with blaming(1):
        if not 0 <= error < 1:
            evidence = f"this is {format_number(error)}"
            raise BadArgument("the error must be at least 0 and below 1", evidence=evidence)
    if error == 0:
        return exact_queries(settings, function)
    require_floats(settings, "the number of queries with bounded error")
    with blaming(0):
        task = Task.of(settings, function)
    for queries in count():
        try:
            if suffices(settings, task, queries, error):
                break
        except LimitExceeded as limit:
            limit.notes += (f"the answer is at least {queries}",)
            raise
    return queries


def suffices(settings: Settings, task: Task, queries: int, error: Real) -> bool:
    """Yes on seeing an algorithm that is good enough, and no on seeing a dual bound."""
    if queries >= task.enough_queries:
        return True
    is_simple = math.isclose(error, Fraction(error).limit_denominator(_SIMPLE), rel_tol=1e-13)
    target = float(1 - Fraction(error)) - _TIE * is_simple
    bracket = solved(settings, task, Request(queries, target=target)).bracket
    if bracket.decides(target) and error > _TIE:
        return bracket.success >= target
    if bracket.upper_bound < 1 - 2 * _TIE and error <= _TIE:
        return False
    if bracket.gap > ACCURACY:
        raise not_converged(settings, queries, bracket)
    if exact_exists(settings, task.goal, queries):
        return True
    raise Imprecise(
        f"floats cannot tell whether {counted(queries, 'query is', 'queries are')} enough",
        evidence=bracket.describe(),
        help=f"allow a slightly larger error, or get rational bounds from `qqa prove -q {queries}`",
    )
