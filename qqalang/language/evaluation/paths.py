"""Follows an algorithm's statements along every path of outcomes, and makes its blocks.

What follows a branching is built once for each different value of the names that it reads, and
of the state's support if it uses the state. That is what keeps the cost to the different branches.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qqalang.language.checking.scope import Symbol
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.evaluation.assertions import run_assertion
from qqalang.language.evaluation.content import content
from qqalang.language.evaluation.context import Failed
from qqalang.language.evaluation.draft import Draft, Size
from qqalang.language.evaluation.expressions import Evaluator
from qqalang.language.evaluation.steps import StepReader
from qqalang.language.syntax import tree
from qqalang.language.values import types
from qqalang.language.values.budget import spend
from qqalang.language.values.core import Value
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block, Branch, Outcome, Return, Run
from qqalang.model.reach import Support, by_outcome
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.support.errors import MisplacedStep, QqaError

STEPS_PER_ROUND = 4
"""Of a loop, or of calling a definition."""

_STEPS_PER_STEP = 20
_STEPS_PER_BRANCH = 10
_KINDS: dict[type, type[Step]] = {tree.StartStep: Start, tree.QueryStep: Query}


class _Frame(NamedTuple):
    """What is left to run: `statements` from `next` on, any further rounds, and then `outer`."""

    outer: "_Frame | None"
    statements: tuple[tree.Statement, ...]
    next: int = 0
    owner: tree.Loop | tree.If | None = None
    items: "Sequence[Value | None]" = ()
    round: int = 0
    was_spoiled: bool = False

    def at(self, index: int) -> "_Frame":
        return _Frame(self.outer, self.statements, index, *self[3:])


class Paths:
    """`define` runs a `let`. `fall_off` ends a path that has run out of steps, or fails."""

    def __init__(
        self,
        evaluator: Evaluator,
        define: Callable[[tree.Definition], None],
        fall_off: Callable[[Draft], Block],
        asserts_guard: bool = False,
    ) -> None:
        self._evaluator, self._context = evaluator, evaluator.context
        self._reader = StepReader(evaluator)
        self._define, self._fall_off, self._asserts_guard = define, fall_off, asserts_guard
        self._statements: tuple[tree.Statement, ...] = ()
        self._built: dict[Hashable, Block | None] = {}

    def block(self, statements: tuple[tree.Statement, ...], draft: Draft) -> Block:
        """All that the statements make of the draft."""
        self._statements = statements
        return self._completed(_Frame(None, statements), draft)

    def run(self, statements: tuple[tree.Statement, ...], draft: Draft) -> None:
        """Adds to the draft, which need not end."""
        self._statements = statements
        self._follow(_Frame(None, statements), draft)

    def finished(self, draft: Draft) -> Block:
        self.settle(draft)
        if not draft.has_ended:
            return self._fall_off(draft)
        if draft.spoiled or draft.end is None:
            raise Failed
        return draft.block(draft.end)

    def settle(self, draft: Draft, measured: Size | None = None) -> None:
        for diagnostic in draft.settle(measured):
            self._context.report(diagnostic)

    def _completed(self, frame: _Frame, draft: Draft) -> Block:
        with self._context.keeping_notes():
            self._follow(frame, draft)
            return self.finished(draft)

    def _branch(self, frame: _Frame, draft: Draft) -> Block:
        return self._context.deeper(lambda: self._completed(frame, draft))

    def _follow(self, frame: _Frame | None, draft: Draft) -> None:
        while frame:
            if frame.next == len(frame.statements):
                frame = self._after(frame, draft)
                continue
            node, frame = frame.statements[frame.next], frame.at(frame.next + 1)
            if node in self._context.facts.rejected:
                continue
            match node:
                case (
                    tree.StartStep()
                    | tree.UnitaryStep()
                    | tree.QueryStep()
                    | tree.MeasureStep()
                    | tree.RunStep()
                    | tree.ReturnStep()
                ):
                    if self._step(node, frame, draft):
                        return
                case tree.Let() | tree.AlgorithmDefinition():
                    self._define(node)
                case tree.Assert():
                    self._assert(node, frame)
                case tree.Loop():
                    frame = self._loop(node, frame, draft)
                case tree.If():
                    frame = self._choose(node, frame, draft)
                case tree.Broken():
                    self._broken(node, draft)

    def _after(self, frame: _Frame, draft: Draft) -> _Frame | None:
        if isinstance(frame.owner, tree.If) and draft.has_ended:
            return None
        if not isinstance(frame.owner, tree.Loop):
            return frame.outer
        if frame.round == len(frame.items) or (draft.spoiled and not frame.was_spoiled):
            self._context.stop_noting(frame.owner.variable)
            return frame.outer
        spend(STEPS_PER_ROUND)
        self._context.bind(frame.owner.variable, frame.items[frame.round])
        return frame._replace(next=0, round=frame.round + 1)

    def _assert(self, node: tree.Assert, frame: _Frame) -> None:
        try:
            run_assertion(self._evaluator, node.claim)
        except Failed:
            if self._asserts_guard and not isinstance(frame.owner, tree.Loop):
                raise

    def _loop(self, node: tree.Loop, frame: _Frame, draft: Draft) -> _Frame:
        items: Sequence[Value | None]
        try:
            items = self._evaluator.read(node.items, types.LIST.read)
        except Failed:
            items, draft.spoiled = [None], True
        self._context.noted.append(node.variable)
        body = node.body.statements
        return _Frame(frame, body, len(body), node, items, 0, draft.spoiled)

    def _choose(self, node: tree.If, frame: _Frame, draft: Draft) -> _Frame:
        draft.may_branch = True
        for index, arm in enumerate(node.arms):
            try:
                if not arm.condition or self._evaluator.read(arm.condition, types.CONDITION.read):
                    # An arm can end the path only if that has not ended already.
                    return _Frame(frame, arm.body.statements, 0, None if draft.has_ended else node)
            except Failed:
                # Any of these may be taken, so what is wrong whichever is can still be said.
                for each in node.arms[index:]:
                    self._try_out(each.body)
                draft.lose_track()
                break
        return frame

    def _broken(self, node: tree.Broken, draft: Draft) -> None:
        if node.body:
            self._try_out(node.body)
        if node.keyword not in ("let", "algorithm", "assert", "print", "import"):
            draft.lose_track()

    def _try_out(self, body: tree.Block) -> None:
        scratch = Draft()
        scratch.lose_track()
        with self._context.keeping_notes(), suppress(Failed):
            self._follow(_Frame(None, body.statements), scratch)
            self.settle(scratch)

    def _step(self, node: tree.StepStatement, rest: _Frame, draft: Draft) -> bool:
        """Says whether nothing is left to do on this path."""
        spend(_STEPS_PER_STEP)
        if name := tree.outcome_of(node):
            self._context.bind(name, None)
        try:
            _place(node, draft)
            self._read_step(node, rest, draft)
        except QqaError as error:
            if draft.is_full:
                raise
            self._context.report(Diagnostic.of(error, node.span))
            draft.spoiled = True
        except Failed:
            draft.spoiled = True
        if name and not draft.has_ended:
            self.settle(draft)
            draft.last = None  # The outcome has no value, but the rest is still checked.
        return isinstance(node, tree.ReturnStep) or bool(name and draft.has_ended)

    def _read_step(self, node: tree.StepStatement, rest: _Frame, draft: Draft) -> None:
        match node:
            case tree.StartStep():
                self._reader.start(node, draft)
            case tree.UnitaryStep():
                self._reader.unitary(node, draft)
            case tree.QueryStep():
                self._reader.query(node, draft)
            case tree.ReturnStep():
                draft.end = Return(self._reader.ending(node.value))
            case tree.RunStep():
                if isinstance(callee := self._reader.ending(node.algorithm), int):
                    callee = Algorithm([Return(callee)], name=str(callee))
                self.settle(draft)
                supports: dict[Outcome, Support] = dict.fromkeys(callee.answers, _support(draft))
                then = self._branches(node.name, supports, rest, draft)
                draft.end = Run(callee, then, node.name.identifier)
            case tree.MeasureStep():
                outcomes = self._reader.outcomes(node, draft)
                self.settle(draft, Size(node.span, len(outcomes)) if node.outputs else None)
                if node.name:
                    supports = by_outcome(tuple(outcomes), _support(draft))
                    then = self._branches(node.name, supports, rest, draft)
                    draft.end = Branch(outcomes, then, node.name.identifier)
                else:
                    draft.end = Measure(each or 0 for each in outcomes)

    def _branches(
        self, name: tree.Name, supports: Mapping[Outcome, Support], rest: _Frame, draft: Draft
    ) -> dict[Outcome, Block]:
        """Every branch is tried even if another fails, so that each mistake is reported."""
        context, following, then = self._context, draft.following(), {}
        draft.last = Measure  # Whatever comes of the branches, this block has ended.
        point, live = self._what_is_left(rest)
        before = context.snapshot(context.liveness.defined_in(self._statements))
        with context.keeping_notes():
            context.noted.append(name)
            for outcome, support in supports.items():
                spend(_STEPS_PER_BRANCH + len(before))
                context.restore(before)
                context.bind(name, outcome)
                # A block that does not take the state over serves whatever the state is.
                stateless = point, tuple([content(context.values.get(each)) for each in live])
                key: Hashable = stateless
                if key not in self._built:
                    key = stateless, following.layout(support)
                if key not in self._built:
                    block = None
                    with suppress(Failed):
                        block = self._branch(rest, following.narrowed(support))
                    key = key if block and block.takes else stateless
                    self._built[key] = block
                if block := self._built[key]:
                    then[outcome] = block
        if len(then) < len(supports):
            raise Failed
        return then

    def _what_is_left(self, frame: _Frame | None) -> tuple[Hashable, list[Symbol]]:
        """A key for the statements and rounds that are still to run, and the names they read."""
        read_by, point, live = self._context.liveness.read_by, [], set[Symbol]()
        while frame:
            later: Any = tuple(frame.items[frame.round :])
            live |= read_by(frame.statements[frame.next :], self._statements)
            if later and isinstance(loop := frame.owner, tree.Loop):
                live |= read_by((loop.variable, loop.body), self._statements)
            point.append((frame.statements, frame.next, content(later)))
            frame = frame.outer
        return tuple(point), sorted(live, key=id)


def _support(draft: Draft) -> Support:
    if draft.spoiled:
        raise Failed
    return draft.support


def _place(node: tree.StepStatement, draft: Draft) -> None:
    try:
        draft.place(Measure if tree.ends_a_path(node) else _KINDS.get(type(node), Unitary))
    except MisplacedStep:
        already_said, draft.order_unknown = draft.order_unknown, True
        if already_said:
            raise Failed from None
        raise
