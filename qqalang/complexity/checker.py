"""Checks a certificate, in integers and fractions. It imports only the standard library.

An algorithm is a positive semidefinite matrix X for each *part*: the amplitudes that do one thing
after t queries. A part touches *states* through integer maps M, with sign +1 where it leaves one
and −1 where it arrives. At each state Σ ±MᵀXM is 0, but for the start, where it is 1. A
*refutation* is a chain of dual solutions, each of which confines the parts to smaller subspaces.
docs/proofs.md gives the format, and why a certificate that passes makes its claim true.

Run it as `python checker.py F.json`. It does not read `formula`, and says nothing about it.
"""

import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from itertools import accumulate, chain, combinations, islice
from math import gcd, prod
from operator import mul
from pathlib import Path
from typing import Any, NamedTuple

MOST_BYTES, MOST_DIGITS, MOST_VARIABLES, MOST_SIDE, MOST_ENTRIES = 2**26, 4000, 2**16, 512, 2**24
_INTEGER = re.compile(f"-?[0-9]{{1,{MOST_DIGITS}}}")

Matrix = list[list[int]]
Entry = Callable[[int, int], int]
Move = tuple[str, int, list[tuple[int, int, Entry]]]
"""A part's name and side, and its maps: each from 0 before the query or 1 after, on some rung."""


class Invalid(ValueError):
    """The certificate does not prove its claim."""


class Form(NamedTuple):
    """A choice of coordinates. Only the ladder has rungs other than 0."""

    side: Callable[[int, int], int]
    """How many coordinates there are after t queries on rung k."""
    moves: Callable[[int], Iterator[Move]]
    values: Callable[[str, int], list[int]]
    """Of the first so many basis functions, at a row of the function's table."""
    factor: Callable[[str, int], int] = lambda point, k: 1


def inputs(n: int, points: list[str], queries: int) -> Form:
    """An amplitude is its value on each promised input. Before any query it is a constant."""

    def ask(t: int, variable: int, i: int, j: int) -> int:
        return (t == 0 or i == j) * (-1 if variable and points[j][variable - 1] == "1" else 1)

    def moves(t: int) -> Iterator[Move]:
        for v in range(n + 1):
            yield _asking(v, len(points) if t else 1, partial(ask, t, v))

    return Form(
        lambda t, k: 0 if k else len(points) if t else 1,
        moves,
        lambda x, side: [int(x == y) for y in points] if queries else [1],
    )


def monomials(n: int, points: list[str], queries: int) -> Form:
    """An amplitude is its coefficients as a polynomial in the signs (−1)^x."""
    every = chain.from_iterable(combinations(range(1, n + 1), d) for d in range(queries + 1))
    sets = list(map(set, islice(every, MOST_SIDE + 1)))

    def side(t: int, k: int) -> int:
        return 0 if k else sum(len(each) <= t for each in sets)

    def ask(variable: int, i: int, j: int) -> int:
        return int(sets[i] ^ sets[j] == {variable} - {0})

    return Form(
        side,
        lambda t: (_asking(v, side(t, 0), partial(ask, v)) for v in range(n + 1)),
        lambda x, side: [(-1) ** sum(x[v - 1] == "1" for v in each) for each in sets],
    )


