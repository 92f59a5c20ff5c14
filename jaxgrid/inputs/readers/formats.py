"""Recognises each publisher's file by its content, and states its conventions."""

import math
import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import partial
from itertools import combinations

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.titles import NUMBER, after, stated_facts
from jaxgrid.inputs.record import HOUR, Format, Log
from jaxgrid.inputs.tables.cells import is_number, parse_numbers
from jaxgrid.inputs.tables.containers import TMY2_HEADER
from jaxgrid.inputs.tables.headers import is_srw, squeezed
from jaxgrid.inputs.tables.nem12 import NEM12
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.zones import parse_zone, solar_zone, standard_offset

_EPW_HEADINGS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "dry bulb", 13: "GHI", 15: "DHI", 21: "wind speed"}
_WESTERN_METERS = r"80(0[1-9]|1\d|2[01])|WAAA"  # how their national identifiers begin
# By series: names that SAM takes for its column, and the unit that it then assumes.
_SAM_COLUMNS = {
    "ghi_w_m2": (("ghi", "gh", "global", "globalhorizontal", "globalhorizontalirradiance"), "W/m2"),
    "temperature_c": (("tdry", "drybulb", "temperature", "ambient", "tamb", "airtemperature"), "C"),
    "wind_m_s": (("wspd", "windspeed"), "m/s"),
}


def recognise(raw: RawTable, site_zone: tzinfo | None = None) -> Format:
    text = "\n".join(" ".join(filter(None, row)) for row in raw.preamble)
    # SAM's layouts come before the publishers, whose names they may give as their source.
    nem12 = partial(_nem12, site_zone=site_zone)
    for describe in (nem12, _epw, _tmy2, _tmy3, _sam, _srw, _pvwatts, _pvgis, _nasa_power, _open_meteo, _ninja, _era5):
        if found := describe(raw, text):
            break
    else:
        found = stated_facts(text)
        found.stamp = "end" if text.startswith("TOA5") else None  # a Campbell logger stamps a record as it stores it
    if abs(found.latitude or 0) > 90 or abs(found.longitude or 0) > 360:
        raw.log.warn(f"its coordinates ({found.latitude}, {found.longitude}) are not on Earth, and were not used.")
        found.latitude = found.longitude = None
    if found.longitude and found.longitude > 180:
        found.longitude -= 360
    return found


def _cell(row: list[str], index: int | None) -> float | None:
    cell = row[index] if index is not None and index < len(row) else ""
    return float(cell.replace(",", ".")) if re.fullmatch(NUMBER, cell) else None


def _fixed(hours: float | None) -> tzinfo | None:
    return timezone(timedelta(minutes=round(hours * 60))) if hours is not None and abs(hours) <= 14 else None


def _positions(row: list[str]) -> dict[str, int]:
    return {squeezed(cell): index for index, cell in enumerate(row)}


def _nem12(raw: RawTable, text: str, site_zone: tzinfo | None) -> Format | None:
    if raw.file_rows is None or raw.preamble[0][0] != NEM12:
        return None
    # The eastern market keeps UTC+10 all year and in all its states. Western Australia is no part of it.
    is_western = any(re.match(_WESTERN_METERS, meter) for meter in raw.preamble[0][1:]) or (
        site_zone is not None and standard_offset(site_zone, 2025) == 8 * HOUR
    )
    found = Format(NEM12, _fixed(8 if is_western else 10), stamp="start")
    taken = tuple(column for column, name in enumerate(raw.header) if re.search(r"\bE\w \(import", name))
    if taken and len(raw.preamble[0]) == 2:  # of several sites, the user must choose
        found.columns["load_kw"] = taken
    return found


def _epw(raw: RawTable, text: str) -> Format | None:
    place = next((row for row in raw.preamble if row[0].upper() == "LOCATION"), None)
    if not place or len(raw.kinds) < 22 or not re.search("DATA PERIODS", text, re.IGNORECASE):
        return None
    raw.header = [_EPW_HEADINGS.get(column, "") for column in range(len(raw.kinds))]
    if (_cell(raw.preamble[-1], 2) or 1) > 1:  # records per hour
        raw.header[4] = "minute"
    zone = _fixed(_cell(place, 8))
    found = Format("EPW", zone, zone, "end", latitude=_cell(place, 6), longitude=_cell(place, 7), wind_height_m=10)
    found.units = {6: "C", 13: "W/m2", 15: "W/m2", 21: "m/s"}
    found.missing = {6: 99.9, 13: 9999, 15: 9999, 21: 999}
    offset_h = after("Irradiance Time Offset", text)
    if offset_h is not None or [cell.casefold() for cell in place[1:5]] == ["unknown", "-", "unknown", "ecmwf/era"]:
        # PVGIS writes the UTC rows of its CSV, whatever zone the header gives.
        found.name, found.zone, found.local_zone = "PVGIS EPW", UTC, None
        found.sampled_at_s = None if offset_h is None else round(offset_h * HOUR)
    return found


