"""Progress, Ctrl-C, refusal, and a real Dask cluster on loopback."""

import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import pexpect
import psutil
import pytest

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


def test_without_a_terminal_there_is_no_bar(qqa, monkeypatch):
    monkeypatch.setattr("qqalang.support.deadline._NOTICEABLE_SECONDS", 0)
    result = qqa("run", "-", input=DEUTSCH)
    assert (result.exit_code, result.stderr) == (0, "")


WITHOUT_FORK = "from qqalang.support import forking; forking.can_fork = lambda: False"
# Each stands for a native call that never ends. Only the first holds the GIL.
HOLDING_THE_GIL = "sum(range(10**18))"
DEAF_TO_SIGNALS = "hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
STUCK = """
import hashlib, qqalang.language.session as session
session.Session.run = lambda *_, **__: print("stuck", file=sys.stderr, flush=True) or {}
"""
# It has no symmetry, so it needs the general solver.
LOPSIDED = "sum(k * x[k] for k in 1..8) > 18"
# The file removes itself, so that only the first call is stuck.
STUCK_SOLVER = f"""
import os, sys, scs
def stuck_once(*given, real=scs.SCS, **named):
    if os.path.exists(__file__):
        os.remove(__file__)
        print(os.getpid(), file=sys.stderr, flush=True)
        {HOLDING_THE_GIL}
    return real(*given, **named)
scs.SCS = stuck_once
"""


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


@pytest.fixture
def stuck_solver(tmp_path_factory, monkeypatch):
    """A command's first call of SCS never ends. This waits for it, and gives its process."""
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text(STUCK_SOLVER)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    return lambda command: psutil.Process(int(command.stderr.readline()))


@pytest.mark.parametrize("prelude", ["", WITHOUT_FORK], ids=["forked", "spawned"])
def test_ctrl_c_in_the_solver_leaves_no_file_and_no_process(prelude, folder, stuck_solver):
    with running(prelude, "synth", LOPSIDED, "-q", "2", "-o", "a.qqa") as process:
        solver = stuck_solver(process)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=20) == ("", "Interrupted.\n")
    assert process.returncode == 130 and not solver.is_running() and not list(folder.iterdir())


def test_the_repl_goes_on_after_ctrl_c_in_the_solver(stuck_solver):
    with running("", "repl") as process:
        print(f"optimal({LOPSIDED}, 2)", "", sep="\n", file=process.stdin, flush=True)
        stuck_solver(process)
        process.send_signal(signal.SIGINT)
        shown, _ = process.communicate("adversary(x1 and x2 or x3 and x4)\n", timeout=20)
    assert (process.returncode, shown.split()[-1]) == (0, "2")


def test_a_solver_that_is_still_setting_up_at_the_deadline_gives_its_bounds(stuck_solver):
    time_ends_once_it_is_stuck = (
        "import os, sitecustomize; from qqalang.support.deadline import Deadline\n"
        "Deadline.seconds_left = property(lambda _: 60 * os.path.exists(sitecustomize.__file__))"
    )
    with running(time_ends_once_it_is_stuck, "synth", LOPSIDED, "-q", "2") as process:
        shown, _ = process.communicate(timeout=60)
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
    assert forking.can_fork() == (forks and sys.platform == "linux")
    assert streamed(range, 3) == [0, 1, 2]
    with pytest.raises(LimitExceeded, match="its process died"):
        streamed(os._exit, 1)
    with pytest.raises(ValueError, match="invalid literal"):
        streamed(map, int, ["1", "x"])


@contextmanager
def cluster(folder, *sources, victim="nobody"):
    """Gives its address. Dask stays out of this process, where its threads would stop forking."""
    command = [sys.executable, Path(__file__).with_name("dask_cluster.py"), victim, *sources]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, text=True, process_group=0, **pipes) as process:
        try:
            assert select.select([process.stdout], [], [], 120)[0]
            yield process.stdout.readline().strip()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def copy_of_sources(folder, edit):
    """Without the bytecode that another process is still writing."""
    shutil.copytree(ROOT / "qqalang", folder / "qqalang", ignore=shutil.ignore_patterns("*.pyc.*"))
    module = folder / "qqalang" / "model" / "steps.py"
    module.write_bytes(edit(module.read_bytes()))
    return folder


def sent_to(address, command, text):
    """The status and report of a command that sends away even short checks, a chunk at a time."""
    prelude = (
        "from qqalang.support import cluster, jobs\n"
        "jobs._SECONDS_FOR_CLUSTER = cluster._SECONDS_PER_BATCH = 1e-9"
    )
    flags = "--json", "--scheduler", address, "--max-seconds", "1e6"
    with running(prelude, command, "-", *flags) as process:
        shown, complaints = process.communicate(text, timeout=120)
    assert complaints == ""
    return process.returncode, json.loads(shown)


def test_a_cluster_gives_the_local_answer_even_when_a_worker_is_killed(qqa, folder):
    promised = PARITY.format(22).replace("% 2 {", "% 2 given x1 or x22 {")
    text = workload(23, 16, 5).program(promised)
    expected = json.loads(qqa("run", "-", "--json", input=text).stdout)
    assert [each["inputs"] for each in expected["algorithms"]] == [2**23, 3 * 2**20]

    from_windows = copy_of_sources(folder / "other", lambda text: text.replace(b"\n", b"\r\n"))
    with cluster(folder, ROOT, from_windows, victim="worker") as address:
        assert sent_to(address, "run", text) == (0, expected)
    assert (folder / "killed").exists()


def test_one_worker_with_other_sources_is_refused(folder):
    edited = copy_of_sources(folder / "other", lambda text: text + b"# Edited.\n")
    with cluster(folder, ROOT, edited) as address:
        status, report = sent_to(address, "check", PARITY.format(30))
    [diagnostic] = report["diagnostics"]
    assert (status, diagnostic["code"]) == (2, "cluster")
    assert "`model/steps.py` differs" in diagnostic["message"]


def test_losing_the_scheduler_is_not_the_program_s_mistake(folder):
    with cluster(folder, ROOT, victim="scheduler") as address:
        status, report = sent_to(address, "run", PARITY.format(30))
    [diagnostic] = report["diagnostics"]
    assert (status, diagnostic["code"], (folder / "killed").exists()) == (2, "cluster", True)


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


def test_a_scheduler_that_is_not_there_is_a_clear_error():
    impatient = "from qqalang.support import cluster; cluster._SECONDS_TO_CONNECT = 0.2"
    with socket.socket() as reserved:  # Nothing listens here, and no other test can.
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with running(impatient, "check", "-", "--scheduler", address) as process:
            complaint = process.communicate("print 1", timeout=30)[1].splitlines()[0]
    assert (process.returncode, complaint) == (2, f"error: no Dask scheduler answers at {address}")


def test_a_missing_extra_is_one_line(qqa, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = qqa("check", "-", "--scheduler", "tcp://127.0.0.1:1", input="")
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)
    assert (
        "-m pip install" in result.stderr
        and sys.executable in result.stderr
        and "[cluster]" in result.stderr
    )
