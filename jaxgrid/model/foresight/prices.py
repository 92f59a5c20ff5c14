"""What each of a year's sums adds to the objective, and to each figure that has a limit."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree

from jaxgrid.model.conditions import Conditions
from jaxgrid.model.metrics import demand_kwh, summarize
from jaxgrid.model.system import System
from jaxgrid.model.year import Totals
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

YEARLY_LIMITS = ("max_lpsp", "min_renewable_fraction", "max_excess_ratio", "max_co2_kg")
SPAN = 0.2  # of a sum, on each side of it
LEAST_SPAN = 0.01  # of the year's demand or hours, for a sum that is near 0


class Slopes(NamedTuple):
    """By the sums as one flat array."""

    objective: Array
    limits: Array  # a row for each of `limits_of`, where a kWh counts as about 1 / the year's demand


def limits_of(system: System) -> list[str]:
    return [key for key in YEARLY_LIMITS if key in system.limits_in_force]


def slopes(system: System, design: Design, year: Conditions, totals: Totals) -> Slopes:
    """Those of chords and not of tangents, since the cost of wear has kinks and steps."""
    sums, as_totals = ravel_pytree(totals)
    demanded_kwh = demand_kwh(system, year)
    kinds = [jax.tree_util.keystr(path) for path, _ in jax.tree.leaves_with_path(totals)]
    usual = jnp.where(np.array([kind.endswith("hours") for kind in kinds]), HOURS_PER_YEAR, demanded_kwh)
    span = jnp.maximum(SPAN * jnp.abs(sums), LEAST_SPAN * usual)
    down = jnp.where(sums < 0, span, jnp.minimum(span, sums))

    def figures(change: Array) -> Array:
        metrics = summarize(system, design, year, as_totals(sums + change))
        scales = {"min_renewable_fraction": -1, "max_co2_kg": 1 / demanded_kwh}
        limited = (getattr(metrics, LIMITED_METRICS[key]) * scales.get(key, 1) for key in limits_of(system))
        return jnp.stack([metrics.objective, *limited])

    higher, lower = jnp.split(jax.vmap(figures)(jnp.concatenate([jnp.diag(span), -jnp.diag(down)])), 2)
    found = (higher - lower).T / (span + down)
    return Slopes(found[0], found[1:])
