import io
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import qqalang
from qqalang.language.session import analyse
from qqalang.language.source import Source
from qqalang.language.values.core import is_list, items
from qqalang.support import limits
from qqalang.support.settings import current
from tests.lsp.client import Editor

REAL = ((Fraction(3, 5), Fraction(-4, 5)), (Fraction(1, 1000), 2))
REAL_TEXTS = [
    "0.6,-0.8\n0.001,2\n",
    "0.6, -0.8,\r\n\r\n,,\r\n1E-3, +2.,",
    "0,6;-0,8\r0,001;2\r",
    "sep=;\n0.6;-0.8;;\n.001;2;;\n",
    "0,6\t-0,8\n1,00E-03\t2\n",
    "0,6 -0,8\n0,001 2\n",
    '"0,6","-0,8"\n"0,001","2"\n',
    '"0.6" "-0.8"\n"0.001" "2"\n',
    "0.6,\t-0.8\n0.001,\t2\n",
    "0.6 \t-0.8\n0.001 2\n",
    ",,\n,0.6,-0.8\n,0.001,2\n",
    "   6.0000000e-01  -8.0000000e-01\n   1.0000000e-03   2.0000000e+00\n",
    "```csv\n０.６,-0.8\n0.001,2\n```",
    "0.6 -0.8;\n1D-3 2;\n",
    "0.6\u00a0−0.8\n0.001\u00a02\n",
    "Table 1\n\nc1,c2\n0.6,-0.8\n0.001,2\n",
    "The unitary for step 2\n|0> |1>\n0.6 -0.8\n0.001 2\n",
    "# 2 2\n% made by hand\n3/5 -4/5\n1/1000 2\n",
    "U =\n\n    0.6000   -0.8000\n    0.0010    2.0000\n",
    "[0.6 -0.8;0.001 2]",
    "U = [0.6, -0.8\n     0.001, 2];",
    "[\n0.6 -0.8;\n0.001 2;\n]",
    "[0.6, -0.8]\n[0.001, 2]",
    "[\n  [0.6, -0.8],\n  [0.001, 2],\n]",
    "(* Created with the Wolfram Language *)\n{{0.6`16., -4/5},\n {1.*^-3, 2.0\\\n00}}",
]
COMPLEX = [[0.5 + 0.25j, -1j], [0.6j, 1]]
COMPLEX_TEXTS = [
    "0.5+0.25i,-0-1i\n0+0.6i,1+0i",
    "0.5+0.25j -1j\n0.6j 1",
    "(0.5+0.25j) (0+-1j)\n(0.6j) (1+0j)",
    "  0.5000 + 0.2500i   0.0000 - 1.0000i\n  0.0000 + 0.6000i   1.0000 + 0.0000i",
    "[0.5+0.25i -0-1i;0+0.6i 1+0i]",
    "0,5+0,25i;-i\n0,6i;1",
    '"0.5 + 0.25*I","0. - 1.*I"\n"0. + 0.6*I",1',
    "0.5 + 2.5*^-1*I\t-I\n6.*^-1*I\t1",
    "{{1/2 + I/4, -I}, {(3*I)/5, 1}}",
    "{{1/2 + 1/4*I, -I}, {3/5*I, 1}}",
]


