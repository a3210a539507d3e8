"""The semidefinite program of synthesis, made small by symmetry.

`gram_program` is what every form of it shares. The `ladder` is for a symmetric goal, and is written
out by `harmonics`. The `orbit_program` is for any other: it takes the goal's `symmetry`, and splits
the `coordinates` into the blocks of their `commutant`.
"""
