"""Problems with several right answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qqalang.functions import operators
from qqalang.functions.compiled import Bits
from qqalang.functions.formula import formula
from qqalang.functions.function import Function, combine, parse_input
from qqalang.functions.terms import Term
from qqalang.numbers.scalars import Array, require_integer
from qqalang.support import cache, limits
from qqalang.support.errors import BadArgument, TypeMismatch, WrongFunction
from qqalang.support.wording import on_input


@dataclass(frozen=True, eq=False, repr=False)
class Relation:
    """On each promised input, every output whose condition holds is right.

    Call it on an input, `r("011")`, for the right outputs.
    """

    conditions: Mapping[int, Function]
    scope: Function
    """Whether some output is right. It holds the variables and the promise."""
    name: str | None = None

    @staticmethod
    def of(conditions: Mapping[int, Function]) -> "Relation":
        """From each output, and a function that is not 0 where that output is right."""
        if not isinstance(conditions, Mapping):
            raise TypeMismatch("expected a dict from each output to its condition")
        if not conditions:
            raise BadArgument("a relation needs at least one output to choose from")
        outputs = sorted(map(require_integer, conditions))
        limits.OUTPUT_BITS.check(max(map(abs, outputs)).bit_length())
        tests = {output: _as_test(conditions[output]) for output in outputs}
        scope = combine(operators.OR, *tests.values()) if len(tests) > 1 else tests[outputs[0]]
        return Relation({k: replace(test, promise=None) for k, test in tests.items()}, scope)

    def __call__(self, bits: str) -> tuple[int, ...]:
        self.scope(bits)
        holds = self.allows(list(self.conditions), parse_input(bits, self.variables))[:, 0]
        return tuple(output for output, right in zip(self.conditions, holds, strict=True) if right)

    def __str__(self) -> str:
        outputs, tests = list(self.conditions), [str(each) for each in self.conditions.values()]
        first, last = outputs[0], outputs[-1]
        is_range = last - first + 1 == len(outputs)
        if tests == [f"x{output}" for output in outputs]:
            text = f"some k in {f'{first}..{last}' if is_range else outputs} where x[k]"
        elif is_range:
            position = "k" if first == 1 else f"k {'+-'[first > 1]} {abs(first - 1)}"
            text = f"some k in {first}..{last} where [{', '.join(tests)}][{position}]"
        else:
            cases = (f"k == {k} and ({test})" for k, test in zip(outputs, tests, strict=True))
            text = f"some k in {outputs} where {' or '.join(cases)}"
        return text if self.promise is None else f"{text} given {formula(self.promise)}"

    def __repr__(self) -> str:
        return f"<Relation {self}>"

    @property
    def variables(self) -> int:
        return self.scope.variables

    @property
    def promise(self) -> Term | None:
        return self.scope.promise

    @cached_property
    def form(self) -> bytes:
        tests = [(output, test.form) for output, test in self.conditions.items()]
        return cache.digest(tests, self.scope.form)

    def promised(self, bits: Bits) -> Array:
        return self.scope.promised(bits)

    def allows(self, outputs: Sequence[int], bits: Bits) -> Array:
        """Whether each output, in a row, is right on each input."""
        table = np.zeros((len(outputs), bits.shape[1]), dtype=bool)
        for row, output in zip(table, outputs, strict=True):
            if output in self.conditions:
                row[:] = self.conditions[output].values(bits)
        return table

    def given(self, condition: Function) -> "Relation":
        return Relation(self.conditions, self.scope.given(condition))

    def named(self, name: str) -> "Relation":
        return replace(self, name=name)

    def substituted(self, arguments: Sequence[Function]) -> "Relation":
        scope = self.scope.substituted(arguments)
        tests = {
            output: replace(test.substituted(arguments[: test.variables]), promise=None)
            for output, test in self.conditions.items()
        }
        return Relation(tests, scope)


Goal: TypeAlias = Function | Relation
"""What an algorithm is meant to compute."""


class Unanswerable(WrongFunction):
    def __init__(self, bits: str) -> None:
        super().__init__(
            "this relation has a promised input with no right output",
            evidence=f"{on_input(bits)} no output is right",
            help="leave such inputs out with `given`, or give them an output of their own",
        )
        self.input: str = bits


def scope_of(goal: Goal) -> Function:
    """A function with the goal's promise, which reads all that the goal does."""
    return goal.scope if isinstance(goal, Relation) else goal


def right_outputs(goal: Goal, bits: str) -> tuple[int, ...] | None:
    """On an input that may have more bits than the goal reads. `None` outside the promise."""
    if not goal.promised(parse_input(bits, len(bits)))[0]:
        return None
    right = goal(bits[: goal.variables])
    return right if isinstance(right, tuple) else (right,)


def with_variables(goal: Goal, variables: int) -> Goal:
    if isinstance(goal, Relation):
        return Relation(goal.conditions, replace(goal.scope, variables=variables))
    return replace(goal, variables=variables, name=None)


def renumbered(goal: Goal, read: Sequence[int] | None = None) -> Goal:
    """The same problem on just the variables that it mentions, or on these, which include them."""
    read = sorted(scope_of(goal).variables_read) if read is None else read
    if len(read) == goal.variables == max(read, default=0):
        return goal
    new = {old: Function.variable(number) for number, old in enumerate(read, 1)}
    arguments = [new.get(old, Function.constant(0)) for old in range(1, goal.variables + 1)]
    return with_variables(replace(goal, name=None).substituted(arguments), len(read))


def require_goal(goal: Goal) -> Goal:
    if not isinstance(goal, Goal):
        raise TypeMismatch(
            "expected a Function or a Relation", help='make one with `function("x1 xor x2")`'
        )
    return goal


def optional_goal(goal: Goal | None) -> Goal | None:
    return None if goal is None else require_goal(goal)


def _as_test(condition: Function) -> Function:
    if not isinstance(condition, Function):
        raise TypeMismatch("a condition is a Function", help='make one with `function("x1")`')
    if condition.is_surely_boolean:
        return replace(condition, name=None)
    return combine(operators.COMPARISONS["!="], condition, Function.constant(0))
