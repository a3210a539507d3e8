"""Kept results change nothing but the work done. The reference is a session that keeps none."""

import random
import weakref
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from qqalang.language.builtins import CALLABLES
from qqalang.language.builtins.record import Builtin
from qqalang.language.session import Session, results
from qqalang.language.session.results import Results
from qqalang.language.source import Source
from qqalang.language.values.display import display
from qqalang.lsp.full_check import describe
from qqalang.lsp.overlay import Overlay
from qqalang.repl.cell_bench import CellBench
from qqalang.support.deadline import Deadline, OutOfTime
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from tests.support import DEUTSCH

FAMILY = "algorithm F(k) {\n  for j in 1..k { assert j < n }\n  unitary U\n  measure [0, 1]\n}"
BLOCK = "algorithm A computes {} {{\n  let G = U\n  unitary G\n  query x1, x2\n  unitary H2\n"
BLOCK += "  measure [0, 1]\n}}"
# Each row is one statement, with what it can be edited to.
LIBRARY = [
    ["let n = 2", "let n = 3", "let n = 1/0"],
    ["let H2 = [[1, 1], [1, -1]]/√2", "let H2 = [[0, 1], [1, 0]]", "# H2 is built in"],
    ["let share(k) = 6/(k - n)", "let share(k) = 6/k"],
    ['let read(k) = if k > 0 then load("u.csv") else H2'],
    ["algorithm L(k) {\n  for j in 1..k { assert j < 2 }\n  measure [1]\n}"],
]
DEFINITIONS = [
    ['import "lib.qqa"', "import std", 'import "missing.qqa"'],
    ["# n is imported", "let n = 3", "let n = 2", "let n = ", "let abs(k) = -k"],
    [
        "let U = H2",
        "let U = [[0.707, 0.707], [0.707, -0.707]]",
        'let U = load("u.csv")',
        "let U = read(1)",
        "let U = [[1, 1], [1, 1]]",
    ],
    ["let f(k) = 1/(k - n)", "let f(k) = share(k)", "let f = 1", "let f(k) = k + 1/0"],
    ["recursive let g(k) = if k == 0 then f(2) else g(k - 1)", "let g(k) = abs(f(k))"],
    [FAMILY],
    [BLOCK.format("x1 xor x2"), BLOCK.format("x1 and x2"), "let A = F(1)"],
]
USES = [
    ["print f(2), g(3)", "print f(3)", "assert g(1) < 0", "print share(2)"],
    ["assert success(A) == 1", "let B = invert(A)", "print A"],
    ["print queries(F(3))", "let C = F(3)", "print queries(L(2))"],
    ["assert queries(F(3)) == 0", "assert queries(L(2)) == 0", "print read(1)"],
    ["for k in 1..3 {\n  if k == n { assert f(k) > 0 }\n  assert k < 3\n}", "for k in n { }"],
]
STEPS = [
    ["unitary U", "start [0, 1]", "start |0>", "unitary H4", "unitary (", "unitary U on [2, 3]"],
    ["query x1, x2", "query x1, x2, x3", "for k in 1..n { query x[k], _ }"],
    ["unitary H2", "unitary U", "unitary [|0> -> |1>]", 'unitary load("u.csv")'],
    ["measure [0, 1] as m", "# no branch", "run A as m", "measure as m"],
    ["let w = m + n", "assert m < 1", "# no outcome", "if m == 1 { return A }"],
    ["unitary H2", "unitary H4", "if m == 0 { query x1, _ }", "assert f(w) > 0"],
    ["measure [0, 1]", "return m", "measure [0, 1, 1]", "return w"],
    ["print main", "assert main computes x1 xor x2", "print n"],
]
MATRICES = ["0,1\n1,0\n", "1,0\n0,1\n", "1,1\n1,1\n", "1,0,0\n0,1,0\n0,0,1\n", None]


