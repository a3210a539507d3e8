"""Runs definitions.

A definition with parameters is first run once with no values for them. Whatever in it does not
depend on them is thereby checked, even if it is never called.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from qqalang.functions.relation import Goal, Relation
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.evaluation.calls import keeping_instances, recursing
from qqalang.language.evaluation.context import Context, Failed, describe_call
from qqalang.language.evaluation.draft import Draft
from qqalang.language.evaluation.expressions import Evaluator
from qqalang.language.evaluation.paths import STEPS_PER_ROUND, Paths
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.language.values import types
from qqalang.language.values.budget import spend
from qqalang.language.values.core import Value, paid_for
from qqalang.methods.transformations import invert
from qqalang.model.algorithm import Algorithm, require_success
from qqalang.model.branching import Block
from qqalang.numbers.closed_forms import format_number, format_roughly
from qqalang.support.errors import MissingMeasure, NoFunction, QqaError, WrongFunction
from qqalang.support.quoting import command_line
from qqalang.support.settings import Settings
from qqalang.support.wording import compact_input
from qqalang.verification.verifier import Verdict, likeliest_mistake, require_some_function, verify

_FEW_INPUTS = 2**16
_LEAST_SHOWN_WHOLE = 1e-6


class Interpreter:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.evaluator = Evaluator(context)
        # Algorithms that do not compute what they declare, by name: their tables show why.
        self.refuted: dict[str, Algorithm] = {}

    def paths(self, fall_off: Callable[[Draft], Block], asserts_guard: bool = False) -> Paths:
        return Paths(self.evaluator, self._define, fall_off, asserts_guard)

    def never_ending(self, name: str, span: Span) -> Callable[[Draft], Block]:
        """Fails on a path that runs out of steps."""

        def fail(draft: Draft) -> Block:
            if draft.order_unknown:
                raise Failed
            error = MissingMeasure(
                f"`{name}` has a path that never ends"
                if draft.may_branch
                else f"`{name}` never measures",
                help="end every path with `return` or `measure`"
                if draft.may_branch
                else "end it with an output for each amplitude, as in `measure [1, 0]`",
            )
            self.context.fail(error, span)

        return fail

    def algorithm(
        self, root: Block, name: str, span: Span, goal: Goal | None = None, at_least: Any = None
    ) -> Algorithm:
        try:
            return Algorithm(root, goal, name, at_least=at_least)
        except QqaError as error:
            self.context.fail(error, span)

    def warn_if_no_function(self, algorithm: Algorithm, span: Span) -> None:
        try:
            require_some_function(self.context.settings, algorithm)
        except NoFunction as warning:
            self.context.report(Diagnostic.of(warning, span, severity="warning"))
        except QqaError as error:
            self.context.fail(error, span)

    def make_callable(self, node: tree.Definition) -> None:
        context = self.context

        def call(arguments: Sequence[Value]) -> Value:
            spend(STEPS_PER_ROUND)
            for parameter, argument in zip(node.parameters, arguments, strict=True):
                context.bind(parameter, argument)
            return self._build(node, arguments)

        if symbol := context.symbol(node.name):
            whole = recursing(context, node, call) if node.is_recursive else call
            is_family = isinstance(node, tree.AlgorithmDefinition)
            context.definitions[symbol] = keeping_instances(context, whole) if is_family else whole

    def _define(self, node: tree.Definition) -> None:
        context, name = self.context, node.name.identifier
        for each in (node.name, *node.parameters):
            context.bind(each, None)
        if symbol := context.symbol(node.name):
            context.definitions.pop(symbol, None)
        with suppress(Failed):
            value = self._build(node, ())
            if not node.parameters:
                named = value.named(name) if isinstance(value, Goal | Algorithm) else value
                context.bind(node.name, named)
        if node.parameters:
            self.make_callable(node)

    def _build(self, node: tree.Definition, arguments: Sequence[Value]) -> Value:
        if isinstance(node, tree.Let):
            return self.evaluator.value(node.value)
        return self._algorithm(node, describe_call(node.name.identifier, arguments))

    def _algorithm(self, node: tree.AlgorithmDefinition, name: str) -> Algorithm:
        read, draft, goal, at_least = self.evaluator.read, Draft(), None, None
        with suppress(Failed):
            goal = read(node.computes, types.GOAL.read) if node.computes else None
        with suppress(Failed):
            at_least = node.success and read(
                node.success, lambda p: require_success(types.NUMBER.read(p))
            )
        # In a call, an assertion guards what follows it.
        is_call = name != node.name.identifier
        paths = self.paths(self.never_ending(name, node.name.span), asserts_guard=is_call)
        root = paths.block(node.body.statements, draft)
        if (node.computes and goal is None) or (node.success and at_least is None):
            raise Failed
        algorithm = self.algorithm(root, name, node.name.span, goal, at_least)
        paid_for(algorithm)
        if node.computes:
            self._verify(algorithm, node.computes.span)
        return algorithm

    def _verify(self, algorithm: Algorithm, span: Span) -> None:
        settings = self.context.settings
        try:
            if not (verdict := verify(settings, algorithm)).computes:
                self.refuted[algorithm.name] = algorithm
                mistake = _wrong_function(settings, algorithm, verdict, span)
                mistake.input = verdict.worst_input
                raise mistake
        except QqaError as error:
            self.context.fail(error, span)


def _chance(value: float) -> str:
    return format_roughly(float(value)) if 0 < value < _LEAST_SHOWN_WHOLE else format_number(value)


def _wrong_function(
    settings: Settings, algorithm: Algorithm, verdict: Verdict, span: Span
) -> WrongFunction:
    goal = "relation" if isinstance(algorithm.computes, Relation) else "function"
    notes = likeliest_mistake(settings, algorithm, verdict)
    if verdict.claimed is not None:
        claim = f"success {_chance(verdict.claimed)}"
        return WrongFunction(
            f"`{algorithm.name}` cannot be told to have {claim}"
            if verdict.is_too_close
            else f"`{algorithm.name}` does not compute this {goal} with {claim}",
            evidence=verdict.describe_worst(),
            notes=notes,
            help="write its matrices in closed form, or prove it with `--exact`"
            if verdict.is_too_close
            else f"its success is {format_number(verdict.success)}",
        )
    if verdict.is_too_close:
        return WrongFunction(
            f"`{algorithm.name}` cannot be told to compute this {goal}",
            evidence=verdict.describe_worst(),
            help="its lead over 1/2 is within its matrices' own error: write them in closed form"
            if verdict.error >= verdict.tolerance
            else "its lead over 1/2 is within the tolerance: try a smaller `--tolerance`",
        )
    help = None
    if algorithm.is_boolean and not algorithm.branches and verdict.inputs <= _FEW_INPUTS:
        swapped = Algorithm(invert(algorithm).steps, algorithm.computes)
        if verify(settings, swapped).computes:
            help = "it computes the negation: swap the 0s and 1s after `measure`"
    if help is None and span.source.path and (bits := compact_input(verdict.worst_input)):
        command = ["qqa", "table", span.source.name, algorithm.name, "--input", bits]
        help = f"to see its states on that input, run `{command_line(*command)}`"
    return WrongFunction(
        f"`{algorithm.name}` does not compute this {goal}",
        evidence=verdict.describe_worst(),
        notes=notes,
        help=help,
    )
