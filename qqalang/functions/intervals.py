"""Interval arithmetic on arrays, to settle whole sets of inputs from their first few bits.

A search drops the prefixes that break a promise, and a product merges those with a certain result.

A rule's bounds must always hold, and must be the value itself once every operand is known.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from qqalang.functions import operators
from qqalang.functions.operators import COMPARISONS, Label, Operator, Range
from qqalang.numbers.scalars import Array


class Bounds(NamedTuple):
    low: Array
    high: Array

    def astype(self, dtype: Any) -> "Bounds":
        return Bounds(self.low.astype(dtype, copy=False), self.high.astype(dtype, copy=False))


def bounds_rule(operator: Operator) -> Callable[..., Bounds] | None:
    """`None` if nothing can be said until every operand is known."""
    if operator in _RISING or isinstance(operator, Label):
        return partial(_rising, operator.evaluate)
    if operator in _AT_CORNERS:
        return partial(_at_corners, operator.evaluate)
    return _RULES.get(operator)


def _rising(evaluate: Callable[..., Array], *operands: Bounds) -> Bounds:
    return Bounds(*(evaluate(*ends) for ends in zip(*operands, strict=True)))


def _at_corners(evaluate: Callable[..., Array], first: Bounds, *second: Bounds) -> Bounds:
    """For one or two operands, when the result only rises or only falls with each."""
    corners = (
        [evaluate(a, b) for a in first for b in second[0]] if second else [*map(evaluate, first)]
    )
    return Bounds(reduce(np.minimum, corners), reduce(np.maximum, corners))


def once_known(evaluate: Callable[..., Array], otherwise: Range, *operands: Bounds) -> Bounds:
    known = reduce(np.logical_and, (low == high for low, high in operands))
    value = evaluate(*(low for low, _ in operands))
    ends = np.array(otherwise, dtype=np.result_type(value, operands[0].low))
    return Bounds(np.where(known, value, ends[:1]), np.where(known, value, ends[1:]))


def _equal(left: Bounds, right: Bounds) -> Bounds:
    surely = (left.low == right.high) & (left.high == right.low)
    return Bounds(surely, (left.low <= right.high) & (right.low <= left.high))


def _unequal(left: Bounds, right: Bounds) -> Bounds:
    surely, possibly = _equal(left, right)
    return Bounds(~possibly, ~surely)


def _member(value: Bounds, *options: Bounds) -> Bounds:
    return _rising(operators.OR.evaluate, *(_equal(value, option) for option in options))


def _absolute(operand: Bounds) -> Bounds:
    low, high = operand
    return Bounds(np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high))


def _choice(condition: Bounds, then: Bounds, otherwise: Bounds) -> Bounds:
    lows = (np.where(taken, then.low, otherwise.low) for taken in condition)
    highs = (np.where(taken, then.high, otherwise.high) for taken in condition)
    return Bounds(reduce(np.minimum, lows), reduce(np.maximum, highs))


_RISING = {operators.ADD, operators.AND, operators.OR, operators.MINIMUM, operators.MAXIMUM}
_AT_CORNERS = {
    *(operators.SUBTRACT, operators.NEGATE, operators.MULTIPLY, operators.FLOOR_DIVIDE),
    *(operators.NOT, *(COMPARISONS[symbol] for symbol in ("<", "<=", ">", ">="))),
}
_RULES: dict[Operator, Callable[..., Bounds]] = {
    COMPARISONS["=="]: _equal,
    COMPARISONS["!="]: _unequal,
    operators.MEMBER: _member,
    operators.ABSOLUTE: _absolute,
    operators.IF: _choice,
}
