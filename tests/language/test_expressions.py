import itertools
import random
from fractions import Fraction

import pytest

import qqalang
from qqalang.language import builtins
from qqalang.language.session.imports import library_names
from tests.support import codes, printed

TRUE = """
-2^2 == -4 and 2^3^2 == 512 and 2^-1 == 0.5 and 4^(3/2) == 8
7 // 2 == 3 and -7 // 2 == -4 and -7 % 3 == 2 and (7/2) % 1 == 1/2
0.1 + 0.2 == 3/10 and .5 == 1/2 and 1. == 1 and 1e-3 == 1/1000
1e-30 > 0 and 1e-30 != 0 and sqrt(1e-30) > 0 and [1e-30] != [0]
transpose([[1e-30]]) @ [[1]] != [[0]] and ([[1, 1], [0, 1]]^50)[1][2] == 50
not sqrt(2)^2 < 2 and not sqrt(2)^2 > 2 and sqrt(2)^2 <= 2 and sqrt(2)^2 >= 2
floor(sqrt(3)^2) == 3 and ceil(sqrt(2)^2) == 2 and [7, 8, 9][sqrt(2)^2] == 8
1i^2 == -1 and 1j == 1i and exp(1i * pi) == -1 and true + true == 2
(1..0) == [] and (1..3) == [1, 2, 3] and (1 + 1..2 * 2) == [2, 3, 4]
0 < 1/2 < 1 and not 0 < 2 < 1 and 1 == 1 == 1 and not 2 == 2 == 1
2 in 1..3 and 5 not in 1..3 and [1] in [[0], [1]] and "01" in ["01"]
(true or false and false) and (true xor true or true) and not (true xor true and true)
[i * j for i in 1..3 for j in 1..i if i != j] == [2, 3, 6]
[10, 20, 30][[3, 1]] == [30, 10] and H2[2] == [1, -1] / √2 and H4[[1]][1][4] == 1/2
[1, 2] + [3, 4] == 2 * [2, 3] and [1, 2] @ [3, 4] == 11 and -H2 + H2 == 0 * I2
[[1, 2], [3, 4]] @ [1, 0] == [1, 3] and [1, 0] @ [[1, 2], [3, 4]] == [1, 2]
fourier(3)^-1 == adjoint(fourier(3)) and H2^0 == I2 and [[2, 0], [0, 4]]^-1 == diag(1/2, 1/4)
H2 != I2 and H2 != H4 and [1, 2] != [1, 2, 3] and sum([I2, I2]) == 2 * I2
(¬(x1 ⊕ x2) ∧ ¬(x2 ⊕ x3)) == truth_table("10000001") and 2 · 3 × 4 − 1 ≥ 23 ≠ π
(x2 and not x10)(0, 1, 0, 0, 0, 0, 0, 0, 0, 0) and (x1 - x2)("01") == -1
(x1 and not x2)(x3, x1) == (x3 and not x1) and (x1 xor x2)(x1, 1) == (not x1)
(x1 or x2)(x[3..4]) == (x3 or x4) and (x1 or x2)(x1 and x2, x3) == (x1 and x2 or x3)
x1 or x2 given x1 != x2
(x1 given x2)(x3, x3)
(if x1 then (x2 given x2) else 1) == 1
x[3 + x1] == (if x1 then x4 else x3) and [5, 7][1 + x1] == 5 + 2 * x1
(x[1..2] == x[3..4]) == (x1 == x3 and x2 == x4) and [1, 2] @ x[1..2] == x1 + 2 * x2
(sum(x[1..4]) > sqrt(5)) == (sum(x[1..4]) >= 3) and sum(x[1..3]) != sqrt(2)
(x1 + x2 - x1 * x2 and true) == (x1 or x2)
sum(2^(30 * k) * x[k] for k in 1..4) % 2^60 == 2^30 * x1
sqrt(1 - 2 * (1/√2)^2) == 0 and sqrt(exp(-1i * pi)) == 1i
1 > 2 and [1][5] == 1 or true
""".strip().splitlines()

FALSE = """
0.1 + 0.2 == 0.3 + 1e-20
1/sqrt(2) == 0.70710678
x1 or x2
x1 == x2 given x1 or x2
if x1 then (x2 given x2) else x2
truth_table("1110")
sum(x[1..16]) < 16
[x1, x2] == [x1]
H2 == transpose(rotation(pi/4))
all(k < 3 for k in 1..3)
any([])
""".strip().splitlines()


@pytest.mark.parametrize("claim", TRUE)
def test_true_claims_pass(claim):
    assert codes(f"assert {claim}") == []


@pytest.mark.parametrize("claim", FALSE)
def test_false_claims_fail(claim):
    assert codes(f"assert {claim}") == ["assertion-failed"]


@pytest.mark.parametrize(
    "entry",
    [entry for group in builtins.GROUPS.values() for entry in group],
    ids=lambda each: each.signature,
)
def test_each_built_in_example_is_true(entry):
    needs_library = any(name in entry.example for name in library_names())
    assert codes("import std\n" * needs_library + f"assert {entry.example}") == []


