"""What a design costs, and how that compares with the base case."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import metric_cell
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.plots.style import COLOURS
from jaxgrid.report.text.costs import (
    COST_NAMES,
    base_cash_flow,
    base_name,
    base_words,
    cost_kinds,
    has_payback,
    paid_costs,
    serves_the_load,
)
from jaxgrid.report.text.designs import component_label, size_of
from jaxgrid.report.text.finance import purchase_rows
from jaxgrid.report.text.grammar import capitalised
from jaxgrid.report.text.numbers import amount, in_currency, percent, whole
from jaxgrid.results import ComponentCost, DesignResult
from jaxgrid.vocabulary.components import SIZES


def money_section(result: DesignResult) -> Section:
    inputs, cash, costs = result.inputs, result.table("cash_flow"), paid_costs(result)
    currency, name, cash["base_case"] = inputs.currency, capitalised(base_name(result)), base_cash_flow(result)
    is_unpriced = result.metrics.lpsp != result.base_case.lpsp and result.metrics.unmet_cost is None
    favoured = (
        f"this design over {base_name(result)}" if result.metrics.lpsp > result.base_case.lpsp else base_name(result)
    )
    payback_years = result.base_case.payback_years if has_payback(result) else None
    bill = ["", "Count", "Rating of each", in_currency("Price", currency), "When"]
    has_expansion = any(item.year for item in result.purchases)  # else the first page has the whole bill
    draw_costs = partial(_costs, costs, style.colours(inputs.components), currency)
    blocks: list[Block] = [
        Text(_basis(result), "note"),
        Text(
            f"Unmet load is given no price, which favours {favoured}." * is_unpriced * serves_the_load(result), "note"
        ),
        Table("Bill of materials", bill, purchase_rows(result) if has_expansion else [], "<>>><", total=True),
        _cost_table(costs, currency),
        *([Chart("costs", "Annual cost by kind", "", draw_costs)] if costs else []),
        _base_table(result),
        Chart(
            "cash-flow",
            "Payments in each year",
            "Not discounted. Year 0 is the purchase.",
            partial(_payments, cash, name, currency),
            bool(costs),
        ),
        Chart(
            "payback",
            "Payments so far",
            "Not discounted. Where the design's line is the lower, it has cost less so far.",
            partial(_payback, cash, payback_years, name, currency),
            has_payback(result),
        ),
        _cash_table(cash, name, currency),
    ]
    return Section("Costs", blocks)


def _basis(result: DesignResult) -> str:
    inputs = result.inputs
    years, rate = inputs.number("economics.project_years"), inputs.number("economics.interest_rate")
    base = "a generator as large as the peak load" if result.base_case.source == "diesel" else base_words(result)
    name = capitalised(base_name(result))
    other = (
        f"{name} has the same prices" if result.base_case.source == "grid" else f"{name} is {base}, at the same prices"
    )
    basis = (
        f"Purchases are spread into equal yearly payments over {years:g} years at a real interest rate of "
        f"{100 * rate:zg}%. The net present cost is what all the payments are worth today. O&M is operation and "
        "maintenance, and salvage is a credit for the life that equipment has left at the end. "
        f"{other}; it is not held to the limits."
    )
    for key, what in (("economics.fuel_escalation", "The price of fuel"), ("grid.price_escalation", "The grid's bill")):
        if growth := inputs.optional_number(key):
            basis += f" {what} changes by {100 * growth:+g}% a year, and its annual cost allows for that."
    if inputs.setting("economics.method") == "sinking_fund":
        basis += (
            " Replacements are paid from a sinking fund with no salvage value, so the net present cost can differ from"
            " the discounted sum of the yearly payments."
        )
    return basis


def _cash_table(cash: pd.DataFrame, base: str, currency: str) -> Table:
    columns = {"total": "Total"} | {
        kind: name for kind, name in COST_NAMES.items() if kind in cash and cash[kind].any()
    }
    columns["base_case"] = base
    rows = [[str(row["year"]), *(_money_cell(row[kind]) for kind in columns)] for row in cash.to_dict("records")]
    rows.append(["Sum", *(_money_cell(cash[kind].sum()) for kind in columns)])
    title = in_currency("Cash flow in each year, not discounted", currency)
    return Table(title, ["Year", *columns.values()], rows, total=True)


def _money_cell(value: float) -> str:
    return whole(value) if value else "–"


def _cost_table(costs: dict[str, ComponentCost], currency: str) -> Table:
    kinds = {"total": "Total"} | cost_kinds(costs.values())
    rows = [
        [component_label(name), *(_money_cell(getattr(cost, kind)) for kind in kinds), amount(life) if life else "–"]
        for name, cost in costs.items()
        for life in [cost.life_years]
    ]
    rows.append(["Total", *(_money_cell(sum(getattr(cost, kind) for cost in costs.values())) for kind in kinds), ""])
    title = in_currency("Annual cost by component", currency)
    return Table(title, ["", *kinds.values(), "Life (years)"], rows, total=True)


def _base_table(result: DesignResult) -> Table:
    metrics, base, currency = result.metrics, result.base_case, result.inputs.currency
    rows = [
        *(
            [
                f"{SIZES[name].label} ({SIZES[name].unit})",
                amount(size_of(result.full_design, SIZES[name])),
                amount(size),
            ]
            for name, size in base.sizes.items()
        ),
        ["Load served", percent(1 - metrics.lpsp), percent(1 - base.lpsp)],
        [in_currency("Annual cost", currency), amount(metrics.asc), amount(base.asc)],
        [
            in_currency("Cost per kWh", currency),
            metric_cell(metrics, "lcoe"),
            amount(base.lcoe if base.lpsp < 1 else None),
        ],
        [in_currency("Net present cost", currency), amount(metrics.npc), amount(base.npc)],
        ["Fuel (litres a year)", amount(metrics.fuel_litres), amount(base.fuel_litres)],
        ["CO₂ (tonnes a year)", amount(metrics.co2_kg / 1000), amount(base.co2_kg / 1000)],
    ]
    if has_payback(result):
        payback = "none" if base.payback_years is None else f"{base.payback_years:.1f}"
        rows += [["Payback (years)", payback, ""], ["Return on the extra investment (IRR)", percent(base.irr), ""]]
    header = ["", "This design", "Diesel" if base.source == "diesel" else "Base case"]
    return Table(f"Against {base_name(result)}", header, rows, half=True)


def _costs(costs: dict[str, ComponentCost], colours: dict[str, str], currency: str, axes: Axes) -> None:
    kinds = cost_kinds(costs.values())
    values = np.array([[getattr(cost, kind) for kind in kinds] for cost in costs.values()])
    divisor, unit = style.in_bulk(values.sum(0), currency)
    for name, row, end in zip(costs, values / divisor, values.cumsum(0) / divisor, strict=True):
        axes.barh(range(len(kinds)), row, 0.65, end - row, color=colours[name], label=component_label(name))
    axes.axvline(0, color="black", lw=0.5)
    axes.use_sticky_edges = bool(values.min() >= 0)
    axes.set_xlim(right=1.05 * axes.dataLim.x1)
    axes.set_xlabel(f"Annual cost{unit}")
    style.named_rows(axes, list(kinds.values()))
    style.legend(axes)


def _payments(cash: pd.DataFrame, base: str, currency: str, axes: Axes) -> None:
    divisor, unit = style.in_bulk(cash[["total", "base_case"]], currency)
    axes.bar(cash["year"], cash["total"] / divisor, 0.75, color=style.ACCENT, label="This design")
    other = cash["base_case"] / divisor
    axes.plot(cash["year"], other, "o--", color=COLOURS["generator"], lw=0.8, ms=2.5, label=base)
    axes.axhline(0, color="black", lw=0.5)
    seasons.project_axis(axes, f"Payments{unit}")


def _payback(cash: pd.DataFrame, payback_years: float | None, base: str, currency: str, axes: Axes) -> None:
    sums = cash[["total", "base_case"]].cumsum()
    divisor, unit = style.in_bulk(sums, currency)
    axes.plot(cash["year"], sums["total"] / divisor, color=style.ACCENT, label="This design")
    axes.plot(cash["year"], sums["base_case"] / divisor, "--", color=COLOURS["generator"], label=base)
    if payback_years:
        paid = np.interp(payback_years, cash["year"], sums["total"]) / divisor
        axes.plot(payback_years, paid, "o", color="black", ms=4.5, label="Payback")
    axes.set_ylim(bottom=min(sums.min().min() / divisor, 0))
    seasons.project_axis(axes, f"Payments so far{unit}")
