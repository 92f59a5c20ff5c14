"""Outages: one begins at every hour of the year, from the state that normal operation has reached by then."""

from dataclasses import replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.chunks import in_chunks, map_in_chunks
from jaxgrid.engine.loop import fold
from jaxgrid.model.components.generator import TINY_KW
from jaxgrid.model.conditions import Conditions, with_less_up
from jaxgrid.model.plant import Plant, State, build_plant, installed, series_for
from jaxgrid.model.step import step
from jaxgrid.model.system import Outage, System
from jaxgrid.model.year import trace_year
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import Design, with_values

DESIGNS_AT_ONCE = 64  # each holds several arrays as long as the year
STEPS_AT_ONCE = 2**21  # over the outages that run side by side, since each has its own copy of the series
USUAL_SERIES = 6  # a plant that reads several times as many has fewer side by side


class Rides(NamedTuple):
    """One entry for each hour at which an outage begins."""

    stored_kwh: Array  # as it begins
    steps_survived: Array  # before the first with unmet load
    unmet_kw: Array  # summed over its steps


def ride_out(system: System, outage: Outage, design: Design, year: Conditions) -> Rides:
    """Run all the outages side by side. Those that pass the year's end go on into its beginning."""
    per_hour = len(year.load_kw) // HOURS_PER_YEAR
    before = jax.tree.map(lambda series: series[::per_hour], trace_year(system, design, year).states)
    components = installed(system, design)
    lost = [(component, size) for component, size in components if component.name in outage.left]
    left = with_values(design, {component.size_name: component.size_in(outage, size) for component, size in lost})
    if flexible := system.flexible_load:
        system = system._replace(flexible_load=replace(flexible, daily_kwh=outage.critical_share * flexible.daily_kwh))
    plant, steps = build_plant(system, left, in_outage=True), len(outage.steps)
    up_share = {name: outage.left[name] for name in (*plant.gensets, "grid") if name in plant.parts}
    critical = year._replace(load_kw=outage.critical_share * year.load_kw)
    if year.foretold and "load" in year.foretold:
        critical = critical._replace(foretold=year.foretold | {"load": outage.critical_share * year.foretold["load"]})
    critical = series_for(system, plant, critical)
    wrapped = jax.tree.map(lambda series: jnp.concatenate([series, series[:steps]]), critical)

    def ride(start: tuple[Array, State]) -> Rides:
        hour, state = start
        first = state | {
            component.name: component.state_in(outage, state[component.name], plant.reads_running)
            for component, _ in components
        }
        during = jax.tree.map(lambda series: lax.dynamic_slice_in_dim(series, hour * per_hour, steps), wrapped)
        (_, unmet_kw), survived, _ = fold(_endure, (plant, up_share), (first, 0.0), during)
        return Rides(state.get("battery", jnp.zeros(())), survived, unmet_kw)

    widest = STEPS_AT_ONCE // steps // max(len(jax.tree.leaves(critical)) // USUAL_SERIES, 1)
    return map_in_chunks(ride, (jnp.arange(HOURS_PER_YEAR), before), max(widest, 1))


def _endure(
    constants: tuple[Plant, dict[str, Array]], held: tuple[State, Array], now: Conditions
) -> tuple[tuple[State, Array], Array]:
    """It holds the state and the load unmet so far, and gains 1 for each step before there is any."""
    (plant, up_share), (state, unmet_kw) = constants, held
    state, flows = step(plant, state, with_less_up(now, up_share))
    unmet_kw += flows.unmet_kw
    return (state, unmet_kw), jnp.where(unmet_kw < TINY_KW, 1.0, 0.0)


@in_chunks(DESIGNS_AT_ONCE)
def survival(system: System, outage: Outage, design: Design, year: Conditions) -> tuple[Array, Array]:
    """The share of outages that pass with no unmet load, and the share of their load that goes unmet."""
    unmet_kw = ride_out(system, outage, design, year).unmet_kw
    demand_kw = outage.critical_share * year.load_kw.mean() * len(outage.steps)
    failed = jnp.sum(unmet_kw >= TINY_KW, dtype=float)
    return jnp.where(failed < HOURS_PER_YEAR, 1 - failed / HOURS_PER_YEAR, 0), unmet_kw.mean() / demand_kw