@pytest.mark.parametrize(
    ("expression", "code"),
    [
        ("1 // 0", "bad-argument"),
        ("0^-1", "bad-argument"),
        ("1 / sin(pi)", "bad-argument"),
        ("x1 % 0", "bad-argument"),
        ("1 // x1", "bad-argument"),
        ("x1^-1", "bad-argument"),
        ("exp(1000)", "bad-argument"),
        ("10^400 * pi", "bad-argument"),
        ("asin(2)", "bad-argument"),
        ("[1][0]", "bad-argument"),
        ("[1][1/2]", "bad-argument"),
        ("[1, 2][x1]", "bad-argument"),
        ("x[0]", "bad-argument"),
        ("min([])", "bad-argument"),
        ("repeat(0, -1)", "bad-argument"),
        ("H3", "bad-argument"),
        ("identity(0)", "bad-argument"),
        ("permutation([1, 3])", "bad-argument"),
        ("reflection([0, 0])", "bad-argument"),
        ("mapping([[1, 0]], [[1, 1]])", "bad-argument"),
        ("nearest_unitary([[1, 1], [1, 1]])", "bad-argument"),
        ("[[1, 1], [1, 1]]^-1", "bad-argument"),
        ('truth_table("101")', "bad-argument"),
        ('truth_table("1021")', "bad-argument"),
        ('truth_table("1*")(1)', "bad-argument"),
        ("(x1 and x2)(1)", "bad-argument"),
        ("constant(2)", "bad-argument"),
        ("prepare([1, 1])", "not-normalized"),
        ("[1, 2] + [1]", "dimension-mismatch"),
        ("H2 + H4", "dimension-mismatch"),
        ("H2 @ H4", "dimension-mismatch"),
        ("[1, 2]^2", "dimension-mismatch"),
        ("transpose([[1], [1, 2]])", "dimension-mismatch"),
        ("1i < 2", "type-mismatch"),
        ('1 + "a"', "type-mismatch"),
        ("[1] + 1", "type-mismatch"),
        ("H2 * H2", "type-mismatch"),
        ("x1 / x2", "type-mismatch"),
        ("x1 * sqrt(2)", "type-mismatch"),
        ("(x1 / 2 given x2)", "type-mismatch"),
        ("not 2", "type-mismatch"),
        ("x1 + x2 and x3", "type-mismatch"),
        ("if x1 then H2 else I2", "type-mismatch"),
        ("[1 for k in 1..2 if x[k]]", "type-mismatch"),
        ("x", "type-mismatch"),
        ("sqrt", "type-mismatch"),
        ("H2(1)", "type-mismatch"),
        ("_ + 1", "type-mismatch"),
        ("1..10^9", "limit"),
        ("repeat(0, 10^9)", "limit"),
        ("2^10^9", "limit"),
        ("1e999999999", "limit"),
        ("x[10^9]", "limit"),
        ("H1073741824", "limit"),
        ("kron(repeat(H2, 30))", "limit"),
        ("(" * 2000 + "1" + ")" * 2000, "limit"),
        ("repeat(repeat(repeat(0, 10^6), 10^6), 10^6)", "limit"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_expression_gets_one_error(expression, code):
    assert codes(f"print {expression}") == [code]


def test_a_long_flat_sum_is_not_nested():
    assert printed(" + ".join(["1"] * 1500)) == "1500"
    assert codes(f"assert {' + '.join(['x1'] * 1500)} == 1500 * x1") == []


def random_number(rng, depth):
    """The same random expression in our notation and in Python's."""
    if depth == 0:
        k, top, bottom = rng.randint(1, 3), rng.choice([-70, -1, 2, 100, 10**10]), rng.randint(1, 3)
        return rng.choice(
            [(f"x{k}", f"F(x[{k}])")] * 2 + [(f"({top}/{bottom})", f"F({top}, {bottom})")]
        )
    (a, pa), (b, pb), (c, pc) = (random_number(rng, depth - 1) for _ in range(3))
    relation = rng.choice(["<", "<=", "==", "!=", ">", ">="])
    return rng.choice(
        [(f"({a} {op} {b})", f"({pa} {op} {pb})") for op in "+-*"]
        + [(f"({a} {op} (x1 + 2))", f"F({pa} {op} (x[1] + 2))") for op in ("//", "%")]
        + [(f"{name}({a}, {b})", f"{name}({pa}, {pb})") for name in ("min", "max")]
        + [(f"{name}({a})", f"F({pa}.__{name}__())") for name in ("abs", "floor", "ceil")]
        + [(f"(-{a} / 3)", f"(-{pa} / 3)"), (f"({a}^2)", f"({pa}**2)")]
        + [(f"({a} {relation} {b})", f"F({pa} {relation} {pb})")]
        + [
            (
                f"(if {a} {relation} {b} then {c} else {a})",
                f"({pc} if {pa} {relation} {pb} else {pa})",
            )
        ]
    )


@pytest.mark.parametrize("seed", range(25))
def test_random_functions_agree_with_python_and_with_their_own_formulas(seed):
    ours, python = random_number(random.Random(seed), depth=3)
    function = qqalang.function(f"floor(6 * {ours}) + 0 * x3")
    candidates = [function] if "…" in str(function) else [function, qqalang.function(str(function))]
    for bits in itertools.product([0, 1], repeat=3):
        expected = 6 * eval(python, {"F": Fraction, "x": (None, *bits)}) // 1
        assert [each("".join(map(str, bits))) for each in candidates] == [expected] * len(
            candidates
        )
