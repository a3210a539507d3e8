"""The greatest least eigenvalue, or *margin*, of parts that meet the equations, in floats.

Above 0 there is an algorithm, and room to round it. Below 0 the dual shows that there is none.
"""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from qqalang.complexity import semidefinite
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.semidefinite.libraries import scs_iterates
from qqalang.complexity.semidefinite.linear_algebra import independent_rows
from qqalang.numbers.scalars import Array
from qqalang.support import limits

_ACCURACY = 1e-10
_ROUGH_ROUNDS = 4
DEPENDENT = 1e-12
"""An equation follows from others if its squared distance from their span is less."""


class Guess(NamedTuple):
    unknowns: Array
    """They meet the equations to the precision of floats, if any do."""
    multipliers: Array


def guesses(frame: Frame, ends: float) -> Iterator[Guess]:
    """Ever better ones. The unknowns are Z + λI, with Z in the cone and λ to be maximised."""
    sparse = semidefinite.sparse_module()
    linalg = semidefinite.library("scipy.linalg")
    equations = frame.equations
    limits.PROOF_EQUATIONS.check(count := equations.shape[0])
    kept, factor = independent_rows(equations, DEPENDENT)
    chosen, targets = equations[kept], np.eye(1, count)[0]

    def projected(unknowns: Array) -> Array:
        for _ in range(2):
            excess = chosen @ unknowns - targets[kept]
            unknowns = unknowns - chosen.T @ linalg.cho_solve((factor, False), excess)
        return unknowns

    nearest = projected(np.zeros(equations.shape[1]))
    if np.linalg.norm(excess := equations @ nearest - targets) > DEPENDENT**0.5:
        # The equations contradict one another. Some combination of them reads 0 = −1.
        excess[kept] -= linalg.cho_solve((factor, False), chosen @ (equations.T @ excess))
        yield Guess(nearest, excess / np.linalg.norm(excess))
        return
    margin = sparse.csc_array((chosen @ frame.identities)[:, None])
    problem = semidefinite.Problem(
        scalars=1,
        sides=[each.side for each in frame.parts.values()],
        constraints=sparse.hstack([margin, chosen], format="csc"),
        targets=targets[kept],
        objective=np.eye(1, 1 + equations.shape[1])[0],
        free=1,
    )
    # The margin is usually wide, and then a rough solution does as well as any.
    rough = islice(scs_iterates(problem, _ACCURACY, ends), _ROUGH_ROUNDS)
    for found in chain(rough, semidefinite.iterates(problem, _ACCURACY, ends)):
        multipliers = np.zeros(count)
        multipliers[kept] = found.multipliers
        yield Guess(
            projected(found.unknowns[1:] + found.unknowns[0] * frame.identities), multipliers
        )
