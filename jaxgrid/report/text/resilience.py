"""Sentences and rows about resilience, for the terminal and the report."""

from calendar import month_abbr
from collections.abc import Mapping, Sequence

from jaxgrid.report.text.designs import definite_noun, design_phrase, short_noun
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, in_currency, money, percent
from jaxgrid.results.design import DesignResult, OneDesign
from jaxgrid.results.inputs import Inputs
from jaxgrid.results.life import LifeSummary
from jaxgrid.results.stress import OutageSummary
from jaxgrid.results.years import Chance, YearsSummary
from jaxgrid.vocabulary.components import KINDS

PARTIAL_LOSSES = {"generator_unit": "one generator unit", "fuel_supply": "fuel deliveries", "grid": "the grid"}
SHOWN_HOURS = (1, 2, 4, 8, 12, 24, 48, 72, 168, 336, 720)


def _loss_name(name: str) -> str:
    return definite_noun(KINDS[name]) if name in KINDS else PARTIAL_LOSSES[name]


def outage_title(outage: OutageSummary) -> str:
    parts = [f"Outages without {listed([_loss_name(name) for name in outage.lose])}"]
    if outage.tank_litres is not None:
        parts.append(f"on {amount(outage.tank_litres)} litres")
    if outage.critical_share < 1:
        parts.append(f"serving {percent(outage.critical_share)} of the load")
    return ", ".join(parts)


def survival_sentence(
    lose: Sequence[str], tank_litres: float | None, critical_share: float, hours: int, survival: float
) -> str:
    lost = listed([_loss_name(name) for name in lose])
    tank = "" if tank_litres is None else f", on {amount(tank_litres)} litres of fuel"
    load = "the whole load" if critical_share == 1 else f"{percent(critical_share)} of the load"
    return f"Without {lost}{tank}, the design carries {load} for {hours:,} h in {percent(survival)} of outages."


def survival_rows(outage: OutageSummary) -> list[list[str]]:
    last = outage.hours[-1]
    shown = sorted({outage.at_hours, last, *(hours for hours in SHOWN_HOURS if hours < last)})
    return [["Hours", *map(str, shown)], ["Survived", *(percent(outage.survival[hours - 1]) for hours in shown)]]


def outage_sentence(outage: OutageSummary) -> str:
    """When in the year and in the day an outage is worst."""
    months, hours = outage.by_month, outage.by_hour
    if min(months) == 1 or max(months) == 0:
        return f"{'Every' if min(months) == 1 else 'No'} outage of {outage.at_hours} h is survived."
    return (
        f"Over {outage.at_hours} h, survival is lowest from a start in {month_abbr[months.index(min(months)) + 1]} "
        f"({percent(min(months))}) and from a start at {hours.index(min(hours)):02}:00 ({percent(min(hours))})."
    )


def years_title(years: YearsSummary) -> str:
    title = f"{years.count:,} {years.source} years"
    title += f", seed {years.seed}" if years.source == "sampled" else ""
    if years.generator_availability < 1:
        title += f", generator availability {percent(years.generator_availability)}"
    return f"{title} (95% intervals in brackets)"


def percentile_rows(years: YearsSummary, currency: str) -> list[list[str]]:
    rows = [["", "P10", "P50", "P90"]]
    for name, label, form in (
        ("asc", in_currency("Annual cost", currency), amount),
        ("fuel_litres", "Fuel, litres", amount),
        ("lpsp", "Unmet load (LPSP)", percent),
    ):
        spread = years.figures[name]
        percentiles = spread.p10, spread.p50, spread.p90
        rows.append([label, *(f"{form(at.value)} [{form(at.low)} to {form(at.high)}]" for at in percentiles)])
    return rows


def chance_rows(years: YearsSummary) -> list[list[str]]:
    rows = [[f"{key} = {limit.limit:zg}", chance_cell(limit)] for key, limit in years.limits.items()]
    return rows if len(rows) == 1 else [*rows, ["All limits", chance_cell(years.all_limits)]]


def chance_cell(chance: Chance) -> str:
    return f"{percent(chance.share)} [{percent(chance.low)} to {percent(chance.high)}]"


def ageing_words(inputs: Inputs) -> str:
    """What sets the project's years apart from the other years of a stress test."""
    growth = inputs.number("ageing.load_growth")
    change = f"{'grows' if growth > 0 else 'falls'} by {100 * abs(growth):g}% a year" if growth else "stays the same"
    return f"as the equipment ages and the load {change}"


def life_rows(life: LifeSummary, result: OneDesign, limit_names: Mapping[str, str] | None = None) -> list[list[str]]:
    """Limits are given by their keys, unless there are names for them."""
    currency = result.inputs.currency
    other = "as one batch of years" if result.inputs.setting("economics.lifetime") else "from the first year alone"
    rows = [["Net present cost", f"{money(life.npc, currency)}; {money(result.metrics.npc, currency)} {other}"]]
    for name in dict.fromkeys(item.component for item in life.replacements):
        times = [f"{item.after_years:.1f}" for item in life.replacements if item.component == name]
        shown = times if len(times) <= 6 else [*times[:5], f"... {times[-1]}"]
        rows.append([f"New {short_noun(KINDS[name])}", f"after {', '.join(shown)} years"])
    if life.first_broken_year is None:
        return [*rows, ["Limits", "met in every year"]]
    broken = [limit_names[key] if limit_names else key for key in life.broken_limits]
    first = f"first in year {life.first_broken_year} ({', '.join(broken)})"
    return [*rows, ["Limits", f"broken in {life.broken_years} of the years, {first}"]]


def robust_sentences(result: DesignResult) -> list[str]:
    """What sizing for a share of years bought, where it was asked for."""
    if not (robust := result.robust):
        return []
    one_year, extra, currency = robust.one_year, robust.extra_cost, result.inputs.currency
    cost = f"{money(abs(extra), currency)} a year {'less' if extra > 0 else 'more'}"
    if abs(extra) <= NEGLIGIBLE_SHARE * robust.expected_asc:
        cost = "the same"
    return [
        f"Sized for {percent(robust.share_asked)} of years on {robust.sizing_years:,} {robust.sizing_source} ones. "
        f"It meets the limits in {chance_cell(robust.all_limits)} of {robust.unseen_years:,} sampled years that "
        f"the search never saw, at an expected {money(robust.expected_asc, currency)} a year.",
        f"The one-year design ({design_phrase(result, one_year.design)}) meets them in "
        f"{chance_cell(one_year.all_limits)}, and costs {cost}.",
    ]
