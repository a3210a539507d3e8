"""Rational bounds on the best success with so many queries.

The solver minimises the greatest error. Its dual, raised until it has slack to spare, is rounded
for the upper bound. Its primal is mixed with a little of an algorithm that is definite, and so
rounded for the lower one.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.proofs import attained, evidence
from qqalang.complexity.proofs.existence import exact_faces, settled
from qqalang.complexity.proofs.faces import Faces, Step
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.proofs.margin import guesses
from qqalang.complexity.proofs.projection import Projection
from qqalang.complexity.proofs.proof import Proof
from qqalang.complexity.proofs.rational_program import program_for
from qqalang.complexity.proofs.rationals import Matrix, floats, rounded
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.complexity.semidefinite import (
    Iterate,
    Problem,
    Sparse,
    coefficient_form,
    packed_length,
    squares,
)
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_ACCURACY = 1e-11
_BITS = 48
_SPARE = 1e-10
"""What is kept of each least eigenvalue, to be lost in rounding."""
_GRID = 10**7
"""The denominator of a bound."""
_SIMPLE_DENOMINATOR = 1000
_MOST_UNKNOWNS_TO_ATTAIN = 600


def success_bounds(queries: int, table: Table, ends: float) -> Iterator[Proof]:
    """Ever closer ones."""
    if (proof := Proof.of_nothing(table, queries)).decided:
        return
    exact = settled(Proof.of_nothing(table, None), exact_faces(table, queries), ends, refute=False)
    if exact.upper <= queries:
        yield proof.improved("lower", 1, algorithm=exact.certificate["algorithm"])
        return
    rounding, last = _Rounding(table, queries, ends), None
    problem, rows = rounding.problem(), len(table.right)
    coefficients = partial(coefficient_form.by_equal_columns, problem, rows)
    restated = coefficient_form.with_coefficients(problem, rows, coefficients)
    for found in _worth_rounding(coefficient_form.iterates(restated, rows, _ACCURACY, ends)):
        last = found
        yield (proof := rounding.tightened(proof, found))
        if proof.decided and not rounding.may_attain(proof):
            return
    if last and proof.decided:
        yield rounding.attaining(proof, last)


def _worth_rounding(iterates: Iterator[Iterate]) -> Iterator[Iterate]:
    """Rounding costs more than a step of the solver, so it waits for two more digits."""
    residual, waiting = 1e-3, None
    for waiting in iterates:
        if waiting.residual < residual / 100:
            yield waiting
            residual, waiting = waiting.residual, None
    if waiting:
        yield waiting


class _Rounding:
    """The program for the solver, and the proofs that can be made of what it gives."""

    def __init__(self, table: Table, queries: int, ends: float) -> None:
        self.faces = Faces(program_for(table, queries))
        self.faces.shrink()
        self.frame = frame = Frame(self.faces)
        self.errors, self.projection = _errors(frame), Projection(frame)
        definite = (x for x, _ in guesses(frame, ends) if frame.least_eigenvalue(x) > _SPARE)
        self.inside = next(definite, None)
        """The packed parts of some algorithm, all definite."""

    def problem(self) -> Problem:
        """The scalars are the greatest error, and then how far below it each row's is."""
        sparse, count = semidefinite.sparse_module(), self.errors.shape[0]
        scalars = sparse.hstack([sparse.csr_array(-np.ones((count, 1))), sparse.eye_array(count)])
        blocks = [[scalars, self.errors], [None, self.frame.equations]]
        constraints = sparse.block_array(blocks, format="csc")
        return Problem(
            scalars=1 + count,
            sides=[each.side for each in self.frame.parts.values()],
            constraints=constraints,
            targets=np.eye(1, constraints.shape[0], count)[0],
            objective=-np.eye(1, constraints.shape[1])[0],
        )

    def tightened(self, proof: Proof, found: Iterate) -> Proof:
        unknowns, multipliers, weights = self._pieces(found)
        proof = self._with_upper(proof, *self._upper(multipliers, weights))
        if self.inside is not None:
            proof = self._with_lower(proof, *self._lower(unknowns, self.inside))
        return proof

    def may_attain(self, proof: Proof) -> bool:
        is_small = sum(self.errors.shape) <= _MOST_UNKNOWNS_TO_ATTAIN
        return is_small and proof.lower <= _simple(proof) <= proof.upper and _simple(proof) < 1

    def attaining(self, proof: Proof, found: Iterate) -> Proof:
        """With the simple fraction that lies between its bounds, on each side where that holds."""
        frame, success = self.frame, _simple(proof)
        unknowns, multipliers, weights = self._pieces(found)
        grams = attained.algorithm(
            frame, frame.grams(unknowns), self.errors @ unknowns, 1 - success
        )
        slacks = frame.duals(self._slack(multipliers, weights), frame.parts)
        duals = frame.duals(multipliers, frame.states)
        step = attained.dual(frame, duals, weights, slacks, 1 - success)
        return self._with_upper(self._with_lower(proof, success, grams), success, step)

    def _pieces(self, found: Iterate) -> tuple[Array, Array, Array]:
        """The packed parts, the multipliers of the equations, and the weights of the rows."""
        count = self.errors.shape[0]
        return found.unknowns[1 + count :], found.multipliers[count:], found.multipliers[:count]

    def _slack(self, multipliers: Array, weights: Array) -> Array:
        return np.asarray(self.frame.equations.T @ multipliers + self.errors.T @ weights)

    def _upper(self, multipliers: Array, rough: Array) -> tuple[Fraction, Step]:
        exact = rounded(np.maximum(rough, 0)[None], _BITS)
        weights = floats(exact)[0]
        lifted = self.frame.lifted(multipliers, self._slack(multipliers, weights), _SPARE)
        success = 1 + (lifted[0] + _SPARE) / max(weights.sum(), _SPARE)
        step = self.frame.step(lifted, _SPARE)._replace(weights=exact)
        return Fraction(math.ceil(success * _GRID), _GRID), step

    def _lower(self, unknowns: Array, inside: Array) -> tuple[Fraction, dict[str, Matrix]]:
        frame = self.frame
        unknowns = frame.packed(self.projection(frame.grams(unknowns), _BITS))
        least, room = map(frame.least_eigenvalue, (unknowns, inside))
        share = min(max(_SPARE / 100 - least, 0) / max(room - least, _SPARE), 1)
        grams = self.projection(frame.grams((1 - share) * unknowns + share * inside), _BITS)
        success = 1 - (self.errors @ frame.packed(grams)).max() - _SPARE
        return Fraction(math.floor(success * _GRID), _GRID), grams

    def _with_upper(self, proof: Proof, success: Fraction, step: Step) -> Proof:
        if success >= proof.upper:
            return proof
        refutation = evidence.refutation(self.frame.program, [*self.faces.steps, step])
        return proof.improved("upper", success, refutation=refutation)

    def _with_lower(self, proof: Proof, success: Fraction, grams: dict[str, Matrix]) -> Proof:
        if success <= proof.lower:
            return proof
        return proof.improved("lower", success, algorithm=evidence.algorithm(self.frame, grams))


def _simple(proof: Proof) -> Fraction:
    return Fraction(proof.lower + proof.upper, 2).limit_denominator(_SIMPLE_DENOMINATOR)


def _errors(frame: Frame) -> Sparse:
    """Times the packed parts, this is the chance of a wrong output on each row of the table."""
    sparse, program = semidefinite.sparse_module(), frame.program
    columns, numbers = [], 0
    for name, basis in frame.parts.items():
        part = program.parts[name]
        if part.output is None:
            columns.append(sparse.csr_array((len(program.table.right), packed_length(basis.side))))
            continue
        numbers += len(program.table.right) * packed_length(basis.side)
        limits.PROOF_NUMBERS.check(numbers)
        roots = [math.isqrt(factor << 128) / 2**64 for factor in program.wrong(part)]
        values = basis.whitening @ floats(basis.rows * program.readouts[part.rung].values) * roots
        columns.append(sparse.csr_array(squares(values.T)))
    return sparse.hstack(columns, format="csr")
