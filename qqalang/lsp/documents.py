"""The open texts. Each is checked again whenever it, or anything that it imports, changes."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pygls.uris import to_fs_path

from qqalang.language.diagnostics import Diagnostic, InternalFault
from qqalang.language.source import SUFFIX, Source, Span
from qqalang.lsp.diagnostics import carried_over, shown_in_text
from qqalang.lsp.full_check import Descriptions, Snapshot, full_check
from qqalang.lsp.index import NameIndex
from qqalang.lsp.overlay import Overlay, TextId, stamp_of, text_id_of
from qqalang.lsp.pool import Pool, WorkerFailed
from qqalang.lsp.preview import preview

# An evaluation that ends within this is published alone, so that the marks change once.
_QUICK_SECONDS = 0.04
_POLL_SECONDS = 0.5
# A page is begun only at a pause in the typing.
_PAUSE_SECONDS = 0.2


class Revision:
    """One state of an open text and its imports, with what is known of it so far."""

    def __init__(self, uri: str, version: int, source: Source, overlay: Overlay) -> None:
        self.uri = uri
        self.version = version
        self.source = source
        self.overlay = overlay
        self.is_evaluated = False
        # Found by evaluation alone. Until that ends, what the last revision had.
        self.late_diagnostics: list[Diagnostic] = []
        self.descriptions: Descriptions | None = None
        self.indexing_seconds = 0.0

    @cached_property
    def index(self) -> NameIndex:
        started = time.monotonic()
        index = NameIndex(self.source, self.overlay)
        self.indexing_seconds = time.monotonic() - started
        return index

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """The best that is known. Evaluation replaces it."""
        early = shown_in_text(self.index.diagnostics, self.index)
        return [*early, *_not_among(self.late_diagnostics, early)]

    def accept(self, found: list[Diagnostic]) -> None:
        self.diagnostics = shown_in_text(found, self.index)
        early = shown_in_text(self.index.diagnostics, self.index)
        self.late_diagnostics = _not_among(self.diagnostics, early)
        self.is_evaluated = True

    def snapshot(self) -> Snapshot:
        texts = {
            text_id_of(each.source): each.source.text for each in self.index.analysis.with_imports
        }
        return Snapshot(self.source, Overlay(texts))


def _not_among(found: list[Diagnostic], others: list[Diagnostic]) -> list[Diagnostic]:
    seen = {(each.span.start, each.code) for each in others}
    return [each for each in found if (each.span.start, each.code) not in seen]


class Documents:
    """`publish` is called when a revision has diagnostics, and `described` when it has values."""

    def __init__(self, publish: Callable[[Revision], None], described: Callable[[], None]) -> None:
        self.open: dict[str, Revision] = {}
        self.uris: dict[TextId, str] = {}
        self.overlay = Overlay({})
        self._publish = publish
        self._described = described
        self._checks: dict[str, asyncio.Task[None]] = {}
        self._watcher: asyncio.Task[None] | None = None
        self._pool = Pool()

    def start(self) -> None:
        self._pool.grow()
        self._watcher = asyncio.create_task(self._watch_disk())

    def stop(self) -> None:
        for task in filter(None, (self._watcher, *self._checks.values())):
            task.cancel()

    def put(self, uri: str, version: int, text: str) -> None:
        path = to_fs_path(uri)
        source = Source(path, text, Path(path)) if path else Source(uri, text)
        text_id = text_id_of(source)
        self.uris[text_id] = uri
        importers = self._importers_of(text_id)
        self.overlay = Overlay({**self.overlay.texts, text_id: source.text})
        self._renew(uri, version, source)
        self._renew_all(importers)

    def close(self, uri: str) -> None:
        if revision := self.open.pop(uri, None):
            self._checks.pop(uri).cancel()
            text_id = text_id_of(revision.source)
            self.uris.pop(text_id, None)
            self.overlay = Overlay(
                {k: text for k, text in self.overlay.texts.items() if k != text_id}
            )
            self._renew_all(self._importers_of(text_id))

    def notice_disk(self) -> None:
        self._renew_all([each for each in self.open.values() if self._is_outdated(each)])

    async def settled(self, uri: str, seconds: float | None = None) -> Revision | None:
        """The latest revision, once its check has ended or the time is up."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while (check := self._checks.get(uri)) and not check.done():
                    await asyncio.wait([check])
        return self.open.get(uri)

    async def page(self, uri: str) -> str | None:
        """The preview of the latest revision, if the text is open. Any check goes ahead of it."""
        while True:
            await asyncio.sleep(_PAUSE_SECONDS)
            if not (revision := await self.settled(uri)):
                return None
            page: str | None = await self._pool.in_spare_time(uri, preview, revision.snapshot())
            if page and self.open.get(uri) is revision:
                return page

    def _importers_of(self, text_id: TextId) -> list[Revision]:
        others = (each for each in self.open.values() if text_id_of(each.source) != text_id)
        return [each for each in others if text_id in each.index.stamps]

    def _is_outdated(self, revision: Revision) -> bool:
        stamps = revision.index.stamps.items()
        # An open program is read from the editor, but a matrix always from the disk.
        return any(
            not (path in self.uris and path.suffix.lower() == SUFFIX) and stamp != stamp_of(path)
            for path, stamp in stamps
        )

    async def _watch_disk(self) -> None:
        """Not every editor can watch files, and none watches those outside its workspace."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            self.notice_disk()

    def _renew_all(self, revisions: list[Revision]) -> None:
        for each in revisions:
            self._renew(each.uri, each.version, each.source)

    def _renew(self, uri: str, version: int, source: Source) -> None:
        revision = Revision(uri, version, source, self.overlay)
        if earlier := self.open.get(uri):
            self._checks[uri].cancel()
            revision.late_diagnostics = list(carried_over(earlier.late_diagnostics, source))
            revision.indexing_seconds = earlier.indexing_seconds
        self.open[uri] = revision
        self._checks[uri] = asyncio.create_task(self._check(revision))

    async def _check(self, revision: Revision) -> None:
        if revision.indexing_seconds > _QUICK_SECONDS:
            # Edits to a very long text would otherwise queue up behind the indexing of each.
            await asyncio.sleep(_QUICK_SECONDS)
        early = asyncio.get_running_loop().call_later(_QUICK_SECONDS, self._publish, revision)
        try:
            try:
                await self._evaluate(revision, early)
            except WorkerFailed:
                # The worker may have died of something else, so another one tries.
                await self._evaluate(revision, early)
        except WorkerFailed as failure:
            error = InternalFault("this file could not be fully checked", evidence=str(failure))
            known = revision.diagnostics if revision.is_evaluated else revision.index.diagnostics
            revision.accept([*known, Diagnostic.of(error, Span(revision.source, 0, 0))])
            self._publish(revision)
        finally:
            early.cancel()

    async def _evaluate(self, revision: Revision, early: asyncio.TimerHandle) -> None:
        snapshot = revision.snapshot()
        async with self._pool.borrowed(revision.uri) as worker:
            worker.send(full_check, snapshot)
            revision.accept(await worker.receive())
            early.cancel()
            self._publish(revision)
            revision.descriptions = await worker.receive()
        self._described()
