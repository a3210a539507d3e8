import re
from collections import namedtuple
from fractions import Fraction

import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import qqalang
from tests.support import DEUTSCH, EQUALITY3

Cell = namedtuple("Cell", "passed shown warnings")


@pytest.fixture
def ipython(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setattr(InteractiveShell, "init_virtualenv", lambda self: None)
    shell = InteractiveShell.instance()
    shell.display_formatter.active_types = ["text/plain", "text/html"]
    yield shell
    shell.history_manager.end_session()
    shell.history_manager.save_thread.stop()
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


@pytest.fixture
def run(ipython, tmp_path, monkeypatch):
    """Runs a cell. What it shows includes whatever IPython prints for a traceback."""
    monkeypatch.chdir(tmp_path)
    ipython.run_line_magic("load_ext", "qqalang")

    def run(body, flags="", above=""):
        with capture_output() as captured:
            result = ipython.run_cell(f"{above}%%qqa {flags}\n{body}", store_history=True)
        pages = [each.data["text/html"] for each in captured.outputs]
        return Cell(result.success, "".join([captured.stdout, *pages]), captured.stderr)

    return run


def test_a_cell_runs_shows_its_algorithms_and_hands_them_to_python(run, ipython):
    run("let Part = Equality3\nprint 1/0")
    cell = run("let Both = and(Part, Part)\nsuccess(Both)")
    assert cell.passed and cell.shown.startswith("3/4\n") and "<svg" in cell.shown
    assert qqalang.verify(ipython.user_ns["Both"]).success == pytest.approx(3 / 4)


@pytest.mark.parametrize(
    ("flags", "body", "complaint"),
    [
        ("", "assert 1 == 2", "error[assertion-failed]"),
        ("", ":table nope", "error[unknown-name]"),
        ("", ":tabel", "did you mean `:table`?"),
        ("", ":quit", "is for the REPL"),
        ("", ":undo", "is for the REPL"),
        ("", ":load nowhere.qqa", "no such file"),
        ("--exatc", "1", "--exatc"),
        ("exact", "1", "`%%qqa` takes --exact"),
        ("--jobs two", "1", "'two'"),
        ("--jobs 0", "1", "the number of jobs"),
        ("--tolerance 1", "1", "the tolerance must be"),
        ("--scheduler 'a", "1", "not closed"),
        ("--max-seconds 0.001", "sum(j * k for j in 1..700 for k in 1..700)", "error[limit]"),
    ],
)
def test_a_mistake_fails_the_cell_without_a_traceback(run, flags, body, complaint):
    cell = run(body, flags)
    assert not cell.passed and cell.shown.count(complaint) == 1
    assert "Traceback" not in cell.shown and ".py" not in cell.shown
    assert run("1").passed


def test_a_warning_does_not_fail_the_cell(run):
    cell = run("unitary H2\nmeasure [0, 1]")
    assert cell.passed and "warning[no-function]" in cell.warnings


def test_an_interrupted_cell_fails(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("qqalang.notebook.mime_bundle", interrupt)
    cell = run("Equality3\n:names")
    assert not cell.passed and "Interrupted" in cell.shown and "From std" not in cell.shown


@pytest.mark.parametrize(
    ("above", "body", "place"),
    [
        ("", "print nope", "In[2]:2:7"),
        ("\n\n", "\nprint nope\n\n", "In[2]:5:7"),
        ("", "let a = 1\n:names\n\nprint nope", "In[2]:5:7"),
        ("", ":help sqrt\n:table  nope", "In[2]:3:9"),
    ],
)
def test_places_are_those_in_the_cell(run, above, body, place):
    run("1")
    assert f"--> {place}\n" in run(body, above=above).shown


def test_commands_and_statements_run_in_order(run):
    cell = run(f"{DEUTSCH}:trace 01\nlet A = Equality3\n:table\n:help")
    assert cell.passed and "It answers 1 with probability 1." in cell.shown
    assert "\n111 " in cell.shown and ":reset" in cell.shown and ":quit" not in cell.shown
    assert "unknown-name" in run(":reset\nA").shown


def test_the_library_and_earlier_cells_are_proved_afresh(run, ipython, tmp_path):
    (tmp_path / "lib.qqa").write_text("let root = sqrt(2)")
    run(f'import "lib.qqa"\nlet s = 1/root\nlet half(k) = k * s^2\nlet s = 0\n{DEUTSCH}')
    assert "floating point, within" in run("let Both = and(Equality3, Equality3)").shown
    cell = run("assert half(2) == 1\nlet Same = Both\nmain\nParity(3)", "--exact  # prove it")
    assert cell.passed and "floating point, within" not in cell.shown
    assert cell.shown.count("proved in exact arithmetic</dd>") == 3
    with qqalang.settings(exact=True):
        assert qqalang.verify(ipython.user_ns["Same"]).success == Fraction(3, 4)
    assert "floating point, within" in run("Same").shown


@pytest.mark.parametrize(
    ("loose", "definition", "strict", "complaint"),
    [
        ("", "let claim = sqrt(2) == 1.41421356237", "--exact", "assertion-failed"),
        ("", "let b = sqrt(2) == 1.41421356237\nlet claim = b", "--exact", "assertion-failed"),
        ("--tolerance 0.01", "let claim = sqrt(2) == 1.414", "", "assertion-failed"),
        ("", "let claim = true\nlet claim = cos(1) > 0", "--exact", "not-exact"),
        (
            "--tolerance 0.01",
            "unitary [[0.999, 0], [0, 1]]\nmeasure [1, 1]\nlet claim = queries(main) == 0",
            "",
            "not-unitary",
        ),
    ],
)
def test_what_held_loosely_is_not_taken_for_true(run, loose, definition, strict, complaint):
    assert run(f"{definition}\nassert claim", loose).passed
    for _ in range(2):
        cell = run("assert claim", strict)
        assert not cell.passed and f"error[{complaint}]" in cell.shown
    assert run("assert claim", loose).passed


def test_a_float_is_in_the_way_only_of_what_uses_it(run):
    run("let angle = cos(1)\nlet Turn = Equality3\nlet other = cos(2)")
    assert run("let angle = 1\nassert angle == 1\n:table\n:names", "--exact").passed
    assert "--> In[1]:4:13" in run(":table Parity(ceil(other))", "--exact").shown


def test_a_file_sees_the_library_at_the_cells_precision(run, tmp_path):
    (tmp_path / "lib.qqa").write_text("import std\nassert success(And2) == 0.90000000001")
    for text in ('import "lib.qqa"', ":load lib.qqa"):
        assert run(text).passed
        assert "assertion-failed" in run(text, "--exact").shown


def test_a_name_that_was_imported_with_a_mistake_fails_its_users(run, tmp_path):
    (tmp_path / "lib.qqa").write_text("let a = 1/0\nlet b = nope")
    run('import "lib.qqa"')
    assert not run("assert a == 1").passed and not run("assert b == 1").passed


@pytest.mark.parametrize(
    ("text", "completed"),
    [
        ("%%qqa\nlet A = and(Equ", ["Equality3"]),
        ("%%qqa --exact\nlet a = 1\n:tr", [":trace"]),
        ("%%qqa\nlet Later = 1\nprint 2*Lat", ["Later"]),
        ("%%qqa\n:table Earl", ["Earlier"]),
        ("%%qqa\nprint isinst", ["isinst"]),
        ("%%qqa\nlet \\psi", ["ψ"]),
        ("isinst", ["isinstance"]),
    ],
)
def test_completion(run, ipython, text, completed):
    ipython.run_line_magic("reload_ext", "qqalang")
    run("let Earlier = 1")
    ipython.Completer.use_jedi = False
    with provisionalcompleter():
        found = list(ipython.Completer.completions(text, len(text)))
    assert [each.text for each in found] == completed
    assert text[found[0].start :] == re.split(r"[\s(*]", text)[-1]


def test_a_name_stays_text_in_html():
    name = "<script>alert(1)</script> & $x$"
    page = EQUALITY3.named(name)._repr_mimebundle_()["text/html"]
    assert "<h2>&lt;script&gt;alert(1)&lt;/script&gt; &amp; $x$</h2>" in page
    assert "<script>alert" not in page and "mathjax_ignore" in page


def test_an_algorithm_too_large_to_check_says_so():
    far = qqalang.rename(qqalang.threshold(1, [EQUALITY3] * 30), [*range(1, 90), 1])
    assert "not checked" in far._repr_mimebundle_()["text/html"]


def test_recursion_and_branches_are_made_again_in_exact_arithmetic(run):
    run("recursive algorithm R(n) {\nif n == 0 { return 1 }\nrun x[n] as k\nreturn R(n - 1)\n}")
    steps = "unitary H2\nmeasure [0, 1] as k\n:table\nlet d = k + 1\nreturn R(d)"
    assert run(steps).passed and run(steps).passed
    cell = run(":trace main 01\nmain", "--exact")
    assert cell.passed and "return R(2)" in cell.shown and "exact arithmetic" in cell.shown
