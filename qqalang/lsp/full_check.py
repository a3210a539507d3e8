"""The work that needs values: all that `qqa check` finds, and then what hovers and hints show."""

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from qqalang.language.builtins.record import Constant
from qqalang.language.checking.scope import MAIN, Facts, Symbol
from qqalang.language.diagnostics import Diagnostic
from qqalang.language.evaluation.context import Context
from qqalang.language.session import Analysis, Session
from qqalang.language.session.kept_statements import symbols_used
from qqalang.language.session.results import Results
from qqalang.language.source import Source
from qqalang.language.syntax import tree
from qqalang.language.values.core import Kind, Value, is_list
from qqalang.language.values.display import display, inline
from qqalang.lsp.overlay import Overlay
from qqalang.model.algorithm import Algorithm
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.matrices import Matrix
from qqalang.render.summary import Summary
from qqalang.support.errors import QqaError
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, shortened
from qqalang.verification.verifier import verify

# An editor has no flags.
SETTINGS = Settings()
_LARGEST_SIDE = 16
_WIDEST_VALUE = 400


class Snapshot(NamedTuple):
    """A text, with its imports as they were when it was indexed."""

    source: Source
    overlay: Overlay


class Descriptions(NamedTuple):
    values: dict[int, str]
    """By the offset of each name that has a value."""
    hints: dict[int, str]
    """By the offset at which to show them."""


def full_check(
    snapshot: Snapshot, results: Results | None = None
) -> Iterator[list[Diagnostic] | Descriptions]:
    """The diagnostics come first, so that they do not wait for the descriptions."""
    session = Session(read=snapshot.overlay.read, results=results)
    analysis = session.run(SETTINGS, snapshot.source)
    yield analysis.diagnostics
    yield describe(session.context, analysis)


def describe(context: Context, analysis: Analysis) -> Descriptions:
    facts, values = context.facts, context.values
    found = Descriptions({}, {})
    # Each definition with one value throughout, and where its hint goes.
    places = {
        symbol: place
        for name, place in _constant_definitions(analysis.root.statements, facts, set())
        if isinstance(symbol := facts.meanings.get(name), Symbol)
    }
    if (main := analysis.symbols.get(MAIN)) and main.definition is None:
        places[main] = main.span.end
    for symbol, place in places.items():
        if isinstance(value := values.get(symbol), Algorithm):
            found.hints[place] = _hint(value)

    shown: dict[Symbol | str, str] = {}
    for name in (each for each in facts.meanings if each.span.source is analysis.source):
        meaning = facts.presume(facts.meanings[name])
        if isinstance(meaning, Symbol) and meaning in values:
            if meaning in places or meaning.span.source is not name.span.source:
                shown[meaning] = shown.get(meaning) or _show(values[meaning])
                found.values[name.span.start] = shown[meaning]
        elif isinstance(meaning, Constant) and meaning.kind is Kind.MATRIX:
            with suppress(QqaError):
                gate = name.identifier
                shown[gate] = shown.get(gate) or _show(meaning.value(SETTINGS, gate))
                found.values[name.span.start] = shown[gate]
    return found


def _constant_definitions(
    statements: Iterable[tree.Statement], facts: Facts, varying: set[object]
) -> Iterator[tuple[tree.Name, int]]:
    """Leaves out loops, families and what uses an outcome: those hold only their last value."""
    for statement in statements:
        if isinstance(statement, tree.StepStatement) and (outcome := tree.outcome_of(statement)):
            varying.add(facts.meanings.get(outcome, outcome))
        elif not isinstance(statement, tree.Definition):
            continue
        elif not varying.isdisjoint(symbols_used(statement, facts)):
            varying.add(facts.meanings.get(statement.name, statement.name))
        elif isinstance(statement, tree.Let):
            yield statement.name, statement.span.end
        elif not statement.parameters:
            yield statement.name, statement.body.span.start + 1
            yield from _constant_definitions(statement.body.statements, facts, varying)


def _hint(algorithm: Algorithm) -> str:
    try:
        verdict = verify(SETTINGS, algorithm)
        success = f"success {format_number(verdict.success)}"
        if verdict.claimed is not None:
            success += f", claimed {format_number(verdict.claimed)}"
        failure = "too close to call" if verdict.is_too_close else "computes no function"
        outcome = success if verdict.computes else failure
    except QqaError:
        outcome = "not checked"
    return f"{counted(algorithm.queries, 'query', 'queries')} · {outcome}"


def _show(value: Value) -> str:
    if isinstance(value, Algorithm):
        # A hover has the name already.
        return textwrap.dedent(Summary(SETTINGS, value).as_text().partition("\n")[2])
    if isinstance(value, Matrix):
        shape = value.shape
        return display(value) if max(shape) <= _LARGEST_SIDE else f"a {shape[0]}×{shape[1]} matrix"
    if _is_small_table(value):
        return display(value)
    return shortened(inline(value, _WIDEST_VALUE), 2 * _WIDEST_VALUE)


def _is_small_table(value: Value) -> bool:
    return (
        isinstance(value, tuple)
        and len(value) <= _LARGEST_SIDE
        and all(
            isinstance(row, tuple) and len(row) <= _LARGEST_SIDE and not any(map(is_list, row))
            for row in value
        )
    )
