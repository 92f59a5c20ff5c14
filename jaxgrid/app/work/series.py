"""A year's series, cut down to the points that a chart can show."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from jaxgrid.results import Inputs
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import FIXTURES, KINDS

# Each divides a day or is whole days, so that the daily rhythm does not beat against the points.
SPANS_MINUTES = (5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440, 2880, 4320, 10080)
STORES = (("battery", "soc", "Battery charge (%)", 100), ("hydrogen_tank", "hydrogen_kg", "Hydrogen (kg)", 1))
INK, UNMET, EXCESS = "#1B2826", "#D5281B", "#CFC8B8"


class Trace(NamedTuple):
    """A point of a "stack" or a "line" is a mean. The other styles keep the extremes that a mean would hide."""

    label: str
    colour: str
    values: np.ndarray
    style: Literal["stack", "line", "high", "low", "alarm"]
    panel: int = 0
    is_taken: bool = False  # it is stacked below zero


class Window(NamedTuple):
    start_h: float = 0
    end_h: float = HOURS_PER_YEAR


class Points(NamedTuple):
    hours: np.ndarray  # at which each point begins
    values: list[np.ndarray]  # for each trace
    span_minutes: int
    is_exact: bool  # each point is one step


def reduced(traces: list[Trace], window: Window, most_points: int) -> Points:
    """With one point beyond each end of the window, so that the lines reach its edges."""
    steps = len(traces[0].values)
    step_minutes = HOURS_PER_YEAR * 60 // steps
    spans = [span for span in SPANS_MINUTES if span % step_minutes == 0]
    span = next((span for span in spans if (window.end_h - window.start_h) * 60 / span <= most_points), spans[-1])
    width = span // step_minutes
    first = min(max(int(window.start_h * 60 // span) - 1, 0) * width, steps - 1)
    last = min((int(window.end_h * 60 // span) + 2) * width, steps)
    starts = np.arange(0, last - first, width)
    counts = np.diff(starts, append=last - first)

    def points(trace: Trace) -> np.ndarray:
        part = trace.values[first:last]
        if trace.style in ("stack", "line"):
            return np.add.reduceat(part, starts) / counts
        return (np.minimum if trace.style == "low" else np.maximum).reduceat(part, starts)

    return Points((first + starts) * step_minutes / 60, list(map(points, traces)), span, width == 1)


def with_extremes(label: str, colour: str, values: np.ndarray, panel: int = 0) -> list[Trace]:
    return [
        Trace(label, colour, values, "line", panel),
        Trace(f"{label}, highest", colour, values, "high", panel),
        Trace(f"{label}, lowest", colour, values, "low", panel),
    ]


def operation(inputs: Inputs, hourly: Mapping[str, np.ndarray]) -> list[Trace]:
    """Supply is above zero, and what the load does not take is below. The list depends on `inputs` alone."""
    kinds = [kind for kind in inputs.components if inputs.setting(kind.size_key) and kind.name != "inverter"]
    flows = []
    for kind in sorted(kinds, key=lambda kind: not kind.is_source):
        flows.append((kind.name, kind.label, kind.colour, -1 if kind.name == "electrolyser" else 1))
    flows += [
        ("grid_import", "Grid", FIXTURES["grid"].colour, 1),
        ("unmet", "Unmet", UNMET, 1),
        ("flexible_load", "Flexible load", FIXTURES["flexible_load"].colour, -1),
        ("grid_export", "Export", "#B3ABE6", -1),
        ("excess", "Excess", EXCESS, -1),
    ]
    traces = []
    for name, label, colour, sign in flows:
        if f"{name}_kw" in hourly:
            power_kw = hourly[f"{name}_kw"]
            traces.append(Trace(label, colour, sign * np.maximum(power_kw, 0), "stack", is_taken=sign < 0))
            if name in KINDS and KINDS[name].unit == "kWh":
                traces.append(Trace("Charging", f"{colour}80", np.minimum(power_kw, 0), "stack", is_taken=True))
    traces.append(Trace("Unmet, highest", UNMET, hourly["unmet_kw"], "alarm"))
    traces += with_extremes("Load", INK, hourly["load_kw"])
    for name, column, label, scale in STORES:
        if KINDS[name] in kinds:
            traces += with_extremes(label, KINDS[name].colour, scale * hourly[column], traces[-1].panel + 1)
    return traces


def mean_day(values: np.ndarray) -> np.ndarray:
    return values.reshape(365, 24, -1).mean((0, 2))
