"""What other programs write. `matrix_files/README.md` says which wrote each file."""

import io
import pickle
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import qqalang
from qqalang.support import child_process
from tests.language.test_load import load, npy, npy_header, plain, run  # noqa: F401

# ruff: noqa: F811

FILES = Path(__file__).with_name("matrix_files")
R = np.array([[0.6, 0.8], [-0.8, 0.6]])
C = np.array([[0.6, 0.8j], [-0.8, 0.6j]])
P = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
X = np.array([[0, 1], [1, 0]])
H = np.array([[1, 1], [1, -1]]) / 2**0.5
STACK = [R, X, [[1, 2], [3, 4]]]
WIDE = np.arange(1, 25).reshape(12, 2).T / 8
SYMBOLIC = np.array([[1, np.exp(1j * np.pi / 4)], [1j, -(3**0.5) * (1 + 1j)]]) / 2**0.5

WRITTEN = {
    "eigen.txt": C,
    "numpy_stack.txt": np.arange(12).reshape(3, 2, 2),
    "octave_complex.txt": C,
    "octave_dense.txt": R,
    "octave_diagonal.txt": np.diag([1, 1j]),
    "octave_permutation.txt": P,
    "octave_scaled.txt": R / 1000,
    "octave_sparse.txt": C,
    "octave_stack.mat": STACK,
    "octave_stack.txt": STACK,
    "octave_stack_display.txt": STACK,
    "octave_v4.mat": R,
    "octave_wrapped.txt": WIDE,
    "octave_wrapped_complex.txt": WIDE[:, :5] * (1 + 1j),
    "pandas_csv.csv": C,
    "pandas_print.txt": C.real,
    "qiskit_latex.txt": [[0.5**0.5, 0.5**0.5 * 1j], [0.4242640687 + 0.0869741341j, 0.5 + 0.5j]],
    "qiskit_operator.txt": C,
    "qiskit_state.txt": C[0],
    "qutip_ket.txt": C[0],
    "qutip_operator.txt": C,
    "r_csv.csv": C,
    "r_csv2.csv": R,
    "r_frame.txt": R,
    "r_print.txt": C,
    "r_stack.txt": np.arange(1, 13).reshape(3, 2, 2).swapaxes(1, 2),
    "r_table.txt": R,
    "r_vector.txt": np.arange(1, 25) / 8,
    "r_wrapped.txt": WIDE,
    **{
        f"sympy_{printer}.txt": SYMBOLIC
        for printer in ("str", "repr", "latex", "julia", "mathematica", "octave")
    },
}
TYPED = [
    ("U = -i * ...\n[0 1; 1 0];", -1j * X),
    ("U = [1 1; % the first row\n 1 -1] ...\n / sqrt(2);", H),
    ("%{\n1 2\n%}\nU = [0, ...\n 1\n 1, 0]", X),
    ("U =\n\n Common scale factor is 1.0000e-03\n\n 0.6000 0.8000\n -0.8000 0.6000", R / 1000),
    ("U =\n  Columns 1 through 2\n 0 1\n 0 0\n 1 0\n  Column 3\n 0\n 1\n 0", P),
    ("U =\n 1.0e+03 *\n Column 1\n 0\n 1\n Column 2\n 1\n 0", 1000 * X),
    ("U(:,:,1) =\n 0 1\n 1 0\nU(:,:,2) =\n 1.0e-01 *\n 6 8\n -8 6", [X, R]),
    ("1/Sqrt[2] {{1, 1}, {1, -1}} // MatrixForm", H),
    ("{{E^(I Pi/2), (-1)^(1/2)}, {2 I, Cos[Pi/3]}}", [[1j, 1j], [2j, 0.5]]),
    ("1/Sqrt[2],1/Sqrt[2]\n1/Sqrt[2],-(1/Sqrt[2])", H),
    ("I/2,I/2\n1,0", [[0.5j, 0.5j], [1, 0]]),
    ("2×2 Matrix{ComplexF64}:\n  0.6+0.0im  0.0+0.8im\n -0.8+0.0im  0.0+0.6im", C),
    ("ComplexF64[0.6 + 0.0im 0.0 + 0.8im; -0.8 + 0.0im 0.0 + 0.6im]", C),
    ("Rational{Int64}[3//5 4//5; -4//5 3//5]", R),
    ("2×2 Diagonal{Int64, Vector{Int64}}:\n 1  ⋅\n ⋅  2", np.diag([1, 2])),
    ("U = np.array([[1, 1], [1, -1]]) / np.sqrt(2)", H),
    ("\\begin{pmatrix}\n0.6 & 0.8 \\\\\n-0.8 & 0.6\n\\end{pmatrix}", R),
    (r"$$U_1 = \frac{1}{\sqrt2}\left(\begin{array}{cc}1&1\\[2pt]1&-1\end{array}\right).$$", H),
    ("\\[\n-\\frac12\n\\begin{bmatrix}0&2i\\\\2e^{i\\pi/2}&0\\end{bmatrix}\n\\]", -1j * X),
    ("[[[0.6, 0.0], [0.0, 0.8]], [[-0.8, 0.0], [0.0, 0.6]]]", C),
    ("[[[[0, 0], [0, 1]], [[0, 1], [0, 0]]]]", [1j * X]),
    (str(np.stack([P, 2 * P], axis=-1).tolist()), P + 2j * P),
    (str([P.tolist(), P.T.tolist()]), [P, P.T]),
    (repr(np.array([X, -X])), [X, -X]),
    (",a,b\n0,0.6,0.8\n1,-0.8,0.6", R),
    ("U_1\n[0 1; 1 0]", X),
    ('"","V1","V2"\nunit,unit,unit\n"1",0.6,0.8\n"2",-0.8,0.6', R),
    ('[["0.6", "0.8"], ["-0.8", "0.6"]]', R),
    ("two words\n1 0 3\n5 0 4", [[1, 0, 3], [5, 0, 4]]),
]


