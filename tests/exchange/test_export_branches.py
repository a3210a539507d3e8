"""Branches, relations, claims and labels, in every format."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import qiskit

import qqalang
from qqalang import Algorithm, Measure, QqaError, function, load_npz, save_npz, to_program, verify
from qqalang.support import limits
from tests.exchange.simulation import in_qiskit
from tests.support import EQUALITY3, ROOT, all_inputs, dense_probability

pytestmark = pytest.mark.filterwarnings("ignore:.*annotated.*:DeprecationWarning")


@cache
def program(name):
    return qqalang.load(ROOT / "tests" / "programs" / f"{name}.qqa")


def unknown(z):
    """An even mixture of 0, 1 and 2 rounds of Grover's search."""
    marked = sum(z)
    found = np.mean(np.sin(np.array([1, 3, 5]) * np.arcsin(np.sqrt(marked / 8))) ** 2)
    return {k: found / marked if bit else (1 - found) / (8 - marked) for k, bit in enumerate(z, 1)}


CASES = {
    "Majority3": ("branching", all_inputs(3), lambda z: {int(sum(z) >= 2): 1}),
    "Weight": ("branching", all_inputs(3), lambda z: {sum(z): 1}),
    "Partly": ("branching", all_inputs(2), lambda z: {z[0] ^ z[1]: 1}),
    "Balanced(4)": ("kets", all_inputs(4), lambda z: {int(sum(z) == 2): 1}),
    "Unknown": ("relations", ["00100000", "01000010", "11010110"], unknown),
}


@pytest.fixture(params=["npz", "qqa"])
def round_trip(request, tmp_path):
    def copy_of(algorithm):
        if request.param == "npz":
            save_npz(algorithm, tmp_path / "saved")
            return load_npz(tmp_path / "saved")
        [copy] = qqalang.loads(to_program(algorithm)).algorithms.values()
        return copy

    return copy_of


@pytest.mark.parametrize("name", CASES)
def test_qiskit_finds_the_right_probabilities(name):
    file, inputs, expected = CASES[name]
    algorithm = program(file).algorithm(name)
    # The input qubits are only controls, so one run in a superposition covers every input. Many
    # of them would make Qiskit slow, so then the queries are fixed.
    fixed = inputs[-1] if algorithm.variables > 4 else None
    rows = {fixed: 0} if fixed else {bits: int(bits[::-1], 2) for bits in inputs}
    built = algorithm.to_qiskit(fixed)
    outputs, width = built.metadata["outputs"], built.num_clbits
    start = np.zeros((len(rows), 2**width))
    start[:, 0] = 1
    for circuit in built, qiskit.qasm3.loads(qqalang.to_qasm3(algorithm, fixed)):
        weights = abs(in_qiskit(circuit, start.ravel()).reshape(start.shape)) ** 2
        for bits, row in rows.items():
            found = np.bincount(outputs, weights[row, : len(outputs)])
            wanted = expected(list(map(int, bits)))
            assert {k: found[k] for k in wanted} == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_a_stored_copy_has_the_right_probabilities(name, round_trip):
    file, inputs, expected = CASES[name]
    original = program(file).algorithm(name)
    copy = round_trip(original)
    assert (copy.queries, copy.variables) == (original.queries, original.variables)
    assert copy.at_least == original.at_least and verify(copy)
    for bits in inputs:
        wanted = expected(list(map(int, bits)))
        assert {k: dense_probability(copy, bits, k) for k in wanted} == pytest.approx(wanted)


@pytest.mark.parametrize(
    "relation",
    [
        "some k in 0..2 where k in [x1 xor x2, 0]",
        "some k in [0, 3, 4, 9] where k == 0 or x[k] given x1 or x2",
        "some k in -2..0 where k == 0 or x1",
        "some k in [0] where 1 + 0 * x3",
        "some k in 0..60 where k == 0 or x[k % 4 + 1] and not x[k % 3 + 1]",
        'some k in 0..1 where k == 0 or truth_table("01*0")',
    ],
)
def test_a_relation_survives(relation, round_trip):
    original = function(relation)
    copy = round_trip(Algorithm([Measure([0])], original, "k")).computes
    assert copy.variables == original.variables
    for bits in all_inputs(original.variables):
        column = np.array([[int(bit)] for bit in bits])
        assert copy.promised(column) == original.promised(column)
        assert not original.promised(column) or copy(bits) == original(bits)


