"""A verdict's error is held to the nearest unitaries, found and simulated with forty digits."""

import json
from functools import cache

import mpmath
import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Function, Query, Start, Unitary
from qqalang.verification import from_parts
from qqalang.verification.symbolic import prover as symbolic
from tests.support import all_inputs, codes, diagnostics, printed, random_algorithm, random_part
from tests.verification.test_routes import VARIABLES, asking_everything, route  # noqa: F401

PRECISE = mpmath.mp.clone()
PRECISE.dps = 40
precisely = np.frompyfunc(PRECISE.mpc, 1, 1)


@cache
def nearest_unitary(step):
    """By the Newton–Schulz iteration, which converges to the polar factor."""
    matrix = precisely(step.matrix)
    for _ in range(6):
        matrix = matrix @ (3 * np.eye(len(matrix)) - matrix.conj().T @ matrix) / 2
    assert abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max() < 1e-30
    return matrix


def true_chances(algorithm, bits):
    state = precisely(algorithm.start)
    state = state / PRECISE.sqrt(sum(abs(state) ** 2))
    for step in algorithm.body:
        if isinstance(step, Query):
            state = state * [-1 if k and bits[k - 1] == "1" else 1 for k in step.variables]
        else:
            places = [k - 1 for k in step.amplitudes]
            state[places] = state[places] @ nearest_unitary(step)
    outputs = np.array(algorithm.outputs)
    return {each: sum(abs(state[outputs == each]) ** 2) for each in algorithm.outputs}


@cache
def true_success(algorithm, function):
    chances = {bits: true_chances(algorithm, bits) for bits in all_inputs(algorithm.variables)}
    return min(
        each.get(function(bits), 0) if function else max(each.values())
        for bits, each in chances.items()
    )


def spoilt(rng, algorithm, size):
    """Each matrix is stretched, turned or both, by about `size`."""

    def changed(numbers):
        noise = rng.normal(size=numbers.shape) / len(numbers)
        return numbers * (1 + size * rng.normal()) + size * noise * rng.integers(2)

    def step(each):
        if isinstance(each, Unitary):
            return Unitary(changed(each.matrix), each.on)
        return Start(changed(each.state)) if isinstance(each, Start) else each

    return Algorithm(map(step, algorithm.steps), algorithm.computes)


def assert_bounded(algorithm, function, size):
    verdict, truth = qqalang.verify(algorithm, function), true_success(algorithm, function)
    assert abs(verdict.success - truth) <= verdict.error <= verdict.tolerance
    assert truth > 1 / 2 or not verdict.computes
    assert truth >= 1 - verdict.tolerance or not verdict.exact
    # A bound that holds only because it is huge would be of no use.
    assert verdict.error < 500 * size + 1e-10
    return verdict


@pytest.mark.parametrize("seed", range(10))
def test_the_error_of_nearly_unitary_steps_is_bounded(seed):
    rng, size = np.random.default_rng(seed), [0, 1e-13, 1e-10, 1e-6, 2e-3][seed % 5]
    with qqalang.settings(tolerance=0.05):
        sound = random_part(rng)[0] if seed % 3 == 0 else random_algorithm(rng, 3, real=seed % 2)
        algorithm = spoilt(rng, sound, size)
    # Verifying under the usual tolerance must not forget how the steps were made.
    assert_bounded(algorithm, None, size)
    assert_bounded(algorithm, Function.from_table(rng.integers(0, 2, 2**sound.variables)), size)
    bits = "1" * algorithm.variables
    chance = qqalang.probability(algorithm, bits, algorithm.outputs[0])
    distance = sum(algorithm.circuit.errors)
    assert abs(chance - true_chances(algorithm, bits)[algorithm.outputs[0]]) <= 3 * distance


@cache
def for_every_route(size):
    rng = np.random.default_rng(VARIABLES)
    return spoilt(rng, asking_everything(rng, queries=1, outputs=2), size)


@pytest.mark.parametrize("size", [0, 1e-11])
def test_each_route_bounds_its_own_rounding(route, size):  # noqa: F811
    assert_bounded(for_every_route(size), None, size)