def npy(array, **options):
    np.save(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def savetxt(array, **options):
    np.savetxt(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


def plain(value):
    """Rationals stay as they are, and other numbers become Python's."""
    if is_list(value):
        return tuple(map(plain, items(value)))
    return value if isinstance(value, int | Fraction) else complex(value)


@pytest.fixture
def run(folder):
    def run(content, program='let U = load("u")'):
        (folder / "u").write_bytes(content.encode() if isinstance(content, str) else content)
        return analyse(current(), Source("main.qqa", program))

    return run


@pytest.fixture
def load(run):
    def load(content):
        program = run(content)
        assert list(map(str, program.diagnostics)) == []
        return plain(program.values["U"])

    return load


@pytest.mark.parametrize("text", ["00,01\n01,00", "0,10e-1\n1,0"])
def test_entries_that_only_resemble_decimals_are_read(load, text):
    assert load(text) == ((0, 1), (1, 0))


@pytest.mark.parametrize("text", REAL_TEXTS)
def test_decimals_are_exact_in_every_layout(load, text):
    assert load(text) == REAL


@pytest.mark.parametrize("text", COMPLEX_TEXTS)
def test_complex_numbers_in_every_spelling(load, text):
    assert np.array_equal(load(text), COMPLEX)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(load, encoding):
    assert load("Größe;Maß\n0,6;-0,8\n0,001;2".encode(encoding)) == REAL


@pytest.mark.parametrize("shape", [(3, 3), (2, 5), (70, 70), (6,)])
@pytest.mark.parametrize("unit", [0, 1j])
def test_what_numpy_writes_comes_back(load, shape, unit):
    real, imaginary = np.random.default_rng(1).normal(size=(2, *shape))
    array = real + unit * imaginary
    array.flat[1] = 0.5
    with np.printoptions(precision=17, threshold=10**6):
        printed = [repr(array), *([str(array)] if array.ndim == 2 else [])]
    for content in (
        npy(array),
        npy(np.asfortranarray(array).astype(array.dtype.newbyteorder(">"))),
        savetxt(array, header="1 2 3"),
        savetxt(array, delimiter=","),
        *printed,
    ):
        np.testing.assert_allclose(np.array(load(content), dtype=complex), array, 0, 1e-16)


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("1,0\n0,1", [[1, 0], [0, 1]]),
        ("0 -1i\n1i 0", [[0, -1j], [1j, 0]]),
        ("amplitude\n0.5\n-1", [0.5, -1]),
        ("[0.5,\n -1]", [0.5, -1]),
        ("[[0.5, -1]]", [[0.5, -1]]),
        ("-1", [[-1]]),
        (npy(np.eye(2, dtype=bool)), [[1, 0], [0, 1]]),
    ],
)
def test_shapes(load, content, value):
    assert np.array_equal(load(content), value)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("a,b,c\n1,0,0\n\n0,1\n0,0,1", "row 2 (line 4) has 2 entries, and row 1 (line 2) has 3"),
        ("1\n0,1.5\n1.5,0", "row 1 has 1 entry"),
        ("{{1, 0}, {0}, {0, 1}}", "row 2 (line 1) has 1 entry"),
        ("1\t\n\t1", "entry 1 of row 2 is empty"),
        ("1,0\n0,1\nTotal,1", "entry 1 of row 3 is not a number"),
        ("O.6,0.8\n0.8,0.6", "entry 1 of row 1 is not a number"),
        ("l 0\n0 1", "entry 1 of row 1 is not a number"),
        ("O.6\n0.8", "entry 1 of row 1 is not a number"),
        ("l\n0", "entry 1 of row 1 is not a number"),
        ("nan,nan\n0,1", "entry 1 of row 1 is not a number"),
        ("#DIV/0!,1\n0,1", "entry 1 of row 1 is not a number"),
        ("1/Sqrt[x],1/Sqrt[2]\n0,1", "entry 1 of row 1 is not a number"),
        ("{{1, 0}, {0, Zeta[2]}}", "entry 2 of row 2 (line 1) is not a number"),
        ("0.6,(0.8)\n0.8,0.6", "entry 2 of row 1 is not a number"),
        ("1 " * 4999 + "(1)", "entry 5000 of row 1 is not a number"),
        ("a,b,c\n1,0,left\n0,1,right", "entry 3 of row 1 (line 2) is not a number"),
        ("[0.6 -0.8j]", "could be one entry or two"),
        ("1,0\n0,1/0", "entry 2 of row 2 is out of range"),
        ("1,0\n0,1e999999999", "entry 2 of row 2 is out of range"),
        ("1 " * 4999 + "1e999", "entry 5000 of row 1 is out of range"),
        ("1 " * 4999 + "1_0 \n", "entry 5000 of row 1 is not a number"),
        ("0,6\n0,8", "row 1 could be two integers"),
        ("0,0\n7,07E-01\n-7,07E-01", "row 2 could be two integers"),
        ("2,05\n3,25", "row 1 could be two integers"),
        ("3,00e+00 -1,00e+00", "row 1 could be two integers"),
        ("1,0;0,1", "row 1 could have decimal commas"),
        ("1,000\t2\n3\t4", "row 1 could mark decimals or thousands"),
        ("0,5;1\n1.000;2", "row 2 has a point"),
        ("1 -2i\n3 +4i", "in row 1, a number"),
        ("[1 2\n3 4]", "line 2 could be a second row"),
        ("0,1\n0.6,0.8\n0.8,-0.6", "row 1 could be a row of the matrix, or a header"),
        (",a,b\n5,0.6,0.8\n7,0.8,-0.6", "may hold labels"),
        (str(np.eye(100)), "row 4"),
        ("[[1, 0], [0, 1]", "row 2"),
        ("", "no numbers"),
        (b"PK\x03\x04", "archive"),
        (npy(np.array([[1, None]]), allow_pickle=True), "pickled"),
        (npy(np.array([[1, 0], [np.nan, 1]])), "entry 1 of row 2"),
        (npy(np.zeros((2, 2, 2, 2))), "4 dimensions"),
        (npy(np.eye(2))[:-1], "promises 32 bytes"),
        (npy_header((4096, 4096)), "promises 134,217,728 bytes"),
    ],
    ids=lambda each: ascii(each[:30]),
)
def test_what_is_in_doubt_is_refused_with_its_place(run, content, said):
    [error] = run(content).diagnostics
    assert (error.code, error.span.text) == ("load", '"u"')
    assert said in error.message


