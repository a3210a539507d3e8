"""What synthesis found. A function is called exactly computable only where that is proved."""

from collections.abc import Sequence

from qqalang.complexity.synthesis import ACCURACY, Synthesis
from qqalang.render.plot import Dot, Plot, number_ticks
from qqalang.support.settings import Settings
from qqalang.support.wording import counted

_ROW = "{:>7}  {:<11}  {:<11}  {:>10}  {}"
HEADING = _ROW.format("queries", "success", "upper bound", "amplitudes", "").rstrip()


def row(result: Synthesis) -> str:
    amplitudes = result.amplitudes or "too many"
    return _ROW.format(result.queries, *result.figures(), amplitudes, _remark(result)).rstrip()


def conclusion(result: Synthesis, searched: bool) -> list[str]:
    """`searched` says that every smaller number of queries was tried."""
    lines = [_finding(result, searched)]
    if result.settings.exact:
        return [*lines, "This one is in closed forms, and is proved exact on every promised input."]
    if result.unwritten and result.converged:
        reason = result.unwritten.reason
        lines.append(f"It was simulated in its symmetric form, and has no matrices: {reason}.")
    elif caveat := result.caveat():
        lines = [f"{str(caveat)[0].upper()}{str(caveat)[1:]}", f"help: {caveat.help}"]
    elif result.verdict and result.verdict.method == "weights":
        lines.append("It treats all variables alike, and was checked on one input of each weight.")
    if result.shrinking and result.algorithm and not result.is_too_large:
        when = " before time ran out" * result.shrinking.is_cut_short
        size = counted(result.algorithm.dimension, "amplitude")
        lines.append(f"The smallest found{when} has {size}. It need not be the smallest possible.")
    if result.exact_exists:
        return [
            *lines,
            "That some exact algorithm exists is proved. The figures and matrices are not proofs.",
        ]
    if _is_near_1(result) and result.exact_exists is False:
        return [*lines, "The figures and matrices are not proofs."]
    return [*lines, "These are numerical results, not proofs."]


def file_comment(result: Synthesis, searched: bool) -> str:
    found = "Found by `qqa synth`: success {}, upper bound {}.".format(*result.figures())
    if result.settings.exact:
        found = "Found by `qqa synth --exact`."
    said = conclusion(result, searched)
    return "\n".join([found, *(each for each in said if not each.startswith("help:"))])


def plot(results: Sequence[Synthesis]) -> str:
    """The best success for each number of queries, as an SVG file."""
    last = {result.queries: result for result in results}
    dots = [
        Dot(queries, each.success, " to ".join(each.figures()), _mark(each))
        for queries, each in last.items()
    ]
    ticks = number_ticks(min(last), max(last))
    return Plot(dots, "queries", "best success", ticks, is_curve=True).as_svg(on_paper=True)


def as_json(result: Synthesis) -> dict[str, object]:
    return {
        "queries": result.queries,
        "success": result.success,
        "upper_bound": result.upper_bound,
        "amplitudes": result.amplitudes,
        "converged": result.converged,
        "exact_exists": result.exact_exists,
        "simulated": _simulated(result),
    }


def _simulated(result: Synthesis) -> str:
    if result.verdict is None:
        return "reduced"
    return "weights" if result.verdict.method == "weights" else "inputs"


def _is_near_1(result: Synthesis) -> bool:
    return 1 - result.success <= ACCURACY and 1 - result.upper_bound <= Settings.tolerance


def _mark(result: Synthesis) -> str:
    return "exact" if result.exact_exists else "" if result.converged else "at least"


def _remark(result: Synthesis) -> str:
    if not result.converged:
        return "not converged"
    if result.verdict is not None and not result.verdict.computes:
        return "not above 1/2"
    remarks = {True: "exact", False: "proved not exact", None: "too near 1 to tell"}
    return remarks[result.exact_exists] if _is_near_1(result) or result.exact_exists else ""


def _finding(result: Synthesis, searched: bool) -> str:
    queries = counted(result.queries, "query", "queries")
    if result.exact_exists and searched and result.queries:
        reason = "a proof rules" if result.settings.exact else "the bounds rule"
        return f"An exact algorithm takes {queries}, and {reason} out fewer."
    if result.exact_exists:
        return f"There is an exact algorithm with {queries}."
    if not _is_near_1(result):
        digits = 6 if 1 - result.success > ACCURACY else 9
        return f"The best algorithm with {queries} has success {result.success:.{digits}f}."
    near = f"The best algorithm with {queries} has success 1, as nearly as floats can tell."
    if result.exact_exists is False:
        return f"{near}\nIt is proved that none is exact."
    return f"{near}\nThat does not show that one is exact. `qqa prove`, given time, may decide it."
