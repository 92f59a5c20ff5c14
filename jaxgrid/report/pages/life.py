"""One design through the project's years, as the load grows and the equipment ages."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.pages.labels import QUANTITIES, varies
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.text import resilience
from jaxgrid.report.text.designs import size_of
from jaxgrid.report.text.limits import LIMIT_NAMES
from jaxgrid.results import DesignResult, LifeSummary, StressResult
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

LIMIT_ON = {metric: key for key, metric in LIMITED_METRICS.items()}
LIFE_METRICS = ("fuel_litres", "lpsp", "renewable_fraction", "excess_ratio", "co2_kg")


def life_section(result: StressResult | DesignResult, life: LifeSummary) -> Section:
    table, inputs = result.table("life"), result.inputs
    limits = {LIMITED_METRICS[key]: check.limit for key, check in result.limits.items()}
    design, degradation = result.full_design, inputs.number("ageing.pv_degradation")
    method = f"Each year of the project was simulated with the same weather, {resilience.ageing_words(inputs)}."
    method += f" The panels lose {100 * degradation:zg}% of their output a year." * bool(design.pv_kw)
    method += " The battery fades with time and with its cycles." * bool(design.battery_kwh)
    health = partial(_health, table, design)
    ageing = [f"{name}_health" for name, kind in KINDS.items() if size_of(design, kind)]
    is_changing = any(varies(column) for _, column in table.filter(["load_kwh", *ageing]).items())
    blocks: list[Block] = [
        Text(method),
        Table("", (), resilience.life_rows(life, result, LIMIT_NAMES), "<<"),
        Chart("life-health", "Load and ageing", "As each year begins.", health, is_changing),
        Chart(
            "life-costs",
            "Payments in each year",
            "Not discounted, and without purchases.",
            partial(_payments, table, inputs.currency),
        ),
    ]
    for name in LIFE_METRICS:
        if varies(table[name]):
            draw, shown = partial(_by_year, table, name, limits.get(name)), name in LIFE_METRICS[:3] or name in limits
            blocks.append(Chart(f"life-{name}", QUANTITIES[name].name, "", draw, shown))
    return Section("The project's life", blocks)


def _health(table: pd.DataFrame, design: Design[float], axes: Axes) -> None:
    load = 100 * table["load_kwh"] / table["load_kwh"].iloc[0]
    axes.plot(table["year"], load, ls=":", marker=".", color=style.COLOURS["load"], label="Load")
    for name, kind in KINDS.items():
        if f"{name}_health" in table and size_of(design, kind):
            quantity, dashes = ("output", "--") if kind.is_source else ("capacity", "-")
            health, label = 100 * table[f"{name}_health"], f"{kind.label} {quantity}"
            axes.plot(table["year"], health, ls=dashes, marker=".", color=kind.colour, label=label)
    seasons.project_axis(axes, "Of the first year's (%)")


def _payments(table: pd.DataFrame, currency: str, axes: Axes) -> None:
    divisor, unit = style.in_bulk(table["running_cost"] + table["replacement_cost"], currency)
    running, replacing = table["running_cost"] / divisor, table["replacement_cost"] / divisor
    axes.bar(table["year"], running, 0.75, color=style.ACCENT, label="Running")
    axes.bar(table["year"], replacing, 0.75, running, color=style.PALE, label="Replacements")
    seasons.project_axis(axes, f"Payments{unit}")


def _by_year(table: pd.DataFrame, name: str, limit: float | None, axes: Axes) -> None:
    scale, label = QUANTITIES[name].scaled(table[name])
    values = table[name] * scale
    broken = np.array([LIMIT_ON.get(name) in keys.split() for keys in table["broken_limits"]])
    axes.plot(table["year"], values, ".-", color=style.ACCENT)
    if broken.any():
        axes.plot(table["year"][broken], values[broken], **style.BROKEN)
    if limit is not None and style.in_sight(limit * scale, values):
        axes.axhline(limit * scale, color=style.FAULT, ls="--", lw=0.9, label="Limit")
    seasons.project_axis(axes, label)
