"""The prover that takes any algorithm and any goal, on every promised input."""

from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.functions.enumeration import Enumeration
from qqalang.functions.function import format_input
from qqalang.numbers import scalars
from qqalang.support import jobs
from qqalang.verification.branches.chances import Chances, chance_of_right_output
from qqalang.verification.branches.plan import errors
from qqalang.verification.question import TIE, Case, Finding, Question, found_in_floats


class _Seen(NamedTuple):
    worst: Case
    inputs: int


def prove(question: Question) -> Finding:
    algorithm, domain, deadline = question.algorithm, question.domain, question.deadline
    scan, is_exact = _Scan(question), question.settings.exact
    inputs = Enumeration(deadline, domain.function, domain.variables, scan.chances.batch(algorithm))
    job = inputs.job(scan.chances.nanoseconds(algorithm))
    with closing(jobs.results(deadline, job, scan, here=is_exact)) as results:
        worst, count = next(results)
        for (success, bits), more in results:
            is_worse = success < worst.success - scan.tie
            worst = Case(min(success, worst.success), bits if is_worse else worst.bits)
            count += more
    worst, count = worst._replace(bits=domain.whole_input(worst.bits)), domain.whole_count(count)
    if is_exact:
        return Finding("exact-arithmetic", worst, count, 0, 1 - worst.success)
    return found_in_floats(worst, count, *errors(algorithm))


class _Scan:
    """Looks at one batch. It holds only what can be sent to another machine."""

    def __init__(self, question: Question) -> None:
        self._algorithm, self._goal = question.algorithm, question.function
        self._variables, self._read = question.variables, np.array(question.domain.read, int) - 1
        self.chances = Chances(question.settings.exact, question.deadline)
        self.tie: Any = 0 if question.settings.exact else TIE

    def __call__(self, read: Bits) -> _Seen:
        bits = np.zeros((self._variables, read.shape[1]), dtype=np.int8)
        bits[self._read] = read
        chances = self.chances.of(self._algorithm, bits)
        success = chance_of_right_output(self._algorithm, self._goal, bits, chances)
        if not self.chances.is_exact:
            # A matrix that is only nearly unitary can add weight, which is no success.
            success = success - np.maximum(chances.sum(axis=0) - 1, 0)
            if np.isnan(success).any():
                raise FloatingPointError("a probability is not a number")
        least: Any = scalars.simplest(
            min(success.tolist()) if success.dtype == object else float(success.min())
        )
        first = int((success <= least + self.tie).argmax())
        return _Seen(Case(least, format_input(read, first)), read.shape[1])
