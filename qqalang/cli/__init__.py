"""The `qqa` command. It reads, prints and sets the exit status, and decides nothing."""

import gc
import sys
from importlib import import_module

import click

from qqalang import __version__
from qqalang.cli import console, last_resort
from qqalang.support import watchdog
from qqalang.support.errors import QqaError

# Each is the function of that name in the module of that name.
_COMMANDS = [
    *("run", "check", "table", "draw", "report", "fmt"),
    *("analyze", "synth", "prove", "export", "repl", "lsp", "explain"),
]


class _Commands(click.Group):
    """Imports a command only when it is used, so that none pays for another's libraries."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except QqaError as error:
            raise console.CommandFailed(error.describe()) from None
        except KeyboardInterrupt:
            sys.exit(console.interrupted())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="qqa %(version)s")
@click.pass_context
def qqa(context: click.Context) -> None:
    """Write, check and compose quantum query algorithms. Without a command, start the REPL.

    The exit status is 0 if all is well, 1 if the program has errors, and 2 if the command was
    wrong, a file could not be read or written, or a cluster failed.
    """
    if context.invoked_subcommand is None:
        context.invoke(import_module(f"{__name__}.repl").repl)


def main() -> None:
    # Modules, syntax trees and values mostly live to the end, so looking for garbage rarely pays.
    gc.freeze()
    gc.set_threshold(50_000)
    # After freeing a block this large, glibc reuses smaller ones, and does not map each anew.
    bytes(2**23)
    try:
        with console.prepared():
            # Only here is the process the command's own, to fork and to end.
            qqa(prog_name="qqa", obj=last_resort.watch)
    except SystemExit as end:
        watchdog.finish(int(end.code or 0))
