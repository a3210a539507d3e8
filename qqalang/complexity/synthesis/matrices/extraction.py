"""From amplitudes, as functions of the input, to an algorithm with real matrices.

Those after one query and those before the next have one Gram matrix, so an orthogonal matrix joins
them: the solution of an orthogonal Procrustes problem.
"""

from itertools import pairwise

import numpy as np

from qqalang.complexity.synthesis.reductions.gram_program import Amplitudes
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import measured_gate, normalised

_ROUNDING = 1e-14


def extracted(stages: list[Amplitudes]) -> list[Step]:
    """A stage uses the first amplitudes. The rest are 0, unless the solution is inaccurate."""
    dimension = max(len(each.roles) for each in stages)
    steps: list[Step] = [Start(normalised(_padded(stages[0].before[:, 0], dimension)))]
    for first, second in pairwise(stages):
        size = max(len(first.roles), len(second.roles))
        matrix = nearest_orthogonal(_padded(first.after @ second.before.T, size))
        steps.append(Query([k or None for k in first.roles + [0] * (dimension - len(first.roles))]))
        steps.append(
            Unitary(measured_gate(matrix), range(1, size + 1) if size < dimension else None)
        )
    outputs = stages[-1].roles
    return [*steps, Measure(outputs + outputs[-1:] * (dimension - len(outputs)))]


def nearest_orthogonal(matrix: Array) -> Array:
    """Unlike `gates.nearest_unitary`, this takes a singular matrix: any completion will do."""
    left, _, right = np.linalg.svd(matrix)
    nearest = left @ right
    return np.where(np.abs(nearest) < _ROUNDING, 0, nearest)


def _padded(array: Array, side: int) -> Array:
    return np.pad(array, [(0, side - length) for length in array.shape])
