import itertools
import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

import qqalang
from qqalang.complexity import measures
from qqalang.complexity.measures.adversary_bound import adversary_bracket
from qqalang.complexity.measures.adversary_program import input_program
from qqalang.complexity.profile import profile
from qqalang.complexity.semidefinite.linear_algebra import orthonormal_polynomials
from qqalang.functions.function import Function
from qqalang.functions.inputs import counting
from qqalang.support import limits
from qqalang.support.errors import EmptyPromise, LimitExceeded
from qqalang.support.settings import Settings

ALL = [getattr(qqalang, name) for name in measures.__all__]
SORTED = 'truth_table("1101000110001011")'


@pytest.fixture(params=["symmetry seen", "symmetry missed"])
def either_way(request, monkeypatch):
    if request.param == "symmetry missed":
        monkeypatch.setattr("qqalang.complexity.measures.symmetric.weight_table", lambda *_: None)


# The definitions, by brute force. A function is a dict from promised inputs, as masks, to outputs.
def depth(f, n):
    @cache
    def of(inputs):
        if len({f[x] for x in inputs}) == 1:
            return 0
        splits = ([tuple(x for x in inputs if x >> i & 1 == b) for b in (0, 1)] for i in range(n))
        return 1 + min(max(map(of, parts)) for parts in splits if all(parts))

    return of(tuple(f))


def sensitivity(f, n):
    return max(sum(f.get(x ^ 1 << i, f[x]) != f[x] for i in range(n)) for x in f)


def block_sensitivity(f, n):
    def most(blocks):
        rests = ([b for b in blocks[k:] if not b & block] for k, block in enumerate(blocks))
        return max((1 + most(rest) for rest in rests), default=0)

    return max(most([x ^ y for y in f if f[x] != f[y]]) for x in f)


def certificate(f, n):
    def proves(x, shown):
        return all(f[y] == f[x] for y in f if not (x ^ y) & shown)

    return max(min(s.bit_count() for s in range(2**n) if proves(x, s)) for x in f)


def monomials(n, degree):
    terms = [m for m in range(2**n) if m.bit_count() <= degree]
    return np.array([[x & m == m for m in terms] for x in range(2**n)], dtype=float)


def total_degree(f, n):
    def fits(basis):
        return np.linalg.matrix_rank(np.column_stack([basis, list(f.values())])) == basis.shape[1]

    return next(d for d in range(n + 1) if fits(monomials(n, d)))


def fitted_degree(f, n, error):
    room = [f.get(x, 1) + error for x in range(2**n)] + [error - f.get(x, 0) for x in range(2**n)]

    def fits(basis):
        rows = np.vstack([basis, -basis])
        return linprog(0 * basis[0], rows, room, bounds=(None, None)).success

    return next(d for d in range(n + 1) if fits(monomials(n, d)))


def tables(n, entries, count):
    chooser = random.Random(n)
    return [[chooser.choice(entries) for _ in range(2**n)] for _ in range(count)]


def cases(tables):
    for table in tables:
        if f := {x: value for x, value in enumerate(table) if value is not None}:
            promise = Function.from_table([value is not None for value in table])
            function = Function.from_table([value or 0 for value in table]).given(promise)
            yield function, f, function.variables


TOTAL = list(itertools.product([0, 1], repeat=8))
# The solvers are slow, so they get one function of each of the 14 classes up to order and negation.
CLASSES = [TOTAL[k] for k in (0, 1, 3, 6, 7, 15, 22, 23, 24, 25, 27, 30, 60, 105)]
PARTIAL = [*itertools.product([0, 1, None], repeat=4), *tables(3, [0, 1, None], 40)]
LARGER = tables(5, [0, 1, None, None, None], 15) + tables(5, [0] * 7 + [1], 5)
MANY_OUTPUTS = tables(3, [-1, 0, 2, 7, 9], 20)


def test_the_counting_measures_meet_their_definitions():
    both = tables(4, [0, 1, 2, None, None, None], 20)
    for function, f, n in cases(TOTAL + PARTIAL + LARGER + MANY_OUTPUTS + both):
        assert qqalang.deterministic(function) == depth(f, n), f
        assert qqalang.sensitivity(function) == sensitivity(f, n), f
        assert qqalang.block_sensitivity(function) == block_sensitivity(f, n), f
        assert qqalang.certificate(function) == certificate(f, n), f