def assert_same(found, expected):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(np.array(found, dtype=complex), expected, 0, 1e-14)


def refusal(run, content, program='let U = load("u")'):
    [error] = run(content, program).diagnostics
    assert error.code == "load"
    return f"{error.message} {error.help}"


def npz(**arrays):
    np.savez_compressed(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


@pytest.mark.parametrize("name", WRITTEN)
def test_what_the_real_programs_wrote(run, name):
    Path(name).write_bytes((FILES / name).read_bytes())
    assert_same(plain(run("", f'let U = load("{name}")').values["U"]), WRITTEN[name])


@pytest.mark.parametrize(("text", "value"), TYPED, ids=lambda each: ascii(str(each)[:30]))
def test_typed_samples(load, text, value):
    assert_same(load(text), value)


def test_formulas_and_factors_stay_exact(run):
    with qqalang.settings(exact=True):
        expected = "[[√2/2, (1 + 1i)/2], [1i/√2, -√6 * (1 + 1i)/2]]"
        for name in (each for each in WRITTEN if each.startswith("sympy")):
            assert not run(
                (FILES / name).read_bytes(), f'assert load("u") == {expected}'
            ).diagnostics
        [error] = run(TYPED[0][0], 'assert load("u") == [[0, 1], [1, 0]]').diagnostics
        assert error.code == "assertion-failed"
        [error] = run("cos(12345) 0").diagnostics
        assert (error.code, "12345" in str(error)) == ("not-exact", False)


def test_a_large_matrix_may_have_formulas_and_a_factor(load):
    text = "1/2 *\n" + str(np.eye(70, dtype=int).tolist()).replace("1", "sqrt(2)", 1)
    assert_same(load(text), np.diag([2**0.5, *[1] * 69]) / 2)


@pytest.mark.parametrize("rows", ["0 1\n1 0", "0,1,0\n0,0,1\n1,0,0", "[0 1; 1 0]"])
@pytest.mark.parametrize(
    "line",
    [
        *("1/sqrt(2)", "-i", "-", "2", "c = 0.5", "1 + 2 *", "x 1e-3", "Normalisation: 1/2"),
        *("1/2 times", "2 U =", "0.5 H"),
        *("All entries divided by 2", "U' =", "U/2 =", "row col value", "# 1/sqrt(2)", "# -1"),
        *("# -i", "# times 1/2", "% scale: 0.5", "# U = 0.5 * M", "// U^T", "# transposed"),
        *("# 0.5", "# 1.414", "# scale\n# 1000", "# 0.001 is the scale", "# scale by N"),
        *("# large scale run, scale 2", "# global phase -1", "# norm 1/2", "# error 2*M, times 3"),
    ],
)
def test_a_line_that_could_change_the_values_is_never_skipped(run, line, rows):
    assert refusal(run, f"{line}\n{rows}")


@pytest.mark.parametrize(
    "line",
    [
        *("# numpy 2.4.6, 2024/01/02", "# sqrt(X) gate", "# theta = 0.3", "# U = H * X", "# 2 x 2"),
        *("Rotation by 0.3 rad", "*** U ***", "-----", "x1 x2", "# -*- coding: utf-8 -*-", "#"),
        *("# 1.2", "# scale", "# scale test 2024-03-01, 4 qubits", "# not scaled", "# norm = 1.0"),
        *("# averaged over 100 runs", "# tolerance 10^-9", "# theta = 2*pi/7", "# U^T U = I"),
        *("# Shor's algorithm to factor 15", "# global phase: 0", "ans =\nU ="),
    ],
)
def test_other_titles_are_skipped(load, line):
    assert_same(load(f"{line}\n0 1\n1 0"), X)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("U = [0 1; 2 0]';", "line 1 goes on"),
        ("np.array([[0, 1], [2, 0]]).T", "line 1 goes on"),
        ("np.array([[0, 1], [2, 0]])**2", "line 1 goes on"),
        ("2**[0 1; 2 0]", "not a number"),
        ("U = [0 1; 2 0];\nU = U';", "line 2 goes on"),
        ("U = [0 1; 2 0];\nU = [1 0; 0 1];", "two values"),
        ("U = [1 1; 1 -1]/2 + 1", "the factor on line 1"),
        ("U = 1 + 2*[1 1; 1 -1]", "the factor on line 1"),
        (r"\begin{pmatrix}1&2\\3&4\end{pmatrix}^\dagger", "line 1 goes on"),
        (r"\begin{pmatrix}1&\sqrt[3]{2}\\3&4\end{pmatrix}", "entry 2 of row 1"),
        ("\\omega\n\\begin{pmatrix}1&2\\\\3&4\\end{pmatrix}", "the factor on line 1"),
        ("3/5 + 4/5i, 0\n0, 1", "`4i/5`"),
        ("1,2024-01-02\n1,2", "entry 2 of row 1"),
        ("[/5 -4/5\n1/5 2", "row 1 has 1"),
        ("[[[NaN, 0], [0, 1]], [[1, 0], [0, 0]]]", "entry 1 of row 1"),
        ("[1, 0 i]", "entry 2 of row 1"),
        ('1, load("u")', "entry 2 of row 1"),
        ("1," + "-" * 5000 + "i", "entry 2 of row 1"),
        (str(np.ones((2000, 2))), "row 4 (line 4)"),
        ("v = [1. 2. ...\n 7. 8. 9.]", "middle left out"),
        ("3×2 Matrix{Int64}:\n 1 2\n 3 4", "not of the size"),
        ("Columns 1 through 2\n0 1\n1 0\nColumn 4\n0\n0", "under line 4"),
        ("U(:,:,1) =\n0 1\n1 0\nU(:,:,3) =\n0 1\n1 0", "line 4 does not begin matrix 2"),
        ("U(:,:,1) =\n0 1\n1 0\nU(:,:,2) =\n0 1", "matrix 2 (line 5) is not of the size"),
        ("[[[0, 1, 0], [1, 0, 0]],\n[[1], [0]]]", "matrix 2 (line 2) is not of the size"),
        ("index,a,b\n0,0.6,0.8\n1,0.8,-0.6", "may hold labels"),
        ('"V1","V2",""\n0.6,0.8,"1"\n0.8,-0.6,"2"', "the last column"),
        (str([X.tolist()] * 2), "`[re, im]` pairs"),
        (str([X.tolist()] * 3), "`[re, im]` pairs"),
        ("[[[sqrt(2), 0], [0, sqrt(2)]]]", "`[re, im]` pairs"),
        ("# name: U\n# type: matrix\n# rows: 3\n# columns: 2\n1 0\n0 1", "its header"),
        ("# name: U\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n0 1 1", "header"),
        ((FILES / "sympy_pretty.txt").read_bytes(), "`str(U)`"),
        *((table, "00…0, 00…1") for table in ("00010111\n", "0xE8", "000 0\n001 1")),
        *((pickle.dumps(X, protocol), "pickle.load(open(") for protocol in (0, 2, 5)),
        (npy(np.array([X, None], dtype=object)), "allow_pickle=True"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (npy(np.array([X, X * np.nan])), "entry 1 of row 1 of matrix 2"),
    ],
    ids=lambda each: ascii(each[:30]),
)
def test_refusals(run, content, said):
    assert said in refusal(run, content)


