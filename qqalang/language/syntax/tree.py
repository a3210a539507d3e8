"""The syntax tree. Nodes compare by identity, so later stages can attach facts to them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar, dataclass_transform

from qqalang.language.source import Span

T = TypeVar("T")


@dataclass_transform(frozen_default=True, eq_default=False)
def node(cls: type[T]) -> type[T]:
    # Read-only for the type checker alone: a frozen dataclass is several times slower to build.
    return dataclass(eq=False, repr=False)(cls)


@node
class Node:
    span: Span


class Operator(NamedTuple):
    symbol: str
    span: Span


@node
class NumberLiteral(Node):
    digits: str


@node
class TextLiteral(Node):
    value: str


@node
class TruthLiteral(Node):
    value: bool


@node
class Name(Node):
    identifier: str


@node
class Group(Node):
    inner: "Expression"


@node
class ListLiteral(Node):
    items: tuple["Expression", ...]


@node
class Each(Node):
    """`for variable in items`, in a comprehension."""

    variable: Name
    items: "Expression"


@node
class OnlyIf(Node):
    condition: "Expression"


@node
class Comprehension(Node):
    element: "Expression"
    clauses: tuple[Each | OnlyIf, ...]


@node
class Unary(Node):
    operator: Operator
    operand: "Expression"


@node
class Chain(Node):
    """Operators of one precedence, applied from the left. Flat, so a long sum is not deep."""

    operands: tuple["Expression", ...]
    operators: tuple[Operator, ...]


@node
class ScaledRoot(Chain):
    """`2√2`: a product whose operator is not written."""


@node
class Comparison(Node):
    """`a < b <= c`, which holds when each neighbouring pair does."""

    operands: tuple["Expression", ...]
    operators: tuple[Operator, ...]


@node
class Conditional(Node):
    condition: "Expression"
    then: "Expression"
    otherwise: "Expression"


@node
class KetLiteral(Node):
    """`|i, j>`. A rule, `a -> b`, is a `Chain`."""

    label: tuple["Expression", ...]


@node
class Some(Node):
    """`some variable in items where condition`."""

    variable: Name
    items: "Expression"
    condition: "Expression"


@node
class Call(Node):
    callee: "Expression"
    arguments: tuple["Expression", ...]


@node
class Index(Node):
    target: "Expression"
    position: "Expression"


Expression: TypeAlias = (
    NumberLiteral
    | TextLiteral
    | TruthLiteral
    | Name
    | Group
    | ListLiteral
    | Comprehension
    | Unary
    | Chain
    | Comparison
    | Conditional
    | KetLiteral
    | Some
    | Call
    | Index
)


@node
class Block(Node):
    statements: tuple["Statement", ...]


@node
class Let(Node):
    name: Name
    parameters: tuple[Name, ...]
    value: Expression
    is_recursive: bool = False


@node
class AlgorithmDefinition(Node):
    name: Name
    parameters: tuple[Name, ...]
    computes: Expression | None
    success: Expression | None
    body: Block
    is_recursive: bool = False


@node
class Assert(Node):
    claim: Expression


@node
class Print(Node):
    values: tuple[Expression, ...]


@node
class Import(Node):
    target: Name | TextLiteral


@node
class StartStep(Node):
    state: Expression


@node
class UnitaryStep(Node):
    matrix: Expression
    on: Expression | None


@node
class QueryStep(Node):
    entries: tuple[Expression, ...]


@node
class MeasureStep(Node):
    """With a `name`, the algorithm goes on, and `outputs` may be left out."""

    outputs: Expression | None
    name: Name | None = None


@node
class RunStep(Node):
    algorithm: Expression
    name: Name


@node
class ReturnStep(Node):
    value: Expression


@node
class Arm(Node):
    """`if condition { … }`, `else if condition { … }`, or with no condition `else { … }`."""

    condition: Expression | None
    body: Block


@node
class If(Node):
    arms: tuple[Arm, ...]


@node
class Loop(Node):
    variable: Name
    items: Expression
    body: Block


@node
class BareExpression(Node):
    value: Expression


@node
class Broken(Node):
    """A statement with a syntax error. Enough is kept to avoid a second complaint about it."""

    keyword: str | None
    """The keyword that it starts with, or seems meant to."""
    names: tuple[Name, ...]
    body: Block | None


Definition: TypeAlias = Let | AlgorithmDefinition
StepStatement: TypeAlias = StartStep | UnitaryStep | QueryStep | MeasureStep | RunStep | ReturnStep
Statement: TypeAlias = (
    Definition | Assert | Print | Import | StepStatement | Loop | If | BareExpression | Broken
)


@node
class Root(Node):
    statements: tuple[Statement, ...]
    comments: tuple[Span, ...]

    def definitions(self) -> dict[str, Span]:
        """The first top-level statement that defines each name."""
        found = (each for each in reversed(self.statements) if isinstance(each, Definition))
        return {each.name.identifier: each.span for each in found}


def children(parent: Node) -> Iterator[Node]:
    for value in vars(parent).values():
        for child in value if type(value) is tuple else (value,):
            if isinstance(child, Node):
                yield child


def walk(root: Node) -> Iterator[Node]:
    """`root` and everything in it, in the order of the text."""
    waiting = [root]
    while waiting:
        yield (current := waiting.pop())
        waiting.extend(reversed(list(children(current))))


def steps_in(statement: Statement) -> list[StepStatement]:
    """It if it is a step, or those in its blocks. An algorithm's are its own."""
    if isinstance(statement, Loop | If):
        blocks = (
            [statement.body] if isinstance(statement, Loop) else [a.body for a in statement.arms]
        )
        return [step for block in blocks for each in block.statements for step in steps_in(each)]
    return [statement] if isinstance(statement, StepStatement) else []


def outcome_of(step: StepStatement) -> Name | None:
    """The name after `as`, if the step branches."""
    return step.name if isinstance(step, MeasureStep | RunStep) else None


def ends_a_path(step: StepStatement) -> bool:
    return isinstance(step, ReturnStep) or (isinstance(step, MeasureStep) and not step.name)


def ends_every_path(statement: Statement) -> bool:
    """Whatever the values are. A loop does not, since it may have no rounds."""
    if isinstance(statement, If):
        arms_end = all(any(map(ends_every_path, arm.body.statements)) for arm in statement.arms)
        return arms_end and statement.arms[-1].condition is None
    return isinstance(statement, StepStatement) and ends_a_path(statement)


def defined_name(statement: Statement) -> Name | None:
    """The name that `statement` defines or, if it is broken, seems meant to."""
    if isinstance(statement, Broken) and statement.keyword in ("let", "algorithm"):
        return next(iter(statement.names), None)
    return statement.name if isinstance(statement, Definition) else None


def ungrouped(expression: Expression) -> Expression:
    while isinstance(expression, Group):
        expression = expression.inner
    return expression
