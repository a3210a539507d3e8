import re

import pytest

from tests.lsp.client import applied
from tests.support import DEUTSCH

BOTH = "import std\nlet Both = and(Equality3, Equality3)\n"
FORMAT = {"options": {"tabSize": 8, "insertSpaces": False}}


def hover(editor, text):
    editor.hints(text)
    answer = editor.ask("hover")
    return answer and answer["contents"]["value"]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("print sq‸rt(2)", "The square root"),
        ("uni‸tary H2", "row vector"),
        ("unitary H‸2", "[[1/√2,  1/√2],\n [1/√2, -1/√2]]"),
        ("let U‸ = [[0, 1], [1/2 + 1/2, 0]]", "[[0, 1],\n [1, 0]]"),
        ("let U‸ = hadamard(1024)", "a 1024×1024 matrix"),
        (BOTH + "print Bo‸th", "3/4"),
        (BOTH + "print a‸nd(Equality3, Equality3)", "and(A, B)"),
        ("import std\nprint Equ‸ality3", "Algorithm 1 of the paper"),
        (DEUTSCH.replace("measure", "mea‸sure"), "x1 xor x2"),
        ("algorithm A {\n  let s‸ = 2/4\n", "1/2"),
        ("let n = 6 * 7\nlet m = (n‸ +", "42"),
    ],
)
def test_hover(editor, text, shown):
    assert shown in hover(editor, text)


@pytest.mark.parametrize("value", ["and(Equality3, Equality3)", "x1 xor x2", "H2"])
def test_hover_has_the_name_once(editor, value):
    assert hover(editor, f"import std\nlet Mi‸ne = {value}").count("Mine") == 1


def test_a_name_with_many_values_shows_none(editor):
    text = "algorithm F(n) {\n let k‸ = 111 * n\n measure [1]\n}\nlet A = F(2)\nlet B = F(3)\n"
    assert not re.search("222|333", hover(editor, text))


def test_a_comment_has_no_hover(editor):
    assert hover(editor, "# sq‸rt") is None


def test_users_text_stays_in_code_blocks(editor):
    text = '# ``` ![a](b) <b>\nlet t‸ = "```` *c*"\n'
    assert hover(editor, text) == (
        '````qqa\n# ``` ![a](b) <b>\nt\n````\n\n`````text\n"```` *c*"\n`````'
    )


def test_each_algorithm_has_a_hint(editor):
    coin = "algorithm Coin {\n unitary H2\n measure [0, 1]\n}\n"
    wrong = "algorithm Wrong computes x1 {\n measure [0]\n}\n"
    hints = editor.hints(BOTH + coin + wrong + DEUTSCH)
    assert [(*each["position"].values(), each["label"]) for each in hints] == [
        (1, 36, "2 queries · success 3/4"),
        (2, 16, "0 queries · computes no function"),
        (12, 14, "1 query · success 1"),
    ]


def test_a_lead_within_the_tolerance_is_not_called_none(editor):
    [hint] = editor.hints("start [sqrt(1/2 + 1e-10), sqrt(1/2 - 1e-10)]\nmeasure [0, 1]")
    assert hint["label"] == "0 queries · too close to call"


def test_hints_are_refreshed_when_an_import_changes(editor):
    editor.write("import std\nlet A = Equality3", "lib.qqa")
    editor.hints('import "lib.qqa"\nlet B = A')
    editor.asked.clear()
    editor.write("import std\nlet A = or(Equality3, Equality3)", "lib.qqa")
    assert [each["label"] for each in editor.hints()] == ["2 queries · success 5/8"]
    assert "workspace/inlayHint/refresh" in editor.asked


@pytest.mark.parametrize(
    ("text", "offered", "withheld"),
    [
        ("‸", "let algorithm unitary import", "sqrt then"),
        ("algorithm A {\n  un‸", "unitary query let", "import algorithm H2"),
        ("let a = 1\nlet b = ‸\nlet c = 2", "a sqrt H2 if", "b c let on"),
        ("let f(p, q) = sqrt(p + ‸", "p q", "f"),
        ("let f(p) = p\nprint ‸", "f", "p"),
        ("print [‸ for k in 1..3]", "k", ""),
        ("print sum([k, ‸ for k in 1..", "k", ""),
        ("algorithm A(n) {\n for i in 1..n {\n  let s = 1\n  unitary [[‸", "n i s on", "A"),
        ("algorithm A(n) computes {\n let s = 1\n query x7, ‸\n}", "n s x7", ""),
        ("algorithm A {\n let s = 1\n}\nprint ‸", "A", "s"),
        ("import std\nprint in‸", "invert Equality3", ""),
        ("print Eq‸", "sqrt", "Equality3"),
        (DEUTSCH + "print ‸", "main", ""),
        ("import ‸", "std", "sqrt"),
    ],
)
def test_completion_offers_what_is_visible(editor, text, offered, withheld):
    labels = {item["label"] for item in editor.ask("completion", text)}
    assert set(offered.split()) <= labels
    assert not labels & set(withheld.split())


@pytest.mark.parametrize("text", ["# sq‸", 'print "sq‸"', "let ‸", "let f(a‸) = 1", "print 1‸"])
def test_completion_offers_nothing_where_no_name_is_used(editor, text):
    assert editor.ask("completion", text) == []


def test_completion_replaces_what_was_typed(editor):
    text = "let 𝜓one = 1\nprint √𝜓o‸ + 1"
    [item] = [each for each in editor.ask("completion", text) if each["label"] == "𝜓one"]
    assert applied(text.replace("‸", ""), [item["textEdit"]]).endswith("print √𝜓one + 1")


def test_completion_offers_files_to_import(editor):
    (editor.root / "parts").mkdir()
    for name in ("a.qqa", "lib.qqa", "notes.txt", "parts/gates.qqa"):
        (editor.root / name).touch()
    assert [each["label"] for each in editor.ask("completion", 'import "‸')] == [
        "lib.qqa",
        "parts/",
    ]
    assert [each["label"] for each in editor.ask("completion", 'import "parts/g‸"')] == [
        "gates.qqa"
    ]


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("let f(a, f2) = a\nprint f(‸", "f(<a>, f2)"),
        ('let f(a, b) = a\nprint f([1, 2], ["a,b", (3‸', "f(a, <b>)"),
        ("let f(a, b) = a\nprint f(sqrt(2),\n  ‸\nprint 1", "f(a, <b>)"),
        ("print abs(sqrt(‸))", "sqrt(<z>)"),
        ("let B = and(A, ‸", "and(A, <B>)"),
        ("print x1 and (‸", None),
        ("print sqrt(2)‸", None),
        ("let f(a, ‸b) = a", None),
    ],
)
def test_signature_help_marks_the_parameter(editor, text, marked):
    if answer := editor.ask("signatureHelp", text):
        [signature] = answer["signatures"]
        label = signature["label"]
        start, end = signature["parameters"][answer["activeParameter"]]["label"]
        answer = f"{label[:start]}<{label[start:end]}>{label[end:]}"
    assert answer == marked


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_formatting_keeps_the_line_ends(editor, newline):
    text = "let a = 1\nlet   𝜓=√2\nlet c = 3\n".replace("\n", newline)
    formatted = applied(text, editor.ask("formatting", text, **FORMAT))
    assert formatted == "let a = 1\nlet 𝜓 = √2\nlet c = 3\n".replace("\n", newline)
    assert editor.ask("formatting", formatted, **FORMAT) == []


def test_a_syntax_error_is_not_formatted(editor):
    assert editor.ask("formatting", "let   a=(", **FORMAT) == []
