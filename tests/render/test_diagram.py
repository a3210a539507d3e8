import re
import shutil
import string
import subprocess
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest

import qqalang
from qqalang.model.algorithm import Algorithm
from qqalang.model.branching import Block, Branch, Return, Run
from qqalang.model.steps import Measure, Query, Start, Unitary
from qqalang.numbers import gates
from qqalang.render.diagram import as_svg, as_text, as_tikz
from qqalang.render.diagram.layout import lay_out
from qqalang.render.diagram.notation import Boxes, Circles
from qqalang.render.diagram.rounds import find_rounds
from qqalang.render.diagram.svg import located_svg
from qqalang.render.latex import latex_text
from qqalang.render.report import mime_bundle
from qqalang.support import limits, settings
from qqalang.support.errors import LimitExceeded
from qqalang.support.wording import columns
from tests.support import EQUALITY3, ROOT, dense_state, random_algorithm, random_unitary

SWAP = [[0, 1], [1, 0]]
TURN = [[0, 1], [-1, 0]]
BUILT = qqalang.loads(
    "import std\n"
    "let Either = or(PairEquality4, PairEquality4)\n"
    "let Most = majority4(Equality3, Equality3, Equality3, Equality3)\n"
    "let Nested = Amplified(Grover(16), 2)"
).algorithms
LABELS = ["U_SWAP", "門Жθé", string.punctuation, "<b>bold</b> &amp;", "a\nb\x00\x1b\ud800\uffff"]
AWKWARD = Algorithm(
    [
        Start([0.5, -0.5j, (1 + 1j) / 8**0.5, -0.5]),
        *(Unitary(gate, [4, 2], label) for label in LABELS for gate in (SWAP, TURN)),
        Query([1, None, 12, 1234]),
        Measure([0, 1, 2, 300]),
    ],
    name="</title>\n\\undefined 名",
)
BRANCHING = qqalang.loads("""
import std
algorithm Partly computes x1 xor x2 {
  unitary H4
  query x1, x2, x1, x2
  measure [0, 0, 1, 1] as half
  unitary H2 on [2 * half + 1, 2 * half + 2]
  measure [0, 1, 0, 1]
}
algorithm Vote computes function(Equality3) {
  run Equality3 as a
  run Equality3 as b
  run Equality3 as c
  return a + b + c >= 2
}
algorithm Crossed computes some a in 0..1 where a >= 0 {
  start (|1> + |2> + |1, 2> + |"no">) / 2
  measure [|1> -> 1, |2> -> 2, |1, 2> -> 3, |"no"> -> 4] as k
  return if k % 2 then Partly(x2, not x3) else x1
}
""").algorithms
AWKWARD_FORK = Algorithm(
    [
        Start([0.6, 0.8]),
        Branch(
            ["<i>$", ("門", -1)],
            {
                "<i>$": [Run(AWKWARD, {k: [Return(k)] for k in AWKWARD.answers}, "&\\run")],
                ("門", -1): [Query([1, 2]), Return(EQUALITY3.named("x1<x2> 100% x3"))],
            },
            "#<u>",
        ),
    ],
    labels=[["a<b&c_%"], ["Ж\n\x1b", 2]],
)
PAPER = r"\documentclass{article}\usepackage{tikz}\begin{document}%s\end{document}"


def labels(*steps, dimension=4):
    layout = lay_out(Algorithm([*steps, Measure([0] * dimension)]))
    stacks = [column.boxes for column in layout.panels[0].columns if isinstance(column, Boxes)]
    return [[box.label for box in boxes] for boxes in stacks]


def svg_parts(algorithm, tag):
    return ElementTree.fromstring(as_svg(algorithm).encode()).findall(f"{{*}}{tag}")