class Text:
    """Edits stay near a sound program, or else little would be left to evaluate."""

    def __init__(self, rng, rows):
        self._rng, self._rows = rng, rows
        self._history = [[(row, row[0]) for row in rows]]

    def __str__(self):
        return "".join(f"{text}\n" for _, text in self._history[-1])

    def edit(self):
        rng, lines = self._rng, list(self._history[-1])
        k, row = rng.randrange(len(lines)), rng.choice(self._rows)
        match rng.choice(["change"] * 4 + ["insert", "delete", "move", "comment", "undo", "undo"]):
            case "change":
                lines[k] = lines[k][0], rng.choice(lines[k][0])
            case "insert":
                lines.insert(k, (row, rng.choice(row)))
            case "delete" if len(lines) > 1:
                del lines[k]
            case "move":
                lines.insert(rng.randrange(len(lines)), lines.pop(k))
            case "comment":
                lines.insert(rng.choice([0, k]), ([""], "#" * rng.randrange(9)))
            case _:
                lines = rng.choice(self._history[: len(self._history) // 2 + 1])
        self._history.append(lines)


def edit_something(rng, texts, library):
    if (chance := rng.random()) < 0.1:
        Path("u.csv").unlink(missing_ok=True)
        if matrix := rng.choice(MATRICES):
            Path("u.csv").write_text(matrix)
    else:
        (library if chance < 0.25 else rng.choice(texts)).edit()
    Path("lib.qqa").write_text(str(library))


def said(analysis):
    """With every span, also those of related places and fixes."""
    places = [
        each.moved(lambda span: (span.source.name, span.source.text, span.start, span.end))
        for each in analysis.diagnostics
    ]
    values = {name: display(value) for name, value in analysis.values.items()}
    return places, analysis.output, values, list(map(display, analysis.results))


def check(text, kept=None, **settings):
    session = Session(Overlay({}).read, results=kept)
    analysis = session.run(Settings(**settings), Source("a.qqa", text, Path("a.qqa")))
    return said(analysis), describe(session.context, analysis), list(session.interpreter.refuted)


@pytest.mark.parametrize("seed", range(2))
def test_after_random_edits_all_is_as_in_a_fresh_check(folder, seed):
    rng, kept = random.Random(seed), Results()
    text, library = Text(rng, DEFINITIONS + USES + STEPS), Text(rng, LIBRARY)
    Path("u.csv").write_text(MATRICES[0])
    for _ in range(20):
        edit_something(rng, [text], library)
        assert check(str(text), kept) == check(str(text)), f"{text}\n{library}"


@pytest.mark.parametrize("seed", range(2))
def test_cells_run_in_any_order_do_as_if_nothing_were_kept(folder, monkeypatch, seed):
    rng, keeping = random.Random(seed), CellBench(Settings())
    monkeypatch.setattr("qqalang.language.session.workbench.Results", lambda: None)
    plain = CellBench(Settings())
    parts = DEFINITIONS[:3], DEFINITIONS[3:], USES, STEPS, STEPS[:4], STEPS[4:]
    cells, library = [Text(rng, rows) for rows in parts], Text(rng, LIBRARY)
    Path("u.csv").write_text(MATRICES[0])
    for number, cell in enumerate([*cells, *rng.choices(cells, k=25)]):
        edit_something(rng, [cell], library)
        settings, found = Settings(tolerance=rng.choice([1e-9, 1e-9, 0.01])), []
        for bench in (keeping, plain):
            bench.cell_name = f"In[{number}]"
            found.append((said(bench.enter(settings, str(cell)).analysis), list(bench.names)))
        assert found[0] == found[1], str(cell)


@pytest.fixture
def calls(monkeypatch):
    """The arguments of each call of `floor`, which stands for costly work."""
    made, call = [], Builtin.call

    def noting(builtin, settings, arguments):
        if builtin is CALLABLES["floor"]:
            made.append(arguments[0])
        return call(builtin, settings, arguments)

    monkeypatch.setattr(Builtin, "call", noting)
    return made


COSTLY = """import "lib.qqa"
let a = floor(1)
let f(k) = k + floor(2)
print floor(3) + a
assert floor(4) == imported
let M = floor(5) * load("u.csv")
for k in [floor(6)] { assert k > 0 }
unitary H2 on [floor(7) - 6, 2]
measure [0, floor(8) - 7] as m
return floor(9) - 9 + m
assert queries(main) < floor(10)
"""


@pytest.mark.parametrize(
    ("old", "new", "evaluated"),
    [
        ('import "', '# a line at the top\nimport "', set()),
        ("floor(10)\n", "floor(10)\nprint floor(11)", {11}),
        ("floor(1)", "floor(1) + 1", {1, 3}),
        ("print floor(3) + a\n", "", set()),
        ("floor(0)", "floor(0) + 4", {0, 4}),
        ("0,1", "0,2", {5}),
        ("- 9 + m", "- 8 - m", {8, 9, 10}),
        ("unitary H2", "unitary H2 @ H2", {7, 8, 9, 10}),
        ("let a", "let queries(A) = 0\nlet a", {10}),
    ],
)
def test_an_edit_costs_what_it_changed(folder, calls, old, new, evaluated):
    def edited(kept, old="", new=""):
        Path("lib.qqa").write_text("let imported = floor(0)".replace(old, new))
        Path("u.csv").write_text("0,1\n1,0".replace(old, new))
        calls.clear()
        return check(COSTLY.replace(old, new), kept)

    edited(kept := Results())
    assert set(calls) == set(range(11))
    found = edited(kept, old, new)
    assert set(calls) == evaluated
    assert found == edited(None, old, new)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("algorithm P { unitary Bad; measure [0, 1] }", "algorithm Q { unitary Bad; return 1 }"),
        ("let P = F(2)", "assert queries(G(2)) == 0"),
        ("print f(0)", "print f(0), 1"),
    ],
)
def test_a_mistake_that_was_reported_once_passes_to_the_next_use(first, second):
    definitions = (
        "let Bad = [[1, 1], [1, 1]]\nlet f(k) = 1/k\n"
        "algorithm F(k) { for j in 1..k { assert j < 2 }; return 1 }\n"
        "algorithm G(k) { return F(k) }\n"
    )
    kept = Results()
    for uses in (f"{first}\n{second}", second, f"{first}\n{second}", f"{second}\n{first}"):
        found = check(definitions + uses, kept)
        assert len(found[0][0]) == 1 and found == check(definitions + uses)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        # The same steps, with nothing broken between them.
        ("unitary H2\nunitary (\nstart [1, 0]\nreturn 1", "unitary H2\nstart [1, 0]\nreturn 1"),
        # The same text, which checking no longer rejects.
        ('import "p.qqa"\nimport "q.qqa"\nassert pi == 0', "assert pi == 0"),
    ],
)
def test_a_statement_whose_surroundings_have_changed(folder, before, after):
    for name in "pq":
        Path(f"{name}.qqa").write_text("let pi = 3")
    check(before, kept := Results())
    assert check(after, kept) == check(after)


