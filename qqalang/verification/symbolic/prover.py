"""When to try merging, and what its classes say of the success and the properties."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from qqalang.functions.enumeration import Enumeration
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block, Call
from qqalang.model.origins import Property
from qqalang.model.steps import Unitary
from qqalang.numbers import scalars
from qqalang.numbers.matrices import Gate
from qqalang.numbers.scalars import Array
from qqalang.support import costs, stack
from qqalang.support.deadline import SECONDS_FOR_A_CHECK
from qqalang.support.errors import LimitExceeded
from qqalang.verification import exact
from qqalang.verification.branches.chances import Chances
from qqalang.verification.branches.plan import errors, plan_of
from qqalang.verification.question import (
    ALLOWED,
    TIE,
    Case,
    Finding,
    Gap,
    Question,
    found_in_floats,
)
from qqalang.verification.symbolic.blocks import Steps
from qqalang.verification.symbolic.calls import Calls
from qqalang.verification.symbolic.classes import Classes
from qqalang.verification.symbolic.flow import Budget, Flow, Kind, TooLarge
from qqalang.verification.symbolic.goals import Goals

Result = TypeVar("Result")

_MOST_VARIABLES_ALWAYS_LISTED = 12
# The work that is allowed: a share of what listing would take at best, and at most so much.
_SHARE_OF_LISTING = 0.05
_SECONDS = 4.0
_SECONDS_FOR_A_VARIABLE = 0.001
_FINEST_GRID = 2.0**-43
# An error that is no more than this share of the tolerance is not worth avoiding.
_NEGLIGIBLE = 0.1
_SAMPLED_CLASSES = 16
_FRAMES_IN_A_CALL = 6


def prove(question: Question) -> Finding | None:
    return None if question.needs_gaps else _attempt(question, _finding)


def gaps(question: Question) -> dict[Property, Gap] | None:
    """A sample comes first: however many the final states are, a few may break every property."""
    return _attempt(question, partial(_gaps, sample=_SAMPLED_CLASSES), _gaps)


def _attempt(
    question: Question, *ways: Callable[[Question, Flow, bool], Result | None]
) -> Result | None:
    """The first result of any of the `ways`, within one budget for them all.

    Each is tried with the variables in the order that they are asked, and then in that of their
    numbers. It is told whether listing the inputs would be possible instead.
    """
    if (variables := question.domain.variables) <= _MOST_VARIABLES_ALWAYS_LISTED:
        return None
    listing = _listing_seconds(question)
    seconds = min(_SHARE_OF_LISTING * listing, _SECONDS + _SECONDS_FOR_A_VARIABLE * variables)
    # Making the steps ready comes first, and may itself be too much.
    planned = sum(
        len(block.body) * block.dimension + sum(len(each) ** 2 for each in _gates(block))
        for block in _blocks(question.algorithm)
    )
    with (
        Budget(question.deadline, seconds * 1e9 - planned * costs.PLANNED_NUMBER) as budget,
        stack.room(_FRAMES_IN_A_CALL * question.algorithm.depth),
    ):
        for way in ways:
            for is_ascending in (False, True):
                if budget.nanoseconds < 2 * variables * costs.SYMBOLIC_NODE:
                    return None
                flow = Flow(budget, is_ascending)
                with suppress(TooLarge, LimitExceeded):
                    if found := way(question, flow, listing < SECONDS_FOR_A_CHECK):
                        return found
                question.deadline.check()
                if (order := flow.order(())) == sorted(order):
                    break
    return None


def _listing_seconds(question: Question) -> float:
    """About the least that the other provers could take."""
    algorithm, domain, deadline = question.algorithm, question.domain, question.deadline
    if not question.is_plain:
        swept = listed = Chances(question.settings.exact, deadline).nanoseconds(algorithm)
    elif question.settings.exact:
        swept = listed = exact.nanoseconds(question.circuit)
    else:
        swept, listed = costs.READOUT, algorithm.queries * algorithm.dimension * costs.PASS
    seconds = costs.as_float(1 << domain.variables) * 1e-9 * swept
    if domain.function and domain.function.promise:
        with suppress(LimitExceeded):
            job = Enumeration(deadline, domain.function, domain.variables).job(listed)
            return min(seconds, job.seconds)
    return seconds


def _grid(question: Question, can_list: bool) -> float:
    """Floats merge if they round to the same multiple of this. It is 0 in exact arithmetic.

    States that the matrices' own errors set apart are merged only if the inputs cannot be listed.
    """
    if question.settings.exact:
        return 0
    gates = (gate for block in _blocks(question.algorithm) for gate in _gates(block))
    error = 0 if can_list else max((each.error for each in gates), default=0)
    return 2.0 ** math.ceil(math.log2(max(8 * error, _FINEST_GRID)))


def _blocks(algorithm: Algorithm) -> Iterator[Block]:
    for each in algorithm.callees():
        yield from (visit.block for visit in each.visits) if each.branches else [each.root]


def _gates(block: Block) -> Iterator[Gate]:
    return (step.gate for step in block.body if isinstance(step, Unitary))


def _finding(question: Question, flow: Flow, can_list: bool) -> Finding | None:
    settings, algorithm = question.settings, question.algorithm
    own, lost = (0, 0) if settings.exact else errors(algorithm)
    calls = Calls(flow, settings.exact, may_infer=own <= _NEGLIGIBLE * settings.precision)
    chances = calls.chances(Call(algorithm))
    success = Goals(flow, question.function).success(chances)
    classes = Classes(flow.budget, question.variables, _grid(question, can_list))
    cases = [_case(bits, *each.tolist()) for bits, each in classes.outcomes(flow.nodes, success)]
    least: Any = min(each.success for each in cases)
    tie = 0 if settings.exact else TIE
    worst = Case(least, next(bits for chance, bits in cases if chance <= least + tie))
    if settings.exact:
        return Finding("symbolic", worst, classes.inputs, 0, 1 - least)
    if classes.moved + classes.merged + classes.rounded > (
        _NEGLIGIBLE * settings.tolerance if can_list else 1
    ):
        return None
    distance = own + (1 + own) * math.expm1(classes.moved)
    # Later steps can enlarge an error a little. An inferred outcome repeats the others' errors,
    # and misses what the weights do not add up to.
    growth, repeats = (1 + distance) ** 2 * math.exp(2 * classes.merged), 1 + calls.has_inferred
    merging = growth * (repeats * classes.merged + calls.has_inferred * distance * (2 + distance))
    lost += growth * repeats * classes.rounded
    found = found_in_floats(worst, classes.inputs, distance, lost + merging)
    return found._replace(method="symbolic", shortfall=found.shortfall + merging)


def _case(bits: str, right: Any, total: Any) -> Case:
    """A matrix that is only nearly unitary can add weight, which is no success."""
    success: Any = scalars.simplest(right - max(total - 1, 0))
    return Case(success, bits)


def _gaps(
    question: Question, flow: Flow, can_list: bool, sample: int | None = None
) -> dict[Property, Gap] | None:
    settings, algorithm, names = question.settings, question.algorithm, question.properties
    (stage,) = plan_of(algorithm, settings.exact).stages
    state = Steps(flow, stage, None, kind=Kind.AMPLITUDES if len(names) > 1 else Kind.RAY).state
    Goals(flow, question.function)  # This adds the promise, which drops the inputs outside it.
    classes = Classes(flow.budget, question.variables, _grid(question, can_list), sample)
    states, found = classes.outcomes(flow.nodes, state), dict[Property, Gap]()
    accepts = stage.amplitudes == next(iter(algorithm.accepting), 0)
    for name in names:
        sizes = {bits: _gap(name, values[:, 0], accepts) for bits, values in states}
        witness = next((bits for bits, size in sizes.items() if size > settings.precision), None)
        size, moved = float(max(sizes.values())), 0 if settings.exact else math.expm1(classes.moved)
        size = (math.sqrt(size) + moved) ** 2 if name == "1" else size + moved
        # Property 3 includes Property 1. Otherwise what merging or sampling may hide is not known.
        if witness is None and (not classes.is_complete or size > settings.precision):
            if name != "3" or found["1"].witness is None:
                return None
            witness = found["1"].witness
        found[name] = Gap(size, witness)
    return found


def _gap(name: Property, state: Array, accepts: Array) -> Any:
    if name == "1":
        return sum(sorted((state * state.conj()).real[state != 0].tolist())[:-1])
    return min(abs(sum(state[accepts].tolist()) - each) for each in ALLOWED[name])
