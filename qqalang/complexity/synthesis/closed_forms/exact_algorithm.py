"""Finds an exact algorithm in a child process, and makes steps of it."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.proofs import decide
from qqalang.complexity.proofs.proof import Undecided
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.complexity.synthesis.closed_forms.amplitudes import Stages, stages_of
from qqalang.complexity.synthesis.closed_forms.joining import Layout, joined
from qqalang.complexity.synthesis.closed_forms.narrowing import narrowed
from qqalang.complexity.synthesis.closed_forms.parities import parity_tree
from qqalang.complexity.synthesis.task import Task
from qqalang.functions.weights import WeightTable
from qqalang.model import oracle
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers import scalars
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import checked_gate, checked_state
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import NotExact
from qqalang.support.settings import Settings
from qqalang.support.wording import counted

# Up to so many inputs × queries, a symmetric function is also solved by inputs. Giving up the
# symmetry often saves amplitudes.
_SMALL = 100
_BITS_OF_ANY_ENTRY = 8
# Checking a matrix does not look at the clock, so one that cannot finish is not begun.
_SECONDS_FOR_A_PRODUCT = 1e-5


def exact_steps(settings: Settings, task: Task, queries: int) -> list[Step]:
    """With at most this many queries. The matrices are checked, and the rest is for the caller."""
    goal, variables = task.goal, len(task.mentioned)
    subject = f"exact algorithm with {counted(queries, 'query', 'queries')}"
    decision = decide(settings, goal, queries) if queries < variables else None
    if decision and decision.exists is False:
        raise NotExact(
            f"it is proved that there is no {subject}",
            help="allow more queries, or leave out `--exact` to find the best one numerically",
        )
    deadline = Deadline(settings, "finding closed forms")
    key = task.key(settings)
    limits.CLOSED_VALUES.check(key.bits.size)
    layout = _in_child(deadline, partial(_from_tree, key, queries))
    if not layout:
        if decision and decision.exists is None:
            raise decision.proof.caveat() or AssertionError("an open question has no caveat")
        # Queries to spare would only make the Gram matrices larger.
        queries = min(queries, variables)
        while queries and decide(settings, goal, queries - 1).exists:
            queries -= 1
        layout = _in_child(deadline, partial(_from_proofs, deadline, task, key, queries))
    if not layout:
        deadline.check()
        raise Undecided(f"there is an {subject}, but no closed form of it was found")
    return list(_steps(settings, layout))


def _in_child(deadline: Deadline, work: Callable[[], Iterator[Layout]]) -> Layout | None:
    """`work` yields one, or none."""
    with deadline.progress(math.inf):
        found = list(semidefinite.in_child(deadline, work))
    return found[0] if found else None


def _from_tree(key: AnswerKey, queries: int) -> Iterator[Layout]:
    if tree := parity_tree(key, signs := _signs(key), queries):
        yield joined(tree, signs)


def _from_proofs(deadline: Deadline, task: Task, key: AnswerKey, queries: int) -> Iterator[Layout]:
    """Half of the time is kept for joining and proving."""
    signs, ends = _signs(key), deadline.ends - deadline.seconds_left / 2
    symmetric_in = task.table.variables if isinstance(task.table, WeightTable) else ()
    tables = [Table.of(task.table)]
    if symmetric_in and len(key.kinds) * queries <= _SMALL:
        tables.append(Table.of(key))

    def candidates() -> Iterator[Stages]:
        for table, backwards in product(tables, (False, True)):
            for proof in narrowed(table, queries, ends, backwards):
                yield stages_of(proof, signs, symmetric_in)

    if best := min(candidates(), key=_size, default=None):
        yield joined(best, signs)


def _signs(key: AnswerKey) -> Array:
    """As Python's integers, whose products cannot overflow."""
    return oracle.signs(key.bits).astype(object)


def _size(stages: Stages) -> int:
    """About the length of the matrices, written out."""
    bits = [[math.prod(each.weight.as_integer_ratio()).bit_length() for each in s] for s in stages]
    return sum(len(each) * (sum(each) + _BITS_OF_ANY_ENTRY * len(each)) for each in bits)


def _steps(settings: Settings, layout: Layout) -> Iterator[Step]:
    def root(square: Fraction) -> Any:
        return scalars.sign(square) * scalars.sqrt(settings, abs(square))

    deadline = Deadline(settings, "checking the closed forms")
    places = range(layout.dimension)
    start = [*map(root, layout.start), *[0] * (len(places) - len(layout.start))]
    yield Start(checked_state(settings, np.array(start, dtype=object)))
    for roles, turns in zip(layout.roles, layout.turns, strict=False):
        yield Query(roles.get(k) or None for k in places)
        for squares, on in turns:
            deadline.require(len(on) ** 3 * _SECONDS_FOR_A_PRODUCT)
            gate = checked_gate(settings, np.frompyfunc(root, 1, 1)(squares))
            yield Unitary(gate, None if on == list(places) else [k + 1 for k in on])
    outputs = layout.roles[-1]
    yield Measure(outputs.get(k, min(outputs.values())) for k in places)
