"""The steps that go one way. Amplitudes and variables count from 1, as in the language.

These are public, so plain numbers are checked under the current settings. A `State` or a `Gate` has
been checked, and needs none.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from qqalang.functions.function import require_variable
from qqalang.numbers.matrices import Gate, State
from qqalang.numbers.scalars import Array, require_integer
from qqalang.numbers.unitarity import checked_gate, checked_state
from qqalang.support import limits, settings
from qqalang.support.errors import BadArgument, DimensionMismatch, MisplacedStep
from qqalang.support.wording import counted, large

Label: TypeAlias = tuple[int | str, ...]
"""What is written in a ket: `(1, 2)` for `|1, 2>`."""


def require_label(given: object) -> Label:
    """A single integer or text stands for a label of one part."""
    parts = given if isinstance(given, tuple | list) else (given,)
    return tuple(part if isinstance(part, str) else require_integer(part) for part in parts)


def format_label(label: Label) -> str:
    parts = (f'"{part}"' if isinstance(part, str) else str(part) for part in label)
    return f"|{','.join(parts)}⟩"


@dataclass(frozen=True, eq=False, init=False)
class Start:
    """Begin in a unit vector instead of (1, 0, …, 0)."""

    vector: State

    def __init__(self, state: object) -> None:
        vector = state if isinstance(state, State) else checked_state(settings.current(), state)
        object.__setattr__(self, "vector", vector)

    @property
    def state(self) -> Array:
        return self.vector.entries


@dataclass(frozen=True, eq=False, init=False)
class Unitary:
    """Multiply the state, or the amplitudes `on` in that order, by a matrix: `state @ matrix`."""

    gate: Gate
    on: tuple[int, ...] | None
    label: str | None

    def __init__(
        self, matrix: object, on: Iterable[int] | None = None, label: str | None = None
    ) -> None:
        gate = matrix if isinstance(matrix, Gate) else checked_gate(settings.current(), matrix)
        targets = None if on is None else require_targets(_integers(on), len(gate))
        object.__setattr__(self, "gate", gate)
        object.__setattr__(self, "on", targets)
        object.__setattr__(self, "label", label or gate.name)

    @property
    def matrix(self) -> Array:
        return self.gate.entries

    @property
    def content(self) -> Hashable:
        """All that it does, for digests."""
        return self.gate.digest, self.on

    @property
    def amplitudes(self) -> tuple[int, ...]:
        """The amplitudes that it acts on."""
        return self.on or tuple(range(1, len(self.gate) + 1))


@dataclass(frozen=True, eq=False, init=False)
class Query:
    """Flip the sign of each amplitude whose variable is 1. `None` leaves an amplitude alone."""

    variables: tuple[int | None, ...]

    def __init__(self, variables: Iterable[int | None]) -> None:
        asked = tuple(
            None if each is None else require_variable(require_integer(each)) for each in variables
        )
        limits.DIMENSION.check(len(asked))
        object.__setattr__(self, "variables", asked)

    @property
    def content(self) -> Hashable:
        return self.variables


@dataclass(frozen=True, eq=False, init=False)
class Measure:
    """Observe one amplitude, and answer with its output."""

    outputs: tuple[int, ...]

    def __init__(self, outputs: Iterable[int]) -> None:
        answers = _integers(outputs)
        if not answers:
            raise BadArgument("`measure` needs an output for each amplitude, and this has none")
        require_output(min(answers))
        limits.DIMENSION.check(len(answers))
        require_output(max(answers))
        object.__setattr__(self, "outputs", answers)


Step: TypeAlias = Start | Unitary | Query | Measure


def width(step: Step) -> int | None:
    """The dimension that `step` implies, if it implies one."""
    match step:
        case Start():
            return len(step.state)
        case Unitary():
            return None if step.on else len(step.gate)
        case Query():
            return len(step.variables)
        case Measure():
            return len(step.outputs)


def require_fit(step: Step, dimension: int) -> None:
    if isinstance(step, Unitary) and step.on:
        if max(step.on) > dimension:
            raise _misfit(dimension, f"this acts on amplitude {large(max(step.on))}")
        return
    size = width(step)
    if size is None or size == dimension:
        return
    help = None
    match step:
        case Start():
            found = f"this vector has {size}"
        case Unitary():
            found = f"this matrix is {size}×{size}"
            if size < dimension:
                help = f"to act on some amplitudes only, name them: `on 1..{size}`"
        case Query():
            found = f"this query has {counted(size, 'entry', 'entries')}"
            help = "give one entry for each amplitude; `_` leaves an amplitude alone"
        case Measure():
            found = f"this gives {counted(size, 'output')}"
            help = "give one output for each amplitude"
    raise _misfit(dimension, found, help)


def _misfit(dimension: int, found: str, help: str | None = None) -> DimensionMismatch:
    state = f"the state has {counted(dimension, 'amplitude')}"
    return DimensionMismatch(state, evidence=found, help=help)


def require_order(previous: type[Step] | None, following: type[Step]) -> None:
    if previous is Measure:
        raise MisplacedStep(
            "no step can follow `measure` or `return`",
            help="to measure and go on, write `measure … as k`",
        )
    if previous is not None and following is Start:
        raise MisplacedStep(
            "`start` must be the first step, or follow `measure … as` or `run`",
            help="otherwise, change the state with `unitary`",
        )


def require_output(output: int) -> int:
    if output < 0:
        raise BadArgument(f"an output is an integer ≥ 0, not {large(output)}")
    limits.OUTPUT_BITS.check(output.bit_length())
    return output


def require_targets(targets: tuple[int, ...], size: int) -> tuple[int, ...]:
    if len(targets) != size:
        raise DimensionMismatch(
            f"a {size}×{size} matrix acts on {counted(size, 'amplitude')}",
            evidence=f"this names {len(targets)}",
        )
    if min(targets) < 1:
        raise BadArgument(
            f"amplitudes count from 1, so there is no amplitude {large(min(targets))}"
        )
    if len(set(targets)) < size:
        raise BadArgument(f"amplitude {Counter(targets).most_common(1)[0][0]} is named twice")
    return targets


def _integers(values: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(require_integer, values))
