"""What every study returns, and how it is stored. docs/results.md describes the format."""

import json
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxgrid import __version__
from jaxgrid.errors import InputError, suggest
from jaxgrid.results.display import Facts, as_html, as_text, short_number, shortened, values_text
from jaxgrid.results.inputs import Inputs, parsed_inputs
from jaxgrid.results.records import Json, parsed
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
from jaxgrid.vocabulary.components import SIZES, Kind
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design, flat_values, scenario_key
from jaxgrid.vocabulary.metrics import Metrics
from jaxgrid.vocabulary.strategies import FORESIGHT

if TYPE_CHECKING:
    import pandas as pd

LIBRARIES = ("jax", "jaxlib", "numpy", "pandas", "pvlib", "scipy")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A study's answer, the same whether fresh or opened with `load_result`.

    Each study has its own subclass, whose properties give the answer as typed records.

    Attributes:
        study: Which study made it, such as "size".
        summary: The answer as strict JSON, which is what `--json` prints.
        scenario: As JSON, the resolved settings, the inputs with their hashes, and what was assumed. `inputs` is the
            same as a typed record.
        options: As JSON, the study's own settings, the seed among them.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> result.study, result.synthetic, result.inputs.site.steps
        ('simulate', ['weather', 'load'], 8760)
        >>> result.table_names
        ('hourly', 'costs', 'cash_flow', 'purchases', 'statement')
    """

    study: str
    summary: Json
    scenario: Json
    options: Json
    _tables: Mapping[str, Any]  # DataFrames or dicts of columns, so that pandas loads only when asked for
    _versions: dict[str, str] | None = None  # None is those installed now

    def __repr__(self) -> str:
        return as_text(self._title(), self._facts() | self._cautions())

    def _repr_html_(self) -> str:
        return as_html(self._title(), self._facts() | self._cautions() | {"tables": ", ".join(self.table_names)})

    @property
    def name(self) -> str:
        """The scenario's name."""
        return parsed(str, self.scenario["name"])

    @property
    def synthetic(self) -> list[str]:
        """Of "weather" and "load", those that were generated and not measured."""
        return parsed(list[str], self.scenario["synthetic"])

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the answer: first the warnings of the inputs, and then the study's own."""
        return parsed(list[str], self.summary["warnings"])

    @property
    def inputs(self) -> Inputs:
        """The site's totals, the sources, notes and settings, and the names of your own functions."""
        return parsed_inputs(self.scenario)

    @property
    def versions(self) -> dict[str, str]:
        """By name, the versions of jaxgrid, Python and the libraries that made it."""
        return self._versions or versions()

    @property
    def chosen_components(self) -> list[Kind]:
        """The components whose sizes tell its designs apart. An inverter that was left to the model is not one."""
        inputs = self.inputs
        has_inverter_size = inputs.setting("inverter.size_kw") is not None or "inverter_kw" in self._given_names()
        return [kind for kind in inputs.components if kind.name != "inverter" or has_inverter_size]

    def chosen_values(self, design: Design[float]) -> dict[str, float]:
        """What was given or searched of a design, without what the model filled in.

        Args:
            design: One of this result's designs.

        Returns:
            By their columns' names: the sizes of `chosen_components`, in kW or kWh, then the dispatch settings that
            were searched or given with the design, and the settings of look-ahead or your own strategy.
        """
        inputs, given, values = self.inputs, self._given_names(), flat_values(design)
        sizes = {kind.size_name: values[kind.size_name] for kind in self.chosen_components if kind.size_name in values}
        left_out = {
            name
            for name in DISPATCH_SETTINGS
            if name not in given and not isinstance(inputs.setting(scenario_key(name)), list)
        }
        return sizes | {name: value for name, value in values.items() if name not in SIZES and name not in left_out}

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return tuple(self._tables)

    def table(self, name: str) -> "pd.DataFrame":
        """One of its tables.

        Args:
            name: One of `table_names`.

        Returns:
            A copy, which you may change. A column that has a unit ends in it, as `load_kw` does.
        """
        import pandas as pd

        if name not in self._tables:
            raise InputError(f"This {self.study} result has no table {name!r}. {suggest(name, self._tables)}")
        return pd.DataFrame({key: _unsigned_zeros(column) for key, column in self._tables[name].items()}, copy=True)

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Store it as result.json, with each table as Parquet and CSV. `load_result` opens it again.

        Args:
            folder: Where to store it. It is made if need be.
            overwrite: Replace an earlier result or study there, all of it, but never an input file.
        """
        folder = Path(folder)
        with locked_folder(folder):
            if not overwrite:
                refuse_existing(folder, [MANIFEST, STUDY])
            self._write(folder, result_paths(folder) + study_paths(folder), overwrite=overwrite)

    def _given_names(self) -> set[str]:
        """Of a design's flat values, those that the study set beside the scenario's."""
        return set()

    def _title(self) -> str:
        return f"{self.study} result for {shortened(self.name)!r}"

    def _facts(self) -> Facts:
        """The answer in a few words."""
        return {}

    def _design_facts(
        self, design: Design[float], metrics: Metrics[float], feasible: bool, conflicts: Sequence[str] = ()
    ) -> Facts:
        facts = {
            "design": values_text(self.chosen_values(design)),
            "annual cost": short_number(metrics.asc),
            **({"objective": short_number(metrics.objective)} if self.inputs.custom.objective else {}),
            "feasible": "yes" if feasible else "no",
        }
        return facts | ({"conflicts": shortened(", ".join(conflicts), 160)} if conflicts else {})

    def _cautions(self) -> Facts:
        custom = self.inputs.custom
        is_unrefined = self.options.get("effort", "") is None and not self.summary.get("held")
        cautions = {
            "search": "not refined" * is_unrefined,
            "foresight": "for comparison only, as no real controller can do it"
            * (self.inputs.setting("dispatch.strategy") == FORESIGHT),
            "your own": shortened(
                ", ".join(filter(None, [custom.objective, *custom.constraints, custom.strategy])), 160
            ),
        }
        cautions |= {"synthetic": " and ".join(self.synthetic), "warnings": str(len(self.warnings) or "")}
        return {label: text for label, text in cautions.items() if text}

    def _write(self, folder: Path, stale: Sequence[Path] = (), *, overwrite: bool = True) -> None:
        """Write its files in place of those that are `stale`."""
        writers = self._writers()
        targets = [folder / name for name in writers]
        inputs = {Path(source.file).resolve() for source in self.inputs.sources if source.file}
        if clash := [path for path in (*targets, *stale) if path.resolve() in inputs]:
            raise InputError(f"{clash[0]}: this is an input, and the result would replace it. Choose another folder.")
        if not overwrite:
            refuse_existing(folder, list(writers))
        write_files(folder, writers, stale if overwrite else ())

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
            "versions": self.versions,
            "options": self.options,
            "scenario": self.scenario,
            "tables": self.table_names,
            "summary": self.summary,
        }
        return writers | {MANIFEST: text_writer(json.dumps(manifest, indent=1, allow_nan=False) + "\n")}


def _unsigned_zeros(column: Any) -> Any:
    """Adding zero turns -0.0 into 0.0."""
    values = np.asarray(column)
    return values + 0.0 if values.dtype.kind == "f" else column


def versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"jaxgrid": __version__, "python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
