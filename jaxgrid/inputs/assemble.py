"""From settings to a Site."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.feeds import TABLES, Feed, file_feed, reading_keys, series_feed, synthetic_feed
from jaxgrid.inputs.readers.plausibility import check_peak, check_sun
from jaxgrid.inputs.record import HOUR, LABELS, YEAR, Log
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.sources import Source
from jaxgrid.inputs.site import Site
from jaxgrid.inputs.solar.tilt import panel_irradiance
from jaxgrid.inputs.synthetic import synthetic_load, synthetic_weather
from jaxgrid.inputs.time.align import Place, describe_zone, locate, matching_years, resample
from jaxgrid.inputs.time.years import chosen_start, cut_year, period, whole_years
from jaxgrid.inputs.time.zones import parse_zone, zone_name

# What a series makes needless in a weather file.
_REPLACES = {
    "ghi_w_m2": ("panel_w_m2", "dhi_w_m2", "pv_output"),
    "wind_m_s": ("wind_output",),
}


def site_key(settings: Settings) -> Hashable:
    """Equal for two settings when `read_site` gives the same series for both."""
    pv, wind = settings.pv, settings.wind
    return (
        settings.site,
        settings.simulation.step_minutes,
        reading_keys(settings.weather),
        reading_keys(settings.load),
        (pv.tilt, pv.azimuth) if pv and pv.tilt is not None and not pv.output else None,
        pv.output if pv else None,
        wind.output if wind else None,
    )


def read_site(settings: Settings, series: Mapping[str, ArrayLike] | None = None) -> Site:
    """Read, check and align whatever the settings name. `series` win over files."""
    feeds, place = _gather(settings, series or {})
    years = [
        whole_years(feed.line, feed.log)
        if feed.year is None
        else {str(feed.year): chosen_start(feed.line, feed.year, feed.log)}
        for feed in feeds
    ]
    chosen = [(label, own[label]) for label, own in zip(matching_years(years), years, strict=True)]
    site = _assemble(settings, feeds, place, chosen, years)
    if any(np.ptp(feed.line.starts) > 1.9 * YEAR for feed in feeds):
        site = replace(site, real_years=partial(_real_years, settings, feeds, place, chosen))
    return site


def _gather(settings: Settings, series: Mapping[str, ArrayLike]) -> tuple[list[Feed], Place]:
    """The inputs, with no series in two of them, and where they say the site is."""
    weather, load, location = settings.weather, settings.load, settings.site
    zone = parse_zone(location.timezone) if location.timezone else None
    for name in series:
        if name not in TABLES:
            raise InputError(f"There is no series called {name}. {suggest(str(name), TABLES)}")
    feeds = []
    for name in filter(series.__contains__, TABLES):
        # A table's keys for times and units apply to a series, unless they are there for a file.
        table = {"load": load, "weather": weather}.get(TABLES[name])
        feeds.append(series_feed(name, series[name], table if table and not table.file else Source(), zone))
    shaped = bool(load.daily_kw or load.seasons)
    if "load_kw" not in series and (load.file or shaped):
        feeds.insert(
            0,
            file_feed(load, "load_kw", zone)
            if load.file
            else synthetic_feed("load", {"load_kw": synthetic_load(load)}, load),
        )
    for name, part in (("pv_output", settings.pv), ("wind_output", settings.wind)):
        if part and part.output and name not in series:
            feeds.append(file_feed(part.output, name, zone))
    if weather.file:
        feeds += _without_held(file_feed(weather, "weather", zone), feeds)

    place = locate(location, feeds)
    if not weather.file and (made := synthetic_weather(weather, place.latitude, place.solar_lead_h(None) or 0.0)):
        feeds += _without_held(synthetic_feed("weather", made, weather), feeds)
    return feeds, place


def _without_held(feed: Feed, others: list[Feed]) -> list[Feed]:
    held = {name for other in others for given in other.line.values for name in (given, *_REPLACES.get(given, ()))}
    values = {name: values for name, values in feed.line.values.items() if name not in held}
    return [replace(feed, line=replace(feed.line, values=values))] if values else []


def _assemble(
    settings: Settings, feeds: list[Feed], place: Place, chosen: list[tuple[str, int]], years: list[dict[str, int]]
) -> Site:
    found: dict[str, Any] = {}
    sources, notes, warnings = [], [], []
    rescaled = settings.load.peak_kw or settings.load.annual_kwh
    for feed, (label, start), own in zip(feeds, chosen, years, strict=True):
        log = copy.deepcopy(feed.log)
        if len(own) > 1 or (feed.year is None and np.ptp(feed.line.starts) > 1.02 * YEAR):
            others = f", of {len(own)} whole ones from {min(own)} to {max(own)}" if len(own) > 1 else ""
            log.note(f"the year {'from ' * ('-' in label)}{label} was used{others} ({log.table}.year).")
        aligned = _aligned(settings, feed, place, start, log)
        found |= aligned
        sources.append(_describe(feed, place, start, own))
        if "wind_m_s" in aligned:
            found["wind_height_m"] = _wind_height_m(settings, feed, log)
        notes += log.notes
        warnings += log.warnings + ([] if rescaled and log.table == "load" else log.unit_warnings)
    found.setdefault("wind_height_m", settings.weather.wind_height_m or 10.0)
    more_notes, more_warnings = _remarks(settings, feeds, place, found)
    return Site(
        step_minutes=settings.simulation.step_minutes,
        latitude=place.latitude,
        synthetic=tuple(sorted((s["role"] for s in sources if s["format"] == "synthetic"), reverse=True)),
        sources=tuple(sources),
        notes=tuple(dict.fromkeys(notes + more_notes)),
        warnings=tuple(dict.fromkeys(warnings + more_warnings)),
        **found,
    )


def _aligned(settings: Settings, feed: Feed, place: Place, start: int, log: Log) -> dict[str, np.ndarray]:
    """One year of a feed, on the site's clock and step."""
    line, step = feed.line, settings.simulation.step_minutes * 60
    year = cut_year(line, start, log)
    if "ghi_w_m2" in year or "panel_w_m2" in year:
        year["panel_w_m2"] = panel_irradiance(settings.pv, feed, place, year, log)
    year.pop("dhi_w_m2", None)
    shift = 0 if line.offset is None or place.offset is None else place.offset - line.offset
    if shift:
        log.note(f"moved {shift / HOUR:+g} h, from {describe_zone(line.offset)} to {describe_zone(place.offset)}.")
    if line.step != step:
        log.note(
            f"its {line.step // 60}-minute values were {'averaged' if line.step < step else 'repeated'} "
            f"to give {step // 60}-minute steps."
        )
    aligned = {name: resample(values, line.step, step, shift) for name, values in year.items()}
    if "load_kw" in year:
        check_peak(year["load_kw"].max(), aligned["load_kw"].max(), line.step, log)
    if sunny := next((name for name in ("ghi_w_m2", "panel_w_m2", "pv_output") if name in aligned), None):
        lead = place.solar_lead_h(None)
        check_sun(sunny, aligned[sunny], None if lead is None else 12 - lead, place.latitude, log)
    return aligned


