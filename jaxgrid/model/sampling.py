"""Other years than the scenario's own: the user's real ones, or years sampled from it.

A sampled year follows from the seed and its number alone. Its random numbers are drawn in float32 whatever the
precision, so that the search and the check in float64 meet the same years.
"""

from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.special import ndtri

from jaxgrid.model.components.base import WeatherFactors
from jaxgrid.model.conditions import Conditions, conditions, with_less_up
from jaxgrid.model.system import Sampling, Series, System, Years
from jaxgrid.vocabulary.calendar import DAYS_PER_YEAR, HOURS_PER_YEAR, MONTH_DAYS

FIRST_SIZING_YEAR = 2**30  # a search's years are numbered from here, so no study of a design ever meets them
ROUNDING = 1e-6
FIRST_OTHER_KEY = 1000  # above the number of any unit of the first generator


def other_year(system: System, years: Years, number: Array) -> tuple[System, Conditions]:
    """The system with that year's fuel price or timetables, and the year's conditions."""
    weather_key, failure_key = jax.random.split(jax.random.fold_in(jax.random.key(years.seed), number))
    if isinstance(years.source, Sampling):
        system, year = _sampled_year(system, years.source, weather_key)
    else:
        series, timetables = jax.tree.map(lambda rows: jnp.asarray(rows)[number], (years.source, years.timetables))
        system = _with_timetables(system, timetables or {})
        year = _real_year(system, series)
    per_hour = len(year.load_kw) // HOURS_PER_YEAR
    if years.availability is not None:
        up = {}
        for place, generator in enumerate(system.generators):
            key = jax.random.fold_in(failure_key, FIRST_OTHER_KEY + place) if place else failure_key
            up[generator.name] = _share_up(years.availability, years.repair_hours, generator.units, key).repeat(
                per_hour
            )
        year = with_less_up(year, up)
    if system.grid is not None and (outages := system.grid.random_outages) is not None:
        key = jax.random.fold_in(failure_key, FIRST_OTHER_KEY)
        is_up = _share_up(outages.availability, outages.mean_hours, None, key).repeat(per_hour)
        year = year._replace(up_share=year.up_share | {"grid": jnp.asarray(system.grid.up_share(is_up))})
    return system, year


def sizing_numbers(years: Years) -> Array:
    """The years on which `limits.min_share_of_years` is judged."""
    first = FIRST_SIZING_YEAR if isinstance(years.source, Sampling) else 0
    return first + jnp.arange(len(years.assured_share) - 1, dtype=jnp.int32)


def _with_timetables(system: System, timetables: dict[str, dict[str, Array]]) -> System:
    def retimed(part: Any) -> Any:
        """A series stays out where a parameter has put one number in its place, or a yardstick has removed it."""
        given = timetables.get(part.name, {})
        return replace(part, **{field: series for field, series in given.items() if np.ndim(getattr(part, field))})

    grid, forecast = system.grid and retimed(system.grid), system.forecast
    if grid and forecast and forecast.is_announced_up is not None:
        forecast = forecast._replace(is_announced_up=grid.is_planned_up)
    return system._replace(components=tuple(map(retimed, system.components)), grid=grid, forecast=forecast)


def _real_year(system: System, series: Series) -> Conditions:
    """Its load takes the factor of the scenario's own year, so its peak may pass the stated one."""
    load = system.load
    higher = series.load_kw.max() * load.factor > load.peak_kw * (1 + ROUNDING)
    load = load._replace(peak_kw=jnp.where(higher, jnp.inf, load.peak_kw))
    return conditions(system._replace(series=series, load=load))


