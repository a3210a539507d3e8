import ast
import json
import sys
from pathlib import Path

import pytest

import qqalang
from qqalang.complexity import checker

STORED = Path(__file__).with_name("certificates")


def stored(name):
    return json.loads((STORED / f"version1_{name}.json").read_text(encoding="utf-8"))


def refusal(certificate):
    text = certificate if isinstance(certificate, str) else json.dumps(certificate)
    with pytest.raises(qqalang.QqaError) as caught:
        qqalang.check_certificate(text)
    assert caught.value.code == "certificate"
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("and_ladder", "with 1 query is 9/10"),
        ("exact_ladder", "makes 3 queries"),
        ("select_monomials", "makes 2 queries"),
        ("search_inputs", "makes 2 queries"),
        ("marked_relation", "from 942809/1000000 to 9428091/10000000"),
    ],
)
def test_version_1_is_still_read(name, claim):
    """These files are never to be made anew."""
    assert qqalang.check_certificate(json.dumps(stored(name))).claim.endswith(claim)


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = [each.module for each in nodes if isinstance(each, ast.ImportFrom)]
    names += [name.name for each in nodes if isinstance(each, ast.Import) for name in each.names]
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def forged(table, claim, **evidence):
    head = {"format": "qqalang certificate", "version": 1, "claim": claim}
    return head | {"function": {"variables": 1, "inputs": table}} | evidence


BIT = {"0": [0], "1": [1]}


@pytest.mark.parametrize(
    ("table", "shares", "complaint"),
    [
        (BIT, ["1", "0"], "errs too often on 1"),
        (BIT, ["0", "0"], "do not add up"),
        ({"0": [0, 1], "1": [0]}, ["2", "-1"], "not positive semidefinite"),
    ],
)
def test_each_condition_on_an_algorithm_is_needed(table, shares, complaint):
    parts = {
        f"0/0/output {k}": {"basis": ["1"], "denominator": "1", "gram": [share]}
        for k, share in enumerate(shares)
    }
    claim = {"measure": "exact_queries", "lower": 0, "upper": 0}
    assert complaint in refusal(forged(table, claim, algorithm={"form": "inputs", "parts": parts}))


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ([{"states": {"0/0": ["-1"]}}], "not positive semidefinite"),
        ([{"states": {"0/0": ["1"]}}, {"states": {"0/0": ["-1"]}}], "positive value"),
        ([{"weights": {"0": "1", "1": "1"}}], "nothing is refuted"),
        ([{"weights": {"0": "-1"}}], "negative"),
        ([{"states": {"1/0": ["0", "1 0"]}}, {"states": {"0/0": ["-1"]}}], "semidefinite"),
        ([], "list of steps"),
    ],
)
def test_each_condition_on_a_refutation_is_needed(steps, complaint):
    claim = {"measure": "exact_queries", "lower": 2, "upper": 2}
    assert complaint in refusal(forged(BIT, claim, refutation={"form": "inputs", "steps": steps}))


def test_a_matrix_that_is_barely_indefinite_is_refused_though_its_numbers_are_long():
    big = 10**60
    part = {"basis": ["1 0", "0 1"], "denominator": str(big)}
    claim = {"measure": "best_success", "queries": 1, "lower": "0", "upper": "1"}

    def with_corner(corner):
        parts = {
            "0/0/idle": {"basis": ["1"], "denominator": "1", "gram": ["1"]},
            "1/0/output 0": part | {"gram": [f"{big}", f"{corner} {big}"]},
            "1/0/output 1": part | {"gram": ["0", f"{big - corner} 0"]},
        }
        return json.dumps(forged(BIT, claim, algorithm={"form": "inputs", "parts": parts}))

    checker.check(with_corner(big))
    assert "output 0 is not positive semidefinite" in refusal(with_corner(big + 1))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"version": 1', '"version": 2', "only version 1"),
        ('"version": 1', '"version": true', "not an integer"),
        ('"version": 1', '"version": 1, "version": 1', "same key twice"),
        ('"version": 1', '"version": 1, "theorem": "P = NP"', "unknown key 'theorem'"),
        ('"version": 1', '"version": ' + "[" * 10**5, "not JSON"),
        ('"queries": 1', '"queries": 1.0', "not an integer"),
        ('"queries": 1', '"queries": 1e999999999', "not an integer"),
        ('"queries": 1', '"queries": ' + "9" * 10**5, "too long"),
        ('"queries": 1', '"queries": 99999999999', "too many queries"),
        ('"variables": 2', '"variables": 99999999999', "too many variables"),
        ('"variables": 2', '"variables": 1', "cannot have a row '2'"),
        ('"lower": "9/10"', '"lower": 0.9', "must be text"),
        ('"lower": "9/10"', '"lower": "9e-999999999"', "expected integers"),
        ('"lower": "9/10"', '"lower": "0/0"', "from 0 to 1"),
        ('"lower": "9/10"', f'"lower": "1/{"9" * 10**5}"', "4000 digits"),
        ('"lower": "9/10", ', "", "has no `lower`"),
        ('"form": "ladder"', '"form": "inputs"', "must be ladder"),
        ('"2": [1]', '"2": []', "needs a list"),
        ('"2": [1]', '"02": [1]', "cannot have a row"),
        ("x1 and x2", "x1 or x2", "not the function in its table"),
        ("x1 and x2", "x1 and not x2", "not the function in its table"),
        ("x1 and x2", "x1 and x2 given x1 == x2", "not the function in its table"),
        ("x1 and x2", 'import \\"other.qqa\\"; x1 and x2', "has no place"),
        ("x1 and x2", 'load(\\"m.csv\\")', "has no place"),
        ('"x1 and x2"', "null", "must be text"),
    ],
    ids=lambda each: each[:30],
)
def test_a_damaged_certificate_gets_a_clear_refusal(old, new, complaint):
    text = json.dumps(stored("and_ladder"))
    assert old in text and complaint in refusal(text.replace(old, new, 1))


@pytest.mark.parametrize("name", ["and_ladder", "search_inputs"])
def test_no_value_of_a_wrong_type_gets_through_or_raises_anything_else(name):
    certificate = stored(name)
    del certificate["formula"]
    for holder, key in list(places(certificate)):
        right = holder[key]
        for holder[key] in [None, True, 0.5, "?", [[]], {"?": 1}, -1]:
            refusal(certificate)
        holder[key] = right


@pytest.mark.parametrize(
    ("form", "table"),
    [
        ("ladder", {"weights": {str(w): [w % 2] for w in range(2000)}}),
        ("monomials", {"inputs": {"0" * 2000: [0], "1" * 2000: [1]}}),
    ],
)
def test_a_program_of_absurd_size_is_refused_before_it_is_built(form, table):
    claim = {"measure": "exact_queries", "lower": 500, "upper": 2000}
    certificate = forged({}, claim, refutation={"form": form, "steps": [{}]})
    assert "too large" in refusal(certificate | {"function": {"variables": 2000} | table})


def test_the_check_looks_at_the_deadline():
    with qqalang.settings(max_seconds=1e-9), pytest.raises(qqalang.QqaError, match="too long"):
        qqalang.check_certificate(json.dumps(stored("exact_ladder")))
