"""Random branching programs, held to a path-by-path simulator and to their own flattening."""

import pickle

import pytest

import qqalang
from qqalang.support.errors import LimitExceeded
from tests.support import all_inputs, dense_probability
from tests.verification.random_programs import VARIABLES, Generator

INPUTS = all_inputs(VARIABLES)
OUTPUTS = range(3)
RELATION = "some k in 0..2 where k == x1 + x2 or (k == 2 and x3)"


def built(seed):
    generator = Generator(seed)
    last = len(generator.algorithms) - 1
    program = qqalang.loads(generator.text())
    expected = {bits: generator.chances(last, list(map(int, bits))) for bits in INPUTS}
    return program.algorithms[f"A{last}"], expected, generator.text()


def flattened(algorithm, most):
    try:
        return algorithm.flat if algorithm.dimension <= most else None
    except LimitExceeded:
        return None


@pytest.mark.parametrize("seed", range(14))
def test_floats_agree_with_every_path(seed):
    algorithm, expected, text = built(seed)
    flat = flattened(algorithm, 150)
    for bits, (chances, queries) in expected.items():
        assert queries <= algorithm.queries
        for output in OUTPUTS:
            wanted = pytest.approx(chances[output], abs=1e-12)
            assert qqalang.probability(algorithm, bits, output) == wanted
            assert flat is None or dense_probability(flat, bits, output) == wanted
    assert flat is None or flat.queries == algorithm.queries

    goal = qqalang.function("x1 + x2 * x3")
    least = min(chances[goal(bits)] for bits, (chances, _) in expected.items())
    for each in (algorithm, pickle.loads(pickle.dumps(algorithm)), flat or algorithm):
        verdict = qqalang.verify(each, goal)
        assert abs(verdict.success - least) <= verdict.error + 1e-15 < 1e-9

    def right(bits):
        return {int(bits[0]) + int(bits[1]), *[2] * int(bits[2])}

    least = min(sum(chances[k] for k in right(bits)) for bits, (chances, _) in expected.items())
    name = algorithm.name
    qqalang.loads(f"{text}\nassert success({name}, {RELATION}) == {least:.15f}")


@pytest.mark.parametrize("seed", range(100, 106))
def test_exact_arithmetic_agrees_with_every_path(seed):
    pytest.importorskip("flint")
    with qqalang.settings(exact=True):
        algorithm, expected, _ = built(seed)
        flat, goal = flattened(algorithm, 300), qqalang.function("x1 + x2 * x3")
        for bits, (chances, _) in expected.items():
            found = [qqalang.probability(algorithm, bits, output) for output in OUTPUTS]
            assert sum(found) == 1
            assert list(map(float, found)) == pytest.approx(
                [chances[k] for k in OUTPUTS], abs=1e-12
            )
        verdict = qqalang.verify(algorithm, goal)
        least = min(chances[goal(bits)] for bits, (chances, _) in expected.items())
        assert (verdict.method, verdict.error) == ("exact-arithmetic", 0)
        assert float(verdict.success) == pytest.approx(least, abs=1e-12)
        if flat:
            assert qqalang.verify(flat, goal).success == verdict.success
            assert [qqalang.probability(flat, bits, output) for output in OUTPUTS] == found


def test_most_of_the_programs_are_small_enough_to_flatten():
    assert sum(flattened(built(seed)[0], 150) is not None for seed in range(14)) >= 7


def test_callees_with_the_same_steps_may_declare_different_variables():
    program = qqalang.loads("""
        algorithm First(n) computes x1 + 0 * x[n] { return x1 }
        algorithm Either {
          run x1 as bit
          return if bit then First(1)(x2) else First(2)(x3, x2)
        }
        assert success(Either, if x1 then x2 else x3) == 1
    """)
    assert program.diagnostics == ()
