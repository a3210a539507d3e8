"""Exact algorithms in closed forms: the square of every entry is rational.

An algorithm is first found as its `amplitudes`, from a tree of `parities` or from the Gram matrices
of a proof, after `narrowing` their ranks. `joining` finds the matrices between them. None of it is
trusted: the caller puts the result to the exact prover.
"""

from qqalang.complexity.synthesis.closed_forms.exact_algorithm import exact_steps

__all__ = ["exact_steps"]
