"""Makes a series of steps out of a list of outages, each with its start and its end or its length."""

import math
import re
from datetime import UTC, date, datetime, tzinfo
from typing import NamedTuple

import numpy as np

from jaxgrid.inputs.readers.columns import named_column, words
from jaxgrid.inputs.readers.outage_marks import says_down
from jaxgrid.inputs.readers.units import spaced
from jaxgrid.inputs.record import DAY, HOUR, YEAR, Format, Log, Record, Stamps, counted, quoted
from jaxgrid.inputs.schema.grid import OutageFile
from jaxgrid.inputs.tables.cells import bare
from jaxgrid.inputs.tables.lines import check_rows
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.dates import parse_stamps
from jaxgrid.inputs.time.daylight_saving import moment
from jaxgrid.inputs.time.heading_zones import settle_zone, unknown_time_words
from jaxgrid.inputs.time.zones import offset_at, parse_zone, standard_offset

EVENT_LIST = "list of outages"
_MOST_EVENTS = 8000  # with more rows, it has one for each hour of a year
_EVENT = r"outages?|blackouts?|cuts?|interruptions?|failure|event|load|shedding|power|grid|mains|out|at|of"
_START = r"start(ed|s)?|begin|began|from|off|down|lost|failed|beginn|von|debut|inicio|desde"
_END = r"end(ed|s)?|to|until|stop|finish(ed)?|on|up|back|restor(ed|ation)|ende|bis|fin|fim|hasta"
_LENGTH = r"duration|length|lasted|downtime|dauer|duree|duracion|duracao"
_SECONDS = {
    "s|secs?|seconds?": 1,
    "m|mins?|minutes?|minuten|minutos": 60,
    "h|hrs?|hours?|stunden|heures|horas": HOUR,
    "d|days?": DAY,
}


class _Columns(NamedTuple):
    start: tuple[int, ...]  # a date, and perhaps a time of day
    end: tuple[int, ...]  # the same, a time of day alone, or a length
    is_length: bool


def is_event_list(raw: RawTable) -> bool:
    if raw.end - raw.start > _MOST_EVENTS or "date" not in raw.kinds or raw.kinds.count("number") >= 24:
        return False
    has_marks = any(set(cells) == {"0", "1"} for cells in raw.sample)
    moments = max(raw.kinds.count("date"), raw.kinds.count("clock"))
    return moments > 1 or bool(_lengths(raw)) or (len(raw.kinds) == 2 and not has_marks and raw.end - raw.start < 365)


