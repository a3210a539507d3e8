import os
import subprocess
import sys

import pytest

from qqalang.render.diagram import as_svg, as_text, as_tikz
from tests.support import DEUTSCH, EQUALITY3, PROGRAMS

FILE = PROGRAMS / "paper" / "algorithm1_equality3.qqa"


def test_it_prints_the_diagram(qqa):
    result = qqa("draw", FILE)
    assert (result.exit_code, result.output) == (0, as_text(EQUALITY3) + "\n")


@pytest.mark.parametrize(("name", "form"), [("a.svg", as_svg), ("a.TEX", as_tikz)])
def test_the_suffix_chooses_the_format(qqa, folder, name, form):
    result = qqa("draw", FILE, "-o", name)
    assert (result.exit_code, result.output) == (0, "")
    assert (folder / name).read_text(encoding="utf-8") == form(EQUALITY3) + "\n"


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("a.png", "must end in"), ("", "must end in"), ("absent/a.svg", "cannot write")],
)
def test_a_bad_output_is_refused(qqa, folder, name, complaint):
    result = qqa("draw", FILE, "-o", name)
    assert result.exit_code == 2 and complaint in result.stderr
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("name", "complaint"), [("a.tex", "the program itself"), ("m.tex", "the program reads")]
)
def test_what_is_read_is_not_overwritten(qqa, folder, name, complaint):
    texts = {"a.tex": 'unitary load("m.tex")\nmeasure [0, 1]\n', "m.tex": "0 1\n1 0\n"}
    for file, text in texts.items():
        (folder / file).write_text(text)
    result = qqa("draw", "a.tex", "-o", name)
    assert result.exit_code == 2 and complaint in result.stderr
    assert (folder / name).read_text() == texts[name]


def test_a_huge_diagram_leaves_the_old_file(qqa, folder):
    (folder / "a.svg").write_text("old")
    result = qqa("draw", "-", "-o", "a.svg", input="measure [k % 2 for k in 1..6000]")
    assert result.exit_code == 2 and "too many cells in a diagram" in result.stderr
    assert (folder / "a.svg").read_text() == "old"


def test_an_algorithm_with_a_wrong_claim_is_still_drawn(qqa):
    result = qqa("draw", "-", input=f"algorithm A computes x1 and x2 {{\n{DEUTSCH}}}")
    assert result.exit_code == 1 and "wrong-function" in result.stderr
    assert "(x2)" in result.stdout


def test_an_ascii_terminal_gets_an_ascii_diagram():
    command = [sys.executable, "-m", "qqalang", "draw", FILE, "and(Equality3, Equality3)"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    shown = subprocess.check_output(command, env=environment, encoding="ascii")
    assert "1  1/sqrt(2) --|" in shown and "?" not in shown
