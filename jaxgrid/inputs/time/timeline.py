"""Puts a Record's rows in order on an even step, in standard time, on a calendar of 365-day years."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from jaxgrid.inputs.record import DAY, HOUR, YEAR, Log, Record, Stamps, counted
from jaxgrid.inputs.schema.sources import Source
from jaxgrid.inputs.tables.lines import check_rows
from jaxgrid.inputs.time.calendar import real_times
from jaxgrid.inputs.time.counters import Intervals, counts_up, energy_by_row
from jaxgrid.inputs.time.daylight_saving import Observed, moment, summer_lead
from jaxgrid.inputs.time.zones import parse_zone, standard_offset

FIRST_UNDATED_YEAR = 2001
_LEAP_DAY = 59  # days of the year before 29 February


@dataclass(frozen=True, eq=False)
class Timeline:
    """`starts` are seconds from the year 0, as if no year had a 29 February. They rise, and may have gaps."""

    starts: np.ndarray
    step: int
    values: dict[str, np.ndarray]
    rows: np.ndarray
    dated: bool = False  # whether its years are real ones
    offset: int | None = None  # of its clock from UTC; None where it is taken to be the site's
    local_offset: int | None = None  # of the place's standard time, where the input tells it
    stamp: str | None = None
    sampled_at: float | None = None  # seconds into its interval at which irradiance was sampled
    local_zone: tzinfo | None = None  # of the place, where the input names it
    summer: Observed | None = None  # where its stamps followed summer time
    runs_from: int | None = None  # seconds since 1970, where it has just 365 days and so keeps their 29 February
    leap_days: "Timeline | None" = None  # the rows that were left out, whose `starts` are seconds since 1970

    def real(self, starts: np.ndarray) -> np.ndarray:
        """Seconds since 1970, for times that are counted as its `starts` are."""
        if self.runs_from is not None:
            return self.runs_from + starts - self.starts[0]
        return real_times(*np.divmod(starts, YEAR))

    def with_values(self, change: Callable[[np.ndarray], np.ndarray]) -> "Timeline":
        """With that change made to each series, on 29 February too."""
        values = {name: change(series) for name, series in self.values.items()}
        return replace(self, values=values, leap_days=self.leap_days and self.leap_days.with_values(change))


def rows_per_hour(count: int) -> int | None:
    """For a number of rows that makes one year, with or without a leap day."""
    return next(
        (count // hours for hours in (8760, 8784) if count and count % hours == 0 and 60 % (count // hours) == 0), None
    )


def build_timeline(record: Record, source: Source, site_zone: tzinfo | None) -> Timeline:
    own_zone = parse_zone(source.timezone) if source.timezone else None
    if record.stamps is None:
        line = _from_row_count(record, source)
    else:
        line = _from_stamps(record, record.stamps, source, own_zone, site_zone)
    year = int(line.starts[-1] // YEAR) if line.dated else 2025
    zone = own_zone or record.format.zone or (record.stamps.zone if record.stamps else None)
    offset = standard_offset(zone, year) if line.offset is None and zone else line.offset
    local: int | None
    if record.format.local_zone:
        local = standard_offset(record.format.local_zone, year)
    else:  # UTC is the clock of many files from many places, so it says nothing of this one
        local = line.local_offset if line.local_offset is not None else None if record.format.zone else offset or None
    local_zone = record.format.local_zone or (None if record.format.zone else zone)
    return replace(line, offset=offset, local_offset=local, local_zone=local_zone)


def _from_row_count(record: Record, source: Source) -> Timeline:
    count, log = record.rows.size, record.log
    per_hour = 60 // source.step_minutes if source.step_minutes else rows_per_hour(count)
    if not per_hour or not count or (count % (8760 * per_hour) and count != 8784 * per_hour):
        daily = " For one day's shape, use load.daily_kw." if count == 24 and log.table == "load" else ""
        raise log.error(
            f"rows {record.rows[0]} to {record.rows[-1]} hold {counted(count, 'value')} and no dates, which is not "
            "a whole year: that takes 8,760 hourly "
            f"values, 35,040 at 15 minutes, and so on. Complete the year, or add a column of dates and times.{daily}"
        )
    if per_hour > 1 and not source.step_minutes and _repeats_every_24_rows(next(iter(record.values.values()))):
        raise log.error(
            f"its {count:,} values would be one year of {60 // per_hour}-minute steps, but they repeat every 24 rows, "
            f"like {per_hour} hourly years. Set {log.table}.step_minutes to 60 or to {60 // per_hour}."
        )
    step = HOUR // per_hour
    log.note(f"it has no dates, so its values were taken as {step // 60}-minute steps from 1 January 00:00.")
    kept = np.ones(count, dtype=bool)
    if count == 8784 * per_hour:
        kept[_LEAP_DAY * DAY // step : (_LEAP_DAY + 1) * DAY // step] = False
        log.note("it holds a leap year, and 29 February was left out.")
    starts = step * np.arange(count)
    # With no stamps, a counter's row is taken to hold the count at the end of its step.
    intervals = Intervals(starts, np.full(count, step), starts + step, record.rows, True)
    values = {name: series[kept] for name, series in _as_power(record, slice(None), intervals, starts, source).items()}
    return Timeline(FIRST_UNDATED_YEAR * YEAR + step * np.arange(kept.sum()), step, values, record.rows[kept])


def _repeats_every_24_rows(values: np.ndarray) -> bool:
    """Whether a 24-row pattern is strong, and is most of the pattern over 1,440 rows, which holds any longer day."""
    values = np.nan_to_num(values)
    spread = {rows: values[: values.size // rows * rows].reshape(-1, rows).mean(axis=0).var() for rows in (24, 1440)}
    return bool(
        spread[24] > 0.05 * values.var() > 0 and spread[24] > 0.8 * (spread[1440] - values.var() * 1440 / values.size)
    )


def _from_stamps(
    record: Record, stamps: Stamps, source: Source, own_zone: tzinfo | None, site_zone: tzinfo | None
) -> Timeline:
    log, known = record.log, record.format
    flip = slice(None, None, -1 if np.sign(np.diff(stamps.seconds)).sum() < 0 else 1)
    if flip.step < 0:
        log.note("its rows run newest first, and were reversed.")
    wall, rows = stamps.seconds[flip].copy(), record.rows[flip]
    step = _usual_step(wall, source, log)
    stated = source.stamp or known.stamp or stamps.position
    stamp = _stamp_position(wall, step, stated, log)
    written = wall.copy()
    offset = local = None
    is_from_title = known.name == "table" and known.zone is not None and not own_zone
    if stamps.offsets is not None:
        offset = int(stamps.offsets.min())
        local = offset if stamps.offsets.any() else None
        wall += offset - stamps.offsets[flip]
        if own_zone:
            log.note(f"its stamps carry their own offsets, so {log.table}.timezone was not used.")
    # A title's "GMT+1" often names only the winter of a clock that changes.
    elif not (zone := own_zone or known.zone or stamps.zone) or zone.utcoffset(None) is None or is_from_title:
        is_empty = np.logical_and.reduce([np.isnan(series[flip]) for series in record.values.values()])
        wall -= summer_lead(wall, is_empty, step, stamp == "end", zone or site_zone, zone is not None, log)
    if not stamp:
        is_cut_in_utc = stamps.offsets is not None and stamps.offsets[flip][0] == step
        is_sure = written[-1] != stamps.seconds[flip][-1]  # each day's last stamp was mended
        stamp = "start" if is_cut_in_utc else _position_by_first_and_last(written, wall[0], step, is_sure, log)
    elif stamp == "end" and not stated:
        log.note(f"its stamps look like the ends of their intervals, and were read so ({log.table}.stamp).")

    summer, zone = Observed.of(wall, written - wall), own_zone or known.zone or stamps.zone
    if site_zone and (zone or offset is not None) and known.name == "table" and log.table != "weather":
        # 18:30 in UTC is midnight in India. Rounding it to a whole hour first would spread each row over two.
        site_offset = standard_offset(site_zone, year := moment(wall[-1]).year)
        ahead = site_offset - (standard_offset(zone, year) if offset is None and zone else offset or 0)
        if ahead % step and not _most_common((wall + ahead) % step):
            wall, offset, summer = wall + ahead, site_offset, None
    lengths = _interval_lengths(wall, step, stamp, log)
    phase = _most_common((wall + 30) // 60 * 60 % step)
    if phase == step - 60:
        phase = 0
    if phase and known.name == "table":
        log.note(f"its stamps are {phase // 60} minutes into each step, and were taken to stand for that step.")
    starts = (wall - phase + lengths // 2) // lengths * lengths - (lengths if stamp == "end" else 0)
    values = _as_power(record, flip, Intervals(starts, lengths, written, rows, stamp == "end"), wall, source)
    sampled_at = None if known.sampled_at_s is None else known.sampled_at_s + phase + step * (stamp == "end")

    starts, step, index = _on_one_step(starts, lengths)
    values = {name: series[index] for name, series in values.items()}
    line = Timeline(starts, step, values, rows[index], not stamps.yearless, offset, local, stamp, sampled_at)
    line, kept = _without_leap_days(line, log)
    return replace(_merged(line, wall[index][kept], log), summer=summer)


def _most_common(values: np.ndarray) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _usual_step(wall: np.ndarray, source: Source, log: Log) -> int:
    apart = np.diff(np.sort(wall))
    apart = apart[apart > 0]
    if not apart.size:
        raise log.error(f"it has only the one time {moment(wall[0])}, and a whole year is needed.")
    step = source.step_minutes * 60 if source.step_minutes else _most_common((apart + 15) // 30 * 30)
    if step >= DAY and wall.size > 3 * apart.size:
        raise log.error(f"its rows have dates but no times of day. Add the times, or set {log.table}.time_column.")
    if step < 60 or step % 60 or HOUR % step:
        coarse = "load.daily_kw with load.annual_kwh" if log.table == "load" else "the weather.monthly_ keys"
        mend = f"For coarser data, use {coarse}." if step > HOUR else "Average it to such a step."
        raise log.error(
            f"its rows are {step / 60:g} minutes apart, and a step must be whole minutes that divide the hour. {mend}"
        )
    return step


def _stamp_position(wall: np.ndarray, step: int, stated: str | None, log: Log) -> str | None:
    """Also mends, in place, a day's last stamp that reads 00:00 of the same date."""
    midnights = np.flatnonzero((wall[1:] % DAY == 0) & (wall[:-1] == wall[1:] + DAY - step)) + 1
    if midnights.size > 0.4 * np.count_nonzero(wall % DAY == 0):
        wall[midnights] += DAY
        log.note("each day's last row is stamped 00:00 of the same date, and was read as 24:00.")
    if stated:
        return stated
    # 00:59:59 ends an hour. Only the first rows tell: a spreadsheet's filled-down times drift to that later on.
    return "end" if step > 60 and (wall[:24] % step >= step - 60).all() else None


