"""The report of one design: the answer in plain words, then its limits, costs, year and search."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jaxgrid.inputs.schema.resilience import SURVIVAL_HOURS
from jaxgrid.report.pages import inputs, labels, money, operation, site
from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text, Tile, Tiles
from jaxgrid.report.pages.labels import LIMIT_NAMES, SIZE_NOUNS, design_words
from jaxgrid.report.plots import style
from jaxgrid.report.text.formatting import amount, exact, has_payback, percent
from jaxgrid.report.text.resilience import chance
from jaxgrid.results.base import Result

STAGE_NAMES = {"search": "Search", "refine": "Refinement"}


def sections(result: Result) -> list[Section]:
    return [
        _answer(result),
        _rules(result),
        money.money_section(result),
        operation.operation_section(result),
        operation.weeks_section(result),
        site.site_section(result),
        *([_search(result)] if "search" in result.summary else []),
    ]


def _answer(result: Result) -> Section:
    summary, settings = result.summary, result.scenario["settings"]
    metrics, years, sized = (
        summary["metrics"],
        labels.plural(settings["economics"]["project_years"], "year"),
        result.study == "size",
    )
    aim = inputs.objective_name(settings)
    if not sized:
        title, opening = "The design as given", "This design has"
    elif not summary["feasible"]:
        title, opening = "No design met the limits", "The nearest design, which is not a recommendation, has"
    elif aim == "objective":
        title, opening = "The answer", "The best design found within the limits has"
    else:
        title, opening = (
            "The answer",
            f"Within the limits, the design found with the lowest {'expected ' * ('robust' in summary)}{aim} has",
        )
    cost = (
        f"It costs {amount(summary['details']['investment'])} to build. With that spread over {years}, and with "
        f"fuel, upkeep and replacements, it costs {amount(metrics['asc'])} a year."
    )
    figures = [
        Tile("Annual cost", amount(metrics["asc"]), f"net present cost {amount(metrics['npc'])}"),
        Tile("Cost per kWh", labels.metric_cell(metrics, "lcoe"), "levelised (LCOE)"),
        Tile("Renewable share", percent(metrics["renewable_fraction"]), "of the energy served"),
        Tile("Load served", percent(1 - metrics["lpsp"]), f"of {amount(summary['details']['load_kwh'])} kWh a year"),
    ]
    blocks: list[Block] = [
        Text(labels.broken_sentence(summary, sized), "alert"),
        Text(f"{opening} {design_words(summary['design'])}. {cost}", "lead"),
        labels.size_tiles(summary["design"], summary["units"]),
        Tiles(figures),
        Text(_service(summary)),
        Text(_resilience(summary, settings)),
        Text(_against_diesel(summary, years) if has_payback(summary) else ""),
        Text(inputs.weights_sentence(settings)),
        inputs.cautions(result),
    ]
    return Section(title, blocks)


def _service(summary: dict[str, Any]) -> str:
    metrics, details = summary["metrics"], summary["details"]
    if not details["unmet_hours"]:
        return "In the simulated year it serves the whole load at all times."
    return (
        f"In the simulated year it leaves {amount(metrics['unmet_kwh'])} kWh unserved, {percent(metrics['lpsp'])} of "
        f"the load. It falls short for {amount(details['unmet_hours'])} h in all, and for "
        f"{amount(details['longest_shortfall_hours'])} h at the longest."
    )


def _resilience(summary: dict[str, Any], settings: dict[str, Any]) -> str:
    sentences = []
    if "survival" in summary["metrics"]:
        outage = settings["outage"]
        sentences.append(
            labels.survival_sentence(
                outage | {"lose": outage["lose"].split("+")},
                settings["limits"].get("survival_hours", SURVIVAL_HOURS),
                summary["metrics"]["survival"],
            )
        )
    if robust := summary.get("robust"):
        sentences.append(
            f"It meets the limits in {percent(robust['all_limits']['share'])} of {robust['unseen_years']:,} sampled "
            f"years that the search never saw; {percent(robust['share_asked'])} was asked for."
        )
    return " ".join(sentences)


def _robust(summary: dict[str, Any]) -> list[Block]:
    if not (robust := summary.get("robust")):
        return []
    rows = [
        [label, chance(own["all_limits"]), amount(own["expected_asc"]), *(amount(design[name]) for name in SIZE_NOUNS)]
        for label, own, design in (
            ("This design", robust, summary["design"]),
            ("Sized on one year", robust["one_year"], robust["one_year"]["design"]),
        )
    ]
    note = (
        f"The search ran on {robust['sizing_years']:,} {robust['sizing_source']} years. Both designs were then run "
        f"through the same {robust['unseen_years']:,} new sampled ones, which are synthetic. Intervals are 95%."
    )
    header = [
        "",
        "Years within the limits",
        "Expected annual cost",
        *(labels.QUANTITIES[name].heading for name in SIZE_NOUNS),
    ]
    return [Table("What sizing for many years buys", header, rows), Text(note, "note")]


def _against_diesel(summary: dict[str, Any], years: str) -> str:
    own, diesel = summary["metrics"], summary["diesel_only"]
    text = f"A diesel generator alone would cost {amount(diesel['asc'])} a year"
    text += ", though it would serve the whole load. " if own["lpsp"] else ". "
    if abs(diesel["saving"]) <= 1e-6 * diesel["asc"]:
        return f"{text}This design costs the same."
    share = "" if diesel["saving_share"] is None else f" ({percent(abs(diesel['saving_share']))})"
    text += f"This design costs {amount(abs(diesel['saving']))} a year{share} "
    text += "less" if diesel["saving"] > 0 else "more"
    if (litres := diesel["fuel_litres"] - own["fuel_litres"]) >= 1:
        tonnes = (diesel["co2_kg"] - own["co2_kg"]) / 1000
        text += f", and each year avoids {amount(litres)} litres of fuel and {amount(tonnes)} tonnes of CO₂"
    if diesel["payback_years"] is None:
        return f"{text}. It does not pay back within {years}."
    if not diesel["payback_years"]:
        return f"{text}. It needs no more money at the start."
    rate = "" if diesel["irr"] is None else f"; the internal rate of return is {percent(diesel['irr'])}"
    return f"{text}. The extra outlay is paid back in {diesel['payback_years']:.1f} years, not counting interest{rate}."


def _rules(result: Result) -> Section:
    summary, aim = result.summary, inputs.objective_name(result.scenario["settings"])
    rows = [
        [
            labels.capitalised(LIMIT_NAMES[key]),
            labels.bound(key, limit["limit"]),
            labels.reached(key, limit),
            "broken" if not limit["met"] else "met, binding" if limit["binding"] else "met",
        ]
        for key, limit in summary["limits"].items()
    ]
    binding = "A binding limit is one that the design only just meets, so easing it may lower the cost."
    blocks: list[Block] = [
        Table("", ["Limit", "Asked", "Reached", "State"], rows, "<>><"),
        Text(binding if any("binding" in row[3] for row in rows) else "", "note"),
        _limit_costs(summary, aim),
        *_robust(summary),
        Text(_dispatch(result)),
        Text(_dispatch_saving(summary, aim)),
    ]
    return Section("Limits and dispatch", blocks)


def _limit_costs(summary: dict[str, Any], aim: str) -> Table:
    rows = []
    for key, cost in summary.get("limit_costs", {}).items():
        change = f"no limit on {LIMIT_NAMES[key]}"
        if key in {"max_lpsp", "max_capacity_shortage"}:
            change = f"{LIMIT_NAMES[key]} up to {percent(cost['eased_to'])}"
        share = cost["saving_share"]
        saving = "nothing" if share is not None and share < 1e-4 else percent(share)
        outcome = [saving, amount(cost["asc"]), design_words(cost["design"])]
        rows.append([change, *(outcome if cost["feasible"] else ["", "", "still none found"])])
    return Table(
        "What each limit costs", ["Sized again with", f"Saving in {aim}", "Annual cost", "Design"], rows, "<>><"
    )


def _dispatch(result: Result) -> str:
    design = result.summary["design"]
    if not (design["battery_kwh"] and design["generator_kw"]):
        return ""
    settings, start = result.scenario["settings"], "when the other sources and the battery fall short"
    floor = settings["battery"]["min_soc"]
    if any(settings["operating_reserve"].values()):
        start += " of the load and its operating reserve"
    if max(design["reserve_soc"], design["stop_soc"]) <= floor and not design["charge_fraction"]:
        return f"The generator follows the load: it runs only {start}."
    if design["reserve_soc"] > floor:
        start += f", or to keep the battery at {percent(design['reserve_soc'])}"
    stop = f" It then runs until the battery is at {percent(design['stop_soc'])}." if design["stop_soc"] > floor else ""
    charge = f" While running, it adds {percent(design['charge_fraction'])} of the most that the battery could take."
    keys = ", ".join(f"{name} = {exact(value)}" for name, value in design.items() if name not in SIZE_NOUNS)
    return (
        f"The generator starts {start}.{stop}{charge if design['charge_fraction'] else ''} "
        f"The figures here hold only if the controller is set this way ({keys})."
    )


def _dispatch_saving(summary: dict[str, Any], aim: str) -> str:
    following = summary.get("load_following")
    if following is None or not summary["feasible"]:
        return ""
    if following["saving_share"] is None:
        return "No design whose generator only follows the load met the limits."
    if following["saving_share"] < 1e-4:
        return "Other dispatch settings were searched, and saved nothing."
    return (
        f"Searching these settings saves {percent(following['saving_share'])} of the {aim}. With a generator that only "
        f"follows the load, the best design found costs {amount(following['asc'])} a year and has "
        f"{design_words(following['design'])}."
    )


def _search(result: Result) -> Section:
    search = result.summary["search"]
    refined = ", then refined its result" if search["refine"] else ""
    text = (
        f"The optimizer {search['optimizer']} ran {search['population']:,} agents for {search['iterations']:,} "
        f"iterations from seed {search['seed']}{refined}. In all, {search['years_simulated']:,} years were simulated. "
        "A search of this kind does not prove that no better design exists."
    )
    blocks: list[Block] = [Text(text)]
    if "convergence" in result.table_names:
        draw = partial(_convergence, result.table("convergence"), inputs.objective_name(result.scenario["settings"]))
        caption = "The best so far. While no design meets the limits, there is no objective to show."
        blocks.append(Chart("convergence", "Convergence", caption, draw))
    return Section("The search", blocks)


def _convergence(table: Any, aim: str, axes: Axes) -> None:
    feasible = table["objective"].notna().any()
    values = table["objective" if feasible else "violation"].to_numpy(float)
    divisor, unit = style.in_bulk(values)
    for index, stage in enumerate(table["stage"].unique()):
        rows = np.flatnonzero(table["stage"] == stage)
        rows = np.arange(max(rows[0] - 1, 0), rows[-1] + 1)  # joined to the stage before
        look: dict[str, Any] = style.series_style(index) | {
            "label": STAGE_NAMES.get(stage, stage),
            "marker": "o",
            "markevery": [-1],
        }
        axes.step(table["evaluations"].to_numpy()[rows], values[rows] / divisor, where="post", **look)
    axes.set(xscale="log", xlabel="Designs evaluated", ylabel=f"Best {aim}{unit}" if feasible else "Least violation")
    style.legend(axes)
