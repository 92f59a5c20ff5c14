"""The dispatch rule: one step of one microgrid. Every study goes through `step`.

PV, wind and battery are on the DC bus; the generator and the load are on the AC bus.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.engine.arithmetic import larger, smaller
from jaxgrid.model.plant import TINY_KW, Genset, Plant
from jaxgrid.model.resources import Conditions


class State(NamedTuple):
    stored_kwh: Array
    running: Array | None = None  # share of the generator's units; needed for a set point or to count starts
    tank_litres: Array | None = None  # None is unlimited fuel


class Flows(NamedTuple):
    generator_kw: Array
    battery_kw: Array  # positive on discharge
    unmet_kw: Array
    excess_kw: Array
    running: Array  # share of the generator's units
    shortage_kw: Array | None  # of load plus operating reserve


def step(plant: Plant, state: State, now: Conditions) -> tuple[State, Flows]:
    bank, genset, load = plant.bank, plant.genset, now.load_kw
    pv, wind = plant.pv_kw * now.pv_per_kw, plant.wind_kw * now.wind_per_kw
    renewable = pv + wind

    stored = state.stored_kwh * bank.kept
    out = _clip((stored - bank.floor_kwh) * bank.given_per_kwh, 0, bank.discharge_kw)
    intake = larger(smaller((stored - bank.ceiling_kwh) * bank.taken_per_kwh, 0), bank.intake_kw)  # never positive

    # `short` is what only the generator can serve; `need` also spares the battery's reserve.
    need = short = load - plant.to_ac * (renewable + out)
    if plant.reserve_kwh is not None:
        need = load - plant.to_ac * (renewable + _clip((stored - plant.reserve_kwh) * bank.given_per_kwh, 0, out))
    called, cover = need, None
    if (shares := plant.operating_reserve) is not None:
        cover = short + shares.load_share * load + plant.to_ac * (shares.pv_share * pv + shares.wind_share * wind)
        called = larger(need, cover)
    hold = None  # positive while a running generator has the battery to charge
    if plant.stop_kwh is not None and state.running is not None:
        hold = smaller(state.running, plant.stop_kwh - state.stored_kwh)

    target = need
    if plant.charge_fraction is not None:
        surplus = renewable + intake
        most = larger(load - smaller(surplus * plant.to_ac, surplus * plant.to_dc), 0)
        target = larger(need, 0) + plant.charge_fraction * (most - larger(need, 0))
    running, generator, firm = _run_generator(genset, called, hold, target, now.generator_up, state.tank_litres)

    rest = load - generator
    drawn = larger(rest * plant.to_dc, rest * plant.to_ac) - renewable  # the inverter loses either way
    battery = _clip(drawn, intake, out)
    stored = stored - larger(battery * bank.kwh_per_given, battery * bank.kwh_per_taken)

    tank = state.tank_litres
    if tank is not None:
        tank = larger(tank - genset.litres_per_kw * generator - genset.idle_litres * running, 0)
    flows = Flows(
        generator_kw=generator,
        battery_kw=battery,
        unmet_kw=larger(short - firm, 0),  # in this form it is exactly 0 when the load is met
        excess_kw=larger(battery - drawn, 0),
        running=running,
        shortage_kw=None if cover is None else larger(cover - firm, 0),
    )
    return State(stored, None if state.running is None else running, tank), flows


def _run_generator(
    genset: Genset, called_kw: Array, hold: Array | None, target_kw: Array, up: Array | None, tank_litres: Array | None
) -> tuple[Array, Array, Array]:
    """The share of units running, their output, and the most that the generator could have given."""
    on = (called_kw if hold is None else larger(called_kw, hold)) > genset.start_above_kw
    share: Array | float = 1.0
    if genset.unit_share is not None and genset.units_per_kw is not None:
        share = smaller(larger(jnp.ceil(called_kw * genset.units_per_kw), 1) * genset.unit_share, 1)
    firm_kw = genset.size_kw
    if up is not None:
        share, firm_kw = smaller(share, up), up * firm_kw
    low_kw, high_kw = share * genset.min_kw, share * genset.size_kw
    if tank_litres is not None:
        fuelled_kw = (tank_litres - share * genset.idle_litres) / larger(genset.litres_per_kw, TINY_KW)
        fuelled = (fuelled_kw >= low_kw) & (fuelled_kw > 0)
        on, high_kw = on & fuelled, smaller(high_kw, fuelled_kw)
        firm_kw = jnp.where(fuelled, smaller(firm_kw, fuelled_kw), 0)
    if genset.ramp_per_kw is not None:
        ramp = smaller(called_kw * genset.ramp_per_kw, 1)
        ramp = ramp if hold is None else jnp.where(hold > 0, 1, ramp)
        share, low_kw = share * ramp, low_kw * ramp
    return jnp.where(on, share, 0), jnp.where(on, _clip(target_kw, low_kw, high_kw), 0), firm_kw


def _clip(value: Array, low: Array | float, high: Array) -> Array:
    return smaller(larger(value, low), high)
