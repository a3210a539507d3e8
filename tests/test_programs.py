import re

import pytest

import qqalang
from tests.support import PROGRAMS, ROOT

LITERATURE = PROGRAMS / "literature"
RESEARCH = PROGRAMS / "research" / "exact_k_l.qqa"

# These are tested on fewer cases than they ship with. `make bench` checks the literature whole.
SMALLER = {
    "error_reduction": ("101", "21"),
    "exact_k_l": ("let most = 12", "let most = 4"),
    "forrelation": (
        "(4, 2) and has_the_bias(2, 3) and has_the_bias(2, 4)",
        "(2, 2) and has_the_bias(2, 3)",
    ),
    "not_all_equal": ("for d in 3..4", "for d in 3..3"),
    "simon": ("n - 1 .. n + 2", "n - 1 .. n"),
}


def edited(path, old="", new=""):
    text = path.read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize(
    "path",
    sorted({*PROGRAMS.rglob("*.qqa"), *ROOT.glob("tests/programs/*.qqa")}),
    ids=lambda path: path.stem,
)
def test_every_program_checks_without_a_warning(path):
    edit = SMALLER.get(path.stem)
    program = qqalang.loads(edited(path, *edit)) if edit else qqalang.load(path)
    assert program.diagnostics == ()


def test_the_research_program_refutes_a_wrong_count():
    text = edited(RESEARCH, *SMALLER[RESEARCH.stem])
    with pytest.raises(qqalang.ProgramError, match="assertion"):
        qqalang.loads(text.replace("== max(n - k, l) - 1", "== max(n - k, l)"))


# Exact arithmetic is slower, so it has smaller cases still.
PROVED_WHOLE = {
    "amplification": (),
    "exact": ("n in 1..5", "n in 1..3"),
    "majority": ("n in 1..11", "n in 1..7"),
    "threshold": ("n in 1..5", "n in 1..3"),
    "weight_mod": ("n in m..9", "n in m..6"),
}
# These are slow at any size, or state their theorems with π² or an arcsine.
PROVED_IN_PART = {
    "error_reduction": "success(Vote(And2, 5)) == most_are_right(9/10, 5)",
    "exact_search": "exact(Search(5, 1)) and exact(Search(6, 2))",
    "forrelation": "has_the_bias(2, 3)",
    "interrogation": "success(Interrogate(4, 2)) == 11/16",
    "not_all_equal": "success(NotAllEqual(2), NE(2, 0)) == 1",
    "simon": "success(Simon(2, 3), Secret(2)) == 7/8",
    "unknown_search": "success(Attempt(4, 2), Marked(4, 1)) == (1/4 + 1) / 2",
}


@pytest.mark.parametrize("name", PROVED_WHOLE)
def test_the_literature_is_proved(name, folder):
    for each, edit in PROVED_WHOLE.items():  # One imports another.
        text = edited(LITERATURE / f"{each}.qqa", *edit)
        (folder / f"{each}.qqa").write_text(text, encoding="utf-8")
    with qqalang.settings(exact=True):
        assert qqalang.load(folder / f"{name}.qqa").diagnostics == ()


@pytest.mark.parametrize("name", PROVED_IN_PART)
def test_a_small_case_from_the_literature_is_proved(name):
    text = (LITERATURE / f"{name}.qqa").read_text(encoding="utf-8")
    definitions = re.sub(r"(?m)^assert .*(\n +.*)*", "", text)
    with qqalang.settings(exact=True):
        assert qqalang.loads(f"{definitions}\nassert {PROVED_IN_PART[name]}").diagnostics == ()