@pytest.mark.parametrize("seed", range(16))
def test_the_error_is_carried_through_every_construction(seed, monkeypatch):
    monkeypatch.setattr(from_parts, "MOST_SIMULATED_VARIABLES", -1)
    rng, size = np.random.default_rng(seed), [1e-9, 1e-6, 2e-4][seed % 3]
    one_bit = qqalang.loads("unitary H2; query _, x1; unitary H2; measure [0, 1]").algorithms
    with qqalang.settings(tolerance=0.05):
        a, b, c = (spoilt(rng, one_bit["main"], size) for _ in range(3))
        pair = spoilt(rng, qqalang.loads("import std").algorithm("PairEquality(4)"), size)
        whole = [
            lambda: qqalang.and_(a, qqalang.flip_sign(b)),
            lambda: qqalang.or_(pair, a),
            lambda: qqalang.majority3(a, b, c),
            lambda: qqalang.majority4(a, b, c, a),
            lambda: qqalang.threshold(2, [a, b, c]),
            lambda: qqalang.threshold(1, [pair, a]),
            lambda: qqalang.rename(qqalang.balance(qqalang.invert(qqalang.and_(a, b))), [3, 1]),
            lambda: qqalang.clean(qqalang.threshold(1, [pair])),
        ][seed % 8]()
        assert assert_bounded(whole, whole.computes, size).method == "construction"
        assert_bounded(Algorithm(whole.steps), whole.computes, size)


