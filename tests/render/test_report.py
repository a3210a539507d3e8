"""What a report holds. test_report_in_browser.py drives the page itself."""

import json
import re
import sys
import zlib
from base64 import b64decode
from collections import Counter
from html import unescape

import numpy as np
import pytest

import qqalang
from qqalang import Algorithm, Measure, Query, Unitary
from qqalang.render import report
from qqalang.support.errors import LimitExceeded
from qqalang.support.settings import Settings
from tests.support import EQUALITY3, PAIR_EQUALITY4, PROGRAMS, all_inputs, random_unitary
from tests.verification.random_programs import VARIABLES, Generator

SMALL = report.Allowance(100_000, 0.1)


def page(*algorithms, settings=None, **options):
    return report.page(settings or Settings(), "title", algorithms, **options)


def runs(html):
    recording = re.search('data-recording="(.*?)"', html)[1]
    lines = map(json.loads, zlib.decompress(b64decode(recording)).splitlines())
    return {line["bits"]: line for line in lines if "legs" in line}


def dots(html):
    found = re.findall(r'<circle[^>]*data-bits="([01]*)"><title>[^<]*: (.*?)</title>', html)
    return dict(found)


def text_of(html):
    return unescape(re.sub(r"(?s)<(script|style)>.*?</\1>|<[^>]*>", "", html))


def named(file, expression):
    text = (PROGRAMS / file).read_text(encoding="utf-8").partition("\nassert")[0]
    return qqalang.loads(f"{text}\nlet A = {expression}").algorithms["A"]


def output_chances(legs, number=0):
    """By adding up over every path that the stepper offers."""
    leg = legs[number]
    found = Counter({int(each["text"].split()[1]): each["chance"][1] for each in leg["answers"]})
    for way in leg["ways"] if not found else ():
        if "chance" in way:
            for output, chance in output_chances(legs, way["leg"]).items():
                found[output] += way["chance"][1] * chance
    return found


@pytest.mark.parametrize("seed", range(12))
def test_the_branches_add_up_to_what_a_simulator_of_paths_gives(seed):
    generator = Generator(seed)
    last = len(generator.algorithms) - 1
    algorithm = qqalang.loads(generator.text()).algorithms[f"A{last}"]
    recorded = runs(page(algorithm, inputs=all_inputs(algorithm.variables)))
    for bits in all_inputs(VARIABLES):
        expected, _ = generator.chances(last, list(map(int, bits)))
        found = output_chances(recorded[bits[: algorithm.variables]]["legs"])
        assert [found[k] for k in range(3)] == pytest.approx(
            [expected[k] for k in range(3)], abs=1e-3
        )


def test_the_plot_has_the_four_cases_of_the_papers_proof_and_marks_the_worst():
    html = page(qqalang.or_(PAIR_EQUALITY4, PAIR_EQUALITY4), allowance=SMALL)
    for bits, chance in dots(html).items():
        true_parts = sum(h[0] == h[1] and h[2] == h[3] for h in (bits[:4], bits[4:]))
        assert chance == ["3/4", "5/8", "1"][true_parts]
    assert {bits.count("1") for bits in dots(html)} == set(range(9))
    assert re.search(r"00000001: 5/8</title></circle><text[^>]*>worst<", html)
    assert "on all 256 inputs" in html


def test_an_exact_algorithm_has_no_worst_input():
    html = page(EQUALITY3)
    assert dots(html) == dict.fromkeys(all_inputs(3), "1")
    assert ">worst<" not in html and "data-worst" not in html and "The stepper has" not in html


def test_grover_has_a_row_for_the_marked_item_and_one_for_all_others():
    marked = "0" * 99 + "1" + "0" * 156
    html = page(named("examples/grover.qqa", "Grover(256, 12)"), inputs=[marked], allowance=SMALL)
    (leg,) = runs(html)[marked]["legs"]
    assert next(iter(runs(html))) == marked and leg["names"] == ["1, 2 and 253 more", "100"]
    angles = (2 * np.arange(13) + 1) * np.arcsin(1 / 16)
    found = np.array([[each[1] for each in stop["state"]] for stop in leg["stops"][:-1:2]])
    assert found == pytest.approx(np.c_[np.cos(angles) / 255**0.5, np.sin(angles)], abs=1e-4)
    assert leg["unlisted"] == 256 - len(leg["answers"]) > 0
    assert f"The stepper has {len(runs(html))} of the 2^256 inputs" in html


