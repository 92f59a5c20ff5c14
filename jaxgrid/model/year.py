"""A year of dispatch: its sums for the search, or every step of it for one design."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.scan import fold, larger
from jaxgrid.model.design import Design
from jaxgrid.model.dispatch import Flows, State, step
from jaxgrid.model.plant import Plant, build_plant
from jaxgrid.model.resources import Conditions
from jaxgrid.model.system import System

WARM_UP_HOURS = 14 * 24


class Totals(NamedTuple):
    generator_kwh: Array
    unit_hours: Array  # running hours of the average unit
    unmet_kwh: Array
    excess_kwh: Array
    throughput_kwh: Array  # into the battery plus out of it
    generator_hours: Array | None = None  # with any unit running; None where there is one unit
    shortage_kwh: Array | None = None
    starts: Array | None = None  # of the average unit; None where they cost nothing


def sum_year(system: System, design: Design, year: Conditions) -> Totals:
    """The year's sums. Memory does not grow with the steps."""
    plant = build_plant(system, design)
    zero = jnp.zeros(())
    features = (system.generator.units, system.operating_reserve, system.generator.start_cost)
    nothing = Totals(zero, zero, zero, zero, zero, *(None if feature is None else zero for feature in features))
    state = _first_state(system, design, plant.stop_kwh is not None or nothing.starts is not None)
    _, sums = fold(_accumulate, plant, (state, nothing), _with_warm_up(system, year))
    return jax.tree.map(lambda total: total * system.step_hours, sums)._replace(starts=sums.starts)


def trace_year(system: System, design: Design, year: Conditions) -> tuple[State, Flows, State]:
    """The state before each step, each step's flows, and the state after the last."""
    observe = partial(_observe, build_plant(system, design))
    last, steps = lax.scan(observe, _first_state(system, design, True), _with_warm_up(system, year)[0])
    states, flows = jax.tree.map(lambda series: series[-len(year.load_kw) :], steps)
    return states, flows, last


def _first_state(system: System, design: Design, remember_running: bool) -> State:
    soc = system.battery.min_soc if system.battery.initial_soc is None else system.battery.initial_soc
    return State(jnp.asarray(soc * design.battery_kwh, float), jnp.zeros(()) if remember_running else None)


def _with_warm_up(system: System, year: Conditions) -> tuple[Conditions, Array]:
    """The steps to run, and for each a 1 if it counts.

    A warm start first runs the year's last days uncounted, so that a large battery brings no free energy.
    """
    steps = len(year.load_kw)
    extra = round(WARM_UP_HOURS / system.step_hours) if system.battery.initial_soc is None else 0
    run = jax.tree.map(lambda series: jnp.concatenate([series[steps - extra :], series]), year)
    return run, (jnp.arange(extra + steps) >= extra).astype(float)


def _observe(plant: Plant, state: State, now: Conditions) -> tuple[State, tuple[State, Flows]]:
    after, flows = step(plant, state, now)
    return after, (state, flows)


def _accumulate(plant: Plant, carry: tuple[State, Totals], moment: tuple[Conditions, Array]) -> tuple[State, Totals]:
    (state, sums), (now, counted) = carry, moment
    after, flows = step(plant, state, now)
    gained = Totals(
        generator_kwh=flows.generator_kw,
        unit_hours=flows.running,
        unmet_kwh=flows.unmet_kw,
        excess_kwh=flows.excess_kw,
        throughput_kwh=jnp.abs(flows.battery_kw),
        generator_hours=None if sums.generator_hours is None else jnp.sign(flows.running),
        shortage_kwh=flows.shortage_kw,
        starts=None if sums.starts is None or state.running is None else larger(flows.running - state.running, 0),
    )
    return after, jax.tree.map(lambda total, gain: total + counted * gain, sums, gained)
