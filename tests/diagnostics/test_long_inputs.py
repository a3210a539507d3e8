import json
from pathlib import Path

import pytest

from qqalang.support.wording import compact_input, expanded_input


@pytest.mark.parametrize(
    ("bits", "shown"),
    [
        ("0" * 64, "0" * 64),
        ("1" * 65, "1^65"),
        ("0" * 16 + "1" + "0" * 983, "0^16 1 0^983"),
        ("110" + "01" * 500, "110 (01)^500"),
    ],
    ids=lambda each: each[:20],
)
def test_repeats_in_a_long_input_become_powers(bits, shown):
    assert compact_input(bits) == shown and expanded_input(shown) == bits


def test_a_command_takes_the_compact_form(qqa):
    row = qqa("table", "-", "Parity(70)", "--input", "0^66 (01)^2", input="import std").stdout
    assert "\n" + "0" * 66 + "0101 " in row
    assert qqa("table", "-", "Parity(2)", "--input", "0^x", input="import std").exit_code == 2


@pytest.mark.parametrize(
    "program",
    [
        "assert not x17 given sum(x[1..1000]) == 1",
        "algorithm A computes x17 given sum(x[1..1000]) == 1 { run x1 as _; return 0 }",
    ],
)
def test_a_counterexample_is_compact_in_the_message_and_whole_in_json(qqa, program):
    Path("p.qqa").write_text(program)
    text = qqa("check", "p.qqa").output
    assert "on input 0^16 1 0^983 " in text and "0" * 20 not in text
    [found] = json.loads(qqa("check", "p.qqa", "--json").output)["diagnostics"]
    assert found["input"] == "0" * 16 + "1" + "0" * 983