def read_events(raw: RawTable, known: Format, source: OutageFile, site_zone: tzinfo | None) -> Record:
    """With 1 in the steps of an outage, over the whole years that the list falls in."""
    log, columns = raw.log, _columns(raw, source)
    if source.outage_value is not None:
        raise log.error(f"it is a list of outages, so it marks none with 0 or 1. Remove {log.table}.outage_value.")
    rows, cells = raw.take([*columns.start, *columns.end])
    _refuse_other_rows(raw, columns)
    if source.column is None:
        _refuse_other_meanings(raw, columns)
    moments = [*columns.start, *(() if columns.is_length else columns.end)]
    heading = re.sub(rf"(?i)\b({_EVENT}|{_START}|{_END})\b", " ", spaced(" ".join(map(raw.heading, moments))))
    stamps = _moments(raw, columns, cells, rows, source)
    if stamps.offsets is None:
        settle_zone(raw, heading, stamps, known, source.timezone, site_zone)
    zone = parse_zone(source.timezone or "") or stamps.zone or known.zone or known.local_zone or site_zone or UTC
    offsets = stamps.offsets
    if offsets is None:
        offsets = np.array([offset_at(zone, moment(wall)) for wall in stamps.seconds.tolist()])
    starts, ends = (stamps.seconds - offsets)[: rows.size], (stamps.seconds - offsets)[rows.size :]
    if columns.is_length:
        ends = starts + _length_s(raw, columns.end[0], cells[columns.end[0]], rows)
    _check(starts, ends, rows, log)

    standard = standard_offset(zone, moment(starts[0]).year) if stamps.offsets is None else int(offsets.min())
    starts, ends = ((times + standard + 30) // 60 * 60 for times in (starts, ends))
    first, last = _period(starts, ends, source.year, log)
    step = (source.step_minutes or 0) * 60 or int(np.gcd.reduce(np.r_[starts, ends, HOUR]))
    check_rows((last - first) // step, log)
    steps = np.arange(first, last, step)
    begun, ended = (np.searchsorted(np.sort(times), steps + step // 2, "right") for times in (starts, ends))
    if stamps.offsets is None:  # back on the file's own clock, which is then read like that of any other
        hours = range(first - standard, last - standard, HOUR)
        lead = [datetime.fromtimestamp(hour, zone).replace(tzinfo=UTC).timestamp() - hour - standard for hour in hours]
        stamps = Stamps(steps + np.repeat(np.array(lead, dtype=np.int64), HOUR // step), None, "start", stamps.zone)
    else:
        stamps = Stamps(steps, np.full(steps.size, standard), "start")
    known.outage_value = 1
    log.note(f"it is a list of {counted(rows.size, 'outage')}, and the grid was taken to be up at all other times.")
    about = {
        "format": EVENT_LIST,
        "columns": {"outage_hours": ", ".join(map(raw.heading, dict.fromkeys([*columns.start, *columns.end])))},
        "units": {},
        "assumed_units": [],
    }
    latest = rows[np.argsort(starts, kind="stable")][np.maximum(begun - 1, 0)]
    return Record(log, {"outage_hours": (begun > ended).astype(float)}, latest, stamps, known, about)


def _words(raw: RawTable, column: int) -> list[str]:
    return words(spaced(raw.heading(column))).split()


def _says(raw: RawTable, column: int, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(raw, column))


def _lengths(raw: RawTable) -> list[int]:
    """A column of hours that holds only 0 and 1 marks steps."""
    timed = [
        column
        for column, kind in enumerate(raw.kinds)
        if kind == "number" and _says(raw, column, "|".join(_SECONDS)) and "0" not in raw.sample[column]
    ]
    named = [c for c, kind in enumerate(raw.kinds) if kind not in ("date", "") and _says(raw, c, _LENGTH)]
    return named or timed


def _columns(raw: RawTable, source: OutageFile) -> _Columns:
    table, lengths = raw.log.table, _lengths(raw)
    times = [column for column, kind in enumerate(raw.kinds) if kind in ("date", "clock") and column not in lengths]
    ends = [column for column in times if _says(raw, column, _END) and not _says(raw, column, _START)]
    if source.column is not None:
        ends = [named_column(raw, source.column, f"{table}.column")]
    starts = [column for column in times if column not in ends]
    if source.time_column is not None:
        first = named_column(raw, source.time_column, f"{table}.time_column")
        starts = [first, *(column for column in starts if raw.kinds[column] != raw.kinds[first])]
    ends = ends or lengths[:1]
    starts, ends = (sorted(side, key=lambda column: raw.kinds[column] != "date") for side in (starts, ends))
    is_length = bool(ends) and ends[0] not in times
    fits = [raw.kinds[column] for column in starts] in (["date"], ["date", "clock"]) and (
        is_length or [raw.kinds[column] for column in ends] in (["date"], ["date", "clock"], ["clock"])
    )
    # Other words may make it a list of the times with power. An abbreviation is a zone, which has its own warning.
    unchosen = [*(starts if source.time_column is None else ()), *(ends if source.column is None else ())]
    known = "|".join([_EVENT, _START, _END, _LENGTH, *_SECONDS])
    strange = [
        word
        for column in unchosen
        for word in unknown_time_words(re.sub(r"[(\[].*|\b[A-Z]{2,4}[TZ]\b", "", spaced(raw.heading(column))))
        if not re.fullmatch(known, word)
    ]
    if not fits or strange:
        names = ", ".join(map(raw.label, range(min(len(raw.kinds), 8))))
        raise raw.log.error(
            f"it looks like a list of outages, but its columns ({names}) do not say when each starts and ends. Name "
            f"the start in {table}.time_column, and the end or the length in {table}.column."
        )
    return _Columns(tuple(starts), tuple(ends), is_length)


def _refuse_other_meanings(raw: RawTable, columns: _Columns) -> None:
    """The same columns would list the times with power, or the states of the grid."""
    for column, cells in enumerate(raw.sample):
        told = {says_down(word) for word in _words(raw, column)}
        is_supply = column in columns.start and _says(raw, column, "power|grid|mains") and True not in told
        is_state = raw.kinds[column] == "number" and told - {None} and set(cells) == {"0", "1"}
        if column not in columns.end and (False in told or is_supply or is_state):
            raise raw.log.error(
                f"column {raw.label(column)} suggests that its rows are not all outages. If they are, name their end "
                f"or their length in {raw.log.table}.column."
            )


def _refuse_other_rows(raw: RawTable, columns: _Columns) -> None:
    """Among few rows, one that is lost or that is no outage weighs much."""
    for column, cells in enumerate(raw.sample):
        if up := next((cell for cell in cells if raw.kinds[column] == "text" and says_down(cell) is False), None):
            raise raw.log.error(f"column {raw.label(column)} holds {quoted(up)}. List only the times without power.")
    for index, line in enumerate(raw.lines[raw.end :], raw.end):
        if re.match(r"\W*\d", line) or re.search(r"\d\d?[-/.]\d\d?[-/.]\d\d.*\d:\d\d", line):
            raise raw.log.error(f"column {raw.label(columns.start[0])} gives no date. Correct the row.", index + 1)


def _moments(
    raw: RawTable, columns: _Columns, cells: dict[int, list[str]], rows: np.ndarray, source: OutageFile
) -> Stamps:
    """All the starts, and then any ends."""

    def written(side: tuple[int, ...]) -> list[str]:
        if len(side) == 1:
            return [bare(cell) for cell in cells[side[0]]]
        days = (re.sub(r"[ T]00:00(:00)?$", "", bare(cell)) for cell in cells[side[0]])  # as a workbook gives a date
        return [f"{day} {bare(clock) or '?'}" for day, clock in zip(days, cells[side[1]], strict=True)]

    is_same_day = not columns.is_length and raw.kinds[columns.end[0]] == "clock"
    sides = [columns.start] + ([] if columns.is_length else [columns.start[:is_same_day] + columns.end])
    texts = [text for side in sides for text in written(side)]
    stamps = parse_stamps(texts, np.tile(rows, len(sides)), source.date_order, raw.log, is_sparse=True)
    if stamps.yearless or not (np.any(stamps.seconds % DAY) or ":" in texts[0]):
        raise raw.log.error("each outage needs its year and its time of day, as in 2023-12-31 23:00. Add them.")
    if is_same_day:
        starts, ends = stamps.seconds.reshape(2, -1)
        ends += DAY * (ends < starts)
    return stamps


def _length_s(raw: RawTable, column: int, cells: list[str], rows: np.ndarray) -> np.ndarray:
    told = [word for word in _words(raw, column) if not re.fullmatch(f"{_EVENT}|{_LENGTH}|in|time|total", word)]
    if raw.kinds[column] != "number" and set(told) <= {"h", "hh", "mm", "ss", "hours"} and told[:1] != ["mm"]:
        seconds = np.array([_written_length_s(bare(cell)) for cell in cells])
    else:
        units = [size for pattern, size in _SECONDS.items() if len(set(told)) == 1 and re.fullmatch(pattern, told[0])]
        if not units:
            raise raw.log.error(
                f"column {raw.label(column)} does not say in what unit an outage's length is. Call it "
                f'"duration (h)" or "duration (min)" in {raw.log.table}.column_names.'
            )
        seconds = raw.numbers(column, cells, rows) * units[0]
    if (bad := np.flatnonzero(~(np.abs(seconds) < 10 * YEAR))).size:
        raise raw.log.error(f"column {raw.label(column)} gives no length of an outage. Correct the row.", rows[bad[0]])
    return np.round(seconds).astype(np.int64)


def _written_length_s(cell: str) -> float:
    """Of 2:30, 2h30, 1.5 h or 2 hours 30 min. NaN for anything else."""
    if found := re.fullmatch(r"(\d{1,4})[:h](\d\d)(?::(\d\d))?", cell):
        return int(found[1]) * HOUR + int(found[2]) * 60 + int(found[3] or 0)
    term = r"(\d{1,6}(?:\.\d+)?) ?([a-z]+) ?"
    if not re.fullmatch(f"(?:{term})+", cell.lower()):
        return math.nan
    return sum(
        float(count) * next((size for name, size in _SECONDS.items() if re.fullmatch(name, unit)), math.nan)
        for count, unit in re.findall(term, cell.lower())
    )


def _check(starts: np.ndarray, ends: np.ndarray, rows: np.ndarray, log: Log) -> None:
    if (backwards := np.flatnonzero(ends < starts)).size:
        raise log.error("this outage ends before it starts. Correct the row.", rows[backwards[0]])
    if rows.size > 2 and np.isin(ends, starts).mean() > 0.6:
        raise log.error(
            "its rows follow each other with no time between them, so they are not all outages. List only the "
            "outages, or mark every step of a whole year with 0 or 1."
        )


def _period(starts: np.ndarray, ends: np.ndarray, year: int | str | None, log: Log) -> tuple[int, int]:
    """The whole years that the list seems to cover. It does not say when its keeper began or stopped."""
    first, last = moment(starts.min()), moment(max(ends.max() - 1, starts.max()))

    def seconds(day: date, years: int = 0) -> int:
        return (date(day.year + years, day.month, 1) - date(1970, 1, 2)).days * DAY + day.day * DAY

    if year is not None:
        day = date(year, 1, 1) if isinstance(year, int) else date.fromisoformat(year)
        if not np.any((ends > seconds(day)) & (starts < seconds(day, 1))):
            raise log.error(f"none of its outages is in the year that {log.table}.year names. Change that key.")
        return seconds(day), seconds(day, 1)
    count = next(years for years in range(1, 1000) if seconds(first, years) > seconds(last))
    day = date(first.year, 1, 1) if last.year - first.year < count else first.date()
    longest_lull_s = max(60 * DAY, 3 * np.diff(np.sort(starts)).max()) if starts.size > 4 else math.inf
    begin, end = 0, count
    if end > 1 and seconds(day, end) - ends.max() > longest_lull_s:
        end -= 1
    if end > 1 and starts.min() - seconds(day) > longest_lull_s:
        begin = 1
    idle_s = max(starts.min() - seconds(day, begin), 0) + max(seconds(day, end) - ends.max(), 0)
    if end - begin < count:
        log.note(
            f"its outages run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, so a year that it covers only in part was "
            f"left out ({log.table}.year)."
        )
    elif idle_s > longest_lull_s:
        log.warn(
            f"its outages run only from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and the grid was taken never to fail in "
            f"the other {idle_s // DAY} days. If the list is whole, set {log.table}.year to confirm that."
        )
    return seconds(day, begin), seconds(day, end)
