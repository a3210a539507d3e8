"""Makes the decision diagram of a term, or declines if that would be too much work.

Nested uses of an associative operator are gathered into one list. Diagrams that follow one another
in the order of the variables are added by joining them end to end, and the rest are combined in a
balanced tree. A product is worked out once for each shape, whichever variables it is on.
"""

import functools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain

import numpy as np

from qqalang.functions import operators, terms
from qqalang.functions.diagram import Diagram, Level
from qqalang.functions.operators import ADD, AND, COMPARISONS, OR, XOR, Label, Operator
from qqalang.functions.product import product
from qqalang.functions.terms import Constant, Operation, Term, Variable
from qqalang.support import cache, costs
from qqalang.support.deadline import Deadline

# Values are smaller than this, so that gains and differences fit in 64 bits.
_LARGEST = 2**60
_MOST_NUMBERS_IN_A_LEVEL = 2**18
# The work that is allowed: this much, and a few levels for each operand in the term.
_SECONDS = 1.0
_LEVELS_FOR_AN_OPERAND = 3
# With less time than this, it is not worth beginning.
_LEAST_SECONDS = 0.002

_BIT = (Level(np.zeros((2, 1), np.int64), np.ones(1, np.int64)),)
_ASSOCIATIVE = {ADD, AND, OR, XOR, operators.MINIMUM, operators.MAXIMUM}
_LOGICAL = {AND, OR, XOR, operators.NOT}


class _TooLarge(Exception):
    pass


def diagram_of(deadline: Deadline, term: Term, seconds: float = math.inf) -> Diagram | None:
    """`None` if it is too large, or would take more than `seconds` by fixed estimates of cost."""
    if seconds < _LEAST_SECONDS:
        return None
    translation = _Translation(deadline, term, seconds)
    # One prover after another asks about the same promise.
    key = "diagram", term.form, translation.nanoseconds
    return cache.remembered(key, translation.diagram, is_large=True)


