"""Evaluates a flow on every promised input, a class of inputs at a time.

A class is the settings of the variables so far on which all the nodes still to be used agree. Each
variable splits every class in two, and classes merge again as nodes are done with. A node is worked
out once for each different choice of its operands.

Floats agree if they round to the same point of a grid. One of them then stands for the rest, and
the furthest that this moves any is measured.
"""

from collections.abc import Callable, Sequence

import numpy as np

from qqalang.numbers.matrices import rounding
from qqalang.numbers.scalars import Array
from qqalang.support import costs
from qqalang.support.errors import EmptyPromise
from qqalang.verification.symbolic.flow import MOST_NUMBERS, Budget, Kind, Node, TooLarge

_MOST_CLASSES = 2**15
# A ray's phase is that of its first entry with this share of the largest. No likely ratio is near.
_PIVOT = 0.3719


class Classes:
    """With `sample`, only so many are followed: enough to find an example, and to prove nothing."""

    def __init__(
        self, budget: Budget, variables: int, grid: float, sample: int | None = None
    ) -> None:
        self._budget, self._variables, self._grid, self._sample = budget, variables, grid, sample
        self._values: dict[Node, Array] = {}
        # For each node that has several values, which of them each class has.
        self._which: dict[Node, Array] = {}
        # How many settings each class has, and the first of them as a number. These can be huge.
        self._counts, self._firsts = np.ones(1, object), np.zeros(1, object)
        self._unread = variables
        self.is_complete = True
        self.moved = 0.0
        """How far merging and the nodes' own rounding can move the state."""
        self.merged = self.rounded = 0.0
        """How far each of those can move the probabilities, apart from that."""

    @property
    def inputs(self) -> int:
        return int(self._counts.sum()) << self._unread

    def outcomes(self, nodes: Sequence[Node], result: Node) -> list[tuple[str, Array]]:
        """Each value that `result` takes, after the first input that has it, in their order."""
        schedule = _schedule(nodes, result)
        for done, (node, finished) in enumerate(schedule.items()):
            self._budget.fraction_done = max(done / len(schedule), self._budget.fraction_done)
            if node.operation is None:
                self._merge()
                self._split(node)
            else:
                self._evaluate(node, node.operation)
            if node.is_promised:
                self._keep(node.is_promised(self._values[node])[self._row(node)])
            for each in finished:
                del self._values[each]
                self._which.pop(each, None)
        self._merge()
        values, length = self._values[result][self._row(result)], self._variables
        inputs = (f"{first:0{length}b}"[:length] for first in self._firsts)
        return sorted(zip(inputs, values, strict=True), key=lambda each: each[0])

    def _row(self, node: Node) -> Array:
        return self._which[node] if node in self._which else np.zeros(len(self._counts), np.intp)

    def _split(self, variable: Node) -> None:
        if (width := len(self._counts)) > _MOST_CLASSES or width * len(self._which) > MOST_NUMBERS:
            raise TooLarge
        self._which = {node: np.concatenate([row, row]) for node, row in self._which.items()}
        self._values[variable], self._which[variable] = np.arange(2), np.arange(2).repeat(width)
        place = 1 << self._variables - variable.level[1]
        self._counts = np.concatenate([self._counts, self._counts])
        self._firsts = np.concatenate([self._firsts, self._firsts + place])
        self._unread -= 1

    def _merge(self) -> None:
        width = len(self._counts)
        self._budget.spend(
            len(self._which) * (costs.ARRAY_OPERATION + width * costs.SYMBOLIC_NUMBER)
        )
        self._budget.spend(width * costs.SYMBOLIC_CLASS)
        chosen, kinds = _distinct(np.array([np.zeros(width, int), *self._which.values()]).T)
        counts, firsts = np.zeros(len(chosen), object), self._firsts[chosen]
        np.add.at(counts, kinds, self._counts)
        np.minimum.at(firsts, kinds, self._firsts)
        self._which = {node: row[chosen] for node, row in self._which.items()}
        self._counts, self._firsts = counts, firsts
        if self._sample and len(chosen) > self._sample:
            self.is_complete = False
            places = np.arange(len(chosen))  # The first has only 0s, and the last only 1s.
            self._keep(2 * np.minimum(places, places[::-1]) < self._sample)

    def _keep(self, kept: Array) -> None:
        if not kept.any():
            raise EmptyPromise()
        self._which = {node: row[kept] for node, row in self._which.items()}
        self._counts, self._firsts = self._counts[kept], self._firsts[kept]

    def _evaluate(self, node: Node, operation: Callable[..., Array]) -> None:
        """`chosen` has one class for each choice of operands, and `cases` each class's choice."""
        if not (varying := [self._which[each] for each in node.operands if each in self._which]):
            chosen = cases = np.zeros(1, np.intp)
        else:
            chosen, cases = _distinct(np.array(varying).T)
        size = node.size + sum(each.size for each in node.operands)
        if len(chosen) * size > MOST_NUMBERS:
            raise TooLarge
        each_case = size * costs.SYMBOLIC_NUMBER + node.work * costs.PASS
        if node.kind is not Kind.INTEGERS and not self._grid:
            each_case = (node.size + node.work) * costs.SYMBOLIC_EXACT_NUMBER
        self._budget.spend(len(cases) * costs.SYMBOLIC_CLASS + len(chosen) * each_case)
        values = operation(*(self._values[k][self._row(k)[chosen]] for k in node.operands))
        kept, kinds, distance = _alike(node.kind, values.reshape(len(chosen), -1), self._grid)
        self._values[node] = values[kept]
        if len(kept) > 1:
            self._which[node] = kinds[cases]
        if node.kind is Kind.WEIGHTS:
            self.merged += node.scope.runs * distance
            self.rounded += node.scope.runs * node.rounding
        elif node.kind is not Kind.INTEGERS:
            self.moved += node.scope.runs * (distance + node.rounding)


