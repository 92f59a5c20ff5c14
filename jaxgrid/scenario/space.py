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
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.model.system import System
from jaxgrid.scenario.ranges import Ranges, ranges
from jaxgrid.vocabulary.components import KINDS, SIZES
from jaxgrid.vocabulary.design import (
    DISPATCH_SETTINGS,
    EXPANSION_PREFIX,
    EXPANSION_YEAR,
    GRID_SETTINGS,
    STRATEGY_PREFIX,
    Design,
    design_of,
    flat_values,
    scenario_key,
)
from jaxgrid.vocabulary.values import Value

DIGITS = 6  # of a range's upper end; float32 still tells neighbours apart
SETTING_DIGITS = 4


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
        for later, name in enumerate(self.names):  # a range bounds the size with its expansion
            if name.startswith(EXPANSION_PREFIX) and name != EXPANSION_YEAR:
                first = self.names.index(name.removeprefix(EXPANSION_PREFIX))
                indices = jnp.asarray(indices).at[..., later].min(axes.steps[first] - indices[..., first])
        denominator = axes.denominator + 0 * indices  # XLA would turn a shared divisor into a rounded reciprocal
        return self._with(jnp.clip((axes.first + indices) * axes.numerator / denominator, axes.low, axes.high))

    def relaxed_design(self, position: Array) -> Design:
        """The design at a point of the unit cube, off the lattice and differentiable."""
        return self._with(self.axes.low + position * (self.axes.high - self.axes.low))

    def _with(self, values: Array) -> Design:
        return design_of(flat_values(self.fixed) | {name: values[..., i] for i, name in enumerate(self.names)})


def build_space(settings: Settings, system: System, origin: str, more: Ranges) -> Space:
    """`more` has the ranges of the settings of a user's strategy."""
    steps = {KINDS[name].size_name: table.size_step for name, table in settings.components.items()}
    fixed, axes = {}, {}
    for name, (low, high) in (ranges(settings, system) | more).items():
        fixed[name] = low
        if low < high:
            unit = steps.get(name)
            is_setting = name in GRID_SETTINGS or (name.startswith(STRATEGY_PREFIX) and name not in more)
            digits = SETTING_DIGITS if is_setting else DIGITS
            axes[name] = _whole_units(name, low, high, unit, origin) if unit else _decimals(name, low, high, digits)
    if settings.economics.expansion:
        axes |= _expansion_axes(axes, settings.economics.project_years)
        fixed |= {name: float(axis.low) for name, axis in axes.items() if name not in fixed}
    columns = np.array(list(axes.values()), float).reshape(-1, len(Axis._fields)).T
    return Space(design_of(fixed), Axis(*columns), tuple(axes))


def _expansion_axes(axes: dict[str, Axis], years: int) -> dict[str, Axis]:
    """Each size that is searched can grow later, on its own lattice."""
    added = {
        EXPANSION_PREFIX + name: axis._replace(low=0, high=axis.high - axis.low, first=0)
        for name, axis in axes.items()
        if name in SIZES
    }
    return added | {EXPANSION_YEAR: Axis(2, years, 1, 1, 2, years - 2)} if added else {}


def _decimals(name: str, low: float, high: float, digits: int) -> Axis:
    power = math.floor(math.log10(max(high, -low))) + 1 - digits
    grain = Fraction(10) ** (-SETTING_DIGITS if name in (*DISPATCH_SETTINGS, "backup_soc") else power)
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
