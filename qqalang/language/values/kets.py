"""Kets, which are sums of labelled basis states."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from qqalang.language.values import rules
from qqalang.language.values.budget import spend
from qqalang.language.values.core import Ket, Kind, Value, flattened, kind_of
from qqalang.model.steps import Label, format_label
from qqalang.numbers import scalars
from qqalang.numbers.closed_forms import format_number
from qqalang.numbers.scalars import Array, Number
from qqalang.support import limits
from qqalang.support.errors import BadArgument, TypeMismatch
from qqalang.support.wording import shortened

_STEPS_PER_COPY = 0.1
_WIDTH_IN_A_MESSAGE = 40
# An amplitude that is a phase on an axis over a divisor, such as `-1i/√2`.
_UNIT_OVER = re.compile(r"(-?1i?)(/\S+)?")


def basis_state(parts: Sequence[Value]) -> Ket:
    """`|a, b>`. A list among the parts stands for its items."""
    label = tuple(parts)
    if not all(type(part) is int for part in label):
        label = tuple(flattened(label))
    return Ket({tuple(map(_label_part, label)): 1})


def _label_part(part: Value) -> int | str:
    if type(part) is int or isinstance(part, str):
        return part
    if (whole := scalars.integer(part)) is not None:
        return whole
    kind = kind_of(part)
    raise TypeMismatch(
        "a ket's label is made of integers and text",
        evidence=f"this has {format_number(part) if scalars.is_number(part) else kind.describe()}",
        help=rules.ONLY_BY_QUERY if kind is Kind.FUNCTION else None,
    )


def as_ket(value: Ket | Number) -> Ket:
    """An empty sum is the number 0, so that stands for the zero ket."""
    if isinstance(value, Ket):
        return value
    if scalars.sign(scalars.absolute(value)):
        raise TypeMismatch(
            "expected a ket",
            evidence=f"this is the number {format_number(value)}",
            help="a basis state is written `|1>`, and a multiple of it `2 * |1>`",
        )
    return Ket({})


def label_of(ket: Ket) -> Label:
    """The label of a ket that is one basis state."""
    terms = [(label, amplitude) for label, amplitude in ket.amplitudes.items() if amplitude != 0]
    if len(terms) == 1 and scalars.rational(terms[0][1]) == 1:
        return terms[0][0]
    raise BadArgument(
        "expected one basis state, such as `|1>`",
        evidence=f"this is {shortened(display(ket), _WIDTH_IN_A_MESSAGE)}",
        help="name each basis state by itself; what happens to a sum follows from that",
    )


def total(kets: Iterable[Ket]) -> Ket:
    sums: dict[Label, Number] = {}
    for ket in kets:
        if sums.keys().isdisjoint(ket.amplitudes.keys()):
            spend(len(ket.amplitudes) * _STEPS_PER_COPY)
            sums.update(ket.amplitudes)
        else:
            spend(len(ket.amplitudes))
            for label, amplitude in ket.amplitudes.items():
                sums[label] = scalars.add(sums[label], amplitude) if label in sums else amplitude
        limits.DIMENSION.check(len(sums))
    return Ket(sums)


def mapped(change: Callable[[Number], Number], ket: Ket) -> Ket:
    """Most kets have few distinct amplitudes, and each is changed once."""
    spend(len(ket.amplitudes) * _STEPS_PER_COPY)
    changed = {amplitude: change(amplitude) for amplitude in set(ket.amplitudes.values())}
    return Ket({label: changed[amplitude] for label, amplitude in ket.amplitudes.items()})


def aligned(left: Ket, right: Ket) -> tuple[tuple[Number, ...], tuple[Number, ...]]:
    """Both as vectors, over the labels that either has."""
    labels = left.amplitudes | right.amplitudes
    spend(len(labels))
    return (
        tuple(left.amplitudes.get(label, 0) for label in labels),
        tuple(right.amplitudes.get(label, 0) for label in labels),
    )


def inner(left: Ket, right: Ket) -> Number:
    shared = [label for label in left.amplitudes if label in right.amplitudes]
    spend(len(left.amplitudes) * _STEPS_PER_COPY + 3 * len(shared))
    products = (
        scalars.multiply(scalars.conjugate(left.amplitudes[label]), right.amplitudes[label])
        for label in shared
    )
    return reduce(scalars.add, [0, *products])


def display(ket: Ket) -> str:
    spend(3 * len(ket.amplitudes))
    return format_ket(list(ket.amplitudes), list(ket.amplitudes.values()))


def format_ket(labels: Sequence[Label], amplitudes: Array | Sequence[Number]) -> str:
    """`(|0⟩ - |1,2⟩)/√2`, with a divisor that every term has taken out."""
    numbers = amplitudes if isinstance(amplitudes, Sequence) else amplitudes.tolist()
    written = zip(map(format_number, numbers), labels, strict=True)
    terms = [(text, format_label(label)) for text, label in written if text != "0"]
    units = [match for text, _ in terms if (match := _UNIT_OVER.fullmatch(text))]
    if len(units) == len(terms) > 1 and len({unit[2] for unit in units}) == 1 and units[0][2]:
        inside = _sum(_term(unit[1], ket) for unit, (_, ket) in zip(units, terms, strict=True))
        return f"({inside}){units[0][2]}"
    return _sum(_term(*term) for term in terms) or "0"


def _term(amplitude: str, ket: str) -> str:
    if unit := _UNIT_OVER.fullmatch(amplitude):
        return {"1": "", "-1": "-"}.get(unit[1], f"{unit[1]}*") + ket + (unit[2] or "")
    is_sum = " " in re.sub(r"\(.*?\)", "", amplitude)
    return f"({amplitude})*{ket}" if is_sum else f"{amplitude}*{ket}"


def _sum(terms: Iterable[str]) -> str:
    return "".join(
        term if k == 0 else f" - {term[1:]}" if term[0] == "-" else f" + {term}"
        for k, term in enumerate(terms)
    )
