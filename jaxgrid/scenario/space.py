"""The designs that a search may choose from: a lattice, mapped onto the unit cube.

Sizes without a unit lie on a fine decimal lattice too, so the design printed is exactly the design simulated.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.fields import span
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.model.design import SIZES
from jaxgrid.model.system import System
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design

DIGITS = 6  # of a range's upper end; float32 still tells neighbours apart
SETTING_DIGITS = 4
MEAN_LOADS = {"pv": 25, "wind": 10, "battery": 72}  # default upper ends, in kW (or kWh) per kW of mean load


class Axis(NamedTuple):
    """The values `clip((first + k) * numerator / denominator, low, high)` for k from 0 to `steps`.

    Dividing whole numbers gives the float nearest to the decimal, where multiplying by 0.3 would not.
    """

    low: Any
    high: Any
    numerator: Any
    denominator: Any
    first: Any
    steps: Any


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Space:
    fixed: Design  # the values that are not searched
    axes: Axis  # each field has one entry for each of `names`
    names: tuple[str, ...] = field(metadata={"static": True})

    def indices(self, positions: Array) -> Array:
        """Lattice points for points of the unit cube. Each gets an equal share of it."""
        return jnp.minimum(jnp.floor(positions * (self.axes.steps + 1)), self.axes.steps)

    def design(self, indices: Array) -> Design:
        """The design at one lattice point."""
        axes = self.axes
        denominator = axes.denominator + 0 * indices  # XLA would turn a shared divisor into a rounded reciprocal
        return self._with(jnp.clip((axes.first + indices) * axes.numerator / denominator, axes.low, axes.high))

    def relaxed_design(self, position: Array) -> Design:
        """The design at a point of the unit cube, off the lattice and differentiable."""
        return self._with(self.axes.low + position * (self.axes.high - self.axes.low))

    def _with(self, values: Any) -> Design:
        return Design(**self.fixed.to_dict() | {name: values[..., i] for i, name in enumerate(self.names)})


def build_space(settings: Settings, system: System, origin: str) -> Space:
    fixed: dict[str, Any] = {}
    axes = {}
    for name, (low, high) in ranges(settings, system).items():
        fixed[name] = low
        if low < high:
            unit = unit_sizes(settings).get(name)
            axes[name] = _whole_units(name, low, high, unit, origin) if unit else _decimals(name, low, high)
    columns = np.array(list(axes.values()), float).reshape(-1, len(Axis._fields)).T
    return Space(Design(**fixed), Axis(*columns), tuple(axes))


def ranges(settings: Settings, system: System) -> dict[str, tuple[float, float]]:
    """Low and high by design field. A table without a size gets a range that follows from the load."""
    found = {}
    for component, name in SIZES.items():
        table = getattr(settings, component)
        size = 0.0 if table is None else getattr(table, size_key(component))
        found[name] = (0.0, _default_high(component, settings, system)) if size is None else span(size)
    dispatch = {name: getattr(settings.dispatch, name) for name in DISPATCH_SETTINGS}
    return found | {name: span(value) for name, value in dispatch.items() if value is not None}


def unit_sizes(settings: Settings) -> dict[str, float]:
    """By design field, the size of one unit, for components that come in whole units."""
    units = {
        name: getattr(getattr(settings, component), size_key(component).replace("size", "unit"), None)
        for component, name in SIZES.items()
    }
    if settings.generator and units["generator_kw"]:
        units["generator_kw"] *= settings.generator.units
    return {name: unit for name, unit in units.items() if unit}


def size_key(component: str) -> str:
    return "size_kwh" if component == "battery" else "size_kw"


def scenario_key(name: str) -> str:
    """The "table.key" that sets a design field."""
    component = name.split("_")[0]
    return f"dispatch.{name}" if name in DISPATCH_SETTINGS else f"{component}.{size_key(component)}"


def _default_high(component: str, settings: Settings, system: System) -> float:
    peak_kw, mean_kw = float(system.load.peak_kw), float(system.load.factor * system.series.load_kw.mean())
    if component == "generator":
        high = 1.5 * peak_kw * (1 + settings.operating_reserve.load_share)
    else:
        # Without a generator, the worst week of the year sets the sizes.
        unaided = settings.generator is None or settings.generator.size_kw == 0
        high = MEAN_LOADS[component] * max(mean_kw, peak_kw / 10) * (4 if unaided else 1)
    high = max(high, 2 * unit_sizes(settings).get(SIZES[component], 0))
    grain = 10.0 ** (math.floor(math.log10(high)) - 1)
    return float(f"{math.ceil(high / grain) * grain:.3g}")


def _decimals(name: str, low: float, high: float) -> Axis:
    grain = Fraction(10) ** (
        -SETTING_DIGITS if name in DISPATCH_SETTINGS else math.floor(math.log10(high)) + 1 - DIGITS
    )
    first, last = math.floor(low / grain + 1e-6), math.ceil(high / grain - 1e-6)
    return Axis(low, high, *grain.as_integer_ratio(), first, last - first)


def _whole_units(name: str, low: float, high: float, unit: float, origin: str) -> Axis:
    first, last = math.ceil(low / unit - 1e-9), math.floor(high / unit + 1e-9)
    key = f"{origin}: {scenario_key(name)} = [{low:g}, {high:g}]"
    if last < max(first, 1):
        raise InputError(f"{key} holds no whole number of units of {unit:g}. Widen the range or make the unit smaller.")
    if last > 10**DIGITS:
        raise InputError(f"{key} holds over a million units of {unit:g}. Narrow the range or leave the unit out.")
    return Axis(low, high, *Fraction(f"{unit:.12g}").as_integer_ratio(), first, last - first)
