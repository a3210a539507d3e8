"""One algorithm in HTML. Its summary, plot and diagram need no script; the stepper is added."""

from collections.abc import Iterator, Sequence
from itertools import chain

from qqalang.model.algorithm import Algorithm
from qqalang.render.markup import Markup, tag
from qqalang.render.report.recording import Allowance, Diagram, Recording
from qqalang.render.report.survey import Survey, survey
from qqalang.render.summary import Summary
from qqalang.support.deadline import Deadline
from qqalang.support.errors import QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, large, shortened

_LONGEST_FACT = 600
_MOST_NEIGHBOURS = 64
# With so few variables, the stepper also offers the inputs that are outside the promise.
_FEW_VARIABLES = 12


def section(
    settings: Settings,
    summary: Summary,
    allowance: Allowance,
    inputs: Sequence[str] = (),
    id: str | None = None,
) -> Markup:
    """The stepper begins with `inputs`. With no room or time there is only the summary."""
    rows = [
        (tag("dt", label), tag("dd", shortened(fact, _LONGEST_FACT)))
        for label, fact in summary.facts().items()
    ]
    is_late = Deadline(settings, "making a page").seconds_left <= 0
    if is_late or allowance.size <= 0:
        excuse = "Time ran out" if is_late else "The page is full"
        beside = note(f"{excuse}. `qqa report FILE NAME` shows this algorithm alone.")
        below = []
    else:
        surveyed, beside = _figure(settings, summary)
        below = _stepper(settings, summary, surveyed, allowance, inputs)
    name = summary.algorithm.name
    overview = tag("div", tag("dl", *chain(*rows)), beside, class_="qqa-overview")
    return tag("section", tag("h2", name), overview, *below, class_="qqa-algorithm", id=id)


def _figure(settings: Settings, summary: Summary) -> tuple[Survey | None, Markup]:
    algorithm = summary.algorithm
    try:
        deadline = Deadline(settings, f"plotting `{algorithm.name}`")
        surveyed = survey(deadline, algorithm, summary.verdict)
    except QqaError as error:
        return None, note(f"No plot: {error}.")
    caption = tag("figcaption", surveyed.describe(), class_="qqa-note")
    return surveyed, tag("figure", surveyed.plot.as_svg(), caption, class_="qqa-plot")


def _stepper(
    settings: Settings,
    summary: Summary,
    surveyed: Survey | None,
    allowance: Allowance,
    inputs: Sequence[str],
) -> list[Markup]:
    algorithm, verdict = summary.algorithm, summary.verdict
    diagram = Diagram.of(algorithm, allowance.size)
    picture = Markup(diagram.svg) if diagram.svg else note(diagram.excuse)
    worst = None if verdict is None or verdict.exact else verdict.worst_input
    first = "0" * algorithm.variables if surveyed is None else next(surveyed.inputs())
    required = [*inputs, first if worst is None else worst]
    recording, excuse = Recording(settings, algorithm, diagram, allowance), ""
    try:
        for bits in required:
            recording.record(bits)
        recording.fill(_chosen(algorithm, surveyed, required[0]))
    except QqaError as error:
        excuse = f" Recording stopped: {error}."
    count, variables = len(recording.inputs), algorithm.variables
    shortfall = ""
    if count < 2**variables:
        shortfall = (
            f"The stepper has {large(count)} of the {counted(2**variables, 'input')}; "
            f"`qqa report FILE NAME --input BITS` adds others.{excuse}"
        )
    stepper = tag(
        "div",
        tag("div", picture, class_="qqa-diagram"),
        class_="qqa-stepper",
        data_recording=recording.finished() if count else None,
        data_worst=worst,
    )
    return [stepper, *[note(shortfall)] * bool(shortfall)]


def _chosen(algorithm: Algorithm, surveyed: Survey | None, first: str) -> Iterator[str]:
    """Inputs, the most telling first: the plot's, and those a switch away from the first."""
    if surveyed:
        yield from (dot.bits for dot in surveyed.plot.dots if dot.bits is not None)
    for k, bit in enumerate(first[:_MOST_NEIGHBOURS]):
        yield first[:k] + "10"[int(bit)] + first[k + 1 :]
    yield from surveyed.inputs() if surveyed else ()
    if 0 < (variables := algorithm.variables) <= _FEW_VARIABLES:
        yield from (f"{number:0{variables}b}" for number in range(2**variables))


def note(text: str) -> Markup:
    parts = (tag("code", part) if k % 2 else part for k, part in enumerate(text.split("`")))
    return tag("p", *parts, class_="qqa-note")
