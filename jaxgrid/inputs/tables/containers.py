"""Turns CSV, workbooks, JSON and fixed-width TMY2 into the same RawTable."""

import io
import json
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.record import Log, quoted
from jaxgrid.inputs.tables.lines import check_rows, split_lines
from jaxgrid.inputs.tables.raw_table import RawTable, find_table
from jaxgrid.inputs.tables.text import check_size, decode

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


def open_table(
    data: bytes, log: Log, sheet: str | int | None = None, decimal: str | None = None, delimited: bool = False
) -> RawTable:
    """`delimited` says that there are several columns, so that 3,50 is two numbers."""
    if data.startswith(b"PK\x03\x04"):
        return find_table(_workbook_lines(data, sheet, log), log, decimal, typed=True)
    if sheet is not None:
        raise log.error(f"it is not a workbook, so it has no sheets. Remove {log.table}.sheet.")
    text = decode(data, log.name)
    if re.match(r'\s*(\{\s*"|\[\s*[{\d])', text):
        return _json_table(text, log)
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise log.error("it is a web page or XML, not a table. Download the data again as CSV.")
    lines = split_lines(text, log)
    if len(lines[0]) < 100 and TMY2_HEADER.fullmatch(lines[0]):
        return _tmy2_table(lines, log)
    return find_table(lines, log, decimal, delimited=delimited)


def _tmy2_table(lines: list[str], log: Log) -> RawTable:
    def cells(line: str) -> str:
        row = [line[start:end].strip() for start, end in _TMY2_FIELDS.values()]
        # Temperature and wind speed are in tenths.
        return "\t".join([*row[:6], *(cell and f"{cell}e-1" for cell in row[6:])])

    rows = ["#", *map(cells, lines[1:])]
    return RawTable(log, rows, "\t", list(_TMY2_FIELDS), [[lines[0]]], 1, len(rows), typed=True)


def _workbook_lines(data: bytes, sheet: str | int | None, log: Log) -> list[str]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), f"{log.name}, unpacked,")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: _page_lines(page, log) for page in _pages(book.worksheets, sheet, log)}
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise log.error(
            "it is a zip archive, but not an .xlsx workbook that can be read. Unpack it, or save it again as .xlsx "
            "or CSV."
        ) from None
    sizes = {title: sum(map(bool, lines)) for title, lines in pages.items()}
    large = [title for title, size in sizes.items() if size >= min(365, max(sizes.values()))]
    if len(large) != 1:
        names = ", ".join(map(quoted, large))
        raise log.error(f"the data could be on any of the sheets {names}. Name one in {log.table}.sheet.")
    if len(pages) > 1:
        log.note(f"sheet {quoted(large[0])} was read, as the others are too short ({log.table}.sheet).")
    return pages[large[0]]


def _pages(pages: list[Any], sheet: str | int | None, log: Log) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"] or pages
    named = [page for page in pages if page.title.strip().casefold() == str(sheet).strip().casefold()]
    if chosen := named or (pages[sheet - 1 : sheet] if isinstance(sheet, int) else []):
        return chosen
    hint = suggest(str(sheet), [page.title for page in pages])
    raise log.error(f"it has no sheet {quoted(sheet)} ({log.table}.sheet). {hint}")


def _page_lines(page: Any, log: Log) -> list[str]:
    page.reset_dimensions()  # some programs store a wrong extent
    lines = []
    for row in page.iter_rows(values_only=True):
        lines.append("\t".join(map(_text, row)).rstrip("\t"))
        check_rows(len(lines), log)
    return lines


def _text(value: Any) -> str:
    if isinstance(value, datetime):  # stored as a fraction of a day, so a hair off the second
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def _json_table(text: str, log: Log) -> RawTable:
    """The publishers' JSON, with its metadata worded as in their CSV."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise log.error(f"it is not valid JSON ({error}). Download it again.") from None
    try:
        layout = _pvgis_json if "outputs" in document else _open_meteo_json if "latitude" in document else _power_json
        preamble, columns = layout(document)
        lines = ["\t".join(map(_text, row)) for row in zip(*columns.values(), strict=True)]
    except (KeyError, IndexError, TypeError, AttributeError, ValueError):
        lines = []
    if not lines:
        raise log.error("it is JSON, but not an hourly series from PVGIS, Open-Meteo or NASA POWER. Use CSV.")
    check_rows(len(lines), log)
    return RawTable(log, lines, "\t", list(columns), [*preamble, list(columns)], 0, len(lines), typed=True)


Layout = tuple[list[list[str]], dict[str, list[Any]]]


def _pvgis_json(document: dict[str, Any]) -> Layout:
    inputs, outputs = document["inputs"], document["outputs"]
    records = outputs.get("tmy_hourly") or outputs["hourly"]
    facts = {
        "Latitude (decimal degrees)": inputs["location"]["latitude"],
        "Longitude (decimal degrees)": inputs["location"]["longitude"],
        "Irradiance Time Offset (h)": inputs["location"].get("irradiance_time_offset"),
        "Slope": inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value"),
        "Nominal power (kWp)": inputs.get("pv_module", {}).get("peak_power"),
    }
    preamble = [[f"{name}: {value}"] for name, value in facts.items()]
    return preamble, {name: [record.get(name) for record in records] for name in records[0]}


def _open_meteo_json(document: dict[str, Any]) -> Layout:
    part = "hourly" if "hourly" in document else "minutely_15"
    names = ["latitude", "longitude", "utc_offset_seconds", "timezone"]
    units = document[f"{part}_units"]
    columns = {f"{name} ({units[name]})": values for name, values in document[part].items()}
    return [names, [str(document[name]) for name in names]], columns


def _power_json(document: dict[str, Any]) -> Layout:
    longitude, latitude = document["geometry"]["coordinates"][:2]
    series = document["properties"]["parameter"]
    stamps = list(next(iter(series.values())))
    preamble = [
        f"NASA/POWER dates in {document['header']['time_standard']}",
        f"Location: Latitude {latitude} Longitude {longitude}",
    ]
    columns = {
        f"{name} ({document['parameters'][name]['units']})": [values[stamp] for stamp in stamps]
        for name, values in series.items()
    }
    return [[line] for line in preamble], {"time": stamps, **columns}
