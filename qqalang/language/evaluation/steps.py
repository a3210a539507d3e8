"""Reads a step's values into a draft, whether its state is addressed by positions or by kets."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qqalang.functions.function import Function
from qqalang.language.evaluation.context import Failed
from qqalang.language.evaluation.draft import Draft
from qqalang.language.evaluation.expressions import Evaluator
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.language.values import arrays, kets, types
from qqalang.language.values.budget import spend
from qqalang.language.values.core import Ket, Rule, Value, flattened, is_list
from qqalang.methods.constructions import reading
from qqalang.model.algorithm import Algorithm
from qqalang.model.arguments import Argument
from qqalang.model.branching import Outcome
from qqalang.model.routine import Routine
from qqalang.model.steps import Label, Measure, Query, Start, Unitary, format_label, require_output
from qqalang.numbers import gates
from qqalang.numbers.completion import completed
from qqalang.numbers.matrices import Gate
from qqalang.numbers.unitarity import checked_state
from qqalang.support import cache, limits
from qqalang.support.errors import BadArgument, TypeMismatch
from qqalang.support.wording import counted, listed, shortened

_MOST_KETS_NAMED = 3
_STEPS_PER_COMPLETED_ENTRY = 0.02
_BY_KETS = {
    "unitary": "say which kets it acts on: `unitary U on [|0>, |1>]`",
    "on": "name the kets: `on [|0>, |1>]`",
    "query": "give rules: `query [|1> -> x1, |2> -> x2]`",
    "measure": "give rules: `measure [|0> -> 0, |1> -> 1]`",
}


class StepReader:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._context = evaluator.context

    def start(self, node: tree.StartStep, draft: Draft) -> None:
        def begin(value: Value) -> None:
            if isinstance(value, Ket):
                draft.positions(value.amplitudes)
                value = tuple(value.amplitudes.values())
            draft.start_unknown = False
            state = checked_state(self._context.settings, types.VECTOR.read(value))
            draft.append(node.span, Start(state), has_width=draft.labels is None)

        self._evaluator.read(node.state, begin)

    def unitary(self, node: tree.UnitaryStep, draft: Draft) -> None:
        read = self._evaluator.read
        name = node.matrix.identifier if isinstance(node.matrix, tree.Name) else None

        def operation(value: Value) -> Gate | Routine | None:
            if node.on is None and _has(Rule, value, draft):
                self._follow_rules(node.span, types.RULES.read(value), draft, name)
                return None
            if node.on is None:
                _require_positions(draft, "unitary")
            if isinstance(value, Routine):
                return value
            return self._named_gate(value) if name else self._gate(value)

        def apply(operator: Gate | Routine | None, on: "Value | None") -> None:
            targets = None if on is None else _targets(on, draft)
            if isinstance(operator, Gate):
                draft.append(node.span, Unitary(operator, targets, name))
            elif operator:
                if targets is None and not operator.queries:  # Then no step says its size.
                    identity = gates.identity(self._context.settings, operator.dimension)
                    draft.append(node.span, Unitary(identity))
                _append_routine(node.span, operator, targets, draft)

        try:
            operator = read(node.matrix, operation)
        except Failed:
            if node.on:
                read(node.on, partial(apply, None))
            raise
        if node.on:
            read(node.on, partial(apply, operator))
        else:
            apply(operator, None)

    def query(self, node: tree.QueryStep, draft: Draft) -> None:
        entries = self._evaluator.values(node.entries)
        if not _has(Rule, entries, draft):
            _require_positions(draft, "query")
            draft.append(node.span, Query(types.QUERY_ENTRIES.read(entries)))
            return
        asked = _by_position(types.RULES.read(entries), types.QUERY_ENTRY.read, draft)
        query = Query(map(asked.get, range(1, draft.dimension + 1)))
        draft.append(node.span, query, has_width=False)

    def outcomes(self, node: tree.MeasureStep, draft: Draft) -> Sequence[Any]:
        """One for each amplitude. One that cannot be reached may have `None`."""
        if node.outputs is None:
            if draft.start_unknown:
                raise Failed
            return list(draft.labels or ((k,) for k in range(1, draft.dimension + 1)))
        convert = _outcome if node.name else _output

        def read(value: Value) -> Sequence[Outcome | None]:
            if not _has(Rule, value, draft):
                _require_positions(draft, "measure")
                if not node.name:
                    return Measure(types.OUTPUTS.read(value)).outputs
                if not (found := list(map(_outcome, types.OUTCOMES.read(value)))):
                    raise BadArgument("`measure` needs an outcome for each amplitude")
                limits.DIMENSION.check(len(found))
                return found
            outcomes = _by_position(types.RULES.read(value), convert, draft)
            _require_rules(draft, outcomes)
            return [outcomes.get(k) for k in range(1, draft.dimension + 1)]

        return self._evaluator.read(node.outputs, read)

    def ending(self, node: tree.Expression) -> int | Algorithm:
        """What `run` or `return` takes."""

        def read(value: Value) -> int | Algorithm:
            if isinstance(value := types.ENDING.read(value), Algorithm):
                return value
            if not isinstance(value, Function):
                return _output(value)
            if not value.variables_read and value.promise is None:
                return _output(value("0" * value.variables))
            settings, bit = self._context.settings, _bit(value)
            return cache.remembered(
                ("reading", bit, settings.exact), lambda: reading(settings, bit)
            )

        return self._evaluator.read(node, read)

    def _follow_rules(self, span: Span, rules: list[Rule], draft: Draft, name: str | None) -> None:
        images = _by_position(rules, types.KET.read, draft)
        mentioned = [*(rule.source for rule in rules)]
        mentioned += [label for image in images.values() for label in image.amplitudes]
        touched = dict(zip(draft.positions(mentioned), mentioned, strict=True))
        if not touched:
            return
        limits.MATRIX_SIDE.check(len(touched), "give the rules in several `unitary` steps")
        # What is left alone matters only where the state can be, which a mistake leaves unknown.
        for position in () if draft.spoiled else draft.support:
            if position in touched:
                images.setdefault(position, Ket({touched[position]: 1}))
        spend(len(touched) ** 2 * (1 + len(touched) / 500) * _STEPS_PER_COMPLETED_ENTRY)
        rows = tuple(
            tuple(image.amplitudes.get(label, 0) for label in touched.values())
            for image in images.values()
        )
        column = {position: index for index, position in enumerate(touched)}
        gate = completed(
            self._context.settings,
            list(map(format_label, touched.values())),
            [column[position] for position in images],
            arrays.to_matrix(rows),
        )
        draft.append(span, Unitary(gate, touched, name))

    def _named_gate(self, value: Value) -> Gate:
        """Tests a named matrix once, however many steps use it."""
        if isinstance(value, Gate) or not is_list(value):
            return self._gate(value)
        tested = self._context.tested_matrices
        try:
            if id(value) not in tested:
                tested[id(value)] = value, None
                tested[id(value)] = value, self._gate(value)
            if (gate := tested[id(value)][1]) is None:
                raise Failed
        except Exception:
            self._context.share_trouble()
            raise
        return gate

    def _gate(self, value: Value) -> Gate:
        return arrays.to_gate(self._context.settings, types.MATRIX.read(value))


def _has(kind: type[Rule | Ket], value: Value, draft: Draft) -> bool:
    """Whether `value` is one of these or a list of them, which takes a state of kets."""
    first = next(flattened(value), None) if isinstance(value, tuple) else value
    if not isinstance(first, kind):
        return first is None and draft.labels is not None
    if draft.start_unknown:
        raise Failed
    if draft.labels is None:
        raise TypeMismatch(
            "this step names kets, and the state is addressed by positions",
            help="begin with a ket, as in `start |0>`",
        )
    return True


def _require_positions(draft: Draft, step: str) -> None:
    if draft.labels is not None:
        raise TypeMismatch(
            "this state started as a ket, so it is addressed by kets, not by positions",
            help=_BY_KETS[step],
        )


def _targets(value: Value, draft: Draft) -> list[int]:
    if _has(Ket, value, draft):
        return draft.positions(types.BASIS_STATES.read(value))
    _require_positions(draft, "on")
    return types.INTEGERS.read(value)


def _append_routine(span: Span, routine: Routine, targets: list[int] | None, draft: Draft) -> None:
    spend(routine.entries + len(routine.steps))
    if targets is not None:
        limits.DIMENSION.check(size := max(targets, default=1))
        routine = routine.on(targets, size)
    for step in routine.steps:
        if targets and isinstance(step, Unitary) and not step.on:
            step = Unitary(step.gate, step.amplitudes, step.label)
        draft.append(span, step, has_width=targets is None)


def _by_position(
    rules: list[Rule], convert: Callable[[Value], Any], draft: Draft
) -> dict[int, Any]:
    images = []
    for rule in rules:
        try:
            images.append(convert(rule.image))
        except (TypeMismatch, BadArgument) as error:
            error.notes += (f"in the rule for {format_label(rule.source)}",)
            raise
    return dict(zip(draft.positions(rule.source for rule in rules), images, strict=True))


def _require_rules(draft: Draft, outcomes: dict[int, Outcome]) -> None:
    labels: list[Label] = list(draft.labels or ())
    missing = [] if draft.spoiled else [k for k in draft.support if k not in outcomes]
    if missing:
        names = [format_label(labels[k - 1]) for k in missing[:_MOST_KETS_NAMED]]
        if others := len(missing) - len(names):
            names.append(counted(others, "other"))
        raise BadArgument(
            "this measurement needs a rule for each basis state that can be reached",
            evidence=f"there is none for {shortened(listed(names), 100)}",
            help=f"add `{names[0].replace('⟩', '>')} -> …`",
        )


def _bit(value: Function) -> Argument:
    try:
        return types.LITERAL.read(value)
    except TypeMismatch:
        raise TypeMismatch(
            "only a variable, or its negation, can be read in one query",
            evidence=f"`{shortened(str(value), 40)}` is a formula",
            help="the input is reached through queries alone: run an algorithm that computes this",
        ) from None


def _output(value: Value) -> int:
    return require_output(types.INTEGER.read(value))


def _outcome(value: Value) -> Outcome:
    """An integer, text, or a list of those."""
    (label,) = kets.basis_state([types.OUTCOME.read(value)]).amplitudes
    return label if is_list(value) else label[0]
