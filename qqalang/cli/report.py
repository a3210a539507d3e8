"""`qqa report`."""

import sys
from pathlib import Path

import click

from qqalang.cli import console
from qqalang.cli.files import (
    STANDARD_INPUT,
    STANDARD_OUTPUT,
    is_standard_output,
    require_folder_for,
    write_file,
)
from qqalang.cli.options import with_exact, with_settings
from qqalang.cli.selection import opened
from qqalang.functions.function import parse_input
from qqalang.language.source import SUFFIX
from qqalang.render.report import BEGINNING, page
from qqalang.support.settings import Settings
from qqalang.support.wording import expanded_input, printable


@click.command()
@click.argument("file")
@click.argument("name", required=False)
@click.option(
    "--input",
    "inputs",
    type=expanded_input,
    metavar="BITS",
    multiple=True,
    help="For one algorithm: have this input in the page, and begin with it. Can be repeated.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    metavar="F.html",
    help="Write to this file.  [default: standard output, or on a terminal FILE.html]",
)
@with_settings
@with_exact
def report(
    settings: Settings, file: str, name: str | None, inputs: tuple[str, ...], output: Path | None
) -> None:
    """Make an HTML page for stepping through a program's algorithms.

    With NAME, show only that algorithm. NAME can be any expression, such as "Parity(4)".
    """
    output = output or (_beside(file) if sys.stdout.isatty() else STANDARD_OUTPUT)
    if output.suffix.lower() == SUFFIX:
        raise console.CommandFailed(f"`{output}` is a name for a program, not for a page")
    require_folder_for(output)
    with opened(settings, file, output) as program:
        chosen = [program.choose(name)] if name or inputs else list(program.algorithms.values())
    for bits in inputs:
        parse_input(bits, chosen[0].variables)
    title, printed = Path(program.analysis.source.name).name, program.analysis.output
    write_file(output, page(settings, title, chosen, program.diagnostics, printed, inputs).encode())
    if not is_standard_output(output):
        console.say(f"Wrote {printable(str(output))}.")
    sys.exit(program.status)


def _beside(file: str) -> Path:
    """Nobody named this file, so it may replace only an earlier report."""
    if file == STANDARD_INPUT or not Path(file).name:
        raise console.CommandFailed("name a file for the page, with `-o F.html`")
    output = Path(file).with_suffix(".html")
    try:
        with output.open("rb") as earlier:
            if earlier.read(len(BEGINNING)) == BEGINNING.encode():
                return output
    except FileNotFoundError:
        return output
    except OSError:
        pass
    raise console.CommandFailed(f"`{output}` is not a report: name a file for the page, with `-o`")
