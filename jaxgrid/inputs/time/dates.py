"""From text to dates and times of day. Each distinct date and each distinct time is parsed once."""

import re
import unicodedata
from datetime import date
from itertools import pairwise

import numpy as np

from jaxgrid.inputs.record import DAY, HOUR, Log, Stamps, quoted
from jaxgrid.inputs.tables.cells import bare
from jaxgrid.inputs.time.zones import parse_zone, standard_offset

YEARLESS = 2000  # stands in for a missing year; it has a 29 February
_EPOCH = date(1970, 1, 1).toordinal()
# English, French, German, Spanish, Portuguese, Italian and Dutch.
_MONTHS = (
    "jan|ene|gen", "fe[bv]", "mar|mrz|maa|mrt", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[cku]t|ott", "nov", "de[cz]|dic",
)  # fmt: skip
_WORD = r"[^\W\d_]{3,10}\.?"
_YEAR = r"(?:\d{4}|\d\d(?![:\d]))"
_DATE = re.compile(
    r"(?<![\d:])(?:"
    r"\d{4}[-/.年] ?\d{1,2}[-/.月] ?\d{1,2}(?!\d)日?"
    r"|\d{1,2}[-/.] ?\d{1,2}[-/.] ?(?:\d{4}|\d\d(?!\d))"
    rf"|\d{{4}}[-/ ]{_WORD}[-/ ]\d{{1,2}}"
    rf"|\d{{1,2}}(?:st|nd|rd|th)?[-/. ]{{0,2}}{_WORD}(?:[-/, ]{{0,2}}{_YEAR})?"
    rf"|{_WORD}[-/ ]{{1,2}}\d{{1,2}}(?![:\d])(?:st|nd|rd|th)?(?:[-/, ]{{1,2}}{_YEAR})?"
    r"|(?<![\d.,])(?:19|20)\d\d[01]\d[0-3]\d(?=(?:\d\d){0,3}(?![\d.,]))"
    r"|\d{1,2}/ ?\d{1,2}(?![\d/])|\d\d[-.]\d\d\.?(?= +\d\d?:))"
)
_CLOCK = re.compile(
    r"(?:[\s,]*(?:klo?|at|um|à|godz)\b)?"
    r"[Tt\s_,.:@-]*(?:(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?P<part>[.,]\d+)?)?)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|h\b|uhr)?"
    r"\s*(?P<zone>(?:utc|gmt)?\s?[-+–]\s?\d\d?(?::?\d\d){0,2}(?:\s?[ap]m)?|[a-z]{1,5})?\s*",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(.{8,}?:\d\d(?:[.,]\d+)?(?:Z|[-+]\d\d:?\d\d| ?[AP]M)?) ?(?:/|[-–]|to) ?\d{1,4}[-/.]\d\d?[-/.]\d")


def is_date(cell: str) -> bool:
    return _split(_start_of_period(cell) or cell) is not None


def is_clock(cell: str) -> bool:
    match = _CLOCK.fullmatch(cell) if len(cell) < 60 else None
    return bool(match and match["hour"] and (":" in cell or "h" in cell or match["half"]))


def parse_stamps(cells: list[str], rows: np.ndarray, order: str | None, log: Log, is_sparse: bool = False) -> Stamps:
    """Each cell is a date, with or without a time of day. `is_sparse` means that they skip days."""
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    date_of, clock_of = np.empty((2, len(cells)), dtype=np.int32)
    day, are_periods = "\n", bool(cells and _start_of_period(cells[0]))
    for index, cell in enumerate([_start_of_period(cell) or cell for cell in cells] if are_periods else cells):
        clock = cell[len(day) :]
        if not (cell.startswith(day) and clock in clocks):
            parts = _split(bare(cell))
            if parts is None:
                raise _unreadable(cell, rows[index], log)
            day, clock = parts
            dates.setdefault(day, len(dates))
            clocks.setdefault(clock, len(clocks))
        date_of[index], clock_of[index] = dates[day], clocks[clock]

    days = _days(list(dates), order, log, is_sparse)
    times = [_seconds(clock) for clock in clocks]
    for parsed, of in ((days, date_of), (times, clock_of)):
        if None in parsed:
            index = int(np.argmax(of == parsed.index(None)))
            raise _unreadable(cells[index], rows[index], log)
    stamps = Stamps(np.array(days, dtype=np.int64)[date_of] * DAY + np.array(times, dtype=np.int64)[clock_of])
    stamps.yearless = len(_fields(next(iter(dates)))) == 2
    suffixes = [(match["zone"] or "") if (match := _CLOCK.fullmatch(clock)) else "" for clock in clocks]
    if len(set(suffixes)) > 12:  # not offsets but the ends of intervals: 00:00-00:15
        stamps.position = "start"
        return stamps
    zones = [
        parse_zone(suffix) if suffix.upper() in ("Z", "UTC", "GMT") or suffix[-1:].isdigit() else None
        for suffix in suffixes
    ]
    if all(zones):
        stamps.offsets = np.array([standard_offset(zone, YEARLESS) for zone in zones if zone])[clock_of]
    elif any(suffixes):
        log.warn(
            f"the zone {quoted(max(suffixes))} in the stamps was not used: only an offset on every row is. "
            f"If they are not local time, set {log.table}.timezone."
        )
    if are_periods or DAY in times:
        stamps.position = "start" if are_periods else "end"
    return stamps


def day_number(year: int, month: int, day: int) -> int | None:
    """Days since 1970; None for a date that does not exist. A two-digit year is from 1950 to 2049."""
    if year < 100:
        year += 2000 if year < 50 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH if 1800 <= year <= 2300 else None
    except (ValueError, OverflowError):
        return None


def _unreadable(cell: str, row: int, log: Log) -> Exception:
    return log.error(
        f"{quoted(cell)} is not a date and time that can be read. Correct the row (2023-12-31 23:00 always works), "
        f"or set {log.table}.date_order or {log.table}.time_column.",
        row,
    )


def _plain_spaces(cell: str) -> str:
    """Web pages and spreadsheets write no-break and narrow spaces, and pad with more than one."""
    return " ".join(cell.split())


def _start_of_period(cell: str) -> str | None:
    """Of a cell such as 2023-01-01T00:00/2023-01-01T01:00, whose two ends each have their date."""
    match = _PERIOD.match(_plain_spaces(bare(cell))) if 25 < len(cell) < 100 else None
    return match[1] if match else None


def _split(cell: str) -> tuple[str, str] | None:
    """The date, and the time of day that is written before or after it."""
    cell = _plain_spaces(cell) if len(cell) < 80 else ""
    for match in _DATE.finditer(cell):
        before = re.sub(rf"^{_WORD},?|^[^\W\d_]{{2}}[., ]", "", cell[: match.start()]).strip()  # a weekday
        clock = before + cell[match.end() :]
        if 0 not in _fields(match[0])[1:2] and _CLOCK.fullmatch(clock):
            return match[0], clock
    return None


def _fields(text: str) -> list[int]:
    """A date's numbers as written. With a month's name they come as year, month, day, and month 0 is no month."""
    if text.isdigit():
        return [int(text[:4]), int(text[4:6]), int(text[6:])]
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    word = re.search(_WORD, text)
    if not word:
        return numbers
    name = unicodedata.normalize("NFKD", word[0].casefold()).encode("ascii", "ignore").decode()
    month = next((number for number, start in enumerate(_MONTHS, 1) if re.match(start, name)), 0)
    if len(numbers) == 1:
        return [numbers[0], month]
    year, day = numbers if numbers[0] > 31 else numbers[::-1]
    return [year + (0 if year > 99 else 2000 if year < 50 else 1900), month, day]


def _day(text: str, order: str, swap: bool = False) -> int | None:
    fields = _fields(text)
    if len(fields) == 2:
        named = re.search(_WORD, text)
        fields, order = [*fields, YEARLESS], "dmy" if named or order == "dmy" else "mdy"
    elif fields[0] > 99:
        order = "ymd"
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    return day_number(year, day, month) if swap and day <= 12 else day_number(year, month, day)


def _days(texts: list[str], order: str | None, log: Log, is_sparse: bool) -> list[int | None]:
    """Of the orders in which the dates exist, the one in which they follow each other day by day."""

    def merit(days: list[int | None]) -> tuple[int, int]:
        steps = () if is_sparse else pairwise(days)
        return -days.count(None), sum(abs(a - b) == 1 for a, b in steps if a is not None and b is not None)

    open_to_doubt = any(len(fields) == 2 or fields[0] < 100 for fields in map(_fields, texts))
    orders = (order,) if order else ("dmy", "mdy", "ymd") if open_to_doubt else ("ymd",)
    readings = {each: [_day(text, each) for text in texts] for each in orders}
    best = max(readings, key=lambda each: merit(readings[each]))
    days = readings[best]
    if None not in days and any(other != days and merit(other) == merit(days) for other in readings.values()):
        raise log.error(
            f'{quoted(texts[-1])} could be day first or month first. Set {log.table}.date_order to "dmy" or "mdy".'
        )
    # A spreadsheet set to another country swaps day and month wherever it can, and leaves the other dates alone.
    if not order and merit(days)[1] < 0.8 * (len(days) - 1):
        swapped = [_day(text, best, swap=True) for text in texts]
        if len(days) > 31 and None not in swapped and merit(swapped)[1] > 0.97 * len(days):
            log.warn(
                "day and month are swapped in the dates up to the 12th, as a spreadsheet does; they were put back."
            )
            return swapped
    if open_to_doubt and not order and not re.search(_WORD, texts[0]):
        first = {"d": "day", "m": "month", "y": "year"}[best[0]]
        log.note(f"the dates are {first} first, as their sequence shows.")
    return days


def _seconds(text: str) -> int | None:
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    total = hour * HOUR + minute * 60 + second
    return total if minute < 60 and second <= 60 and total <= DAY else None
