"""A goal in the form that synthesis works from: by weights if it is symmetric, else by inputs."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.goal_table import GoalTable, by_inputs, goal_table
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram
from qqalang.complexity.synthesis.reductions.ladder import LadderProgram
from qqalang.complexity.synthesis.reductions.orbit_program import OrbitProgram
from qqalang.functions import operators
from qqalang.functions.function import Function, combine
from qqalang.functions.relation import Goal, scope_of
from qqalang.functions.weights import WeightTable
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Query, Step
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from qqalang.verification.verifier import Verdict, verify

# To check an algorithm on every input: about five seconds.
_MOST_MULTIPLICATIONS = 1e11
_MULTIPLICATIONS_FOR_AN_INPUT = 2**14


@dataclass(frozen=True)
class Task:
    goal: Goal
    table: GoalTable
    """Its variables are those that the goal mentions, numbered from 1 again. So are those of every
    step that synthesis finds, until it is `restored`."""

    @staticmethod
    def of(settings: Settings, goal: Goal) -> "Task":
        return Task(goal, goal_table(Deadline(settings, "tabulating a function"), goal))

    @cached_property
    def mentioned(self) -> list[int]:
        return sorted(scope_of(self.goal).variables_read)

    @property
    def digest(self) -> Hashable:
        """Goals share this if they have the same variables, promise and right outputs."""
        variables = self.goal.variables, tuple(self.mentioned)
        if isinstance(self.table, AnswerKey):
            return variables, self.table.digest
        return variables, self.table.variables, tuple(self.table.right.items())

    @property
    def inputs(self) -> int:
        """How many keep the promise."""
        if isinstance(self.table, AnswerKey):
            return len(self.table.kinds)
        size = self.table.size
        if size > 64 and any(8 < weight < size - 8 for weight in self.table.right):
            return 2**32  # At least. Counting them all would take a while.
        return sum(math.comb(size, w) for w in self.table.right) << len(self.mentioned) - size

    @property
    def enough_queries(self) -> int:
        """To read every variable that matters."""
        if len(self.guess()[0]) == 1:
            return 0
        return self.table.size if isinstance(self.table, WeightTable) else len(self.mentioned)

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
        return by_inputs(Deadline(settings, "tabulating a function"), self.goal)

    def program(self, queries: int) -> GramProgram:
        if isinstance(self.table, AnswerKey):
            return OrbitProgram(self.table, queries)
        return LadderProgram(self.table, queries)

    def restored(self, steps: list[Step]) -> list[Step]:
        """Asking the goal's own variables."""
        return [
            Query(k and self.mentioned[k - 1] for k in step.variables)
            if isinstance(step, Query)
            else step
            for step in steps
        ]

    def verdict(self, settings: Settings, steps: list[Step], is_symmetric: bool = False) -> Verdict:
        """On every input. If they are too many, one of each weight is enough for an algorithm that
        `is_symmetric`: it treats all variables alike, as one written out from the ladder does.
        """
        algorithm = Algorithm(self.restored(steps), self.goal, "a candidate")
        each = algorithm.queries * algorithm.dimension**2 + _MULTIPLICATIONS_FOR_AN_INPUT
        has_too_many = self.inputs * each > _MOST_MULTIPLICATIONS
        if is_symmetric and has_too_many and isinstance(self.table, WeightTable):
            sorted_inputs = self._on_one_of_each_weight(self.table)
            return replace(verify(settings, algorithm, sorted_inputs), method="weights")
        return verify(settings, algorithm)

    def _on_one_of_each_weight(self, table: WeightTable) -> Goal:
        """The bits that matter are promised to rise, and any others to be 0."""
        bits = dict(enumerate(map(Function.variable, self.mentioned), 1))
        counted = [bits.pop(k) for k in table.variables]
        rising = (combine(operators.COMPARISONS["<="], *pair) for pair in pairwise(counted))
        zeros = (combine(operators.NOT, each) for each in bits.values())
        return self.goal.given(combine(operators.AND, Function.constant(1), *rising, *zeros))
