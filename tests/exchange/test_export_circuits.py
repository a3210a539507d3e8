"""Circuits are run three ways: by the standard's own definitions, as Qiskit reads the text, and
as `to_qiskit` builds them. Amplitudes must agree with the dense simulator, phase included."""

import operator
import re
import sys
from pathlib import Path

import numpy as np
import openqasm3
import pytest
import qiskit
from openqasm3 import ast
from qiskit_qasm3_import import convert
from scipy.linalg import expm

import qqalang
from qqalang import Algorithm, Measure, Query, Start, Unitary, to_qasm3, to_qiskit
from qqalang.numbers import gates
from qqalang.support.errors import BadArgument, LimitExceeded, MissingExtra
from qqalang.support.settings import Settings
from tests.exchange.simulation import in_qiskit
from tests.support import (
    DEUTSCH,
    EQUALITY3,
    PROGRAMS,
    all_inputs,
    dense_state,
    random_algorithm,
    random_unitary,
)

# Qiskit's importer calls Qiskit in ways that it has since deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:.*annotated.*:DeprecationWarning")

LIBRARY = openqasm3.parse((Path(qiskit.__file__).parent / "qasm/libs/stdgates.inc").read_text())
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def value(node, names):
    match node:
        case ast.Identifier():
            return {"pi": np.pi, "π": np.pi, **names}[node.name]
        case ast.IndexedIdentifier():
            return names[node.name.name][node.indices[0][0].value]
        case ast.UnaryExpression():
            return -value(node.expression, names)
        case ast.BinaryExpression():
            return OPERATORS[node.op.name](value(node.lhs, names), value(node.rhs, names))
    return node.value


def by_the_standard(program, states):
    """Reduces each gate to `U` and `gphase` through stdgates.inc. `states` are columns."""
    statements = [*LIBRARY.statements, *program.statements]
    defined = {s.name.name: s for s in statements if isinstance(s, ast.QuantumGateDefinition)}
    states, index = states.astype(complex), np.arange(len(states))

    def run(node, names, active):
        qubits = [value(each, names) for each in node.qubits]
        for modifier in node.modifiers:
            wanted = {"ctrl": 1, "negctrl": 0}[modifier.modifier.name]
            for _ in range(value(modifier.argument, names) if modifier.argument else 1):
                active = active & (index >> qubits.pop(0) & 1 == wanted)
        if isinstance(node, ast.QuantumPhase):
            states[active] *= np.exp(1j * value(node.argument, names))
            return
        angles = [value(each, names) for each in node.arguments]
        if node.name.name == "U":
            t, f, g = np.exp(1j * np.array(angles))
            low = index[active & (index >> qubits[0] & 1 == 0)]
            a, b = states[low], states[low + (1 << qubits[0])]
            states[low] = ((1 + t) * a - 1j * g * (1 - t) * b) / 2
            states[low + (1 << qubits[0])] = (1j * f * (1 - t) * a + f * g * (1 + t) * b) / 2
            return
        gate = defined[node.name.name]
        formal = [each.name for each in (*gate.arguments, *gate.qubits)]
        for each in gate.body:
            run(each, dict(zip(formal, [*angles, *qubits], strict=True)), active)

    registers, count = {}, 0
    for node in statements:
        if isinstance(node, ast.QubitDeclaration):
            registers[node.qubit.name] = range(count, count := count + node.size.value)
        elif isinstance(node, ast.QuantumGate):
            run(node, registers, index >= 0)
    assert isinstance(statements[-1], ast.QuantumMeasurementStatement)
    assert 1 << count == len(states)
    return states


def assert_right(algorithm, inputs=None, accuracy=1e-10):
    """With `inputs`, the queries are fixed for each. Without, every input is run at once."""
    size = max(1 << (algorithm.dimension - 1).bit_length(), 2)
    for fixed in inputs or [None]:
        # x1 is the least significant qubit of the register.
        rows = (
            [bits[::-1] for bits in all_inputs(algorithm.variables)] if fixed is None else [fixed]
        )
        before, after = np.zeros((2, len(rows), size), dtype=complex)
        before[:, 0] = 1
        after[:, : algorithm.dimension] = [dense_state(algorithm, bits) for bits in rows]
        before, program = before.ravel(), openqasm3.parse(to_qasm3(algorithm, fixed))
        for found in (
            by_the_standard(program, before),
            in_qiskit(convert(program), before),
            in_qiskit(algorithm.to_qiskit(fixed), before),
        ):
            assert abs(found - after.ravel()).max() < accuracy


def on_a_random_state(step, size):
    start = random_unitary(np.random.default_rng(size), size)[0]
    return Algorithm([Start(start), step, Measure([0] * size)])


def gate_count(algorithm):
    return len(re.findall(r"^  \w", to_qasm3(algorithm), re.MULTILINE))


@pytest.mark.parametrize("path", sorted(PROGRAMS.glob("paper/algorithm*")), ids=lambda p: p.stem)
def test_the_papers_algorithms_on_every_input(path):
    *_, algorithm = qqalang.load(path).algorithms.values()
    assert_right(algorithm)


