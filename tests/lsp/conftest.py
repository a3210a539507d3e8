import shutil

import pytest

from tests.lsp.client import Editor, running


@pytest.fixture(scope="package")
def shared_editor(tmp_path_factory):
    yield from running(tmp_path_factory)


@pytest.fixture
def editor(shared_editor):
    """An editor on an empty folder, with nothing open."""
    yield shared_editor
    for uri in list(shared_editor.texts):
        shared_editor.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
    shared_editor.texts.clear()
    for path in shared_editor.root.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@pytest.fixture
def start_editor(tmp_path):
    """Starts editors with servers of their own."""
    started = []

    def start(*arguments):
        started.append(Editor(tmp_path, *arguments))
        return started[-1]

    yield start
    assert [editor.quit()[1] for editor in started] == [""] * len(started)
