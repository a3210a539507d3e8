"""Tests an `assert`, and finds the part of a false claim that is to blame."""

from contextlib import suppress
from functools import partial

from qqalang.functions.claims import counterexample
from qqalang.functions.function import Function
from qqalang.language.builtins import CALLABLES
from qqalang.language.builtins.record import Builtin
from qqalang.language.diagnostics import AssertionFailed
from qqalang.language.evaluation.expressions import Evaluator
from qqalang.language.syntax import tree
from qqalang.language.values import logic, symbolic, types
from qqalang.language.values.core import Kind, Value, is_list, items, kind_of
from qqalang.language.values.display import inline
from qqalang.numbers import scalars
from qqalang.numbers.closed_forms import format_number, format_roughly
from qqalang.numbers.scalars import is_number
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, on_input
from qqalang.verification.verifier import likeliest_mistake, verify

_SIDE_WIDTH = 70


def run_assertion(evaluator: Evaluator, claim: tree.Expression) -> None:
    witness = evaluator.read(claim, partial(_witness, evaluator.context.settings))
    if witness is not None:
        _Explanation(evaluator, witness).blame(claim)


def _witness(settings: Settings, claim: Value) -> str | None:
    """An input on which the claim is false, which is empty if it is simply false."""
    truth = logic.truth(settings, claim)
    if isinstance(truth, Function):
        return counterexample(settings, truth)
    return None if truth else ""


class _Explanation:
    """Evaluates a false claim again, part by part, on one input. Ends by raising `Failed`."""

    def __init__(self, evaluator: Evaluator, bits: str) -> None:
        self._evaluator = evaluator
        self._settings = evaluator.context.settings
        self._bits = bits

    def blame(self, node: tree.Expression) -> None:
        node = tree.ungrouped(node)
        evidence, notes, bits = "this is false", [], self._bits
        match node:
            case tree.Chain(operators=[tree.Operator("and"), *_]):
                for operand in node.operands:
                    self._blame_if_false(operand)
            case tree.Chain(operators=[tree.Operator("computes")]):
                algorithm, function = self._evaluator.values(node.operands)
                checked = types.ALGORITHM.read(algorithm)
                verdict = verify(self._settings, checked, types.GOAL.read(function))
                evidence, bits = verdict.describe_worst(), verdict.worst_input
                notes = likeliest_mistake(self._settings, checked, verdict)
            case tree.Comparison():
                evidence, *notes = self._comparison(node)
            case tree.Call():
                evidence = self._call(node) or evidence
        if self._bits:
            evidence = f"{on_input(self._bits)} {evidence}"
        error = AssertionFailed("assertion failed", evidence=evidence, notes=notes)
        error.input = bits
        self._evaluator.context.fail(error, node.span)

    def _blame_if_false(self, node: tree.Expression) -> None:
        if not self._fixed(self._evaluator.value(node)):
            self.blame(node)

    def _call(self, node: tree.Call) -> str | None:
        builtin = self._evaluator.meaning(node.callee)
        if builtin is CALLABLES["all"] and isinstance(
            each := node.arguments[0], tree.Comprehension
        ):
            self._evaluator.for_each(each.clauses, lambda: self._blame_if_false(each.element))
        if isinstance(builtin, Builtin) and builtin.why_false:
            arguments = builtin.read(self._evaluator.values(node.arguments))
            return builtin.why_false(self._settings, *arguments)
        return None

    def _comparison(self, node: tree.Comparison) -> list[str]:
        values = [self._fixed(value) for value in self._evaluator.values(node.operands)]
        for operator, left, right in zip(node.operators, values, values[1:], strict=False):
            if not logic.compare(self._settings, operator.symbol, left, right):
                sides = inline(left, _SIDE_WIDTH), inline(right, _SIDE_WIDTH)
                return [
                    "the left side is {} and the right side is {}".format(*sides),
                    *_remarks(self._settings, operator.symbol, left, right),
                ]
        return ["this is false"]

    def _fixed(self, value: Value) -> Value:
        """`value` with each function in it evaluated on the input."""
        if isinstance(value, tuple):
            return tuple(map(self._fixed, items(value)))
        if kind_of(value) is Kind.FUNCTION:
            return symbolic.value_on(types.SCALAR.read(value), self._bits)
        return value


def _remarks(settings: Settings, symbol: str, left: Value, right: Value) -> list[str]:
    """What is hard to see from the two sides alone."""
    if symbol == "==" and is_list(left) and is_list(right):
        return [_first_difference(settings, left, right)]
    if not (is_number(left) and is_number(right)):
        return []
    if settings.exact:
        return []
    if scalars.equal(settings, left, right) and inline(left) != inline(right):
        tolerance = format_roughly(settings.tolerance)
        return [f"they count as equal, because they agree within the tolerance, {tolerance}"]
    with suppress(OverflowError):  # A rational can be far larger than any float.
        if symbol == "==" and format_number(complex(left)) == format_number(complex(right)):
            return [f"they differ by {format_roughly(abs(complex(left - right)))}"]
    return []


def _first_difference(settings: Settings, left: Value, right: Value) -> str:
    place = ""
    while is_list(left) and is_list(right):
        lefts, rights = items(left), items(right)
        if len(lefts) != len(rights):
            where = f"at {place} " if place else ""
            return f"{where}the left has {counted(len(lefts), 'item')} and the right {len(rights)}"
        k = next(
            k for k in range(len(lefts)) if not logic.compare(settings, "==", lefts[k], rights[k])
        )
        place, left, right = f"{place}[{k + 1}]", lefts[k], rights[k]
    return f"they first differ at {place}: {inline(left)} against {inline(right)}"
