"""LaTeX tables, as text and as pdflatex sets them with no package."""

import re
import shutil
import subprocess

import pytest

from qqalang import loads
from qqalang.render.latex_table import as_latex, as_tabular
from qqalang.render.state_table import state_table
from qqalang.support.settings import Settings

KETS = "start sum(|k> for k in 1..32)/sqrt(32); measure [|k> -> 0 for k in 1..32]"
ROW = re.compile(r"^\\qqarow\{(.*)\}%$", re.MULTILINE)

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="pdflatex is not installed"
)


def latex(algorithm, *inputs, **options):
    return as_latex(*state_table(Settings(), algorithm, inputs, **options))


@pytest.fixture(scope="module")
def std():
    return loads("import std").algorithm


@pytest.fixture
def typeset(tmp_path):
    """The text of each page. Nothing may stick out of the line or the page."""

    def pages(body, options=""):
        opening = rf"\documentclass[{options}]{{article}}\pagestyle{{empty}}\begin{{document}}"
        (tmp_path / "a.tex").write_text(f"{opening}\n{body}\n\\end{{document}}", encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and not re.search("Overfull|too large", done.stdout), (
            done.stdout
        )
        text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a.pdf", "-"], text=True)
        return text.split("\f")[:-1]

    return pages


def test_each_row_is_a_line_and_no_line_adds_a_space(std):
    written = latex(std("Parity(2)"))
    assert [row.split(" & ")[::3] for row in ROW.findall(written)] == [
        ["00", "$0$"], ["01", "$1$"], ["10", "$1$"], ["11", "$0$"],
    ]  # fmt: skip
    assert r"\def\qqastates{\qqastack{2}\qqastack{3}}" in written
    assert all("%" in line for line in written.splitlines())


def test_an_input_outside_the_promise_has_a_star(std):
    assert ROW.findall(latex(std("DeutschJozsa(4)"), "0001"))[0].endswith("& $*$")


def test_a_sum_of_kets_is_not_a_numerator():
    written = latex(loads(KETS).algorithms["main"])
    assert r"$\frac{1}{4\sqrt{2}}({|1\rangle} + {|2\rangle} + " in written


def test_the_headings_of_parts_are_formulas(std):
    written = latex(std("and(Equality3, Equality3)"), group=True)
    assert "{$f_{1}(x_{1..3})$ & $f_{2}(x_{4..6})$ & after query 2 &" in written


@needs_latex
@pytest.mark.parametrize(("options", "columns"), [("", 1), ("twocolumn", 2)])
def test_a_long_wide_table_has_every_row_and_headings_on_every_page(typeset, std, options, columns):
    inputs = [f"{k:08b}" for k in range(0, 256, 4)]
    table = latex(std("or(PairEquality4, PairEquality4)"), *inputs)
    # The first row has no room on the first page.
    first, *pages = typeset(rf"Text\par\rule{{1pt}}{{.94\textheight}}{table}", options)
    assert len(pages) > 2 and first.count("probability") == columns - 1
    assert {page.count("probability") for page in pages[:-1]} == {columns}
    assert re.findall(r"\b[01]{8}\b", "".join([first, *pages])) == inputs
    # No page or column is left almost empty.
    assert min(part.count("final state") for it in pages[:-1] for part in it.split("input")[1:]) > 4


@needs_latex
def test_a_table_goes_wherever_a_tabular_does(typeset, std):
    places = [
        r"\begin{table}\centering\caption{A}\small TABLE\end{table}",
        r"\begin{table*}TABLE\caption{B}\end{table*}",
        r"\begin{center}TABLE\end{center}",
        r"\begin{enumerate}\item TABLE\end{enumerate}",
        r"\noindent\mbox{TABLE}",
        r"\[TABLE\]",
        r"{\catcode`\"13 \catcode`\<13 \catcode`\>13 TABLE}",  # As some languages have them.
        r"\noindent\begin{tabular}{@{}c@{}}TABLE\end{tabular}",
    ]
    table = latex(std("and(Equality3, Equality3)"), group=True, digits=2)
    body = "\n\n".join(each.replace("TABLE", table + "\n") for each in places)
    # Each of four rows names its state, except across both columns, where it has a heading.
    assert "".join(typeset(body, "twocolumn")).count("final state") == 4 * (len(places) - 1) + 1


@needs_latex
def test_rows_of_any_size_fit(typeset, std):
    tables = [
        latex(std("Parity(64)"), "01" * 32),
        as_latex([f"P({k})" for k in range(64)], [["1/64"] * 64]),
        latex(loads(KETS).algorithms["main"]),
        # On one line, this would be wider than TeX can measure.
        as_latex(["input", "final state"], [["0", ("-0.123456789012",) * 512]]),
    ]
    text = "".join("".join(typeset("\n".join(tables), "twocolumn")).split())
    assert "01" * 32 in text and "afterquery32" in text and "P(63)" in text and "|32" in text
    assert text.count("0.123456789012") == 512


@needs_latex
def test_a_plain_tabular_has_the_same_cells(std, typeset):
    table = state_table(Settings(), std("Equality3"))
    written = as_tabular(*table)
    assert all(f"\n{row} \\\\\n" in written for row in ROW.findall(as_latex(*table)))
    (page,) = typeset(rf"\noindent\footnotesize {written}")
    assert "final state" in page.replace("ﬁ", "fi") and "111" in page
