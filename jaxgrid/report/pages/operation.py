"""How a design runs through the year."""

from functools import partial
from typing import NamedTuple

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
from jaxgrid.vocabulary.components import FIXTURES, KINDS

WEEK_STARTS_ON = 15
ROUNDING = 1e-9  # of the load; a balanced bus leaves less than this


class Flow(NamedTuple):
    """Power that supplies the load where it is positive, and that goes elsewhere where it is negative."""

    label: str
    colour: str
    power_kw: pd.Series
    heading: str = ""  # in the energy balance; a store has none, since it only moves energy in time


def _flows(result: DesignResult) -> list[Flow]:
    """In the order in which they are stacked."""
    hourly, kinds = result.hourly, result.inputs.components
    colours, flows = style.colours(kinds), []
    for kind in sorted(kinds, key=lambda kind: not kind.is_source):
        if f"{kind.name}_kw" in hourly and kind.name not in ("inverter", "electrolyser"):
            heading = "" if kind.unit == "kWh" else f"From {definite_noun(kind)}"
            flows.append(Flow(kind.label, colours[kind.name], hourly[f"{kind.name}_kw"], heading))
    others = (
        ("grid_import", 1, FIXTURES["grid"].label, "grid", "From the grid"),
        ("unmet", 1, "Unmet", "unmet", ""),
        ("flexible_load", -1, FIXTURES["flexible_load"].label, "flexible_load", "To the flexible load"),
        ("electrolyser", -1, KINDS["electrolyser"].label, "electrolyser", "To the electrolyser"),
        ("grid_export", -1, "Export", "grid_export", "Sold to the grid"),
        ("excess", -1, "Excess", "excess", "Excess"),
    )
    flows += [
        Flow(label, colours[colour], sign * hourly[f"{name}_kw"], heading)
        for name, sign, label, colour, heading in others
        if f"{name}_kw" in hourly
    ]
    return [flow for flow in flows if flow.power_kw.abs().sum() > ROUNDING * hourly["load_kw"].sum()]


def operation_section(result: DesignResult) -> Section:
    hourly, design, flows = result.hourly, result.full_design, _flows(result)
    caption = "What each source gives. What the load does not take is below the line."
    caption += " Losses make up the rest." * bool(design.inverter_kw)
    blocks: list[Block] = [
        _balance_table(result, flows),
        _running_table(result),
        Chart("energy-month", "Energy by month", caption, partial(_months, hourly["load_kw"], flows)),
    ]
    if design.battery_kwh:
        caption = "One column for each day. Pale is empty and dark is full."
        draw = partial(seasons.draw_map, 100 * hourly["soc"], "State of charge (%)", COLOURS["battery"], 100)
        blocks.append(Chart("soc", "The battery's state of charge", caption, draw))
    if design.hydrogen_tank_kg:
        draw = partial(seasons.draw_year, hourly["hydrogen_kg"], "Hydrogen in store (kg)", COLOURS["fuel_cell"])
        blocks.append(Chart("hydrogen", "Hydrogen over the year", "", draw))
    for name, title, caption in (
        ("excess", "Excess energy", "Produced when nothing could take it."),
        ("unmet", "Unmet load", "Asked for and not supplied."),
    ):
        series = hourly[f"{name}_kw"]
        if series.sum() > ROUNDING * hourly["load_kw"].sum():
            blocks.append(Chart(name, title, caption, partial(_daily_energy, series, title, COLOURS[name])))
    excess = partial(seasons.draw_year, hourly["excess_kw"].round(9), "Excess power (kW)", COLOURS["excess"])
    title = "The first year" if result.life else "The year"
    return Section(title, [*blocks, Chart("excess-year", "Excess power over the year", "", excess, False)])


def weeks_section(result: DesignResult) -> Section:
    hourly, flows = result.hourly, _flows(result)
    weeks = []
    for month in seasons.MID_SEASON_MONTHS:
        season, name = seasons.season_name(result.inputs.latitude, month), seasons.MONTHS[month]
        draw = partial(_week, hourly["load_kw"], flows, seasons.MONTH_STARTS[month] + WEEK_STARTS_ON - 1, season)
        weeks.append(Chart(f"week-{name.lower()}", f"{season or name} week", "", draw, is_wide=True))
    unmet = seasons.by_day(hourly["unmet_kw"]).sum(1)
    if unmet.any():
        draw = partial(_week, hourly["load_kw"], flows, int(np.convolve(unmet, np.ones(7), "valid").argmax()), "")
        weeks.append(Chart("week-shortfall", "The week of most unmet load", "", draw, is_wide=True))
    design = result.full_design
    below = "battery charging and excess are" if design.battery_kwh else "any excess is"
    below = "what the load does not take is" if "inverter_kw" in hourly else below
    note = f"Supply is stacked above the zero line; {below} below it."
    if design.inverter_kw:
        note += " What is left between their sum and the load is the inverter's loss."
    return Section("Power through a week", [Text(note, "note"), *weeks])


