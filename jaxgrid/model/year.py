"""A year of steps: its sums for the search, or every step of it for one design."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import smaller, total
from jaxgrid.engine.loop import Passed, fold
from jaxgrid.model.components.base import Tree
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.cycles import CycleMeter
from jaxgrid.model.plant import Plant, State, build_plant, first_state, series_for
from jaxgrid.model.step import Flows, step
from jaxgrid.model.system import System
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import Design

WARM_UP_HOURS = 14 * 24


class Totals(NamedTuple):
    parts: dict[str, Tree]  # by component, its gains integrated over the hours
    unmet_kwh: Array
    excess_kwh: Array
    shortage_kwh: Array | None = None
    running_hours: Array | None = None  # of any generator, where there are several
    weighted_cycles: Array | None = None  # of the battery, where they are counted


class Trace(NamedTuple):
    totals: Totals
    states: State  # before each step
    flows: Flows
    last: State  # after the last step


def sum_year(system: System, design: Design, year: Conditions, meter: CycleMeter | None = None) -> Totals:
    """The year's sums. Memory does not grow with the steps."""
    plant = build_plant(system, design)
    return _totals(system, _run(system, design, plant, series_for(system, plant, year), meter, record=False))


def trace_year(system: System, design: Design, year: Conditions) -> Trace:
    """The sums and every step. Only the state is kept in the loop: the flows then follow for all steps at once."""
    plant = build_plant(system, design)
    year = series_for(system, plant, year)
    passed = _run(system, design, plant, year, None, record=True)
    flows = jax.vmap(step, (None, 0, 0))(plant, passed.states, year)[1]
    return Trace(_totals(system, passed), passed.states, flows, passed.state)


def warm_up_steps(system: System) -> int:
    """A warm start first runs the year's last days uncounted, so that a large battery brings no free energy.

    Hydrogen is kept from season to season, so there it runs a whole year, from an empty tank.
    """
    if system.battery.initial_soc is not None:
        return 0
    return round((HOURS_PER_YEAR if system.has_hydrogen else WARM_UP_HOURS) / system.step_hours)


def _run(
    system: System, design: Design, plant: Plant, year: Conditions, meter: CycleMeter | None, *, record: bool
) -> Passed:
    state, is_warm = first_state(system, design, plant, is_recorded=record), system.battery.initial_soc is None
    warm_up = warm_up_steps(system)
    if not jax.tree.leaves(state):  # the loop must carry something
        state, warm_up = state | {"nothing": jnp.zeros(())}, 0
    if "hydrogen_tank" in state and not is_warm:
        state["hydrogen_tank"] = fold(gains_of_step, (plant, None), state, year).state["hydrogen_tank"]
    if meter is not None:
        state["meter"] = (state["battery"],) * len(meter.weights)
    return fold(gains_of_step, (plant, meter), state, year, warm_up=warm_up, record=record)


def _totals(system: System, passed: Passed) -> Totals:
    return jax.tree.map(lambda rates: rates * system.step_hours, passed.sums)


def gains_of_step(constants: tuple[Plant, CycleMeter | None], state: State, now: Conditions) -> tuple[State, Totals]:
    plant, meter = constants
    after, flows = step(plant, state, now)
    parts = {name: part.gains(state[name], flows.parts.get(name)) for name, part in plant.parts.items()}
    running = cycles = None
    if plant.fleet is not None:
        running = smaller(jnp.ceil(total(*(flows.parts[name].running_share for name in plant.gensets))), 1)
    if meter is not None:
        after["meter"], cycles = meter.advance(state["meter"], after["battery"])
    return after, Totals(parts, flows.unmet_kw, flows.excess_kw, flows.shortage_kw, running, cycles)
