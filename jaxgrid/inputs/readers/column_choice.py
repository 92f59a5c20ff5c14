"""Picks the columns for each series."""

import re
from dataclasses import dataclass

from jaxgrid.inputs.readers.columns import (
    best_columns,
    is_export,
    is_surely_air,
    is_tilted,
    is_unlike,
    named_column,
    nearest_height_m,
    only_column,
    stated_height_m,
    words,
)
from jaxgrid.inputs.readers.file_units import file_unit
from jaxgrid.inputs.readers.units import UNITS, unit_in
from jaxgrid.inputs.record import LABELS, WEATHER_KEYS, Format
from jaxgrid.inputs.schema.dispatch import LoadForecast
from jaxgrid.inputs.schema.grid import OutageFile, PriceFile
from jaxgrid.inputs.schema.sources import Load, Output, Weather
from jaxgrid.inputs.tables.nem12 import NEM12
from jaxgrid.inputs.tables.raw_table import RawTable

AIR_HEIGHT_M = 2.0
_PART = r"off ?peak|shoulder|night|controlled|phase|\b[lt][23]\b"

OneSeries = Load | LoadForecast | Output | PriceFile | OutageFile


@dataclass
class Pick:
    """The columns that sum to one series, and the scenario's word on their unit."""

    columns: tuple[int, ...]
    unit: str | None = None
    unit_key: str = "unit"


def weather_picks(
    raw: RawTable, known: Format, candidates: list[int], weather: Weather, wind_at_m: float
) -> dict[str, Pick]:
    """Of several wind speeds, that from the height nearest `wind_at_m`."""
    picks = {name: Pick(columns) for name, columns in known.columns.items() if name.endswith("_output")}
    # A column of garbled numbers under a fitting name is to be refused by its row, not passed over.
    unreadable = [c for c, kind in enumerate(raw.kinds) if kind == "text" and re.search(r"\d", raw.sample[c][0])]
    for name, stem in WEATHER_KEYS.items():
        choice, key = getattr(weather, f"{stem}_column"), f"weather.{stem}_column"
        if choice == "none":
            continue
        if choice is not None:
            found = [named_column(raw, choice, key)]
            picks.pop({"ghi_w_m2": "pv_output", "wind_m_s": "wind_output"}.get(name, ""), None)
            if name == "ghi_w_m2" and is_tilted(raw.heading(found[0])) and known.tilt_deg != 0:
                name = "panel_w_m2"
        elif stated := {name, "panel_w_m2" if name == "ghi_w_m2" else name} & known.columns.keys():
            name = stated.pop()
            picks[name] = Pick(known.columns[name], getattr(weather, f"{stem}_unit"), f"{stem}_unit")
            continue
        else:
            found = best_columns(raw, candidates, name)
            if name == "ghi_w_m2" and not found and (found := best_columns(raw, candidates, "panel_w_m2")):
                name = "panel_w_m2"
            found = found or best_columns(raw, unreadable, name)
            if name == "wind_m_s":
                found, known.wind_heights_m = _at_nearest_height(raw, found, wind_at_m, name, key)
            elif name == "temperature_c":
                found, _ = _at_nearest_height(raw, found, AIR_HEIGHT_M, name, key)
                if len(found) == 1 and not is_surely_air(raw.heading(found[0])):
                    raw.log.warn(
                        f"column {raw.label(found[0])} was taken for the air's temperature. Set {key} to it to confirm "
                        'that, or else to "none".'
                    )
        if found:
            column = only_column(raw, found, LABELS[name], key)
            picks[name] = Pick((column,), getattr(weather, f"{stem}_unit"), f"{stem}_unit")
        elif not any(picked.endswith("_output") for picked in picks):
            raw.log.note(f"no column was recognised as {LABELS[name]} ({key}).")
    if not picks:
        names = ", ".join(raw.label(column) for column in candidates[:12])
        raise raw.log.error(
            f"none of its columns ({names}) is recognised as weather. Name them in weather.irradiance_column, "
            "weather.temperature_column and weather.wind_column."
        )
    if "wind_m_s" in picks:
        known.wind_height_m = stated_height_m(raw.heading(picks["wind_m_s"].columns[0])) or known.wind_height_m
    if "ghi_w_m2" in picks and len(diffuse := best_columns(raw, candidates, "dhi_w_m2")) == 1:
        unit = file_unit(raw, known, "dhi_w_m2", diffuse[0])
        like_global = file_unit(raw, known, "ghi_w_m2", picks["ghi_w_m2"].columns[0]) or UNITS["irradiance"][0]
        picks["dhi_w_m2"] = Pick((diffuse[0],), weather.irradiance_unit or (unit or like_global).name)
    return picks