def _balance_table(result: DesignResult, flows: list[Flow]) -> Table:
    details, hourly = result.details, result.hourly
    kwh = {flow.heading: flow.power_kw.mean() * HOURS_PER_YEAR for flow in flows if flow.heading}
    made = {heading: energy for heading, energy in kwh.items() if energy > 0}
    used = {
        "To the load": (hourly["load_kw"] - hourly["unmet_kw"]).mean() * HOURS_PER_YEAR,
        **{heading: -energy for heading, energy in kwh.items() if energy < 0},
        "Lost in the battery": details.battery_loss_kwh,
    }
    if result.full_design.inverter_kw:
        used["Lost in the inverter"] = details.inverter_loss_kwh
    total, least = sum(made.values()), ROUNDING * details.load_kwh
    rows = [
        [name, amount(kwh), percent(kwh / total) if total else ""] for name, kwh in (made | used).items() if kwh > least
    ]
    return Table("Energy balance", ["", "kWh a year", "Of supply"], rows, half=True)


def _running_table(result: DesignResult) -> Table:
    design, metrics, details, mean = result.full_design, result.metrics, result.details, ", mean" * bool(result.life)
    rows = [["Load (kWh)", amount(details.load_kwh)], [f"Unmet load (kWh{mean})", amount(metrics.unmet_kwh)]]
    if details.unmet_hours:
        rows += [
            ["Time with a shortfall (h)", amount(details.unmet_hours)],
            ["Longest shortfall (h)", amount(details.longest_shortfall_hours)],
        ]
    if design.generator_kw or any((design.generators_kw or {}).values()):
        rows += [
            [f"Generator running (h{mean})", amount(metrics.generator_hours)],
            ["Generator starts", f"{details.generator_starts:,}"],
            [f"Fuel (litres{mean})", amount(metrics.fuel_litres)],
        ]
    if design.battery_kwh:
        rows.append([f"Battery full cycles{mean}", amount(metrics.battery_cycles)])
    if design.hydrogen_tank_kg:
        stored = details.hydrogen_start_kg, details.hydrogen_end_kg
        rows += [
            [f"Hydrogen as the year {word} (kg)", amount(kg)]
            for word, kg in zip(("begins", "ends"), stored, strict=True)
        ]
    return Table("Operation", ["", "In a year"], rows, half=True)


def _week(load_kw: pd.Series, flows: list[Flow], first_day: int, season: str, axes: Axes) -> None:
    def week(series: pd.Series) -> np.ndarray:
        steps = seasons.by_day(series)[first_day : first_day + 7].ravel()
        return np.append(steps, steps[-1])  # each value holds until the next

    load = week(load_kw)
    hours, dense = np.linspace(0, 168, len(load)), len(load) > style.MOST_VECTOR_POINTS
    for side in (np.maximum, np.minimum):
        base = np.zeros_like(load)
        for flow in flows:
            if abs(power := side(week(flow.power_kw), 0)).sum() > ROUNDING * load.sum():
                label = None if flow.label in axes.get_legend_handles_labels()[1] else flow.label
                edges = np.array([hours, base, base + power])
                turns = np.r_[True, np.diff(edges[1:, :-1]).any(0), True]  # level stretches need no points
                x, low, high = edges[:, turns]
                axes.fill_between(x, low, high, step="post", color=flow.colour, label=label, rasterized=dense)
                base = base + power
    halo = [withStroke(linewidth=1.5, foreground="white", alpha=0.7)]
    axes.step(hours, load, where="post", color=COLOURS["load"], lw=0.8, label="Load", path_effects=halo)
    axes.axhline(0, color="black", lw=0.5)
    seasons.week_axis(axes, first_day)
    axes.set(xlabel=f"Day{season and f', in {season.lower()}'}", ylabel="Power (kW)")
    style.legend(axes)


def _months(load_kw: pd.Series, flows: list[Flow], axes: Axes) -> None:
    load, bases = seasons.monthly_means(load_kw) * seasons.MONTH_DAYS * 24, np.zeros((2, 12))
    divisor, unit = (1000, "MWh") if load.max() >= 2000 else (1, "kWh")
    for flow in flows:
        if flow.heading or flow.label == "Unmet":
            energy = seasons.monthly_means(flow.power_kw) * seasons.MONTH_DAYS * 24
            base = bases[int(energy.sum() < 0)]
            axes.bar(range(12), energy / divisor, 0.72, base / divisor, color=flow.colour, label=flow.label)
            base += energy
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
