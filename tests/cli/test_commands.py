import csv
import io
import json
import os
import pty
import subprocess
import sys

import pytest

import qqalang
from tests.support import DEUTSCH, PROGRAMS

EQUALITY = PROGRAMS / "paper" / "algorithm1_equality3.qqa"
COIN = "unitary H2\nquery x1, x2\nmeasure [0, 1]\n"
WRONG = "algorithm A computes x1 or x2 { unitary H2; query x1, x2; unitary H2; measure [0, 1] }"
COMMAND = [sys.executable, "-m", "qqalang"]


@pytest.mark.parametrize(
    ("arguments", "text", "status"),
    [
        ("check -", DEUTSCH, 0),
        ("check -", "", 0),
        ("check -", COIN, 0),
        ("check -", "print 1/0", 1),
        ("check -", b"\x89PNG\0\0\0", 2),
        ("check absent.qqa", None, 2),
        ("check .", None, 2),
        ("check", None, 2),
        ("check - --tolerance nan", DEUTSCH, 2),
        ("check - --tolerance 0", DEUTSCH, 2),
        ("check - --max-seconds 1e-12", DEUTSCH, 1),
        (
            "check - --tolerance 1e-3",
            "unitary [[0.707, 0.707], [0.707, -0.707]]; measure [0, 0]",
            0,
        ),
        ("run -", WRONG, 1),
        ("run .", None, 2),
        ("run - main", DEUTSCH, 0),
        ("run - A", WRONG, 1),
        ("run - A", "let A = 1/0", 1),
        ("run - a", "let a = 1", 2),
        ("run - mian", DEUTSCH, 2),
        ("table -", DEUTSCH, 0),
        ("table -", WRONG, 1),
        ("table -", "print 1/0", 1),
        ("table - A", "let A = 1/0", 1),
        ("table -", "let a = 1", 2),
        ("table - a", "let a = 1", 2),
        ("table - mian", DEUTSCH, 2),
        ("table - --input 0", DEUTSCH, 2),
        ("table - --digits 0", DEUTSCH, 2),
        ("table -", DEUTSCH + "let B = main", 2),
        ("explain not-unitary", None, 0),
        ("explain unitary", None, 2),
        ("nonsense", None, 2),
    ],
)
def test_exit_statuses(qqa, arguments, text, status):
    assert qqa(*arguments.split(), input=text).exit_code == status


def test_version(qqa):
    assert qqa("--version").output == f"qqa {qqalang.__version__}\n"


def test_check_as_json(qqa):
    result = qqa("check", "-", "--format", "json", input="\nprint √2 + hadamrd(2)")
    assert json.loads(result.stdout) == {
        "diagnostics": [
            {
                "file": "<stdin>",
                "line": 2,
                "column": 12,
                "end_line": 2,
                "end_column": 19,
                "severity": "error",
                "code": "unknown-name",
                "message": "`hadamrd` is not defined",
                "help": "did you mean `hadamard`?",
                "notes": [],
            }
        ]
    }


def test_run_as_json(qqa):
    text = "import std\nlet Both = and(Equality3, Equality3)\nprint success(Both), 1/sqrt(2)"
    assert json.loads(qqa("run", "-", "--json", input=text).stdout) == {
        "diagnostics": [],
        "output": ["3/4 1/√2"],
        "algorithms": [
            {
                "name": "Both",
                "function": "EQUALITY3(x1, x2, x3) and EQUALITY3(x4, x5, x6)",
                "variables": 6,
                "queries": 2,
                "classical_queries": 6,
                "relation": None,
                "branches": False,
                "dimension": 8,
                "width": 8,
                "claimed_success": None,
                "right_outputs": [0],
                "success": pytest.approx(3 / 4),
                "success_text": "3/4",
                "exact": False,
                "worst_input": "000001",
                "properties": [],
                "method": "exhaustive",
                "inputs": 64,
                "tolerance": 1e-9,
                "error": pytest.approx(0, abs=1e-11),
                "skipped": None,
            }
        ],
    }


def test_run_summarises_only_what_is_named(qqa):
    text = 'import std\nprint "hello"\nlet A = Equality3\nlet Both = and(A, A)'
    shown = qqa("run", "-", "Both", input=text).stdout
    assert shown.startswith("Both\n") and shown.count("success") == 1 and "3/4" in shown
    report = json.loads(qqa("run", "-", "Parity(5)", "--json", input=text).stdout)
    assert [(it["name"], it["queries"]) for it in report["algorithms"]] == [("Parity(5)", 3)]
    assert report["output"] == ["hello"]
    assert (
        "not what it declares\n  declares     x1 or x2\n"
        in qqa("run", "-", "A", input=WRONG).stdout
    )


