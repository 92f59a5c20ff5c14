"""The page: a header with the steps, and the one step that is open."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import Client, app, ui

from jaxgrid.app.screens import data, download, explore, settings, size, start, stress
from jaxgrid.app.widgets.basics import box, text
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.work.project import Project, Projects

STYLE = Path(__file__).with_name("app.css")
CONNECT_S = 60
USUAL_WIDTH_PX = 1200


class Step(NamedTuple):
    title: str
    show: Callable[[Page], None]


STEPS = {
    "start": Step("Start", start.show),
    "data": Step("Data", data.show),
    "settings": Step("Settings", settings.show),
    "size": Step("Size", size.show),
    "explore": Step("Explore", explore.show),
    "stress": Step("Stress", stress.show),
    "download": Step("Download", download.show),
}


async def open_page(projects: Projects) -> None:
    client, width_px = ui.context.client, USUAL_WIDTH_PX
    ui.add_css(STYLE)
    ui.colors(primary="#0B6B63", negative="#B3261E")
    with suppress(TimeoutError):  # if it never connects; NiceGUI would delete the client, perhaps a second time
        await client.connected(CONNECT_S)  # only then is the tab known
    if client.tab_id is None:
        return
    open_tabs = [each.tab_id for each in Client.instances.values()]
    project = projects.of_tab(client.tab_id, open_tabs, app.storage.tab.get("tab", ""))
    app.storage.tab["tab"] = client.tab_id  # NiceGUI copies this to any tab that comes from this one
    with suppress(TimeoutError):
        width_px = int(await ui.run_javascript("window.innerWidth", timeout=5))
    _draw(project, width_px)


def _draw(project: Project, width_px: int) -> None:
    def go(step: str) -> None:
        with content.clear():
            if step != project.step:
                ui.run_javascript("window.scrollTo(0, 0)")
            project.step = step
            for name, link in links.items():
                link.props(**{"add" if name == step else "remove": "aria-current=step"})
            with box(f"stack screen {step}"):
                STEPS[step].show(Page(project, go, width_px))

    links = {}
    with ui.element("header"), box("bar"):
        with box("brand"):
            ui.icon("bolt")
            text("span", "jaxgrid")
        with ui.element("nav").props("aria-label=Steps"):
            for number, (name, step) in enumerate(STEPS.items(), 1):
                with ui.element("button").on("click", partial(go, name), []).props(f"data-step={name}") as links[name]:
                    text("b", str(number))
                    text("span", step.title)
    content = box("content")
    go(project.step)
