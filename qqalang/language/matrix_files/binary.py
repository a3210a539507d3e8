"""numpy's .npy and .npz files, and MATLAB's .mat files."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from qqalang.language.matrix_files.grid import MOST_RATIONALS, BadMatrixFile, check_shape, chosen
from qqalang.language.matrix_files.npz_archive import Archive, read_npy, reading
from qqalang.language.values.budget import spend
from qqalang.numbers import scalars
from qqalang.numbers.matrices import Matrix, rounded_matrix
from qqalang.numbers.scalars import Array
from qqalang.support import child_process
from qqalang.support.deadline import Deadline
from qqalang.support.errors import BadArgument, NotExact
from qqalang.support.extras import optional_module
from qqalang.support.settings import Settings


def read_numpy(settings: Settings, data: bytes, name: str | None) -> Matrix | list[Matrix]:
    try:
        if not data.startswith(b"PK"):
            chosen([""], name)
            entries = read_npy(io.BytesIO(data), len(data), "its array", _check_header)
        else:
            with reading("its archive"):
                archive = Archive(zipfile.ZipFile(io.BytesIO(data)))
            if not archive.names:
                raise BadMatrixFile(
                    "it is an archive with no arrays, such as .xlsx or .ods",
                    help="save one sheet as CSV",
                )
            entries = archive.read(chosen(archive.names, name), "its array", _check_header)
    except BadArgument as error:
        raise BadMatrixFile(str(error), help=error.help) from None
    return _held(settings, entries)


def _check_header(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.hasobject:
        raise BadMatrixFile(
            "it holds pickled objects, which could run any code",
            help="if you trust it, convert it: "
            '`numpy.save("u.npy", numpy.load(FILE, allow_pickle=True).tolist())`',
        )
    if dtype.kind not in "biufc":
        raise BadMatrixFile("its entries are not numbers", help="save `numpy.asarray(U, complex)`")
    check_shape(shape)


def read_mat(settings: Settings, data: bytes, name: str | None) -> Matrix | list[Matrix]:
    # SciPy's reader is native code, and some damaged files crash it.
    deadline = Deadline(settings, "reading a MAT-file that may be damaged")
    [entries] = child_process.streamed(deadline, partial(_mat_variable, data, name))
    if entries.ndim == 3:
        return _held(settings, np.moveaxis(entries, 2, 0))
    return _held(settings, entries.ravel() if entries.shape.count(1) == 1 else entries)


def _mat_variable(data: bytes, name: str | None) -> Iterator[Array]:
    matlab = optional_module("scipy.io", extra="mat", purpose="a MAT-file")
    with reading("it", BadMatrixFile), warnings.catch_warnings(action="error"):
        # SciPy warns of a damaged file, but also of changes to come in its own interface.
        for category in (DeprecationWarning, FutureWarning):
            warnings.simplefilter("ignore", category)
        variables = matlab.whosmat(io.BytesIO(data))
        name = chosen([each for each, _, _ in variables], name)
        [(shape, kind)] = [(shape, kind) for each, shape, kind in variables if each == name]
        if not kind.startswith(("double", "single", "int", "uint", "logical", "sparse")):
            raise BadMatrixFile(
                "that variable is not an array of numbers",
                help="save a cell array of matrices as one stack, `cat(3, U{:})`",
            )
        check_shape([max(shape)] if len(shape) == 2 and min(shape) == 1 else shape)
        entries = matlab.loadmat(io.BytesIO(data), variable_names=[name])[name]
        yield entries if isinstance(entries, np.ndarray) else entries.toarray()


def _held(settings: Settings, entries: Array) -> Matrix | list[Matrix]:
    if entries.dtype.kind in "fc":
        with np.errstate(all="ignore"):
            entries = entries.astype(complex if entries.dtype.kind == "c" else float)
        if not (finite := np.isfinite(entries)).all():
            position = np.unravel_index(finite.argmin(), finite.shape)[::-1]
            parts = zip(("entry", "row", "matrix"), position, strict=False)
            place = " of ".join(f"{part} {k + 1}" for part, k in parts)
            raise BadMatrixFile(f"{place} is infinite or not a number")
    matrix = partial(_matrix, settings)
    return list(map(matrix, entries)) if entries.ndim == 3 else matrix(entries)


def _matrix(settings: Settings, entries: Array) -> Matrix:
    if entries.dtype.kind in "biu" and entries.size <= MOST_RATIONALS:
        spend(entries.size)
        return Matrix.of(np.add(entries, 0).tolist())
    try:
        return (
            Matrix(scalars.array(settings, entries)) if settings.exact else rounded_matrix(entries)
        )
    except NotExact:
        raise NotExact(
            "it holds floats, which exact arithmetic does not take",
            help="save it as text, with entries such as `0.6`, `3/5` or `sqrt(2)/2`",
        ) from None
