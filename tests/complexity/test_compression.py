import math

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from qqalang import Algorithm, Unitary, function, synthesize
from qqalang.complexity.answer_key import answer_key
from qqalang.complexity.synthesis.matrices import compression
from qqalang.complexity.synthesis.matrices.compression import smaller
from qqalang.complexity.synthesis.matrices.draft import adjoint, draft_of, target_of
from qqalang.complexity.synthesis.matrices.polishing import _cost, _Expansion, polished
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument, LimitExceeded
from qqalang.support.settings import Settings
from tests.support import EQUALITY3, all_inputs, dense_probability, random_algorithm

pytestmark = pytest.mark.usefixtures("without_parity_trees")

ALL_EQUAL, MAJORITY = "x1 == x2 == x3", "sum(x[1..3]) >= 2"


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def key_of(formula):
    return answer_key(Deadline(Settings(), ""), function(formula))


def with_spare_amplitudes(steps, key, spare):
    draft = draft_of(steps, target_of(steps, key, 1))
    return draft.widened(np.zeros((len(draft.roles), spare), dtype=int)).steps()


def shrunk(formula, queries, amplitudes, spare=0, ends=math.inf):
    """What is found, from the optimum with some amplitudes to spare."""
    best, key = synthesize(function(formula), queries), key_of(formula)
    steps = with_spare_amplitudes(list(best.algorithm.steps), key, spare)
    return [Algorithm(each) for each in smaller(steps, key, best.success, amplitudes, ends)]


def success(algorithm, variables, right):
    """`right` gives the outputs for a list of bits, and none outside the promise."""
    return min(
        sum(dense_probability(algorithm, bits, output) for output in outputs)
        for bits in all_inputs(variables)
        if (outputs := right(list(map(int, bits))))
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("formula", "queries", "amplitudes", "right"),
    [
        (ALL_EQUAL, 2, 3, lambda x: [sum(x) in (0, 3)]),
        (MAJORITY, 2, 4, lambda x: [sum(x) >= 2]),
    ],
)
def test_an_exact_algorithm_stays_exact(formula, queries, amplitudes, right, seed, monkeypatch):
    monkeypatch.setattr(compression, "_SEED", seed)
    found = shrunk(formula, queries, amplitudes, spare=4)
    sizes = [each.dimension for each in found]
    assert sizes == sorted(set(sizes), reverse=True) and sizes[-1] <= amplitudes
    for each in found:
        assert each.queries == queries and success(each, 3, right) == pytest.approx(1, abs=1e-12)
        assert not any(np.iscomplexobj(s.matrix) for s in each.steps if isinstance(s, Unitary))


def test_weight_mod_5_in_the_12_amplitudes_of_wu_and_others():
    *_, last = shrunk("sum(x[1..5]) % 5", 4, 12)
    assert last.dimension <= 12 and last.queries == 4
    assert success(last, 5, lambda x: [sum(x) % 5]) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    ("formula", "variables", "amplitudes", "best", "right"),
    [
        # Ambainis and Iraids: 1/2 + n/(n² + 1).
        ("x1 and x2", 2, 3, 9 / 10, lambda x: [all(x)]),
        ("x2 and x5", 5, 3, 9 / 10, lambda x: [x[1] and x[4]]),
        # Grover's search, for the one marked item and for either of two.
        (
            "sum(k * x[k] for k in 1..6) given sum(x[1..6]) == 1",
            *(6, 6, math.sin(3 * math.asin(6**-0.5)) ** 2),
            lambda x: [x.index(1) + 1] if sum(x) == 1 else [],
        ),
        (
            "some k in 1..8 where x[k] given sum(x[1..8]) == 2",
            *(8, 8, 1),
            lambda x: [k for k, bit in enumerate(x, 1) if bit and sum(x) == 2],
        ),
    ],
)
def test_bounded_error_promises_and_relations(formula, variables, amplitudes, best, right):
    *_, last = shrunk(formula, 1, amplitudes, spare=5)
    assert last.dimension <= amplitudes
    assert success(last, variables, right) == pytest.approx(best, abs=1e-7)


