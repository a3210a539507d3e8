"""`qqa run`."""

import json
import sys

import click

from qqalang.cli import console
from qqalang.cli.options import with_exact, with_settings
from qqalang.cli.selection import ProgramFile
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.source import Source, Span
from qqalang.render import diagnostics
from qqalang.render.summary import Summary
from qqalang.support.errors import ClusterFailure
from qqalang.support.settings import Settings
from qqalang.support.wording import printable


@click.command()
@click.argument("file")
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print everything as one JSON object.")
@with_settings
@with_exact
def run(settings: Settings, file: str, name: str | None, as_json: bool) -> None:
    """Check a program, and summarise its algorithms.

    What the program prints comes first. Mistakes go to standard error.

    With NAME, show only that algorithm's summary. NAME can be any expression, such as "Parity(4)".
    """
    program = ProgramFile(settings, file)
    analysis, found, summaries = program.analysis, program.diagnostics, list[Summary]()
    printed = analysis.output if as_json or name is None else []
    show = _show_json if as_json else _show_text
    if name is None:
        wanted = [(it, analysis.symbols[key].span) for key, it in analysis.algorithms.items()]
    else:
        try:
            algorithm = program.choose(name)
        except (SystemExit, console.CommandFailed):
            show(found, printed, summaries)
            raise
        wanted = [(algorithm, Span(Source("<name>", name), 0, len(name)))]
    for algorithm, place in wanted:
        try:
            summaries.append(Summary(settings, algorithm))
        except ClusterFailure as failure:
            found.append(Diagnostic.of(failure, place))
            break
    show(found, printed, summaries)
    sys.exit(program.status)


def _show_json(found: list[Diagnostic], printed: list[str], summaries: list[Summary]) -> None:
    report = {
        "diagnostics": list(map(diagnostics.as_json, found)),
        "output": printed,
        "algorithms": [each.as_json() for each in summaries],
    }
    console.say(json.dumps(report, indent=2))


def _show_text(found: list[Diagnostic], printed: list[str], summaries: list[Summary]) -> None:
    paragraphs = [printable("\n".join(printed))] if printed else []
    paragraphs += [each.as_text(console.painter()) for each in summaries]
    if paragraphs:
        console.say("\n\n".join(paragraphs))
        if found:
            console.say("", err=True)
    console.show_diagnostics(found, err=True)
