import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Unitary
from qqalang.verification import from_parts
from qqalang.verification.symbolic import prover as symbolic
from tests.support import (
    EQUALITY3,
    all_inputs,
    codes,
    dense_probability,
    diagnostics,
    random_algorithm,
    random_part,
    random_unitary,
)


def exact_part(rng):
    """An exact Boolean algorithm, often with none of the paper's properties, and its function."""
    part, function = random_part(rng, rng.choice([None, 1, -1]))
    if rng.random() < 0.5:
        return part, function
    rejecting = [k for k, output in enumerate(part.outputs, 1) if output == 0]
    spread = Unitary(random_unitary(rng, len(rejecting)), rejecting)
    flipped = Measure(1 - output for output in part.outputs)
    return Algorithm([*part.steps[:-1], spread, flipped]), lambda bits: not function(bits)


def balanced(hi, lo):
    return hi / (hi + lo) if hi + lo >= 1 else (1 - lo) / (2 - hi - lo)


@pytest.mark.parametrize("seed", range(10))
def test_balance_reaches_its_formula(seed):
    algorithm = random_algorithm(np.random.default_rng(seed), 3, 6, outputs=2)
    chances = [dense_probability(algorithm, bits, 1) for bits in all_inputs(3)]
    hi = min((p for p in chances if p > 1 / 2), default=1)
    lo = max((p for p in chances if p < 1 / 2), default=0)
    result = qqalang.balance(algorithm)
    right = [
        dense_probability(result, bits, p > 1 / 2)
        for bits, p in zip(all_inputs(3), chances, strict=True)
    ]
    assert min(right) == pytest.approx(balanced(hi, lo))
    assert (result.queries, result.dimension) == (algorithm.queries, 7)


@pytest.mark.parametrize("seed", range(15))
def test_clean_gives_property_2_plus_in_twice_the_queries(seed):
    part, function = exact_part(np.random.default_rng(seed))
    result = qqalang.clean(part)
    assert ("2+" in qqalang.properties(result), result.queries) == (True, 2 * part.queries)
    for bits in all_inputs(part.variables):
        assert dense_probability(result, bits, 1) == pytest.approx(int(function(bits)))


@pytest.mark.parametrize("seed", range(12))
def test_threshold_takes_the_better_of_counting_and_interfering(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 5))
    needed, signed = int(rng.integers(1, count + 1)), seed % 2
    made = [
        random_part(rng, rng.choice([1, -1])) if signed else exact_part(rng) for _ in range(count)
    ]
    parts, functions = zip(*made, strict=True)
    whole = qqalang.threshold(needed, parts)
    can_interfere = all({"2+", "2-"} & set(qqalang.properties(part)) for part in parts)
    best = max(
        balanced((needed / count) ** power, ((needed - 1) / count) ** power)
        for power in range(1, 2 + can_interfere)
    )
    assert qqalang.verify(whole).success == pytest.approx(best)
    for _ in range(10):
        blocks = ["".join(rng.choice(["0", "1"], part.variables)) for part in parts]
        true = sum(function(bits) for function, bits in zip(functions, blocks, strict=True))
        assert dense_probability(whole, "".join(blocks), true >= needed) >= best - 1e-9


@pytest.mark.parametrize("seed", range(18))
def test_reasoning_from_parts_agrees_with_simulating_every_input(seed, monkeypatch):
    monkeypatch.setattr(from_parts, "MOST_SIMULATED_VARIABLES", -1)
    rng = np.random.default_rng(seed)

    def part():
        if rng.random() < 0.25:
            return qqalang.constant(int(rng.integers(2)))
        made = random_part(rng, rng.choice([1, -1]))[0]
        if rng.random() < 0.3:
            promise = qqalang.function(rng.choice(["x1", "not x1"]))
            return Algorithm(made.steps, qqalang.function_of(made).given(promise))
        return made

    whole = [
        lambda: qqalang.and_(part(), part()),
        lambda: qqalang.or_(part(), part()),
        lambda: qqalang.majority3(part(), part(), part()),
        lambda: qqalang.majority4(part(), part(), part(), part()),
        lambda: qqalang.threshold(int(rng.integers(1, 5)), [part() for _ in range(4)]),
        lambda: qqalang.threshold(int(rng.integers(1, 4)), [part(), exact_part(rng)[0], part()]),
    ][seed % 6]()
    spread_out = rng.permutation(whole.variables + 1)[: whole.variables] + 1
    changed = [whole, qqalang.balance(qqalang.invert(whole))]
    changed += [qqalang.clean(whole)] if qqalang.verify(whole).exact else []
    for algorithm in changed + [qqalang.rename(whole, spread_out)] * bool(whole.variables):
        verdict = qqalang.verify(algorithm)
        case = qqalang.verify(Algorithm(algorithm.steps, algorithm.computes))
        assert case.method == "exhaustive"
        assert (verdict.method, verdict.inputs) == ("construction", case.inputs)
        assert verdict.success == pytest.approx(case.success)
        assert dense_probability(
            algorithm, verdict.worst_input, verdict.right_output
        ) == pytest.approx(case.success)