@pytest.fixture(scope="module")
def compile_latex(tmp_path_factory):
    """Returns what TeX prints. It asks no more of TeX than can compile an empty picture."""
    folder = tmp_path_factory.mktemp("latex")
    (folder / "standalone.cls").write_text(r"\errmessage{Not every TeX has this class}")

    def pdflatex(source):
        (folder / "figure.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "figure.tex"]
        return subprocess.run(command, cwd=folder, capture_output=True, errors="replace")

    def compiled(source):
        done = pdflatex(source)
        assert done.returncode == 0, done.stdout
        assert "Missing character" not in (folder / "figure.log").read_text(errors="replace")
        return done.stdout

    if not shutil.which("pdflatex") or pdflatex(PAPER % r"\tikz{}").returncode:
        pytest.skip("pdflatex with TikZ is not installed")
    return compiled


def test_the_parts_of_a_construction_line_up():
    expected = [["H4"] * 4, ["H2"] * 4, ["U2"] * 4, ["H2"] * 2, ["H2"]]
    assert labels(*BUILT["Most"].body, dimension=16) == expected


def test_boxes_that_would_overlap_get_a_column_each():
    assert labels(Unitary(SWAP, [1, 3], "A"), Unitary(SWAP, [2, 4], "B")) == [["A"], ["B"]]


def test_a_made_up_name_means_one_matrix():
    steps = [Unitary([[-1]], [1]), Unitary([[1j]], [2]), Unitary([[-1]], [3]), Query([1] * 4)]
    steps += [Unitary([[-1]], [1]), Unitary(SWAP, [2, 3], "U1")]
    assert labels(*steps) == [["U0.1", "U0.2", "U0.1"], ["U1.1", "U1"]]


def read_back(panel, matrices):
    """The steps and outputs of a panel, as the manual says to read it."""
    ends = [list(map(int, name.split("…"))) for name in panel.names]
    amplitudes = [range(each[0], each[-1] + 1) for each in ends]

    def numbers(texts):
        found = {}
        for line, text in texts.items():
            for k in amplitudes[line]:
                found[k] = 2 * found[k - 1] - found[k - 2] if text == "…" else int(text.lstrip("x"))
        return found

    def unitary(box):
        if box.moves:
            to = {amplitudes[a][0]: amplitudes[b][0] for a, b in box.moves.items()}
            return Unitary([[to[a] == b for b in to] for a in to] * np.array(1), list(to))
        on = sorted(k for line in box.lines for k in amplitudes[line])
        return Unitary(
            matrices[box.label], sorted(on, key=numbers(box.order).get if box.order else None)
        )

    *body, squares = panel.columns
    steps = [
        [Query(map(numbers(column.variables).get, range(1, amplitudes[-1].stop)))]
        if isinstance(column, Circles)
        else list(map(unitary, reversed(column.boxes)))
        for column in body
    ]
    for under, text, _ in sorted(panel.braces, key=lambda brace: brace.level):
        once = [step for column in under for step in steps[column]]
        steps[under.start : under.stop] = [once * int(text[2:]), *[[]] * (len(under) - 1)]
    outputs = numbers(dict(enumerate(squares.outputs))).values()
    return [*(step for column in steps for step in column), Measure(outputs)]


@pytest.mark.parametrize("seed", range(20))
def test_reading_the_diagram_gives_the_same_algorithm(seed):
    rng, matrices = np.random.default_rng(seed), {}

    def step():
        kind, label = int(rng.integers(4)), f"G{len(matrices)}"
        if kind == 0:
            return Query([*rng.choice([None, 1, 2], 7), *range(3, 15), *[None] * 5])
        on = (rng.permutation(7)[: rng.integers(1, 6)] + 1).tolist()
        on += list(range(8, 20))[:: rng.choice([1, -1])] * (kind == 1)
        shuffle = np.eye(len(on))[rng.permutation(len(on))]
        matrices[label] = shuffle if kind == 2 else random_unitary(rng, len(on))
        return Unitary(matrices[label], on, label)

    def steps(depth):
        if not depth:
            return [step()]
        return [
            each for _ in range(3) for each in steps(rng.integers(depth)) * int(rng.integers(1, 4))
        ]

    original = Algorithm([*steps(3), Measure([*range(19), *[3] * 5])])
    [panel] = lay_out(original).panels
    read = read_back(panel, matrices)
    assert len(panel.bundles) >= 2 and len(read) == len(original.steps)
    assert read[-1].outputs == original.outputs
    start, bits = Start(random_unitary(rng, 24)[0]), tuple(rng.integers(2, size=14))
    states = [dense_state(Algorithm([start, *each]), bits) for each in (read, original.steps)]
    assert np.allclose(*states)


def test_text_shows_passing_lines_and_the_order():
    algorithm = Algorithm([Unitary(TURN, [3, 1], "門"), Query([1, None, 2]), Measure([1, 0, 0])])
    assert as_text(algorithm).splitlines() == [
        "       ┌──────┐   Q1",
        "1  1 ──┤2 門  ├──(x1)──[1]",
        "       │      │",
        "2  0 ──│┄┄┄┄┄┄│────────[0]",
        "       │      │",
        "3  0 ──┤1     ├──(x2)──[0]",
        "       └──────┘",
    ]
    [box] = [each for each in svg_parts(algorithm, "rect") if each.get("rx") == "2"]
    [dashed] = [each for each in svg_parts(algorithm, "line") if each.get("stroke-dasharray")]
    assert dashed.get("x1") == box.get("x") and as_tikz(algorithm).count("dash pattern") == 1


@pytest.mark.parametrize("seed", range(10))
def test_following_the_wires_through_a_permutation_gives_the_permutation(seed):
    to = np.random.default_rng(seed).permutation(7).tolist()
    algorithm = Algorithm([Unitary(np.eye(7)[to], label="P"), Measure(range(7))])
    rows = as_text(algorithm).splitlines()
    turns = {("┐", 0): (1, 0), ("┘", 0): (-1, 0), ("└", 1): (0, 1), ("┌", -1): (0, 1)}
    for source in range(7):
        row, column, down, right = 2 * source + 1, 6, 0, 1
        while (sign := rows[row][column]) != "[":
            assert sign != " "
            down, right = turns.get((sign, down), (down, right))
            row, column = row + down, column + right
        assert rows[row][column:] == f"[{to[source]}]"
    heights = [float(each.get("y1")) for each in svg_parts(algorithm, "line")[:7]]
    paths = (
        re.findall(r",([\d.]+)", each.get("points")) for each in svg_parts(algorithm, "polyline")
    )
    drawn = {heights.index(float(path[0])): heights.index(float(path[-1])) for path in paths}
    assert [drawn.get(source, source) for source in range(7)] == to


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("gate", "moves"),
    [
        ("diffusion(2)", {0: 1, 1: 0}),
        ("permutation([2, 3, 1])", {0: 1, 1: 2, 2: 0}),
        ("diag(permutation([2, 1]), identity(98))", {0: 1, 1: 0}),
        ("diffusion(4)", {}),  # It reverses the vector 1, 2, 3, 4.
        ("-permutation([2, 1])", {}),
        ("rotation(pi/2)", {}),
        ("identity(2)", {}),
    ],
)
def test_a_permutation_is_known_by_what_it_does(gate, moves, exact):
    with qqalang.settings(exact=exact):
        program = qqalang.loads(
            f"let SWAP = {gate}\nalgorithm A {{ unitary SWAP\nmeasure repeat(0, dimension(SWAP)) }}"
        )
    assert lay_out(program.algorithms["A"]).panels[0].columns[0].boxes[0].moves == moves


