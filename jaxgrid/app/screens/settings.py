"""Step 3: every key of the scenario, one table at a time."""

import re
from functools import partial

from nicegui import ui

from jaxgrid.app.widgets.basics import box, button, card, heading, notice, onward, tagged, text
from jaxgrid.app.widgets.faults import fault_notices
from jaxgrid.app.widgets.form import Form
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.work.checking import Fault
from jaxgrid.app.work.fields import PROJECT_TABLES, field, fields_of, is_optional, section_of, table_names
from jaxgrid.app.work.labels import table_title
from jaxgrid.vocabulary.components import FIXTURES, FURTHER_GENERATORS, GENERATOR_NAME, HYDROGEN, KINDS

SITE = ["project", "weather", "load"]
MONEY = ["economics", "limits", "finance", "base_case", "objective"]
MAIN_KEYS = {
    "weather": ("weather.file", "weather.monthly_ghi_kwh_m2_day", "weather.monthly_wind_m_s"),
    "load": ("load.file", "load.daily_kw", "load.customers", "load.peak_kw", "load.annual_kwh", "load.scale"),
}


def show(page: Page) -> None:
    project, sections = page.project, _sections(page)
    if not any(project.section in names for names in sections.values()):
        project.section = "project"

    def on_checked(faults: list[Fault]) -> None:
        wrong = {section_of(fault.key) for fault in faults}
        for name, link in links.items():
            link.classes(**{"add" if name in wrong else "remove": "wrong"})
        with messages.clear():
            fault_notices(
                page, [each for each in faults if not (field(each.key) and section_of(each.key) == project.section)]
            )

    heading(
        "Settings",
        "An empty field takes the default that it shows in grey. The default prices are round figures in US dollars.",
    )
    with box("split"):
        links = {}
        with ui.element("nav").classes("card sections").props("aria-label=Settings"):
            for group, names in sections.items():
                text("h4", group)
                for name in names:
                    links[name] = _link(page, name)
        with box():
            titles = {name: table_title(name) + " (not included)" * _is_off(page, name) for name in links}
            choice = ui.select(titles, label="Section", value=project.section).classes("section-choice")
            choice.props("outlined bg-color=white behavior=menu").on_value_change(
                lambda event: _open(page, event.value)
            )
            form = Form(page, on_checked)
            with card():
                _section(page, form, project.section)
            messages = box("stack hide-empty")
            onward("Go on to sizing", partial(page.go, "size"))
    form.check()


def _sections(page: Page) -> dict[str, list[str]]:
    """Any table that is not named here is listed all the same."""
    further = [FURTHER_GENERATORS + name for name in page.project.draft.get("generators") or ()]
    equipment = [own for name in [*KINDS, *FIXTURES] for own in [name, *further * (name == "generator")]]
    others = [name for name in table_names() if name not in {*PROJECT_TABLES, *SITE, *equipment, *MONEY}]
    return {"The site": SITE, "Equipment": equipment, "Money and limits": MONEY, "Running and risks": others}


def _is_off(page: Page, name: str) -> bool:
    return name != "project" and is_optional(name) and page.project.draft.get(name) is None


def _open(page: Page, section: str) -> None:
    page.project.section = section
    page.go("settings")


def _link(page: Page, name: str) -> ui.element:
    with tagged(text("button", table_title(name), "off" * _is_off(page, name)), "section", name) as link:
        if _is_off(page, name):
            text("small", "off")
    link.props("aria-current=true" if name == page.project.section else "")
    return link.on("click", partial(_open, page, name), [])


def _section(page: Page, form: Form, name: str) -> None:
    draft = page.project.draft

    def include(is_wanted: bool) -> None:
        for table in HYDROGEN if name in HYDROGEN else [name]:  # none of the three is of use without the others
            draft.include(table, is_wanted)
        page.go("settings")

    with box("line apart"):
        text("h2", table_title(name))
        if name != "project" and is_optional(name):
            ui.switch("Included", value=not _is_off(page, name), on_change=lambda event: include(event.value))
    if name == "project":
        keys = ["name", "economics.currency", *(each.key for table in PROJECT_TABLES for each in fields_of(table))]
        form.fields(list(filter(None, map(field, keys))))
    elif _is_off(page, name):
        together = " The electrolyser, the tank and the fuel cell go together." * (name in HYDROGEN)
        text("p", f"This is not part of the scenario. Switch it on to add it.{together}", "muted")
    else:
        form.table(name, MAIN_KEYS.get(name))
    if name == "generator":
        _further_generator(page)


def _further_generator(page: Page) -> None:
    def add() -> None:
        if re.fullmatch(GENERATOR_NAME, name := entry.value.strip()):
            page.project.draft.include(FURTHER_GENERATORS + name, True)
            return _open(page, FURTHER_GENERATORS + name)
        with message.clear():
            notice("A generator's name has up to 32 letters from a to z, digits, _ and -.", "error")

    with box("line further"):
        entry = ui.input("Name of a further generator").props("outlined dense").on("keydown.enter", add, [])
        button("Add it", add, "add")
    message = box("hide-empty")
