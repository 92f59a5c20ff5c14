"""The load and the weather of a simulated year."""

from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Chart, Section
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.plots.style import COLOURS
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.components import Kind

TEMPERATURE = "#CC79A7"


def site_section(result: DesignResult) -> Section:
    hourly, inputs = result.hourly, result.inputs
    load = hourly["load_kw"]
    blocks = [
        Chart(
            "load-day",
            "A typical day's load",
            "The mean at each time of day, on the site's clock.",
            partial(_typical_day, load, inputs.latitude),
        ),
        *_series("load", "Load", "Load (kW)", load, COLOURS["other"]),
    ]
    sources = [kind for kind in inputs.components if kind.is_source and np.any(hourly.get(f"{kind.name}_per_kw", 0))]
    if sources:
        caption = "The mean output of each source as a share of its rating, before any is spilled."
        blocks.append(Chart("yield-month", "Yield by month", caption, partial(_yields, hourly, sources)))
    height = f" at {inputs.site.wind_height_m:g} m" if inputs.site.wind_height_m else ""
    for name, title, label, column, colour in (
        ("irradiance", "Irradiance", "Panel irradiance (W/m²)", "irradiance_w_m2", COLOURS["pv"]),
        ("wind", "Wind speed", f"Wind{height} (m/s)", "wind_m_s", COLOURS["wind"]),
        ("temperature", "Air temperature", "Air temperature (°C)", "temperature_c", TEMPERATURE),
    ):
        if column in hourly:
            is_used = ("wind" if name == "wind" else "pv") in inputs.settings
            charts = _series(name, title, label, hourly[column], colour)
            blocks += [chart._replace(on_page=chart.on_page and is_used) for chart in charts]
    for kind in sources:
        title, per_kw = f"{kind.label} output", hourly[f"{kind.name}_per_kw"]
        output = _series(f"{kind.name}-output", title, f"{title} (kW per kW)", per_kw, kind.colour)
        blocks += [chart._replace(on_page=False) for chart in output]
    return Section("Load and weather", [chart._replace(of_inputs=True) for chart in blocks])


def _series(name: str, title: str, label: str, series: pd.Series, colour: str) -> list[Chart]:
    caption = "Each month's mean, and the range from its mean daily low to its mean daily high."
    return [
        Chart(f"{name}-month", f"{title} by month", caption, partial(_months, series, label, colour)),
        Chart(f"{name}-year", f"{title} over the year", "", partial(seasons.draw_year, series, label, colour), False),
    ]


def _months(series: pd.Series, label: str, colour: str, axes: Axes) -> None:
    days = seasons.by_day(series)
    low, high = seasons.monthly_means(days.min(1)), seasons.monthly_means(days.max(1))
    axes.bar(range(12), high - low, 0.62, low, color=colour, label="Daily low to high")
    axes.plot(seasons.monthly_means(days), "o-", color="black", label="Mean")
    axes.use_sticky_edges = False
    axes.set_ylabel(label)
    if low.min() >= 0:
        axes.set_ylim(0, 1.06 * high.max() or 1)
    seasons.month_axis(axes)
    style.legend(axes)


def _typical_day(load: pd.Series, latitude: float | None, axes: Axes) -> None:
    days = seasons.by_day(load)
    hours = (np.arange(days.shape[1]) + 0.5) * 24 / days.shape[1]
    for index, month in enumerate(seasons.MID_SEASON_MONTHS):
        months = f"{seasons.MONTHS[month - 1][:3]}–{seasons.MONTHS[month + 1][:3]}"
        season = seasons.season_name(latitude, month)
        mean = days[index == (seasons.MONTH_OF_DAY + 1) // 3 % 4].mean(0)
        axes.plot(hours, mean, label=f"{season} ({months})" if season else months, **style.series_style(index))
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3), xlabel="Time of day (h)", ylabel="Load (kW)")
    axes.set_ylim(0, 1.06 * axes.dataLim.y1)
    style.legend(axes)


def _yields(hourly: pd.DataFrame, sources: list[Kind], axes: Axes) -> None:
    for kind, marker in zip(sources, cycle(style.MARKERS)):
        shares = 100 * seasons.monthly_means(hourly[f"{kind.name}_per_kw"])
        axes.plot(shares, marker=marker, color=kind.colour, label=kind.label)
    axes.set(ylabel="Capacity factor (%)", ylim=(0, 1.1 * axes.dataLim.y1))
    seasons.month_axis(axes)
    style.legend(axes)
