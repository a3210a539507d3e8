"""Answers the requests that help with the text at hand: hovers, completion, fixes and the like."""

from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from qqalang.language.checking.scope import Symbol
from qqalang.language.formatting import Unformattable, format_source
from qqalang.language.source import Span
from qqalang.lsp.completion import complete
from qqalang.lsp.connection import Connection, handles
from qqalang.lsp.diagnostics import fixes_in, for_editor
from qqalang.lsp.hover import documentation, subject_at
from qqalang.lsp.open_call import call_at
from qqalang.lsp.outline import icon_of
from qqalang.lsp.pool import WorkerFailed
from qqalang.lsp.positions import shared_ends
from qqalang.render.help import help_for, parameters_of

# How long a hover or a quick fix waits for values before it makes do without.
_WAIT_SECONDS = 0.5


@handles(types.TEXT_DOCUMENT_HOVER)
async def _hover(server: Connection, params: types.HoverParams) -> types.Hover | None:
    await server.documents.settled(params.text_document.uri, _WAIT_SECONDS)
    revision, offset = server.cursor(params.text_document, params.position)
    if not (subject := subject_at(revision.index, offset)):
        return None
    if revision.descriptions:
        value = revision.descriptions.values.get(subject.span.start)
    else:
        value = "not checked yet" if isinstance(subject.meaning, Symbol) else None
    text = documentation(subject.meaning, server.takes_markdown("hover.content_format"), value)
    return types.Hover(text, server.positions.range(subject.span))


@handles(types.TEXT_DOCUMENT_INLAY_HINT)
async def _hints(server: Connection, params: types.InlayHintParams) -> list[types.InlayHint]:
    revision = await server.documents.settled(params.text_document.uri)
    if not revision or not revision.descriptions:
        return []
    hints = (
        types.InlayHint(
            server.positions.position(revision.source, offset), label, padding_left=True
        )
        for offset, label in sorted(revision.descriptions.hints.items())
    )
    return [hint for hint in hints if params.range.start <= hint.position <= params.range.end]


@handles("qqa/preview")
async def _preview(server: Connection, params: Any) -> str | None:
    """Our own request. An editor asks again whenever it is sent the text's diagnostics."""
    try:
        return await server.documents.page(params.textDocument.uri)
    except WorkerFailed as failure:
        raise JsonRpcException(str(failure), types.LSPErrorCodes.RequestFailed.value) from None


# Options may be announced only to an editor that takes literals, so this announces none.
@handles(types.TEXT_DOCUMENT_CODE_ACTION)
async def _fixes(server: Connection, params: types.CodeActionParams) -> list[types.CodeAction]:
    kind = types.CodeActionKind.QuickFix
    takes_literals = server.capability("text_document.code_action.code_action_literal_support")
    if not takes_literals or kind not in (params.context.only or [kind]):
        return []
    revision = await server.documents.settled(params.text_document.uri, _WAIT_SECONDS)
    return [
        types.CodeAction(
            fix.title,
            kind,
            [for_editor(diagnostic, server.positions)],
            is_preferred=server.capability("text_document.code_action.is_preferred_support"),
            edit=server.edit(fix.edits),
        )
        for diagnostic, fix in fixes_in(revision.diagnostics if revision else [], params.range)
    ]


@handles(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=['"']))
def _completion(server: Connection, params: types.CompletionParams) -> list[types.CompletionItem]:
    revision, offset = server.cursor(params.text_document, params.position)
    if not (completion := complete(revision.source, offset, revision.overlay)):
        return []
    markdown = server.takes_markdown("completion.completion_item.documentation_format")
    typed, items = server.positions.range(completion.typed), []
    # A closing quotation mark triggers this too, and wants no names.
    is_triggered = params.context and params.context.trigger_character
    for rank, (text, subject) in enumerate(completion.offers):
        item = types.CompletionItem(
            text,
            kind=types.CompletionItemKind[icon_of(subject)],
            sort_text=f"{rank:05}",
            text_edit=types.TextEdit(typed, text),
        )
        if subject and not isinstance(subject, Path):
            if is_triggered:
                continue
            signature = help_for(subject).signature
            item.detail = signature if signature != text else None
            item.documentation = documentation(subject, markdown, signature=False)
        items.append(item)
    return items


@handles(types.TEXT_DOCUMENT_SIGNATURE_HELP, types.SignatureHelpOptions(["(", ","]))
def _signature(server: Connection, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    revision, offset = server.cursor(params.text_document, params.position)
    if not (call := call_at(revision.index, offset)):
        return None
    wants = "signature_help.signature_information"
    by_offset = server.capability(
        f"text_document.{wants}.parameter_information.label_offset_support"
    )
    label, units = call.callee.signature, server.positions.codec.client_num_units
    parameters, start = [], units(label[: label.index("(") + 1])
    for name in parameters_of(call.callee):
        end = start + units(name)
        parameters.append(types.ParameterInformation((start, end) if by_offset else name))
        start = end + len(", ")
    markdown = server.takes_markdown(f"{wants}.documentation_format")
    text = documentation(call.callee, markdown, signature=False)
    return types.SignatureHelp(
        [types.SignatureInformation(label, text, parameters)], 0, call.parameter
    )


@handles(types.TEXT_DOCUMENT_FORMATTING)
def _format(server: Connection, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    source = server.revision(params.text_document).source
    try:
        formatted = format_source(source)
    except Unformattable:
        return []
    if formatted == source.text:
        return []
    # Replacing no more than has changed leaves the cursor and marks elsewhere alone.
    old, new = source.text.splitlines(keepends=True), formatted.splitlines(keepends=True)
    top, bottom = shared_ends(old, new)
    changed = Span(source, len("".join(old[:top])), len("".join(old[: len(old) - bottom])))
    text = "".join(new[top : len(new) - bottom])
    if "\r\n" in server.workspace.get_text_document(params.text_document.uri).source:
        text = text.replace("\n", "\r\n")
    return [types.TextEdit(server.positions.range(changed), text)]