def test_a_sample_keeps_the_promise_and_is_called_a_sample():
    html = page(named("examples/deutsch_jozsa.qqa", "DeutschJozsa(40)"), allowance=SMALL)
    assert {bits.count("1") for bits in dots(html)} == {0, 20, 40}
    assert "a sample of" in html


def test_an_input_outside_the_promise_has_no_right_output():
    recorded = runs(page(named("examples/grover.qqa", "Grover(4, 1)")))
    assert recorded["0010"]["result"] == "The right output is 3, which has probability 1."
    assert recorded["0000"]["result"] == (
        "This input is outside the promise. "
        "The likeliest output is 1, 2, 3 or 4, each with probability 1/4."
    )


def test_what_a_wide_and_long_run_leaves_out_is_said():
    rng = np.random.default_rng(0)
    round_ = [Unitary(random_unitary(rng, 70)), Query([1, 2] * 35)]
    (run,) = runs(page(Algorithm([*round_ * 150, Measure([0] * 70)]), allowance=SMALL)).values()
    assert sum(stop["follows"] for stop in run["legs"][0]["stops"]) == 257 - (300 - 256)
    assert run["legs"][0]["notes"] == [
        "It shows 256 of these 300 steps, evenly spaced.",
        "The rows leave out 6 lesser amplitudes.",
    ]


def test_branches_that_there_is_no_room_for_lead_nowhere(monkeypatch):
    monkeypatch.setattr("qqalang.render.report.recording._MOST_LEGS", 4)
    legs = runs(page(named("literature/exact.qqa", "Balanced(4)")))["0011"]["legs"]
    assert [way["leg"] for way in legs[0]["ways"]] == [1, None, None, None]
    assert [way["chance"][0] for way in legs[0]["ways"]] == ["1/4"] * 4


def test_many_algorithms_share_one_allowance():
    allowance = report.Allowance(40_000, 0.1)
    html = page(*[qqalang.and_(EQUALITY3, EQUALITY3)] * 12, allowance=allowance)
    assert 0 < html.count("The page is full") < 12 == html.count("<h2>")
    assert len(html) - len(page()) < 2 * allowance.size


def test_exact_arithmetic_shows_the_same_closed_forms():
    text = "import std\nlet A = and(Equality3, Equality3)"
    with qqalang.settings(exact=True):
        proved = qqalang.loads(text).algorithms["A"]
    html = page(proved, settings=Settings(exact=True), inputs=["000011"], allowance=SMALL)
    final = runs(html)["000011"]["legs"][0]["stops"][-1]["state"]
    # The third row of the paper's Table 5.
    assert [each[0] for each in final[:5]] == ["1/2", "0", "0", "0", "1/2"]
    assert "proved in exact arithmetic" in html


def test_an_algorithm_with_no_variables_has_its_one_input():
    html = page(Algorithm([Measure([1])]))
    assert list(runs(html)) == [""] and "on its one input" in html


def test_running_out_of_time_is_said_and_is_no_error():
    shown = text_of(page(EQUALITY3, settings=Settings(max_seconds=1e-9)))
    assert "not checked" in shown and "Time ran out" in shown


def test_a_refusal_takes_the_place_of_what_was_refused(monkeypatch):
    def refuse(*_):
        raise LimitExceeded("too much")

    monkeypatch.setattr(sys.modules["qqalang.render.report.section"], "survey", refuse)
    monkeypatch.setattr("qqalang.render.legs.Walk.ending", refuse)
    shown = text_of(page(EQUALITY3))
    assert "No plot: too much." in shown and "Recording stopped: too much." in shown
    assert "The stepper has 0 of the 8 inputs" in shown
