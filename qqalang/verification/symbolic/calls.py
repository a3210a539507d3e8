"""The nodes for the probability of each output of an algorithm, with its branches and calls.

Each block gets the sum of the density matrices that reach it. An algorithm that is returned gets
the sum of its callers' weights in the same way. One that is run has nodes of its own, made once for
each list of arguments, and its probabilities multiply the state that waits for it.
"""

import functools
import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from qqalang.model.arguments import Arguments, composed
from qqalang.model.branching import Block, Call, Outcome, Run
from qqalang.numbers.matrices import rounding
from qqalang.numbers.scalars import Array
from qqalang.support import costs
from qqalang.verification.branches.plan import Stage, plan_of
from qqalang.verification.symbolic.blocks import Steps
from qqalang.verification.symbolic.flow import Flow, Kind, Node, Scope


class Calls:
    def __init__(self, flow: Flow, is_exact: bool, may_infer: bool) -> None:
        self._flow, self._is_exact, self._may_infer = flow, is_exact, may_infer
        self._known: dict[tuple[bytes, Arguments], tuple[Scope, dict[Any, Node]]] = {}
        self._stages = functools.cache(
            lambda algorithm: {each.block: each for each in plan_of(algorithm, is_exact).stages}
        )
        self.has_inferred = False
        """Whether some probability is taken to be what the others leave of 1."""

    def chances(self, call: Call, mark: Hashable = None) -> dict[Any, Node]:
        flow, caller = self._flow, self._flow.scope
        if call.content not in self._known:
            flow.scope = scope = Scope()
            self._known[call.content] = scope, self._returned(call)
            flow.scope = caller
        scope, chances = self._known[call.content]
        scope.callers.add((caller, mark))
        return chances

    def _returned(self, first: Call) -> dict[Any, Node]:
        flow, totals = self._flow, defaultdict[Outcome, list[Node]](list)
        one = flow.constant(Kind.WEIGHTS, np.ones((1, 1), object if self._is_exact else float))
        # A callee is less deep than its callers, so they all come before it.
        waiting, weights = [(0, 0, first)], {first.content: [one]}
        while waiting:
            call = heapq.heappop(waiting)[2]
            for end, weight in self._ends(call, flow.total(weights[call.content])):
                if not isinstance(end, Call):
                    totals[end].append(weight)
                    continue
                if end.content not in weights:
                    heapq.heappush(waiting, (-end.algorithm.depth, len(weights), end))
                weights.setdefault(end.content, []).append(weight)
        return {output: flow.total(parts) for output, parts in totals.items()}

    def _ends(self, call: Call, weight: Node) -> Iterator[tuple[Outcome | Call, Node]]:
        """Each output that it gives or algorithm that it returns, with the chance of that."""
        stages = self._stages(call.algorithm)
        arrivals = defaultdict[Block, list[Node]](list, {next(iter(stages)): [weight]})
        heights = defaultdict[Block, int](int)
        for block, stage in stages.items():
            for child in block.then.values():
                heights[child] = max(heights[child], heights[block] + 1)
            density = self._flow.total(arrivals.pop(block))
            if callee := block.call:
                self._flow.budget.spend(len(callee.arguments or ()) * costs.SYMBOLIC_CLASS)
                callee = Call(callee.algorithm, composed(callee.arguments, call.arguments))
            if callee and not isinstance(block.end, Run):
                yield callee, self._weights(_trace, density)
                continue
            takers = {
                k: stages[v] for k, v in block.then.items() if k in stage.outcomes and v.takes
            }
            passed = self._passed(stage, call.arguments, density, takers)
            # Along a path the height grows, or else the depth falls, so no mark comes twice.
            mark = call.algorithm.depth, heights[block]
            for outcome, chance in self.chances(callee, mark).items() if callee else ():
                state = passed[outcome]
                passed[outcome] = self._weights(np.multiply, state, chance, size=state.size)
            for outcome, state in passed.items():
                if block.then:
                    arrivals[block.then[outcome]].append(state)
                else:
                    yield outcome, state

    def _passed(
        self, stage: Stage, arguments: Arguments, density: Node, takers: dict[Outcome, Stage]
    ) -> dict[Outcome, Node]:
        """For each outcome, the density matrix that its block takes over, or else just a weight."""
        others, passed = [k for k in stage.outcomes if k not in takers], {}
        if stage.block.call or len(stage.outcomes) == 1:  # Then the steps change no weight.
            weight = density if density.size == 1 else self._weights(_trace, density)
            passed, others = dict.fromkeys(others, weight), []
        if not (others or takers):
            return passed
        steps = Steps(self._flow, stage, arguments, others, self._may_infer)
        self.has_inferred |= steps.inferred is not None
        for outcome, gram in steps.grams.items():
            passed[outcome] = self._weights(_paired, density, gram)
        for outcome, taker in takers.items():
            rows, side = stage.outcomes[outcome], len(taker.before)
            places = taker.amplitudes[taker.before].searchsorted(stage.amplitudes[rows])
            evolved = functools.partial(_evolved, rows, places, side)
            passed[outcome] = self._weights(evolved, density, steps.state, size=side * side)
        return passed

    def _weights(self, operation: Any, density: Node, *others: Node, size: int = 1) -> Node:
        """A sum of products of each entry of `density`. Its rounding counts in the trace norm."""
        columns, side = math.isqrt(density.size), math.isqrt(size)
        lost = math.sqrt(side) * columns * rounding(2 * density.size)
        work = side * columns * (side + columns)
        return self._flow.node(
            Kind.WEIGHTS, operation, density, *others, size=size, work=work, rounding=lost
        )


def _trace(densities: Array) -> Array:
    traces: Array = np.trace(densities, axis1=1, axis2=2)[:, None, None]
    return traces


def _paired(densities: Array, grams: Array) -> Array:
    weights: Array = (densities * grams).sum(axis=(1, 2), keepdims=True).real
    return weights


def _evolved(rows: Array, places: Array, side: int, densities: Array, states: Array) -> Array:
    kept = np.zeros((len(states), side, states.shape[2]), states.dtype)
    kept[:, places] = states[:, rows]
    evolved: Array = kept @ densities @ kept.conj().swapaxes(1, 2)
    return evolved
