"""Every front end must answer any text with a result or a located diagnostic."""

import json
from contextlib import suppress
from xml.etree import ElementTree

from qqalang.language.formatting import Unformattable, format_source
from qqalang.language.source import Source
from qqalang.lsp.completion import complete
from qqalang.lsp.hover import subject_at
from qqalang.lsp.index import NameIndex
from qqalang.lsp.open_call import call_at
from qqalang.lsp.overlay import Overlay
from qqalang.render import diagnostics, diagram, report, state_table, style, table
from qqalang.render.summary import Summary
from qqalang.render.trace import trace
from qqalang.repl.commands import respond
from qqalang.repl.piped import entries
from qqalang.repl.shell import Channel, Shell, is_command
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import current
from tests.language.test_formatting import parsed, shape

_MOST_DRAWN_VARIABLES = 6


def check_diagnostics(found):
    for each in found:
        assert each.code != "internal", f"internal: {each.evidence}"
        edits = each.fix.edits if each.fix else ()
        for span in (each.span, *(other.span for other in each.related), *dict(edits)):
            assert 0 <= span.start <= span.end <= len(span.source.text), "a span is out of its text"
        diagnostics.full(each).encode()
        diagnostics.concise(each).encode()
        diagnostics.as_html(each).encode()
        json.dumps(diagnostics.as_json(each), allow_nan=False)


def check_pictures(algorithm):
    summary = Summary(current(), algorithm)
    summary.as_text().encode()
    json.dumps(summary.as_json(), allow_nan=False)
    if algorithm.variables <= _MOST_DRAWN_VARIABLES:
        with suppress(LimitExceeded):
            for options in ({}, {"digits": 2, "group": True}):
                states = state_table.state_table(current(), algorithm, **options)
                for write in table.FORMATS.values():
                    write(states).encode()
            trace(current(), algorithm, "1" * algorithm.variables)
    report.page(current(), "", [algorithm], allowance=report.Allowance(100_000, 0)).encode()
    with suppress(LimitExceeded):
        diagram.as_text(algorithm, 80, "ascii").encode()
        diagram.as_tikz(algorithm).encode()
        ElementTree.fromstring(diagram.as_svg(algorithm))


def check_formatter(source):
    try:
        text = format_source(source)
    except Unformattable as refusal:
        check_diagnostics(refusal.diagnostics)
        return
    assert shape(parsed(text)) == shape(parsed(source.text)), "formatting changed the tree"
    assert format_source(Source("again", text)) == text, "formatting is not stable"


def check_editor(source):
    check_diagnostics((index := NameIndex(source, Overlay({}))).diagnostics)
    for offset in range(0, len(source.text), 23):
        subject_at(index, offset)
        call_at(index, offset)
    complete(source, len(source.text) * 2 // 3, Overlay({}))


def check_repl(source):
    said = []
    shell = Shell(current(), *[Channel(said.append, style.plain)] * 2)
    # Not its commands, which can write files.
    for entry in entries(source.lines):
        if not is_command(entry):
            respond(shell, entry)
    for entry in (":names", ":undo", ":table", "6 * 7"):
        respond(shell, entry)
    assert not [line for line in said if "our fault" in line], "the REPL met an internal fault"
    assert said[-1] == "42", "the REPL stopped answering"
