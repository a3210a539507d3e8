"""`qqa synth`."""

import json
import math
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import click

from qqalang.cli import console
from qqalang.cli.expression import value_of
from qqalang.cli.files import is_standard_output, require_folder_for, write_file
from qqalang.cli.options import with_settings
from qqalang.complexity.synthesis import Synthesis, fewest_queries, synthesize
from qqalang.exchange.npz import as_npz
from qqalang.exchange.qqa import as_program
from qqalang.functions.relation import Goal
from qqalang.language.values import types
from qqalang.render import synthesis
from qqalang.support import watchdog
from qqalang.support.settings import Settings
from qqalang.support.wording import printable

_NAME = "Optimal"


@click.command()
@click.argument("expression", metavar="EXPR")
@click.option(
    "--queries",
    "-q",
    type=click.IntRange(min=0),
    metavar="T",
    help="How many queries to make.  [default: the fewest that are exact]",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False, dir_okay=False, allow_dash=True),
    metavar="F.qqa",
    help="Write the algorithm as a program, or to F.npz as arrays; `-` is standard output.",
)
@click.option(
    "--amplitudes",
    type=click.IntRange(min=1),
    metavar="D",
    help="Look for an equally good algorithm with at most D amplitudes.",
)
@click.option("--smallest", is_flag=True, help="Look for one with as few as can be found.")
@click.option(
    "--plot",
    type=click.Path(path_type=Path, readable=False, dir_okay=False),
    metavar="F.svg",
    help="Plot the best success for each number of queries, up to T.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the last result as one JSON object.")
@click.option(
    "--exact", is_flag=True, help="Find an exact algorithm in closed forms, and prove it."
)
@with_settings
def synth(
    settings: Settings,
    expression: str,
    queries: int | None,
    output: Path | None,
    amplitudes: int | None,
    smallest: bool,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Find the best algorithm for a function.

    EXPR is a function, such as "x1 and x2", or a relation; it can use `std`. The exit status
    is 1 if the solver did not converge in time, or found no algorithm small enough.
    This needs the extra `solve`, and for `--exact` the extra `exact` too.
    """
    if amplitudes and smallest:
        raise console.CommandFailed("give `--amplitudes` or `--smallest`, not both")
    if settings.exact and (amplitudes or smallest or plot):
        raise console.CommandFailed(
            "`--amplitudes`, `--smallest` and `--plot` work in floating point, "
            "so not with `--exact`"
        )
    if plot and (plot.suffix.lower() != ".svg" or (output and plot.resolve() == output.resolve())):
        raise console.CommandFailed("`--plot` needs a file of its own, whose name ends in .svg")
    if settings.exact and output and output.suffix.lower() == ".npz":
        raise console.CommandFailed("npz holds floating-point numbers: with `--exact`, write F.qqa")
    goal = types.GOAL.read(value_of(settings, expression))
    require_folder_for(output)
    require_folder_for(plot)
    to_standard_output = output is not None and is_standard_output(output)
    if as_json and to_standard_output:
        raise console.CommandFailed("`--json` and `-o -` both need standard output")
    err, searched = as_json or to_standard_output, queries is None
    fewer = (synthesize(settings, goal, each) for each in range(queries if queries and plot else 0))
    results = chain(fewer, _results(settings, goal, queries, amplitudes, smallest))
    *earlier, result = results if as_json else _tabulated(results, err)
    if as_json:
        console.say(json.dumps(synthesis.as_json(result), indent=2))
    else:
        console.say("\n".join(["", *synthesis.conclusion(result, searched)]), err)
    if plot:
        write_file(plot, f"{synthesis.plot([*earlier, result])}\n".encode())
        console.say(f"Wrote {printable(str(plot))}.", err)
    if output:
        # A large algorithm takes seconds to format, and is worth that even past the deadline.
        with watchdog.writing():
            _write(settings, result, searched, output, err)
    if not result.converged or (amplitudes and (result.amplitudes or math.inf) > amplitudes):
        sys.exit(console.PROGRAM_HAS_ERRORS)


def _results(
    settings: Settings, goal: Goal, queries: int | None, amplitudes: int | None, smallest: bool
) -> Iterator[Synthesis]:
    """Each number of queries that is tried, and then the last made smaller."""
    tried = (
        fewest_queries(settings, goal) if queries is None else [synthesize(settings, goal, queries)]
    )
    for last in tried:
        yield last
    if (amplitudes or smallest) and last.converged and last.algorithm:
        yield synthesize(settings, goal, last.queries, amplitudes=amplitudes, smallest=smallest)
    elif amplitudes or smallest:
        console.say("There is no best algorithm to make smaller.", err=True)


def _tabulated(results: Iterable[Synthesis], err: bool) -> Iterator[Synthesis]:
    """Shows each as it comes, so that an interruption or a refusal loses none."""
    for number, result in enumerate(results):
        if not number:
            console.say(console.painter(err)(synthesis.HEADING, "strong"), err)
        console.say(synthesis.row(result), err)
        yield result


def _write(settings: Settings, result: Synthesis, searched: bool, output: Path, err: bool) -> None:
    if not result.algorithm:
        raise console.CommandFailed(f"there is no algorithm to write to `{output}`")
    algorithm, declare = result.algorithm.named(_NAME), bool(result.verdict)
    if output.suffix.lower() == ".npz":
        write_file(output, as_npz(algorithm))
    else:
        comment = synthesis.file_comment(result, searched)
        write_file(output, as_program(settings, algorithm, comment, declare).encode())
    if not is_standard_output(output):
        declared = "" if declare else ", which declares no function"
        console.say(f"Wrote {printable(str(output))}{declared}.", err)
