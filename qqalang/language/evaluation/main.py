"""The algorithm that the steps outside any block make, one statement at a time."""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from qqalang.language.checking.scope import MAIN, Symbol
from qqalang.language.evaluation.context import Failed
from qqalang.language.evaluation.draft import Addition, Draft
from qqalang.language.evaluation.statements import Interpreter
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block
from qqalang.model.steps import Measure
from qqalang.support.errors import MisplacedStep


class Unfinished(NamedTuple):
    """The steps so far. Each path that has not ended is given a `Measure`, in an `open` block."""

    algorithm: Algorithm
    open: frozenset[Block]


class Progress(NamedTuple):
    """What one statement did to `Main`."""

    addition: Addition
    branches: tuple[Block | None, frozenset[Block]] | None


class Main:
    """Once a statement may branch, it and those after it are run again with each new one."""

    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter, self._context = interpreter, interpreter.context
        self.first: Span | None = None
        self.latest: tree.Statement | None = None
        self.draft = Draft()
        # The outcomes, and what is defined from them.
        self.names: dict[str, Symbol] = {}
        self._branching: tuple[tree.Statement, ...] = ()
        self._root: Block | None = None
        self._open: frozenset[Block] = frozenset()
        self._may_go_on = True

    def copy(self) -> "Main":
        main = copy.copy(self)
        main.draft = copy.copy(self.draft)
        return main

    @property
    def has_ended(self) -> bool:
        return self.draft.has_ended

    @property
    def so_far(self) -> Unfinished:
        root = self._root or _closed(self.draft)
        return Unfinished(Algorithm(root, name=MAIN), self._open or frozenset([root]))

    def is_built_by(self, statement: tree.Statement) -> bool:
        return statement in self._context.facts.varying or bool(tree.steps_in(statement))

    def is_touched_by(self, statement: tree.Statement) -> bool:
        """Even with no steps, these look at the draft's condition, and can spoil it."""
        has_blocks = isinstance(statement, tree.Loop | tree.If | tree.Broken)
        return has_blocks or self.is_built_by(statement)

    def run(self, statement: tree.Statement) -> None:
        """Any statement but `import` and `print`."""
        # An `if` has ended every path, and these are the steps for when it does not.
        is_passed_over = self.has_ended and self._may_go_on and self.is_built_by(statement)
        if self._take(statement):
            self._branch()
        elif is_passed_over:
            return
        elif self.has_ended and self.latest is statement and not tree.steps_in(statement):
            error = MisplacedStep("every path has ended, so the outcomes have no values here")
            self._context.fail(error, statement.span)
        else:
            with self._context.keeping_notes():
                self._interpreter.paths(_closed).run((statement,), self.draft)

    def since(self, earlier: "Main", move: Callable[[Span], Span]) -> Progress:
        has_branched = self._branching is not earlier._branching
        branches = (self._root, self._open) if has_branched else None
        return Progress(self.draft.since(earlier.draft, move), branches)

    def resume(
        self, statement: tree.Statement, progress: Progress, move: Callable[[Span], Span]
    ) -> None:
        """In place of `run`, with what that did another time."""
        self._take(statement)
        self.draft.add(progress.addition, move)
        self._root, self._open = progress.branches or (self._root, self._open)

    def check_dimension(self) -> None:
        self._interpreter.paths(_closed).settle(self.draft)

    def finish(self, span: Span) -> Algorithm:
        if self._root and self.has_ended and not self.draft.spoiled:
            return self._interpreter.algorithm(self._root, MAIN, span)
        paths = self._interpreter.paths(self._interpreter.never_ending(MAIN, span))
        return self._interpreter.algorithm(paths.finished(self.draft), MAIN, span)

    def _take(self, statement: tree.Statement) -> bool:
        """Notes that it comes next, and says whether it has to be run on every path."""
        if not self.is_built_by(statement):
            return False
        steps, self.latest = tree.steps_in(statement), statement
        self._may_go_on &= not _must_end(statement)
        self.first = self.first or next((each.span for each in steps), None)
        if self.has_ended or not (self._branching or any(map(tree.outcome_of, steps))):
            return False
        self._branching += (statement,)
        names = self._context.liveness.defined_in((statement,))
        self.names = self.names | {each.name: each for each in names if each.varies}
        return True

    def _branch(self) -> None:
        context, unended = self._context, list[Block | None]()

        def leave_open(draft: Draft) -> Block:
            unended.append(None if draft.spoiled else _closed(draft))
            if not (block := unended[-1]):
                raise Failed
            return block

        paths = self._interpreter.paths(leave_open)
        self._root = None
        try:
            with suppress(Failed):
                self._root = paths.block(self._branching, copy.copy(self.draft))
        finally:
            context.restore(dict.fromkeys(self.names.values()))
        self._open = frozenset(filter(None, unended))
        self.draft.spoiled |= self._root is None
        if not unended:
            self.draft.last = Measure


def _must_end(statement: tree.Statement) -> bool:
    """Whether it is written to end the algorithm, whichever arms are taken."""
    if isinstance(statement, tree.Loop):
        return any(map(_must_end, statement.body.statements))
    return tree.ends_every_path(statement)


def _closed(draft: Draft) -> Block:
    return draft.block(Measure([0] * draft.dimension))