def test_idle_wires_are_one_line_that_says_which_they_are():
    assert re.fullmatch(r"11…16 +0 ═+\[0\]", as_text(BUILT["Either"]).splitlines()[-1])
    lines = svg_parts(BUILT["Either"], "line")
    assert [each.get("stroke-width") is not None for each in lines] == [False] * 10 + [True]
    assert r"11\dots{}16" in as_tikz(BUILT["Either"])


def test_a_wire_that_differs_in_anything_is_not_in_a_bundle():
    def names(*steps, outputs=(0,) * 9, labels=None):
        return lay_out(Algorithm([*steps, Measure(outputs)], labels=labels)).panels[0].names

    even, fifth = Start([1 / 3] * 9), np.eye(9, dtype=int)[4]
    assert names(even) == ["1…9"]
    assert names(even, labels=[[k, 0] for k in range(9)]) == ["|0,0⟩…|8,0⟩ (9)"]
    apart = ["1…4", "5", "6…9"]
    assert names(Start(fifth)) == names(even, outputs=fifth) == apart
    assert names(even, Query(fifth + 1)) == names(even, Unitary([[-1]], [5])) == apart
    assert names(even, outputs=range(9)) == ["1", "2", "3…8", "9"]
    assert len(names(even, outputs=range(0, 18, 2))) == 9


