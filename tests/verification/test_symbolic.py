"""The prover that merges inputs, held to simulators that take each input by itself."""

import math
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Query, Unitary
from qqalang.functions.relation import Relation
from qqalang.support import cache
from qqalang.support.deadline import OutOfTime
from qqalang.support.errors import EmptyPromise, LimitExceeded
from qqalang.support.settings import Settings
from qqalang.verification import verifier
from qqalang.verification.properties import properties
from qqalang.verification.symbolic import blocks, prover
from tests.support import (
    all_inputs,
    dense_probability,
    dense_state,
    random_algorithm,
    random_part,
    random_unitary,
)
from tests.verification.test_branches import built

HALF = math.sqrt(0.5)
H = np.array([[HALF, HALF], [HALF, -HALF]])


@pytest.fixture
def always(monkeypatch):
    """Makes it take small cases too, in every way that it takes large ones."""
    monkeypatch.setattr(prover, "_MOST_VARIABLES_ALWAYS_LISTED", -1)
    monkeypatch.setattr(prover, "_listing_seconds", lambda _: math.inf)
    monkeypatch.setattr(blocks, "_FEW_VARIABLES", 1)
    cache.forget()
    yield
    cache.forget()


def member(call, text=""):
    return qqalang.loads(f"import std\n{text}").algorithm(call)


def random_goal(rng, variables):
    """None, a function or a relation, and the right outputs on each promised input."""
    inputs, kind = all_inputs(variables), rng.integers(3)
    if kind == 0:
        return None, dict.fromkeys(inputs)
    tables = rng.integers(0, 2, (3, len(inputs)))
    values, promised = (
        rng.integers(0, 3, len(inputs)),
        rng.random(len(inputs)) < rng.choice([0.4, 1]),
    )
    tables *= kind == 2
    tables[values, range(len(inputs))] = promised[rng.integers(len(inputs))] = 1
    goal = qqalang.Function.from_table(values)
    if kind == 2:
        goal = Relation.of(dict(enumerate(map(qqalang.Function.from_table, tables))))
    if not promised.all():
        goal = goal.given(qqalang.Function.from_table(promised * 1))
    return goal, {x: np.flatnonzero(tables[:, k]) for k, x in enumerate(inputs) if promised[k]}


def assert_agrees(verdict, right, chance):
    truth = {
        bits: max(chance(bits, k) for k in range(4))
        if outputs is None
        else sum(chance(bits, k) for k in outputs)
        for bits, outputs in right.items()
    }
    least = min(truth.values())
    assert (verdict.method, verdict.inputs) == ("symbolic", len(truth))
    assert abs(float(verdict.success) - least) <= verdict.error + 1e-14 < 1e-10
    assert verdict.worst_input == min(bits for bits in truth if truth[bits] < least + 1e-12)


def merging_algorithm(rng, variables):
    """Its states take few values, up to phases, and its amplitudes drop out as it goes."""
    size = int(rng.integers(2, 7))
    gates = [H, H, np.diag([1, 1j]), np.array([[0, 1], [1, 0]]), random_unitary(rng, 2)]
    steps = [Unitary(H, [1, 2])]
    for number in range(int(rng.integers(1, 6))):
        asked = [int(k) or None for k in rng.integers(0, variables + 1, size)]
        steps.append(Query([variables, *asked[1:]] if number == 0 else asked))
        for _ in range(rng.integers(0, 4)):
            steps.append(Unitary(gates[rng.integers(5)], rng.permutation(size)[:2] + 1))
    return Algorithm([*steps, Measure(rng.integers(0, 3, size))])


@pytest.mark.parametrize("seed", range(40))
def test_flat_algorithms_agree_with_the_dense_simulator(always, seed):
    rng = np.random.default_rng(seed)
    variables = int(rng.integers(1, 6))
    algorithm = (merging_algorithm if seed % 2 else random_algorithm)(rng, variables)
    goal, right = random_goal(rng, variables + int(rng.integers(2)))
    right = right if goal else dict.fromkeys(all_inputs(variables))
    verdict = qqalang.verify(algorithm, goal)
    assert_agrees(verdict, right, lambda bits, k: dense_probability(algorithm, bits, k))


@pytest.mark.parametrize("seed", range(16))
def test_branching_algorithms_agree_with_every_path(always, seed):
    if is_exact := seed % 4 == 0:
        pytest.importorskip("flint")
    with qqalang.settings(exact=is_exact):
        algorithm, expected, _ = built(seed)
        goal, right = random_goal(np.random.default_rng(seed), 3)
        verdict = qqalang.verify(algorithm, goal)
    assert_agrees(verdict, right, lambda bits, k: expected[bits][0][k])
    assert (verdict.error == 0) == is_exact


