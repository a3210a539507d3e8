"""Checks statements in order, defining their names as it goes."""

import re
from collections.abc import Iterable, Sequence

from qqalang.language.checking.expressions import ExpressionChecker
from qqalang.language.checking.names import Names
from qqalang.language.diagnostics import BadSyntax
from qqalang.language.syntax import tree
from qqalang.language.values import types
from qqalang.language.values.core import Kind
from qqalang.support.errors import LimitExceeded, MisplacedStep, QqaError, TypeMismatch

_PARAMETERS = re.compile(r"\s*\((?:(?!\bcomputes\b)[^(){=])*")
_AS = re.compile(r"\bas\s+\w+\s*$")
_FOR = re.compile(r"\b(?:for|some)\s+")


class StatementChecker:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._scope = names.scope
        self.expressions = ExpressionChecker(names)

    def check(self, node: tree.Statement) -> None:
        """A statement outside any block."""
        self._names.varying_use = None
        self._check(node)
        use, self._names.varying_use = self._names.varying_use, None
        if use and isinstance(node, tree.Print | tree.BareExpression | tree.AlgorithmDefinition):
            error = TypeMismatch(
                f"`{use.identifier}` has a value of its own on each path",
                help="only steps, `let` and `assert` can use an outcome",
            )
            self._names.reject(use, error)
        elif use:
            self._names.facts.varying.add(node)

    def _check(self, node: tree.Statement) -> None:
        expect, in_block = self.expressions.expect, len(self._scope.levels) > 1
        match node:
            case tree.Print() | tree.Import() if in_block:
                keyword = "print" if isinstance(node, tree.Print) else "import"
                self._names.reject(node, BadSyntax(f"`{keyword}` belongs outside any block"))
                for value in node.values if isinstance(node, tree.Print) else ():
                    self.expressions.kind(value)
            case tree.Let() | tree.AlgorithmDefinition():
                self._definition(node)
            case tree.Assert():
                expect(node.claim, types.TRUTH)
            case tree.Print():
                for value in node.values:
                    self.expressions.kind(value)
            case tree.StartStep():
                expect(node.state, types.VECTOR.also(Kind.KET))
            case tree.UnitaryStep():
                expect(node.matrix, types.MATRIX.also(Kind.ROUTINE | Kind.RULE))
                if node.on:
                    expect(node.on, types.INTEGERS.also(Kind.KET))
            case tree.QueryStep():
                self._query(node)
            case tree.MeasureStep():
                if node.outputs:
                    expect(node.outputs, types.OUTPUTS.also(Kind.RULE))
                if node.name:
                    self._names.define(node.name, types.OUTCOME.kinds, is_outcome=True)
            case tree.RunStep():
                expect(node.algorithm, types.ENDING)
                self._names.define(node.name, Kind.NUMBER, is_outcome=True)
            case tree.ReturnStep():
                expect(node.value, types.ENDING)
            case tree.If():
                for arm in node.arms:
                    if arm.condition:
                        expect(arm.condition, types.CONDITION)
                    self._block(arm.body)
            case tree.Loop():
                expect(node.items, types.LIST)
                with self._scope.nested():
                    self._names.define(node.variable, self.expressions.item_kind(node.items))
                    self._block(node.body)
            case tree.BareExpression():
                self.expressions.kind(node.value)
            case tree.Broken():
                self._broken(node)

    def _definition(self, node: tree.Definition) -> None:
        names, expect = self._names, self.expressions.expect
        kind = Kind.ANY if isinstance(node, tree.Let) else Kind.ALGORITHM
        if node.is_recursive:
            names.define(node.name, kind, node)
        with self._scope.nested():
            for parameter in node.parameters:
                names.define(parameter)
            if isinstance(node, tree.Let):
                kind = self.expressions.kind(node.value)
            else:
                for claim, wanted in ((node.computes, types.GOAL), (node.success, types.NUMBER)):
                    if claim:
                        expect(claim, wanted)
                self._block(node.body)
        if not node.is_recursive:
            names.define(node.name, kind, node)
        elif not node.parameters and names.facts.meanings.get(node.name) in names.facts.used:
            error: QqaError = LimitExceeded(
                f"`{node.name.identifier}` needs itself, so it would never end",
                help="give it a parameter that each call brings nearer to a case that makes none",
            )
            names.reject(node.name, error)
        elif names.varying_use and len(self._scope.levels) == 1:
            error = TypeMismatch(
                "outside an algorithm, a recursive definition cannot use an outcome"
            )
            names.reject(names.varying_use, error)

    def _block(self, block: tree.Block) -> None:
        with self._scope.nested():
            for before, statement in zip((None, *block.statements), block.statements, strict=False):
                self._check(statement)
                if isinstance(before, tree.ReturnStep) and not isinstance(statement, tree.Broken):
                    error = MisplacedStep("nothing can follow `return`", help="it ends the path")
                    self._names.reject(statement, error)
                elif isinstance(before, tree.If) and tree.ends_every_path(before):
                    warning = MisplacedStep("this is never reached: every arm above ends its path")
                    self._names.warn(warning, statement.span)

    def _query(self, node: tree.QueryStep) -> None:
        # `query 1, 2, 1, 2` is one mistake, not four.
        complained = False
        for entry in node.entries:
            if complained:
                self.expressions.kind(entry)
                self._names.facts.rejected.add(entry)
            else:
                complained = not self.expressions.expect(entry, types.QUERY_ENTRIES.also(Kind.RULE))

    def _broken(self, node: tree.Broken) -> None:
        defined = node.names[:1] if tree.defined_name(node) else ()
        variables = _variables_of(node, defined)
        with self._scope.nested():
            is_recursive = node.span.text.startswith("recursive")
            for name in (*(defined if is_recursive else ()), *variables):
                self._names.define(name, broken=True)
            for name in node.names[len(defined) :]:
                if name not in self._names.facts.meanings:
                    self._names.excuse(name)
            if node.body:
                for name in defined:
                    self._names.define(name, broken=True)
                self._block(node.body)
        outcome = (
            node.names[-1:]
            if node.keyword in ("run", "measure") and _AS.search(node.span.text)
            else ()
        )
        for name in (*defined, *outcome):
            self._names.define(name, broken=True)
        self._scope.has_failed_import |= node.keyword == "import"


def _variables_of(node: tree.Broken, defined: Sequence[tree.Name]) -> Iterable[tree.Name]:
    """The parameters and loop variables that a broken statement seems to have, each once."""
    text, found = node.span.source.text, dict[str, tree.Name]()
    parameters = _PARAMETERS.match(text, defined[0].span.end) if defined else None
    after_for = {each.end() for each in _FOR.finditer(text, node.span.start, node.span.end)}
    for name in node.names[len(defined) :]:
        if name.span.start in after_for or (parameters and name.span.start < parameters.end()):
            found.setdefault(name.identifier, name)
    return found.values()
