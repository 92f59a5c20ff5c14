"""What a design costs each year, given how it ran.

The cash-flow method, with replacements and a linear salvage value, is that of HOMER Pro's manual ("Net Present Cost",
"Salvage Value") and of Microgrids.py. The sinking fund is that of Yakout et al. (docs/paper.md).
"""

from collections.abc import Iterable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.model.components.base import LONGEST_YEARS, Usage
from jaxgrid.model.plant import installed
from jaxgrid.model.system import System
from jaxgrid.model.year import Totals
from jaxgrid.vocabulary.design import Design

SMALLEST_RATE = 1e-12  # stands for zero interest, so that no inf meets a zero
WHOLE = 1e-6  # a life this close to dividing the project's does divide it


class Costs(NamedTuple):
    """Costs as equal yearly payments. Each field has an entry for each component that is `installed`."""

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


def usages(system: System, design: Design, totals: Totals) -> list[Usage]:
    return [
        component.usage(system, size, totals.parts[component.name]) for component, size in installed(system, design)
    ]


@jax.jit  # so that it is traced once for all the programs of a study
def component_costs(system: System, design: Design, totals: Totals) -> Costs:
    def stacked(values: Iterable[Array | None]) -> Array:
        return jnp.stack([0.0 if value is None else value for value in values])

    components, sizes = zip(*installed(system, design), strict=True)
    prices = zip(*(component.price for component in components), strict=True)
    capital, om_per_year, lifetime_years, replacement_ratio = map(stacked, prices)
    size, used = stacked(sizes), usages(system, design, totals)
    wear = jnp.maximum(stacked(usage.lives for usage in used), 1 / jnp.minimum(lifetime_years, LONGEST_YEARS))

    investment = capital * size
    replacement, salvage = renewal_factors(system, wear)
    return Costs(
        capital=investment * capital_recovery(system.economics.interest_rate, system.economics.project_years),
        replacement=investment * replacement_ratio * replacement,
        salvage=-investment * replacement_ratio * salvage,
        om=om_per_year * size + stacked(usage.running_cost for usage in used),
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
