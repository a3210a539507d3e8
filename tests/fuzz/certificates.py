"""The target `certificates`: no change to a certificate may get a false claim accepted.

Changes at random hardly ever keep a certificate's equations, so most of these are forgeries: a
better claim or another table, with evidence that is altered in ways that keep them.
"""

import json
import re
from copy import deepcopy
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import qqalang
from tests.fuzz.trial import mutated
from tests.fuzz.true_values import KNOWN, is_true
from tests.support import ROOT

_STORED = ROOT / "tests" / "complexity" / "certificates"
_INTEGERS = re.compile(r"-?\d{1,99}( -?\d{1,99})*")
_STRANGERS = [None, True, 0.5, -1, 0, 1, 2**63, "", "0", "-0", "1/0", "1 1", "٣", "\ud800", [], {}]
_STRANGERS += ["9" * 4000, [[]], ["1"], [0, 1], {"0/0": ["-1"]}, "ladder", "inputs", "monomials"]


class Case(NamedTuple):
    content: bytes


@cache
def seeds():
    """Each certificate, with the key in `KNOWN` of its function."""
    stored = [json.loads(path.read_bytes()) for path in sorted(_STORED.glob("*.json"))]
    proofs = [qqalang.prove(qqalang.function(f), T) for f in KNOWN for T in (None, *KNOWN[f][1])]
    return stored + [json.loads(qqalang.to_certificate(each)) for each in proofs]


def _places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


def _table(whole):
    return whole["function"].get("inputs") or whole["function"]["weights"]


def _scaled(row, factor):
    return " ".join(str(int(each) * factor) for each in row.split())


def better_claim(chance, whole):
    """One bound is improved, and the other is given up with its evidence."""
    claim, variables = whole["claim"], whole["function"]["variables"]
    is_exact, is_upward = "queries" not in claim, chance.random() < 0.5
    step = 1 if is_exact else Fraction(1, chance.choice([2, 10, 100, 10**7, 10**30]))
    lower, upper = Fraction(claim["lower"]), Fraction(claim["upper"])
    most, written = (variables, int) if is_exact else (1, str)
    lower, upper = (min(lower + step, most), most) if is_upward else (0, max(upper - step, 0))
    claim.update(lower=written(lower), upper=written(upper))
    whole.pop("algorithm" if is_upward == is_exact else "refutation", None)


def other_claim(chance, whole):
    chances = ["0", "1/3", "1/2", "501/1000", "899/1000", "9/10", "901/1000", "999/1000", "1"]
    key = chance.choice([each for each in whole["claim"] if each != "measure"])
    whole["claim"][key] = chance.choice(
        chances if isinstance(whole["claim"][key], str) else range(5)
    )


def other_measure(chance, whole):
    claim = whole["claim"]
    if "queries" in claim:
        fewest = claim["queries"] + chance.randrange(2)
        whole["claim"] = {"measure": "exact_queries", "lower": fewest, "upper": fewest}
    else:
        queries, bound = max(claim["upper"] - chance.randrange(2), 0), chance.choice(["1", "1/2"])
        whole["claim"] = {"measure": "best_success", "queries": queries}
        whole["claim"] |= {"lower": bound, "upper": bound}


def other_table(chance, whole):
    table, variables = _table(whole), whole["function"]["variables"]
    row = chance.choice(list(table))
    if chance.random() < 0.3:
        bits = "".join(chance.choices("01", k=variables))
        row = bits if "inputs" in whole["function"] else str(bits.count("1"))
    table[row] = sorted(chance.sample(range(3), chance.choice([1, 1, 1, 2])))
    if len(table) > 1 and chance.random() < 0.3:
        del table[row]


def other_variables(chance, whole):
    function = whole["function"]
    function["variables"] += 1
    if "inputs" in function:
        function["inputs"] = {x + chance.choice("01"): z for x, z in function["inputs"].items()}


def spliced(chance, whole):
    key = chance.choice(["claim", "function", "algorithm", "refutation"])
    if key in (other := chance.choice(seeds())):
        whole[key] = deepcopy(other[key])


