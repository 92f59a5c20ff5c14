"""Makes one heading for each column out of the rows above the data."""

import re
from itertools import zip_longest
from typing import NamedTuple

from jaxgrid.inputs.readers.currencies import names_money, without_money
from jaxgrid.inputs.readers.units import is_unit
from jaxgrid.inputs.record import Log
from jaxgrid.inputs.tables.cells import is_missing, is_number

_SRW_FIELDS = {"temperature", "pressure", "speed", "direction"}
_SAM_PLACE = ({"latitude", "lat"}, {"longitude", "lon", "long", "lng"}, {"timezone", "tz"})
_HEIGHT = r"(\d+(?:[.,]\d+)?) ?(m|ft)?"
_TIME = r"(date|time|stamp|datum|zeit|fecha|hora|heure|start|end|period|interval|hour|local|utc|[ _/&])+(\(.*\))?"
_TIME_FORM = r"[-ymdhs:/. ]*|[(\[].*|ts|utc|local"  # what a row of units has under the heading of the times
_SAMPLING = r"avg|smp|tot|max|min|std|wvc|tm[xn]|"  # how a data logger made each value


class Header(NamedTuple):
    names: list[str]
    rows: int  # of the file, down to the last one above the data


def squeezed(name: str) -> str:
    return re.sub(r"[\s_]", "", name.casefold())


def is_srw(rows: list[list[str]]) -> bool:
    """Whether they are the fields, units and heights that SAM's wind files have under their place and description."""
    fields = {squeezed(cell) for cell in rows[0] if cell} if len(rows) == 3 else set()
    if "speed" not in fields or not fields <= _SRW_FIELDS:
        return False
    return any(map(is_unit, rows[1])) and all(is_number(cell) for cell in rows[2] if cell)


def is_sam(rows: list[list[str]]) -> bool:
    """SAM's solar files, NSRDB's among them, have the names of some facts, their values, and then the header."""
    names = set(map(squeezed, rows[0])) if len(rows) > 2 else set()
    return all(names & aliases for aliases in _SAM_PLACE) and {"month", "day"} <= set(map(squeezed, rows[2]))


def sam_header(head: list[list[str]]) -> Header | None:
    """Of a file in one of the System Advisor Model's two layouts, in which each row has its fixed place."""
    places = [index for index, row in enumerate(head[:20]) if any(row) and row != ["#"]]
    rows = [head[index] for index in places]
    for first in range(2, len(rows)):
        if is_srw(rows[first : first + 3]):
            fields, units, heights = rows[first : first + 3]
            return Header(_joined(_at_heights(fields, heights), units), places[first + 2] + 1)
    if not is_sam(rows):
        return None
    if len(rows) > 3 and not any(map(is_number, rows[3])):
        return Header(_joined(rows[2], rows[3]), places[3] + 1)
    return Header(rows[2], places[2] + 1)


def stated_header(head: list[list[str]], row: int, start: int, log: Log) -> Header:
    """From the row that the scenario names, with any rows of units between it and the data at `start`."""
    if not row:
        return Header([], start)
    names = head[row - 1]
    if not any(names):
        raise log.error(f"it is empty, so it is not the header. Correct {log.table}.header_row.", row)
    below = [cells for cells in head[row:start] if any(cells) and cells != ["#"]]
    if len(below) > 3:
        raise log.error(f"the data start only on row {start + 1}. Correct {log.table}.header_row.", row)
    for cells in below:
        if is_heights(cells):
            names = _at_heights(names, ["", *cells[1:]], _height_unit(cells))
        elif any(cells[1:]) or len(names) == 1:
            names = _joined(names, cells)
    return Header(names, start)


def _height_unit(heights: list[str]) -> str:
    return "ft" if re.search(r"\bft\b|feet", heights[0]) else "m"


def is_heights(row: list[str]) -> bool:
    """Whether the row gives the height of each column's sensor."""
    named = re.search(r"height|h[oö]e?he|hauteur|altura|^z\b", row[0], re.IGNORECASE) if row else None
    heights = [re.fullmatch(_HEIGHT, cell) for cell in row[1:] if not is_missing(cell)]
    return bool(named and heights and all(heights))


def guessed_header(above: list[list[str]]) -> list[str]:
    """The row over the data, joined to the names above it where it holds only units or heights."""
    # The heights come last, or between the names and the units.
    place = len(above) - (2 if above and any(map(is_unit, above[-1])) else 1)
    if place > 0 and is_heights(heights := above[place]):
        names = guessed_header(above[:place] + above[place + 1 :])
        return _at_heights(names, ["", *heights[1:]], _height_unit(heights))
    if len(above) > 1 and _are_units(above[-1], above[-2]):
        return _joined(above[-2], above[-1])
    is_logged = len(above) > 2 and all(re.fullmatch(_SAMPLING, cell, re.IGNORECASE) for cell in above[-1])
    if is_logged and _are_units(above[-2], above[-3]):
        return _joined(above[-3], above[-2])
    return above[-1] if above else []


def _joined(names: list[str], units: list[str]) -> list[str]:
    return [name if is_missing(unit) else f"{name} ({unit})" for name, unit in zip_longest(names, units, fillvalue="")]


def _at_heights(names: list[str], heights: list[str], unit: str = "m") -> list[str]:
    found = [re.fullmatch(_HEIGHT, cell) for cell in heights[: len(names)]]
    return [
        f"{name} at {height[1].replace(',', '.')} {height[2] or unit}" if height else name
        for name, height in zip_longest(names, found)
    ]


def _names_time(row: list[str]) -> bool:
    return any(re.fullmatch(_TIME, cell, re.IGNORECASE) and cell.casefold() not in ("utc", "local") for cell in row)


def _is_money(cell: str) -> bool:
    return names_money(cell) and not without_money(cell).strip(" ()[].")


def _are_units(units: list[str], names: list[str]) -> bool:
    """Not so for a row of facts, which may name units too, but has numbers among them."""
    if len(names) < len(units) or any(len(cell) > 20 or (is_number(cell) and cell != "1") for cell in units):
        return False
    if any(map(is_unit, names)):
        return all(is_missing(unit) or _is_money(unit) for unit in units)
    # The row that names the times is the header, whatever stands over or under it.
    if _names_time(units) != _names_time(names) and len(units) > 1:
        if _names_time(units):
            return False
        is_form = re.fullmatch(_TIME_FORM, units[0], re.IGNORECASE)
        if is_form and all(names[1 : len(units)]) and not any(name[:1].isdigit() for name in names):
            return True
    named = [name for name, unit in zip(names, units, strict=False) if is_unit(unit) or _is_money(unit)]
    return all(named) if named else "-" in units or all(not unit or unit[0] in "([" for unit in units)
