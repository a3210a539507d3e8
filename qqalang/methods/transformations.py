"""The three transformations of Section 4, and Lemma 1."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from qqalang.functions import operators
from qqalang.functions.function import Function, combine
from qqalang.functions.relation import Goal, Relation, with_variables
from qqalang.methods.requirements import require_boolean, require_property1
from qqalang.model import origins
from qqalang.model.algorithm import Algorithm
from qqalang.model.arguments import Argument, asking, require_argument, sign_changes
from qqalang.model.branching import Fork, Return, Run
from qqalang.model.oracle import NO_VARIABLE
from qqalang.model.steps import Measure, Query, Step
from qqalang.numbers.gates import require_permutation
from qqalang.numbers.scalars import require_integer
from qqalang.support.errors import MissingProperty, blaming
from qqalang.support.settings import Settings
from qqalang.support.wording import shortened
from qqalang.verification.likeliest import likeliest_output
from qqalang.verification.properties import why_not_one_accepting

_LONGEST_NAME = 80
_MOST_VARIABLES_LISTED = 4


def invert(algorithm: Algorithm) -> Algorithm:
    """Swaps the outputs 0 and 1, to compute the negation (Box 1)."""
    require_boolean("invert", algorithm)
    goal, name = (
        algorithm.computes and _complement(algorithm.computes),
        _name("invert", [algorithm]),
    )
    if algorithm.branches:
        run = Run(algorithm, {output: [Return(1 - output)] for output in algorithm.answers})
        return Algorithm([run], goal, name, at_least=algorithm.at_least)
    steps = [*algorithm.steps[:-1], Measure(1 - output for output in algorithm.outputs)]
    return _like(algorithm, steps, goal, name, origins.Inverted(algorithm))


def permute_outputs(settings: Settings, algorithm: Algorithm, order: Sequence[int]) -> Algorithm:
    """Gives amplitude j the old output of amplitude `order[j]` (Box 2). Needs Property 1."""
    with blaming(1):
        require_permutation(order, algorithm.dimension)
    with blaming(0):
        require_property1(settings, "permute_outputs", algorithm)
    steps = [*algorithm.flat_steps[:-1], Measure(algorithm.outputs[k - 1] for k in order)]
    name = _name("permute_outputs", [algorithm], str(list(order)))
    result = Algorithm(steps, None, name, labels=algorithm.labels)
    if algorithm.computes is None:
        return result
    # The function is a new one, but its variables and its promise are the old ones.
    function = replace(
        likeliest_output(settings, result),
        variables=algorithm.variables,
        promise=algorithm.computes.promise,
    )
    return Algorithm(result.root, function, name)


def permute_variables(algorithm: Algorithm, order: Sequence[int]) -> Algorithm:
    """Computes f(x[order[1]], …, x[order[n]]) in place of f (Box 3)."""
    with blaming(1):
        require_permutation(order, algorithm.variables)
    return rename(algorithm, order)


def rename(algorithm: Algorithm, variables: Sequence[int | Argument]) -> Algorithm:
    """Queries `variables[k]` in place of each variable k. They may repeat."""
    arguments = tuple(
        require_argument(each if isinstance(each, Argument) else require_integer(each))
        for each in variables
    )
    call = Return(algorithm, arguments)
    if goal := algorithm.computes:
        goal = goal.substituted([each.as_function() for each in arguments[: goal.variables]])
        goal = with_variables(goal, max((each.variable for each in arguments), default=0))
    name = shortened(f"{algorithm.name}({_written(arguments)})", _LONGEST_NAME)
    name = name if arguments else algorithm.name
    if algorithm.branches:
        return Algorithm([call], goal, name, at_least=algorithm.at_least)
    steps: list[Step] = []
    entries = [Argument(NO_VARIABLE), *arguments]
    for step in algorithm.flat_steps:
        steps += (
            asking([entries[k or NO_VARIABLE] for k in step.variables])
            if isinstance(step, Query)
            else [step]
        )
    numbers = tuple(each.variable for each in arguments if each.variable and not each.negated)
    origin = origins.Renamed(algorithm, numbers) if len(numbers) == len(arguments) else None
    return _like(algorithm, steps, goal, name, origin)


def flip_sign(algorithm: Algorithm) -> Algorithm:
    """Negates the accepting amplitude, which turns Property 2− into 2+ (Lemma 1)."""
    if reason := why_not_one_accepting(algorithm):
        raise MissingProperty(
            f"`flip_sign` needs one accepting amplitude, and `{algorithm.name}` does not have that",
            evidence="with its measurements deferred, " * algorithm.branches + reason,
        )
    *steps, measure = algorithm.flat_steps
    steps += [*sign_changes(algorithm.accepting), measure]
    name = _name("flip_sign", [algorithm])
    return _like(algorithm, steps, algorithm.computes, name, origins.Rephased(algorithm))


def derive(
    method: str,
    parts: Sequence[Algorithm],
    steps: Iterable[Step],
    function: Function | None,
    origin: origins.Origin | None = None,
) -> Algorithm:
    """An algorithm that is named after the call that made it."""
    return Algorithm(steps, function, _name(method, parts), origin)


def _name(method: str, parts: Sequence[Algorithm], *more: str) -> str:
    arguments = [*(part.name for part in parts), *more]
    return shortened(f"{method}({', '.join(arguments)})", _LONGEST_NAME)


def _written(arguments: Sequence[Argument]) -> str:
    """Many variables in a row are written as a range."""
    parts: list[str] = []
    for _, group in groupby(
        enumerate(arguments), lambda each: (each[1].variable - each[0], each[1].negated)
    ):
        run = [argument for _, argument in group]
        if len(run) > _MOST_VARIABLES_LISTED and run[0].variable and not run[0].negated:
            parts.append(f"x[{run[0].variable}..{run[-1].variable}]")
        else:
            parts += map(str, run)
    return ", ".join(parts)


def _like(
    model: Algorithm,
    steps: Iterable[Step | Fork],
    goal: Goal | None,
    name: str,
    origin: origins.Origin | None,
) -> Algorithm:
    """With the labels and the claim of an algorithm that has the same probabilities."""
    return Algorithm(steps, goal, name, origin, at_least=model.at_least, labels=model.labels)


def as_bit(function: Function) -> Function:
    """A Boolean algorithm's function, in a form that logical operators can take."""
    if function.is_surely_boolean:
        return function
    return combine(operators.COMPARISONS["=="], function, Function.constant(1))


def _complement(function: Goal) -> Goal:
    if isinstance(function, Relation):
        return Relation(
            {1 - k: each for k, each in reversed([*function.conditions.items()])}, function.scope
        )
    if function.is_surely_boolean:
        return combine(operators.NOT, function)
    return combine(operators.SUBTRACT, Function.constant(1), function)
