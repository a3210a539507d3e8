"""`qqa export`."""

import sys
from pathlib import Path

import click

from qqalang.cli import console
from qqalang.cli.files import (
    STANDARD_INPUT,
    STANDARD_OUTPUT,
    is_standard_output,
    open_source,
    write_file,
)
from qqalang.cli.options import with_exact, with_settings
from qqalang.cli.selection import selected
from qqalang.exchange import npz, qasm3, qqa
from qqalang.exchange.exact_rerun import with_closed_forms
from qqalang.language.source import SUFFIX
from qqalang.model.algorithm import Algorithm
from qqalang.support.settings import Settings
from qqalang.support.wording import expanded_input


@click.command()
@click.argument("file")
@click.argument("name", required=False)
@click.option(
    "--to",
    type=click.Choice(["qasm3", "npz", "qqa"]),
    required=True,
    help="An OpenQASM 3 circuit, numpy arrays, or a program of one plain block.",
)
@click.option(
    "--input",
    "bits",
    type=expanded_input,
    metavar="BITS",
    help="For qasm3: fix the queries for this input, in place of a register of input qubits.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    default=STANDARD_OUTPUT,
    metavar="F",
    help="Write to this file.  [default: standard output]",
)
@with_exact
@with_settings
def export(
    settings: Settings, file: str, name: str | None, to: str, bits: str | None, output: Path
) -> None:
    """Write an algorithm for another tool. If FILE has errors, nothing is written.

    NAME can be left out when FILE has one algorithm. It can be any expression, such as "Parity(4)".
    """
    if bits is not None and to != "qasm3":
        raise console.CommandFailed(f"`--input` is for `--to qasm3`; {to} holds every input")
    if settings.exact and to != "qqa":
        raise console.CommandFailed(
            f"`--exact` is for `--to qqa`; {to} holds floating-point numbers"
        )
    _require_fit_destination(output, to)
    # Leaving this block exits if the program has errors, so nothing is written inside it.
    with selected(settings, file, name, output) as algorithm:
        # A pipe cannot be read twice.
        if to == "qqa" and file != STANDARD_INPUT and Path(file).is_file():
            algorithm = with_closed_forms(settings, open_source(file), name, algorithm)
        data = _exported(settings, algorithm, to, bits)
    write_file(output, data)


def _exported(settings: Settings, algorithm: Algorithm, to: str, bits: str | None) -> bytes:
    if to == "npz":
        return npz.as_npz(algorithm)
    if to == "qasm3":
        return qasm3.to_qasm3(settings, algorithm, bits).encode()
    for caveat in qqa.caveats(settings, algorithm):
        console.say(f"{console.painter(err=True)('warning', 'warning')}: {caveat}", err=True)
    return qqa.to_program(settings, algorithm).encode()


def _require_fit_destination(output: Path, to: str) -> None:
    if is_standard_output(output):
        if to == "npz" and sys.stdout.isatty():
            raise console.CommandFailed("npz is binary: name a file for it, with `-o F.npz`")
    elif to != "qqa" and output.suffix.lower() == SUFFIX:
        raise console.CommandFailed(f"`{output}` is a name for a program, not for {to}")
