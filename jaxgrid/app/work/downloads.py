"""The files that a planner takes away."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jaxgrid
from jaxgrid.app.work.draft import Draft, sample_files, with_files
from jaxgrid.app.work.fields import field
from jaxgrid.app.work.files import zipped
from jaxgrid.app.work.toml_text import document_text
from jaxgrid.app.work.trial import Trial
from jaxgrid.errors import InputError
from jaxgrid.vocabulary.components import KINDS, SIZES
from jaxgrid.vocabulary.design import flat_values, scenario_key

DATA = "data/"  # where a scenario's archive has its files


class Download(NamedTuple):
    name: str
    content: bytes


def file_stem(name: object) -> str:
    """A project's name as it can stand in a command without quotes."""
    return "-".join(re.findall(r"[^\W_]+", str(name or "").lower()))[:40].strip("-") or "microgrid"


def size_command(draft: Draft, effort: str, ranks: bool) -> str:
    flags = f" --effort {effort}" * (effort != "standard") + " --architectures" * ranks
    return f"jaxgrid size {file_stem(draft.get('name'))}.toml{flags}"


def search_command(trial: Trial) -> str:
    """The one that gives the search's answer again."""
    result = trial.sized.result
    return size_command(trial.sized.draft, str(result.options["effort"]), bool(result.architectures))


def design_command(trial: Trial) -> str:
    return f"jaxgrid simulate {file_stem(trial.sized.draft.get('name'))}-design.toml"


def scenario(draft: Draft, command: str) -> Download:
    """The file that the command names. Where it needs data files, all are in one archive."""
    file_name = command.split()[2]
    tables = with_files(draft.tables, lambda _, name: name if name in sample_files() else DATA + name)
    text = f"# Written by jaxgrid {jaxgrid.__version__}. Open it in the app, or run:\n#   {command}\n\n"
    content = (text + document_text(tables)).encode(errors="replace")
    names = filter(draft.files.__contains__, draft.named_files().values())
    if data := {DATA + name: draft.files[name].read_bytes() for name in names}:
        return Download(file_name.replace(".toml", ".zip"), zipped({file_name: content} | data))
    return Download(file_name, content)


def can_be_fixed(trial: Trial) -> bool:
    """A later expansion has no keys."""
    return all(field(scenario_key(name)) for name in flat_values(trial.design))


def design(trial: Trial) -> Download:
    """The scenario with the sliders' prices, and with every size and setting fixed."""
    if not can_be_fixed(trial):
        raise InputError("A scenario file cannot hold a design with a later expansion. Download the tables.")
    draft, tables = trial.priced_draft(), trial.sized.scenario.settings.components
    for name, value in flat_values(trial.design).items():
        if name not in SIZES or SIZES[name].name in tables:
            draft.set(scenario_key(name), value)
    for name, table in tables.items():
        if table.existing is True and draft.get(KINDS[name].size_key) not in (None, table.size):
            draft.set(f"{name}.existing", table.size)  # else what the slider added would count as owned
    return scenario(draft, design_command(trial))


def report(result: jaxgrid.Result, draft: Draft, folder: Path) -> Download:
    with tempfile.TemporaryDirectory(dir=folder) as out:
        content = jaxgrid.write_report(_portable(result, draft), out).read_bytes()
    return Download(f"{file_stem(result.name)}-{'stress-' * (result.study == 'stress')}report.html", content)


def tables(result: jaxgrid.Result, draft: Draft, folder: Path) -> Download:
    """The result's folder, which `load_result` and `jaxgrid report` open."""
    with tempfile.TemporaryDirectory(dir=folder) as out:
        _portable(result, draft).save(out)
        files = {path.name: path.read_bytes() for path in sorted(Path(out).iterdir()) if path.name[0] != "."}
    return Download(f"{file_stem(result.name)}-{'stress-' * (result.study == 'stress')}tables.zip", zipped(files))


def _portable(result: jaxgrid.Result, draft: Draft) -> jaxgrid.Result:
    """It names the draft's files as the scenario's archive does, since the app's own folder will not last."""

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(renamed, value))
        for name, path in draft.files.items() if isinstance(value, str) else ():
            value = value.replace(str(path), DATA + name)
        return value

    return replace(result, summary=renamed(result.summary), scenario=renamed(result.scenario))
