"""What the stepper plays back. The page simulates nothing, so its numbers are the simulator's.

A recording is lines of JSON, deflated, in Base64. A line is the diagram of an algorithm that is
called, or the run on one input. A run is a list of legs, each a block as some path comes to it.
A leg has its stops, and then its ways on to other legs or the answers that it can give.
"""

import json
import time
import zlib
from base64 import b64encode
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qqalang.functions.relation import right_outputs
from qqalang.model.algorithm import Algorithm
from qqalang.numbers import scalars
from qqalang.numbers.closed_forms import format_number
from qqalang.render.diagram.svg import located_svg
from qqalang.render.legs import Leg, Walk, input_of
from qqalang.render.report.stops import Json, Regions, drawn, stops_of
from qqalang.support.errors import QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import compact_input, listed, shortened
from qqalang.verification import simulator

# These bound the run on one input.
_MOST_LEGS = 400
_MOST_AMPLITUDES = 20_000
_MOST_OUTCOMES = 64
_TEXT_WIDTH = 60


class Allowance(NamedTuple):
    size: int
    """In bytes."""
    seconds: float
    """Of the processor's time, so that a busy machine records no less."""


class Diagram(NamedTuple):
    svg: str
    regions: Regions
    excuse: str = ""
    """Why there is none."""

    @staticmethod
    def of(algorithm: Algorithm, most_bytes: int) -> "Diagram":
        try:
            svg, regions = located_svg(algorithm)
        except QqaError as error:
            return Diagram("", {}, f"No diagram: {error}.")
        if len(svg) > most_bytes:
            return Diagram("", {}, "There is no room here for the diagram; `qqa draw` makes it.")
        return Diagram(svg, regions)


class _Visit(NamedTuple):
    """A leg of the algorithm or of one that it calls, on the input that this one sees."""

    algorithm: Algorithm
    bits: str
    leg: Leg

    @property
    def content(self) -> tuple[object, ...]:
        state = scalars.approximately(self.leg.arrival.amplitudes).round(12) + 0
        return self.algorithm, self.bits, self.leg.block, state.tobytes(), self.leg.arrival.labels


class Recording:
    def __init__(
        self, settings: Settings, algorithm: Algorithm, diagram: Diagram, allowance: Allowance
    ) -> None:
        self._settings, self._algorithm, self._allowance = settings, algorithm, allowance
        self._walks: dict[Algorithm, Walk] = {}
        # The algorithm's own is in the page already, as number 0.
        self._diagrams = {algorithm: (0, diagram.regions)}
        self._deflater, self._deflated = zlib.compressobj(), bytearray()
        self._ends = time.process_time() + allowance.seconds
        self.inputs: set[str] = set()

    def record(self, bits: str) -> None:
        if bits not in self.inputs:
            self._write({"bits": bits, "result": self._result(bits), "legs": self._legs(bits)})
            self.inputs.add(bits)

    def fill(self, inputs: Iterable[str]) -> None:
        """With as many as the allowance has room for."""
        for bits in inputs:
            if self._room <= 0 or time.process_time() > self._ends:
                return
            self.record(bits)

    def finished(self) -> str:
        return b64encode(self._deflated + self._deflater.flush()).decode()

    @property
    def _room(self) -> int:
        return self._allowance.size - len(self._deflated) * 4 // 3

    def _write(self, line: Json) -> None:
        self._deflated += self._deflater.compress(
            f"{json.dumps(line, separators=(',', ':'))}\n".encode()
        )
        self._deflated += self._deflater.flush(zlib.Z_SYNC_FLUSH)

    def _result(self, bits: str) -> str:
        chances = simulator.chances(self._settings, self._algorithm, bits)
        goal = self._algorithm.computes
        if goal and (right := right_outputs(goal, bits)) is not None:
            chance = format_number(scalars.simplest(sum(chances.get(k, 0) for k in right)))
            return f"The right output is {_any_of(right)}, which has probability {chance}."
        best, likeliest = (
            max(chances.values()),
            simulator.likeliest_outputs(self._settings, chances),
        )
        return "This input is outside the promise. " * bool(goal) + (
            f"The likeliest output is {_any_of(likeliest)}, "
            f"{'each with' if likeliest[1:] else 'which has'} probability {format_number(best)}."
        )

    def _legs(self, bits: str) -> list[Json]:
        """Each path that is begun goes on by its likeliest ways to the end, before the next.

        A way that leads to no leg was not followed, for lack of room.
        """
        legs: list[Json] = []
        numbers: dict[object, int] = {}
        waiting = deque([(self._first(self._algorithm, bits), Json())])
        room = _MOST_AMPLITUDES
        while waiting:
            visit, way = waiting.popleft()
            if (content := visit.content) not in numbers and room > 0 and len(legs) < _MOST_LEGS:
                numbers[content] = len(legs)
                leg, onward = self._leg(visit)
                legs.append(leg)
                room -= len(leg["stops"]) * len(leg["names"])
                waiting.extendleft(onward[:1])
                waiting.extend(onward[1:])
            way["leg"] = numbers.get(content)
        return legs

    def _leg(self, visit: _Visit) -> tuple[Json, list[tuple[_Visit, Json]]]:
        algorithm, bits, leg = visit
        walk, (diagram, regions) = self._walks[algorithm], self._diagram(algorithm)
        names, stops, notes, last = stops_of(self._settings, walk, leg, bits, regions)
        if algorithm is not self._algorithm and bits:
            given = shortened(compact_input(bits), _TEXT_WIDTH)
            notes.append(f"Here x1, … are the bits that it was given: {given}.")
        chances, following = walk.ending(leg, last, bits)
        onward = [
            (_Visit(algorithm, bits, each), _way(str(each.seen[-1]), each.chance))
            for each in following[:_MOST_OUTCOMES]
        ]
        if call := leg.block.call:
            inside = self._first(call.algorithm, input_of(call, bits))
            name = shortened(call.algorithm.name, _TEXT_WIDTH)
            onward.append((inside, {"text": f"inside {name}", "bits": inside.bits}))
        unlisted = len(chances) - _MOST_OUTCOMES
        outputs = [] if following else list(chances)[:_MOST_OUTCOMES]
        return {
            "diagram": diagram,
            "names": names,
            "stops": stops,
            "ways": [way for _, way in onward],
            "answers": [_way(f"output {output}", chances[output]) for output in outputs],
            "unlisted": max(unlisted, 0),
            "notes": notes,
        }, onward

    def _first(self, algorithm: Algorithm, bits: str) -> _Visit:
        if algorithm not in self._walks:
            self._walks[algorithm] = Walk(self._settings, algorithm)
        return _Visit(algorithm, bits, self._walks[algorithm].first)

    def _diagram(self, algorithm: Algorithm) -> tuple[int, Regions]:
        if algorithm not in self._diagrams:
            svg, regions, excuse = Diagram.of(algorithm, self._room)
            self._diagrams[algorithm] = len(self._diagrams), regions
            self._write({"svg": svg, "excuse": excuse})
        return self._diagrams[algorithm]


def _any_of(outputs: Sequence[int]) -> str:
    return shortened(listed(list(map(str, outputs)) or ["none"], "or"), _TEXT_WIDTH)


def _way(text: str, chance: Any) -> Json:
    """The text is whole, since the stepper knows a way by it."""
    return {"text": text, "chance": drawn(chance)}