def _schedule(nodes: Sequence[Node], result: Node) -> dict[Node, list[Node]]:
    """The nodes that matter, in order, each with those that are done with after it."""
    needed, schedule = {result}, {}
    for node in sorted(nodes, key=lambda each: each.level)[::-1]:
        if node in needed or node.is_promised:
            schedule[node] = [k for k in dict.fromkeys([*node.operands, node]) if k not in needed]
            needed.update(node.operands)
    return dict(reversed(schedule.items()))


def _alike(kind: Kind, rows: Array, grid: float) -> tuple[Array, Array, float]:
    """As `_distinct`, with the furthest that a row is from the one that stands for it."""
    if len(rows) == 1 or kind is Kind.INTEGERS:
        return *_distinct(rows), 0.0
    if not grid:
        if kind is Kind.RAY:  # Two rays are equal just when these are, and it takes no root.
            rows = rows * rows[np.arange(len(rows)), (rows != 0).argmax(axis=1), None].conj()
        return *_distinct(rows), 0.0
    turning = 0.0
    if kind is Kind.RAY:
        sizes = np.abs(rows)
        first = (sizes >= _PIVOT * sizes.max(axis=1, keepdims=True)).argmax(axis=1)
        pivots = rows[np.arange(len(rows)), first, None]
        if rows.dtype.kind == "c":
            rows = rows * np.exp(-1j * np.angle(pivots))
            turning = rounding(0) * float(np.linalg.norm(sizes, axis=1).max())
        else:
            rows = np.where(pivots < 0, -rows, rows)
    chosen, kinds = _distinct(np.rint(rows / grid) + 0.0)  # That makes every 0 positive.
    if len(chosen) == len(rows):
        return chosen, kinds, 0.0
    apart = np.abs(rows - rows[chosen[kinds]])
    # The sum of a matrix's entries' sizes bounds its trace norm.
    furthest = apart.sum(axis=1) if kind is Kind.WEIGHTS else np.sqrt((apart * apart).sum(axis=1))
    return chosen, kinds, float(furthest.max()) + turning


def _distinct(rows: Array) -> tuple[Array, Array]:
    """The position of one row of each kind, and the kind of every row."""
    if rows.dtype == object:
        keys = list(map(tuple, rows.tolist()))
    else:
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel().tolist()
    last = dict(zip(keys, range(len(keys)), strict=True))
    chosen, kinds = np.fromiter(last.values(), np.intp), np.empty(len(keys), np.intp)
    kinds[chosen] = np.arange(len(chosen))
    return chosen, kinds[np.fromiter(map(last.__getitem__, keys), np.intp)]
