"""From settings to a Site."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.feeds import TABLES, Feed, file_feed, reading_keys, series_feed, synthetic_feed
from jaxgrid.inputs.forecast_feeds import FORECAST_SERIES, forecast_feeds, is_forecast, with_their_years
from jaxgrid.inputs.grid_feeds import grid_feeds
from jaxgrid.inputs.readers.physics import check_year
from jaxgrid.inputs.readers.plausibility import check_peak, check_sun
from jaxgrid.inputs.record import HOUR, YEAR, Log
from jaxgrid.inputs.remarks import general_remarks, restated, wanted_wind_height_m
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.sources import Load, Source
from jaxgrid.inputs.site import OtherHeights, Reading, Site
from jaxgrid.inputs.solar.tilt import panel_irradiance
from jaxgrid.inputs.synthetic import synthetic_weather
from jaxgrid.inputs.synthetic_load import synthetic_load
from jaxgrid.inputs.time.align import Place, describe_zone, locate, matching_years, resample
from jaxgrid.inputs.time.calendar import PLAIN_CALENDAR, Calendar
from jaxgrid.inputs.time.laying import dating_feed, is_the_grids, laid, shift_s, site_calendar
from jaxgrid.inputs.time.trend import with_trend
from jaxgrid.inputs.time.years import chosen_start, cut_year, is_whole_from, period, whole_years
from jaxgrid.inputs.time.zones import parse_zone, zone_name

# What a series makes needless in a weather file.
_REPLACES = {
    "ghi_w_m2": ("panel_w_m2", "dhi_w_m2", "pv_output"),
    "wind_m_s": ("wind_output",),
}


def site_key(settings: Settings) -> Hashable:
    """Equal for two settings when `read_site` gives the same site for both, once it is `restated`."""
    pv, wind = settings.pv, settings.wind
    return (
        settings.site,
        settings.simulation.step_minutes,
        reading_keys(settings.weather),
        reading_keys(settings.load),
        (pv.tilt, pv.azimuth) if pv and pv.tilt is not None else None,
        pv.output if pv else None,
        wind.output if wind else None,
        tuple(settings.grid.files.items()) if settings.grid else (),
        tuple(settings.dispatch.forecast_files.items()),
    )


def read_site(settings: Settings, series: Mapping[str, ArrayLike] | None = None) -> Site:
    """Read, check and align whatever the settings name. `series` win over files."""
    return restated(_read(settings, series or {}, wanted_wind_height_m(settings)), settings)


def _read(settings: Settings, series: Mapping[str, ArrayLike], wind_at_m: float) -> Site:
    feeds, place = _gather(settings, series, wind_at_m)
    years = [
        whole_years(feed.line, feed.log)
        if feed.year is None
        else {str(feed.year): chosen_start(feed.line, feed.year, feed.log)}
        for feed in feeds
    ]
    measured = [feed for feed in feeds if not is_forecast(feed)]  # which come first
    feeds, labels = with_their_years(feeds, years, matching_years(years[: len(measured)]))
    chosen = [(label, starts[label]) for label, starts in zip(labels, years, strict=True)]
    if feeds and "load_kw" in feeds[0].line.values and feeds[0].year is None:
        is_shared = any(
            label == labels[0] and feed.line.dated for label, feed in zip(labels[1:], measured[1:], strict=False)
        )
        feeds[0] = replace(feeds[0], log=copy.deepcopy(feeds[0].log))  # the feed is cached
        chosen[0] = with_trend(feeds[0].line, *chosen[0], is_shared, feeds[0].log)
    site = _assemble(settings, feeds, place, _on_the_same_dates(feeds, chosen), years)
    if any(np.ptp(feed.line.starts) > 1.9 * YEAR for feed in measured if not is_the_grids(feed)):
        site = replace(site, real_years=partial(_real_years, settings, feeds, place, chosen))
    for feed in feeds:
        if "wind_m_s" in feed.line.values and feed.format.wind_heights_m and (used_m := feed.format.wind_height_m):
            others = OtherHeights(used_m, feed.format.wind_heights_m, partial(_read, settings, series), {})
            site = replace(site, other_heights=others)
    return site


def _on_the_same_dates(feeds: list[Feed], chosen: list[tuple[str, int]]) -> list[tuple[str, int]]:
    """A file of the grid's gives the year of the calendar if it has that year, and no key chooses another."""
    if (dating := dating_feed(feeds)) is None:
        return chosen
    dated = chosen[feeds.index(dating)]
    return [
        dated
        if is_the_grids(feed) and not feed.year and pick[0] != dated[0] and is_whole_from(feed.line, dated[1])
        else pick
        for feed, pick in zip(feeds, chosen, strict=True)
    ]


