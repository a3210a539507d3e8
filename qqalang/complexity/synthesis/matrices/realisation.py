"""Makes an ordinary algorithm of a solution: as small as comes cheaply, and verified."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.synthesis.bracketing import ACCURACY, AIM, Bracket, Bracketing
from qqalang.complexity.synthesis.closed_forms.parities import parity_tree
from qqalang.complexity.synthesis.matrices.compression import TOLERANCE, smaller
from qqalang.complexity.synthesis.matrices.extraction import extracted
from qqalang.complexity.synthesis.matrices.polishing import polished
from qqalang.complexity.synthesis.matrices.rank_reduction import with_lower_ranks
from qqalang.complexity.synthesis.matrices.unmixing import confined_to
from qqalang.complexity.synthesis.reductions.gram_program import (
    NOISE,
    Amplitudes,
    GramProgram,
    factor,
)
from qqalang.complexity.synthesis.task import Task
from qqalang.model import oracle
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Measure, Start, Step
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import normalised
from qqalang.support import limits
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large
from qqalang.verification.verifier import Verdict

_CUTOFFS = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12, NOISE)
_FEW_AMPLITUDES = 32
_MOST_CONSTRAINTS = 2000
_MOST_ROUNDS = 40
_WORTH_POLISHING = 1e-4
_MOST_INPUTS_TO_MAKE_EXACT = 2**14
_MOST_PRODUCTS_TO_UNMIX = 2**22
# For a tree of parities: about a tenth of a second.
_SPLITS_TO_TRY = 30_000


class Realised(NamedTuple):
    steps: list[Step]
    verdict: Verdict

    @staticmethod
    def symmetric(settings: Settings, task: Task, steps: list[Step]) -> "Realised":
        return Realised(steps, task.verdict(settings, steps, is_symmetric=True))

    @staticmethod
    def on_every_input(settings: Settings, task: Task, steps: list[Step]) -> "Realised":
        return Realised(steps, task.verdict(settings, steps))

    def is_as_good_as(self, other: "Realised", margin: float) -> bool:
        mine, theirs = self.verdict, other.verdict
        keeps_claims = mine.exact >= theirs.exact and mine.computes >= theirs.computes
        return keeps_claims and mine.success >= theirs.success - margin


def guessing(settings: Settings, task: Task, outputs: list[int]) -> Realised:
    steps: list[Step] = [Start(normalised(np.ones(len(outputs)))), Measure(outputs)]
    return Realised.symmetric(settings, task, steps)


def shrunk(
    task: Task,
    start: Realised,
    bound: float,
    amplitudes: int | None,
    settings: Settings,
    ends: float,
) -> Iterator[tuple[Realised, float]]:
    """Ever smaller algorithms that are still the optimum, with the share of amplitudes dropped."""
    key = task.key(settings)
    for steps in smaller(start.steps, key, start.verdict.success, amplitudes, ends):
        found = Realised.on_every_input(settings, task, steps)
        if found.is_as_good_as(start, TOLERANCE) and bound - found.verdict.success <= ACCURACY:
            yield found, 1 - Algorithm(steps).dimension / Algorithm(start.steps).dimension


@dataclass
class Realisation:
    settings: Settings
    ends: float
    """When polishing stops, by `time.monotonic`."""
    task: Task
    bracket: Bracket

    def algorithms(self, program: GramProgram, blocks: list[Array]) -> Iterator[Realised]:
        """Each is smaller than the last, and as good. An error if the matrices are too large."""
        most = math.isqrt(limits.FOUND_ENTRIES.most // max(program.queries, 1))
        if (tree := self._parity_tree(program.queries)) and max(len(s.roles) for s in tree) <= most:
            yield Realised.on_every_input(self.settings, self.task, extracted(tree))
            return
        program, factors = self._leanest(program, blocks, most)
        if (dimension := program.dimension(factors)) > most:
            raise LimitExceeded(
                f"the smallest found has {counted(dimension, 'amplitude')}, and {large(most)} fit",
                help=limits.FOUND_ENTRIES.help,
            )
        steps = extracted(program.amplitudes(factors))
        yield (best := self._polished(Realised.symmetric(self.settings, self.task, steps)))
        if self.task.inputs * dimension**2 <= _MOST_PRODUCTS_TO_UNMIX:
            program, factors = confined_to(best.steps, self._key)
            lower = with_lower_ranks(program, factors)
            if lower and program.dimension(lower) < dimension:
                steps = extracted(program.amplitudes(lower))
                small = self._polished(Realised.on_every_input(self.settings, self.task, steps))
                if small.is_as_good_as(best, AIM):
                    yield small

    def _parity_tree(self, queries: int) -> list[Amplitudes]:
        """Where there is one, it is exact, and much smaller than what rank reduction leaves."""
        if not self._may_be_made_exact:
            return []
        signs, stages = oracle.signs(self._key.bits), []
        with suppress(LimitExceeded):
            for stage in (tree := parity_tree(self._key, signs, queries, _SPLITS_TO_TRY) or []):
                roles = [each.role for each in stage]
                before = np.array([math.sqrt(each.weight) * each.values for each in stage])
                after = before if stage is tree[-1] else before * signs[roles]
                stages.append(Amplitudes(roles, before, after))
        return stages

    def _leanest(
        self, program: GramProgram, blocks: list[Array], most: int
    ) -> tuple[GramProgram, list[Array]]:
        """A solver mixes the best algorithms, so it is asked again without the dearest parts."""
        factors = self._lean(program, blocks)
        dimension, wanted = program.dimension(factors), self.bracket.success - AIM
        needed = max(min(p.copies for p, _ in stage) for stage in program.by_stage(factors))
        dearest = max(p.copies for p, each in zip(program.parts, factors, strict=True) if each.size)
        prices = {each.copies for each in program.parts if needed <= each.copies <= most}
        is_worthwhile = (
            dimension > _FEW_AMPLITUDES and len(program.problem.targets) < _MOST_CONSTRAINTS
        )
        for copies in sorted(prices) if is_worthwhile else ():
            if copies >= dearest or time.monotonic() > self.ends:
                break
            search = Bracketing(program.limited_to(copies), Bracket(0))
            for _ in islice(search.rounds(self.ends, wanted), _MOST_ROUNDS):
                pass
            if search.blocks and search.best.success >= wanted:
                leaner = self._lean(search.program, search.blocks)
                if search.program.dimension(leaner) < dimension:
                    return search.program, leaner
        return program, factors

    def _lean(self, program: GramProgram, blocks: list[Array]) -> list[Array]:
        """Leaves out as many faint amplitudes as cost no success, and then lowers the ranks."""
        wanted = self.bracket.success - AIM
        for cutoff in _CUTOFFS:
            if program.success(factors := [factor(block, cutoff) for block in blocks]) >= wanted:
                break
        lower = with_lower_ranks(program, factors)
        return lower if lower and program.success(lower) >= wanted else factors

    def _polished(self, found: Realised) -> Realised:
        is_near = not found.verdict.exact and 1 - found.verdict.success < _WORTH_POLISHING
        if is_near and self._may_be_made_exact:
            steps = polished(found.steps, self._key, self.ends)
            other = Realised.on_every_input(self.settings, self.task, steps)
            return max(found, other, key=lambda each: each.verdict.success)
        return found

    @property
    def _may_be_made_exact(self) -> bool:
        is_possible = 1 - self.bracket.upper_bound <= self.settings.tolerance
        return is_possible and self.task.inputs <= _MOST_INPUTS_TO_MAKE_EXACT

    @cached_property
    def _key(self) -> AnswerKey:
        return self.task.key(self.settings)
