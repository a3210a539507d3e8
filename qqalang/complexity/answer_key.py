"""Which outputs are right on each promised input, be the goal a function or a relation."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from qqalang.complexity.truth_table import tabulate
from qqalang.functions.compiled import Bits
from qqalang.functions.function import format_input
from qqalang.functions.relation import Goal, Relation, Unanswerable, scope_of
from qqalang.numbers.scalars import Array
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument
from qqalang.support.wording import large, on_input


@dataclass(frozen=True)
class AnswerKey:
    """Inputs are of one kind if they have the same right outputs."""

    bits: Bits
    kinds: Array
    """Of each input. For a function it is the value."""
    right: dict[int, list[int]]
    """For each output that is ever right, in ascending order, the kinds on which it is."""

    @property
    def digest(self) -> bytes:
        tables = np.packbits(self.bits).tobytes() + self.kinds.tobytes()
        return hashlib.sha256(repr((self.bits.shape, self.right)).encode() + tables).digest()

    @property
    def outputs_by_kind(self) -> dict[int, list[int]]:
        """The right outputs, in ascending order."""
        found: dict[int, list[int]] = {}
        for output, kinds in self.right.items():
            for kind in kinds:
                found.setdefault(kind, []).append(output)
        return found

    def accepts(self, output: int) -> Array:
        """Whether it is right on each input."""
        return np.isin(self.kinds, self.right[output])


class NegativeOutput(BadArgument):
    def __init__(self, output: int, bits: str) -> None:
        super().__init__(
            "an algorithm's outputs are integers ≥ 0",
            evidence=f"{on_input(bits)} this is {large(output)}",
        )
        self.input: str = bits
        self.output = output


def answer_key(deadline: Deadline, goal: Goal) -> AnswerKey:
    """An error unless an algorithm can give those outputs."""
    help = "try a smaller case: this one is not symmetric, or is too large for that to be seen"
    table = tabulate(deadline, scope_of(goal), limits.SYNTHESIS_INPUTS, help)
    if not isinstance(goal, Relation):
        limits.OUTPUT_BITS.check(max(map(abs, table.outputs)).bit_length())
        key = AnswerKey(table.bits, table.values.astype(np.int64), {k: [k] for k in table.outputs})
    elif table.values.all():
        key = _of_relation(goal, table.bits)
    else:
        raise Unanswerable(format_input(table.bits, int(table.values.argmin())))
    require_outputs(key.right, lambda z: format_input(key.bits, int(key.accepts(z).argmax())))
    return key


def require_outputs(outputs: Collection[int], an_input: Callable[[int], str]) -> None:
    """`an_input` gives one on which an output is right."""
    limits.OUTPUT_BITS.check(max(map(abs, outputs)).bit_length())
    if (least := min(outputs)) < 0:
        raise NegativeOutput(least, an_input(least))
    limits.MATRIX_SIDE.check(len(outputs), "each output needs an amplitude of its own")


def _of_relation(relation: Relation, bits: Bits) -> AnswerKey:
    outputs = sorted(relation.conditions)
    limits.SYNTHESIS_NUMBERS.check(len(outputs) * bits.shape[1])
    allowed = relation.allows(outputs, bits)
    _, firsts, kinds = np.unique(
        np.packbits(allowed, axis=0), axis=1, return_index=True, return_inverse=True
    )
    rows = zip(outputs, allowed[:, firsts], strict=True)
    right = {output: np.flatnonzero(row).tolist() for output, row in rows if row.any()}
    return AnswerKey(bits, kinds.ravel(), right)
