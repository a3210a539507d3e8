import random
import re

import pytest

from qqalang.language import formatting
from qqalang.language.diagnostics import Diagnostics
from qqalang.language.formatting import Unformattable, format_source
from qqalang.language.source import Source, read_source
from qqalang.language.syntax import tree
from qqalang.language.syntax.parser import parse
from tests.support import PROGRAMS

CLAIM = "success(Equality3) == 1"
NAME = "n" * 60


def formatted(text):
    return format_source(Source("test.qqa", text))


@pytest.mark.parametrize(
    "line",
    [
        "let s = -1/sqrt(2) + 1/(2*sqrt(2))",
        "query x[2*k - 1], if 2*k <= n then x[2*k] else _",
        "let f(a, b) = pi / (4 * angle(a)) - [1, 1] / 2 @ U^-1",
        "print 7 // 2 % 3, 2√2, √(a + b)^2, --a, 1..2*n, 1 .. n - 1, 1. .. 5, 0 .. .5",
        "assert not (a) and (b) or and(A, B)(x1)[2] not in []",
        "assert ¬(x1 ⊕ x₂) ∧ 2·π ≠ −1.50e−3",
        'unitary [|i> -> (|0> - 2 * |i + 1, -j, "a"⟩) / √n for i in l if |i> == |1>]',
        "recursive let f(n) = some k in 1..n where x[k] given x1",
        "unitary [[1, 1], [1, -1]] / sqrt(2) on [i for i in 1..n if i > 2]",
    ],
)
def test_spacing_does_not_depend_on_how_it_was_typed(line):
    assert formatted(line.replace(" ", " \t ")) == line + "\n"
    assert formatted(re.sub(r" ?([-+*/,=()\[\]^@]+) ?", r"\1", line)) == line + "\n"
    assert formatted(re.sub(r"([(),\[\]^√¬*])", r" \1 ", line)) == line + "\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (" \n;\n", ""),
        ("\n\n# only \t\n\n", "# only\n"),
        ('print "a  # b"# c', 'print "a  # b"  # c\n'),
        ("print 1;print 2,\n\n\n\n  print f(3,)", "print 1\nprint 2\n\nprint f(3)\n"),
        (
            "algorithm A\n{\n\nfor k in l{query x1;# one\n\n# two\n\n}\n\n}",
            "algorithm A {\n  for k in l {\n    query x1  # one\n\n    # two\n  }\n}\n",
        ),
        (
            "algorithm A # one\ncomputes f # two\n{ # three\n}",
            "algorithm A  # one\n    computes f {  # two\n  # three\n}\n",
        ),
        ("if a{return(1)}else{run A as k;}", "if a { return (1) } else { run A as k }\n"),
        (
            "if a { return 1 }\n\nelse if b { query x1; return -1 }\nelse\n{ }",
            "if a {\n  return 1\n} else if b {\n  query x1\n  return -1\n} else {\n}\n",
        ),
        ("print (\n|1,2>)", "print (\n  |1, 2>\n)\n"),
        ("if a {\n} # one\nelse {}", "if a {\n}  # one\nelse {\n}\n"),
        ("if a { if b { return 1 } }", "if a {\n  if b { return 1 }\n}\n"),
        (f"if {NAME} {{ return {NAME} }}", f"if {NAME} {{\n  return {NAME}\n}}\n"),
        (f"print | {NAME} , {NAME} >", f"print |{NAME}, {NAME}>\n"),
        (f"print some k in {NAME} where {NAME}", f"print some k in {NAME}\n  where {NAME}\n"),
        (
            f"algorithm A computes {NAME} with success {NAME} {{}}",
            f"algorithm A computes {NAME}\n    with success {NAME} {{\n}}\n",
        ),
        ("print f(1\n,2\n)", "print f(1,\n        2)\n"),
        ("print f(\n1,2)", "print f(\n  1, 2,\n)\n"),
        ("print f(\nk for k in l)", "print f(\n  k for k in l\n)\n"),
        (
            "print [1 # one\n,\n# two\n2 # three\n]",
            "print [1,  # one\n       # two\n       2,  # three\n]\n",
        ),
        ("print [\n], [\n# none\n]", "print [], [\n  # none\n]\n"),
        ("print [[1,-10],[s\n,0]]", "print [[1, -10],\n       [s,   0]]\n"),
        ("print [\n[1,10], # one\n[-s,0]]", "print [\n  [ 1, 10],  # one\n  [-s,  0],\n]\n"),
        ("print [[角,1],\n[abc,e\u0301]]", "print [[ 角, 1],\n       [abc, e\u0301]]\n"),
        ("print [[1,20],\n[300]]", "print [[1, 20],\n       [300]]\n"),
        ("print [[1, # one\n20],[300,4]]", "print [[1,  # one\n        20], [300, 4]]\n"),
        (f"print {[[1] * 14] * 2}", f"print [{[1] * 14},\n       {[1] * 14}]\n"),
        (f"print {NAME}@[[1],\n[20]]", f"print {NAME} @ [\n  [ 1],\n  [20],\n]\n"),
        (
            "assert " + " and ".join([CLAIM] * 5),
            f"assert {CLAIM} and {CLAIM} and {CLAIM} and\n  {CLAIM} and {CLAIM}\n",
        ),
        (f"print if c then {NAME} else {NAME}", f"print if c then {NAME}\n  else {NAME}\n"),
    ],
)
def test_layout(before, after):
    assert formatted(before) == after
    assert formatted(after) == after


