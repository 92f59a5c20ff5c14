"""The inverter between the DC and the AC bus, which is also the rectifier.

It has one efficiency each way and, where it is rated, a limit each way, like the converter of HOMER Pro's manual.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
from jax import Array

from jaxgrid.engine.arithmetic import clipped, larger, smaller, total
from jaxgrid.model.components.base import Component, from_key
from jaxgrid.vocabulary.design import EXPANSION_PREFIX, Design, value_of

if TYPE_CHECKING:
    from jaxgrid.model.system import System


class ConverterFlow(NamedTuple):
    ac_kw: Array  # what it gives the AC bus; negative while it rectifies
    ac_excess_kw: Array  # of the step's excess, what is spilt on the AC bus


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

    def charging_kw(self, made_kw: Array | None, intake_kw: Array | None) -> Array:
        """The same where the DC bus makes the first and its battery takes the second, which is never positive."""
        if made_kw is not None or intake_kw is None:
            return self.ac_kw(total(made_kw, intake_kw))
        ac_kw = intake_kw * self.to_dc
        return ac_kw if self.ac_range_kw is None else larger(ac_kw, self.ac_range_kw[0])

    def dc_kw(self, ac_kw: Array) -> Array:
        """What it draws from the DC bus to give the AC bus that much. It loses either way."""
        return larger(ac_kw * self.to_dc, ac_kw * self.to_ac)

    def limited(self, ac_kw: Array, least_kw: Array | None = None) -> Array:
        """`least_kw` is a lower limit that is known to be within the rectifier's."""
        if self.ac_range_kw is None:
            return ac_kw if least_kw is None else larger(ac_kw, least_kw)
        return clipped(ac_kw, self.ac_range_kw[0] if least_kw is None else least_kw, self.ac_range_kw[1])

    def gains(self, before: None, flow: ConverterFlow) -> None:
        """Nothing about it wears or costs by use."""


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Inverter(Component):
    name = "inverter"

    efficiency: Array
    rectifier_ratio: Array
    ac_coupling_ratio: Array | None  # as the scenario gives it; forming.py has its default
    fixed_kw: Array | None  # the scenario's size, unless that is searched or unset
    is_rated: Array | None = from_key("inverter.is_rated", off_at=0)  # whether the scenario gives a size or a range

    def rating(self, design: Design) -> Array | None:
        """The most that it gives, or None where it limits nothing."""
        if self.is_rated is None:
            return None
        return self.fixed_kw if design.inverter_kw is None else design.inverter_kw

    def size(self, system: "System", design: Design) -> Array | None:
        """One without a rating is as large as the peak load, unless there is never anything on the DC bus."""
        if (rating := self.rating(design)) is not None:
            return rating
        names = [component.size_name for component in system.components if component.is_on_dc_bus]
        sizes = [value_of(design, prefix + name) for prefix in ("", EXPANSION_PREFIX) for name in names]
        return system.peak_kw * (sum(size for size in sizes if size is not None) > 0)

    def part(self, system: "System", design: Design, size: Array) -> Converter:
        is_limited = self.rating(design) is not None
        ac_range_kw = (-size * self.rectifier_ratio / self.efficiency, size) if is_limited else None
        return Converter(self.efficiency, 1 / self.efficiency, ac_range_kw)

    def columns(self, size: float, after: None, flow: ConverterFlow) -> dict[str, Any]:
        return {"inverter_kw": flow.ac_kw, "ac_excess_kw": flow.ac_excess_kw}
