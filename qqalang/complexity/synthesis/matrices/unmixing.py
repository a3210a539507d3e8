"""The program with no symmetry, confined to the amplitudes of one algorithm.

A symmetric solution is a mixture of algorithms that are not. Rank reduction here can pick one out.
"""

import math

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.semidefinite import squares
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.matrices.draft import draft_of, target_of
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram, Part
from qqalang.model.steps import Step
from qqalang.numbers.scalars import Array

_NOTHING = 1e-7


def confined_to(steps: list[Step], key: AnswerKey) -> tuple[GramProgram, list[Array]]:
    """With the solution that `steps` is. They are real, as `extracted` makes them."""
    draft = draft_of(steps, target := target_of(steps, key, success=1))
    inputs = len(target.signs)
    states = draft.states / math.sqrt(inputs)
    spans, parts, factors = [_range(each)[0] for each in states], [], []
    for stage, (span, state, columns) in enumerate(zip(spans, states, draft.roles, strict=True)):
        for column in np.unique(columns):
            basis, sizes = _range(state[:, columns == column])
            if not len(sizes):
                continue
            if stage + 1 < len(spans):
                role = target.questions[column] or 0
                after = spans[stage + 1].T @ (basis * target.signs[:, [column]])
            else:
                role = target.outputs[column]
                after = inputs * squares(basis) * ~target.wrong[:, [column]]
            parts.append(Part(stage, role, span.T @ basis, after, 1))
            factors.append(np.diag(sizes))
    orbits = [PairOrbits.within([span.shape[1]]) for span in spans]
    return GramProgram(inputs, orbits, parts), factors


def _range(columns: Array) -> tuple[Array, Array]:
    """An orthonormal basis, and the singular values."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > _NOTHING], sizes[sizes > _NOTHING]
