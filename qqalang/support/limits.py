"""Every size limit. Each is tested before the memory or time that it guards is spent."""

from collections.abc import Sequence
from typing import NamedTuple

from qqalang.support.errors import LimitExceeded
from qqalang.support.wording import large


class Limit(NamedTuple):
    what: str
    most: int
    help: str
    """What to do about it, unless the place that checks knows better."""

    def check(self, amount: int, help: str | None = None, notes: Sequence[str] = ()) -> None:
        if amount > self.most:
            raise LimitExceeded(
                f"too many {self.what}",
                evidence=f"this needs at least {large(amount)}; the limit is {large(self.most)}",
                notes=notes,
                help=help or self.help,
            )


_AS_NPY = "save it with `numpy.save`: a .npy file may be larger"
_IN_PIECES = "try a smaller case, or split the step into several like `unitary U on [1, 2]`"
_NARROWER = "try a smaller case, or narrow its promise with `given`"
_FEWER_QUERIES = "ask for fewer queries, or try a smaller case of the function"
_RESTRICTED = "try a smaller case, or fix some of the variables, as in `f(x1, x2, 0, 0)`"

# Files and their text.
FILE_BYTES = Limit(
    "bytes in a file",
    16 * 2**20,
    "keep large matrices in files of their own, for `load`, or export with `--to npz`",
)
MATRIX_FILE_BYTES = Limit(
    "bytes in a matrix file",
    257 * 2**20,
    "save a smaller matrix, with `numpy.save` and in no more than double precision",
)
MATRIX_TEXT_BYTES = Limit("bytes in a matrix file of text", 128 * 2**20, _AS_NPY)
MATRIX_TEXT_LINES = Limit(
    "lines in a matrix file of text",
    2**20,
    "write a whole row on each line, or save it with `numpy.save`",
)
MATRIX_TEXT_ENTRIES = Limit("entries in a matrix file of text", 2048 * 2048, _AS_NPY)
TOKENS = Limit(
    "words, numbers and symbols in a program",
    1_000_000,
    "keep large matrices in files of their own, for `load`, or move definitions to an `import`",
)
NESTING = Limit(
    "expressions or blocks inside one another",
    120,
    "name some of the parts with `let`, or merge loops that are inside one another",
)
ERRORS = Limit("errors to report", 200, "mend the errors above, and check again to see the rest")
IMPORT_DEPTH = Limit(
    "imports inside one another", 32, "merge some of the files that import one another"
)

# Values, algorithms and their evaluation.
INTEGER_BITS = Limit(
    "bits in an exact number", 10_000, "use smaller numbers, or fractions with shorter denominators"
)
ALGEBRAIC_DEGREE = Limit(
    "roots of the polynomial behind an exact number",
    64,
    "leave out `--exact`, to work in floating point",
)
LIST_LENGTH = Limit(
    "items in a list", 2**20, "try a smaller case, or work through several shorter lists"
)
MATRIX_SIDE = Limit("rows or columns in a matrix", 4096, _IN_PIECES)
DIMENSION = Limit("amplitudes", 2**16, "try a smaller case, or a construction with fewer parts")
VARIABLES = Limit(
    "variables", 2**16, "number the variables from x1 with no gaps, or try a smaller case"
)
OUTPUT_BITS = Limit("bits in an output", 62, "number the different outputs 0, 1, 2, … instead")
ALGORITHM_STEPS = Limit(
    "steps in an algorithm",
    100_000,
    "make fewer queries, or join neighbouring unitaries into one with `@` or `^`",
)
DEPTH = Limit(
    "calls and branchings inside one another",
    1000,
    "make sure that any recursion comes to an end, or try a smaller case with fewer rounds",
)
MIXTURE = Limit(
    "numbers in the state of a branch that several outcomes lead to",
    2**26,
    "begin a new state there with `start`, or try a smaller case",
)
DEFERRED_BLOCKS = Limit(
    "blocks of steps on all the paths together", 200_000, "try a smaller case, with fewer paths"
)
QUERY_ENTRIES = Limit(
    "entries in all the queries of a construction",
    2**24,
    "use fewer parts, or parts with fewer queries or amplitudes",
)
MEMORY = Limit(
    "megabytes of values",
    2048,
    "keep fewer large matrices and lists, or split the program and check each file by itself",
)
EVALUATION_STEPS = Limit(
    "evaluation steps in a statement",
    5_000_000,
    "try a smaller case, or split the work among several statements outside any block",
)
VARIANTS = Limit(
    "transformations for `variants` to try",
    5_000,
    "make just the ones that you need, with `permute_outputs` and `permute_variables`",
)
HASHED_INPUTS = Limit(
    "inputs to tell apart functions that have no small decision diagram", 2**31, _NARROWER
)

