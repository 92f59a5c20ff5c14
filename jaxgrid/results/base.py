"""What every study returns, and how it is stored. docs/results.md describes the format."""

import json
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxgrid import __version__
from jaxgrid.errors import InputError, suggest
from jaxgrid.results.storage.folder import (
    MANIFEST,
    STUDY,
    Writer,
    locked_folder,
    refuse_existing,
    result_paths,
    study_paths,
    text_writer,
    write_csv,
    write_files,
)
from jaxgrid.results.storage.migrations import FORMAT_VERSION

if TYPE_CHECKING:
    import pandas as pd

LIBRARIES = ("jax", "jaxlib", "numpy", "pandas", "pvlib", "scipy")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A study's answer, the same whether fresh or opened with `load_result`.

    study: which study made it.
    summary: the answer as strict JSON, which is what `--json` prints.
    scenario: the resolved settings, the inputs with their hashes, and what was assumed.
    options: the study's own settings, the seed among them.
    """

    study: str
    summary: dict[str, Any]
    scenario: dict[str, Any]
    options: dict[str, Any]
    _tables: Mapping[str, Any]  # DataFrames or dicts of columns, so that pandas loads only when asked for
    _versions: dict[str, str] | None = None  # None is those installed now

    def __repr__(self) -> str:
        return f"<{self.study} result for {self.scenario['name']!r}; tables: {', '.join(self.table_names)}>"

    @property
    def table_names(self) -> tuple[str, ...]:
        return tuple(self._tables)

    def table(self, name: str) -> "pd.DataFrame":
        """One of `table_names`, as a DataFrame of its own."""
        import pandas as pd

        if name not in self._tables:
            raise InputError(f"This {self.study} result has no table {name!r}. {suggest(name, self._tables)}")
        return pd.DataFrame(self._tables[name], copy=True)

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Store it in `folder`: result.json, and each table as Parquet and CSV.

        `overwrite` replaces an earlier result or study there, all of it, but never an input file.
        """
        folder = Path(folder)
        with locked_folder(folder):
            if not overwrite:
                refuse_existing(folder, [MANIFEST, STUDY])
            self._write(folder, result_paths(folder) + study_paths(folder), overwrite=overwrite)

    def _write(self, folder: Path, stale: Sequence[Path] = (), *, overwrite: bool = True) -> None:
        """Write its files, and then delete those of `stale` that they did not replace."""
        writers = self._writers()
        targets = [folder / name for name in writers]
        inputs = {Path(source["file"]).resolve() for source in self.scenario["sources"] if source["file"]}
        if clash := [path for path in (*targets, *stale) if path.resolve() in inputs]:
            raise InputError(f"{clash[0]}: this is an input, and the result would replace it. Choose another folder.")
        if not overwrite:
            refuse_existing(folder, list(writers))
        write_files(folder, writers)
        for path in set(stale) - set(targets) if overwrite else ():
            path.unlink(missing_ok=True)

    def _writers(self) -> dict[str, Writer]:
        """By file name, with the manifest last: a folder that has it is complete."""
        writers: dict[str, Writer] = {}
        for name in self.table_names:
            table = self.table(name)
            writers[f"{name}.parquet"] = partial(table.to_parquet, index=False)
            writers[f"{name}.csv"] = partial(write_csv, table)
        manifest = {
            "format_version": FORMAT_VERSION,
            "study": self.study,
            "versions": self._versions or versions(),
            "options": self.options,
            "scenario": self.scenario,
            "tables": self.table_names,
            "summary": self.summary,
        }
        return writers | {MANIFEST: text_writer(json.dumps(manifest, indent=1, allow_nan=False) + "\n")}


def versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"jaxgrid": __version__, "python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
