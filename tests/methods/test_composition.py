import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Query, Unitary
from qqalang.functions.function import Function
from qqalang.functions.relation import Relation
from qqalang.methods.composition import compose
from qqalang.model.arguments import Argument
from qqalang.model.branching import Return, Run
from qqalang.support.errors import MissingProperty
from qqalang.support.settings import Settings
from tests.support import (
    EQUALITY3,
    all_inputs,
    codes,
    dense_probability,
    random_algorithm,
    random_part,
)

X1, X2 = Function.variable(1), Function.variable(2)
H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
READ_X1 = [Unitary(H), Query([None, 1]), Unitary(H), Measure([0, 1])]


@pytest.mark.parametrize("seed", range(5))
def test_it_does_what_the_outer_does_on_the_arguments_values(seed):
    rng = np.random.default_rng(seed)
    outer = random_algorithm(rng, variables=4, dimension=4)
    (first, f), (second, g) = random_part(rng), random_part(rng)
    whole = compose(Settings(), outer, [first, Argument(2, True), second, Argument(0, True)])
    assert whole.queries <= 2 * outer.queries * max(first.queries, second.queries)
    for bits in all_inputs(4):
        values = "".join(str(int(each)) for each in (f(bits), bits[1] == "0", g(bits), 1))
        for output in set(outer.outputs):
            expected = dense_probability(outer, values, output)
            assert dense_probability(whole, bits, output) == pytest.approx(expected)


@pytest.mark.parametrize("exact", [False, True])
def test_arguments_in_a_program(exact):
    program = """import std
    let Nested = Parity(2)(Equality3, Equality3(x4, x5, x6))
    assert Nested computes EQUALITY3(x1, x2, x3) xor EQUALITY3(x4, x5, x6)
    assert exact(Nested) and queries(Nested) == 4
    assert Equality3(x1, [not x2, [1]]) computes x1 and not x2
    assert constant(1)([]) computes 1
    assert success(And2(Parity(2), not x3), (x1 xor x2) and not x3) == 9/10
    let Promised = Parity(2)(DeutschJozsa(4), x5)
    assert exact(Promised) and len(inputs(function(Promised))) == 16
    """
    with qqalang.settings(exact=exact):
        assert codes(program) == []


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("And2, x1", "missing-property"),
        ("Grover(4), x1", "missing-property"),
        ("Equality3", "bad-argument"),
        ("x1 xor x2, x3", "type-mismatch"),
        ("x1, 2", "type-mismatch"),
        ("x1, oracle([x1])", "type-mismatch"),
    ],
)
def test_mistakes(arguments, code):
    assert codes(f"import std\nprint Parity(2)({arguments})") == [code]


def test_a_relation_is_substituted_in_but_is_no_argument():
    either = Algorithm(READ_X1, Relation.of({0: Function.constant(1), 1: X1}))
    whole = compose(Settings(), either, [EQUALITY3])
    assert [whole.computes(bits) for bits in ("000", "001")] == [(0, 1), (0,)]
    with pytest.raises(MissingProperty, match="declares a relation"):
        compose(Settings(), either, [either])


def test_branching_algorithms_are_flattened():
    negation = Algorithm([Run(Algorithm(READ_X1), {0: [Return(1)], 1: [Return(0)]})])
    whole = compose(Settings(), negation, [compose(Settings(), negation, [EQUALITY3])])
    chances = [dense_probability(whole, bits, 1) for bits in all_inputs(3)]
    assert chances == pytest.approx([1, 0, 0, 0, 0, 0, 0, 1])


def test_the_errors_of_loosely_exact_parts_are_not_waved_through():
    program = """import std
    algorithm Nearly computes x1 {
      unitary H2; query _, x1; unitary H2 @ rotation(0.2); measure [0, 1]
    }
    algorithm Often(n) computes x1 {
      unitary H2
      for k in 1..n { query _, x1; unitary diag(1, -1) }
      unitary H2
      measure [1, 0]
    }
    assert Often(1)(Nearly) computes x1
    """
    with qqalang.settings(tolerance=0.05):
        assert codes(program) == []
        assert codes(program + "print Often(7)(Nearly)") == ["imprecise"]
