import re

from tests.support import DEUTSCH


def algorithms_in(page):
    return re.findall(r"<h2>(.*?)</h2>", page)


def test_the_page_is_the_report_of_the_unsaved_text_and_imports(editor):
    for name in ("a.qqa", "lib.qqa"):
        (editor.root / name).write_text("not what is open")
    editor.write("import std\nlet A = and(Equality3, Equality3)", "lib.qqa")
    page = editor.preview('import "lib.qqa"\nlet B = A\nprint "<b>", 6 * 7')
    assert algorithms_in(page) == ["B"]
    assert "<h1>a.qqa</h1>" in page and "&lt;b&gt; 42" in page and "3/4 (0.75)" in page
    editor.write("import std\nlet A = or(Equality3, Equality3)", "lib.qqa")
    assert "5/8 (0.625)" in editor.preview()


def test_an_algorithm_that_fails_its_declaration_is_shown_with_the_error(editor):
    page = editor.preview(f"algorithm Wrong computes x1 and x2 {{\n{DEUTSCH}}}", "untitled:1")
    assert algorithms_in(page) == ["Wrong"]
    assert "1 error" in page and "not what it declares" in page


def test_a_text_that_is_not_open_has_no_page(editor):
    assert editor.preview() is None
