import re

import pytest

from tests.render.test_report import runs, text_of
from tests.support import DEUTSCH

WRONG = f"algorithm Or computes x1 or x2 {{\n{DEUTSCH}}}\n"


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr("click.testing._NamedTextIOWrapper.isatty", lambda _: True, raising=False)


def test_the_page_has_every_algorithm_the_mistakes_and_what_was_printed(qqa, folder):
    (folder / "a.qqa").write_text(f'{WRONG}print "hello"\n{DEUTSCH}')
    result = qqa("report", "a.qqa", "-o", "page.html")
    assert (result.exit_code, result.stdout) == (1, "Wrote page.html.\n")
    assert "error[wrong-function]" in result.stderr
    page = (folder / "page.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*?)</h2>", page) == ["Or", "main"]
    assert "1 | algorithm Or computes <mark>x1 or x2</mark> {" in page
    assert 'data-worst="11"' in page and "hello" in text_of(page)
    assert not re.search(r'(src|href)="[^#]', page)


def test_a_member_of_a_family_begins_with_the_input_asked_for(qqa):
    result = qqa("report", "-", "Parity(3)", "--input", "110", input="import std")
    assert result.exit_code == 0 and next(iter(runs(result.stdout))) == "110"


def test_a_file_with_no_algorithm_still_has_its_page(qqa):
    result = qqa("report", "-", input="let = 1")
    assert result.exit_code == 1 and "0 algorithms, 1 error." in result.stdout


def test_on_a_terminal_it_goes_beside_the_file_and_replaces_only_a_report(qqa, folder, terminal):
    (folder / "a.qqa").write_text(DEUTSCH)
    assert [qqa("report", "a.qqa").stdout for _ in range(2)] == ["Wrote a.html.\n"] * 2
    (folder / "a.html").write_text("<p>mine</p>")
    result = qqa("report", "a.qqa")
    assert result.exit_code == 2 and "is not a report" in result.stderr
    assert (folder / "a.html").read_text() == "<p>mine</p>"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--input", "1"], "an input here has 2 bits"),
        (["nope"], "`nope` is not defined"),
        (["-o", "b.qqa"], "a name for a program"),
        (["-o", "nowhere/a.html"], "no such folder"),
    ],
)
def test_a_wrong_command_writes_nothing(qqa, folder, arguments, complaint):
    (folder / "a.qqa").write_text(DEUTSCH)
    result = qqa("report", "a.qqa", *arguments)
    assert result.exit_code == 2 and complaint in result.stderr and not result.stdout
    assert [each.name for each in folder.iterdir()] == ["a.qqa"]
