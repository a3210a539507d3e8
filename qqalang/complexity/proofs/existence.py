"""Proves that an exact algorithm with so many queries exists, or that none does."""

from collections.abc import Iterator

from numpy.linalg import LinAlgError

from qqalang.complexity.proofs import attained, evidence
from qqalang.complexity.proofs.faces import Faces, Step
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.proofs.margin import guesses
from qqalang.complexity.proofs.projection import Projection
from qqalang.complexity.proofs.proof import Proof
from qqalang.complexity.proofs.rational_program import program_for
from qqalang.complexity.proofs.rationals import Matrix, is_definite
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.numbers.scalars import Array

FLOAT_FAILURES = LinAlgError, OverflowError, ZeroDivisionError
"""What the search for a proof raises where floats overflow or misjudge a rank."""

# A margin nearer to 0 than this is lost in the solver's noise.
_LEAST_MARGIN = 1e-9
# At a margin of 0, a solver finds eigenvectors only to about the root of its accuracy.
_KERNEL_ERROR = 2e-3


def exact_faces(table: Table, queries: int) -> Faces:
    """Those that the parts of any exact algorithm lie in."""
    faces = Faces(program_for(table, queries))
    faces.forbid_errors()
    faces.shrink()
    return faces


def settled(proof: Proof, faces: Faces, ends: float, refute: bool = True) -> Proof:
    """`proof`, with what can be added about an algorithm in these faces.

    If the margin is 0, the faces are too large. They are then cut to the ranges of the solver's
    parts. That is only a guess, so after it a failure refutes nothing.
    """
    queries = faces.program.queries

    def refuted(*last: Step) -> Proof:
        steps = evidence.refutation(faces.program, [*faces.steps, *last])
        return proof.improved("lower", queries + 1, refutation=steps) if refute else proof

    if not faces.has_start:
        return refuted()
    frame, unknowns = Frame(faces), None
    for unknowns, multipliers in guesses(frame, ends):
        for grams in _definite(frame, unknowns):
            found = proof.improved("upper", queries, algorithm=evidence.algorithm(frame, grams))
            if found is not proof:
                return found
        slack = frame.equations.T @ multipliers
        if (value := frame.lifted(multipliers, slack, 0)[0]) < -_LEAST_MARGIN:
            spare = -value / 2 / (queries + 1)
            return refuted(frame.step(frame.lifted(multipliers, slack, spare), spare))
    rough = {} if unknowns is None else frame.grams(unknowns)
    kernels = {name: attained.kernel(gram, _KERNEL_ERROR) for name, gram in rough.items()}
    if not sum(faces.confine(k, kernels[k] * frame.parts[k].dual.transpose()) for k in kernels):
        return proof
    faces.shrink()
    return settled(proof, faces, ends, refute=False)


def _definite(frame: Frame, unknowns: Array) -> Iterator[dict[str, Matrix]]:
    """Exact parts near these, from the most coarsely rounded on."""
    if (margin := frame.least_eigenvalue(unknowns)) > _LEAST_MARGIN:
        projection, rough = Projection(frame), frame.grams(unknowns)
        # A small program gets the smallest numbers that it can, and a large one few attempts.
        for finer in (*range(-1, 6), 8, 16, 32) if len(unknowns) < 1000 else (10, 32):
            grams = projection(rough, int(1 / margin).bit_length() + finer)
            if all(map(is_definite, grams.values())):
                yield grams