class _Translation:
    def __init__(self, deadline: Deadline, root: Term, seconds: float) -> None:
        self._deadline, self._root = deadline, root
        # A label has the form of what it stands for, which comes before it.
        self._parts = {t.form: t for t in terms.in_order(root) if not _is_label(t)}
        self._done: dict[bytes, Diagram] = {}
        self._products: dict[Hashable, Diagram] = {}
        self._scaled_level = functools.cache(
            lambda level, by: Level(level.children, by * level.gains)
        )
        operations = [each for each in self._parts.values() if isinstance(each, Operation)]
        uses = Counter(operand.form for each in operations for operand in each.operands)
        uses[root.form] += 1  # A label's unused argument can have the root as an operand.
        self._gathered = {
            operand.form
            for each in operations
            if (family := _family(each))
            for operand in each.operands
            if uses[operand.form] == 1 and _family(self._parts[operand.form]) is family
        }
        linear = _LEVELS_FOR_AN_OPERAND * costs.DIAGRAM_LEVEL * uses.total()
        self.nanoseconds = min(_SECONDS * 1e9 + linear, seconds * 1e9)

    def diagram(self) -> Diagram | None:
        try:
            for form, term in self._parts.items():
                if term.range.size >= _LARGEST or not _has_truth_values(term):
                    return None
                if form not in self._gathered:
                    self._done[form] = self._translated(term)
        except _TooLarge:
            return None
        return self._done[self._root.form]

    def _translated(self, term: Term) -> Diagram:
        if isinstance(term, Variable):
            return Diagram(0, (term.number,), _BIT)
        if not isinstance(term, Operation):
            return Diagram(term.range.low)
        if family := _family(term):
            return self._folded(family, list(self._gather(term)))
        operator, operands = term.operator, [self._done[each.form] for each in term.operands]
        if operator is operators.NOT:
            return self._folded(ADD, [Diagram(1), self._scaled(operands[0], -1)])
        if (
            operator in COMPARISONS.values()
            and all(each.variables for each in operands)
            and not all(map(terms.is_bit, term.operands))
        ):
            # Only the difference need be remembered, and not both sides.
            operands = [self._folded(ADD, [operands[0], self._scaled(operands[1], -1)]), Diagram(0)]
        return self._product(operator, *operands)

    def _gather(self, root: Operation) -> Iterator[Diagram]:
        """The operands of `root` and of the like operations inside it, each times its factor."""
        waiting, total = _factors(root, 1)[::-1], 0
        while waiting:
            factor, term = waiting.pop()
            if term.form in self._gathered:
                waiting += reversed(_factors(self._parts[term.form], factor))
                continue
            total += abs(factor) * term.range.size
            if total >= 2 * _LARGEST:
                raise _TooLarge
            yield self._scaled(self._done[term.form], factor)

    def _scaled(self, diagram: Diagram, factor: int) -> Diagram:
        if factor in (0, 1):
            return diagram if factor else Diagram(0)
        self._spend(len(diagram.levels) * costs.ARRAY_OPERATION)
        levels = tuple(self._scaled_level(level, factor) for level in diagram.levels)
        return Diagram(factor * diagram.offset, diagram.variables, levels)

    def _folded(self, operator: Operator, operands: Sequence[Diagram]) -> Diagram:
        runs: list[list[Diagram]] = []
        can_join = operator in (ADD, AND, OR, XOR)
        for each in sorted(operands, key=lambda each: each.variables[-1:]):
            if can_join and runs and runs[-1][-1].variables[-1:] < (each.variables[:1] or (1,)):
                runs[-1].append(each)
            else:
                runs.append([each])
        parts = [self._joined(operator, run) for run in runs]
        # A product's states are dropped as they settle an AND or OR, so it can take more at once.
        size = 4 if operator in (AND, OR) else 2
        while len(parts) > 1:
            groups = (parts[k : k + size] for k in range(0, len(parts), size))
            parts = [self._product(operator, *each) if each[1:] else each[0] for each in groups]
        return parts[0]

    def _joined(self, operator: Operator, run: Sequence[Diagram]) -> Diagram:
        """For diagrams that follow one another. A logical operator is a test of their sum."""
        if len(run) == 1:
            return run[0]
        total = Diagram(
            sum(each.offset for each in run),
            tuple(chain.from_iterable(each.variables for each in run)),
            tuple(chain.from_iterable(each.levels for each in run)),
        )
        self._spend(len(total.levels) * costs.JOINED_LEVEL)
        if operator is ADD:
            return total
        if operator is XOR:
            return self._product(operators.MODULO, total, Diagram(2))
        return self._product(COMPARISONS[">="], total, Diagram(len(run) if operator is AND else 1))

    def _product(self, operator: Operator, *operands: Diagram) -> Diagram:
        variables = sorted({number for each in operands for number in each.variables})
        self._spend(len(variables) * costs.JOINED_LEVEL + costs.ARRAY_OPERATION)
        rank = {number: k for k, number in enumerate(variables)}
        shapes = [
            (each.offset, tuple(map(rank.__getitem__, each.variables)), each.levels)
            for each in operands
        ]
        if (key := (operator.digest, *shapes)) not in self._products:
            ranked = [Diagram(*shape) for shape in shapes]
            self._products[key] = product(operator, ranked, self._spend_on_level)
        found = self._products[key]
        return Diagram(found.offset, tuple(variables[k] for k in found.variables), found.levels)

    def _spend_on_level(self, numbers: int) -> None:
        if numbers > _MOST_NUMBERS_IN_A_LEVEL:
            raise _TooLarge
        self._spend(costs.DIAGRAM_LEVEL + numbers * costs.DIAGRAM_NUMBER)

    def _spend(self, nanoseconds: float) -> None:
        self._deadline.check()
        self.nanoseconds -= nanoseconds
        if self.nanoseconds < 0:
            raise _TooLarge


def _family(term: Term) -> Operator | None:
    """The associative operator that `term` is a use of. Anything linear counts as a sum."""
    if not isinstance(term, Operation):
        return None
    if term.operator in (operators.SUBTRACT, operators.NEGATE) or (
        term.operator is operators.MULTIPLY
        and any(isinstance(each, Constant) for each in term.operands)
    ):
        return ADD
    return term.operator if term.operator in _ASSOCIATIVE else None


def _factors(term: Term, factor: int) -> list[tuple[int, Term]]:
    """The operands of a term that has a family, with their factors in `factor` times it."""
    assert isinstance(term, Operation)
    *others, last = term.operands
    if term.operator is operators.MULTIPLY:
        constant, other = (last, others[0]) if isinstance(last, Constant) else (others[0], last)
        return [(factor * constant.range.low, other)]
    sign = -1 if term.operator in (operators.SUBTRACT, operators.NEGATE) else 1
    return [*((factor, each) for each in others), (sign * factor, last)]


def _is_label(term: Term) -> bool:
    return isinstance(term, Operation) and isinstance(term.operator, Label)


def _has_truth_values(term: Term) -> bool:
    """Whether it has 0 or 1 wherever it needs true or false, as the shortcuts here assume."""
    if not isinstance(term, Operation):
        return True
    if term.operator is operators.IF:
        return terms.is_bit(term.operands[0])
    return term.operator not in _LOGICAL or all(map(terms.is_bit, term.operands))
