"""The commands that start with a colon. One record for each feeds `:help` and completion."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from qqalang.language.checking.scope import Symbol
from qqalang.language.checking.suggestions import nearest_name
from qqalang.language.codes import CODES
from qqalang.language.formatting import format_source
from qqalang.language.session import analyse
from qqalang.language.source import SUFFIX, Source, read_source
from qqalang.language.values import types
from qqalang.language.values.display import inline
from qqalang.model.algorithm import Algorithm
from qqalang.render import diagram, state_table, table
from qqalang.render.explanation import explanation
from qqalang.render.help import TOPICS, help_for
from qqalang.render.trace import trace
from qqalang.repl.shell import Shell, is_command
from qqalang.support.atomic_write import write_atomically
from qqalang.support.errors import BadArgument
from qqalang.support.wording import columns, shortened

_WIDTH = 88
_INTRODUCTION = """\
Type an expression to see its value, or any statement of the language. Type steps one by one to
build `main`: each shows the state on every input, and in each branch after `measure … as` or
`run`. It is finished when every path has come to `measure` or `return`."""


class Command(NamedTuple):
    name: str
    argument: str
    summary: str
    run: Callable[[Shell, str], None]
    needs_prompt: bool = False

    @property
    def usage(self) -> str:
        return f":{self.name} {self.argument}".rstrip()


def respond(shell: Shell, entry: str) -> None:
    shell.attempt(lambda: run_entry(shell, entry))


def run_entry(shell: Shell, entry: str) -> None:
    if is_command(entry):
        _dispatch(shell, entry)
    elif entry.strip():
        shell.show_result(shell.bench.enter(shell.settings, entry))


def commands_of(shell: Shell) -> list[Command]:
    return [each for each in COMMANDS if shell.has_prompt or not each.needs_prompt]


def _dispatch(shell: Shell, entry: str) -> None:
    name, argument = [*entry.strip()[1:].split(maxsplit=1), "", ""][:2]
    matches = [command for command in COMMANDS if name and command.name.startswith(name)]
    if len(matches) != 1:
        nearest = nearest_name(name, names := [command.name for command in COMMANDS])
        help = f"did you mean `:{nearest}`?" if nearest in names else "`:help` lists the commands"
        raise BadArgument(f"there is no command `:{name}`", help=help)
    command = matches[0]
    if command not in commands_of(shell):
        raise BadArgument(f"`{command.usage}` is for the REPL, and means nothing in a cell")
    is_needed = command.argument and not command.argument.endswith("]")
    if (argument and not command.argument) or (is_needed and not argument):
        raise BadArgument(f"write `{command.usage}`")
    command.run(shell, argument)


def _help(shell: Shell, topic: str) -> None:
    chosen = [each for each in commands_of(shell) if not topic or topic == f":{each.name}"]
    if chosen:
        rows = [(command.usage, command.summary) for command in chosen]
        introduction = f"{_INTRODUCTION}\n\n" if shell.has_prompt and not topic else ""
        shell.say(introduction + _two_columns(rows))
        return
    scope = shell.bench.scope
    subjects = [each for each in (scope.lookup(topic), TOPICS.get(topic)) if each]
    for subject in subjects:
        signature, summary, example = help_for(subject)
        lines = [*textwrap.wrap(summary, _WIDTH), *([f"For example: {example}"] if example else [])]
        shell.say("\n  ".join([signature, *lines]))
    if topic in CODES:
        shell.output.write(explanation(CODES[topic], shell.output.paint))
    elif not subjects:
        commands = [f":{command.name}" for command in commands_of(shell)]
        nearest = nearest_name(topic, [*scope.visible_names(), *TOPICS, *CODES, *commands])
        raise BadArgument(f"there is no help on `{topic}`", help=nearest and f"try `{nearest}`")


def _names(shell: Shell, _: str) -> None:
    def row(symbol: Symbol) -> tuple[str, str]:
        value = shell.bench.value(symbol)
        if isinstance(value, Algorithm):
            return symbol.signature, f"an algorithm: {value.describe_size()}"
        text = help_for(symbol).summary if value is None else inline(value, _WIDTH // 2)
        return symbol.signature, shortened(text, _WIDTH - 20)

    rows = list(map(row, (shell.bench.names | shell.bench.outcomes).values()))
    shell.say(_two_columns(rows) if rows else "You have defined nothing yet.")
    shell.say(textwrap.fill("From std: " + ", ".join(shell.bench.scope.library), _WIDTH))


def _undo(shell: Shell, _: str) -> None:
    undone = shell.bench.undo()
    if undone is None:
        raise BadArgument("there is no step to take back")
    shell.say(f"Took back `{shortened(' '.join(undone.span.text.split()), 60)}`.")
    shell.show_states()


def _table(shell: Shell, expression: str) -> None:
    if shell.bench.unfinished and not expression:
        shell.show_states()
    elif algorithm := _algorithm(shell, expression):
        shell.say(table.as_text(state_table.state_table(shell.settings, algorithm)))


def _trace(shell: Shell, argument: str) -> None:
    match = re.fullmatch(r'(?:(.*)\s)?"?([01]*)"?', argument, re.DOTALL)
    if match is None:
        raise BadArgument("`:trace` ends with an input", help="for example `:trace Equality3 011`")
    if algorithm := _algorithm(shell, match[1] or ""):
        shell.say(trace(shell.settings, algorithm, match[2]))


def _draw(shell: Shell, expression: str) -> None:
    if algorithm := _algorithm(shell, expression):
        shell.say(
            diagram.as_text(algorithm, shutil.get_terminal_size().columns, sys.stdout.encoding)
        )


def _load(shell: Shell, file: str) -> None:
    result = shell.bench.load(shell.settings, read_source(_path(file)))
    shell.show_result(result)
    if not result.analysis.algorithms:
        shell.say(f"Loaded {_path(file)}.")


def _save(shell: Shell, file: str) -> None:
    path = _path(file.removeprefix("!").strip())
    if path.name in ("", ".."):
        raise BadArgument("`:save` needs a name for the file", help="for example `:save work`")
    path = path if path.suffix == SUFFIX else Path(f"{path}{SUFFIX}")
    if path.exists() and not file.startswith("!") and path.resolve() not in shell.saved:
        raise BadArgument(f"`{path}` already exists", help=f"to replace it, write `:save ! {path}`")
    text = format_source(Source(str(path), shell.bench.as_program(path.parent)))
    write_atomically(path, text.encode("utf-8", "surrogateescape"))
    shell.saved.add(path.resolve())
    shell.say(f"Saved {path}.")
    # An imported file may have changed since, and the user should hear of it now.
    found = analyse(shell.settings, Source(str(path), text, path)).diagnostics
    shell.report(each for each in found if each.severity == "error")


def _reset(shell: Shell, _: str) -> None:
    shell.reset()
    shell.say("Everything is forgotten.")


def _quit(shell: Shell, _: str) -> None:
    shell.has_quit = True


COMMANDS = (
    Command("help", "[NAME]", "Explain a name, a keyword or a diagnostic code.", _help),
    Command("undo", "", "Take back the last step.", _undo, needs_prompt=True),
    Command("table", "[A]", "The states of A, or of the latest algorithm, on every input.", _table),
    Command(
        "trace", "[A] BITS", "The state after each step and in each branch, on one input.", _trace
    ),
    Command("draw", "[A]", "The diagram of A, or of the latest algorithm.", _draw),
    Command("names", "", "List what is defined.", _names),
    Command("load", "FILE", "Run a program, and keep its definitions.", _load),
    Command(
        "save", "[!] FILE", "Write a program that rebuilds everything. `!` replaces a file.", _save
    ),
    Command("reset", "", "Forget everything.", _reset),
    Command("quit", "", "Leave. So does Ctrl-D.", _quit, needs_prompt=True),
)


def _algorithm(shell: Shell, expression: str) -> Algorithm | None:
    """What `expression` stands for, or the latest algorithm. `None` if its mistakes were shown."""
    bench, expression = shell.bench, expression.strip()
    if not expression:
        names = [name for name, it in bench.names.items() if isinstance(bench.value(it), Algorithm)]
        if not names:
            raise BadArgument(
                "there is no algorithm yet", help="finish one with `measure`, or name one"
            )
        expression = names[-1]
    if expression not in bench.names and expression in bench.session.interpreter.refuted:
        return bench.session.interpreter.refuted[expression]
    analysis = bench.evaluate(shell.settings, expression)
    shell.report(analysis.diagnostics)
    if len(analysis.results) == 1:
        return types.ALGORITHM.read(analysis.results[0], f"`{expression}`")
    if not analysis.has_errors:
        raise BadArgument(f"`{expression}` is not an algorithm")
    return None


def _path(file: str) -> Path:
    return Path(os.path.expanduser(file.strip("\"'")))  # noqa: PTH111 (this one never raises)


def _two_columns(rows: list[tuple[str, str]]) -> str:
    width = max(columns(left) for left, _ in rows)
    return "\n".join(
        f"{left}{' ' * (width - columns(left))}  {right}".rstrip() for left, right in rows
    )
