"""What is said about the site's calendar, where a tariff or a schedule rests on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from jaxgrid.inputs.schema.grid import Schedule
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.inputs.time.calendar import USUAL_YEAR, Calendar, calendar_of
from jaxgrid.inputs.time.daylight_saving import moment
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR, WEEKDAYS

CLEARLY = 0.1  # of the usual day's mean


def calendar_notes(site: Site, settings: Settings) -> Iterator[str]:
    calendar, has_hours = site.calendar, _has_hours(settings)
    if calendar.has_summer_time and (has_hours or "load" in site.synthetic):
        yield "The hours of the day in the scenario follow summer time. Tables and figures are in standard time."
    elif has_hours and calendar.summer is None and not settings.site.timezone:
        yield "The hours of the day in the scenario keep to standard time. For summer time, name site.timezone."
    if _has_weekends(settings) and not _has_dates(site, "load"):
        origin = f"like that of {calendar.dated_by}" if calendar.dated_by else "(site.calendar_year)"
        yield f"The load has no dates, so its year begins on a {WEEKDAYS[calendar.weekdays[12]].title()} {origin}."


def calendar_warnings(site: Site, settings: Settings) -> list[str]:
    return [*_about_clocks(site, settings), *_about_weeks(site, settings)]


def _about_clocks(site: Site, settings: Settings) -> Iterator[str]:
    """Only where something that goes by the hour of the day would meet the wrong hours."""
    if site.utc_from and _has_hours(settings):
        yield (
            f"{site.utc_from} is in UTC and the site's zone is unknown, so the hours of the day in the scenario were "
            "taken as UTC too. Set site.timezone."
        )
    is_shaped = "load" in site.synthetic and np.ptp(np.asarray(site.load_kw)) > 0
    is_on_the_wall = _has_hours(settings) or is_shaped or any(each.clock == "stated" for each in site.readings)
    for reading in site.readings if is_on_the_wall and site.calendar.has_summer_time else ():
        if reading.clock == "assumed":
            yield (
                f"{reading.log.name}: it shows no summer time and was taken as standard time, but the site's other "
                f"hours follow summer time, so they may be an hour apart. Set {reading.log.table}.timezone to an "
                "offset to confirm that, or to the zone's name if its stamps are those of the wall clock. To ignore "
                "summer time, set site.timezone to an offset."
            )


def _about_weeks(site: Site, settings: Settings) -> Iterator[str]:
    """A series with no dates cannot be laid by weekday, but its own week may show that it lies wrongly."""
    grid, year = settings.grid, settings.site.calendar_year
    if year and _has_dates(site, "load"):
        yield "site.calendar_year has no effect, as the load has dates. To choose among its years, set load.year."
    if grid is None:
        return
    if site.load_kw is not None and not (year or _has_dates(site, "load") or "load" in site.synthetic):
        has_weeks = _has_weekends(settings) or _has_dates(site, "price_per_kwh")
        if has_weeks and (day := _misplaced_rest_day(site.load_kw, site.calendar, grid.weekend_days)):
            yield (
                f"The load has no dates, and is lowest on what the calendar takes for {day}s, so the weekend's prices "
                "may fall on the wrong days. Set site.calendar_year to the load's year: its weekends fit "
                f"{_fitting_year(site.load_kw, site.calendar, grid.weekend_days)}."
            )
    for key in ("price_per_kwh", "sell_price_per_kwh") if _has_dates(site, "load") else ():
        if (prices := getattr(site, key)) is None or _has_dates(site, key):
            continue
        if day := _misplaced_rest_day(prices, site.calendar, grid.weekend_days):
            yield (
                f"The file of grid.{key} has no dates, and is lowest on the load's {day}s, so its weekends may fall "
                "on the wrong days. Give it a column of dates, or set grid.weekend_days to confirm that day."
            )


def _misplaced_rest_day(series: np.ndarray, calendar: Calendar, weekend: tuple[str, ...]) -> str | None:
    """A day of the week on which the series is clearly low, although it is no part of the weekend."""
    means = np.bincount(calendar.weekdays, _hourly(series)) / np.bincount(calendar.weekdays)
    is_low = means < np.median(means) - CLEARLY * abs(np.median(means))
    low_days = (WEEKDAYS[day] for day in np.argsort(means) if is_low[day])
    return next((day.title() for day in low_days if day not in weekend), None)


def _fitting_year(load_kw: np.ndarray, calendar: Calendar, weekend: tuple[str, ...]) -> int:
    """The latest in which the load is lowest at weekends."""
    latest = moment(calendar.starts[12]).year if calendar.dated_by else USUAL_YEAR - 4
    weekends = {year: calendar_of(year).is_on(weekend) for year in range(latest, latest - 12, -1)}
    return min(weekends, key=lambda year: _hourly(load_kw) @ weekends[year] / max(weekends[year].sum(), 1))


def _hourly(series: np.ndarray) -> np.ndarray:
    return series.reshape(HOURS_PER_YEAR, -1).mean(axis=1)


def _has_dates(site: Site, role: str) -> bool:
    return any(source["role"] == role and source["years"] for source in site.sources)


def _has_hours(settings: Settings) -> bool:
    """Whether a tariff or a schedule differs from one hour of a day to the next."""
    grid, rates = settings.grid, list[Any]()
    for price in (grid.price_per_kwh, grid.sell_price_per_kwh) if grid else ():
        parts: Any = (price, *price.seasons) if isinstance(price, Schedule) else ()
        rates += [price, *(part.weekday for part in parts), *(part.weekend for part in parts)]
    return (
        any(np.ptp(each, axis=-1).any() for each in rates if isinstance(each, tuple))
        or bool(grid and isinstance(grid.outage_hours, tuple) and grid.outage_hours)
        or any(table.forbidden_hours for table in settings.generator_tables.values())
    )


def _has_weekends(settings: Settings) -> bool:
    prices = (settings.grid.price_per_kwh, settings.grid.sell_price_per_kwh) if settings.grid else ()
    schedules = [price for price in prices if isinstance(price, Schedule)]
    return any(each.weekend is not None or any(part.weekend is not None for part in each.seasons) for each in schedules)
