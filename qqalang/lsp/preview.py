"""The page that an editor shows beside a text: what `qqa report` would make of it."""

from collections.abc import Iterator

from qqalang.language.session import Session
from qqalang.language.session.results import Results
from qqalang.lsp.full_check import SETTINGS, Snapshot
from qqalang.lsp.overlay import file_name
from qqalang.render.report import Allowance, page

# Less than a saved report has, since the page is made anew after each edit.
_ALLOWANCE = Allowance(500_000, 0.5)


def preview(snapshot: Snapshot, results: Results) -> Iterator[str]:
    """The text has just been checked, so its statements are found in `results`."""
    session = Session(read=snapshot.overlay.read, results=results)
    analysis = session.run(SETTINGS, snapshot.source)
    algorithms = list(session.viewable(analysis).values())
    title, found = file_name(snapshot.source), analysis.diagnostics
    yield page(SETTINGS, title, algorithms, found, analysis.output, allowance=_ALLOWANCE)
