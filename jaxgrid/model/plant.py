"""A design in its system, reduced to what the time loop needs: constants, a first state, and series."""

from dataclasses import replace
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.model.components.base import Component, Part, Tree
from jaxgrid.model.components.battery import Bank
from jaxgrid.model.components.generator import Genset
from jaxgrid.model.components.inverter import Converter
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.strategies.base import Controller
from jaxgrid.model.strategies.set_points import dispatch_settings, load_following, set_points
from jaxgrid.model.system import OperatingReserve, System
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import Design, with_values

State = dict[str, Tree]
"""By component, what it carries from step to step. The strategy's memory is under "strategy"."""


class Plant(NamedTuple):
    parts: dict[str, Part]  # by component, of those that the design has
    controller: Controller
    operating_reserve: OperatingReserve | None

    @property
    def bank(self) -> Bank | None:
        return self.parts.get("battery")  # type: ignore[return-value]

    @property
    def genset(self) -> Genset | None:
        return self.parts.get("generator")  # type: ignore[return-value]

    @property
    def converter(self) -> Converter:
        return self.parts["inverter"]  # type: ignore[return-value]


def installed(system: System, design: Design) -> list[tuple[Component, Array]]:
    """The components that the design has, with their sizes. Those whose size is None are never traced."""
    sizes = [(component, component.size(system, design)) for component in system.components]
    return [(component, size) for component, size in sizes if size is not None]


def build_plant(system: System, design: Design) -> Plant:
    parts = {component.name: component.part(system, design, size) for component, size in installed(system, design)}
    controller = set_points(system, design) if system.strategy is None else system.strategy.set_by(design)
    return Plant(parts, controller, system.operating_reserve)


def first_state(system: System, design: Design, plant: Plant, *, is_recorded: bool) -> State:
    remembers = is_recorded or plant.controller.reads_running
    state = {component.name: component.first_state(size, remembers) for component, size in installed(system, design)}
    return state | {"strategy": plant.controller.first_memory}


def series_for(system: System, plant: Plant, year: Conditions) -> Conditions:
    """The year with only the series that this plant reads."""
    steps = len(year.load_kw)  # NumPy divides by it, so that each whole hour is exact in float32 too
    return year._replace(
        per_kw={name: series for name, series in year.per_kw.items() if name in plant.parts},
        hour=jnp.asarray(np.arange(steps) * HOURS_PER_YEAR / steps) if plant.controller.reads_clock else None,
    )


def spelt_out(system: System, design: Design) -> Design:
    """The design with a number for each size, and for each setting of the strategy in use. It takes Python floats."""
    sizes = {KINDS[component.name].size_name: component.size(system, design) for component in system.components}
    design = with_values(design, {name: 0.0 if size is None else size for name, size in sizes.items()})
    if system.strategy is not None:
        return replace(design, strategy_settings=system.strategy.set_by(design).settings or None)
    usual, given = load_following(system)._asdict(), dispatch_settings(system, design)._asdict()
    return with_values(design, {name: usual[name] if value is None else value for name, value in given.items()})