def test_a_branch_bundles_equal_outcomes_but_not_across_a_missing_amplitude():
    outcomes = [0, 0, 0, 0, 1, 0, 0, 0, 0]
    then = {0: [Query([1] * 9), Measure([1] * 9)], 1: [Return(0)]}
    first, second = lay_out(Algorithm([Start([1 / 3] * 9), Branch(outcomes, then)])).panels
    assert first.columns[-1].outcomes == {0: "0", 1: "1", 2: "0"}
    assert second.names == ["1…4", "6…9"]


def test_a_large_search_is_one_round_on_four_lines():
    diffusion = Unitary(gates.diffusion(settings.current(), 1024), label="D")
    rounds = [Query(range(1, 1025)), diffusion] * 25
    search = Algorithm([Start([1 / 32] * 1024), *rounds, Measure(range(1, 1025))])
    assert as_text(search, encoding="ascii").splitlines() == [
        "                   Q1     +---+",
        "       1  1/32 ---(x1)----|   |-----[1]",
        "                          |   |",
        "       2  1/32 ---(x2)----|   |-----[2]",
        "                          | D |",
        "3...1023  1/32 ===(...)===|   |===[...]",
        "                          |   |",
        "    1024  1/32 --(x1024)--|   |--[1024]",
        "                          +---+",
        "                +------+-------+",
        "                      x 25",
    ]
    assert "× 25" in as_svg(search) and r"\times 25" in as_tikz(search)


@pytest.mark.parametrize(
    ("word", "shown", "repeats"),
    [
        ("aab", "aab", []),
        ("abababc", "abc", [(0, 2, 3)]),
        ("ababa", "aba", [(1, 3, 2)]),
        ("aaabaaab", "ab", [(0, 1, 3), (0, 4, 2)]),
        ("baaabaaaccc", "bac", [(1, 2, 3), (0, 4, 2), (8, 9, 3)]),
        pytest.param("ab" * 40_000, "ab", [(0, 2, 40_000)], id="long"),
    ],
)
def test_rounds_are_found(word, shown, repeats):
    queries = {letter: Query([ord(letter)]) for letter in "abc"}
    rounds = find_rounds([queries[letter] for letter in word])
    assert "".join(word[k] for k in rounds.shown) == shown and rounds.repeats == repeats
    assert "".join(word[k] for k in rounds.shown_as) == word


def test_steps_that_differ_in_name_matrix_or_amplitudes_are_no_rounds():
    step = Unitary(SWAP, [1, 2], "A")
    for other in Unitary(SWAP, [1, 2], "B"), Unitary(TURN, [1, 2], "A"), Unitary(SWAP, [1, 3], "A"):
        assert not find_rounds([step, other, step]).repeats
    assert find_rounds([step, Unitary(SWAP, [1, 2], "A"), step]).repeats


def test_queries_are_counted_through_the_rounds():
    [panel] = lay_out(BUILT["Nested"]).panels
    assert [each.heading for each in panel.columns if isinstance(each, Circles)] == [
        "Q1",
        "Q4",
        "Q7",
    ]
    assert [brace[1:] for brace in panel.braces] == [("× 3", 0)] * 3 + [("× 2", 1)]
    folded = as_text(BUILT["Nested"], 50)
    assert max(map(columns, folded.splitlines())) <= 50
    assert re.findall(r"× \d", folded) == ["× 3"] * 3 + ["× 2"]


