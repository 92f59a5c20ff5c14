"""Finds the whole years in a Timeline, and cuts one out with its short gaps filled."""

import math
from datetime import date, datetime, timedelta

import numpy as np

from jaxgrid.inputs.record import DAY, HOUR, LABELS, WEATHER_KEYS, YEAR, Log, counted
from jaxgrid.inputs.time.daylight_saving import moment
from jaxgrid.inputs.time.timeline import Timeline

LONGEST_GAP = 48 * HOUR
MOST_MISSING = 0.05
_LONGEST_STRAIGHT_FILL = 2 * HOUR


def whole_years(line: Timeline, log: Log) -> dict[str, int]:
    """The start of each, by label. Calendar years, unless more fit by starting on another day."""
    known = _known_times(line)
    calendar = {str(year): _calendar_start(line, year) for year in np.unique(known // YEAR).tolist()}
    calendar = {label: start for label, start in calendar.items() if _is_whole(known, line.step, start)}
    rolling, free_from = {}, -math.inf
    for start in known[np.diff(known, prepend=-YEAR) > LONGEST_GAP + line.step].tolist():
        while start >= free_from and _is_whole(known, line.step, start):
            rolling[_when(start, True)[:10]] = start
            free_from = start = start + YEAR
    if not calendar and not rolling:
        raise _refusal(line, int(line.starts[0]), log)
    return rolling if len(rolling) > len(calendar) else calendar


def latest_year(line: Timeline, end: int | None = None) -> tuple[str, int] | None:
    """The label and start of the 365 days up to `end` or to the last midnight, if they are whole."""
    known = _known_times(line)
    start = ((int(known[-1]) + 2 * line.step) // DAY * DAY if end is None else end) - YEAR
    return (_when(start, True)[:10], start) if _is_whole(known, line.step, start) else None


def chosen_start(line: Timeline, year: int | str, log: Log) -> int:
    """The start of the year that the `year` key names."""
    if isinstance(year, int):
        start = _calendar_start(line, year)
    else:
        day = date.fromisoformat(year)
        into = date(2001, day.month, 1) - date(2001, 1, 1) + timedelta(day.day - 1)
        start = day.year * YEAR + into.days * DAY
    if _is_whole(_known_times(line), line.step, start):
        return start
    if start < line.starts[0] - LONGEST_GAP or start + YEAR > line.starts[-1] + line.step + LONGEST_GAP:
        holds = (
            f"runs from {period(line, line.starts[0], line.starts[-1] + line.step)}"
            if line.dated
            else "has no such year"
        )
        raise log.error(
            f"{log.table}.year asks for the 365 days from {_when(start, True)[:10]}, but it {holds}. "
            "Change or remove that key."
        )
    raise _refusal(line, start, log)


def is_whole_from(line: Timeline, start: int) -> bool:
    return line.dated and _is_whole(_known_times(line), line.step, start)


def cut_year(line: Timeline, start: int, log: Log) -> dict[str, np.ndarray]:
    """Each series from 1 January 00:00 of the input's own clock, at its own step."""
    first, last = np.searchsorted(line.starts, [start, start + YEAR])
    slots = line.starts[first:last] % YEAR // line.step
    year = {}
    for name, values in line.values.items():
        series = np.full(YEAR // line.step, np.nan)
        series[slots] = values[first:last]
        if (missing := np.flatnonzero(np.isnan(series))).size:
            series = _filled(series, line.step)
            begins, ends = _gaps(_known_times(line, name), line.step, start)
            longest = int(np.argmax(ends - begins))
            (log.warn if missing.size > 0.01 * series.size else log.note)(
                f"{counted(missing.size, 'missing value')} of {LABELS[name]} in {counted(begins.size, 'gap')} "
                f"filled in; the longest is {_describe_gap(line, begins[longest], ends[longest])}."
            )
        year[name] = series
    return year


def period(line: Timeline, start: int, end: int) -> str:
    if line.runs_from is not None and line.dated:
        return " to ".join(f"{moment(line.real(np.array(time))):%Y-%m-%d %H:%M}" for time in (start, end))
    return f"{_when(start, line.dated)} to {_when(end, line.dated)}"


def _when(seconds: int, dated: bool) -> str:
    time = datetime(2001, 1, 1) + timedelta(seconds=int(seconds % YEAR))
    return f"{seconds // YEAR}-{time:%m-%d %H:%M}" if dated else f"{time.day} {time:%B %H:%M}"


def _known_times(line: Timeline, name: str | None = None) -> np.ndarray:
    """The times at which this series has a value, or else all of them do."""
    series = [line.values[name]] if name else list(line.values.values())
    return line.starts[~np.any([np.isnan(values) for values in series], axis=0)]


def _calendar_start(line: Timeline, year: int) -> int:
    """1 January, or up to two days off where the file was cut there, so that no real hour gives way to a filled one."""
    start = year * YEAR
    late, early = int(line.starts[0]) - start, start + YEAR - int(line.starts[-1]) - line.step
    if 0 < late <= LONGEST_GAP:
        return start + min(late, max(-early, 0))
    return start - min(early, max(-late, 0)) if 0 < early <= LONGEST_GAP else start


def _gaps(known: np.ndarray, step: int, start: int) -> tuple[np.ndarray, np.ndarray]:
    inside = known[slice(*np.searchsorted(known, [start, start + YEAR]))]
    begins, ends = np.r_[start, inside + step], np.r_[inside, start + YEAR]
    return begins[ends > begins], ends[ends > begins]


def _is_whole(known: np.ndarray, step: int, start: int) -> bool:
    first, last = np.searchsorted(known, [start, start + YEAR])
    if (last - first) * step < (1 - MOST_MISSING) * YEAR:
        return False
    begins, ends = _gaps(known, step, start)
    round_the_end = known[first] + YEAR - known[last - 1] - step
    return bool(max((ends - begins).max(initial=0), round_the_end) <= LONGEST_GAP)


def _describe_gap(line: Timeline, begin: int, end: int) -> str:
    first, last = np.searchsorted(line.starts, [begin, end])
    if last > first:
        low, high = sorted(line.rows[[first, last - 1]])
        rows = f"row {low}" if low == high else f"rows {low} to {high}"
    else:
        rows = f"next to row {line.rows[max(first - 1, 0)]}"
    return f"{(end - begin) / HOUR:,.5g} h, from {period(line, begin, end)} ({rows})"


def _refusal(line: Timeline, start: int, log: Log) -> Exception:
    begin, end = int(line.starts[0]), int(line.starts[-1]) + line.step
    if end - begin < YEAR - LONGEST_GAP:
        instead = {"load": ", or describe the load with load.daily_kw", "weather": ", or give monthly means"}
        return log.error(
            f"it covers {(end - begin) / DAY:.4g} days, from {period(line, begin, end)}, and a whole year is needed. "
            f"Export a longer period{instead.get(log.table, '')}."
        )
    gaps = {name: _gaps(_known_times(line, name), line.step, start) for name in line.values}
    name = max(gaps, key=lambda each: (gaps[each][1] - gaps[each][0]).sum())
    begins, ends = gaps[name]
    longest = int(np.argmax(ends - begins))
    stem = WEATHER_KEYS.get(name)
    without = f', or do without it by weather.{stem}_column = "none"' if stem and len(gaps) > 1 else ""
    return log.error(
        f"the {LABELS[name]} is missing for {_describe_gap(line, begins[longest], ends[longest])}, and for "
        f"{(ends - begins).sum() / YEAR:.1%} of that year in all. Gaps are filled only up to {LONGEST_GAP // HOUR} h "
        f"each and {MOST_MISSING:.0%} of a year. Supply the missing values{without}."
    )


def _filled(series: np.ndarray, step: int) -> np.ndarray:
    """A brief gap by a straight line; a longer one from the same time on the days around, to keep their shape."""
    index, missing = np.arange(series.size), np.isnan(series)
    filled = np.interp(index, index[~missing], series[~missing], period=series.size)
    gap = np.cumsum(~missing)
    long = (missing & (np.bincount(gap, missing)[gap] * step > _LONGEST_STRAIGHT_FILL)).reshape(365, -1)
    days, by_day = series.reshape(365, -1), filled.reshape(365, -1)
    for time in np.flatnonzero(long.any(axis=0)):
        if (have := np.flatnonzero(~np.isnan(days[:, time]))).size:
            wanted = np.flatnonzero(long[:, time])
            by_day[wanted, time] = np.interp(wanted, have, days[have, time], period=365)
    return np.where(missing, filled, series)
