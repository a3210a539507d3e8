"""Every example in the README and the manual is run, and the generated pages are current.

A `qqa` block must check without a diagnostic. One with `title="NAME"` is saved under that name
instead, for the `console` blocks after it, whose `qqa` commands must print what they show.
A `qqa-repl` block is typed into the REPL.
"""

import doctest
import re
import shlex

import pytest

import qqalang
from docs import generate
from qqalang.render.style import plain
from qqalang.repl.commands import respond
from qqalang.repl.shell import Channel, Shell
from qqalang.support.settings import Settings
from tests.support import PROGRAMS, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r'^```([\w-]+)(?: title="(.*?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", generate.PAGES)
def test_a_generated_page_is_current(name, expect_file):
    expect_file(ROOT / "docs" / name, generate.PAGES[name]())


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.name not in generate.PAGES], ids=lambda page: page.name
)
def test_the_examples_do_what_the_page_shows(page, qqa, folder, expect_file):
    (folder / "programs").symlink_to(PROGRAMS)
    python_names = {}

    def transcript(shown):
        for line in re.findall(r"^\$ (.*)", shown, re.MULTILINE):
            program, *arguments = shlex.split(line)
            assert program == "qqa"
            yield f"$ {line}\n{qqa(*arguments).output}".rstrip() + "\n"

    def dialogue(shown):
        shown_lines = []
        channel = Channel(shown_lines.append, plain)
        shell = Shell(Settings(), channel, channel)
        for typed in re.findall(r"^qqa> .*(?:\n\.\.\.> .*)*", shown, re.MULTILINE):
            shown_lines.append(typed)
            respond(shell, re.sub(r"^...> ", "", typed, flags=re.MULTILINE))
        return "\n".join(shown_lines)

    def run(block):
        language, title, content = block.groups()
        if title:
            (folder / title).write_text(content, encoding="utf-8")
        elif language == "qqa":
            assert qqalang.loads(content).diagnostics == ()
        elif language == "console":
            return f"```console\n{''.join(transcript(content))}```"
        elif language == "qqa-repl":
            return f"```qqa-repl\n{dialogue(content)}\n```"
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(content, python_names, page.name, None, 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            python_names.update(test.globs)
        return block[0]

    expect_file(page, BLOCK.sub(run, page.read_text(encoding="utf-8")))


def without_blocks(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", without_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def is_broken(link):
        path, _, anchor = link.partition("#")
        target = page.parent / (path or page.name)
        return not target.exists() or (anchor and anchor not in anchors(target))

    prose = re.sub(r"`[^`]*`", "", without_blocks(page))
    assert list(filter(is_broken, re.findall(r"\]\((?!http)([^)]+)", prose))) == []


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in qqalang.__all__ if not re.search(rf"`{name}\b", page)] == []
