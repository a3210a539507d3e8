"""What each kind of work costs, in nanoseconds on one core of the machine in docs/performance.md.

These choose between ways of doing a job, and refuse a hopeless one early. No result rests on them.
"""

# A function of the input: for each operand, input and byte of an integer.
OPERAND = 0.05
OPERAND_OF_A_TABLE = 0.3
OPERAND_OF_A_CHOICE = 1.0
OPERAND_OF_A_POWER = 2.0
BYTES_OF_A_BIG_INTEGER = 600
ARRAY_OPERATION = 3000.0
"""To start one, whatever its size."""

# Inputs.
LISTED_BIT = 0.5
RANKED_BIT = 8.0
HASHED_INPUT = 30.0

# Decision diagrams.
DIAGRAM_LEVEL = 6e4
DIAGRAM_NUMBER = 80.0
"""For each number in the states of a product."""
JOINED_LEVEL = 200.0

# Simulation in floats: for each input.
MULTIPLICATION = 0.045
PASS = 0.3
"""Over one number."""
BUTTERFLY = 0.6
"""For each amplitude and doubling of a Fourier transform."""
BLOCK = 30.0
"""For each block on a diagonal."""
READOUT = 1.5
GATHERING_FACTOR = 1.5
"""How much slower listed inputs are, whose signs must be gathered."""

# Algorithms that branch: for each input.
BRANCH = 10.0
EXACT_BRANCH_FACTOR = 30.0

# Classes of inputs that merge.
SYMBOLIC_NODE = 6e4
SYMBOLIC_CLASS = 250.0
SYMBOLIC_NUMBER = 10.0
SYMBOLIC_EXACT_NUMBER = 2000.0
PLANNED_NUMBER = 30.0

# Polynomials.
POLYNOMIAL_VALUE = 2.6
PAIR_OF_MONOMIALS = 40.0
POLYNOMIAL_TERM = 8.0

# Exact arithmetic, for each input. The arithmetic itself cannot be estimated.
EXACT_AMPLITUDE = 15.0

# Complexity measures.
SUBCUBE_BIT = 0.1
"""For each subcube and pair of variables."""
SENSITIVE_BLOCK = 50.0
ADVERSARY_ENTRY = 7.5e4
"""For each variable and pair of inputs."""

# Semidefinite programs: for each unit of work in `semidefinite.Shape.seconds`.
SPARSE_NEWTON = 5.0
DENSE_NEWTON = 0.5
NEWTON_BLOCK = 5e6
FIRST_ORDER = 600.0


def as_float(count: float) -> float:
    """A count that may be beyond any float, to estimate costs with."""
    return float(min(count, 1e300))
