"""The built-in gates, in the chosen number system."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from qqalang.numbers import scalars, structured
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.matrices import Gate, Matrix, rounding
from qqalang.numbers.matrix_free import Fourier, Mirror, Monomial, Tensor, fourier_entries
from qqalang.numbers.scalars import Array, Number
from qqalang.numbers.structured import StructuredGate
from qqalang.numbers.unitarity import checked_state, inner_products, measured_gate
from qqalang.support import cache, limits
from qqalang.support.errors import BadArgument, DimensionMismatch
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large


def identity(settings: Settings, size: int) -> Gate:
    return _gate(settings, Monomial(np.arange(_side(size)), np.ones(size)), 0.0, f"I{size}")


def hadamard(settings: Settings, size: int) -> Gate:
    """The small ones are everywhere, so each is made once."""
    make = partial(_hadamard, settings, size)
    return cache.remembered(("hadamard", size, settings.exact), make) if size <= 16 else make()


def _hadamard(settings: Settings, size: int) -> Gate:
    if _side(size).bit_count() != 1:
        raise BadArgument(
            f"a Hadamard gate's size is a power of two, and {size} is not",
            help=f"`fourier({size})` spreads an amplitude evenly over any number of them",
        )
    if _is_large(settings, size):
        sides = [16] * ((size.bit_length() - 2) // 4)
        parts = tuple(hadamard(settings, each) for each in (size // math.prod(sides), *sides))
        # The entries of H16 are ±1/4, so only the first part's are rounded.
        return StructuredGate(Tensor(parts), _error_by_formula(settings, size), f"H{size}")
    index = np.arange(size, dtype=np.uint16)
    signs = np.where(np.bitwise_count(index[:, None] & index) % 2, -1, 1)
    return _by_formula(settings, signs * _inverse_root(settings, size), f"H{size}")


def fourier(settings: Settings, size: int) -> Gate:
    if _is_large(settings, _side(size)):
        return StructuredGate(Fourier(size), _error_by_formula(settings, size), f"F{size}")
    return _by_formula(settings, fourier_entries(settings, size), f"F{size}")


def diffusion(settings: Settings, size: int) -> Gate:
    mirror = Mirror(scalars.array(settings, np.ones(_side(size))))
    return _gate(settings, mirror, _error_by_formula(settings, size), f"D{size}")


def rotation(settings: Settings, angle: Number) -> Gate:
    cos, sin = (scalars.transcendental(f, settings, scalars.real(angle)) for f in ("cos", "sin"))
    gate = measured_gate(scalars.array(settings, [[cos, sin], [-sin, cos]]))
    return Gate(
        gate.entries,
        gate.error + scalars.error_of(cos) + scalars.error_of(sin),
        f"R({format_number(angle)})",
    )


def permutation(settings: Settings, destinations: Sequence[int]) -> Gate:
    """Moves amplitude i to `destinations[i]`, both counted from 1."""
    require_permutation(destinations, _side(len(destinations)))
    return _gate(settings, Monomial(np.argsort(destinations), np.ones(len(destinations))), 0.0)


def reflection(settings: Settings, kept: Matrix) -> Gate:
    """Keeps the direction `kept` and negates everything orthogonal to it."""
    _side(len(kept))
    direction = scalars.array(settings, kept.entries)
    longest = int(any(each != 0 for each in direction)) if settings.exact else abs(direction).max()
    if longest <= kept.error:
        raise BadArgument("a reflection needs a direction, and the zero vector has none")
    mirror = Mirror(direction if settings.exact else direction / longest)
    # The mirror turns with the direction, and an image turns twice as far.
    error = _error_by_formula(settings, len(kept)) + math.pi * kept.error / longest
    return _gate(settings, mirror, error)


def prepare(settings: Settings, vector: Matrix) -> Gate:
    """A unitary whose first row is `vector`: a Householder reflection."""
    state = checked_state(settings, vector)
    entries = scalars.array(settings, state.entries)
    first = entries.tolist()[0]
    phase = scalars.array(settings, scalars.divide(first, abs(first)) if first != 0 else 1)
    # The mirror halfway between the first basis state and `state`. The phase prevents cancelling.
    halfway = entries * phase.conj() + np.eye(1, _side(len(state)), dtype=int)[0]
    mirror, error = Mirror(halfway), _error_by_formula(settings, len(state)) + state.error
    if not _is_large(settings, len(state)):
        return Gate(scalars.array(settings, phase * mirror.entries()), error)
    parts = Gate(phase.reshape(1, 1), rounding(0)), StructuredGate(mirror, error)
    return parts[1] if phase == 1 else StructuredGate(Tensor(parts), error)


def mapping(settings: Settings, before: Matrix, after: Matrix) -> Gate:
    """A unitary that takes each row of `before` to that row of `after`."""
    sources, images = (scalars.array(settings, each.entries) for each in (before, after))
    if sources.shape != images.shape:
        raise DimensionMismatch(
            "`mapping` needs two matrices of one shape",
            evidence="these are {}×{} and {}×{}".format(*sources.shape, *images.shape),
        )
    _require_same_geometry(settings, sources, images)
    matrix = _basis_from(settings, sources).conj().T @ _basis_from(settings, images)
    if not scalars.close(settings, sources @ matrix, images).all():
        raise BadArgument(
            "these rows are too nearly dependent to be mapped within the tolerance",
            help="leave out the rows that follow from the others",
        )
    gate = measured_gate(scalars.array(settings, matrix))
    if not (error := before.error + after.error):
        return gate
    # The rows fix it least well along their weakest direction.
    lengths = np.linalg.svd(sources, compute_uv=False)
    weakest = lengths[lengths > settings.tolerance].min(initial=math.inf)
    return Gate(gate.entries, gate.error + 2 * error / weakest)


def nearest_unitary(settings: Settings, given: Matrix) -> Gate:
    """The unitary closest to `given` in the Frobenius norm: its polar factor."""
    scalars.require_floats(settings, "the nearest unitary")
    matrix = given.in_floats()
    if matrix.entries.shape[1] != len(matrix):
        raise DimensionMismatch("only a square matrix has a nearest unitary")
    left, singular_values, right = np.linalg.svd(matrix.entries)
    if singular_values[-1] <= matrix.error + rounding(len(matrix)) * singular_values[0]:
        raise BadArgument(
            "this matrix is singular, so no one unitary is nearest to it",
            help="look for a row that repeats, or a missing minus sign",
        )
    gate = measured_gate(scalars.approximately(left @ right))
    # A change E moves a polar factor by at most 2‖E‖ over the least singular value.
    change = matrix.error + rounding(len(matrix)) * singular_values[0]
    return Gate(gate.entries, gate.error + 2 * change / singular_values[-1])


def require_permutation(order: Sequence[int], size: int) -> None:
    wanted = f"expected each of 1 to {size} once"
    if len(order) != size:
        raise BadArgument(wanted, evidence=f"this list has {counted(len(order), 'item')}")
    if missing := set(range(1, size + 1)) - set(order):
        raise BadArgument(wanted, evidence=f"{min(missing)} is missing")


def _side(size: int) -> int:
    if size < 1:
        raise BadArgument(f"a gate acts on at least 1 amplitude, not {large(size)}")
    limits.MATRIX_SIDE.check(size)
    return size


def _is_large(settings: Settings, size: int) -> bool:
    """Whether a gate keeps its structure. Exact arithmetic works on entries."""
    return size > structured.LARGEST_DENSE and not settings.exact


def _gate(
    settings: Settings, structure: Monomial | Mirror, error: float, name: str | None = None
) -> Gate:
    if _is_large(settings, structure.measures().size):
        return StructuredGate(structure, error, name)
    return Gate(scalars.array(settings, structure.entries()), error, name)


def _by_formula(settings: Settings, entries: Array, name: str | None = None) -> Gate:
    return Gate(scalars.array(settings, entries), _error_by_formula(settings, len(entries)), name)


def _error_by_formula(settings: Settings, size: int) -> float:
    """Each entry has a few roundings, and in a reflection the squared length has one sum's."""
    return 0.0 if settings.exact else rounding(8) * math.sqrt(size) + 2 * rounding(size)


