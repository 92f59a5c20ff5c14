"""Finds the columns that tell the time, and reads them."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.columns import named_column, words
from jaxgrid.inputs.readers.units import spaced
from jaxgrid.inputs.record import DAY, HOUR, Format, Log, Stamps, quoted
from jaxgrid.inputs.schema.sources import Source
from jaxgrid.inputs.tables.cells import bare
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.dates import YEARLESS, day_number, parse_stamps

_PARTS = {
    "year": r"year|yr|yyyy|ano|annee|jahr",
    "month": r"month|mo|mon|mes|mois|monat",
    "day": r"day|dy|dd|day of month|dia|jour|tag",
    "hour": r"(hour|hr|hh|he|hora|heure|stunde|time|period|interval|settlement period)( .*)?|hour\w+",
    "minute": r"minute|minutes|min|mn|mi|minuto",
}
_TIME = r"\b(date|time|datetime|timestamp|datum|zeit|zeitstempel|fecha|horodate|epoch|unix)"
_END = r"\bend(e|ing)?\b|\bto\b|\bbis\b|\bfin\b|\bhe\b|\buntil\b|hourending|endtime|enddate"
_START = r"start|begin|\bfrom\b|\bvon\b|debut|inicio"
_SPREADSHEET_1970 = 25569
# A spreadsheet stores 24:00 as its first day.
_MIDNIGHT = re.compile(r"^(1900-01-01|1904-01-02|0?1[./]0?1[./]1900)( 0?0:00(:00)?)?$")
_NOT_UTC = rf"{_START}|{_END}|local|standard|solar|\blst\b"


def time_columns(raw: RawTable, source: Source, known: Format) -> dict[str, int]:
    """By part: a "date" (perhaps with a "clock" or an "hour"), a "serial" number, or the parts of a date."""
    parts = {
        part: column
        for column in reversed(range(len(raw.header)))
        for part, pattern in _PARTS.items()
        if raw.kinds[column] == "number"
        and re.fullmatch(pattern, words(raw.header[column].partition("(")[0]))
        and not re.search(r"\b[km]?wh?\b|^hourly", words(raw.header[column]))
    }
    if "hour" in parts and sum(bool(re.fullmatch(r"\D+ \d+", words(name))) for name in raw.header) >= 24:
        del parts["hour"]  # "Hour 1" is then the first of a day's columns
    dates = _by_preference(raw, "date")
    if source.time_column is not None:
        dates = [named_column(raw, source.time_column, f"{raw.log.table}.time_column")]
    elif "time" in known.columns:
        dates = list(known.columns["time"])
    elif not dates and not {"month", "day"} <= parts.keys():
        dates = [column for column in range(len(raw.header)) if _is_unrecognised_time(raw, column)]
    clock = {"clock": clocks[0]} if (clocks := _by_preference(raw, "clock")) else {}
    if not dates:
        return (
            parts | clock if {"month", "day"} <= parts.keys() else {"unused": parts["hour"]} if "hour" in parts else {}
        )
    if raw.kinds[dates[0]] == "number":
        return {"serial": dates[0]} | clock
    if not clock and "local" in words(raw.heading(dates[0])):
        universal = [other for other in dates[1:] if not re.search(_NOT_UTC, words(raw.heading(other)))]
        clock = {"universal": universal[0]} if universal else {}
    return {"date": dates[0]} | (clock or {part: parts[part] for part in ("hour", "minute") if part in parts})


def read_stamps(
    raw: RawTable, columns: Mapping[str, int], cells: Mapping[int, list[str]], rows: np.ndarray, source: Source
) -> Stamps | None:
    """None for a table without dates."""

    def numbers(part: str) -> np.ndarray:
        values = raw.numbers(columns[part], cells[columns[part]], rows)
        if (blank := np.flatnonzero(~(values >= 0))).size:
            raise raw.log.error(
                f"column {raw.label(columns[part])} gives no time. Correct the row or remove it.", rows[blank[0]]
            )
        return values

    if "serial" in columns:
        stamps = _serial(numbers("serial"), rows, raw)
    elif "date" in columns:
        stamps = parse_stamps(cells[columns["date"]], rows, source.date_order, raw.log)
    elif "month" in columns:
        year = numbers("year") if "year" in columns else np.full(rows.size, YEARLESS)
        stamps = Stamps(_days(year, numbers("month"), numbers("day"), rows, raw) * DAY, yearless="year" not in columns)
    else:
        return None
    used = [columns.get("date", columns.get("serial"))]
    dates_alone = np.ptp(stamps.seconds % DAY) == 0
    if dates_alone and "clock" in columns:
        clocks = [f"1970-01-01 {_MIDNIGHT.sub('24:00', bare(cell)) or '?'}" for cell in cells[columns["clock"]]]
        time = parse_stamps(clocks, rows, "ymd", raw.log)
        stamps.seconds = stamps.seconds // DAY * DAY + time.seconds
        stamps.offsets, stamps.position = time.offsets, time.position
        used.append(columns["clock"])
    elif dates_alone and "hour" in columns:
        _add_hours(stamps, numbers("hour"), numbers("minute") if "minute" in columns else None, rows, raw)
        used.append(columns["hour"])
    elif "universal" in columns and stamps.offsets is None:
        stamps.offsets = _offsets(stamps, cells[columns["universal"]], rows, source)
    heading = words(spaced(" ".join(raw.heading(column) for column in used if column is not None)))
    if not stamps.position:
        stamps.position = "start" if re.search(_START, heading) else "end" if re.search(_END, heading) else None
    return stamps


def time_heading(raw: RawTable, columns: Mapping[str, int]) -> str:
    """The headings that may say on what clock the times are."""
    parts = ("date", "serial", "clock", "hour")
    return " ".join(dict.fromkeys(raw.heading(columns[part]) for part in parts if part in columns))


def _offsets(local: Stamps, universal: list[str], rows: np.ndarray, source: Source) -> np.ndarray | None:
    """Of local times from those beside them, if these are the same times in UTC."""
    try:
        offsets = local.seconds - parse_stamps(universal, rows, source.date_order, Log("", "")).seconds
    except InputError:
        return None
    is_zone = np.ptp(offsets) <= HOUR and np.abs(offsets).max() <= 14 * HOUR and not (offsets % 900).any()
    return offsets if is_zone and offsets.any() else None


def _by_preference(raw: RawTable, kind: str) -> list[int]:
    """Columns that change from row to row come first, then local times, then the starts of intervals."""

    def rank(column: int) -> tuple[bool, bool, bool]:
        heading = words(raw.heading(column))
        return len(set(raw.sample[column])) < 3, "local" not in heading, bool(re.search(_END, heading))

    return sorted((column for column, found in enumerate(raw.kinds) if found == kind), key=rank)


def _is_unrecognised_time(raw: RawTable, column: int) -> bool:
    """A serial number, or text that must be refused so that the rows are not taken to start on 1 January."""
    first_of_several = column == 0 and "number" in raw.kinds[1:]
    rising = first_of_several and not raw.header[0] and all(a < b for a, b in pairwise(raw.sample[0]))
    if not (re.search(_TIME, words(raw.header[column])) or rising or (first_of_several and raw.kinds[0] == "text")):
        return False
    first = raw.top(column, 1)
    if raw.kinds[column] == "number":
        return bool(first and re.fullmatch(r"[2-6]\d{4}([.,]\d+)?|\d{9,13}([.,]0*)?", first[0]))
    return raw.kinds[column] == "text" and len(set(raw.sample[column])) > 12 and any(map(str.isdigit, "".join(first)))


def _serial(values: np.ndarray, rows: np.ndarray, raw: RawTable) -> Stamps:
    """A spreadsheet's days since 1900, or Unix time in seconds or milliseconds."""
    typical = np.median(values)
    spreadsheet = typical < 1e5
    seconds = (values - _SPREADSHEET_1970) * DAY if spreadsheet else values / (1000 if typical > 1e11 else 1)
    if (wild := np.flatnonzero((seconds < -50 * 365 * DAY) | (seconds > 200 * 365 * DAY))).size:
        raise raw.log.error(
            f"{values[wild[0]]:g} is neither a spreadsheet's date nor Unix time. Check {raw.log.table}.time_column.",
            rows[wild[0]],
        )
    raw.log.note(f"its times are numbers, read as {'spreadsheet dates' if spreadsheet else 'Unix time, in UTC'}.")
    return Stamps(np.round(seconds).astype(np.int64), None if spreadsheet else np.zeros(values.size, dtype=np.int64))


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray, rows: np.ndarray, raw: RawTable) -> np.ndarray:
    starts = np.flatnonzero(np.r_[True, (np.diff(year) != 0) | (np.diff(month) != 0) | (np.diff(day) != 0)])
    days = []
    for index in starts:
        days.append(day_number(int(year[index]), int(month[index]), int(day[index])))
        if days[-1] is None:
            raise raw.log.error(
                f"year {year[index]:g}, month {month[index]:g}, day {day[index]:g} is not a date. Correct the row.",
                rows[index],
            )
    return np.repeat(np.array(days, dtype=np.int64), np.diff(starts, append=rows.size))


