import itertools

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure
from tests.support import EQUALITY3, all_inputs, dense_probability, dense_state, random_algorithm


@pytest.mark.parametrize("seed", range(20))
def test_renaming_feeds_the_chosen_bits_to_the_original(seed):
    rng = np.random.default_rng(seed)
    algorithm = random_algorithm(rng)
    order = rng.permutation(algorithm.variables) + 1
    shared = rng.integers(1, 4, algorithm.variables)
    for changed, chosen in [
        (qqalang.permute_variables(algorithm, order), order),
        (qqalang.rename(algorithm, shared), shared),
    ]:
        for bits in all_inputs(max(chosen)):
            original = dense_state(algorithm, "".join(bits[k - 1] for k in chosen))
            assert dense_state(changed, bits) == pytest.approx(original)


@pytest.mark.parametrize("seed", range(10))
def test_inverting_swaps_the_probabilities(seed):
    algorithm = random_algorithm(np.random.default_rng(seed), outputs=2)
    inverted = qqalang.invert(algorithm)
    for bits in all_inputs(algorithm.variables):
        assert dense_probability(inverted, bits, 0) == dense_probability(algorithm, bits, 1)


def test_a_position_takes_the_old_output_that_the_order_names():
    numbered = Algorithm([*EQUALITY3.steps[:-1], Measure([10, 20, 30, 40])])
    assert qqalang.permute_outputs(numbered, [2, 3, 1, 4]).outputs == (20, 30, 10, 40)


def test_permuting_outputs_keeps_the_promise_and_the_variables():
    promised = Algorithm(EQUALITY3.steps, qqalang.function("x1 == x2 == x3 given x1 or x4"))
    verdict = qqalang.verify(qqalang.permute_outputs(promised, [2, 1, 3, 4]))
    assert (verdict.exact, verdict.inputs) == (True, 12)


@pytest.mark.parametrize("outputs", [[1, 1, 0, 0], [0, 1, 2, 2], [0, 1, 2, 3]])
def test_variants_are_what_trying_every_combination_finds(outputs):
    def table(algorithm):
        inputs = all_inputs(3)
        return tuple(
            algorithm.outputs[abs(dense_state(algorithm, bits)).argmax()] for bits in inputs
        )

    base = Algorithm([*EQUALITY3.steps[:-1], Measure(outputs)])
    expected = {
        table(qqalang.rename(Algorithm([*base.steps[:-1], Measure(arranged)]), order))
        for arranged in set(itertools.permutations(outputs))
        for order in itertools.permutations([1, 2, 3])
    }
    assert sorted(map(table, qqalang.variants(base))) == sorted(expected)


def test_distinct_tells_promises_and_numbers_of_variables_apart():
    formulas = [
        "x1 == x2 == x3",
        "x3 == x2 == x1",
        "x1 == x2 == x3 given x1",
        "x1 == x2 == x3 + 0*x4",
    ]
    algorithms = [Algorithm(EQUALITY3.steps, qqalang.function(each)) for each in formulas]
    assert qqalang.distinct(algorithms) == [algorithms[0], algorithms[2], algorithms[3]]


def test_a_call_is_named_with_its_long_runs_of_variables_as_ranges():
    text = "import std\nlet calls = [Parity(8)(x[2..7], not x8, 1)]\nprint calls"
    assert qqalang.loads(text).output == ("[Parity(8)(x[2..7], not x8, 1)]",)
