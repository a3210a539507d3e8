"""Linear algebra over the rationals, by FLINT. A subspace is a matrix whose rows span it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from qqalang.numbers.scalars import Array
from qqalang.support.extras import optional_module

Matrix: TypeAlias = Any
"""FLINT's `fmpq_mat`."""


@cache
def flint() -> Any:
    return optional_module("flint", extra="exact", purpose="finding a proof")


def rational(number: Fraction) -> Any:
    """FLINT's `fmpq`."""
    return flint().fmpq(number.numerator, number.denominator)


def matrix(rows: Sequence[Sequence[Any]] | Array, width: int | None = None) -> Matrix:
    """`width` is needed if there may be no rows."""
    listed = rows.tolist() if isinstance(rows, np.ndarray) else rows
    return flint().fmpq_mat(listed) if len(rows) else zeros(0, width or 0)


def zeros(height: int, width: int) -> Matrix:
    return flint().fmpq_mat(height, width)


def diagonal(entries: Sequence[Any]) -> Matrix:
    result = zeros(len(entries), len(entries))
    for i, entry in enumerate(entries):
        result[i, i] = entry
    return result


def identity(side: int) -> Matrix:
    return diagonal([1] * side)


def stacked(matrices: Sequence[Matrix], width: int) -> Matrix:
    return matrix([row for each in matrices for row in each.tolist()], width)


def objects(exact: Matrix) -> Array:
    return np.array(exact.entries(), dtype=object).reshape(exact.nrows(), exact.ncols())


def floats(exact: Matrix) -> Array:
    entries = [int(each.p) / int(each.q) for each in exact.entries()]
    return np.reshape(entries, (exact.nrows(), exact.ncols()))


def rounded(approximate: Array, bits: int) -> Matrix:
    """To the nearest multiples of 2^−bits."""
    whole = [list(map(int, row)) for row in np.rint(np.ldexp(approximate, bits))]
    return matrix(whole, approximate.shape[1]) * flint().fmpq(2) ** -bits


def is_zero(exact: Matrix) -> bool:
    return bool(exact == zeros(exact.nrows(), exact.ncols()))


def primitive(rows: Matrix) -> Matrix:
    """Each row scaled to integers with no common factor."""
    whole = [list(map(int, row)) for row in rows.numer_denom()[0].tolist()]
    divided = [[x // common for x in row] for row in whole if (common := math.gcd(*row))]
    return matrix(divided, rows.ncols())


def span(rows: Matrix) -> Matrix:
    """The one basis in reduced echelon form."""
    return primitive(rows.rref()[0])


def annihilator(rows: Matrix) -> Matrix:
    """The vectors that are orthogonal to all these."""
    columns, nullity = rows.numer_denom()[0].nullspace()
    return primitive(matrix(columns.transpose().tolist()[:nullity], rows.ncols()))


def pivots(echelon: Matrix) -> list[int]:
    """The column of each row's first entry, leaving out rows that have none."""
    found: list[int] = []
    for j in range(echelon.ncols()):
        if len(found) < echelon.nrows() and echelon[len(found), j]:
            found.append(j)
    return found


def right_inverse(rows: Matrix) -> Matrix:
    """Of independent rows. It reads as few columns as can be, which keeps its numbers small."""
    chosen = matrix(np.eye(rows.ncols(), dtype=int)[:, pivots(rows.rref()[0])])
    return chosen * (rows * chosen).inv()


def reduced(rows: Matrix, metric: Matrix) -> Matrix:
    """A nearly orthonormal basis of their span, in small numbers.

    It is an LLL basis of the integer vectors there, each halved until its length is about 1.
    """
    basis = span(rows)
    rank = basis.nrows()
    # Hermite's form of the columns says which fractional combinations of the rows are integral.
    hermite = matrix(basis.numer_denom()[0].transpose().hnf().tolist()[:rank])
    basis = hermite.transpose().solve(basis)
    products = (basis * metric * basis.transpose()).numer_denom()[0]
    basis = products.lll(transform=True, rep="gram", gram="exact")[1] * basis
    products = basis * metric * basis.transpose()
    squares = [products[i, i] for i in range(rank)]
    halvings = [(each.p.bit_length() - each.q.bit_length()) // 2 for each in squares]
    return diagonal([flint().fmpq(1, 2) ** each for each in halvings]) * basis


def is_definite(symmetric: Matrix) -> bool:
    """In floats, and so only a guide. The checker has the last word."""
    return bool(np.linalg.eigvalsh(floats(symmetric))[0] > 1e-13)