def _add_hours(stamps: Stamps, hour: np.ndarray, minute: np.ndarray | None, rows: np.ndarray, raw: RawTable) -> None:
    """Hours run from 0 to 23 or from 1 to 24; a column may also hold 2330, or number the periods of the day."""
    last = np.percentile(hour, 99.9, method="lower")
    from_one = bool(np.count_nonzero(hour == 0) < 0.1 * np.count_nonzero(hour == 1))
    if last > 8000:  # the hour of the year
        seconds, from_one = (hour - hour.min()) % 24 * HOUR, False
    elif 0.9 < last <= 1 and minute is None:  # a spreadsheet's share of the day
        seconds, from_one = hour * DAY, last == 1
    elif 2300 <= last <= 2400:
        seconds = hour // 100 * HOUR + hour % 100 * 60
        from_one = last == 2400
    else:
        periods = next((count for count in (48, 96, 144, 288) if count - 1 <= last <= count + 4), 24)
        seconds = hour * (DAY / periods)
    if minute is not None and from_one and minute.max() == 60:  # minutes count within the hour that ends
        seconds = seconds - HOUR
    if minute is not None:
        seconds = seconds + minute * 60
    if (wild := np.flatnonzero(seconds > DAY + HOUR)).size:
        raise raw.log.error(f"{quoted(f'{hour[wild[0]]:g}')} is not a time of day. Correct the row.", rows[wild[0]])
    stamps.seconds = stamps.seconds // DAY * DAY + np.round(seconds).astype(np.int64)
    stamps.position = "end" if from_one else None