def other_number(chance, whole):
    rows = [
        (at, k) for at, k in _places(whole) if isinstance(at[k], str) and k not in whole["claim"]
    ]
    at, key = chance.choice([(at, k) for at, k in rows if _INTEGERS.fullmatch(at[k])])
    row = list(map(int, at[key].split()))
    old = row[k := chance.randrange(len(row))]
    row[k] = chance.choice([0, -old, old + 1, old - 1, 2 * old, old // 2, old << 200])
    at[key] = " ".join(map(str, row))


def moved_between_outputs(chance, whole):
    """One output gets a multiple of another's part, so that the parts still add up."""
    parts = whole["algorithm"]["parts"]
    name = chance.choice([each for each in parts if "output" in each])
    other = re.sub(r"\d+$", str(chance.choice(chance.choice(list(_table(whole).values())))), name)
    if other == name:
        return
    times, given = chance.choice([1, 1, -1, 2]), deepcopy(parts[name])
    parts[name]["gram"] = [_scaled(row, 1 - times) for row in given["gram"]]
    parts[other] = given | {"gram": [_scaled(row, times) for row in given["gram"]]}


def other_steps(chance, whole):
    steps = whole["refutation"]["steps"]
    weights = {row: str(chance.choice([0, 1, 1, 5, -1, -9])) for row in _table(whole)}
    start = {"0/0": [str(chance.choice([-1, 0, 1, -(10**20)]))]}
    new = chance.choice([{}, {"weights": weights}, {"states": start}, chance.choice(steps)])
    k = chance.choice([0, chance.randint(0, len(steps))])
    steps[k : k + chance.choice([0, 1, 9, 9])] = [deepcopy(new)]


def fewer_parts(chance, whole):
    parts, share = whole["algorithm"]["parts"], chance.random()
    for name in [each for each in parts if "output" in each and chance.random() < share]:
        del parts[name]


def other_structure(chance, whole):
    places = list(_places(whole))
    (at, key), (other, its_key) = chance.choices(places, k=2)
    value = deepcopy(chance.choice([other[its_key], *[chance.choice(_STRANGERS)] * 2]))
    if chance.random() < 0.5:
        at[key] = value
    elif isinstance(at, dict) and chance.random() < 0.5:
        at[str(its_key)] = at.pop(key)
    else:
        del at[key]


def other_formula(chance, whole):
    formula = chance.choice(seeds()).get("formula", "x1").encode()
    whole["formula"] = chance.choice([formula, mutated(formula, chance)]).decode(errors="replace")


LIES = [*[better_claim] * 4, *[other_table] * 2, other_claim, other_measure, other_variables]
FORGERIES = [moved_between_outputs, fewer_parts, other_steps, other_steps, other_number]
DAMAGE = [spliced, other_number, other_structure, other_structure, other_formula]


def random_case(chance):
    whole = deepcopy(chance.choice(seeds()))
    # A formula would give away most changes to the table, before they could test the checker.
    if chance.random() < 0.8:
        whole.pop("formula", None)
    changes = [chance.choice(LIES), *chance.choices(FORGERIES, k=chance.randrange(4))]
    if chance.random() < 0.4:
        changes = chance.choices([*LIES, *DAMAGE * 3], k=chance.randint(1, 2))
    for change in changes:
        try:
            change(chance, whole)
        except (LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError):
            continue  # An earlier change took away what this one needs.
    content = json.dumps(whole).encode()
    return Case(mutated(content, chance) if chance.random() < 0.05 else content)


@cache
def _known_for(function):
    tables = {json.dumps(each["function"]): each.get("formula") for each in seeds()}
    return KNOWN.get(tables.get(function))


def examine(case, tally):
    try:
        with qqalang.settings(max_seconds=2):
            proof = qqalang.check_certificate(case.content.decode(errors="replace"))
    except qqalang.QqaError as error:
        assert error.code in ("certificate", "limit"), f"a refusal has the code {error.code}"
        str(error).encode()
        tally["refused"] += 1
        return
    function = proof.certificate["function"]
    verdict = is_true(function, proof, _known_for(json.dumps(function)))
    assert verdict is not False, "a false claim is accepted"
    tally["accepted, and true" if verdict else "accepted, and too large to judge"] += 1
