"""From a scenario file and overrides to validated settings."""

import copy
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.schema.dispatch import Forecasts, LoadForecast
from jaxgrid.inputs.schema.grid import OutageFile, PriceFile, Schedule, TariffSeason
from jaxgrid.inputs.schema.keys import all_keys, listed_key
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.sources import Output, Season
from jaxgrid.inputs.tables.text import read_text
from jaxgrid.vocabulary.nesting import MOST_DEPTH, nesting_fault

Document = dict[str, Any]  # a scenario's tables as TOML gives them, with paths made absolute

# A wheel has the examples inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).parents[1]
EXAMPLES = _PACKAGE / "data" if any(_PACKAGE.glob("data/*.toml")) else _PACKAGE.parent / "data"
RIVAL_KEYS = {"load.peak_kw": "annual_kwh", "load.annual_kwh": "peak_kw"}  # setting one unsets the other
MOST_BYTES = 500_000  # over a hundred times an example's
MOST_VALUES = 100_000
DATA_MEND = "Give a data file with --weather or --load."
# tomllib takes time and memory in the square of a key's parts, so such a key must be found before it is parsed.
LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MOST_DEPTH}}}""")


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def expanded(path: str | os.PathLike[str]) -> Path:
    """With a leading ~ as the home folder, where it names one."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on a name such as ~$meter.xlsx)


def read_document(source: str | Path) -> Document:
    """The tables of a scenario file, or of the example by that name."""
    path = expanded(source)
    if str(source) in example_names() and not path.is_file():
        path = EXAMPLES / f"{source}.toml"
    elif not path.suffix and not os.path.lexists(path):
        raise InputError(f"{source}: there is no such scenario file or example. {suggest(path.name, example_names())}")
    if os.path.isfile(path) and path.stat().st_size > MOST_BYTES:  # noqa: PTH113 (Path's own raises on a long name)
        raise InputError(f"{source}: it is over {MOST_BYTES // 1000} kB, too large for a scenario. {DATA_MEND}")
    text = read_text(path)
    try:
        tables = _parsed(text)
    except ValueError as error:
        cause = _short(str(error), 200)
        raise InputError(f"{source}: this is not valid TOML: {cause}. {_toml_mend(path, cause)}") from None
    return {"name": path.stem} | anchored(tables, path.parent, origin=str(source))


def _parsed(text: str) -> Document:
    """Whatever is wrong with the TOML is a `ValueError`."""
    if key := LONG_KEY.search(text):
        line = text.count("\n", 0, key.start()) + 1
        raise ValueError(f"a key has more than {MOST_DEPTH} parts (at line {line})")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError(f"it is nested more than {MOST_DEPTH} deep") from None


def _toml_mend(path: Path, error: str) -> str:
    if path.suffix.lower() in {".csv", ".epw", ".xlsx", ".json", ".tsv"}:
        return DATA_MEND
    if re.search("Unescaped|hex value|escape", error):
        return "Write paths with / or between single quotes."
    return 'Each line is key = value, with text in "quotes" and a point for decimals.'


def anchored(value: Any, folder: Path, key: str = "", origin: str = "scenario") -> Any:
    """A copy in plain Python types, with each path made absolute from `folder`. An error begins with `origin`."""
    if fault := nesting_fault(value, MOST_VALUES):
        raise InputError(f"{origin}: {fault}. Give each table.key a number, a text or a short list.")
    return _anchored(value, folder, key)


