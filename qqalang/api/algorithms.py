"""Checking and composing algorithms."""

from typing import Any

from qqalang.api import checked, entry_point
from qqalang.functions.function import Function as Function
from qqalang.methods import constructions, families, improvements, transformations
from qqalang.methods.constructions import constant as constant
from qqalang.model.algorithm import Algorithm as Algorithm
from qqalang.model.steps import Measure as Measure
from qqalang.model.steps import Query as Query
from qqalang.model.steps import Start as Start
from qqalang.model.steps import Unitary as Unitary
from qqalang.support.errors import QqaError as QqaError
from qqalang.support.settings import Settings, current
from qqalang.support.settings import settings as settings
from qqalang.verification import properties as paper_properties
from qqalang.verification import simulator, verifier
from qqalang.verification.verifier import Verdict as Verdict

verify = entry_point(verifier.verify)
function_of = entry_point(verifier.function_of)
properties = entry_point(paper_properties.properties)
state = entry_point(simulator.state)
probability = entry_point(simulator.probability)


@entry_point
def probabilities(settings: Settings, algorithm: Algorithm, bits: str) -> dict[int, float]:
    """The probability of each output on the input `bits`, in ascending order."""
    return simulator.chances(settings, algorithm, bits)


invert = checked(transformations.invert)
flip_sign = checked(transformations.flip_sign)
rename = checked(transformations.rename)
permute_variables = checked(transformations.permute_variables)
permute_outputs = entry_point(transformations.permute_outputs)
and_ = entry_point(constructions.and_)
or_ = entry_point(constructions.or_)
majority3 = entry_point(constructions.majority3)
majority4 = entry_point(constructions.majority4)
balance = entry_point(improvements.balance)
clean = entry_point(improvements.clean)
threshold = entry_point(improvements.threshold)
variants = entry_point(families.variants)
distinct = entry_point(families.distinct)


def _to_qiskit(self: Algorithm, bits: str | None = None) -> Any:
    """A `QuantumCircuit` for one input such as "011", or else with a register of inputs."""
    from qqalang.exchange.qiskit_circuit import to_qiskit

    return to_qiskit(self, bits)


def _mime_bundle(self: Algorithm, **_: object) -> dict[str, str]:
    """For Jupyter."""
    from qqalang.render.report import mime_bundle

    return mime_bundle(current(), self)


Algorithm.to_qiskit, Algorithm._repr_mimebundle_ = _to_qiskit, _mime_bundle
# Unpickling by this name imports this module, so the copy has those methods too.
Algorithm.__module__ = "qqalang"
