"""From a solution of the semidefinite program to an ordinary algorithm with few amplitudes.

`realisation` takes it through `rank_reduction`, `extraction`, `polishing` and `unmixing`. On
request, `compression` then looks for a smaller one. The last three work on a `draft`.
"""
