"""Past a limit there is one located error. Real sizes stay below them."""

import tracemalloc

import numpy as np
import pytest

import qqalang
from qqalang.support import limits
from tests.support import codes, diagnostics, printed, random_unitary

DEEP = limits.NESTING.most + 1


@pytest.mark.parametrize(
    "text",
    [
        "print " + "1+" * 20_000 + "1",
        "print " + "(" * DEEP + "1" + ")" * DEEP,
        "print " + "-" * 10_000 + "1",
        "print " + "if false then 1 else " * DEEP + "2",
        "for k in [1] {\n" * DEEP + "}\n" * DEEP,
        "let f0(a) = a\n"
        + "".join(f"let f{k + 1}(a) = f{k}(a)\n" for k in range(1000))
        + "print f1000(1)",
        "assert x1 given x[1..60] == x[61..120]",
        "for k in 1..10^6 { query x1 }\nmeasure [0]",
        "let a = [3^6000 + k for k in 1..10^6]",
        "print mapping([repeat(1/64, 4096)], [repeat(1/64, 4096)])",
        "print [[1/(i + j) for i in 1..150] for j in 1..150]^-1",
        "import std\nlet A = threshold(1, repeat(Equality3, 30))(x[1..89], x1)",
    ],
    ids=lambda text: text[:30],
)
def test_past_a_limit(text, lower):
    lower("TOKENS", 20_000)
    lower("ALGORITHM_STEPS", 2000)
    lower("EVALUATION_STEPS", limits.EVALUATION_STEPS.most // 20)
    assert codes(text + "\nassert exact(A)" * ("let A" in text)) == ["limit"]


@pytest.mark.parametrize(
    "text",
    [
        "print identity(10^5)",
        "print 1..10^9",
        "print repeat(0, 10^9)",
        "print kron(I64, I64, I64)",
        "print 2^10^10",
    ],
)
def test_a_refusal_comes_before_the_allocation(text):
    tracemalloc.start()
    found, peak = codes(text), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found, peak < 10**7) == (["limit"], True)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"let a{k} = 2 * identity(2048)\n" for k in range(40)),
        "let a = [2 * identity(2048) for k in 1..20]\nlet b = [2 * identity(2048) for k in 1..20]",
    ],
    ids=["many statements", "one list"],
)
def test_values_that_add_up_to_too_much_memory_end_the_check(text, lower):
    lower("MEMORY", 100)
    (diagnostic,) = diagnostics(text)
    assert (diagnostic.code, "megabytes" in diagnostic.message) == ("limit", True)


def test_a_check_that_stops_among_bare_steps_does_not_miss_their_measure(lower):
    lower("MEMORY", 100)
    text = "unitary H2\nlet a = [2 * identity(2048) for k in 1..20]\nmeasure [0, 0]"
    assert codes(text) == ["limit"]


@pytest.mark.parametrize("line", ["print nothing\n", "print $\n"])
def test_checking_stops_after_very_many_errors(line):
    *errors, stop = diagnostics(line * 2 * limits.ERRORS.most)
    assert (len(errors), stop.code, stop.help) == (limits.ERRORS.most, "limit", limits.ERRORS.help)


@pytest.mark.parametrize("limit", limits.ALL, ids=lambda limit: limit.what)
def test_every_limit_has_help(limit):
    limit.check(limit.most)
    with pytest.raises(qqalang.QqaError) as caught:
        limit.check(limit.most + 1)
    assert caught.value.help == limit.help != ""
    with pytest.raises(qqalang.QqaError) as caught:
        limit.check(limit.most + 1, "something more apt")
    assert caught.value.help == "something more apt"


def restricted(measure, formula, size):
    """A measure of `f`, and the same with all but two variables fixed."""
    program = f"let f = {formula}\nprint {measure}"
    return f"{program}(f)", f"{program}(f(x1, x2{', 0' * (size - 2)}))"


def narrowed(call, formula, promise):
    return f"print {call.format(formula)}", f"print {call.format(f'{formula} given {promise}')}"


# For a limit: a program that goes past it, and that program once the help has been followed.
MENDED = {
    "NESTING": (
        "print " + "-" * 150 + "1",
        "let a = " + "-" * 75 + "1\nprint " + "-" * 75 + "a",
    ),
    "MATRIX_SIDE": (
        "unitary diag(H2, identity(4998))\nmeasure repeat(0, 5000)",
        "unitary H2 on [1, 2]\nmeasure repeat(0, 5000)",
    ),
    "VARIABLES": ("print x1 and x100000", "print x1 and x2"),
    "OUTPUT_BITS": ("measure [0, 2^70]", "measure [0, 1]"),
    "VARIANTS": (
        "import std\nprint variants(BernsteinVazirani(3))",
        "import std\nprint permute_outputs(BernsteinVazirani(3), [2, 1, 3, 4, 5, 6, 7, 8])",
    ),
    "SUBCUBE_VARIABLES": restricted("deterministic", "x1 and any(x[2..17])", 17),
    "TABULATED_VARIABLES": restricted("sensitivity", "x1 and any(x[2..23])", 23),
    "FITTED_INPUTS": restricted("approximate_degree", "sum(k * x[k] for k in 1..11) % 13 == 1", 11),
    "FITTED_WEIGHTS": restricted("approximate_degree", "any(x[1..101])", 101),
    "ADVERSARY_VARIABLES": restricted("adversary", "x1 and any(x[2..65])", 65),
    "ADVERSARY_INPUTS": narrowed("adversary({})", "(x1 xor any(x[2..8]))", "sum(x[1..8]) <= 1"),
    "ADVERSARY_ENTRIES": narrowed(
        "adversary({})", "(x1 given sum(x[1..64]) <= 1)", "sum(x[3..64]) == 0"
    ),
    "ADVERSARY_WEIGHTS": narrowed("adversary({})", "sum(x[1..300]) % 4 < 2", "sum(x[1..300]) < 5"),
    "ADVERSARY_RUNG_ENTRIES": narrowed(
        "adversary({})", "sum(x[1..150]) % 4 < 2", "sum(x[1..150]) < 5"
    ),
}


