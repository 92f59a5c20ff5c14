"""Sentences and rows about resilience, for the terminal and the report."""

from calendar import month_abbr
from typing import Any

from jaxgrid.report.text.formatting import amount, design_phrase, percent

LOSS_NAMES = {
    "generator": "the generator",
    "generator_unit": "one generator unit",
    "fuel_supply": "fuel deliveries",
    "pv": "PV",
    "wind": "wind",
    "battery": "the battery",
}
SHOWN_HOURS = (1, 2, 4, 8, 12, 24, 48, 72, 168, 336, 720)


def outage_title(outage: dict[str, Any]) -> str:
    parts = ["Outages without " + " and ".join(LOSS_NAMES[name] for name in outage["lose"])]
    if outage["tank_litres"] is not None:
        parts.append(f"on {amount(outage['tank_litres'])} litres")
    if outage["critical_share"] < 1:
        parts.append(f"serving {percent(outage['critical_share'])} of the load")
    return ", ".join(parts)


def survival_rows(outage: dict[str, Any]) -> list[list[str]]:
    last = outage["hours"][-1]
    shown = sorted({outage["at_hours"], last, *(hours for hours in SHOWN_HOURS if hours < last)})
    return [["Hours", *map(str, shown)], ["Survived", *(percent(outage["survival"][hours - 1]) for hours in shown)]]


def outage_sentence(outage: dict[str, Any]) -> str:
    """When in the year and in the day an outage is worst."""
    months, hours = outage["by_month"], outage["by_hour"]
    if min(months) == 1 or max(months) == 0:
        return f"{'Every' if min(months) == 1 else 'No'} outage of {outage['at_hours']} h is survived."
    return (
        f"Over {outage['at_hours']} h, survival is lowest from a start in {month_abbr[months.index(min(months)) + 1]} "
        f"({percent(min(months))}) and from a start at {hours.index(min(hours)):02}:00 ({percent(min(hours))})."
    )


def years_title(years: dict[str, Any]) -> str:
    title = f"{years['count']:,} {years['source']} years"
    title += f", seed {years['seed']}" if years["source"] == "sampled" else ""
    if years["generator_availability"] < 1:
        title += f", generator availability {percent(years['generator_availability'])}"
    return f"{title} (95% intervals in brackets)"


def percentile_rows(years: dict[str, Any]) -> list[list[str]]:
    rows = [["", "P10", "P50", "P90"]]
    for name, label, form in (
        ("asc", "Annual cost", amount),
        ("fuel_litres", "Fuel, litres", amount),
        ("lpsp", "Unmet load (LPSP)", percent),
    ):
        cells = (years["figures"][name][key] for key in ("p10", "p50", "p90"))
        rows.append([label, *(f"{form(at['value'])} [{form(at['low'])} to {form(at['high'])}]" for at in cells)])
    return rows


def chance_rows(years: dict[str, Any]) -> list[list[str]]:
    rows = [[f"{key} = {limit['limit']:g}", chance(limit)] for key, limit in years["limits"].items()]
    return rows if len(rows) == 1 else [*rows, ["All limits", chance(years["all_limits"])]]


def chance(found: dict[str, float]) -> str:
    return f"{percent(found['share'])} [{percent(found['low'])} to {percent(found['high'])}]"


def life_rows(summary: dict[str, Any]) -> list[list[str]]:
    life = summary["life"]
    rows = [
        ["Net present cost", f"{amount(life['npc'])}; {amount(summary['metrics']['npc'])} from the first year alone"]
    ]
    for name in dict.fromkeys(item["component"] for item in life["replacements"]):
        times = [f"{item['after_years']:.1f}" for item in life["replacements"] if item["component"] == name]
        shown = times if len(times) <= 6 else [*times[:5], f"... {times[-1]}"]
        rows.append([f"New {'PV' if name == 'pv' else name}", f"after {', '.join(shown)} years"])
    if life["first_broken_year"] is None:
        return [*rows, ["Limits", "met in every year"]]
    first = f"first in year {life['first_broken_year']} ({', '.join(life['broken_limits'])})"
    return [*rows, ["Limits", f"broken in {life['broken_years']} of the years, {first}"]]


def robust_sentences(summary: dict[str, Any]) -> list[str]:
    """What sizing for a share of years bought, where it was asked for."""
    if "robust" not in summary:
        return []
    robust = summary["robust"]
    plain, extra = robust["one_year"], robust["extra_cost"]
    return [
        f"Sized for {percent(robust['share_asked'])} of years on {robust['sizing_years']:,} {robust['sizing_source']} "
        f"ones. It meets the limits in {chance(robust['all_limits'])} of {robust['unseen_years']:,} sampled years that "
        f"the search never saw, at an expected {amount(robust['expected_asc'])} a year.",
        f"The one-year design ({design_phrase(plain['design'])}) meets them in {chance(plain['all_limits'])}, "
        f"and costs {amount(abs(extra))} a year {'less' if extra >= 0 else 'more'}.",
    ]
