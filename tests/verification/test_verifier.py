import tracemalloc

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Function, Measure, Query, Unitary
from tests.support import all_inputs, dense_probability, dense_state, random_algorithm

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


@pytest.mark.parametrize("seed", range(24))
def test_states_and_success_agree_with_a_dense_simulator(seed):
    algorithm = random_algorithm(np.random.default_rng(seed), real=seed % 4 == 0)
    inputs = all_inputs(algorithm.variables)
    for bits in inputs:
        assert qqalang.state(algorithm, bits) == pytest.approx(dense_state(algorithm, bits))
    best = [max(dense_probability(algorithm, bits, k) for k in range(5)) for bits in inputs]
    verdict = qqalang.verify(algorithm)
    assert verdict.success == pytest.approx(min(best))
    assert verdict.worst_input == inputs[np.argmax(np.array(best) < min(best) + 1e-12)]
    assert verdict.inputs == len(inputs)


@pytest.mark.parametrize("seed", range(30))
def test_success_on_a_promised_function_agrees_with_a_dense_simulator(seed):
    rng = np.random.default_rng(seed)
    algorithm = random_algorithm(rng, outputs=3)
    inputs = all_inputs(algorithm.variables + seed % 2)
    values, promised = rng.integers(0, 3, len(inputs)), rng.random(len(inputs)) < 0.5
    promised[rng.integers(len(inputs))] = True
    function = Function.from_table(values).given(Function.from_table(promised))
    chances = {
        bits: dense_probability(algorithm, bits, value)
        for bits, value, kept in zip(inputs, values, promised, strict=True)
        if kept
    }
    verdict = qqalang.verify(algorithm, function)
    assert verdict.success == pytest.approx(min(chances.values()))
    assert chances[verdict.worst_input] == pytest.approx(verdict.success)
    assert verdict.inputs == len(chances)


def parity(variables):
    queries = [Query([k, k + 1]) for k in range(1, variables, 2)]
    return Algorithm([Unitary(H), *queries, Unitary(H), Measure([0, 1])])


@pytest.mark.parametrize("bits", ["0" * 18, "1" * 18, "101100111000111101"])
def test_one_wrong_input_among_many_is_found(bits):
    function = qqalang.function(f"sum(x[1..18]) % 2 xor x[1..18] == [{', '.join(bits)}]")
    verdict = qqalang.verify(parity(18), function)
    assert (verdict.computes, verdict.worst_input) == (False, bits)


def test_one_half_is_not_enough():
    coin = Algorithm([Unitary(H), Measure([0, 1])])
    assert not qqalang.verify(coin, Function.constant(1)).computes


def test_weight_from_nearly_unitary_steps_is_no_success():
    drift = Unitary([[1 + 4e-10, 0], [0, 1]])
    coin = Algorithm([Unitary(H), *[drift] * 100, Measure([0, 1])])
    assert not qqalang.verify(coin, Function.constant(0))


def test_errors_that_add_up_to_nonsense_are_refused():
    with qqalang.settings(tolerance=0.05), pytest.raises(qqalang.QqaError, match="add up to"):
        Algorithm([*[Unitary([[1.02]])] * 20_000, Measure([0])])


def test_a_spread_state_that_has_grown_lacks_property_1():
    with qqalang.settings(tolerance=0.05):
        grown = Algorithm([Unitary(H), *[Unitary(1.02 * np.eye(2))] * 20, Measure([1, 1])])
        assert qqalang.properties(grown) == ()


def test_memory_does_not_grow_with_the_number_of_inputs():
    def peak(variables):
        function = qqalang.function(f"sum(x[1..{variables}]) % 2")
        tracemalloc.start()
        with qqalang.settings(jobs=1):
            assert qqalang.verify(parity(variables), function).exact
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(26) < 2 * peak(22)
