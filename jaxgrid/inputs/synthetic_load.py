"""An hourly load from daily shapes or from counts of customers, which keep to the site's calendar."""

import math

import numpy as np

from jaxgrid.inputs.record import Log
from jaxgrid.inputs.schema.customers import KINDS, Group
from jaxgrid.inputs.schema.sources import Load
from jaxgrid.inputs.synthetic import noise
from jaxgrid.inputs.time.calendar import Calendar
from jaxgrid.vocabulary.calendar import DAYS_PER_YEAR, HOURS_PER_YEAR

# Standard deviations as shares of the load, and correlations from one day or hour to the next. All are assumptions.
CUSTOMERS_VARIATION = 0.08
ONE_CUSTOMERS_VARIATION = 0.4  # from hour to hour; among many, it averages out
_DAY_PERSISTENCE, _HOUR_PERSISTENCE = 0.7, 0.6


def synthetic_load(load: Load, log: Log, calendar: Calendar) -> np.ndarray:
    """Each day takes its season's shape, or what the customers use. Variation leaves the year's energy as it is."""
    months = np.tile(np.array(load.daily_kw or np.zeros(24), dtype=float), (12, 1))
    for season in load.seasons:
        months[np.array(season.months) - 1] = season.daily_kw
    groups = [group for group in load.customers or () if group.number]
    weekend, hours = calendar.is_on(load.weekend_days), calendar.hours
    uses = [_use_kw(group, weekend, hours) for group in groups]
    if groups:
        listed = ", ".join(
            f"{group.name} {group.number:,} × {use.sum() / group.number:,.5g}"
            for group, use in zip(groups, uses, strict=True)
        )
        log.note(f"its customers, with the kWh that each uses in a year, are {listed}.")
    is_asked = bool(load.day_variation or load.hour_variation)
    varying = [(group, use) for group, use in zip(groups, uses, strict=True) if group.varies(is_asked=is_asked)]
    steady = {group.name: use for group, use in zip(groups, uses, strict=True) if not group.varies(is_asked=is_asked)}
    load_kw = sum((use for _, use in varying), months[calendar.months, hours])
    steady_kw, count = sum(steady.values()), sum(group.number for group, _ in varying)
    if steady:
        log.note(f"these customers draw the kW that they are given, with no variation: {', '.join(steady)}.")
    if is_asked and steady and not load_kw.any():
        log.warn("load.day_variation and load.hour_variation have no effect, since a motor runs at its rating.")

    usual_hour = round(math.hypot(CUSTOMERS_VARIATION, ONE_CUSTOMERS_VARIATION / math.sqrt(count)), 2) if count else 0
    day = CUSTOMERS_VARIATION * bool(count) if load.day_variation is None else load.day_variation
    hour = usual_hour if load.hour_variation is None else load.hour_variation
    if not (day or hour) or not load_kw.any():
        return load_kw + steady_kw
    log.note(f"it varies by {day:.0%} from day to day and by {hour:.0%} from hour to hour (load.seed = {load.seed}).")
    varied = load_kw * _factors(hour, noise(load.seed, 11, HOURS_PER_YEAR, _HOUR_PERSISTENCE))
    varied *= np.repeat(_factors(day, noise(load.seed, 10, DAYS_PER_YEAR, _DAY_PERSISTENCE)), 24)
    return varied * (load_kw.sum() / varied.sum()) + steady_kw


def _use_kw(group: Group, weekend: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """At each hour of the year. A shape of the group's own is in kW, unless it has its own energy too."""
    kind = KINDS.get(group.name)
    share = group.weekend_share if group.weekend_share is not None else kind.weekend_share if kind else 1.0
    one_kw = np.where(weekend, share, 1) * np.array(group.daily_kw or KINDS[group.name].shape)[hours]
    annual_kwh = group.annual_kwh or (None if group.daily_kw else KINDS[group.name].annual_kwh)
    return group.number * one_kw * (annual_kwh / one_kw.sum() if annual_kwh else 1)


def _factors(deviation: float, normal: np.ndarray) -> np.ndarray:
    """Log-normal, and so never negative. The rarest draws are cut, or one hour of one seed would size the plant."""
    return np.exp(math.sqrt(math.log1p(deviation**2)) * np.clip(normal, -2.5, 2.5))