def ladder(n: int, points: list[str], queries: int) -> Form:
    """An amplitude on rung k is e_k times a polynomial in s = n − 2w, in Newton's basis."""
    s = sorted((n - 2 * int(w) for w in points), key=lambda each: (abs(each), each))

    def side(t: int, k: int) -> int:
        return sum(abs(each) <= n - 2 * k for each in s[: max(t - k + 1, 0)])

    def times_s(i: int, j: int) -> int:
        return s[i] if j == i else int(j == i + 1)

    def pair(k: int, size: int, upper: int) -> Move:
        """(p, q) leaves as (mp, mq), and arrives as (sp + (m² − s²)q, p − sq)."""
        m = n - 2 * k

        def lower_after(i: int, j: int) -> int:
            if (q := i - size) < 0:
                return times_s(i, j)
            return m * m * (q == j) - s[q] * times_s(q, j) - (j > q and times_s(q + 1, j))

        maps: list[tuple[int, int, Entry]] = [
            (0, k, lambda i, j: m * (i == j)),
            (0, k + 1, lambda i, j: m * (i - size == j)),
            (1, k, lower_after),
            (1, k + 1, lambda i, j: int(i == j) if i < size else -times_s(i - size, j)),
        ]
        return f"{k}/pair", size + upper, maps

    def moves(t: int) -> Iterator[Move]:
        for k in range(t + 1):
            yield f"{k}/idle", side(t, k), [(0, k, _same), (1, k, _same)]
            if n > 2 * k:
                yield pair(k, side(t, k), side(t, k + 1))

    return Form(
        side,
        moves,
        lambda w, side: [*accumulate((n - 2 * int(w) - x for x in s[: side - 1]), mul, initial=1)],
        lambda w, k: prod(4 * (int(w) - j) * (n - j - int(w)) for j in range(k)),
    )


def _same(i: int, j: int) -> int:
    return int(i == j)


def _asking(variable: int, side: int, after: Entry) -> Move:
    return f"0/x{variable}" if variable else "0/idle", side, [(0, 0, _same), (1, 0, after)]


