"""The negative-weight adversary bound, held between a feasible solution of each of its programs."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from qqalang.complexity import semidefinite
from qqalang.complexity.measures.adversary_program import AdversaryProgram, input_program
from qqalang.complexity.measures.adversary_rungs import rung_programs, step_bracket
from qqalang.complexity.measures.symmetric import Symmetric, as_symmetric
from qqalang.complexity.truth_table import TruthTable, over_mentioned, tabulate
from qqalang.functions.function import Function
from qqalang.numbers import scalars
from qqalang.numbers.scalars import Real, require_floats
from qqalang.support import costs, limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings

ACCURACY = 1e-4
# A narrower bracket is worth a few more rounds, because it usually comes at once.
_WANTED_WIDTH = 1e-6
_ROUNDS_TO_POLISH = 4
_SOLVER_ACCURACY = 1e-10
_WORTH_A_BRACKET = 2e-3
# The dual weights shrink as inputs are added, and SCS is slow to find a scale that suits them.
_SCALE_PER_INPUT = 1.5

Programs = Callable[[], Iterable[AdversaryProgram]]


class Enclosure(NamedTuple):
    lower: float
    upper: float
    outputs: int
    """How many the function has."""

    @property
    def value(self) -> Real:
        """The root of a simple fraction, such as 2 or √3, if one is inside; else the middle."""
        middle = (self.lower + self.upper) / 2
        # The wider the bracket, the likelier it is to hold a fraction by chance.
        denominator = 16 if self.upper - self.lower <= _WANTED_WIDTH else 4
        square = Fraction(middle**2).limit_denominator(denominator)
        is_inside = self.lower <= math.sqrt(square) <= self.upper
        root = scalars.real(scalars.sqrt(Settings(), square)) if is_inside else middle
        return root if scalars.is_rational(root) else float(root)


def adversary(settings: Settings, function: Function) -> Real:
    """ADV±(f), within 1e-4."""
    return adversary_bracket(settings, function).value


def adversary_bracket(settings: Settings, function: Function) -> Enclosure:
    """Bounds on ADV±(f) that are at most `ACCURACY` apart."""
    require_floats(settings, "the adversary bound")
    deadline = Deadline(settings, "the adversary bound")
    if symmetric := as_symmetric(deadline, function):
        return _by_rungs(deadline, symmetric)
    function = over_mentioned(function, limits.ADVERSARY_VARIABLES)
    table = tabulate(deadline, function, limits.ADVERSARY_INPUTS)
    if len(table.outputs) == 1:
        return Enclosure(0.0, 0.0, 1)
    limits.ADVERSARY_ENTRIES.check(entries := table.variables * len(table.values) ** 2)
    seconds = costs.ADVERSARY_ENTRY * 1e-9 * entries
    return Enclosure(*_solved(deadline, partial(_unreduced, table), seconds), len(table.outputs))


def _unreduced(table: TruthTable) -> Iterator[AdversaryProgram]:
    yield input_program(table.bits, table.labels)


def _by_rungs(deadline: Deadline, function: Symmetric) -> Enclosure:
    match function.runs:
        case [_]:
            return Enclosure(0.0, 0.0, 1)
        case [[*_, below], [above, *_]]:
            return Enclosure(*step_bracket(function.variables, below, above), 2)
        case runs if len(runs) > function.variables:
            # Every flip changes the output, so the cube's own edges are a Γ with ratio n = D(f).
            return Enclosure(bound := float(function.variables), bound, len(function.outputs))
    seconds = costs.ADVERSARY_ENTRY * 1e-9 * function.variables * len(function.runs) ** 2
    programs = partial(rung_programs, deadline, function)
    return Enclosure(*_solved(deadline, programs, seconds), len(function.outputs))


def _solved(deadline: Deadline, programs: Programs, seconds: float) -> tuple[float, float]:
    lower, upper = 0.0, math.inf
    stop = LimitExceeded(
        f"{deadline.subject} cannot be settled in floating point", help="try a smaller case"
    )
    try:
        with deadline.progress(seconds) as report:
            for lower, upper in semidefinite.in_child(deadline, partial(_narrowing, programs)):
                report(semidefinite.fraction_done(upper - lower, ACCURACY))
    except LimitExceeded as error:
        stop = error
    if upper - lower <= ACCURACY:
        return lower, upper
    if not lower:
        raise stop
    known = f"it is known only to be between {lower - ACCURACY:.4f} and {upper + ACCURACY:.4f}"
    evidence = "; ".join(filter(None, [stop.evidence, known]))
    raise type(stop)(stop.message, evidence=evidence, help=stop.help)


def _narrowing(programs: Programs) -> Iterator[tuple[float, float]]:
    """The best lower and upper bound so far, after each round of the solver on each program."""
    lower, upper, good_rounds = 0.0, math.inf, 0
    for program in programs():
        tuning = {"scale": _SCALE_PER_INPUT * program.size, "adaptive_scale": False}
        guesses = semidefinite.iterates(program.problem, _SOLVER_ACCURACY, math.inf, **tuning)
        for guess in (each for each in guesses if each.residual < _WORTH_A_BRACKET):
            lower = max(lower, program.lower_bound(guess.multipliers))
            upper = min(upper, program.upper_bound(guess.unknowns))
            yield lower, upper
            good_rounds += upper - lower <= ACCURACY
            if upper - lower <= _WANTED_WIDTH or good_rounds > _ROUNDS_TO_POLISH:
                break
        if good_rounds:
            return
