"""Algorithms are plain data, and what is known about them goes by their content."""

import ast
import pickle
from fractions import Fraction

import pytest

import qqalang
from qqalang import Algorithm, Function
from qqalang.support import cache
from qqalang.verification import floats, routes
from qqalang.verification.symbolic import prover as symbolic
from tests.support import EQUALITY3, ROOT, all_inputs

PROGRAM = """import std
let Vote = balance(invert(threshold(6, repeat(Equality3, 10))))
let Moved = permute_outputs(Equality3, [2, 1, 3, 4])
let Search = Grover(8)
algorithm Wide { unitary H2; for k in 1..9 { query x[k], x[k + 9] }; unitary H2; measure [0, 1] }
let Cleaned = clean(Wide)
"""


@pytest.mark.parametrize("exact", [False, True])
def test_an_algorithm_survives_pickling(exact):
    with qqalang.settings(exact=exact):
        for name, algorithm in qqalang.loads(PROGRAM).algorithms.items():
            if exact and name in ("Wide", "Cleaned"):
                continue
            verdict, copy = qqalang.verify(algorithm), pickle.loads(pickle.dumps(algorithm))
            cache.forget()
            assert (qqalang.verify(copy), copy.name) == (verdict, name)
            assert not copy.start.flags.writeable
            if name == "Search":
                assert verdict.success == (
                    Fraction(121, 128) if exact else pytest.approx(121 / 128)
                )


def test_a_function_deeper_than_the_stack_survives_pickling():
    deep = qqalang.function("sum(x[1..3]) % 2").named("odd")
    negation = qqalang.function("not x1")
    for _ in range(700):
        deep = negation.substituted([deep])
    copy = pickle.loads(pickle.dumps(deep))
    assert [copy(bits) for bits in all_inputs(3)] == [0, 1, 1, 0, 1, 0, 0, 1]


@pytest.fixture
def walks(monkeypatch):
    made, cheapest = [], routes.cheapest
    monkeypatch.setattr(floats.routes, "cheapest", lambda each: made.append(1) or cheapest(each))
    cache.forget()
    return made


def test_equal_algorithms_share_one_walk_which_also_gives_their_properties(walks):
    twin = pickle.loads(pickle.dumps(EQUALITY3)).named("Twin")
    assert qqalang.verify(EQUALITY3).exact and qqalang.verify(twin).exact
    assert (qqalang.properties(twin), len(walks)) == (("1", "2+", "3"), 1)


def test_tables_that_differ_only_far_down_are_not_taken_for_one_another():
    parity = qqalang.loads("import std").algorithm("Parity(10)")
    table = [bits.count("1") % 2 for bits in all_inputs(10)]
    assert qqalang.verify(parity, Function.from_table(table)).exact
    assert not qqalang.verify(parity, Function.from_table([*table[:-1], 1])).computes


def test_a_block_is_not_verified_from_the_parts_of_its_twin(monkeypatch):
    vote = qqalang.threshold(51, [EQUALITY3] * 100)
    monkeypatch.setattr(symbolic, "_SECONDS", 0)  # It would give up only after a long try.
    assert qqalang.verify(vote).method == "construction"
    with pytest.raises(qqalang.QqaError, match="too many inputs"):
        qqalang.verify(Algorithm(vote.steps, vote.computes))


def test_only_entry_points_ask_for_the_current_settings():
    readers = {
        path.relative_to(ROOT / "qqalang").as_posix()
        for path in (ROOT / "qqalang").rglob("*.py")
        if "current(" in (text := path.read_text(encoding="utf-8"))
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("current")
    }
    assert readers == {
        *("api/algorithms.py", "api/__init__.py", "api/programs.py", "notebook.py"),
        *("api/building.py", "model/steps.py", "support/settings.py"),
    }
