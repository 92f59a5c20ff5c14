"""What is said about a site: what was assumed, and what looks wrong."""

import copy
from collections.abc import Collection
from dataclasses import replace

from jaxgrid.inputs.feeds import Feed
from jaxgrid.inputs.record import LABELS, Log
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.inputs.time.align import Place, describe_zone

USUAL_WIND_HEIGHT_M = 10.0


def restated(site: Site, settings: Settings) -> Site:
    """The site with all that follows from keys which leave its series as they are. No file is read for this."""
    given_m, pv = settings.weather.wind_height_m, settings.pv
    is_rescaled = settings.load.peak_kw or settings.load.annual_kwh
    height_m, notes, warnings = given_m or USUAL_WIND_HEIGHT_M, [], []
    for log, has_wind, stated_m in site.readings:
        if has_wind:
            height_m, log = given_m or stated_m or USUAL_WIND_HEIGHT_M, _with_wind_note(log, given_m, stated_m)
        notes += log.notes
        warnings += log.warnings + ([] if is_rescaled and log.table == "load" else log.unit_warnings)
    warnings += site.general_warnings
    if pv and pv.azimuth is not None and pv.tilt is None:
        warnings.append("pv.azimuth has no effect on flat panels. Set pv.tilt too.")
    if pv and pv.tilt is not None and site.pv_output is not None:
        warnings.append("pv.tilt has no effect, as the PV output is given.")
    return replace(
        site,
        wind_height_m=float(height_m),
        notes=tuple(dict.fromkeys([*notes, *site.general_notes])),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _with_wind_note(log: Log, given_m: float | None, stated_m: float | None) -> Log:
    log = copy.deepcopy(log)
    if given_m and stated_m and given_m != stated_m:
        log.note(
            f"its wind is at {stated_m:g} m by its own word, but weather.wind_height_m says {given_m:g} m, "
            "which was used."
        )
    elif not given_m and not stated_m:
        log.note(f"the wind was taken to be at {USUAL_WIND_HEIGHT_M:g} m above ground (weather.wind_height_m).")
    return log


def general_remarks(
    settings: Settings, feeds: list[Feed], place: Place, found: Collection[str]
) -> tuple[list[str], list[str]]:
    """Notes and warnings about the inputs as a whole. `found` names the series that there are."""
    notes, warnings = [], []
    weather, load = settings.weather, settings.load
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
        f"site.{name} is {used:g}, but {feed.log.name} is from {name} {stated:g}. Check its sign."
        for feed in feeds
        for name in ("latitude", "longitude")
        if (stated := getattr(feed.format, name)) is not None and abs((used := getattr(place, name)) - stated) > 3
    ]
    if (lead := place.solar_lead_h(None)) is not None and abs((lead + 12) % 24 - 12) > 3.5:
        warnings.append(f"The site's clock is {abs(lead):.0f} h from the sun at its longitude. Check site.timezone.")
    return warnings
