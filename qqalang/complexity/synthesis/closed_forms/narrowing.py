"""Lowers the ranks of an exact algorithm's Gram matrices, and keeps them rational.

A proof lies deep inside its faces, so it has every amplitude that any algorithm could use. Here the
faces are cut, greedily: by whole parts, then to where a coordinate is 0, and then to where two are
equal or opposite. A cut stays if there is still a proof. With little freedom left, the equations
themselves fix the numbers.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, combinations

import numpy as np

from qqalang.complexity.proofs import Proof
from qqalang.complexity.proofs.existence import FLOAT_FAILURES, exact_faces, settled
from qqalang.complexity.proofs.faces import Faces
from qqalang.complexity.proofs.rationals import Matrix, matrix
from qqalang.complexity.proofs.stated_goal import Table

# Unknowns in all the programs that are solved, each with some more for setting it up. It is a
# count, so that results are the same each time.
_EFFORT, _OVERHEAD = 20_000, 100


def narrowed(table: Table, queries: int, ends: float, backwards: bool) -> Iterator[Proof]:
    """Proofs with ever smaller faces."""
    nothing, faces, effort = Proof.of_nothing(table, None), exact_faces(table, queries), _EFFORT

    def proof_in(faces: Faces) -> Proof | None:
        with suppress(*FLOAT_FAILURES):
            if (found := settled(nothing, faces, ends, refute=False)) is not nothing:
                return found
        return None

    if not (proof := proof_in(faces)):
        return
    yield proof
    tried = set()
    for part, normals in _cuts(faces, backwards):
        if effort < 0 or time.monotonic() > ends:
            return
        trial = faces.copy()
        if not trial.confine(part, normals) or (cut := (part, str(trial.of[part]))) in tried:
            continue
        tried.add(cut)
        effort -= len(faces.of)
        trial.shrink()
        if trial.has_start:
            effort -= _OVERHEAD + sum(each.nrows() ** 2 for each in trial.of.values()) // 2
            if proof := proof_in(trial):
                faces.of = trial.of
                yield proof


def _cuts(faces: Faces, backwards: bool) -> Iterator[tuple[str, Matrix]]:
    """Parts, each with vectors that its face might be made orthogonal to.

    Neither order of the stages is always better. What an early one loses is lost to the later ones
    too, but those have more to lose.
    """
    parts = list(faces.of)[:: -1 if backwards else 1]
    units = {name: np.eye(faces.of[name].ncols(), dtype=int)[::-1] for name in parts}
    for name in parts:
        yield name, matrix(units[name])
    singles = ((name, unit) for name in parts for unit in units[name])
    doubles = (
        (name, a + sign * b)
        for name in parts
        for a, b in combinations(units[name], 2)
        for sign in (1, -1)
    )
    for name, normal in chain(singles, doubles):
        if faces.of[name].nrows() > 1:
            yield name, matrix(normal[None])
