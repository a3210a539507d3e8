"""Runs the solver until an algorithm made of its solution, simulated, meets the dual's bound."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from qqalang.complexity import semidefinite
from qqalang.complexity.semidefinite import coefficient_form
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram, factor
from qqalang.numbers.scalars import Array
from qqalang.support.deadline import SECONDS_FOR_A_CHECK
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from qqalang.support.wording import duration

ACCURACY = 1e-6
"""How far below the upper bound a success may be, and still be called the optimum."""
AIM = 3e-10
"""We aim closer, so that `success(…) == 3/4` holds."""

# Once `ACCURACY` is met, `AIM` is given up after as many rounds again, or a few.
_FEW_ROUNDS = 12
_SOLVER_ACCURACY = 1e-12
_ROUNDING = 1e-11
_WORTH_SIMULATING = 1e-5
# SCS has hardly ever needed fewer.
_FEWEST_ROUNDS = 8


class Bracket(NamedTuple):
    """The best success lies from `success`, which an algorithm has, to `upper_bound`."""

    success: float
    upper_bound: float = 1.0

    @property
    def gap(self) -> float:
        return self.upper_bound - self.success

    def decides(self, target: float) -> bool:
        return not self.success < target <= self.upper_bound

    def rules_out_exact(self, settings: Settings) -> bool:
        return 1 - self.upper_bound > max(settings.tolerance, _ROUNDING)

    def figures(self) -> tuple[str, str]:
        return f"{self.success:.9f}", f"{self.upper_bound:.9f}"

    def describe(self) -> str:
        return "the best success lies between {} and {}".format(*self.figures())


class Bracketing:
    def __init__(self, program: GramProgram, best: Bracket) -> None:
        self.program, self.best = program, best
        self.blocks: list[Array] | None = None
        """The solution that the best algorithm came from, unless that is the first guess."""

    def rounds(self, ends: float, target: float | None = None) -> Iterator[float]:
        """The solver's residual, as often as it improves. With a `target`, it is enough to know
        which side of that the best success is on.
        """
        program = self.program
        problem = coefficient_form.with_coefficients(
            program.problem, program.cases, program.coefficients
        )
        self._require_time(problem, ends - time.monotonic())
        iterates = coefficient_form.iterates(problem, program.cases, _SOLVER_ACCURACY, ends)
        skipped, last_round, begun = None, math.inf, time.monotonic()
        for number, (unknowns, multipliers, residual) in enumerate(iterates, 1):
            bound = min(program.upper_bound(multipliers), self.best.upper_bound)
            self.best, skipped = self.best._replace(upper_bound=bound), unknowns
            if residual < _WORTH_SIMULATING or (target and unknowns[0] > target + residual):
                self._consider(unknowns)
                skipped = None
            yield residual
            if self.best.gap <= ACCURACY:
                last_round = min(last_round, number + max(number, _FEW_ROUNDS))
            is_decided = target is not None and self.best.decides(target)
            if is_decided or self.best.gap <= AIM or number >= last_round:
                return
            # A round that overran the deadline would leave no time to make an algorithm.
            if (now := time.monotonic()) + 2 * (now - begun) > ends and number > 1:
                break
            begun = now
        if skipped is not None:
            self._consider(skipped)
            yield 1

    def _consider(self, unknowns: Array) -> None:
        blocks = self.program.problem.blocks(unknowns)
        success = min(self.program.success(list(map(factor, blocks))), 1.0)
        # The guess is kept unless it is clearly beaten, so that rounding never passes for skill.
        if success > self.best.success + AIM * (self.blocks is None):
            self.best, self.blocks = self.best._replace(success=success), blocks

    def _require_time(self, problem: semidefinite.Problem, seconds_left: float) -> None:
        """A short deadline is no reason to refuse: it still gives bounds."""
        seconds = semidefinite.Shape.of(problem).seconds()
        least = min(seconds["clarabel"], seconds["schur"], _FEWEST_ROUNDS * seconds["scs"])
        if least > max(seconds_left, SECONDS_FOR_A_CHECK):
            raise LimitExceeded(
                "this semidefinite program takes too long to solve",
                evidence=f"that would take {duration(least)} at least",
                notes=[self.program.describe_size()],
                help=f"ask for fewer queries, or allow `--max-seconds {math.ceil(10 * least)}`",
            )
