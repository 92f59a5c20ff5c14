"""The designs that a search may choose from: a lattice, mapped onto the unit cube.

Sizes without a unit lie on a fine decimal lattice too, so the design printed is exactly the design simulated.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.components.base import ComponentTable, Demand
from jaxgrid.inputs.schema.fields import span
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.model.system import System
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design, design_of, flat_values, scenario_key
from jaxgrid.vocabulary.values import Value

DIGITS = 6  # of a range's upper end; float32 still tells neighbours apart
SETTING_DIGITS = 4

Ranges = dict[str, tuple[float, float]]


class Axis(NamedTuple, Generic[Value]):
    """The values `clip((first + k) * numerator / denominator, low, high)` for k from 0 to `steps`.

    Dividing whole numbers gives the float nearest to the decimal, where multiplying by 0.3 would not.
    """

    low: Value
    high: Value
    numerator: Value
    denominator: Value
    first: Value
    steps: Value


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Space:
    fixed: Design  # the values that are not searched; the size of a component that the scenario lacks is None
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

    def _with(self, values: Array) -> Design:
        return design_of(flat_values(self.fixed) | {name: values[..., i] for i, name in enumerate(self.names)})


def build_space(settings: Settings, system: System, origin: str, more: Ranges) -> Space:
    """`more` has the ranges of the settings of a user's strategy."""
    steps = {table.kind().size_name: table.size_step for table in settings.components.values()}
    fixed, axes = {}, {}
    for name, (low, high) in (ranges(settings, system) | more).items():
        fixed[name] = low
        if low < high:
            unit = steps.get(name)
            axes[name] = _whole_units(name, low, high, unit, origin) if unit else _decimals(name, low, high)
    columns = np.array(list(axes.values()), float).reshape(-1, len(Axis._fields)).T
    return Space(design_of(fixed), Axis(*columns), tuple(axes))


def ranges(settings: Settings, system: System) -> Ranges:
    """Low and high by design field, for the components that it has. Without a size, they follow from the load."""
    found = {}
    for table in settings.components.values():
        if table.size is not None:
            found[table.kind().size_name] = span(table.size)
        elif (top := _default_top(table, settings, system)) is not None:
            found[table.kind().size_name] = (0.0, top)
    dispatch = {name: getattr(settings.dispatch, name) for name in DISPATCH_SETTINGS}
    return found | {name: span(value) for name, value in dispatch.items() if value is not None}


def _default_top(table: ComponentTable, settings: Settings, system: System) -> float | None:
    """Rounded up to two digits."""
    demand = Demand(
        peak_kw=float(system.load.peak_kw),
        mean_kw=float(system.load.factor * system.series.load_kw.mean()),
        reserve_share=settings.operating_reserve.load_share,
        has_generator=settings.generator is not None and settings.generator.size_kw != 0,
    )
    if (top := table.default_top(demand)) is None:
        return None
    top = max(top, 2 * (table.size_step or 0))
    grain = 10.0 ** (math.floor(math.log10(top)) - 1)
    return float(f"{math.ceil(top / grain) * grain:.3g}")


def _decimals(name: str, low: float, high: float) -> Axis:
    grain = Fraction(10) ** (
        -SETTING_DIGITS if name in DISPATCH_SETTINGS else math.floor(math.log10(max(high, -low))) + 1 - DIGITS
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
