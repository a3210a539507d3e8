"""Gram matrices and dual solutions, written as a certificate has them."""

from typing import Any

from qqalang.complexity.proofs import rationals
from qqalang.complexity.proofs.faces import Step
from qqalang.complexity.proofs.frame import Frame
from qqalang.complexity.proofs.rational_program import Program
from qqalang.complexity.proofs.rationals import Matrix


def algorithm(frame: Frame, grams: dict[str, Matrix]) -> dict[str, Any]:
    parts = {}
    for name, gram in grams.items():
        basis = rationals.primitive(frame.parts[name].rows)
        scales = (basis * basis.transpose()).solve(basis * frame.parts[name].rows.transpose())
        whole, denominator = (scales * gram * scales).numer_denom()
        parts[name] = {
            "basis": [" ".join(map(str, row)) for row in basis.tolist()],
            "denominator": str(denominator),
            "gram": _triangle(whole),
        }
    return {"form": frame.program.form, "parts": parts}


def refutation(program: Program, steps: list[Step]) -> dict[str, Any]:
    """A step can be scaled at will, so each is written in integers."""
    written = []
    for states, weights in steps:
        scale = rationals.flint().fmpz(1)
        for each in [*states.values(), *([] if weights is None else [weights])]:
            scale = scale.lcm(each.numer_denom()[1])
        step: dict[str, Any] = {}
        if weights is not None:
            rows = zip(program.table.right, (weights * scale).entries(), strict=True)
            step["weights"] = {point: str(weight) for point, weight in rows if weight}
        if states:
            step["states"] = {name: _triangle(each * scale) for name, each in states.items()}
        written.append(step)
    return {"form": program.form, "steps": written}


def _triangle(symmetric: Matrix) -> list[str]:
    return [" ".join(map(str, row[: i + 1])) for i, row in enumerate(symmetric.tolist())]
