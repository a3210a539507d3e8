import os
import signal
import threading
import time

import pytest
from click.testing import CliRunner

from qqalang.cli import qqa as command
from qqalang.support import cache, cores
from tests.support import ROOT

# They would change colours, widths, encodings, warnings, or how a library behaves.
_PREFERENCES = (
    *("NO_COLOR", "FORCE_COLOR", "CLICOLOR", "COLORTERM", "COLUMNS", "LINES", "LANG", "LC_"),
    *("PYTHON_COLORS", "PYTHONIOENCODING", "PYTHONWARNINGS", "PYTHONDEVMODE", "PYTHONINSPECT"),
    *("DASK_", "PROMPT_TOOLKIT_", "QISKIT_", "TQDM_"),
)

# The tests, and every process that they start, get the same environment on any machine.
for name in [name for name in os.environ if name.startswith(_PREFERENCES)]:
    del os.environ[name]
os.environ.update(LC_ALL="C.UTF-8", PYTHONUTF8="1", TERM="xterm", PYTHONPATH=str(ROOT))
# With this, each of those processes would take twice as long to start.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption(
        "--update", action="store_true", help="rewrite expected text; then read the diff"
    )


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """xdist would count cores that we may not use. The cap spares memory."""
    return min(cores.cores(), 16)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """Beside a thread we do not fork, so one that is left would change what later tests test.

    An xdist worker's own thread is not one of `threading`'s, and only waits on its pipe.
    """
    yield
    if nextitem is None or nextitem.path.parent != item.path.parent:
        patience = time.monotonic() + 5
        while threading.active_count() > 1 and time.monotonic() < patience:
            time.sleep(0.05)
        assert threading.enumerate() == [threading.main_thread()], "this folder left a thread"


@pytest.fixture(autouse=True)
def _nothing_remembered():
    cache.forget()


@pytest.fixture
def expect_file(request):
    """Compares a file with the text that it should hold, or with `--update` rewrites it."""

    def expect(path, text):
        if request.config.getoption("--update"):
            path.write_text(text, encoding="utf-8")
        assert path.read_text(encoding="utf-8") == text, f"{path.relative_to(ROOT)}: `make docs`"

    return expect


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def qqa(folder):
    """Runs the command line in this process."""

    def run(*arguments, input=None):
        words = list(map(str, arguments))
        return CliRunner().invoke(command, words, input, catch_exceptions=False, prog_name="qqa")

    return run


@pytest.fixture
def in_process(monkeypatch):
    """Runs solvers here instead of in a child process, so that they see a test's patches."""
    monkeypatch.setattr("qqalang.support.child_process.streamed", lambda _, work: work())