def _inverse_root(settings: Settings, size: int) -> Array:
    return scalars.array(settings, scalars.sqrt(settings, Fraction(1, size)))


def _require_same_geometry(settings: Settings, sources: Array, images: Array) -> None:
    before, after = inner_products(sources), inner_products(images)
    for i, j in np.argwhere(~scalars.close(settings, before, after))[:1]:
        what = (
            f"row {i + 1} has squared length"
            if i == j
            else f"rows {i + 1} and {j + 1} have inner product"
        )
        raise BadArgument(
            "no unitary does this, because a unitary keeps inner products",
            evidence=f"{what} {format_number(before.item(i, j))} before "
            f"and {format_number(after.item(i, j))} after",
        )


def _basis_from(settings: Settings, rows: Array) -> Array:
    """An orthonormal basis by Gram–Schmidt: first from `rows`, then from the basis states."""
    size = _side(rows.shape[1])
    basis = np.zeros((size, size), dtype=rows.dtype)
    found = 0
    # Some basis state always keeps more than this squared length, so the basis gets completed.
    well_clear = Fraction(1, 2 * size)
    for candidates, shortest in (
        (rows, settings.precision**2),
        (np.eye(size, dtype=int), well_clear),
    ):
        for vector in candidates:
            for _ in range(2):  # The second pass removes the rounding error of the first.
                vector = vector - (basis[:found] @ vector.conj()).conj() @ basis[:found]
            squared: Any = inner_products(vector[None, :]).item().real
            if found < size and squared > shortest:
                length = scalars.sqrt(settings, squared) if settings.exact else math.sqrt(squared)
                basis[found] = vector * scalars.divide(1, length)
                found += 1
    return basis
