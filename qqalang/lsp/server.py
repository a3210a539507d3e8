"""The server's life, and the notifications that keep its texts current."""

import gc
import logging
import signal

from lsprotocol import types

from qqalang.lsp import (  # noqa: F401 (they register handlers)
    editing_requests,
    navigation_requests,
    semantic_tokens,
)
from qqalang.lsp.connection import Connection, handles


def serve(version: str) -> int:
    """Runs until the editor leaves, and gives the exit status that the protocol asks for."""
    server = Connection(version)
    # The protocol's many classes last as long as we do, so the collector need not visit them.
    gc.freeze()
    # pygls logs a traceback for every refusal. The editor is told of these, and of faults.
    logging.getLogger("pygls.protocol.json_rpc").disabled = True
    # KeyboardInterrupt would wait for the thread that reads standard input.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server.start_io()
    return 0 if server.was_shut_down else 1


@handles(types.INITIALIZE)
def _initialize(server: Connection, params: types.InitializeParams) -> None:
    server.documents.start()


@handles(types.SHUTDOWN)
def _shut_down(server: Connection, params: None) -> None:
    server.was_shut_down = True
    server.documents.stop()


@handles(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(server: Connection, params: types.DidOpenTextDocumentParams) -> None:
    document = params.text_document
    server.documents.put(document.uri, document.version, document.text)


@handles(types.TEXT_DOCUMENT_DID_CHANGE)
def _changed(server: Connection, params: types.DidChangeTextDocumentParams) -> None:
    uri, version = params.text_document.uri, params.text_document.version
    server.documents.put(uri, version, server.workspace.get_text_document(uri).source)


@handles(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(server: Connection, params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.documents.close(uri)
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


@handles(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _disk_changed(server: Connection, params: types.DidChangeWatchedFilesParams) -> None:
    server.documents.notice_disk()
