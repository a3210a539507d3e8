"""Progress, Ctrl-C, refusal, and a real Dask scheduler with two worker processes on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import pexpect
import psutil
import pytest
from distributed import Client

from benchmarks.workloads import workload
from qqalang.support import child_process, cores, forking
from qqalang.support.deadline import Deadline, OutOfTime
from qqalang.support.errors import ClusterFailure, LimitExceeded
from qqalang.support.settings import Settings
from tests.support import DEUTSCH, ROOT

COMMAND = [sys.executable, "-m", "qqalang"]
# It asks each variable three times, so inputs cannot be merged and must all be listed.
PARITY = (
    "algorithm A computes sum(x[1..{0}]) % 2 {{\n  unitary H2\n"
    "  for pass in 1..3 {{ for k in 1..{0}/2 {{ query x[2*k - 1], x[2*k] }} }}\n"
    "  unitary H2; measure [0, 1]\n}}"
)


def test_long_work_is_refused_with_its_estimate_and_the_flag_that_allows_it(qqa):
    refusal = qqa("check", "-", "--max-seconds", "1e-4", input=PARITY.format(20)).stdout
    assert "that would take about" in refusal
    flag = re.search(r"`(--max-seconds \d+)` allows it", refusal)[1]
    assert qqa("check", "-", *flag.split(), input=PARITY.format(20)).exit_code == 0
    assert "hours" in qqa("check", "-", "--jobs", "1", input=PARITY.format(42)).stdout


def test_a_terminal_shows_time_left_and_ctrl_c_ends_every_worker(tmp_path):
    (tmp_path / "long.qqa").write_text(PARITY.format(44))
    arguments = ["check", str(tmp_path / "long.qqa"), "--max-seconds", "1e9", "--jobs", "2"]
    with pexpect.spawn(COMMAND[0], COMMAND[1:] + arguments, encoding="utf-8", timeout=60) as child:
        child.expect(r"Checking `A` .*\d:\d\d left")
        workers = psutil.Process(child.pid).children(recursive=True)
        child.sendintr()
        rest = child.read()
        assert (child.wait(), "Interrupted." in rest, "Traceback" in rest) == (130, True, False)
    assert not any(worker.is_running() for worker in workers)


def test_without_a_terminal_there_is_no_bar():
    text = PARITY.format(26)
    result = subprocess.run(
        [*COMMAND, "run", "-", "-j1"], input=text, capture_output=True, text=True
    )
    assert (result.returncode, result.stderr) == (0, "")


WITHOUT_FORK = "from qqalang.support import forking; forking.can_fork = lambda: False"
# Each stands for a native call that never ends. Only the first holds the GIL.
HOLDING_THE_GIL = "sum(range(10**18))"
DEAF_TO_SIGNALS = "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
STUCK = """
import hashlib, qqalang.language.session as session
session.analyse = lambda *_, **__: print("stuck", file=sys.stderr, flush=True) or {}
"""
# It has no symmetry, so its solver takes a minute.
LOPSIDED = "sum(k * x[k] for k in 1..12) > 39"


@contextmanager
def running(prelude, *arguments):
    heeding = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{heeding}\n{prelude}\nfrom qqalang.cli import main; main()"
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with psutil.Popen([sys.executable, "-c", script, *arguments], text=True, **pipes) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def busy_solver(process):
    """Waits until some descendant is large enough to be setting up SCS."""
    while process.poll() is None:
        for child in process.children(recursive=True):
            if child.memory_info().rss > 300e6:
                return child
        time.sleep(0.05)
    raise AssertionError(process.communicate())


@pytest.mark.parametrize("prelude", ["", WITHOUT_FORK], ids=["forked", "spawned"])
def test_ctrl_c_in_the_solver_leaves_no_file_and_no_process(prelude, folder):
    with running(prelude, "synth", LOPSIDED, "-q", "2", "-o", "a.qqa") as process:
        solver = busy_solver(process)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=10) == ("", "Interrupted.\n")
    assert process.returncode == 130 and not solver.is_running() and not list(folder.iterdir())


def test_the_repl_goes_on_after_ctrl_c_in_the_solver():
    with running("", "repl") as process:
        print(f"optimal({LOPSIDED}, 2)", "", sep="\n", file=process.stdin, flush=True)
        busy_solver(process)
        process.send_signal(signal.SIGINT)
        shown, _ = process.communicate("adversary(x1 and x2 or x3 and x4)\n", timeout=20)
    assert (process.returncode, shown.split()[-1]) == (0, "2")


def test_a_solver_that_is_still_setting_up_at_the_deadline_gives_its_bounds():
    with running("", "synth", LOPSIDED, "-q", "2", "--max-seconds", "1") as process:
        shown, _ = process.communicate(timeout=15)
    assert process.returncode == 1 and "between 0.500000000 and 1.000000000" in shown


@pytest.mark.parametrize(
    "prelude",
    [STUCK.format(HOLDING_THE_GIL), WITHOUT_FORK + STUCK.format(DEAF_TO_SIGNALS)],
    ids=["process", "thread"],
)
def test_a_command_stuck_in_a_native_call_is_ended(prelude, folder):
    (folder / "a.qqa").touch()
    with running(prelude, "run", "a.qqa", "--json", "--max-seconds", "0.1") as process:
        [diagnostic] = json.loads(process.communicate(timeout=20)[0])["diagnostics"]
    assert (process.returncode, diagnostic["code"]) == (1, "limit")
    with running(prelude, "check", "a.qqa") as process:
        assert process.stderr.readline() == "stuck\n"
        time.sleep(0.1)
        children = process.children()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=20) == ("", "Interrupted.\n")
    assert process.returncode == 130 and not any(each.is_running() for each in children)


def test_a_slow_reader_gets_all_the_output_even_after_the_deadline(folder):
    (folder / "a.qqa").write_text(f'print "{"a" * 200_000}"')
    with running("", "run", "a.qqa", "--max-seconds", "1") as process:
        first = process.stdout.read(1)
        time.sleep(2.5)
        assert (first + process.stdout.read(), process.wait()) == ("a" * 200_000 + "\n", 0)


def test_stuck_workers_do_not_hold_up_the_deadline():
    before = set(psutil.Process().children())
    deadline = Deadline(Settings(max_seconds=0.2), "sleeping")
    with pytest.raises(OutOfTime):
        list(cores.results(deadline, 2, time.sleep, [30 if forking.can_fork() else 1] * 2, 1))
    assert deadline.seconds_left > -20 and set(psutil.Process().children()) <= before


@pytest.mark.parametrize("forks", [True, False])
def test_a_child_process_passes_on_results_errors_and_its_death(forks, monkeypatch):
    def streamed(*call):
        return list(child_process.streamed(Deadline(Settings(), "it"), partial(*call)))

    child_process.dismiss()
    if not forks:
        monkeypatch.setattr(forking, "can_fork", lambda: False)
    assert streamed(range, 3) == [0, 1, 2]
    with pytest.raises(LimitExceeded, match="its process died"):
        streamed(os._exit, 1)
    with pytest.raises(ValueError, match="invalid literal"):
        streamed(map, int, ["1", "x"])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def cluster(folder, *workers):
    """Each of `workers` is the folder from which one imports qqalang."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"

    def dask(sources, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *local],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(sources)},
            stderr=subprocess.DEVNULL,
        )

    worker = ["worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", folder]
    processes = [dask(ROOT, "scheduler", "--port", str(port))]
    processes += [dask(sources, *worker) for sources in workers]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(len(workers), timeout=60)
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def copy_of_sources(folder, edit):
    shutil.copytree(ROOT / "qqalang", folder / "qqalang")
    module = folder / "qqalang" / "model" / "steps.py"
    module.write_bytes(edit(module.read_bytes()))
    return folder