def test_degree_meets_its_definition():
    for function, f, n in cases(TOTAL[::3] + MANY_OUTPUTS):
        assert qqalang.degree(function) == total_degree(f, n), f
    for function, f, n in cases(PARTIAL[::4] + LARGER[::4]):
        assert qqalang.degree(function) == fitted_degree(f, n, 0), f


def test_approximate_degree_meets_its_definition():
    for function, f, n in cases(CLASSES + PARTIAL[1::5] + LARGER[1::4]):
        assert qqalang.approximate_degree(function) == fitted_degree(f, n, 1 / 3), f


@pytest.mark.parametrize("n", [2, 3, 10, 18])
@pytest.mark.parametrize("first", ["x1", "not x1"])
def test_the_error_of_the_best_line_through_or_is_a_tie(n, first):
    function, error = qqalang.function(f"{first} or any(x[2..{n}])"), Fraction(n - 1, 2 * n)
    assert qqalang.approximate_degree(function, float(error)) == 1
    assert qqalang.approximate_degree(function, error) == 1
    assert qqalang.approximate_degree(function, error - 1e-7) == 2


def test_a_wrong_answer_from_the_solver_is_not_believed(in_process, monkeypatch):
    def careless(*arguments, **options):
        solution = linprog(*arguments, **options)
        solution.x, solution.eqlin.marginals = 0 * solution.x, 0 * solution.eqlin.marginals
        return solution

    monkeypatch.setattr("scipy.optimize.linprog", careless)
    with pytest.raises(LimitExceeded, match="too close to call"):
        qqalang.approximate_degree(qqalang.function("x1 or not x2"))


def test_the_basis_of_polynomials_is_accurate_at_the_largest_size():
    size = limits.TABULATED_VARIABLES.most
    # The top one is the only direction that a difference of that order does not kill.
    top = np.array([(-1) ** k * math.comb(size, k) for k in range(size + 1)])
    basis = orthonormal_polynomials(np.arange(size + 1), np.ones(size + 1), size + 1)
    overlaps = top @ basis / np.linalg.norm(top)
    assert np.abs(overlaps[:-1]).max() < 1e-12


@pytest.mark.parametrize(
    ("measure", "formula", "expected"),
    [
        # The address function: three bits choose one of eight.
        ("deterministic", "any(4*x1 + 2*x2 + x3 == k and x[4 + k] for k in 0..7)", 4),
        # Deutsch and Jozsa's problem needs n/2 + 1 classical queries.
        ("deterministic", "any(x[1..12]) given sum(x[1..12]) in [0, 6]", 7),
        ("degree", "any(x[1..16]) given sum(x[1..16]) in [0, 8]", 2),
        ("block_sensitivity", "any(x[1..12]) given sum(x[1..12]) in [0, 3]", 4),
        ("certificate", "all(any(x[k..k + 3]) for k in [1, 5, 9])", 4),
        ("approximate_degree", "sum(x[1..16]) % 2", 16),
        ("degree", "2^61 * (x1 xor x2 xor x3 xor x4 xor x5)", 5),
        ("deterministic", "sum(2^k * x[k] for k in 1..9)", 9),
    ],
)
@pytest.mark.usefixtures("either_way")
def test_a_known_value(measure, formula, expected):
    assert getattr(qqalang, measure)(qqalang.function(formula)) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        # A read-once formula on n bits has √n, and "at least k of n" has √(k(n − k + 1)).
        ("any(x[1..4])", 2),
        ("x1 and x2 or x3 and (x4 or x5)", math.sqrt(5)),
        ("sum(x[1..5]) >= 3", 3),
        ("sum(x[1..5]) >= 2", math.sqrt(8)),
        ("sum(x[1..4]) % 2", 4),
        ("x1 == x2 == x3", 3 / math.sqrt(2)),
        ("any(x[1..36]) given sum(x[1..36]) <= 1", 6),
        # Finding the one 1 among n bits: Γ = J − I has norm n − 1, and each Γ∘Δ has √(n − 1).
        ("sum(k * x[k] for k in 1..5) given sum(x[1..5]) == 1", 2),
    ],
)
@pytest.mark.usefixtures("either_way")
def test_the_adversary_bound_has_its_closed_form(formula, expected):
    bracket = adversary_bracket(Settings(), qqalang.function(formula))
    assert bracket.lower <= expected <= bracket.upper <= bracket.lower + 1e-4
    assert bracket.value == pytest.approx(expected, abs=1e-12)


