"""Certificates as files. The checker reads only the table, so the formula is tested here."""

import json
from contextlib import suppress

from qqalang.complexity import checker
from qqalang.complexity.proofs import Proof
from qqalang.complexity.proofs.stated_goal import by_input, by_weight
from qqalang.exchange.qqa_function import function_text, read_function
from qqalang.support.deadline import Deadline, OutOfTime
from qqalang.support.errors import LimitExceeded, QqaError, TypeMismatch
from qqalang.support.settings import Settings

_LONGEST_FORMULA = 100_000


class BadCertificate(QqaError):
    code = "certificate"

    def __init__(self, evidence: str) -> None:
        super().__init__("this certificate is refused", evidence=evidence)


def to_certificate(settings: Settings, proof: Proof) -> str:
    """The text of a certificate, with a formula for its function if one can be confirmed."""
    if not isinstance(proof, Proof):
        raise TypeMismatch("expected a Proof", help="make one with `prove`")
    whole = proof.certificate
    if proof.function is not None:
        with suppress(QqaError):
            if len(formula := str(function_text(proof.function))) <= _LONGEST_FORMULA:
                _confirm(Deadline(settings.starting_now(), "reading a formula"), formula, proof)
                whole = {k: whole[k] for k in ("format", "version")} | {"formula": formula} | whole
    return json.dumps(whole, indent=1) + "\n"


def check_certificate(settings: Settings, text: str) -> Proof:
    """What the text of a certificate proves. It is an error unless it proves all that it says."""
    if not isinstance(text, str):
        raise TypeMismatch("expected the text of a certificate")
    deadline = Deadline(settings, "checking this certificate")
    try:
        proof = Proof.checked(text, deadline.check)
    except checker.Invalid as refusal:
        raise BadCertificate(str(refusal)) from None
    if "formula" in proof.certificate:
        _confirm(deadline, proof.certificate["formula"], proof)
    return proof


def _confirm(deadline: Deadline, formula: object, proof: Proof) -> None:
    if not isinstance(formula, str) or len(formula) > _LONGEST_FORMULA:
        raise BadCertificate(
            f"its formula must be text, of at most {_LONGEST_FORMULA:,} characters"
        )
    if "#" in formula:
        raise BadCertificate("its formula has a comment, which no check could confirm")
    stated = proof.certificate["function"]
    try:
        table = (by_weight if "weights" in stated else by_input)(deadline, read_function(formula))
    except OutOfTime:
        raise
    except LimitExceeded as error:
        raise LimitExceeded("the formula cannot be confirmed", evidence=str(error)) from None
    except QqaError as error:
        raise BadCertificate(f"its formula cannot be read: {error}") from None
    if not table or table.as_json() != stated:
        raise BadCertificate("its formula is not the function in its table")
