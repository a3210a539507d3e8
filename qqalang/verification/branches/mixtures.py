"""The state in a block that several paths lead to, for many inputs at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qqalang.numbers.scalars import Array
from qqalang.verification.branches.plan import Stage


class Mixture(NamedTuple):
    """The density matrix `weight` · Σ bra†·ket. It is not normalised, so no root is ever taken.

    The axes of `bras` and `kets` are for terms, `amplitudes` and inputs. While only one path leads
    here, there is one term, and its bra is its ket.
    """

    amplitudes: Array
    bras: Array | None
    kets: Array
    weight: Array

    def chances(self) -> Array:
        """Of each amplitude."""
        bras = self.kets if self.bras is None else self.bras
        products = (bras if bras.dtype == float else bras.conj()) * self.kets
        total: Array = (products[0] if len(products) == 1 else products.sum(axis=0)).real
        # Not in place: from numpy 2.5, the real part of an array of objects is read-only.
        return np.asarray(total * self.weight)

    def restricted(self, rows: Array) -> "Mixture":
        bras = None if self.bras is None else self.bras[:, rows]
        return Mixture(self.amplitudes[rows], bras, self.kets[:, rows], self.weight)

    def advanced(self, stage: Stage, signs: Array) -> "Mixture":
        bras = None if self.bras is None else stage.advanced(self.bras, signs)
        return self._replace(bras=bras, kets=stage.advanced(self.kets, signs))


def begun(stage: Stage, weight: Array) -> Mixture:
    """In the stage's own start, or else in the first amplitude."""
    kets = np.zeros((1, len(stage.amplitudes), len(weight)), stage.number_type)
    kets[0, stage.before] = 1 if stage.start is None else stage.start[:, None]
    return Mixture(stage.amplitudes, None, kets, weight)


def merged(stage: Stage, arrivals: Sequence[Mixture]) -> Mixture:
    """Their sum, in the stage's rows, and with no more terms than a density matrix has rows."""
    kets = _stacked(stage, arrivals, [each.kets for each in arrivals])
    if len(arrivals) == 1 and arrivals[0].bras is None:
        return Mixture(stage.amplitudes, None, kets, arrivals[0].weight)
    weighted = [(each.kets if each.bras is None else each.bras) * each.weight for each in arrivals]
    bras = _stacked(stage, arrivals, weighted)
    if len(kets) > (size := len(stage.before)):
        kets = np.moveaxis(bras[:, stage.before].conj().T @ np.moveaxis(kets, -1, 0), 0, -1)
        bras = np.zeros_like(kets)
        bras[np.arange(size), stage.before] = 1
    return Mixture(stage.amplitudes, bras, kets, np.ones_like(arrivals[0].weight))


def _stacked(stage: Stage, arrivals: Sequence[Mixture], parts: Sequence[Array]) -> Array:
    shape = sum(map(len, parts)), len(stage.amplitudes), parts[0].shape[2]
    stack = np.zeros(shape, np.result_type(stage.number_type, *{each.dtype for each in parts}))
    first = 0
    for arrival, part in zip(arrivals, parts, strict=True):
        stack[first : first + len(part), stage.amplitudes.searchsorted(arrival.amplitudes)] = part
        first += len(part)
    return stack
