"""A design in its system, reduced to the constants that the dispatch needs at every step."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.model.system import Dispatch, OperatingReserve, System
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design

STOP_MARGIN = 1e-4  # a battery charged to its set point must count as there despite rounding
TINY_KW = 1e-9


class Bank(NamedTuple):
    floor_kwh: Array
    ceiling_kwh: Array
    discharge_kw: Array
    intake_kw: Array  # the most that it can charge, as a negative flow
    kept: Array  # share of its energy left after one step's self-discharge
    given_per_kwh: Array  # kW over one step from each stored kWh
    taken_per_kwh: Array  # kW over one step to store one kWh
    kwh_per_given: Array  # their reciprocals, since dividing is slow
    kwh_per_taken: Array


class Genset(NamedTuple):
    size_kw: Array
    min_kw: Array  # with every unit running
    start_above_kw: Array  # 0, or infinite where there is no generator to start
    litres_per_kw: Array  # over one step
    idle_litres: Array  # over one step, with every unit running
    unit_share: Array | None  # of the whole, for one of several units
    units_per_kw: Array | None
    ramp_per_kw: Array | None  # slope of the smoothed on/off step


class Plant(NamedTuple):
    pv_kw: Array
    wind_kw: Array
    bank: Bank
    genset: Genset
    to_ac: Array  # inverter efficiency
    to_dc: Array  # its reciprocal
    reserve_kwh: Array | None
    stop_kwh: Array | None
    charge_fraction: Array | None
    operating_reserve: OperatingReserve | None


def dispatch_settings(system: System, design: Design) -> Dispatch:
    """The design's own settings, or else the system's."""
    own = (getattr(design, name) for name in DISPATCH_SETTINGS)
    return Dispatch(*(default if value is None else value for value, default in zip(own, system.dispatch, strict=True)))


def load_following(system: System) -> Dispatch:
    """The settings that None stands for."""
    return Dispatch(system.battery.min_soc, system.battery.min_soc, 0 * system.battery.min_soc)


def build_plant(system: System, design: Design) -> Plant:
    reserve_soc, stop_soc, charge_fraction = dispatch_settings(system, design)
    stop_kwh = None
    if stop_soc is not None:
        stop_kwh = jnp.where(stop_soc > system.battery.min_soc, (stop_soc - STOP_MARGIN) * design.battery_kwh, -1)
    return Plant(
        pv_kw=design.pv_kw,
        wind_kw=design.wind_kw,
        bank=_bank(system, design.battery_kwh),
        genset=_genset(system, design.generator_kw),
        to_ac=system.inverter.efficiency,
        to_dc=1 / system.inverter.efficiency,
        reserve_kwh=None if reserve_soc is None else reserve_soc * design.battery_kwh,
        stop_kwh=stop_kwh,
        charge_fraction=charge_fraction,
        operating_reserve=system.operating_reserve,
    )


def _bank(system: System, size_kwh: Array) -> Bank:
    battery, hours = system.battery, system.step_hours
    return Bank(
        floor_kwh=battery.min_soc * size_kwh,
        ceiling_kwh=battery.max_soc * size_kwh,
        discharge_kw=battery.discharge_rate * size_kwh,
        intake_kw=-battery.charge_rate * size_kwh,
        kept=(1 - battery.self_discharge_per_hour) ** hours,
        given_per_kwh=battery.discharge_efficiency / hours,
        taken_per_kwh=1 / (battery.charge_efficiency * hours),
        kwh_per_given=hours / battery.discharge_efficiency,
        kwh_per_taken=battery.charge_efficiency * hours,
    )


def _genset(system: System, size_kw: Array) -> Genset:
    generator, hours = system.generator, system.step_hours
    return Genset(
        size_kw=size_kw,
        min_kw=generator.min_load * size_kw,
        start_above_kw=jnp.where(size_kw > 0, 0, jnp.inf),
        litres_per_kw=generator.fuel_per_kwh * hours,
        idle_litres=generator.fuel_per_rated_kwh * size_kw * hours,
        unit_share=None if generator.units is None else _unit_share(generator.units),
        units_per_kw=None if generator.units is None else generator.units / jnp.maximum(size_kw, TINY_KW),
        ramp_per_kw=None if system.smoothing is None else 1 / (system.smoothing * system.load.peak_kw),
    )


def _unit_share(units: Array) -> Array:
    """Rounded up where all the units would otherwise come to less than 1."""
    share = 1 / jnp.asarray(units, float)
    return jnp.where(share * units < 1, share * (1 + jnp.finfo(share.dtype).eps), share)
