"""The least degree of a polynomial that stays near a Boolean function, by linear programming.

The solver is not trusted. A degree is accepted on seeing a polynomial that is near enough, and
rejected on seeing a dual witness that none is.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from qqalang.complexity.semidefinite.linear_algebra import orthonormal_polynomials
from qqalang.complexity.truth_table import OUTSIDE, TruthTable
from qqalang.numbers.scalars import Array
from qqalang.support import child_process, limits
from qqalang.support.deadline import Deadline
from qqalang.support.errors import LimitExceeded
from qqalang.support.extras import optional_module

# Ties are common: a line is within exactly 1/3 of OR on three bits. This much more is a tie too.
TIE = 1e-9


def too_close_to_call(measure: str, degree: int) -> LimitExceeded:
    return LimitExceeded(
        f"{measure} cannot be settled in floating point",
        evidence=f"degree {degree} is too close to call",
        help="`approximate_degree(f, error)` with a slightly larger error gives a lower bound",
    )


def least_degree(deadline: Deadline, table: TruthTable, error: float) -> int:
    """Of a polynomial within `error` of the label, or outside the promise of some point of [0, 1].

    Averaging over a symmetry of the function harms no polynomial, so it need depend only on how
    many bits are 1 in each group of interchangeable variables.
    """
    groups = _interchangeable(deadline, table)
    limits.FITTED_INPUTS.check(math.prod(len(group) + 1 for group in groups))
    positions = reduce(np.add.outer, (_one_of_each_weight(table, group) for group in groups))
    bisection = partial(_bisection, deadline.subject, groups, table.cube[positions.ravel()], error)
    [degree] = child_process.streamed(deadline, bisection)
    return degree


def _bisection(measure: str, groups: list[list[int]], labels: Array, error: float) -> Iterator[int]:
    weights = [np.arange(len(group) + 1) for group in groups]
    basis = reduce(np.kron, (orthonormal_polynomials(w, np.ones(len(w)), len(w)) for w in weights))
    degrees = reduce(np.add.outer, weights).ravel()

    def suffices(degree: int) -> bool:
        lower, upper = _least_error(basis[:, degrees <= degree], labels, measure)
        if upper <= error + TIE:
            return True
        if lower > error + TIE / 2:
            return False
        raise too_close_to_call(measure, degree)

    yield bisect_left(range(sum(map(len, groups))), True, key=suffices)


def _interchangeable(deadline: Deadline, table: TruthTable) -> list[list[int]]:
    cube = table.cube.reshape((2,) * table.variables)
    groups: list[list[int]] = []
    for axis in range(table.variables):
        for group in groups:
            deadline.check()
            if np.array_equal(cube, cube.swapaxes(axis, group[0])):
                group.append(axis)
                break
        else:
            groups.append([axis])
    return groups


def _one_of_each_weight(table: TruthTable, group: list[int]) -> Array:
    return np.cumsum([0, *(1 << table.variables - 1 - axis for axis in group)])


def _least_error(basis: Array, labels: Array, measure: str) -> tuple[float, float]:
    """Bounds on the least error of any combination of the orthonormal columns of `basis`."""
    optimize = optional_module("scipy.optimize", extra="solve", purpose=measure)
    floor, ceiling = (np.where(labels == OUTSIDE, free, labels) for free in (0.0, 1.0))
    # The unknowns are the positive and negative parts of a witness: weights on the inputs, of
    # total size 1, against which every polynomial sums to 0 and the function does not.
    solution = optimize.linprog(
        np.concatenate([-floor, ceiling]),
        A_eq=np.hstack([basis.T, -basis.T]),
        b_eq=np.zeros(basis.shape[1]),
        A_ub=np.ones((1, 2 * len(labels))),
        b_ub=[1],
        method="highs-ipm",
        options={"presolve": False},
    )
    if not solution.success:
        return 0, math.inf
    witness = np.subtract(*np.split(solution.x, 2))
    witness -= basis @ (basis.T @ witness)
    lower = np.minimum(witness * floor, witness * ceiling).sum() / max(np.abs(witness).sum(), 1)
    polynomial = -basis @ solution.eqlin.marginals
    return float(lower), float(np.maximum(floor - polynomial, polynomial - ceiling).max())
