"""Semidefinite programs, and a solver for each shape. No solver is trusted."""

from qqalang.complexity.semidefinite.problem import (
    Iterate,
    Problem,
    Sparse,
    library,
    packed,
    packed_length,
    sparse_module,
    squares,
    triangle,
    unpacked,
    unpacking,
)
from qqalang.complexity.semidefinite.solving import (
    Shape,
    fraction_done,
    in_child,
    iterates,
    on_one_thread,
)

__all__ = [
    "Iterate",
    "Problem",
    "Shape",
    "Sparse",
    "fraction_done",
    "in_child",
    "iterates",
    "library",
    "on_one_thread",
    "packed",
    "packed_length",
    "sparse_module",
    "squares",
    "triangle",
    "unpacked",
    "unpacking",
]
