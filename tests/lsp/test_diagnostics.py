import numpy as np
import pytest

import qqalang
from qqalang.language.session import analyse
from qqalang.language.source import Source
from qqalang.support.settings import Settings
from tests.lsp.client import EVERYTHING, applied, codes, covered
from tests.support import DEUTSCH, PROGRAMS, ROOT

MISTAKES = sorted((ROOT / "tests" / "diagnostics").glob("*.qqa"))


@pytest.mark.parametrize("path", MISTAKES, ids=lambda path: path.stem)
def test_the_editor_shows_what_check_does(editor, path):
    text = path.read_text(encoding="utf-8")
    expected = [
        (each.line - 1, each.code) for each in qqalang.loads(text, strict=False).diagnostics
    ]
    found = editor.diagnostics(text)
    assert [(each["range"]["start"]["line"], each["code"]) for each in found] == expected != []


def test_a_mistake_comes_and_goes_with_the_unsaved_text(editor):
    (editor.root / "a.qqa").write_text("not what is open")
    assert editor.diagnostics(DEUTSCH) == []
    [found] = editor.diagnostics(DEUTSCH + "assert main computes x1\n")
    assert (found["code"], found["severity"], found["source"]) == ("assertion-failed", 1, "qqa")
    assert editor.diagnostics(DEUTSCH + "assert main computes x1 xor x2\n") == []


def test_closing_clears_the_marks(editor):
    assert editor.diagnostics("let a =")
    editor.close("a.qqa")
    editor.diagnostics("", "b.qqa")
    assert editor.published[editor.uri("a.qqa")]["diagnostics"] == []


def test_a_text_without_a_file_is_checked(editor):
    [found] = editor.diagnostics("let a = 1\nlet a = 2", "untitled:1")
    [related] = found["relatedInformation"]
    assert (related["message"], related["location"]["uri"]) == ("first defined", "untitled:1")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_columns_count_utf16_units(editor, newline):
    text = newline.join(["# \x0c \u2028", "let 𝜓 = 1", 'print "😀", √2 * 𝜓 * nope', ""])
    [found] = editor.diagnostics(text)
    assert found["range"]["start"] == {"line": 2, "character": 22}
    assert covered(text, found["range"]) == "nope"
    target = editor.ask("definition", text.replace("* 𝜓", "* ‸𝜓"))
    assert covered(text, target["range"]) == "𝜓"


def test_a_mistake_in_an_import_shows_on_the_import(editor):
    (editor.root / "deep.qqa").write_text("\nassert 1 == 2\nprint nope\n")
    (editor.root / "lib.qqa").write_text('import "deep.qqa"\n')
    text = 'import std\nimport "lib.qqa"\n'
    [found] = editor.diagnostics(text)
    assert (found["code"], covered(text, found["range"])) == ("import", '"lib.qqa"')
    assert "2 errors: deep.qqa:2:8" in found["message"]
    assert {each["location"]["uri"] for each in found["relatedInformation"]} == {
        editor.uri("deep.qqa")
    }


def test_a_cycle_shows_on_the_import(editor):
    (editor.root / "lib.qqa").write_text('import "a.qqa"\n')
    [found] = editor.diagnostics('import "lib.qqa"\n')
    assert "cycle" in found["message"]


def test_an_open_import_counts_as_it_is_until_it_is_closed(editor):
    (editor.root / "lib.qqa").write_text("let n = 1\n")
    assert editor.diagnostics('import "lib.qqa"\nassert n == 1\n') == []
    editor.write("let n = 2\n", "lib.qqa")
    assert codes(editor.diagnostics()) == ["assertion-failed"]
    editor.close("lib.qqa")
    assert editor.diagnostics() == []


def test_changes_on_disk_are_noticed_unannounced(editor):
    library = editor.root / "lib.qqa"
    assert codes(editor.diagnostics('import "lib.qqa"\nassert n == 1\n')) == ["import"]
    library.write_text("let n = 2\n")
    editor.until(lambda found: codes(found) == ["assertion-failed"])
    library.unlink()
    editor.until(lambda found: codes(found) == ["import"])


def fixed(editor, text, range=EVERYTHING):
    [action] = editor.ask("codeAction", text, range=range, context={"diagnostics": []})
    assert action["kind"] == "quickfix"
    return applied(text, action["edit"]["changes"][editor.uri("a.qqa")])


def test_a_misspelt_name_is_mended(editor):
    text = 'import std\nprint "😀", queries(Equalty3)\n'
    assert fixed(editor, text) == text.replace("Equalty3", "Equality3")


def test_closed_forms_make_a_rounded_matrix_unitary(editor):
    text = "let s = 0.707\nlet U = [[s, s], [0.707, -0.707]]\n" + DEUTSCH.replace("H2", "U")
    assert codes(editor.diagnostics(text)) == ["not-unitary"]
    first_line = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}}
    mended = fixed(editor, text, first_line)
    assert editor.diagnostics(mended) == []
    matrix = np.array(analyse(Settings(), Source("mended", mended)).values["U"], dtype=float)
    np.testing.assert_allclose(matrix, np.array([[1, 1], [1, -1]]) / np.sqrt(2), atol=1e-15)


def test_no_request_fails_while_a_program_is_typed(editor):
    text = (PROGRAMS / "examples" / "grover.qqa").read_text(encoding="utf-8")
    for end in range(text.index("\n\n"), len(text), 11):
        editor.write(text[:end] + "‸")
        for feature in ("completion", "signatureHelp", "definition", "documentSymbol"):
            editor.ask(feature)
        assert "internal" not in codes(editor.diagnostics())


def test_deep_nesting_is_a_diagnostic(editor):
    text = "let a = " + "(" * 2000 + "1" + ")" * 2000 + "\nprint ‸a\n"
    assert codes(editor.diagnostics(text)) == ["limit"]
    assert editor.ask("definition")["range"]["start"] == {"line": 0, "character": 4}
