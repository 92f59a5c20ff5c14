"""Each input, whether a file, a Python series or a synthetic year, as a screened Timeline."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import tzinfo
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.column_choice import OneSeries
from jaxgrid.inputs.readers.columns import UNIT_KINDS
from jaxgrid.inputs.readers.derived_weather import with_global
from jaxgrid.inputs.readers.plausibility import screened
from jaxgrid.inputs.readers.reader import read_record
from jaxgrid.inputs.readers.units import parse_unit
from jaxgrid.inputs.record import HOUR, USUAL_WIND_HEIGHT_M, WEATHER_KEYS, YEAR, Format, Log, Record, Stamps
from jaxgrid.inputs.schema.sources import Load, Source, Weather
from jaxgrid.inputs.tables.lines import check_rows
from jaxgrid.inputs.tables.text import read_bytes
from jaxgrid.inputs.time.timeline import FIRST_UNDATED_YEAR, Timeline, build_timeline

# The scenario table that speaks for each input.
TABLES = {
    "load_kw": "load",
    "ghi_w_m2": "weather",
    "temperature_c": "weather",
    "wind_m_s": "weather",
    "pv_output": "pv.output",
    "wind_output": "wind.output",
}
GRID_TABLES = {key: f"grid.{key}" for key in ("price_per_kwh", "sell_price_per_kwh", "outage_hours")}
_MODEL_KEYS = {"wind_height_m", "irradiance_scale", "wind_scale", "peak_kw", "annual_kwh", "scale"}
# A synthetic year is known by a hash of its keys. These count only where set, so that unfinished studies still match.
_LATER_KEYS = ("header_row", "column_names")
_LATER_LOAD_KEYS = ("cumulative", "customers", "weekend_days", "day_variation", "hour_variation", "seed")
_CACHED_FILES = 8
_cache: dict[Hashable, tuple[Timeline, Format, Log, dict[str, Any]]] = {}


@dataclass(frozen=True, eq=False)
class Feed:
    line: Timeline
    format: Format
    log: Log  # what reading it had to say
    source: dict[str, Any]
    year: int | str | None = None  # as the scenario chooses it


def reading_keys(source: Source, *leave_out: str) -> str:
    """A table's keys as text, without those that only the model uses."""
    return source.model_dump_json(exclude={*_MODEL_KEYS, *leave_out})


def file_feed(
    source: Weather | OneSeries,
    series: str,
    site_zone: tzinfo | None,
    wind_at_m: float = USUAL_WIND_HEIGHT_M,
    table: str = "",
    latitude: float | None = None,
) -> Feed:
    """`series` is "weather", or the one series that the file is to give. `table` has its keys, if not the usual."""
    file = source.file or ""
    data = read_bytes(_path(file))
    digest = hashlib.sha256(data).hexdigest()
    keys = reading_keys(source) if series == "outage_hours" else reading_keys(source, "year")  # a list fills its year
    key = (digest, series, keys, str(site_zone), wind_at_m, table, latitude)
    if (found := _cache.get(key)) is None:
        log = Log(Path(file).name, table or (TABLES | GRID_TABLES).get(series, series))
        record = read_record(data, source, series, log, wind_at_m, site_zone)
        assumed = "load_kw" in record.source["assumed_units"]
        line = build_timeline(record, source, site_zone)
        if "beam_w_m2" in line.values:
            line = with_global(line, record.format, latitude, log)
            for part in (record.source["columns"], record.source["units"]):
                part["ghi_w_m2"] = " + ".join(dict.fromkeys([part["beam_w_m2"], part["dhi_w_m2"]]))
        line = screened(line, assumed, log)
        about = {"role": series.removesuffix("_kw"), "file": file, "sha256": digest, **record.source}
        _cache[key] = found = (
            line,
            record.format,
            record.log,
            about | {"rows": int(np.count_nonzero(np.diff(record.rows))) + 1},
        )
        for old in list(_cache)[:-_CACHED_FILES]:
            _cache.pop(old, None)
    return Feed(*found, source.year)


