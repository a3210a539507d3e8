"""`qqa report`."""

import sys
from pathlib import Path

import click

from qqalang.cli import console
from qqalang.cli.files import STANDARD_OUTPUT, open_source, write_file
from qqalang.cli.options import with_exact, with_settings
from qqalang.language.session import Session
from qqalang.render.report import page
from qqalang.support.settings import Settings


@click.command()
@click.argument("file")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path, readable=False), default=STANDARD_OUTPUT
)
@with_settings
@with_exact
def report(settings: Settings, file: str, output: Path) -> None:
    """Make a page."""
    session = Session()
    analysis = session.run(settings, open_source(file))
    algorithms = list((analysis.algorithms | session.interpreter.refuted).values())
    write_file(
        output, page(settings, file, algorithms, analysis.diagnostics, analysis.output).encode()
    )
    sys.exit(console.status_of(analysis.diagnostics))