def _gather(settings: Settings, series: Mapping[str, ArrayLike], wind_at_m: float) -> tuple[list[Feed], Place]:
    """The inputs, with no series in two of them, and where they say the site is."""
    weather, load, location = settings.weather, settings.load, settings.site
    zone = parse_zone(location.timezone) if location.timezone else None
    for name in series:
        if name not in (*TABLES, *FORECAST_SERIES):
            raise InputError(f"There is no series called {name}. {suggest(str(name), [*TABLES, *FORECAST_SERIES])}")
    feeds = []
    for name in filter(series.__contains__, TABLES):
        # A table's keys for times and units apply to a series, unless they are there for a file.
        table = {"load": load, "weather": weather}.get(TABLES[name])
        feeds.append(series_feed(name, series[name], table if table and not table.file else Source(), zone))
    if "load_kw" not in series and load.file:
        feeds.insert(0, file_feed(load, "load_kw", zone))
    elif "load_kw" not in series and load.is_described:
        feeds.insert(0, _described_load(load, PLAIN_CALENDAR))
    for name, part in (("pv_output", settings.pv), ("wind_output", settings.wind)):
        if part and part.output and name not in series:
            feeds.append(file_feed(part.output, name, zone))
    if weather.file:
        feeds += _without_held(file_feed(weather, "weather", zone, wind_at_m, latitude=location.latitude), feeds)
    feeds += grid_feeds(settings.grid, zone)

    place = locate(location, feeds)
    if not weather.file and (made := synthetic_weather(weather, place.latitude, place.solar_lead_h(None) or 0.0)):
        feeds += _without_held(synthetic_feed(made, weather, Log("synthetic weather", "weather")), feeds)
    return feeds + forecast_feeds(settings.dispatch, series, zone), place


def _described_load(load: Load, calendar: Calendar) -> Feed:
    log = Log("synthetic load", "load")
    return synthetic_feed({"load_kw": synthetic_load(load, log, calendar)}, load, log)


def _without_held(feed: Feed, others: list[Feed]) -> list[Feed]:
    held = {name for other in others for given in other.line.values for name in (given, *_REPLACES.get(given, ()))}
    values = {name: values for name, values in feed.line.values.items() if name not in held}
    return [replace(feed, line=replace(feed.line, values=values))] if values else []


def _assemble(
    settings: Settings, feeds: list[Feed], place: Place, chosen: list[tuple[str, int]], years: list[dict[str, int]]
) -> Site:
    calendar = site_calendar(settings.site, feeds, [start for _, start in chosen], place)
    if feeds and feeds[0].log.name == "synthetic load" and calendar is not PLAIN_CALENDAR:
        feeds = [_described_load(settings.load, calendar), *feeds[1:]]
    found: dict[str, Any] = {}
    sources, readings = [], []
    for feed, (label, start), starts in zip(feeds, chosen, years, strict=True):
        log = copy.deepcopy(feed.log)
        if len(starts) > 1 or (feed.year is None and np.ptp(feed.line.starts) > 1.02 * YEAR):
            several = len(starts) > 1 and label in starts
            others = f", of {len(starts)} whole ones from {min(starts)} to {max(starts)}" if several else ""
            log.note(f"the year {'from ' * ('-' in label)}{label} was used{others} ({log.table}.year).")
        aligned = _aligned(settings, feed, place, calendar, start, log)
        found |= aligned
        if "pv_output" in aligned:
            found["pv_output_is_ac"] = feed.format.output_is_ac
        sources.append(_describe(feed, place, start, starts))
        is_file = bool(feed.source["file"])
        readings.append(Reading(log, "wind_m_s" in aligned, feed.format.wind_height_m, is_file, _clock(feed)))
    in_utc = (feed.log.name for feed in feeds if feed.line.offset == 0 and "load_kw" in feed.line.values)
    notes, warnings = general_remarks(settings, feeds, place, found.keys())
    return Site(
        step_minutes=settings.simulation.step_minutes,
        calendar=calendar,
        utc_from=None if place.offset_from else next(in_utc, None),
        latitude=place.latitude,
        synthetic=tuple(sorted((s["role"] for s in sources if s["format"] == "synthetic"), reverse=True)),
        sources=tuple(sources),
        readings=tuple(readings),
        general_notes=tuple(notes),
        general_warnings=tuple(warnings),
        **found,
    )


