"""The one place that brings every input to the same year, the same clock and the same step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jaxgrid.inputs.feeds import Feed
from jaxgrid.inputs.record import HOUR, YEAR
from jaxgrid.inputs.schema.sources import Location
from jaxgrid.inputs.time.timeline import Timeline
from jaxgrid.inputs.time.zones import parse_zone, solar_zone, standard_offset, zone_name


@dataclass(frozen=True)
class Place:
    latitude: float | None
    longitude: float | None
    offset: int | None  # of the site's standard time from UTC
    offset_from: str

    def solar_lead_h(self, offset: int | None) -> float | None:
        """How far solar time is ahead of a clock; None is the site's."""
        offset = self.offset if offset is None else offset
        return None if offset is None or self.longitude is None else self.longitude / 15 - offset / HOUR

    def shift_s(self, line: Timeline) -> int:
        """How far the site's standard time is ahead of an input's."""
        return 0 if line.offset is None or self.offset is None else self.offset - line.offset


def _first(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)


def locate(location: Location, feeds: Sequence[Feed]) -> Place:
    """[site] wins over the files' headers."""
    latitude = _first(location.latitude, *(feed.format.latitude for feed in reversed(feeds)))
    longitude = _first(location.longitude, *(feed.format.longitude for feed in reversed(feeds)))
    return Place(latitude, longitude, *_site_clock(location, feeds, longitude))


def _site_clock(location: Location, feeds: Sequence[Feed], longitude: float | None) -> tuple[int | None, str]:
    """The offset of the site's standard time from UTC, and where it comes from. The load's feed is the first."""
    year = next((int(feed.line.starts[-1] // YEAR) for feed in feeds if feed.line.dated), 2025)
    if location.timezone and (zone := parse_zone(location.timezone)):
        return standard_offset(zone, year), "site.timezone"
    for feed in feeds:
        if feed.line.local_offset is not None:
            return feed.line.local_offset, feed.log.name
    if longitude is not None:
        return standard_offset(solar_zone(longitude), year), "the longitude"
    return next((feed.line.offset for feed in feeds if feed.line.offset is not None), None), ""


def describe_zone(offset: int | None) -> str:
    return "local time, assumed" if offset is None else zone_name(offset)


def matching_years(years: Sequence[dict[str, int]]) -> list[str]:
    """For each input, its latest year that the others share as far as they can."""
    shared: set[str] = set()
    for starts in sorted(years, key=len):
        if any(len(other) > 1 and starts.keys() & other.keys() for other in years):
            shared = (shared & starts.keys() or shared) if shared else set(starts)
    return [max(shared & starts.keys() or starts) for starts in years]


def resample(series: np.ndarray, step: int, new_step: int, shift: int = 0) -> np.ndarray:
    """Means over the new step, `shift` seconds later on the clock. The year wraps round, so energy is kept."""
    shift = round(shift / 60) * 60
    fine = math.gcd(step, new_step, shift)
    shifted = np.roll(np.repeat(series, step // fine), shift // fine)
    return shifted if fine == new_step else shifted.reshape(-1, new_step // fine).mean(axis=1)
