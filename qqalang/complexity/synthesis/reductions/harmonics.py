"""What a rung of the ladder is in an ordinary algorithm.

A homogeneous multilinear polynomial is harmonic if its partial derivatives sum to 0. Those of
degree k in n variables are the irreducible representation (n − k, k) of the symmetric group.
"""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from qqalang.numbers.scalars import Array


def count(variables: int, degree: int) -> int:
    """How many are independent."""
    return max(math.comb(variables, degree) - (degree and math.comb(variables, degree - 1)), 0)


def by_variable(variables: int, degree: int) -> tuple[Array, Array]:
    """The Clebsch–Gordan coefficients of a query, for this degree and the next.

    Each is an isometry, with a column for each harmonic polynomial. It has a row for each variable
    and each harmonic polynomial of this degree in the others. The first takes the terms without
    that variable, and the second the derivative by it, negated because a query gives 1 − 2x.
    """
    others, found = _basis(variables - 1, degree), []
    for extra, sign in ((0, 1), (1, -1)):
        basis, subsets = _basis(variables, degree + extra), _subsets(variables, degree + extra)
        # Leaving a variable out of the subsets keeps them in order.
        terms = (basis[(subsets == k).any(axis=1) == extra] for k in range(variables))
        stacked = np.vstack([others.T @ each for each in terms])
        found.append(sign * stacked / np.linalg.norm(stacked, axis=0))
    return found[0], found[1]


def _subsets(variables: int, size: int) -> Array:
    subsets = list(combinations(range(variables), size))
    return np.array(subsets, int).reshape(len(subsets), size)


@lru_cache(maxsize=16)
def _basis(variables: int, degree: int) -> Array:
    """Orthonormal columns of coefficients, with a row for each of the `_subsets`."""
    if not degree:
        return np.ones((1, 1))
    subsets = _subsets(variables, degree).tolist()
    rows = {subset: k for k, subset in enumerate(combinations(range(variables), degree - 1))}
    derivative = np.zeros((len(rows), len(subsets)))
    for column, subset in enumerate(subsets):
        derivative[[rows[each] for each in combinations(subset, degree - 1)], column] = 1
    return np.linalg.svd(derivative)[2][len(subsets) - count(variables, degree) :].T
