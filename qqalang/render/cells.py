"""What a table's cell can hold. Only a ket's labels are users' text, so they are kept apart."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from typing import TypeAlias

import numpy as np

from qqalang.language.values.kets import format_ket
from qqalang.model.reach import nonzero
from qqalang.model.steps import Label, format_label
from qqalang.numbers.closed_forms import AGREEMENT, format_number, in_ascii
from qqalang.numbers.scalars import Array, Number, Real
from qqalang.support.wording import printable

MOST_DIGITS = 12
"""A simulation in floats is not good for more."""

_PLACE = re.compile(r"\|(\d+)⟩")


@dataclass(frozen=True)
class KetCell:
    terms: str
    """The sum, with `|k⟩` in place of `labels[k]`."""
    labels: tuple[Label, ...]
    bracket: str = "⟩"

    def __str__(self) -> str:
        return self.written(str, self.ket)

    def ket(self, label: Label) -> str:
        return printable(re.sub(r"\s", " ", format_label(label)[:-1])) + self.bracket

    def written(self, numbers: Callable[[str], str], ket: Callable[[Label], str]) -> str:
        return _PLACE.sub(lambda place: ket(self.labels[int(place[1])]), numbers(self.terms))


Vector: TypeAlias = tuple[str, ...]
Cell: TypeAlias = str | Vector | KetCell


def number_cell(value: Number, digits: int | None) -> str:
    """In closed form, or with `digits` after the point. Then `1` is whole, and `1.00` rounded."""
    if digits is None:
        return format_number(value)
    real, imaginary = _rounded(value.real, digits), _rounded(value.imag, digits)
    if imaginary == "0":
        return real
    return f"{imaginary}i" if real == "0" else _sum([real, f"{imaginary}i"])


def _rounded(value: Real, digits: int) -> str:
    near = float(value)
    if abs(near - round(near)) <= AGREEMENT and format_number(value) == str(round(near)):
        return str(round(near))
    # A float's last digits must not decide which way 5/8 goes.
    steady = Decimal(f"{near:.{MOST_DIGITS + 1}f}")
    return f"{steady.quantize(Decimal(10) ** -digits, ROUND_HALF_UP):f}"


def state_cell(
    state: Array, labels: Sequence[Label] | None, most: int | None = None, digits: int | None = None
) -> Cell:
    """With up to `most` amplitudes. Those of kets count only if they are not 0."""
    if labels is None:
        shown = tuple(number_cell(each, digits) for each in state[:most].tolist())
        return shown if len(shown) == len(state) else (*shown, "…")
    present = np.flatnonzero(nonzero(state))
    kept = present[:most]
    if digits is None:
        terms = format_ket([(k,) for k in range(len(kept))], state[kept])
    else:
        sizes = enumerate(number_cell(each, digits) for each in state[kept].tolist())
        terms = _sum(f"{_factor(size)}|{k}⟩" for k, size in sizes if size != "0")
    return KetCell(terms + " + …" * (len(kept) < len(present)), tuple(labels[k] for k in kept))


def _factor(size: str) -> str:
    return {"1": "", "-1": "-"}.get(size, f"({size})*" if " " in size else f"{size}*")


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ")


def joined(cell: Cell) -> str:
    return f"({', '.join(cell)})" if isinstance(cell, tuple) else str(cell)


def spelt_out(cell: Cell) -> Cell:
    """Our own symbols in ASCII."""
    if isinstance(cell, KetCell):
        return replace(cell, terms=_in_ascii(cell.terms), bracket=">")
    return _in_ascii(cell) if isinstance(cell, str) else tuple(map(_in_ascii, cell))


def _in_ascii(numbers: str) -> str:
    return in_ascii(numbers).replace("≈", "~")
