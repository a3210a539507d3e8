"""A circuit prepared for running on many inputs: real, and with small steps fused.

A batch of states has a row for each amplitude and a column for each input. A complex amplitude
takes two rows, so that real arithmetic does everything.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.model import oracle
from qqalang.model.circuit import Circuit
from qqalang.model.steps import Unitary
from qqalang.numbers.matrices import Gate, rounding
from qqalang.numbers.scalars import Array
from qqalang.numbers.structured import StructuredGate, recognised
from qqalang.support import cache, costs
from qqalang.support.deadline import Deadline

_PASSES_FOR_A_PARTIAL_STEP = 3
_PASSES_TO_CONVERT = 12
_MOST_FUSED_ROWS = 128
_MOST_SHARED_ROWS = 32

T = TypeVar("T")


class RealGate(NamedTuple):
    """A gate that is applied by its structure. It multiplies as its real matrix would."""

    gate: Gate
    is_complex: bool
    """Whether the states have imaginary parts."""

    @property
    def nanoseconds(self) -> float:
        converting = self.gate.is_complex * _PASSES_TO_CONVERT * len(self.gate) * costs.PASS
        return (1 + self.is_complex) * self.gate.nanoseconds + converting

    def __matmul__(self, states: Array) -> Array:
        parts = states.reshape(*states.shape[:-2], -1, len(self.gate), states.shape[-1])
        if not self.gate.is_complex:
            return self.gate.applied(parts).reshape(states.shape)
        image = self.gate.applied(parts[..., 0, :, :] + 1j * parts[..., 1, :, :])
        return np.concatenate([image.real, image.imag], axis=-2)


class Product(NamedTuple):
    """`states[rows] = matrix @ states[rows]`, or of all the rows if there are none."""

    matrix: Array | RealGate
    rows: Array | None = None

    @property
    def nanoseconds(self) -> float:
        copied = 0 if self.rows is None else len(self.rows) * _PASSES_FOR_A_PARTIAL_STEP
        if isinstance(self.matrix, RealGate):
            return self.matrix.nanoseconds + copied * costs.PASS
        return self.matrix.size * costs.MULTIPLICATION + copied * costs.PASS


class RealRound(NamedTuple):
    """A query, with a variable or 0 for each row, and all that follows until the next."""

    variables: Array
    products: list[Product]

    @property
    def nanoseconds(self) -> float:
        signs = len(self.variables) * costs.PASS
        return signs + sum(product.nanoseconds for product in self.products)


class RealCircuit(NamedTuple):
    start: Array
    """The state at the first query."""
    rounds: list[RealRound]
    dimension: int
    errors: tuple[float, float]
    """As for a `Circuit`."""

    @property
    def nanoseconds(self) -> float:
        return sum(each.nanoseconds for each in self.rounds) + len(self.start) * costs.PASS

    def run(self, bits: Bits, deadline: Deadline) -> Array:
        signs, states = oracle.signs(bits), self.start[:, None]
        for variables, products in self.rounds:
            deadline.check()
            signed = signs[variables].astype(float)
            signed *= states
            states = multiplied(signed, products)
        return states if self.rounds else np.repeat(states, bits.shape[1], axis=1)

    def amplitudes(self, states: Array) -> Array:
        """States with one row for each amplitude again."""
        size = self.dimension
        return (
            states
            if len(self.start) == size
            else states[..., :size, :] + 1j * states[..., size:, :]
        )


def multiplied(
    states: Array, products: list[Product], multiply: Callable[[Array, Array], Array] = np.matmul
) -> Array:
    """It may overwrite `states`."""
    for matrix, rows in products:
        if rows is None:
            states = matrix @ states if isinstance(matrix, RealGate) else multiply(matrix, states)
        else:
            states[..., rows, :] = matrix @ states.take(rows, axis=-2)
    return states


def real_circuit(circuit: Circuit) -> RealCircuit:
    size, start = len(circuit.outputs), circuit.start.in_floats().entries
    floats = {gate: gate.in_floats() for gate in {step.gate for step in circuit.unitaries}}
    is_complex = start.dtype.kind == "c" or any(each.is_complex for each in floats.values())
    offsets = (0, size) if is_complex else (0,)
    rows, matrices = size * len(offsets), dict[Gate, Array | RealGate]()

    def products(unitaries: list[Unitary]) -> list[Product]:
        for gate in {step.gate for step in unitaries} - matrices.keys():
            matrices[gate] = _as_real(floats[gate], is_complex)
        return [
            Product(
                matrices[step.gate],
                np.array([k - 1 + each for each in offsets for k in step.on]) if step.on else None,
            )
            for step in unitaries
        ]

    def opened(unitaries: list[Unitary]) -> Array:
        state = np.concatenate([start.real, start.imag][: len(offsets)])[:, None]
        state = multiplied(state, products(unitaries))
        state.flags.writeable = False
        return state[:, 0]

    def fused(unitaries: list[Unitary]) -> list[Product]:
        return _fused(products(unitaries), rows)

    def shared(make: Callable[[list[Unitary]], T], unitaries: list[Unitary], *more: bytes) -> T:
        """The small circuits of a family have most of their stages in common."""
        if rows > _MOST_SHARED_ROWS:
            return make(unitaries)
        steps = tuple([step.content for step in unitaries])
        return cache.remembered(("stage", size, rows, steps, *more), lambda: make(unitaries))

    rounds = [
        RealRound(np.concatenate([variables] * len(offsets)), shared(fused, unitaries))
        for variables, unitaries in circuit.rounds
    ]
    own, rounded = circuit.errors
    if rows <= _MOST_FUSED_ROWS:
        # Fusing runs the steps on each basis state, and then multiplies by the result.
        rounded = math.sqrt(rows) * (rounded + (1 + own) * len(rounds) * rounding(size))
    first = shared(opened, circuit.opening, circuit.start.digest)
    return RealCircuit(first, rounds, size, (own, rounded))


def _as_real(gate: Gate, is_complex: bool) -> Array | RealGate:
    """In whichever form is cheaper to apply."""
    if isinstance(gate := recognised(gate), StructuredGate):
        dense = ((1 + is_complex) * len(gate)) ** 2 * costs.MULTIPLICATION
        if (structured := RealGate(gate, is_complex)).nanoseconds < dense:
            return structured
    matrix = gate.entries.T
    if is_complex:
        return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
    return np.ascontiguousarray(matrix)


def _fused(products: list[Product], rows: int) -> list[Product]:
    separately = sum(product.nanoseconds for product in products)
    if rows > _MOST_FUSED_ROWS or separately <= rows * rows * costs.MULTIPLICATION:
        return products
    return [Product(multiplied(np.eye(rows), products))]
