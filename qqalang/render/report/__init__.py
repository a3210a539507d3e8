"""Algorithms to look at: one HTML page that needs no server, and the same view in a notebook.

`survey` finds what the plot shows. `recording` runs chosen inputs, with `stops` for each leg of a
run, and `stepper.js` plays that back. `section` puts them together for one algorithm.
"""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path

from qqalang.language.diagnostics import Diagnostic
from qqalang.model.algorithm import Algorithm
from qqalang.render.diagnostics import as_html
from qqalang.render.diagram.picture import PALETTE
from qqalang.render.markup import Markup, tag
from qqalang.render.report.recording import Allowance
from qqalang.render.report.section import note, section
from qqalang.render.summary import Summary
from qqalang.support.settings import Settings
from qqalang.support.wording import counted, shortened

__all__ = ["BEGINNING", "Allowance", "mime_bundle", "page"]

BEGINNING = '<!doctype html>\n<html lang="en" data-generator="qqa report">'
"""It tells a report, which another may replace, from a user's own page."""

_PAGE = Allowance(2_000_000, 6.0)
_CELL = Allowance(150_000, 0.5)
_LEAST_SHARE = 60_000
_MOST_SECONDS_EACH = 2.0
_MOST_PRINTED = 100_000


def page(
    settings: Settings,
    title: str,
    algorithms: Sequence[Algorithm],
    diagnostics: Sequence[Diagnostic] = (),
    printed: Sequence[str] = (),
    inputs: Sequence[str] = (),
    allowance: Allowance = _PAGE,
) -> str:
    """The algorithms share the allowance, and each one's stepper begins with `inputs`."""
    summaries = [Summary(settings, each) for each in algorithms]
    preamble = _preamble(algorithms, diagnostics, printed)
    return _document(title, [*preamble, *_sections(settings, summaries, allowance, inputs)])


def mime_bundle(settings: Settings, algorithm: Algorithm) -> dict[str, str]:
    summary = Summary(settings, algorithm)
    text = summary.as_text()
    # An untrusted notebook loses styles, scripts and SVG tags, which would leave the pictures'
    # labels run together. So the text is what shows, until the style sheet exchanges the two.
    plain = tag("pre", f"{text}\nTrust this notebook to see the algorithm run.", class_="qqa-plain")
    view = tag("div", section(settings, summary, _CELL), class_="qqa-view", style="display:none")
    parts = tag("style", _style()), plain, view, tag("script", _script())
    # MathJax must not read a `$` in a name as mathematics.
    html = tag("div", *parts, class_="qqa tex2jax_ignore mathjax_ignore")
    return {"text/html": str(html), "text/plain": text}


def _document(title: str, body: Sequence[Markup]) -> str:
    # The browser is told to fetch nothing, and to run no script but this one.
    digest = b64encode(sha256(_script().encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", name="color-scheme", content="light dark"),
        tag("title", title),
        tag("style", _style()),
    ]
    main = tag("main", tag("h1", title), *body, tag("script", _script()), class_="qqa qqa-page")
    return "\n".join([BEGINNING, "<head>", *head, "</head>", tag("body", main), "</html>\n"])


def _sections(
    settings: Settings, summaries: Sequence[Summary], allowance: Allowance, inputs: Sequence[str]
) -> Iterator[Markup]:
    """Each has an equal share of the room that is left."""
    room = allowance.size
    for number, summary in enumerate(summaries):
        size = max(room // (len(summaries) - number), _LEAST_SHARE) if room > 0 else 0
        seconds = min(allowance.seconds / len(summaries), _MOST_SECONDS_EACH)
        made = section(settings, summary, Allowance(size, seconds), inputs, f"a{number + 1}")
        room -= len(made)
        yield made


def _preamble(
    algorithms: Sequence[Algorithm], diagnostics: Sequence[Diagnostic], printed: Sequence[str]
) -> Iterator[Markup]:
    errors = sum(each.severity == "error" for each in diagnostics)
    counts = {"algorithm": len(algorithms), "error": errors, "warning": len(diagnostics) - errors}
    facts = [counted(count, noun) for noun, count in counts.items() if count or noun != "warning"]
    hint = " For a member of a family, give a call: `qqa report FILE 'Parity(4)'`."
    yield note(f"{', '.join(facts)}." + hint * (not algorithms and not errors))
    if len(algorithms) > 1:
        links = (tag("a", each.name, href=f"#a{k}") for k, each in enumerate(algorithms, 1))
        yield tag("nav", *links, aria_label="Algorithms")
    yield from map(as_html, diagnostics)
    if printed:
        text = shortened("\n".join(printed), _MOST_PRINTED)
        yield tag("pre", text, aria_label="What it printed", tabindex=0)


@cache
def _style() -> Markup:
    """The diagram's colours are attributes, which these rules replace with the theme's."""
    themed = (
        f'.qqa-diagram [{paint}="#{colour}"] {{ {paint}: var(--qqa-{name}); }}\n'
        for name, colour in PALETTE.items()
        for paint in ("fill", "stroke")
    )
    return Markup(_bundled("report.css") + "".join(themed))


@cache
def _script() -> Markup:
    return Markup(_bundled("stepper.js"))


def _bundled(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