@pytest.mark.parametrize(
    ("square", "covered"), [(1 / 2, "2"), (1 / 24, "6"), (1 / 11, "11"), (8 / 27, "8/27")]
)
def test_a_bar_in_svg_covers_what_is_under_the_root(square, covered):
    algorithm = Algorithm([Start([square**0.5, (1 - square) ** 0.5]), Measure([0, 1])])
    number = svg_parts(algorithm, "g")[0]
    *_, left, right = (each.split(",") for each in number.find("{*}polyline").get("points").split())
    texts = number.findall("{*}text")
    under = [each.text for each in texts if float(left[0]) < float(each.get("x")) < float(right[0])]
    assert "".join(under) == covered and left[1] == right[1]


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "latin-1", "cp437"])
def test_text_stays_aligned_in_any_encoding(encoding):
    lines = as_text(AWKWARD, encoding=encoding).encode(encoding).decode(encoding).splitlines()
    wires = [line for line in lines if line[:1].isdigit()]
    assert len(wires) == 4 and len(set(map(columns, wires))) == 1
    assert all(map(str.isprintable, lines))


@pytest.mark.parametrize(
    ("name", "width"), [("Most", 25), *product(["Either"], [30, 40, 41, 42, 43, 60])]
)
def test_folding_fits_the_width_and_loses_nothing(name, width):
    def marks(text):
        return sorted(re.findall(r"\(x\d+\)|\[\d\]|[A-Z]\w+", text))

    folded = as_text(BUILT[name], width)
    assert max(map(columns, folded.splitlines())) <= width
    assert marks(folded) == marks(as_text(BUILT[name]))


def test_a_diagram_that_just_fits_is_not_folded():
    whole = as_text(EQUALITY3)
    width = max(map(len, whole.splitlines()))
    assert as_text(EQUALITY3, width) == whole != as_text(EQUALITY3, width - 1)


def test_svg_has_a_line_for_each_amplitude_and_a_circle_for_each_variable():
    assert len(svg_parts(EQUALITY3, "line")) == 4
    circles = svg_parts(EQUALITY3, "circle")
    texts = [(each.get("x"), "".join(each.itertext())) for each in svg_parts(EQUALITY3, "text")]
    first = [text for x, text in texts if x == circles[0].get("cx")]
    assert len(circles) == 8 and first == ["Q1", "x1", "x2", "x1", "x2"]


def test_a_branch_shows_the_amplitudes_that_its_outcome_leaves():
    assert as_text(BRANCHING["Partly"]).splitlines()[:17] == [
        "       ┌────┐   Q1   half",
        "1  1 ──┤    ├──(x1)──{0}──┬──> branch 1",
        "       │    │             │",
        "2  0 ──┤    ├──(x2)──{0}──┘",
        "       │ H4 │",
        "3  0 ──┤    ├──(x1)──{1}──┬──> branch 2",
        "       │    │             │",
        "4  0 ──┤    ├──(x2)──{1}──┘",
        "       └────┘",
        "",
        "branch 1:",
        "      ┌────┐",
        "1   ──┤    ├──[0]",
        "      │ H2 │",
        "2   ──┤    ├──[1]",
        "      └────┘",
        "",
    ]
    assert lay_out(BRANCHING["Partly"]).panels[2].names == ["3", "4"]


def test_outcomes_with_equal_branches_join_and_a_call_is_a_box():
    assert as_text(BRANCHING["Crossed"], encoding="ascii").splitlines() == [
        "               k        +--------------------+",
        "   |1>  1/2 --{1}-+---->| Partly(x2, not x3) |",
        "                  |     |--------------------|",
        "   |2>  1/2 --{2}-|-+-->|         x1         |",
        "                  | |   +--------------------+",
        " |1,2>  1/2 --{3}-+ |",
        "                    |",
        '|"no">  1/2 --{4}---+',
    ]


