"""The state on one input after each step, down every branch that the input can take."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from qqalang.functions.relation import Relation, right_outputs
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Outcome, Return
from qqalang.model.steps import Measure
from qqalang.numbers.closed_forms import format_number
from qqalang.render.cells import Cell, joined, state_cell
from qqalang.render.legs import STEP_WIDTH, Leg, State, Walk, describe_end, describe_step, input_of
from qqalang.render.table import Table, as_text
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, listed, shortened
from qqalang.verification import simulator

# These bound the trace of an algorithm that branches.
_MOST_ROWS = 100
_MOST_AMPLITUDES = 16
_MOST_OUTPUTS = 16


def trace(settings: Settings, algorithm: Algorithm, bits: str) -> str:
    chances = simulator.chances(settings, algorithm, bits)
    if algorithm.branches:
        lines = _branching(settings, algorithm, bits)
    else:
        labels = algorithm.labels
        rows: list[list[Cell]] = [["start", state_cell(algorithm.start, labels)]]
        for step, state in simulator.trace(settings, algorithm, bits):
            rows.append([describe_step(step, labels), state_cell(state, labels)])
        lines = [as_text(Table(["step", "state"], rows))]
    lines.append(f"It {_answers(chances)}.")
    if goal := algorithm.computes:
        if (right := right_outputs(goal, bits)) is None:
            lines.append("This input is outside its promise.")
        elif isinstance(goal, Relation):
            verb = "s are" if len(right) > 1 else " is"
            lines.append(f"The right output{verb} {listed(list(map(str, right))) or 'missing'}.")
    return "\n".join(lines)


def _branching(settings: Settings, algorithm: Algorithm, bits: str) -> list[str]:
    lines = []
    # The trace of an algorithm that only calls another would say nothing.
    if isinstance(only := algorithm.steps[0], Return) and only.call:
        algorithm, bits = only.call.algorithm, input_of(only.call, bits)
        lines.append(f"This is `{algorithm.name}` on the input {bits or 'with no bits'}.")
    walk, rows, ended = Walk(settings, algorithm), list[list[Cell]](), 0
    for leg, _, chances in walk.legs(bits):
        rows += islice(_rows(settings, walk, leg, chances, bits), _MOST_ROWS + 1 - len(rows))
        if len(rows) > _MOST_ROWS:
            break
        ended += 0 if leg.block.then else leg.chance_of_path
    lines.append(as_text(Table(["step", "probability", "state"], rows[:_MOST_ROWS])))
    if len(rows) > _MOST_ROWS:
        lines.append(
            f"… cut after {_MOST_ROWS} rows. The paths whose ends are not shown have "
            f"probability {format_number(1 - ended)} in all."
        )
    return lines


def _rows(
    settings: Settings, walk: Walk, leg: Leg, chances: Mapping[Outcome, Any], bits: str
) -> Iterator[list[Cell]]:
    def shown(state: State) -> str:
        return joined(state_cell(state.unit(settings), state.labels, _MOST_AMPLITUDES))

    block, indent = leg.block, "  " * len(leg.seen)
    if leg.seen:
        heading = indent[2:] + shortened(str(leg.seen[-1]), STEP_WIDTH)
        yield [heading, format_number(leg.chance), shown(leg.arrival) if leg.brings_state else ""]
    if block.start or (block.takes and block.dimension and not leg.seen):
        yield [f"{indent}start", "", shown(walk.beginning(leg))]
    for step, state in walk.steps(leg, bits):
        yield [indent + describe_step(step, state.labels), "", shown(state)]
    has_answers = not block.then and (block.call or isinstance(block.end, Measure))
    yield [indent + describe_end(block), "", _answers(chances) if has_answers else ""]


def _answers(chances: Mapping[Any, Any]) -> str:
    texts = ((output, format_number(chances[output])) for output in sorted(chances))
    answers = [f"{output} with probability {text}" for output, text in texts if text != "0"]
    if len(answers) > _MOST_OUTPUTS:
        answers[_MOST_OUTPUTS:] = [f"and {counted(len(answers) - _MOST_OUTPUTS, 'other output')}"]
    return f"answers {', '.join(answers)}"