def _wind_height_m(settings: Settings, feed: Feed, log: Log) -> float:
    given, own = settings.weather.wind_height_m, feed.format.wind_height_m
    if given and own and given != own:
        log.note(
            f"its wind is at {own:g} m by its own word, but weather.wind_height_m says {given:g} m, which was used."
        )
    elif not given and not own:
        log.note("the wind was taken to be at 10 m above ground (weather.wind_height_m).")
    return float(given or own or 10)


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


def _remarks(settings: Settings, feeds: list[Feed], place: Place, found: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Notes and warnings about the inputs as a whole."""
    notes, warnings = [], []
    weather, load, pv = settings.weather, settings.load, settings.pv
    zoned = [feed.log.name for feed in feeds if feed.line.offset is not None]
    if zoned and place.offset_from:
        mend = "" if place.offset_from == "site.timezone" else " Set site.timezone if the load keeps another."
        notes.append(f"The site's clock is {describe_zone(place.offset)}, from {place.offset_from}.{mend}")
    elif zoned and len(zoned) < len(feeds):
        warnings.append(
            f"{zoned[0]} is in UTC and the site's zone is unknown, so inputs may be hours apart. Set site.timezone."
        )
    warnings += _misplaced(feeds, place)
    if "panel_w_m2" in found and "temperature_c" not in found and "pv_output" not in found:
        notes.append("There is no temperature, so the panels are taken to stand in air at 25 °C.")
    if pv and pv.azimuth is not None and pv.tilt is None:
        warnings.append("pv.azimuth has no effect on flat panels. Set pv.tilt too.")
    if pv and pv.tilt is not None and "pv_output" in found:
        warnings.append("pv.tilt has no effect, as the PV output is given.")
    for feed in feeds:
        for name in {"pv_output", "wind_output"} & feed.line.values.keys() if feed.log.table == "weather" else ():
            notes.append(f"{feed.log.name}: its {LABELS[name]} is used as it is, in place of the model.")
    if weather.file and (weather.monthly_ghi_kwh_m2_day or weather.monthly_temperature_c or weather.monthly_wind_m_s):
        notes.append("weather.file replaces the monthly means.")
    if load.file and (load.daily_kw or load.seasons):
        notes.append("load.file replaces the daily shapes.")
    return notes, warnings


def _misplaced(feeds: list[Feed], place: Place) -> list[str]:
    """Where [site] contradicts a file or itself, as a slip of sign does."""
    warnings = [
        f"site.{name} is {used:g}, but {feed.log.name} is from {name} {own:g}. Check its sign."
        for feed in feeds
        for name in ("latitude", "longitude")
        if (own := getattr(feed.format, name)) is not None and abs((used := getattr(place, name)) - own) > 3
    ]
    if (lead := place.solar_lead_h(None)) is not None and abs((lead + 12) % 24 - 12) > 3.5:
        warnings.append(f"The site's clock is {abs(lead):.0f} h from the sun at its longitude. Check site.timezone.")
    return warnings


def _real_years(settings: Settings, feeds: list[Feed], place: Place, chosen: list[tuple[str, int]]) -> dict[str, Site]:
    """The weather's years lead. An input that lacks one of them takes its own in turn."""
    years = [whole_years(feed.line, feed.log) if np.ptp(feed.line.starts) > 1.9 * YEAR else {} for feed in feeds]
    several = [
        (feed.log.table != "load", len(own), list(own)) for feed, own in zip(feeds, years, strict=True) if len(own) > 1
    ]
    sites = {}
    for turn, label in enumerate(max(several)[2] if several else []):
        picks = [
            usual if len(own) < 2 else (label, own[label]) if label in own else list(own.items())[turn % len(own)]
            for own, usual in zip(years, chosen, strict=True)
        ]
        sites[label] = _assemble(settings, feeds, place, picks, [dict([pick]) for pick in picks])
    return sites