def start(path, *flags, command="run"):
    pipes = dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*COMMAND, command, path, "--json", *flags], **pipes)


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_a_cluster_gives_the_local_answer_even_when_a_worker_is_killed(tmp_path):
    path = tmp_path / "work.qqa"
    promised = PARITY.format(22).replace("% 2 {", "% 2 given x1 or x22 {")
    path.write_text(workload(26, 16, 5).program(promised))
    expected = json.loads(start(path).communicate()[0])
    assert [each["inputs"] for each in expected["algorithms"]] == [2**26, 3 * 2**20]

    from_windows = copy_of_sources(tmp_path / "other", lambda text: text.replace(b"\n", b"\r\n"))
    with cluster(tmp_path, ROOT, from_windows) as (address, client, (_, victim, _)):
        remote = start(path, "--scheduler", address)
        while min(done := tasks_done(client).values()) < 2:
            assert remote.poll() is None
            time.sleep(0.02)
        victim.kill()
        assert json.loads(remote.communicate()[0]) == expected
        assert max(tasks_done(client).values()) > max(done) + 2


def test_one_worker_with_other_sources_is_refused(tmp_path):
    (path := tmp_path / "work.qqa").write_text(PARITY.format(30))
    edited = copy_of_sources(tmp_path / "other", lambda text: text + b"# Edited.\n")
    with cluster(tmp_path, ROOT, edited) as (address, _, _):
        remote = start(path, "--scheduler", address, "--max-seconds", "1e6", command="check")
        [diagnostic] = json.loads(remote.communicate(timeout=120)[0])["diagnostics"]
    assert (remote.returncode, diagnostic["code"]) == (2, "cluster")
    assert "`model/steps.py` differs" in diagnostic["message"]


