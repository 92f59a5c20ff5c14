"""What a plant meets at each step: the load, and the output of each installed kW."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.model.system import System


class Conditions(NamedTuple):
    """Series over time, or their values at one step."""

    load_kw: Array
    per_kw: dict[str, Array]  # by source
    generator_up_share: Array | None = None  # of its units, those in working order; None is all
    hour: Array | None = None  # of the year, for a strategy that reads the clock


def conditions(system: System) -> Conditions:
    """The system's year. A source with no data gives nothing."""
    # The cap undoes rounding, so that a generator as large as the stated peak meets it.
    load_kw = jnp.minimum(system.series.load_kw * system.load.factor, system.load.peak_kw)
    return Conditions(load_kw, {source.name: source.per_kw(system.series) for source in system.sources})
