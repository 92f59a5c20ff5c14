"""What a plant meets at each step: the load, the output of each installed kW, and what is up and at what price."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.model.components.grid import Tariff
from jaxgrid.model.system import System
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR


class Orders(NamedTuple):
    """What a schedule asks for."""

    supply_kw: Array  # from the generators and the grid together
    running_kw: Array  # the generators' capacity to have running
    grid_first_kw: Array | None  # how much of the supply is the grid's before any is theirs
    covers: Array | None = None  # where this is positive, a generator starts for any load that the orders leave


class Window(NamedTuple):
    """What is expected of some of the coming steps, summed over them."""

    load_kw: Array
    per_kw: dict[str, Array]  # by source
    may_run: dict[str, Array]  # by generator, the steps in which it is allowed to
    steps: Array | None = None  # how many are counted, where the sources on the AC bus may be held back


class Coming(NamedTuple):
    """What look-ahead expects. Each field has a window for each horizon, or none where nothing reads it."""

    islanded: tuple[Window, ...]  # the steps that the generators may have to serve
    outages: tuple[Window, ...]  # those in which the grid is known to be down
    dearer: tuple[Window, ...]  # those, and any whose price would repay storing energy now


class Conditions(NamedTuple):
    """Series over time, or their values at one step."""

    load_kw: Array
    per_kw: dict[str, Array]  # by source
    up_share: dict[str, Array]  # of a generator's units, or of the grid, what can run; any that is not named is all up
    tariff: Tariff | None = None
    hour: Array | None = None  # of the year, for a strategy that reads the clock
    orders: Orders | None = None  # under foresight, once it has planned this year for one design
    foretold: dict[str, Array] | None = None  # the user's forecasts, of "load" in kW and of a source for each kW
    coming: Coming | None = None  # under look-ahead


def conditions(system: System) -> Conditions:
    """The system's year. A source with no data gives nothing."""
    # The cap undoes rounding, so that a generator as large as the stated peak meets it.
    load_kw = jnp.minimum(system.series.load_kw * system.load.factor, system.load.peak_kw)
    steps = len(load_kw)
    up_share = {
        generator.name: jnp.repeat(generator.allowed_by_hour, steps // HOURS_PER_YEAR)
        for generator in system.generators
        if generator.allowed_by_hour is not None
    }
    if system.grid is not None and (is_up := system.grid.up_share()) is not None:
        up_share["grid"] = is_up
    per_kw = {source.name: source.per_kw(system.series) for source in system.sources}
    tariff = system.grid.tariff(steps, system.load.factor) if system.grid else None
    return Conditions(load_kw, per_kw, up_share, tariff, foretold=_foretold(system))


def _foretold(system: System) -> dict[str, Array] | None:
    """The keys that scale a series scale its forecast too."""
    series, found = system.series, {}
    if series.load_forecast_kw is not None:
        found["load"] = series.load_forecast_kw * system.load.factor
    if series.pv_forecast is not None:
        found["pv"] = series.pv_forecast * system.component("pv").irradiance_scale
    if series.wind_forecast is not None:
        found["wind"] = jnp.asarray(series.wind_forecast)
    return found or None


def with_less_up(year: Conditions, shares: dict[str, Array]) -> Conditions:
    """With no more than those shares up."""
    less = {name: year.up_share[name] * share if name in year.up_share else share for name, share in shares.items()}
    return year._replace(up_share=year.up_share | less)