@pytest.mark.parametrize("name", MENDED)
def test_following_the_help_mends_the_program(name, lower):
    lower("FITTED_WEIGHTS", 101)
    limit, (past, mended) = getattr(limits, name), MENDED[name]
    (found,) = diagnostics(past)
    assert limit.what in found.message and found.help in limit.help
    assert codes(mended) == []


def test_a_power_saves_steps(lower):
    advice = lower("ALGORITHM_STEPS", 50)
    (found,) = diagnostics("for k in 1..60 { unitary H2 }\nmeasure [0, 1]")
    assert (found.help, codes("unitary H2^60\nmeasure [0, 1]")) == (advice, [])


@pytest.mark.parametrize(
    ("name", "most"),
    [("MATRIX_TEXT_BYTES", 50), ("MATRIX_TEXT_LINES", 5), ("MATRIX_TEXT_ENTRIES", 50)],
)
def test_a_matrix_that_is_too_large_as_text_loads_from_npy(name, most, lower, folder):
    lower(name, most)
    np.savetxt("u.txt", np.eye(8))
    np.save("u.npy", np.eye(8))
    (found,) = diagnostics('print load("u.txt")')
    assert getattr(limits, name).what in found.message
    assert ".npy" in found.help or "numpy.save" in found.help
    assert codes('assert load("u.npy") == I8') == []


def test_a_matrix_that_is_too_long_in_a_program_can_be_loaded(lower, folder):
    advice = lower("TOKENS", 100)
    np.savetxt("u.txt", np.eye(8))
    (found,) = diagnostics(f"assert {np.eye(8).tolist()} == I8")
    assert (found.help, codes('assert load("u.txt") == I8')) == (advice, [])


@pytest.mark.parametrize(
    ("name", "most", "past", "mended"),
    [
        ("ALGEBRAIC_DEGREE", 2, "run - --exact", "run -"),
        ("TABLE_AMPLITUDES", 20, "table -", "table - --input 01"),
        ("FILE_BYTES", 100, "export - --to qqa", "export - --to npz -o a.npz"),
        ("CIRCUIT_GATES", 5, "export - --to qasm3", "export - --to npz -o a.npz"),
    ],
)
def test_following_the_help_mends_the_command(name, most, past, mended, lower, qqa):
    program = "unitary fourier(5); query x1, x2, _, _, _; measure repeat(0, 5)"
    lower(name, most)
    refusal = qqa(*past.split(), input=program)
    assert getattr(limits, name).what in refusal.stderr and refusal.exit_code
    assert qqa(*mended.split(), input=program).exit_code == 0


def test_a_step_that_is_too_large_for_a_circuit_can_be_split(lower):
    advice = lower("CIRCUIT_MATRIX_SIDE", 4)
    whole = "unitary diag(fourier(3), fourier(3)) @ diag(1, 1, H2, 1, 1)"
    split = "unitary fourier(3) on 1..3; unitary fourier(3) on 4..6; unitary H2 on [3, 4]"
    past, mended = (
        qqalang.loads(f"{steps}; measure repeat(0, 6)").algorithms["main"]
        for steps in (whole, split)
    )
    with pytest.raises(qqalang.QqaError) as caught:
        qqalang.to_qiskit(past)
    assert (caught.value.help, qqalang.to_qiskit(mended).num_qubits) == (advice, 3)


def test_nesting_up_to_the_limit_works():
    depth = limits.NESTING.most - 1
    assert printed("abs(" * depth + "1" + ")" * depth) == "1"
    assert (
        codes("for k in [1] {\n" * depth + "unitary H2\n" + "}\n" * depth + "measure [0, 0]") == []
    )


def test_a_program_may_be_longer_than_the_stack_is_deep():
    lines = "".join(f"let a{k + 1} = a{k} + 1\n" for k in range(1500))
    assert printed("a1500", "let a0 = 0\n" + lines) == "1500"


def test_a_literal_matrix_of_side_256_fits_the_limits(lower):
    """By one with a sixteenth of the entries, in a sixteenth of each limit."""
    for name in ("TOKENS", "EVALUATION_STEPS"):
        lower(name, getattr(limits, name).most // 16)
    matrix = random_unitary(np.random.default_rng(0), 64, real=True)
    main = qqalang.loads(f"unitary {matrix.tolist()}\nmeasure repeat(0, 64)").algorithms["main"]
    assert np.array_equal(main.body[0].matrix, matrix)
