"""Open a scenario from a file, an example, a mapping, or bare weather and load."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.document import Document, anchored, expanded, read_document
from jaxgrid.scenario.recipe import Recipe
from jaxgrid.scenario.scenario import Scenario

Source = str | PathLike[str] | Mapping[str, Any] | None
SCALE_KEYS = {"irradiance_scale", "wind_scale", "scale"}  # these describe the study, and the rest the file


def load_scenario(
    source: Source = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    weather: str | PathLike[str] | None = None,
    load: str | PathLike[str] | None = None,
    series: Mapping[str, ArrayLike] | None = None,
) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A TOML file, an example's name, or the same tables as a mapping. Without one, the scenario has
            default prices and every component that the data can feed.
        overrides: Values by "table.key", in the units of the scenario file. None removes a key or a table.
        weather: A weather file, which replaces the scenario's own.
        load: A meter export or load table, which replaces the scenario's own.
        series: pandas or NumPy series of one year, by the names load_kw, ghi_w_m2, temperature_c, wind_m_s,
            pv_output and wind_output. The last two are in kW for each installed kW. Look-ahead also takes forecasts of
            the load and of those two, as load_forecast_kw, pv_forecast and wind_forecast.

    Returns:
        The scenario, for any study.

    Raises:
        InputError: With the key, or the file and row, that is at fault.

    Example:
        >>> jaxgrid.load_scenario({"name": "Clinic", "generator": {}}, series={"load_kw": np.full(8760, 12.0)})
        Scenario('Clinic')
    """
    return read_scenario(source, overrides, weather=weather, load=load, series=series).checked()


def read_scenario(
    source: Source,
    overrides: Mapping[str, Any] | None,
    *,
    weather: str | PathLike[str] | None = None,
    load: str | PathLike[str] | None = None,
    series: Mapping[str, ArrayLike] | None = None,
) -> Scenario:
    """As `load_scenario`, but its inputs may be too few to simulate."""
    if source is None or isinstance(source, Mapping):
        origin, base = "scenario", anchored(source or {}, Path.cwd())
    else:
        origin, base = str(source), read_document(str(source))
    if source is None and (load or weather):
        base["name"] = Path(load or weather or "").stem
    dropped = [key for table, file in (("weather", weather), ("load", load)) if file for key in _use(base, table, file)]
    written = None if source is None else frozenset(base)
    recipe = Recipe(origin, base, series, written, bool(weather), tuple(dropped)).overridden(overrides or {})
    return Scenario(recipe, *recipe.followed(partial(read_site, series=series)))


def _use(document: Document, name: str, file: str | PathLike[str]) -> list[str]:
    """Point a table at `file`. Keys that described its old source would misread the new one: drop and return them."""
    path = str(expanded(file).absolute())
    table = document.get(name)
    table = table if isinstance(table, dict) else {}
    generated = any(isinstance(value, list | dict) for key, value in table.items() if key != "column")
    stale = set(table) - SCALE_KEYS if generated or table.get("file", path) != path else set()
    document[name] = {key: value for key, value in table.items() if key not in stale} | {"file": path}
    dropped = [f"{name}.{key}" for key in table if key in stale and key != "file"]
    if stale and name == "weather" and isinstance(document.get("site"), dict):
        dropped += [f"site.{key}" for key in document.pop("site")]
    return dropped
