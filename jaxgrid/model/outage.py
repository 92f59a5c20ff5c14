"""Outages: one begins at every hour of the year, from the state that normal operation has reached by then."""

from dataclasses import replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.chunks import in_chunks
from jaxgrid.model.design import Design
from jaxgrid.model.dispatch import State, step
from jaxgrid.model.plant import TINY_KW, build_plant
from jaxgrid.model.resources import Conditions
from jaxgrid.model.system import HOURS_PER_YEAR, Outage, System
from jaxgrid.model.year import trace_year

DESIGNS_AT_ONCE = 64  # each holds several arrays as long as the year


class Rides(NamedTuple):
    """One entry for each hour at which an outage begins."""

    stored_kwh: Array  # as it begins
    steps_survived: Array  # before the first with unmet load
    unmet_kw: Array  # summed over its steps


def ride_out(system: System, outage: Outage, design: Design, year: Conditions) -> Rides:
    """Run all the outages side by side. Those that pass the year's end go on into its beginning."""
    per_hour = len(year.load_kw) // HOURS_PER_YEAR
    before = jax.tree.map(lambda series: series[::per_hour], trace_year(system, design, year)[0])
    zeros = jnp.zeros(HOURS_PER_YEAR)
    left = replace(
        design,
        pv_kw=outage.pv * design.pv_kw,
        wind_kw=outage.wind * design.wind_kw,
        battery_kwh=outage.battery * design.battery_kwh,
    )
    plant = build_plant(system, left)
    first = State(
        outage.battery * before.stored_kwh,
        None if plant.stop_kwh is None else before.running,
        None if outage.tank_litres is None else zeros + outage.tank_litres,
    )
    critical = Conditions(outage.critical_share * year.load_kw, year.pv_per_kw, year.wind_per_kw)
    twice = jax.tree.map(lambda series: jnp.tile(series.reshape(-1, per_hour).T, 2), critical)

    def fetch(number: Array) -> Conditions:
        hour, part = jnp.divmod(number, per_hour)
        return jax.tree.map(lambda series: lax.dynamic_slice(series, (part, hour), (1, HOURS_PER_YEAR))[0], twice)

    # Each step's inputs are fetched a step ahead: an index inside the step would stop it being vectorised.
    def advance(carry: tuple[State, Conditions, Array, Array], number: Array) -> tuple[tuple, None]:
        state, now, survived, unmet_kw = carry
        state, flows = step(plant, state, now._replace(generator_up=outage.generator))
        unmet_kw += flows.unmet_kw
        return (state, fetch(number + 1), survived + (unmet_kw < TINY_KW), unmet_kw), None

    *_, survived, unmet_kw = lax.scan(
        jax.checkpoint(advance), (first, fetch(outage.steps[0]), zeros, zeros), outage.steps
    )[0]
    return Rides(before.stored_kwh, survived, unmet_kw)


@in_chunks(DESIGNS_AT_ONCE)
def survival(system: System, outage: Outage, design: Design, year: Conditions) -> tuple[Array, Array]:
    """The share of outages that pass with no unmet load, and the share of their load that goes unmet."""
    unmet_kw = ride_out(system, outage, design, year).unmet_kw
    demand_kw = outage.critical_share * year.load_kw.mean() * len(outage.steps)
    failed = jnp.sum(unmet_kw >= TINY_KW, dtype=float)
    return jnp.where(failed < HOURS_PER_YEAR, 1 - failed / HOURS_PER_YEAR, 0), unmet_kw.mean() / demand_kw