def _tmy2(raw: RawTable, text: str) -> Format | None:
    match = TMY2_HEADER.fullmatch(text) if len(text) < 100 and raw.typed and len(raw.header) == 8 else None
    if not match:
        return None
    zone = _fixed(int(match[1]))
    found = Format("TMY2", zone, zone, "end", wind_height_m=10)
    found.latitude = (int(match[3]) + int(match[4]) / 60) * (1 if match[2] == "N" else -1)
    found.longitude = (int(match[6]) + int(match[7]) / 60) * (1 if match[5] == "E" else -1)
    found.units = {4: "W/m2", 5: "W/m2", 6: "C", 7: "m/s"}
    found.missing = {4: 9999, 5: 9999, 6: 999.9, 7: 99.9}
    return found


def _tmy3(raw: RawTable, text: str) -> Format | None:
    if not {"date(mm/dd/yyyy)", "time(hh:mm)"} <= _positions(raw.header).keys() or len(raw.preamble) < 2:
        return None
    place = raw.preamble[-2]
    zone = _fixed(_cell(place, 3))
    if zone is None:
        return None
    return Format("TMY3", zone, zone, "end", latitude=_cell(place, 4), longitude=_cell(place, 5), wind_height_m=10)


def _pvgis(raw: RawTable, text: str) -> Format | None:
    at = _positions(raw.header)
    if not ({"time", "time(utc)"} & at.keys() and {"g(h)", "g(i)", "gb(i)"} & at.keys()):
        return None
    found = Format("PVGIS TMY" if "g(h)" in at else "PVGIS series", UTC, stamp="start")
    found.latitude, found.longitude = after("Latitude", text), after("Longitude", text)
    offset_h = after("Irradiance Time Offset", text)
    if offset_h is None and "g(h)" in at:  # a typical year from before December 2024
        database = re.search(r"PVGIS-(\w+)", text)
        offset_h, found.sampling_unstated = 0.5 * bool(database and database[1] == "ERA5"), not database
    found.sampled_at_s = round((offset_h or 0) * HOUR)
    found.tilt_deg, found.capacity_kw = after("Slope", text), after(r"\(kWp\)", text)
    units = {"p": "W", "t2m": "C", "ws10m": "m/s"}
    found.units = {column: units.get(name, "W/m2") for name, column in at.items() if name in units or name[:1] == "g"}
    parts = ["g(i)"] if "g(i)" in at else ["gb(i)", "gd(i)", "gr(i)"]
    if all(part in at for part in parts):
        found.columns["ghi_w_m2" if found.tilt_deg == 0 else "panel_w_m2"] = tuple(at[part] for part in parts)
    if "p" in at:
        found.columns["output"], found.output_is_ac = (at["p"],), True
    return found


def _nasa_power(raw: RawTable, text: str) -> Format | None:
    if "NASA/POWER" not in text.upper():
        return None
    found = Format("NASA POWER", stamp="start", latitude=after("Latitude", text), longitude=after("Longitude", text))
    if re.search(r"\bin UTC\b", text, re.IGNORECASE):
        found.zone = UTC
    elif found.longitude is not None and abs(found.longitude) <= 180:  # "local solar time", its default
        found.zone = solar_zone(found.longitude)
        if not re.search(r"\bin LST\b", text, re.IGNORECASE):
            raw.log.warn(
                "it does not name its clock, so NASA POWER's default of solar time was assumed. If it is in UTC, set "
                f"{raw.log.table}.timezone."
            )
    for column, name in enumerate(raw.header):
        if name and (line := re.search(rf"^{re.escape(name)} .*\((.*)\)", text, re.MULTILINE | re.IGNORECASE)):
            found.units[column] = line[1]
    return found


def _open_meteo(raw: RawTable, text: str) -> Format | None:
    for names, values in zip(raw.preamble, raw.preamble[1:], strict=False):
        at = _positions(names)
        if "utcoffsetseconds" in at:
            # One offset holds for the whole file, even where the zone that it names has summer time.
            zone = _fixed(_offset_of_data_h(raw, (_cell(values, at["utcoffsetseconds"]) or 0) / HOUR))
            name = values[at["timezone"]] if at.get("timezone", len(values)) < len(values) else "GMT"
            found = Format("Open-Meteo", zone, None if name.upper() in ("GMT", "UTC") else parse_zone(name), "end")
            found.latitude, found.longitude = _cell(values, at.get("latitude")), _cell(values, at.get("longitude"))
            found.snapshots = frozenset(column for column, name in enumerate(raw.header) if "_instant" in name)
            # Daily figures may follow as a second table.
            others = (i for i in range(raw.start, raw.end) if re.match(r"time\W", raw.lines[i]))
            raw.end = next((i for i in others if raw.lines[i] != raw.lines[raw.start - 1]), raw.end)
            return found
    return None


def _offset_of_data_h(raw: RawTable, offset_h: float) -> float:
    """Open-Meteo's hourly values belong to whole hours of UTC, also in a zone such as India's UTC+5:30."""
    minutes = {found[1] for cell in raw.top(0, 4) if (found := re.search(r"[T ]\d\d?:(\d\d)", cell))}
    if len(minutes) != 1:
        return offset_h
    # Stamped on the hour, they were read at the offset less its minutes. Other stamps are true, and get rounded down.
    return math.trunc(offset_h) if minutes == {"00"} else math.floor(offset_h)