COIN = """algorithm Coin {} {{
  unitary H2
  for k in 1..100 {{ unitary [[1+4e-10, 0], [0, 1-4e-10]] }}
  measure [0, 1]
}}
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (COIN.format("computes 0"), ["wrong-function"]),
        (COIN.format("") + "assert Coin computes 0", ["imprecise"]),
        (COIN.format("") + "assert success(Coin, 0) > 1/2", ["imprecise"]),
        (COIN.format("") + 'assert probability(Coin, "", 0) > 1/2', ["imprecise"]),
    ],
)
def test_a_fair_coin_with_drifting_steps_computes_nothing(text, expected):
    assert codes(text) == expected


@pytest.mark.parametrize(
    "gate",
    [
        "reflection([1 - cos(1e-5), 2 * sin(1e-5/2)^2 * (1 + sqrt(2))])",
        "reflection([1 - cos(t), 2 * sin(t/2)^2 * (1 + sqrt(2))])",
        "rotation(pi/4 + 10^10 * (half - 1/2))",
        "[[cos(u), sin(u)], [-sin(u), cos(u)]]",
        "prepare([cos(u), sin(u)])",
        "mapping([[1, 0]], [[cos(u), sin(u)]])",
        "nearest_unitary([[cos(u), sin(u)], [-sin(u), cos(u)]])",
    ],
)
@pytest.mark.parametrize("output", [0, 1])
def test_a_gate_keeps_the_error_of_what_it_is_made_from(gate, output):
    """Each is a fair coin, which rounding in its argument tips one way or the other."""
    text = "let half = H2[1][1]^2; let t = 2e-5 * half; let u = pi/4 + 10^10 * (half - 1/2)\n"
    text += f"algorithm Coin computes {output} {{ unitary {gate}; measure [0, 1] }}"
    assert codes(text) == ["wrong-function"]


LEAKY_OR = """import std
algorithm B computes x1 == x2 {
  unitary H2 on [1, 2]; query x1, x2, _, _; unitary H2 on [1, 2]
  unitary rotation(-9e-7) on [2, 3]
  measure [1, 0, 0, 0]
}
let C = or(B, PairEquality(24))
"""


def test_a_leak_too_small_for_a_probability_still_counts_as_an_amplitude(monkeypatch):
    whole = qqalang.loads(LEAKY_OR).algorithms["C"]
    truth = true_chances(whole, "01" + "0" * 24)[1]
    assert truth == pytest.approx(5 / 8 - 9e-7 / 4, abs=1e-12)
    # With too little time to simulate it, what follows from the parts has to do.
    monkeypatch.setattr("qqalang.support.deadline.Deadline.seconds_left", 0.5)
    with qqalang.settings(max_seconds=0.5, jobs=1):
        verdict = qqalang.verify(qqalang.rename(whole, range(1, 27)))
    assert abs(verdict.success - truth) <= verdict.error < 1e-5


def test_the_summary_states_the_error_when_that_is_above_the_tolerance(qqa):
    text = "for k in 1..100 { unitary [[1+4e-10, 0], [0, 1-4e-10]] @ H2 }; unitary rotation(1)\n"
    text += "measure [0, 1]"
    (report,) = json.loads(qqa("run", "-", "--json", input=text).stdout)["algorithms"]
    assert 100 * 4e-10 < report["error"] == report["tolerance"] < 2e-7
    assert float(qqa("run", "-", input=text).stdout.split("within ")[1]) >= report["error"]


def test_an_equality_that_the_error_does_not_bear_out_gets_a_warning():
    text = "for k in 1..100 { unitary diag(1+4e-10, 1); unitary diag(1-4e-10, 1) }\n"
    text += "unitary rotation(pi/6); measure [0, 1]\nassert success(main) == 3/4"
    assert [(each.code, each.severity) for each in diagnostics(text)] == [("imprecise", "warning")]


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_composite_too_close_to_call_gets_a_warning(qqa, command):
    text = "import std\nlet T = [threshold(6, repeat(Parity(1), 11))]"
    result = qqa(command, "-", "--tolerance", "0.05", input=text)
    assert (result.exit_code, "warning[imprecise]" in result.output) == (0, True)
    assert "warning" not in qqa(command, "-", input=text).output


def test_run_passes_what_check_passes_and_says_what_it_left_out(qqa, monkeypatch):
    monkeypatch.setattr(symbolic, "_SECONDS", 0)  # It would give up only after a long try.
    text = "import std\nlet A = threshold(16, repeat(Equality3, 30))(x[1..89], x1)"
    assert qqa("check", "-", input=text).exit_code == 0
    result = qqa("run", "-", input=text)
    assert (result.exit_code, "not checked  there are too many inputs" in result.stdout) == (
        0,
        True,
    )
    (report,) = json.loads(qqa("run", "-", "--json", input=text).stdout)["algorithms"]
    assert (report["success"], "too many inputs" in report["skipped"]) == (None, True)


def test_balancing_a_sloppy_algorithm_gives_a_verdict():
    text = """let M = [[0.72, 0.72], [0.72, -0.72]]
    algorithm A computes x1 given sum(x[1..30]) == 1 {
      unitary M; query x1, _; unitary M; unitary M; unitary M; measure [0, 1]
    }"""
    with qqalang.settings(tolerance=0.05):
        assert qqalang.verify(qqalang.balance(qqalang.loads(text).algorithms["A"])).exact


@pytest.mark.parametrize("tolerance", [1e-13, 0.05])
def test_the_tolerance_changes_no_library_algorithm(tolerance):
    sizes = [*range(3, 20), 512]
    with qqalang.settings(tolerance=tolerance):
        program = qqalang.loads("import std")
        rounds = [program.algorithm(f"Grover({n})").queries for n in sizes]
        spread = program.algorithm("DeutschJozsa(12)").body[0].matrix[0]
    assert rounds == [int(np.pi / 4 / np.arcsin(n**-0.5)) for n in sizes]
    assert spread == pytest.approx(np.full(12, 12**-0.5))


def test_many_outputs_lose_no_digits():
    text = """let ones(y) = [i for i in 1..9 if y // 2^(9 - i) % 2]
    algorithm VanDam computes sum(2^(9 - i) * x[i] for i in 1..9) {
      let small = [len(ones(y)) <= 7 for y in 0..511]
      start small / sqrt(sum(small))
      for t in 1..7 { query [if t <= len(ones(y)) then x[ones(y)[t]] else _ for y in 0..511] }
      unitary hadamard(512)
      measure 0..511
    }"""
    # The weight that is kept: all strings but the 1 + 9 heaviest.
    assert printed("success(VanDam)", text) == "251/256"


def test_variables_that_nothing_reads_cost_nothing_in_any_number():
    text = "import std\nlet A = and(Equality3, Equality3)(x1, x2, x3, x101, x102, x20000)"
    verdict = qqalang.verify(qqalang.loads(text).algorithms["A"])
    assert (verdict.success, verdict.inputs) == (pytest.approx(3 / 4), 2**20000)
    assert verdict.worst_input == "0" * 19_999 + "1"


@pytest.mark.parametrize("stretch", [0, 3e-7, -3e-7])
@pytest.mark.parametrize("rounds", [1, 7, 60])
def test_the_error_of_a_branching_algorithm_covers_its_drift(stretch, rounds):
    # A stretched rotation is nearest to the rotation, and each round flips with chance sin²t.
    text = f"""
    let Turn = rotation(1/20) * (1 + {stretch:.9f})
    algorithm Watched {{
      for _ in 1..{rounds} {{ unitary Turn; measure [0, 1] as _ }}
      measure [0, 1]
    }}
    algorithm Twice computes 0 {{ run Watched as a; run Watched as b; return a xor b }}
    """
    with qqalang.settings(tolerance=1e-6):
        verdict = qqalang.verify(qqalang.loads(text).algorithms["Twice"])
    truth = (1 + PRECISE.cos(PRECISE.mpf(1) / 10) ** (2 * rounds)) / 2
    assert abs(verdict.success - truth) <= verdict.error <= rounds * (20 * abs(stretch) + 1e-11)


def test_drift_cannot_lift_an_algorithm_to_its_claim():
    text = """
    algorithm Coin computes 0 with success 0.50001 {
      for _ in 1..100 { unitary H2 * 1.0000004; measure [0, 1] as _ }
      measure [0, 1]
    }
    """
    with qqalang.settings(tolerance=1e-6):
        assert codes(text) == ["wrong-function"]