def test_following_the_arrows_of_a_vote_gives_the_majority():
    panels = {panel.heading: panel.columns[-1] for panel in lay_out(BRANCHING["Vote"]).panels}
    assert len(panels) == 1 + 2 + 3  # One for each tally so far, where the paths would make 7.
    for votes in product("01", repeat=3):
        text = ""
        for vote in votes:
            fork = panels[text]
            assert fork.run == "Equality3"
            [(kind, text)] = [
                to for lines, _, to, _ in fork.arrows if vote in map(fork.outcomes.get, lines)
            ]
        assert (kind, text) == ("output", str(int(votes.count("1") >= 2)))


def test_equal_blocks_are_one_panel_with_the_amplitudes_and_kets_of_all():
    def rest(second):
        return Block([Query([1, 2, 3]), Measure([0, 1, 0])], [[1], [second], [3]])

    fork = Branch([0, 1, None], {0: rest("a"), 1: rest("b")})
    _, panel = lay_out(Algorithm([Start([0.6, 0.8, 0]), fork])).panels
    assert panel.names == ["|1⟩", '|"a"⟩ or |"b"⟩']


def test_a_call_that_two_panels_lead_to_is_drawn_once():
    inner = Run(EQUALITY3.named("First"), {0: [Return(0)], 1: [Return(BUILT["Either"])]})
    outer = Run(EQUALITY3.named("First"), {0: [inner], 1: [Return(BUILT["Either"])]})
    assert as_text(Algorithm([outer])).count("Either") == 1


def test_made_up_names_count_the_queries_of_calls_and_differ_between_panels():
    then = {k: [Unitary([[phase]]), Query([1]), Measure([k])] for k, phase in enumerate([-1, 1j])}
    names = re.findall(r"[UQ][\d.]+", as_text(Algorithm([Run(EQUALITY3, then)])))
    assert sorted(names) == ["Q3", "Q3", "U2.1", "U2.2"]


def test_kets_outcomes_and_calls_stay_text():
    texts = {"".join(each.itertext()) for each in svg_parts(AWKWARD_FORK, "text")}
    assert {'|"a<b&c_%"⟩', '"<i>$"', "#<u>", "&\\run", "x1<x2> 100% x3"} <= texts
    page = mime_bundle(settings.current(), AWKWARD_FORK)["text/html"]
    assert "a&lt;b&amp;c_%" in page and not re.search("<(i|u|x2)>", page)
    assert r"a$<$b\&c\_\%" in as_tikz(AWKWARD_FORK)
    assert all(map(str.isprintable, as_text(AWKWARD_FORK, 20).splitlines()))
    assert as_text(AWKWARD_FORK, encoding="ascii").isascii()


def test_names_stay_text_in_svg():
    assert set(LABELS[:-1]) <= {each.text for each in svg_parts(AWKWARD, "text")}
    assert svg_parts(AWKWARD, "title")[0].text.startswith("</title> \\undefined 名")


def test_the_image_in_the_manual_is_current(expect_file):
    expect_file(ROOT / "docs" / "images" / "equality3.svg", as_svg(EQUALITY3) + "\n")


def test_names_stay_text_in_latex():
    assert latex_text("a_b%θéЖ") == r"a\_b\%$\theta$\'{e}\qqachar{Ж}{U+0416}"


@pytest.mark.parametrize(
    "algorithm", [EQUALITY3, *BUILT.values(), AWKWARD, BRANCHING["Crossed"], AWKWARD_FORK]
)
def test_tikz_compiles(algorithm, compile_latex):
    assert "(1 page," in compile_latex(as_tikz(algorithm))


def test_tikz_compiles_with_every_letter_and_wider_than_a_page_can_be(compile_latex):
    letters = "".join(map(chr, [*range(0x20, 0x500), *range(0x1E00, 0x1F00)]))
    steps = [Unitary([[1]], label=letters[k : k + 40]) for k in range(0, len(letters), 40)]
    compile_latex(as_tikz(Algorithm([*steps, Measure([1])])))


