"""A plant that follows a schedule. Foresight writes one, and the physics applies it like any other order."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller
from jaxgrid.model.components.generator import Order
from jaxgrid.model.conditions import Orders
from jaxgrid.model.strategies.base import Outlook, with_settings_of
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.strategies import FORESIGHT


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Schedule:
    """It is the generators' controller and the grid's rule at once."""

    label = FORESIGHT
    always_covers = reads_running = reads_clock = False
    kept_kwh = first_memory = None

    @property
    def settings(self) -> dict[str, Array | None]:
        return {}

    def set_by(self, design: Design) -> "Schedule":
        with_settings_of(design, self)
        return self

    def decide(self, outlook: Outlook) -> tuple[Order, None]:
        orders = _orders(outlook)
        output_kw, running_kw = _supply_kw(outlook), orders.running_kw
        if orders.grid_first_kw is not None:
            output_kw = larger(output_kw - orders.grid_first_kw, outlook.shortfall_kw)
        if orders.covers is not None:
            running_kw = jnp.where(orders.covers > 0, larger(running_kw, outlook.shortfall_kw), running_kw)
        return Order(smaller(output_kw, running_kw), running_kw), None

    def wanted_kw(self, outlook: Outlook, rest_kw: Array) -> Array:
        return rest_kw - (outlook.net_kw - _supply_kw(outlook))

    def relief_kw(self, outlook: Outlook) -> None:
        """The orders have it already."""


def _orders(outlook: Outlook) -> Orders:
    if outlook.now.orders is None:
        raise RuntimeError("foresight has not planned this year")
    return outlook.now.orders


def _supply_kw(outlook: Outlook) -> Array:
    """That of the orders, but no less than the load needs and no more than the battery can take."""
    wanted_kw = smaller(_orders(outlook).supply_kw, outlook.absorbable_kw())
    return larger(wanted_kw, outlook.net_kw - outlook.inverted_kw())
