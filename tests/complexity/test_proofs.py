import pickle
from fractions import Fraction

import numpy as np
import pytest

import qqalang
from qqalang import exact_queries, function, prove
from qqalang.complexity import semidefinite
from qqalang.complexity.proofs import attained, decide, rationals
from qqalang.support import cache, limits
from qqalang.support.settings import Settings

# Negating every bit turns each case that is left out below into one that is there.
SIZES = range(1, 6)


def position(n):
    """Ordered search among n places."""
    return function(f"sum(x[1..{n - 1}]) given all(x[i] <= x[i + 1] for i in 1..{n - 2})")


@pytest.mark.parametrize("n", SIZES)
def test_the_theorems_of_ambainis_iraids_and_smotrovs(n):
    for k in range((n + 1) // 2, n + 1):
        assert exact_queries(function(f"sum(x[1..{n}]) == {k}")) == max(k, n - k)
        assert exact_queries(function(f"sum(x[1..{n}]) >= {k}")) == max(k, n - k + 1)


@pytest.mark.parametrize("n", SIZES[1:])
def test_the_theorems_of_yao_and_ye_and_of_ambainis_iraids_and_nagaj(n):
    for m in range(2, n + 1):
        assert exact_queries(function(f"sum(x[1..{n}]) % {m}")) == n - n // m
    for low, high in [(k, j) for k in range(n) for j in range(k + 2, n + 1)]:
        is_proved = high - low <= 3 or low == 0 or (low, high) == (1, n - 1)
        if is_proved and low + high <= n:
            goal = function(f"sum(x[1..{n}]) in [{low}, {high}]")
            assert exact_queries(goal) == max(n - low, high) - 1


@pytest.mark.parametrize(
    ("formula", "queries"),
    [
        ("7", 0),
        ("x3 xor x40", 1),
        ("PAIR_EQUALITY4", 2),
        ("x1 and not x2 and x3", 3),
        ("x1 != 0 given sum(x[1..200]) in [0, 200]", 1),
        ("sum(x[1..100]) == 50 given sum(x[1..100]) in [0, 50, 100]", 1),
        ("some k in 1..4 where x[k] given sum(x[1..4]) == 1", 1),
        ("some k in 0..1 where k == 0 or x1", 0),
    ],
)
def test_promises_relations_and_unused_variables(formula, queries):
    assert exact_queries(function(formula)) == queries


def test_two_queries_search_six_places_and_not_seven():
    """Childs, Landahl and Parrilo. Faces alone cannot show it, so the dual is rounded."""
    assert decide(Settings(), position(6), 2).exists is True
    refuted = decide(Settings(), position(7), 2)
    assert refuted.exists is False and refuted.proof.lower == 3


def test_the_gram_matrices_keep_inputs_with_different_outputs_orthogonal():
    proof = decide(Settings(), position(4), 2).proof
    assert proof.certificate["algorithm"]["form"] == "inputs"
    parts = {k: np.array(b, object).T @ np.array(g) @ b for k, (b, g) in proof.grams.items()}
    signs = np.array([[1 - 2 * int(bit) for bit in f"0{x}"] for x in ["000", "001", "011", "111"]])
    gram = np.ones((4, 4), object)
    for t in range(2):
        asking = [parts.get(f"{t}/0/{role}", 0) for role in ["idle", "x1", "x2", "x3"]]
        assert (sum(asking) == gram).all()
        gram = sum(part * np.outer(s, s) for part, s in zip(asking, signs.T, strict=True))
    assert (gram == np.eye(4)).all()


@pytest.mark.parametrize(
    ("formula", "queries", "success"),
    [
        ("x1 and x2", 0, Fraction(1, 2)),
        ("x1 and not x2", 1, Fraction(9, 10)),
        ("x1 xor x2 xor x3", 1, Fraction(1, 2)),
        ("x1 xor x2 xor x3", 2, 1),
        ("x1 and x2", 10**9, 1),
        ("any(x[1..20])", 1, Fraction(1, 2) + Fraction(20, 401)),
        # Grover's algorithm is optimal: sin²(3θ), where sin²θ = 1/5.
        ("some k in 1..5 where x[k] given sum(x[1..5]) == 1", 1, Fraction(121, 125)),
    ],
)
def test_a_simple_fraction_is_proved_from_both_sides(formula, queries, success):
    proof = prove(function(formula), queries)
    assert (proof.lower, proof.upper, proof.queries) == (success, success, queries)


def test_bounds_enclose_a_success_that_is_no_simple_fraction():
    proof = prove(function("any(x[1..1000])"), 1)
    assert proof.lower <= Fraction(1, 2) + Fraction(1000, 1000**2 + 1) <= proof.upper
    assert proof.upper - proof.lower <= Fraction(1, 10**6)


@pytest.mark.parametrize("weights", ["[0, 3]", "[1, 4] given W != 2"])
def test_the_ladder_agrees_with_the_general_program(weights):
    """Negating a variable hides the symmetry, and changes no algorithm's success."""
    symmetric, hidden = (
        prove(function(f"W in {weights}".replace("W", f"({first} + sum(x[2..4]))")), 2)
        for first in ("x1", "1 - x1")
    )
    assert "weights" in symmetric.certificate["function"]
    assert "inputs" in hidden.certificate["function"]
    assert symmetric.decided and hidden.decided
    assert symmetric.lower <= hidden.upper and hidden.lower <= symmetric.upper


def test_with_a_margin_of_0_the_faces_are_reduced_again(in_process, monkeypatch):
    """The answer is x1 == x3. No solution is definite in the faces that linear algebra finds."""
    goal = qqalang.Function.from_table("101***0*")
    assert exact_queries(goal) == 1
    cache.forget()
    monkeypatch.setattr(attained, "kernel", lambda rough, _: rationals.zeros(0, len(rough)))
    assert decide(Settings(), goal, 1).exists is None


def test_a_solver_that_lies_proves_nothing(in_process, monkeypatch):
    def noise(problem, *_):
        chance = np.random.default_rng(0)
        rows, columns = problem.constraints.shape
        yield semidefinite.Iterate(chance.random(columns), chance.normal(size=rows), 0)

    monkeypatch.setattr(semidefinite, "iterates", noise)
    monkeypatch.setattr("qqalang.complexity.proofs.margin.scs_iterates", noise)
    bounds = prove(function("x1 and x2"), 1)
    assert not bounds.decided and bounds.lower <= Fraction(9, 10) <= bounds.upper
    assert decide(Settings(), position(7), 2).exists is None
    with pytest.raises(qqalang.QqaError, match="makes from 2 to") as caught:
        exact_queries(position(7))
    assert caught.value.code == "undecided"


def test_a_limit_leaves_the_bounds_that_were_proved_and_is_not_remembered(in_process, monkeypatch):
    majority = function("sum(x[1..5]) >= 3")
    with monkeypatch.context() as patch:
        patch.setattr(limits, "PROOF_EQUATIONS", limits.PROOF_EQUATIONS._replace(most=1))
        proof = prove(majority)
    assert (proof.lower, proof.upper, proof.decided) == (3, 5, False)
    assert "too many equations" in proof.caveat().notes[0]
    assert pickle.loads(pickle.dumps(prove(majority))).upper == 3


def test_a_proof_is_remembered_by_its_table(monkeypatch):
    assert exact_queries(function("x1 xor x2")) == 1
    monkeypatch.setattr("qqalang.support.child_process.streamed", None)
    assert exact_queries(function("x4 != x2")) == 1


@pytest.mark.parametrize(
    ("formula", "queries", "complaint"),
    [
        ("x1", -1, "0 or more"),
        ("x1", 0.5, "integer"),
        ("-x2", None, "≥ 0: on input 01 "),
        ("x1 - x3", None, "≥ 0: on input 001 "),
        ("some k in [2, 4] where x[k]", None, "on input 0000 no output is right"),
    ],
)
def test_a_bad_question_is_an_error(formula, queries, complaint):
    with pytest.raises(qqalang.QqaError, match=complaint):
        prove(function(formula), queries)


@pytest.mark.parametrize("goal", ["x1", None])
def test_a_goal_must_be_a_function_or_a_relation(goal):
    with pytest.raises(qqalang.QqaError, match="Function"):
        prove(goal)
