"""A small editor. It talks to the real server over standard input and output, without pygls."""

import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

# Only a hung server meets this.
TIMEOUT = 60
CAPABILITIES = {
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "rename": {"prepareSupport": True},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "signatureHelp": {
            "signatureInformation": {"parameterInformation": {"labelOffsetSupport": True}}
        },
    },
    "window": {"workDoneProgress": True},
    "workspace": {"inlayHint": {"refreshSupport": True}},
}
CURSOR = "‸"
EVERYTHING = {"start": {"line": 0, "character": 0}, "end": {"line": 10**6, "character": 0}}
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|$)")


class Refusal(Exception):
    pass


class Editor:
    def __init__(self, root, capabilities=CAPABILITIES):
        self.root = Path(root)
        self.texts, self.versions, self.published, self.asked = {}, {}, {}, []
        self.progress = defaultdict(list)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "qqalang", "lsp", "--stdio"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            cwd=root,
        )
        self._messages, self._last_id = SimpleQueue(), 0
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()
        if capabilities is not None:
            self.initialize(capabilities)

    def initialize(self, capabilities):
        start = {"processId": None, "rootUri": self.root.as_uri(), "capabilities": capabilities}
        self.capabilities = self.request("initialize", start)["capabilities"]
        self.notify("initialized", {})

    def quit(self):
        """Gives the server's exit status, and what it wrote to standard error."""
        if self.process.poll() is None:
            self.request("shutdown", None)
            self.notify("exit", None)
        status = self.process.wait(TIMEOUT)
        self._reader.join(TIMEOUT)
        with self.process, self._errors:
            self._errors.seek(0)
            return status, self._errors.read().decode()

    def notify(self, method, params):
        self.send(method=method, params=params)

    def request(self, method, params):
        self._last_id += 1
        self.send(id=self._last_id, method=method, params=params)
        while "method" in (message := self._next()) or message["id"] != self._last_id:
            pass
        if "error" in message:
            raise Refusal(message["error"]["message"])
        return message["result"]

    def uri(self, name):
        return name if name.startswith("untitled:") else (self.root / name).as_uri()

    def write(self, text, name="a.qqa"):
        """Opens or changes a text, unsaved. `‸` marks the cursor."""
        lines = re.split(r"\r\n|\r|\n", text.partition(CURSOR)[0])
        self.cursor = {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}
        uri, text = self.uri(name), text.replace(CURSOR, "")
        self.versions[uri] = version = self.versions.get(uri, 0) + 1
        document = {"uri": uri, "version": version}
        if uri in self.texts:
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.notify("textDocument/didChange", change)
        else:
            document |= {"languageId": "qqa", "text": text}
            self.notify("textDocument/didOpen", {"textDocument": document})
        self.texts[uri] = text

    def close(self, name):
        del self.texts[self.uri(name)]
        self.notify("textDocument/didClose", {"textDocument": {"uri": self.uri(name)}})

    def ask(self, feature, text=None, name="a.qqa", **params):
        if text is not None:
            self.write(text, name)
        place = {"textDocument": {"uri": self.uri(name)}, "position": self.cursor}
        return self.request(f"textDocument/{feature}", place | params)

    def hints(self, text=None, name="a.qqa"):
        """The answer comes when the text has been evaluated."""
        return self.ask("inlayHint", text, name, range=EVERYTHING)

    def diagnostics(self, text=None, name="a.qqa"):
        self.hints(text, name)
        return self.until(lambda found: True, name)

    def preview(self, text=None, name="a.qqa"):
        if text is not None:
            self.write(text, name)
        return self.request("qqa/preview", {"textDocument": {"uri": self.uri(name)}})

    def wait_for(self, condition):
        while not condition():
            self._next()

    def until(self, condition, name="a.qqa"):
        """The first diagnostics of the current text that meet `condition`."""
        uri = self.uri(name)
        while True:
            latest = self.published.get(uri, {})
            if latest.get("version") == self.versions[uri] and condition(latest["diagnostics"]):
                return latest["diagnostics"]
            self._next()

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _next(self):
        message = self._messages.get(timeout=TIMEOUT)
        assert message is not None, "the server has gone"
        method = message.get("method")
        assert method != "window/showMessage", message
        if method == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        elif method == "$/progress":
            self.progress[message["params"]["token"]].append(message["params"]["value"])
        elif method and "id" in message:
            self.asked.append(method)
            self.send(id=message["id"], result=None)
        return message

    def _read(self):
        stream = self.process.stdout
        while header := stream.readline():
            while stream.readline().strip():
                pass
            self._messages.put(json.loads(stream.read(int(header.split(b":")[1]))))
        self._messages.put(None)


def running(tmp_path_factory, capabilities=CAPABILITIES):
    """For a fixture that tests share, since a server takes a second to start."""
    editor = Editor(tmp_path_factory.mktemp("work space √"), capabilities)
    yield editor
    assert editor.quit() == (0, "")


def offset(text, position):
    lines = _LINE.findall(text)
    units = lines[position["line"]].encode("utf-16-le")[: 2 * position["character"]]
    return len("".join(lines[: position["line"]])) + len(units.decode("utf-16-le"))


def covered(text, range):
    return text[offset(text, range["start"]) : offset(text, range["end"])]


def applied(text, edits):
    for edit in sorted(edits, key=lambda edit: -offset(text, edit["range"]["start"])):
        start, end = (offset(text, edit["range"][side]) for side in ("start", "end"))
        text = text[:start] + edit["newText"] + text[end:]
    return text


def codes(diagnostics):
    return [diagnostic["code"] for diagnostic in diagnostics]
