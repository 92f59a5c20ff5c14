"""Straight lines below what it costs to own a component, however fast it is worn."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.devices import call_once
from jaxgrid.model import economics
from jaxgrid.model.components.base import LONGEST_YEARS
from jaxgrid.model.system import System

RATES = 20_000  # of wear, at which the cost is known; between two of them it is taken as the lower
MOST_LINES = 24


class Owning(NamedTuple):
    """A year costs at least `fixed + per_size * size + per_worn * worn` by each line.

    `worn` is the size times the lives that the year takes of it by use.
    """

    fixed: float
    per_size: np.ndarray
    per_worn: np.ndarray


def owning_lines(
    system: System, most_lives: dict[str, float], ranges: dict[str, tuple[float, float]]
) -> dict[str, Owning]:
    """By component. `most_lives` is the most that use can take of each in a year."""
    least = {each.name: 1 / min(float(each.price.lifetime_years), LONGEST_YEARS) for each in system.components}
    rates = {name: _rates(least[name], most_lives.get(name, 0)) for name in least}
    found = {}
    for name, (new, owned) in call_once(_costs, system, rates).items():
        component, (low, high) = system.component(name), ranges[name]
        there, upkeep = min(float(component.owned_size or 0), high), float(component.price.om_per_year)
        if there and low == high:
            per_size, per_worn = _lines(rates[name], new + (owned - new) * there / high)
            found[name] = Owning(0.0, per_size + upkeep, per_worn)
        elif there:  # how the two lots share the wear depends on the size, so each is given its least
            credit = there * (owned.min() - new.min())
            found[name] = Owning(
                credit if low >= there else min(credit, 0), np.array([new.min() + upkeep]), np.zeros(1)
            )
        else:
            per_size, per_worn = _lines(rates[name], new)
            found[name] = Owning(0.0, per_size + upkeep, per_worn)
    return found


def _rates(least: float, most: float) -> np.ndarray:
    return np.append(least, np.geomspace(max(least, most / 1e4), max(least, most), RATES - 1))


def _costs(system: System, rates: dict[str, Array]) -> dict[str, tuple[Array, Array]]:
    """For a unit of size at each rate, bought new and already there."""

    def yearly(lot: economics.Lot, wear: Array) -> Array:
        costs = economics.owning_costs(system, [lot], wear[None])
        return (costs.capital + costs.replacement + costs.salvage)[0]

    found = {}
    for each in system.components:
        lots = (
            economics.Lot(each, jnp.ones(())),
            economics.Lot(each, jnp.ones(()), each.age_years / each.price.lifetime_years),
        )
        new, owned = (jax.vmap(yearly, (None, 0))(lot, rates[each.name]) for lot in lots)
        found[each.name] = new, owned
    return found


def _lines(rates: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of the costs' lower convex hull. Wear below the first rate costs the same as it."""
    costs = np.minimum.accumulate(costs[::-1])[::-1]
    hull = [(rates[0], costs[0])]
    for rate, cost in zip(rates[1:], costs[:-1], strict=True):
        if rate <= hull[-1][0]:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-2], (rate, cost)):
            hull.pop()
        hull.append((rate, cost))
    # Of many sides, those under evenly spaced rates. Any few of them are below the cost too.
    ends = np.searchsorted([rate for rate, _ in hull], np.geomspace(rates[0], rates[-1], MOST_LINES))
    sides = [(hull[end - 1], _slope(hull[end - 1], hull[end])) for end in np.unique(ends) if 0 < end < len(hull)]
    intercepts = [cost - slope * rate for (rate, cost), slope in sides]
    return np.array([costs[0], *intercepts]), np.array([0.0, *(slope for _, slope in sides)])


def _slope(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])