def _ninja(raw: RawTable, text: str) -> Format | None:
    if "renewables.ninja" not in text.casefold():
        return None
    at = _positions(raw.header)
    found = Format(
        "Renewables.ninja", UTC, stamp="start", latitude=after(r"\blat", text), longitude=after(r"\blon", text)
    )
    if zone := re.search(r"local_time in ([\w/+-]+)", text):
        found.local_zone = parse_zone(zone[1])
    found.capacity_kw, found.wind_height_m = after(r"\bcapacity", text), after(r"\bheight", text)
    for name, unit in re.findall(r"(\w+) in ([^\s,]+)", text):
        if (column := at.get(name.replace("_", "").casefold())) is not None and unit != "unknown":
            found.units[column] = unit
    if "time" in at:
        found.columns["time"] = (at["time"],)
    if "electricity" in at:
        found.units.setdefault(at["electricity"], "kW")
        wind = re.search(r"ninja Wind|\bturbine", text, re.IGNORECASE)
        found.columns["output"] = found.columns["wind_output" if wind else "pv_output"] = (at["electricity"],)
        found.output_is_ac = not wind
    return found


def _era5(raw: RawTable, text: str) -> Format | None:
    """Its short names are often kept when the values are converted, so these must show their own units too."""
    at = {name: column for name, column in _positions(raw.header).items() if column < len(raw.sample)}

    def highest(name: str) -> float:
        cells = [cell for cell in raw.sample[at[name]] if is_number(cell)] if name in at else []
        try:
            values = parse_numbers(
                cells, np.zeros(len(cells)), "", Log("", ""), delimiter=",", key=raw.decimal, hint=None
            )
        except InputError:  # which is reported by its row when the column is read
            return 0
        return float(values.max(initial=0))

    units = {name: unit for name, unit, least in (("ssrd", "J/m2", 1e5), ("t2m", "K", 150)) if highest(name) > least}
    winds = {name: "m/s" for name in at if re.fullmatch(r"[uv]10+", name)}
    if not (("validtime" in at and (units or winds)) or ("time" in at and "ssrd" in units)):
        return None
    found = Format("ERA5", UTC, stamp="end", units={at[name]: unit for name, unit in (units | winds).items()})
    found.columns["time"] = (at["validtime" if "validtime" in at else "time"],)
    found.latitude, found.longitude = (
        _cell(raw.top(at[name], 1), 0) if name in at else None for name in ("latitude", "longitude")
    )
    return found


def _sam(raw: RawTable, text: str) -> Format | None:
    for names, values in combinations(raw.preamble[:-1][:4], 2):
        at = _positions(names)
        latitude, longitude, zone = (
            _cell(values, next((at[name] for name in aliases if name in at), None))
            for aliases in (("latitude", "lat"), ("longitude", "lon", "long", "lng"), ("timezone", "tz"))
        )
        if latitude is None or zone is None:
            continue
        nsrdb = "NSRDB" in map(str.upper, values)
        local = _cell(values, at.get("localtimezone"))
        found = Format("NSRDB" if nsrdb else "SAM CSV", _fixed(zone), _fixed(zone if local is None else local), "start")
        found.latitude, found.longitude, found.wind_height_m = latitude, longitude, 2 if nsrdb else None
        columns = _positions(raw.header)
        found.sampled_at_s = 0 if any(name.startswith("minute") for name in columns) else None
        for series, (aliases, unit) in _SAM_COLUMNS.items():
            if (column := next((columns[name] for name in aliases if name in columns), None)) is not None:
                found.columns[series], found.units[column] = (column,), unit
        for name, column in columns.items():
            if at.get(f"{name}units", len(values)) < len(values):
                found.units[column] = values[at[f"{name}units"]]
        return found
    return None


def _srw(raw: RawTable, text: str) -> Format | None:
    if not is_srw(raw.preamble[-3:]):
        return None
    place = next((row for row in raw.preamble[:-3] if _cell(row, 6) is not None), [])
    return Format("SAM wind", latitude=_cell(place, 5), longitude=_cell(place, 6))


def _pvwatts(raw: RawTable, text: str) -> Format | None:
    outputs = {name[:2]: column for name, column in _positions(raw.header).items() if re.match("[ad]c.*output", name)}
    if not outputs or not re.search(r"PVWatts|^DC System Size", text, re.IGNORECASE | re.MULTILINE):
        return None
    found = stated_facts(text)
    found.name, found.stamp = "PVWatts", "start"
    found.tilt_deg = None if re.search("Array Type.*(Axis|track)", text, re.IGNORECASE) else after("Array Tilt", text)
    # The panels are on the DC side of jaxgrid's own inverter.
    found.columns["output"], found.output_is_ac = (outputs.get("dc", outputs.get("ac", 0)),), "dc" not in outputs
    return found
