"""A function's measures, the bounds that they give, and its quantum query complexities."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from qqalang.complexity.measures.adversary_bound import adversary_bracket
from qqalang.complexity.measures.blocks import block_sensitivity, sensitivity
from qqalang.complexity.measures.polynomials import (
    USUAL_ERROR,
    UnsupportedOutputs,
    approximate_degree,
    degree,
)
from qqalang.complexity.measures.subcubes import certificate, deterministic
from qqalang.complexity.proofs import prove
from qqalang.complexity.synthesis.success import suffices
from qqalang.complexity.synthesis.task import Task
from qqalang.functions.function import Function
from qqalang.numbers.scalars import Real
from qqalang.support.errors import LimitExceeded, MissingExtra, QqaError
from qqalang.support.settings import Settings

# For each of the two true query complexities, unless a time is given.
_SECONDS_TO_SETTLE = 5


@dataclass(frozen=True)
class MeasureValue:
    value: Real | None = None
    exact: int | None = None
    """An exact quantum algorithm needs at least this many queries."""
    bounded_error: int | None = None
    """So does one that errs with probability at most `USUAL_ERROR`."""
    bracket: tuple[float, float] | None = None
    """For a numerical value, bounds on the true one."""
    skipped: str | None = None
    """Why there is no value."""


class Queries(NamedTuple):
    least: int
    most: int
    method: str = "measures"
    """What these rest on: `measures`, the best `success`, a `proof`, or `proof and measures`."""
    unsettled: str | None = None
    """Why they are apart."""


@dataclass(frozen=True)
class Profile:
    function: Function
    findings: dict[str, MeasureValue]
    """By the name of the measure."""
    exact: Queries
    bounded_error: Queries
    """These two are what the measures give."""
    true_exact: Queries
    true_bounded_error: Queries
    """And these are narrowed as far as is within reach."""


def profile(settings: Settings, function: Function) -> Profile:
    findings = {}
    for name, find in _MEASURES.items():
        try:
            findings[name] = find(settings, function)
        except (LimitExceeded, MissingExtra, UnsupportedOutputs) as error:
            findings[name] = MeasureValue(skipped=str(error))
    # A quantum algorithm can follow a decision tree, or read every variable.
    depth = findings["deterministic"].value
    most = function.variables if depth is None else int(depth)
    bounded = Queries(max(each.bounded_error or 0 for each in findings.values()), most)
    # An exact algorithm has bounded error too.
    exact = Queries(max(bounded.least, *(each.exact or 0 for each in findings.values())), most)
    true_bounded = _narrowed(settings, function, bounded, _by_success)
    true_exact = _narrowed(settings, function, exact, _by_proof)
    true_bounded = true_bounded._replace(most=min(true_bounded.most, true_exact.most))
    return Profile(function, findings, exact, bounded, true_exact, true_bounded)


def _narrowed(
    settings: Settings,
    function: Function,
    known: Queries,
    narrowing: Callable[[Settings, Function, Queries], Iterator[Queries]],
) -> Queries:
    if known.least < known.most:
        brief = settings if settings.max_seconds else settings.within(_SECONDS_TO_SETTLE)
        try:
            for better in narrowing(brief, function, known):
                known = better
        except QqaError as error:
            return known._replace(unsettled=str(error))
    return known


def _by_success(settings: Settings, function: Function, known: Queries) -> Iterator[Queries]:
    task = Task.of(settings, function)
    for queries in range(known.least, known.most):
        if suffices(settings, task, queries, USUAL_ERROR):
            yield Queries(queries, queries, "success")
            return
        yield Queries(queries + 1, known.most, "success")


def _by_proof(settings: Settings, function: Function, known: Queries) -> Iterator[Queries]:
    proof = prove(settings, function)
    least, most = max(known.least, int(proof.lower)), min(known.most, int(proof.upper))
    if (least, most) != known[:2]:
        yield Queries(least, most, "proof" if proof.decided else "proof and measures")
    if least < most and (caveat := proof.obstacle or proof.caveat()):
        raise caveat


def _from_blocks(count: int) -> MeasureValue:
    return MeasureValue(count, math.ceil(math.sqrt(count) / 2), math.ceil(math.sqrt(count) / 4))


def _from_degree(value: int) -> MeasureValue:
    """After T queries, the probability of an output is a polynomial of degree at most 2T."""
    return MeasureValue(value, math.ceil(value / 2))


def _from_approximate_degree(value: int) -> MeasureValue:
    finding = _from_degree(value)
    return replace(finding, bounded_error=finding.exact)


def _from_adversary(settings: Settings, function: Function) -> MeasureValue:
    """The bounds use the bracket's lower end, so rounding cannot raise them."""
    bracket = adversary_bracket(settings, function)
    overlap = 2 * math.sqrt(USUAL_ERROR * (1 - USUAL_ERROR))
    return MeasureValue(
        bracket.value,
        math.ceil(bracket.lower / 2),
        # With more outputs the constant is smaller, and at this error it is below 0.
        math.ceil(bracket.lower * (1 - overlap) / 2) if bracket.outputs <= 2 else None,
        (bracket.lower, bracket.upper),
    )


_MEASURES: dict[str, Callable[[Settings, Function], MeasureValue]] = {
    "deterministic": lambda s, f: MeasureValue(deterministic(s, f)),
    "certificate": lambda s, f: MeasureValue(certificate(s, f)),
    "sensitivity": lambda s, f: _from_blocks(sensitivity(s, f)),
    "block_sensitivity": lambda s, f: _from_blocks(block_sensitivity(s, f)),
    "degree": lambda s, f: _from_degree(degree(s, f)),
    "approximate_degree": lambda s, f: _from_approximate_degree(approximate_degree(s, f)),
    "adversary": _from_adversary,
}