def _sampled_year(system: System, sampling: Sampling, key: Array) -> tuple[System, Conditions]:
    shifts, daily, yearly = jnp.split(
        jax.random.uniform(key, (2 * DAYS_PER_YEAR + 5,), jnp.float32), [DAYS_PER_YEAR, 2 * DAYS_PER_YEAR]
    )
    spreads = (sampling.irradiance_spread, sampling.wind_spread, sampling.load_spread, sampling.fuel_price_spread)
    sun, wind, load, fuel = jnp.unstack(_factor(jnp.stack(spreads), yearly[:4]))
    own = conditions(system)
    load_kw = own.load_kw.reshape(DAYS_PER_YEAR, -1)
    per_kw = {source.name: source.sampled_per_kw(system.series, WeatherFactors(sun, wind)) for source in system.sources}

    # Whole days move together, so each keeps its sun, wind and temperature. The load keeps its calendar.
    days = _source_days(sampling, shifts, yearly[4])
    load_kw *= (load * _factor(sampling.load_noise, daily))[:, None]
    weather = per_kw, {name: series for name, series in (own.foretold or {}).items() if name in per_kw}
    per_kw, moved = jax.tree.map(lambda series: series.reshape(DAYS_PER_YEAR, -1)[days].ravel(), weather)
    foretold = own.foretold and own.foretold | moved  # a day keeps its forecast, which knows nothing of the factors
    return _with_dearer_fuel(system, fuel), own._replace(load_kw=load_kw.ravel(), per_kw=per_kw, foretold=foretold)


def _with_dearer_fuel(system: System, factor: Array) -> System:
    dearer = {
        generator.name: replace(generator, fuel_price=generator.fuel_price * factor)
        for generator in system.generators
        if generator.fuel_price is not None
    }
    return system._replace(
        economics=system.economics._replace(fuel_price=system.economics.fuel_price * factor),
        components=tuple(dearer.get(component.name, component) for component in system.components),
    )


def _source_days(sampling: Sampling, shifts: Array, phase: Array) -> Array:
    """The day from which each day takes its weather. The blocks' joins fall on other days in every year.

    A shift past the month's end is mirrored back. Each day of a month is then drawn equally often, so its means hold.
    """
    length, window = (jnp.asarray(days, jnp.int32) for days in (sampling.block_days, sampling.window_days))
    day = jnp.arange(DAYS_PER_YEAR, dtype=jnp.int32)
    block = (day + _pick(phase, length)) // length
    source = day + _pick(shifts, 2 * window + 1)[block] - window
    end = np.repeat(np.cumsum(MONTH_DAYS), MONTH_DAYS)
    start = end - np.repeat(MONTH_DAYS, MONTH_DAYS)
    return jnp.where(source < start, 2 * start - 1 - source, jnp.where(source >= end, 2 * end - 1 - source, source))


def _pick(uniform: Array, count: Array) -> Array:
    return jnp.minimum((uniform * count.astype(jnp.float32)).astype(jnp.int32), count - 1)


def _factor(spread: Array, uniform: Array) -> Array:
    """Log-normal, with a mean of 1 and a standard deviation of `spread`."""
    variance = jnp.log1p(spread**2)
    normal = ndtri(uniform.astype(float) + 2.0**-24)  # half the draws' spacing, which keeps them off 0
    return jnp.exp(jnp.sqrt(variance) * normal - variance / 2)


def _share_up(availability: Array, repair_hours: Array, units: Array | None, key: Array) -> Array:
    """By hour, the share of some units that is in working order. Each fails and is mended on its own.

    A two-state Markov chain is the same as drawing the state afresh at random moments, which needs no time loop.
    """
    availability = jnp.asarray(availability, jnp.float32)
    afresh = jnp.minimum(1 / (availability * jnp.asarray(repair_hours, jnp.float32)), 1)
    hour = jnp.arange(HOURS_PER_YEAR, dtype=jnp.int32)
    chance = jnp.where(hour == 0, 1, afresh)

    def add_unit(unit: Array, total: Array) -> Array:
        uniform = jax.random.uniform(jax.random.fold_in(key, unit), hour.shape, jnp.float32)
        drawn = jnp.where(uniform < chance, 2 * hour + (uniform < chance * availability), 0)
        return total + lax.cummax(drawn) % 2  # the latest draw, which is odd if the unit works

    count = 1 if units is None else jnp.asarray(units, jnp.int32)
    total = lax.fori_loop(jnp.int32(0), count, add_unit, jnp.zeros_like(hour))
    return jnp.where(total == count, 1, total.astype(float) / count)
