"""Proofs of how many queries a function needs, and of bounds on its best success.

`stated_goal` gives the function as a table, and `rational_program` its semidefinite program.
`faces` reduces that, `frame` hands it to a solver, and `existence` and `success_bounds` round what
comes back. None of it is trusted: `complexity.checker` passes every certificate before it becomes
a `Proof`.
"""

from qqalang.complexity.proofs.proof import Gram, Proof
from qqalang.complexity.proofs.proving import Decision, decide, exact_exists, exact_queries, prove

__all__ = ["Decision", "Gram", "Proof", "decide", "exact_exists", "exact_queries", "prove"]
