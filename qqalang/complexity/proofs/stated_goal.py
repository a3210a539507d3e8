"""A goal as a certificate states it: the right outputs for each promised weight or input."""

from typing import Any, NamedTuple

import numpy as np

from qqalang.complexity.goal_table import GoalTable, by_inputs, by_weights
from qqalang.functions.relation import Goal
from qqalang.functions.weights import WeightTable
from qqalang.model import oracle
from qqalang.numbers.scalars import Array
from qqalang.support.deadline import Deadline


class Table(NamedTuple):
    variables: int
    by_weight: bool
    right: dict[str, list[int]]
    """For each promised weight in decimal, or each promised input in binary."""

    @staticmethod
    def of(table: GoalTable) -> "Table":
        if isinstance(table, WeightTable):
            return Table(table.size, True, {str(w): list(each) for w, each in table.right.items()})
        right = table.outputs_by_kind
        rows = zip(table.bits.T.tolist(), table.kinds.tolist(), strict=True)
        return Table(len(table.bits), False, {"".join(map(str, x)): right[k] for x, k in rows})

    @property
    def signs(self) -> Array:
        """Of a table by inputs: a row of ones for asking nothing, and a row for each variable."""
        return oracle.signs(np.array([[*map(int, x)] for x in self.right], np.int8).T)

    @property
    def outputs(self) -> list[int]:
        return sorted({output for row in self.right.values() for output in row})

    def as_json(self) -> dict[str, Any]:
        return {"variables": self.variables, "weights" if self.by_weight else "inputs": self.right}


def by_weight(deadline: Deadline, goal: Goal) -> Table | None:
    return Table.of(found) if (found := by_weights(deadline, goal)) else None


def by_input(deadline: Deadline, goal: Goal) -> Table:
    return Table.of(by_inputs(deadline, goal))
