"""The target `matrices`: `load` gives the matrix that a file holds, or a located refusal.

A file is a random matrix in a random format, or a damaged copy of one or of a real program's.
"""

import io
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import io as matlab
from scipy import sparse

import qqalang
from qqalang.language.session import analyse
from qqalang.language.source import Source
from qqalang.support.settings import current
from tests.fuzz.survival import check_diagnostics
from tests.fuzz.trial import mutated
from tests.language.test_load import COMPLEX_TEXTS, REAL_TEXTS, npy, plain, savetxt
from tests.language.test_load_formats import FILES, TYPED, npz

_SAMPLES = [path.read_bytes() for path in sorted(FILES.iterdir()) if path.suffix != ".md"]
_SAMPLES += [text.encode() for text in (*REAL_TEXTS, *COMPLEX_TEXTS, *(text for text, _ in TYPED))]
# What stands before the rows, between entries, between rows, and after the rows.
_LAYOUTS = [
    *(("", between, "\n", "") for between in (",", ", ", ";", "\t", " ", "   ")),
    ('"', '","', '"\n"', '"'),
    ("U =\n\n", "  ", "\n", ""),
    ("[", " ", "; ", "]"),
    ("U = [", ", ", "\n", "];"),
    ("[[", ", ", "],\n [", "]]"),
    ("[[", " ", "]\n [", "]]"),
    ("np.array([[", ",", "],[", "]])"),
    ("{{", ", ", "}, {", "}}"),
    ("\\begin{pmatrix}\n", " & ", " \\\\\n", "\n\\end{pmatrix}"),
]
_TITLES = ["", "", "", "# made by a script\n", "The matrix\n", "% 2024-01-02\n", "\n"]
_REFUSALS = ("load", "limit", "not-exact", "bad-argument")
_ENCODINGS = ["utf-8"] * 6 + ["utf-8-sig", "utf-16", "cp1252"]


class Case(NamedTuple):
    content: bytes
    expected: object = None
    """The array that was written, unless the file was then damaged."""
    exact: bool = False
    name: str | None = None


def _random_array(chance):
    shape = [chance.randint(1, 4) for _ in range(chance.choice([1, 2, 2, 2, 2, 3]))]
    # Eighths are the same in every precision, and in every spelling below.
    pool = chance.choice([[0, 1], [0, 1, -1, 2, 3], [0, 0.5, -0.125, 1, 0.75], [1000, -1.5, 0.625]])
    parts = np.reshape(chance.choices(pool, k=2 * np.prod(shape)), (2, *shape))
    return parts[0] + 1j * parts[1] if chance.random() < 0.3 else parts[0]


def _spelling(chance, may_have_commas):
    style = chance.choice(["{:g}", "{:g}", "{:.4f}", "{:.5e}", "{:.3E}", "fraction"])
    mark = "," if may_have_commas and chance.random() < 0.3 else "."
    unit, space = chance.choice(["i", "j", "im", "*I"]), chance.choice(["", "", " "])

    def real(x):
        return f"{x * 8:.0f}/8" if style == "fraction" else style.format(x).replace(".", mark)

    def spelled(z):
        if not np.iscomplexobj(z):
            return real(z)
        return f"{real(z.real)}{space}{'+-'[int(z.imag < 0)]}{space}{real(abs(z.imag))}{unit}"

    return spelled


def as_text(chance, array):
    array = array.reshape(-1, array.shape[-1])
    before, between, row_end, after = chance.choice(_LAYOUTS)
    is_plain_table = before in ("", '"') and between in (";", "\t", " ", '","')
    # Alone on its line, `-1,5` is taken for two integers, since it can be no amplitude.
    spelled = _spelling(chance, is_plain_table and (array.shape[1] > 1 or abs(array).max() <= 1))
    rows = row_end.join(between.join(map(spelled, row)) for row in array)
    text = f"{chance.choice(_TITLES)}{before}{rows}{after}" + chance.choice(["", "\n"])
    line_end = chance.choice(["\n", "\n", "\r\n"])
    return text.replace("\n", line_end).encode(chance.choice(_ENCODINGS)), array


