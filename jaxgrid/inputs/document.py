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
from jaxgrid.inputs.schema.keys import all_keys
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.schema.sources import Season
from jaxgrid.inputs.tables.text import read_text

Document = dict[str, Any]  # a scenario's tables as TOML gives them, with paths made absolute

# A wheel has the examples inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).parents[1]
EXAMPLES = _PACKAGE / "data" if any(_PACKAGE.glob("data/*.toml")) else _PACKAGE.parent / "data"
RIVAL_KEYS = {"load.peak_kw": "annual_kwh", "load.annual_kwh": "peak_kw"}  # setting one unsets the other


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
    try:
        tables = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid TOML: {error}. {_toml_mend(path, str(error))}") from None
    return {"name": path.stem} | anchored(tables, path.parent)


def _toml_mend(path: Path, error: str) -> str:
    if path.suffix.lower() in {".csv", ".epw", ".xlsx", ".json", ".tsv"}:
        return "Give a data file with --weather or --load."
    if re.search("Unescaped|hex value|escape", error):
        return "Write paths with / or between single quotes."
    return 'Each line is key = value, with text in "quotes" and a point for decimals.'


def anchored(value: Any, folder: Path, key: str = "") -> Any:
    """A copy in plain Python types, with each path made absolute from `folder`."""
    if isinstance(value, Mapping):
        return {name: anchored(item, folder, name) for name, item in value.items()}
    if key in {"file", "power_curve"} and isinstance(value, str | Path) and not str(value).startswith("pvlib:"):
        return str((folder / expanded(value)).absolute())
    if isinstance(value, list | tuple):
        return [anchored(item, folder) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def overridden(document: Document, overrides: Mapping[str, Any]) -> Document:
    """A copy with each "table.key" set. None removes a key or a table."""
    document = copy.deepcopy(document)
    for dotted, value in overrides.items():
        *path, key = str(dotted).split(".")
        table = document
        for name in path:
            table = table.get(name, {}) if value is None else table.setdefault(name, {})
            if not isinstance(table, dict):
                raise InputError(f"{dotted}: {name} is a value, not a table. Write table.key, such as pv.size_kw.")
        if value is None:
            table.pop(key, None)
            continue
        table[key] = anchored(value, Path.cwd(), key)
        if dotted in RIVAL_KEYS and ".".join([*path, RIVAL_KEYS[dotted]]) not in overrides:
            table.pop(RIVAL_KEYS[dotted], None)
    return document


def parse_value(text: str) -> Any:
    """A TOML value, or else a bare word."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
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
    value, kind = fault["input"], fault["type"]
    if kind == "extra_forbidden":
        return f"{key} is not a scenario key. {_nearest_key(key)}"
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind in {"model_type", "dict_type"}:
        return f"{key} must be a table, not {value!r}. Write [{key}] with its keys below it."
    cause = str(fault["ctx"]["error"]) if kind == "value_error" else fault["msg"].replace("Input should", "it must")
    if kind in {"float_type", "int_type"} and isinstance(value, str):
        cause += ", such as 1.8, with no quotes or unit; 6% is 0.06"
    if isinstance(value, dict):
        return f"[{key}]: {cause.rstrip('.')}." if key else f"{cause.rstrip('.')}."
    shown = repr(value)
    return f"{key} = {shown if len(shown) < 60 else shown[:57] + '...'}: {cause.rstrip('.')}."


def _nearest_key(key: str) -> str:
    table, _, name = key.rpartition(".")
    keys = list(all_keys())
    elsewhere = [known for known in keys if known.endswith(f".{name}")]
    if len(elsewhere) == 1:
        return f"Did you mean {elsewhere[0]}?"
    prefix = f"{table}." if table else ""
    beside = [known.removeprefix(prefix).split(".")[0] for known in keys if known.startswith(prefix)]
    hint = suggest(name, dict.fromkeys(beside or Season.model_fields))  # only seasons have keys that are not listed
    return hint.replace("Did you mean ", f"Did you mean {prefix}")