def test_sizes_are_limited_before_anything_is_read(run, folder):
    assert [each.code for each in run(npy_header((10**9, 10**9))).diagnostics] == ["limit"]
    os.truncate(folder / "u", limits.MATRIX_FILE_BYTES.most + 1)
    [error] = qqalang.loads('print load("u")', strict=False).diagnostics
    assert "too many bytes in a matrix file" in error.message


@pytest.mark.parametrize(
    ("argument", "said"),
    [
        ('"absent"', "no such file"),
        ('"."', "a folder"),
        ('"pipe"', "not a regular file"),
        ("name", "in quotes"),
    ],
)
def test_only_a_regular_file_named_in_quotes_is_read(run, argument, said):
    os.mkfifo("pipe")
    [error] = run("1", f'let name = "u"\nprint load({argument})').diagnostics
    assert said in error.message


@pytest.mark.parametrize(
    "content",
    ["key=hunter2", "1,2\n3,hunter2", "[[1, hunter2]]", b"\x93NUMPY\x01\x00\x07\x00hunter2"],
)
def test_an_error_does_not_quote_the_file(run, qqa, content):
    run(content)
    Path("p.qqa").write_text('print load("u")')
    result = qqa("check", "p.qqa")
    assert "error[load]" in result.output
    assert "hunter" not in result.output


@pytest.mark.parametrize("matrix", [[[1, 1], [1, -1]] / np.sqrt(2), [[0.6, 0.8], [0.8, -0.6]]])
def test_single_precision_is_named_and_both_remedies_work(run, matrix):
    content, program = npy(np.float32(matrix)), "unitary {}\nmeasure [0, 0]"
    [error] = run(content, program.format('load("u")')).diagnostics
    assert "single precision" in error.help
    assert run(content, program.format('nearest_unitary(load("u"))')).diagnostics == []
    with qqalang.settings(tolerance=float(error.help.split("--tolerance ")[1].strip("`"))):
        assert run(content, program.format('load("u")')).diagnostics == []


def test_exact_arithmetic_takes_text_of_any_size_and_refuses_floats(run):
    with qqalang.settings(exact=True):
        claim = 'assert load("u") == [[3/5, 4i/5], [4i/5, 3/5]]'
        assert run("0.6 0.8i\n0.8i 0.6", claim).diagnostics == []
        [error] = run("0.6 0.8i\n0.8i 0.60000000000000000001", claim).diagnostics
        assert error.code == "assertion-failed"
        assert run("0.1\n" * 5000, 'assert sum(load("u")) == 500').diagnostics == []
        [error] = run(npy(np.eye(2) * 0.6)).diagnostics
        assert error.code == "not-exact"


def test_the_path_is_relative_to_the_file_that_holds_the_call_even_once_saved(folder, qqa):
    for name in ("lib", "out"):
        (folder / name).mkdir()
    (folder / "lib/é u.csv").write_text("1 2\n3 4")
    (folder / "lib/lib.qqa").write_text('let entry(k) = load("é u.csv")[k][k]')
    assert qqalang.loads('import "lib/lib.qqa"\nprint entry(2)').output == ("4",)
    typed = ':load lib/lib.qqa\nlet U = load("lib/é u.csv")\n:save out/saved.qqa'
    qqa("repl", input=typed)
    program = qqalang.loads('import "out/saved.qqa"\nprint entry(2), U[2][1]')
    assert program.output == ("4 3",)


def test_the_language_server_checks_again_when_the_file_changes(tmp_path):
    editor = Editor(tmp_path)
    try:
        [error] = editor.diagnostics('assert load("u.csv") == I2\n')
        assert error["code"] == "load"
        (tmp_path / "u.csv").write_text("0,1\n1,0")
        editor.until(lambda found: [each["code"] for each in found] == ["assertion-failed"])
        (tmp_path / "u.csv").write_text("1,0\n0,1\n")
        editor.until(lambda found: not found)
    finally:
        editor.quit()


def test_no_typo_in_the_first_row_makes_it_a_header(run):
    for separator in ",; \t":
        for first in (["1", "0"], ["0.6", "-0.8"], ["0", "1", "0"]):
            row, rest = separator.join(first), f"\n{separator.join(['0.5'] * len(first))}" * 2
            for k in range(len(row)):
                for typo in "Olx_'?":
                    assert run(row[:k] + typo + row[k + 1 :] + rest).diagnostics, (row, k, typo)
