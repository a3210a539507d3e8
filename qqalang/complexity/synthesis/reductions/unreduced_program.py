"""The program with no symmetry, confined to the amplitudes of one algorithm.

A symmetric solution is a mixture of algorithms that are not. Rank reduction here can pick one out.
"""

import math

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.semidefinite import squares
from qqalang.complexity.semidefinite.pair_orbits import PairOrbits
from qqalang.complexity.synthesis.reductions.gram_program import GramProgram, Part
from qqalang.model import oracle
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers.scalars import Array

_NOTHING = 1e-7


def confined_to(steps: list[Step], key: AnswerKey) -> tuple[GramProgram, list[Array]]:
    """With the solution that `steps` is. They are real, as `extracted` makes them."""
    signs, inputs = oracle.signs(key.bits).T, len(key.kinds)
    states, roles = [], []
    for step in steps:
        match step:
            case Start():
                state = np.tile(step.state, (inputs, 1)) / math.sqrt(inputs)
            case Unitary():
                state[:, : len(step.gate)] = state[:, : len(step.gate)] @ step.matrix
            case Query():
                states.append(state)
                roles.append(np.array([variable or 0 for variable in step.variables]))
                state = state * signs[:, roles[-1]]
            case Measure():
                states.append(state)
                roles.append(np.array(step.outputs))
    spans, parts, factors = [_range(each)[0] for each in states], [], []
    for stage, span in enumerate(spans):
        for role in np.unique(roles[stage]).tolist():
            basis, sizes = _range(states[stage][:, roles[stage] == role])
            if len(sizes):
                if stage + 1 < len(spans):
                    after = spans[stage + 1].T @ (basis * signs[:, [role]])
                else:
                    after = inputs * squares(basis) * key.accepts(role)[:, None]
                parts.append(Part(stage, role, span.T @ basis, after, 1))
                factors.append(np.diag(sizes))
    orbits = [PairOrbits.within([span.shape[1]]) for span in spans]
    return GramProgram(inputs, orbits, parts), factors


def _range(columns: Array) -> tuple[Array, Array]:
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > _NOTHING], sizes[sizes > _NOTHING]