class Program:
    """The constraints on an algorithm with so many queries, rebuilt from the function alone.

    `tick` is called throughout, and may raise an exception to stop the work.
    """

    def __init__(self, function: Any, name: Any, queries: int, tick: Callable[[], None]) -> None:
        forms = [ladder] if "weights" in function else [inputs, monomials]
        known = {each.__name__: each for each in forms}
        _require(name in list(known), f"`form` must be {' or '.join(known)}")
        _require(queries <= min(function["variables"], MOST_SIDE), "there are too many queries")
        self.table = function.get("weights") or function["inputs"]
        self.form = form = known[name](function["variables"], list(self.table), queries)
        self.tick, self._entries = tick, 0
        self.states: dict[str, int] = {}
        self.sides: dict[str, int] = {}
        self.maps: dict[str, list[tuple[int, str, Entry]]] = {}
        self.answers: dict[str, tuple[int, int]] = {}
        for t in range(queries + 1):
            self.states |= {f"{t}/{k}": side for k in range(t + 1) if (side := form.side(t, k))}
            _require(form.side(t, 0) <= MOST_SIDE, "the program is too large")
            for move in form.moves(t - 1) if t else ():
                self._add(t - 1, move)
        for output in sorted(set(chain.from_iterable(self.table.values()))):
            for k in range(queries + 1):
                move = f"{k}/output {output}", form.side(queries, k), [(0, k, _same)]
                self._add(queries, move, len(self.table))
                self.answers[f"{queries}/{move[0]}"] = k, output

    def _add(self, t: int, move: Move, points: int = 0) -> None:
        name, side, maps = move
        terms = [(1 - 2 * late, f"{t + late}/{k}", entry) for late, k, entry in maps]
        terms = [term for term in terms if term[1] in self.states]
        self._entries += 100 + side * (points + sum(self.states[term[1]] for term in terms))
        _require(self._entries <= MOST_ENTRIES, "the program is too large")
        if side:
            self.sides[f"{t}/{name}"], self.maps[f"{t}/{name}"] = side, terms

    def check_algorithm(self, parts: Any, success: Fraction) -> None:
        """That on every promised input it is right with at least this probability."""
        balance: dict[tuple[str, int, int], Any] = Counter({("0/0", 0, 0): -1})
        errors: dict[str, Any] = Counter()
        grams = {}
        for name, part in _among(parts, "part", self.sides).items():
            _object(part, f"part {name}", ["basis", "denominator", "gram"])
            _require(isinstance(part["basis"], list), f"the basis of {name} must be a list")
            _require(len(part["basis"]) <= self.sides[name], f"the basis of {name} is too long")
            basis = [_row(row, self.sides[name]) for row in part["basis"]]
            grams[name] = gram = _symmetric(part["gram"], len(basis))
            (scale,) = _row(part["denominator"], 1)
            _require(bool(basis) and scale > 0, f"{name} needs a basis and a denominator above 0")
            for sign, state, entry in self.maps[name]:
                image = self._dots(self._columns(name, state, entry), basis)
                for i, row in enumerate(self._dots(self._dots(image, gram), image)):
                    for j in range(i + 1):
                        balance[state, i, j] += Fraction(sign * row[j], scale)
            for point, factor, values in self._mistakes(name, self.table, basis):
                chance = sum(map(mul, self._dots([values], gram)[0], values))
                errors[point] += Fraction(factor * chance, scale)
        for (state, _, _), excess in balance.items():
            _require(not excess, f"the parts do not add up at state {state}")
        for point, error in errors.items():
            _require(error <= 1 - success, f"the algorithm errs too often on {point}")
        for name, gram in grams.items():
            try:
                self._kernel(name, _shortened(gram), [[]] * len(gram))
            except Invalid:
                self._kernel(name, gram, [[]] * len(gram))

    def check_refutation(self, steps: Any, success: Fraction, or_equal: bool) -> None:
        """That no algorithm is right with a greater probability, `or_equal` to it."""
        _require(isinstance(steps, list) and bool(steps), "`steps` must be a list of steps")
        duals = []
        for step in steps:
            self.tick()
            _object(step, "a step", (), ["weights", "states"])
            given = _among(step.get("weights", {}), "weight", self.table)
            weights = {point: _row(weight, 1)[0] for point, weight in given.items()}
            _require(all(each >= 0 for each in weights.values()), "a weight is negative")
            given = _among(step.get("states", {}), "state", self.states)
            states = {state: _symmetric(rows, self.states[state]) for state, rows in given.items()}
            value = states.get("0/0", [[0]])[0][0] + (1 - success) * sum(weights.values())
            _require(value <= 0, "a step of the refutation has a positive value")
            duals.append((weights, states))
        _require(value < 0 or (any(weights.values()) and not or_equal), "nothing is refuted")
        faces = {
            name: [[_same(i, j) for j in range(side)] for i in range(side)]
            for name, side in self.sides.items()
        }
        for weights, states in duals:
            self.tick()
            for name, face in faces.items():
                if face and (slack := self._slack(name, face, weights, states)):
                    faces[name] = self._kernel(name, slack, face)

    def _slack(self, name: str, face: Matrix, weights: Any, states: Any) -> Matrix:
        """Σ ±MYMᵀ plus the weighted errors, within the face. It is empty if it has no terms."""
        terms = []
        for sign, state, entry in self.maps[name]:
            if state in states:
                image = self._dots(face, self._columns(name, state, entry))
                signed = [[sign * x for x in row] for row in image]
                terms.append(self._dots(self._dots(signed, states[state]), image))
        if wrong := list(self._mistakes(name, weights, face)):
            left = [[weights[x] * factor * each for each in values] for x, factor, values in wrong]
            right = [values for _, _, values in wrong]
            terms.append(self._dots([*zip(*left, strict=True)], [*zip(*right, strict=True)]))
        return [list(map(sum, zip(*rows, strict=True))) for rows in zip(*terms, strict=True)]

    def _mistakes(self, name: str, points: Any, basis: Matrix) -> Iterator[tuple[str, int, Any]]:
        """Each of `points` where this part's output is wrong, e_k² there, and the basis there."""
        if name in self.answers:
            k, output = self.answers[name]
            for x in points:
                self.tick()
                if output not in self.table[x]:
                    (values,) = self._dots([self.form.values(x, self.sides[name])], basis)
                    yield x, self.form.factor(x, k), values

    def _columns(self, name: str, state: str, entry: Entry) -> Matrix:
        return [[entry(i, j) for i in range(self.sides[name])] for j in range(self.states[state])]

    def _dots(self, rows: Any, others: Any) -> Matrix:
        """A Bᵀ."""
        return [self.tick() or [sum(map(mul, row, other)) for other in others] for row in rows]

    def _kernel(self, name: str, matrix: Matrix, basis: Matrix) -> Matrix:
        """The span of `basis` on which a positive semidefinite matrix is 0. Any other is refused.

        This is LDLᵀ by Bareiss's elimination, in which every division is exact.
        """
        rows = [row + vector for row, vector in zip(matrix, basis, strict=True)]
        kernel, previous = [], 1
        while rows:
            (pivot, *top), *rows = rows
            if pivot <= 0:
                is_null = pivot == 0 and not any(top[: len(rows)])
                _require(is_null, f"a matrix of part {name} is not positive semidefinite")
                common = gcd(*top) or 1
                kernel.append([x // common for x in top[len(rows) :]])
                rows = [row[1:] for row in rows]
                continue
            for i, (first, *row) in enumerate(rows):
                self.tick()
                rows[i] = [
                    (pivot * x - first * y) // previous for x, y in zip(row, top, strict=True)
                ]
            previous = pivot
        return kernel


def _shortened(gram: Matrix) -> Matrix:
    """Less than DGD, for a diagonal D, and in shorter numbers: so if this passes, G does.

    Cutting an entry short changes it by less than 1, and so an eigenvalue by less than the side.
    """
    cuts = [max(row[i].bit_length() // 2 - 32, 0) for i, row in enumerate(gram)]
    return [
        [(x >> cuts[i] + cuts[j]) - len(gram) * (i == j) for j, x in enumerate(row)]
        for i, row in enumerate(gram)
    ]


def check(text: str, tick: Callable[[], None] = lambda: None) -> dict[str, Any]:
    """The certificate, if it proves its `claim` about its `function`. Otherwise `Invalid`."""
    whole = _read(text)
    function, claim = whole["function"], whole["claim"]
    _object(claim, "`claim`", ["measure", "lower", "upper"], ["queries"])
    if claim["measure"] == "exact_queries" and "queries" not in claim:
        fewest, queries = _count(claim["lower"], "`lower`"), _count(claim["upper"], "`upper`")
        too_few, lower, upper, is_exact = fewest - 1, Fraction(1), Fraction(1), True
    else:
        _require(claim["measure"] == "best_success", "the claim is of no known kind")
        too_few = queries = _count(claim.get("queries"), "`queries`")
        lower, upper, is_exact = _chance(claim["lower"]), _chance(claim["upper"]), False
    # No evidence is needed for what holds of every function: reading all its bits is exact.
    if "algorithm" in whole or (lower > 0 and queries < function["variables"]):
        given = _object(whole.get("algorithm"), "`algorithm`", ["form", "parts"])
        with _about("its algorithm", queries):
            Program(function, given["form"], queries, tick).check_algorithm(given["parts"], lower)
    if "refutation" in whole or (too_few >= 0 if is_exact else upper < 1):
        _require(too_few >= 0, "there is nothing to refute")
        given = _object(whole.get("refutation"), "`refutation`", ["form", "steps"])
        with _about("its refutation", too_few):
            program = Program(function, given["form"], too_few, tick)
            program.check_refutation(given["steps"], upper, or_equal=is_exact)
    return whole


@contextmanager
def _about(evidence: str, queries: int) -> Iterator[None]:
    """Evidence can be sound and yet be for another claim or table, so a refusal names those."""
    try:
        yield
    except Invalid as reason:
        counted = "1 query" if queries == 1 else f"{queries} queries"
        claim = f"what is claimed of this function with {counted}"
        raise Invalid(f"{evidence} does not prove {claim}: {reason}") from None


def _read(text: str) -> dict[str, Any]:
    _require(len(text) <= MOST_BYTES, "it is too long")
    try:
        whole = json.loads(text, object_pairs_hook=_unique, parse_int=_short)
    except (json.JSONDecodeError, RecursionError) as error:
        raise Invalid(f"it is not JSON that can be read: {error}") from None
    is_ours = isinstance(whole, dict) and whole.get("format") == "qqalang certificate"
    _require(is_ours, "its `format` is not `qqalang certificate`")
    version = _count(whole.get("version"), "`version`")
    _require(version == 1, "only version 1 of the format is known")
    needed = ["format", "version", "claim", "function"]
    _object(whole, "a certificate", needed, ["formula", "algorithm", "refutation"])
    function = _object(whole["function"], "`function`", ["variables"], ["weights", "inputs"])
    n = _count(function["variables"], "`variables`")
    table = function.get("weights", function.get("inputs"))
    _require(n <= MOST_VARIABLES, "there are too many variables")
    _require(len(function) == 2 and isinstance(table, dict) and bool(table), "it needs one table")
    weights = set(map(str, range(n + 1)))
    for x, outputs in table.items():
        is_point = x in weights if "weights" in function else len(x) == n and set(x) <= {"0", "1"}
        _require(is_point, f"the table cannot have a row {x[:40]!a}")
        _require(isinstance(outputs, list) and bool(outputs), f"{x} needs a list of outputs")
        _require(sorted(set(map(_count, outputs))) == outputs, f"the outputs of {x} must ascend")
    return dict(whole)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    _require(len(dict(pairs)) == len(pairs), "an object has the same key twice")
    return dict(pairs)


def _short(digits: str) -> int:
    _require(len(digits) <= 20, "a number outside quotes is too long")
    return int(digits)


def _object(value: Any, what: str, needed: Collection[str], allowed: Collection[str] = ()) -> Any:
    _require(isinstance(value, dict), f"{what} is missing, or is not an object")
    for key in needed:
        _require(key in value, f"{what} has no `{key}`")
    for key in value:
        _require(key in needed or key in allowed, f"{what} has the unknown key {key[:40]!a}")
    return value


def _among(value: Any, kind: str, names: Collection[str]) -> Any:
    """An object whose keys are some of the names that the claim and the table give rise to."""
    _require(isinstance(value, dict), f"`{kind}s` is not an object")
    for key in value:
        _require(key in names, f"there can be no {kind} {key[:40]!a}")
    return value


def _count(value: Any, what: str = "an output") -> int:
    _require(type(value) is int and value >= 0, f"{what} is not an integer ≥ 0")
    return int(value)


def _chance(text: Any) -> Fraction:
    _require(isinstance(text, str), 'a probability must be text, such as "9/10"')
    top, bottom = _row(
        (text if "/" in text else f"{text}/1").replace(" ", "?").replace("/", " "), 2
    )
    _require(0 <= top <= bottom != 0, "a probability must be from 0 to 1")
    return Fraction(top, bottom)


def _row(text: Any, length: int) -> list[int]:
    _require(isinstance(text, str) and text.count(" ") == length - 1, "a row has the wrong length")
    words = text.split(" ")
    _require(all(map(_INTEGER.fullmatch, words)), f"expected integers of 1 to {MOST_DIGITS} digits")
    return list(map(int, words))


def _symmetric(rows: Any, side: int) -> Matrix:
    """From its lower triangle."""
    _require(isinstance(rows, list) and len(rows) == side, "a matrix has the wrong size")
    lower = [_row(row, i + 1) for i, row in enumerate(rows)]
    return [[lower[max(i, j)][min(i, j)] for j in range(side)] for i in range(side)]


if __name__ == "__main__":
    try:
        print("Proved:", check(Path(sys.argv[1]).read_text(encoding="utf-8"))["claim"])
    except Invalid as refusal:
        sys.exit(f"Refused: {refusal}")
