"""The two places for a site's weather and load."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from jaxgrid.app.widgets.basics import box, button, notice, tagged, text, waiting
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.widgets.upload import file_target
from jaxgrid.app.work import opening
from jaxgrid.app.work.draft import Draft
from jaxgrid.app.work.files import Upload, discard, on_trial, stored
from jaxgrid.app.work.jobs import READING, explained
from jaxgrid.app.work.project import Project

NOTICE_MS = 9000
ABOUT = {
    "weather": ("wb_sunny", "A year of sun and wind, as EPW, TMY3, PVGIS, NASA POWER or a table."),
    "load": ("bolt", "A year of demand, such as a meter's export, as CSV or a spreadsheet."),
}


def source_zones(page: Page, on_taken: Callable[[], None]) -> None:
    with box("halves sources"):
        for table in opening.SOURCES:
            SourceZone(page, table, on_taken)


async def tried_source(project: Project, table: str, upload: Upload) -> tuple[Path, str, list[str]]:
    """Its path, and what `opening.try_source` says of it. A file that is at fault is not kept."""

    def work(draft: Draft) -> tuple[Path, str, list[str]]:
        with on_trial(project.folder, [upload]) as paths:
            fault, fed = opening.try_source(draft, table, paths[0])
        if fault:
            discard(paths)
        return paths[0], fault, fed

    return await asyncio.wrap_future(READING.submit(work, project.draft.copy()))


def use_source(draft: Draft, table: str, path: Path, fed: list[str]) -> None:
    """`fed` are the sources that the file can feed."""
    draft.gain(fed)
    if stale := ", ".join(draft.use_source(table, path)):
        words = f"These keys described the earlier {table}, and were cleared: {stale}."
        ui.notify(words, close_button=True, timeout=0)


class SourceZone:
    """Each stands alone, since the second file is often dropped while the first is being read."""

    def __init__(self, page: Page, table: str, on_taken: Callable[[], None]) -> None:
        self._page, self._table, self._on_taken = page, table, on_taken
        self._body = ui.context.client.content
        with box():
            self._zone, self._messages = box(), box("stack hide-empty")
        self._draw()

    def _draw(self) -> None:
        draft, table = self._page.project.draft, self._table
        (icon, about), name = ABOUT[table], draft.get(f"{table}.file")
        is_given = isinstance(name, str) and name in draft.files
        with self._zone.clear(), tagged(box(f"zone {'filled' * is_given}"), "zone", table):
            ui.icon("check_circle" if is_given else icon)
            text("h3", table.capitalize())
            text("p", name if is_given else about, "" if is_given else "muted")
            text("p", f"Drop {'another' if is_given else 'a'} file here, or choose one", "link")
            file_target(f"Choose a {table} file", self._take)

    async def _take(self, uploads: list[Upload]) -> None:
        with self._messages.clear():
            waiting("Reading the file")
        try:
            path, fault, fed = await tried_source(self._page.project, self._table, uploads[0])
        except Exception as error:
            return self._refuse(explained(error))
        if fault:
            return self._refuse(fault, partial(self._insist, uploads[0], fed))
        with self._body:  # the user may have gone to another step meanwhile
            use_source(self._page.project.draft, self._table, path, fed)
            if not self._zone.is_deleted:
                self._messages.clear()
                self._draw()
                self._on_taken()

    def _refuse(self, fault: str, insist: Callable[[], None] | None = None) -> None:
        words = f"The {self._table} was not changed. {fault}"
        if self._zone.is_deleted:
            with self._body:
                return ui.notify(words, type="negative", timeout=NOTICE_MS)
        with self._messages.clear(), notice(words, "error"):
            if insist:
                button("Keep the file, and say how to read it", insist)

    def _insist(self, upload: Upload, fed: list[str]) -> None:
        path = stored(self._page.project.folder, *upload)
        use_source(self._page.project.draft, self._table, path, fed)
        self._page.go("data")
