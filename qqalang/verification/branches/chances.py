"""The probability of each output on many inputs, in floats or exactly.

An algorithm that is called with arguments sees the same bits again and again, from different
callers and inputs. So it gets a table, which is filled as it is needed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.functions.relation import Goal, Relation
from qqalang.model import oracle
from qqalang.model.algorithm import Algorithm
from qqalang.model.arguments import Arguments, composed
from qqalang.model.branching import Block, Branch, Call, Outcome, Run
from qqalang.numbers.scalars import Array
from qqalang.support import costs, limits, stack
from qqalang.support.deadline import Deadline
from qqalang.verification.branches import mixtures
from qqalang.verification.branches.mixtures import Mixture
from qqalang.verification.branches.plan import Plan, plan_of

IMPOSSIBLE = 1e-24
"""In floats, an outcome that is less likely than this is a rounding error."""

_FRAMES_IN_A_CALL = 10
_NUMBERS_IN_A_BATCH = 2**23
_MOST_INPUTS_IN_A_BATCH = 4096
# A position in a table is then exact in single precision.
_NUMBERS_IN_A_TABLE = 2**24
_NUMBERS_IN_ALL_TABLES = 2**26


class Chances:
    """A result has a row for each of the algorithm's `answers`, and a column for each input."""

    def __init__(self, is_exact: bool, deadline: Deadline) -> None:
        self.is_exact, self.deadline = is_exact, deadline
        self.number_type: Any = object if is_exact else float
        self._plans: dict[bytes, Plan] = {}
        self._tables: dict[bytes, _Table] = {}
        self._batches: dict[bytes, int] = {}
        self._room = _NUMBERS_IN_ALL_TABLES

    def of(self, algorithm: Algorithm, bits: Bits) -> Array:
        size = self.batch(algorithm)
        batches = (bits[:, start : start + size] for start in range(0, bits.shape[1], size))
        return np.hstack([self.of_call(Call(algorithm), each) for each in batches])

    def of_call(self, call: Call, bits: Bits) -> Array:
        with stack.room(_FRAMES_IN_A_CALL * call.algorithm.depth):
            return _Batch(self, bits).chances(call)

    def plan(self, algorithm: Algorithm) -> Plan:
        if (digest := algorithm.root.digest) not in self._plans:
            self._plans[digest] = plan_of(algorithm, self.is_exact)
        return self._plans[digest]

    def batch(self, algorithm: Algorithm) -> int:
        """How many inputs to take at once."""
        if (digest := algorithm.root.digest) not in self._batches:
            callees = algorithm.callees()
            numbers = max(self.plan(each).numbers for each in callees) + algorithm.variables
            limits.MIXTURE.check(numbers := numbers + sum(len(each.answers) for each in callees))
            self._batches[digest] = min(_NUMBERS_IN_A_BATCH // numbers + 1, _MOST_INPUTS_IN_A_BATCH)
        return self._batches[digest]

    def nanoseconds(self, algorithm: Algorithm) -> float:
        """For each input. What is in a table costs little beside looking it up."""
        found, total = {algorithm.root.digest: algorithm}, 0.0
        for caller in (waiting := [algorithm]):
            stages, _, work = self.plan(caller)
            total += work * costs.MULTIPLICATION + len(stages) * costs.BRANCH
            total += sum(len(each.amplitudes) * (len(each.operations) + 1) for each in stages)
            for call in (each.block.call for each in stages):
                if call and call.arguments is None and call.content[0] not in found:
                    waiting.append(found.setdefault(call.content[0], call.algorithm))
        return total * (costs.EXACT_BRANCH_FACTOR if self.is_exact else 1)

    def table(self, algorithm: Algorithm) -> "_Table | None":
        if (digest := algorithm.root.digest) not in self._tables:
            numbers = len(algorithm.answers) << len(algorithm.asked)
            if numbers > min(self._room, _NUMBERS_IN_A_TABLE):
                return None
            self._room -= numbers
            self._tables[digest] = _Table(self, algorithm)
        return self._tables[digest]


def chance_of_right_output(
    algorithm: Algorithm, goal: Goal | None, bits: Bits, chances: Array
) -> Array:
    """On each input. With no goal, the likeliest output is the right one."""
    if goal is None:
        return np.asarray(chances.max(axis=0))
    if isinstance(goal, Relation):
        is_right = goal.allows(algorithm.answers, bits)
    else:
        is_right = np.array(algorithm.answers)[:, None] == goal.values(bits)
    return np.asarray(np.where(is_right, chances, 0).sum(axis=0))


class _Table:
    """An input's position is the number that its asked bits spell."""

    def __init__(self, owner: Chances, algorithm: Algorithm) -> None:
        self._owner, self._algorithm = owner, algorithm
        self._asked = np.array(sorted(algorithm.asked), dtype=int) - 1
        self._known = np.zeros(1 << len(self._asked), dtype=bool)
        self.values = np.zeros((len(algorithm.answers), len(self._known)), owner.number_type)
        self._weights: dict[tuple[Arguments, ...], Array] = {}

    def positions(self, calls: tuple[Arguments, ...], bits: Array) -> Array:
        """For each call and input, where its values are, once all of them have been filled in.

        `bits` has a row of ones, and then one for each variable.
        """
        if calls not in self._weights:
            self._weights[calls] = self._weights_of(calls)
        weights = self._weights[calls]
        positions: Array = (weights @ bits[: weights.shape[1]]).astype(np.intp)
        if not (known := self._known[positions]).all():
            missing = np.unique(positions[~known])
            inputs = np.zeros((self._algorithm.variables, len(missing)), dtype=np.int8)
            inputs[self._asked] = missing >> np.arange(len(self._asked))[:, None] & 1
            self.values[:, missing] = self._owner.of(self._algorithm, inputs)
            self._known[missing] = True
        return positions

    def _weights_of(self, calls: Sequence[Arguments]) -> Array:
        # Algorithms with the same steps may declare different numbers of variables.
        asked = [[each[k] for k in self._asked] if each else [] for each in calls]
        given = np.array(asked, dtype=int).reshape(len(calls), len(self._asked), 2)
        variables, negated = given[..., 0], given[..., 1]
        values = 1 << np.arange(len(self._asked))
        weights = np.zeros((len(calls), variables.max(initial=0) + 1), dtype=np.float32)
        rows = np.arange(len(calls))[:, None]
        np.add.at(weights, (rows, variables), values * (1 - 2 * negated))
        weights[:, oracle.NO_VARIABLE] = negated @ values
        return weights


class _Batch:
    def __init__(self, owner: Chances, bits: Bits) -> None:
        self._owner = owner
        self._signs = oracle.signs(bits).astype(object if owner.is_exact else np.int8)
        self._bits = np.vstack([np.ones((1, bits.shape[1]), np.float32), bits])
        self._known: dict[tuple[bytes, Arguments], Array] = {}

    def chances(self, call: Call) -> Array:
        if call.content not in self._known:
            self._known[call.content] = self._simulated(*call)
        return self._known[call.content]

    def _simulated(self, algorithm: Algorithm, arguments: Arguments) -> Array:
        owner, signs, inputs = self._owner, self._signs, self._signs.shape[1]
        if arguments is not None:
            variables, negated = np.array([(0, 0), *arguments]).T
            signs = signs[variables] * (1 - 2 * negated[:, None]).astype(signs.dtype)
        stages = owner.plan(algorithm).stages
        tabulated = self._looked_up([each.block for each in stages], arguments)
        totals = np.zeros((len(algorithm.answers), inputs), owner.number_type)
        row_of: dict[Any, int] = {answer: row for row, answer in enumerate(algorithm.answers)}
        # How likely each block is to be reached or, if it takes the state over, in what states.
        weights = {stages[0].block: np.ones(inputs, owner.number_type)}
        arrivals = defaultdict[Block, list[Mixture]](list)
        for stage in stages:
            owner.deadline.check()
            block, state = stage.block, None
            if block in arrivals:
                state = mixtures.merged(stage, arrivals.pop(block)).advanced(stage, signs)
            elif block.takes or block.start:
                state = mixtures.begun(stage, weights.pop(block)).advanced(stage, signs)
            by_amplitude = state.chances() if state else weights.pop(block)[None]
            if block.call:
                callee, given = block.call
                if block in tabulated:
                    table, positions = tabulated[block]
                    called = table.values.take(positions, axis=1)
                else:
                    called = self.chances(Call(callee, composed(given, arguments)))
                reached = _total(by_amplitude)
                factors: dict[Outcome, Array] = dict(zip(callee.answers, called, strict=True))
            for outcome, rows in stage.outcomes.items():
                if isinstance(block.end, Branch | Run) and block.then[outcome].takes:
                    assert state
                    kept = state.restricted(rows)
                    if block.call:
                        kept = kept._replace(weight=kept.weight * factors[outcome])
                    arrivals[block.then[outcome]].append(kept)
                    continue
                chance = reached * factors[outcome] if block.call else _total(by_amplitude[rows])
                if not block.then:
                    totals[row_of[outcome]] += chance
                elif (child := block.then[outcome]) in weights:
                    weights[child] = weights[child] + chance
                else:
                    weights[child] = chance
        return totals

    def _looked_up(
        self, blocks: Sequence[Block], arguments: Arguments
    ) -> dict[Block, tuple[_Table, Array]]:
        """All calls of one algorithm go together, so its table is filled in one batch."""
        callers = defaultdict[_Table, dict[Block, Arguments]](dict)
        for block in blocks:
            has_arguments = block.call and block.call.arguments is not None
            if block.call and has_arguments and (table := self._owner.table(block.call.algorithm)):
                callers[table][block] = composed(block.call.arguments, arguments)
        return {
            block: (table, positions)
            for table, calls in callers.items()
            for block, positions in zip(
                calls, table.positions(tuple(calls.values()), self._bits), strict=True
            )
        }


def _total(rows: Array) -> Array:
    total: Array = rows[0] if len(rows) == 1 else rows.sum(axis=0)
    return total
