"""A turbine maker's power curve."""

from pathlib import Path

import numpy as np

from jaxgrid.inputs.readers.columns import words
from jaxgrid.inputs.readers.units import UNITS, unit_in
from jaxgrid.inputs.record import Log
from jaxgrid.inputs.tables.cells import is_number
from jaxgrid.inputs.tables.containers import open_table
from jaxgrid.inputs.tables.lines import cells_of
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.tables.text import read_bytes


def read_power_curve(path: Path) -> tuple[tuple[float, float], ...]:
    """[m/s, kW] pairs by rising speed, from a table of wind speed and power. Headings may state other units."""
    log = Log(path.name, table="")
    raw = open_table(read_bytes(path), log, delimited=True)
    columns = _speed_and_power(raw)
    if raw.lines[raw.end :] and any(map(is_number, cells_of(raw.lines[raw.end], raw.delimiter))):
        raw.end += 1  # a damaged last row is not a footer
    rows, cells = raw.take(columns)
    speed, power = (
        raw.numbers(column, cells[column], rows) * (unit_in(raw.heading(column), kind) or UNITS[kind][0]).factor
        for column, kind in zip(columns, ("wind", "load"), strict=True)
    )
    if (bad := np.flatnonzero(np.isnan(speed + power) | (speed < 0) | (speed > 100))).size:
        raise log.error("it needs a wind speed from 0 to 100 m/s, and then a power. Correct the row.", rows[bad[0]])
    order = np.argsort(speed, kind="stable")
    if (twice := np.flatnonzero(np.diff(speed[order]) == 0)).size:
        row = order[twice[0] + 1]
        raise log.error(f"the speed {speed[row]:g} m/s is listed twice. Keep one curve in a file.", rows[row])
    if rows.size < 2 or power.max() <= 0:
        raise log.error("a power curve needs two or more rows, and some power above zero. Check the file.")
    # A measured curve dips below zero in a calm, by what the turbine itself uses.
    if power.min() < -0.05 * power.max():
        raise log.error(f"the power is negative ({power.min():g} kW). Correct the row.", rows[power.argmin()])
    return tuple(zip(speed[order].tolist(), np.maximum(power[order], 0).tolist(), strict=True))


def _speed_and_power(raw: RawTable) -> tuple[int, int]:
    numeric = [column for column, kind in enumerate(raw.kinds) if kind == "number"]
    names = {column: words(raw.heading(column)) for column in numeric}
    speed = [c for c in numeric if unit_in(names[c], "wind") or "speed" in names[c]]
    power = [c for c in numeric if c not in speed and unit_in(names[c], "load")]
    power = power or [c for c in numeric if c not in speed and "power" in names[c] and "coef" not in names[c]]
    if len(speed) == len(power) == 1:
        return speed[0], power[0]
    if len(numeric) != 2:
        raise raw.log.error(
            f"a power curve needs two columns of numbers, speed in m/s and power in kW, and it has {len(numeric)}. "
            "Keep only those two."
        )
    flipped = speed == numeric[1:] or power == numeric[:1]
    return numeric[flipped], numeric[not flipped]