@pytest.mark.parametrize(("grid", "noise"), [(2.0**-8, 0), (2.0**-43, 1e-5)])
def test_the_error_covers_coarse_merging_and_nearly_unitary_steps(always, monkeypatch, grid, noise):
    monkeypatch.setattr(prover, "_FINEST_GRID", grid)
    rng, furthest = np.random.default_rng(0), 0
    for _ in range(5):
        # Each variable turns the state a little one way or the other, so unequal states merge.
        steps, true_steps = [], []
        for k in range(1, 7):
            turn = rng.uniform(0.5, 1) * (1 if k == 1 else 1e-3)
            true = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
            stretch = np.diag(1 + noise * rng.uniform(-1, 1, 2))  # `true` is still the nearest.
            with qqalang.settings(tolerance=1e-3):
                steps += [Query([None, k]), Unitary(stretch @ true), Query([None, k])]
            true_steps += [Query([None, k]), Unitary(true), Query([None, k])]
        algorithm, truth = (Algorithm([*each, Measure([0, 1])]) for each in (steps, true_steps))
        verdict = qqalang.verify(algorithm, qqalang.function("0 * x6"))
        least = min(dense_probability(truth, bits, 0) for bits in all_inputs(6))
        assert verdict.method == "symbolic"
        assert abs(verdict.success - least) <= verdict.error < 0.05
        assert dense_probability(truth, verdict.worst_input, 0) <= least + 2 * verdict.error
        furthest = max(furthest, abs(verdict.success - least))
    assert furthest > 1e-6


@pytest.mark.parametrize("seed", range(15))
def test_properties_agree_with_the_final_states(always, seed):
    algorithm, _ = random_part(np.random.default_rng(seed), [None, 1, -1][seed % 3])
    states = [dense_state(algorithm, bits) for bits in all_inputs(algorithm.variables)]
    seen = {round(state[algorithm.accepting[0] - 1].real) for state in states}
    single = all(abs(state).max() > 1 - 1e-9 for state in states)
    holds = {"1": single, "2+": seen <= {0, 1}, "2-": seen <= {0, -1}, "3": single}
    question = verifier.Question(Settings(), algorithm, None, needs_gaps=True)
    assert prover.gaps(question) is not None
    assert properties(Settings(), algorithm) == tuple(name for name in holds if holds[name])


def test_one_wrong_input_among_2_to_the_200_is_found():
    needle = "".join(map(str, np.random.default_rng(0).integers(0, 2, 200)))
    is_needle = " and ".join(f"x{k} == {bit}" for k, bit in enumerate(needle, 1))
    goal = qqalang.function(f"(sum(x[1..200]) + ({is_needle})) % 2")
    verdict = qqalang.verify(member("Parity(200)"), goal)
    assert (verdict.worst_input, verdict.inputs, verdict.computes) == (needle, 2**200, False)
    assert verdict.success == pytest.approx(0, abs=1e-12)


def test_a_fault_in_the_steps_that_shows_on_one_input_is_found():
    """Each bit that differs from the needle's empties amplitude 1, and what is left goes wrong."""
    needle = np.random.default_rng(1).integers(0, 2, 200).tolist()
    steps = []
    for k in range(200, 0, -1):
        pair, blank = [1, k + 1], [None] * 201
        steps += [Unitary(H, pair), Query([k, *blank[1:]])]
        steps += [Unitary(np.diag([1 - 2 * needle[k - 1], 1]) @ H, pair)]
    leak = Unitary([[0.8, 0.6], [-0.6, 0.8]], [1, 202])
    steps = [Query([*each.variables, None]) if isinstance(each, Query) else each for each in steps]
    algorithm = Algorithm([*steps, leak, Measure([0] * 201 + [1])])
    verdict = qqalang.verify(algorithm, qqalang.function("0"))
    assert verdict.worst_input == "".join(map(str, needle))
    assert verdict.success == pytest.approx(0.64, abs=1e-11)


