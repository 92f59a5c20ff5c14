"""The two places for a site's weather and load."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from jaxgrid.app.widgets.basics import box, button, notice, text, waiting
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.widgets.upload import file_target
from jaxgrid.app.work import opening
from jaxgrid.app.work.files import Upload, stored
from jaxgrid.app.work.jobs import READING, explained

ABOUT = {
    "weather": ("wb_sunny", "A year of sun and wind, as EPW, TMY3, PVGIS, NASA POWER or a table."),
    "load": ("bolt", "A year of demand, such as a meter's export, as CSV or a spreadsheet."),
}


def source_zones(page: Page, on_taken: Callable[[], None]) -> None:
    with box("halves"):
        zones = box("stack"), box("stack")
    messages, body = box("stack hide-empty"), ui.context.client.content

    def draw() -> None:
        for zone, table in zip(zones, opening.SOURCES, strict=True):
            with zone.clear():
                _zone(page, table, partial(take, table))

    def use(table: str, path: Path, fed: list[str]) -> None:
        page.project.draft.gain(fed)
        if stale := page.project.draft.use_source(table, path):
            ui.notify(f"These keys described the earlier {table}, and were cleared: {', '.join(stale)}.", timeout=9000)

    def insist(table: str, path: Path, fed: list[str]) -> None:
        use(table, path, fed)
        page.go("data")

    async def take(table: str, uploads: list[Upload]) -> None:
        with messages.clear():
            waiting("Reading the file")
        try:
            path = await asyncio.to_thread(stored, page.project.folder, *uploads[0])
            work = READING.submit(opening.try_source, page.project.draft.copy(), table, path)
            (fault, fed), may_insist = await asyncio.wrap_future(work), True
        except Exception as error:
            fault, may_insist = explained(error), False
        if not fault:
            with body:  # the user may have gone to another step meanwhile
                use(table, path, fed)
        if messages.is_deleted:
            return
        with messages.clear():
            if fault:
                with notice(f"The {table} was not changed. {fault}", "error"):
                    if may_insist:
                        button("Keep the file, and say how to read it", partial(insist, table, path, fed))
            else:
                draw()
                on_taken()

    draw()


def _zone(page: Page, table: str, take: Callable[[list[Upload]], Awaitable[None]]) -> None:
    icon, about = ABOUT[table]
    name = page.project.draft.get(f"{table}.file")
    is_given = isinstance(name, str) and name in page.project.draft.files
    with box(f"zone {'filled' * is_given}").props(f"data-zone={table}"):
        ui.icon("check_circle" if is_given else icon)
        text("h3", table.capitalize())
        text("p", name if is_given else about, "" if is_given else "muted")
        text("p", f"Drop {'another' if is_given else 'a'} file here, or choose one", "link")
        file_target(f"Choose a {table} file", take)
