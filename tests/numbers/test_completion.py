import numpy as np
import pytest

from qqalang.numbers import gates, scalars
from qqalang.numbers.completion import completed
from qqalang.numbers.matrices import Matrix
from qqalang.support.errors import LimitExceeded, NotUnitary
from qqalang.support.settings import Settings
from tests.support import random_unitary

FLOATS, EXACT = Settings(), Settings(exact=True)


def names(count):
    return [f"|{k}⟩" for k in range(count)]


@pytest.mark.parametrize("seed", range(20))
def test_random_rows_are_kept_and_the_error_is_a_bound(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 30))
    sources = rng.permutation(size)[: rng.integers(1, size + 1)].tolist()
    rows = random_unitary(rng, size, real=seed % 2)[: len(sources)]
    rows = rows + 1e-11 * rng.normal(size=rows.shape)
    gate = completed(FLOATS, names(size), sources, Matrix(rows))
    assert np.array_equal(gate.entries[sources], rows)
    assert abs(np.linalg.svd(gate.entries, compute_uv=False) - 1).max() <= gate.error < 1e-8


@pytest.mark.parametrize("settings", [FLOATS, EXACT], ids=["floats", "exact"])
@pytest.mark.parametrize("sources", [[0], [4], [3, 0], [1, 2, 0], [4, 2, 3, 1]])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("make", [gates.fourier, gates.identity, gates.diffusion])
def test_the_result_is_unitary_and_spares_what_is_not_mentioned(settings, sources, sign, make):
    block = make(settings, 4 if len(sources) == 4 else 3).entries[: len(sources)]
    rows = np.zeros((len(sources), 6), dtype=block.dtype)
    rows[:, : block.shape[1]] = sign * block
    matrix = completed(settings, names(6), sources, Matrix(rows)).entries
    assert np.array_equal(matrix[sources], rows)
    assert scalars.close(settings, matrix @ matrix.conj().T, np.eye(6, dtype=int)).all()
    assert matrix[5].tolist() == [0, 0, 0, 0, 0, 1]


@pytest.mark.parametrize("settings", [FLOATS, EXACT], ids=["floats", "exact"])
def test_a_fault_names_its_labels(settings):
    root = scalars.divide(1, scalars.sqrt(settings, 2))
    with pytest.raises(NotUnitary) as overlap:
        completed(settings, names(3), [1, 2], Matrix.of([[0, root, root], [0, 0, 1]]))
    assert overlap.value.evidence == "the images of |1⟩ and |2⟩ have inner product 1/√2, not 0"
    assert overlap.value.help.startswith("|2⟩ stays as it is")
    with pytest.raises(NotUnitary, match=r"the image of \|2⟩ has length √2") as length:
        completed(settings, names(3), [2], Matrix.of([[1, 1, 0]]))
    assert length.value.help == "divide it by `sqrt(2)`"


def test_too_many_amplitudes_are_refused():
    with pytest.raises(LimitExceeded):
        completed(FLOATS, names(5000), [0], Matrix(np.eye(1, 5000)))


@pytest.mark.parametrize("sources", [[0], [4], [3, 0], [1, 2]])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("make", [gates.fourier, gates.diffusion])
def test_floats_and_exact_arithmetic_complete_alike(sources, sign, make):
    def matrix(settings):
        rows = sign * np.pad(make(settings, 3).entries[: len(sources)], [(0, 0), (0, 2)])
        return completed(settings, names(5), sources, Matrix(rows)).entries

    assert scalars.approximately(matrix(EXACT)) == pytest.approx(matrix(FLOATS), abs=1e-14)
