"""What the benchmarks vary: mixes of features, as overrides, and the number of values that the time loop carries."""

from typing import Any

import jax

from jaxgrid.engine.layout import Step
from jaxgrid.engine.loop import fold
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.plant import Plant, State, build_plant, first_state
from jaxgrid.model.step import step
from jaxgrid.model.system import System
from jaxgrid.vocabulary.design import Design

UNITS = {"generator.units": 3, "generator.start_cost": 5}
RESERVE = {"operating_reserve.load_share": 0.1, "operating_reserve.pv_share": 0.25, "operating_reserve.wind_share": 0.5}
SET_POINTS = {"dispatch.reserve_soc": 0.3, "dispatch.stop_soc": 0.6, "dispatch.charge_fraction": 0.5}
EVERYTHING = UNITS | RESERVE | SET_POINTS


def six_carried(system: System, designs: Design) -> Any:
    """The stored energy, and the five sums of load following."""
    return _sums(_usual_gains, system, designs)


def fourteen_carried(system: System, designs: Design) -> Any:
    """With eight dummy sums more. Each weighs a flow by a series, as a tariff would."""
    return _sums(_further_gains, system, designs)


def _sums(gains: Step, system: System, designs: Design) -> Any:
    def year(design: Design) -> Any:
        plant = build_plant(system, design)
        return fold(gains, plant, first_state(system, design, plant, is_recorded=False), conditions(system)).sums

    return jax.vmap(year)(designs)


def _usual_gains(plant: Plant, state: State, now: Conditions) -> tuple[State, list[Any]]:
    state, flows = step(plant, state, now)
    generator_kw, running_share = flows.parts["generator"]
    return state, [generator_kw, flows.unmet_kw, flows.excess_kw, abs(flows.parts["battery"]), running_share]


def _further_gains(plant: Plant, state: State, now: Conditions) -> tuple[State, list[Any]]:
    state, gains = _usual_gains(plant, state, now)
    return state, gains + [gain * weight for gain in gains[:4] for weight in (now.load_kw, now.per_kw["wind"])]
