"""The diesel generator, as one or several equal units.

Fuel is a straight line in the output, above an idle part that goes with the running capacity. This is the curve of
Yakout et al. (docs/paper.md), and of HOMER Pro's manual ("Generator Fuel Curve Intercept Coefficient").
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.arithmetic import clipped, larger, smaller
from jaxgrid.model.components.base import LONGEST_YEARS, Component, Usage, derived, from_key, structural
from jaxgrid.vocabulary.design import Design

if TYPE_CHECKING:
    from jaxgrid.model.system import Outage, System

TINY_KW = 1e-9
STEP_ROUNDING = 1e-3
# Smoothed minimum load for each kW needed. With more, the surplus in the battery outgrows the need that caused it, so
# each step magnifies the last and the gradient explodes.
STEEPEST_RAMP = 2.0


class Order(NamedTuple):
    """What a strategy asks of the generator. Any values at all may be asked."""

    output_kw: Array
    running_kw: Array  # the capacity to have running; it starts where this is positive
    hold: Array | None = None  # where this is positive, a unit runs whatever `running_kw` says


class GensetState(NamedTuple):
    running_share: Array | None = None  # of its units, in the step before; None where nothing needs it
    tank_litres: Array | None = None  # None is unlimited fuel
    run_steps: Array | None = None  # since it started, or 0; None where it has no minimum running time


class GensetFlow(NamedTuple):
    output_kw: Array
    running_share: Array


class GensetSums(NamedTuple):
    output_kwh: Array
    unit_hours: Array  # running hours of the average unit
    any_unit_hours: Array | None = None  # None where there is one unit
    start_hours: Array | None = None  # starts of the average unit, times the step; None where they cost nothing


class Genset(NamedTuple):
    size_kw: Array
    min_kw: Array  # with every unit running
    start_above_kw: Array  # 0, or infinite where there is no generator to start
    litres_per_kw: Array  # over one step
    idle_litres: Array  # over one step, with every unit running
    unit_share: Array | None  # of the whole, for one of several units
    units_per_kw: Array | None
    ramp_per_kw: Array | None  # slope of the smoothed on/off step
    start_cost: Array | None
    least_steps: Array | None  # of a run

    def is_bound(self, state: GensetState) -> Array | None:
        """Whether its minimum running time keeps it on."""
        if self.least_steps is None or state.run_steps is None:
            return None
        return (state.run_steps > 0) & (state.run_steps < self.least_steps)

    def run(self, state: GensetState, order: Order, up_share: Array | None) -> tuple[GensetState, GensetFlow, Array]:
        """Its state and flow after the nearest thing to that order that it can do, and the most that it could give."""
        output_kw, running_kw, hold = order
        if (is_bound := self.is_bound(state)) is not None:
            hold = jnp.where(is_bound, 1, 0 if hold is None else hold)
        is_on = (running_kw if hold is None else larger(running_kw, hold)) > self.start_above_kw
        share: Array | float = 1.0
        if self.unit_share is not None and self.units_per_kw is not None:
            share = smaller(larger(jnp.ceil(running_kw * self.units_per_kw), 1) * self.unit_share, 1)
        available_kw, tank_litres = self.size_kw, state.tank_litres
        if up_share is not None:
            share, available_kw = smaller(share, up_share), up_share * available_kw
        low_kw, high_kw = share * self.min_kw, share * self.size_kw
        if tank_litres is not None:
            fuelled_kw = (tank_litres - share * self.idle_litres) / larger(self.litres_per_kw, TINY_KW)
            is_fuelled = (fuelled_kw >= low_kw) & (fuelled_kw > 0)
            is_on, high_kw = is_on & is_fuelled, smaller(high_kw, fuelled_kw)
            available_kw = jnp.where(is_fuelled, smaller(available_kw, fuelled_kw), 0)
        if self.ramp_per_kw is not None:
            ramp = smaller(running_kw * self.ramp_per_kw, 1)
            ramped_kw = smaller(low_kw * ramp, STEEPEST_RAMP * running_kw)
            if hold is not None:
                ramp, ramped_kw = jnp.where(hold > 0, 1, ramp), jnp.where(hold > 0, low_kw, ramped_kw)
            share, low_kw = share * ramp, ramped_kw
        running_share = jnp.where(is_on, share, 0)
        output_kw = jnp.where(is_on, clipped(output_kw, low_kw, high_kw), 0)
        if tank_litres is not None:
            tank_litres = larger(tank_litres - self.litres_per_kw * output_kw - self.idle_litres * running_share, 0)
        run_steps = None if state.run_steps is None else jnp.where(running_share > 0, state.run_steps + 1, 0)
        after = GensetState(None if state.running_share is None else running_share, tank_litres, run_steps)
        return after, GensetFlow(output_kw, running_share), available_kw

    def gains(self, before: GensetState, flow: GensetFlow) -> GensetSums:
        sums = GensetSums(flow.output_kw, flow.running_share)
        if self.unit_share is not None:
            sums = sums._replace(any_unit_hours=jnp.ceil(flow.running_share))
        if self.start_cost is not None and before.running_share is not None:
            sums = sums._replace(start_hours=larger(flow.running_share - before.running_share, 0))
        return sums


@jax.tree_util.register_dataclass
@dataclass(frozen=True, kw_only=True)
class Generator(Component):
    name: str = structural("generator")  # type: ignore[misc]
    unit_count: int | None = structural(None)  # `units` again, where several generators share the load

    lifetime_hours: Array
    om_per_kw_hour: Array
    min_load: Array
    fuel_per_kwh: Array  # litres, like the next
    fuel_per_rated_kwh: Array
    co2_kg_per_litre: Array
    co2_kg_per_kwh: Array
    fuel_price: Array | None  # None is that of the economics
    allowed_by_hour: Array | None = derived()  # of the year, 1 where it may run
    units: Array | None = from_key(".units", off_at=1)
    start_cost: Array | None = from_key(".start_cost", off_at=0)
    min_run_hours: Array | None = from_key(".min_run_hours", off_at=0)

    def price_per_litre(self, system: "System") -> Array:
        return system.economics.fuel_price if self.fuel_price is None else self.fuel_price

    def part(self, system: "System", design: Design, size: Array) -> Genset:
        hours = system.step_hours
        return Genset(
            size_kw=size,
            min_kw=self.min_load * size,
            start_above_kw=jnp.where(size > 0, 0, jnp.inf),
            litres_per_kw=self.fuel_per_kwh * hours,
            idle_litres=self.fuel_per_rated_kwh * size * hours,
            unit_share=None if self.units is None else _unit_share(self.units),
            units_per_kw=None if self.units is None else self.units / jnp.maximum(size, TINY_KW),
            ramp_per_kw=None if system.smoothing is None else 1 / (system.smoothing * system.load.peak_kw),
            start_cost=self.start_cost,
            least_steps=None if self.min_run_hours is None else self.min_run_hours / hours - STEP_ROUNDING,
        )

    def first_state(self, size: Array, remembers: bool) -> GensetState:
        running_share = jnp.zeros(()) if remembers or self.start_cost is not None else None
        return GensetState(running_share, run_steps=None if self.min_run_hours is None else jnp.zeros(()))

    def size_in(self, outage: "Outage", size: Array) -> Array:
        """An outage takes whole units, which the step is told of. Those that are left keep their size."""
        return size

    def state_in(self, outage: "Outage", state: GensetState, remembers: bool) -> GensetState:
        return GensetState(state.running_share if remembers else None, outage.tank_litres, state.run_steps)

    def usage(self, system: "System", size: Array, sums: GensetSums) -> Usage:
        running_cost = self.om_per_kw_hour * size * sums.unit_hours
        if self.start_cost is not None and sums.start_hours is not None:
            starts = sums.start_hours / system.step_hours
            running_cost += self.start_cost * starts * (1 if self.units is None else self.units)
        idle_litres = self.fuel_per_rated_kwh * size * sums.unit_hours
        fuel_litres = self.fuel_per_kwh * sums.output_kwh + idle_litres
        return Usage(
            lives=sums.unit_hours / jnp.minimum(self.lifetime_hours, LONGEST_YEARS),
            running_cost=running_cost,
            fuel_litres=fuel_litres,
            fuel_cost=self.price_per_litre(system) * fuel_litres,
            co2_kg=self.co2_kg_per_litre * fuel_litres + self.co2_kg_per_kwh * sums.output_kwh,
        )

    def columns(self, size: float, after: GensetState, flow: GensetFlow) -> dict[str, Any]:
        units_on = np.round(flow.running_share * (self.units or 1)).astype(int)
        return {f"{self.name}_kw": flow.output_kw, f"{self.name}_units_on": units_on}


def _unit_share(units: Array) -> Array:
    """Rounded up where all the units would otherwise come to less than 1."""
    share = 1 / jnp.asarray(units, float)
    return jnp.where(share * units < 1, share * (1 + jnp.finfo(share.dtype).eps), share)
