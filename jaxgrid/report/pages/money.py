"""What a design costs, and how that compares with diesel alone."""

from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import metric_cell
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.plots.style import COLOURS
from jaxgrid.report.text.costs import COST_NAMES, cost_kinds, has_payback, paid_costs
from jaxgrid.report.text.designs import component_label
from jaxgrid.report.text.numbers import amount, percent, whole
from jaxgrid.results import ComponentCost, DesignResult
from jaxgrid.vocabulary.components import KINDS

UNPRICED = "Unmet load is given no price, which favours this design over diesel alone."


def money_section(result: DesignResult) -> Section:
    inputs, cash, costs = result.inputs, result.table("cash_flow"), paid_costs(result)
    years, rate = inputs.number("economics.project_years"), inputs.number("economics.interest_rate")
    basis = (
        "Money is in the currency of the prices given, without inflation. Purchases are spread into equal yearly "
        f"payments over {years:g} years at a real interest rate of "
        f"{100 * rate:zg}%. O&M is operation and maintenance. Diesel alone is a generator as "
        "large as the peak load, at the same prices; it is not held to the limits."
    )
    if inputs.setting("economics.method") == "sinking_fund":
        basis += (
            " Replacements are paid from a sinking fund with no salvage value, so the net present cost can differ from"
            " the discounted sum of the yearly payments."
        )
    blocks: list[Block] = [
        Text(basis, "note"),
        Text(UNPRICED if result.metrics.lpsp else "", "note"),
        _cost_table(costs),
        *([Chart("costs", "Annual cost by kind", "", partial(_costs, costs))] if costs else []),
        _diesel_table(result),
        Chart(
            "cash-flow", "Payments in each year", "Not discounted. Year 0 is the purchase.", partial(_payments, cash)
        ),
        Chart(
            "payback",
            "Payments so far",
            "Not discounted. Where the design's line is the lower, it has cost less so far.",
            partial(_payback, cash, result.diesel_only.payback_years if has_payback(result) else None),
        ),
        _cash_table(cash),
    ]
    return Section("Costs", blocks)


def _cash_table(cash: pd.DataFrame) -> Table:
    columns = {"total": "Total"} | {kind: name for kind, name in COST_NAMES.items() if cash[kind].any()}
    columns["diesel_only"] = "Diesel alone"
    rows = []
    for cells, alike in groupby(cash.to_dict("records"), lambda row: [_money_cell(row[kind]) for kind in columns]):
        first, *rest = (row["year"] for row in alike)
        rows.append([f"{first}–{rest[-1]}" if rest else str(first), *cells])
    rows.append(["Sum", *(_money_cell(cash[kind].sum()) for kind in columns)])
    return Table("Cash flow in each year, not discounted", ["Year", *columns.values()], rows, total=True)


def _money_cell(value: float) -> str:
    return whole(value) if value else "–"


def _cost_table(costs: dict[str, ComponentCost]) -> Table:
    kinds = {"total": "Total"} | cost_kinds(costs.values())
    rows = [
        [component_label(name), *(_money_cell(getattr(cost, kind)) for kind in kinds), amount(life) if life else "–"]
        for name, cost in costs.items()
        for life in [cost.life_years]
    ]
    rows.append(["Total", *(_money_cell(sum(getattr(cost, kind) for cost in costs.values())) for kind in kinds), ""])
    return Table("Annual cost by component", ["", *kinds.values(), "Life (years)"], rows, total=True)


def _diesel_table(result: DesignResult) -> Table:
    metrics, diesel, generator = result.metrics, result.diesel_only, KINDS["generator"]
    rows = [
        [f"{generator.label} ({generator.unit})", amount(result.full_design.generator_kw), amount(diesel.generator_kw)],
        ["Load served", percent(1 - metrics.lpsp), "100%"],
        ["Annual cost", amount(metrics.asc), amount(diesel.asc)],
        ["Cost per kWh", metric_cell(metrics, "lcoe"), amount(diesel.lcoe)],
        ["Net present cost", amount(metrics.npc), amount(diesel.npc)],
        ["Fuel (litres a year)", amount(metrics.fuel_litres), amount(diesel.fuel_litres)],
        ["CO₂ (tonnes a year)", amount(metrics.co2_kg / 1000), amount(diesel.co2_kg / 1000)],
    ]
    if has_payback(result):
        payback = "none" if diesel.payback_years is None else f"{diesel.payback_years:.1f}"
        rows += [["Payback (years)", payback, ""], ["Internal rate of return", percent(diesel.irr), ""]]
    return Table("Against diesel alone", ["", "This design", "Diesel"], rows, half=True)


def _costs(costs: dict[str, ComponentCost], axes: Axes) -> None:
    kinds = cost_kinds(costs.values())
    values = np.array([[getattr(cost, kind) for kind in kinds] for cost in costs.values()])
    divisor, unit = style.in_bulk(values.sum(0))
    for name, row, end in zip(costs, values / divisor, values.cumsum(0) / divisor, strict=True):
        axes.barh(range(len(kinds)), row, 0.65, end - row, color=COLOURS[name], label=component_label(name))
    axes.axvline(0, color="black", lw=0.5)
    axes.use_sticky_edges = bool(values.min() >= 0)
    axes.set_xlim(right=1.05 * axes.dataLim.x1)
    axes.set_xlabel(f"Annual cost{unit}")
    style.named_rows(axes, list(kinds.values()))
    style.legend(axes)


def _payments(cash: pd.DataFrame, axes: Axes) -> None:
    divisor, unit = style.in_bulk(cash[["total", "diesel_only"]])
    axes.bar(cash["year"], cash["total"] / divisor, 0.75, color=style.ACCENT, label="This design")
    diesel = cash["diesel_only"] / divisor
    axes.plot(cash["year"], diesel, "o--", color=COLOURS["generator"], lw=0.8, ms=2.5, label="Diesel alone")
    axes.axhline(0, color="black", lw=0.5)
    seasons.project_axis(axes, f"Payments{unit}")


def _payback(cash: pd.DataFrame, payback_years: float | None, axes: Axes) -> None:
    sums = cash[["total", "diesel_only"]].cumsum()
    divisor, unit = style.in_bulk(sums)
    axes.plot(cash["year"], sums["total"] / divisor, color=style.ACCENT, label="This design")
    axes.plot(cash["year"], sums["diesel_only"] / divisor, "--", color=COLOURS["generator"], label="Diesel alone")
    if payback_years:
        paid = np.interp(payback_years, cash["year"], sums["total"]) / divisor
        axes.plot(payback_years, paid, "o", color="black", ms=4.5, label="Payback")
    axes.set_ylim(bottom=0)
    seasons.project_axis(axes, f"Payments so far{unit}")
