"""What a command says when the watchdog has to end it. What it had found is lost with it."""

import json
import math
from functools import partial

import click

from qqalang.cli import console
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.source import Source, Span
from qqalang.render import diagnostics
from qqalang.support import watchdog
from qqalang.support.deadline import Deadline
from qqalang.support.settings import Settings


def watch(settings: Settings, context: click.Context) -> None:
    deadline = Deadline(settings, f"`qqa {context.command.name}`")
    ends = deadline.ends if settings.max_seconds else math.inf
    watchdog.start(ends, partial(_give_up, deadline, context))


def _give_up(deadline: Deadline, context: click.Context, interrupted: bool) -> int:
    if interrupted:
        return console.interrupted()
    error, given = deadline.expired(), context.params
    if "expression" in given:
        console.complain(error.describe())
        return console.COMMAND_FAILED
    # The place is not known, so this is the start of the first path.
    path = given["paths"][0] if "paths" in given else given["file"]
    diagnostic = Diagnostic.of(error, Span(Source("<stdin>" if path == "-" else path, ""), 0, 0))
    is_check = context.command.name == "check"
    if given.get("as_json") or (given.get("style") == "json" and is_check):
        rest: dict[str, list[str]] = {} if is_check else {"output": [], "algorithms": []}
        console.say(json.dumps({"diagnostics": [diagnostics.as_json(diagnostic)]} | rest, indent=2))
    elif given.get("style") == "concise":
        console.say(diagnostics.concise(diagnostic))
    else:
        console.say(f"error[{error.code}]: {error.describe()}", err=not is_check)
    return console.PROGRAM_HAS_ERRORS
