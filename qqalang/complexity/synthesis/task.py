"""A goal in the form that synthesis works from: by weights if it is symmetric, else by inputs."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from qqalang.complexity.answer_key import AnswerKey, answer_key, require_outputs
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram
from qqalang.complexity.synthesis.reductions.ladder import LadderProgram
from qqalang.complexity.synthesis.reductions.orbit_program import OrbitProgram
from qqalang.functions import operators
from qqalang.functions.function import Function, combine
from qqalang.functions.relation import Goal, require_goal, scope_of
from qqalang.functions.weights import WeightTable, weight_table
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Step
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from qqalang.verification.verifier import Verdict, verify

# To check an algorithm on every input: about five seconds.
_MOST_MULTIPLICATIONS = 1e11
_MULTIPLICATIONS_FOR_AN_INPUT = 2**14
_MOST_LISTED_BITS = 2**26


@dataclass(frozen=True)
class Task:
    goal: Goal
    table: WeightTable | AnswerKey

    @staticmethod
    def of(settings: Settings, goal: Goal) -> "Task":
        require_goal(goal)
        deadline = Deadline(settings, "tabulating a function")
        if not (table := weight_table(deadline, goal)):
            return Task(goal, _listed(deadline, goal))

        def an_input(output: int) -> str:
            weight = next(w for w, outputs in table.right.items() if output in outputs)
            return table.first_input(weight, goal.variables)

        require_outputs(set(chain(*table.right.values())), an_input)
        return Task(goal, table)

    @property
    def digest(self) -> Hashable:
        """Goals share this if they have the same variables, promise and right outputs."""
        if isinstance(self.table, AnswerKey):
            return self.table.digest
        return self.goal.variables, self.table.variables, tuple(self.table.right.items())

    @property
    def inputs(self) -> int:
        if isinstance(self.table, AnswerKey):
            return len(self.table.kinds)
        size = self.table.size
        if size > 64 and any(8 < weight < size - 8 for weight in self.table.right):
            return 2**32  # At least. Counting them all would take a while.
        return sum(math.comb(size, w) for w in self.table.right) << self._mentioned - size

    @property
    def enough_queries(self) -> int:
        """To read every variable that matters."""
        if len(self.guess()[0]) == 1:
            return 0
        return self.table.size if isinstance(self.table, WeightTable) else self._mentioned

    @property
    def _mentioned(self) -> int:
        return len(scope_of(self.goal).variables_read)

    def guess(self) -> tuple[list[int], bool]:
        """The outputs to pick from evenly with no query, and whether no guess is better."""
        if isinstance(self.table, AnswerKey):
            cases = len(np.unique(self.table.kinds))
            counts = {output: len(kinds) for output, kinds in self.table.right.items()}
        else:
            cases, counts = len(self.table.right), Counter(chain(*self.table.right.values()))
        if always := [output for output in sorted(counts) if counts[output] == cases]:
            return always[:1], True
        return sorted(counts), sum(counts.values()) == cases

    def key(self, settings: Settings) -> AnswerKey:
        """By inputs, even if it is symmetric."""
        if isinstance(self.table, AnswerKey):
            return self.table
        return _listed(Deadline(settings, "tabulating a function"), self.goal)

    def program(self, queries: int) -> GramProgram:
        if isinstance(self.table, AnswerKey):
            return OrbitProgram(self.table, queries)
        return LadderProgram(self.table, queries)

    def verdict(self, settings: Settings, steps: list[Step]) -> Verdict:
        """On every input, or if they are too many on one of each weight. That is enough only for an
        algorithm that treats all variables alike, as one written out from the ladder does.
        """
        algorithm = Algorithm(steps, self.goal, "a candidate")
        each = algorithm.queries * algorithm.dimension**2 + _MULTIPLICATIONS_FOR_AN_INPUT
        if isinstance(self.table, AnswerKey) or self.inputs * each <= _MOST_MULTIPLICATIONS:
            return verify(settings, algorithm)
        others = scope_of(self.goal).variables_read - set(self.table.variables)
        rising = pairwise(map(Function.variable, self.table.variables))
        conditions = [combine(operators.COMPARISONS["<="], *pair) for pair in rising]
        sorted_inputs = _with_zeros(self.goal, others, *conditions)
        return replace(verify(settings, algorithm, sorted_inputs), method="weights")


def _listed(deadline: Deadline, goal: Goal) -> AnswerKey:
    """A variable that is not mentioned is held at 0, so it adds no inputs and is never asked."""
    read = scope_of(goal).variables_read
    unread = set(range(1, goal.variables + 1)) - read
    bits = goal.variables * min(2 ** len(read), limits.SYNTHESIS_INPUTS.most)
    is_worthwhile = unread and bits <= _MOST_LISTED_BITS
    return answer_key(deadline, _with_zeros(goal, unread) if is_worthwhile else goal)


def _with_zeros(goal: Goal, variables: set[int], *conditions: Function) -> Goal:
    zeros = (combine(operators.NOT, Function.variable(k)) for k in sorted(variables))
    return goal.given(combine(operators.AND, Function.constant(1), *conditions, *zeros))
