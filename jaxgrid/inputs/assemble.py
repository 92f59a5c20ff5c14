"""From settings to a Site."""

import csv
import hashlib
from collections.abc import Hashable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jaxgrid.inputs.schema import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.inputs.synthetic import synthetic_load, synthetic_weather
from jaxgrid.inputs.text import read_text


def site_key(settings: Settings) -> Hashable:
    """Equal for two settings when `read_site` gives the same series for both."""
    pv, wind = settings.pv, settings.wind
    tilted = pv and pv.tilt is not None and not pv.output
    return (
        settings.site,
        settings.simulation.step_minutes,
        settings.weather.model_dump_json(exclude={"wind_height_m", "irradiance_scale", "wind_scale"}),
        settings.load.model_dump_json(exclude={"peak_kw", "annual_kwh", "scale"}),
        (pv.tilt, pv.azimuth) if pv and tilted else None,
        pv.output if pv else None,
        wind.output if wind else None,
    )


def read_site(settings: Settings, series: Mapping[str, ArrayLike] | None = None) -> Site:
    """Read and align whatever the settings name."""
    found: dict[str, Any] = {}
    sources: list[dict[str, Any]] = []
    synthetic = []

    def rows(role: str, file: str) -> list[list[str]]:
        spec = find_spec("pvlib")
        path = Path(str(spec.origin)).parent / "data" / file[6:] if spec and file.startswith("pvlib:") else Path(file)
        table = list(csv.reader(read_text(path).splitlines()))
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        sources.append({"role": role, "file": file, "sha256": digest, "format": "table"})
        return table

    def column(table: list[list[str]], name: Any) -> np.ndarray:
        index = name if isinstance(name, int) else table[-8761].index(name)
        return np.array([row[index] for row in table[-8760:]], dtype=float)

    if settings.weather.file:
        table = rows("weather", settings.weather.file)
        names = (13, 6, 21) if table[0][0] == "LOCATION" else (4, 31, 46)
        for key, name in zip(("ghi_w_m2", "temperature_c", "wind_m_s"), names, strict=True):
            found[key] = column(table, name)
    elif made := synthetic_weather(settings.weather, settings.site.latitude):
        found |= made
        synthetic.append("weather")
    if settings.load.file:
        found["load_kw"] = column(rows("load", settings.load.file), settings.load.column or -1)
    elif settings.load.daily_kw or settings.load.seasons:
        found["load_kw"] = synthetic_load(settings.load)
        synthetic.append("load")
    for key, part in (("pv_output", settings.pv), ("wind_output", settings.wind)):
        if part and part.output:
            values = column(rows(key, part.output.file), part.output.column)
            found[key] = values / 1000 if part.output.unit == "W/kW" else values
    found |= {key: np.asarray(values, dtype=float) for key, values in (series or {}).items()}
    step = settings.simulation.step_minutes
    found = {key: np.repeat(values, 60 // step) for key, values in found.items()}
    return Site(
        step_minutes=step,
        panel_w_m2=found.get("ghi_w_m2"),
        wind_height_m=settings.weather.wind_height_m or 10.0,
        latitude=settings.site.latitude,
        synthetic=tuple(synthetic),
        sources=tuple(sources),
        **found,
    )
