"""The report of one design in outages and in other years, and then with age."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages import labels
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.inputs import cautions
from jaxgrid.report.pages.labels import QUANTITIES, quantity, varies
from jaxgrid.report.pages.life import life_section
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.text import resilience
from jaxgrid.report.text.designs import chosen_settings, settings_text
from jaxgrid.report.text.grammar import capitalised, listed
from jaxgrid.report.text.inputs import custom_notice
from jaxgrid.report.text.limits import LIMIT_NAMES, bound, broken_sentence
from jaxgrid.report.text.numbers import amount, money, percent
from jaxgrid.results import Inputs, LifeSummary, OutageSummary, StressResult, YearsSummary
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

YEAR_METRICS = ("asc", "fuel_litres", "lpsp", "renewable_fraction", "excess_ratio", "lcoe", "co2_kg")


def sections(result: StressResult) -> list[Section]:
    outage, years, life = result.outage, result.years, result.life
    return [
        _answer(result),
        *([_outages(result, outage)] if outage else []),
        *([_years(result, years)] if years else []),
        *([life_section(result, life)] if life else []),
    ]


def _answer(result: StressResult) -> Section:
    outage, years, life, origin = result.outage, result.years, result.life, "as given"
    if result.sized:
        origin = "the best that was found" if result.feasible else "the nearest to the limits that was found"
    settings = settings_text(chosen_settings(result, result.full_design))
    currency = result.inputs.currency
    blocks: list[Block] = [
        Text(broken_sentence(result, is_searched=result.sized), "alert"),
        Text(_outage_finding(outage) if outage else "", "lead"),
        Text(_years_finding(years, currency) if years else "", "lead"),
        Text(_life_finding(life, result.inputs) if life else "", "lead"),
        Text(f"The design is {origin}. In normal operation it costs {money(result.metrics.asc, currency)} a year."),
        labels.size_tiles(result, result.full_design),
        Text(custom_notice(result.inputs)),
        Text(settings and f"It is run with {settings}."),
        cautions(result),
    ]
    return Section("The answer", blocks)


def _outage_finding(outage: OutageSummary) -> str:
    survival = outage.survival[outage.at_hours - 1]
    return resilience.survival_sentence(
        outage.lose, outage.tank_litres, outage.critical_share, outage.at_hours, survival
    )


def _years_finding(years: YearsSummary, currency: str) -> str:
    low, high = amount(years.figures["asc"].p10.value), amount(years.figures["asc"].p90.value)
    cost = (
        f"; in the middle 80% of them it costs from {low} to {f'{high} {currency}'.rstrip()} a year"
        if low != high
        else ""
    )
    text = (
        "With new equipment and no load growth, the design meets the limits in "
        f"{percent(years.all_limits.share)} of {years.count:,} {years.source} years"
    )
    if years.all_limits.share == 1:
        return f"{text}{cost}."
    worst = min(years.limits, key=lambda key: years.limits[key].share)
    return f"{text}{cost}. The limit most often broken is on {LIMIT_NAMES[worst]}."


def _life_finding(life: LifeSummary, inputs: Inputs) -> str:
    opening = f"Over the project's {life.years} years, {resilience.ageing_words(inputs)}, the design"
    if life.first_broken_year is None:
        return f"{opening} meets the limits in every year."
    limits = listed([LIMIT_NAMES[key] for key in life.broken_limits])
    return (
        f"{opening} breaks a limit in {life.broken_years} of them, first in year {life.first_broken_year} ({limits})."
    )


def _outages(result: StressResult, outage: OutageSummary) -> Section:
    _, *rows = zip(*resilience.survival_rows(outage), strict=True)
    label, longest = f"Survive {outage.at_hours:,} h (%)", outage.hours[-1]
    method = (
        "An outage was started at each of the year's 8,760 hours, with the battery as normal operation left it. It is "
        "survived for as long as no load that must be served goes unmet."
    )
    blocks: list[Block] = [
        Text(f"{method} {resilience.outage_sentence(outage)}"),
        Table(resilience.outage_title(outage), ["Length (hours)", "Survived"], rows, half=True),
    ]
    hours, by_month = result.table("outage_starts")["hours_survived"], result.table("survival_by_month")
    caption = f"One column for each day. No outage was run beyond {longest:,} h."
    draw_map = partial(seasons.draw_map, hours, "Hours survived", style.ACCENT, longest)
    # Where every outage ends alike, the table says so, and a figure would be blank.
    is_mixed, is_mixed_at = varies(hours), 0 < outage.survival[outage.at_hours - 1] < 1
    blocks += [
        Chart("survival", "Survival", "", partial(_survival, outage, by_month), is_mixed),
        Chart("survival-map", "Hours survived from each start", caption, draw_map, is_mixed),
        Chart("survival-month", "By the month of the start", "", partial(_shares, outage.by_month, label), is_mixed_at),
        Chart("survival-hour", "By the hour of the start", "", partial(_shares, outage.by_hour, label), is_mixed_at),
    ]
    return Section("Outages", blocks)


def _survival(outage: OutageSummary, by_month: pd.DataFrame, axes: Axes) -> None:
    hours, dense = [0, *outage.hours], len(outage.hours) > style.MOST_VECTOR_POINTS
    months = by_month.groupby("hours")["survival"]
    low, every, high = (100 * np.append(1, shares) for shares in (months.min(), outage.survival, months.max()))
    axes.plot(hours, every, color=style.ACCENT, label="All starts", clip_on=False)
    axes.fill_between(hours, low, high, color=style.ACCENT, alpha=0.2, label="Worst to best month", rasterized=dense)
    axes.set(xlim=(0, hours[-1]), ylim=(0, 100), xlabel="Length of the outage (h)", ylabel="Survived (%)")
    style.whole_ticks(axes.xaxis, steps=[1, 1.2, 2, 2.4, 4.8, 6, 10])
    style.legend(axes)


def _shares(shares: list[float], label: str, axes: Axes) -> None:
    axes.bar(range(len(shares)), 100 * np.array(shares), 0.72, color=style.ACCENT)
    axes.set(ylim=(0, 100), ylabel=label)
    if len(shares) == 12:
        seasons.month_axis(axes)
    else:
        axes.set(xticks=range(0, 24, 3), xlabel="Time of day (h)")


def _years(result: StressResult, years: YearsSummary) -> Section:
    table = result.table("years")
    limits = {LIMITED_METRICS[key]: chance.limit for key, chance in years.limits.items()}
    header, *rows = resilience.percentile_rows(years, result.inputs.currency)
    chances = [
        [f"{capitalised(LIMIT_NAMES[key])} {bound(key, chance.limit)}", resilience.chance_cell(chance)]
        for key, chance in years.limits.items()
    ]
    chances += [["All limits", resilience.chance_cell(years.all_limits)]] * (len(chances) > 1)
    method = "Each real year in the input files was simulated."
    if years.source == "sampled":
        method = (
            "The years are synthetic: each is drawn from the scenario's own, with the spreads that the annex "
            "lists under [uncertainty]. They are as realistic as those spreads are."
        )
    if years.generator_availability < 1 and result.full_design.generator_kw:
        method += f" Each generator unit is out of order {percent(1 - years.generator_availability)} of the time."
    blocks: list[Block] = [
        Text(f"{method} One year in ten lies below P10, half lie below P50, and one in ten lies above P90."),
        Table(resilience.years_title(years), header, rows, "<<<<"),
        Table("", ["Limit", "Share of years that meet it"], chances),
    ]
    for name in YEAR_METRICS:
        if varies(table[name]):
            draw = partial(_histogram, table, name, limits.get(name), years.source, result.inputs.currency)
            shown = name in YEAR_METRICS[:4] or name in limits
            blocks.append(Chart(f"years-{name}", QUANTITIES[name].name, "", draw, shown))
    return Section("Other years", blocks)


def _histogram(table: pd.DataFrame, name: str, limit: float | None, source: str, currency: str, axes: Axes) -> None:
    scale, label = quantity(name, currency).scaled(table[name])
    values = table[name] * scale
    edges = np.histogram_bin_edges(values, int(np.clip(np.sqrt(len(values)), 8, 40)))
    axes.stairs(np.histogram(values, edges)[0], edges, fill=True, color=style.PALE)
    for percentile, dashes, text in ((50, "-", "Median"), (10, ":", "P10 and P90"), (90, ":", None)):
        axes.axvline(np.percentile(values, percentile), color="black", ls=dashes, lw=0.9, label=text)
    if limit is not None and style.in_sight(limit * scale, values):
        axes.axvline(limit * scale, color=style.FAULT, ls="--", label="Limit")
    axes.set(xlabel=label, ylabel=f"{source.capitalize()} years")
    style.whole_ticks(axes.yaxis)
    style.legend(axes)
