"""Step 7: the reports, the tables and the scenario file."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from jaxgrid.app.screens.size import stale_notice
from jaxgrid.app.widgets.basics import box, button, card, heading, notice, text
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.work import downloads
from jaxgrid.app.work.downloads import Download
from jaxgrid.app.work.jobs import DRAWING
from jaxgrid.app.work.trial import Trial
from jaxgrid.report.text.designs import design_words


def show(page: Page) -> None:
    project, trial = page.project, page.project.trial
    heading("Download", "The app keeps nothing once it is stopped. Download the scenario to go on another day.")
    if trial:
        stale_notice(page, trial.sized)
        _results(page, trial)
    draft = project.draft.copy()
    if trial and trial.sized.is_of(draft):
        command, about = downloads.search_command(trial), "This command gives the search's answer again:"
    else:
        command = downloads.size_command(draft, project.effort, ranks=False)
        about = "This command sizes it:"
    with card(
        "Scenario", "A scenario that has data files comes as a .zip with them. The first step opens it as it is."
    ):
        _item("Scenario", f"Your settings as they stand. {about}", partial(downloads.scenario, draft, command), command)
        if trial and downloads.can_be_fixed(trial):
            about = "The sliders' sizes and prices, fixed. This command gives their figures again:"
            _item("Scenario of this design", about, partial(downloads.design, trial), downloads.design_command(trial))


def _results(page: Page, trial: Trial) -> None:
    place, stressed = (trial.sized.draft, page.project.folder), page.project.stressed
    whose = "The design on the sliders" if trial.is_moved else "The search's design"
    with card("Results", f"{whose} has {design_words(trial.sized.result, trial.design)}."):
        about = "One file for a client, whose first page is for a funder. It opens in any browser, and prints."
        _item("Report", about, lambda: downloads.report(trial.result(), *place), is_main=True)
        about = "Every step of the year, the costs and the funder's statement, as CSV files and a spreadsheet."
        _item("Tables", about, lambda: downloads.tables(trial.result(), *place))
        if trial.is_moved:
            about = "The design that the search found, with any ranked architectures."
            _item("Report of the search", about, partial(downloads.report, trial.sized.result, *place))
        if stressed:
            if not stressed.is_of(trial, page.project.draft):
                notice("The stress test's files are from before your last change. Run the test again.", "warning")
            about = f"The test of {design_words(stressed.result, stressed.result.design)}."
            _item("Stress report", about, partial(downloads.report, stressed.result, *place))
            about = "Each outage, each sampled year and each year of the project, as CSV files."
            _item("Stress tables", about, partial(downloads.tables, stressed.result, *place))


def _item(title: str, about: str, make: Callable[[], Download], command: str = "", *, is_main: bool = False) -> None:
    def begin() -> None:
        fetch.props("loading")
        messages.clear()
        work()

    def send(file: Download) -> None:
        fetch.props(remove="loading")
        ui.download.content(file.content, file.name, "application/octet-stream")

    def fail(message: str) -> None:
        fetch.props(remove="loading")
        with messages:
            notice(message, "error")

    with box("item"):
        with box("tight"):
            text("h3", title)
            text("p", about, "muted")
            if command:
                text("code", command, "command")
            messages = box("hide-empty")
        fetch = button("Download", begin, "download", is_main=is_main)
        fetch.props["aria-label"] = f"Download: {title}"
    work = Latest(DRAWING, lambda: make, send, fail)