def test_the_picture_can_be_pasted_into_a_paper(compile_latex):
    algorithms = [AWKWARD, random_algorithm(np.random.default_rng(0))]
    pictures = [re.search(r"(?s)\\begin{tikz.*picture}", as_tikz(each))[0] for each in algorithms]
    body = "\n\n".join(rf"\resizebox{{\linewidth}}{{!}}{{{each}}}" for each in pictures)
    compile_latex(PAPER % body)


@pytest.mark.parametrize("draw", [as_text, as_svg, as_tikz])
@pytest.mark.parametrize(
    "step",
    [lambda k: Unitary(SWAP, label=f"G{k}"), lambda k: Query([1, k])],
    ids=["unitaries", "queries"],
)
def test_a_huge_diagram_is_refused(draw, step):
    with pytest.raises(LimitExceeded, match="cells in a diagram"):
        draw(Algorithm([*map(step, range(1, limits.DIAGRAM_CELLS.most // 2)), Measure([0, 1])]))


def test_too_many_wires_to_bundle_are_refused():
    steps = [Unitary([[1]], [1], f"G{k}") for k in range(100)]
    with pytest.raises(LimitExceeded, match="entries that a diagram is made from"):
        as_text(Algorithm([*steps, Measure([0] * 30_000)]))


def test_the_limit_is_on_all_panels_together_and_not_on_what_is_called():
    block = Block([Return(0)])
    for _ in range(limits.DIAGRAM_CELLS.most // 5):
        block = Block([Run(EQUALITY3, {0: block, 1: block})])
    with pytest.raises(LimitExceeded, match="cells in a diagram"):
        as_text(Algorithm(block))
    assert "Long" in as_text(Algorithm([Return(Algorithm(block, name="Long"))]))


def texts_in(svg, region):
    return [
        "".join(each.itertext())
        for each in ElementTree.fromstring(svg.encode()).findall("{*}text")
        if 0 <= float(each.get("x")) - region.x <= region.width
        and 0 <= float(each.get("y")) - region.y <= region.height
    ]


@pytest.mark.parametrize("algorithm", [*BUILT.values(), *BRANCHING.values(), AWKWARD_FORK])
def test_every_step_of_every_block_is_located(algorithm):
    svg, regions = located_svg(algorithm)
    blocks = [visit.block for visit in algorithm.visits]
    assert svg == as_svg(algorithm)
    assert set(regions) == {(b.digest, k) for b in blocks for k in range(-1, len(b.body) + 1)}


def test_a_region_is_around_its_step():
    svg, regions = located_svg(EQUALITY3)
    found = [" ".join(texts_in(svg, regions[EQUALITY3.root.digest, k])) for k in range(-1, 6)]
    assert found == ["1 1 2 0 3 0 4 0", "H4", "x1 x2 x1 x2", "H2", "x3 x1 x2 x3", "U2", "1 0 0 0"]
    svg, regions = located_svg(crossed := BRANCHING["Crossed"])
    assert texts_in(svg, regions[crossed.root.then[1].digest, 0]) == ["Partly(x2, not x3)"]


def test_the_steps_of_every_round_are_located_in_the_one_that_is_drawn():
    svg, regions = located_svg(nested := BUILT["Nested"])
    for k, step in enumerate(nested.body):
        texts = texts_in(svg, regions[nested.root.digest, k])
        assert texts[0] == "x1" if isinstance(step, Query) else texts == [step.label or texts[0]]
    assert len(set(regions.values())) == 2 + 11 < len(nested.body)


def test_a_preparation_that_matches_the_inner_round_does_not_hide_the_outer_one():
    turn, query = Unitary([[0.6, 0.8], [-0.8, 0.6]], label="R"), Query([1, 2])
    round_ = [*[query, turn] * 4, Unitary([[1, 0], [0, -1]], label="Z")]
    text = as_text(Algorithm([turn, *round_ * 3, Measure([0, 1])]))
    assert re.findall(r"× (\d+)", text) == ["4", "3"]