def _position_by_first_and_last(written: np.ndarray, standard: int, step: int, is_sure: bool, log: Log) -> str:
    """Whole days that run from one step past midnight to midnight are stamped at the end.

    `standard` is the first stamp in standard time. In the south, a year cut by that clock starts at 01:00 too.
    """
    if written[0] % DAY != step or written[-1] % DAY != 0:
        return "start"
    position = "start" if f"{moment(standard):%j %H:%M}" == "001 00:00" else "end"
    (log.note if is_sure else log.warn)(
        f"its stamps run from {moment(written[0]):%H:%M} to midnight, and were read as the {position}s of their "
        f"intervals. Set {log.table}.stamp to confirm or correct that."
    )
    return position


def _interval_lengths(wall: np.ndarray, step: int, stamp: str, log: Log) -> np.ndarray:
    """The usual step, except along runs of another one, as after a change of meter."""
    apart = (np.diff(wall) + 30) // 60 * 60
    firsts = np.flatnonzero(np.diff(apart, prepend=-1))
    sizes = np.diff(firsts, append=apart.size)
    steady = np.repeat(sizes >= 24, sizes) & (apart > 0) & (HOUR % np.maximum(apart, 1) == 0)
    lengths = np.where(steady, apart, step)
    check_rows(int(lengths.sum() // np.gcd.reduce(lengths)), log)
    if (other := np.flatnonzero(lengths != step)).size:
        log.note(
            f"its step is {lengths[other[0]] // 60} minutes from {moment(wall[other[0]])}, and {step // 60} elsewhere."
        )
    return np.r_[lengths[:1], lengths] if stamp == "end" else np.r_[lengths, lengths[-1:]]


def _on_one_step(starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, int, np.ndarray]:
    """Long intervals cut into the shortest: their starts, that step, and the row that each is from."""
    step = int(np.gcd.reduce(lengths))
    parts = lengths // step
    index = np.repeat(np.arange(starts.size), parts)
    return starts[index] + step * (np.arange(index.size) - (np.cumsum(parts) - parts)[index]), step, index


def _as_power(
    record: Record, flip: slice, intervals: Intervals, wall: np.ndarray, source: Source
) -> dict[str, np.ndarray]:
    """Every series in the order that `flip` gives, with each energy divided by its interval."""
    values = {name: series[flip] for name, series in record.values.items()}
    if not record.energies:
        return values
    starts, cumulative = intervals.starts, getattr(source, "cumulative", None)
    # Different stamps within one interval each hold a part of its energy, and their mean is taken later.
    distinct, counts = np.unique(starts[np.unique(wall, return_index=True)[1]], return_counts=True)
    shares = counts[np.minimum(np.searchsorted(distinct, starts), distinct.size - 1)]
    order = np.argsort(wall, kind="stable")
    for name in sorted(record.energies):
        parts = record.parts[name][:, flip] if name in record.parts else [values[name]]
        counters = [counts_up(part[order]) if cumulative is None else cumulative for part in parts]
        # Beside a counter, a column that never falls is the register of a band that is hardly used.
        energies = [
            energy_by_row(part, intervals, cumulative is None, record.log)
            if is_counter or (any(counters) and not (np.diff(part[order]) < 0).any())
            else part * shares
            for part, is_counter in zip(parts, counters, strict=True)
        ]
        values[name] = np.sum(energies, axis=0) * (HOUR / intervals.lengths)
    return values


def _without_leap_days(line: Timeline, log: Log) -> tuple[Timeline, np.ndarray]:
    """From real times to the 365-day calendar. It also tells which rows are kept."""

    def only(rows: np.ndarray, starts: np.ndarray) -> Timeline:
        values = {name: series[rows] for name, series in line.values.items()}
        return replace(line, starts=starts[rows], values=values, rows=line.rows[rows])

    starts, step = line.starts, line.step
    years = starts.astype("datetime64[s]").astype("datetime64[Y]")
    into = starts - years.astype("datetime64[s]").astype(np.int64)
    year = years.astype(np.int64) + 1970
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    kept = ~(leap & (into // DAY == _LEAP_DAY))
    leapless_s = year * YEAR + into - DAY * (leap & (into // DAY > _LEAP_DAY))
    if not kept.any():
        raise log.error("it holds only 29 February, and a whole year is needed.")
    if not kept.all() and np.ptp(starts) + step == YEAR:
        log.note("its 365 days include 29 February, and were all used.")
        run_on = leapless_s[starts.argmin()] + starts - starts.min()
        return replace(line, starts=run_on, runs_from=int(starts.min())), np.ones_like(kept)
    if np.count_nonzero(~kept) * step > HOUR:
        log.note("29 February was left out, so that every year has 365 days.")
    covered = np.count_nonzero(np.bincount(leapless_s[kept] % YEAR // step))
    typical = np.ptp(leapless_s[kept]) > YEAR + 2 * DAY and covered > 0.999 * kept.sum() > 0.9 * YEAR / step
    if typical or not line.dated:  # a typical year takes each month from a different one
        return replace(only(kept, FIRST_UNDATED_YEAR * YEAR + leapless_s % YEAR), dated=False), kept
    return replace(only(kept, leapless_s), leap_days=None if kept.all() else only(~kept, starts)), kept


def _merged(line: Timeline, wall: np.ndarray, log: Log) -> Timeline:
    """In order, with the mean of the rows that share an interval."""
    if (np.diff(line.starts) > 0).all():
        return line
    starts, first, index = np.unique(line.starts, return_index=True, return_inverse=True)
    if (np.diff(first) < 0).any():
        log.note("its rows were not in order of time, and were sorted.")
    values, differs = {}, np.zeros(index.size, dtype=bool)
    for name, series in line.values.items():
        present = ~np.isnan(series)
        counts = np.bincount(index, present)
        values[name] = np.bincount(index, np.nan_to_num(series)) / np.where(counts, counts, np.nan)
        differs |= present & ~np.isclose(series, values[name][index])
    extra = np.flatnonzero(np.arange(index.size) != first[index])
    clashes = extra[differs[extra] & (wall[extra] == wall[first[index[extra]]])]
    if clashes.size > max(0.01 * starts.size, 2 * HOUR / line.step):
        raise log.error(
            f"its time {moment(wall[clashes[0]])} is also on row {line.rows[first[index[clashes[0]]]]} with another "
            f"value, and {clashes.size:,} rows clash in this way. Keep one meter or place in a file, and AM and PM "
            "on a 12-hour clock.",
            line.rows[clashes[0]],
        )
    if extra.size:
        log.note(f"{counted(extra.size, 'row')} repeated a time, first row {line.rows[extra[0]]}; the mean was used.")
    return replace(line, starts=starts, values=values, rows=line.rows[first])
