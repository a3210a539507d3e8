"""Finds the kinds that an expression can have. It complains only when none of them can work."""

from collections.abc import Callable
from typing import Any

from qqalang.language.builtins.algorithms import INPUT_BITS, UNINDEXED_INPUT
from qqalang.language.builtins.record import Builtin
from qqalang.language.checking.names import Names
from qqalang.language.checking.scope import Meaning, Symbol
from qqalang.language.checking.suggestions import decimal_comma_help
from qqalang.language.diagnostics import BadSyntax, Precedence
from qqalang.language.source import Span
from qqalang.language.syntax import tree
from qqalang.language.values import rules, types
from qqalang.language.values.core import Kind
from qqalang.support import limits
from qqalang.support.errors import BadArgument, QqaError, TypeMismatch
from qqalang.support.wording import counted


class ExpressionChecker:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._depth = 0

    def expect(self, node: tree.Expression, wanted: types.Type[Any]) -> bool:
        """Checks `node`, and says whether it can be of the type wanted."""
        kind = self.kind(node)
        try:
            wanted.check(kind)
        except QqaError as error:
            self._names.reject(node, error)
            return False
        return True

    def kind(self, node: tree.Expression) -> Kind:
        self._depth += 1
        try:
            limits.NESTING.check(self._depth)
            return self._kind(node)
        finally:
            self._depth -= 1

    def _kind(self, node: tree.Expression) -> Kind:
        match node:
            case tree.NumberLiteral() | tree.TruthLiteral():
                return Kind.NUMBER
            case tree.TextLiteral():
                return Kind.TEXT
            case tree.Name():
                return self._name(node)
            case tree.Group():
                return self.kind(node.inner)
            case tree.ListLiteral():
                for item in node.items:
                    self.kind(item)
                return Kind.LIST
            case tree.Comprehension():
                self._comprehension(node.element, node.clauses)
                return Kind.LIST
            case tree.Unary():
                operand = self.kind(node.operand)
                return self._rule(node, node.span, rules.unary_kind, node.operator.symbol, operand)
            case tree.Chain():
                return self._chain(node)
            case tree.Comparison():
                return self._comparison(node)
            case tree.Conditional():
                return self._conditional(node)
            case tree.KetLiteral():
                for part in node.label:
                    self.expect(part, types.LABEL_PART)
                return Kind.KET
            case tree.Some():
                self.expect(node.items, types.INTEGERS)
                with self._names.scope.nested():
                    self._names.define(node.variable, Kind.NUMBER)
                    self.expect(node.condition, types.TRUTH)
                return Kind.RELATION
            case tree.Call():
                return self._call(node)
            case tree.Index():
                return self._index(node)

    def _rule(
        self, node: tree.Node, span: Span, rule: Callable[..., Kind], *operands: object
    ) -> Kind:
        try:
            return rule(*operands)
        except QqaError as error:
            self._names.reject(node, error, span)
            return Kind.ANY

    def _name(self, node: tree.Name) -> Kind:
        meaning = self._names.resolve(node)
        if meaning is None:
            return Kind.ANY
        if meaning is INPUT_BITS:
            self._names.reject(node, UNINDEXED_INPUT)
            return Kind.ANY
        if isinstance(meaning, Builtin) or (isinstance(meaning, Symbol) and meaning.parameters):
            error = TypeMismatch(
                f"`{node.identifier}` needs its arguments", help=f"call it: `{meaning.signature}`"
            )
            self._names.reject(node, error)
            return Kind.ANY
        return meaning.kind

    def _comprehension(
        self, element: tree.Expression, clauses: tuple[tree.Each | tree.OnlyIf, ...]
    ) -> None:
        if not clauses:
            self.kind(element)
        elif isinstance(clause := clauses[0], tree.OnlyIf):
            self.expect(clause.condition, types.CONSTANT_TRUTH)
            self._comprehension(element, clauses[1:])
        else:
            self.expect(clause.items, types.LIST)
            with self._names.scope.nested():
                self._names.define(clause.variable, self.item_kind(clause.items))
                self._comprehension(element, clauses[1:])

    def item_kind(self, items: tree.Expression) -> Kind:
        """The kind of a checked list's items, as far as its form shows."""
        items = tree.ungrouped(items)
        is_range = isinstance(items, tree.Chain) and items.operators[0].symbol == ".."
        return Kind.NUMBER if is_range else Kind.ANY

    def _chain(self, node: tree.Chain) -> Kind:
        result = self.kind(node.operands[0])
        for operator, operand in zip(node.operators, node.operands[1:], strict=True):
            right, span = self.kind(operand), node.span.to(operand.span)
            if node in self._names.facts.rejected:
                continue
            result = self._rule(node, span, rules.binary_kind, operator.symbol, result, right)
            if operator.symbol == "/" and isinstance(operand, tree.ScaledRoot):
                error = BadSyntax(
                    "this can be read in two ways",
                    help=f"to divide by all of it, write `/({operand.span.text})`",
                )
                self._names.reject(node, error, operator.span.to(operand.span))
        if node.operators[0].symbol == "computes":
            self._warn_of_swallowed_claims(node.operands[1])
        return result

    def _warn_of_swallowed_claims(self, function: tree.Expression) -> None:
        """In `A computes f and exact(A)`, the second claim is a part of the function."""
        connectives = "and", "or", "xor"
        if not isinstance(function, tree.Chain) or function.operators[0].symbol not in connectives:
            return
        for operand in function.operands:
            self._warn_of_swallowed_claims(operand)
            claim = operand.operand if isinstance(operand, tree.Unary) else operand
            sides = claim.operands if isinstance(claim, tree.Comparison) else (claim,)
            if any(map(self._measures_an_algorithm, sides)):
                warning = Precedence(
                    "this is read as a part of the function, because `computes` binds loosest",
                    help="for a claim of its own, write `(A computes f) and …`",
                )
                self._names.warn(warning, operand.span)

    def _measures_an_algorithm(self, node: tree.Expression) -> bool:
        callee = self._meaning_of(node.callee) if isinstance(node, tree.Call) else None
        if not isinstance(callee, Builtin) or callee.returns != Kind.NUMBER:
            return False
        return Kind.ALGORITHM in callee.types[0].kinds

    def _comparison(self, node: tree.Comparison) -> Kind:
        kinds = [self.kind(operand) for operand in node.operands]
        result = Kind(0)
        for k, operator in enumerate(node.operators):
            span = node.operands[k].span.to(node.operands[k + 1].span)
            result |= self._rule(node, span, rules.binary_kind, operator.symbol, *kinds[k : k + 2])
        return result

    def _conditional(self, node: tree.Conditional) -> Kind:
        self.expect(node.condition, types.TRUTH)
        branches = self.kind(node.then) | self.kind(node.otherwise)
        # A condition on the input makes a function out of two numbers.
        return branches | Kind.FUNCTION if branches & Kind.NUMBER else branches

    def _index(self, node: tree.Index) -> Kind:
        position = self.kind(node.position)
        indexes_input = self._meaning_of(node.target) is INPUT_BITS
        target = Kind.LIST if indexes_input else self.kind(node.target)
        result = self._rule(node, node.span, rules.binary_kind, "[]", target, position)
        if node in self._names.facts.rejected:
            return result
        single = Kind.FUNCTION if indexes_input else result
        return (single if position & Kind.SCALAR else Kind(0)) | (position & Kind.LIST)

    def _call(self, node: tree.Call) -> Kind:
        meaning = self._meaning_of(node.callee)
        if isinstance(meaning, Builtin):
            if meaning.takes(len(node.arguments)):
                return self._builtin_call(node, meaning)
            return self._miscounted(node, meaning)
        if isinstance(meaning, Symbol) and meaning.parameters:
            if len(meaning.parameters) != len(node.arguments):
                return self._miscounted(node, meaning)
            result = meaning.kind
        else:
            result = self._rule(node, node.callee.span, rules.call_kind, self.kind(node.callee))
            if node.callee in self._names.facts.rejected:
                result = Kind.ANY
        for argument in node.arguments:
            self.kind(argument)
        return result

    def _builtin_call(self, node: tree.Call, builtin: Builtin) -> Kind:
        complaints = set()
        for index, argument in enumerate(node.arguments):
            kind = self.kind(argument)
            try:
                builtin.type_of(index).check(kind)
            except QqaError as error:
                # `and(x1, x2)` is one mistake, not two.
                if str(error) not in complaints:
                    self._names.reject(node, error, argument.span)
                complaints.add(str(error))
        return Kind.ANY if complaints else builtin.returns

    def _miscounted(self, node: tree.Call, callee: Builtin | Symbol) -> Kind:
        for argument in node.arguments:
            self.kind(argument)
        wants_list = isinstance(callee, Builtin) and callee.parameters == ["list"]
        error = BadArgument(
            f"`{callee.signature}` cannot take {counted(len(node.arguments), 'argument')}",
            help=f"put them in a list: `{callee.name}([a, b])`"
            if wants_list and node.arguments
            else decimal_comma_help(node.span.text),
        )
        self._names.reject(node, error)
        return Kind.ANY

    def _meaning_of(self, node: tree.Expression) -> Meaning | None:
        return self._names.resolve(node) if isinstance(node, tree.Name) else None
