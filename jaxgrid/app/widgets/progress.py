"""How a study is getting on, and the button that cancels it."""

from time import monotonic

from nicegui import ui

from jaxgrid.app.widgets.basics import box, button, card, notice, text
from jaxgrid.app.widgets.page import Page

POLL_S = 0.2


def job_outcome(page: Page, title: str) -> None:
    """Why the latest job of that title gave no answer, if it gave none."""
    job, name = page.project.job, title.lower()
    if job and job.title == title and job.state == "failed":
        notice(f"The {name} failed. {page.project.draft.plain(job.error)} Nothing that you typed is lost.", "error")
    if job and job.title == title and job.state == "cancelled":
        notice(f"The {name} was cancelled. Your settings and any earlier result are as they were.")


def shows_progress(page: Page) -> bool:
    """Show the job that is running, if there is one, and draw the step anew when it ends."""
    job, project = page.project.job, page.project
    if job is None or not job.is_running:
        return False

    def cancel() -> None:
        job.cancel()
        page.go(project.step)

    def poll() -> None:
        if not job.is_running:
            return page.go(project.step)
        stage.set_text(job.stages[-1].replace(" in float64", "") if job.stages else "Waiting for another study to end")
        elapsed.set_text(f"The {job.title.lower()} has run for {monotonic() - job.began_s:.0f} s.")
        bar.set_value(job.share)

    with card().classes("job").props("role=status"):
        with box("line apart"):
            with box("tight"):
                stage, elapsed = text("h2", ""), text("p", "", "muted")
            button("Cancel", cancel, "close")
        bar = ui.linear_progress(show_value=False, size="8px").props("rounded")
        text("p", "The first run of a new kind of plant takes longer, because its model must be compiled.", "muted")
        ui.timer(POLL_S, poll)
    return True
