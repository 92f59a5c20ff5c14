"""The inverter between the DC and the AC bus, which is also the rectifier.

It has one efficiency each way and, where it is rated, a limit each way, like the converter of HOMER Pro's manual.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import jax
from jax import Array

from jaxgrid.engine.arithmetic import clipped, larger, smaller
from jaxgrid.model.components.base import Component, from_key
from jaxgrid.vocabulary.design import Design

if TYPE_CHECKING:
    from jaxgrid.model.system import System


class Converter(NamedTuple):
    to_ac: Array  # the efficiency
    to_dc: Array  # its reciprocal
    ac_range_kw: tuple[Array, Array] | None  # the most that it takes, as a negative flow, and the most that it gives

    def most_ac_kw(self, dc_kw: Array) -> Array:
        """What it gives the AC bus when the DC bus offers that much."""
        ac_kw = self.to_ac * dc_kw
        return ac_kw if self.ac_range_kw is None else smaller(ac_kw, self.ac_range_kw[1])

    def ac_kw(self, dc_kw: Array) -> Array:
        """The same for a DC bus that may want power instead."""
        return self.limited(smaller(dc_kw * self.to_ac, dc_kw * self.to_dc))

    def dc_kw(self, ac_kw: Array) -> Array:
        """What it draws from the DC bus to give the AC bus that much. It loses either way."""
        return larger(ac_kw * self.to_dc, ac_kw * self.to_ac)

    def limited(self, ac_kw: Array) -> Array:
        return ac_kw if self.ac_range_kw is None else clipped(ac_kw, *self.ac_range_kw)

    def gains(self, before: None, flow: None) -> None:
        """Nothing about it wears or costs by use."""


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Inverter(Component):
    name = "inverter"

    efficiency: Array
    rectifier_ratio: Array
    fixed_kw: Array | None  # the scenario's size, unless that is searched or unset
    is_rated: Array | None = from_key("inverter.is_rated", off_at=0)  # whether the scenario gives a size or a range

    def size(self, system: "System", design: Design) -> Array | None:
        """One that the scenario does not rate is as large as the peak load, unless there is nothing on the DC bus."""
        if self.is_rated is not None:
            return self.fixed_kw if design.inverter_kw is None else design.inverter_kw
        sizes = [component.size(system, design) for component in system.components if component.is_on_dc_bus]
        return system.load.peak_kw * (sum(size for size in sizes if size is not None) > 0)

    def part(self, system: "System", design: Design, size: Array) -> Converter:
        ac_range_kw = None if self.is_rated is None else (-size * self.rectifier_ratio / self.efficiency, size)
        return Converter(self.efficiency, 1 / self.efficiency, ac_range_kw)
