"""Floats give the right value, or say that they cannot tell."""

import math
import random
from fractions import Fraction

import mpmath
import pytest

import qqalang
from qqalang.language.session import analyse
from qqalang.language.source import Source
from qqalang.numbers.scalars import error_of
from qqalang.support.settings import Settings
from tests.support import codes, printed

PRECISE = mpmath.mp.clone()
PRECISE.dps = 300


def random_formula(rng, depth):
    """Its text, and its value with three hundred digits."""
    if depth == 0:
        number = Fraction(rng.randint(1, 99), rng.randint(1, 99)) * 10 ** rng.choice([0, 0, 0, 9])
        value = PRECISE.mpf(number.numerator) / number.denominator
        return rng.choice(
            [(f"({number})", value), ("pi", +PRECISE.pi), (f"({number} * 1i)", value * 1j)]
        )
    (a, x), (b, y) = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    bounded, z = f"({a} / (1 + abs({a})))", x / (1 + abs(x))
    return rng.choice(
        [
            (f"({a} + {b})", x + y),
            (f"(({a} + {b}) - {a})", y),
            (f"({a} * {b})", x * y),
            (f"({a} / (1 + abs({b})))", x / (1 + abs(y))),
            (f"sqrt(1 + abs({a}) + {a})", PRECISE.sqrt(1 + abs(x) + x)),
            (f"(2 + {bounded})^(1/3)", (2 + z) ** (PRECISE.mpf(1) / 3)),
            (f"{bounded}^7", z**7),
            (f"sin(abs({a}))", PRECISE.sin(abs(x))),
            (f"cos({bounded})", PRECISE.cos(z)),
            (f"exp({bounded})", PRECISE.exp(z)),
            (f"asin(abs({bounded}))", PRECISE.asin(abs(z))),
        ]
    )


@pytest.mark.parametrize("seed", range(75))
def test_a_number_is_within_its_radius_of_the_truth(seed):
    text, truth = random_formula(random.Random(seed), 1 + seed % 3)
    value = analyse(Settings(), Source("test", f"let v = {text}")).values["v"]
    middle = getattr(value, "middle", value)
    assert abs(PRECISE.mpmathify(middle) - truth) <= error_of(value) + 1e-200 * abs(truth)


@pytest.mark.parametrize("tolerance", [1e-9, 0.05])
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("floor(sqrt(2) * 10^20)", math.isqrt(2 * 10**40)),
        ("floor(sqrt(10^20 - 1)), ceil(sqrt(10^20 + 1))", f"{10**10 - 1} {10**10 + 1}"),
        ("floor(sqrt(1 - 1e-30)), floor(sqrt(1 - 1e-900))", "0 0"),
        ("floor(sqrt(2)^2), floor(sqrt(2)^60), floor(0.99 * cos(0))", f"2 {2**30} 0"),
        ("sqrt(2)^120 % 7, sqrt(3)^2 % 3, 7 // sqrt(49 + 1e-40)", f"{2**60 % 7} 0 0"),
        ("exp(-1i * pi)^(1/2), sqrt(exp(-1i * pi)), sqrt(-1 - 1e-30i)", "1i 1i -1i"),
        ("exp(-1i * pi)^(1/3) == exp(1i * pi / 3), sqrt(sin(pi))", "true 0"),
        ("(sqrt(10^40 + 1) - 10^20) * 10^20, sin(10^30 * pi)", "1/2 0"),
        ("sqrt(2)^60 == 2^30, sqrt(2)^200 < 2^100 + 1", "true true"),
        ("1 / (sqrt(2) / 100)^2, acos(sqrt(2)^2 / 2)", "5000 0"),
        ("min(sqrt(1.01), 1), floor(min(1, sqrt(1 - 1e-30)))", "1 0"),
        ("x1 >= sqrt(1.5), x1 == 1 + sqrt(2) / 10^12", "2 * x1 >= 3 x1 == 1"),
        ("floor(1 - exp(-746)), exp(-750) * exp(375) * exp(375), sin(pi)^0", "0 1 1"),
        ("floor(10^6 * H4[1][1]), floor(sum(sqrt(2) for k in 1..300)^2)", "500000 180000"),
        ("([[1, sqrt(2)], [0, 1]]^1000)[2], ([[sqrt(2), 0], [0, 1e-8]]^-1)[1]", "[0, 1] [1/√2, 0]"),
        ("[1, 2, 3][0.6666666666667 * 3 * sqrt(1/2) * sqrt(2)]", "2"),
        ("reflection([1e-200, 1e-200])[1]", "[0, 1]"),
    ],
)
def test_the_right_value_at_any_tolerance(expression, expected, tolerance):
    with qqalang.settings(tolerance=tolerance):
        assert printed(expression) == str(expected)


@pytest.mark.parametrize(
    "expression",
    [
        "floor(H2[1][1] * 10^20)",
        "(10^20 * H2)[1][1] % 7",
        "floor(1 - exp(-10^6))",
        "floor((10^20 * H2 + I2 - 10^20 * H2)[1][1])",
        "H2[1][1] * 10^20 > 10^20 / sqrt(2) + 10^4",
    ],
)
def test_a_matrix_entry_has_no_more_digits_to_give(expression):
    assert codes(f"print {expression}") == ["imprecise"]


@pytest.mark.parametrize(
    ("number", "rational"),
    [
        ("H4[1][1]", "1/2"),
        ("H2[1][1]^2", "1/2"),
        ("diffusion(3)[1][1]", "-1/3"),
        ("(H2 @ H2)[1][1]", "1"),
        ("cos(pi/3) / 10^12", "1/2000000000000"),
        ("1i^2 / 7", "-1/7"),
        ("success(And2)", "9/10"),
    ],
)
def test_what_is_rational_in_exact_arithmetic_is_rational_without_it(number, rational):
    assert printed(f"x1 * {number}", "import std") == printed(f"x1 * ({rational})")


@pytest.mark.parametrize("number", ["H2[1][1]", "sqrt(2) / 10^12", "sqrt(1/4 + 1e-40)", "1i"])
def test_what_is_not_rational_is_not_taken_for_it(number):
    assert codes(f"print x1 * {number}") == ["type-mismatch"]


def test_a_large_error_is_printed():
    assert printed("(H2[1][1]^2 - 1/2) * 10^20").startswith("0 ± ")
