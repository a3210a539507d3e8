"""Qiskit's own simulation of a circuit, up to its measurement."""

from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier
from qiskit.quantum_info import Operator, Statevector


def in_qiskit(circuit, state):
    assert circuit.data[-1].name == "measure"
    state = Statevector(state)
    for gate, qubits in _steps(circuit):
        if gate.name != "measure":
            state = state.evolve(_with_controls_as_matrices(gate.definition), qubits)
    return state.data


def _steps(circuit):
    for each in circuit.data:
        yield each.operation, [circuit.find_bit(it).index for it in each.qubits]


def _with_controls_as_matrices(circuit):
    """Otherwise Qiskit would simulate the hundreds of gates that it breaks each into."""
    quick = circuit.copy_empty_like()
    for gate, qubits in _steps(circuit):
        if isinstance(gate, ControlledGate) and 2 < gate.num_qubits < 8:
            controls = ControlModifier(gate.num_ctrl_qubits, gate.ctrl_state)
            quick.unitary(Operator(AnnotatedOperation(gate.base_gate, controls)), qubits)
        else:
            quick.append(gate, qubits)
    return quick
