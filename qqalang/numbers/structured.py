"""A gate that is held as a structure from `matrix_free`, and the operations that keep one.

Each operation gives `None` where the result is better held as its entries, or is no gate.
"""

import math
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property, lru_cache
from itertools import groupby

import numpy as np

from qqalang.numbers import matrices, scalars
from qqalang.numbers.matrices import Gate, Matrix, rounding
from qqalang.numbers.matrix_free import Blocks, Chain, Measures, Monomial, Structure, Tensor
from qqalang.numbers.scalars import Array
from qqalang.numbers.unitarity import inner_products, measured_gate
from qqalang.support import cache, costs, limits

LARGEST_DENSE = 64
"""Up to this size, nothing is much faster than a product with all the entries."""

# Factors of a tensor product are joined up to this size, to save passes over the state.
_LARGEST_FACTOR = 16
_DEEPEST = 16
_GATES_WITH_ENTRIES = 4
# A plain matrix is taken as a gate only if it is unitary but for rounding.
_NEGLIGIBLE_DEFECT = 1e-14


class StructuredGate(Gate):
    """`error` and `rounded` hold whether it is applied by its structure or by its entries."""

    structure: Structure
    measures: Measures

    def __init__(self, structure: Structure, error: float, name: str | None = None) -> None:
        vars(self).update(
            structure=structure, measures=structure.measures(), error=error, name=name
        )

    def __len__(self) -> int:
        return self.measures.size

    def __reduce__(self) -> tuple[object, ...]:
        return StructuredGate, (self.structure, self.error, self.name)

    def __repr__(self) -> str:
        return f"<Gate: {self.name or self.describe_shape()}>"

    @property
    def entries(self) -> Array:
        return _entries(self)

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), len(self)

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def is_complex(self) -> bool:
        return self.measures.is_complex

    @property
    def depth(self) -> int:
        return self.measures.depth

    @property
    def nanoseconds(self) -> float:
        return self.measures.nanoseconds

    @cached_property
    def absolute_norm(self) -> float:
        return self.measures.absolute_norm * self.norm

    @property
    def rounded(self) -> float:
        return max(super().rounded, self.measures.rounded * self.norm)

    @cached_property
    def digest(self) -> bytes:
        held = [_content(getattr(self.structure, each.name)) for each in fields(self.structure)]
        return cache.digest(type(self.structure).__name__, held, float(self.error))

    def applied(self, states: Array) -> Array:
        return self.structure.applied(states)

    def adjoint(self) -> Gate:
        return StructuredGate(self.structure.adjoint(), self.error, self.name and f"{self.name}†")


@lru_cache(_GATES_WITH_ENTRIES)
def _entries(gate: StructuredGate) -> Array:
    """Only the latest are kept, because such a gate costs too little to be counted as memory."""
    return scalars.approximately(gate.structure.entries())


def _content(held: object) -> object:
    if isinstance(held, tuple):
        return [part.digest for part in held]
    return Matrix(held).digest if isinstance(held, np.ndarray) else held


def recognised(gate: Gate) -> Gate:
    """The same gate, as a permutation with phases if it is a large one."""
    if isinstance(gate, StructuredGate) or gate.is_exact or len(gate) <= LARGEST_DENSE:
        return gate
    if np.count_nonzero(gate.entries) != len(gate):
        return gate
    targets, sources = np.nonzero(gate.entries.T)
    return StructuredGate(Monomial(sources, gate.entries[sources, targets]), gate.error, gate.name)


def product(left: Matrix, right: Matrix) -> Gate | None:
    if not (isinstance(left, StructuredGate) and isinstance(right, StructuredGate)):
        return None
    if len(left) != len(right):
        return None
    first, second = left.structure, right.structure
    if isinstance(first, Monomial) and isinstance(second, Monomial):
        phases = first.phases[second.sources] * second.phases
        error = matrices.error_of_product(left, right, 0)
        return _worthwhile(Monomial(first.sources[second.sources], phases), error)
    return _worthwhile(Chain((left, right)), matrices.error_of_product(left, right, len(left)))


def power(matrix: Matrix, exponent: int) -> Gate | None:
    if not isinstance(matrix, StructuredGate):
        return None
    if exponent == 0:
        return StructuredGate(Monomial(np.arange(len(matrix)), np.ones(len(matrix))), 0.0)
    base = matrix if exponent > 0 else matrix.adjoint()
    result: Gate | None = base
    for bit in f"{abs(exponent):b}"[1:]:
        result = result and product(result, result)
        if bit == "1":
            result = result and product(result, base)
    return result


def scaled(factor: scalars.Number, matrix: Matrix) -> Gate | None:
    return kron([Matrix.of([[factor]]), matrix]) if isinstance(matrix, StructuredGate) else None


def kron(factors: Sequence[Matrix]) -> Gate | None:
    parts: list[Gate] = []
    for factor in _gates(factors, math.prod(map(len, factors))):
        is_small = parts and len(parts[-1]) * len(factor) <= _LARGEST_FACTOR
        joined = matrices.kron([parts.pop(), factor]) if is_small else factor
        if not isinstance(joined, Gate):
            return None
        parts.append(joined)
    if not parts:
        return None
    # An entry is a product of one from each part.
    lost = (len(parts) - 1) * rounding(0) * math.prod(each.absolute_norm for each in parts)
    return _worthwhile(Tensor(tuple(parts)), math.expm1(sum(each.error for each in parts)) + lost)


def block_diagonal(blocks: Sequence[Matrix]) -> Gate | None:
    if not (given := _gates(blocks, sum(map(len, blocks)))):
        return None
    parts: list[Gate] = []
    for are_numbers, run in groupby(given, key=lambda each: len(each) == 1):
        neighbours = list(run)
        if are_numbers:
            phases = np.array([each.entries.item() for each in neighbours])
            error = max(each.error for each in neighbours)
            neighbours = [StructuredGate(Monomial(np.arange(len(phases)), phases), error)]
        parts += neighbours
    return _worthwhile(Blocks(tuple(parts)), max(each.error for each in parts))


def _gates(given: Sequence[Matrix], size: int) -> list[Gate]:
    """Each as a gate in floats, if they all are unitary and make something large. Or else none."""
    # What is made of exact numbers stays exact.
    if not LARGEST_DENSE < size <= limits.MATRIX_SIDE.most or all(each.is_exact for each in given):
        return []
    gates = []
    for each in given:
        if not isinstance(each, Gate):
            if each.shape != (len(each),) * 2 or len(each) > LARGEST_DENSE:
                return []
            floats = each.in_floats()
            defects = inner_products(floats.entries) - np.eye(len(each))
            if not np.abs(defects).max() <= _NEGLIGIBLE_DEFECT:
                return []
            each = Gate(floats.entries, measured_gate(floats.entries, defects).error + floats.error)
        gates.append(each.in_floats())
    return gates


def _worthwhile(structure: Structure, error: float) -> Gate | None:
    gate = StructuredGate(structure, error)
    is_cheaper = gate.nanoseconds < len(gate) ** 2 * costs.MULTIPLICATION * (1 + gate.is_complex)
    is_sound = gate.depth <= _DEEPEST and matrices.is_trusted(error, len(gate))
    return gate if is_cheaper and is_sound else None
