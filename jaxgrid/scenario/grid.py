"""A grid's prices and outages as series over the year."""

from typing import Any

import numpy as np

from jaxgrid.inputs.schema.grid import Grid, OutageFile, PriceFile, Rates, Schedule
from jaxgrid.inputs.site import Site
from jaxgrid.model.components.grid import RandomOutages
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR


def grid_series(grid: Grid, site: Site) -> dict[str, Any]:
    """By field of the model's grid, those that are not simply a key's number."""
    return grid_timetable(grid, site, site) | {"random_outages": _random_outages(grid, site)}


def grid_timetable(grid: Grid, site: Site, own: Site) -> dict[str, Any]:
    """Those of them that follow a year's calendar. `own` is the scenario's own year."""
    firsts = site.calendar.month_starts * (60 // site.step_minutes)
    return {
        "price_per_kwh": _prices(grid, site, "price_per_kwh"),
        "sell_price_per_kwh": _prices(grid, site, "sell_price_per_kwh"),
        "is_planned_up": _planned_up(grid, site),
        "month_start_hours": site.calendar.month_starts.astype(float),
        "month_dips_kw": np.asarray(own.load_kw).max() - np.maximum.reduceat(np.asarray(site.load_kw), firsts),
    }


def _prices(grid: Grid, site: Site, key: str) -> Any:
    """One number stays one number, so that a sweep over it holds no series."""
    tariff = getattr(grid, key)
    if isinstance(tariff, float):
        return tariff
    if isinstance(tariff, PriceFile):
        return getattr(site, key)
    weekday, weekend = _by_kind_of_day(tariff) if isinstance(tariff, Schedule) else (_by_month(tariff),) * 2
    when = site.calendar.months, site.calendar.hours
    return _by_step(np.where(site.calendar.is_on(grid.weekend_days), weekend[when], weekday[when]), site)


def _by_month(rates: Rates) -> np.ndarray:
    return np.broadcast_to(np.asarray(rates, float), (12, 24)).copy()


def _by_kind_of_day(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    weekday = _by_month(schedule.weekday or 0.0)
    weekend = weekday.copy() if schedule.weekend is None else _by_month(schedule.weekend)
    for season in schedule.seasons:
        months = np.array(season.months) - 1
        weekday[months], weekend[months] = season.weekday, season.weekday if season.weekend is None else season.weekend
    return weekday, weekend


def _planned_up(grid: Grid, site: Site) -> np.ndarray | None:
    if isinstance(grid.outage_hours, OutageFile) and site.outage_hours is not None:
        # A step is up or down as a whole. Rounding the running sum keeps the time of outages shorter than a step.
        return np.diff(np.floor(np.cumsum(site.outage_hours) + 0.5), prepend=0) == 0
    hours: Any = grid.outage_hours
    return _by_step(~site.calendar.is_in(hours), site) if hours else None


def _random_outages(grid: Grid, site: Site) -> RandomOutages | None:
    """Exactly that many, of that mean length to the hour. Their lengths and gaps are nearly exponential."""
    count, mean_hours = grid.outages_per_year, grid.outage_mean_hours
    if not (count and mean_hours):
        return None
    rng, down_hours = np.random.default_rng(grid.outage_seed), round(count * mean_hours)

    def split(hours: int) -> np.ndarray:
        return np.diff(np.sort(rng.choice(hours - 1, count - 1, replace=False)) + 1, prepend=0, append=hours)

    lengths = np.column_stack([split(HOURS_PER_YEAR - down_hours), split(down_hours)]).ravel()
    is_up = np.roll(np.repeat(np.tile([True, False], count), lengths), rng.integers(HOURS_PER_YEAR))
    values: Any = _by_step(is_up, site), 1 - down_hours / HOURS_PER_YEAR, mean_hours
    return RandomOutages(*values)


def _by_step(hourly: np.ndarray, site: Site) -> np.ndarray:
    return np.repeat(hourly, 60 // site.step_minutes)
