"""The prover that runs an algorithm on every promised input in exact arithmetic.

Few different numbers occur, so each gets an index, and states are arrays of indices. A step is then
worked out once for each different value of the amplitudes that it touches, not once for each input.
"""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np

from qqalang.functions.compiled import Bits
from qqalang.functions.enumeration import Enumeration
from qqalang.functions.function import format_input
from qqalang.model import oracle
from qqalang.model.circuit import Circuit
from qqalang.model.origins import Property
from qqalang.model.steps import Unitary
from qqalang.numbers.matrices import Gate
from qqalang.numbers.number_systems import ALGEBRAICS
from qqalang.numbers.scalars import Array, Number
from qqalang.support import costs
from qqalang.support.deadline import Deadline
from qqalang.verification import simulator
from qqalang.verification.question import ALLOWED, Case, Finding, Gap, Question

_Indices: TypeAlias = tuple[int, ...]

_BATCH_NUMBERS = 2**20


def nanoseconds(circuit: Circuit) -> float:
    touched = sum(len(step.gate) for step in circuit.unitaries)
    return (touched + (len(circuit.rounds) + 1) * len(circuit.outputs)) * costs.EXACT_AMPLITUDE


def prove(question: Question) -> Finding | None:
    if not question.settings.exact:
        return None
    circuit, domain, deadline = question.circuit, question.domain, question.deadline
    batch = max(_BATCH_NUMBERS // len(circuit.outputs), 1)
    job = Enumeration(deadline, domain.function, domain.variables, batch).job(nanoseconds(circuit))
    job.require_time(deadline)
    run, worst, inputs = _Run(circuit, deadline), None, 0
    gaps = dict.fromkeys(question.properties, Gap(0))
    with deadline.progress(job.seconds) as report:
        for done, bits in enumerate(job.tasks, 1):
            states, which = run.final_states(bits)
            wanted = (
                domain.function.values(bits).tolist() if domain.function else [None] * len(which)
            )
            first_of_kind: dict[tuple[int, int | None], int] = {}
            for column, kind in enumerate(zip(which.tolist(), wanted, strict=True)):
                first_of_kind.setdefault(kind, column)
            for (index, output), column in first_of_kind.items():
                deadline.check()
                chances = run.chances(states[index])
                chance = max(chances.values()) if output is None else chances.get(output, 0)
                if worst is None or chance < worst.success:
                    worst = Case(chance, domain.whole_input(format_input(bits, column)))
                for name, gap in gaps.items():
                    if gap.witness is None and not run.has(name, states[index]):
                        gaps[name] = Gap(1, domain.whole_input(format_input(bits, column)))
            inputs += len(which)
            report(min(done / job.task_count, 1))
    assert worst is not None  # An enumeration is never empty.
    return Finding(
        "exact-arithmetic", worst, domain.whole_count(inputs), 0, 1 - worst.success, gaps
    )


def likeliest(circuit: Circuit, bits: Bits, deadline: Deadline) -> Array:
    run = _Run(circuit, deadline)
    states, which = run.final_states(bits)
    found = [max(chances, key=chances.__getitem__) for chances in map(run.chances, states)]
    return np.array(found)[which]


class _Run:
    def __init__(self, circuit: Circuit, deadline: Deadline) -> None:
        self._circuit, self._deadline = circuit, deadline
        self._numbers: list[Number] = []
        self._indices: dict[Number, int] = {}
        # For each index, that of the number's negative.
        self._negatives: list[int] = []
        self._images: dict[tuple[Gate, _Indices], list[int]] = {}
        self._chances: dict[Hashable, dict[int, Any]] = {}
        self._start = self._indexed(ALGEBRAICS.entries(circuit.start.entries))

    def final_states(self, bits: Bits) -> tuple[list[_Indices], Array]:
        """The different final states of these inputs, and which one each input has."""
        flips = oracle.signs(bits) < 0
        states = np.repeat(np.array(self._start)[:, None], bits.shape[1], axis=1)
        self._multiply(states, self._circuit.opening)
        for variables, unitaries in self._circuit.rounds:
            states = np.where(flips[variables], np.array(self._negatives)[states], states)
            self._multiply(states, unitaries)
        return _different_columns(states)

    def chances(self, state: _Indices) -> dict[int, Any]:
        """States share these if they differ only in signs, and in order within an output."""
        outputs, unsigned = self._circuit.outputs, (min(k, self._negatives[k]) for k in state)
        if (key := tuple(sorted(zip(outputs, unsigned, strict=True)))) not in self._chances:
            amplitudes = np.array([self._numbers[k] for k in state], dtype=object)
            self._chances[key] = simulator.probabilities(outputs, amplitudes)
        return self._chances[key]

    def has(self, name: Property, state: _Indices) -> bool:
        if name == "1":
            return sum(self._numbers[k] != 0 for k in state) == 1
        return self._numbers[state[self._circuit.outputs.index(1)]] in ALLOWED[name]

    def _multiply(self, states: Array, unitaries: list[Unitary]) -> None:
        for step in unitaries:
            rows = [amplitude - 1 for amplitude in step.amplitudes]
            kinds, which = _different_columns(states[rows])
            states[rows] = np.array([self._image(step.gate, each) for each in kinds]).T[:, which]

    def _image(self, gate: Gate, amplitudes: _Indices) -> list[int]:
        self._deadline.check()
        if (gate, amplitudes) not in self._images:
            image: list[Any] = [0] * len(gate)
            for row, k in zip(gate.entries, amplitudes, strict=True):
                if number := self._numbers[k]:  # Exact products are slow, so no 0 is multiplied.
                    entries = row if gate.is_exact else ALGEBRAICS.entries(row)
                    for column in np.flatnonzero(entries):
                        image[column] += number * entries[column]
            self._images[gate, amplitudes] = self._indexed(image)
        return self._images[gate, amplitudes]

    def _indexed(self, numbers: Sequence[Number] | Array) -> list[int]:
        for number in numbers:
            if number not in self._indices:
                pair = dict.fromkeys([number, -number])
                indices = range(len(self._numbers), len(self._numbers) + len(pair))
                self._indices.update(zip(pair, indices, strict=True))
                self._numbers += pair
                self._negatives += reversed(indices)
        return [self._indices[number] for number in numbers]


def _different_columns(indices: Array) -> tuple[list[_Indices], Array]:
    """Each different column once, and which of those each column is."""
    base = int(indices.max()) + 1
    codes, ceiling = np.zeros(indices.shape[1], dtype=np.int64), 1
    for row in indices:
        if ceiling * base >= 2**63:
            codes, ceiling = np.unique(codes, return_inverse=True)[1], len(codes)
        codes, ceiling = codes * base + row, ceiling * base
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return list(map(tuple, indices[:, first].T.tolist())), which
