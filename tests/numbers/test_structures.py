"""Every structure is held to a matrix that is made here from its formula, with more digits."""

import pickle
from functools import cache, reduce

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Query, Start, Unitary
from qqalang.numbers import gates, matrix_free, scalars, structured
from qqalang.numbers.matrices import Gate, Matrix
from qqalang.numbers.structured import StructuredGate
from qqalang.support.settings import Settings
from qqalang.verification.branches.plan import AsMatrix
from tests.support import all_inputs, codes, dense_state, printed, random_unitary
from tests.verification.test_routes import VARIABLES, route  # noqa: F401

FLOATS = Settings()
PRECISE = np.clongdouble
PI = 4 * np.arctan(np.longdouble(1))


def true_mirror(kept):
    kept = kept.astype(PRECISE)
    return 2 * np.outer(kept.conj(), kept) / (abs(kept) ** 2).sum() - np.eye(len(kept))


def true_fourier(size):
    turns = np.outer(range(size), range(size)) % size / np.longdouble(size)
    return np.exp(2j * PI * turns) / np.sqrt(np.longdouble(size))


def true_hadamard(size):
    signs = reduce(np.kron, [np.array([[1, 1], [1, -1]])] * (size.bit_length() - 1), np.eye(1))
    return signs.astype(PRECISE) / np.sqrt(np.longdouble(size))


def true_blocks(first, second):
    corner = np.zeros((len(first), len(second)))
    return np.block([[first, corner], [corner.T, second]])


def built_in(rng, size, kind):
    """A gate, and the unitary that it means."""
    vector, order = random_unitary(rng, size, real=rng.integers(2))[0], rng.permutation(size)
    match kind:
        case "identity":
            return gates.identity(FLOATS, size), np.eye(size, dtype=PRECISE)
        case "permutation":
            return gates.permutation(FLOATS, (order + 1).tolist()), np.eye(size, dtype=PRECISE)[
                order
            ]
        case "diffusion":
            return gates.diffusion(FLOATS, size), true_mirror(np.ones(size))
        case "reflection":
            return gates.reflection(FLOATS, Matrix(3 * vector)), true_mirror(3 * vector)
        case "prepare":
            unit = vector.astype(PRECISE) / np.sqrt((abs(vector.astype(PRECISE)) ** 2).sum())
            phase = unit[0] / abs(unit[0])
            truth = phase * true_mirror(unit / phase + np.eye(size)[0])
            return gates.prepare(FLOATS, Matrix(vector)), truth
        case "hadamard" if size.bit_count() == 1:
            return gates.hadamard(FLOATS, size), true_hadamard(size)
    return gates.fourier(FLOATS, size), true_fourier(size)


KINDS = ["identity", "permutation", "diffusion", "reflection", "prepare", "hadamard", "fourier"]
OPERATIONS = ["adjoint", "phase", "product", "power", "kron", "diag"]