def test_negative_weights_raise_the_bound_for_ambainis_function():
    """Høyer, Lee and Špalek's value. Without negative weights it is 2.5."""
    assert qqalang.adversary(qqalang.function(SORTED)) == pytest.approx(2.5135, abs=1e-4)


def test_any_guess_of_the_solver_gives_true_bounds():
    rows = counting(3), np.array([0, 1, 1, 1, 1, 1, 1, 1])
    program, noise = input_program(*rows), np.random.default_rng(0)
    for size in np.geomspace(1e-3, 10, 100):
        multipliers, unknowns = (
            noise.normal(0, size, n) for n in program.problem.constraints.shape
        )
        assert program.lower_bound(multipliers) <= math.sqrt(3) <= program.upper_bound(unknowns)


def test_the_adversary_bound_on_every_class_of_3_bit_functions():
    """It lies between √bs and D, and negating the input and output leaves it alone."""
    negated = cases([1 - bit for bit in reversed(table)] for table in CLASSES)
    for (function, f, n), (other, _, _) in zip(cases(CLASSES), negated, strict=True):
        value = qqalang.adversary(function)
        assert math.sqrt(block_sensitivity(f, n)) - 1e-4 <= value <= depth(f, n) + 1e-4
        assert qqalang.adversary(other) == pytest.approx(value, abs=1e-4)


@pytest.mark.parametrize(
    ("formula", "queries"),
    [
        ("x1 xor x2", 1),
        ("sum(x[1..6]) % 2", 3),
        ("x1 == x2 == x3", 2),
        ("any(x[1..4])", 2),
        ("any(x[1..8]) given sum(x[1..8]) in [0, 4]", 1),
        ("sum(k * x[k] for k in 1..4) given sum(x[1..4]) == 1", 1),
    ],
)
def test_the_best_lower_bound_on_exact_queries(formula, queries):
    """All but OR are met by a known algorithm, so one more would be false."""
    assert profile(Settings(), qqalang.function(formula)).exact.least == queries


@pytest.mark.parametrize("measure", ALL)
def test_edge_cases(measure):
    for constant in ("0", "7", "x1 or not x1", "x1 given x1"):
        assert measure(qqalang.function(constant)) == 0
    assert measure(qqalang.function("x7 xor x900")) == 2
    with pytest.raises(EmptyPromise):
        measure(qqalang.function("x1 given x1 and not x1"))
    for huge in ("any(x[2..40]) > x1", "any(x[2..40]) given x1", "any(x[2..200]) given x1"):
        with pytest.raises(LimitExceeded, match="too many"):
            measure(qqalang.function(huge))


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("block_sensitivity", qqalang.function("sum(x[1..9]) > 5 given sum(x[1..10]) in [3, 7]")),
        ("approximate_degree", Function.from_table(tables(8, [0, 1], 1)[0])),
        ("adversary", Function.from_table(tables(6, [0, 1], 1)[0])),
    ],
)
def test_a_search_stops_when_its_time_is_up(name, function):
    with qqalang.settings(max_seconds=2e-4), pytest.raises(LimitExceeded, match="takes too long"):
        getattr(qqalang, name)(function)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        ("approximate_degree(x1, 1/2)", "below 1/2"),
        ("approximate_degree(x1, -0.1)", "at least 0"),
        ("approximate_degree(x1, 1i)", "a real number"),
        ("approximate_degree(x1 + x2)", "outputs to be 0 and 1"),
        ("degree(x1 + x2 given x1 or x2)", "outputs to be 0 and 1"),
    ],
)
def test_a_question_without_a_standard_answer_is_refused(call, complaint):
    with pytest.raises(qqalang.ProgramError, match=complaint):
        qqalang.loads(f"print {call}")
