"""The nodes for what is right: functions and promises, as ways down their decision diagrams.

A value is a diagram's node and its gain so far, which together are the function that is left.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from qqalang.functions import terms
from qqalang.functions.diagram import Level
from qqalang.functions.relation import Goal, Relation, scope_of
from qqalang.functions.terms import Term
from qqalang.functions.translation import diagram_of
from qqalang.numbers.scalars import Array
from qqalang.support import costs
from qqalang.verification.symbolic.flow import Flow, Kind, Node, TooLarge


class Goals:
    """Making one adds the promise's nodes to the flow.

    That fixes the order of the variables, so it must come after the algorithm's own nodes.
    """

    def __init__(self, flow: Flow, goal: Goal | None) -> None:
        self._flow, self._goal = flow, goal
        self._order = flow.order(scope_of(goal).variables_read if goal else ())
        # A diagram's variables ascend, so in any other order each is renamed to its place.
        self._places: list[Term] = []
        if goal and self._order != sorted(self._order):
            place = {number: k for k, number in enumerate(self._order, 1)}
            self._places = [terms.variable(place.get(k + 1, 1)) for k in range(goal.variables)]
        if goal and goal.promise:
            self._value(scope_of(goal).kept, is_promise=True)

    def success(self, chances: Mapping[int, Node]) -> Node:
        """The weight of the right outputs, or else of the likeliest, and the weight of them all."""
        flow, goal, parts = self._flow, self._goal, []
        value = None if goal is None or isinstance(goal, Relation) else self._value(goal.value)
        for output, chance in chances.items():
            test, wanted = value, output
            if isinstance(goal, Relation):
                condition = goal.conditions.get(output)
                test, wanted = self._value(condition.value if condition else terms.constant(0)), 1
            operands = [chance, test] if test else [chance]
            parts.append(flow.node(Kind.WEIGHTS, partial(_scored, wanted), *operands, size=2))
        return flow.total(parts, np.add if goal else _likelier)

    def _value(self, term: Term, is_promise: bool = False) -> Node:
        flow, budget = self._flow, self._flow.budget
        term = terms.substitute(term, self._places) if self._places else term
        if (diagram := diagram_of(budget.deadline, term, budget.nanoseconds * 1e-9)) is None:
            raise TooLarge
        budget.spend(sum(len(each.gains) for each in diagram.levels) * costs.DIAGRAM_NUMBER)
        nodes = [flow.constant(Kind.INTEGERS, np.array([0, diagram.offset]))]
        for k, level in zip(diagram.variables, diagram.levels, strict=True):
            bit = flow.variables[self._order[k - 1] if self._places else k]
            nodes.append(
                flow.node(Kind.INTEGERS, partial(_followed, level), nodes[-1], bit, size=2)
            )
        for node, ahead in zip(nodes, diagram.reach(), strict=True) if is_promise else ():
            node.is_promised = partial(_can_hold, ahead.high)
        return nodes[-1]


def _followed(level: Level, places: Array, bits: Array) -> Array:
    places[:, 1] += bits * level.gains[places[:, 0]]
    places[:, 0] = level.children[bits, places[:, 0]]
    return places


def _can_hold(most_ahead: Array, places: Array) -> Array:
    possible: Array = places[:, 1] + most_ahead[places[:, 0]] > 0
    return possible


def _scored(wanted: int, chances: Array, places: Array | None = None) -> Array:
    chances = chances[:, 0, 0].real
    right = chances if places is None else np.where(places[:, 1] == wanted, chances, 0)
    return np.stack([right, chances], axis=1)


def _likelier(first: Array, second: Array) -> Array:
    return np.stack([np.maximum(first[:, 0], second[:, 0]), first[:, 1] + second[:, 1]], axis=1)
