"""Open a scenario from a file, an example, a mapping, or bare weather and load."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.document import (
    Document,
    anchored,
    example_names,
    expanded,
    has_resource,
    overridden,
    read_document,
    validated,
)
from jaxgrid.model.design import SIZES
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.space import size_key

Source = str | PathLike[str] | Mapping[str, Any] | None
SCALE_KEYS = {"irradiance_scale", "wind_scale", "scale"}  # these describe the study, and the rest the file


def load_scenario(
    source: Source = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    weather: str | PathLike[str] | None = None,
    load: str | PathLike[str] | None = None,
    series: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read and check a scenario. Raises `InputError` with the key or row at fault.

    source: a TOML file, an example's name, or the same tables as a mapping. Without one, the scenario has
        default prices and every component that the data can feed.
    overrides: values by "table.key". None removes a key or a table.
    weather, load: files that replace the scenario's own.
    series: pandas or NumPy series of one year, by the names load_kw, ghi_w_m2, temperature_c, wind_m_s,
        pv_output and wind_output.
    """
    return read_scenario(source, overrides, weather=weather, load=load, series=series).checked()


def read_scenario(
    source: Source,
    overrides: Mapping[str, Any] | None,
    *,
    weather: str | PathLike[str] | None = None,
    load: str | PathLike[str] | None = None,
    series: Mapping[str, Any] | None = None,
) -> Scenario:
    """As `load_scenario`, but its inputs may be too few to simulate."""
    overrides = overrides or {}
    if source is None or isinstance(source, Mapping):
        origin, base = "scenario", anchored(source or {}, Path.cwd())
    else:
        origin, base = str(source), read_document(str(source))
    if source is None and (load or weather):
        base["name"] = Path(load or weather or "").stem
    dropped = [key for table, file in (("weather", weather), ("load", load)) if file for key in _use(base, table, file)]

    document = overridden(base, overrides)
    settings = validated(document, origin)
    site = read_site(settings, series)
    if source is None:
        components: Document = {name: {} for name in SIZES if has_resource(site, name)}
        document = overridden(base | components, overrides)
        settings = validated(document, origin)

    warnings = []
    if dropped := [key for key in dropped if key not in overrides]:
        warnings.append(f"These keys describe the scenario's own source, and were not applied: {', '.join(dropped)}.")
    for name in SIZES:
        table = getattr(settings, name)
        if weather and getattr(table, "output", None):
            warnings.append(f"{name}.output is set, so the weather file has no effect on {name}.")
        if source is not None and table and name not in base and getattr(table, size_key(name)) is None:
            warnings.append(f"The scenario has no [{name}], so setting a key of it has added one, at default prices.")
    if source is None and weather and settings.pv is None and "pv" not in overrides:
        warnings.append("The weather holds no irradiance that was recognised, so PV is left out.")
    if (settings.weather.file or "").startswith("pvlib:") and origin not in example_names():
        warnings.append(f"The weather is the sample {settings.weather.file}. For your own site, set weather.file.")
    return Scenario(origin, document, settings, replace(site, warnings=(*site.warnings, *warnings)), series)


def _use(document: Document, name: str, file: str | PathLike[str]) -> list[str]:
    """Point a table at `file`. Keys that described its old source would misread the new one: drop and return them."""
    path = str(expanded(file).absolute())
    table = document.get(name)
    table = table if isinstance(table, dict) else {}
    generated = any(isinstance(value, list | dict) for value in table.values())
    stale = set(table) - SCALE_KEYS if generated or table.get("file", path) != path else set()
    document[name] = {key: value for key, value in table.items() if key not in stale} | {"file": path}
    dropped = [f"{name}.{key}" for key in table if key in stale and key != "file"]
    if stale and name == "weather" and isinstance(document.get("site"), dict):
        dropped += [f"site.{key}" for key in document.pop("site")]
    return dropped