def test_a_mistake_inside_an_earlier_cell_is_the_callers():
    bench, settings = CellBench(Settings()), Settings()
    entries = "let f(k) = 1/k\nprint f(0)", "let f(k) = 1/k", "print f(0)"
    found = [bench.enter(settings, each).analysis.diagnostics for each in entries]
    assert [[it.span.text for it in each] for each in found] == [["1/k"], [], ["f(0)"]]


def test_a_call_loads_its_file_as_it_is_now(folder):
    bench, settings = CellBench(Settings()), Settings()
    bench.enter(settings, 'let read(k) = if k > 0 then load("u.csv")[k][k] else 0')
    for entry in "12":
        Path("u.csv").write_text(f"{entry},0\n0,1")
        assert bench.enter(settings, "print read(1)").analysis.output == [entry]


def test_what_held_at_one_precision_is_not_taken_at_another():
    text, kept = "assert √2 == 1.414", Results()
    assert not check(text, kept, tolerance=0.01)[0][0]
    assert [each.code for each in check(text, kept)[0][0]] == ["assertion-failed"]


def test_a_file_that_changes_while_it_is_read_is_read_again(folder, monkeypatch):
    text, kept, call = 'print load("u.csv")[1][1]', Results(), Builtin.call
    Path("u.csv").write_text("1,0\n0,1")
    with monkeypatch.context() as patch:
        patch.setattr(Builtin, "call", lambda *a: Path("u.csv").write_text("2,0\n0,1") and call(*a))
        assert check(text, kept)[0][1] == ["2"]
    Path("u.csv").write_text("1,0\n0,1")
    assert check(text, kept)[0][1] == ["1"]


def run_out_of_time(settings):
    raise Deadline(settings, "this").expired()


def make_do_for_lack_of_time(settings):
    with suppress(OutOfTime):
        run_out_of_time(settings)


def lose_the_solver(_):
    raise LimitExceeded("its process died")


def press_ctrl_c(_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    "mishap", [run_out_of_time, make_do_for_lack_of_time, lose_the_solver, press_ctrl_c]
)
def test_what_was_cut_short_is_done_again_but_not_what_came_before(monkeypatch, calls, mishap):
    text, kept = "let a = floor(1)\nlet b = floor(abs(2))\nprint floor(a + b)", Results()
    call = Builtin.call

    def troubled(builtin, settings, arguments):
        if builtin is CALLABLES["abs"]:
            mishap(settings)
        return call(builtin, settings, arguments)

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(Builtin, "call", troubled)
        check(text, kept)
    calls.clear()
    assert check(text, kept)[0][:2] == ([], ["3"])
    assert calls == [2, 3]


def test_old_results_make_way_for_new_ones(monkeypatch):
    monkeypatch.setattr(results, "_MOST_RESULTS", 5)
    kept = Results()
    for k in range(20):
        assert check(f"let a = {k}\nprint a", kept)[0][1] == [str(k)]
    assert len(kept) == 5


def test_when_memory_grows_only_the_last_texts_values_stay(monkeypatch, calls):
    def value_of(text):
        analysis = Session(results=kept).run(Settings(), Source("a.qqa", text))
        return weakref.ref(analysis.values["M"])

    kept = Results()
    old, last = value_of("let M = identity(floor(2))"), value_of("let M = identity(floor(3))")
    grown = results._megabytes() + 2 * results._MOST_MEGABYTES
    monkeypatch.setattr(results, "_megabytes", lambda: grown)
    assert value_of("let M = identity(floor(3))")() is last() is not None
    assert old() is None and calls == [2, 3]


def test_loading_a_file_again_costs_what_changed(qqa, calls):
    Path("a.qqa").write_text(f"{DEUTSCH}print floor(1)\nprint floor(2) / (queries(main) - 1)")
    result = qqa(input=":load a.qqa\n:load a.qqa\n")
    assert calls == [1, 2] and result.stderr.count("a.qqa:6:7") == 2


def test_running_a_cell_again_costs_what_changed(calls):
    bench, cell = CellBench(settings := Settings()), "let a = floor(1)\nprint floor(a + {})"
    outputs = [
        bench.enter(each, cell.format(k)).analysis.output
        for each, k in [(settings, 1), (replace(settings, max_seconds=100), 1), (settings, 2)]
    ]
    assert outputs == [["2"], ["2"], ["3"]] and calls == [1, 2, 3]