# Tables and diagrams.
TABLE_AMPLITUDES = Limit("amplitudes in a table", 2_000_000, "choose some rows with `--input BITS`")
DIAGRAM_CELLS = Limit(
    "cells in a diagram (lines × columns)",
    2_500,
    "draw one of its parts, or a smaller member of its family",
)
DIAGRAM_ENTRIES = Limit(
    "entries that a diagram is made from (amplitudes × steps drawn)", 2_000_000, DIAGRAM_CELLS.help
)

# Complexity measures.
SUBCUBE_VARIABLES = Limit(
    "variables for a search of decision trees or certificates", 16, _RESTRICTED
)
TABULATED_VARIABLES = Limit("variables for a measure that needs the truth table", 22, _RESTRICTED)
FITTED_INPUTS = Limit("inputs, up to symmetry, to fit a polynomial to", 1024, _RESTRICTED)
FITTED_WEIGHTS = Limit("weights to fit a polynomial to", 4097, _RESTRICTED)
ADVERSARY_VARIABLES = Limit("variables for the adversary bound", 64, _RESTRICTED)
ADVERSARY_INPUTS = Limit("promised inputs for the adversary bound", 128, _NARROWER)
ADVERSARY_ENTRIES = Limit(
    "entries in the adversary bound's matrices (variables × inputs²)", 2**18, _NARROWER
)
ADVERSARY_WEIGHTS = Limit(
    "weights for the adversary bound, even after reduction by symmetry", 256, _NARROWER
)
ADVERSARY_RUNG_ENTRIES = Limit(
    "entries in the adversary bound's matrices, even after reduction by symmetry", 2**18, _NARROWER
)

# Synthesis and proofs.
SYNTHESIS_INPUTS = Limit("promised inputs for synthesis or a proof", 2**18, _NARROWER)
SYMMETRY_EDGES = Limit("signs to search for symmetry (2 × inputs × questions)", 2**24, _NARROWER)
SYNTHESIS_COORDINATES = Limit(
    "monomials or inputs to index a state by, in synthesis", 2500, _FEWER_QUERIES
)
SYNTHESIS_NUMBERS = Limit(
    "numbers in the semidefinite program of synthesis", 30_000_000, _FEWER_QUERIES
)
FOUND_ENTRIES = Limit(
    "entries in the matrices of a found algorithm",
    2**24,
    "`best_success` gives its success without the matrices",
)
COMPRESSION_OPERATIONS = Limit(
    "operations in one run on every input, to look for a smaller algorithm",
    200_000_000,
    "keep the algorithm as it is, or try a smaller case of the function",
)
PROOF_SIDE = Limit("rows in a Gram matrix of a proof", 512, _FEWER_QUERIES)
PROOF_ENTRIES = Limit("entries in the maps of a proof", 2**24, _FEWER_QUERIES)
PROOF_UNKNOWNS = Limit("unknowns in the semidefinite program of a proof", 200_000, _FEWER_QUERIES)
PROOF_EQUATIONS = Limit("equations in the semidefinite program of a proof", 8192, _FEWER_QUERIES)
PROOF_NUMBERS = Limit("numbers in the semidefinite program of a proof", 30_000_000, _FEWER_QUERIES)
CLOSED_VALUES = Limit(
    "values of an algorithm in closed forms (amplitudes × inputs)",
    2**22,
    "`qqa prove` shows that it exists, and without `--exact` it is found numerically",
)
CERTIFICATE_BYTES = Limit("bytes in a certificate", 2**26, "prove a smaller case")

# Export.
WRITTEN_TABLE = Limit(
    "entries in a truth table that is written out",
    2**22,
    "declare the function by a formula, with `computes`",
)
CIRCUIT_GATES = Limit(
    "gates in an exported circuit",
    500_000,
    "export a smaller case, or use `--to npz`, which keeps each matrix as it is",
)
CIRCUIT_MATRIX_SIDE = Limit(
    "rows in a matrix with no structure, in an exported circuit", 1024, _IN_PIECES
)
NPZ_BYTES = Limit(
    "bytes in the arrays of an .npz file",
    2**30,
    "export a smaller case, or each of its parts by itself",
)

ALL = tuple(value for value in list(globals().values()) if isinstance(value, Limit))
