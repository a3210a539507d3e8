"""Whether an algorithm computes a function, how surely, and with what error.

`verifier` puts a `Question` to each prover in turn, which gives a `Finding` or declines:

- `from_parts` reasons about a composite from the algorithms that it is made of.
- `symbolic` follows classes of inputs that behave alike.
- `branches` runs an algorithm block by block on every input, and takes relations too.
- `exact` and `floats` run one list of steps on every input. `floats` picks one of the `routes`,
  which share `real_circuit` and `readout`.

`simulator` is the slow, plain way, for one input.
"""
