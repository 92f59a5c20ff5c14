"""Takes summer time out of time stamps, and tells when a clock is ahead of its standard time."""

from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from jaxgrid.inputs.record import DAY, HOUR, Log
from jaxgrid.inputs.time.zones import offset_at, standard_offset

_EPOCH = datetime(1970, 1, 1)
# The months in which clocks go forward, and those in which they go back, north and south of the equator.
_SEASONS = (((3, 4), (9, 10, 11)), ((8, 9, 10, 11), (2, 3, 4, 5)))
# Between them, these change their clocks at nearly every moment at which any zone does.
_CHANGING_ZONES = (
    *("Europe/London", "Europe/Paris", "Europe/Athens", "America/New_York", "America/Havana", "America/Mexico_City"),
    *("America/Santiago", "America/Asuncion", "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland"),
    *("Africa/Cairo", "Asia/Jerusalem", "Asia/Beirut"),
)


class Rules(NamedTuple):
    """The summer time of a zone that has a name."""

    zone: tzinfo
    offset: int  # of the standard time from UTC

    def lead_s(self, standard: np.ndarray) -> np.ndarray:
        """By how much the wall clock is ahead at those times."""

        def at(times: np.ndarray) -> np.ndarray:
            utc = (moment(time - self.offset).replace(tzinfo=self.zone) for time in times.tolist())
            return np.array([offset_at(self.zone, self.zone.fromutc(time)) for time in utc], np.int64) - self.offset

        days, index = np.unique(standard // DAY * DAY, return_inverse=True)
        at_midnight = at(days)
        lead, is_changing = at_midnight[index], (at_midnight != at(days + DAY))[index]
        lead[is_changing] = at(standard[is_changing])
        return lead


class Observed(NamedTuple):
    """The summer time that an input's stamps show."""

    since: np.ndarray  # rising standard times
    leads: np.ndarray  # from each of them on

    @classmethod
    def of(cls, standard: np.ndarray, leads: np.ndarray) -> "Observed | None":
        order = np.argsort(standard, kind="stable")
        changes = order[np.diff(leads[order], prepend=-1) != 0]
        return cls(standard[changes], leads[changes]) if leads.any() else None

    def lead_s(self, standard: np.ndarray) -> np.ndarray:
        return self.leads[np.maximum(np.searchsorted(self.since, standard, "right") - 1, 0)]


SummerTime = Rules | Observed


def moment(seconds: float | np.ndarray) -> datetime:
    return _EPOCH + timedelta(seconds=int(seconds))


def summer_lead(
    wall: np.ndarray, is_empty: np.ndarray, step: int, ends: bool, zone: tzinfo | None, stated: bool, log: Log
) -> np.ndarray:
    """Seconds by which each stamp is ahead of standard time. `stated` means that `zone` is this file's own.

    An hour whose rows are empty counts as skipped, since some exports keep a row for it.
    """
    wall = (wall + 30) // 60 * 60
    order = np.argsort(wall, kind="stable")
    again = np.zeros(wall.size, dtype=bool)
    again[order[1:]] = np.diff(wall[order]) == 0
    skipped, repeated = _skipped_hours(np.sort(wall[~is_empty]), step), _repeated_hours(np.sort(wall[again]), step)
    lead = _lead_from_changes(wall, again, skipped, repeated)
    if lead is None and zone is not None:
        lead = _lead_from_zone(wall - step * ends, again, zone)
        # A logger in a place with summer time may well ignore it. Then it skips no hour when the clocks change.
        changes = wall[order][1:][np.diff(lead[order]) > 0]
        if not stated and not any(abs(hour - change) <= 2 * HOUR for change in changes for hour in skipped):
            if changes.size:
                log.note(
                    f"its stamps skip no hour in spring, so they were taken as standard time ({log.table}.timezone)."
                )
            lead = None
    if lead is None or not lead.any():
        _query_lone_changes(skipped, repeated, step * ends, log)
    if lead is None:
        return np.zeros_like(wall)
    if lead.any():
        log.note("its stamps follow summer time, and were moved to standard time.")
    return lead


def _query_lone_changes(skipped: list[int], repeated: list[int], slack: int, log: Log) -> None:
    """One such hour may be a fault of the meter, unless it comes just when clocks change."""
    for hours, verb, sign in ((skipped, "skip", 1), (repeated, "repeat", -1)):
        for hour in hours:
            if _is_a_change(hour, sign) or _is_a_change(hour - slack, sign):
                log.warn(
                    f"its stamps {verb} the hour from {moment(hour):%Y-%m-%d %H:%M}, as a clock with summer time does, "
                    f"but they were taken as standard time. Set {log.table}.timezone to the zone's name, such as "
                    '"Europe/Paris", or to an offset if the clock never changes.'
                )
                return


def _is_a_change(wall: int, sign: int) -> bool:
    """Whether some zone's clocks go forward (1) or back (-1) over that time."""
    time, zones = moment(wall), map(ZoneInfo, _CHANGING_ZONES)
    return any(sign * (offset_at(zone, time.replace(fold=1)) - offset_at(zone, time)) > 0 for zone in zones)


def _at_night(seconds: np.ndarray) -> np.ndarray:
    return (seconds + HOUR) % DAY <= 5 * HOUR + HOUR // 2


def _skipped_hours(ordered: np.ndarray, step: int) -> list[int]:
    starts = ordered[:-1][np.diff(ordered) == step + HOUR] + step
    return starts[_at_night(starts)][:1000].tolist()


def _repeated_hours(repeats: np.ndarray, step: int) -> list[int]:
    runs = np.split(repeats[:100_000], np.flatnonzero(np.diff(repeats[:100_000]) != step) + 1)
    return [int(run[0]) for run in runs if run.size * step == HOUR and _at_night(run[0])][:1000]


def _lead_from_changes(
    wall: np.ndarray, again: np.ndarray, skipped: list[int], repeated: list[int]
) -> np.ndarray | None:
    """From an hour that is skipped in spring and one that comes twice in autumn, alternating through the file."""
    for spring, autumn in _SEASONS:
        forward, back = _one_a_year(skipped, spring), _one_a_year(repeated, autumn)
        events = sorted([(hour, 1) for hour in forward] + [(hour, -1) for hour in back])
        times, signs = np.array(events, dtype=np.int64).reshape(-1, 2).T
        if not forward or not back or (np.diff(signs) == 0).any():
            continue
        if np.diff([wall.min(), *times, wall.max()]).max() > 270 * DAY:
            continue
        lead = np.full(wall.size, HOUR if signs[0] < 0 else 0)
        for time, sign in events:
            lead += sign * HOUR * (wall >= time if sign > 0 else (wall >= time + HOUR) | (again & (wall >= time)))
        return lead
    return None


def _one_a_year(hours: list[int], months: tuple[int, ...]) -> list[int]:
    """Where a year has several candidates, the change is the one on a Sunday."""
    years: dict[int, list[int]] = {}
    for hour in hours:
        if moment(hour).month in months:
            years.setdefault(moment(hour).year, []).append(hour)
    narrowed = ([h for h in found if len(found) == 1 or moment(h + HOUR).weekday() == 6] for found in years.values())
    return [found[0] for found in narrowed if len(found) == 1]


def _lead_from_zone(wall: np.ndarray, again: np.ndarray, zone: tzinfo) -> np.ndarray:
    hours, index = np.unique(wall // HOUR * 2 + again, return_inverse=True)
    offsets = [offset_at(zone, moment(hour // 2 * HOUR).replace(fold=hour % 2)) for hour in hours.tolist()]
    return np.array(offsets)[index] - standard_offset(zone, moment(wall.max()).year)
