"""Bases and ranks in floating point."""

import numpy as np

from qqalang.complexity.semidefinite.problem import Sparse, library
from qqalang.numbers.scalars import Array

DENSE = 0.05
"""A matrix with a greater share of its entries is multiplied faster as a dense one."""


def independent_rows(rows: Sparse, tolerance: float) -> tuple[Array, Array]:
    """The positions of as many as are independent, and the Cholesky factor of their products.

    By pivoted Cholesky: a row depends on the others if its squared distance is within `tolerance`.
    """
    is_dense = rows.nnz > DENSE * rows.shape[0] * rows.shape[1]
    products = (dense := rows.toarray()) @ dense.T if is_dense else (rows @ rows.T).toarray()
    if products.max(initial=0) < tolerance:  # LAPACK would take the first pivot regardless.
        return np.zeros(0, int), np.zeros((0, 0))
    factor, order, rank, _ = library("scipy.linalg").lapack.dpstrf(products, tolerance)
    return order[:rank] - 1, np.asfortranarray(factor[:rank, :rank])


def echelon(rows: Array) -> Array:
    """The basis of the same space that is the identity on some columns, chosen by pivoted QR."""
    pivots = library("scipy.linalg").qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    return np.linalg.solve(rows[:, np.sort(pivots)], rows)


def orthonormal_polynomials(points: Array, first: Array, count: int) -> Array:
    """Columns of values at the `points`: `first` times polynomials of degree 0, 1, … (Arnoldi)."""
    basis, column = np.zeros((len(points), count)), first
    for degree in range(count):
        for _ in range(2):  # Once leaves too much rounding.
            column = column - basis @ (column @ basis)
        basis[:, degree] = column / np.linalg.norm(column)
        column = (points - points.mean()) * basis[:, degree]
    return basis
