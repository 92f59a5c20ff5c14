"""What a design costs, and how that compares with diesel alone."""

from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import metric_cell
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.plots.style import COLOURS
from jaxgrid.report.text.formatting import COMPONENT_NAMES, COST_NAMES, amount, cost_kinds, has_payback, percent
from jaxgrid.results.base import Result

UNPRICED = "Unmet load is given no price, which favours this design over diesel alone."


def money_section(result: Result) -> Section:
    summary, cash, economics = result.summary, result.table("cash_flow"), result.scenario["settings"]["economics"]
    costs = {name: cost for name, cost in summary["costs"].items() if cost["total"]}
    basis = (
        "Money is in the currency of the prices given, without inflation. Purchases are spread into equal yearly "
        f"payments over {economics['project_years']} years at a real interest rate of "
        f"{100 * economics['interest_rate']:g}%. O&M is operation and maintenance. Diesel alone is a generator as "
        "large as the peak load, at the same prices; it is not held to the limits."
    )
    if economics["method"] == "sinking_fund":
        basis += (
            " Replacements are paid from a sinking fund with no salvage value, so the net present cost can differ from"
            " the discounted sum of the yearly payments."
        )
    blocks: list[Block] = [
        Text(basis, "note"),
        Text(UNPRICED if summary["metrics"]["lpsp"] else "", "note"),
        _cost_table(costs),
        *([Chart("costs", "Annual cost by kind", "", partial(_costs, costs))] if costs else []),
        _diesel_table(summary),
        Chart(
            "cash-flow", "Payments in each year", "Not discounted. Year 0 is the purchase.", partial(_payments, cash)
        ),
        Chart(
            "payback",
            "Payments so far",
            "Not discounted. Where the design's line is the lower, it has cost less so far.",
            partial(_payback, cash, summary["diesel_only"]["payback_years"] if has_payback(summary) else None),
        ),
        _cash_table(cash),
    ]
    return Section("Costs", blocks)


def _cash_table(cash: Any) -> Table:
    columns = {"total": "Total"} | {kind: name for kind, name in COST_NAMES.items() if cash[kind].any()}
    columns["diesel_only"] = "Diesel alone"
    rows = []
    for cells, alike in groupby(cash.to_dict("records"), lambda row: [_whole(row[kind]) for kind in columns]):
        first, *rest = (row["year"] for row in alike)
        rows.append([f"{first}–{rest[-1]}" if rest else str(first), *cells])
    rows.append(["Sum", *(_whole(cash[kind].sum()) for kind in columns)])
    return Table("Cash flow in each year, not discounted", ["Year", *columns.values()], rows, total=True)


def _whole(value: float) -> str:
    return f"{round(value):,}" if value else "–"


def _cost_table(costs: dict[str, Any]) -> Table:
    kinds = {"total": "Total"} | cost_kinds(costs)
    rows = [
        [COMPONENT_NAMES[name], *(_whole(cost[kind]) for kind in kinds), amount(life) if life else "–"]
        for name, cost in costs.items()
        for life in [cost["life_years"]]
    ]
    rows.append(["Total", *(_whole(sum(cost[kind] for cost in costs.values())) for kind in kinds), ""])
    return Table("Annual cost by component", ["", *kinds.values(), "Life (years)"], rows, total=True)


def _diesel_table(summary: dict[str, Any]) -> Table:
    own, diesel = summary["metrics"], summary["diesel_only"]
    rows = [
        ["Generator (kW)", amount(summary["design"]["generator_kw"]), amount(diesel["generator_kw"])],
        ["Load served", percent(1 - own["lpsp"]), "100%"],
        ["Annual cost", amount(own["asc"]), amount(diesel["asc"])],
        ["Cost per kWh", metric_cell(own, "lcoe"), amount(diesel["lcoe"])],
        ["Net present cost", amount(own["npc"]), amount(diesel["npc"])],
        ["Fuel (litres a year)", amount(own["fuel_litres"]), amount(diesel["fuel_litres"])],
        ["CO₂ (tonnes a year)", amount(own["co2_kg"] / 1000), amount(diesel["co2_kg"] / 1000)],
    ]
    if has_payback(summary):
        payback = "none" if diesel["payback_years"] is None else f"{diesel['payback_years']:.1f}"
        rows += [["Payback (years)", payback, ""], ["Internal rate of return", percent(diesel["irr"]), ""]]
    return Table("Against diesel alone", ["", "This design", "Diesel"], rows, half=True)


def _costs(costs: dict[str, Any], axes: Axes) -> None:
    kinds = cost_kinds(costs)
    values = np.array([[cost[kind] for kind in kinds] for cost in costs.values()])
    divisor, unit = style.in_bulk(values.sum(0))
    for name, row, end in zip(costs, values / divisor, values.cumsum(0) / divisor, strict=True):
        axes.barh(range(len(kinds)), row, 0.65, end - row, color=COLOURS[name], label=COMPONENT_NAMES[name])
    axes.axvline(0, color="black", lw=0.5)
    axes.use_sticky_edges = bool(values.min() >= 0)
    axes.set_xlim(right=1.05 * axes.dataLim.x1)
    axes.set_xlabel(f"Annual cost{unit}")
    style.named_rows(axes, list(kinds.values()))
    style.legend(axes)


def _payments(cash: Any, axes: Axes) -> None:
    divisor, unit = style.in_bulk(cash[["total", "diesel_only"]])
    axes.bar(cash["year"], cash["total"] / divisor, 0.75, color=style.ACCENT, label="This design")
    diesel = cash["diesel_only"] / divisor
    axes.plot(cash["year"], diesel, "o--", color=COLOURS["generator"], lw=0.8, ms=2.5, label="Diesel alone")
    axes.axhline(0, color="black", lw=0.5)
    seasons.project_axis(axes, f"Payments{unit}")


def _payback(cash: Any, payback_years: float | None, axes: Axes) -> None:
    sums = cash[["total", "diesel_only"]].cumsum()
    divisor, unit = style.in_bulk(sums)
    axes.plot(cash["year"], sums["total"] / divisor, color=style.ACCENT, label="This design")
    axes.plot(cash["year"], sums["diesel_only"] / divisor, "--", color=COLOURS["generator"], label="Diesel alone")
    if payback_years:
        paid = np.interp(payback_years, cash["year"], sums["total"]) / divisor
        axes.plot(payback_years, paid, "o", color="black", ms=4.5, label="Payback")
    axes.set_ylim(bottom=0)
    seasons.project_axis(axes, f"Payments so far{unit}")
