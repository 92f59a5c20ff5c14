"""Step 6: the design in outages, in other years and with age."""

from functools import partial

import numpy as np

import jaxgrid
from jaxgrid.app.screens.size import needs_a_design, stale_notice
from jaxgrid.app.widgets.basics import Figure, box, button, card, heading, notice, notices, onward, table
from jaxgrid.app.widgets.charts import small_chart
from jaxgrid.app.widgets.faults import fault_notices
from jaxgrid.app.widgets.form import Form
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.widgets.progress import job_outcome, shows_progress
from jaxgrid.app.work.checking import Fault
from jaxgrid.app.work.fields import field, fields_of, section_of
from jaxgrid.app.work.project import STRESS
from jaxgrid.app.work.trial import NEUTRAL, STRESS_TABLES, Trial
from jaxgrid.report.text import resilience
from jaxgrid.report.text.designs import design_words
from jaxgrid.report.text.limits import LIMIT_NAMES, bound
from jaxgrid.report.text.numbers import amount, in_currency, percent
from jaxgrid.results.years import YearsSummary

MAIN_KEYS = ("outage.lose", "outage.hours", "outage.critical_share", "uncertainty.years", "ageing.load_growth")
BARS = 24
DAY_H = 24


def show(page: Page) -> None:
    project, trial = page.project, page.project.trial
    heading("Stress test", "See how the design fares in outages, in other years' weather and load, and as it ages.")
    if trial is None:
        return needs_a_design(page)
    if shows_progress(page):
        return
    trial = project.trial or trial  # a search may just have ended
    stale_notice(page, trial.sized)
    _controls(page, trial)
    job_outcome(page, STRESS)
    if project.stressed:
        if not project.stressed.is_of(trial, project.draft):
            notice("The sliders or the test's settings have changed since this test. Run it again.", "warning")
        _results(project.stressed.result, trial)
        onward("Download the results", partial(page.go, "download"))


def _controls(page: Page, trial: Trial) -> None:
    def start() -> None:
        page.project.start_stress(trial)
        page.go("stress")

    def on_checked(faults: list[Fault]) -> None:
        own = [fault for fault in faults if section_of(fault.key) in STRESS_TABLES]
        run.set_enabled(not own)
        with messages.clear():
            fault_notices(page, [fault for fault in own if not field(fault.key)])

    prices = ", at the sliders' prices" * bool(trial.prices)
    with card("What to test", f"The design has {design_words(trial.sized.result, trial.design)}{prices}."):
        form = Form(page, on_checked)
        form.folded([each for name in STRESS_TABLES for each in fields_of(name)], MAIN_KEYS)
        messages = box("stack hide-empty")
        with box("line"):
            run = button("Run the stress test", start, "play_arrow", is_main=True)
    form.check()


def _results(result: jaxgrid.StressResult, trial: Trial) -> None:
    outage, years, life = result.outage, result.years, result.life
    if not (outage and years and life):
        return
    with card("The result"):
        with box("figures loose"):
            survived = percent(outage.survival[outage.at_hours - 1])
            Figure("Outages survived", survived, f"of those that last {outage.at_hours} hours")
            Figure(
                "Years within the limits", percent(years.all_limits.share), f"of {years.count:,} {years.source} years"
            )
            first = f"first broken in year {life.first_broken_year}" if life.first_broken_year else "never broken"
            Figure("Project years within the limits", f"{life.years - life.broken_years} of {life.years}", first)
        notices(map(trial.sized.draft.plain, result.warnings), "warning")
    with card(resilience.outage_title(outage), resilience.outage_sentence(outage)), box("halves"):
        names = "Length of the outage (hours)", "Outages survived (%)"
        small_chart("line", outage.hours, 100 * np.array(outage.survival), names, NEUTRAL, min=0, max=100)
        if max(outage.by_hour) > 0:
            names = "Hour at which it begins", f"Outages of {outage.at_hours} hours survived (%)"
            small_chart("bar", range(DAY_H), 100 * np.array(outage.by_hour), names, NEUTRAL, min=0, max=100)
    about = "The weather, the load and the price of fuel differ from year to year."
    with card(f"{years.count:,} {years.source} years", about if years.source == "sampled" else ""), box("halves"):
        counts, edges = np.histogram(result.table("years")["asc"], BARS)
        small_chart(
            "bar", [amount(edge) for edge in edges[:-1]], counts, ("Annual cost", "Years"), NEUTRAL, minInterval=1
        )
        with box():
            table(_spread_rows(years, result.inputs.currency), has_head=True)
            chances = [
                [f"The {LIMIT_NAMES[key]} is {bound(key, chance.limit)}", resilience.chance_cell(chance)]
                for key, chance in years.limits.items()
            ]
            table([["Limit", "Years that meet it [95% interval]"], *chances], has_head=True)
    with (
        card(f"The project's {life.years} years", "Each year is run in turn, as the equipment ages."),
        box("halves"),
    ):
        rows = result.table("life")
        name, title = (
            ("battery_health", "Battery capacity left (%)") if result.design.battery_kwh else ("lpsp", "Unmet load (%)")
        )
        small_chart(
            "bar", range(1, life.years + 1), 100 * rows[name].to_numpy(), ("Year of the project", title), NEUTRAL
        )
        table(resilience.life_rows(life, result), is_words=True)


def _spread_rows(years: YearsSummary, currency: str) -> list[list[str]]:
    rows = [["", "1 year in 10 is below", "Middle year", "1 year in 10 is above"]]
    titles = {"asc": in_currency("Annual cost", currency), "fuel_litres": "Fuel (litres)", "lpsp": "Unmet load"}
    for name, title in titles.items():
        spread, written = years.figures[name], percent if name == "lpsp" else amount
        rows.append([title, *(written(each.value) for each in (spread.p10, spread.p50, spread.p90))])
    return rows