@pytest.mark.parametrize(
    "content",
    [
        (FILES / "octave_several.txt").read_bytes(),
        (FILES / "octave_several.mat").read_bytes(),
        npz(R=R, C=C),
        "R = [0.6 0.8; -0.8 0.6];\nC =\n 0.6 0.8i\n -0.8 0.6i",
    ],
    ids=["octave", "mat", "npz", "script"],
)
def test_a_name_chooses_among_variables(run, content):
    found = run(content, 'let U = [load("u", name) for name in ["R", "C"]]').values["U"]
    assert_same(plain(found), [R, C])
    for program in ('print load("u")', 'print load("u", "a")'):
        said = refusal(run, content, program)
        assert "holds `R`" in said and "`C`" in said and "`a`" not in said


def test_variables_of_other_kinds(run):
    for file, name in (("octave_several.txt", "k"), ("octave_several.mat", "S")):
        content = (FILES / file).read_bytes()
        assert_same(plain(run(content, f'let U = load("u", "{name}")').values["U"]), P)
        assert "cat(3, U{:})" in refusal(run, content, 'print load("u", "c")')
    script = "U = [0 1; 1 0];\nV = [1 0; 0 1];\nU(1,1) = 5;"
    assert "line 3 uses that variable" in refusal(run, script, 'print load("u", "U")')
    assert "no named variables" in refusal(run, "1 0", 'print load("u", "U")')


