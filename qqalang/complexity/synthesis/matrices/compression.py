"""Looks for an equally good algorithm with fewer amplitudes, by a randomised local search.

A descent drops the faintest amplitudes of every stage, mends the damage roughly by `polishing`, and
repeats until the damage is beyond mending. Only then is the smallest promising draft polished in
full: with amplitudes to spare the solutions are degenerate, and slow to converge to.

The first descent starts from the algorithm given. Each later one starts from the best draft of some
size, widened and shaken, or from a random one. Complex matrices are tried after real ones.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.synthesis.matrices.draft import (
    NO_ERROR,
    Draft,
    adjoint,
    draft_of,
    target_of,
)
from qqalang.complexity.synthesis.matrices.polishing import Effort, improved, operations
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Step
from qqalang.numbers.scalars import Array
from qqalang.support import limits
from qqalang.support.errors import BadArgument
from qqalang.support.wording import counted

TOLERANCE = 1e-7
"""The most success that a smaller algorithm may lose. An exact one loses at most `NO_ERROR`."""

# We aim closer, so that `success(…) == 3/4` usually holds.
_AIM = 1e-10
# Operations, and descents in a row that gain nothing, after which a kind of matrix is given up.
_REAL_EFFORT, _COMPLEX_EFFORT = 3.5e10, 1.5e10
_PATIENCE = 80
# A large algorithm is also given this many runs of its own size, for the first descent.
_RUNS = 300
_ROUGH_STEPS, _FULL_STEPS = 15, 120
# Shortfalls: mended well enough for now, worth polishing in full, and beyond mending.
_ROUGH, _PROMISING, _HOPELESS = 1e-5, 2e-4, 2e-2
# A draft replaces the one kept for its size unless it is this many times worse, so that they vary.
_LENIENCE = 2
# An eighth of the amplitudes are dropped at once, or half of those beyond this many.
_MANY = 48
_MOST_ADDED = 4
_RANDOM_STARTS = 0.3
# Angles, about, by which a state is turned at random.
_NUDGE, _SHAKES, _SCRAMBLE = 0.03, (0.03, 0.1, 0.3, 1), 2
_WEIGHT_NOISE = 0.3
_SEED = 0


def smaller(
    steps: list[Step],
    key: AnswerKey,
    success: float,
    amplitudes: int | None,
    ends: float,
) -> Iterator[list[Step]]:
    """Ever smaller algorithms with as many queries and as much success, down to `amplitudes`.

    The last is the smallest found, and may have more. What is hopeless or too large is an error
    at once, before the first is asked for.
    """
    algorithm = Algorithm(steps)
    least, reason = _fewest_amplitudes(key, algorithm.queries, success)
    if amplitudes is not None and amplitudes < least:
        raise BadArgument(
            f"no algorithm with {counted(amplitudes, 'amplitude')} is as good",
            evidence=reason,
            help=f"ask for {least} or more",
        )
    if algorithm.dimension <= (wanted := amplitudes or least):
        return iter(())
    draft = draft_of(steps, target_of(steps, key, success))
    limits.COMPRESSION_OPERATIONS.check(operations(draft))
    search = _Search(draft, least, np.random.default_rng(_SEED), Effort(0, ends))
    return (each.steps() for each in search.run(wanted))


def _fewest_amplitudes(key: AnswerKey, queries: int, success: float) -> tuple[int, str]:
    """A bound on every algorithm that is as good, and the reason for it."""
    right = {kind: set(outputs) for kind, outputs in key.outputs_by_kind.items()}
    outputs, taken = 0, set[int]()
    for each in sorted(right.values(), key=len):
        if taken.isdisjoint(each):
            outputs += 1
            taken |= each
    # A variable must be asked if it alone tells apart two inputs that have no output in common.
    packed = np.packbits(key.bits, axis=0, bitorder="little").T
    numbers = (int.from_bytes(each.tobytes(), "little") for each in packed)
    table = {x: right[kind] for x, kind in zip(numbers, key.kinds.tolist(), strict=True)}
    variables = sum(
        any(each.isdisjoint(table.get(x ^ 1 << k, each)) for x, each in table.items())
        for k in range(len(key.bits))
    )
    if success > 1 / 2 + TOLERANCE and variables > outputs * queries:
        asking = f"{variables} variables must be asked in {counted(queries, 'query', 'queries')}"
        return math.ceil(variables / queries), f"{asking}, and an amplitude asks one at a time"
    return outputs, f"it must give {counted(outputs, 'output')}, and an amplitude gives one"


@dataclass
class _Search:
    best: Draft
    least: int
    random: np.random.Generator
    effort: Effort
    is_complex: bool = False
    nearest: dict[int, Draft] = field(default_factory=dict)
    """For each size below the best, a draft that falls short by little."""

    def run(self, wanted: int) -> Iterator[Draft]:
        start = self.best
        for self.is_complex in (False, True):
            self.effort.operations = _COMPLEX_EFFORT if self.is_complex else _REAL_EFFORT
            self.effort.operations += _RUNS * operations(self.best)
            failures = 0
            while self.best.dimension > wanted and self.effort.remains and failures < _PATIENCE:
                failures += 1
                if found := self._smallest_good(list(self._descent(start))):
                    self.best, failures = found, 0
                    yield found
                start = self._start()

    def _descent(self, draft: Draft) -> Iterator[Draft]:
        """The drafts on the way that are worth keeping. Half of the effort is left for them."""
        reserve = self.effort.operations / 2
        while self.effort.remains:
            draft = improved(draft, _ROUGH, self.effort, _ROUGH_STEPS)
            size, shortfall = draft.dimension, draft.shortfall
            rival = self.nearest.get(size, draft)
            if size < self.best.dimension and shortfall < _LENIENCE * max(rival.shortfall, _ROUGH):
                self.nearest[size] = draft
                yield draft
            if size <= self.least or shortfall > _HOPELESS or self.effort.operations < reserve:
                return
            dropped = max(1, size // 8, (size - _MANY) // 2)
            draft = self._narrowed(draft, max(size - dropped, self.least))

    def _smallest_good(self, drafts: list[Draft]) -> Draft | None:
        tolerance = TOLERANCE if self.best.target.error else NO_ERROR
        for rough in reversed(drafts):
            if rough.shortfall < _PROMISING:
                # One that converges slowly must not use up the effort.
                share = Effort(self.effort.operations / 4, self.effort.ends)
                self.effort.operations -= share.operations
                draft = improved(rough, min(tolerance / 10, _AIM), share, _FULL_STEPS)
                self.effort.operations += share.operations
                if draft.shortfall < 0.9 * tolerance:
                    return draft
        return None

    def _narrowed(self, draft: Draft, size: int) -> Draft:
        """The nudge wakes amplitudes that are 0, on which no gradient has a hold."""
        draft = draft.principal()
        weights = draft.weights * self.random.lognormal(0, _WEIGHT_NOISE, draft.roles.shape)
        return self._shaken(draft.keeping(np.argsort(-weights, stable=True)[:, :size]), _NUDGE)

    def _start(self) -> Draft:
        """As often as not it is near the best in size."""
        size = self.best.dimension
        others = [each for each in self.nearest.values() if each.dimension < size]
        choices = others + [self.best] * max(len(others), 1)
        draft = choices[self.random.integers(len(choices))]
        draft = draft.widened(self._roles(int(self.random.integers(_MOST_ADDED)) + 1))
        if self.random.random() < _RANDOM_STARTS:
            return self._shaken(replace(draft, roles=self._roles(draft.dimension)), _SCRAMBLE)
        return self._shaken(draft, self.random.choice(_SHAKES))

    def _roles(self, size: int) -> Array:
        """At random, but as evenly as can be."""
        target = self.best.target
        counts = [len(target.questions)] * len(self.best.signs) + [len(target.outputs)]
        return np.array([np.resize(self.random.permutation(count), size) for count in counts])

    def _shaken(self, draft: Draft, angle: float) -> Draft:
        real, imaginary = self.random.normal(size=(2, *draft.matrices.shape))
        turns = real + 1j * imaginary if self.is_complex else real
        return draft.turned((turns - adjoint(turns)) * angle / math.sqrt(draft.dimension))
