"""A year of steps: its sums for the search, or every step of it for one design."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.loop import Passed, fold
from jaxgrid.model.components.base import Tree
from jaxgrid.model.conditions import Conditions
from jaxgrid.model.plant import Plant, State, build_plant, first_state, series_for
from jaxgrid.model.step import Flows, step
from jaxgrid.model.system import System
from jaxgrid.vocabulary.design import Design

WARM_UP_HOURS = 14 * 24


class Totals(NamedTuple):
    parts: dict[str, Tree]  # by component, its gains integrated over the hours
    unmet_kwh: Array
    excess_kwh: Array
    shortage_kwh: Array | None = None


class Trace(NamedTuple):
    totals: Totals
    states: State  # before each step
    flows: Flows
    last: State  # after the last step


def sum_year(system: System, design: Design, year: Conditions) -> Totals:
    """The year's sums. Memory does not grow with the steps."""
    plant = build_plant(system, design)
    return _totals(system, _run(system, design, plant, series_for(system, plant, year), record=False))


def trace_year(system: System, design: Design, year: Conditions) -> Trace:
    """The sums and every step. Only the state is kept in the loop: the flows then follow for all steps at once."""
    plant = build_plant(system, design)
    year = series_for(system, plant, year)
    passed = _run(system, design, plant, year, record=True)
    flows = jax.vmap(step, (None, 0, 0))(plant, passed.states, year)[1]
    return Trace(_totals(system, passed), passed.states, flows, passed.state)


def _run(system: System, design: Design, plant: Plant, year: Conditions, *, record: bool) -> Passed:
    """A warm start first runs the year's last days uncounted, so that a large battery brings no free energy."""
    state = first_state(system, design, plant, is_recorded=record)
    warm_up = round(WARM_UP_HOURS / system.step_hours) if system.battery.initial_soc is None else 0
    if not jax.tree.leaves(state):  # the loop must carry something
        state, warm_up = state | {"nothing": jnp.zeros(())}, 0
    return fold(_gain, plant, state, year, warm_up=warm_up, record=record)


def _totals(system: System, passed: Passed) -> Totals:
    return jax.tree.map(lambda rates: rates * system.step_hours, passed.sums)


def _gain(plant: Plant, state: State, now: Conditions) -> tuple[State, Totals]:
    after, flows = step(plant, state, now)
    parts = {name: part.gains(state[name], flows.parts.get(name)) for name, part in plant.parts.items()}
    return after, Totals(parts, flows.unmet_kw, flows.excess_kw, flows.shortage_kw)
