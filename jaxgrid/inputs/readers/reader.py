"""Reads one file into a Record: the right columns, as numbers in jaxgrid's units."""

import re
from datetime import tzinfo
from typing import Any

import numpy as np

from jaxgrid.inputs.readers.column_choice import OneSeries, Pick, single_pick, weather_picks
from jaxgrid.inputs.readers.columns import UNIT_KINDS, day_columns, is_unlike, value_columns, words
from jaxgrid.inputs.readers.file_units import file_unit, settled_unit
from jaxgrid.inputs.readers.formats import recognise
from jaxgrid.inputs.readers.long_tables import widened
from jaxgrid.inputs.readers.outage_events import is_event_list, read_events
from jaxgrid.inputs.readers.outage_marks import outage_value
from jaxgrid.inputs.readers.sums import check_total, terms
from jaxgrid.inputs.readers.units import KWH, UNITS, Unit, is_per_installed, spaced
from jaxgrid.inputs.readers.wording import doubts
from jaxgrid.inputs.record import DAY, LABELS, USUAL_WIND_HEIGHT_M, Format, Log, Record, Stamps, counted, quoted
from jaxgrid.inputs.schema.grid import OutageFile
from jaxgrid.inputs.schema.sources import Output, Weather
from jaxgrid.inputs.tables.blocks import unstacked
from jaxgrid.inputs.tables.containers import open_table
from jaxgrid.inputs.tables.raw_table import Layout, RawTable
from jaxgrid.inputs.time.counters import counts_up
from jaxgrid.inputs.time.dates import parse_stamps
from jaxgrid.inputs.time.heading_zones import settle_zone
from jaxgrid.inputs.time.stamps import read_stamps, time_columns, time_heading
from jaxgrid.inputs.time.timeline import rows_per_hour

_GAP_MARKS = (-999, -999.9, -9900, -9999, -9999.9, -99999)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


def read_record(
    data: bytes,
    source: Weather | OneSeries,
    series: str,
    log: Log,
    wind_at_m: float = USUAL_WIND_HEIGHT_M,
    site_zone: tzinfo | None = None,
) -> Record:
    """`series` is "weather", or the one series that the file is to give."""
    layout = Layout(source.header_row, source.column_names, isinstance(source, OutageFile))
    raw = open_table(data, log, source.sheet, source.decimal, layout=layout)
    _refuse_monthly_means(raw)
    known = recognise(raw, site_zone)
    if isinstance(source, OutageFile) and is_event_list(raw):
        return read_events(raw, known, source, site_zone)
    around = [*raw.titles, *(line[:300] for line in raw.lines[raw.end : raw.end + 20])]
    if known.name == "table" and (footer := sum(bool(line.strip(" \t,;")) for line in raw.lines[raw.end :])):
        log.note(f"{counted(footer, 'row')} after row {raw.end} did not look like data and were left out.")
    if known.name == "table":
        raw = unstacked(raw) or raw
    times = time_columns(raw, source, known)
    if known.name == "table" and (wide := widened(raw, times)):
        moved = source.model_copy(update={"time_column": source.time_column and 1})  # the times come first now
        raw, times = wide, time_columns(wide, moved, known)
    if not times and not raw.preamble and not raw.header and source.header_row is None:
        _promote_numeric_header(raw)
    candidates = value_columns(raw, list(times.values()))
    if isinstance(source, OutageFile) and not candidates:
        raise log.error("it marks no outages. Give each step 0 or 1, or True or False, or list their starts and ends.")
    is_worded = known.name == "table"
    if isinstance(source, Weather):
        picks = weather_picks(raw, known, candidates, source, wind_at_m)
        rows, cells, stamps = _read_rows(raw, times, picks, source)
    elif "date" in times and source.column is None and (day := day_columns(raw, candidates)):
        picks = {series: Pick((day[0],), getattr(source, "unit", None))}
        rows, cells, stamps = _read_days(raw, times["date"], day, source)
        is_worded = False
    else:
        columns, unit = single_pick(raw, known, candidates, source, series), getattr(source, "unit", None)
        # Where there is no choice of column, a word that is not understood can only be about the unit.
        is_settled = source.column is not None or (unit and len(candidates) == 1)
        picks = {series: Pick(columns, unit, column_key=None if is_settled else f"{log.table}.column")}
        rows, cells, stamps = _read_rows(raw, times, picks, source)
    if stamps and stamps.offsets is None:
        settle_zone(raw, time_heading(raw, times), stamps, known, source.timezone, site_zone)
    if isinstance(source, OutageFile):
        known.outage_value = outage_value(raw.heading(picks[series].columns[0]), around)
    if "pv_output" in picks:
        chosen = picks["pv_output"].columns
        is_own = chosen == known.columns.get("output") and known.output_is_ac
        known.output_is_ac = is_own or "ac" in words(raw.heading(chosen[0])).split()

    about: dict[str, Any] = {"format": known.name, "columns": {}, "units": {}, "assumed_units": []}
    record = Record(log, {}, rows, stamps, known, about)
    for name, pick in picks.items():
        _add_series(record, name, pick, raw, cells, source, is_worded)
        if is_worded and pick.column_key and name != "outage_hours":
            _check_name(raw, known, name, pick.columns[0], pick.column_key, len(candidates) == 1)
    return record


