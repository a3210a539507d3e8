"""What synthesis and proofs both start from: a goal's right outputs, by weights or by inputs.

A table leaves out the variables that the goal does not mention, and numbers the rest from 1 again.
Each is an error unless an algorithm can give those outputs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TypeAlias

from qqalang.complexity.answer_key import AnswerKey, NegativeOutput, answer_key, require_outputs
from qqalang.functions.domain import Domain
from qqalang.functions.relation import Goal, Unanswerable, renumbered, require_goal, scope_of
from qqalang.functions.weights import WeightTable, weight_table
from qqalang.numbers.scalars import require_integer
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument
from qqalang.support.wording import large

GoalTable: TypeAlias = WeightTable | AnswerKey


def goal_table(deadline: Deadline, goal: Goal) -> GoalTable:
    return by_weights(deadline, goal) or by_inputs(deadline, goal)


def by_weights(deadline: Deadline, goal: Goal) -> WeightTable | None:
    """`None` unless it is symmetric."""
    with _on_mentioned(goal) as shorter:
        if not (table := weight_table(deadline, shorter)):
            return None

        def an_input(output: int) -> str:
            weight = next(w for w, outputs in table.right.items() if output in outputs)
            return table.first_input(weight, shorter.variables)

        require_outputs(set(chain(*table.right.values())), an_input)
        return table


def by_inputs(deadline: Deadline, goal: Goal) -> AnswerKey:
    with _on_mentioned(goal) as shorter:
        return answer_key(deadline, shorter)


def require_queries(queries: int) -> int:
    if (queries := require_integer(queries)) < 0:
        raise BadArgument(f"the number of queries is 0 or more, not {large(queries)}")
    return queries


@contextmanager
def _on_mentioned(goal: Goal) -> Iterator[Goal]:
    """The goal, renumbered. An error that names one of its inputs is given the whole input."""

    def whole(bits: str) -> str:
        return Domain(scope_of(goal), goal.variables).whole_input(bits)

    try:
        yield renumbered(require_goal(goal))
    except NegativeOutput as error:
        raise NegativeOutput(error.output, whole(error.input)) from None
    except Unanswerable as error:
        raise Unanswerable(whole(error.input)) from None