def combined(rng, size, operation, depth):
    def part(side):
        if depth > 1 and side > structured.LARGEST_DENSE:
            return combined(rng, side, rng.choice(OPERATIONS), depth - 1)
        return built_in(rng, side, rng.choice(KINDS))

    if operation in ("kron", "diag"):
        is_kron = operation == "kron" and size % 2 == 0
        sides = [2, size // 2] if is_kron else [few := int(rng.integers(1, 6)), size - few]
        (a, true_a), (b, true_b) = map(part, rng.permutation(sides).tolist())
        if is_kron:
            return structured.kron([a, b]), np.kron(true_a, true_b)
        return structured.block_diagonal([a, b]), true_blocks(true_a, true_b)
    gate, truth = part(size)
    if operation == "adjoint":
        return gate.adjoint(), truth.conj().T
    if operation == "phase":
        turns = int(rng.integers(4))
        return structured.scaled(scalars.within(1j**turns, 0), gate), 1j**turns * truth
    if operation == "product":
        other, true_other = part(size)
        return structured.product(gate, other), truth @ true_other
    times = int(rng.integers(-3, 3))
    base = truth if times > 0 else truth.conj().T
    return structured.power(gate, times), np.linalg.matrix_power(base, abs(times))


@pytest.fixture
def everywhere(monkeypatch):
    """Structures are kept and used whatever they cost, at sizes that are quick to test."""
    monkeypatch.setattr(structured, "LARGEST_DENSE", 16)
    monkeypatch.setattr(matrix_free.costs, "MULTIPLICATION", 1e3)
    monkeypatch.setattr(matrix_free.costs, "BLOCK", 0)


def assert_means(rng, gate, truth):
    assert isinstance(gate, StructuredGate)
    # Where long doubles are just doubles, the truth is rounded too.
    slack = 10 * len(gate) * np.finfo(PRECISE).eps
    assert np.linalg.norm((gate.entries - truth).astype(complex), 2) <= gate.error + slack
    assert np.linalg.norm(abs(gate.entries), 2) <= gate.absolute_norm + slack
    assert gate.is_complex or not np.iscomplexobj(gate.entries)
    assert gate.error + gate.rounded < 1e-9
    states = np.stack([random_unitary(rng, len(gate), real=True)[:, :3] for _ in range(2)])
    for given in (states, states * np.exp(1j * rng.normal(size=states.shape))):
        given.flags.writeable = False
        for image, true_image in [
            (gate.applied(given), truth.T @ given),
            (AsMatrix(gate).T @ given, truth @ given),
        ]:
            missed = np.linalg.norm((image - true_image).astype(complex), axis=-2)
            assert missed.max() <= gate.error + gate.rounded + slack
    copy = pickle.loads(pickle.dumps(gate))
    assert (copy.digest, copy.name, copy.error) == (gate.digest, gate.name, gate.error)
    assert np.array_equal(copy.applied(states), gate.applied(states))
    assert not gate.entries.flags.writeable


@pytest.mark.parametrize("size", [65, 128, 211])
@pytest.mark.parametrize("kind", KINDS)
def test_a_large_built_in_gate_is_within_its_bounds(kind, size):
    rng = np.random.default_rng(size)
    assert_means(rng, *built_in(rng, size, kind))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_structure_survives_each_operation(everywhere, operation, seed):
    rng = np.random.default_rng([seed, OPERATIONS.index(operation)])
    assert_means(rng, *combined(rng, [32, 40][seed // 4], operation, 1 + seed % 3))


def random_gate(rng, size):
    return combined(rng, size, rng.choice(OPERATIONS), 2)[0]


def random_steps(rng, size, variables):
    steps = []
    for _ in range(2):
        asked = [*rng.permutation(variables) + 1, *[None] * (size - variables)]
        some = rng.permutation(size)[:20] + 1
        steps += [Unitary(random_gate(rng, size)), Query(rng.permutation(asked))]
        steps += [Unitary(random_gate(rng, 20), some), Unitary(random_gate(rng, size))]
    return [Start(random_unitary(rng, size, real=True)[0]), *steps]


def plainly(algorithm, bits):
    return np.bincount(algorithm.outputs, abs(dense_state(algorithm, bits)) ** 2)


@cache
def for_every_route(seed):
    rng = np.random.default_rng(seed)
    outputs = Measure(np.arange(32) % (2 + seed % 2))
    algorithm = Algorithm([*random_steps(rng, 32, VARIABLES), outputs])
    return algorithm, {bits: plainly(algorithm, bits).max() for bits in all_inputs(VARIABLES)}


@pytest.mark.parametrize("seed", range(2))
def test_each_route_gives_the_verdict_of_the_entries(everywhere, route, seed):  # noqa: F811
    algorithm, chances = for_every_route(seed)
    verdict = qqalang.verify(algorithm)
    for truth in (min(chances.values()), chances[verdict.worst_input]):
        assert abs(verdict.success - truth) <= verdict.error < 1e-8
    state = qqalang.state(algorithm, verdict.worst_input)
    assert state == pytest.approx(dense_state(algorithm, verdict.worst_input), abs=1e-13)


BRANCHING = """
algorithm A {
  unitary hadamard(128)
  query [x[1 + k^2 % 5] for k in 1..128]
  unitary 1i * diffusion(128) @ permutation([1 + 3 * k % 128 for k in 1..128])
  measure [k > 100 for k in 1..128] as high
  if high { unitary reflection(1..128) } else { unitary fourier(100) on 1..100 }
  query [x[1 + k % 5] for k in 1..128]
  unitary kron(rotation(1), fourier(64))
  measure [k % 3 == 0 for k in 1..128]
}
"""


def test_an_algorithm_that_branches_does_as_it_would_with_entries(monkeypatch):
    def chances():
        algorithm = qqalang.loads(BRANCHING).algorithms["A"]
        found = [qqalang.probability(algorithm, bits, 1) for bits in all_inputs(5)]
        return type(algorithm.root.body[0].gate), [*found, qqalang.verify(algorithm).success]

    kind, found = chances()
    monkeypatch.setattr(structured, "LARGEST_DENSE", 128)
    assert kind is StructuredGate
    assert chances() == (Gate, pytest.approx(found, abs=1e-13))


@pytest.mark.parametrize(
    ("gate", "chance"),
    [
        ("hadamard(4096)", 1 / 4096),
        ("fourier(4096)^2", 1),
        ("-adjoint(kron(repeat(H2, 12)))", 1 / 4096),
        ("kron([[0, 1], [1, 0]], diffusion(2048))", 0),
        ("hadamard(4096) @ diag(1, -identity(4095)) @ hadamard(4096)", (1 - 2 / 4096) ** 2),
        ("exp(1i) * prepare(repeat(1/64, 4096)) / 1i", 1 / 4096),
        ("permutation([1 + k % 4096 for k in 1..4096])^4096", 1),
    ],
)
def test_the_largest_gates_are_checked_without_their_entries(gate, chance, monkeypatch):
    monkeypatch.setattr(structured, "_entries", None)
    text = f"unitary {gate}; query repeat(x1, 4096); measure [1, repeat(0, 4095)]"
    algorithm = qqalang.loads(text).algorithms["main"]
    assert qqalang.probability(algorithm, "1", 1) == pytest.approx(chance, abs=1e-13)
    assert qqalang.verify(algorithm).success == pytest.approx(max(chance, 1 - chance), abs=1e-13)


def test_grover_follows_its_formula_without_entries(monkeypatch):
    monkeypatch.setattr(structured, "_entries", None)
    verdict = qqalang.verify(qqalang.loads("import std").algorithm("Grover(300)"))
    assert abs(verdict.success - np.sin(27 * np.arcsin(300**-0.5)) ** 2) <= verdict.error < 1e-9


def test_rules_that_permute_kets_are_applied_as_a_permutation():
    text = "start |0>; unitary [|k> -> (-1)^k * |(k + 7) % 100> for k in 0..99]; measure [|7> -> 1]"
    (step,) = qqalang.loads(text).algorithms["main"].body
    gate = structured.recognised(step.gate)
    assert isinstance(gate.structure, matrix_free.Monomial)
    assert np.array_equal(gate.applied(np.eye(100)).T, step.matrix)


def test_digests_go_by_content():
    def digests():
        rng = np.random.default_rng(0)
        made = [built_in(rng, 256, kind)[0] for kind in [*KINDS, "permutation", "reflection"]]
        h, d, f = made[5], made[2], made[6]
        made += [f.adjoint(), structured.product(h, d), structured.product(d, h)]
        made += [structured.scaled(sign, d) for sign in (1, -1)]
        made += [
            join([h, gates.identity(FLOATS, 1)])
            for join in (structured.kron, structured.block_diagonal)
        ]
        return [each.digest for each in made]

    assert digests() == digests()
    assert len(set(digests())) == 16


@pytest.mark.parametrize(
    ("step", "code"),
    [
        ("unitary 1.001 * diffusion(128)", "not-unitary"),
        ("unitary kron([[1, 1], [0, 1]], diffusion(64))", "not-unitary"),
        ("unitary diag(0, identity(127))", "not-unitary"),
        ("unitary diffusion(128) @ diffusion(127)", "dimension-mismatch"),
        ("unitary kron([1, 0], hadamard(128))", "dimension-mismatch"),
        ("unitary kron(H2, hadamard(4096))", "limit"),
        ("unitary diag(1, hadamard(4096))", "limit"),
    ],
)
def test_a_structure_hides_no_mistake(step, code):
    assert codes(f"{step}; measure repeat(0, 128)") == [code]


def test_what_outgrows_its_structure_is_multiplied_out():
    text = "recursive let flipped(U, n) = if n == 0 then U else flipped(-U, n - 1)"
    assert printed("flipped(diffusion(256), 301) == -diffusion(256)", text) == "true"
    assert printed("diffusion(128)^1001 == diffusion(128)") == "true"


def test_rationals_stay_exact():
    assert printed("diag(repeat(-1, 100))[7][7] * 10^30 + 1") == str(1 - 10**30)
