"""Open a stored result."""

import json
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from jaxgrid.errors import InputError
from jaxgrid.studies.folder import MANIFEST
from jaxgrid.studies.result import FORMAT_VERSION, Result

RESULT_TYPES = {
    "simulate": ("simulate", "DesignResult"),
    "size": ("simulate", "DesignResult"),
    "compare": ("compare", "CompareResult"),
    "sweep": ("sweep", "SweepResult"),
    "pareto": ("pareto", "ParetoResult"),
    "stress": ("stress", "StressResult"),
}


def load_result(folder: str | PathLike[str]) -> Result:
    """The result that `Result.save` or `--out` left in `folder`. The input files are not needed."""
    folder = Path(folder).parent if Path(folder).name == MANIFEST else Path(folder)
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder}: it holds no {MANIFEST}. Give a folder written with --out; "
            "if that run was cut short, repeat its command to finish it."
        )
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(f"{folder}: a newer jaxgrid wrote this result. Upgrade jaxgrid to open it.")
        module, name = RESULT_TYPES[manifest["study"]]
        parts = [dict(manifest[part]) for part in ("summary", "scenario", "options")]
        tables = {table: _read_table(folder / f"{Path(table).name}.parquet") for table in manifest["tables"]}
        versions = manifest["versions"]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise damaged(folder / MANIFEST, error) from None
    return getattr(import_module(f"jaxgrid.studies.{module}"), name)(manifest["study"], *parts, tables, versions)


def _read_table(path: Path) -> Any:
    import pandas as pd

    try:
        return pd.read_parquet(path)
    except (OSError, ValueError) as error:
        raise damaged(path, error) from None


def damaged(path: Path, error: Exception) -> InputError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else error
    return InputError(f"{path}: this is missing or damaged ({cause}). Restore it, or run the study again.")
