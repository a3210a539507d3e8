"""Built-ins on functions and algorithms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qqalang.functions.enumeration import promised_inputs
from qqalang.functions.function import HOW_TO_TABULATE, Function
from qqalang.functions.relation import Goal, scope_of
from qqalang.language.builtins.record import Builtin, Constant
from qqalang.language.values.budget import spend
from qqalang.language.values.core import Blank, Ket, Kind, Value, is_list, make_list, numbers_in
from qqalang.language.values.types import (
    ALGORITHM,
    ALGORITHMS,
    COUNT,
    GOAL,
    INPUT,
    INTEGER,
    INTEGERS,
    MATRIX,
    NUMBER,
    Type,
)
from qqalang.methods import constructions, families, improvements, transformations
from qqalang.model import origins
from qqalang.model.algorithm import Algorithm
from qqalang.numbers import scalars
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import QqaError, TypeMismatch
from qqalang.support.settings import Settings
from qqalang.verification import simulator
from qqalang.verification.properties import has_property, why_not
from qqalang.verification.verifier import doubt_about, goal_of, verify

_STEPS_PER_BIT = 0.1

UNINDEXED_INPUT = TypeMismatch(
    "`x` needs a position", help="write `x[k]` for one variable, or `x[1..n]` for a list"
)


def _unindexed() -> Value:
    raise UNINDEXED_INPUT


def _property(name: str, which: origins.Property, summary: str, example: str) -> Builtin:
    test, why_false = partial(has_property, name=which), partial(why_not, name=which)
    return Builtin(f"{name}(A)", [ALGORITHM], Kind.NUMBER, test, summary, example, why_false)


def _method(
    signature: str,
    types: Sequence[Type[Any]],
    run: Callable[..., Algorithm],
    summary: str,
    example: str,
) -> Builtin:
    return Builtin(signature, types, Kind.ALGORITHM, run, summary, example, caveat=_doubt)


def _doubt(settings: Settings, result: Algorithm, *_: object) -> QqaError | None:
    """The other methods leave every probability as it was in an algorithm that has been checked."""
    changes_chances = isinstance(result.origin, origins.Counted | origins.Diluted | origins.Cleaned)
    return doubt_about(settings, result) if changes_chances else None


def _success(settings: Settings, algorithm: Algorithm, goal: Goal | None = None) -> Value:
    verdict = verify(settings, algorithm, goal)
    return scalars.within(verdict.success, verdict.error)


def _state(settings: Settings, algorithm: Algorithm, bits: str, after: int | None = None) -> Value:
    state = simulator.state(settings, algorithm, bits, after)
    amplitudes = numbers_in(state, 0 if settings.exact else sum(algorithm.circuit.errors))
    if algorithm.labels is None:
        return amplitudes
    return Ket(dict(zip(algorithm.labels, map(NUMBER.read, amplitudes), strict=True)))


def _probability(settings: Settings, algorithm: Algorithm, bits: str, output: int) -> Value:
    chance = simulator.probability(settings, algorithm, bits, output)
    if settings.exact:
        return chance
    return scalars.within(chance, simulator.error_of_chance(algorithm, chance))


def _scope(value: Value) -> Function:
    if not scalars.is_number(value):
        return scope_of(GOAL.read(value))
    limits.VARIABLES.check(variables := COUNT.read(value))
    return replace(Function.constant(0), variables=variables)


def _inputs(settings: Settings, scope: Function) -> Value:
    if scope.promise is None:
        limits.LIST_LENGTH.check(2**scope.variables)
    found: list[Value] = []
    for bits in promised_inputs(Deadline(settings, "listing the inputs"), scope, scope.variables):
        spend(bits.size * _STEPS_PER_BIT)
        found += map(tuple, bits.T.tolist())
        limits.LIST_LENGTH.check(len(found))
    return make_list(found, len(found))


def _joined_by(word: str) -> list[Type[Algorithm]]:
    advice = f"to join truth values or functions, write `a {word} b`"
    return [ALGORITHM.advising(Kind.SCALAR, advice)] * 2


_STEPS = Type("an algorithm or a routine", Kind.ALGORITHM | Kind.ROUTINE, lambda value: value)
_TABLE = Type(
    'text such as "0110", or a list of integers',
    Kind.TEXT | Kind.LIST,
    lambda table: table if isinstance(table, str) else INTEGERS.read(table),
).advising(Kind.NUMBER, HOW_TO_TABULATE)

VARIABLE = Constant(
    "x1, x2, …",
    "x([1-9][0-9]{0,17})",
    Kind.FUNCTION,
    Function.variable,
    "The bits of the input. x1 is the leftmost.",
    '(x1 and not x2)("10")',
)
INPUT_BITS = Constant(
    "x[k]",
    "x",
    Kind.LIST,
    _unindexed,
    "Variable number k. A list of numbers gives a list of variables.",
    "x[2] == x2 and x[1..2] == [x1, x2]",
)
FUNCTIONS = (
    VARIABLE,
    INPUT_BITS,
    Constant(
        "_",
        "_",
        Kind.BLANK,
        lambda: Blank.BLANK,
        "In a query, leaves an amplitude alone.",
        "len([x1, _]) == 2",
    ),
    Builtin(
        "truth_table(table)",
        [_TABLE],
        Kind.FUNCTION,
        Function.from_table,
        "The function with these 2^n values, for the inputs 00…0, 00…1 and so on. "
        "In text, `*` is outside the promise.",
        'truth_table("0010") == (x1 and not x2) and truth_table([0, 1, 1, 2]) == x1 + x2',
    ),
    Builtin(
        "inputs(f)",
        [Type("a number of bits, or a function", GOAL.kinds, _scope, GOAL.advice)],
        Kind.LIST,
        _inputs,
        "The inputs that f is promised, in order, as lists of bits. "
        "Given a number, every input of that many bits.",
        "inputs(x1 given x1 != x2) == [[0, 1], [1, 0]] and len(inputs(3)) == 8",
    ),
)

FACTS = (
    Builtin(
        "queries(A)",
        [_STEPS],
        Kind.NUMBER,
        lambda a: a.queries,
        "How many queries an algorithm or a routine makes, on its longest path.",
        "queries(Equality3) == 2",
    ),
    Builtin(
        "dimension(A)",
        [_STEPS.also(Kind.SEQUENCE)],
        Kind.NUMBER,
        lambda a: len(MATRIX.read(a)) if is_list(a) else a.dimension,
        "How many amplitudes an algorithm, a routine or a matrix acts on.",
        "dimension(Equality3) == dimension(H4) == 4",
    ),
    Builtin(
        "variables(A)",
        [ALGORITHM],
        Kind.NUMBER,
        lambda a: a.variables,
        "The highest variable that A queries or its declared function mentions.",
        "variables(PairEquality4) == 4",
    ),
    Builtin(
        "success(A, f?)",
        [ALGORITHM, GOAL],
        Kind.NUMBER,
        _success,
        "The least probability of the right output over the promised inputs. "
        "The right output is f's, or else the declared function's, or else the likeliest.",
        "success(and(Equality3, Equality3)) == 3/4 and success(And2, x1 or x2) == 1/10",
    ),
    Builtin(
        "function(A)",
        [ALGORITHM],
        Kind.FUNCTION | Kind.RELATION,
        goal_of,
        "The function or relation that A declares, or else the function that it computes.",
        "function(Equality3) == (x1 == x2 == x3)",
    ),
    Builtin(
        "state(A, input, k?)",
        [ALGORITHM, INPUT, INTEGER],
        Kind.LIST | Kind.KET,
        _state,
        "The state just before the measurement, or just after query k. "
        "The input is text or a list of bits. If A is written with kets, so is the state.",
        'state(Equality3, "011") == [0, -1, 0, 0]',
    ),
    Builtin(
        "probability(A, input, output)",
        [ALGORITHM, INPUT, INTEGER],
        Kind.NUMBER,
        _probability,
        "The probability that A gives this output on this input.",
        'probability(and(Equality3, Equality3), "000001", 1) == 1/4',
    ),
)

PROPERTIES = (
    Builtin(
        "exact(A)",
        [ALGORITHM],
        Kind.NUMBER,
        lambda settings, algorithm: verify(settings, algorithm).exact,
        "Whether `success(A)` is 1.",
        "exact(Equality3)",
        lambda settings, algorithm: verify(settings, algorithm).describe_worst(),
    ),
    _property(
        "property1",
        "1",
        "Whether A is exact and always ends with only one amplitude that is not 0.",
        "property1(PairEquality4)",
    ),
    _property(
        "property2plus",
        "2+",
        "Whether A is exact and has one accepting amplitude, which always ends as 0 or 1.",
        "property2plus(Equality3) and not property2plus(PairEquality4)",
    ),
    _property(
        "property2minus",
        "2-",
        "Whether A is exact and has one accepting amplitude, which always ends as 0 or −1.",
        "property2minus(permute_outputs(Equality3, [2, 1, 3, 4]))",
    ),
    _property(
        "property3",
        "3",
        "Whether A has Property 1 and one accepting amplitude, which always ends as 0, 1 or −1.",
        "property3(PairEquality4)",
    ),
)

TRANSFORMATIONS = (
    _method(
        "invert(A)",
        [ALGORITHM],
        transformations.invert,
        "Swaps the outputs 0 and 1.",
        "invert(Equality3) computes not x1 == x2 == x3",
    ),
    _method(
        "permute_outputs(A, σ)",
        [ALGORITHM, INTEGERS],
        transformations.permute_outputs,
        "Amplitude j takes the old output of amplitude `σ[j]`. Needs Property 1.",
        'permute_outputs(Equality3, [2, 1, 3, 4]) computes truth_table("00011000")',
    ),
    _method(
        "permute_variables(A, σ)",
        [ALGORITHM, INTEGERS],
        transformations.permute_variables,
        "Computes `f(x[σ[1]], …, x[σ[n]])` in place of f.",
        "permute_variables(PairEquality4, [1, 3, 2, 4]) computes x1 == x3 and x2 == x4",
    ),
    _method(
        "flip_sign(A)",
        [ALGORITHM],
        transformations.flip_sign,
        "Negates the one accepting amplitude, which exchanges Properties 2+ and 2− (Lemma 1).",
        "property2minus(flip_sign(Equality3))",
    ),
)

CONSTRUCTIONS = (
    _method(
        "and(A, B)",
        _joined_by("and"),
        constructions.and_,
        "Both parts, with success 3/4. Each needs Property 2+ or 2−.",
        "and(Equality3, Equality3) computes x1 == x2 == x3 and x4 == x5 == x6",
    ),
    _method(
        "or(A, B)",
        _joined_by("or"),
        constructions.or_,
        "Either part, with success 5/8. Each needs Property 3.",
        "success(or(Equality3, PairEquality4)) == 5/8",
    ),
    _method(
        "majority4(A, B, C, D)",
        [ALGORITHM] * 4,
        constructions.majority4,
        "At least three parts of four, with success 9/16. Each needs Property 2+ or 2−.",
        "success(majority4(Equality3, Equality3, Equality3, Equality3)) == 9/16",
    ),
    _method(
        "majority3(A, B, C)",
        [ALGORITHM] * 3,
        constructions.majority3,
        "At least two parts of three, with success 9/16. Each needs Property 2+ or 2−.",
        "variables(majority3(Equality3, Equality3, Equality3)) == 9",
    ),
    _method(
        "constant(b)",
        [INTEGER],
        constructions.constant,
        "Answers b, which is 0 or 1, with no query. It can be a part of any construction.",
        "and(Equality3, constant(1)) computes x1 == x2 == x3",
    ),
)

IMPROVEMENTS = (
    _method(
        "balance(A)",
        [ALGORITHM],
        improvements.balance,
        "Evens out a Boolean algorithm's errors on true and false inputs, with one more amplitude.",
        "success(balance(and(Equality3, Equality3))) == 4/5",
    ),
    _method(
        "clean(A)",
        [ALGORITHM],
        improvements.clean,
        "Gives an exact Boolean algorithm Property 2+, with twice the queries.",
        "property2plus(clean(PairEquality4))",
    ),
    _method(
        "threshold(k, list)",
        [INTEGER, ALGORITHMS],
        improvements.threshold,
        "At least k of any number of exact Boolean parts, with no more queries than the longest.",
        "success(threshold(2, repeat(Equality3, 3))) == 2/3",
    ),
)

FAMILIES = (
    Builtin(
        "variants(A)",
        [ALGORITHM],
        Kind.LIST,
        lambda settings, algorithm: tuple(families.variants(settings, algorithm)),
        "One algorithm for each function that `invert`, `permute_outputs` and `permute_variables` "
        "reach from A, as far as each applies.",
        "len(variants(Equality3)) == 8",
    ),
    Builtin(
        "distinct(list)",
        [ALGORITHMS],
        Kind.LIST,
        lambda settings, algorithms: tuple(families.distinct(settings, algorithms)),
        "The first algorithm for each function.",
        "len(distinct([Equality3, flip_sign(Equality3), invert(Equality3)])) == 2",
    ),
)