def test_losing_the_scheduler_is_not_the_program_s_mistake(tmp_path):
    (path := tmp_path / "work.qqa").write_text(PARITY.format(40))
    with cluster(tmp_path, ROOT) as (address, client, (scheduler, _)):
        remote = start(path, "--scheduler", address, "--max-seconds", "1e6")
        while sum(tasks_done(client).values()) < 2:
            assert remote.poll() is None
            time.sleep(0.02)
        client.close()
        scheduler.kill()
        shown, complaints = remote.communicate(timeout=120)
    [diagnostic] = json.loads(shown)["diagnostics"]
    assert (remote.returncode, diagnostic["code"], complaints) == (2, "cluster", b"")


@pytest.mark.parametrize(
    "command", ["run - --json", "table -", "table - main", "export - --to qqa"]
)
def test_a_cluster_that_fails_gives_any_command_status_2(command, qqa, monkeypatch):
    monkeypatch.setattr(
        "qqalang.language.evaluation.statements.require_some_function", lose_the_cluster
    )
    assert qqa(*command.split(), input=DEUTSCH).exit_code == 2


def test_a_cluster_that_fails_during_a_summary_leaves_json_whole(qqa, monkeypatch):
    monkeypatch.setattr("qqalang.render.summary.properties", lose_the_cluster)
    result = qqa("run", "-", "--json", input=f"print 1\n{DEUTSCH}")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["output"]) == (2, ["1"])
    assert [each["code"] for each in report["diagnostics"]] == ["cluster"]


def lose_the_cluster(*_):
    raise ClusterFailure("it is gone")


def test_a_scheduler_that_never_answers_does_not_hold_up_the_deadline():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with running("", "repl", "--scheduler", address, "--max-seconds", "0.5") as process:
            assert "connecting to the cluster takes too long" in process.communicate(timeout=30)[1]


def test_a_scheduler_that_is_not_there_is_a_clear_error(qqa, monkeypatch):
    monkeypatch.setattr("qqalang.support.cluster._SECONDS_TO_CONNECT", 0.5)
    address = f"tcp://127.0.0.1:{free_port()}"
    result = qqa("check", "-", "--scheduler", address, input="print 1")
    assert (result.exit_code, result.stderr.splitlines()[0]) == (
        2,
        f"error: no Dask scheduler answers at {address}",
    )


def test_a_missing_extra_is_one_line(qqa, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = qqa("check", "-", "--scheduler", "tcp://127.0.0.1:1", input="")
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)
    assert (
        "-m pip install" in result.stderr
        and sys.executable in result.stderr
        and "[cluster]" in result.stderr
    )
