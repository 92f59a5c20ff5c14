"""Designs, limits and metrics in the words of a report."""

from typing import Any, NamedTuple

import numpy as np

from jaxgrid.report.pages.blocks import Tile, Tiles
from jaxgrid.report.plots import style
from jaxgrid.report.text.formatting import SIZE_NAMES, amount, exact, lcoe_of, percent
from jaxgrid.report.text.resilience import LOSS_NAMES

LIMIT_NAMES = {
    "max_lpsp": "unmet load",
    "min_renewable_fraction": "renewable share",
    "max_excess_ratio": "excess energy",
    "max_capacity_shortage": "capacity shortage",
    "max_co2_kg": "CO₂ a year",
    "min_survival": "share of outages survived",
    "min_share_of_years": "assured share of good years",
}
SIZE_NOUNS = {"pv_kw": "solar PV", "wind_kw": "wind", "battery_kwh": "battery", "generator_kw": "diesel generator"}


class Quantity(NamedTuple):
    name: str
    unit: str = ""
    factor: float = 1  # from the stored value to the unit

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit not in {"", "%"} else self.name

    def cell(self, value: float | None) -> str:
        """For a table under `heading`."""
        return percent(value) if self.unit == "%" else amount(None if value is None else value * self.factor)

    def scaled(self, values: Any) -> tuple[float, str]:
        """What to multiply those values by on an axis, and its label."""
        divisor, unit = style.in_bulk(np.asarray(values, float) * self.factor, self.unit)
        return self.factor / divisor, f"{self.name}{unit}"


QUANTITIES = {
    "asc": Quantity("Annual cost"),
    "lcoe": Quantity("Cost per kWh"),
    "objective": Quantity("Objective"),
    "fuel_litres": Quantity("Fuel a year", "litres"),
    "co2_kg": Quantity("CO₂ a year", "tonnes", 0.001),
    "renewable_fraction": Quantity("Renewable share", "%", 100),
    "lpsp": Quantity("Unmet load", "%", 100),
    "excess_ratio": Quantity("Excess energy", "%", 100),
} | {name: Quantity(label, unit) for name, (label, unit) in SIZE_NAMES.items()}


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def spread(items: list[Any], most: int) -> list[Any]:
    """All of them, or that many, evenly from the first to the last."""
    return [items[place] for place in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def varies(values: Any) -> bool:
    """By more than rounding."""
    return bool(np.nanmax(values) - np.nanmin(values) > 1e-9 * max(np.nanmax(np.abs(values)), 1))


def design_words(design: dict[str, Any]) -> str:
    parts = [
        f"{amount(design[name])} {SIZE_NAMES[name][1]} of {noun}" for name, noun in SIZE_NOUNS.items() if design[name]
    ]
    return listed(parts) or "no generation and no storage"


def size_tiles(design: dict[str, Any], units: dict[str, Any]) -> Tiles:
    tiles = []
    for name, (label, unit) in SIZE_NAMES.items():
        count = units.get(name) if design[name] else None
        note = f"{count['count']:,} × {count['size']:g} {unit}" if count else ""
        tiles.append(
            Tile(label, f"{exact(design[name])} {unit}" if design[name] else "none", note, style.size_colour(name))
        )
    return Tiles(tiles)


def metric_cell(metrics: dict[str, Any], name: str) -> str:
    return QUANTITIES[name].cell(lcoe_of(metrics) if name == "lcoe" else metrics[name])


def limit_value(key: str, value: float) -> str:
    return f"{amount(value)} kg" if key == "max_co2_kg" else percent(value)


def bound(key: str, limit: float) -> str:
    return f"{'at least' if key.startswith('min_') else 'at most'} {limit_value(key, limit)}"


def reached(key: str, limit: dict[str, Any]) -> str:
    """With more digits where rounding would hide that the limit is broken."""
    text = limit_value(key, limit["value"])
    if limit["met"] or text != limit_value(key, limit["limit"]):
        return text
    return f"{limit['value']:,.9g} kg" if key == "max_co2_kg" else f"{100 * limit['value']:.7g}%"


def survival_sentence(outage: dict[str, Any], hours: int, share: float) -> str:
    lost = listed([LOSS_NAMES[name] for name in outage["lose"]])
    tank = "" if outage.get("tank_litres") is None else f", on {amount(outage['tank_litres'])} litres of fuel"
    load = "the whole load" if outage["critical_share"] == 1 else f"{percent(outage['critical_share'])} of the load"
    return f"Without {lost}{tank}, the design carries {load} for {hours:,} h in {percent(share)} of outages."


def broken_sentence(summary: dict[str, Any], sized: bool) -> str:
    if summary["feasible"]:
        return ""
    faults = [
        f"its {LIMIT_NAMES[key]} is {reached(key, limit)} and must be {bound(key, limit['limit'])}"
        for key, limit in summary["limits"].items()
        if not limit["met"]
    ]
    mend = " Ease a limit or widen the size ranges, and size again." if sized else ""
    return f"The design below does not meet the limits: {'; '.join(faults)}.{mend}"
