"""Times synthesis: `python -m benchmarks.synthesis [PYTHON]`.

PYTHON is an interpreter that has release 0.1.0 with the extra `solve`, to run beside this one.
"""

import json
import sys
import time

import numpy as np

import qqalang
from benchmarks.timing import machine, process, row, table
from qqalang import synthesize
from qqalang.functions.inputs import counting

EQUAL = "EQUALITY3(x[k], x[k + 1], x[k + 2])"
ORDERED = "sum(x[1..{0} - 1]) given all(x[i] <= x[i + 1] for i in 1..{0} - 2)".format
SEVEN_OF_12 = "sum(x[1..12]) >= 7"
F10 = "(not PAIR_EQUALITY4) + (x5 xor x6) + EQUALITY3(x7, x8, x9) + (not x10) >= 3"
COMMANDS = {
    "At least 7 of 12": (SEVEN_OF_12, 2),
    "OR of 1,000": ("any(x[1..1000])", 8),
    "Majority of 21": ("sum(x[1..21]) > 10", 10),
    "Ordered search of 52": (ORDERED(52), 3),
    "AND of 4 ORs of 4": ("all(any(x[4*k - 3 .. 4*k]) for k in 1..4)", 2),
    "F10": (F10, 2),
    "MAJORITY_EVEN4 of EQUALITY3": (f"sum({EQUAL} for k in [1, 4, 7, 10]) >= 3", 2),
    "A threshold of 10 unequal weights": ("sum(k * x[k] for k in 1..10) > 27", 2),
}
SMALL = {
    "Exactly 2 of 4": ("sum(x[1..4]) == 2", 2, 6),
    "OR of 4": ("any(x[1..4])", 2, 5),
    "Weight mod 5 of 5 bits": ("sum(x[1..5]) % 5", 4, 12),
}
# The first solve pays for the imports and for starting the child process.
_ONE_CALL = """
import sys, time, qqalang
qqalang.synthesize(qqalang.function("x1 or x2"), 1)
function, started = qqalang.function(sys.argv[2]), time.perf_counter()
with qqalang.settings(max_seconds=600):
    found = getattr(qqalang, sys.argv[1])(function, 2)
print(time.perf_counter() - started, getattr(found, "success", found))
"""
RIVAL_SECONDS = 60


def textbook(function: qqalang.Function, queries: int, **options: object) -> tuple[float, str]:
    """The Barnum–Saks–Szegedy program, with Gram matrices indexed by inputs."""
    import cvxpy

    bits = counting(function.variables)
    values, size = function.values(bits), bits.shape[1]
    flips = [np.outer(signs, signs) for signs in [np.ones(size), *(1.0 - 2 * bits)]]
    gram, constraints = np.ones((size, size)), []
    for _ in range(queries):
        parts = [cvxpy.Variable((size, size), PSD=True) for _ in flips]
        constraints.append(sum(parts) == gram)
        gram = sum(cvxpy.multiply(flip, part) for flip, part in zip(flips, parts, strict=True))
    success = cvxpy.Variable()
    outputs = {value: cvxpy.Variable((size, size), PSD=True) for value in set(values.tolist())}
    constraints.append(sum(outputs.values()) == gram)
    constraints += [cvxpy.diag(part)[values == z] >= success for z, part in outputs.items()]
    problem = cvxpy.Problem(cvxpy.Maximize(success), constraints)
    problem.solve(**options)
    return problem.value, problem.status


def against_the_textbook() -> None:
    import cvxpy  # noqa: F401  Neither side is charged for its imports.

    synthesize(qqalang.function("x1 or x2"), 1)
    function = qqalang.function("any(x[1..4])")
    table("OR of 4 bits, 2 queries", "Method", "Success", "Status", "Seconds", "Times as long")
    started = time.perf_counter()
    result = synthesize(function, 2)
    ours = time.perf_counter() - started
    status = "converged" if result.converged else "not converged"
    row("`synthesize`", f"{result.success:.6f}", status, f"{ours:.3f}", 1)
    for name, options in {
        "SCS, asked for 1e-6": {
            "solver": "SCS",
            "eps": 1e-6,
            "max_iters": 10**8,
            "time_limit_secs": RIVAL_SECONDS,
        },
        "SCS, its defaults": {"solver": "SCS"},
        "Clarabel": {"solver": "CLARABEL"},
    }.items():
        started = time.perf_counter()
        value, status = textbook(function, 2, **options)
        theirs = time.perf_counter() - started
        row(f"Textbook, {name}", f"{value:.6f}", status, f"{theirs:.2f}", f"{theirs / ours:.0f}")


def synth(python: str, expression: str, queries: int, *flags: object) -> list[str]:
    """The success, amplitudes, seconds and megabytes."""
    try:
        run = process(
            python, "-Im", "qqalang", "synth", expression, "-q", queries, *flags, repeats=1
        )
    except RuntimeError as failure:
        return ["", "", "did not converge" if "converge" in str(failure) else "refused", ""]
    cells = run.output.split("\n\n")[0].splitlines()[-1].replace("too many", "none").split()
    return [f"{float(cells[1]):.6f}", cells[3], f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]


def commands(released: str | None) -> None:
    headings = "Success", "Amplitudes", "Seconds", "MB", "0.1.0: amplitudes", "seconds"
    table("`qqa synth`", "Function", "Queries", *headings)
    for name, (expression, queries) in COMMANDS.items():
        before = synth(released, expression, queries)[1:3] if released else ["", ""]
        row(name, queries, *synth(sys.executable, expression, queries), *before)
    table("`qqa synth --amplitudes D`", "Function", "Queries", "D", *headings[:4])
    for name, (expression, queries, most) in SMALL.items():
        row(name, queries, most, *synth(sys.executable, expression, queries, "--amplitudes", most))


def calls(released: str | None) -> None:
    def call(python: str, name: str, repeats: int) -> list[float]:
        run = process(python, "-Ic", _ONE_CALL, name, SEVEN_OF_12, repeats=repeats)
        return list(map(json.loads, run.output.split()))

    table("At least 7 of 12, without imports", "Call", "Success", "Seconds", "Share of 0.1.0's")
    before, _ = call(released, "synthesize", 1) if released else (None, None)
    for name in ("best_success", "synthesize"):
        seconds, success = call(sys.executable, name, 3)
        share = f"1/{before / seconds:,.0f} of {before:.0f} s" if before else ""
        row(f"`{name}`", f"{success:.9f}", f"{seconds:.3f}", share)


def main(released: str | None = None) -> None:
    print(machine())
    commands(released)
    calls(released)
    against_the_textbook()


if __name__ == "__main__":
    main(*sys.argv[1:])
