"""Finds the best algorithm for a goal and a number of queries, by semidefinite programming.

`optimum` and `success` answer the questions. Each states the goal as a `task`, whose program is one
of the `reductions`. In a `worker`, `bracketing` runs the solver on that, and `matrices` makes an
ordinary algorithm of the solution. In exact arithmetic, `closed_forms` takes their place.
"""

from qqalang.complexity.synthesis.best_found import Synthesis
from qqalang.complexity.synthesis.bracketing import ACCURACY
from qqalang.complexity.synthesis.optimum import fewest_queries, optimal, synthesize
from qqalang.complexity.synthesis.success import best_success, bounded_queries, success_enclosure

__all__ = [
    "ACCURACY",
    "Synthesis",
    "best_success",
    "bounded_queries",
    "fewest_queries",
    "optimal",
    "success_enclosure",
    "synthesize",
]