def _clock(feed: Feed) -> Literal["stated", "assumed"] | None:
    if feed.source["format"] == "synthetic" or not ("load_kw" in feed.line.values or is_the_grids(feed)):
        return None
    return "assumed" if feed.line.offset is None and feed.line.summer is None else "stated"


def _aligned(
    settings: Settings, feed: Feed, place: Place, calendar: Calendar, start: int, log: Log
) -> dict[str, np.ndarray]:
    """One year of a feed, on the site's calendar, clock and step."""
    line, step = feed.line, settings.simulation.step_minutes * 60
    year = cut_year(line, start, log)
    if feed.source["file"]:
        check_year(year, place.latitude, log)
    year = laid(feed, start, year, calendar, place, log)
    if "ghi_w_m2" in year or "panel_w_m2" in year:
        year["panel_w_m2"] = panel_irradiance(settings.pv, feed, place, year, log)
    year.pop("dhi_w_m2", None)
    if shift := place.shift_s(line):
        log.note(f"moved {shift / HOUR:+g} h, from {describe_zone(line.offset)} to {describe_zone(place.offset)}.")
    if line.step != step:
        log.note(
            f"its {line.step // 60}-minute values were {'averaged' if line.step < step else 'repeated'} "
            f"to give {step // 60}-minute steps."
        )
    aligned = {name: resample(values, line.step, step, shift_s(line, start, place)) for name, values in year.items()}
    if "load_kw" in year:
        check_peak(year["load_kw"].max(), aligned["load_kw"].max(), line.step, log)
    if sunny := next((name for name in ("ghi_w_m2", "panel_w_m2", "pv_output") if name in aligned), None):
        lead = place.solar_lead_h(None)
        check_sun(sunny, aligned[sunny], None if lead is None else 12 - lead, place.latitude, log)
    return aligned


def _describe(feed: Feed, place: Place, start: int, years: dict[str, int]) -> dict[str, Any]:
    line = feed.line
    about = copy.deepcopy(feed.source)
    for part in ("columns", "units"):
        about[part] = {name: text for name, text in about.get(part, {}).items() if name in line.values}
    return about | {
        "zone": describe_zone(line.offset),
        "site_zone": None if place.offset is None else zone_name(place.offset),
        "step_minutes": line.step // 60,
        "stamp": line.stamp,
        "period": period(line, start, start + YEAR) if line.dated else "a typical or undated year",
        "years": list(years) if line.dated else [],
    }


def _real_years(settings: Settings, feeds: list[Feed], place: Place, chosen: list[tuple[str, int]]) -> dict[str, Site]:
    """The weather's years lead, and else the load's. An input that lacks one of them takes its own in turn.

    The grid's files go with the load's dates.
    """
    years = [whole_years(feed.line, feed.log) if np.ptp(feed.line.starts) > 1.9 * YEAR else {} for feed in feeds]
    several = [
        (feed.log.table != "load", len(starts), list(starts))
        for feed, starts in zip(feeds, years, strict=True)
        if len(starts) > 1 and not is_forecast(feed) and not is_the_grids(feed)
    ]
    sites = {}
    for turn, label in enumerate(max(several)[2] if several else []):
        picks = [
            usual
            if len(starts) < 2 or is_the_grids(feed)
            else (label, starts[label])
            if label in starts
            else list(starts.items())[turn % len(starts)]
            for feed, starts, usual in zip(feeds, years, chosen, strict=True)
        ]
        picks = _on_the_same_dates(feeds, picks)
        sites[label] = _assemble(settings, feeds, place, picks, [dict([pick]) for pick in picks])
    return sites