def series_feed(name: str, series: Any, source: Source, site_zone: tzinfo | None, called: str = "") -> Feed:
    """A pandas or NumPy series, in the unit that its name says unless the table's key gives another."""
    log = Log(f"series {called or name}", TABLES[name])
    values = _as_floats(series, log)
    key = f"{WEATHER_KEYS[name]}_unit" if name in WEATHER_KEYS else "unit"
    usual = "kWh" if getattr(source, "cumulative", None) else ""
    if unit := parse_unit(getattr(source, key, None) or usual, UNIT_KINDS[name]):
        values = values * unit.factor + unit.offset
        log.note(f"it was read in {unit.name} ({log.table}.{key}).")
    energies = frozenset([name] if unit and unit.energy else [])
    record = Record(log, {name: values}, np.arange(values.size), _index_stamps(series, log), Format(), {}, energies)
    line = screened(build_timeline(record, source, site_zone), False, log)
    digest = hashlib.sha256(line.starts.tobytes() + line.values[name].tobytes()).hexdigest()
    role = "weather" if log.table == "weather" else name.removesuffix("_kw")
    about = {"role": role, "file": None, "sha256": digest, "format": "Python series", "rows": values.size}
    return Feed(line, record.format, log, about | {"columns": {name: name}}, source.year)


def synthetic_feed(values: dict[str, np.ndarray], source: Source, log: Log) -> Feed:
    hours = np.arange(8760)
    later = _LATER_KEYS + (_LATER_LOAD_KEYS if isinstance(source, Load) else ())
    unset = [key for key in later if getattr(source, key) == Load.model_fields[key].default]
    digest = hashlib.sha256(reading_keys(source, *unset).encode()).hexdigest()
    about = {"role": log.table, "file": None, "sha256": digest, "format": "synthetic"}
    return Feed(Timeline(FIRST_UNDATED_YEAR * YEAR + hours * HOUR, HOUR, values, hours), Format(), log, about)


def _path(file: str) -> Path:
    """`pvlib:NAME` is a file that pvlib installs. Its folder is found without importing it."""
    if file.startswith("pvlib:") and (spec := find_spec("pvlib")) and spec.origin:
        return Path(spec.origin).parent / "data" / Path(file.removeprefix("pvlib:")).name
    return Path(file)


def _as_floats(series: Any, log: Log) -> np.ndarray:
    try:
        if np.asarray(series).dtype.kind in "bcmM":
            raise TypeError
        if np.ma.isMaskedArray(series):
            series = np.ma.filled(series.astype(float), np.nan)
        values = series.to_numpy(float, na_value=np.nan) if hasattr(series, "to_numpy") else np.asarray(series, float)
    except (TypeError, ValueError):
        raise log.error("it holds something other than numbers. Pass a pandas Series or an array of floats.") from None
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1 or not values.size:
        raise log.error(f"it has the shape {values.shape}. Pass one value for each time.")
    check_rows(values.size, log)
    if (wild := np.flatnonzero(np.abs(values) > 1e15)).size:
        raise log.error(f"it holds {values[wild[0]]:g}. Correct it, or use NaN for a missing value.", wild[0])
    return values.copy()


def _index_stamps(series: Any, log: Log) -> Stamps | None:
    index = getattr(series, "index", None)
    if index is None or callable(index):  # a list's is a method
        return None
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if not hasattr(index, "tz"):
        if index.dtype.kind not in "iuf":
            raise InputError(f"{log.name}: its index is not a DatetimeIndex. Convert it with pandas.to_datetime.")
        return None
    if index.hasnans or index.min().year < 1800 or index.max().year > 2300:
        raise log.error("its index has missing or impossible times. Drop those rows.")
    wall = index.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
    if index.tz is None:
        return Stamps(wall)
    return Stamps(wall, wall - index.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64))
