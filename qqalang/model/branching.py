"""The steps after which an algorithm goes more than one way, and the blocks that they lead to.

Blocks are shared, so an algorithm is as large as its different branches, however many its paths.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from qqalang.model.arguments import Argument, Arguments, composed, require_argument
from qqalang.model.steps import (
    Label,
    Measure,
    Query,
    Start,
    Step,
    Unitary,
    require_fit,
    require_label,
    require_order,
    require_output,
    width,
)
from qqalang.numbers.scalars import require_integer, require_list
from qqalang.support import cache, limits
from qqalang.support.errors import (
    BadArgument,
    DimensionMismatch,
    MisplacedStep,
    MissingMeasure,
    TypeMismatch,
)
from qqalang.support.wording import counted

if TYPE_CHECKING:
    from qqalang.model.algorithm import Algorithm

Outcome: TypeAlias = int | str | Label
Steps: TypeAlias = "Block | Iterable[Step | Fork]"


def format_outcome(outcome: Outcome) -> str:
    """As the language shows the value."""
    if isinstance(outcome, tuple):
        return f"[{', '.join(map(format_outcome, outcome))}]"
    return f'"{outcome}"' if isinstance(outcome, str) else str(outcome)


class Call(NamedTuple):
    algorithm: "Algorithm"
    arguments: Arguments = None

    @property
    def content(self) -> tuple[bytes, Arguments]:
        return self.algorithm.root.digest, self.arguments


@dataclass(frozen=True, eq=False, init=False)
class Branch:
    """Measure, and go on with `then[outcome]` in the amplitudes that have that outcome.

    An amplitude that the state cannot reach may have the outcome `None`.
    """

    outcomes: tuple[Outcome | None, ...]
    then: Mapping[Outcome, "Block"]
    name: str

    def __init__(
        self,
        outcomes: Iterable[Outcome | None],
        then: Mapping[Outcome, Steps],
        name: str = "outcome",
    ) -> None:
        given = (
            each if each is None else _outcome(each) for each in require_list(outcomes, "outcomes")
        )
        vars(self).update(outcomes=tuple(given), then=_blocks(then), name=name)
        if not self.outcomes:
            raise BadArgument("a `Branch` needs an outcome for each amplitude, and this has none")
        limits.DIMENSION.check(len(self.outcomes))


@dataclass(frozen=True, eq=False, init=False)
class Run:
    """Run an algorithm on a state of its own, and go on with `then[output]`."""

    algorithm: "Algorithm"
    then: Mapping[Outcome, "Block"]
    name: str
    call: Call

    def __init__(
        self, algorithm: "Algorithm", then: Mapping[Outcome, Steps], name: str = "output"
    ) -> None:
        call = _direct(algorithm, None)
        vars(self).update(algorithm=algorithm, then=_blocks(then), name=name, call=call)


@dataclass(frozen=True, eq=False, init=False)
class Return:
    """End with an output, or with whatever an algorithm outputs."""

    value: "int | Algorithm"
    arguments: Arguments
    call: Call | None

    def __init__(
        self, value: "int | Algorithm", arguments: Iterable[int | Argument] | None = None
    ) -> None:
        if arguments is not None:
            arguments = tuple(map(require_argument, require_list(arguments, "arguments")))
        is_call = arguments is not None or hasattr(value, "steps")
        call = _direct(value, arguments) if is_call else None  # type: ignore[arg-type]
        given = value if call else require_output(require_integer(value))
        vars(self).update(value=given, arguments=arguments, call=call)

    @property
    def then(self) -> Mapping[Outcome, "Block"]:
        return {}


Fork: TypeAlias = Branch | Run | Return


class Block:
    """Steps up to a `Measure`, `Branch`, `Run` or `Return`. `labels` name its amplitudes.

    Without a `Start` it takes over the state. It may have more amplitudes, which begin empty.
    """

    def __init__(self, steps: Iterable[Step | Fork], labels: Sequence[Label] | None = None) -> None:
        self.steps = require_list(steps, "steps")
        self.end = _last_of(self.steps)
        self.start = self.steps[0] if isinstance(self.steps[0], Start) else None
        self.body = tuple(step for step in self.steps if isinstance(step, Unitary | Query))
        self.labels = (
            None if labels is None else tuple(map(require_label, require_list(labels, "labels")))
        )
        size = self._size()
        touched = (max(step.amplitudes) for step in self.body if isinstance(step, Unitary))
        self.dimension = size or max(touched, default=0)
        limits.DIMENSION.check(self.dimension)
        self.then: Mapping[Outcome, Block] = {} if isinstance(self.end, Measure) else self.end.then
        self.call = self.end.call if isinstance(self.end, Run | Return) else None
        taken_over = [block.takes for block in self.then.values() if block.takes]
        if taken_over and min(taken_over) < self.dimension:
            raise DimensionMismatch(
                f"the state has {counted(self.dimension, 'amplitude')}",
                evidence=f"a branch goes on with {min(taken_over)}",
            )
        # The most amplitudes that it can take over, or 0 if it has no use for the state.
        any_size = limits.DIMENSION.most if self.body else 0
        self.takes: int = 0 if self.start else size or min(taken_over, default=any_size)
        if not isinstance(self.end, Measure):
            self.digest  # noqa: B018 (made now, so that it never takes a deep recursion)

    def __reduce__(self) -> tuple[object, ...]:
        return Block, (self.steps, self.labels)

    @cached_property
    def digest(self) -> bytes:
        """Blocks share this if they do the same, names aside."""
        steps = [step.content for step in self.body]
        then = [(outcome, block.digest) for outcome, block in self.then.items()]
        match end := self.end:
            case Measure():
                ending: object = end.outputs
            case Branch():
                ending = end.outcomes
            case _:
                ending = end.call.content if end.call else isinstance(end, Return) and end.value
        start = self.start and self.start.vector.digest
        return cache.digest(start, steps, type(end).__name__, ending, then)

    def _size(self) -> int:
        """The number of amplitudes that its steps agree on, or 0 if none of them says."""
        linear = [step for step in self.steps if isinstance(step, Step)]
        sizes = (size for step in reversed(linear) if (size := width(step)))
        size = len(self.end.outcomes) if isinstance(self.end, Branch) else next(sizes, 0)
        size = size or len(self.labels or ())
        for step in linear if size else ():
            require_fit(step, size)
        if self.labels is not None and not len(set(self.labels)) == len(self.labels) == size:
            raise BadArgument(f"each of the {size} amplitudes needs a label of its own")
        return size


def _last_of(steps: Sequence[Step | Fork]) -> Measure | Fork:
    limits.ALGORITHM_STEPS.check(len(steps))
    previous = None
    for index, step in enumerate(steps, 1):
        if isinstance(step, Step):
            require_order(previous, type(step))
            previous = type(step)
        elif not isinstance(step, Fork):
            raise TypeMismatch(
                "a step is a Start, Unitary, Query, Measure, Branch, Run or Return, "
                f"not {type(step).__name__}"
            )
        elif index < len(steps) or previous is Measure:
            raise MisplacedStep(
                f"a `{type(step).__name__}` must be the one step that ends its block",
                help="what follows a `Branch` or a `Run` goes in its `then`",
            )
    if not steps or not isinstance(last := steps[-1], Measure | Fork):
        raise MissingMeasure("an algorithm ends with a `Measure` or a `Return` step")
    return last


def _outcome(given: object) -> Outcome:
    label = require_label(given)
    return label if isinstance(given, tuple | list) else label[0]


def _blocks(then: Mapping[Outcome, Steps]) -> dict[Outcome, Block]:
    if not isinstance(then, Mapping):
        raise TypeMismatch("`then` maps each outcome to the steps that follow it")
    return {key: each if isinstance(each, Block) else Block(each) for key, each in then.items()}


def require_one_for_each_variable(algorithm: "Algorithm", arguments: Sequence[object]) -> None:
    if len(arguments) != algorithm.variables:
        raise BadArgument(
            f"`{algorithm.name}` has {counted(algorithm.variables, 'variable')}",
            evidence=f"it is given {len(arguments)}",
        )


def _direct(algorithm: "Algorithm", arguments: Arguments) -> Call:
    """Looks through an algorithm that only calls another, so that equal calls are seen as such."""
    if not hasattr(algorithm, "root"):
        raise TypeMismatch(f"expected an Algorithm, not {type(algorithm).__name__}")
    if arguments is not None:
        require_one_for_each_variable(algorithm, arguments)
    if isinstance(only := algorithm.steps[0], Return) and only.call:
        return Call(only.call.algorithm, composed(only.call.arguments, arguments))
    return Call(algorithm, arguments)
