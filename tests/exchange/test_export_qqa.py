import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Function, Measure, Query, Unitary, function, function_of, verify
from qqalang.exchange.qqa import as_program
from qqalang.exchange.qqa_function import function_text
from qqalang.functions import operators
from qqalang.functions.claims import fingerprint
from qqalang.functions.function import combine
from qqalang.support import limits
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from tests.support import DEUTSCH, EQUALITY3, all_inputs, dense_state, random_algorithm


def read_back(algorithm, **options):
    [copy] = qqalang.loads(as_program(Settings(), algorithm, **options)).algorithms.values()
    return copy


def assert_survives(original):
    definitions, expression = function_text(original)
    assert fingerprint(Settings(), function("\n".join([*definitions, expression]))) == fingerprint(
        Settings(), original
    )


@pytest.mark.parametrize("seed", range(6))
def test_no_precision_is_lost(seed):
    original = random_algorithm(np.random.default_rng(seed), real=seed % 2)
    copy = read_back(original)
    assert copy.outputs == original.outputs
    for bits in all_inputs(original.variables):
        assert abs(dense_state(copy, bits) - dense_state(original, bits)).max() < 1e-15


def test_a_number_near_a_closed_form_keeps_its_digits():
    angle = np.pi / 4 + 1e-13
    matrix = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    copy = read_back(Algorithm([Unitary(matrix), Measure([0, 0])]))
    assert copy.body[0].matrix.tolist() == matrix


def test_it_is_written_as_a_person_would():
    text = as_program(Settings(), EQUALITY3)
    assert text.startswith("algorithm Equality3 computes x1 == x2 and x2 == x3 {\n  unitary H4\n")
    assert "1/sqrt(2)" in text and "0.7" not in text


def test_a_label_is_not_trusted():
    turn = Unitary([[0.6, 0.8j], [0.8j, 0.6]], label="H2")
    copy = read_back(Algorithm([turn, Measure([0, 1])]))
    assert abs(copy.body[0].matrix - turn.matrix).max() < 1e-15


@pytest.mark.parametrize(
    "expression",
    [
        "majority4(Equality3, Equality3, Equality3, Equality3)",
        "or(PairEquality4, invert(invert(Equality3)))",
        "permute_variables(PairEquality4, [3, 1, 2, 4])(x2, x2, x7, x1)",
        "constant(1)",
    ],
)
def test_composites(expression):
    original = qqalang.loads(f"import std\nlet A = {expression}").algorithms["A"]
    copy = read_back(original)
    assert fingerprint(Settings(), copy.computes) == fingerprint(Settings(), function_of(original))
    assert verify(copy).success == pytest.approx(verify(original).success, abs=1e-14)


def test_a_function_that_was_not_declared_is():
    original = qqalang.loads(DEUTSCH).algorithms["main"]
    assert str(read_back(original).computes) == "x1 xor x2"
    assert read_back(original, declare=False).computes is None


@pytest.mark.parametrize(
    "name", ["", "a b", "F(3)", "if", "x1", "x₁", "H2", "sqrt", "part1", "9", "π", "}\n#", "Ж", "_"]
)
def test_any_name_or_comment(name):
    copy = read_back(EQUALITY3.named(name), comment=f"{name}\rassert false\u2028\udc80")
    assert verify(copy).exact


@pytest.mark.parametrize(
    "formula",
    [
        " xor ".join(f"(x{k % 9 + 1} and not x{k % 7 + 1})" for k in range(80)),
        "let f = x1 and not x2\nf(x3, x1) + f(x2, x4) given f(x1, x2) or x5",
        "(if x1 then x2 else 3)^2 + (-2)^x3 - -x2 // 2 + abs(x1 - x2) * max(x1, x2) % 3",
        "x[1 + x1 + x2] + [5, x1][x3 + 1] + (x1 + x2 in [0, 2]) + (x1/2 < x2/3)",
        'truth_table("01*0")(x4, not x1) + truth_table([3, 0, 1, 2])',
        "let f = x1 or x2\nf(0, x3) + f(1, x6)",
        "2 given x3",
    ],
)
def test_formulas(formula):
    assert_survives(function(formula))


def test_long_tables_and_unmentioned_variables():
    rng = np.random.default_rng(0)
    assert_survives(Function.from_table("".join(rng.choice(list("01*"), 1024))))
    assert_survives(Function.from_table(rng.integers(0, 9, 512).tolist()).renamed(range(9, 0, -1)))
    assert_survives(Function(Function.variable(2).value, variables=5))


def test_deep_and_shared_terms_stay_short():
    chain = Function.variable(1)
    for k in range(600):
        flipped = combine(operators.XOR, chain, Function.variable(k % 5 + 1))
        chain = combine(operators.IF, Function.variable(k % 3 + 1), flipped, chain)
    assert sum(map(len, function_text(chain).definitions)) < 100_000
    assert_survives(chain)


def test_a_simulated_function_is_tabulated_if_it_can_be():
    def simulated(n):
        steps = qqalang.loads(DEUTSCH).algorithms["main"].steps
        return function_of(
            Algorithm(
                [steps[0], *(Query([k, None]) for k in range(1, n + 1)), *steps[2:]], name="no name"
            )
        )

    assert_survives(simulated(17))
    with pytest.raises(LimitExceeded, match="truth table"):
        function_text(simulated(23))


def test_a_program_too_long_to_be_read_back_is_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "TOKENS", limits.TOKENS._replace(most=1000))
    steps = [*[Query([1] * 60)] * 9, Measure([0] * 60)]
    with pytest.raises(LimitExceeded, match="too many words"):
        qqalang.to_program(Algorithm(steps, function("0")))
