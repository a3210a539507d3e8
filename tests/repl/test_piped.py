import pytest

import qqalang
from qqalang.language.session import analyse
from qqalang.language.source import read_source
from qqalang.language.values.display import inline
from qqalang.repl import shell
from qqalang.support import limits
from qqalang.support.settings import Settings
from tests.support import DEUTSCH


@pytest.fixture
def typed(qqa):
    def run(text):
        result = qqa(input=text)
        assert result.exit_code == 0
        return result

    return run


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_an_error_loses_nothing_and_the_rest_runs(typed):
    result = typed(
        "let a = 2\nlet a = 1/0\nlet a = (\nlet f(n) = n\nlet f(n) = nothing\n:nonsense\nf(a) + 1"
    )
    assert result.stdout == "3\n"
    assert result.stderr.count("error") == 4


@pytest.mark.parametrize(("use", "name"), [("print a", "a"), ("f(1)", "f"), ("let c = g(1)", "a")])
def test_a_name_imported_with_a_mistake_is_not_skipped_in_silence(typed, folder, use, name):
    (folder / "lib.qqa").write_text("let a = 1/0\nlet b = 2\nlet f(n) = nope\nlet g(n) = a + n")
    result = typed(f'import "lib.qqa"\n{use}\nb')
    assert f"`{name}` was imported with a mistake" in result.stderr
    assert result.stdout == "2\n"


def test_a_new_definition_leaves_earlier_ones_as_they_were(typed):
    assert typed("let a = 1\nlet f(n) = a + n\nlet a = a + 10\nprint a, f(1)").stdout == "11 2\n"


def test_what_relies_on_a_failed_statement_of_the_same_entry_is_not_kept(typed):
    assert "`f` is not defined" in typed("let a = 1/0; let f(n) = a + n\nf(1)").stderr


def test_an_entry_goes_on_until_it_is_complete(typed):
    text = "algorithm A\n{\n  measure [\n    1]\n\n}\n1 +\n  queries(A)"
    assert typed(text).stdout.endswith("\n1\n")


def test_each_step_shows_the_states_with_equal_rows_grouped(typed):
    assert rows(typed("unitary H2\nquery x1, x3").stdout) == [
        "(1/√2, 1/√2)",
        "input state",
        "----- --------------",
        "0*0 ( 1/√2, 1/√2)",
        "0*1 ( 1/√2, -1/√2)",
        "1*0 (-1/√2, 1/√2)",
        "1*1 (-1/√2, -1/√2)",
    ]


def test_a_huge_table_is_cut_and_says_so(typed):
    shown = typed("unitary H64\nquery x[1..64]").stdout
    assert len(shown.splitlines()) < 25
    assert "more states" in shown and "of 2^64 inputs" in shown


@pytest.mark.parametrize(
    "detour",
    [
        "query x1, x2, x3",
        "unitary [[1, 1], [1, 1]]",
        "query x1 x2",
        "start [0, 1]",
        "measure [0, 1, 1]",
        "query x3, x4; unitary H4",
        "query x3, x4\n:undo",
        "for k in 1..3 { query x[k], _ }\n:undo",
        "measure [0, 0]\n:undo",
    ],
)
def test_a_failed_or_undone_step_leaves_no_trace(typed, detour):
    text = f"unitary H2\n{detour}\nquery x1, x2\nunitary H2\nmeasure [0, 1]\n"
    assert typed(text + "print function(main), queries(main)").stdout.endswith("\nx1 xor x2 1\n")


def test_the_step_after_a_measure_begins_a_new_main(typed):
    text = DEUTSCH + "measure [5]\nfunction(main)\n:undo\nfunction(main)"
    assert rows(typed(text).stdout)[-3:] == ["5", "Took back `measure [5]`.", "x1 xor x2"]


