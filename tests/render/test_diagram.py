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
from qqalang.render.diagram import as_svg, as_text, as_tikz
from qqalang.render.diagram.layout import Boxes, Circles, lay_out
from qqalang.render.diagram.svg import located_svg
from qqalang.render.latex import latex_text
from qqalang.render.report import mime_bundle
from qqalang.support import limits, settings
from qqalang.support.errors import LimitExceeded
from qqalang.support.wording import columns
from tests.support import EQUALITY3, ROOT, dense_state, random_algorithm, random_unitary

SWAP = [[0, 1], [1, 0]]
BUILT = qqalang.loads(
    "import std\n"
    "let Either = or(PairEquality4, PairEquality4)\n"
    "let Most = majority4(Equality3, Equality3, Equality3, Equality3)"
).algorithms
LABELS = ["U_SWAP", "門Жθé", string.punctuation, "<b>bold</b> &amp;", "a\nb\x00\x1b\ud800\uffff"]
AWKWARD = Algorithm(
    [
        Start([0.5, -0.5j, (1 + 1j) / 8**0.5, -0.5]),
        *(Unitary(SWAP, [4, 2], label) for label in LABELS),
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


@pytest.mark.parametrize("seed", range(20))
def test_reading_the_columns_in_order_gives_the_same_algorithm(seed):
    rng = np.random.default_rng(seed)
    matrices, steps = {}, []
    for k in range(15):
        on = (rng.permutation(7)[: rng.integers(1, 4)] + 1).tolist()
        matrices[f"G{k}"] = random_unitary(rng, len(on))
        steps.append(Unitary(matrices[f"G{k}"], on, f"G{k}"))
        steps += [Query(rng.choice([None, 1, 2], 7))] * (k % 6 == 5)
    start, measure = Start(random_unitary(rng, 7)[0]), Measure([0] * 7)
    original, read = Algorithm([start, *steps, measure]), []
    for column in lay_out(original).panels[0].columns[:-1]:
        if isinstance(column, Circles):
            numbers = {"x1": 1, "x2": 2, None: None}
            read.append(Query(numbers[column.variables.get(line)] for line in range(7)))
        else:
            for box in reversed(column.boxes):
                read.append(Unitary(matrices[box.label], [k + 1 for k in box.lines]))
    redrawn = Algorithm([start, *read, measure])
    assert np.allclose(dense_state(redrawn, (1, 0)), dense_state(original, (1, 0)))


def test_text_shows_passing_lines_and_the_order():
    algorithm = Algorithm([Unitary(SWAP, [3, 1], "門"), Query([1, None, 2]), Measure([1, 0, 0])])
    assert as_text(algorithm).splitlines() == [
        "       ┌──────┐   Q0",
        "1  1 ──┤2 門  ├──(x1)──[1]",
        "       │      │",
        "2  0 ──────────────────[0]",
        "       │      │",
        "3  0 ──┤1     ├──(x2)──[0]",
        "       └──────┘",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "latin-1", "cp437"])
def test_text_stays_aligned_in_any_encoding(encoding):
    lines = as_text(AWKWARD, encoding=encoding).encode(encoding).decode(encoding).splitlines()
    wires = [line for line in lines if line[:1].isdigit()]
    assert len(wires) == 4 and len(set(map(columns, wires))) == 1
    assert all(map(str.isprintable, lines))


@pytest.mark.parametrize("width", [25, 40, 41, 42, 43, 60])
def test_folding_fits_the_width_and_loses_nothing(width):
    def marks(text):
        return sorted(re.findall(r"\(x\d+\)|\[\d\]|[A-Z]\w+", text))

    folded = as_text(BUILT["Either"], width)
    assert max(map(columns, folded.splitlines())) <= width
    assert marks(folded) == marks(as_text(BUILT["Either"]))


def test_a_diagram_that_just_fits_is_not_folded():
    whole = as_text(EQUALITY3)
    width = max(map(len, whole.splitlines()))
    assert as_text(EQUALITY3, width) == whole != as_text(EQUALITY3, width - 1)


def test_svg_has_a_line_for_each_amplitude_and_a_circle_for_each_variable():
    assert len(svg_parts(EQUALITY3, "line")) == 4
    circles = svg_parts(EQUALITY3, "circle")
    texts = [(each.get("x"), "".join(each.itertext())) for each in svg_parts(EQUALITY3, "text")]
    first = [text for x, text in texts if x == circles[0].get("cx")]
    assert len(circles) == 8 and first == ["Q0", "x1", "x2", "x1", "x2"]


def test_a_branch_shows_the_amplitudes_that_its_outcome_leaves():
    assert as_text(BRANCHING["Partly"]).splitlines()[:17] == [
        "       ┌────┐   Q0   half",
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
    assert sorted(names) == ["Q2", "Q2", "U2.1", "U2.2"]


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
@pytest.mark.parametrize("step", [Unitary(SWAP), Query([1, 2])], ids=["unitaries", "queries"])
def test_a_huge_diagram_is_refused(draw, step):
    with pytest.raises(LimitExceeded, match="cells in a diagram"):
        draw(Algorithm([*[step] * (limits.DIAGRAM_CELLS.most // 2), Measure([0, 1])]))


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


@pytest.mark.parametrize("algorithm", [EQUALITY3, *BRANCHING.values(), AWKWARD_FORK])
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