def test_numpy_stacks_along_the_first_axis(load):
    stack = np.arange(24).reshape(2, 3, 4)
    for content in (npy(stack), npy(np.asfortranarray(stack * 1.0)), npz(U=stack)):
        assert_same(load(content), stack)


def test_sizes_are_checked_before_memory_is_spent(run):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("U.npy", npy_header((4096, 4096, 4096)))
    mat = (FILES / "octave_v4.mat").read_bytes()
    Path("u.mat").write_bytes(mat[:4] + (10**5).to_bytes(4, "little") * 2 + mat[12:])
    sparse = "# name: U\n# type: sparse matrix\n# nnz: 0\n# rows: 99999\n# columns: 99999"
    for program in (run(stream.getvalue()), run(sparse), run("", 'print load("u.mat")')):
        assert [each.code for each in program.diagnostics] == ["limit"]


def test_a_mat_file_names_the_extra_that_it_needs(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    monkeypatch.setattr(child_process, "streamed", lambda _, work: work())
    [error] = run((FILES / "octave_stack.mat").read_bytes()).diagnostics
    assert (error.code, "`mat`" in error.message) == ("missing-extra", True)


@pytest.mark.parametrize("table", ["232", '"0xE8"', '"e8"', '"majority.truth"', '"10111"'])
def test_a_truth_table_in_another_form_is_told_how_to_be_written(run, table):
    [error] = run("", f"print truth_table({table})").diagnostics
    assert "00…0, 00…1" in error.help


def test_a_table_from_python_is_its_values_in_order():
    for table in (b"0010", bytes([0, 0, 1, 0]), np.array([0, 0, 1, 0])):
        function = qqalang.Function.from_table(table)
        assert [function(bits) for bits in ("00", "01", "10", "11")] == [0, 0, 1, 0]
    for table in ({0: 1, 1: 0}, {0, 1}, 0xE8, b"\xe8", Path("majority.truth")):
        with pytest.raises(qqalang.QqaError) as raised:
            qqalang.Function.from_table(table)
        assert "in order" in raised.value.help
