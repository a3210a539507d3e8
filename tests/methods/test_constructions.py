import numpy as np
import pytest

import qqalang
from tests.support import dense_probability, random_part

# The probability of answering 1, by the number of true parts, and how many must be true.
PROMISED = {
    "and_": ([0, 1 / 4, 1], 2, 3 / 4),
    "or_": ([1 / 4, 5 / 8, 1], 1, 5 / 8),
    "majority3": ([1 / 16, 1 / 4, 9 / 16, 1], 2, 9 / 16),
    "majority4": ([0, 1 / 16, 1 / 4, 9 / 16, 1], 3, 9 / 16),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", PROMISED)
def test_random_valid_parts_give_the_promised_probabilities(method, seed):
    rng = np.random.default_rng(seed)
    chances, needed, success = PROMISED[method]
    signs = [None if method == "or_" else rng.choice([1, -1]) for _ in chances[1:]]
    parts, functions = zip(*(random_part(rng, sign) for sign in signs), strict=True)
    whole = getattr(qqalang, method)(*parts)

    assert whole.queries == max(part.queries for part in parts)
    assert whole.variables == sum(part.variables for part in parts)
    assert qqalang.verify(whole).success == pytest.approx(success)
    for _ in range(25):
        blocks = ["".join(rng.choice(["0", "1"], part.variables, p=[0.7, 0.3])) for part in parts]
        true = sum(function(bits) for function, bits in zip(functions, blocks, strict=True))
        assert dense_probability(whole, "".join(blocks), 1) == pytest.approx(chances[true])
        assert whole.computes("".join(blocks)) == (true >= needed)


@pytest.mark.parametrize("bit", [0, 1])
def test_a_constant_can_be_a_part(bit):
    part, function = random_part(np.random.default_rng(0), sign=1)
    bits = "0" * part.variables
    for method, combine in ((qqalang.and_, min), (qqalang.or_, max)):
        whole = method(qqalang.constant(bit), part)
        assert qqalang.verify(whole).computes
        assert whole.computes(bits) == combine(bit, function(bits))


def test_the_promises_of_the_parts_carry_over():
    text = """
        algorithm Halves computes x1 == x2 given x1 == x3 and x2 == x4 {
          unitary H4; query x1, x2, x3, x4; unitary H4; measure [1, 0, 0, 0]
        }
        let Either = or(Halves, Halves)
    """
    verdict = qqalang.verify(qqalang.loads(text).algorithms["Either"])
    assert (verdict.inputs, verdict.success) == (16, pytest.approx(5 / 8))
