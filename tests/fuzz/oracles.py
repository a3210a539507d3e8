"""Second opinions. Each works a result out in another way, and compares."""

import cmath
import re
from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

import qqalang
from qqalang.functions.function import parse_input
from qqalang.language.checking.expressions import ExpressionChecker
from qqalang.language.evaluation.expressions import Evaluator
from qqalang.language.values import kets, symbolic
from qqalang.language.values.core import Kind, is_list, items, kind_of
from qqalang.model.branching import Return
from qqalang.model.steps import Query
from qqalang.numbers import scalars
from tests.fuzz.true_values import SOLVER_ERROR, best_success
from tests.support import all_inputs

_MOST_VARIABLES, _MOST_AMPLITUDES, _MOST_BLOCKS = 7, 40, 5000
# Wide, because a root of a rounding error is about 1e-8.
_SLACK = 1e-6


class _TooManyPaths(Exception):
    pass


def _by_paths(block, bits, state, allowance):
    """The probability of each output, with every path followed by itself."""
    if next(allowance, None) is None:
        raise _TooManyPaths
    state = scalars.approximately(block.start.state) if block.start else state
    state = np.concatenate([state, np.zeros(max(block.dimension - len(state), 0), complex)])
    for step in block.body:
        if isinstance(step, Query):
            state *= [(-1) ** int(bits[k - 1]) if k else 1 for k in step.variables]
        else:
            places = np.array(step.amplitudes) - 1
            state[places] = state[places] @ scalars.approximately(step.matrix)
    if block.call:
        callee, given = block.call
        seen = bits if given is None else [int([0, *bits][k]) ^ flip for k, flip in given]
        ways = [(k, p, state) for k, p in _by_paths(callee.root, seen, [1], allowance).items()]
    elif isinstance(block.end, Return):
        ways = [(block.end.value, 1, state)]
    else:
        outcomes = block.end.outcomes if block.then else block.end.outputs
        parts = {k: state * [each == k for each in outcomes] for k in set(outcomes)}
        sizes = {k: np.linalg.norm(part) for k, part in parts.items()}
        ways = [(k, size**2, parts[k] / size) for k, size in sizes.items() if size > 1e-9]
    chances = Counter()
    for outcome, chance, after in ways:
        rest = (
            _by_paths(block.then[outcome], bits, after, allowance) if block.then else {outcome: 1}
        )
        chances.update({output: chance * p for output, p in rest.items()})
    return chances


def check_success(algorithm):
    """Against a plain simulator. Says whether the algorithm was small enough for that."""
    if algorithm.variables > _MOST_VARIABLES or algorithm.width > _MOST_AMPLITUDES:
        return False
    function, allowance = algorithm.computes, iter(range(_MOST_BLOCKS))
    chances = {}
    for bits in all_inputs(algorithm.variables):
        if function and not function.promised(parse_input(bits, len(bits)))[0]:
            continue
        try:
            found = _by_paths(algorithm.root, bits, [1], allowance)
        except _TooManyPaths:
            return False
        assert abs(found.total() - 1) < _SLACK, "a state is not a unit vector"
        right = function(bits[: function.variables]) if function else max(found, key=found.get)
        chances[bits] = sum(found[k] for k in (right if isinstance(right, tuple) else [right]))
    verdict, least = qqalang.verify(algorithm), min(chances.values())
    assert abs(verdict.success - least) < _SLACK, "the success is not the simulator's"
    assert abs(chances[verdict.worst_input] - least) < _SLACK, "the worst input is not the worst"
    assert verdict.inputs == len(chances), "the count of inputs is wrong"
    bar = float(algorithm.at_least) - _SLACK if algorithm.at_least else 1 / 2 + 1e-12
    assert not verdict.computes or least > bar, "it is wrongly said to compute"
    assert not function or verdict.computes, "it is named, and does not compute what it declares"
    return True


