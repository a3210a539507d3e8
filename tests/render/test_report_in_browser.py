"""The page in Chromium, held to the dense simulator."""

import cmath
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import qqalang
from qqalang import Algorithm
from qqalang.render import report
from qqalang.support.settings import Settings
from tests.render.test_report import SMALL, named
from tests.support import EQUALITY3, all_inputs, dense_state, random_algorithm

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

BOTH = qqalang.and_(EQUALITY3, EQUALITY3)
# For each row: the closed form, and the bar's ends as shares of its track, and the hand's turn.
ROWS = """rows => rows.map(row => {
  const part = name => row.querySelector(`.qqa-${name}`);
  const [track, bar] = ["track", "bar"].map(name => part(name).getBoundingClientRect());
  const ends = [bar.left, bar.right].map(x => (x - track.left) / track.width);
  return [part("value").textContent, ...ends, parseFloat(part("hand").style.rotate)];
})"""


@pytest.fixture(scope="module")
def browser():
    flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def show(browser):
    """Opens a page, which may neither complain nor ask for anything."""
    tab, troubles = browser.new_page(reduced_motion="reduce"), []
    for event in ("console", "pageerror", "request", "dialog"):
        tab.on(event, lambda trouble: troubles.append(trouble))

    def show(*algorithms, html=None, **options):
        tab.set_content(html or report.page(Settings(), "title", algorithms, **options))
        tab.wait_for_selector(".qqa-step")
        return tab

    yield show
    tab.close()
    assert not troubles


def switch_to(tab, bits):
    for switch, bit in zip(tab.locator(".qqa-switches button").all(), bits, strict=True):
        if switch.get_attribute("aria-pressed") != str(bit == "1").lower():
            switch.dispatch_event("click")


def input_shown(tab):
    return "".join(text[-1] for text in tab.locator(".qqa-switches button").all_text_contents())


def rows(tab):
    return tab.eval_on_selector_all("[role=row]", ROWS)


def texts(tab, selector):
    return tab.locator(selector).all_text_contents()


def test_the_stepper_shows_the_papers_table_1(show):
    tab = show(EQUALITY3)
    switch_to(tab, "010")
    seen = {}
    for position in range(int(tab.get_by_role("slider").get_attribute("max")) + 1):
        tab.get_by_role("slider").fill(str(position))
        seen[texts(tab, ".qqa-step b")[0]] = [row[0] for row in rows(tab)]
    assert seen["query x1, x2, x1, x2"] == ["1/2", "−1/2", "1/2", "−1/2"]
    assert seen["query x3, x1, x2, x3"] == ["1/2", "0", "1/√2", "−1/2"]
    assert seen["measure"] == ["0", "0", "1", "0"]
    assert texts(tab, ".qqa-onward > *") == ["output 0 p = 1"]


@pytest.mark.parametrize("real", [True, False])
def test_every_bar_and_number_is_the_dense_simulators(show, real):
    algorithm = random_algorithm(np.random.default_rng(1), 2, 4, 2, real=real)
    tab, measure = show(algorithm), algorithm.steps[-1]
    before = len(algorithm.steps) - len(algorithm.body) - 1
    for bits in all_inputs(2):
        switch_to(tab, bits)
        for done in range(len(algorithm.body) + 1):
            tab.get_by_role("slider").fill(str(done))
            state = dense_state(Algorithm([*algorithm.steps[: before + done], measure]), bits)
            for amplitude, (text, left, right, turn) in zip(state, rows(tab), strict=True):
                plain = re.sub(r"\s", "", text).replace("−", "-").replace("i", "j")
                assert complex(plain) == pytest.approx(amplitude, abs=2e-6)
                if real:
                    ends = sorted([0.5, 0.5 + amplitude.real / 2])
                    assert [left, right] == pytest.approx(ends, abs=0.005)
                else:
                    drawn = cmath.rect(right - left, -2 * cmath.pi * turn)
                    assert drawn == pytest.approx(amplitude, abs=0.005)


def test_the_cursor_is_on_the_step_and_a_click_moves_it(show):
    tab = show(EQUALITY3)
    query = tab.locator(".qqa-diagram circle").last
    query.click(force=True)
    assert texts(tab, ".qqa-step b") == ["query x3, x1, x2, x3"]
    cursor, circle = tab.locator(".qqa-cursor").bounding_box(), query.bounding_box()
    assert cursor["x"] < circle["x"] < circle["x"] + circle["width"] < cursor["x"] + cursor["width"]
    assert cursor["width"] < 2 * circle["width"]


