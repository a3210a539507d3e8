"""Constructions that go past the paper: `balance`, `clean` and `threshold`."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qqalang.methods.requirements import require_boolean, require_exact_boolean
from qqalang.methods.side_by_side import (
    SideBySide,
    accept,
    at_least,
    interfered_chances,
    superposition,
    swap,
)
from qqalang.methods.transformations import derive
from qqalang.model import origins
from qqalang.model.algorithm import Algorithm
from qqalang.model.routine import Routine
from qqalang.model.steps import Measure, Step, Unitary
from qqalang.numbers import gates, scalars
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.matrices import State
from qqalang.numbers.scalars import Real
from qqalang.support import limits
from qqalang.support.errors import BadArgument, MissingProperty, WrongFunction, blaming
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large
from qqalang.verification import from_parts
from qqalang.verification.verifier import ask, function_of, verify


class _Dilution(NamedTuple):
    """Run the algorithm with probability `kept`, and otherwise give `answer`."""

    kept: Real
    answer: int
    success: Real

    @staticmethod
    def evening(on_true: Real, on_false: Real) -> "_Dilution":
        """From the least success on true inputs, and on false ones."""
        kept = Fraction(1) / (1 + max(on_true - on_false, on_false - on_true))
        return _Dilution(kept, int(on_true < on_false), kept * max(on_true, on_false))

    def applied_to(self, settings: Settings, algorithm: Algorithm) -> list[Step]:
        kept = Fraction(self.kept) if isinstance(self.kept, float) else self.kept
        weights = [scalars.sqrt(settings, each) for each in (kept, 1 - kept)]
        size, states = algorithm.dimension, [algorithm.circuit.start, State(np.ones(1))]
        start = superposition(settings, size + 1, [0, size], weights, states)
        body = Routine(size, algorithm.body).on(range(1, size + 1), size + 1).steps
        return [start, *body, Measure([*algorithm.outputs, self.answer])]


def balance(settings: Settings, algorithm: Algorithm) -> Algorithm:
    """Evens out the errors on true and false inputs, with one amplitude that has a fixed answer."""
    require_boolean("balance", algorithm)
    function = function_of(settings, algorithm)
    if not (verdict := verify(settings, algorithm, None if algorithm.at_least else function)):
        raise WrongFunction(
            f"`{algorithm.name}` does not compute its function", evidence=verdict.describe_worst()
        )
    cases = from_parts.extremes(ask, settings, algorithm).cases
    dilution = _Dilution.evening(*(cases[each].success if each in cases else 1 for each in (1, 0)))
    success = scalars.within(dilution.success, verdict.error)
    # A claim of 1/2 or less may pass 1/2 once it is evened out, as one-sided error does.
    if algorithm.at_least and not scalars.less(settings, Fraction(1, 2), success):
        raise MissingProperty(
            f"`balance` cannot take `{algorithm.name}` above 1/2",
            evidence=f"with its errors evened out, its success is {format_number(success)}",
            help="its least successes on true and on false inputs must add up to more than 1",
        )
    origin = origins.Diluted(algorithm, dilution.kept, dilution.answer)
    return derive(
        "balance", [algorithm], dilution.applied_to(settings, algorithm), function, origin
    )


def clean(settings: Settings, algorithm: Algorithm) -> Algorithm:
    """The same function with Property 2+, in twice the queries.

    It runs the algorithm, moves the rejecting amplitudes aside, and runs it backwards. What was
    accepted thus returns to the start, with its sign undone.
    """
    require_exact_boolean(settings, "clean", algorithm)
    size = algorithm.dimension
    rejecting = [k for k, output in enumerate(algorithm.outputs, 1) if output == 0]
    dimension = size + len(rejecting)
    limits.MATRIX_SIDE.check(2 * len(rejecting), "use an algorithm with fewer rejecting amplitudes")
    forwards = Routine.of_algorithm(settings, algorithm).on(range(1, size + 1), dimension)
    moves = {k: size + place for place, k in enumerate(rejecting, 1)}
    aside = Routine(dimension, (swap(settings, moves),) if moves else ())
    steps = [*forwards.then(aside).then(forwards.adjoint()).steps, accept([1], dimension)]
    return derive(
        "clean", [algorithm], steps, function_of(settings, algorithm), origins.Cleaned(algorithm)
    )


def threshold(settings: Settings, needed: int, parts: Sequence[Algorithm]) -> Algorithm:
    """At least `needed` of some exact Boolean parts, with no more queries than the longest.

    Run side by side, j true parts of r are accepted with probability j/r. Parts with Property 2+
    or 2− can be interfered instead, for (j/r)². Whichever is better once balanced is taken.
    """
    parts = tuple(parts)
    with blaming(1):
        if not parts:
            raise BadArgument("`threshold` needs at least one part")
        for part in dict.fromkeys(parts):
            require_exact_boolean(settings, "threshold", part)
    if not 1 <= needed <= len(parts):
        with blaming(0):
            raise BadArgument(
                f"with {counted(len(parts), 'part')}, the threshold is from 1 to {len(parts)}, "
                f"not {large(needed)}"
            )
    together = SideBySide(settings, parts)
    limits.DIMENSION.check(together.block * len(parts) + 1)
    ways = {_counted: [Fraction(true, len(parts)) for true in range(len(parts) + 1)]}
    if len(parts) <= limits.MATRIX_SIDE.most and all(together.signs()):
        ways[_interfered] = interfered_chances(len(parts))
    dilutions = {way: _Dilution.evening(p[needed], 1 - p[needed - 1]) for way, p in ways.items()}
    way = max(ways, key=lambda each: dilutions[each].success)
    kept, answer, _ = dilution = dilutions[way]
    chances = [kept * chance + (1 - kept) * answer for chance in ways[way]]
    premises = together.signs() if way is _interfered else (None,) * len(parts)
    return Algorithm(
        dilution.applied_to(settings, way(together)),
        at_least(needed, together.functions()),
        f"threshold({needed}, [{counted(len(parts), 'part')}])",
        origins.Counted(parts, needed, tuple(chances), premises),
    )


def _counted(together: SideBySide) -> Algorithm:
    dimension = together.block * len(together.parts)
    accepting = [
        together.amplitude(index, k)
        for index, part in enumerate(together.parts)
        for k in part.accepting
    ]
    return Algorithm([*together.steps(dimension), accept(accepting, dimension)])


def _interfered(together: SideBySide) -> Algorithm:
    count, accepting = len(together.parts), together.accepting()
    dimension = together.block * count
    settings, weight = together.settings, scalars.sqrt(together.settings, Fraction(1, count))
    uniform = State(
        scalars.array(settings, [weight] * count), scalars.error_of(weight) * count**0.5
    )
    mean = gates.prepare(settings, uniform).adjoint()
    steps = [*together.with_positive_signs().steps(dimension), Unitary(mean, accepting, "MEAN")]
    return Algorithm([*steps, accept(accepting[:1], dimension)])
