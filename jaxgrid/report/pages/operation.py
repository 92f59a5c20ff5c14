"""How a design runs through the year."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.plots.style import COLOURS
from jaxgrid.report.text.designs import definite_noun
from jaxgrid.report.text.numbers import amount, percent
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import KINDS, Kind

FLOW_NAMES = {name: kind.label for name, kind in KINDS.items()} | {"unmet": "Unmet", "excess": "Excess"}
WEEK_STARTS_ON = 15
ROUNDING = 1e-9  # of the load; a balanced bus leaves less than this


def operation_section(result: DesignResult) -> Section:
    hourly, design = result.hourly, result.full_design
    caption = "What each source produces, with the excess below the line."
    caption += " Losses make up the rest." * bool(design.inverter_kw)
    blocks: list[Block] = [
        _balance_table(result, hourly),
        _running_table(result),
        Chart("energy-month", "Energy by month", caption, partial(_months, hourly)),
    ]
    if design.battery_kwh:
        caption = "One column for each day. Pale is empty and dark is full."
        draw = partial(seasons.draw_map, 100 * hourly["soc"], "State of charge (%)", COLOURS["battery"], 100)
        blocks.append(Chart("soc", "The battery's state of charge", caption, draw))
    for name, title, caption in (
        ("excess", "Excess energy", "Produced when neither the load nor the battery could take it."),
        ("unmet", "Unmet load", "Asked for and not supplied."),
    ):
        series = hourly[f"{name}_kw"]
        if series.sum() > ROUNDING * hourly["load_kw"].sum():
            blocks.append(Chart(name, title, caption, partial(_daily_energy, series, title, COLOURS[name])))
    excess = partial(seasons.draw_year, hourly["excess_kw"].round(9), "Excess power (kW)", COLOURS["excess"])
    return Section("The year", [*blocks, Chart("excess-year", "Excess power over the year", "", excess, False)])


def weeks_section(result: DesignResult) -> Section:
    hourly = result.hourly
    weeks = []
    for month in seasons.MID_SEASON_MONTHS:
        season, name = seasons.season_name(result.inputs.latitude, month), seasons.MONTHS[month]
        draw = partial(_week, hourly, seasons.MONTH_STARTS[month] + WEEK_STARTS_ON - 1, season)
        weeks.append(Chart(f"week-{name.lower()}", f"{season or name} week", "", draw))
    unmet = seasons.by_day(hourly["unmet_kw"]).sum(1)
    if unmet.any():
        draw = partial(_week, hourly, int(np.convolve(unmet, np.ones(7), "valid").argmax()), "")
        weeks.append(Chart("week-shortfall", "The week of most unmet load", "", draw))
    design = result.full_design
    below = "battery charging and excess are" if design.battery_kwh else "any excess is"
    note = f"Supply is stacked above the zero line; {below} below it."
    if design.inverter_kw:
        note += " What is left between their sum and the load is the inverter's loss."
    return Section("Power through a week", [Text(note, "note"), *weeks])


def _suppliers(hourly: pd.DataFrame) -> list[Kind]:
    """The components that have a flow of their own, with the sources first."""
    return sorted((kind for name, kind in KINDS.items() if f"{name}_kw" in hourly), key=lambda kind: not kind.is_source)


def _producers(hourly: pd.DataFrame) -> list[Kind]:
    """The same without the stores, which only move energy in time."""
    return [kind for kind in _suppliers(hourly) if kind.unit != "kWh"]


def _balance_table(result: DesignResult, hourly: pd.DataFrame) -> Table:
    details = result.details
    made = {
        f"From {definite_noun(kind)}": (
            details.source_kwh[kind.name] if kind.is_source else hourly[f"{kind.name}_kw"].mean() * HOURS_PER_YEAR
        )
        for kind in _producers(hourly)
    }
    used = {
        "To the load": details.served_kwh,
        "Excess": result.metrics.excess_kwh,
        "Lost in the battery": details.battery_loss_kwh,
    }
    if result.full_design.inverter_kw:
        used["Lost in the inverter"] = details.inverter_loss_kwh
    total, least = sum(made.values()), ROUNDING * details.load_kwh
    rows = [
        [name, amount(kwh), percent(kwh / total) if total else ""] for name, kwh in (made | used).items() if kwh > least
    ]
    return Table("Energy balance", ["", "kWh a year", "Of production"], rows, half=True)


def _running_table(result: DesignResult) -> Table:
    design, metrics, details = result.full_design, result.metrics, result.details
    rows = [["Load (kWh)", amount(details.load_kwh)], ["Unmet load (kWh)", amount(metrics.unmet_kwh)]]
    if details.unmet_hours:
        rows += [
            ["Time with a shortfall (h)", amount(details.unmet_hours)],
            ["Longest shortfall (h)", amount(details.longest_shortfall_hours)],
        ]
    if design.generator_kw:
        rows += [
            ["Generator running (h)", amount(metrics.generator_hours)],
            ["Generator starts", f"{details.generator_starts:,}"],
            ["Fuel (litres)", amount(metrics.fuel_litres)],
        ]
    if design.battery_kwh:
        rows.append(["Battery full cycles", amount(metrics.battery_cycles)])
    return Table("Operation", ["", "In a year"], rows, half=True)


def _week(hourly: pd.DataFrame, first_day: int, season: str, axes: Axes) -> None:
    def week(name: str) -> np.ndarray:
        steps = seasons.by_day(hourly[f"{name}_kw"])[first_day : first_day + 7].ravel()
        return np.append(steps, steps[-1])  # each value holds until the next

    load, supply = week("load"), {kind.name: week(kind.name) for kind in _suppliers(hourly)}
    hours, dense = np.linspace(0, 168, len(load)), len(load) > style.MOST_VECTOR_POINTS
    above = {name: flow.clip(min=0) for name, flow in supply.items()} | {"unmet": week("unmet")}
    below = {name: flow.clip(max=0) for name, flow in supply.items()} | {"excess": -week("excess")}
    for flows in (above, below):
        base = np.zeros_like(load)
        for name, flow in flows.items():
            if abs(flow).sum() > ROUNDING * load.sum():
                label = None if FLOW_NAMES[name] in axes.get_legend_handles_labels()[1] else FLOW_NAMES[name]
                axes.fill_between(
                    hours, base, base + flow, step="post", color=COLOURS[name], label=label, rasterized=dense
                )
                base = base + flow
    halo = [withStroke(linewidth=1.5, foreground="white", alpha=0.7)]
    axes.step(hours, load, where="post", color=COLOURS["load"], lw=0.8, label="Load", path_effects=halo)
    axes.axhline(0, color="black", lw=0.5)
    axes.set(xlim=(0, 168), xticks=range(0, 169, 24), ylabel="Power (kW)")
    axes.set_xlabel(f"Time from {seasons.date_name(first_day)}{season and f', in {season.lower()}'} (h)")
    style.legend(axes)


def _months(hourly: pd.DataFrame, axes: Axes) -> None:
    kwh = {
        name: seasons.monthly_means(hourly[f"{name}_kw"]) * seasons.MONTH_DAYS * 24
        for name in (*(kind.name for kind in _producers(hourly)), "unmet", "excess", "load")
    }
    divisor, unit = (1000, "MWh") if kwh["load"].max() >= 2000 else (1, "kWh")
    load, base = kwh.pop("load"), np.zeros(12)
    for name, energy in kwh.items():
        if energy.sum() > ROUNDING * load.sum():
            height, bottom = (-energy, 0) if name == "excess" else (energy, base)
            axes.bar(range(12), height / divisor, 0.72, bottom / divisor, color=COLOURS[name], label=FLOW_NAMES[name])
            base = base + energy
    axes.plot(load / divisor, "o-", color=COLOURS["load"], mec="white", mew=0.5, ms=4.5, label="Load")
    axes.axhline(0, color="black", lw=0.5)
    axes.use_sticky_edges = False
    axes.set_ylabel(f"Energy ({unit})")
    seasons.month_axis(axes)
    style.legend(axes)


def _daily_energy(series: pd.Series, title: str, colour: str, axes: Axes) -> None:
    axes.stairs(seasons.by_day(series).mean(1) * 24, np.arange(366), fill=True, color=colour)
    axes.set_ylabel(f"{title.split()[0]} (kWh a day)")
    seasons.day_axis(axes)
