"""Every route is held to the dense simulator, input by input, whatever its cost estimate says."""

import functools

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Function, Measure, Query, Unitary
from qqalang.support import cache, cores, jobs
from qqalang.support.settings import Settings
from qqalang.verification import routes
from qqalang.verification.question import Question
from qqalang.verification.routes import listed, polynomial, shared
from tests.support import all_inputs, dense_state, random_algorithm, random_part

ROUTES = [listed.ListedRoute, shared.SharedRoute, polynomial.PolynomialRoute]
VARIABLES = 8


@pytest.fixture(params=ROUTES, ids=lambda route: route.__name__)
def route(request, monkeypatch):
    """Forces one route, with sizes so small that eight variables make many chunks and blocks."""
    for module, name, value in [
        (routes, "_FEWEST_SWEPT_VARIABLES", 0),
        (listed, "BLOCK_NUMBERS", 1),
        (shared, "_GROUP_NUMBERS", 1),
        (shared, "_LEAST_COLUMNS", 16),
        (shared, "_MOST_CHUNK_VARIABLES", 6),
        (shared, "BLOCK_NUMBERS", 64),
        (polynomial, "_CHUNK_STAGES", (1, 1)),
        (polynomial, "_BLOCK_STAGES", (2, 1)),
        (polynomial, "_COLUMN_VARIABLES", 1),
        (polynomial, "CHUNK_VARIABLES", 5),
    ]:
        monkeypatch.setattr(module, name, value)
    cheapest = routes.cheapest

    def forced(candidates):
        candidates = list(candidates)
        return cheapest([each for each in candidates if type(each) is request.param] or candidates)

    monkeypatch.setattr(routes, "cheapest", forced)
    return request.param


def asking_everything(rng, **options):
    algorithm = random_algorithm(rng, VARIABLES, int(rng.integers(6, 10)), **options)
    asked = [*rng.permutation(VARIABLES)[:6] + 1, *[None] * (algorithm.dimension - 6)]
    return Algorithm(
        [*algorithm.steps[:-1], Query(asked), *algorithm.body[-1:], algorithm.steps[-1]]
    )


def dense_chances(algorithm, bits):
    return np.bincount(algorithm.outputs, abs(dense_state(algorithm, bits)) ** 2, minlength=5)


@pytest.mark.parametrize("seed", range(6))
def test_a_route_gives_each_input_its_own_probabilities(route, seed):
    algorithm = asking_everything(np.random.default_rng(seed), real=seed % 2, outputs=2 + seed % 3)
    question = Question(Settings(), algorithm, None)
    chosen, job = routes.cheapest(routes.candidates(question))
    assert type(chosen) is route
    readout, seen = chosen.readout, set()
    for task in job.tasks:
        chunk = chosen.inputs.chunk(task)
        sums = np.hstack([np.hstack(list(block)) for block, _ in chosen.blocks(chunk)])
        for position in range(len(chunk)):
            bits = question.domain.whole_input(chunk.least(np.array([position]))[0])
            expected = dense_chances(algorithm, bits)[readout.answers[: readout.tracked]]
            assert np.abs(sums[:, position] + readout.offset - expected).max() < 1e-12
            seen.add(bits)
    assert question.domain.whole_count(len(seen)) == 2**VARIABLES