@pytest.mark.parametrize("path", sorted(PROGRAMS.rglob("*.qqa")), ids=lambda path: path.name)
def test_the_bundled_programs_are_formatted(path):
    source = read_source(path)
    assert format_source(source) == source.text


def test_every_syntax_error_is_reported():
    with pytest.raises(Unformattable) as refusal:
        formatted("print 1 +* 2\nprint 3\nfor k in l {")
    found = [(each.code, each.line) for each in refusal.value.diagnostics]
    assert found == [("syntax", 1), ("syntax", 3)]


@pytest.mark.parametrize(
    "faulty",
    [
        "print f(a, 1) + 2",
        "print f(a, 1) + 2 # other",
        "print f(a, 1) - 2 # note",
        "print f(b, 1) + 2 # note",
        "print f(a), 1 + 2 # note",
        "print f(a, 1)\n+ 2 # note",
    ],
)
def test_a_result_that_says_something_else_is_refused(faulty, monkeypatch):
    monkeypatch.setattr(formatting, "lay_out", lambda paragraphs: faulty)
    with pytest.raises(Unformattable, match=r"error\[internal\]"):
        formatted("print f(a,1)+2 # note")


@pytest.mark.parametrize(
    "text",
    [
        "print " + "1+" * 1100 + "1",
        "print " + "-" * 1100 + "1",
        "print " + "[\n" * 1100 + "]" * 1100,
        "print " + "[[1],\n[f(" * 100 + ")]]" * 100,
        "print " + "@".join(["[[1],\n[2]]"] * 100),
        f"print [[{NAME * 100}],\n" + "[1]," * 100 + "]",
        "for k in l {" * 110 + "}" * 110,
    ],
    ids=["sum", "signs", "lists", "nested matrices", "product", "wide entry", "blocks"],
)
def test_long_or_deep_text_gives_lines_with_bounded_padding(text):
    result = formatted(text)
    assert " " * 61 not in result
    assert formatted(result) == result


