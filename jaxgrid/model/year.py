"""A year of dispatch: its sums for the search, or every step of it for one design."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger
from jaxgrid.engine.loop import Passed, fold
from jaxgrid.model.dispatch import Flows, State, step
from jaxgrid.model.plant import Plant, build_plant
from jaxgrid.model.resources import Conditions
from jaxgrid.model.system import System
from jaxgrid.vocabulary.design import Design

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


class Trace(NamedTuple):
    totals: Totals
    states: State  # before each step
    flows: Flows
    last: State  # after the last step


def sum_year(system: System, design: Design, year: Conditions) -> Totals:
    """The year's sums. Memory does not grow with the steps."""
    plant = build_plant(system, design)
    return _totals(system, _run(system, design, plant, year, record=False))


def trace_year(system: System, design: Design, year: Conditions) -> Trace:
    """The sums and every step. Only the state is kept in the loop: the flows then follow for all steps at once."""
    plant = build_plant(system, design)
    passed = _run(system, design, plant, year, record=True)
    flows = jax.vmap(step, (None, 0, 0))(plant, passed.states, year)[1]
    return Trace(_totals(system, passed), passed.states, flows, passed.state)


def _run(system: System, design: Design, plant: Plant, year: Conditions, *, record: bool) -> Passed:
    """A warm start first runs the year's last days uncounted, so that a large battery brings no free energy."""
    battery, start_cost = system.battery, system.generator.start_cost
    soc = battery.min_soc if battery.initial_soc is None else battery.initial_soc
    remembers = record or plant.stop_kwh is not None or start_cost is not None
    state = State(soc * design.battery_kwh, jnp.zeros(()) if remembers else None)
    warm_up = round(WARM_UP_HOURS / system.step_hours) if battery.initial_soc is None else 0
    return fold(_gain, (plant, start_cost), state, year, warm_up=warm_up, record=record)


def _totals(system: System, passed: Passed) -> Totals:
    return jax.tree.map(lambda total: total * system.step_hours, passed.sums)._replace(starts=passed.sums.starts)


def _gain(constants: tuple[Plant, Array | None], state: State, now: Conditions) -> tuple[State, Totals]:
    plant, start_cost = constants
    after, flows = step(plant, state, now)
    return after, Totals(
        generator_kwh=flows.generator_kw,
        unit_hours=flows.running,
        unmet_kwh=flows.unmet_kw,
        excess_kwh=flows.excess_kw,
        throughput_kwh=jnp.abs(flows.battery_kw),
        generator_hours=None if plant.genset.unit_share is None else jnp.ceil(flows.running),
        shortage_kwh=flows.shortage_kw,
        starts=None if start_cost is None or state.running is None else larger(flows.running - state.running, 0),
    )
