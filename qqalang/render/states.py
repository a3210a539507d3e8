"""The states of an unfinished algorithm on every input, and in each branch that is still open."""

from collections.abc import Hashable, Iterator
from itertools import islice
from typing import NamedTuple

from qqalang.functions.compiled import Bits
from qqalang.functions.function import format_input
from qqalang.functions.inputs import first_inputs
from qqalang.language.evaluation.main import Unfinished
from qqalang.model.algorithm import Algorithm
from qqalang.numbers import scalars
from qqalang.numbers.closed_forms import format_number
from qqalang.render.cells import Cell, joined, state_cell
from qqalang.render.grouping import named_inputs
from qqalang.render.legs import Seen, State, Walk
from qqalang.render.table import Table, as_text
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large, shortened
from qqalang.verification.real_circuit import real_circuit

_MOST_ROWS = 16
_MOST_INPUTS_NAMED = 4
_MOST_AMPLITUDES = 16
_MOST_NUMBERS_SIMULATED = 2**16
# Branches are followed one input at a time.
_MOST_INPUTS_FOLLOWED = 64
_MOST_LEGS = 128
_BRANCH_WIDTH = 60


class _Row(NamedTuple):
    bits: str
    state: State
    seen: tuple[Seen, ...] = ()
    chance: float = 1

    @property
    def content(self) -> Hashable:
        amplitudes = (self.state.amplitudes.round(10) + 0).tobytes()  # Adding 0 turns -0 into 0.
        return self.seen, f"{self.chance:.9e}", amplitudes


def states_so_far(settings: Settings, unfinished: Unfinished) -> str:
    """Inputs with equal states share a row."""
    algorithm, notes = unfinished.algorithm, list[str]()
    most = max(_MOST_NUMBERS_SIMULATED // algorithm.width, 1)
    if algorithm.branches:
        bits = first_inputs(algorithm.variables, min(most, _MOST_INPUTS_FOLLOWED))
        found, notes = _open_branches(settings, unfinished, bits)
    else:
        bits = first_inputs(algorithm.variables, most)
        found = list(_only_branch(settings, algorithm, bits))
    groups: dict[Hashable, list[_Row]] = {}
    for row in found:
        groups.setdefault(row.content, []).append(row)
    rows = list(map(_cells, islice(groups.values(), _MOST_ROWS)))
    table = Table(["branch", "input", "probability", "state"], rows)
    table = table.without(*["input"] * (algorithm.variables == 0))
    table = table if algorithm.branches else table.without("branch", "probability")
    if len(table.headings) == 1:
        return joined(rows[0][-1])
    lines = [as_text(table)] if rows else ["No branch that is still open was reached."]
    if len(groups) > _MOST_ROWS:
        lines.append(f"… and {counted(len(groups) - _MOST_ROWS, 'more state')}")
    if bits.shape[1] < 2**algorithm.variables:
        notes.append(
            f"These are the first {large(bits.shape[1])} of 2^{algorithm.variables} inputs."
        )
    return "\n".join([*lines, *notes])


def _only_branch(settings: Settings, algorithm: Algorithm, bits: Bits) -> Iterator[_Row]:
    circuit = real_circuit(algorithm.circuit)
    states = circuit.amplitudes(circuit.run(bits, Deadline(settings, "showing the states"))).T
    for column, state in enumerate(states):
        yield _Row(format_input(bits, column), State(state, algorithm.labels))


def _open_branches(
    settings: Settings, unfinished: Unfinished, bits: Bits
) -> tuple[list[_Row], list[str]]:
    """The rows, branch by branch, and notes on what they leave out."""
    walk, rows = Walk(settings, unfinished.algorithm), []
    some_ended = some_cut = False
    for each in (format_input(bits, column) for column in range(bits.shape[1])):
        legs = walk.legs(each)
        for leg, state, _ in islice(legs, _MOST_LEGS):
            if leg.block in unfinished.open:
                unit = State(scalars.approximately(state.unit(settings)), state.labels)
                rows.append(_Row(each, unit, leg.seen, float(leg.chance_of_path)))
            else:
                some_ended |= not leg.block.then
        some_cut |= next(legs, None) is not None
    notes = ["The other branches have ended."] * some_ended
    notes += ["There are too many branches to follow, so some are left out."] * some_cut
    return sorted(rows, key=lambda row: [_rank(each.outcome) for each in row.seen]), notes


def _rank(outcome: object) -> list[tuple[bool, object]]:
    parts = outcome if isinstance(outcome, tuple) else (outcome,)
    return [(isinstance(part, str), part) for part in parts]


def _cells(group: list[_Row]) -> list[Cell]:
    _, state, seen, chance = group[0]
    return [
        shortened(", ".join(map(str, seen)), _BRANCH_WIDTH),
        named_inputs([row.bits for row in group], _MOST_INPUTS_NAMED),
        format_number(chance),
        state_cell(*state, _MOST_AMPLITUDES),
    ]
