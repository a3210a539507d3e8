"""Finds proofs, in a child process. Each passes the checker before it is reported."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from qqalang.complexity import semidefinite
from qqalang.complexity.goal_table import goal_table, require_queries
from qqalang.complexity.proofs import rationals
from qqalang.complexity.proofs.existence import FLOAT_FAILURES, exact_faces, settled
from qqalang.complexity.proofs.proof import Proof
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.complexity.proofs.success_bounds import success_bounds
from qqalang.functions.relation import Goal, scope_of
from qqalang.support import cache
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded, MissingExtra
from qqalang.support.settings import Settings

Search = Callable[[Table, float], Iterator[Proof]]
"""Given the time at which to stop, ever better proofs."""

# A proof that was not asked for may not hold up the figures of synthesis for long.
_SECONDS_UNASKED = 10


class Decision(NamedTuple):
    exists: bool | None
    """`None` if it is undecided."""
    proof: Proof


def prove(settings: Settings, function: Goal, queries: int | None = None) -> Proof:
    """How many queries an exact algorithm needs, or with `queries`, bounds on the best success.

    If the result is not `decided`, its bounds are further apart, but they are still proved.
    """
    if queries is None:
        return _found(settings, function, None, "fewest", _fewest)
    queries = require_queries(queries)
    work = partial(success_bounds, queries)
    return _found(settings, function, queries, ("success", queries), work)


def exact_queries(settings: Settings, function: Goal) -> int:
    """The fewest queries of an exact algorithm. It is an error if that cannot be proved."""
    proof = prove(settings, function)
    if caveat := proof.caveat():
        raise caveat
    return int(proof.upper)


def decide(settings: Settings, goal: Goal, queries: int) -> Decision:
    """Whether there is an exact algorithm with this many queries.

    If there is, `proof.grams` are its parts. With a query for each variable there always is, so
    then they may be missing, if they could not be found.
    """
    proof = _found(settings, goal, None, ("exact", queries), partial(_decided, queries))
    is_known = not proof.lower <= queries < proof.upper
    return Decision(proof.upper <= queries if is_known else None, proof)


def exact_exists(settings: Settings, goal: Goal, queries: int) -> bool | None:
    """Whether an exact algorithm has this many queries, or `None` if neither is soon proved.

    Synthesis asks this, because floats cannot tell exact from nearly exact.
    """
    if queries >= len(scope_of(goal).variables_read):
        return True
    try:
        return decide(settings.within(_SECONDS_UNASKED), goal, queries).exists
    except (LimitExceeded, MissingExtra):
        return None


def _found(settings: Settings, goal: Goal, queries: int | None, key: object, work: Search) -> Proof:
    rationals.flint()  # A missing extra is reported before any result.
    semidefinite.sparse_module()
    deadline = Deadline(settings, "finding a proof")
    table = Table.of(goal_table(deadline, goal))
    best = Proof.of_nothing(table, queries)

    def run() -> Proof:
        nonlocal best
        # If floats fail, what was proved until then stands.
        with suppress(*FLOAT_FAILURES):
            for found in semidefinite.in_child(deadline, partial(work, table, deadline.ends)):
                best = found
        if not best.decided:
            deadline.check()  # The solver stops by itself when time is up.
        return best

    try:
        return replace(cache.remembered(("proof", cache.digest(table, key)), run), function=goal)
    except LimitExceeded as obstacle:
        return replace(best, function=goal, obstacle=obstacle)


def _decided(queries: int, table: Table, ends: float) -> Iterator[Proof]:
    faces = exact_faces(table, min(queries, table.variables))
    yield settled(Proof.of_nothing(table, None), faces, ends)


def _fewest(table: Table, ends: float) -> Iterator[Proof]:
    proof, faces = Proof.of_nothing(table, None), lru_cache(2)(partial(exact_faces, table))
    for queries in range(table.variables):
        # A refutation that the next one outdoes is checked only now and then, in case time ends.
        may_skip = queries % 8 < 7 and queries + 1 < table.variables
        if may_skip and not faces(queries).has_start and not faces(queries + 1).has_start:
            continue
        yield (proof := settled(proof, faces(queries), ends))
        if proof.upper == queries:
            return
