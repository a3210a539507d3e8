"""One leg of a run, as the stepper shows it: where it stops, and the amplitudes at each stop."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from qqalang.model.branching import Block, Branch, format_outcome
from qqalang.model.steps import Label, Measure, Query, format_label
from qqalang.numbers import scalars
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.scalars import Array
from qqalang.render.diagram.picture import Region
from qqalang.render.legs import Leg, State, Walk, describe_end, describe_step
from qqalang.render.plot import spread
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large

Json: TypeAlias = dict[str, Any]
Regions: TypeAlias = Mapping[tuple[bytes, int], Region]

_BEGINNING = -1
_MOST_STOPS = 256
_MOST_AMPLITUDES_HELD = 2**21
_MOST_SINGLE_ROWS = 16
_MOST_ROWS = 64
_MOST_NAMED = 2
_DIGITS_OF_A_BAR = 4


class Stops(NamedTuple):
    names: list[str]
    """Of the rows."""
    stops: list[Json]
    notes: list[str]
    """On what is left out."""
    last: State


def stops_of(settings: Settings, walk: Walk, leg: Leg, bits: str, regions: Regions) -> Stops:
    block, steps = leg.block, len(leg.block.body)
    most = min(_MOST_STOPS, _MOST_AMPLITUDES_HELD // max(block.dimension, 1))
    wanted, last = set(spread(range(steps), most)), walk.beginning(leg)
    beginning = "go on with this state" if leg.seen and not block.start else "start"
    found = {_BEGINNING: (beginning, last)} if steps or block.start else {}
    for k, (step, last) in enumerate(walk.steps(leg, bits)):
        if k in wanted:
            found[k] = describe_step(step, last.labels), last
    found[steps] = describe_end(block), last
    states = [state.unit(settings) for _, state in found.values()]
    rows = _rows(states) if block.start or leg.brings_state else []
    firsts, draw = [row[0] for row in rows], drawn if settings.exact else _drawn_float
    made = list(accumulate((isinstance(step, Query) for step in block.body), initial=0))
    stops = [
        {
            "text": text,
            "region": regions.get((block.digest, k)),
            "follows": k - 1 in found,
            "queries": made[min(k + 1, steps)],
            "state": list(map(draw, state[firsts].tolist())),
            "remarks": _remarks(rows, _remarker(block, k, bits)),
        }
        for (k, (text, _)), state in zip(found.items(), states, strict=True)
    ]
    notes = [f"It shows {most} of these {counted(steps, 'step')}, evenly spaced."] * (steps > most)
    if rows and (others := len(last.amplitudes) - sum(map(len, rows))):
        notes.append(f"The rows leave out {counted(others, 'lesser amplitude')}.")
    return Stops([_name(row, last.labels) for row in rows], stops, notes, last)


def drawn(number: Any) -> tuple[str, float, float]:
    """Its closed form, and its real and imaginary parts as nearly as a bar can show them."""
    real, imaginary = float(number.real), float(number.imag)
    return format_number(number), round(real, _DIGITS_OF_A_BAR), round(imaginary, _DIGITS_OF_A_BAR)


_drawn_float = lru_cache(2**14)(drawn)


def _rows(states: Sequence[Array]) -> list[list[int]]:
    """In a wide state, amplitudes that agree at every stop share a row. The weightiest are kept."""
    if (dimension := len(states[0])) <= _MOST_SINGLE_ROWS:
        return [[k] for k in range(dimension)]
    histories = scalars.approximately(np.stack(states, axis=1))
    alike: dict[bytes, list[int]] = {}
    for k, history in enumerate(histories.round(11) + 0):  # Adding 0 turns -0 into 0.
        alike.setdefault(history.tobytes(), []).append(k)
    peaks = np.square(np.abs(histories)).max(axis=1)
    return sorted(sorted(alike.values(), key=lambda row: -len(row) * peaks[row[0]])[:_MOST_ROWS])


def _name(row: list[int], labels: Sequence[Label] | None) -> str:
    named = (format_label(labels[k]) if labels else str(k + 1) for k in row[:_MOST_NAMED])
    others = len(row) - _MOST_NAMED
    return ", ".join(named) + f" and {large(others)} more" * (others > 0)


def _remarker(block: Block, stop: int, bits: str) -> Callable[[int], str]:
    """What this stop does with each amplitude: the bit that it asks, or what measuring it gives."""
    step = block.body[stop] if 0 <= stop < len(block.body) else stop != _BEGINNING and block.end
    match step:
        case Query(variables=variables):
            return lambda k: f"x{asked} = {bits[asked - 1]}" if (asked := variables[k]) else ""
        case Measure(outputs=outputs):
            return lambda k: f"→ {outputs[k]}"
        case Branch(outcomes=outcomes):
            return lambda k: "" if (seen := outcomes[k]) is None else f"→ {format_outcome(seen)}"
    return lambda _: ""


def _remarks(rows: list[list[int]], remark: Callable[[int], str]) -> list[str]:
    """A row has one only if all its amplitudes share it."""
    firsts = [remark(row[0]) for row in rows]
    return [
        first if first and all(remark(k) == first for k in row) else ""
        for first, row in zip(firsts, rows, strict=True)
    ]
