"""Ways to apply a large gate in floats without its entries. A `StructuredGate` holds one.

Each structure bounds its own rounding, for a state of length 1, as in Higham's *Accuracy and
Stability of Numerical Algorithms*. Rows and columns are as for `Gate.applied`.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from qqalang.numbers import matrices, scalars
from qqalang.numbers.matrices import Gate, rounding
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import inner_products
from qqalang.support import costs
from qqalang.support.settings import Settings


class Measures(NamedTuple):
    """What a `Gate` tells of itself. The last two are to be multiplied by its norm."""

    size: int
    is_complex: bool
    nanoseconds: float
    absolute_norm: float
    rounded: float
    depth: int = 0
    """Of structures inside one another."""


@dataclass(frozen=True, eq=False)
class Monomial:
    """A permutation with phases: amplitude k becomes `phases[k]` times amplitude `sources[k]`."""

    sources: Array
    phases: Array

    def measures(self) -> Measures:
        size, is_complex = len(self.sources), np.iscomplexobj(self.phases)
        return Measures(size, is_complex, 3 * size * costs.PASS, 1, rounding(1))

    def applied(self, states: Array) -> Array:
        image: Array = states.take(self.sources, axis=-2) * self.phases[:, None]
        return image

    def entries(self) -> Array:
        entries = np.zeros((len(self.sources),) * 2, self.phases.dtype)
        entries[self.sources, np.arange(len(entries))] = self.phases
        return entries

    def adjoint(self) -> "Monomial":
        places = np.argsort(self.sources)
        return Monomial(places, self.phases[places].conj())


@dataclass(frozen=True, eq=False)
class Mirror:
    """2v†v/‖v‖² − I, where v is `kept`."""

    kept: Array

    def measures(self) -> Measures:
        """The overlap and ‖v‖² are each a sum, and the term that they make has length 2 at most."""
        size, is_complex = len(self.kept), np.iscomplexobj(self.kept)
        return Measures(size, is_complex, 5 * size * costs.PASS, 3, 3 * rounding(size + 4))

    def applied(self, states: Array) -> Array:
        image: Array = self.kept[:, None] * (self._dual[None] @ states)
        image -= states
        return image

    def entries(self) -> Array:
        entries: Array = np.outer(self._dual, self.kept)
        entries[np.diag_indices(len(entries))] -= 1
        return entries

    def adjoint(self) -> "Mirror":
        return self

    @cached_property
    def _dual(self) -> Array:
        squared = inner_products(self.kept[None]).item()
        dual: Array = self.kept.conj() * scalars.divide(2, squared)
        return dual


@dataclass(frozen=True, eq=False)
class Fourier:
    size: int
    is_inverse: bool = False

    def measures(self) -> Measures:
        """A fast transform loses about 7u for each doubling (Higham, §24.1), and a pass of prime
        radix p at most p^1.5·u. Where numpy prefers Bluestein's method, it makes three transforms
        of at most 4m, whose errors a convolution can enlarge by 4√m. This is above all of those.
        """
        size, doublings = self.size, math.log2(4 * self.size)
        lost = math.sqrt(size) * rounding(size + 28 * math.ceil(doublings))
        return Measures(size, True, size * doublings * costs.BUTTERFLY, math.sqrt(size), lost)

    def applied(self, states: Array) -> Array:
        return (np.fft.fft if self.is_inverse else np.fft.ifft)(states, axis=-2, norm="ortho")

    def entries(self) -> Array:
        entries = fourier_entries(Settings(), self.size)
        return entries.conj() if self.is_inverse else entries

    def adjoint(self) -> "Fourier":
        return Fourier(self.size, not self.is_inverse)


@dataclass(frozen=True, eq=False)
class Tensor:
    """Each factor acts along its own axis."""

    parts: tuple[Gate, ...]

    def measures(self) -> Measures:
        size = math.prod(map(len, self.parts))
        cost = sum(each.nanoseconds * size / len(each) + size * costs.PASS for each in self.parts)
        return _in_turn(self.parts, size, cost)

    def applied(self, states: Array) -> Array:
        shape, after = states.shape, states.shape[-2] * states.shape[-1]
        for part in self.parts:
            after //= len(part)
            states = part.applied(states.reshape(-1, len(part), after))
        return states.reshape(shape)

    def entries(self) -> Array:
        return matrices.kron(self.parts).entries

    def adjoint(self) -> "Tensor":
        return Tensor(tuple(each.adjoint() for each in self.parts))


@dataclass(frozen=True, eq=False)
class Chain:
    """A product: the first part, and then the second."""

    parts: tuple[Gate, Gate]

    def measures(self) -> Measures:
        first, second = self.parts
        return _in_turn(self.parts, len(first), first.nanoseconds + second.nanoseconds)

    def applied(self, states: Array) -> Array:
        return self.parts[1].applied(self.parts[0].applied(states))

    def entries(self) -> Array:
        return matrices.product(*self.parts).entries

    def adjoint(self) -> "Chain":
        first, second = self.parts
        undone = first.adjoint()
        return Chain((undone if second is first else second.adjoint(), undone))


@dataclass(frozen=True, eq=False)
class Blocks:
    """Gates along a diagonal."""

    parts: tuple[Gate, ...]

    def measures(self) -> Measures:
        size = sum(map(len, self.parts))
        cost = sum(each.nanoseconds + costs.BLOCK for each in self.parts) + size * costs.PASS
        return _in_turn(self.parts, size, cost)._replace(
            absolute_norm=max(each.absolute_norm for each in self.parts),
            rounded=max(each.rounded for each in self.parts),
        )

    def applied(self, states: Array) -> Array:
        pieces = np.split(states, np.cumsum([len(each) for each in self.parts[:-1]], dtype=int), -2)
        images = [part.applied(piece) for part, piece in zip(self.parts, pieces, strict=True)]
        return np.concatenate(images, axis=-2)

    def entries(self) -> Array:
        return matrices.block_diagonal(self.parts).entries

    def adjoint(self) -> "Blocks":
        return Blocks(tuple(each.adjoint() for each in self.parts))


Structure: TypeAlias = Monomial | Mirror | Fourier | Tensor | Chain | Blocks


def fourier_entries(settings: Settings, size: int) -> Array:
    index = np.arange(size)
    roots = [scalars.root_of_unity(settings, Fraction(k, size)) for k in range(size)]
    scale = scalars.array(settings, scalars.sqrt(settings, Fraction(1, size)))
    entries: Array = (scalars.array(settings, roots) * scale)[np.outer(index, index) % size]
    return entries


def _in_turn(parts: tuple[Gate, ...], size: int, nanoseconds: float) -> Measures:
    """The Frobenius norm of a unitary is √m, which bounds the norm of its entries' sizes too."""
    return Measures(
        size,
        any(each.is_complex for each in parts),
        nanoseconds,
        min(math.prod(each.absolute_norm for each in parts), math.sqrt(size)),
        math.expm1(sum(each.rounded for each in parts)),
        1 + max(each.depth for each in parts),
    )
