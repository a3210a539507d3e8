"""From a solution of the semidefinite program to an ordinary algorithm with few amplitudes.

`realisation` takes it through `rank_reduction`, `extraction` and `polishing`. On request,
`compression` then looks for a smaller one. The last two work on a `draft`.
"""
