"""What is said about a site: what was assumed, and what looks wrong."""

import copy
from collections.abc import Collection, Iterator
from dataclasses import replace

from jaxgrid.inputs.calendar_remarks import calendar_notes, calendar_warnings
from jaxgrid.inputs.feeds import Feed
from jaxgrid.inputs.readers.columns import nearest_height_m
from jaxgrid.inputs.readers.physics import MOST_SUN, yearly_sun
from jaxgrid.inputs.record import LABELS, USUAL_WIND_HEIGHT_M, Log
from jaxgrid.inputs.schema.components.wind import Wind
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.sources import Load
from jaxgrid.inputs.site import Reading, Site
from jaxgrid.inputs.time.align import Place, describe_zone

FARTHEST_STRETCH = 4  # the ratio of two heights past which a guess at the shear decides the turbines' output
HIGHEST_MEAN_WIND_M_S = 15


def wanted_wind_height_m(settings: Settings) -> float:
    """`weather.wind_height_m` describes the column, so it chooses it too."""
    return settings.weather.wind_height_m or (settings.wind.hub_height_m if settings.wind else USUAL_WIND_HEIGHT_M)


def restated(site: Site, settings: Settings) -> Site:
    """The site with all that follows from keys which are no part of its `site_key`.

    No file is read for this, unless another of its wind's heights is now the nearest to the hub.
    """
    site = _with_nearest_wind(site, wanted_wind_height_m(settings))
    given_m, wind = settings.weather.wind_height_m, settings.wind
    is_rescaled = settings.load.peak_kw or settings.load.annual_kwh
    has_turbines = bool(wind and wind.size != 0 and site.wind_output is None)
    height_m, notes, warnings = given_m or USUAL_WIND_HEIGHT_M, [], []
    for reading in site.readings:
        log = reading.log
        if reading.has_wind:
            height_m = given_m or reading.wind_height_m or USUAL_WIND_HEIGHT_M
            log = _with_wind_remarks(reading, given_m, has_turbines)
        notes += log.notes
        warnings += log.warnings + ([] if is_rescaled and log.table == "load" else log.unit_warnings)
    warnings += [*site.general_warnings, *_pv_warnings(site, settings), *_overscaled(site, settings)]
    warnings += calendar_warnings(site, settings)
    if wind and has_turbines and site.wind_m_s is not None:
        stretch = wind.hub_height_m / height_m
        if max(stretch, 1 / stretch) > FARTHEST_STRETCH and wind.shear == Wind.model_fields["shear"].default:
            warnings.append(
                f"The wind is carried from {height_m:g} m to a hub at {wind.hub_height_m:g} m by a general rule, which "
                f"multiplies it by {stretch**wind.shear:.2f}. The turbines' output may be far off: give the wind from "
                "nearer the hub, or set wind.shear for the site."
            )
    return replace(
        site,
        wind_height_m=float(height_m),
        notes=tuple(dict.fromkeys([*notes, *site.general_notes, *calendar_notes(site, settings)])),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _with_nearest_wind(site: Site, wanted_m: float) -> Site:
    others = site.other_heights
    if others is None or (nearest_m := nearest_height_m(others.heights_m, wanted_m)) == others.used_m:
        return site
    if nearest_m not in others.sites:
        others.sites[nearest_m] = others.read(nearest_m)
    return others.sites[nearest_m]


def _with_wind_remarks(reading: Reading, given_m: float | None, has_turbines: bool) -> Log:
    log, stated_m = copy.deepcopy(reading.log), reading.wind_height_m
    (log.warnings if has_turbines else log.notes).extend(log.wind_guesses)
    if given_m and stated_m and given_m != stated_m:
        log.note(
            f"its wind is at {stated_m:g} m by its own word, but weather.wind_height_m says {given_m:g} m, "
            "which was used."
        )
    elif not given_m and not stated_m:
        (log.warn if has_turbines and reading.is_file else log.note)(
            f"the wind was taken to be at {USUAL_WIND_HEIGHT_M:g} m above ground (weather.wind_height_m)."
        )
    return log


def _pv_warnings(site: Site, settings: Settings) -> Iterator[str]:
    pv = settings.pv
    if pv and pv.azimuth is not None and pv.tilt is None:
        yield "pv.azimuth has no effect on flat panels. Set pv.tilt too."
    if pv and pv.tilt is not None and site.pv_output is not None:
        yield "pv.tilt has no effect, as the PV output is given."
    if pv and site.pv_output_is_ac and pv.bus == "dc" and settings.inverter.efficiency < 1:
        yield (
            "The PV output has passed an inverter already, and on the DC bus it loses another "
            f'{1 - settings.inverter.efficiency:.0%} in this one. Set pv.bus = "ac", or give the DC output.'
        )


def _overscaled(site: Site, settings: Settings) -> Iterator[str]:
    sun_scale, wind_scale = settings.weather.irradiance_scale, settings.weather.wind_scale
    name = next((name for name in ("pv_output", "ghi_w_m2", "panel_w_m2") if getattr(site, name) is not None), None)
    if name and (total := yearly_sun(name, getattr(site, name))) <= MOST_SUN[name] < total * sun_scale:
        yield (
            f"weather.irradiance_scale = {sun_scale:g} gives more sun than anywhere on Earth. It multiplies the "
            "series, and is not a daily mean: for 10% more, write 1.1."
        )
    if site.wind_m_s is not None and (mean := site.wind_m_s.mean()) <= HIGHEST_MEAN_WIND_M_S < mean * wind_scale:
        yield (
            f"weather.wind_scale = {wind_scale:g} gives a mean wind of {mean * wind_scale:.0f} m/s, more than almost "
            "anywhere. It multiplies the series: for 10% more, write 1.1."
        )


def general_remarks(
    settings: Settings, feeds: list[Feed], place: Place, found: Collection[str]
) -> tuple[list[str], list[str]]:
    """Notes and warnings about the inputs as a whole. `found` names the series that there are."""
    notes, warnings = [], []
    weather, load = settings.weather, settings.load
    zoned = [feed for feed in feeds if feed.line.offset is not None]
    if zoned and place.offset_from:
        mend = "" if place.offset_from == "site.timezone" else " Set site.timezone if the load keeps another."
        notes.append(f"The site's clock is {describe_zone(place.offset)}, from {place.offset_from}.{mend}")
    elif zoned and len(zoned) < len(feeds):
        warnings.append(
            f"{zoned[0].log.name} is in {describe_zone(zoned[0].line.offset)} and the site's zone is unknown, so "
            "inputs may be hours apart. Set site.timezone."
        )
    warnings += _misplaced(feeds, place)
    if "panel_w_m2" in found and "temperature_c" not in found and "pv_output" not in found:
        notes.append("There is no temperature, so the panels are taken to stand in air at 25 °C.")
    for feed in feeds:
        for name in {"pv_output", "wind_output"} & feed.line.values.keys() if feed.log.table == "weather" else ():
            notes.append(f"{feed.log.name}: its {LABELS[name]} is used as it is, in place of the model.")
    if weather.file and (weather.monthly_ghi_kwh_m2_day or weather.monthly_temperature_c or weather.monthly_wind_m_s):
        notes.append("weather.file replaces the monthly means.")
    if load.file and load.is_described:
        notes.append(f"load.file replaces the {'customers' if load.customers else 'daily shapes'}.")
    is_synthetic = any(feed.log.table == "load" and feed.source["format"] == "synthetic" for feed in feeds)
    return notes, [*warnings, *_idle_load_keys(load, is_synthetic)]


def _idle_load_keys(load: Load, is_synthetic: bool) -> Iterator[str]:
    def idle(*keys: str, because: str) -> Iterator[str]:
        for key in keys:
            if getattr(load, key) != Load.model_fields[key].default:
                yield f"load.{key} has no effect, as {because}."

    if not is_synthetic:
        yield from idle("day_variation", "hour_variation", "seed", "weekend_days", because="the load is not synthetic")
        return
    yield from idle("column", "unit", "cumulative", because="the load is synthetic")
    if not load.customers:
        yield from idle("weekend_days", because="only load.customers has weekends")
        if not (load.day_variation or load.hour_variation):
            yield from idle("seed", because="neither load.day_variation nor load.hour_variation is set")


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
