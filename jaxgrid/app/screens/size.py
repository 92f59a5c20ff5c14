"""Step 4: the search, its answer and the ranked architectures."""

from functools import partial

from nicegui import ui

import jaxgrid
from jaxgrid.app.widgets.basics import box, button, card, heading, notice, notices, onward, swatch, table, text
from jaxgrid.app.widgets.faults import fault_notices
from jaxgrid.app.widgets.figures import Figures
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.widgets.progress import job_outcome, shows_progress
from jaxgrid.app.work import checking
from jaxgrid.app.work.checking import Fault
from jaxgrid.app.work.jobs import READING
from jaxgrid.app.work.project import SEARCH
from jaxgrid.app.work.trial import Sized, Trial
from jaxgrid.report.text.costs import base_sentence
from jaxgrid.report.text.designs import expansion_sentence, size_and_note, size_of
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.keys import key_term
from jaxgrid.report.text.limits import broken_sentence
from jaxgrid.report.text.numbers import amount, in_currency, percent
from jaxgrid.report.text.plant import TOKEN_NOTE, extra_cell, mix_name
from jaxgrid.report.text.strategies import set_points_sentence
from jaxgrid.results.search import Architecture
from jaxgrid.studies.search.optimum import EFFORTS


def show(page: Page) -> None:
    project = page.project
    heading("Size the plant", "The search tries many thousands of designs, each through a whole year.")
    if shows_progress(page):
        return
    _controls(page)
    job_outcome(page, SEARCH)
    if project.trial:
        sized = project.trial.sized
        stale_notice(page, sized)
        _best(sized)
        _ranking(page, sized)
        onward(
            f"Explore the {'best' if sized.result.feasible else 'nearest'} design", partial(_explore, page, sized, None)
        )


def _explore(page: Page, sized: Sized, design: jaxgrid.Design | None) -> None:
    page.project.trial = Trial.of(sized, design)
    page.go("explore")


def stale_notice(page: Page, sized: Sized) -> None:
    if not sized.is_of(page.project.draft):
        with notice("The settings have changed since the search. What follows still has the earlier ones.", "warning"):
            if page.project.step != "size":
                button("Size again", partial(page.go, "size"))


def needs_a_design(page: Page) -> None:
    """What a later step shows before there has been a search."""
    if not shows_progress(page):
        with notice("There is no design yet. Size the plant first."):
            button("Go to sizing", partial(page.go, "size"), is_main=True)


def _controls(page: Page) -> None:
    project = page.project

    def start() -> None:
        project.start_search()
        page.go("size")

    def show_faults(faults: list[Fault]) -> None:
        run.set_enabled(not faults)
        with messages.clear():
            fault_notices(page, faults)

    with card(), box("line apart"):
        with box("line"):
            text("span", "Effort", "muted")
            effort = ui.toggle({name: name.capitalize() for name in EFFORTS}, value=project.effort)
            effort.on_value_change(lambda event: setattr(project, "effort", event.value))
            effort.props("no-caps unelevated").classes("effort")
            ranks = ui.checkbox("Rank each mix of components", value=project.ranks)
            ranks.on_value_change(lambda event: setattr(project, "ranks", event.value))
        run = button("Size again" if project.trial else "Find the best design", start, "search", is_main=True)
    messages = box("stack hide-empty")
    Latest(
        READING, lambda: partial(checking.faults, project.draft.copy()), show_faults, partial(notice, kind="error")
    )()


def _best(sized: Sized) -> None:
    result, design = sized.result, sized.result.full_design
    with card("The best design" if result.feasible else "No design meets the limits. This is the nearest."):
        notices([broken_sentence(result, is_searched=True)], "error")
        with box("parts"):
            for kind in result.inputs.components:
                if size := size_of(design, kind):
                    with box("part"):
                        with box("line"):
                            swatch(kind.colour)
                            text("span", kind.label)
                        text("strong", f"{amount(size)} {kind.unit}")
                        text("small", size_and_note(result, design, kind)[1], "muted")
        Figures(result)
        text("p", f"{expansion_sentence(design)} {base_sentence(result)}".strip())
        notices([set_points_sentence(result), *map(sized.draft.plain, result.warnings)], "warning")
        notices([_defaults_sentence(result)], "note")


def _defaults_sentence(result: jaxgrid.DesignResult) -> str:
    names = [key_term(key).name for key in result.inputs.defaults]
    return (
        f"These are still general defaults, with prices in US dollars. Put in your own under Settings: {listed(names)}."
        if names
        else ""
    )


def _ranking(page: Page, sized: Sized) -> None:
    if sized.unranked:
        notice(f"The mixes of components were not ranked: {sized.unranked}.")
    if not (ranked := sized.result.architectures):
        return
    with card(
        "The architectures, from best to worst", "The best design for each mix of components. Choose one to explore it."
    ):
        head, *lines = table(_rows(sized.result, ranked), has_head=True)
        with head.classes("architecture-head"):
            text("th", "")
        for line, row in zip(lines, ranked, strict=True):
            with line.classes("architecture" + " broken" * (not row.feasible)), ui.element("td"):
                ui.button("Explore", on_click=partial(_explore, page, sized, row.design)).props("flat dense no-caps")
        if any(row.token for row in ranked):
            text("p", TOKEN_NOTE, "muted small")


def _rows(result: jaxgrid.DesignResult, ranked: list[Architecture]) -> list[list[str]]:
    kinds = [kind for kind in result.chosen_components if any(size_of(row.design, kind) for row in ranked)]
    money = partial(in_currency, currency=result.inputs.currency)
    sizes = [f"{kind.label} ({kind.unit})" for kind in kinds]
    return [["Mix", money("Annual cost"), "Against the best", *sizes, money("Investment"), "Renewable"]] + [
        [
            mix_name(row),
            amount(row.metrics.asc),
            extra_cell(row, ranked[0]),
            *(amount(size) if (size := size_of(row.design, kind)) else "–" for kind in kinds),
            amount(row.investment),
            percent(row.metrics.renewable_fraction),
        ]
        for row in ranked
    ]
