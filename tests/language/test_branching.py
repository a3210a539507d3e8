"""Measuring midway, calls, recursion, kets and claims, as programs use them."""

import sys
from fractions import Fraction
from math import comb

import pytest

import qqalang
from tests.support import codes, diagnostics

COIN = "algorithm Coin { unitary H2; measure [0, 1] }\n"
THREE = "algorithm Three { run x1 as a; if a { return 1 }; run x2 as _; run x3 as _; return 2 }\n"
RACE = """
algorithm Biased computes x1 with success 3/4 {
  start [√3/2, 1/2]
  measure [0, 1] as lies
  return if lies then not x1 else x1
}
recursive algorithm Race(A, yes, no) {
  if yes == 0 { return 1 }
  if no == 0 { return 0 }
  run A as accepted
  return Race(A, yes - accepted, no - 1 + accepted)
}
"""


def holds(text):
    assert [str(each) for each in diagnostics(text)] == []


def only(text):
    (found,) = diagnostics(text)
    return found


@pytest.mark.parametrize(
    "text",
    [
        # The longest path goes through the callee's short one, or else through its long one.
        THREE + "algorithm A { run Three as k; if k == 1 { run x1 as _; run x2 as _ }; return 0 }\n"
        "assert queries(Three) == 3 and queries(A) == 3",
        # An outcome that cannot be reached is not followed, even if it is 0 only to rounding.
        "algorithm A computes 1 { unitary rotation(pi/2); measure [0, 1] as k; return 1 // k }",
        "algorithm Zero { measure [0, 5] }\nalgorithm A computes 0 { run Zero as k; "
        "assert k == 0; return k }",
        # The state waits for a run, and stays coherent.
        COIN + "algorithm A computes x1 xor x2 { unitary H2; query x1, x2; run Coin as _; "
        "unitary H2; measure [0, 1] }\nassert exact(A)",
        # A measurement whose outcome is never read still ends the interference.
        "algorithm A { unitary H2; measure [0, 1] as _; unitary H2; measure [0, 1] }\n"
        'assert probability(A, "", 0) == 1/2',
        # An untouched state has no size yet, and a new one may have any.
        "algorithm A computes x1 { run x1 as k; if k { measure [1, 1] } else { "
        "measure [0, 0, 0] } }",
        "algorithm A computes 2 { unitary H2; measure [0, 0] as _; start [0, 0, 1]; measure 0..2 }",
        "algorithm A computes 0 { unitary H2; measure [0, 0] as _; start |1>; measure [|1> -> 0] }",
        "algorithm A computes 1 { unitary H2 on [1, 3]; measure as k; return k in [[1], [3]] }",
        "algorithm A computes x1 xor x2 { unitary H2 on [1, 4]; run 0 as _; "
        "unitary oracle([x1, x2]) on [1, 4]\n"
        "run 1 as _; unitary H2 on [1, 4]; measure [0, 0, 0, 1] }\nassert exact(A)",
        # A definition inside the block reads the outcome of its own path.
        "algorithm A computes x1 + 2 * x2 { run x1 as a; let f(v) = a + 2 * v; run x2 as b; "
        "return f(b) }\nassert exact(A)",
        "algorithm A computes x1 + x2 { run x1 as a\n for i in 1..2 { let v = a + i - 1; "
        "run x2 as b\n"
        "if i == 1 and b == 0 { return v }; if i == 2 { return v } } }\nassert exact(A)",
        "algorithm A computes x1 { run x1 as n; for i in 1..n { run x2 as _; return 1 }; "
        "return 0 }",
        # An inner call leaves the outer one's names alone.
        "recursive let f(n) = if n == 0 then 0 else sum(f(n - 1) + k + n for k in 1..2)\n"
        "assert f(3) == 9 + 2 * (7 + 2 * 5)",
        "recursive let fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)\n"
        "assert fib(90) == 2880067194370816120",
        "recursive let count(n) = if n == 0 then 0 else 1 + count(n - 1)\nassert count(900) == 900",
        # Kets.
        'algorithm A computes 1 { start |0>; unitary [|0> -> |"a", 1>]; measure as k; '
        'return k[1] == "a" }',
        'algorithm A computes 1 { start |0>; measure [|0> -> "up", |1> -> "down"] as k; '
        'return k == "up" }',
        "algorithm A computes 1 { start |0>; unitary []; query []; measure [|0> -> 1] }",
        "algorithm A computes x1 { start (|0> + |1>)/√2; unitary oracle([_, x1]) on [|0>, |1>]\n"
        'unitary H2 on [|0>, |1>]; measure [|b> -> b for b in 0..1] }\nassert state(A, "1") == |1>',
        'algorithm A computes 1 { start (|"done"> + |1>)/√2; measure as k\n'
        'return (k == ["done"]) != (k[1] == 1) }',
        # Steps outside any block.
        "run x1 as a\nlet b = 1 - a\nassert a + b == 1\nlet c = 5\nprint c\nif b { return 0 }\n"
        "return x2\nassert main computes x1 and x2",
        "unitary H2\nquery x1, x2\nmeasure [0, 0] as _\nunitary H2\nmeasure [0, 1]\n"
        "assert exact(main)\nassert main computes x1 xor x2",
        # No word is reserved.
        "let run = 3\nlet some = 1\nalgorithm A computes x1 { run x1 as as; return as * some }\n"
        "for as in 1..2 { assert run > as }",
        # A claim survives renaming and inversion.
        RACE + "assert success(invert(Biased)(x2)) == 3/4\n"
        "assert invert(Biased)(not x2) computes x2",
    ],
    ids=lambda text: text.splitlines()[-1][:50],
)
def test_programs_that_hold(text):
    holds(text)


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("run x1 and x2 as k; return k", "type-mismatch"),
        ("return [x1, x2][1 + x1]", "type-mismatch"),
        ("return x1 given x2", "type-mismatch"),
        ("return if x1 then 1 else 0", "type-mismatch"),
        ("for i in [x1] { if i { return 1 } }; return 0", "type-mismatch"),
        ("unitary H2; measure [x1, 0] as k; return k", "type-mismatch"),
        ("start |x1>; measure as k; return k[1]", "type-mismatch"),
        ("start |0>; unitary [|0> -> (1 - 2 * x1) * |0>]; measure [|0> -> 0]", "type-mismatch"),
        ("start |0>; measure [|0> -> x1]", "type-mismatch"),
        ("start |0>; query [|0> -> x1 and x2]; measure [|0> -> 0]", "type-mismatch"),
        ("start |0>; unitary H2; measure [|0> -> 0]", "type-mismatch"),
        ("start |0>; unitary H2 on [1, 2]; measure [|0> -> 0]", "type-mismatch"),
        ("start |0>; measure [0]", "type-mismatch"),
        ("unitary [|0> -> |1>]; measure [0]", "type-mismatch"),
        ("start |0> + |1>; measure [|0> -> 0, |1> -> 1]", "not-normalized"),
        ("start |0>; unitary [|0> -> |0> + |1>]; measure [|0> -> 0]", "not-unitary"),
        ("start |0>; unitary [|0> -> |1>, |0> -> |2>]; measure [|1> -> 0]", "bad-argument"),
        ("return -1", "bad-argument"),
        ("return 1/2", "bad-argument"),
        ("return x1; return 1", "misplaced-step"),
        ("unitary H2; start [1, 0]; measure [0, 1]", "misplaced-step"),
        ("unitary H2; measure [0, 1] as k", "missing-measure"),
        ("unitary H2; measure [0, 1] as k; unitary H4; measure 0..1", "dimension-mismatch"),
        ("unitary H2; run x1 as k; measure [0, 1, 1]", "dimension-mismatch"),
        ("unitary H4; query x1, x1, x1, x1; measure [0, 1] as k; return k", "dimension-mismatch"),
        ("unitary H2 on [1, 5]; run x1 as k; measure [0, 1]", "dimension-mismatch"),
        ("unitary H2; unitary oracle([x1, x2]) on [2, 3]; measure [0, 1]", "dimension-mismatch"),
        ("run x1 as k; run x2 as k; return k", "duplicate-name"),
        ("if true { run x1 as k }; return k", "unknown-name"),
        ("run x1 + as k; if k { return 1 }; return k", "syntax"),
        ("run x1 as k; assert k == 0; return k", "assertion-failed"),
    ],
)
def test_one_mistake_is_one_error(body, code):
    assert codes(f"algorithm A computes x1 {{ {body} }}") == [code]


