"""Follows one input down every path of outcomes that it can take, a block at a time."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qqalang.functions.function import format_input, parse_input
from qqalang.model.algorithm import Algorithm
from qqalang.model.arguments import passed
from qqalang.model.branching import Block, Branch, Call, Outcome, Return, Run, format_outcome
from qqalang.model.reach import by_outcome, nonzero
from qqalang.model.steps import Label, Measure, Query, Unitary, format_label
from qqalang.numbers import scalars
from qqalang.numbers.scalars import Array
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings
from qqalang.support.wording import shortened
from qqalang.verification import simulator
from qqalang.verification.branches.chances import IMPOSSIBLE, Chances

STEP_WIDTH = 40


class Seen(NamedTuple):
    name: str
    outcome: Outcome

    def __str__(self) -> str:
        return f"{self.name} = {format_outcome(self.outcome)}"


class State(NamedTuple):
    """Not renormalised: that takes a root, which exact arithmetic may be unable to afford."""

    amplitudes: Array
    labels: tuple[Label, ...] | None

    def unit(self, settings: Settings) -> Array:
        weight = _weight(self.amplitudes)
        if settings.exact and scalars.is_rational(weight):
            return np.asarray(self.amplitudes * scalars.sqrt(settings, scalars.divide(1, weight)))
        return np.asarray(scalars.approximately(self.amplitudes) * float(weight) ** -0.5)


class Leg(NamedTuple):
    """A block, as one path comes to it."""

    block: Block
    seen: tuple[Seen, ...]
    chance: Any
    """Of the last outcome, given those before it."""
    chance_of_path: Any
    arrival: State
    was_measured: bool = False

    @property
    def brings_state(self) -> bool:
        """After a `run`, a state that nothing will use is no news."""
        return bool(self.block.takes) or self.was_measured


class Walk:
    def __init__(self, settings: Settings, algorithm: Algorithm) -> None:
        self._settings, self._algorithm = settings, algorithm
        self._deadline = Deadline(settings, f"running `{algorithm.name}`")
        self._calls = Chances(settings.exact, self._deadline)

    @property
    def first(self) -> Leg:
        return Leg(self._algorithm.root, (), 1, 1, State(scalars.array(self._settings, [1]), None))

    def legs(self, bits: str) -> Iterator[tuple[Leg, State, dict[Outcome, Any]]]:
        """Depth first, and the likelier first. Each has its last state, and what comes of that."""
        waiting = [self.first]
        while waiting:
            leg = waiting.pop()
            state = self.beginning(leg)
            for _, state in self.steps(leg, bits):  # noqa: B007
                pass
            chances, following = self.ending(leg, state, bits)
            yield leg, state, chances
            waiting += following[::-1]

    def beginning(self, leg: Leg) -> State:
        block, (amplitudes, labels) = leg.block, leg.arrival
        if block.start:
            return State(scalars.held(self._settings, block.start.state), block.labels)
        new = np.zeros(max(block.dimension - len(amplitudes), 0), amplitudes.dtype)
        return State(np.concatenate([amplitudes, new]), block.labels or labels)

    def steps(self, leg: Leg, bits: str) -> Iterator[tuple[Unitary | Query, State]]:
        (first, labels), column = self.beginning(leg), parse_input(bits, self._algorithm.variables)
        for step, after in simulator.stepped(self._settings, leg.block.body, first, column):
            yield step, State(after, labels)

    def ending(self, leg: Leg, state: State, bits: str) -> tuple[dict[Outcome, Any], list[Leg]]:
        """The probability of each outcome that can occur, and the legs that follow. The likelier
        come first.
        """
        self._deadline.check()
        possible: list[tuple[Outcome, Any]] = [
            (outcome, scalars.simplest(chance))
            for outcome, chance in self._chances(leg.block, state, bits).items()
            if (chance != 0 if self._settings.exact else chance > IMPOSSIBLE)
        ]
        chances = dict(sorted(possible, key=lambda each: -round(float(each[1]), 12)))
        if not isinstance(end := leg.block.end, Branch | Run):
            return chances, []
        parts = _parts(end.outcomes, state) if isinstance(end, Branch) else {}
        return chances, [
            Leg(
                end.then[outcome],
                (*leg.seen, Seen(end.name, outcome)),
                chance,
                chance * leg.chance_of_path,
                self._collapsed(state, parts[outcome]) if parts else state,
                isinstance(end, Branch),
            )
            for outcome, chance in chances.items()
        ]

    def _chances(self, block: Block, state: State, bits: str) -> dict[Outcome, Any]:
        if block.call:
            chances = self._calls.of_call(block.call, parse_input(bits, len(bits)))[:, 0].tolist()
            return dict(zip(block.call.algorithm.answers, chances, strict=True))
        if isinstance(end := block.end, Measure | Branch):
            parts = _parts(end.outputs if isinstance(end, Measure) else end.outcomes, state)
            whole = _weight(state.amplitudes)
            return {
                outcome: scalars.divide(_weight(state.amplitudes[rows]), whole)
                for outcome, rows in parts.items()
            }
        assert isinstance(end, Return) and isinstance(end.value, int)
        return {end.value: 1}

    def _collapsed(self, state: State, rows: Array) -> State:
        kept = np.zeros_like(state.amplitudes)
        kept[rows] = state.amplitudes[rows]
        if not self._settings.exact:  # There a root is cheap, and prevents underflow.
            kept /= _weight(kept[rows]) ** 0.5
        return State(kept, state.labels)


def input_of(call: Call, bits: str) -> str:
    """What the algorithm that is called sees."""
    seen = format_input(passed(call.arguments, parse_input(bits, len(bits))), 0)
    return seen[: call.algorithm.variables]


def describe_step(step: Unitary | Query, labels: Sequence[Label] | None) -> str:
    if isinstance(step, Unitary):
        places = [format_label(labels[k - 1]) if labels else str(k) for k in step.on or ()]
        text = f"unitary {step.label or '[…]'}" + f" on [{', '.join(places)}]" * bool(places)
    elif labels:
        asked = zip(labels, step.variables, strict=True)
        text = f"query [{', '.join(f'{format_label(ket)} -> x{k}' for ket, k in asked if k)}]"
    else:
        text = "query " + ", ".join(f"x{k}" if k else "_" for k in step.variables)
    return shortened(text, STEP_WIDTH)


def describe_end(block: Block) -> str:
    match end := block.end:
        case Measure():
            return "measure"
        case Branch():
            return f"measure as {end.name}"
        case Run():
            return f"run {shortened(end.algorithm.name, STEP_WIDTH)} as {end.name}"
        case Return(value=Algorithm() as callee):
            return f"return {shortened(callee.name, STEP_WIDTH)}"
    return f"return {end.value}"


def _parts(outcomes: tuple[Outcome | None, ...], state: State) -> dict[Outcome, Array]:
    """For each outcome, the rows where the state has it."""
    present = np.flatnonzero(nonzero(state.amplitudes)).tolist()
    support = tuple(k + 1 for k in present if outcomes[k] is not None)
    return {each: np.array(group) - 1 for each, group in by_outcome(outcomes, support).items()}


def _weight(amplitudes: Array) -> Any:
    if amplitudes.dtype != object:
        return float(np.vdot(amplitudes, amplitudes).real)
    return sum((each * each.conjugate()).real for each in amplitudes.tolist())
