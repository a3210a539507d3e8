"""Completes some orthonormal rows to a unitary matrix."""

from collections.abc import Sequence

import numpy as np

from qqalang.numbers import scalars
from qqalang.numbers.matrices import Gate, Matrix
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import (
    describe_length,
    describe_overlap,
    inner_products,
    measured_gate,
    scaling_help,
)
from qqalang.support import limits
from qqalang.support.errors import NotUnitary
from qqalang.support.settings import Settings

# A fault this small comes from rounded decimals, not from a wrong rule.
_ROUNDED = 0.01


def completed(
    settings: Settings, labels: Sequence[str], sources: Sequence[int], images: Matrix
) -> Gate:
    """A unitary on the amplitudes named `labels`, whose rows `sources` are the rows of `images`."""
    limits.MATRIX_SIDE.check(len(labels), "give the rules in several `unitary` steps")
    images = images if settings.exact else images.in_floats()
    rows = scalars.array(settings, images.entries)
    _require_orthonormal(settings, labels, sources, rows)
    others = sorted(set(range(len(labels))) - set(sources))
    matrix = np.eye(len(labels), dtype=rows.dtype)
    if others and settings.exact:
        _reflect_away(matrix, sources, rows)
    elif others:
        # With the sources first, QR leaves alone an amplitude that no row mentions.
        # Adding 0 keeps a −0 from choosing the other reflection.
        order = [*sources, *others]
        basis = np.linalg.qr(rows[:, order].T + 0.0, mode="complete").Q.T
        matrix[np.ix_(order, order)] = basis
    matrix[list(sources)] = rows
    gate = measured_gate(scalars.array(settings, matrix))
    return Gate(gate.entries, gate.error + images.error)


def _reflect_away(basis: Array, sources: Sequence[int], images: Array) -> None:
    """Makes the rows of `basis` that are not sources orthogonal to the images, with no square root.

    Each image v lies in the span of the rows that are left, among them its source's row p. The
    generalised Householder reflection b ↦ b − ⟨v, b⟩(v + p)/(1 + ⟨v, p⟩) is unitary and takes p to
    −v, so it takes the other rows to a basis of what is orthogonal to v. These are the reflections
    of LAPACK's QR, which floats use, so v is negated where that does it: if Re⟨v, p⟩ < 0.
    """
    left = np.ones(len(basis), dtype=bool)
    for source, image in zip(sources, images, strict=True):
        support = np.flatnonzero(image)
        overlaps = np.zeros(len(basis), dtype=object)
        overlaps[left] = basis[np.ix_(left, support)] @ image[support].conj()
        pivot, overlaps[source], left[source] = overlaps[source], 0, False
        if len(moved := np.flatnonzero(overlaps)):
            sign = -1 if pivot.real < 0 else 1
            normal = image + sign * basis[source]
            changed = np.flatnonzero(normal)
            scaled = overlaps[moved] * scalars.divide(1, 1 + sign * pivot)
            basis[np.ix_(moved, changed)] -= np.outer(scaled, normal[changed])


def _gram(rows: Array) -> Array:
    """Exact products are slow and most entries are 0, so those are passed over."""
    if rows.dtype != object:
        return inner_products(rows)
    products = np.zeros((len(rows), len(rows)), dtype=object)
    for column in rows.T:
        support = np.flatnonzero(column)
        products[np.ix_(support, support)] += np.outer(column[support], column[support].conj())
    return products


def _require_orthonormal(
    settings: Settings, labels: Sequence[str], sources: Sequence[int], rows: Array
) -> None:
    errors = _gram(rows) - np.eye(len(rows), dtype=int)
    faulty = ~scalars.close(settings, errors, 0)
    if not faulty.any():
        return
    errors = scalars.approximately(errors)
    sizes = np.where(faulty, np.abs(errors).round(12), -1)
    i, j = sorted(map(int, np.unravel_index(sizes.argmax(), sizes.shape)))
    # ⟨i|j⟩ conjugates the first, and the products of rows conjugate the second.
    error, first, second = errors.item(j, i), labels[sources[i]], labels[sources[j]]
    unmoved = [labels[sources[k]] for k in (i, j) if abs(rows[k, sources[k]] - 1) == 0]
    if i == j:
        evidence = f"the image of {first} has length {describe_length(error.real)}"
        help = scaling_help(1 + error.real) or "every image must have length 1"
    else:
        evidence = f"the images of {first} and {second} have {describe_overlap(error)}"
        help = (
            f"{unmoved[0]} stays as it is unless a rule moves it: give it an image too"
            if unmoved
            else "different basis states must go to orthogonal states: check the signs"
        )
    if abs(error) < _ROUNDED:
        help = "they are nearly orthonormal: write closed forms in place of rounded decimals"
    raise NotUnitary("no unitary follows these rules", evidence=evidence, help=help)
