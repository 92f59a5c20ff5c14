"""Weather that a file gives in two parts: the wind as its components, and sunshine as beam and diffuse."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from jaxgrid.inputs.readers.columns import stated_height_m, words
from jaxgrid.inputs.readers.units import unit_in
from jaxgrid.inputs.record import DAY, HOUR, YEAR, Format, Log
from jaxgrid.inputs.solar.sun import sun_at
from jaxgrid.inputs.tables.raw_table import RawTable
from jaxgrid.inputs.time.timeline import Timeline

_SIDES = {"u": r"\b(u(?:wnd)?|eastward|zonal)", "v": r"\b(v(?:wnd)?|northward|meridional)"}
_BESIDES = r"wind|speed|component|of|at|\d+m?|m|s"


def wind_components(raw: RawTable, candidates: list[int]) -> dict[tuple[int, int], float | None]:
    """Each pair of an eastward and a northward wind, such as u10 and v10, with its height in metres."""
    sides: dict[str, dict[float | None, int]] = {"u": {}, "v": {}}
    for column, (side, pattern) in product(candidates, _SIDES.items()):
        heading = raw.heading(column)
        name = words(re.sub(r"[(\[].*", "", heading))
        found = re.search(rf"{pattern} ?(\d*)m?\b", name)
        if not found or not all(
            re.fullmatch(_BESIDES, word) for word in re.sub(rf"{pattern} ?(\d*)m?\b", "", name).split()
        ):
            continue
        if len(name) > 2 or unit_in(heading, "wind"):  # U alone, or U1, is a voltage
            sides[side][stated_height_m(heading) or float(found[2] or 0) or None] = column
    return {
        (column, sides["v"][height_m]): height_m for height_m, column in sides["u"].items() if height_m in sides["v"]
    }


def is_beam_normal(heading: str, known: Format) -> bool | None:
    """Whether it is measured facing the sun, and not on the ground. None where neither heading nor format says."""
    if re.search(r"\b(dni?|bni|normal|gb n)\b", words(heading)) or known.name in ("SAM CSV", "NSRDB"):
        return True
    return False if re.search(r"\bbhi\b|\bhor|\bgb h\b", words(heading)) or "direct_radiation" in heading else None


def with_global(line: Timeline, known: Format, latitude: float | None, log: Log) -> Timeline:
    """With global irradiance in place of the beam. `latitude` is the scenario's."""
    values = dict(line.values)
    beam, diffuse = values.pop("beam_w_m2"), values["dhi_w_m2"]
    latitude = known.latitude if latitude is None else latitude
    if known.beam_is_normal and latitude is None:
        message = "it has no global irradiance, and adding up its direct and its diffuse needs site.latitude. Set that."
        if len(values) == 1:
            raise log.error(message)
        log.warn(message)
        return replace(line, values=values)
    if known.beam_is_normal and latitude is not None:
        hours = (line.starts % YEAR + (line.step / 2 if line.sampled_at is None else line.sampled_at)) / HOUR
        if known.longitude is not None and line.offset is not None:
            lead_h = known.longitude / 15 - line.offset / HOUR
        else:
            angle, light = 2 * np.pi * hours * HOUR / DAY, np.nan_to_num(diffuse)
            lead_h = 12 - np.arctan2(light @ np.sin(angle), light @ np.cos(angle)) * 12 / np.pi % 24
        beam = beam * np.maximum(sun_at(hours + lead_h, latitude).cos_zenith, 0)
    log.note("it has no global irradiance, so that was made from its direct and its diffuse.")
    return replace(line, values={"ghi_w_m2": beam + diffuse, **values})
