"""An algorithm with other algorithms in place of its variables.

Let U be an exact Boolean algorithm for g without its measurement, and let M negate its accepting
amplitudes. U takes the first basis state to one that M multiplies by (−1)^g, so U M U† multiplies
that basis state by (−1)^g: it is a query to g, which leaves its workspace empty (uncomputation).
"""

from collections.abc import Sequence
from itertools import count, islice

from qqalang.functions.function import Function
from qqalang.functions.relation import Relation, with_variables
from qqalang.methods.requirements import require_exact_boolean
from qqalang.methods.transformations import as_bit, rename
from qqalang.model.algorithm import Algorithm
from qqalang.model.arguments import Argument, asking, sign_changes
from qqalang.model.branching import require_one_for_each_variable
from qqalang.model.routine import Routine, block_diagonal
from qqalang.model.steps import Measure, Query, Start, Step, Unitary
from qqalang.numbers import scalars
from qqalang.numbers.matrices import State
from qqalang.support import limits
from qqalang.support.errors import MissingProperty
from qqalang.support.settings import Settings
from qqalang.support.wording import shortened
from qqalang.verification.question import enough_for
from qqalang.verification.verifier import doubt_about, function_of, goal_of, verify

_LONGEST_NAME = 80


def compose(
    settings: Settings, outer: Algorithm, arguments: Sequence[Argument | Algorithm]
) -> Algorithm:
    """`outer` of its arguments. Each query costs twice the queries of the longest that it asks."""
    parts = list(dict.fromkeys(each for each in arguments if isinstance(each, Algorithm)))
    if not parts:
        return rename(outer, [each for each in arguments if isinstance(each, Argument)])
    require_one_for_each_variable(outer, arguments)
    for part in parts:
        _require_one_bit(settings, outer, part)
    goal = None
    if outer.computes:
        # Each argument brings its promise, outside which it is not known to be exact.
        bits = [_function(settings, each) for each in arguments]
        goal = goal_of(settings, outer).substituted(bits)
        goal = with_variables(goal, max(bit.variables for bit in bits))
    queries = {each: _as_query(settings, each) for each in set(arguments)}
    names = (each.name if isinstance(each, Algorithm) else str(each) for each in arguments)
    result = Algorithm(
        _steps(settings, outer, [queries[each] for each in arguments]),
        goal,
        shortened(f"{outer.name}({', '.join(names)})", _LONGEST_NAME),
        at_least=outer.at_least,
    )
    if (
        goal
        and _may_fall_short(settings, outer, parts)
        and (doubt := doubt_about(settings, result))
    ):
        raise doubt
    return result


def _require_one_bit(settings: Settings, outer: Algorithm, part: Algorithm) -> None:
    if isinstance(part.computes, Relation):
        raise MissingProperty(
            f"an argument of `{outer.name}` must compute a function, and `{part.name}` does not",
            evidence="it declares a relation, so it may give either answer on one input",
        )
    require_exact_boolean(settings, outer.name, part)


def _function(settings: Settings, argument: Argument | Algorithm) -> Function:
    if isinstance(argument, Argument):
        return argument.as_function()
    return as_bit(function_of(settings, argument))


def _as_query(settings: Settings, argument: Argument | Algorithm) -> Routine:
    """Its first amplitude asks the argument, and the others are workspace."""
    if isinstance(argument, Argument):
        return Routine(1, tuple(asking([argument])))
    forwards = Routine.of_algorithm(settings, argument)
    mark = Routine(forwards.dimension, tuple(sign_changes(argument.accepting)))
    return forwards.then(mark).then(forwards.adjoint())


def _steps(settings: Settings, outer: Algorithm, queries: Sequence[Routine]) -> list[Step]:
    """The amplitudes that ask run side by side. Every query has the same workspace to share out."""
    size = outer.dimension
    rounds = {step for step in outer.body if isinstance(step, Query)}
    spare = max(
        (sum(queries[k - 1].dimension - 1 for k in step.variables if k) for step in rounds),
        default=0,
    )
    limits.DIMENSION.check(size + spare)

    def answering(query: Query) -> Routine:
        workspace, targets = count(size + 1), []
        blocks = [queries[k - 1] if k else Routine(1) for k in query.variables]
        for amplitude, block in enumerate(blocks, 1):
            targets += [amplitude, *islice(workspace, block.dimension - 1)]
        return block_diagonal(blocks).on(targets, size + spare)

    start = outer.circuit.start
    padded = scalars.array(settings, [*scalars.held(settings, start.entries), *[0] * spare])
    steps: list[Step] = [Start(State(padded, start.error))]
    answers: dict[Query, Routine] = {}
    made = 0
    for step in outer.body:
        if isinstance(step, Unitary):
            steps.append(Unitary(step.gate, step.amplitudes, step.label))
            continue
        answers[step] = answer = answers.get(step) or answering(step)
        steps += answer.steps
        made += answer.queries
        limits.ALGORITHM_STEPS.check(len(steps))
        limits.QUERY_ENTRIES.check(made * (size + spare))
    return [*steps, Measure([*outer.outputs, *[outer.outputs[0]] * spare])]


def _may_fall_short(settings: Settings, outer: Algorithm, parts: Sequence[Algorithm]) -> bool:
    """Whether parts that are only nearly exact could cost `outer` its claim.

    If a part errs with probability ε, a query is off by 2ε, and leaks 2√ε into the workspace, of
    which a part 2√ε can come back in each later one. So T queries move the outer amplitudes by at
    most 2T²ε, and lower a probability by at most twice that.
    """
    if settings.exact or not (verdict := verify(settings, outer)).computes:
        return False
    failure = max(1 - each.success + each.error for each in (verify(settings, p) for p in parts))
    least = verdict.success - verdict.error - 4 * len(outer.circuit.rounds) ** 2 * failure
    if outer.at_least is None:
        return least <= 1 / 2 + settings.tolerance
    return least < enough_for(settings, outer.at_least)
