"""Whether a claim about query complexity is true, by the literature or by a plain program."""

from fractions import Fraction
from functools import cache

import clarabel
import numpy as np
from scipy import sparse

from tests.support import all_inputs

# The fewest queries of an exact algorithm, and the best success with fewer. Parity and OR are from
# Beals, Buhrman, Cleve, Mosca and de Wolf, thresholds and EXACT from Ambainis, Iraids and Smotrovs,
# and the other functions of 3 bits from Montanaro, Jozsa and Mitchison. With one query, OR of n
# bits has success 1/2 + n/(n² + 1).
KNOWN = {
    "x1 xor x2": (1, {0: Fraction(1, 2)}),
    "x1 and x2": (2, {0: Fraction(1, 2), 1: Fraction(9, 10)}),
    "x1 and not x2": (2, {1: Fraction(9, 10)}),
    "x1 or x2 or not x3": (3, {1: Fraction(4, 5)}),
    "if x1 then x2 else x3": (2, {}),
    "x1 + x2 + x3 >= 2": (2, {}),
    "sum(x[1..4]) % 2": (2, {1: Fraction(1, 2)}),
    "sum(x[1..4]) == 2": (2, {}),
    "sum(x[1..4]) == 2 given sum(x[1..4]) % 2 == 0": (1, {}),
    "sum(x[1..5]) >= 3": (3, {}),
    "any(x[1..5])": (5, {1: Fraction(9, 13)}),
    "sum(x[1..6]) in [2, 4]": (3, {}),
}
_MOST_INPUTS = 16
# The program has no interior, which costs the solver digits.
SOLVER_ERROR = 1e-3


def is_true(function, proof, known):
    """Of a certificate's table, which may have an entry in `KNOWN`. None if it cannot be told."""
    fewest, successes = known or (None, {})
    if known and proof.queries is None:
        return proof.lower <= fewest <= proof.upper
    if known and (success := 1 if proof.queries >= fewest else successes.get(proof.queries)):
        return proof.lower <= success <= proof.upper
    if function["variables"] > 6 or len(rows := _rows(function)) > _MOST_INPUTS:
        return None
    if proof.queries is not None:
        success = best_success(rows, proof.queries)
        return proof.lower - SOLVER_ERROR <= success <= proof.upper + SOLVER_ERROR
    is_enough = best_success(rows, proof.upper) > 1 - SOLVER_ERROR
    return is_enough and not (proof.lower and best_success(rows, proof.lower - 1) > 1 - 1e-6)


def _rows(function):
    if "inputs" in function:
        return tuple((x, tuple(right)) for x, right in function["inputs"].items())
    weights = {x: str(x.count("1")) for x in all_inputs(function["variables"])}
    table = function["weights"]
    return tuple((x, tuple(table[w])) for x, w in weights.items() if w in table)


@cache
def best_success(rows, queries):
    """The program of Barnum, Saks and Szegedy, with no reduction.

    The unknowns are the success, and the lower triangle of a Gram matrix for each question at each
    stage, and for each output.
    """
    signs = np.array([[(-1) ** int(bit) for bit in f"0{x}"] for x, _ in rows]).T
    if queries >= len(signs) - 1:
        return 1
    outputs = sorted({z for _, right in rows for z in right})
    i, j = np.tril_indices(len(rows))
    asked = sparse.hstack([sparse.diags(1.0 * each[i] * each[j]) for each in signs])
    widths = [len(signs)] * queries + [len(outputs)]
    # At each stage the matrices add up to what the stage before leaves, or at first to all ones.
    stages = [[None] * len(widths) for _ in widths]
    for t, width in enumerate(widths):
        stages[t][t] = sparse.hstack([sparse.identity(len(i))] * width)
        if t:
            stages[t][t - 1] = -asked
    balance = sparse.bmat(stages)
    size = balance.shape[1]
    chances = np.zeros((len(rows), size))
    for x, (_, right) in enumerate(rows):
        for z in right:
            chances[x, size - len(i) * (len(outputs) - outputs.index(z)) + x * (x + 3) // 2] = 1
    matrix = sparse.bmat(
        [[balance, None], [-chances, np.ones((len(rows), 1))], [-sparse.identity(size), None]],
        "csc",
    )
    sides = np.zeros(matrix.shape[0])
    sides[: len(i)] = np.where(i == j, 1, np.sqrt(2))
    cones = [clarabel.ZeroConeT(balance.shape[0]), clarabel.NonnegativeConeT(len(rows))]
    cones += [clarabel.PSDTriangleConeT(len(rows))] * sum(widths)
    options = clarabel.DefaultSettings()
    options.verbose = False
    cost, no_squares = -np.eye(1, size + 1, size)[0], sparse.csc_matrix((size + 1, size + 1))
    return clarabel.DefaultSolver(no_squares, cost, matrix, sides, cones, options).solve().x[-1]