def test_a_mistake_in_one_branch_hides_none_in_another():
    text = (
        "algorithm A { run x1 as k; if k { return 1/0 } else { unitary 2 * H2; measure [0, 1] } }"
    )
    assert codes(text) == ["bad-argument", "not-unitary"]


def test_a_family_that_is_never_called_is_checked_in_every_arm():
    text = "algorithm F(n) { if n { unitary 2 * H2; measure [0, 1] } else { return 1/0 } }"
    assert codes(text) == ["not-unitary", "bad-argument"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("run x1 as k\nprint k\nreturn k", ["type-mismatch"]),
        ("run x1 as k\nreturn k\nassert k == 7", ["misplaced-step"]),
        ("run x1 as k\nassert k == 0\nreturn k", ["assertion-failed"]),
        ("run x1 as k\nif k { return 1 }", ["missing-measure"]),
        ("run x1 as k\nreturn k\nreturn 0", ["misplaced-step"]),
        (
            "algorithm A computes x1 { run x1 as k; if k { return 1 } else { measure [0] }\n"
            "assert false }",
            ["misplaced-step"],
        ),
        ("recursive let a = a + 1", ["limit"]),
        ("recursive algorithm A { run x1 as k; return if k then 1 else A }", ["limit"]),
        ("algorithm A computes 0 with success 0 { return 0 }", ["bad-argument"]),
        ("algorithm A computes 0 with success 2 { return 0 }", ["bad-argument"]),
        ("algorithm A computes 0 with success 1e-12 { return 1 }", ["wrong-function"]),
        ("algorithm A computes 0 with success 1/2 { unitary H2; measure [0, 1] }", []),
        (
            "algorithm A computes 0 with success 0.500001 { unitary H2; measure [0, 1] }",
            ["wrong-function"],
        ),
        (
            "algorithm A computes 0 with success 1/2 { unitary H2; measure [0, 1] }\n"
            "assert A computes 0",
            ["assertion-failed"],
        ),
        (COIN, ["no-function"]),
        (COIN + "assert queries(Coin) == 0", []),
        ("algorithm F(n) { unitary hadamard(n); measure 1..n }\nlet A = F(2)", ["no-function"]),
        ("print some k in [] where x1", ["bad-argument"]),
    ],
)
def test_codes(text, expected):
    assert codes(text) == expected


