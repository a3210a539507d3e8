"""The paper's Tables 1, 2 and 5, for any algorithm: the states on each input, and the result."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from qqalang.functions.enumeration import promised_inputs
from qqalang.functions.function import format_input, parse_input
from qqalang.functions.relation import Relation, right_outputs, scope_of
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Branch
from qqalang.model.steps import Measure, Query
from qqalang.numbers import scalars
from qqalang.render.cells import number_cell, state_cell
from qqalang.render.grouping import Row, by_equal_rows, by_parts, parts_of
from qqalang.render.table import Table
from qqalang.support import limits
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from qqalang.verification import simulator
from qqalang.verification.branches.chances import Chances


def state_table(
    settings: Settings,
    algorithm: Algorithm,
    inputs: Sequence[str] = (),
    digits: int | None = None,
    group: bool = False,
) -> Table:
    """A row for each of `inputs`, or else for each promised input, or for each class of them.

    The states go as far as the first branching. The result is the likeliest output. Its
    probability, and what the declared function says, get a column only if they add something.
    """
    deadline = Deadline(settings, "making a table")
    chosen = list(inputs) or _promised(deadline, algorithm)
    runs, found = _runs(settings, algorithm, chosen, digits), dict[str, Row]()
    for bits, (states, chances) in zip(chosen, runs, strict=True):
        deadline.check()
        found[bits] = states | _results(settings, algorithm, bits, chances, digits)
    if not group:
        rows = [{"input": bits, **found[bits]} for bits in chosen]
    # A row for the parts' values speaks for inputs that `inputs` may leave out.
    elif not inputs and (parts := list(parts_of(settings, algorithm))):
        rows = by_parts(parts, found)
    else:
        rows = by_equal_rows(found)
    table = Table(list(rows[0]), [list(row.values()) for row in rows])
    if algorithm.branches or all(row["probability"] == "1" for row in found.values()):
        table = table.without("probability")
    if all(row.get("expected") == row["result"] for row in found.values()):
        table = table.without("expected")
    return table


def _promised(deadline: Deadline, algorithm: Algorithm) -> list[str]:
    root, goal, chosen = algorithm.root, algorithm.computes, list[str]()
    in_a_row = (sum(isinstance(step, Query) for step in root.body) + 1) * root.dimension
    in_a_row += len(algorithm.answers) if algorithm.branches else 0
    for bits in promised_inputs(deadline, scope_of(goal) if goal else None, algorithm.variables):
        limits.TABLE_AMPLITUDES.check((len(chosen) + bits.shape[1]) * in_a_row)
        chosen += [format_input(bits, column) for column in range(bits.shape[1])]
    return chosen


def _runs(
    settings: Settings, algorithm: Algorithm, inputs: Sequence[str], digits: int | None
) -> Iterator[tuple[Row, dict[int, Any]]]:
    """For each input, the states by their headings, and the probability of each output."""
    root, parsed = algorithm.root, [parse_input(bits, algorithm.variables) for bits in inputs]
    if algorithm.branches:
        deadline = Deadline(settings, "making a table")
        by_input = Chances(settings.exact, deadline).of(algorithm, np.hstack(parsed)).T.tolist()
    cell = partial(state_cell, labels=root.labels, digits=digits)
    start = root.start.state if root.start else np.eye(1, root.dimension, dtype=int)[0].tolist()
    for row, column in enumerate(parsed):
        final = scalars.array(settings, start)
        states: Row = {}
        for step, final in simulator.stepped(settings, root.body, final, column):  # noqa: B020
            if isinstance(step, Query):
                states[f"after query {len(states) + 1}"] = cell(final)
        if isinstance(root.end, Measure):
            states["final state"] = cell(final)
            yield states, simulator.probabilities(root.end.outputs, final)
            continue
        if isinstance(root.end, Branch):
            states["first measured"] = cell(final)
        yield states, dict(zip(algorithm.answers, by_input[row], strict=True))


def _results(
    settings: Settings, algorithm: Algorithm, bits: str, chances: dict[int, Any], digits: int | None
) -> Row:
    best, goal = max(chances.values()), algorithm.computes
    cells: Row = {}
    if algorithm.branches:
        cells = {f"P({output})": number_cell(chance, digits) for output, chance in chances.items()}
    likeliest = simulator.likeliest_outputs(settings, chances)
    cells |= {"result": " or ".join(map(str, likeliest)), "probability": number_cell(best, digits)}
    if goal is None:
        return cells
    right = right_outputs(goal, bits)
    if not isinstance(goal, Relation):
        return cells | {"expected": "*" if right is None else str(right[0])}
    if right is None:
        return cells | {"right outputs": "*", "success": "*"}
    success = number_cell(sum(chances.get(output, 0) for output in right), digits)
    return cells | {"right outputs": " or ".join(map(str, right)), "success": success}
