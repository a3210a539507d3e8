"""The editors' files agree with the grammar and with the language's own scanner.

The keyword tests read files only. The others run an editor, and are skipped where it is missing.
"""

import json
import re
import shutil
import subprocess
import tomllib

import pytest
from pygments.token import Keyword, Operator

import qqalang
from qqalang.language.keywords import KEYWORDS, RESERVED_WORDS
from qqalang.language.source import Source
from qqalang.language.syntax.lalr import lalr_parser
from qqalang.language.syntax.lexer import GLYPHS, scan
from qqalang.render.highlighting import QqaLexer
from tests.support import PROGRAMS, ROOT

EDITORS = ROOT / "editors"
SPELLINGS = [terminal.pattern.value for terminal in lalr_parser().terminals]
WORDS = {spelling for spelling in SPELLINGS if spelling.isalpha()}
ALL_PROGRAMS = "".join(path.read_text("utf-8") for path in sorted(PROGRAMS.rglob("*.qqa")))
AWKWARD = f"""\
{"; ".join(sorted(WORDS))}
x1{"x1".join(GLYPHS)}x1 √2 2√3 not(x1) and(A, B)
1..n 1..5 1...5 x1..x3 .5 1. 1.e3 1e-3 1e−3 1i 2.5j 3in 1 != 2 // 3
letter inlet if2 on_ _on élet leté let₁ 𝛼1 𝛼in Let a1 x1a ax1 H4x
"a # b" "\\" 1 “let” „01“ "(" # "let" 1
(|0> - |i, "a">⟩)/√2 == |1>==|1>; [|i>->x[i], |1⟩↦a→b]
recursive let f = some k in 1..n where x[k] given some a in l where (a)
recursive algorithm A computes f with success 1/2 {{
  measure as k; measure as as as  # as k
  if k {{ run A as bit }} else {{ return(1) }}
  run B as größe
  return -1
}}
let run = some + where(as) * success(with); return = recursive; print rerun, run, return
for as in where for some in runs; has k; nowhere x
print "never closed
let after = 1
"""
FORMS = {
    "variable": ["x1", "x12", "x₁", "_"],
    "gate": ["H4", "I16", "H₂"],
    "name": ["x", "x1a", "ax1", "_a", "H", "H4x", "aH4", "sqrt"],
}
INDENTED = """\
algorithm A(n) computes x1 and
    x2 {
  # A bracket in a comment: [
  for i in 1..n {
    let text = "(#"
    query x1, x2,  # goes on
      x3, x4
    unitary √2 * [[1, 0],
                  [0, 1]]
  }
  measure [
    1, 0,
  ]
}
let a = if true
  then 1
  else 2
recursive algorithm B computes some k in 1..2
    where x[k]
    with success 1/2 {
  start |0>
  let rule = |0> ->
    |1>
  if 2 >
      1 {
    return 1
  } else if true and
      false {
    if true { return 1 } else { return 0 }
  }
  # Otherwise:
  else {
    return 0
  }
}
let b = 1.
print b
"""


def read(path):
    return (EDITORS / path).read_text(encoding="utf-8")


def textmate_keywords():
    rules = json.loads(read("vscode/qqa.tmLanguage.json"))["repository"]["keywords"]["patterns"]
    return {word for rule in rules for word in re.match(r"\((.*?)\)", rule["match"])[1].split("|")}


def vim_keywords():
    rules = re.findall(r"s:Word\('\w+', '([a-z|]+)'\)", read("vim/syntax/qqa.vim"))
    return set("|".join(rules).split("|"))


def emacs_keywords():
    words = re.search(r"defconst qqa-keywords\s+'\((.*?)\)", read("emacs/qqa-mode.el"), re.DOTALL)
    return set(re.findall(r'"(.*?)"', words[1]))


def pygments_keywords():
    candidates = WORDS | set(KEYWORDS) | set(re.findall(r"[a-z]+", ALL_PROGRAMS))
    tokens = QqaLexer().get_tokens(",".join(["_", *candidates]))
    return {word for kind, word in tokens if kind in Keyword or kind in Operator.Word}