def test_trace_follows_table_1(typed):
    shown = rows(typed(":trace Equality3 011").stdout)
    assert "query x3, x1, x2, x3 (-1/2, 0, 1/√2, 1/2)" in shown
    assert shown[-1] == "It answers 0 with probability 1."


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (":help", ":trace [A] BITS"),
        (":help hadamard", "hadamard(m)"),
        (":help query", "flips its sign"),
        (":help Equality3", "Algorithm 1 of the paper"),
        (":help not-unitary", "orthogonal"),
        (":help hadamrd", "try `hadamard`"),
        (":tabel", "did you mean `:table`?"),
        (":table", "there is no algorithm yet"),
        (":table 1 + 1", "expected an algorithm"),
        (":table invert(Equality3)", "after query 2"),
        ("algorithm W computes x1 { measure [0] }\n:table W", "expected"),
        (":trace Equality3 01", "has 3 bits"),
        (":trace Equality3", "ends with an input"),
        (":draw Equality3", "H4"),
        (":undo", "no step"),
        (":load", "write `:load FILE`"),
        (":load absent.qqa", "no such file"),
        (":save !", "needs a name"),
        (":save absent/a.qqa", "cannot write"),
        ("let f(a) = 2\nlet v = [1/2]\n:names", "f(a)  Gives a number.\nv     [1/2]"),
        ("let a = 1\n:reset\na", "`a` is not defined"),
        ("threshold(1, repeat(Equality3, 30))(x[1..89], x1)", "too many inputs"),
        ("repeat(repeat(repeat(0, 10^6), 10^6), 10^6)", "too large to show"),
    ],
)
def test_commands(typed, entries, expected):
    assert expected in typed(entries).output


def test_quit_stops_reading(typed):
    assert typed("1\n:q\n2").stdout == "1\n"


def test_a_fault_of_ours_is_survived(typed, monkeypatch):
    monkeypatch.setattr(shell, "states_so_far", lambda *_: 1 / 0)
    result = typed("unitary H2\n1 + 1")
    assert ("our fault" in result.stderr, result.stdout) == (True, "2\n")


def test_an_error_with_no_place_keeps_its_notes_and_help(typed, monkeypatch):
    monkeypatch.setattr(
        shell, "states_so_far", lambda *_: limits.DEPTH.check(10**6, "less", notes=["why"])
    )
    assert typed("unitary H2").stderr.endswith("\nnote: why\nhelp: less\n")


def test_loading_again_sees_edits_to_imports_and_spares_the_steps_in_hand(folder):
    (folder / "main.qqa").write_text('import "lib.qqa"\nlet b = a + 1\nlet bad = 1/0\n' + DEUTSCH)
    bench = shell.Workbench(Settings())
    bench.enter(Settings(), "unitary H4")
    for a in (1, 5):
        (folder / "lib.qqa").write_text(f"let a = {a}")
        bench.load(Settings(), read_source(folder / "main.qqa"))
        assert bench.evaluate(Settings(), "[a, b, queries(main)]").results == [(a, a + 1, 1)]
    assert len(bench.unfinished.algorithm.body) == 1


@pytest.mark.parametrize("rest", ["let b = 2", 'import "lib.qqa"', "unitary H2"])
def test_what_follows_a_stop_is_not_kept(folder, rest):
    bench = shell.Workbench(Settings())
    bench.enter(
        Settings(), "let a = 1\nunitary H2\n" + "print nothing\n" * (limits.ERRORS.most + 1) + rest
    )
    assert bench.as_program(folder) == "import std\nlet a = 1\n"


def test_a_saved_program_checks_and_rebuilds_the_same_values(typed, folder):
    (folder / "lib.qqa").write_text("let offset = 100")
    (folder / "out").mkdir()
    typed(
        'import "lib.qqa"\n# about a\nlet a = 1\nlet a_1 = 7\nlet b = a + offset  # about b\n'
        "let unused = 1\nlet unused = 2\nlet a = a + 4\nlet a = 1/0\nassert a == 6\nassert a == 5\n"
        "unitary H2\nlet k = 2\nquery x1, x[k]\nlet k = 3\nunitary H2\nmeasure [0, 1]\n"
        "let First = main\nmeasure [3]\nlet Both = and(Equality3, Equality3)\n"
        "unitary H8\n:save out/work"
    )
    source = read_source(folder / "out" / "work.qqa")
    analysis = analyse(Settings(), source)
    assert analysis.diagnostics == []
    assert [inline(analysis.values[name]) for name in ("a", "a_1", "b", "unused", "k")] == [
        "5",
        "7",
        "101",
        "2",
        "3",
    ]
    assert str(qqalang.function_of(analysis.values["First"])) == "x1 xor x2"
    assert analysis.values["main"].outputs == (3,)
    assert all(text in source.text for text in ("# about a", "# about b", "# unitary H8"))


def test_save_replaces_only_its_own_file_unless_told(typed, folder):
    (folder / "old.qqa").write_text("# precious")
    assert "already exists" in typed(":save old.qqa").stderr
    assert (folder / "old.qqa").read_text() == "# precious"
    assert typed(":save new.qqa\nlet a = 1\n:save new.qqa\n:save ! old.qqa").stderr == ""
    assert "let a = 1" in (folder / "old.qqa").read_text()
