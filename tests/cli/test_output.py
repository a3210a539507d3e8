"""Output to pipes, devices, a full disk, and other names for a file that is read."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import DEUTSCH

EXPORT = "export d.qqa --to qqa"
needs_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


@pytest.fixture(autouse=True)
def _program(folder):
    (folder / "d.qqa").write_text(DEUTSCH)


def shell(line):
    command = ["sh", "-c", f'"$0" -m qqalang {line}', sys.executable]
    return subprocess.run(command, input="print 1\n", capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("command", [EXPORT, "draw d.qqa --to svg", "synth x1"])
def test_dev_stdout_is_standard_output(command, qqa):
    result = shell(f"{command} -o /dev/stdout")
    assert (result.returncode, result.stdout) == (0, qqa(*command.split(), "-o", "-").stdout)
    assert result.stdout


@pytest.mark.parametrize("where", ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>"])
def test_a_log_behind_a_descriptor_is_added_to(where, qqa, folder):
    (folder / "log").write_text("kept\n")
    assert shell(f"{EXPORT} -o {where} log").returncode == 0
    assert (folder / "log").read_text() == "kept\n" + qqa(*EXPORT.split()).stdout


@needs_full_disk
@pytest.mark.parametrize(
    "line",
    [f"{each} > /dev/full" for each in ("run d.qqa", EXPORT, "repl", "fmt -", "run --help")]
    + [f"{EXPORT} -o /dev/full"],
)
def test_a_full_disk_is_no_fault_of_ours(line):
    result = shell(line)
    where = "`/dev/full`" if "-o" in line else "to standard output"
    assert result.stderr == f"error: cannot write {where}: no space left on device\n"
    assert result.returncode == 2


@needs_full_disk
def test_a_full_disk_can_take_the_complaint_too():
    assert shell("run d.qqa > /dev/full 2>&1").returncode == 2


def test_streams_may_be_closed():
    assert shell("run d.qqa <&- >&- 2>&-").returncode == 0


@pytest.mark.parametrize("victim", ["d.qqa", "lib.qqa", "u.csv"])
def test_what_is_read_is_not_overwritten_under_another_name(victim, qqa, folder):
    (folder / "d.qqa").write_text('import "lib.qqa"\nunitary U\nmeasure [0, 1]')
    (folder / "lib.qqa").write_text('let U = load("u.csv")')
    (folder / "u.csv").write_text("0,1\n1,0")
    # A hard link is what a disk that ignores case has: two real paths for one file.
    if not (alias := folder / victim.upper()).exists():
        os.link(victim, alias)
    result = qqa(*EXPORT.split(), "-o", alias)
    assert result.exit_code == 2 and "choose another file" in result.stderr
    assert alias.samefile(victim)


def test_a_letter_that_the_encoding_lacks_is_escaped(folder, monkeypatch):
    (folder / "d.qqa").write_text('print "θ?"', encoding="utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert shell("run d.qqa").stdout == "\\u03b8?\n"
