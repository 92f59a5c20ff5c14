"""Turns every kind of file into the same RawTable."""

import json
import re
from typing import Any

from jaxgrid.inputs.record import Log
from jaxgrid.inputs.tables.archives import ZIP, unpacked
from jaxgrid.inputs.tables.lines import check_rows, split_lines
from jaxgrid.inputs.tables.nem12 import nem12_table
from jaxgrid.inputs.tables.parquet import PARQUET, parquet_table
from jaxgrid.inputs.tables.raw_table import UNSTATED, Layout, RawTable, find_table
from jaxgrid.inputs.tables.text import decode
from jaxgrid.inputs.tables.workbook import OLD_EXCEL, cell_text, workbook_lines

TMY2_HEADER = re.compile(r"\s*\d{5} .* (-?\d+) +([NS]) +(\d+) +(\d+) +([EW]) +(\d+) +(\d+) +-?\d+\s*")
_TMY2_FIELDS = {
    "year": (1, 3),
    "month": (3, 5),
    "day": (5, 7),
    "hour": (7, 9),
    "GHI": (17, 21),
    "DHI": (29, 33),
    "dry bulb": (67, 71),
    "wind speed": (95, 98),
}


_TRUTH = re.compile(
    r'(?:^|(?<=[,;\t|])) ?"?(?:(true|y(?:es)?|wahr|vrai|verdadero)|false|no?|falsch|faux|falso)"? ?(?=[,;\t|]|$)',
    re.IGNORECASE,
)


def open_table(
    data: bytes,
    log: Log,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimited: bool = False,
    layout: Layout = UNSTATED,
) -> RawTable:
    """`delimited` says that there are several columns, so that 3,50 is two numbers."""
    data = unpacked(data, log)
    is_workbook = data.startswith((ZIP, OLD_EXCEL))
    if sheet is not None and not is_workbook:
        raise log.error(f"it is not a workbook, so it has no sheets. Remove {log.table}.sheet.")
    found = workbook_lines(data, sheet, log) if is_workbook else _lines_or_table(data, log)
    if isinstance(found, list):
        found = nem12_table(found, log, decimal) or found
    if isinstance(found, list):
        if layout.is_of_outages:
            found = [_TRUTH.sub(lambda truth: "1" if truth[1] else "0", line) for line in found]
        return find_table(found, log, decimal, is_workbook, delimited, layout)
    if layout.header_row is not None:
        raise log.error(f"its format has no row of headings to choose. Remove {log.table}.header_row.")
    found.header = layout.renamed(found.header, len(found.header), log)
    return found


def _lines_or_table(data: bytes, log: Log) -> list[str] | RawTable:
    if data.startswith(PARQUET):
        return parquet_table(data, log)
    text = decode(data, log.name)
    if re.match(r'\s*(\{\s*"|\[\s*[{\d])', text):
        return _json_table(text, log)
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise log.error("it is a web page or XML, not a table. Download the data again as CSV.")
    lines = split_lines(text, log)
    return _tmy2_table(lines, log) if len(lines[0]) < 100 and TMY2_HEADER.fullmatch(lines[0]) else lines


def _tmy2_table(lines: list[str], log: Log) -> RawTable:
    def cells(line: str) -> str:
        row = [line[start:end].strip() for start, end in _TMY2_FIELDS.values()]
        # Temperature and wind speed are in tenths.
        return "\t".join([*row[:6], *(cell and f"{cell}e-1" for cell in row[6:])])

    rows = ["#", *map(cells, lines[1:])]
    return RawTable(log, rows, "\t", list(_TMY2_FIELDS), [[lines[0]]], 1, len(rows), typed=True)


def _json_table(text: str, log: Log) -> RawTable:
    """The publishers' JSON, with its metadata worded as in their CSV."""
    try:
        document = json.loads(text)
    except RecursionError:
        raise log.error("it is JSON, but nested too deeply to be a series. Download it again, or use CSV.") from None
    except ValueError as error:
        raise log.error(f"it is not valid JSON ({error}). Download it again.") from None
    try:
        layout = _pvgis_json if "outputs" in document else _open_meteo_json if "latitude" in document else _power_json
        preamble, columns = layout(document)
        lines = ["\t".join(map(cell_text, row)) for row in zip(*columns.values(), strict=True)]
    except (KeyError, IndexError, TypeError, AttributeError, ValueError, RecursionError, StopIteration):
        lines = []
    if not lines:
        raise log.error("it is JSON, but not an hourly series from PVGIS, Open-Meteo or NASA POWER. Use CSV.")
    check_rows(len(lines), log)
    return RawTable(log, lines, "\t", list(columns), [*preamble, list(columns)], 0, len(lines), typed=True)


Parts = tuple[list[list[str]], dict[str, list[Any]]]


def _pvgis_json(document: dict[str, Any]) -> Parts:
    inputs, outputs = document["inputs"], document["outputs"]
    records = outputs.get("tmy_hourly") or outputs["hourly"]
    if len(records) * len(records[0]) > 10 * sum(map(len, records)):  # a small file would become a vast table
        raise ValueError("most records lack the columns of the first")
    facts = {
        "Latitude (decimal degrees)": inputs["location"]["latitude"],
        "Longitude (decimal degrees)": inputs["location"]["longitude"],
        "Irradiance Time Offset (h)": inputs["location"].get("irradiance_time_offset"),
        "Radiation database": inputs.get("meteo_data", {}).get("radiation_db"),
        "Slope": inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value"),
        "Nominal power (kWp)": inputs.get("pv_module", {}).get("peak_power"),
    }
    preamble = [[f"{name}: {value}"] for name, value in facts.items()]
    return preamble, {name: [record.get(name) for record in records] for name in records[0]}


def _open_meteo_json(document: dict[str, Any]) -> Parts:
    part = "hourly" if "hourly" in document else "minutely_15"
    names = ["latitude", "longitude", "utc_offset_seconds", "timezone"]
    units = document[f"{part}_units"]
    columns = {f"{name} ({units[name]})": values for name, values in document[part].items()}
    return [names, [str(document[name]) for name in names]], columns


def _power_json(document: dict[str, Any]) -> Parts:
    longitude, latitude = document["geometry"]["coordinates"][:2]
    series = document["properties"]["parameter"]
    stamps = list(next(iter(series.values())))
    standard = document.get("header", {}).get("time_standard")
    preamble = [
        f"NASA/POWER dates in {standard}" if standard else "NASA/POWER",
        f"Location: Latitude {latitude} Longitude {longitude}",
    ]
    columns = {
        f"{name} ({document['parameters'][name]['units']})": [values[stamp] for stamp in stamps]
        for name, values in series.items()
    }
    return [[line] for line in preamble], {"time": stamps, **columns}
