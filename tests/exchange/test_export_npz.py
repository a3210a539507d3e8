import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

import qqalang
from qqalang import (
    Algorithm,
    Measure,
    QqaError,
    Query,
    Unitary,
    function,
    load_npz,
    save_npz,
    to_program,
    verify,
)
from qqalang.exchange.npz import as_npz
from qqalang.functions.claims import fingerprint
from qqalang.support.settings import Settings
from tests.support import DEUTSCH, EQUALITY3, all_inputs, dense_state, random_algorithm

# Written once, by the first release. Never write it again.
VERSION_1 = Path(__file__).with_name("version1.npz")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved"


def altered(path, **changes):
    with np.load(VERSION_1) as original, path.open("wb") as file:
        arrays = {**original, **changes}
        np.savez(file, **{name: each for name, each in arrays.items() if each is not None})
    return path


@pytest.mark.parametrize("seed", range(12))
def test_every_bit_survives(seed, path):
    original = random_algorithm(np.random.default_rng(seed), queries=seed % 3, real=seed % 2)
    save_npz(original, path)
    copy = load_npz(path)
    assert (copy.outputs, copy.variables) == (original.outputs, original.variables)
    for bits in all_inputs(original.variables):
        assert np.array_equal(dense_state(copy, bits), dense_state(original, bits))


@pytest.mark.parametrize(
    "formula",
    [
        "1",
        "x1 + 0 * x5 given sum(x[1..4]) in [0, 2]",
        'truth_table("01*0")',
        "if all(x[1..4]) then abs(x1 - x2) else min(x[1 + x1], max(x2, x3)) xor not any(x[1..4])",
        " or ".join(f"(x{k % 5 + 1} and x{k % 3 + 1})" for k in range(40)),
    ],
)
def test_names_and_functions_survive(formula, path):
    claim = function(formula).named("f")
    save_npz(Algorithm([Measure([1])], claim, name="Ж\n'"), path)
    copy = load_npz(path)
    assert (copy.name, copy.computes.name) == ("Ж\n'", "f")
    assert fingerprint(Settings(), copy.computes) == fingerprint(Settings(), claim)


def test_a_repeated_step_is_stored_once(path):
    steps = [Unitary([[0, 1j], [1, 0]]), Query([1, None])] * 100
    save_npz(Algorithm([*steps, Measure([0, 1])]), path)
    with np.load(path) as arrays:
        assert set(arrays["steps"]) == {"unitary_1", "query"}
    assert load_npz(path).queries == 100


def test_an_algorithm_from_exact_arithmetic(path):
    with qqalang.settings(exact=True):
        exact = qqalang.loads(DEUTSCH).algorithms["main"]
        save_npz(exact, path)
        text = to_program(exact)
    assert verify(load_npz(path), function("x1 xor x2")).exact
    assert "unitary H2" in text and text == to_program(exact)


def test_version_1_is_still_read():
    kept = load_npz(VERSION_1)
    assert (kept.name, kept.outputs, kept.computes.name) == ("Kept", (0, 2, 1), "f")
    assert [getattr(step, "label", None) for step in kept.body] == [None, "H2", None]
    assert [kept.computes(bits) for bits in ("000", "010", "100")] == [1, 0, 0]
    with pytest.raises(QqaError, match="promise"):
        kept.computes("110")
    assert dense_state(kept, "000") == pytest.approx([0, 0, 1j])
    assert dense_state(kept, "100") == pytest.approx([1, 0, 0])
    assert verify(kept).exact


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"format": None}, "not an algorithm"),
        ({"version": 3}, "version 3"),
        ({"version": 2}, "no array `success`"),
        ({"version": 2, "success": 1.5}, "`success`: a claimed success is above 0"),
        ({"version": 2, "success": 1j}, "`success`: .* not complex"),
        ({"version": 2, "success": 0.5, "function": ""}, "needs a function"),
        ({"labels": "[[1], [2"}, "`labels` is damaged"),
        ({"labels": "[[1], [2], [0.5]]"}, "`labels`: expected an integer"),
        ({"labels": "[[1], [2], [2]]"}, "a label of its own"),
        ({"outputs": None}, "no array `outputs`"),
        ({"outputs": [0, -1, 1]}, "`outputs`: an output is an integer ≥ 0"),
        ({"outputs": [0.5, 1, 1]}, "should hold integers"),
        ({"name": np.array([{}], dtype=object)}, "should hold text, not object"),
        ({"start": [1, 1, 0]}, "`start`: a state must have length 1"),
        ({"start": [np.nan, 0, 0]}, "not a number"),
        ({"queries": [[1, 2]]}, r"should have shape \(1, 3\)"),
        ({"queries": [[1, -2, 0]]}, "`queries`: variables count from 1"),
        ({"steps": ["query", "start"]}, "no kind of step"),
        ({"unitary_1": [[1, 1], [0, 1]]}, "`unitary_1`: this matrix is not unitary"),
        ({"unitary_1_on": [1, 4]}, "amplitude 4"),
        ({"unitary_1_on": [1, 1]}, "twice"),
        ({"unitary_1_on": np.arange(5000)}, "too many rows"),
        ({"variables": 9}, "`variables` is 9"),
        ({"function": "x1 +"}, "`function`"),
        ({"function": "[x1, x2]"}, "`function`"),
        ({"function": 'import "other.qqa"\nx1'}, "`import` has no place"),
    ],
)
def test_a_wrong_array_is_named(changes, complaint, path):
    with pytest.raises(QqaError, match=f"cannot read `.*saved`.*{complaint}"):
        load_npz(altered(path, **changes))


def test_a_header_is_not_trusted(path):
    header = io.BytesIO()
    huge = {"descr": "<U500000000", "fortran_order": False, "shape": (100_000,)}
    np.lib.format.write_array_header_1_0(header, huge)
    with zipfile.ZipFile(altered(path, steps=None), "a") as archive:
        archive.writestr("steps.npy", header.getvalue())
    with pytest.raises(QqaError, match="size that its header gives"):
        load_npz(path)


def test_damage_never_gives_another_algorithm(path):
    save_npz(EQUALITY3, path)
    data, refused, original = path.read_bytes(), 0, as_npz(load_npz(path))
    for place in range(0, len(data), 17):
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x55]) + data[place + 1 :])
        try:
            assert as_npz(load_npz(path)) == original
        except QqaError:
            refused += 1
    assert refused > 100


def test_files_of_other_kinds(path):
    with pytest.raises(OSError, match="no such file"):
        load_npz(path)
    with pytest.raises(OSError, match="not a regular file"):
        load_npz(path.parent)
    for data in (b"", b"unitary H2", VERSION_1.read_bytes()[:-40]):
        path.write_bytes(data)
        with pytest.raises(QqaError, match=r"not an \.npz file"):
            load_npz(path)
