"""`qqa table`."""

import sys

import click

from qqalang.cli import console
from qqalang.cli.options import with_exact, with_settings
from qqalang.cli.selection import selected
from qqalang.render.cells import MOST_DIGITS
from qqalang.render.state_table import state_table
from qqalang.render.table import FORMATS
from qqalang.support.settings import Settings
from qqalang.support.wording import expanded_input


@click.command()
@click.argument("file")
@click.argument("name", required=False)
@click.option("--format", "style", type=click.Choice(list(FORMATS)), default="text")
@click.option(
    "--input",
    "inputs",
    type=expanded_input,
    metavar="BITS",
    multiple=True,
    help="Only this input. Can be repeated.",
)
@click.option(
    "--group",
    is_flag=True,
    help="One row for inputs with equal rows, or for a composite, with equal values of its parts.",
)
@click.option(
    "--digits",
    type=click.IntRange(1, MOST_DIGITS),
    metavar="N",
    help="Write decimals with N digits after the point, in place of closed forms.",
)
@with_settings
@with_exact
def table(
    settings: Settings,
    file: str,
    name: str | None,
    style: str,
    inputs: tuple[str, ...],
    group: bool,
    digits: int | None,
) -> None:
    """Show an algorithm's states on every input.

    NAME can be left out when FILE has one algorithm. It can be any expression, such as "Parity(4)".
    """
    with selected(settings, file, name) as algorithm:
        states = state_table(settings, algorithm, inputs, digits, group)
        # Symbols that are spelt out later would undo the alignment.
        spelt = not "√".encode(sys.stdout.encoding, "ignore") and style not in ("latex", "tabular")
        console.say(FORMATS[style](states.in_ascii() if spelt else states))
