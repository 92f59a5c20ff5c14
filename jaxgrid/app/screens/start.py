"""Step 1: begin from two files, an example or a scenario."""

import asyncio
from functools import partial

from nicegui import ui

from jaxgrid.app.widgets.basics import box, button, card, heading, notice, text
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.widgets.sources import source_zones
from jaxgrid.app.widgets.upload import file_target
from jaxgrid.app.work import opening
from jaxgrid.app.work.draft import Draft
from jaxgrid.app.work.files import Upload, discard
from jaxgrid.app.work.jobs import READING, explained


def show(page: Page) -> None:
    project = page.project

    def on_taken() -> None:
        if all(project.draft.get(f"{table}.file") in list(project.draft.files) for table in opening.SOURCES):
            page.go("data")

    heading(
        "Find the cheapest microgrid for a site",
        "Give the weather and the load, check the prices, and let jaxgrid size the solar, wind, battery and generator. "
        "Nothing leaves this computer.",
    )
    if project.is_begun:
        with notice(
            f"You are working on “{project.draft.get('name') or 'Untitled'}”. A file dropped below goes into it."
        ):
            button("Start a new project", partial(_replace, page, opening.blank(), "start"))
    with card("Use your own site", "With no load file, go on to the settings and describe a day or the customers."):
        source_zones(page, on_taken)
    with card("Or try an example"), box("examples"):
        for example in opening.examples():
            with ui.element("button").classes("example").props(f"data-example={example.name}") as tile:
                text("h3", example.title)
                text("p", example.about, "muted")
            tile.on("click", partial(_open_example, page, example.name), [])
    with card("Or open a scenario"):
        _scenario_zone(page)


async def _open_example(page: Page, name: str) -> None:
    await _replace(page, opening.from_example(name), "data")


def _scenario_zone(page: Page) -> None:
    project = page.project

    async def take(uploads: list[Upload]) -> None:
        try:
            work = READING.submit(opening.from_uploads, project.draft.copy(), project.folder, uploads)
            draft, files = await asyncio.wrap_future(work)
        except Exception as error:
            if not messages.is_deleted:
                with messages.clear():
                    notice(f"Nothing was changed. {explained(error)}", "error")
            return
        if messages.is_deleted:
            return discard(files.values())
        with messages.clear():
            if draft:
                await _replace(page, draft, "start" if draft.missing_files() else "data")
                return None if project.draft is draft else discard(files.values())
            was_lacking = bool(project.draft.missing_files())
            if refused := project.draft.offer(files):
                discard(files[name] for name in refused)
                kept = ", ".join(refused)
                words = f"Already in use, and not replaced: {kept}. To replace a file, upload it beside its setting."
                ui.notify(words, type="warning", close_button=True, timeout=0)
            if was_lacking:
                return page.go("start" if project.draft.missing_files() else "data")
            notice(
                f"There is no scenario among these files: {', '.join(files)}. A scenario's name ends in .toml.",
                "warning",
            )

    with box("zone low").props("data-zone=scenario"):
        ui.icon("description")
        text("p", "A scenario file (.toml) with any data files that it names, or a .zip that this app made.", "muted")
        text("p", "Drop files here, or choose them", "link")
        file_target("Choose a scenario", take, is_multiple=True)
    with box("stack hide-empty") as messages:
        if missing := project.draft.missing_files():
            names = ", ".join(dict.fromkeys(missing.values()))
            notice(f"The scenario names files that the app does not have: {names}. Drop them just above.", "warning")


async def _replace(page: Page, draft: Draft, step: str) -> None:
    project = page.project
    if project.draft.is_edited or project.trial:
        with (
            ui.dialog() as dialog,
            box(),
            card("Replace your work?", "Its settings and results will be gone."),
            box("line"),
        ):
            button("Keep my work", lambda: dialog.submit(False))
            button("Replace it", lambda: dialog.submit(True), is_main=True)
        if not await dialog:
            return
    project.open(draft)
    page.go(step)
