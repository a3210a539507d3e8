"""Facial reduction: the subspace, or *face*, that each part of an algorithm must lie in.

The parts that leave a state add up to the same matrix as those that arrive, and all are positive
semidefinite, so both sides span the same space. If the rows of N annihilate one side, the dual
solution ±NᵀN has value 0 and confines the other. Such steps are kept, for a refutation.
"""

from copy import copy
from typing import NamedTuple

from qqalang.complexity.proofs import rationals
from qqalang.complexity.proofs.rational_program import ARRIVES, LEAVES, START, Program, Term
from qqalang.complexity.proofs.rationals import Matrix, annihilator, is_zero, span


class Step(NamedTuple):
    """A dual solution."""

    states: dict[str, Matrix]
    weights: Matrix | None = None
    """One row, with an entry for each row of the table."""


class Faces:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.of = {k: rationals.identity(part.metric.nrows()) for k, part in program.parts.items()}
        """Each part's face, by its name."""
        self.steps: list[Step] = []

    def copy(self) -> "Faces":
        """One that can shrink further, and leave this as it is."""
        other = copy(self)
        other.of, other.steps = dict(self.of), list(self.steps)
        return other

    @property
    def has_start(self) -> bool:
        return any(self.of[term.part].nrows() for term in self.program.states[START].terms)

    def forbid_errors(self) -> None:
        """An output's part vanishes wherever that output is wrong."""
        program = self.program
        for name, part in program.parts.items():
            if part.output is not None:
                rows = program.readouts[part.rung].values.transpose().tolist()
                wrong = [row for row, each in zip(rows, program.wrong(part), strict=True) if each]
                self.confine(name, rationals.matrix(wrong, part.metric.nrows()))
        self.steps.append(Step({}, rationals.matrix([[1] * len(program.table.right)])))

    def shrink(self) -> None:
        """Backwards and forwards, until nothing changes or the start is lost."""
        stages = range(1, self.program.queries + 1)
        while True:
            for stage in reversed(stages):
                self._pass_on(stage, LEAVES)
            if not self.has_start:
                self.steps.append(Step({START: rationals.matrix([[-1]])}))
                return
            if not sum(self._pass_on(stage, ARRIVES) for stage in stages):
                return

    def images(self, terms: list[Term], side: int) -> Matrix:
        return rationals.stacked([self.of[term.part] * term.map for term in terms], side)

    def _pass_on(self, stage: int, known: int) -> bool:
        """Confines the other side of each state to the span of the `known` side."""
        duals = {}
        for name, state in self.program.states.items():
            if state.stage == stage:
                spanning = [term for term in state.terms if term.sign == known]
                normals = annihilator(self.images(spanning, state.metric.nrows()))
                others = [term for term in state.terms if term.sign != known and normals.nrows()]
                if sum(self.confine(each.part, normals * each.map.transpose()) for each in others):
                    duals[name] = normals.transpose() * normals * -known
        if duals:
            self.steps.append(Step(duals))
        return bool(duals)

    def confine(self, part: str, normals: Matrix) -> bool:
        """To the vectors that are orthogonal to these. It says whether any were lost."""
        products = normals * self.of[part].transpose()
        if is_zero(products):
            return False
        self.of[part] = span(annihilator(products) * self.of[part])
        return True
