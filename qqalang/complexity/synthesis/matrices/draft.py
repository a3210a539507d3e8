"""An algorithm as plain arrays, to be run on every input at once and reshaped.

Stage t is the state after t queries and the matrix that follows them. Each of its amplitudes has a
role: the question that it asks next, or at the last stage the output that it gives.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qqalang.complexity.answer_key import AnswerKey
from qqalang.complexity.synthesis.matrices.extraction import nearest_orthogonal
from qqalang.model import oracle
from qqalang.model.algorithm import Algorithm
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import measured_gate, normalised

NO_ERROR = 1e-12
"""A chance of error that counts as none."""

# An algorithm that a solver leaves this near to exact is meant to be exact.
_SOLVER_ERROR = 1e-9


class Target(NamedTuple):
    """The tables have a row for each input, and a column for each question or output."""

    questions: list[int | None]
    signs: Array
    outputs: list[int]
    wrong: Array
    error: float
    """The chance of a wrong output that is allowed on each input."""


def target_of(steps: list[Step], key: AnswerKey, success: float) -> Target:
    """Only the variables that `steps` asks are kept, and inputs that then look alike are one."""
    asked = sorted({k for step in steps if isinstance(step, Query) for k in step.variables if k})
    signs = oracle.signs(key.bits[[k - 1 for k in asked]]).T
    _, kept = np.unique(np.column_stack([signs, key.kinds]), axis=0, return_index=True)
    wrong = ~np.column_stack([key.accepts(output)[kept] for output in key.right])
    error = 1 - success if 1 - success > _SOLVER_ERROR else 0
    return Target([None, *asked], signs[kept], list(key.right), wrong, error)


@dataclass(frozen=True)
class Draft:
    target: Target
    roles: Array
    """For each stage and amplitude, a column of the target's tables."""
    matrices: Array
    """One for each stage. The first row of the first is the start."""

    @property
    def dimension(self) -> int:
        return int(self.roles.shape[1])

    @cached_property
    def signs(self) -> Array:
        """For each query, input and amplitude."""
        signs: Array = self.target.signs[:, self.roles[:-1]].swapaxes(0, 1)
        return signs.astype(self.matrices.dtype, order="C")

    @cached_property
    def states(self) -> Array:
        """For each stage, input and amplitude."""
        states = [np.tile(self.matrices[0, 0], (len(self.target.signs), 1))]
        for signs, matrix in zip(self.signs, self.matrices[1:], strict=True):
            states.append(states[-1] * signs @ matrix)
        return np.array(states)

    @cached_property
    def wrong(self) -> Array:
        """For each input and amplitude, whether its output is wrong."""
        return self.target.wrong[:, self.roles[-1]]

    @cached_property
    def errors(self) -> Array:
        """The chance of a wrong output on each input."""
        errors: Array = (np.abs(self.states[-1]) ** 2 * self.wrong).sum(axis=1)
        return errors

    @property
    def shortfall(self) -> float:
        """How far the worst input is from the success that is wanted."""
        return float(self.errors.max()) - self.target.error

    def turned(self, turns: Array) -> "Draft":
        """Each matrix times (1 − K/2)⁻¹(1 + K/2), Cayley's unitary for a skew-Hermitian K."""
        one = np.eye(self.dimension)
        cayley = np.linalg.solve(one - turns / 2, one + turns / 2)
        return replace(self, matrices=self.matrices @ cayley)

    def principal(self) -> "Draft":
        """The same algorithm, with the amplitudes of each role orthogonal over the inputs.

        Amplitudes of one role can be mixed freely, and this makes the faintest as faint as can be.
        """
        axes = np.zeros_like(self.matrices)
        for turn, state, roles in zip(axes, self.states, self.roles, strict=True):
            for role in np.unique(roles):
                part = state[:, (places := np.flatnonzero(roles == role))]
                turn[np.ix_(places, places)] = np.linalg.eigh(adjoint(part) @ part)[1]
        matrices = self.matrices @ axes
        matrices[1:] = adjoint(axes[:-1]) @ matrices[1:]
        return replace(self, matrices=matrices)

    @cached_property
    def weights(self) -> Array:
        """The mean square of each amplitude of each stage."""
        weights: Array = (np.abs(self.states) ** 2).mean(axis=1)
        return weights

    def keeping(self, kept: Array) -> "Draft":
        """Only these amplitudes of each stage, joined by the unitaries that fit them best."""
        roles = np.take_along_axis(self.roles, kept, axis=1)
        state = np.eye(1, kept.shape[1]).repeat(len(self.target.signs), axis=0)
        matrices: list[Array] = []
        for stage, places in enumerate(kept):
            if stage:
                state = state @ matrices[-1] * self.target.signs[:, roles[stage - 1]]
            matrices.append(nearest_orthogonal(adjoint(state) @ self.states[stage][:, places]))
        return Draft(self.target, roles, np.array(matrices))

    def widened(self, roles: Array) -> "Draft":
        """The same algorithm, with more amplitudes that have these roles and are always 0."""
        roles, side = np.hstack([self.roles, roles]), self.dimension
        matrices = np.tile(np.eye(roles.shape[1], dtype=self.matrices.dtype), (len(roles), 1, 1))
        matrices[:, :side, :side] = self.matrices
        return Draft(self.target, roles, matrices)

    def steps(self) -> list[Step]:
        steps: list[Step] = [Start(normalised(self.matrices[0, 0]))]
        for roles, matrix in zip(self.roles[:-1], self.matrices[1:], strict=True):
            steps.append(Query(self.target.questions[k] for k in roles))
            steps.append(Unitary(measured_gate(nearest_orthogonal(matrix))))
        return [*steps, Measure(self.target.outputs[k] for k in self.roles[-1])]


def draft_of(steps: list[Step], target: Target) -> Draft:
    algorithm = Algorithm(steps)
    one = np.eye(algorithm.dimension)
    roles, matrices = [], [nearest_orthogonal(np.outer(one[0], algorithm.start))]
    for step in steps:
        if isinstance(step, Query):
            roles.append([target.questions.index(each) for each in step.variables])
            matrices.append(one)
        elif isinstance(step, Unitary):
            full, places = one.astype(step.matrix.dtype), np.array(step.amplitudes) - 1
            full[np.ix_(places, places)] = step.matrix
            matrices[-1] = matrices[-1] @ full
    roles.append([target.outputs.index(each) for each in algorithm.outputs])
    return Draft(target, np.array(roles), np.array(matrices))


def adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)
