"""An algorithm as its amplitudes, each √(a rational) times an integer function of the input.

A Gram matrix LDLᵀ gives one for each pivot. On rung k of the ladder, a polynomial p in the sum s of
the signs gives hp for each h in an orthogonal basis of the harmonic polynomials of degree k. A pair
(p, q) gives h·(p + (mσ − s)q) for each variable, with sign σ, and each h in the other variables.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from qqalang.complexity.proofs import Gram, Proof
from qqalang.numbers.scalars import Array
from qqalang.support import limits


class Amplitude(NamedTuple):
    role: int
    """The variable that it asks next, or 0 for none. After the last query, its output."""
    weight: Fraction
    values: Array
    """On each promised input. The amplitude is these integers times √weight."""
    bundle: "Bundle | None" = None


@dataclass(frozen=True, eq=False)
class Bundle:
    """The copies of one pair of the ladder. They have the Gram matrix of these amplitudes, which
    lie each on one rung. Going by way of those keeps every matrix small.
    """

    before: list[Amplitude]
    after: list[Amplitude]
    """These two are before and after its query."""


Stages: TypeAlias = list[list[Amplitude]]
"""The amplitudes before each query, and then those that are measured."""


def stages_of(proof: Proof, signs: Array, variables: Sequence[int]) -> Stages:
    """The algorithm of a proof. If it is on the ladder, it is symmetric in these `variables`."""
    form, ladder = proof.certificate["algorithm"]["form"], _Ladder(signs, variables)
    stages: Stages = [[] for _ in range(int(proof.upper) + 1)]
    for name, gram in proof.grams.items():
        stage, rung, action = name.split("/")  # The action is `idle`, `pair`, `x3` or `output 3`.
        t, k, role = int(stage), int(rung), int("".join(filter(str.isdigit, action)) or 0)
        for weight, row in _factors(gram):
            if action == "pair":
                stages[t] += ladder.pair(k, weight, *ladder.polynomials(t, k, row))
            elif form == "ladder":
                stages[t] += ladder.single(k, weight, ladder.polynomials(t, k, row)[0], role)
            else:
                values = row if form == "inputs" and t else row @ _monomials(signs, t)
                stages[t] += _amplitudes([(role, weight, values)])
            limits.CLOSED_VALUES.check(len(stages[t]) * signs.shape[1])
    return stages


def _amplitudes(given: Iterable[tuple[int, Fraction, Array]]) -> list[Amplitude]:
    """In lowest terms, and without those that are 0."""
    return [
        Amplitude(role, weight * common**2, values // common)
        for role, weight, values in given
        if (common := math.gcd(*values))
    ]


def _factors(gram: Gram) -> Iterator[tuple[Fraction, Array]]:
    """Weights and integer rows, whose weighted squares add up to the part, by LDLᵀ."""
    rest, basis = np.array(gram.matrix, dtype=object), np.array(gram.basis, dtype=object)
    for k in range(len(rest)):
        if pivot := rest[k, k]:
            row = rest[k] / pivot
            rest = rest - np.outer(rest[k], row)
            scale = math.lcm(*(each.denominator for each in row))
            yield pivot / scale**2, np.array([int(x * scale) for x in row], dtype=object) @ basis


def _monomials(signs: Array, degree: int) -> Array:
    """Their values on the inputs, in the order that a certificate has them."""
    chosen = (c for d in range(degree + 1) for c in combinations(range(1, len(signs)), d))
    return np.array([signs[[0, *each]].prod(axis=0) for each in chosen])


class _Ladder:
    """Writes out the ladder of docs/proofs.md, whose letters these are. A polynomial in s is held
    as its values on the inputs.
    """

    def __init__(self, signs: Array, variables: Sequence[int]) -> None:
        self._signs, self._variables, self._n = signs, variables, len(variables)
        self._s = sum((signs[k] for k in variables), 0 * signs[0])
        self._nodes = sorted(set(self._s), key=lambda each: (abs(each), each))

    def polynomials(self, t: int, k: int, row: Array) -> list[Array]:
        """p and q, from the coordinates of a part."""
        newton = np.cumprod([self._signs[0], *(self._s - s for s in self._nodes[:t])], axis=0)
        side = min(t - k + 1, sum(abs(s) <= self._n - 2 * k for s in self._nodes))
        return [each @ newton[: len(each)] for each in (row[:side], row[side:])]

    def single(self, k: int, weight: Fraction, p: Array, role: int = 0) -> list[Amplitude]:
        """The copies of p on rung k, which wait or give an output."""
        return _amplitudes((role, weight * w, h * p) for _, w, h in self._copies(k, [0]))

    def pair(self, k: int, weight: Fraction, p: Array, q: Array) -> list[Amplitude]:
        """The copies of p on rung k and q on the next, which ask each variable."""
        m, s = self._n - 2 * k, self._s
        before, after = (
            self.single(k, weight, lower) + self.single(k + 1, weight, upper)
            for lower, upper in [(m * p, m * q), (s * p + (m * m - s * s) * q, p - s * q)]
        )
        asking = _amplitudes(
            (i, weight * w, m * h * (p + (m * self._signs[i] - s) * q))
            for i, w, h in self._copies(k, self._variables)
        )
        bundle = Bundle(before, after)
        return [each._replace(bundle=bundle) for each in asking]

    def _copies(self, k: int, asked: Sequence[int]) -> list[tuple[int, Fraction, Array]]:
        """For each question, the harmonics in the other variables, weighted to add up to e_k²."""
        if abs(s := self._nodes[0]) > self._n - 2 * k:
            return []
        count = math.comb(self._n - any(asked), k) // (k + 1)  # There are at least so many.
        limits.CLOSED_VALUES.check(len(asked) * count * len(self._s))
        copies = [
            (i, Fraction(1, norm), h)
            for i in asked
            for norm, h in _harmonics(self._signs, [v for v in self._variables if v != i], k)
        ]
        # Their squares add up to a multiple of e_k², so one input tells which.
        x = self._s.tolist().index(s)
        wanted = math.prod((self._n - 2 * j) ** 2 - s * s for j in range(k))
        scale = Fraction(wanted) / sum(w * h[x] ** 2 for _, w, h in copies)
        return [(i, scale * w, h) for i, w, h in copies]


def _harmonics(signs: Array, variables: Sequence[int], degree: int) -> list[tuple[int, Array]]:
    """Gelfand and Tsetlin's basis, a variable at a time, each with its mean square on the cube."""
    bases: list[list[tuple[int, Array]]] = [[(1, signs[0])], *([] for _ in range(degree))]
    s = 0 * signs[0]
    for n, variable in enumerate(variables, 1):
        s = s + signs[variable]
        for k in reversed(range(min(degree, n // 2))):
            m = n - 2 * k
            bases[k + 1] += [(w * m * (m - 1), h * (m * signs[variable] - s)) for w, h in bases[k]]
    return bases[degree]
