"""Functions of the hidden input, total or promised."""

from collections.abc import Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qqalang.functions import operators, terms
from qqalang.functions.compiled import Bits, CompiledTerm
from qqalang.functions.formula import formula
from qqalang.functions.operators import Operator
from qqalang.functions.terms import Term
from qqalang.numbers.scalars import Array, require_integer
from qqalang.support import limits
from qqalang.support.errors import BadArgument, TypeMismatch
from qqalang.support.wording import counted, large, shortened

HOW_TO_TABULATE = (
    "write the values in quotes, for the inputs 00…0, 00…1, … in order, with x1 leftmost: "
    '`truth_table("0010")` is `x1 and not x2`. Write a number or hex in binary, with all 2^n '
    "digits, and reverse them if its lowest bit is for 00…0"
)
_TRUE = CompiledTerm(terms.constant(1))


class Compiled(NamedTuple):
    value: CompiledTerm
    promise: CompiledTerm


@dataclass(frozen=True, eq=False, repr=False)
class Function:
    """An integer-valued function of bits x1 … xn, defined where its promise holds.

    Call it on an input, `f("011")`. `str(f)` is its formula.
    """

    value: Term
    variables: int
    promise: Term | None = None
    name: str | None = None

    @staticmethod
    def variable(number: int) -> "Function":
        return Function(terms.variable(require_variable(number)), number)

    @staticmethod
    def constant(value: int) -> "Function":
        return Function(terms.constant(value), 0)

    @staticmethod
    def from_table(table: str | Sequence[int]) -> "Function":
        """From its values in the order 00…0, 00…1, …; in text, `*` is outside the promise."""
        if isinstance(table, bytes | bytearray) and not set(table) <= {0, 1}:
            table = table.decode("latin-1")
        if isinstance(table, Mapping | Set) or not isinstance(table, Sized):
            raise TypeMismatch(
                "a truth table is text or a list of integers",
                evidence=f"this is of type `{type(table).__name__}`",
                help="list its values in order: `[table[key] for key in sorted(table)]`"
                if isinstance(table, Mapping)
                else HOW_TO_TABULATE,
            )
        if isinstance(table, str) and (strangers := set(table) - set("01*")):
            raise BadArgument(
                "a truth table is made of `0`, `1` and `*`",
                evidence=f"this one has {min(strangers, key=table.index)!r}",
                notes=["for other outputs, give a list: `truth_table([0, 1, 2, 3])`"],
                help=HOW_TO_TABULATE,
            )
        if len(table).bit_count() != 1:
            raise BadArgument(
                "a truth table has 2^n entries",
                evidence=f"this one has {large(len(table))}",
                help=HOW_TO_TABULATE,
            )
        if not isinstance(table, str):
            values = [require_integer(value) for value in table]
            limits.OUTPUT_BITS.check(max(map(abs, values)).bit_length())
            return _tabulated(np.array(values, dtype=np.int64))
        characters = np.frombuffer(table.encode(), dtype=np.uint8)
        total = _tabulated(characters == ord("1"))
        return total.given(_tabulated(characters != ord("*"))) if "*" in table else total

    def __call__(self, bits: str) -> int:
        column = parse_input(bits, self.variables)
        if self.promise and not self.promised(column)[0]:
            raise BadArgument(f"input {bits} is outside this function's promise")
        table = self.compiled.value.tables.get(self.variables)
        return int(self.values(column)[0] if table is None else table[int("0" + bits, 2)])

    def __str__(self) -> str:
        promise = "" if self.promise is None else f" given {formula(self.promise)}"
        return formula(self.value) + promise

    def __repr__(self) -> str:
        return f"<Function {self}>"

    @property
    def is_surely_boolean(self) -> bool:
        """Whether its form alone shows that every value is 0 or 1."""
        return terms.is_bit(self.value)

    @property
    def variable_number(self) -> int | None:
        """k, if this is simply xk."""
        if isinstance(self.value, terms.Variable) and self.promise is None:
            return self.value.number
        return None

    @property
    def variables_read(self) -> set[int]:
        return self.compiled.value.variables | self.compiled.promise.variables

    @property
    def size(self) -> int:
        """How many terms it is made of."""
        return sum(map(len, self.compiled))

    @property
    def nanoseconds(self) -> float:
        """The rough time to evaluate it on one input among many."""
        return sum(each.nanoseconds for each in self.compiled)

    def values(self, bits: Bits) -> Array:
        return np.broadcast_to(self.compiled.value.evaluate(bits), bits.shape[1])

    def promised(self, bits: Bits) -> Array:
        return np.broadcast_to(self.compiled.promise.evaluate(bits) != 0, bits.shape[1])

    @property
    def kept(self) -> Term:
        """1 on the promised inputs, and 0 on the others."""
        return terms.truth(self.promise or terms.constant(1))

    def where_promised(self, otherwise: int) -> Term:
        """The value on the promised inputs, and `otherwise` on the others."""
        if self.promise is None:
            return self.value
        return terms.apply(operators.IF, self.kept, self.value, terms.constant(otherwise))

    def given(self, condition: "Function") -> "Function":
        promise = _conjunction([self.promise, condition.promise, terms.truth(condition.value)])
        return Function(self.value, max(self.variables, condition.variables), promise)

    @property
    def form(self) -> bytes:
        """A digest that functions share when they are written alike, names aside."""
        return self.value.form + (self.promise.form if self.promise else b"")

    def named(self, name: str) -> "Function":
        return replace(self, name=name)

    def substituted(self, arguments: Sequence["Function"]) -> "Function":
        """This function of `arguments`, which are Boolean, in place of x1, x2, …"""
        if len(arguments) != self.variables:
            raise BadArgument(
                f"this function has {counted(self.variables, 'variable')}",
                evidence=f"it is given {len(arguments)}",
            )
        replacements = [argument.value for argument in arguments]
        value = terms.substitute(self.value, replacements)
        if self.name and arguments and isinstance(value, terms.Operation):
            value = terms.apply(operators.Label(self.name), value, *replacements)
        promise = self.promise and terms.substitute(self.promise, replacements)
        return Function(
            value,
            max((argument.variables for argument in arguments), default=0),
            _conjunction([promise, *(argument.promise for argument in arguments)]),
        )

    def renamed(self, numbers: Sequence[int]) -> "Function":
        return self.substituted([Function.variable(number) for number in numbers])

    @cached_property
    def compiled(self) -> Compiled:
        return Compiled(
            CompiledTerm(self.value), CompiledTerm(self.promise) if self.promise else _TRUE
        )

    def __reduce__(self) -> tuple[object, ...]:
        """Terms can be deeper than `pickle` can recurse, so they are sent as flat lists."""
        value, promise = (each and terms.flattened(each) for each in (self.value, self.promise))
        return _rebuilt, (value, self.variables, promise, self.name)