@pytest.mark.parametrize("claim", [Fraction(1, 3), Fraction(1, 1001), 1, 2**-0.5, 0.1234567891234])
def test_a_claim_survives(claim, round_trip):
    copy = round_trip(Algorithm(EQUALITY3.steps, EQUALITY3.computes, at_least=claim))
    assert float(copy.at_least) == pytest.approx(float(claim), abs=2e-16)
    assert isinstance(claim, float) or copy.at_least == claim


def test_labels_survive(round_trip):
    labels = ((-1, 2), ("a> #\\⟩",), (), (10**30,))
    steps = [qqalang.Start([0, 0.6j - 0.48, 0.64, 0] / np.hypot(np.hypot(0.6, 0.48), 0.64))]
    original = Algorithm([*steps, *EQUALITY3.steps], labels=labels)
    copy = round_trip(original)
    assert (copy.labels, copy.outputs) == (labels, original.outputs)
    assert qqalang.state(copy, "011") == pytest.approx(qqalang.state(original, "011"))


def test_labels_that_no_program_can_spell_are_mentioned():
    text = to_program(Algorithm([Measure([1])], labels=['"\nassert false']))
    assert "labels are left out" in text and qqalang.loads(text).diagnostics == ()


@pytest.mark.parametrize(
    "text",
    [
        "algorithm A { query x1, x5\nmeasure [0, 1] as k\nreturn k }",
        "algorithm A computes x1 { return Wide(x1, x5) }",
        "algorithm A { unitary H2\nmeasure [0, 1] as k\nreturn if k then Wide(x1, x5) else 2 }",
        "algorithm A computes 1 { return One }",
    ],
)
def test_variables_that_no_path_asks_are_kept(text, round_trip):
    prelude = "algorithm Wide computes x1 + 0 * x2 { return x1 }\n"
    prelude += "algorithm One computes 1 + 0 * x5 { return 1 }\n"
    assert round_trip(qqalang.loads(prelude + text).algorithms["A"]).variables == 5


def test_variables_that_nothing_could_keep_are_an_error(tmp_path):
    wide = Algorithm([Measure([1])], function("1 + 0 * x5"))
    with pytest.raises(QqaError, match="only `computes` could keep its variables"):
        save_npz(Algorithm([qqalang.Return(wide)]), tmp_path / "saved")


@pytest.mark.parametrize(
    ("file", "name", "version"),
    [
        ("branching", "Weight", 1),
        ("kets", "Deutsch", 1),
        ("branching", "Mixed", 2),
        ("relations", "Sure", 2),
    ],
)
def test_version_2_is_written_only_where_it_is_needed(file, name, version, tmp_path):
    save_npz(program(file).algorithm(name), tmp_path / "saved")
    with np.load(tmp_path / "saved") as arrays:
        assert (arrays["version"], "success" in arrays) == (version, version == 2)


@pytest.mark.parametrize("to", ["qqa", "npz", "qasm3"])
def test_too_many_paths_are_refused(to, qqa, folder, monkeypatch):
    monkeypatch.setattr(limits, "DIMENSION", limits.DIMENSION._replace(most=64))
    text = """recursive algorithm Tally(n, ones) {
      if n == 0 { return ones }
      unitary H2; query x[n], _; measure [0, 1] as bit
      return Tally(n - 1, ones + bit)
    }"""
    result = qqa("export", "-", "Tally(8, 0)", "--to", to, "-o", "out", input=text)
    assert result.exit_code and "too large to write as one list of steps" in result.output
    assert not (folder / "out").exists()
