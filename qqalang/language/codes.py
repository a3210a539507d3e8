"""One record for each diagnostic code feeds `qqa explain` and the manual.

The tests check that each `wrong` program gives exactly its code, and each `right` one nothing.
"""

from typing import NamedTuple


class Code(NamedTuple):
    name: str
    summary: str
    explanation: str
    wrong: str | None = None
    right: str | None = None


_CODES = (
    Code(
        "syntax",
        "The text does not follow the grammar.",
        "A statement ends at a line end or `;`. It goes on inside brackets, and after a line that "
        "ends in a comma or an operator. Checking starts again at the next statement.",
        "unitary H2\nquery x1 x2\nunitary H2\nmeasure [0, 1]",
        "unitary H2\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "precedence",
        "An expression is valid, but probably not grouped as it was meant.",
        "This is a warning. `computes` binds more loosely than `and`, so whatever follows it is a "
        "part of the function.",
        "import std\nassert Equality3 computes EQUALITY3 and exact(Equality3)",
        "import std\nassert (Equality3 computes EQUALITY3) and exact(Equality3)",
    ),
    Code(
        "unknown-name",
        "A name is not defined where it is used.",
        "A name is known from the end of its definition to the end of its block. A definition that "
        "uses itself must be marked `recursive`. Capitals matter. The paper's algorithms need "
        "`import std`.",
        "print hadamrd(4)",
        "print hadamard(4)",
    ),
    Code(
        "duplicate-name",
        "A name has two definitions.",
        "Values never change, so a scope defines a name once. It may hide a name from outside, "
        "from an import or a built-in. A name that two imported files define is an error where it "
        "is used.",
        "let p = 1/2\nlet p = p^2",
        "let p = 1/2\nlet q = p^2",
    ),
    Code(
        "type-mismatch",
        "A value is of the wrong type.",
        "The types are number, text, list (vectors and matrices among them), ket, rule, function, "
        "relation, routine and algorithm. `^` is a power and `xor` is exclusive or. `and(A, B)` "
        "composes algorithms, and `f and g` joins functions. The input is reached through queries "
        "alone, so an `if` among steps takes no function, and `run` and `return` take only a "
        "variable or its negation.",
        "let f = x1 ^ x2",
        "let f = x1 xor x2",
    ),
    Code(
        "bad-argument",
        "A value has the right type, but cannot be used here.",
        "Examples are a division by zero, a position outside a list, a list that is no "
        "permutation, a promise that no input keeps, a call with too many or too few arguments, "
        "and a `measure` with no rule for a ket that the state can reach.",
        "print [10, 20][0]",
        "print [10, 20][1]",
    ),
    Code(
        "dimension-mismatch",
        "Sizes that must agree do not.",
        "Every step on one state works on the same number of amplitudes: the number that most "
        "of those steps imply. A smaller matrix needs `on` to say which amplitudes it acts on.",
        "unitary H2\nquery x1, x2, _\nunitary H2 on [1, 2]\nmeasure [0, 1, 0]",
        "unitary H2 on [1, 2]\nquery x1, x2, _\nunitary H2 on [1, 2]\nmeasure [0, 1, 0]",
    ),
    Code(
        "not-unitary",
        "A step's matrix is not unitary, or no unitary follows its rules.",
        "A unitary matrix is square, each row has length 1, and any two rows are orthogonal, all "
        "within the tolerance. Nothing is repaired silently: write closed forms in place of "
        "rounded decimals, or ask for the repair with `nearest_unitary`. The images of rules must "
        "be orthonormal, together with the kets that the state can reach and no rule moves. A "
        "matrix or number that is combined with a routine must be unitary by itself.",
        "unitary [[0.707, 0.707], [0.707, -0.707]]\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
        "unitary [[1, 1], [1, -1]] / sqrt(2)\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "not-normalized",
        "A state does not have length 1.",
        "The squared sizes of a state's amplitudes are probabilities, so they add up to 1. "
        "This applies to `start` and to `prepare`.",
        "start [1, 1]\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
        "start [1, 1] / sqrt(2)\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "missing-measure",
        "An algorithm, or one of its paths, gives no output.",
        "Every path ends in `return`, or in a `measure` with an output for each amplitude. "
        "`measure … as` and `run` go on, so they end nothing, and a note gives the outcomes that "
        "lead to the open path. Steps outside any block form the algorithm `main`, which must end "
        "too.",
        "unitary H2\nquery x1, x2\nunitary H2",
        "unitary H2\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "misplaced-step",
        "`start` is out of place, or a step follows the end.",
        "`start` comes first, or straight after `measure … as` or `run`. To go on after a "
        "measurement, name its outcome with `as`. A file has one `main`; for a second algorithm, "
        "write a block.",
        "unitary H2\nquery x1, x2\nunitary H2\nmeasure [0, 1]\nunitary H2",
        "unitary H2\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "missing-property",
        "A method is given an algorithm without the property that it needs.",
        "`and`, `majority3` and `majority4` add accepting amplitudes, so each part needs Property "
        "2+ or 2−. `or` needs Property 3, and `permute_outputs` Property 1. Only exact algorithms "
        "have these properties, so the result of a construction cannot be a part of another. "
        "`clean` and `threshold` take any exact Boolean algorithm, as does a call that puts one in "
        "place of a variable.",
        "import std\nlet A = and(PairEquality4, Equality3)",
        "import std\nlet A = or(PairEquality4, Equality3)",
    ),
    Code(
        "wrong-function",
        "An algorithm does not compute the function or relation that it declares.",
        "On every promised input, the output must be right with probability above 1/2, by more "
        "than its error, or at least p after `with success p`. A relation must have a right output "
        "on every promised input. The message gives the worst input, with the likeliest outcomes "
        "that go wrong if the algorithm branches, and `qqa table` shows the states on it.",
        "algorithm A computes x1 {\n  unitary H2; query x1, _; unitary H2; measure [1, 0]\n}",
        "algorithm A computes x1 {\n  unitary H2; query x1, _; unitary H2; measure [0, 1]\n}",
    ),
    Code(
        "no-function",
        "On some input, no output has probability above 1/2.",
        "This is a warning about an algorithm that declares no function, and that the program "
        "does not go on to use. It is an error when its function is asked for. An algorithm meant "
        "for some inputs only should declare its promise, and one with several right answers a "
        "relation.",
        "unitary H2\nquery x1, x2\nmeasure [0, 1]",
        "unitary H2\nquery x1, x2\nunitary H2\nmeasure [0, 1]",
    ),
    Code(
        "assertion-failed",
        "An `assert` is false.",
        "A function must be true on every input of its promise. Numbers that are not exact count "
        "as equal when they agree within the tolerance, and then neither is less than the other.",
        "import std\nassert success(and(Equality3, Equality3)) == 1",
        "import std\nassert success(and(Equality3, Equality3)) == 3/4",
    ),
    Code(
        "import",
        "An import cannot be loaded.",
        "`import std` loads the bundled library. Any other import is a .qqa file, named in quotes "
        "and relative to the importing file. Imports cannot form a cycle.",
        "import stdlib",
        "import std",
    ),
    Code(
        "load",
        "A file cannot be read as a matrix.",
        "`load` takes a path in quotes, relative to the file that it is written in. It reads .npy, "
        ".npz, .mat and text, and refuses what is ragged, could be read in two ways, or has a line "
        "that might change the values. The message gives the place, and quotes only the names of "
        'variables, for `load(FILE, "NAME")`.',
    ),
    Code(
        "limit",
        "The work or a value is too large.",
        "A check runs an algorithm of n variables 2^n times, unless many inputs lead to the same "
        "state. It has a minute, unless `--max-seconds` sets a deadline for the whole command. The "
        "other limits are fixed, and the manual lists them. Recursion that never ends meets one, "
        "and so can turning an algorithm with many paths into one list of steps.",
        "print identity(5000)",
        "print identity(5)",
    ),
    Code(
        "not-exact",
        "Under `--exact`, a value cannot be held exactly.",
        "Exact arithmetic has rationals, roots, `1i`, and angles that are rational multiples of π. "
        "It never falls back to floats, so `cos(1)` and a solver's result are errors.",
    ),
    Code(
        "imprecise",
        "Floating point cannot settle this.",
        "Every float has a bound on its error. It is an error when `floor`, a comparison or "
        "`computes` could go either way within that bound. It is a warning when numbers count as "
        "equal though their error is above the tolerance, and when a construction's lead over 1/2 "
        "is too small to count.",
        "print floor(H2[1][1] * 10^20)",
        "print floor(10^20 / sqrt(2))",
    ),
    Code(
        "undecided",
        "No proof was found either way.",
        "`exact_queries` gives only what it has proved. The message has the bounds that were "
        "proved, and says whether time or a limit ended the search.",
    ),
    Code(
        "certificate",
        "A certificate does not prove its claim.",
        "It is damaged, too large, in a later format, or its formula is not the function in its "
        "table. That says nothing about whether the claim is true. `qqa prove` writes a new one.",
    ),
    Code(
        "missing-extra",
        "This needs an optional part of qqalang that is not installed.",
        "The core install is light. The message names the extra to add.",
    ),
    Code(
        "cluster",
        "A Dask cluster did not finish a check.",
        "The scheduler could not be reached, it had no workers, or they could not run the work. "
        "Nothing is verified by a part of a check.",
    ),
    Code(
        "internal",
        "qqalang itself failed.",
        "This is our fault, whatever the program says. Please report it to the project's issue "
        "tracker, with the program and the output of `qqa --version`.",
    ),
)
CODES = {code.name: code for code in _CODES}