def _check_name(raw: RawTable, known: Format, name: str, column: int, key: str, is_alone: bool) -> None:
    heading, unit = raw.heading(column), file_unit(raw, known, name, column)
    is_warned_of = is_unlike(heading, name) or (name == "load_kw" and is_alone and not unit)
    if not is_warned_of and (unknown := doubts(heading, name, unit).of_name):
        what = "air's temperature" if name == "temperature_c" else LABELS[name]
        raw.log.warn(
            f"column {raw.label(column)} was taken for the {what}, but {quoted(' '.join(unknown))} in its "
            f"heading is not understood. Set {key} to confirm or correct that."
        )


def _add_series(
    record: Record,
    name: str,
    pick: Pick,
    raw: RawTable,
    cells: dict[int, list[str]],
    source: Weather | OneSeries,
    is_worded: bool,
) -> None:
    known, log, key = record.format, record.log, f"{record.log.table}.{pick.unit_key}"
    numbers = [_numbers(raw, known, column, cells[column], record.rows) for column in pick.columns]
    stated = [settled_unit(raw, known, name, column, pick.unit, key, is_worded) for column in pick.columns]
    cumulative = getattr(source, "cumulative", None)
    if name == "load_kw" and not any(stated) and _is_register(numbers[0], record.stamps, cumulative):
        log.warn(f"it is a counter that states no unit, so kWh was assumed ({key}).", True)
        stated = [KWH] * len(stated)
    # Terms of one sum that state no unit are in that of the others.
    units = [unit or next(filter(None, stated), UNITS[UNIT_KINDS[name]][0]) for unit in stated]
    if len({unit.energy for unit in units}) > 1:
        raise log.error(f"{log.table}.column lists both a power and an energy, which cannot be added. List one kind.")
    if cumulative and not units[0].energy:
        raise log.error(f"a counter holds energy, but this would be in {units[0].name}. Set {key}, such as to kWh.")
    if units[0].energy and not pick.unit and record.stamps:
        _check_interval(raw, pick.columns[0], record.stamps, key)
    if known.name == "table" and len(pick.columns) == 1 and np.unique(record.rows).size == record.rows.size:
        check_total(raw, pick.columns[0], numbers[0])
    parts = np.array([values * unit.factor + unit.offset for values, unit in zip(numbers, units, strict=True)])
    if UNIT_KINDS[name] == "output" and not is_per_installed(units[0]):
        parts /= _capacity_kw(source, known, units[0], log)
    if len(parts) > 1 and name == "load_kw":
        record.parts[name] = parts = terms(parts, [raw.label(column) for column in pick.columns], log)
    record.values[name] = np.hypot(*parts) if name == "wind_m_s" and len(parts) == 2 else parts.sum(axis=0)
    record.energies |= {name} if units[0].energy else set()
    record.source["columns"][name] = " + ".join(raw.heading(column) or str(column + 1) for column in pick.columns)
    record.source["units"][name] = " + ".join(dict.fromkeys(unit.name for unit in units))
    record.source["assumed_units"] += [] if any(stated) else [name]


def _check_interval(raw: RawTable, column: int, stamps: Stamps, key: str) -> None:
    said = re.search(r"\b(\d\d?) ?-?min", spaced(raw.heading(column)), re.IGNORECASE)
    apart = np.diff(np.unique(stamps.seconds)) if said else np.empty(0)
    if said and apart.size and (minutes := round(np.median(apart) / 60)) != int(said[1]):
        raw.log.warn(
            f"column {raw.label(column)} was read as the energy of its rows' {minutes} minutes. Set {key}.", True
        )


