"""Functions of the input, relations and promises, and the questions that are asked of them.

- What they are: `function` and `relation`, over the `terms` that `operators` make. `formula` writes
  one out, and `recognition` finds one for a truth table.
- Their values on many inputs at once: `compiled`, with bounds from `intervals`.
- Their decision diagrams: `translation` makes a `diagram` by a `product` for each operator.
- Their inputs: `domain` drops the variables that nothing reads, and `inputs` sweeps the rest in
  chunks. `enumeration` lists only the promised ones, from a diagram or else by `search`.
- Questions: `claims` and `weights`.
"""
