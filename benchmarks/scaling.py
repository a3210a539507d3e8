"""Times `qqa check` on large programs, each beside one a tenth of its size."""

import numpy as np

from benchmarks.timing import machine, qqa_on, row, table
from tests.support import random_unitary


def lines(count: int) -> str:
    return "let a0 = 0\n" + "".join(f"let a{k + 1} = (a{k} + {k}) % 7\n" for k in range(count - 1))


def flat_sum(terms: int) -> str:
    return f"assert {' + '.join(f'x{k % 10 + 1}' for k in range(terms))} <= {terms}"


def literal(side: int) -> str:
    matrix = random_unitary(np.random.default_rng(0), side, real=True)
    return f"unitary {matrix.tolist()}\nmeasure repeat(0, {side})"


if __name__ == "__main__":
    print(machine())
    empty = qqa_on("", "check")
    table("Beyond an empty program", "Program", "A tenth", "Whole", "Time")
    for label, tenth, whole in (
        ("10,000 lines", lines(1000), lines(10_000)),
        ("A sum of 20,000 variables", flat_sum(2000), flat_sum(20_000)),
        ("A 256×256 literal matrix", literal(81), literal(256)),
    ):
        costs = [np.subtract(qqa_on(text, "check")[:2], empty[:2]) for text in (tenth, whole)]
        cells = [f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in costs]
        row(label, *cells, f"{costs[1][0] / costs[0][0]:.0f}×")