def _is_register(values: np.ndarray, stamps: Stamps | None, cumulative: bool | None) -> bool:
    in_order = values if stamps is None else values[np.argsort(stamps.seconds, kind="stable")]
    return counts_up(in_order) if cumulative is None else cumulative


def _refuse_monthly_means(raw: RawTable) -> None:
    has_months = _MONTHS in " ".join(words(name)[:3] for name in raw.header)
    if has_months and raw.end - raw.start < 8000 and raw.log.table in ("weather", "load"):
        keys = {
            "weather": "weather.monthly_ghi_kwh_m2_day, weather.monthly_temperature_c and weather.monthly_wind_m_s",
            "load": "load.seasons, as a day's shape for each month",
        }
        raise raw.log.error(
            "it has a column for each month, and a file needs a row for each hour. For a synthetic year, give its "
            f"figures in {keys[raw.log.table]}."
        )


def _promote_numeric_header(raw: RawTable) -> None:
    """One row more than a year, of small whole numbers or a year, is a header that pandas or a person wrote."""
    count = sum(bool(line.strip()) for line in raw.lines[raw.start : raw.end])
    first = [(raw.top(column, 1) or [""])[0] for column in range(len(raw.kinds))]
    if rows_per_hour(count - 1) and all(re.fullmatch(r"\d{0,2}|(19|20)\d\d", cell) for cell in first):
        raw.header, raw.start = first, raw.start + 1
        raw.log.note(f"row {raw.start} ({quoted(', '.join(first))}) was taken as the header: a whole year follows.")


Rows = tuple[np.ndarray, dict[int, list[str]], Stamps | None]


def _read_rows(raw: RawTable, times: dict[str, int], picks: dict[str, Pick], source: Weather | OneSeries) -> Rows:
    columns = [*times.values(), *(column for pick in picks.values() for column in pick.columns)]
    rows, cells = raw.take(columns)
    stamps = read_stamps(raw, times, cells, rows, source)
    if stamps is None and not rows_per_hour(rows.size):  # with no stamps, an empty line may be a missing value
        with_blanks = raw.take(columns, keep_blank=True)
        if rows_per_hour(with_blanks[0].size) and with_blanks[0].size < 1.5 * rows.size:
            rows, cells = with_blanks
    return rows, cells, stamps


def _read_days(raw: RawTable, date: int, day: list[int], source: OneSeries) -> Rows:
    rows, cells = raw.take([date, *day])
    stamps = parse_stamps(cells[date], rows, source.date_order, raw.log)
    seconds = stamps.seconds[:, None] // DAY * DAY + np.arange(len(day)) * (DAY // len(day))
    raw.log.note(f"each row is a day, from midnight in column {raw.label(day[0])} to {raw.label(day[-1])}.")
    values = [cell for row in zip(*(cells[column] for column in day), strict=True) for cell in row]
    return np.repeat(rows, len(day)), {day[0]: values}, Stamps(seconds.ravel(), None, "start", None, stamps.yearless)


def _numbers(raw: RawTable, known: Format, column: int, cells: list[str], rows: np.ndarray) -> np.ndarray:
    values = raw.numbers(column, cells, rows)
    values = np.where(np.isin(values, [*_GAP_MARKS, known.missing.get(column, np.nan)]), np.nan, values)
    if column in known.snapshots:
        raw.log.note(f"column {raw.label(column)} holds instants, so each step takes the mean of its two ends.")
        return (np.r_[values[:1], values[:-1]] + values) / 2
    return values


def _capacity_kw(source: Weather | OneSeries, known: Format, unit: Unit, log: Log) -> float:
    capacity = (source.capacity_kw if isinstance(source, Output) else None) or known.capacity_kw
    if not capacity or capacity < 0:
        where = (
            "name the file in pv.output or wind.output, with capacity_kw"
            if log.table == "weather"
            else (f"set {log.table}.capacity_kw")
        )
        raise log.error(f"its output is in {unit.name}, but it does not say from what size of plant. Please {where}.")
    log.note(f"its output was divided by the plant's {capacity:,.10g} kW.")
    return capacity