def as_numpy_text(chance, array):
    if array.ndim < 3 and chance.random() < 0.3:
        return savetxt(array, delimiter=chance.choice(" ,\t")), array
    with np.printoptions(linewidth=chance.choice([20, 75])):
        # In plain lists, a stack of matrices with two columns may be taken for `[re, im]` pairs.
        is_plain = array.shape[2:] != (2,) and chance.random() < 0.3
        text = str(array.tolist()) if is_plain else chance.choice([str, repr])(array)
        return text.encode(), array


def as_numpy(chance, array):
    kinds = ["c8", "c16"] if np.iscomplexobj(array) else ["f2", "f4", "f8", "g"]
    kinds += ["i2", "i8"] * (array.dtype.kind == "i")
    held = array.astype(chance.choice("<>") + chance.choice(kinds), order=chance.choice("CF"))
    return chance.choice([npy(held), npz(U=held)]), array


def as_mat(chance, array):
    held = np.moveaxis(array, 0, 2) if array.ndim == 3 else array
    if array.ndim == 2 and chance.random() < 0.3:
        held = sparse.csc_matrix(held)
    version = "4" if array.ndim < 3 and chance.random() < 0.3 else "5"
    stream = io.BytesIO()
    matlab.savemat(stream, {"U": held}, format=version, do_compression=chance.random() < 0.5)
    return stream.getvalue(), array


# Each with its share of the files.
WRITERS = {as_text: 12, as_numpy_text: 3, as_numpy: 3, as_mat: 1}


def random_case(chance):
    [write] = chance.choices(list(WRITERS), list(WRITERS.values()))
    content, array = write(chance, _random_array(chance))
    exact = chance.random() < 0.2
    if chance.random() < 0.3:
        return Case(content, array, exact)
    content = chance.choice([content, chance.choice(_SAMPLES)])
    if chance.random() < 0.2:
        lines = content.splitlines(keepends=True)
        others = chance.choice([content, chance.choice(_SAMPLES)]).splitlines(keepends=True)
        k = chance.randrange(len(lines))
        lines[k : k + chance.randrange(3)] = chance.choices(others, k=chance.randrange(3))
        content = b"".join(lines)
    else:
        content = mutated(content, chance)
    return Case(content, None, exact, chance.choice([None] * 9 + ["U", "R", "S"]))


def _loaded(case, exact):
    # A MAT-file of version 4 is known only by its suffix.
    file = "u.mat" if b"\0\0" in case.content[:4] else "u"
    Path(file).write_bytes(case.content)
    arguments = ", ".join(f'"{each}"' for each in (file, case.name) if each)
    with warnings.catch_warnings(action="error"), qqalang.settings(exact=exact, max_seconds=2):
        program = analyse(current(), Source("main.qqa", f"let U = load({arguments})"))
    check_diagnostics(program.diagnostics)
    for error in program.diagnostics:
        assert error.code in _REFUSALS, f"a refusal has the code {error.code}"
        assert error.span.text == f'"{file}"', "a refusal is not at the file's name"
    try:
        return None if program.diagnostics else np.array(plain(program.values["U"]), complex)
    except OverflowError:  # An integer can be larger than any float.
        return None


def _same(found, expected):
    """A side of 1 does not count, since most formats cannot tell a row from a vector."""
    found, expected = np.squeeze(found), np.squeeze(expected)
    return found.shape == expected.shape and np.allclose(found, expected, 1e-9, 1e-12)


def examine(case, tally):
    found = _loaded(case, False)
    kind = "damaged" if case.expected is None else "sound"
    tally[f"{kind} files {'refused' if found is None else 'read'}"] += 1
    exact = _loaded(case, True) if case.exact else None
    if found is None:
        return
    assert 1 <= found.ndim <= 3 and np.isfinite(found).all(), "what was read is no matrix"
    assert exact is None or _same(found, exact), "floats and exact arithmetic disagree"
    assert case.expected is None or _same(found, case.expected), "a file is misread"
    if case.content.startswith((b"\x93NUMPY", b"PK")):
        theirs = np.load(io.BytesIO(case.content))
        theirs = theirs if isinstance(theirs, np.ndarray) else theirs[theirs.files[0]]
        assert _same(found, theirs.astype(complex)), "numpy reads something else"