def check_formula(values):
    """A function of the input has the values that plain arithmetic gives on each input."""
    if not {"symbolic", "pointwise"} <= values.keys():
        return False
    found = [symbolic.value_on(values["symbolic"], bits) for bits in all_inputs(3)]
    assert found == list(values["pointwise"]), "a function differs from its formula"
    return True


def check_complexity(values):
    """Against a plain semidefinite program."""
    goal = values.get("goal")
    if not isinstance(goal, qqalang.Function | qqalang.Relation) or "best" not in values:
        return False
    inputs = [x for x in all_inputs(goal.variables) if goal.promised(parse_input(x, len(x)))[0]]
    rows = tuple((x, tuple(np.ravel(goal(x)).tolist())) for x in inputs)
    best = [complex(values["best"]).real]
    best += [qqalang.verify(values["Best"], goal).success] if "Best" in values else []
    assert np.allclose(best, best_success(rows, 1), 0, SOLVER_ERROR), "the best success is wrong"
    for name, wanted in (("fewest", 1), ("bounded", 6 / 7)):
        if queries := values.get(name):
            assert best_success(rows, queries - 1) < wanted - 1e-6, f"`{name}` is too many"
        if queries is not None:
            assert best_success(rows, queries) > wanted - SOLVER_ERROR, f"`{name}` is too few"
    return True


def strains_floats(text):
    """Whether it has numbers so large or small that rounding or the tolerance can rightly show."""
    return bool(re.search(r"\^\d\d|\de-?\d\d|\d{4}|710", text))


def check_same_values(rounded, exact):
    shared = rounded.keys() & exact.keys()
    for name in shared:
        assert _agree(rounded[name], exact[name]), "floats and exact arithmetic disagree"
    return len(shared)


def _agree(rounded, exact):
    if is_list(rounded) and is_list(exact):
        return len(rounded) == len(exact) and all(map(_agree, items(rounded), items(exact)))
    if kind_of(rounded) is not kind_of(exact):
        return False
    match kind_of(rounded):
        case Kind.NUMBER if not (scalars.is_rational(rounded) and scalars.is_rational(exact)):
            return cmath.isclose(complex(rounded), complex(exact), rel_tol=_SLACK, abs_tol=_SLACK)
        case Kind.FUNCTION:
            inputs = all_inputs(4)
            return all(_value(rounded, bits) == _value(exact, bits) for bits in inputs)
        case Kind.KET:
            return _agree(*kets.aligned(rounded, exact))
        case Kind.RULE:
            return rounded.source == exact.source and _agree(rounded.image, exact.image)
        case Kind.ROUTINE:
            return (rounded.dimension, rounded.queries) == (exact.dimension, exact.queries)
        case Kind.RELATION:
            outputs = list(rounded.conditions)
            return outputs == list(exact.conditions) and all(
                _agree(rounded.conditions[k], exact.conditions[k]) for k in outputs
            )
        case Kind.ALGORITHM:
            with qqalang.settings(exact=True):
                proved = float(qqalang.verify(exact).success)
            return abs(qqalang.verify(rounded).success - proved) < _SLACK
    return rounded == exact


def _value(function, bits):
    value = symbolic.value_on(function, bits)
    return value if scalars.is_number(value) else None


@contextmanager
def watching_kinds():
    """Every value must be of a kind that the checker foresaw.

    The checker rejects only what no foreseen kind allows, by the rules that evaluation uses too. So
    while this holds, it rejects nothing that evaluation would accept.
    """
    foreseen, surprises = {}, []
    check, evaluate = ExpressionChecker.kind, Evaluator.value

    def kind(checker, node):
        foreseen[node] = check(checker, node)
        return foreseen[node]

    def value(evaluator, node):
        result = evaluate(evaluator, node)
        if not kind_of(result) & foreseen.get(node, Kind.ANY):
            surprises.append(f"{foreseen[node]} for a {type(node).__name__} of {kind_of(result)}")
        return result

    with patch.object(ExpressionChecker, "kind", kind), patch.object(Evaluator, "value", value):
        yield
    assert not surprises, f"the checker foresaw {surprises[0]}"
