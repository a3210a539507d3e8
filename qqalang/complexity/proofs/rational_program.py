"""The semidefinite program of Barnum, Saks and Szegedy, over the rationals.

A *state* is the Gram matrix of the amplitudes after t queries, on one rung. A *part* is that of the
amplitudes that then do one thing: ask a question, wait, or give an output. A map M takes a part's
row vectors to a state's, and a state is Σ MᵀXM over the parts that leave it, and also over those
that arrive. The names and coordinates are those of docs/proofs.md. The checker builds them anew.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qqalang.complexity.proofs.rationals import Matrix, diagonal, identity, matrix
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.numbers.scalars import Array
from qqalang.support import limits

START = "0/0"
LEAVES, ARRIVES = 1, -1


class Term(NamedTuple):
    part: str
    sign: int
    map: Matrix


class Part(NamedTuple):
    stage: int
    metric: Matrix
    """An inner product that the query keeps: the mean over inputs or weights."""
    output: int | None = None
    rung: int = 0


class State(NamedTuple):
    stage: int
    metric: Matrix
    terms: list[Term]


class Readout(NamedTuple):
    """An amplitude v at the end has probability `factors[x] * (v @ values[:, x])²` on row x."""

    values: Matrix
    factors: list[int]


@dataclass
class Program:
    table: Table
    queries: int
    form: str
    states: dict[str, State] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    readouts: dict[int, Readout] = field(default_factory=dict)
    entries: int = 0
    """About how many numbers it holds, for the limit on its size."""

    def wrong(self, part: Part) -> list[int]:
        """On each row of the table, the factor if the part gives a wrong output there, or 0."""
        rows = zip(self.readouts[part.rung].factors, self.table.right.values(), strict=True)
        return [factor * (part.output not in right) for factor, right in rows]

    def add_state(self, stage: int, rung: int, metric: Matrix) -> None:
        self.states[f"{stage}/{rung}"] = State(stage, metric, [])

    def add_part(self, role: str, part: Part, maps: list[tuple[int, int, Matrix]]) -> None:
        """Each map has a sign and a rung."""
        name = f"{part.stage}/{part.rung}/{role}"
        self.parts[name] = part
        for sign, rung, each in maps:
            self.entries += 100 + each.nrows() * each.ncols()
            limits.PROOF_ENTRIES.check(self.entries)
            if state := self.states.get(f"{part.stage + (sign == ARRIVES)}/{rung}"):
                state.terms.append(Term(name, sign, each))


def program_for(table: Table, queries: int) -> Program:
    """On the ladder if that applies, and otherwise in the form with the smaller matrices."""
    form = "ladder"
    if not table.by_weight:
        monomials = sum(math.comb(table.variables, d) for d in range(queries + 1))
        limits.PROOF_SIDE.check(min(monomials, len(table.right)))
        form = "monomials" if monomials <= len(table.right) else "inputs"
    program = Program(table, queries, form)
    {"ladder": _ladder, "monomials": _monomials, "inputs": _inputs}[form](program)
    for rung in program.readouts:
        metric = program.states[f"{queries}/{rung}"].metric
        same = [(LEAVES, rung, identity(metric.nrows()))]
        for output in table.outputs:
            program.entries += metric.nrows() * len(table.right)
            program.add_part(f"output {output}", Part(queries, metric, output, rung), same)
    return program


def _ask(program: Program, stage: int, maps: Iterator[Matrix]) -> None:
    metric = program.states[f"{stage}/0"].metric
    same = identity(metric.nrows())
    for variable, after in enumerate(maps):
        role = f"x{variable}" if variable else "idle"
        program.add_part(role, Part(stage, metric), [(LEAVES, 0, same), (ARRIVES, 0, after)])


def _inputs(program: Program) -> None:
    signs, count = program.table.signs.tolist(), len(program.table.right)
    program.add_state(0, 0, identity(1))
    for t in range(program.queries):
        program.add_state(t + 1, 0, identity(count) / count)
        _ask(program, t, (diagonal(row) if t else matrix([row]) for row in signs))
    values = identity(count) if program.queries else matrix([[1] * count])
    program.readouts[0] = Readout(values, [1] * count)


def _monomials(program: Program) -> None:
    n, signs = program.table.variables, program.table.signs
    places: dict[frozenset[int], int] = {frozenset(): 0}
    program.add_state(0, 0, identity(1))
    for t in range(program.queries):
        before = list(places)
        for chosen in combinations(range(1, n + 1), t + 1):
            places[frozenset(chosen)] = len(places)
        program.add_state(t + 1, 0, identity(len(places)))
        units = np.eye(len(places), dtype=int)
        moved = ([places[each ^ ({v} - {0})] for each in before] for v in range(n + 1))
        _ask(program, t, (matrix(units[rows]) for rows in moved))
    limits.PROOF_ENTRIES.check(len(places) * signs.shape[1])
    values = np.array([signs[list(each)].prod(axis=0) for each in places])
    program.readouts[0] = Readout(matrix(values), [1] * signs.shape[1])


def _ladder(program: Program) -> None:
    """Newton's basis is b_j = (s − s_0)…(s − s_{j−1}), with the values of s = n − 2w taken from the
    centre out. Those on any rung then come first, so a polynomial is reduced by cutting it short.
    """
    n, queries = program.table.variables, program.queries
    s = np.array([n - 2 * int(w) for w in program.table.right], dtype=object)
    limits.PROOF_SIDE.check(queries)
    limits.PROOF_ENTRIES.check(sum(min(j, len(s)) ** 2 * (queries - j) for j in range(queries)))
    nodes = sorted(s, key=lambda each: (abs(each), each))[: queries + 1]
    values = np.cumprod([s**0, *(s - each for each in nodes[:-1])], axis=0)
    times_s = np.diag(np.array(nodes, dtype=object)) + np.eye(len(nodes), k=1, dtype=int)
    factors, metrics = s**0, []
    for k in range(queries + 1):
        if not (side := min(np.count_nonzero(factors), queries - k + 1)):
            break
        program.readouts[k] = Readout(matrix(values[:side]), factors.tolist())
        metrics.append(values[:side] * factors @ values[:side].T)
        factors = factors * ((n - 2 * k) ** 2 - s**2)

    def metric(t: int, k: int) -> Array:
        return metrics[k][: t - k + 1, : t - k + 1] if k < len(metrics) else np.zeros((0, 0), int)

    for t in range(queries + 1):
        for k in range(min(t + 1, len(metrics))):
            program.add_state(t, k, matrix(metric(t, k)) / len(s))
    one, squared = np.eye(len(nodes), dtype=int).astype(object), times_s @ times_s
    places = [(t, k) for t in range(queries) for k in range(min(t + 1, len(metrics)))]
    for t, k in places:
        p, q, next_p, next_q = (len(metric(t + i, k + j)) for i in (0, 1) for j in (0, 1))
        lower = program.states[f"{t}/{k}"].metric
        idle = [(LEAVES, k, identity(p)), (ARRIVES, k, matrix(one[:p, :next_p]))]
        program.add_part("idle", Part(t, lower, rung=k), idle)
        if (m := n - 2 * k) > 0:
            leaving = m * np.eye(p + q, dtype=int)
            maps = [
                (LEAVES, k, leaving[:, :p]),
                (LEAVES, k + 1, leaving[:, p:]),
                (ARRIVES, k, np.vstack([times_s[:p], (m * m * one - squared)[:q]])[:, :next_p]),
                (ARRIVES, k + 1, np.vstack([one[:p], -times_s[:q]])[:, :next_q]),
            ]
            both = np.zeros((p + q, p + q), dtype=object)
            both[:p, :p], both[p:, p:] = metric(t, k), metric(t, k + 1)
            part = Part(t, matrix(both) * m * m / len(s), rung=k)
            program.add_part("pair", part, [(sign, r, matrix(each)) for sign, r, each in maps])
