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
from tests.lsp.client import TIMEOUT, Refusal, codes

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


def test_names_and_syntax_do_not_wait_for_evaluation(editor):
    assert editor.diagnostics("") == []
    editor.write(HEAVY + "print nope\nprint sl‸ow(1, ")
    assert codes(editor.until(bool)) == ["unknown-name", "syntax"]
    assert editor.ask("definition")["range"]["start"] == {"line": 0, "character": 4}
    assert "slow" in [item["label"] for item in editor.ask("completion")]
    assert len(editor.ask("references", context={"includeDeclaration": False})) == 301
    assert editor.ask("rename", newName="lazy")["changes"]
    assert editor.ask("documentSymbol")
    assert "not checked yet" in editor.ask("hover")["contents"]["value"]


def test_a_mistake_stays_marked_while_the_text_is_checked_again(editor):
    editor.diagnostics("assert 1 == 2\nassert 1 == 3\nassert 1 == 4\n")
    editor.write(f"assert 1 == 2\n{HEAVY}assert 1 == 4\n")
    assert [each["range"]["start"]["line"] for each in editor.until(bool)] == [0, 302]


def test_one_heavy_text_does_not_hold_up_another(editor):
    start_heavy_work(editor)
    assert codes(editor.diagnostics("assert 1 == 2", "b.qqa")) == ["assertion-failed"]


def test_a_long_check_shows_that_it_is_running(editor):
    begin = {"kind": "begin", "title": "Checking long.qqa"}
    editor.write(HEAVY, "long.qqa")
    editor.wait_for(lambda: [begin] in editor.progress.values())
    editor.write("", "long.qqa")
    editor.wait_for(lambda: [begin, {"kind": "end"}] in editor.progress.values())


@on_linux
def test_a_dead_worker_is_replaced_by_one_that_imports_nothing_from_the_workspace(editor):
    editor.diagnostics("")
    (editor.root / "numpy.py").write_text("raise SystemExit(3)")
    for each in workers(editor):
        os.kill(each, signal.SIGKILL)
    assert codes(editor.diagnostics("assert 1 == 2")) == ["assertion-failed"]


# A worker that notes in a file each page and each call of `floor` or `ceil`, and never finishes
# one of 0. `ceil` is deaf to signals, and `floor(13)` ends the process.
WATCHED = """
import os, signal, sys, time
from qqalang.language.builtins.record import Builtin
from qqalang.lsp import preview, worker

def note(text):
    with open("calls", "a") as file:
        print(text, file=file)
    if text == "13":
        os._exit(13)
    time.sleep(1000 * text.endswith("0"))
    return text

def call(builtin, settings, arguments, call=Builtin.call):
    if builtin.name == "ceil":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if builtin.name in ("floor", "ceil"):
        note(str(*arguments))
    return call(builtin, settings, arguments)

Builtin.call = call
preview.page = lambda *arguments, allowance: note(f"page{arguments[-1][-1]}")
worker.main(int(sys.argv[1]))
"""
A, B = "untitled:a", "untitled:b"


def calls():
    return Path("calls").read_text().split()


async def called(text):
    while text not in calls():
        await asyncio.sleep(0.02)


async def checked(documents, text, uri=A):
    documents.put(uri, 1, text)
    return (await documents.settled(uri)).diagnostics


@pytest.fixture
def watched(folder, monkeypatch):
    """Runs a scenario on the documents of a server with such workers."""
    spawn = asyncio.create_subprocess_exec
    monkeypatch.setattr(
        asyncio,
        "create_subprocess_exec",
        lambda python, *words, **pipes: spawn(python, "-c", WATCHED, words[-1], **pipes),
    )
    Path("calls").touch()

    async def run(scenario):
        documents = Documents(lambda _: None, lambda: None)
        documents.start()
        await asyncio.wait_for(scenario(documents), TIMEOUT)

    return lambda scenario: asyncio.run(run(scenario))


@on_linux
def test_an_edit_during_long_work_loses_nothing_that_was_finished(watched):
    async def scenario(documents):
        documents._pool.grow()  # An idle worker has none of the results, and must be passed over.
        finished = "let a = floor(1)\nprint floor(2) / 0\n"
        documents.put(A, 1, f"{finished}print floor(0)")
        await called("0")
        [found] = await checked(documents, f"\n{finished}print floor(a + 2)")
        assert (calls(), found.line) == (["1", "2", "0", "3"], 3)

    watched(scenario)


@on_linux
def test_a_worker_that_cannot_be_interrupted_is_replaced(watched, monkeypatch):
    async def scenario(documents):
        documents.put(A, 1, "print ceil(0)")
        await called("0")
        [found] = await checked(documents, "print floor(1) / 0")
        assert (calls(), found.line) == (["0", "1"], 1)

    monkeypatch.setattr(pool, "_STUCK_SECONDS", 0.2)
    watched(scenario)


def test_a_text_that_keeps_ending_workers_is_not_passed(watched):
    async def scenario(documents):
        [found] = await checked(documents, "print floor(13)")
        assert found.code == "internal" and "could not be fully checked" in found.message
        assert calls() == ["13", "13"]
        assert await checked(documents, "") == []

    watched(scenario)


@on_linux
def test_a_page_gives_way_to_every_check_and_evaluates_nothing_again(watched, monkeypatch):
    async def scenario(documents):
        documents.put(A, 1, "print floor(1)\nprint 0")
        page = asyncio.create_task(documents.page(A))
        await called("page0")
        assert [each.code for each in await checked(documents, "assert 1 == 2", B)] == [
            "assertion-failed"
        ]
        assert await checked(documents, "print floor(1)\nprint 2") == []
        assert await page == "page2"
        assert calls().count("1") == 1

    monkeypatch.setattr(pool, "_MOST_WORKERS", 1)
    watched(scenario)


@on_linux
@pytest.mark.parametrize("ending", ["exit", "end of input", "kill"])
def test_no_worker_outlives_the_server(start_editor, ending):
    editor = start_editor()
    start_heavy_work(editor)
    [worker] = workers(editor)
    if ending == "kill":
        editor.process.kill()
    elif ending == "end of input":
        editor.process.stdin.close()
    else:
        editor.notify("exit", None)
    assert editor.process.wait(TIMEOUT) == (-9 if ending == "kill" else 1)
    eventually(lambda: has_ended(worker))


@on_linux
def test_requests_are_taken_from_initialize_until_shutdown_which_ends_all_work(start_editor):
    editor = start_editor(None)
    with pytest.raises(Refusal, match="`initialize` comes first"):
        editor.ask("hover", "print 1", "early.qqa")
    editor.initialize({})
    start_heavy_work(editor)
    [worker] = workers(editor)
    editor.send(
        id="waiting", method="qqa/preview", params={"textDocument": {"uri": editor.uri("a.qqa")}}
    )
    editor.request("shutdown", None)
    with pytest.raises(Refusal, match="has shut down"):
        editor.ask("hover")
    editor.notify("exit", None)
    assert editor.process.wait(TIMEOUT) == 0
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