def _anchored(value: Any, folder: Path, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _anchored(item, folder, name) for name, item in value.items()}
    if key in {"file", "power_curve"} and isinstance(value, str | Path) and not str(value).startswith("pvlib:"):
        return str((folder / expanded(value)).absolute())
    if isinstance(value, list | tuple):
        return [_anchored(item, folder) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def overridden(document: Document, overrides: Mapping[str, Any]) -> Document:
    """A copy with each "table.key" set. None removes a key or a table."""
    document = copy.deepcopy(document)
    for dotted, value in overrides.items():
        *path, key = str(dotted).split(".")
        if len(path) >= MOST_DEPTH:
            raise InputError(
                f"{_short(dotted)}: this key has {len(path) + 1:,} parts. Write table.key, such as pv.size_kw."
            )
        table = document
        for name in path:
            table = table.get(name, {}) if value is None else table.setdefault(name, {})
            if not isinstance(table, dict):
                raise InputError(f"{dotted}: {name} is a value, not a table. Write table.key, such as pv.size_kw.")
        if value is None:
            table.pop(key, None)
            continue
        table[key] = anchored(value, Path.cwd(), key, origin=_short(str(dotted)))
        if dotted in RIVAL_KEYS and ".".join([*path, RIVAL_KEYS[dotted]]) not in overrides:
            table.pop(RIVAL_KEYS[dotted], None)
    return document


def parse_value(text: str) -> Any:
    """A TOML value, or else a bare word."""
    try:
        return _parsed(f"value = {text}")["value"]
    except ValueError:
        return text.strip()


def validated(document: Document, origin: str) -> Settings:
    """The settings, or an error about the first fault, which begins with `origin`."""
    wind = document.get("wind")
    if isinstance(wind, dict) and isinstance(wind.get("power_curve"), str):
        from jaxgrid.inputs.readers.power_curve import read_power_curve

        document = document | {"wind": wind | {"power_curve": read_power_curve(Path(wind["power_curve"]))}}
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(f"{origin}: {_describe(faults[0])}") from None


def _describe(fault: Any) -> str:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str) and re.fullmatch(r"[^\[\]]*", part))
    key, value, kind = _short(key), fault["input"], fault["type"]
    if kind == "extra_forbidden":
        return f"{key} is not a scenario key. {_nearest_key(key)}"
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind in {"model_type", "dict_type"}:
        return f"{key} must be a table, not {_shown(value)}. Write [{key}] with its keys below it."
    cause = str(fault["ctx"]["error"]) if kind == "value_error" else fault["msg"].replace("Input should", "it must")
    if kind in {"float_type", "int_type"} and isinstance(value, str):
        cause += ", such as 1.8, with no quotes or unit; 6% is 0.06"
    if isinstance(value, dict):
        return f"[{key}]: {cause.rstrip('.')}." if key else f"{cause.rstrip('.')}."
    return f"{key} = {_shown(value)}: {cause.rstrip('.')}."


def _shown(value: object) -> str:
    try:
        return _short(repr(value))
    except ValueError:  # Python will not print an integer of thousands of digits
        return "a very long number"


def _short(text: str, most_letters: int = 60) -> str:
    return text if len(text) < most_letters else f"{text[: most_letters - 3]}..."


def _nearest_key(key: str) -> str:
    table, _, name = key.rpartition(".")
    if table in {"grid.price_per_kwh", "grid.sell_price_per_kwh", "grid.outage_hours"}:
        forms = (OutageFile,) if "outage" in table else (Schedule, PriceFile)
        known = [own for form in forms for own in form.model_fields]
        return "Give either a file or prices by day, not both." if name in known else suggest(name, known)
    if table.startswith("dispatch.forecast"):
        owners: dict[str, Any] = {"dispatch.forecast": Forecasts, "dispatch.forecast.load": LoadForecast}
        return suggest(name, owners.get(table, Output).model_fields)
    if table.startswith("grid."):
        return suggest(name, TariffSeason.model_fields)
    if listed_key(key) != key:
        return _nearest_key(listed_key(key)).replace("mean generator.", f"mean {table}.")
    keys = [*all_keys(), "generators"]
    elsewhere = [known for known in keys if known.endswith(f".{name}")]
    if len(elsewhere) == 1:
        return f"Did you mean {elsewhere[0]}?"
    prefix = f"{table}." if table else ""
    beside = [known.removeprefix(prefix).split(".")[0] for known in keys if known.startswith(prefix)]
    hint = suggest(name, dict.fromkeys(beside or Season.model_fields))  # only seasons have keys that are not listed
    return hint.replace("Did you mean ", f"Did you mean {prefix}")