def _rebuilt(
    value: terms.Flat, variables: int, promise: terms.Flat | None, name: str | None
) -> Function:
    return Function(
        terms.rebuilt(value), variables, terms.rebuilt(promise) if promise else None, name
    )


def combine(operator: Operator, *operands: Function) -> Function:
    """Applies `operator` on every input that all the operands are promised."""
    return Function(
        terms.apply(operator, *(operand.value for operand in operands)),
        max(operand.variables for operand in operands),
        _conjunction([operand.promise for operand in operands]),
    )


def choose(condition: Function, then: Function, otherwise: Function) -> Function:
    """`if condition then … else …`. A branch's promise matters only where it is taken."""
    result = combine(operators.IF, condition, then, otherwise)
    if then.promise is otherwise.promise:
        return result
    promises = [branch.promise or terms.constant(1) for branch in (then, otherwise)]
    taken = terms.apply(operators.IF, condition.value, *promises)
    return replace(result, promise=_conjunction([condition.promise, taken]))


def require_variable(number: int) -> int:
    if number < 1:
        raise BadArgument(
            f"variables count from 1, so there is no variable {large(number)}",
            help="the first bit of the input is `x1`",
        )
    limits.VARIABLES.check(number)
    return number


def parse_input(bits: str, variables: int) -> Bits:
    """One input, such as "011", as a column."""
    if not isinstance(bits, str):
        raise TypeMismatch('an input is text, such as "011"')
    if set(bits) - set("01"):
        raise BadArgument(
            "an input is made of `0` and `1`", evidence=f'this is "{shortened(bits, 40)}"'
        )
    if len(bits) != variables:
        raise BadArgument(
            f"an input here has {counted(variables, 'bit')}, one for each variable",
            evidence=f"this one has {len(bits)}",
        )
    return np.array([int(bit) for bit in bits], dtype=np.int8).reshape(variables, 1)


def format_input(bits: Bits, column: int) -> str:
    return "".join(map(str, bits[:, column].tolist()))


def _tabulated(values: Array) -> Function:
    variables = len(values).bit_length() - 1
    if variables == 0:
        return Function.constant(int(values[0]))
    shown = [str(int(value)) for value in values[:256]]
    text = f'"{"".join(shown)}"' if set(shown) <= {"0", "1"} else f"[{', '.join(shown)}]"
    operator = operators.Lookup(f"truth_table({text})", values)
    return combine(operator, *map(Function.variable, range(1, variables + 1)))


def _conjunction(conditions: Sequence[Term | None]) -> Term | None:
    distinct = list(dict.fromkeys(each for each in conditions if each is not None))
    return (
        terms.apply(operators.AND, *distinct) if len(distinct) > 1 else next(iter(distinct), None)
    )
