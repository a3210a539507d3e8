import random
from functools import reduce

import numpy as np
import pytest

import qqalang
from qqalang.functions import operators, translation
from qqalang.functions.function import Function, combine, format_input
from qqalang.functions.translation import diagram_of
from qqalang.support.deadline import OutOfTime
from tests.functions.random_terms import (
    EVERY_INPUT,
    VARIABLES,
    deadline,
    random_function,
    variables_that_matter,
)
from tests.support import diagnostics


def diagram(text):
    return diagram_of(deadline(), qqalang.function(text).value)


def walk(diagram, bits):
    node, value = 0, diagram.offset
    for number, level in zip(diagram.variables, diagram.levels, strict=True):
        value += int(level.gains[node]) * bits[number - 1]
        node = level.children[bits[number - 1], node]
    assert node == 0
    return value


@pytest.mark.parametrize("seed", range(4))
def test_a_diagram_is_the_least_one_with_the_values_of_its_term(seed):
    rng = random.Random(seed)
    for _ in range(20):
        function = random_function(rng, boolean=rng.random() < 0.3)
        table = function.values(EVERY_INPUT).astype(np.int64)
        found = diagram_of(deadline(), function.value)
        for each in (found, found.over(range(1, VARIABLES + 1))):
            assert [walk(each, bits) for bits in EVERY_INPUT.T.tolist()] == table.tolist()
        assert found.variables == variables_that_matter(table)
        for number, level in zip(found.variables, found.levels, strict=True):
            rests = table.reshape(2 ** (number - 1), -1)
            assert len(level.gains) == len({tuple(rest - rest[0]) for rest in rests})
        assert found.least(VARIABLES) == (table.min(), format_input(EVERY_INPUT, table.argmin()))
        for change in (0, 1):
            table[rng.randrange(len(table))] += change
            tabulated = diagram_of(deadline(), Function.from_table(table.tolist()).value)
            assert (tabulated.digest() != found.digest()) == change


@pytest.mark.parametrize("operator", [operators.ADD, operators.SUBTRACT, operators.XOR])
def test_a_long_chain_takes_one_pass_at_most(operator, monkeypatch):
    levels = []
    monkeypatch.setattr(translation._Translation, "_spend_on_level", levels.append)
    chain = reduce(lambda a, b: combine(operator, a, b), map(Function.variable, range(1, 1501)))
    found = diagram_of(deadline(), chain.value)
    expected = {operators.ADD: 1500, operators.SUBTRACT: -1498, operators.XOR: 0}[operator]
    assert walk(found, [1] * 1500) == expected
    assert len(levels) <= 1500


@pytest.mark.parametrize("power", [57, 58, 59, 60, 62, 63, 200])
@pytest.mark.parametrize(
    "text", ["{0}*x1 + {0}*x2 - {0}*x3", "{0}*x1 > -{0}*x2", "({0}*x1 + x2) * (x3 + 1) % 7"]
)
def test_big_integers_are_right_or_declined(text, power):
    function = qqalang.function(text.format(2**power))
    found = diagram_of(deadline(), function.value)
    assert found or power > 57
    if found:
        values = [walk(found, bits) for bits in EVERY_INPUT.T.tolist()]
        assert values == function.values(EVERY_INPUT).tolist()


def test_a_diagram_that_grows_too_large_declines():
    assert diagram("x[1..50] == x[51..100]") is None
    assert diagram_of(deadline(), qqalang.function("any(x[1..100])").value, seconds=1e-4) is None


def test_a_diagram_looks_at_the_deadline():
    late = deadline()
    late.ends = 0
    with pytest.raises(OutOfTime):
        diagram_of(late, qqalang.function("any(x[1..100])").value)


def test_an_argument_that_is_not_used_may_contain_the_whole():
    text = "let f = x1 xor x3; let g = any(x[1..30]); assert f(g, (g xor x40) xor x41, x40)"
    (failure,) = diagnostics(text)
    assert f"on input {'0' * 41}" in failure.message
