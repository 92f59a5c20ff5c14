"""Makes the site's calendar from its inputs, and lays each dated series on it."""

from collections.abc import Sequence

import numpy as np

from jaxgrid.inputs.feeds import GRID_TABLES, Feed
from jaxgrid.inputs.record import DAY, HOUR, YEAR, Log, counted
from jaxgrid.inputs.schema.sources import Location
from jaxgrid.inputs.time.align import Place
from jaxgrid.inputs.time.calendar import PLAIN_CALENDAR, USUAL_YEAR, Calendar, calendar_of
from jaxgrid.inputs.time.daylight_saving import Rules, SummerTime, moment
from jaxgrid.inputs.time.timeline import Timeline
from jaxgrid.inputs.time.zones import parse_zone
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR

WEEK = 7 * DAY


def is_the_grids(feed: Feed) -> bool:
    return not GRID_TABLES.keys().isdisjoint(feed.line.values)


def dating_feed(feeds: Sequence[Feed]) -> Feed | None:
    """The load, or else the first of the grid's files, if it has dates. The weather knows no weekdays."""
    return next(
        (feed for feed in feeds if feed.line.dated and ("load_kw" in feed.line.values or is_the_grids(feed))), None
    )


def site_calendar(location: Location, feeds: Sequence[Feed], starts: Sequence[int], place: Place) -> Calendar:
    """`starts` has the start of the year that each feed gives."""
    dating = dating_feed(feeds)
    if location.calendar_year and not (dating and "load_kw" in dating.line.values):
        dating = None
    summer = _summer_time(location, feeds, dating, place)
    if dating is None:
        is_plain = not (location.calendar_year or summer)
        return PLAIN_CALENDAR if is_plain else calendar_of(location.calendar_year or USUAL_YEAR, summer)
    line, start = dating.line, starts[feeds.index(dating)]
    positions = np.arange(HOURS_PER_YEAR) * HOUR - shift_s(line, start, place)
    return Calendar(_times(line, start, positions) + place.shift_s(line), summer, dating.log.name)


def _summer_time(location: Location, feeds: Sequence[Feed], dating: Feed | None, place: Place) -> SummerTime | None:
    """By the rules of the zone that is named, or else as the stamps that date the calendar show it."""
    heard = [feed for feed in feeds if feed is dating or not location.timezone]
    zones = [feed.line.local_zone for feed in heard if feed.line.local_offset == place.offset]
    for zone in (parse_zone(location.timezone or ""), *zones):
        if zone and zone.utcoffset(None) is None and place.offset is not None:
            return Rules(zone, place.offset)
    return None if dating is None or place.shift_s(dating.line) else dating.line.summer


def shift_s(line: Timeline, start: int, place: Place) -> int:
    """By how much an input's year is moved on to the site's.

    365 days with 29 February in them may have 31 December where 1 January should be. They are moved back a day.
    """
    shift = place.shift_s(line)
    if line.runs_from is not None and moment(_times(line, start, np.array(DAY // 2 - shift)) + shift).month == 12:
        return shift - DAY
    return shift


def laid(
    feed: Feed, start: int, year: dict[str, np.ndarray], calendar: Calendar, place: Place, log: Log
) -> dict[str, np.ndarray]:
    """The year that `cut_year` gave, with the value at each place that the calendar's date there calls for."""
    line = feed.line
    if not line.dated or "load_kw" in line.values:
        return year
    positions = np.arange(0, YEAR, line.step)
    hour, rest = np.divmod((positions + shift_s(line, start, place)) % YEAR, HOUR)
    own, wanted = _times(line, start, positions), calendar.starts[hour] + rest - place.shift_s(line)
    if np.array_equal(own, wanted):
        return year
    if is_the_grids(feed):
        return _by_weekday(feed, year, own, wanted, calendar, place, log)
    is_a_day_off = np.abs(wanted - own) == DAY
    if np.count_nonzero(is_a_day_off) * line.step <= DAY:
        return year
    log.note("its days were matched by date to the site's calendar, as only one of the two keeps 29 February.")
    at, is_there = _look_up(own, wanted)
    return {name: np.where(is_a_day_off & is_there, values[at], values) for name, values in year.items()}


def _by_weekday(
    feed: Feed,
    year: dict[str, np.ndarray],
    own: np.ndarray,
    wanted: np.ndarray,
    calendar: Calendar,
    place: Place,
    log: Log,
) -> dict[str, np.ndarray]:
    """The very date if the file has it, and otherwise the same weekday and hour that is nearest in the season."""
    line, ((name, cut),) = feed.line, year.items()
    times, values = _all_rows(line, name, own, cut)
    # A leap day changes the move by one day. It must not tip from three days forward to three days back.
    usual = (np.quantile(wanted - own, 0.5, method="lower") + WEEK // 2) % WEEK - WEEK // 2
    moved = usual + (wanted - own - usual + WEEK // 2) % WEEK - WEEK // 2
    # Past the year's end, outages come from its other end so that none is lost, and prices keep their weekday.
    spare = -np.sign(moved) * (np.ptp(own) + line.step if name == "outage_hours" else WEEK)
    choices = [own + moved, own + moved + spare]
    if calendar.summer and (summer := calendar.summer if isinstance(calendar.summer, Rules) else line.summer):
        shift = place.shift_s(line)
        lead = calendar.summer.lead_s(wanted + shift)
        choices = [each + lead - summer.lead_s(each + shift) for each in choices]
    found, source = cut, own
    for choice in reversed(choices if feed.year else [wanted, *choices]):
        at, is_there = _look_up(times, choice)
        found, source = np.where(is_there, values[at], found), np.where(is_there, choice, source)
    if days := int(np.count_nonzero(source != wanted)) * line.step // DAY:
        log.note(
            f"{counted(days, 'day')} of the site's calendar took its nearest day that falls on the same weekday, "
            "as its dates are other ones."
        )
    return {name: found}


def _all_rows(line: Timeline, name: str, own: np.ndarray, cut: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every real time at which the file has a value, or its chosen year had a gap filled, and those values."""
    parts = [(own, cut), (line.real(line.starts), line.values[name])]
    if line.leap_days:
        parts.append((line.leap_days.starts, line.leap_days.values[name]))
    times, values = map(np.concatenate, zip(*parts, strict=True))
    is_known = ~np.isnan(values)
    times, first = np.unique(times[is_known], return_index=True)
    return times, values[is_known][first]


def _look_up(times: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each wanted time is among `times`, and whether it is there at all."""
    order = np.argsort(times)
    at = order[np.minimum(np.searchsorted(times, wanted, sorter=order), times.size - 1)]
    return at, times[at] == wanted


def _times(line: Timeline, start: int, positions: np.ndarray) -> np.ndarray:
    """The real times of those seconds from 1 January, in the year that `cut_year` gives."""
    return line.real(start + (positions - start) % YEAR)
