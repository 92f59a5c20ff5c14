"""Reads one file into a Record: the right columns, as numbers in jaxgrid's units."""

import re

import numpy as np

from jaxgrid.inputs.columns import (
    UNIT_KINDS,
    value_columns,
)
from jaxgrid.inputs.containers import open_grid
from jaxgrid.inputs.dates import is_clock, parse_stamps
from jaxgrid.inputs.formats import recognise
from jaxgrid.inputs.grid import Grid
from jaxgrid.inputs.lines import is_counter
from jaxgrid.inputs.picks import Pick, settled_unit, single_pick, stated_unit, weather_picks
from jaxgrid.inputs.record import DAY, Format, Log, Record, Stamps, counted, quoted
from jaxgrid.inputs.sources import Load, Output, Weather
from jaxgrid.inputs.stamps import read_stamps, time_columns
from jaxgrid.inputs.timeline import rows_per_hour
from jaxgrid.inputs.units import POWER, Unit

_GAP_MARKS = (-999, -999.9, -9900, -9999, -9999.9, -99999)


def read_record(data: bytes, source: Weather | Load | Output, series: str, log: Log) -> Record:
    """`series` is "weather", or the one series that the file is to give."""
    grid = open_grid(data, log, source.sheet, source.decimal)
    known = recognise(grid)
    times = time_columns(grid, source, known)
    if not times and not grid.preamble:
        _promote_numeric_header(grid)
    candidates = value_columns(grid, list(times.values()))
    if isinstance(source, Weather):
        picks = weather_picks(grid, known, candidates, source)
        rows, cells, stamps = _read_rows(grid, times, picks, source)
    elif "date" in times and source.column is None and (day := _day_columns(grid, candidates)):
        picks = {series: Pick((day[0],), source.unit)}
        rows, cells, stamps = _read_days(grid, times["date"], day, source)
    else:
        picks = {series: Pick(single_pick(grid, known, candidates, source, series), source.unit)}
        rows, cells, stamps = _read_rows(grid, times, picks, source)
    if known.name == "table" and (footer := sum(bool(line.strip(" \t,;")) for line in grid.lines[grid.end :])):
        log.note(f"{counted(footer, 'row')} after row {grid.end} did not look like data and were left out.")

    values, units = {}, {}
    for name, pick in picks.items():
        units[name] = unit = settled_unit(grid, known, name, pick)
        total = np.sum([_numbers(grid, known, column, cells[column], rows) for column in pick.columns], axis=0)
        values[name] = total * unit.factor + unit.offset
        if UNIT_KINDS[name] == "output" and unit in POWER:
            values[name] /= _capacity_kw(source, known, unit, log)
    about = {
        "format": known.name,
        "columns": {name: " + ".join(grid.heading(c) or str(c + 1) for c in p.columns) for name, p in picks.items()},
        "units": {name: unit.name for name, unit in units.items()},
        "assumed_units": [name for name, pick in picks.items() if not stated_unit(grid, known, name, pick)],
    }
    energies = frozenset(name for name, unit in units.items() if unit.energy)
    return Record(log, values, rows, stamps, known, about, energies)


def _promote_numeric_header(grid: Grid) -> None:
    """One row more than a year, of small whole numbers or a year, is a header that pandas or a person wrote."""
    count = sum(bool(line.strip()) for line in grid.lines[grid.start : grid.end])
    first = [(grid.top(column, 1) or [""])[0] for column in range(len(grid.kinds))]
    if rows_per_hour(count - 1) and all(re.fullmatch(r"\d{0,2}|(19|20)\d\d", cell) for cell in first):
        grid.header, grid.start = first, grid.start + 1
        grid.log.note(f"row {grid.start} ({quoted(', '.join(first))}) was taken as the header: a whole year follows.")


Rows = tuple[np.ndarray, dict[int, list[str]], Stamps | None]


def _read_rows(grid: Grid, times: dict[str, int], picks: dict[str, Pick], source: Weather | Load | Output) -> Rows:
    columns = [*times.values(), *(column for pick in picks.values() for column in pick.columns)]
    rows, cells = grid.take(columns)
    stamps = read_stamps(grid, times, cells, rows, source)
    if stamps is None and not rows_per_hour(rows.size):  # with no stamps, an empty line may be a missing value
        with_blanks = grid.take(columns, keep_blank=True)
        if rows_per_hour(with_blanks[0].size) and with_blanks[0].size < 1.5 * rows.size:
            rows, cells = with_blanks
    return rows, cells, stamps


def _day_columns(grid: Grid, candidates: list[int]) -> list[int]:
    """The columns of a table with a row for each day and a column for each time."""
    day = [c for c in candidates if is_clock(grid.heading(c)) or re.fullmatch(r"\D{0,9}\d{1,3}", grid.heading(c))]
    numbers = [re.sub(r"\D", "", grid.heading(column)) for column in day]
    in_order = is_counter(numbers) or all(is_clock(grid.heading(column)) for column in day)
    return day if len(day) in (24, 48, 96, 144, 288) and in_order else []


def _read_days(grid: Grid, date: int, day: list[int], source: Load | Output) -> Rows:
    rows, cells = grid.take([date, *day])
    stamps = parse_stamps(cells[date], rows, source.date_order, grid.log)
    seconds = stamps.seconds[:, None] // DAY * DAY + np.arange(len(day)) * (DAY // len(day))
    grid.log.note(f"each row is a day, from midnight in column {grid.label(day[0])} to {grid.label(day[-1])}.")
    values = [cell for row in zip(*(cells[column] for column in day), strict=True) for cell in row]
    return np.repeat(rows, len(day)), {day[0]: values}, Stamps(seconds.ravel(), None, "start", None, stamps.yearless)


def _numbers(grid: Grid, known: Format, column: int, cells: list[str], rows: np.ndarray) -> np.ndarray:
    values = grid.numbers(column, cells, rows)
    return np.where(np.isin(values, [*_GAP_MARKS, known.missing.get(column, np.nan)]), np.nan, values)


def _capacity_kw(source: Weather | Load | Output, known: Format, unit: Unit, log: Log) -> float:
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
