"""A design in its system, reduced to what the time loop needs: constants, a first state, and series."""

from dataclasses import dataclass, replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.model.components.base import Component, Tree, structural
from jaxgrid.model.components.battery import Bank
from jaxgrid.model.components.flexible_load import Reservoir
from jaxgrid.model.components.generator import Generator, Genset
from jaxgrid.model.components.grid import Link
from jaxgrid.model.components.inverter import Converter
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.fleet import Fleet, build_fleet
from jaxgrid.model.forming import Forming, build_forming, coupling_ratio
from jaxgrid.model.strategies.base import Controller
from jaxgrid.model.strategies.forecast import coming
from jaxgrid.model.strategies.grid_rule import Importer, grid_rule, grid_settings
from jaxgrid.model.strategies.look_ahead import GridAhead, LookAhead
from jaxgrid.model.strategies.schedule import Schedule
from jaxgrid.model.strategies.set_points import dispatch_settings, load_following, set_points
from jaxgrid.model.system import OperatingReserve, System
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import FOLLOWED_LEVELS, Design, with_values

State = dict[str, Tree]
"""By component, what it carries from step to step. The strategy's memory is under "strategy"."""


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Plant:
    parts: dict[str, Any]  # by component or fixture, the `Part` of each that it has
    controller: Controller
    operating_reserve: OperatingReserve | None
    fleet: Fleet | None  # where there are several generators
    grid_rule: Importer | None
    load_growth: Array | None
    forming: Forming | None  # where a source on the AC bus may be without the grid
    followed_peak_kw: Array | None  # the first year's peak load, where a level of the grid's rule follows the peaks
    is_ac_coupled: bool = structural(False)

    @property
    def bank(self) -> Bank | None:
        return self.parts.get("battery")

    @property
    def gensets(self) -> dict[str, Genset]:
        return {name: part for name, part in self.parts.items() if isinstance(part, Genset)}

    @property
    def reads_running(self) -> bool:
        """Whether a step needs to know which generators ran in the one before."""
        return self.controller.reads_running or self.fleet is not None

    @property
    def converter(self) -> Converter:
        return self.parts["inverter"]

    @property
    def link(self) -> Link | None:
        return self.parts.get("grid")

    @property
    def reservoir(self) -> Reservoir | None:
        return self.parts.get("flexible_load")


def installed(system: System, design: Design) -> list[tuple[Component, Array]]:
    """The components that the design has, with their sizes. Those whose size is None are never traced."""
    sizes = [(component, component.size(system, design)) for component in system.components]
    return [(component, size) for component, size in sizes if size is not None]


def build_plant(system: System, design: Design, *, in_outage: bool = False) -> Plant:
    components = installed(system, design)
    parts: dict[str, Any] = {component.name: component.part(system, design, size) for component, size in components}
    parts |= {fixture.name: fixture.part(system) for fixture in system.fixtures}
    generators = [(component, size) for component, size in components if isinstance(component, Generator)]
    controller, importer = _rules(system, design, parts)
    follows_peaks = any(getattr(grid_settings(system, design), name) is not None for name in FOLLOWED_LEVELS)
    return Plant(
        parts,
        controller,
        system.operating_reserve,
        fleet=build_fleet(system, generators) if len(generators) > 1 else None,
        grid_rule=importer if system.grid else None,
        load_growth=system.load_growth,
        forming=build_forming(coupling_ratio(system, in_outage=in_outage), parts),
        followed_peak_kw=system.load.peak_kw if follows_peaks else None,
        is_ac_coupled=system.is_ac_coupled,
    )


def _rules(system: System, design: Design, parts: dict[str, Any]) -> tuple[Controller, Importer]:
    """For the generators, and for the grid."""
    controller = set_points(system, design) if system.strategy is None else system.strategy.set_by(design)
    if isinstance(controller, Schedule):
        return controller, controller
    rule = grid_rule(system, design, controller.kept_kwh)
    if isinstance(controller, LookAhead):
        return controller.fitted(parts), GridAhead.of(rule, controller.settings, parts)
    return controller, rule


def first_state(system: System, design: Design, plant: Plant, *, is_recorded: bool) -> State:
    remembers = is_recorded or plant.reads_running
    state = {component.name: component.first_state(size, remembers) for component, size in installed(system, design)}
    state |= {fixture.name: fixture.first_state() for fixture in system.fixtures}
    return state | {"strategy": plant.controller.first_memory}


def series_for(system: System, plant: Plant, year: Conditions) -> Conditions:
    """The year with only the series that this plant reads."""
    steps = len(year.load_kw)  # NumPy divides by it, so that each whole hour is exact in float32 too
    year = year._replace(
        per_kw={name: series for name, series in year.per_kw.items() if name in plant.parts},
        up_share={name: series for name, series in year.up_share.items() if name in plant.parts},
        hour=jnp.asarray(np.arange(steps) * HOURS_PER_YEAR / steps) if plant.controller.reads_clock else None,
    )
    if year.tariff and plant.followed_peak_kw is None:
        year = year._replace(tariff=year.tariff._replace(dip_kw=None))
    if system.forecast is not None and system.strategy is not None and plant.bank is not None:
        wanted, forms_grid = set(system.strategy.settings), plant.forming is not None
        year = year._replace(
            coming=coming(system, system.forecast, year, list(plant.gensets), wanted, forms_grid=forms_grid)
        )
    return year._replace(foretold=None)


def spelt_out(system: System, design: Design) -> Design:
    """The design with a number for each size, and for each setting of the strategy in use. It takes Python floats."""
    sizes = {component.size_name: component.size(system, design) for component in system.components}
    design = with_values(design, {name: 0.0 if size is None else size for name, size in sizes.items()})
    design = with_values(design, grid_settings(system, design)._asdict())
    if system.strategy is not None:
        return replace(design, strategy_settings=system.strategy.set_by(design).settings or None)
    usual, given = load_following(system)._asdict(), dispatch_settings(system, design)._asdict()
    return with_values(design, {name: usual[name] if value is None else value for name, value in given.items()})
