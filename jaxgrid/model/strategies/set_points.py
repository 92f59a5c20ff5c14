"""Load following, and the three settings that turn it into cycle charging or anything between the two.

Both strategies, and the set point, are from Barley and Winn, "Optimal dispatch strategy in remote hybrid power
systems", Solar Energy 58 (1996).
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller
from jaxgrid.model.components.generator import Order
from jaxgrid.model.strategies.base import Outlook
from jaxgrid.model.system import Dispatch, System
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design

STOP_MARGIN = 1e-4  # a battery charged to its set point must count as there despite rounding


class SetPoints(NamedTuple):
    """With all None it follows the load."""

    reserve_kwh: Array | None = None
    stop_kwh: Array | None = None
    charge_fraction: Array | None = None
    generator_first: Array | None = None

    @property
    def always_covers(self) -> bool:
        return True

    @property
    def reads_running(self) -> bool:
        return self.stop_kwh is not None

    @property
    def reads_clock(self) -> bool:
        return False

    @property
    def kept_kwh(self) -> Array | None:
        return self.reserve_kwh

    @property
    def first_memory(self) -> None:
        return None

    def decide(self, outlook: Outlook) -> tuple[Order, None]:
        need_kw = outlook.shortfall_kw
        if self.reserve_kwh is not None:
            need_kw = outlook.firm_net_kw - outlook.inverted_kw(self.reserve_kwh)
        need_kw, running_kw = with_other_needs(outlook, need_kw)
        hold, output_kw = None, need_kw
        if self.stop_kwh is not None:  # positive while a running generator has the battery to charge
            hold = smaller(outlook.running_share(), self.stop_kwh - outlook.state["battery"])
        if self.generator_first is not None:
            output_kw = outlook.net_kw - outlook.unaided_kw()
        if self.charge_fraction is not None:
            most_kw, least_kw = outlook.absorbable_kw(), larger(output_kw, 0)
            output_kw = least_kw + self.charge_fraction * (most_kw - least_kw)
        if outlook.grid_kw is not None:  # while the grid is up, the generator gives only what is needed
            is_up = outlook.grid_kw > 0
            hold = None if hold is None else jnp.where(is_up, 0, hold)
            output_kw = output_kw if output_kw is need_kw else jnp.where(is_up, need_kw, output_kw)
        return Order(output_kw, running_kw, hold), None


def with_other_needs(outlook: Outlook, need_kw: Array) -> tuple[Array, Array]:
    """The output with what the grid's rule asks for beyond the fuel cell, and the capacity with the reserve."""
    if (rule := outlook.plant.grid_rule) is not None and (relief_kw := rule.relief_kw(outlook)) is not None:
        need_kw = larger(need_kw, relief_kw if outlook.fuel_cell_kw is None else relief_kw - outlook.fuel_cell_kw)
    return need_kw, need_kw if outlook.cover_kw is None else larger(need_kw, outlook.cover_kw)


def set_points(system: System, design: Design) -> SetPoints:
    # The settings share work between the battery and the generators.
    if design.battery_kwh is None or all(each.size(system, design) is None for each in system.generators):
        return SetPoints()
    reserve_soc, stop_soc, charge_fraction = dispatch_settings(system, design)
    stop_kwh = None
    if stop_soc is not None:
        stop_kwh = jnp.where(stop_soc > system.battery.min_soc, (stop_soc - STOP_MARGIN) * design.battery_kwh, -1)
    reserve_kwh = None if reserve_soc is None else reserve_soc * design.battery_kwh
    return SetPoints(reserve_kwh, stop_kwh, charge_fraction, system.generator_first)


def dispatch_settings(system: System, design: Design) -> Dispatch:
    """The design's own settings, or else the system's."""
    given = (getattr(design, name) for name in DISPATCH_SETTINGS)
    return Dispatch(*(usual if value is None else value for value, usual in zip(given, system.dispatch, strict=True)))


def load_following(system: System) -> Dispatch:
    """The settings that None stands for."""
    return Dispatch(system.battery.min_soc, system.battery.min_soc, 0 * system.battery.min_soc)
