"""The plain simulator: one input, one step at a time. Every faster route is tested against it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from qqalang.functions.function import parse_input
from qqalang.model import oracle
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Query, Unitary
from qqalang.numbers import scalars
from qqalang.numbers.matrices import rounding
from qqalang.numbers.scalars import Array, require_integer
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument, blaming
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large
from qqalang.verification.branches.chances import Chances
from qqalang.verification.branches.plan import errors
from qqalang.verification.question import error_of_probability


def trace(
    settings: Settings, algorithm: Algorithm, bits: str
) -> Iterator[tuple[Unitary | Query, Array]]:
    """Each step, with the state after it."""
    column, start = parse_input(bits, algorithm.variables), scalars.held(settings, algorithm.start)
    return stepped(settings, algorithm.body, start, column, f"running `{algorithm.name}`")


def stepped(
    settings: Settings,
    steps: Sequence[Unitary | Query],
    current: Array,
    column: Array,
    task: str = "following its steps",
) -> Iterator[tuple[Unitary | Query, Array]]:
    """The same from any state, on the input in `column`."""
    signs, deadline = oracle.signs(column)[:, 0].tolist(), Deadline(settings, task)
    for step in steps:
        deadline.check()
        if isinstance(step, Query):
            current = current * [signs[k or oracle.NO_VARIABLE] for k in step.variables]
        else:
            touched = np.array(step.amplitudes) - 1
            if settings.exact or step.gate.is_exact:
                image = current[touched] @ scalars.held(settings, step.matrix)
            else:
                image = step.gate.applied(current[touched, None])[:, 0]
            current = current.astype(np.result_type(current, image))
            current[touched] = image
        yield step, current


def state(
    settings: Settings, algorithm: Algorithm, bits: str, after_query: int | None = None
) -> Array:
    """The state just before the measurement, or just after a query, counted from 1."""
    if after_query is not None and not 1 <= after_query <= algorithm.queries:
        with blaming(2):
            raise BadArgument(
                f"`{algorithm.name}` makes {counted(algorithm.queries, 'query', 'queries')}, "
                f"so there is no query {large(after_query)}"
            )
    current, queries = scalars.held(settings, algorithm.start), 0
    with blaming(1):
        for step, current in trace(settings, algorithm, bits):  # noqa: B007
            queries += isinstance(step, Query)
            if queries == after_query:
                break
    return current


def probability(settings: Settings, algorithm: Algorithm, bits: str, output: int) -> float:
    """The probability of answering `output` on the input `bits`."""
    chance: float = chances(settings, algorithm, bits).get(require_integer(output), 0)
    return chance


def chances(settings: Settings, algorithm: Algorithm, bits: str) -> dict[int, Any]:
    """The probability of each output on the input `bits`, in ascending order."""
    if not algorithm.branches:
        return probabilities(algorithm.outputs, state(settings, algorithm, bits))
    with blaming(1):
        column = parse_input(bits, algorithm.variables)
    deadline = Deadline(settings, f"running `{algorithm.name}`")
    found = Chances(settings.exact, deadline).of(algorithm, column)[:, 0].tolist()
    return dict(zip(algorithm.answers, map(scalars.simplest, found), strict=True))


def error_of_chance(algorithm: Algorithm, chance: float) -> float:
    """How far a probability that was found here in floats can be from the truth."""
    if algorithm.branches:
        distance, lost = errors(algorithm)
    else:
        distance, lost = sum(algorithm.circuit.errors), rounding(algorithm.dimension)
    return error_of_probability(chance + lost, distance) + lost


def probabilities(outputs: Sequence[int], final_state: Array) -> dict[int, Any]:
    """For each output, in ascending order."""
    totals: dict[int, Any] = dict.fromkeys(sorted(set(outputs)), 0)
    for output, amplitude in zip(outputs, final_state.tolist(), strict=True):
        totals[output] += (amplitude * amplitude.conjugate()).real
    return {output: scalars.simplest(total) for output, total in totals.items()}


def likeliest_outputs(settings: Settings, chances: Mapping[int, Any]) -> list[int]:
    """All that tie for the greatest probability."""
    best = max(chances.values())
    return [output for output, chance in chances.items() if best - chance <= settings.precision]