def test_fixed_queries_on_every_input():
    assert_right(EQUALITY3, all_inputs(3))


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
def test_random_complex_algorithms(dimension):
    algorithm = random_algorithm(np.random.default_rng(dimension), 2, dimension, queries=1)
    assert_right(algorithm)
    assert_right(algorithm, ["10"])


RNG = np.random.default_rng(0)
STEPS = {
    "scattered": Unitary(random_unitary(RNG, 3), [11, 1, 6]),
    "one amplitude": Unitary([[1j]], [1]),
    "phased cycle": Unitary(np.diag([1j, -1, 1, np.exp(2j)])[[2, 0, 3, 1]], [9, 2, 7, 4]),
    "diffusion": Unitary(gates.diffusion(Settings(), 11)),
    "complex reflection": Unitary(
        gates.prepare(Settings(), random_unitary(RNG, 6)[0]), [3, 1, 10, 5, 8, 2]
    ),
    "tensor product": Unitary(np.kron(random_unitary(RNG, 4), random_unitary(RNG, 2)), range(1, 9)),
    "repeated eigenvalues": Unitary(gates.fourier(Settings(), 8), range(1, 9)),
}


@pytest.mark.parametrize("name", STEPS)
def test_each_kind_of_structure(name):
    assert_right(on_a_random_state(STEPS[name], 11))


@pytest.mark.parametrize(("size", "distance"), [(4, 1e-5), (4, 1e-8), (8, 1e-5)])
def test_a_matrix_near_a_special_one_is_not_rounded_to_it(size, distance):
    noise = np.random.default_rng(1).normal(size=(size, size))
    matrix = gates.hadamard(Settings(), size).entries @ expm(1j * distance * (noise + noise.T))
    assert_right(on_a_random_state(Unitary(matrix), size))


def test_no_query_and_no_step():
    assert_right(Algorithm([Measure([1])]))
    assert_right(Algorithm([Start([-1j]), Query([None]), Measure([0])]))
    assert_right(Algorithm([Measure([1, 0, 2])], qqalang.function("1 + 0 * x2")))


def test_the_padding_is_left_alone():
    algorithm = random_algorithm(np.random.default_rng(3), 2, 5)
    algorithm = Algorithm([*algorithm.body, algorithm.steps[-1]])
    padding = np.eye(8)[:, 5:]
    program = openqasm3.parse(to_qasm3(algorithm, "11"))
    assert abs(by_the_standard(program, padding) - padding).max() < 1e-10


def test_structure_keeps_large_circuits_small():
    size = 256
    steps = [Unitary(gates.hadamard(Settings(), size)), Query(range(1, size + 1))]
    steps += [
        Unitary(gates.diffusion(Settings(), size)),
        Unitary(random_unitary(RNG, 2), [1, size]),
    ]
    once, often = (Algorithm([*steps * k, Measure([0] * size)]) for k in (1, 50))
    assert gate_count(once) == gate_count(often) < size + 100
    assert gate_count(Algorithm([Query([1, 2] * 2048), Measure([0] * 4096)])) == 2


def test_what_would_take_minutes_is_refused():
    dense = Algorithm([Unitary(random_unitary(RNG, 512)), Measure([0] * 512)])
    with pytest.raises(LimitExceeded, match="gates"):
        to_qasm3(dense)
    assert to_qiskit(dense).num_qubits == 9


def test_outcomes_are_given_their_outputs():
    algorithm = Algorithm([Measure([7, 0, 2])])
    assert re.findall(r"// +(\d+) -> (\d+)", to_qasm3(algorithm)) == [
        ("00", "7"),
        ("01", "0"),
        ("10", "2"),
    ]
    assert to_qiskit(algorithm).metadata == {"outputs": [7, 0, 2]}


@pytest.mark.parametrize("text", ["a\nx q[0];", "a\rx q[0];", "/* \u2028 \udc80", "measure", "Ж"])
def test_names_and_labels_stay_text(text):
    step = Unitary(random_unitary(RNG, 2), label=text)
    assert_right(Algorithm([step, Measure([0, 1])], name=text))


def test_a_loose_tolerance_is_declared():
    with qqalang.settings(tolerance=1e-3):
        algorithm = Algorithm([Unitary(random_unitary(RNG, 3).round(4)), Measure([0, 1, 1])])
        assert "nearest unitary" in to_qasm3(algorithm)
        assert_right(algorithm, accuracy=1e-3)


def test_an_algorithm_from_exact_arithmetic():
    with qqalang.settings(exact=True):
        exact = qqalang.loads(DEUTSCH).algorithms["main"]
        text = to_qasm3(exact)
    assert text == to_qasm3(exact) == to_qasm3(qqalang.loads(DEUTSCH).algorithms["main"])


@pytest.mark.parametrize("export", [to_qasm3, to_qiskit])
def test_mistakes(export, monkeypatch):
    with pytest.raises(BadArgument, match="3 bits"):
        export(EQUALITY3, "01")
    monkeypatch.setitem(sys.modules, "qiskit", None)
    with pytest.raises(MissingExtra, match=r"\[qiskit\]"):
        export(EQUALITY3)
