"""Times `qqa` beside a numpy loop, Qulacs and Qiskit, after checking that all of them agree."""

import json
import math
import sys
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

import qqalang
from benchmarks import rivals
from benchmarks.timing import QQA, Run, machine, process, qqa_on, row, seconds, table
from benchmarks.workloads import Workload, workload
from qqalang.support.cores import cores
from qqalang.support.settings import Settings
from qqalang.verification import routes
from qqalang.verification.question import Question
from tests.support import PROGRAMS, ROOT

SAMPLE = 2**19


def run(text: str, repeats: int = 3) -> tuple[Run, dict]:
    timed = qqa_on(text, "run", "--json", "--max-seconds", 600, repeats=repeats)
    return timed, json.loads(timed.output)["algorithms"][-1]


def cost(timed: Run) -> tuple[str, str]:
    return f"{timed.seconds:.2f}", f"{timed.megabytes:.0f}"


def sample(work: Workload, count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 2**work.variables, count)


def verified(work: Workload, claim: str = "", repeats: int = 3) -> Run:
    """Runs `qqa`, and holds its answer to the baseline on its worst input and on a sample."""
    timed, found = run(work.program(claim), repeats)
    inputs = np.append(sample(work, SAMPLE // 8), int(found["worst_input"], 2))
    chances = rivals.numpy_loop(work, inputs)
    assert found["inputs"] == 2**work.variables
    assert np.allclose([chances[-1], chances.min()], found["success"], rtol=0, atol=1e-11)
    return timed


def scaled(loop, work: Workload, count: int) -> float:
    """The seconds that `loop` would take on every input, with BLAS's threads or without."""
    inputs = sample(work, count)
    threaded = seconds(lambda: loop(work, inputs), 2)
    with threadpool_limits(1):
        return min(threaded, seconds(lambda: loop(work, inputs), 2)) * 2**work.variables / count


def products_alone(work: Workload) -> float:
    """The seconds for a check's matrix products and nothing else, if every core takes its share.

    Those of one chunk are noted and done again, and every chunk has the same.
    """
    algorithm = qqalang.loads(work.program()).algorithms["main"]
    route, job = routes.cheapest(routes.candidates(Question(Settings(), algorithm, None)))
    with mock.patch.object(np, "matmul", wraps=np.matmul) as noted:
        list(route.blocks(route.inputs.chunk(0)))
    calls = [(each.args, each.kwargs["out"]) for each in noted.call_args_list]
    with threadpool_limits(1):
        once = seconds(lambda: [np.matmul(*given, out=out) for given, out in calls], 9)
    return once * job.task_count / cores()


def compare(label: str, work: Workload, claim: str = "") -> None:
    ours, baseline = verified(work, claim), scaled(rivals.numpy_loop, work, SAMPLE // 2)
    row(label, f"{ours.seconds:.2f}", f"{baseline:.1f}", f"{baseline / ours.seconds:.1f}×")


def check_agreement() -> None:
    for work in (workload(13, 16, 2), workload(12, 8, 8, outputs=3, real=False)):
        everything = np.arange(2**work.variables)
        chances = rivals.numpy_loop(work, everything)
        for loop in (rivals.qulacs_loop, rivals.qiskit_loop):
            assert np.allclose(loop(work, everything), chances, rtol=0, atol=1e-12)
        assert abs(run(work.program(), 1)[1]["success"] - chances.min()) < 1e-12
    print("qqa, the numpy loop, Qulacs and Qiskit agree on every input of two small cases.")


def headlines() -> None:
    table("Against other ways", "16 amplitudes", "`qqa run`", "numpy loop", "Qulacs", "Qiskit")
    loops = ((rivals.numpy_loop, SAMPLE), (rivals.qulacs_loop, 2000), (rivals.qiskit_loop, 1000))
    for variables, queries in ((28, 2), (24, 8)):
        work = workload(variables, 16, queries)
        ours = verified(work, repeats=5).seconds
        others = [scaled(loop, work, count) for loop, count in loops]
        cells = [f"{each:,.1f} s ({each / ours:,.1f}×)" for each in others]
        row(f"{variables} variables, {queries} queries", f"{ours:.2f} s", *cells)
        least = products_alone(work)
        row("Its matrix products alone", f"{least:.2f} s", f"({others[0] / least:,.1f}×)", "", "")


def small_programs() -> None:
    table("Small programs", "Command", "Seconds", "Against the imports")
    imports = process(sys.executable, "-c", "import numpy, lark", repeats=11).seconds
    row('`python -c "import numpy, lark"`', f"{imports:.3f}", "1×")
    for path in ("tests/programs/paper.qqa", "tests/programs/table6.qqa"):
        ours = process(QQA, "check", ROOT / path, repeats=11).seconds
        row(f"`qqa check {path}`", f"{ours:.3f}", f"{ours / imports:.1f}×")


def growth() -> None:
    table("Growth in variables, at 16 amplitudes and 2 queries", "Variables", "Seconds", "Peak MB")
    for variables in (20, 24, 28, 30, 32):
        ours = verified(workload(variables, 16, 2), repeats=1)
        row(variables, *cost(ours))
    table("Other shapes", "Work", "`qqa run`, s", "numpy loop, s", "Ratio")
    for amplitudes in (16, 32, 64, 128):
        compare(f"26 variables, {amplitudes} amplitudes, 2 queries", workload(26, amplitudes, 2))
    for queries in (3, 4, 16):
        compare(f"26 variables, 16 amplitudes, {queries} queries", workload(26, 16, queries))
    compare("28, 16, 2, complex", workload(28, 16, 2, real=False))
    compare("28, 16, 2, four outputs", workload(28, 16, 2, outputs=4))
    claim = "assert not (main computes sum(x[1..28]) % 3 == 0)"
    compare("28, 16, 2, and again against a function", workload(28, 16, 2), claim)


def real_algorithms() -> None:
    headings = "With its function and properties", "Inputs", "`qqa run`, s", "Peak MB"
    table("Real algorithms", *headings)
    for file, member in (("deutsch_jozsa", "DeutschJozsa(26)"), ("grover", "Grover(256, 12)")):
        ours, found = run(f'import "{PROGRAMS / "examples" / file}.qqa"\nlet A = {member}')
        row(f"`{member}`", f"{found['inputs']:,}", *cost(ours))
    ours, found = run("import std\nlet A = Grover(4096)")
    assert abs(found["success"] - math.sin(101 * math.asin(1 / 64)) ** 2) <= found["error"] < 1e-8
    row("`Grover(4096)`", f"{found['inputs']:,}", *cost(ours))


def branching() -> None:
    table("Algorithms that branch", "Work", "Paths", "`qqa run`, s", "Peak MB")
    ours, found = run(f'import "{PROGRAMS / "literature" / "exact.qqa"}"\nlet A = Balanced(20)')
    assert (found["exact"], found["queries"], found["inputs"]) == (True, 10, 2**20)
    paths = sum(math.prod(math.comb(n, 2) for n in range(20, last, -2)) for last in range(0, 21, 2))
    row("`Balanced(20)`, on all 1,048,576 inputs", f"{paths:.1e}", *cost(ours))
    ours, found = run("import std\nlet A = Vote(and(Equality3, Equality3), 101)")
    binomial = sum(math.comb(101, k) * 3**k for k in range(51, 102)) / 4**101
    assert abs(found["success"] - binomial) < 1e-10
    row("A majority vote of 101 runs", f"{math.comb(102, 51):.1e}", *cost(ours))


if __name__ == "__main__":
    print(machine())
    for part in (check_agreement, headlines, small_programs, growth, real_algorithms, branching):
        part()
