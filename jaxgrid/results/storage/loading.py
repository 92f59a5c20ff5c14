"""Open a stored result."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from jaxgrid.errors import InputError
from jaxgrid.results.base import Result
from jaxgrid.results.compare import CompareResult
from jaxgrid.results.design import DesignResult
from jaxgrid.results.pareto import ParetoResult
from jaxgrid.results.storage.folder import MANIFEST, parse_manifest
from jaxgrid.results.storage.migrations import FORMAT_VERSION, migrated
from jaxgrid.results.stress import StressResult
from jaxgrid.results.sweep import SweepResult

RESULT_TYPES: dict[str, type[Result]] = {
    "simulate": DesignResult,
    "size": DesignResult,
    "compare": CompareResult,
    "sweep": SweepResult,
    "pareto": ParetoResult,
    "stress": StressResult,
}


def load_result(folder: str | PathLike[str]) -> Result:
    """Open a result that `Result.save` or `--out` stored, with this release or an earlier one.

    Args:
        folder: Its folder, or its result.json. The input files are not needed.

    Returns:
        The result, of the class that its study returns.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> result.save("stored")
        >>> jaxgrid.load_result("stored").metrics == result.metrics
        True
    """
    import_module("jaxgrid.model")  # which makes pytrees of the designs and metrics
    folder = Path(folder).parent if Path(folder).name == MANIFEST else Path(folder)
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder}: it holds no {MANIFEST}. Give a folder written with --out; "
            "if that run was cut short, repeat its command to finish it."
        )
    try:
        manifest = parse_manifest(folder / MANIFEST)
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(f"{folder}: a newer jaxgrid wrote this result. Upgrade jaxgrid to open it.")
        manifest = migrated(manifest)
        kind = RESULT_TYPES[manifest["study"]]
        summary, scenario, options = [dict(manifest[part]) for part in ("summary", "scenario", "options")]
        tables = {table: _read_table(folder / f"{Path(table).name}.parquet") for table in manifest["tables"]}
        versions = manifest["versions"]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise damaged(folder / MANIFEST, error) from None
    return kind(manifest["study"], summary, scenario, options, tables, versions)


def _read_table(path: Path) -> Any:
    import pandas as pd

    try:
        return pd.read_parquet(path)
    except (OSError, ValueError) as error:
        raise damaged(path, error) from None


def damaged(path: Path, error: Exception) -> InputError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else error
    return InputError(f"{path}: this is missing or damaged ({cause}). Restore it, or run the study again.")