@pytest.mark.parametrize(
    "keywords",
    [textmate_keywords, vim_keywords, emacs_keywords, pygments_keywords, RESERVED_WORDS.copy],
)
def test_every_highlighter_has_the_keywords_of_the_grammar(keywords):
    assert set(keywords()) == WORDS


def test_the_other_keywords_are_the_terminals_that_the_grammar_declares():
    used = {
        symbol.name for rule in lalr_parser().rules for symbol in rule.expansion if symbol.is_term
    }
    declared = used - {terminal.name for terminal in lalr_parser().terminals} - {"END", "BROKEN"}
    assert {name.lower() for name in declared} == KEYWORDS.keys() - RESERVED_WORDS


def test_the_editors_packages_have_the_projects_version():
    assert json.loads(read("vscode/package.json"))["version"] == qqalang.__version__
    assert f";; Version: {qqalang.__version__}\n" in read("emacs/qqa-mode.el")


def test_an_untrusted_workspace_can_set_nothing_in_vs_code():
    manifest = json.loads(read("vscode/package.json"))
    restricted = manifest["capabilities"]["untrustedWorkspaces"]["restrictedConfigurations"]
    assert restricted == list(manifest["contributes"]["configuration"]["properties"])


def test_enter_ends_a_line_in_vs_code():
    """Most lines end in a name, so the list of completions is usually open."""
    defaults = json.loads(read("vscode/package.json"))["contributes"]["configurationDefaults"]
    assert defaults["[qqa]"]["editor.acceptSuggestionOnEnter"] == "off"


def test_vs_codes_buttons_and_keys_have_commands_that_the_extension_registers():
    offered = json.loads(read("vscode/package.json"))["contributes"]
    registered = set(re.findall(r'registerCommand\("(.*?)"', read("vscode/extension.js")))
    assert {each["command"] for each in offered["commands"]} == registered
    for uses in (offered["keybindings"], *offered["menus"].values()):
        assert {each["command"] for each in uses} <= registered


def test_the_preview_in_vs_code_shows_the_latest_page_or_says_why_not():
    run("node", ROOT / "tests" / "vscode_preview.js")


def test_helix_is_pointed_at_a_command_that_exists(qqa):
    settings = tomllib.loads(read("helix/languages.toml"))
    (name,) = settings["language"][0]["language-servers"]
    assert qqa(*settings["language-server"][name]["args"], "--help").exit_code == 0


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    command = [program, *arguments]
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True, timeout=60
    ).stdout


def in_vim(program, path, command):
    """The file after the command has run on it."""
    if b"-eval" in run(program, "--version").split():
        pytest.skip(f"{program} was built without +eval")
    setup = f"set encoding=utf-8 rtp^={EDITORS / 'vim'} | filetype plugin indent on | syntax on"
    quiet = ["-N", "-n", "-u", "NONE", "-i", "NONE", "-es"]
    run(program, *quiet, "--cmd", setup, "-c", command, "-c", "wq", path)
    return path.read_text(encoding="utf-8")


def in_emacs(path, form):
    """The file after the form has run on it."""
    mode = EDITORS / "emacs" / "qqa-mode.el"
    form = f"(progn {form} (write-region nil nil buffer-file-name))"
    run("emacs", "-Q", "--batch", "-l", mode, path, "--eval", form)
    return path.read_text(encoding="utf-8")


EMACS_HAS_JSON = "(princ (ignore-errors (json-serialize [])))"
EMACS_FACES = """
(font-lock-ensure)
(let ((rows (mapcar (lambda (line)
                      (vconcat (mapcar (lambda (i) (symbol-name (get-text-property i 'face line)))
                                       (number-sequence 0 (length line)))))
                    (split-string (buffer-string) "\\n"))))
  (erase-buffer)
  (insert (json-serialize (vconcat rows))))
"""
VIM_GROUPS = (
    "let rows = map(getline(1, '$'), {n, line -> map(range(strchars(line)),"
    " {i -> synIDattr(synID(n + 1, byteidx(line, i) + 1, 1), 'name')})})"
    " | %delete | call setline(1, json_encode(rows))"
)