def test_a_vote_has_the_binomial_success_and_a_branch_for_each_score():
    program = qqalang.loads(RACE + "let Vote = Race(Biased, 16, 16)\nassert queries(Vote) == 31")
    vote, p = program.algorithms["Vote"], Fraction(3, 4)
    expected = sum(comb(31, k) * p**k * (1 - p) ** (31 - k) for k in range(16, 32))
    verdict = qqalang.verify(vote, qqalang.function("x1"))
    assert abs(verdict.success - expected) <= verdict.error < 1e-11
    assert len(vote.callees()) < 17 * 17 + 5


def test_a_loop_of_weak_measurements_costs_its_rounds_and_not_its_paths():
    # Each round turns the state and measures it: a Markov chain that flips with chance sin²t.
    text = """
    algorithm Watched {
      for _ in 1..200 { unitary rotation(1/10); measure [0, 1] as _ }
      measure [0, 1]
    }
    assert probability(Watched, "", 0) == (1 + cos(2/10)^200) / 2
    """
    assert len(qqalang.loads(text).algorithms["Watched"].visits) <= 2 * 200 + 1


def test_kets_that_the_state_cannot_reach_do_not_keep_branches_apart():
    holds("""
    algorithm B(n) {
      start |0>
      for i in 1..n {
        unitary H2 on [|0>, |1>]
        measure as a
        if a == [1] { query |i, 1> -> x1 }
      }
      return x1
    }
    assert queries(B(30)) == 31
    """)


def test_a_call_too_large_for_a_table_is_simulated_directly():
    text = """
    recursive algorithm Any(n) {
      if n == 0 { return 0 }
      run x1 as bit
      return if bit then 1 else Any(n - 1)(x[2..n])
    }
    assert exact(Any(3)) and success(Any(40), any(x[1..40]) given sum(x[1..40]) <= 1) == 1
    assert success(Any(40), any(x[1..39]) given sum(x[1..40]) <= 1) == 0
    """
    holds(text)


