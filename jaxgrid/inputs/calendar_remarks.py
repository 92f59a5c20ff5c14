"""What is said about the site's calendar, where a tariff or a schedule rests on it."""

from collections.abc import Iterator

import numpy as np

from jaxgrid.inputs.schema.grid import PriceFile, Schedule
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.inputs.time.calendar import USUAL_YEAR, calendar_of
from jaxgrid.inputs.time.daylight_saving import moment
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR, WEEKDAYS

QUIET = 0.9  # of the usual day's load


def calendar_notes(site: Site, settings: Settings) -> Iterator[str]:
    calendar, grid = site.calendar, settings.grid
    prices = [grid.price_per_kwh, grid.sell_price_per_kwh] if grid else []
    has_hours = any(isinstance(price, tuple | Schedule) for price in prices)
    has_hours |= bool(grid and isinstance(grid.outage_hours, tuple) and grid.outage_hours)
    has_hours |= any(table.forbidden_hours for table in settings.generator_tables.values())
    if calendar.has_summer_time and (has_hours or "load" in site.synthetic):
        yield "The hours of the day in the scenario follow summer time. Tables and figures are in standard time."
    elif has_hours and calendar.summer is None and not settings.site.timezone:
        yield "The hours of the day in the scenario keep to standard time. For summer time, name site.timezone."
    if _has_weekends(settings) and not _load_has_dates(site):
        origin = f"like that of {calendar.dated_by}" if calendar.dated_by else "(site.calendar_year)"
        yield f"The load has no dates, so its year begins on a {WEEKDAYS[calendar.weekdays[12]].title()} {origin}."


def calendar_warnings(site: Site, settings: Settings) -> Iterator[str]:
    if _load_has_dates(site):
        if settings.site.calendar_year:
            yield "site.calendar_year has no effect, as the load has dates. To choose among its years, set load.year."
        return
    grid = settings.grid
    if site.load_kw is None or "load" in site.synthetic or settings.site.calendar_year or not grid:
        return
    if not (_has_weekends(settings) or (site.calendar.dated_by and isinstance(grid.price_per_kwh, PriceFile))):
        return
    hourly_kw, weekend = site.load_kw.reshape(HOURS_PER_YEAR, -1).mean(axis=1), grid.weekend_days
    by_day_kw = np.bincount(site.calendar.weekdays, hourly_kw) / np.bincount(site.calendar.weekdays)
    if (quiet := WEEKDAYS[by_day_kw.argmin()]) in weekend or by_day_kw.min() >= QUIET * np.median(by_day_kw):
        return
    latest = moment(site.calendar.starts[12]).year if site.calendar.dated_by else USUAL_YEAR - 4
    years = range(latest, latest - 12, -1)
    fitting = min(years, key=lambda year: hourly_kw[calendar_of(year).is_on(weekend)].mean() if weekend else 0)
    yield (
        f"The load has no dates, and is lowest on what the calendar takes for {quiet.title()}s, so the weekend's "
        f"prices may fall on the wrong days. Set site.calendar_year to the load's year: its weekends fit {fitting}."
    )


def _load_has_dates(site: Site) -> bool:
    return any(source["role"] == "load" and source["years"] for source in site.sources)


def _has_weekends(settings: Settings) -> bool:
    prices = (settings.grid.price_per_kwh, settings.grid.sell_price_per_kwh) if settings.grid else ()
    schedules = [price for price in prices if isinstance(price, Schedule)]
    return any(each.weekend is not None or any(part.weekend is not None for part in each.seasons) for each in schedules)