class RandomProgram:
    """A valid program, with random white space and comments wherever the language allows them."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.comments = []
        self.text = self.fill("↓ TOP ⏎ TOP ⏎", depth=0, bracketed=False)

    def fill(self, template, depth, bracketed):
        """Capitals are parts to generate. `↓` may be a line break, and `⏎` ends a statement."""
        text, brackets = "", 0
        for word in template.split():
            brackets += (word in "([") - (word in ")]")
            inside = bracketed or brackets > 0
            if word in RULES:
                choices = RULES[word] if depth < 7 or word == "ATOM" else RULES[word][:1]
                word = self.fill(self.rng.choice(choices), depth + 1, inside)
            elif word == "⏎":
                word = self.rng.choice(["", ";"]) + self.line_break()
            elif word == "↓":
                word = self.line_break() if self.rng.random() < 0.2 else ""
            may_touch = word in tuple("()[],^") or text.endswith(tuple("([,^"))
            text += self.rng.choice([" ", "  ", "\t"] + [""] * 3 * may_touch) + word
            if inside and self.rng.random() < 0.02:
                text += self.line_break()
        return text

    def line_break(self):
        text = ""
        for _ in range(self.rng.choice([1, 1, 1, 2, 3])):
            if self.rng.random() < 0.3:
                self.comments.append(f'#{len(self.comments)} "[é,  ;{{ #')
                text += self.comments[-1]
            text += self.rng.choice(["\n", " \n"])
        return text


RULES = {
    "TOP": [
        *["STATEMENT"] * 4,
        "algorithm A ( n , ) ↓ computes VALUE ↓ { STATEMENT ⏎ }",
        "recursive algorithm A computes VALUE ↓ with success ↓ SUM { STATEMENT }",
    ],
    "STATEMENT": [
        "query ITEMS",
        "let a = ↓ VALUE",
        "let f ( a , b ) = VALUE",
        "assert VALUE ↓ computes ↓ VALUE ↓ given VALUE",
        "print ITEMS , ↓ ITEMS",
        "import std",
        "start VALUE ; measure VALUE",
        "unitary MATRIX on ↓ VALUE",
        "for k in ↓ VALUE ↓ { ↓ STATEMENT ⏎ STATEMENT ↓ }",
        "for k in l { ↓ }",
        "run VALUE ↓ as k ⏎ measure as as ⏎ return VALUE",
        "measure [ TERM -> ↓ VALUE , TERM ↦ ATOM ] as k",
        "recursive let f = some k in VALUE ↓ where ↓ VALUE",
        "if ATOM { return ATOM }",
        "if VALUE ↓ { ↓ STATEMENT } ↓ else ↓ if ATOM { } ↓ else ↓ { STATEMENT ↓ }",
    ],
    "ITEMS": ["ATOM", "VALUE", "VALUE , ↓ VALUE", "VALUE , VALUE , ↓ VALUE"],
    "VALUE": [
        "ATOM",
        "SUM .. ↓ SUM",
        "SUM == ↓ SUM not in SUM",
        "not SUM and ↓ ¬ SUM ⊕ SUM",
        "( if VALUE then VALUE else VALUE )",
        *["SUM"] * 4,
    ],
    "SUM": ["ATOM", "TERM", "TERM + ↓ TERM − TERM", "TERM * ↓ TERM / TERM", "TERM @ TERM // TERM"],
    "TERM": [
        *["ATOM", "- ATOM", "2 √ ATOM", "ATOM ^ ↓ - ATOM", "( VALUE )", "sqrt ( ATOM )", "[ ]"],
        *["[ ITEMS ]", "f ( ITEMS , )", "or ( ITEMS )", "x [ VALUE ]", "MATRIX"],
        *["| SUM >", "| ATOM , ↓ SUM ⟩", "( run )", "some", "as"],
        "[ VALUE for k in VALUE if VALUE ]",
        "sum ( VALUE for k in VALUE )",
    ],
    "MATRIX": ["[ ROW , ↓ ROW ]", "[ ↓ ROW , ROW , ↓ ROW , ]", "[ [ ITEMS ] , ↓ [ ITEMS ] ]"],
    "ROW": ["[ ATOM , ATOM ]", "[ TERM , TERM , ]"],
    "ATOM": ["1", "1.", ".5", "2e−3", "4i", "x₁", "角", "_", "true", '"#,{"', "a_rather_long_name"],
}


def shape(node):
    """The tree as nested tuples, without its places."""
    if isinstance(node, tree.Node):
        parts = [value for name, value in vars(node).items() if name not in ("span", "comments")]
        return type(node), *map(shape, parts)
    if isinstance(node, tree.Operator):
        return node.symbol
    return tuple(map(shape, node)) if isinstance(node, tuple) else node


def parsed(text):
    diagnostics = Diagnostics()
    program = parse(Source("test.qqa", text), diagnostics)
    assert list(diagnostics) == []
    return program


@pytest.mark.parametrize("seed", range(20))
def test_a_random_program_keeps_its_tree_and_comments_and_is_then_stable(seed):
    program = RandomProgram(seed)
    result = formatted(program.text)
    assert shape(parsed(result)) == shape(parsed(program.text))
    assert [comment.text for comment in parsed(result).comments] == program.comments
    assert formatted(result) == result
    assert not re.search(r"\t| \n|\n\n\n|\A\s|\s\s\Z", result)
