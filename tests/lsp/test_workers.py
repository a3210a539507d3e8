"""No test here reads a clock: the heavy text would outlast the client's patience many times."""

import asyncio
import os
import signal
import sys
import time
from pathlib import Path
from subprocess import PIPE, Popen

import pytest

from qqalang.language.source import Source
from qqalang.lsp import pool
from qqalang.lsp.documents import Documents
from qqalang.lsp.full_check import Snapshot, full_check
from qqalang.lsp.overlay import Overlay
from qqalang.lsp.worker import framed
from tests.lsp.client import TIMEOUT, codes

HEAVY = "let slow(n) = sum(j * k % 7 for j in 1..700 for k in 1..700) + n\n" + "".join(
    f"assert slow({n}) > 0\n" for n in range(300)
)

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="processes are found in /proc")


def workers(editor):
    pid = editor.process.pid
    return set(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def eventually(condition):
    for _ in range(TIMEOUT * 50):
        if result := condition():
            return result
        time.sleep(0.02)
    pytest.fail("it never happened")


def start_heavy_work(editor):
    editor.diagnostics("")
    editor.write(HEAVY)
    editor.until(lambda found: True)


def test_names_and_syntax_do_not_wait_for_evaluation(start_editor):
    editor = start_editor()
    assert editor.diagnostics("") == []
    editor.write(HEAVY + "print nope\nprint sl‸ow(1, ")
    assert codes(editor.until(bool)) == ["unknown-name", "syntax"]
    assert editor.ask("definition")["range"]["start"] == {"line": 0, "character": 4}
    assert "slow" in [item["label"] for item in editor.ask("completion")]
    assert len(editor.ask("references", context={"includeDeclaration": False})) == 301
    assert editor.ask("rename", newName="lazy")["changes"]
    assert editor.ask("documentSymbol")
    assert "not checked yet" in editor.ask("hover")["contents"]["value"]


def test_a_mistake_stays_marked_while_the_text_is_checked_again(start_editor):
    editor = start_editor()
    editor.diagnostics("assert 1 == 2\nassert 1 == 3\nassert 1 == 4\n")
    editor.write(f"assert 1 == 2\n{HEAVY}assert 1 == 4\n")
    assert [each["range"]["start"]["line"] for each in editor.until(bool)] == [0, 302]


def test_a_long_check_shows_that_it_is_running(start_editor):
    editor = start_editor({"window": {"workDoneProgress": True}})
    editor.write(HEAVY)
    editor.wait_for(lambda: editor.progress)
    editor.write("")
    editor.wait_for(lambda: len(editor.progress) == 2)
    assert editor.progress == [{"kind": "begin", "title": "Checking a.qqa"}, {"kind": "end"}]


def test_one_heavy_text_does_not_hold_up_another(start_editor):
    editor = start_editor()
    start_heavy_work(editor)
    assert codes(editor.diagnostics("assert 1 == 2", "b.qqa")) == ["assertion-failed"]


@on_linux
def test_stale_work_is_interrupted_and_its_worker_is_kept(start_editor):
    editor = start_editor()
    editor.diagnostics("")
    [first] = workers(editor)
    assert editor.diagnostics("assert 1 == 1") == []
    start_heavy_work(editor)
    assert workers(editor) == {first}
    assert codes(editor.diagnostics("assert 1 == 2")) == ["assertion-failed"]
    assert workers(editor) == {first}


# A worker for which `floor` notes each call in a file, and `ceil` is deaf to signals.
WATCHED = """
import signal, sys, time
from qqalang.language.builtins.record import Builtin
from qqalang.lsp import worker

def call(builtin, settings, arguments, call=Builtin.call):
    if builtin.name == "ceil":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if builtin.name in ("floor", "ceil"):
        with open("calls", "a") as file:
            print(*arguments, file=file)
        time.sleep(1000 * (arguments == [0]))
    return call(builtin, settings, arguments)

Builtin.call = call
worker.main(int(sys.argv[1]))
"""


@pytest.fixture
def edited(folder, monkeypatch):
    """Edits a text while it is stuck, with two workers. Gives the calls and the diagnostics."""
    spawn, calls = asyncio.create_subprocess_exec, Path("calls")
    monkeypatch.setattr(
        asyncio,
        "create_subprocess_exec",
        lambda python, *words, **pipes: spawn(python, "-c", WATCHED, words[-1], **pipes),
    )

    async def edit(before, after):
        calls.touch()
        documents = Documents(lambda _: None, lambda: None)
        documents.start()
        documents.start()
        documents.put("untitled:a", 1, before)
        while "0" not in calls.read_text():
            await asyncio.sleep(0.02)
        documents.put("untitled:a", 2, after)
        revision = await documents.settled("untitled:a")
        return calls.read_text().split(), [each.line for each in revision.diagnostics]

    return lambda *texts: asyncio.run(asyncio.wait_for(edit(*texts), TIMEOUT))


@on_linux
def test_an_edit_during_long_work_loses_nothing_that_was_finished(edited):
    finished = "let a = floor(1)\nprint floor(2) / 0\n"
    found = edited(f"{finished}print floor(0)", f"\n{finished}print floor(a + 2)")
    assert found == (["1", "2", "0", "3"], [3])


@on_linux
def test_a_worker_that_cannot_be_interrupted_is_replaced(edited, monkeypatch):
    monkeypatch.setattr(pool, "_STUCK_SECONDS", 0.2)
    assert edited("print ceil(0)", "print floor(1) / 0") == (["0", "1"], [1])


@on_linux
def test_a_dead_worker_is_replaced(start_editor):
    editor = start_editor()
    editor.diagnostics("")
    [first] = workers(editor)
    os.kill(first, signal.SIGKILL)
    assert codes(editor.diagnostics("assert 1 == 2")) == ["assertion-failed"]


@on_linux
def test_a_text_that_keeps_ending_workers_is_not_passed(start_editor):
    editor = start_editor()
    start_heavy_work(editor)
    [first] = workers(editor)
    os.kill(first, signal.SIGKILL)
    [second] = eventually(lambda: workers(editor) - {first})
    os.kill(second, signal.SIGKILL)
    [found] = editor.until(bool)
    assert found["code"] == "internal" and "could not be fully checked" in found["message"]
    assert editor.diagnostics("") == []


@on_linux
@pytest.mark.parametrize("ending", ["shutdown", "exit", "end of input", "kill"])
def test_no_worker_outlives_the_server(start_editor, ending):
    editor = start_editor()
    start_heavy_work(editor)
    [worker] = workers(editor)
    if ending == "shutdown":
        editor.request("shutdown", None)
    if ending == "kill":
        editor.process.kill()
    elif ending == "end of input":
        editor.process.stdin.close()
    else:
        editor.notify("exit", None)
    assert editor.process.wait(TIMEOUT) == {"shutdown": 0, "kill": -9}.get(ending, 1)
    eventually(lambda: has_ended(worker))


# A worker as it runs off Linux. As on Windows, it must not read in one thread and check in another.
ELSEWHERE = """
import os, sys, threading, types
from qqalang.lsp import worker

def read(size, read=sys.stdin.buffer.read):
    if threading.current_thread() is not threading.main_thread():
        os._exit(3)
    return read(size)

sys.stdin = types.SimpleNamespace(buffer=types.SimpleNamespace(read=read))
worker.end_with_parent = lambda: None
worker.main(int(sys.argv[1]))
"""


def test_a_busy_worker_ends_with_its_server_on_any_system():
    with (
        Popen([sys.executable, "-c", "input()"], stdin=PIPE) as server,
        Popen(
            [sys.executable, "-c", ELSEWHERE, str(server.pid)], stdin=PIPE, stdout=PIPE
        ) as worker,
    ):
        assert worker.stdout.read(len(framed(None))) == framed(None)
        worker.stdin.write(framed((full_check, Snapshot(Source("heavy", HEAVY), Overlay({})))))
        worker.stdin.flush()
        server.communicate(b"\n")
        try:
            assert worker.wait(TIMEOUT) == 0
        finally:
            worker.kill()


def test_python_files_in_the_workspace_are_not_imported(start_editor, tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit(3)")
    assert codes(start_editor().diagnostics("assert 1 == 2")) == ["assertion-failed"]
