"""What a design costs each year, given how it ran."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.model.system import System
from jaxgrid.model.year import Totals
from jaxgrid.vocabulary.design import Design

COMPONENTS = ("pv", "wind", "battery", "generator", "inverter")
LONGEST_YEARS = 1e12  # stands for an endless life, so that no inf meets a zero
SMALLEST_RATE = 1e-12  # stands for zero interest in the same way
WHOLE = 1e-6  # a life this close to dividing the project's does divide it


class Costs(NamedTuple):
    """One component's costs, as equal yearly payments."""

    capital: Array
    replacement: Array
    salvage: Array  # a credit, so never positive
    om: Array
    life_years: Array
    investment: Array  # paid at the start


def capital_recovery(rate: Array, years: Array) -> Array:
    """The yearly payment that repays 1 over `years`."""
    force = _force(rate)
    return -jnp.expm1(force) / jnp.expm1(-force * years)


def fuel_litres(system: System, design: Design, totals: Totals) -> Array:
    generator = system.generator
    idle_litres = generator.fuel_per_rated_kwh * design.generator_kw * totals.unit_hours
    return generator.fuel_per_kwh * totals.generator_kwh + idle_litres


def battery_cycles(design: Design, totals: Totals) -> Array:
    present = design.battery_kwh > 0
    return totals.throughput_kwh / (2 * jnp.where(present, design.battery_kwh, 1))


@jax.jit  # so that it is traced once for all the programs of a study
def component_costs(system: System, design: Design, totals: Totals) -> Costs:
    """Each field has one entry for each of COMPONENTS."""
    generator = system.generator
    prices = [getattr(system, name).price for name in COMPONENTS]
    capital, om_per_year, lifetime_years, replacement_ratio = (jnp.stack(field) for field in zip(*prices, strict=True))
    size = jnp.stack([design.pv_kw, design.wind_kw, design.battery_kwh, design.generator_kw, system.load.peak_kw])

    running = generator.om_per_kw_hour * design.generator_kw * totals.unit_hours
    if generator.start_cost is not None and totals.starts is not None:
        running += generator.start_cost * totals.starts * (1 if generator.units is None else generator.units)
    cycling = battery_cycles(design, totals) / jnp.minimum(system.battery.lifetime_cycles, LONGEST_YEARS)
    working = totals.unit_hours / jnp.minimum(generator.lifetime_hours, LONGEST_YEARS)
    wear = jnp.maximum(jnp.stack([0.0, 0.0, cycling, working, 0.0]), 1 / jnp.minimum(lifetime_years, LONGEST_YEARS))

    investment = capital * size
    replacement, salvage = renewal_factors(system, wear)
    return Costs(
        capital=investment * capital_recovery(system.economics.interest_rate, system.economics.project_years),
        replacement=investment * replacement_ratio * replacement,
        salvage=-investment * replacement_ratio * salvage,
        om=om_per_year * size + jnp.stack([0.0, 0.0, 0.0, running, 0.0]),
        life_years=1 / wear,
        investment=investment,
    )


def renewal_factors(system: System, wear: Array) -> tuple[Array, Array]:
    """Yearly cost of replacements, and yearly salvage credit, per unit of price. `wear` is lives used a year."""
    economics = system.economics
    years, force = economics.project_years, _force(economics.interest_rate)
    lives = years * wear
    count = jnp.maximum(jnp.ceil(lives - WHOLE) - 1, 0)
    any_due = jnp.sign(count)
    if system.smoothing is not None:
        count = jnp.floor(lives) - 1 + jnp.minimum(lives % 1 / system.smoothing, 1)
        count = jnp.maximum(count, 0)
        any_due = jnp.minimum(count, 1)

    interval = force * years / jnp.maximum(lives, 1)  # interest over one life; a longer life is never replaced
    discounted = -jnp.expm1(-interval * count) / jnp.expm1(interval)  # the geometric sum over the replacements
    left = economics.salvage * jnp.maximum(count + 1 - lives, 0) * jnp.exp(-force * years)
    recovery = capital_recovery(economics.interest_rate, years)
    fund = any_due * jnp.expm1(force) / jnp.expm1(interval)
    sinking = economics.sinking_fund > 0
    return jnp.where(sinking, fund, recovery * discounted), jnp.where(sinking, 0, recovery * left)


def _force(rate: Array) -> Array:
    """The continuous rate, kept off zero so that one formula serves with and without interest."""
    return jnp.where(jnp.abs(rate) < SMALLEST_RATE, SMALLEST_RATE, jnp.log1p(rate))
