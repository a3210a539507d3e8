"""`qqa prove`."""

import json
import sys
from pathlib import Path

import click

from qqalang.cli import console
from qqalang.cli.expression import value_of
from qqalang.cli.files import is_standard_output, require_folder_for, write_file
from qqalang.cli.options import with_settings
from qqalang.complexity import proofs
from qqalang.exchange.certificate import to_certificate
from qqalang.language.values import types
from qqalang.render.proof import as_json, as_text
from qqalang.support import watchdog
from qqalang.support.settings import Settings
from qqalang.support.wording import printable


@click.command()
@click.argument("expression", metavar="EXPR")
@click.option(
    "--queries",
    "-q",
    type=click.IntRange(min=0),
    metavar="T",
    help="Bound the best success with this many queries instead.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False, dir_okay=False, allow_dash=True),
    metavar="F.json",
    help="Write the certificate, for `qqa check`; `-` is standard output.",
)
@click.option("--json", "in_json", is_flag=True, help="Print the result as JSON.")
@with_settings
def prove(
    settings: Settings, expression: str, queries: int | None, output: Path | None, in_json: bool
) -> None:
    """Prove how many queries an exact algorithm needs.

    EXPR is a function, such as "x1 and x2", or a relation; it can use `std`. The exit status
    is 1 if it is undecided. This needs the extras `solve` and `exact`.
    """
    goal = types.GOAL.read(value_of(settings, expression))
    require_folder_for(output)
    err = output is not None and is_standard_output(output)
    if output and not err and output.suffix.lower() != ".json":
        raise console.CommandFailed(
            "`qqa check` knows a certificate by its ending: use `-o F.json`"
        )
    proof = proofs.prove(settings, goal, queries)
    console.say(json.dumps(as_json(proof), indent=2) if in_json else as_text(proof), err)
    if output:
        # What was proved is worth keeping even past the deadline.
        with watchdog.writing():
            write_file(output, to_certificate(settings, proof).encode())
        if not err:
            console.say(f"Wrote {printable(str(output))}.", err=in_json)
    if not proof.decided:
        sys.exit(console.PROGRAM_HAS_ERRORS)