def test_a_branch_is_followed_into_the_algorithm_that_it_calls(show):
    tab = show(named("literature/exact.qqa", "Balanced(4)"), inputs=["0110"])
    tab.get_by_role("slider").fill("3")
    pairs = ["[1, 2]", "[1, 3]", "[2, 4]", "[3, 4]"]
    assert texts(tab, ".qqa-onward button") == [f"seen = {pair} p = 1/4" for pair in pairs]
    tab.get_by_role("button", name="seen = [1, 3]").click()
    tab.get_by_role("button", name="inside Balanced(2) on 10").click()
    assert texts(tab, ".qqa-diagram title")[0].startswith("Balanced(2)")
    assert [row[0] for row in rows(tab)][:2] == ["1/√2", "1/√2"]
    tab.keyboard.press("End")
    assert texts(tab, ".qqa-onward > *") == ["output 1 p = 1"]
    tab.locator(".qqa-trail button").first.click()
    assert texts(tab, ".qqa-step b") == ["measure as seen"]
    assert texts(tab, ".qqa-diagram title")[0].startswith("A")


def test_the_keyboard_does_everything(show):
    tab = show(BOTH, inputs=["000000"])
    for key in ("Tab", "ArrowRight", "ArrowRight", "Space"):
        tab.keyboard.press(key)
    assert input_shown(tab) == "001000"
    assert texts(tab, ".qqa-result") == ["The right output is 0, which has probability 3/4."]
    for key in ("Tab", "Enter"):
        tab.keyboard.press(key)
    assert input_shown(tab) == qqalang.verify(BOTH).worst_input
    for key in ("Tab", "Tab", "Enter", "Tab", "ArrowRight"):
        tab.keyboard.press(key)
    assert "(3 of " in texts(tab, ".qqa-step")[0]


def test_a_dot_chooses_its_input(show):
    tab = show(BOTH)
    tab.locator('[data-bits="111111"]').click()
    assert input_shown(tab) == "111111"


def test_a_switch_to_an_input_that_is_missing_takes_the_nearest_and_says_so(show):
    first, second = "1" + "0" * 15, "01" + "0" * 14
    grover = named("examples/grover.qqa", "Grover(16, 3)")
    tab = show(grover, inputs=[first, second], allowance=SMALL._replace(seconds=0))
    tab.get_by_role("button", name="x2", exact=True).click()
    assert input_shown(tab) == second and "the nearest" in texts(tab, ".qqa-result")[0]
    tab.get_by_role("button", name="x5", exact=True).click()
    assert (
        input_shown(tab) == second
        and "No input in this page has x5 = 1" in texts(tab, ".qqa-result")[0]
    )


def test_users_text_stays_text(show):
    text = "</script><img src=x onerror=alert(1)>&amp;"
    source = f'print "{text}"\nstart |"{text}">\nmeasure as k\nreturn 1\nassert 1 == 2  # {text}'
    program = qqalang.loads(source, strict=False)
    algorithm = program.algorithms["main"].named(text)
    tab = show(algorithm, algorithm, diagnostics=program.diagnostics, printed=program.output)
    for selector in ("h2", "nav a", "pre.qqa-error", "pre:not([class])", "[role=rowheader]"):
        assert text in texts(tab, selector)[0]
    assert texts(tab, "mark") == ["1 == 2"] and not tab.locator("img").count()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_telephone_and_follows_the_theme(show, scheme):
    tab = show(BOTH, named("examples/grover.qqa", "Grover(64, 6)"), allowance=SMALL)
    tab.emulate_media(color_scheme=scheme)
    tab.set_viewport_size({"width": 320, "height": 640})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 320
    ink = {"light": "rgb(0, 0, 0)", "dark": "rgb(255, 255, 255)"}[scheme]
    for part, paint in {
        "h2": "color",
        ".qqa-diagram line": "stroke",
        ".qqa-plot text": "fill",
    }.items():
        found = tab.eval_on_selector(part, f"it => getComputedStyle(it).{paint}")
        assert found in (ink, "currentcolor")


def test_each_output_of_a_notebook_has_one_stepper(show):
    tab = show(html="".join(each._repr_mimebundle_()["text/html"] for each in (EQUALITY3, BOTH)))
    tab.locator(".qqa-step").nth(1).wait_for()
    tab.get_by_role("button", name="Next").nth(1).click()
    assert [re.search(r"\((\d+) of", each)[1] for each in texts(tab, ".qqa-step")] == ["1", "2"]


def test_outcomes_that_differ_only_at_the_end_of_a_long_text_are_told_apart(show):
    first, second = (f'"{"long " * 20}{k}"' for k in (1, 2))
    source = f"start (|1> + |2>)/√2\nmeasure [|1> -> {first}, |2> -> {second}] as k\n"
    tab = show(qqalang.loads(f"{source}return k == {second}").algorithms["main"])
    tab.get_by_role("slider").fill("1")
    tab.locator(".qqa-onward button").nth(1).click()
    assert texts(tab, ".qqa-step b") == ["return 1"]
