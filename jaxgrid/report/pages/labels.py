"""Metrics and sizes as a report's tables, tiles and axes show them."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from jaxgrid.report.pages.blocks import Tile, Tiles
from jaxgrid.report.plots import style
from jaxgrid.report.text.designs import size_and_note, size_of
from jaxgrid.report.text.numbers import amount, lcoe_of, percent
from jaxgrid.results import Result
from jaxgrid.vocabulary.components import FIXTURES, SIZES
from jaxgrid.vocabulary.design import EXPANSION_PREFIX, Design
from jaxgrid.vocabulary.metrics import Metrics

Item = TypeVar("Item")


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

    def scaled(self, values: ArrayLike) -> tuple[float, str]:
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
    "required_tariff": Quantity("Required tariff"),
    "npv": Quantity("Net present value"),
    "project_irr": Quantity("Project's return", "%", 100),
    "equity_irr": Quantity("Owner's return", "%", 100),
}
IN_CURRENCY = ("asc", "lcoe", "required_tariff")


def quantity(name: str, currency: str) -> Quantity:
    """Of a metric or a size."""
    if (size_name := name.removeprefix(EXPANSION_PREFIX)) in SIZES:
        return Quantity(SIZES[size_name].label + " added" * (name != size_name), SIZES[size_name].unit)
    return QUANTITIES[name]._replace(unit=currency) if name in IN_CURRENCY else QUANTITIES[name]


def evenly_chosen(items: Sequence[Item], most: int) -> list[Item]:
    """All of them, or that many, evenly from the first to the last."""
    return [items[place] for place in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def varies(values: ArrayLike, share: float = 1e-9) -> bool:
    """By more than that share of the largest. The default allows for rounding."""
    numbers = np.asarray(values, float)
    numbers = numbers[np.isfinite(numbers)]  # a user's objective need not be
    return bool(len(numbers) and np.ptp(numbers) > share * max(np.abs(numbers).max(), 1))


def size_tiles(result: Result, design: Design[float]) -> Tiles:
    """The rounded sizes of what it has."""
    tiles = []
    for kind in result.inputs.components:
        if size := size_of(design, kind):
            note = size_and_note(result, design, kind)[1].replace(" x ", " × ")
            tiles.append(Tile(kind.label, f"{amount(size)} {kind.unit}", note, kind.colour))
    if grid := result.inputs.table("grid"):
        capacity = f"{amount(result.inputs.number('grid.capacity_kw'))} kW" if "capacity_kw" in grid else "connected"
        tiles.append(Tile("Grid", capacity, "", FIXTURES["grid"].colour))
    return Tiles(tiles)


def design_columns(result: Result, designs: Sequence[Design[float]]) -> tuple[list[str], list[list[str]]]:
    """The headings, and each design's cells: the sizes that any of them has, and the settings that were searched."""
    values = [result.chosen_values(design) for design in designs]
    listed = dict.fromkeys(name for row in values for name in row)
    names = [name for name in listed if name not in SIZES or any(row.get(name) for row in values)]
    headings = [quantity(name, "").heading if name.removeprefix(EXPANSION_PREFIX) in SIZES else name for name in names]
    return headings, [[amount(row.get(name)) for name in names] for row in values]


def metric_cell(metrics: Metrics[float], name: str) -> str:
    return QUANTITIES[name].cell(lcoe_of(metrics) if name == "lcoe" else getattr(metrics, name))


def with_custom_objective(result: Result, names: Sequence[str]) -> list[str]:
    """Those metrics, after the objective if that is a user's own, since nothing else then shows it."""
    return ["objective", *names] if result.inputs.custom.objective else list(names)