def test_or_of_4_is_as_good_in_few_amplitudes():
    best = success(synthesize(function("any(x[1..4])"), 2).algorithm, 4, lambda x: [any(x)])
    *_, last = shrunk("any(x[1..4])", 2, 5, spare=1)
    assert last.dimension <= 5
    assert success(last, 4, lambda x: [any(x)]) == pytest.approx(best, abs=1e-7)


def test_complex_matrices_are_tried_after_real_ones(monkeypatch):
    monkeypatch.setattr(compression, "_REAL_EFFORT", -math.inf)
    *_, last = shrunk(MAJORITY, 2, 4, spare=2)
    assert last.dimension <= 4 and np.abs(last.steps[2].matrix.imag).max() > 1e-6
    assert success(last, 3, lambda x: [sum(x) >= 2]) == pytest.approx(1, abs=1e-12)


def test_the_search_for_the_smallest_ends_by_itself_and_is_repeatable(monkeypatch):
    monkeypatch.setattr(compression, "_PATIENCE", 3)
    first, again = (shrunk(MAJORITY, 2, None, spare=2)[-1] for _ in range(2))
    assert first.outputs == again.outputs
    for one, other in zip(first.steps[2::2], again.steps[2::2], strict=True):
        assert np.array_equal(one.matrix, other.matrix)


def test_nothing_is_found_out_of_time_or_when_it_is_small_enough():
    assert shrunk(MAJORITY, 2, 4, spare=2, ends=0) == []
    assert shrunk(MAJORITY, 2, 100) == []


@pytest.mark.parametrize(
    ("formula", "amplitudes", "reason"),
    [
        ("x1 + x2", 2, "3 outputs"),
        ("x1 xor x2", 0, "2 outputs"),
        ("all(x[1..4])", 3, "4 variables must be asked in 1 query"),
    ],
)
def test_a_hopeless_size_is_refused(formula, amplitudes, reason):
    with pytest.raises(BadArgument, match=reason):
        shrunk(formula, 1, amplitudes)


def test_a_problem_too_large_is_refused():
    key = key_of(ALL_EQUAL)
    with pytest.raises(LimitExceeded, match="smaller algorithm"):
        smaller(with_spare_amplitudes(list(EQUALITY3.steps), key, 600), key, 1, None, math.inf)


def test_polishing_mends_a_disturbed_algorithm():
    key, steps = key_of(ALL_EQUAL), list(EQUALITY3.steps)
    turns = np.random.default_rng(0).normal(0, 0.02, (3, 4, 4))
    disturbed = draft_of(steps, target_of(steps, key, 1)).turned(turns - adjoint(turns)).steps()
    before, after = (
        success(Algorithm(each), 3, lambda x: [sum(x) in (0, 3)])
        for each in (disturbed, polished(disturbed, key, math.inf))
    )
    assert before < 1 - 1e-4 and after == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("wanted", [1, 0.6])
def test_the_derivatives_agree_with_finite_differences(wanted):
    rng = np.random.default_rng(1)
    steps = list(random_algorithm(rng, variables=3, dimension=5, queries=2, outputs=2).steps)
    draft = draft_of(steps, target_of(steps, key_of(MAJORITY), wanted))
    real, imaginary = rng.normal(size=(2, 3, 5, 5))
    turns = real + 1j * imaginary - adjoint(real + 1j * imaginary)
    expansion = _Expansion(draft, np.full(len(draft.errors), math.sqrt(1 - wanted)))
    behind, here, ahead = (_cost(draft.turned(size * turns)) for size in (-1e-4, 0, 1e-4))
    assert np.vdot(expansion._gradient, turns).real == pytest.approx((ahead - behind) / 2e-4, 1e-4)
    curvature = np.vdot(expansion._curvature(turns), turns).real
    assert curvature == pytest.approx((ahead - 2 * here + behind) / 1e-8, 1e-4)