def test_a_wrong_claim_gives_the_input_and_the_likeliest_wrong_path():
    found = only("""
    algorithm A computes x1 with success 0.9 {
      start [sqrt(1/2), sqrt(1/8), sqrt(3/8)]
      measure 1..3 as way
      run x1 as bit
      return if way == 1 or bit == 0 then bit else 0
    }""")
    assert "on input 1 " in found.evidence
    assert found.notes[0].endswith("probability 3/8: way = 3, then bit = 1, then it answers 0")


def test_the_wrong_path_goes_on_into_what_is_returned():
    # One lie and then two more is less likely than two at once.
    found = only(RACE + "algorithm A computes x1 with success 0.9 { return Race(Biased, 2, 2) }")
    assert found.notes[0].endswith(
        "probability 1/16: in `Race(Biased, 2, 2)` accepted = 1, "
        "then in `Race(Biased, 1, 2)` accepted = 1, then `Race(Biased, 0, 2)` answers 1"
    )


def test_endless_recursion_shows_the_chain_of_calls(lower):
    lower("DEPTH", 100)
    found = only("recursive algorithm A(n) { run x1 as k; return A(n + 1 + k) }\nlet B = A(0)")
    assert found.code == "limit" and "`A(0)` → `A(1)` → `A(2)` →" in found.notes[0]


def test_a_mistake_deep_in_a_recursion_is_reported_once_and_briefly():
    found = only("recursive let f(n) = if n < 2 then 1/0 else f(n - 1) + f(n - 2)\nprint f(200)")
    assert found.code == "bad-argument" and len(found.related) == 7


def test_a_flattening_that_is_too_large_shows_the_chain_of_calls(lower):
    lower("DEFERRED_BLOCKS", 200)
    found = only(RACE + "print dimension(Race(Biased, 16, 16))")
    assert found.code == "limit" and "`Race(Biased, 16, 16)` → " in found.notes[-1]


def test_a_failed_claim_about_all_inputs_names_the_input():
    found = only("assert all(sum(z) < 16 for z in inputs(x1 given sum(x[1..16]) >= 15))")
    assert found.notes == (f"when z = {[1] * 16}",)


def test_an_algorithm_that_branches_has_the_function_it_computes():
    text = "algorithm A { run x1 as a; return if a then x2 else not x3 }"
    holds(text + "\nassert function(A) == (if x1 then x2 else 1 - x3)")
    holds(text + "\nassert function(A(x1, x20, x30)) == (if x1 then x20 else 1 - x30)")


def test_deep_recursion_leaves_the_stack_guarded():
    before = sys.getrecursionlimit()
    text = """
    recursive let wrapped(v, n) = if n == 0 then v else wrapped([v], n - 1)
    recursive algorithm Any(n) {
      if n == 0 { return 0 }
      run x1 as bit
      return if bit then 1 else Any(n - 1)(x[2..n])
    }
    recursive algorithm Again(n) { run x1 as bit; return if n == 0 then bit else Again(n - 1) }
    assert exact(Again(400)) and success(Any(100), x1 given sum(x[1..100]) == x1) == 1
    let deep = wrapped(wrapped(wrapped(1, 400), 400), 400)
    """
    assert [each.line for each in diagnostics(text) if each.code == "limit"] == [10]
    assert sys.getrecursionlimit() == before


def test_an_if_after_main_has_ended_does_not_cut_its_loop_short():
    loop = "for k in 1..3 {\n  if k == 1 { assert true }\n  assert k < 3\n}"
    assert codes(f"measure [1]\n{loop}") == ["assertion-failed"]


@pytest.mark.parametrize(
    "early",
    [
        "if n == 1 { return x1 }",
        "for k in 1..2 { if k == n { return x1 } }",
        "run x1 as m\nif n == 1 { return m }",
    ],
)
def test_an_if_may_end_main_early_as_it_may_end_a_block(early):
    steps = f"{early}\nrun x2 as a\nlet b = 1 - a\nreturn b\n"
    assert codes(f"let n = 1\n{steps}assert main computes x1") == []
    assert codes(f"let n = 3\n{steps}assert main computes not x2") == []
    assert codes(f"let n = 1\n{steps}return 0") == ["misplaced-step"]