def _at_nearest_height(
    raw: RawTable, found: list[int], wanted_m: float, name: str, key: str
) -> tuple[list[int], tuple[float, ...]]:
    """Those columns, and all the heights that there were to choose from."""
    heights = {column: height for column in found if (height := stated_height_m(raw.heading(column)))}
    choices = tuple(sorted(set(heights.values())))
    if len(heights) < len(found) or len(choices) < 2:
        return found, ()
    best = nearest_height_m(choices, wanted_m)
    listed = ", ".join(f"{height:g}" for height in choices)
    raw.log.note(f"it has the {LABELS[name]} at {listed} m, and that at {best:g} m was used ({key}).")
    return [column for column in found if heights[column] == best], choices


def single_pick(raw: RawTable, known: Format, candidates: list[int], source: OneSeries, name: str) -> tuple[int, ...]:
    key = f"{raw.log.table}.column"
    if source.column is not None:
        choices = source.column if isinstance(source.column, tuple) else (source.column,)
        columns = tuple(named_column(raw, choice, key) for choice in choices)
        if twice := [column for column in columns if columns.count(column) > 1]:
            raise raw.log.error(f"{key} lists column {raw.label(twice[0])} twice. List each once.")
        return columns
    if name.endswith("_output") and "output" in known.columns:
        return known.columns["output"]
    if name in known.columns:
        columns = known.columns[name]
    elif known.name not in ("table", NEM12):
        raise raw.log.error(f"it is a weather file ({known.name}). If it does hold the {LABELS[name]}, set {key}.")
    else:
        columns = (_likeliest(raw, candidates, name, key),)
    exports = [other for other in candidates if other not in columns and is_export(raw.heading(other))]
    if name == "load_kw" and (exports := [c for c in exports if re.search("[1-9]", "".join(raw.sample[c]))]):
        raw.log.warn(
            f"column {raw.label(exports[0])} shows that the site generates power of its own, so its imports are less "
            f"than its load. Give the whole demand, or set {key} to confirm that the imports are what is to be met."
        )
    return columns


def _likeliest(raw: RawTable, candidates: list[int], name: str, key: str) -> int:
    column = only_column(raw, best_columns(raw, candidates, name) or candidates, LABELS[name], key)
    if is_unlike(raw.heading(column), name):
        raw.log.warn(f"column {raw.label(column)} does not sound like the {LABELS[name]}, but there is no other.")
    elif name == "load_kw" and (rivals := _other_powers(raw, candidates, column)):
        raw.log.warn(
            f"the load is from column {raw.label(column)} alone. If {', '.join(map(raw.label, rivals[:6]))} "
            f"are further phases, meters or tariff bands, list all that add up to it in {key}."
        )
    elif len(candidates) > 1:
        raw.log.note(f"the {LABELS[name]} is from column {raw.label(column)}, one of {len(candidates)} ({key}).")
    return column


def _other_powers(raw: RawTable, candidates: list[int], column: int) -> list[int]:
    """The other columns that might be part of the load, by their unit or as bands or phases."""
    others = {other: raw.heading(other) for other in candidates if other != column}
    return [
        other
        for other, heading in others.items()
        if (unit_in(heading, "load") or re.search(_PART, words(heading))) and not is_unlike(heading, "load_kw")
    ]
