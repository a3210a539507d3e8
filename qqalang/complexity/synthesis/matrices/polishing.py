"""Makes a nearly good algorithm good, by Levenberg–Marquardt on its unitaries.

On each input the wrong amplitudes have a length ℓ, and are allowed a length a. The cost is the sum
of max(ℓ − a, 0)². The unknowns are a turn exp(K) after each stage, with K skew-Hermitian. A step
solves Newton's equations, damped, by conjugate gradients. Those need only products with the
Hessian, each a pass forwards through the stages and one back.

An optimal algorithm only just meets its allowance, and there the cost is flat to fourth order. So
the allowances start a little too small, and move as in the method of multipliers.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.synthesis.matrices.draft import (
    NO_ERROR,
    Draft,
    adjoint,
    draft_of,
    target_of,
)
from qqalang.model.steps import Step
from qqalang.numbers.scalars import Array

# In one run on every input. With more, a single step would take seconds.
_MOST_OPERATIONS = 50_000_000
_POLISHING_EFFORT = 5e10
_POLISHING_STEPS = 400
# In multiplications: the work besides matrix products, and that of calling NumPy at all.
_OVERHEAD_OF_ENTRY, _OVERHEAD_OF_STAGE = 24, 45_000
_COMPLEX_PRICE = 4
_PRODUCTS_TO_PREPARE = 4
_SETTLING_STEPS = 2
_SETTLING_PRODUCTS = 10
# Near a solution the equations are ill conditioned, and worth more products.
_NEAR = 1e-4
_PRODUCTS_FAR, _PRODUCTS_NEAR = 40, 150
_STEP_ACCURACY = 0.1
_FIRST_ALLOWANCE = 0.95
_STEPS_PER_ALLOWANCE = 3
# A step is slow, and so many steps have stalled, if they leave more than this part of the cost.
_SLOW, _STALLED_STEPS = 0.8, 15


@dataclass
class Effort:
    """What may still be spent. It is a count, so that results are the same each time."""

    operations: float
    ends: float
    """By `time.monotonic`."""

    @property
    def remains(self) -> bool:
        return self.operations > 0 and time.monotonic() < self.ends


def operations(draft: Draft) -> int:
    """About the multiplications in one run on every input."""
    side, price = draft.dimension, _COMPLEX_PRICE if np.iscomplexobj(draft.matrices) else 1
    entries = side * (len(draft.target.signs) + side // 2)
    return len(draft.roles) * (price * entries * (side + _OVERHEAD_OF_ENTRY) + _OVERHEAD_OF_STAGE)


def polished(steps: list[Step], key: AnswerKey, ends: float) -> list[Step]:
    """Tries to make `steps` exact. Where that is only just possible, a solver is too slow to."""
    draft = draft_of(steps, target_of(steps, key, success=1))
    if operations(draft) > _MOST_OPERATIONS:
        return steps
    return improved(draft, NO_ERROR / 10, Effort(_POLISHING_EFFORT, ends), _POLISHING_STEPS).steps()


def improved(draft: Draft, aim: float, effort: Effort, steps: int) -> Draft:
    """The best that is reached before the shortfall is within `aim`, or progress stalls."""
    most = math.sqrt(draft.target.error)
    allowed = np.full(len(draft.errors), _FIRST_ALLOWANCE * most)
    best, costs = draft, [_cost(draft)]
    damping, taken = math.sqrt(_cost(draft, allowed)), 0
    for _ in range(steps):
        if best.shortfall <= aim or not effort.remains or _has_stalled(costs):
            break
        before = _cost(draft, allowed)
        products = _PRODUCTS_NEAR if costs[-1] < _NEAR else _PRODUCTS_FAR
        moved = _Expansion(draft, allowed).stepped(damping, products, effort)
        # A long step leaves the curved valley of low cost. Heavily damped steps return to it.
        for _ in range(_SETTLING_STEPS):
            if (after := _cost(moved, allowed)) >= before:
                heavy = max(damping, math.sqrt(after))
                moved = _Expansion(moved, allowed).stepped(heavy, _SETTLING_PRODUCTS, effort)
        if (after := _cost(moved, allowed)) < before:
            draft, damping, taken = moved, damping / 3, taken + 1
            if after > _SLOW * before and taken >= _STEPS_PER_ALLOWANCE:
                allowed, taken = np.clip(allowed + most - np.sqrt(draft.errors), 0, most), 0
        else:
            damping *= 6
        if _cost(draft) < costs[-1] or draft.shortfall <= aim:
            best = draft
        costs.append(_cost(best))
    return best


def _cost(draft: Draft, allowed: Array | None = None) -> float:
    excess = np.sqrt(draft.errors) - (math.sqrt(draft.target.error) if allowed is None else allowed)
    return float(np.square(np.maximum(excess, 0)).sum())


def _has_stalled(costs: list[float]) -> bool:
    return len(costs) > _STALLED_STEPS and costs[-1] > _SLOW * costs[-1 - _STALLED_STEPS]


class _Expansion:
    """The cost to second order in the turns, up to a factor."""

    def __init__(self, draft: Draft, allowed: Array) -> None:
        self._draft = draft
        self._adjoints, self._inverses = adjoint(draft.states), adjoint(draft.matrices).copy()
        lengths = np.maximum(np.sqrt(draft.errors), np.finfo(float).tiny ** 0.5)[:, None]
        share = allowed[:, None] / lengths
        # An input's cost curves by 1 along its wrong amplitudes, and by 1 − a/ℓ across them.
        self._direction = draft.states[-1] * draft.wrong / lengths
        self._across = np.maximum(1 - share, 0) * draft.wrong
        self._along = np.where(share < 1, share, 0) * self._direction
        self._slopes = self._backward(draft.states[-1] * self._across, np.zeros_like(draft.states))
        self._gradient = _skew(self._adjoints @ self._slopes)

    def _curvature(self, turns: Array) -> Array:
        """The Hessian times `turns`."""
        draft = self._draft
        own = draft.states @ turns
        changes = own.copy()
        for k, signs in enumerate(draft.signs):
            changes[k + 1] += changes[k] * signs @ draft.matrices[k + 1]
        last = changes[-1] * self._across
        if draft.target.error:
            last += self._along * np.vecdot(self._direction, changes[-1]).real[:, None]
        turned = self._slopes @ turns
        slopes = self._backward(last, turned) - turned / 2
        return _skew(self._adjoints @ slopes + adjoint(changes - own / 2) @ self._slopes)

    def stepped(self, damping: float, products: int, effort: Effort) -> Draft:
        """Conjugate gradients, which stop early where the cost curves downwards."""
        # A turn of two amplitudes matters as much as they weigh, and that is the preconditioner.
        weights = self._draft.weights * len(self._draft.errors)
        scales = 1 / (weights[:, :, None] + weights[:, None, :] + weights.mean() + damping)
        turns, residual = np.zeros_like(self._gradient), -self._gradient
        direction = residual * scales
        first = size = _inner(residual, direction)
        effort.operations -= _PRODUCTS_TO_PREPARE * (price := operations(self._draft))
        for _ in range(products):
            effort.operations -= price
            image = self._curvature(direction) + damping * direction
            if (curvature := _inner(direction, image)) <= 0:
                break
            turns += size / curvature * direction
            residual -= size / curvature * image
            scaled = residual * scales
            size, previous = _inner(residual, scaled), size
            if size < _STEP_ACCURACY**2 * first or not effort.remains:
                break
            direction = scaled + size / previous * direction
        return self._draft.turned(turns)

    def _backward(self, last: Array, losses: Array) -> Array:
        """Carries a slope from the last stage to the first, less what it loses at each."""
        slopes = np.empty_like(losses)
        slopes[-1] = last
        for k in range(len(slopes) - 1, 0, -1):
            slopes[k - 1] = (slopes[k] - losses[k]) @ self._inverses[k] * self._draft.signs[k - 1]
        return slopes


def _skew(matrices: Array) -> Array:
    skew: Array = matrices - adjoint(matrices)
    return skew


def _inner(first: Array, second: Array) -> float:
    return float(np.vdot(first, second).real)
