"""What synthesis gives, and what must be said along with it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from qqalang.complexity.proofs import exact_exists
from qqalang.complexity.synthesis.bracketing import ACCURACY, Bracket
from qqalang.complexity.synthesis.worker import with_grace
from qqalang.functions.relation import Goal
from qqalang.model.algorithm import Algorithm
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded, NoFunction
from qqalang.support.settings import Settings
from qqalang.support.wording import counted
from qqalang.verification.verifier import Verdict, verify


class Unwritten(NamedTuple):
    """An algorithm that was simulated in its symmetric form only."""

    queries: int
    success: float
    reason: LimitExceeded


class Shrinking(NamedTuple):
    """A search for an equally good algorithm with fewer amplitudes."""

    amplitudes: int | None
    """The most that were asked for, or `None` for as few as could be found."""
    is_cut_short: bool
    """Whether time ran out. Otherwise its result is the same on every run."""


@dataclass(frozen=True)
class Synthesis:
    """A numerical result, not a proof: the optimum lies from `success` to `upper_bound`."""

    algorithm: Algorithm | None
    """The best one found, or `None` if it is too large to write. It declares the function only if
    its success is above 1/2."""
    verdict: Verdict | None
    """How it does against the function, by the ordinary checker."""
    upper_bound: float
    """On any algorithm's success. Up to rounding, it holds even if the solver did not converge."""
    converged: bool
    """Whether the two are within 1e-6, and any algorithm is exact or the bound is below 1."""
    settings: Settings = field(default_factory=Settings, repr=False, compare=False)
    """Those that it was found under."""
    goal: Goal | None = field(default=None, repr=False, compare=False)
    unwritten: Unwritten | None = field(default=None, repr=False)
    shrinking: Shrinking | None = field(default=None, repr=False)

    @property
    def queries(self) -> int:
        return self._figures[0]

    @property
    def success(self) -> float:
        return self._figures[1]

    @property
    def amplitudes(self) -> int | None:
        return self.algorithm.dimension if self.algorithm else None

    @property
    def exact(self) -> bool:
        """Whether there is an algorithm, and its success is 1 within the tolerance."""
        return self.verdict is not None and self.verdict.exact

    @cached_property
    def exact_exists(self) -> bool | None:
        """Whether a truly exact algorithm has this many queries. `True` is always proved. `None`
        is for a success that floats cannot tell from 1, with no proof either way.
        """
        if self.settings.exact and self.exact:
            return True
        if self._bracket.rules_out_exact(Settings()):
            return False
        if not self.goal or 1 - self.success > ACCURACY:
            return None
        return exact_exists(self.settings, self.goal, self.queries)

    @property
    def is_too_large(self) -> bool:
        """Whether it has more amplitudes than were asked for."""
        most = self.shrinking and self.shrinking.amplitudes
        return bool(most and (self.amplitudes or math.inf) > most)

    @property
    def rules_out_exact(self) -> bool:
        return self._bracket.rules_out_exact(self.settings)

    def figures(self) -> tuple[str, str]:
        """The success and the upper bound, as text."""
        return self._bracket.figures()

    def caveat(self) -> LimitExceeded | NoFunction | None:
        """Why the algorithm is not simply the best one that computes the function."""
        queries, (success, bound) = counted(self.queries, "query", "queries"), self.figures()
        if not self.converged:
            return not_converged(self.settings, self.queries, self._bracket)
        if self.unwritten:
            reason = self.unwritten.reason
            return LimitExceeded(
                f"the best algorithm with {queries} cannot be written out",
                evidence=f"its success is {success}, and at most {bound}",
                notes=[str(reason)],
                help=reason.help,
            )
        if self.is_too_large:
            assert self.shrinking
            most, is_cut_short = self.shrinking
            return LimitExceeded(
                f"no algorithm as good was found with {counted(most or 0, 'amplitude')}",
                evidence=f"the smallest found has {self.amplitudes}; a smaller one may exist",
                help="allow more amplitudes" + ", or more time with `--max-seconds`" * is_cut_short,
            )
        if not self.verdict:
            return NoFunction(
                f"no algorithm with {queries} passes 1/2 for this function",
                evidence=f"numerically the best success is {success}, and at most {bound}",
                help="allow more queries; `qqa synth` without `--queries` tries each number",
            )
        return None

    def optimum(self) -> Algorithm:
        """The algorithm, if what `verify` says of it alone is the optimum. Otherwise an error."""
        if (caveat := self.caveat()) and not (self.converged and self._speaks_for_itself()):
            raise caveat
        assert self.algorithm
        return self.algorithm

    @property
    def _figures(self) -> tuple[int, float]:
        if self.unwritten:
            return self.unwritten[:2]
        assert self.algorithm and self.verdict is not None
        return self.algorithm.queries, self.verdict.success

    @property
    def _bracket(self) -> Bracket:
        return Bracket(self.success, self.upper_bound)

    def _speaks_for_itself(self) -> bool:
        """With no function declared, success is that of the likeliest output, on any input."""
        if not self.algorithm or self.is_too_large:
            return False
        # This may be asked long after the deadline, and still has the grace.
        late = max(-Deadline(self.settings, "solving").seconds_left, 0)
        settings = with_grace(self.settings, late)
        try:
            return abs(verify(settings, self.algorithm).success - self.success) <= ACCURACY
        except LimitExceeded:
            return False


def not_converged(settings: Settings, queries: int, bracket: Bracket) -> LimitExceeded:
    seconds = Deadline(settings, "solving").allowed
    return LimitExceeded(
        f"the solver did not converge for {counted(queries, 'query', 'queries')}",
        evidence=bracket.describe(),
        help=f"it had {seconds:g} s; try `--max-seconds {math.ceil(10 * seconds)}`",
    )
