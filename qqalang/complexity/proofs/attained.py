"""Tries to prove that the best success is exactly a simple fraction.

At the optimum, matrices are singular, so rounding alone spoils them. Their kernels are guessed to
be rational, which makes them linear conditions. Those are solved exactly, with the free unknowns
rounded. The guess may be wrong, and then the checker refuses the result.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from qqalang.complexity.proofs import rationals
from qqalang.complexity.proofs.faces import Step
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.proofs.rational_program import START
from qqalang.complexity.proofs.rationals import Matrix, diagonal, matrix, rational, rounded
from qqalang.complexity.semidefinite.linear_algebra import echelon
from qqalang.numbers.scalars import Array

_NOTHING = 1e-5
_BITS = 20

Matrices = dict[str, Matrix]


def algorithm(frame: Frame, rough: dict[str, Array], errors: Array, error: Fraction) -> Matrices:
    """Parts near the `rough` ones, whose `errors` reach `error` on some rows of the table."""
    kernels = {name: kernel(gram) for name, gram in rough.items()}
    worst, answers = np.flatnonzero(errors > error - _NOTHING).tolist(), _answers(frame)

    def conditions(grams: Matrices) -> Iterable[Any]:
        for state in frame.states:
            yield from frame.excess(state, grams).entries()
        for name, gram in grams.items():
            yield from (kernels[name] * gram).entries()
        chances = [(v.transpose() * grams[name] * v, wrong) for name, v, wrong in answers]
        for x in worst:
            yield sum((each[x, x] * wrong[x] for each, wrong in chances), -rational(error))

    return _solution(conditions, rough)


def dual(
    frame: Frame, rough: dict[str, Array], weights: Array, slacks: dict[str, Array], error: Fraction
) -> Step:
    """A dual solution near the `rough` one, with value 0 at this `error`."""
    kernels, answers = {name: kernel(each) for name, each in slacks.items()}, _answers(frame)
    heavy = {f"row {x}": np.array([[each]]) for x, each in enumerate(weights) if each > _NOTHING}

    def weights_in(found: Matrices) -> list[Any]:
        return [found[k][0, 0] if (k := f"row {x}") in found else 0 for x in range(len(weights))]

    def conditions(found: Matrices) -> Iterable[Any]:
        exact = weights_in(found)
        yield from (sum(exact) - 1, found[START][0, 0] + rational(error))
        slack = {name: rationals.zeros(*each.shape) for name, each in slacks.items()}
        for state, terms in frame.terms.items():
            for part, sign, each in terms:
                slack[part] += each * found[state] * each.transpose() * sign
        for name, v, wrong in answers:
            weighted = diagonal([a * b for a, b in zip(exact, wrong, strict=True)])
            slack[name] += v * weighted * v.transpose()
        for name, each in slack.items():
            yield from (kernels[name] * each).entries()

    found = _solution(conditions, rough | heavy)
    states = {k: each.dual * found[k] * each.dual.transpose() for k, each in frame.states.items()}
    return Step(states, matrix([weights_in(found)]))


def kernel(rough: Array, within: float = 2 * _NOTHING) -> Matrix:
    """In echelon form, with each entry the simplest fraction `within` that distance."""
    values, vectors = np.linalg.eigh(rough)
    rows = vectors[:, values < _NOTHING].T
    rows = echelon(rows) if len(rows) else rows
    return matrix([[rational(_simplest(x, within)) for x in row] for row in rows], len(rough))


def _simplest(number: float, within: float) -> Fraction:
    nearest = (Fraction(number).limit_denominator(2**bits) for bits in range(_BITS))
    return next(each for each in nearest if abs(each - number) < within)


def _answers(frame: Frame) -> list[tuple[str, Matrix, list[int]]]:
    """Each part that answers, its basis on each row of the table, and where it is wrong."""
    program = frame.program
    return [
        (name, basis.rows * program.readouts[part.rung].values, program.wrong(part))
        for name, basis in frame.parts.items()
        if (part := program.parts[name]).output is not None
    ]


def _solution(conditions: Callable[[Matrices], Iterable[Any]], rough: dict[str, Array]) -> Matrices:
    """Symmetric matrices near the `rough` ones, at which these affine functions are 0, if any."""
    places = [(k, i, j) for k, each in rough.items() for i, j in np.ndindex(each.shape) if i <= j]

    def matrices(entries: Iterable[Any]) -> Matrices:
        found = {name: rationals.zeros(*each.shape) for name, each in rough.items()}
        for (name, i, j), entry in zip(places, entries, strict=True):
            found[name][i, j] = found[name][j, i] = entry
        return found

    entries = rounded(np.array([[rough[name][i, j] for name, i, j in places]]), _BITS).entries()
    # Their coefficients are what they gain as each entry in turn gains 1.
    moved = [[x + (i == k) for i, x in enumerate(entries)] for k in range(len(entries))]
    *gains, excess = np.array([[*conditions(matrices(each))] for each in [*moved, entries]], object)
    reduced = matrix(np.transpose([*(gains - excess), excess])).rref()[0]
    for row, pivot in enumerate(rationals.pivots(reduced)):
        if pivot < len(entries):
            entries[pivot] -= reduced[row, len(entries)]
    return matrices(entries)
