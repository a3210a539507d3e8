"""The different branches of an algorithm: blocks that do the same are one branch."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block, Branch, Outcome, Return, Run
from qqalang.model.steps import Query, format_label
from qqalang.render.diagram.rounds import Rounds, find_rounds


@dataclass(eq=False)
class DistinctBranch:
    """Its sets of amplitudes gather all the paths that reach it."""

    blocks: list[Block] = field(default_factory=list)
    queries_before: int = 0
    """The most on any of those paths."""
    entering: set[int] = field(default_factory=set)
    leaving: dict[Outcome, set[int]] = field(default_factory=dict)
    then: dict[Outcome, "DistinctBranch"] = field(default_factory=dict)
    parents: set["DistinctBranch"] = field(default_factory=set)

    @property
    def block(self) -> Block:
        return self.blocks[0]

    @cached_property
    def rounds(self) -> Rounds:
        return find_rounds(self.block.body)

    @property
    def is_trivial(self) -> bool:
        """Whether it can be drawn at the end of an arrow. A call that is shared cannot."""
        only_returns = isinstance(self.block.steps[0], Return)
        return only_returns and (self.block.call is None or len(self.parents) == 1)

    def name_of(self, amplitude: int) -> str:
        """Its number, or its ket. Blocks that do the same may name their kets differently."""
        kets = (
            format_label(block.labels[amplitude - 1])
            for block in self.blocks
            if block.labels and amplitude <= len(block.labels)
        )
        return " or ".join(dict.fromkeys(kets)) or str(amplitude)


def distinct_branches(algorithm: Algorithm) -> list[DistinctBranch]:
    """The beginning comes first. Algorithms that are called are not entered."""
    if not algorithm.branches:
        return [DistinctBranch([algorithm.root])]
    found: dict[bytes, DistinctBranch] = {}
    for block, _, _ in algorithm.visits:
        # A branch moves to its last place, which is after those that lead to it.
        found[block.digest] = branch = found.pop(block.digest, DistinctBranch())
        branch.blocks.append(block)
    made = defaultdict[Block, int](int)
    for block, before, outcomes in algorithm.visits:
        branch = found[block.digest]
        branch.entering.update(before)
        branch.queries_before = max(branch.queries_before, made[block])
        total = made[block] + sum(isinstance(step, Query) for step in block.body)
        for outcome, support in outcomes.items() if isinstance(block.end, Branch | Run) else ():
            following, called = block.then[outcome], 0
            if block.call and isinstance(outcome, int):
                called = block.call.algorithm.queries_by_answer[outcome]
            made[following] = max(made[following], total + called)
            branch.leaving.setdefault(outcome, set()).update(support)
            branch.then[outcome] = found[following.digest]
            branch.then[outcome].parents.add(branch)
    return list(found.values())
