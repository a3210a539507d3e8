"""Grouped rows and decimals."""

import csv
import io
import random
import re
from fnmatch import fnmatch
from fractions import Fraction
from itertools import product

import pytest

from qqalang.render.cells import number_cell
from qqalang.render.grouping import named_inputs

IDLE = "algorithm A computes x1 + 0 * x3 { unitary H2; query x1, _; unitary H2; measure [0, 1] }"


@pytest.fixture
def table(qqa):
    def rows(text, *arguments):
        result = qqa("table", "-", *arguments, "--format", "csv", input=f"import std\n{text}")
        assert result.stdout, result.stderr
        return list(csv.DictReader(io.StringIO(result.stdout)))

    return rows


def equal(*bits):
    return str(int(len(set(bits)) == 1))


def test_table_5(table):
    rows = table("", "and(Equality3, Equality3)", "--group")
    assert "after query 1" not in rows[0]
    wanted = "f1(x1..x3)", "f2(x4..x6)", "final state", "result", "probability"
    assert [[row[heading] for heading in wanted] for row in rows] == [
        ["0", "0", "(0, ?, ?, ?, 0, ?, ?, ?)", "0", "1"],
        ["0", "1", "(1/2, ?, ?, ?, -1/2, 0, 0, 0)", "0", "3/4"],
        ["1", "0", "(1/2, 0, 0, 0, 1/2, ?, ?, ?)", "0", "3/4"],
        ["1", "1", "(1, 0, 0, 0, 0, 0, 0, 0)", "1", "1"],
    ]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("or(Equality3, Equality3)", {"f1(x1..x3)": (1, 2, 3), "f2(x4..x6)": (4, 5, 6)}),
        ("invert(balance(Both))", {"f1(x1..x3)": (1, 2, 3), "f2(x4..x6)": (4, 5, 6)}),
        (
            "Both(x2, x3, x4, x5, x6, x1)(x5, x1, x2, x3, x4, x1)",
            {"f1(x1..x3)": (1, 2, 3), "f2(x4, x1, x5)": (4, 1, 5)},
        ),
    ],
)
def test_a_composites_row_is_true_of_each_input_and_hides_nothing(table, name, parts):
    text = "let Both = and(Equality3, Equality3)"
    classes = {}
    for row in table(text, name):
        key = tuple(equal(*(row["input"][k - 1] for k in given)) for given in parts.values())
        classes.setdefault(key, []).append(row)
    grouped = table(text, name, "--group")
    assert len(grouped) == len(classes) == 4
    for row in grouped:
        members = classes[tuple(row.pop(heading) for heading in parts)]
        for heading, cell in row.items():
            entries = zip(*(entries_of(each[heading]) for each in members), strict=True)
            assert entries_of(cell) == list(map(in_common, entries))


def in_common(texts):
    if len(set(texts)) == 1:
        return texts[0]
    (magnitude, *others) = {text.removeprefix("-") for text in texts}
    return "?" if others else f"+-{magnitude}"


def test_a_grouped_row_shows_why_or_succeeds_with_5_8(table):
    row = table("", "or(PairEquality4, PairEquality4)", "--group")[1]
    assert "after query 2" not in row and row["probability"] == "5/8"
    # Amplitudes 1, 2, 3 and 7 accept: 1/4 + 1/4 + 1/8 + 0.
    accepting = [entries_of(row["final state"])[k] for k in (0, 1, 2, 6)]
    assert accepting == ["+-1/2", "+-1/2", "+-1/(2*sqrt(2))", "0"]


def entries_of(cell):
    return re.sub(r"^\((.*)\)$", r"\1", cell).split(", ")


def test_chosen_inputs_do_not_speak_for_their_whole_class(table):
    inputs = "--input", "000001", "--input", "111111"
    rows = table("", "and(Equality3, Equality3)", "--group", *inputs)
    assert [row["input"] for row in rows] == ["000001", "111111"]


def test_equal_rows_are_one(qqa, table):
    rows = table(IDLE, "--group")
    assert [(row["input"], row["final state"]) for row in rows] == [
        ("0**", "(1, 0)"),
        ("1**", "(0, -1)"),
    ]
    assert r"| 0\*\* |" in qqa("table", "-", "--group", "--format", "markdown", input=IDLE).stdout


def test_patterns_match_each_input_once_and_no_other():
    everything = list(map("".join, product("01", repeat=5)))
    for size in range(1, len(everything) + 1):
        inputs = random.Random(size).sample(everything, size)
        patterns = named_inputs(inputs).replace("*", "?").split()
        assert [x for x in everything for it in patterns if fnmatch(x, it)] == sorted(inputs)


def test_patterns_are_few():
    assert named_inputs(["001", "011", "110"]) == "0*1 110"
    assert named_inputs(["0000", "0011", "1100", "1101"], most=2) == "0000 0011 and 2 more"
    assert named_inputs([""]) == ""


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2**-0.5, "0.71"),
        (Fraction(-1, 2), "-0.50"),
        (5 / 8 - 1e-16, "0.63"),
        (5 / 8 + 1e-16, "0.63"),
        (1 - 1e-16, "1"),
        (1 - 1e-9, "1.00"),
        (1 - Fraction(1, 10**15), "1.00"),
        (-1e-17, "0"),
        (1e-5, "0.00"),
        (0.6 - 0.8j, "0.60 - 0.80i"),
        (-1j, "-1i"),
    ],
)
def test_decimals(value, text):
    assert number_cell(value, 2) == text


@pytest.mark.parametrize("flags", [(), ("--exact",)])
def test_digits_reach_kets_and_probabilities(table, flags):
    text = "start (|0> - |1> + (1 + 1i) * |2>)/2; measure [|0> -> 0, |1> -> 1, |2> -> 1]"
    [row] = table(text, "--digits", 3, *flags)
    assert row["final state"] == "0.500*|0> - 0.500*|1> + (0.500 + 0.500i)*|2>"
    assert row["probability"] == "0.750"
