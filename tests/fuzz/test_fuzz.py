"""A quick seeded run, and proof that the fuzzer reaches the whole language and can fail."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import pytest

import qqalang
from qqalang.complexity import checker
from qqalang.language.builtins import CALLABLES
from qqalang.language.evaluation.liveness import Liveness
from qqalang.language.keywords import KEYWORDS
from qqalang.language.matrix_files import entries
from qqalang.language.values import rules, symbolic
from qqalang.language.values.core import Kind
from tests.fuzz import branching, certificates, grammar, matrices, programs, true_values
from tests.fuzz.inputs import Case
from tests.fuzz.programs import examine
from tests.fuzz.trial import TOKEN, minimised
from tests.support import DEUTSCH, all_inputs, codes

pytestmark = pytest.mark.usefixtures("folder")

ALGORITHM = Case(DEUTSCH.encode())
FORMULA = Case(grammar.TWO_WAYS.format("(a + 1) / 2").encode())
COMPLEXITY = Case(grammar.COMPLEXITY.format("x1 and x2").encode())


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """A long run gives up on a case within a second or two, which a busy machine can take."""
    settings = qqalang.settings
    monkeypatch.setattr(
        qqalang, "settings", lambda **given: settings(**given | {"max_seconds": 60})
    )


def fuzzed(target, count, *first):
    chance, tally = random.Random(0), Counter()
    for case in chain(first, (target.random_case(chance) for _ in range(count))):
        print(case.content)  # Shown only on a failure, where the last one is to blame.
        target.examine(case, tally)
    return tally


def test_any_text_ends_in_a_right_result_or_a_located_diagnostic():
    # Whatever the seed draws, these give each oracle something to compare.
    tally = fuzzed(programs, 20, ALGORITHM, FORMULA, COMPLEXITY)
    assert tally["algorithms simulated"] and tally["formulas compared"]
    assert tally["complexities compared"]


def test_a_branching_program_means_what_its_text_says():
    assert fuzzed(branching, 12)["programs compared on every input"] > 9


def test_any_file_ends_in_its_matrix_or_a_located_refusal():
    tally = fuzzed(matrices, 250)
    assert tally["sound files read"] > 50 and tally["damaged files read"] > 10


def test_no_change_to_a_certificate_gets_a_false_claim_accepted():
    tally = fuzzed(certificates, 300)
    assert tally["accepted, and true"] > 10 and tally["refused"] > 200


def test_the_grammar_reaches_every_keyword_operator_and_built_in():
    chance = random.Random(0)
    text = "\n".join(
        maker(chance)
        for maker in (grammar.program, grammar.branching, grammar.values)
        for _ in range(500)
    )
    assert {*KEYWORDS, *CALLABLES} <= set(TOKEN.findall(text))
    assert all(f" {symbol} " in text for symbol in rules._BINARY.keys() - {"[]"})


@pytest.mark.parametrize("case", [ALGORITHM, Case(b"run x1 as k; return x[k + 2]")])
def test_a_wrong_success_is_noticed(monkeypatch, case):
    verify = qqalang.verify
    monkeypatch.setattr(qqalang, "verify", lambda each: replace(verify(each), success=0.9))
    with pytest.raises(AssertionError, match="not the simulator's"):
        examine(case, Counter())


def test_a_wrong_function_is_noticed(monkeypatch):
    monkeypatch.setattr(symbolic, "multiply", lambda left, right: left)
    with pytest.raises(AssertionError, match="differs from its formula"):
        examine(FORMULA, Counter())


def test_a_wrong_kind_is_noticed(monkeypatch):
    monkeypatch.setattr(rules, "call_kind", lambda callee: Kind.TEXT)
    with pytest.raises(AssertionError, match="the checker foresaw"):
        examine(Case(b"print x1(0)"), Counter())


def test_branches_that_are_wrongly_shared_are_noticed(monkeypatch):
    monkeypatch.setattr(Liveness, "read_by", lambda *_: set())
    with pytest.raises(AssertionError, match="not those of the text"):
        fuzzed(branching, 20)


def test_a_misread_file_is_noticed(monkeypatch):
    monkeypatch.setattr(entries, "_SYNONYMS", (*entries._SYNONYMS, ("-", "+")))
    with pytest.raises(AssertionError, match="misread"):
        fuzzed(matrices, 250)


@pytest.mark.parametrize("condition", ["errs too often", "positive value"])
def test_a_checker_that_lacks_a_condition_is_noticed(monkeypatch, condition):
    certificates.seeds()
    require = checker._require
    monkeypatch.setattr(
        checker, "_require", lambda met, said: require(met or condition in said, said)
    )
    with pytest.raises(AssertionError, match="a false claim"):
        fuzzed(certificates, 1000)


def test_the_plain_program_gives_a_known_success():
    rows = tuple((x, (int("1" in x),)) for x in all_inputs(3))
    assert abs(true_values.best_success(rows, 1) - Fraction(4, 5)) < true_values.SOLVER_ERROR


def test_a_failing_input_is_made_small():
    text = "let a = 1\nprint a, 1/0, a\nprint a"
    assert minimised(text, lambda each: "bad-argument" in codes(each)) == "print 1/0"
