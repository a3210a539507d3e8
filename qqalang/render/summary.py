"""What an algorithm computes, with how many queries, and how surely."""

from collections.abc import Callable
from typing import TypeVar

from qqalang.complexity.measures.subcubes import least_depth
from qqalang.complexity.measures.symmetric import as_symmetric
from qqalang.functions.function import Function
from qqalang.functions.relation import Relation
from qqalang.functions.translation import diagram_of
from qqalang.model.algorithm import Algorithm
from qqalang.numbers.closed_forms import format_bound, format_number
from qqalang.render.style import Painter, plain
from qqalang.support import cache
from qqalang.support.deadline import Deadline
from qqalang.support.errors import ClusterFailure, QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import compact_input, counted, listed, printable, shortened
from qqalang.verification.properties import properties
from qqalang.verification.verifier import Verdict, goal_of, verify

Fact = TypeVar("Fact")

_MOST_CLASSICAL_VARIABLES = 12
_SECONDS_TO_SEE_SYMMETRY = 0.05
# JSON readers refuse much longer integers.
_MOST_COUNTED_BITS = 4096
_OUTPUTS_WIDTH = 60


class Summary:
    """A summary asks more than the program did, so what is out of reach is noted, and no error."""

    def __init__(self, settings: Settings, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        self.skipped: QqaError | None = None
        self.function = self.properties = self.classical = None
        self.verdict = self._attempt(lambda: verify(settings, algorithm))
        if self.verdict is not None and not algorithm.branches:
            self.properties = self._attempt(lambda: properties(settings, algorithm))
        if self.verdict:
            self.function = self._attempt(lambda: goal_of(settings, algorithm))
        function = self.function
        if isinstance(function, Function):
            self.classical = self._attempt(lambda: _classical(settings, algorithm, function))

    def facts(self) -> dict[str, str]:
        algorithm, verdict, skipped = self.algorithm, self.verdict, self.skipped
        rows = {
            "computes": self._computes(),
            "declares": algorithm.computes and not verdict and str(algorithm.computes),
            "queries": f"{algorithm.queries}, on {counted(algorithm.variables, 'variable')} "
            f"and {algorithm.describe_width()}",
            "classical": self.classical
            and f"{self.classical}, for the best deterministic algorithm",
            "success": verdict is not None and _success(verdict),
            "claimed": algorithm.at_least and f"at least {format_number(algorithm.at_least)}",
            "worst input": verdict is not None and _worst_input(verdict),
            "properties": self._properties(),
            "checked": verdict is not None and _method(algorithm, verdict),
            "not checked": skipped and "; ".join(filter(None, [str(skipped), skipped.help])),
        }
        return {label: text for label, text in rows.items() if isinstance(text, str) and text}

    def as_text(self, paint: Painter = plain) -> str:
        rows = self.facts()
        for label, is_good in (("success", self.verdict), ("not checked", False)):
            if label in rows:
                rows[label] = paint(rows[label], "good" if is_good else "warning")
        width = max(map(len, rows))
        lines = [f"  {label:<{width}}  {text}" for label, text in rows.items()]
        return "\n".join([paint(printable(self.algorithm.name), "strong"), *lines])

    def as_json(self) -> dict[str, object]:
        algorithm, verdict, goal = self.algorithm, self.verdict, self.function
        found: dict[str, object] = {
            "name": algorithm.name,
            "function": str(goal) if isinstance(goal, Function) else None,
            "relation": str(goal) if isinstance(goal, Relation) else None,
            "variables": algorithm.variables,
            "queries": algorithm.queries,
            "classical_queries": self.classical,
            "branches": algorithm.branches,
            "dimension": None if algorithm.branches else algorithm.width,
            "width": algorithm.width,
            "success": None,
            "success_text": None,
            "claimed_success": algorithm.at_least and float(algorithm.at_least),
            **{
                key: getattr(verdict, key, None)
                for key in ("exact", "worst_input", "right_outputs")
            },
            "properties": self.properties,
            **{
                key: getattr(verdict, key, None)
                for key in ("method", "inputs", "tolerance", "error")
            },
            "skipped": self.skipped and str(self.skipped),
        }
        if verdict is not None:
            found |= {
                "success": float(verdict.success),
                "success_text": format_number(verdict.success),
            }
            if not (algorithm.computes or verdict.computes):
                found["right_outputs"] = None
            if verdict.method == "construction" or verdict.inputs.bit_length() > _MOST_COUNTED_BITS:
                found["inputs"] = None
        return found

    def _attempt(self, work_out: Callable[[], Fact]) -> Fact | None:
        try:
            return work_out()
        except ClusterFailure:
            raise
        except QqaError as error:
            self.skipped = self.skipped or error
            return None

    def _properties(self) -> str | None:
        if self.algorithm.branches:
            return "not looked for, since it branches; `property1(A)` and the like can tell"
        return None if self.properties is None else ", ".join(self.properties) or "none"

    def _computes(self) -> str:
        if self.verdict is None or self.verdict.computes:
            return str(self.function or "")
        meant = "what it declares" if self.algorithm.computes else "any function"
        if self.verdict.is_too_close:
            return f"too close to call for {meant}"
        if self.verdict.claimed is not None:
            return f"not {meant} with the success that it claims"
        return f"not {meant}" if self.algorithm.computes else "no function"


def _classical(settings: Settings, algorithm: Algorithm, function: Function) -> int | None:
    """D(f), if it is quick to find."""
    deadline = Deadline(settings, "searching decision trees")
    if algorithm.variables <= _MOST_CLASSICAL_VARIABLES:
        key = "deterministic", function.form
        return cache.remembered(key, lambda: least_depth(deadline, function))
    for term in (function.kept, function.where_promised(0)):
        diagram = diagram_of(deadline, term, _SECONDS_TO_SEE_SYMMETRY)
        if diagram is None or diagram.by_weight() is None:
            return None
    symmetric = as_symmetric(deadline, function)
    return symmetric.deterministic() if symmetric else None


def _success(verdict: Verdict) -> str:
    text = format_number(verdict.success)
    if verdict.tolerance == 0:
        return f"{text}, proved in exact arithmetic"
    if verdict.exact:
        return f"{text} (exact)" if text == "1" else f"{text} (exact within the tolerance)"
    if text == "1":
        return "1, but its error is too large to call it exact"
    return text if "." in text or text == "0" else f"{text} ({verdict.success:.6g})"


def _worst_input(verdict: Verdict) -> str:
    if verdict.exact:
        return "none: it is right on every input"
    bits = compact_input(verdict.worst_input) or "the empty one"
    if len(verdict.right_outputs) > 1:
        right = shortened(listed(list(map(str, verdict.right_outputs))), _OUTPUTS_WIDTH)
        return f"{bits}, where the right outputs are {right}"
    return f"{bits}, where the answer is {verdict.right_output}" if verdict.computes else bits


def _method(algorithm: Algorithm, verdict: Verdict) -> str:
    how = f"in floating point, within {format_bound(verdict.tolerance)}"
    how = how if verdict.tolerance else "with no rounding"
    if verdict.method == "construction":
        return f"by construction, from parts checked on every input {how}"
    promised = algorithm.computes and algorithm.computes.promise
    inputs = counted(verdict.inputs, "promised input" if promised else "input")
    merged = ", in classes that behave alike" * (verdict.method == "symbolic")
    return f"on {'all' if verdict.inputs > 1 else 'its'} {inputs}{merged}, {how}"