def test_a_threshold_of_a_hundred_parts():
    whole = qqalang.threshold(51, [EQUALITY3] * 100)
    verdict = qqalang.verify(whole)
    assert (verdict.method, verdict.inputs, whole.variables) == ("construction", 2**300, 300)
    assert verdict.success == pytest.approx(max(balanced(0.51, 0.5), balanced(0.51**2, 0.5**2)))
    rng = np.random.default_rng(0)
    for true in (0, 49, 50, 51, 52, 100):
        blocks = [*rng.choice(["000", "111"], true), *rng.choice(["001", "010", "110"], 100 - true)]
        bits = "".join(rng.permutation(blocks))
        assert whole.computes(bits) == (true >= 51)
        chance = qqalang.probability(whole, bits, int(true >= 51))
        assert (
            (chance == pytest.approx(verdict.success))
            if true in (50, 51)
            else chance > verdict.success
        )


def test_a_large_composite_is_held_to_a_function_that_it_does_not_declare():
    def claim(needed):
        return codes(
            "import std\nassert threshold(51, repeat(Equality3, 100)) computes "
            f"sum(EQUALITY3(x[3*k - 2..3*k]) for k in 1..100) >= {needed}"
        )

    assert (claim(51), claim(52)) == ([], ["assertion-failed"])


def test_parts_that_share_variables_are_simulated_or_refused(monkeypatch):
    monkeypatch.setattr(symbolic, "_SECONDS", 0)  # It would give up only after a long try.
    whole = qqalang.threshold(5, [EQUALITY3] * 10)
    # All ten parts now agree, so the counts that are hard to tell apart never occur.
    shared = qqalang.verify(qqalang.rename(whole, [1, 2, 30] * 10))
    assert shared.method == "exhaustive"
    assert shared.success > qqalang.verify(whole).success + 0.01
    large = qqalang.threshold(51, [EQUALITY3] * 100)
    with pytest.raises(qqalang.QqaError, match="too many inputs"):
        qqalang.verify(qqalang.rename(large, [*range(1, 300), 1]))


def test_parts_that_are_exact_only_within_a_loose_tolerance_give_a_loose_bound():
    turn = Unitary([[np.cos(0.01), np.sin(0.01)], [-np.sin(0.01), np.cos(0.01)]], [1, 2])
    sloppy = Algorithm([*EQUALITY3.steps[:-1], turn, EQUALITY3.steps[-1]])
    with qqalang.settings(tolerance=1e-3):
        whole = qqalang.threshold(51, [sloppy] * 100)
        verdict = qqalang.verify(whole)
    # Each true part is accepted only with probability cos²(0.01).
    truth = qqalang.probability(whole, "000" * 51 + "001" * 49, 1)
    assert 1e-5 < verdict.success - truth <= verdict.error < 1e-3


@pytest.mark.parametrize(
    "call",
    [
        "and(PairEquality4, Equality3)",
        "or(Equality3, invert(Equality3))",
        "majority3(Equality3, Parity(2), Equality3)",
    ],
)
def test_what_the_help_offers_works(call):
    (diagnostic,) = diagnostics(f"import std\nlet A = {call}")
    cleaned, alternative = diagnostic.help.split("`")[1::2]
    mended = call.replace(cleaned[len("clean(") : -1], cleaned)
    assert codes(f"import std\nassert {alternative} computes function({mended})") == []


@pytest.mark.parametrize(
    ("call", "code"),
    [
        ("threshold(0, [Equality3])", "bad-argument"),
        ("threshold(2, [Equality3])", "bad-argument"),
        ("threshold(1, [])", "bad-argument"),
        ("threshold(1, [And2])", "missing-property"),
        ("threshold(1, repeat(Equality3, 10^5))", "limit"),
        ("clean(Grover(4))", "missing-property"),
        ("balance(Grover(4))", "bad-argument"),
    ],
)
def test_bad_arguments(call, code):
    assert codes(f"import std\nlet A = {call}") == [code]
