"""A claim, with a certificate that the checker has passed."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from qqalang.complexity import checker
from qqalang.complexity.proofs.stated_goal import Table
from qqalang.functions.relation import Goal
from qqalang.support.errors import QqaError
from qqalang.support.wording import counted

WIDTH = Fraction(1, 10**6)
"""How far apart bounds on a success may be, for it to count as decided."""


class Undecided(QqaError):
    code = "undecided"


class Gram(NamedTuple):
    """The matrix Bᵀ G B of one part of an algorithm, where B is `basis` and G is `matrix`."""

    basis: list[list[int]]
    matrix: list[list[Fraction]]


@dataclass(frozen=True)
class Proof:
    """`lower` ≤ the fewest queries of an exact algorithm ≤ `upper`. If there are `queries`, they
    are bounds on the best success with that many instead.
    """

    lower: int | Fraction
    upper: int | Fraction
    queries: int | None
    certificate: dict[str, Any] = field(repr=False)
    """As JSON has it."""
    function: Goal | None = field(default=None, repr=False, compare=False)
    """What the certificate's table was made from, if that is known."""
    obstacle: QqaError | None = field(default=None, repr=False, compare=False)
    """The limit that ended the search, if one did."""

    @staticmethod
    def checked(text: str, tick: Callable[[], None] = lambda: None) -> "Proof":
        certificate = checker.check(text, tick)
        claim = certificate["claim"]
        read = Fraction if "queries" in claim else int
        return Proof(read(claim["lower"]), read(claim["upper"]), claim.get("queries"), certificate)

    @staticmethod
    def of_nothing(table: Table, queries: int | None) -> "Proof":
        """What holds for every function, and needs no evidence."""
        claim: dict[str, Any] = {"measure": "exact_queries", "lower": 0, "upper": table.variables}
        if queries is not None:
            lower = str(int(queries >= table.variables))
            claim = {"measure": "best_success", "queries": queries, "lower": lower, "upper": "1"}
        head = {"format": "qqalang certificate", "version": 1, "claim": claim}
        return Proof.checked(json.dumps(head | {"function": table.as_json()}))

    def improved(self, side: str, bound: int | Fraction, **evidence: object) -> "Proof":
        """With another "lower" or "upper" bound. If the checker refuses that, it is unchanged."""
        claim = self.certificate["claim"] | {side: bound if self.queries is None else str(bound)}
        try:
            return Proof.checked(json.dumps(self.certificate | {"claim": claim} | evidence))
        except checker.Invalid:
            return self

    @property
    def decided(self) -> bool:
        return self.upper - self.lower <= WIDTH

    @property
    def claim(self) -> str:
        """In words."""
        if self.queries is None:
            most = counted(int(self.upper), "query", "queries")
            least = f"from {self.lower} to " * (self.lower < self.upper)
            return f"the best exact algorithm makes {least}{most}"
        subject = f"the best success with {counted(self.queries, 'query', 'queries')}"
        if self.lower == self.upper:
            return f"{subject} is {self.lower}"
        return f"{subject} is from {self.lower} to {self.upper}"

    @property
    def grams(self) -> dict[str, Gram]:
        """The parts of the certificate's algorithm, by name. Any that is left out is 0."""
        grams = {}
        for name, part in self.certificate.get("algorithm", {}).get("parts", {}).items():
            basis, lower = (
                [[*map(int, row.split())] for row in part[k]] for k in ("basis", "gram")
            )
            scale, places = int(part["denominator"]), range(len(basis))
            rows = [[Fraction(lower[max(i, j)][min(i, j)], scale) for j in places] for i in places]
            grams[name] = Gram(basis, rows)
        return grams

    def caveat(self) -> QqaError | None:
        """Why it is not decided."""
        if self.decided:
            return None
        return Undecided(
            "this is undecided",
            evidence=f"all that is proved is that {self.claim}",
            notes=[str(self.obstacle or "no solution in floats could be made exact")],
            help=self.obstacle.help if self.obstacle else None,
        )
