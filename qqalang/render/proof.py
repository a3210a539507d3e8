"""What a proof shows, in words and as JSON. Nothing is shown that was not checked."""

from qqalang.complexity.proofs import Proof
from qqalang.support.wording import counted, printable, shortened

_WIDTH = 200


def statement(proof: Proof) -> str:
    """Its formula, if it has one, must have been confirmed."""
    function, formula = proof.certificate["function"], proof.certificate.get("formula", "")
    if formula and len(formula) <= _WIDTH and "\n" not in formula:
        return f"for `{printable(formula)}`, {proof.claim}"
    kind = "weights" if "weights" in function else "inputs"
    rows = (f"{x}: {' or '.join(map(str, right))}" for x, right in function[kind].items())
    table = shortened(", ".join(rows), _WIDTH)
    variables = counted(function["variables"], "bit")
    return f"on {variables}, with these outputs by {kind[:-1]} ({table}), {proof.claim}"


def as_text(proof: Proof) -> str:
    if not (caveat := proof.caveat()):
        return f"Proved: {proof.claim}."
    lines = [f"Undecided: {caveat.evidence}.", *(f"note: {each}" for each in caveat.notes)]
    return "\n".join(lines + [f"help: {caveat.help}"] * bool(caveat.help))


def as_json(proof: Proof) -> dict[str, object]:
    bounds = {"lower": str(proof.lower), "upper": str(proof.upper), "decided": proof.decided}
    if proof.queries is None:
        return {"exact_queries": proof.upper if proof.decided else None, **bounds}
    return {"queries": proof.queries, **bounds}
