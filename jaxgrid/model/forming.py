"""Sources on the AC bus follow a voltage that something else sets. With the grid down, the plant must form its own.

They then give at most `inverter.ac_coupling_ratio` times the power that forms it: the battery's through the inverter,
the fuel cell's and that of the generators that run. docs/model.md has the equations.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller, total
from jaxgrid.model.components.base import SourcePart
from jaxgrid.model.components.generator import Order
from jaxgrid.model.components.grid import UNLIMITED_KW
from jaxgrid.model.system import System


class Forming(NamedTuple):
    ratio: Array
    own_share: Array  # of a running generator's power and the power that it lets in, its own
    steady_kw: Array  # what the battery lets in, whatever it holds

    def most_kw(self, fuel_cell_kw: Array | None, grid_up: Array | None) -> Array:
        """Of the sources on the AC bus, while no generator runs."""
        most_kw = total(self.steady_kw, None if fuel_cell_kw is None else self.ratio * fuel_cell_kw)
        return most_kw if grid_up is None else jnp.where(grid_up > 0, UNLIMITED_KW, most_kw)


class Waiting(NamedTuple):
    """The output on the AC bus that only a running generator would let in."""

    forming: Forming
    output_kw: Array
    firm_kw: Array  # the part of it that an operating reserve counts on

    def let_in_kw(self, running_kw: Array) -> Array:
        return smaller(self.output_kw, self.forming.ratio * running_kw)

    def firm_let_in_kw(self, running_kw: Array) -> Array:
        return smaller(self.firm_kw, self.forming.ratio * running_kw)

    def own_kw(self, both_kw: Array) -> Array:
        """The least capacity that gives that much together with what it lets in."""
        return larger(both_kw * self.forming.own_share, both_kw - self.output_kw)

    def lowered(self, order: Order, cover_kw: Array) -> Order:
        """The generators' own part of an order, were they and the sources that they let in to meet it together.

        `cover_kw` is the shortfall with any reserve. An order that is too low for that is lowered no further than it.
        """
        covering_kw = self._replace(output_kw=self.firm_kw).own_kw(cover_kw)
        output_kw, running_kw = larger(order.output_kw, 0), larger(order.running_kw, 0)
        running_kw = larger(self.own_kw(running_kw), smaller(running_kw, covering_kw))
        return Order(self.own_kw(output_kw), running_kw, order.hold)


def coupling_ratio(system: System, *, in_outage: bool = False) -> Array | float | None:
    """None where the rule never applies: the grid never fails, or there is none and the scenario gives no ratio."""
    ratio = system.inverter.ac_coupling_ratio
    if system.grid is None:
        return ratio
    if not (in_outage or system.grid.has_outages):
        return None
    return 1.0 if ratio is None else ratio


def build_forming(ratio: Array | float | None, parts: Mapping[str, Any]) -> Forming | None:
    if ratio is None or not any(isinstance(part, SourcePart) and not part.is_on_dc_bus for part in parts.values()):
        return None
    battery_kw = parts["inverter"].most_ac_kw(parts["battery"].discharge_kw) if "battery" in parts else 0.0
    is_endless = ratio >= UNLIMITED_KW  # as for inf: the sources then form the grid themselves
    finite = jnp.where(is_endless, 0, ratio)
    return Forming(finite, 1 / (1 + finite), jnp.where(is_endless, UNLIMITED_KW, finite * battery_kw))
