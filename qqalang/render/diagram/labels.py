"""What the steps of a diagram are called. They are counted as U0, Q1, U1, Q2, U2, and so on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, count
from typing import TypeAlias

from qqalang.model.steps import Query, Unitary
from qqalang.render.diagram.branches import DistinctBranch
from qqalang.support import limits

_LONGEST_LABEL = 40

Labels: TypeAlias = dict[tuple[DistinctBranch, int], str]


def step_labels(branches: list[DistinctBranch]) -> Labels:
    """For each step that is shown, by its index. A made-up name means one matrix in all panels."""
    labels: Labels = {}
    stages = defaultdict[int, dict[tuple[DistinctBranch, int], Unitary]](dict)
    shown = 0
    for branch in branches:
        limits.DIAGRAM_CELLS.check(shown := shown + len(branch.rounds.shown))
        body = branch.block.body
        queries = (isinstance(step, Query) for step in body)
        made = list(accumulate(queries, initial=branch.queries_before))
        for k in branch.rounds.shown:
            if isinstance(step := body[k], Query):
                labels[branch, k] = f"Q{made[k] + 1}"
            else:
                stages[made[k]][branch, k] = step
    taken = {step.label for stage in stages.values() for step in stage.values() if step.label}
    for number, stage in stages.items():
        labels.update(zip(stage, _labels([*stage.values()], f"U{number}", taken), strict=True))
    return labels


def _labels(unitaries: list[Unitary], name: str, taken: set[str]) -> Iterator[str]:
    """A matrix with no label is `name`, or `name.1`, `name.2`, … if that would mean two things."""
    nameless = dict.fromkeys(step.gate.digest for step in unitaries if not step.label)
    names: Iterable[str] = [name]
    if len(nameless) > 1 or name in taken:
        names = (part for k in count(1) if (part := f"{name}.{k}") not in taken)
    given = dict(zip(nameless, names, strict=False))
    for step in unitaries:
        yield one_line(step.label) if step.label else given[step.gate.digest]


def one_line(text: str, longest: int = _LONGEST_LABEL) -> str:
    text = " ".join(text.split())
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return "".join(each if each.isprintable() else "\ufffd" for each in text)
