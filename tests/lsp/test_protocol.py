"""The order of messages, and what depends on the editor's capabilities."""

import pytest

from tests.lsp.client import CAPABILITIES, EVERYTHING, TIMEOUT, running

MISSPELT = "let value = 1\nprint valeu\n"
ANYWHERE = {"range": EVERYTHING, "context": {"diagnostics": []}}


def test_shutdown_can_come_first(start_editor):
    editor = start_editor(None)
    assert editor.request("shutdown", None) is None
    editor.notify("exit", None)
    assert editor.process.wait(TIMEOUT) == 0


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """It takes nothing that is optional, but counts columns in bytes."""
    yield from running(tmp_path_factory, {"general": {"positionEncodings": ["utf-8"]}})


@pytest.fixture(scope="module")
def versioned(tmp_path_factory):
    more = {
        "general": {"positionEncodings": ["utf-32"]},
        "workspace": {"workspaceEdit": {"documentChanges": True}},
    }
    yield from running(tmp_path_factory, CAPABILITIES | more)


def test_columns_follow_the_encoding_agreed(plain, versioned):
    for editor, column in (plain, 21), (versioned, 16):
        editor.write('print "😀", √2 * nope', "columns.qqa")
        [found] = editor.until(bool, "columns.qqa")
        assert found["range"]["start"]["character"] == column


def test_a_plain_editor_gets_plain_answers(plain):
    hover = plain.ask("hover", "algorithm A {\n let s = sq‸rt(2)\n}")["contents"]["value"]
    assert "square root" in hover and "```" not in hover
    symbols = [(each["name"], each.get("containerName")) for each in plain.ask("documentSymbol")]
    assert symbols == [("A", None), ("s", "A")]


def test_an_editor_that_takes_no_literals_gets_none(plain):
    assert plain.capabilities["codeActionProvider"] is True
    assert plain.ask("codeAction", MISSPELT, **ANYWHERE) == []


def test_edits_have_versions_for_an_editor_that_takes_them(versioned):
    def versions(edit):
        assert "changes" not in edit
        documents = [change["textDocument"] for change in edit["documentChanges"]]
        return {document["uri"]: document["version"] for document in documents}

    versioned.write("")
    [action] = versioned.ask("codeAction", MISSPELT, **ANYWHERE)
    assert versions(action["edit"]) == {versioned.uri("a.qqa"): 2}
    (versioned.root / "lib.qqa").write_text("let n = 1\n")
    edit = versioned.ask("rename", 'import "lib.qqa"\nprint ‸n', newName="m")
    assert versions(edit) == {versioned.uri("a.qqa"): 3, versioned.uri("lib.qqa"): None}
