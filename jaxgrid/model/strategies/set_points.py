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
    """With all three None it follows the load."""

    reserve_kwh: Array | None = None
    stop_kwh: Array | None = None
    charge_fraction: Array | None = None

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
    def first_memory(self) -> None:
        return None

    def decide(self, outlook: Outlook) -> tuple[Order, None]:
        need_kw = outlook.shortfall_kw if self.reserve_kwh is None else outlook.shortfall_keeping(self.reserve_kwh)
        running_kw = need_kw if outlook.cover_kw is None else larger(need_kw, outlook.cover_kw)
        hold = None
        if self.stop_kwh is not None:  # positive while a running generator has the battery to charge
            hold = smaller(outlook.state["generator"].running_share, self.stop_kwh - outlook.state["battery"])
        if self.charge_fraction is None:
            return Order(need_kw, running_kw, hold), None
        most_kw, least_kw = outlook.absorbable_kw(), larger(need_kw, 0)
        return Order(least_kw + self.charge_fraction * (most_kw - least_kw), running_kw, hold), None


def set_points(system: System, design: Design) -> SetPoints:
    if design.battery_kwh is None or design.generator_kw is None:  # the settings share work between those two
        return SetPoints()
    reserve_soc, stop_soc, charge_fraction = dispatch_settings(system, design)
    stop_kwh = None
    if stop_soc is not None:
        stop_kwh = jnp.where(stop_soc > system.battery.min_soc, (stop_soc - STOP_MARGIN) * design.battery_kwh, -1)
    return SetPoints(None if reserve_soc is None else reserve_soc * design.battery_kwh, stop_kwh, charge_fraction)


def dispatch_settings(system: System, design: Design) -> Dispatch:
    """The design's own settings, or else the system's."""
    given = (getattr(design, name) for name in DISPATCH_SETTINGS)
    return Dispatch(*(usual if value is None else value for value, usual in zip(given, system.dispatch, strict=True)))


def load_following(system: System) -> Dispatch:
    """The settings that None stands for."""
    return Dispatch(system.battery.min_soc, system.battery.min_soc, 0 * system.battery.min_soc)
