"""Step 2: what was read, with its warnings and plots."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from nicegui import ui

from jaxgrid.app.widgets.basics import Figure, box, card, heading, notice, notices, onward, table, text, waiting
from jaxgrid.app.widgets.charts import small_chart
from jaxgrid.app.widgets.faults import fault_notices
from jaxgrid.app.widgets.form import Form
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.widgets.sources import source_zones
from jaxgrid.app.widgets.timeline import Timeline
from jaxgrid.app.work import checking, opening
from jaxgrid.app.work.checking import Fault, Reading
from jaxgrid.app.work.jobs import READING
from jaxgrid.app.work.series import INK, mean_day, with_extremes
from jaxgrid.report.text.inputs import site_rows, source_rows, synthetic_notice
from jaxgrid.vocabulary.components import KINDS

PLOTS = {
    "load_kw": ("Load", "kW", INK),
    "irradiance_w_m2": ("Sun on the panels", "W/m²", KINDS["pv"].colour),
    "pv_per_kw": ("PV output", "kW per kW", KINDS["pv"].colour),
    "wind_m_s": ("Wind speed", "m/s", KINDS["wind"].colour),
    "wind_per_kw": ("Wind output", "kW per kW", KINDS["wind"].colour),
    "temperature_c": ("Air temperature", "°C", "#C4573A"),
}
PANEL_PX = 96


def show(page: Page) -> None:
    draft, shown = page.project.draft, page.project.draft.copy()

    def show_reading(reading: Reading) -> None:
        with found.clear():
            _reading(page, reading)

    def show_fault(message: str) -> None:
        fault = checking.located(draft, message)
        if fault.key.partition(".")[0] in opening.SOURCES:  # its field is on this step
            fault = fault._replace(key="")
            options.open()
        with found.clear():
            fault_notices(page, [fault])

    def prepare() -> Callable[[], Reading]:
        nonlocal shown
        shown = draft.copy()
        return partial(checking.reading, shown)

    def on_checked(_: list[Fault]) -> None:
        if draft != shown:
            read()

    heading("What was read", f"Check that the year of “{draft.get('name') or 'Untitled'}” looks as you expect.")
    with box() as found:
        waiting("Reading the data")
    read = Latest(READING, prepare, show_reading, show_fault)
    with ui.expansion("Change the files, or say how to read them").classes("card fold") as options, box():
        source_zones(page, partial(page.go, "data"))
        form = Form(page, on_checked)
        for name, main in (("weather", ("file",)), ("load", ("file", "column", "unit"))):
            text("h3", name.capitalize())
            form.table(name, [f"{name}.{key}" for key in main])
    onward("Check the settings", partial(page.go, "settings"))
    if not any(map(draft.get, opening.SOURCES)):
        options.open()
    read()
    form.check()


def _reading(page: Page, reading: Reading) -> None:
    inputs, plain = reading.inputs, page.project.draft.plain
    if "load_kw" not in reading.series:
        notice(checking.NO_LOAD, "warning")
    notices(map(plain, inputs.warnings), "warning")
    notices([synthetic_notice(inputs)], "note")
    if not reading.series:
        return
    with card("The year in figures"), box("figures loose"):
        for row in site_rows(inputs.site)[1:]:
            Figure(*row)
    plots = [(*PLOTS[name], values) for name, values in reading.series.items()]
    with card("Through the year"):
        traces = [with_extremes(label, colour, values, panel) for panel, (label, _, colour, values) in enumerate(plots)]
        titles = [f"{label} ({unit})" for label, unit, *_ in plots]
        Timeline([trace for each in traces for trace in each], titles, [PANEL_PX] * len(plots), page.width_px)
    with card("An average day", "If the sun does not peak near noon, a file's time zone is wrong."), box("halves"):
        for label, unit, colour, values in plots[:2]:
            small_chart("line", range(24), mean_day(values), ("Hour of the day", f"{label} ({unit})"), colour)
    with card("How it was read"):
        notices(map(plain, inputs.notes), "note")
        with box("halves"):
            for source in inputs.sources:
                with box("tight"):
                    text("h3", source.role.capitalize())
                    rows = source_rows(replace(source, file=source.file and plain(source.file)))
                    table([[label.capitalize(), value] for label, value in rows], is_words=True)