@pytest.mark.parametrize(
    ("call", "inputs", "expected"),
    [
        ("Parity(101)", 2**101, ("1", "3")),
        ("PairEquality(60)", 2**60, ("1", "3")),
        ("DeutschJozsa(36)", math.comb(36, 18) + 2, ()),
    ],
)
@pytest.mark.parametrize("is_exact", [False, True])
def test_the_library_at_sizes_that_cannot_be_listed(call, inputs, expected, is_exact):
    if is_exact:
        pytest.importorskip("flint")
    with qqalang.settings(exact=is_exact):
        algorithm = member(call)
        verdict = qqalang.verify(algorithm)
    assert (verdict.method, verdict.exact, verdict.inputs) == ("symbolic", True, inputs)
    assert properties(Settings(exact=is_exact), algorithm) == expected


def test_a_wider_promise_gives_the_success_of_the_inner_product():
    # With w of n bits set, the first amplitude is 1 - 2w/n.
    goal = qqalang.function("sum(x[1..80]) > 20 given sum(x[1..80]) in [3, 40, 47]")
    verdict = qqalang.verify(member("DeutschJozsa(80)"), goal)
    assert verdict.success == pytest.approx((1 - 6 / 80) ** 2, abs=1e-11)
    assert verdict.worst_input == "0" * 77 + "111"
    assert verdict.inputs == sum(math.comb(80, k) for k in (3, 40, 47))


def test_branches_calls_and_relations_on_many_variables():
    text = """
        algorithm First(n) computes some k in 1..n where x[k] given any(x[1..n]) {
          for k in 1..n {
            run x[k] as bit
            if bit { return k }
          }
          return 1
        }
        recursive algorithm Deep(k) {
          if k == 0 { return 0 }
          run x[k] as bit
          run Deep(k - 1) as rest
          return (bit + rest) % 2
        }
        algorithm Noisy computes sum(x[1..60]) % 2 { return Mixture([3/4, 1/4], [Parity(60), 0]) }
    """
    verdict = qqalang.verify(member("First(70)", text))
    assert (verdict.method, verdict.exact, verdict.inputs) == ("symbolic", True, 2**70 - 1)
    # Two blocks run each level, but no path does so twice, so errors must not double with each.
    assert qqalang.verify(member("Deep(50)", text), qqalang.function("sum(x[1..50]) % 2")).exact
    vote = qqalang.verify(member("Vote(Noisy, 5)", text))
    majority = sum(math.comb(5, k) * Fraction(3**k, 4**5) for k in (3, 4, 5))
    assert abs(vote.success - majority) <= vote.error < 1e-10
    assert vote.worst_input == "0" * 59 + "1"


def test_the_goal_is_read_in_the_order_of_the_queries():
    """In the order of their numbers, its diagram would have to remember 40 bits."""
    order = [k + half for k in range(1, 41) for half in (0, 40)]
    pairs = member("PairEquality(80)")
    steps = [
        Query([k and order[k - 1] for k in each.variables]) if isinstance(each, Query) else each
        for each in pairs.steps
    ]
    goal = qqalang.function("all(x[k] == x[k + 40] for k in 1..40)")
    assert qqalang.verify(Algorithm(steps), goal).exact


def test_it_declines_where_classes_multiply_and_leaves_small_cases_alone():
    rng = np.random.default_rng(0)
    steps = [
        [Query([2 * k + 1, 2 * k + 2, None]), Unitary(random_unitary(rng, 3))] for k in range(30)
    ]
    algorithm = Algorithm([*(step for each in steps for step in each), Measure([0, 1, 1])])
    with pytest.raises(LimitExceeded, match=r"too many inputs to check: 2\^60"):
        qqalang.verify(algorithm)
    assert qqalang.verify(member("Parity(16)")).method == "exhaustive"


def test_properties_that_are_out_of_reach_are_refused(monkeypatch):
    monkeypatch.setattr(prover, "gaps", lambda _: None)
    with pytest.raises(LimitExceeded, match=r"properties of `Parity\(77\)` are out of reach"):
        properties(Settings(), member("Parity(77)"))


def test_an_empty_promise_is_a_mistake():
    with pytest.raises(EmptyPromise):
        qqalang.verify(member("Parity(50)"), qqalang.function("x1 given sum(x[1..50]) % 7 == 9"))


def test_long_work_shows_progress_and_keeps_the_deadline(monkeypatch):
    algorithm, reports = member("Parity(90)"), []
    settings = Settings(progress=contextmanager(lambda _: (yield reports.append)))
    monkeypatch.setattr("qqalang.verification.symbolic.flow._SECONDS_WITHOUT_A_BAR", -1)
    cache.forget()
    with pytest.raises(OutOfTime):
        verifier.verify(Settings(max_seconds=1e-9), algorithm)
    assert verifier.verify(settings, algorithm).exact
    assert reports == sorted(reports) and 0.99 < reports[-1] <= 1