def styles(editor, path):
    """For each line, the name of each character's style."""
    if editor == "textmate":
        if not (EDITORS / "vscode" / "node_modules").exists():
            pytest.skip("`npm install` has not been run in editors/vscode")
        return json.loads(run("node", EDITORS / "vscode" / "tokenize.js", path))
    if editor == "emacs":
        if run("emacs", "-Q", "--batch", "--eval", EMACS_HAS_JSON) != b"[]":
            pytest.skip("emacs was built without JSON")
        return json.loads(in_emacs(path, EMACS_FACES))
    return json.loads(in_vim(editor, path, VIM_GROUPS))


# How each kind of token is styled: the start of a TextMate scope, a Vim group or an Emacs face.
KINDS = {
    "comment": r"comment|qqaComment|font-lock-comment",
    "text": r"string|qqaText|font-lock-string",
    "number": r"constant\.numeric|qqaNumber|qqa-number",
    "operator": r"keyword\.operator\.qqa|qqaOperator|qqa-operator",
    "keyword": r"keyword|storage|constant\.language|font-lock-keyword"
    r"|qqa(Statement|Include|Conditional|Repeat|WordOperator|Boolean)",
    "variable": r"variable\.language|qqaVariable|font-lock-variable",
    "gate": r"support\.class|qqaGate|font-lock-type",
    "call": r"entity\.name\.function|qqaCall|font-lock-function",
    "name": r"",
}


@pytest.fixture(params=["textmate", "vim", "nvim", "emacs"])
def highlight(request, tmp_path):
    def kind_of_each_character(text):
        path = tmp_path / "sample.qqa"
        path.write_text(text, encoding="utf-8")
        lines = zip(text.splitlines(), styles(request.param, path), strict=False)
        flat = [style for line, row in lines for style in [*row[: len(line)], ""]]
        kinds = {s: next(kind for kind in KINDS if re.match(KINDS[kind], s)) for s in set(flat)}
        return [kinds[style] for style in flat]

    return kind_of_each_character


def allowed_kinds(token, spelling):
    if token.word == "NAME":
        return {"name", "variable", "gate", "call"}
    if token.word in ("NUMBER", "TEXT"):
        return {token.word.lower()}
    if spelling in KEYWORDS:
        return {"keyword"}
    return {"name"} if token.type == "STRAY" or spelling in "()[]{},;\n" else {"operator"}


def test_highlighting_agrees_with_the_scanner(highlight):
    text = AWKWARD + ALL_PROGRAMS
    kinds = highlight(text)
    tokens, comments = scan(Source("sample.qqa", text))
    expected = [(span, {"comment"}) for span in comments]
    expected += [(t.span, allowed_kinds(t, text[t.span.start : t.span.end])) for t in tokens]
    wrong = [
        (text[span.start : span.end], found)
        for span, allowed in expected
        if len(found := set(kinds[span.start : span.end])) != 1 or not found <= allowed
    ]
    assert wrong == []


def test_names_are_coloured_by_their_form(highlight):
    cases = [("", name, "", kind) for kind, names in FORMS.items() for name in names]
    cases += [("", "x", "[1]", "variable"), ("", "größe", "(1)", "call")]
    cases += [("algorithm ", "Mine", " {}", "call")]
    text = "".join(f"{before}{name}{after}\n" for before, name, after, _ in cases)
    kinds, start = highlight(text), 0
    for before, name, after, kind in cases:
        start += len(before)
        assert kinds[start : start + len(name)] == [kind] * len(name), name
        start += len(name) + len(after) + 1


def test_the_layout_asked_of_editors_is_the_formatters(qqa):
    assert qqa("fmt", "-", input=INDENTED).stdout == INDENTED


@pytest.mark.parametrize("editor", ["vim", "nvim", "emacs"])
def test_indenting_restores_the_layout(editor, tmp_path):
    text = INDENTED + ALL_PROGRAMS
    path = tmp_path / "sample.qqa"
    path.write_text(re.sub(r"(?m)^ +", "", text), encoding="utf-8")
    if editor == "emacs":
        assert in_emacs(path, "(indent-region (point-min) (point-max))") == text
    else:
        assert in_vim(editor, path, "normal gg=G") == text
