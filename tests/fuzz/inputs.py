"""Where inputs come from: the grammar, real programs with changes, and other tests' generators."""

import re
from typing import NamedTuple

from qqalang.language.builtins import NAMES
from qqalang.language.keywords import KEYWORDS
from tests.fuzz import grammar
from tests.fuzz.trial import TOKEN, mutated
from tests.language.test_formatting import RandomProgram
from tests.support import PROGRAMS, ROOT

_REAL_PROGRAMS = [
    path.read_text(encoding="utf-8")
    for folder in (PROGRAMS, ROOT / "tests" / "programs", ROOT / "tests" / "diagnostics")
    for path in sorted(folder.rglob("*.qqa"))
]
_WORDS = [*KEYWORDS, *NAMES, *"()[]{},;=\n\t\"#'.√²₁\\:", "**", "&&", "x0", "X1", "\u202e", "😀"]
_WORDS += ["|", ">", "⟩", "->", "|0>"]


class Case(NamedTuple):
    content: bytes
    exact: bool = False
    every_front_end: bool = True
    seconds: float = 0.5
    maker: str = "a test"


def _text(chance):
    if chance.random() < 0.4:
        return chance.choice([grammar.program, grammar.branching])(chance)
    # Comments are most of a real program, and a change to one tests little.
    return re.sub(r"(?m)^#.*\n", "", chance.choice(_REAL_PROGRAMS))


def _shuffled(pieces, chance, stranger):
    for _ in range(chance.randint(1, 3)):
        here, there = chance.randrange(len(pieces)), chance.choice(pieces)
        old = pieces[here]
        pieces[here] = chance.choice(["", there, old + there, stranger(), old + stranger()])
    return "".join(pieces)


def changed_tokens(chance):
    def stranger():
        return chance.choice([*_WORDS, *[grammar.expand("ANY", chance, 2)] * len(_WORDS)])

    return _shuffled(TOKEN.findall(_text(chance)), chance, stranger)


def changed_lines(chance):
    def stranger():
        return chance.choice(_text(chance).splitlines(keepends=True))

    return _shuffled(_text(chance).splitlines(keepends=True), chance, stranger)


def changed_bytes(chance):
    encoding = chance.choice(["utf-8"] * 5 + ["utf-8-sig", "utf-16", "cp1252"])
    return mutated(_text(chance).encode(encoding, "replace"), chance)


def odd_layout(chance):
    return RandomProgram(chance.random()).text


# Each with its share of the inputs.
MAKERS = {
    grammar.program: 8,
    grammar.branching: 16,
    grammar.values: 4,
    grammar.edges: 3,
    grammar.formula: 5,
    grammar.complexity: 2,
    changed_tokens: 2,
    changed_lines: 1,
    changed_bytes: 1,
    odd_layout: 1,
}


def random_case(chance):
    [maker] = chance.choices(list(MAKERS), list(MAKERS.values()))
    made = maker(chance)
    # The other front ends triple the cost, and it is odd syntax that troubles them most.
    is_well_formed = maker.__module__ == grammar.__name__
    return Case(
        made if isinstance(made, bytes) else made.encode(),
        exact=chance.random() < 0.3,
        every_front_end=not is_well_formed or chance.random() < 0.1,
        seconds=5 if maker is grammar.complexity else 0.5,
        maker=maker.__name__,
    )