def test_run_gives_the_mistakes_in_a_file_and_in_a_name_as_json(qqa):
    result = qqa("run", "-", "Absent", "--json", input="print 1/0")
    report = json.loads(result.stdout)
    assert [it["code"] for it in report["diagnostics"]] == ["bad-argument", "unknown-name"]
    assert (report["algorithms"], result.stderr, result.exit_code) == ([], "", 2)


def test_check_searches_folders_and_reports_a_shared_file_once(qqa, folder):
    for name, text in {
        "é x/lib.qqa": "let a = 1/0",
        "use.qqa": 'import "é x/lib.qqa"',
        ".hidden/skipped.qqa": "nonsense",
        "notes.txt": "nonsense",
    }.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    result = qqa("check", ".", "absent.qqa", "--format", "concise")
    assert result.stdout == "é x/lib.qqa:1:9: error[bad-argument]: division by zero\n"
    assert (result.exit_code, "absent.qqa" in result.stderr) == (2, True)


def test_a_folder_that_cannot_be_listed_is_not_passed_over(qqa, folder, monkeypatch):
    (folder / "locked").mkdir()
    (folder / "a.qqa").write_text("")

    # Permissions would not stop the superuser.
    def scandir(path, real=os.scandir):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return real(path)

    monkeypatch.setattr(os, "scandir", scandir)
    result = qqa("check", ".")
    assert result.exit_code == 2 and "cannot read `locked`: permission denied" in result.stderr
    assert "Checked 1 file" in result.stderr


def test_the_command_in_a_wrong_function_s_help_shows_the_witness(qqa, folder):
    (folder / "a.qqa").write_text(WRONG)
    (diagnostic,) = json.loads(qqa("check", "a.qqa", "--format", "json").stdout)["diagnostics"]
    command = diagnostic["help"].split("`")[1].split()
    heading, _, row = qqa(*command[1:]).stdout.splitlines()
    assert (heading.split()[-2:], row.split()[-2:]) == (["result", "expected"], ["0", "1"])
    assert row.startswith("11 ")


def test_table_formats(qqa):
    def table(style):
        return qqa("table", EQUALITY, "--format", style, "--input", "011").stdout

    assert list(csv.reader(io.StringIO(table("csv"))))[1] == [
        "011", "(1/2, -1/2, 1/2, -1/2)", "(-1/2, 0, 1/sqrt(2), 1/2)", "(0, -1, 0, 0)", "0",
    ]  # fmt: skip
    assert "| (-1/2, 0, 1/√2, 1/2) | (0, -1, 0, 0) | 0      |" in table("markdown")
    assert r"& $\bigl(-\frac{1}{2}, 0, \frac{1}{\sqrt{2}}, \frac{1}{2}\bigr)$ &" in table("latex")


def test_a_table_has_the_promised_inputs_only(qqa):
    rows = qqa("table", PROGRAMS / "examples" / "grover.qqa", "Grover(4, 1)").stdout.splitlines()
    assert [(row[:4], row[-1]) for row in rows[2:]] == [
        ("0001", "4"),
        ("0010", "3"),
        ("0100", "2"),
        ("1000", "1"),
    ]


@pytest.mark.parametrize(("environment", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_is_for_terminals_that_want_it(environment, coloured):
    reader, writer = pty.openpty()
    subprocess.run([*COMMAND, "run", EQUALITY], stdout=writer, env=os.environ | environment)
    os.close(writer)
    assert (b"\x1b[" in os.read(reader, 4096)) == coloured
    os.close(reader)


def test_an_ascii_terminal_gets_spelt_out_symbols():
    result = subprocess.run(
        [*COMMAND, "run", "-"],
        input=b"print 1/sqrt(2), pi",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert result.stdout == b"1/sqrt(2) pi\n"


def test_a_program_cannot_steer_the_terminal(qqa):
    assert (
        "\x1b" not in qqa("run", "-", input='print "\x1b[2J"\nprint 1/0 # \x1b]0;title\x07').output
    )


def test_a_table_stays_aligned_on_an_ascii_terminal():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    lines = subprocess.check_output([*COMMAND, "table", EQUALITY], env=environment).splitlines()
    assert b"1/sqrt(2)" in lines[2]
    assert {len(line) - 1 for line in lines[2:]} == {lines[0].index(b"result")}


@pytest.mark.parametrize(
    "arguments",
    [
        ["table", EQUALITY],
        ["export", EQUALITY, "--to", "npz"],
        ["synth", "x1 and x2", "-o", "written.qqa"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_closed_pipe_changes_nothing_but_the_output(arguments, folder):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")
    assert (folder / "written.qqa").exists() == ("-o" in arguments)


def test_a_program_may_have_the_name_of_another_kind_of_file(qqa, folder):
    (folder / "a.csv").write_text("print 6 * 7")
    assert qqa("run", "a.csv").stdout == "42\n"
