"""A goal as a certificate states it: the right outputs for each promised weight or input."""

from typing import Any, NamedTuple

from qqalang.complexity.answer_key import answer_key
from qqalang.functions.relation import Goal
from qqalang.functions.weights import weight_table
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument
from qqalang.support.wording import large


class Table(NamedTuple):
    variables: int
    by_weight: bool
    right: dict[str, list[int]]
    """For each promised weight in decimal, or each promised input in binary."""

    @property
    def outputs(self) -> list[int]:
        return sorted({output for row in self.right.values() for output in row})

    def as_json(self) -> dict[str, Any]:
        return {"variables": self.variables, "weights" if self.by_weight else "inputs": self.right}


def table_of(deadline: Deadline, goal: Goal) -> Table:
    return by_weight(deadline, goal) or by_input(deadline, goal)


def by_weight(deadline: Deadline, goal: Goal) -> Table | None:
    if not (found := weight_table(deadline, goal)):
        return None
    for weight, outputs in found.right.items():
        if outputs[0] < 0:
            evidence = f"with {weight} ones this is {large(outputs[0])}"
            raise BadArgument("an algorithm's outputs are integers ≥ 0", evidence=evidence)
        limits.OUTPUT_BITS.check(outputs[-1].bit_length())
    return Table(found.size, True, {str(w): list(each) for w, each in found.right.items()})


def by_input(deadline: Deadline, goal: Goal) -> Table:
    key = answer_key(deadline, goal)
    right = key.outputs_by_kind
    rows = zip(key.bits.T.tolist(), key.kinds.tolist(), strict=True)
    return Table(len(key.bits), False, {"".join(map(str, x)): right[kind] for x, kind in rows})
