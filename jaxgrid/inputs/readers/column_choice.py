"""Picks the columns for each series."""

import re
from dataclasses import dataclass

from jaxgrid.inputs.readers.columns import (
    best_columns,
    is_export,
    is_never,
    is_tilted,
    is_unlike,
    named_column,
    nearest_height_m,
    only_column,
    stated_height_m,
    words,
)
from jaxgrid.inputs.readers.derived_weather import is_beam_normal, wind_components
from jaxgrid.inputs.readers.file_units import file_unit
from jaxgrid.inputs.readers.units import UNITS, unit_in
from jaxgrid.inputs.record import LABELS, USUAL_WIND_HEIGHT_M, WEATHER_KEYS, Format, quoted
from jaxgrid.inputs.schema.dispatch import LoadForecast
from jaxgrid.inputs.schema.grid import OutageFile, PriceFile
from jaxgrid.inputs.schema.sources import Load, Output, Weather
from jaxgrid.inputs.tables.nem12 import NEM12
from jaxgrid.inputs.tables.raw_table import RawTable

AIR_HEIGHT_M = 2.0
_PART = r"off ?peak|shoulder|night|controlled|phase|\b[lt][23]\b"
_NOT_LOAD = r"\b(gas|water|steam|heat|reactive|generation|production)\b"

OneSeries = Load | LoadForecast | Output | PriceFile | OutageFile


@dataclass
class Pick:
    """The columns that sum to one series, or are the wind's components, and the scenario's word on their unit."""

    columns: tuple[int, ...]
    unit: str | None = None
    unit_key: str = "unit"
    column_key: str | None = None  # where they were chosen by their headings, the key that would confirm them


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
        if name == "wind_m_s" and (pair := _wind_pair(raw, known, candidates + unreadable, weather, wind_at_m)):
            picks[name] = Pick(pair, weather.wind_unit, "wind_unit")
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
        if found:
            column = only_column(raw, found, LABELS[name], key)
            picks[name] = Pick((column,), getattr(weather, f"{stem}_unit"), f"{stem}_unit", None if choice else key)
        elif any(picked.endswith("_output") for picked in picks):
            continue
        elif name == "ghi_w_m2" and (parts := _beam_and_diffuse(raw, known, candidates, weather)):
            picks |= parts
        else:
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


def _wind_pair(raw: RawTable, known: Format, candidates: list[int], weather: Weather, at_m: float) -> tuple[int, ...]:
    """The wind's two components, where the file has no speed or the scenario names one of them."""
    pairs = wind_components(raw, candidates)
    if weather.wind_column is not None:
        named = named_column(raw, weather.wind_column, "weather.wind_column")
        pairs = {pair: height_m for pair, height_m in pairs.items() if named in pair}
    elif "wind_m_s" in known.columns or set(best_columns(raw, candidates, "wind_m_s")).difference(*pairs):
        return ()
    if not pairs:
        return ()
    at_height = {height_m or USUAL_WIND_HEIGHT_M: pair for pair, height_m in pairs.items()}
    pair = at_height[nearest_height_m(at_height, at_m)]
    known.wind_height_m, known.wind_heights_m = pairs[pair], tuple(sorted(at_height)) if len(pairs) > 1 else ()
    raw.log.note(f"the wind speed is from its components {' and '.join(map(raw.label, pair))} (weather.wind_column).")
    return pair


def _beam_and_diffuse(raw: RawTable, known: Format, candidates: list[int], weather: Weather) -> dict[str, Pick]:
    beams, diffuse = (best_columns(raw, candidates, name) for name in ("beam_w_m2", "dhi_w_m2"))
    if not beams or len(diffuse) != 1:
        return {}
    beam = min(beams, key=lambda column: is_beam_normal(raw.heading(column), known) is not False)
    if (is_normal := is_beam_normal(raw.heading(beam), known)) is None:
        raw.log.warn(
            f'column {raw.label(beam)} was read as the beam on the ground. Call it "BHI" in weather.column_names to '
            'confirm that, or "DNI" if it was measured facing the sun.'
        )
    known.beam_is_normal = bool(is_normal)
    return {
        name: Pick((column,), weather.irradiance_unit, "irradiance_unit", "weather.column_names")
        for name, column in (("beam_w_m2", beam), ("dhi_w_m2", diffuse[0]))
    }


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
    if name == "load_kw" and (kind := _other_kind(raw)):
        raw.log.warn(f"its rows are marked {quoted(kind)}, so they may not be the load. Set {key} to confirm them.")
    exports = [other for other in candidates if other not in columns and is_export(raw.heading(other))]
    if name == "load_kw" and (exports := [c for c in exports if re.search("[1-9]", "".join(raw.sample[c]))]):
        raw.log.warn(
            f"column {raw.label(exports[0])} shows that the site generates power of its own, so its imports are less "
            f"than its load. Give the whole demand, or set {key} to confirm that the imports are what is to be met."
        )
    return columns


def _other_kind(raw: RawTable) -> str | None:
    """What a column of types says on every row, if that is something else than electricity that is used."""
    marks = (
        cells[0] for cells, kind in zip(raw.sample, raw.kinds, strict=False) if kind == "text" and len(set(cells)) == 1
    )
    return next((mark for mark in marks if is_export(mark) or re.search(_NOT_LOAD, words(mark))), None)


def _likeliest(raw: RawTable, candidates: list[int], name: str, key: str) -> int:
    possible = [column for column in candidates if not is_never(raw.heading(column), name)]
    if candidates and not possible:
        raise raw.log.error(
            f"column {raw.label(candidates[0])} is not the {LABELS[name]} by its heading, and there is no other. "
            f"If it is, set {key}."
        )
    varying = _varying(raw, possible) if name == "load_kw" else possible
    found = best_columns(raw, varying, name) or best_columns(raw, possible, name) or varying or possible
    column = only_column(raw, found, LABELS[name], key)
    if column not in varying:
        raw.log.warn(
            f"column {raw.label(column)} has the same value on every row, which a measured load never has. "
            f"Set {key} to confirm or correct it."
        )
    elif is_unlike(raw.heading(column), name):
        raw.log.warn(
            f"column {raw.label(column)} does not sound like the {LABELS[name]}, but there is no other. "
            f"Set {key} to confirm it."
        )
    elif name == "load_kw" and (rivals := _other_powers(raw, candidates, column)):
        raw.log.warn(
            f"the load is from column {raw.label(column)} alone. If {', '.join(map(raw.label, rivals[:6]))} "
            f"are further phases, meters or tariff bands, list all that add up to it in {key}."
        )
    elif len(candidates) > 1:
        raw.log.note(f"the {LABELS[name]} is from column {raw.label(column)}, one of {len(candidates)} ({key}).")
    return column


def _varying(raw: RawTable, columns: list[int]) -> list[int]:
    level = [column for column in columns if len(set(raw.sample[column]) - {""}) < 2]
    cells = raw.take(level)[1] if level else {}
    return [column for column in columns if column not in level or len(set(cells[column]) - {""}) > 1]


def _other_powers(raw: RawTable, candidates: list[int], column: int) -> list[int]:
    """The other columns that might be part of the load, by their unit or as bands or phases."""
    others = {other: raw.heading(other) for other in candidates if other != column}
    return [
        other
        for other, heading in others.items()
        if (unit_in(heading, "load") or re.search(_PART, words(heading))) and not is_unlike(heading, "load_kw")
    ]