@functools.cache
def promised_case(seed):
    rng = np.random.default_rng(seed)
    outputs = 2 + seed % 2
    algorithm = asking_everything(rng, real=seed % 3 == 0, outputs=outputs)
    # The function may have a variable that is never asked, and a value that is never given.
    inputs = all_inputs(VARIABLES + seed % 2)
    values = rng.integers(0, outputs + (seed % 8 == 7), len(inputs))
    promised = rng.random(len(inputs)) < [1, 0.5, 0.02][seed // 2 % 3]
    promised[rng.integers(len(inputs))] = True
    function = Function.from_table(values).given(Function.from_table(promised))
    chances = np.array([dense_chances(algorithm, bits) for bits in inputs])
    right = np.where(promised, chances[np.arange(len(inputs)), values], np.inf)
    return algorithm, function, inputs, promised, chances, right


@pytest.mark.parametrize("seed", range(8))
def test_a_route_finds_the_worst_promised_input(route, seed):
    algorithm, function, inputs, promised, chances, right = promised_case(seed)
    for verdict, expected, count in [
        (qqalang.verify(algorithm, function), right, promised.sum()),
        (qqalang.verify(algorithm), chances.max(axis=1), 2**algorithm.variables),
    ]:
        assert verdict.success == pytest.approx(expected.min(), abs=1e-12)
        assert inputs[np.argmax(expected < expected.min() + 1e-12)].startswith(verdict.worst_input)
        assert verdict.inputs == count


@pytest.mark.parametrize("seed", range(3))
def test_a_route_agrees_on_structured_algorithms_with_many_ties(route, seed):
    rng = np.random.default_rng(seed)
    whole = qqalang.or_(
        random_part(rng)[0],
        qqalang.rename(*(part := random_part(rng)[:1]), range(2, part[0].variables + 2)),
    )
    inputs = all_inputs(whole.variables)
    right = np.array([dense_chances(whole, bits)[whole.computes(bits)] for bits in inputs])
    verdict = qqalang.verify(whole)
    assert (verdict.success, verdict.worst_input) == (
        pytest.approx(5 / 8),
        inputs[np.argmax(right < 0.7)],
    )


@pytest.mark.parametrize(
    ("last", "promise", "expected"),
    [
        ("I2", "true", ("1", "3")),
        ("I2", "not x1 xor x3 xor x5 xor x7", ("1", "2+", "3")),
        ("diag(1, -1)", "not x1 xor x3 xor x5 xor x7", ("1", "2-", "3")),
        ("diag(1i, 1)", "not x1 xor x3 xor x5 xor x7", ("1", "2+", "3")),
        ("diag(1, 1i)", "true", ("1",)),
        ("H2 on [1, 3]", "not x1 xor x3 xor x5 xor x7", ("2+",)),
    ],
)
def test_a_route_decides_the_properties(route, last, promise, expected):
    text = f"""algorithm A computes sum(x[1..8]) % 2 given {promise} {{
      unitary H2 on [1, 2]; for k in 1..4 {{ query x[2*k - 1], x[2*k], _ }}; unitary H2 on [1, 2]
      unitary {last if " on " in last else last + " on [1, 2]"}; measure [0, 1, 0]
    }}"""
    assert qqalang.properties(qqalang.loads(text).algorithms["A"]) == expected


@pytest.mark.parametrize("forks", [True, False])
@pytest.mark.parametrize("queries", [2, 5])
def test_at_full_size_workers_agree_with_one_core_and_with_sampled_inputs(
    queries, forks, monkeypatch
):
    rng = np.random.default_rng(queries)
    body = random_algorithm(rng, 21, 16, queries, real=True).steps[:-1]
    asked = iter([*rng.permutation(21) + 1, *rng.integers(1, 22, 100)])
    steps = [
        Query(next(asked) for _ in range(16)) if isinstance(step, Query) else step for step in body
    ]
    steps.append(Measure([0, 1] * 8))
    function = qqalang.function("(x3 + x17 + x21) % 2")
    with qqalang.settings(jobs=1):
        alone = qqalang.verify(Algorithm(steps), function)
    monkeypatch.setattr(jobs, "_SECONDS_FOR_CORES", 0)
    if not forks:
        monkeypatch.setattr(cores, "can_fork", lambda: False)
    cache.forget()
    with qqalang.settings(jobs=3):
        assert qqalang.verify(Algorithm(steps), function) == alone
    chances = [
        dense_chances(Algorithm(steps), bits)[function(bits)]
        for bits in [alone.worst_input, *("".join(rng.choice(["0", "1"], 21)) for _ in range(50))]
    ]
    assert [chances[0], min(chances)] == pytest.approx([alone.success] * 2, abs=1e-12)


def test_many_outputs_are_read_out_correctly():
    rng = np.random.default_rng(0)
    algorithm = random_algorithm(rng, 4, 70, 1, outputs=50)
    best = [
        np.bincount(algorithm.outputs, abs(dense_state(algorithm, bits)) ** 2).max()
        for bits in all_inputs(4)
    ]
    assert qqalang.verify(algorithm).success == pytest.approx(min(best))


def test_variables_that_nothing_reads_cost_nothing():
    h = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    algorithm = Algorithm([Unitary(h), Query([7, 60]), Unitary(h), Measure([0, 1])])
    verdict = qqalang.verify(algorithm, qqalang.function("x7 or x60"))
    assert (verdict.inputs, verdict.worst_input) == (2**60, "0" * 6 + "1" + "0" * 52 + "1")
