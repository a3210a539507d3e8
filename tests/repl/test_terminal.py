"""The real REPL, driven through a pseudo-terminal and read from an emulated screen."""

import os
import sys
import time

import pexpect
import pyte
import pytest


class Terminal:
    def __init__(self, home, *arguments):
        environment = os.environ | {"XDG_STATE_HOME": str(home), "PROMPT_TOOLKIT_NO_CPR": "1"}
        self.screen = pyte.Screen(100, 60)
        self._stream = pyte.ByteStream(self.screen)
        self.process = pexpect.spawn(
            sys.executable, ["-m", "qqalang", *arguments], env=environment, dimensions=(60, 100)
        )
        self.wait_for_prompt()

    @property
    def line(self):
        return self.row(self.screen.cursor.y)

    def row(self, y):
        """Far quicker than `screen.display`, which renders every row."""
        return "".join(self.screen.buffer[y][x].data for x in range(self.screen.columns)).rstrip()

    def wait_until(self, condition):
        give_up = time.monotonic() + 120  # A progress bar can keep each read from timing out.
        while not condition():
            assert time.monotonic() < give_up
            self._stream.feed(self.process.read_nonblocking(4096, timeout=60))

    def wait_for(self, text):
        self.wait_until(lambda: text in "\n".join(self.screen.display))

    def wait_for_prompt(self, prompt="qqa>", below=0):
        self.wait_until(lambda: self.line == prompt and self.screen.cursor.y > below)

    def enter(self, text, prompt="qqa>"):
        row = self.screen.cursor.y
        self.process.send(text + "\r")
        self.wait_for_prompt(prompt, below=row)

    def answer(self):
        return self.row(self.screen.cursor.y - 1)


@pytest.fixture
def open_terminal(tmp_path):
    opened = []
    yield lambda *arguments: opened.append(Terminal(tmp_path, *arguments)) or opened[-1]
    for terminal in opened:
        terminal.process.close(force=True)


def test_building_by_hand_with_highlighting(open_terminal):
    terminal = open_terminal()
    terminal.enter("unitary H2")
    assert terminal.answer() == "(1/√2, 1/√2)"
    assert terminal.screen.buffer[1][len("qqa> ")].fg == "magenta"
    for step in ("query x1, x2", "unitary H2", "measure [0, 1]"):
        terminal.enter(step)
    terminal.wait_for("computes     x1 xor x2")


def test_enter_waits_for_a_complete_statement(open_terminal):
    terminal = open_terminal()
    terminal.enter("algorithm A {", "...>")
    terminal.enter("measure [1,", "...>")
    terminal.enter("0]", "...>")
    terminal.enter("}")
    terminal.enter("dimension(A)")
    assert terminal.answer() == "2"


def test_completion_shows_signatures(open_terminal):
    terminal = open_terminal()
    terminal.process.send("permute_\t")
    terminal.wait_for("permute_variables(A, σ)")
    terminal.process.send("\x03")
    terminal.wait_for_prompt(below=1)
    terminal.process.send("queries(Equ\t")
    terminal.wait_for("queries(Equality3")
    terminal.enter(")")
    assert terminal.answer() == "2"


def test_history_lasts_from_one_run_to_the_next(open_terminal):
    first = open_terminal()
    first.enter("6 * 7")
    first.process.sendeof()
    first.process.expect(pexpect.EOF)
    assert first.process.wait() == 0
    second = open_terminal()
    second.process.send("\x1b[A")
    second.wait_for("qqa> 6 * 7")
    second.enter("")
    assert second.answer() == "42"


def test_ctrl_c_in_a_long_check_loses_nothing(open_terminal):
    terminal = open_terminal("repl", "--max-seconds", "1e9")
    terminal.enter("let a = 41")
    terminal.enter("unitary H2")
    terminal.process.send("let a = 0; assert (sum(3^k * x[k] for k in 1..44) ^ 2) % 2 < 2\r")
    terminal.wait_until(lambda: terminal.line.endswith(" left"))
    for _ in range(10):  # Python drops an interrupt that lands in a finaliser, so a user may retry.
        terminal.process.sendintr()
        again = time.monotonic() + 5
        terminal.wait_until(lambda t=again: terminal.line == "qqa>" or time.monotonic() > t)
        if "Interrupted" in "".join(terminal.screen.display):
            break
    terminal.wait_for_prompt()
    terminal.enter("unitary H2")
    assert terminal.answer() == "(1, 0)"
    terminal.enter("a + 1")
    assert terminal.answer() == "42"


def test_history_from_the_first_release_still_opens(open_terminal, tmp_path):
    (tmp_path / "qqalang").mkdir()
    (tmp_path / "qqalang" / "history").write_text("\n# 2026-12-20 12:00:00.000000\n+6 *\n+  7\n")
    terminal = open_terminal()
    terminal.process.send("\x1b[A")
    terminal.wait_for("...>   7")
    terminal.enter("")
    assert terminal.answer() == "42"
