"""The three ways to begin: an example, a scenario file, or a site's weather and load."""

import re
from pathlib import Path
from typing import NamedTuple

from jaxgrid.app.work.checking import schema_faults
from jaxgrid.app.work.draft import Draft, sample_files, with_files
from jaxgrid.app.work.fields import field, table_names
from jaxgrid.app.work.files import Upload, discard, is_scenario, on_trial, plain_name, unbundled
from jaxgrid.errors import InputError
from jaxgrid.inputs.document import EXAMPLES, Document, example_names, read_document
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.scenario.load import read_scenario
from jaxgrid.vocabulary.components import GENERATOR_NAME

SOURCES = ("weather", "load")


class Example(NamedTuple):
    name: str
    title: str
    about: str


def examples() -> list[Example]:
    """Each is described by the first sentence of its file."""
    found = []
    for name in reversed(example_names()):  # which puts the paper's cases last
        comment = (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        found.append(Example(name, read_document(EXAMPLES / f"{name}.toml")["name"], comment))
    return found


def from_example(name: str) -> Draft:
    return Draft(read_document(EXAMPLES / f"{name}.toml"))


def blank() -> Draft:
    """As `jaxgrid init` has it."""
    tables: Document = {name: {} for name, table in TABLES.items() if table.kind().is_core and not table.resource}
    tables |= {"inverter": {"size_kw": "search"}, "dispatch": {"strategy": "set_points"}}
    return Draft({"name": "My microgrid", **tables}, is_from_blank=True)


def from_uploads(draft: Draft, folder: Path, uploads: list[Upload]) -> tuple[Draft | None, dict[str, Path]]:
    """The scenario among them, if there is one, and the other files by name. `draft` is the work so far."""
    with on_trial(folder, (member for upload in uploads for member in unbundled(*upload))) as paths:
        files = {path.name: path for path in paths if not is_scenario(path.name)}
        scenarios = [path for path in paths if is_scenario(path.name)]
        if len(scenarios) > 1:
            raise InputError(f"There are {len(scenarios)} scenarios among these files. Give one at a time.")
        if len(files) < len(set(paths)) - len(scenarios):
            raise InputError("Two of these files have the same name. Rename one, here and in the scenario.")
        # The files of the last scenario are not offered, since the next may well have a load.csv of its own.
        spare = {name: path for name, path in draft.files.items() if name not in draft.named_files().values()}
        opened = _from_file(scenarios[0], spare | files) if scenarios else None
    discard(scenarios)  # the draft holds all that it said
    return opened, files


def try_source(draft: Draft, table: str, path: Path) -> tuple[str, list[str]]:
    """Why the file cannot be the draft's weather or load, if it cannot, and the usual sources that it can feed.

    Mistakes in other tables do not count.
    """
    trial = draft.copy()
    trial.use_source(table, path)
    trial.tables = {name: trial.tables[name] for name in (table, "site") if name in trial.tables}
    try:
        site = read_scenario(trial.document(), None).site
    except InputError as error:
        return trial.plain(str(error)), ["pv"] * (table == "weather")  # most weather has sun, once it can be read
    return "", [name for name, own in TABLES.items() if own.kind().is_core and own.resource and site.feeds(own)]


def _from_file(path: Path, files: dict[str, Path]) -> Draft:
    written: dict[str, str] = {}

    def by_name(key: str, named: str) -> str:
        if written.setdefault(name := named if named in sample_files() else plain_name(named), named) != named:
            raise InputError(f"{path.name} names two files called {name} ({key}). Rename one of them.")
        return name

    try:
        draft = Draft(with_files(read_document(path), by_name), files)
    except InputError as error:
        raise InputError(str(error).replace(str(path), path.name)) from None
    for name in filter(draft.tables.__contains__, [*table_names(), "generators"]):
        if not isinstance(draft.tables[name], dict):
            raise InputError(f"{path.name}: {name} must be a table. Write [{name}] with its keys below it.")
    for name, table in draft.tables.get("generators", {}).items():
        if not (re.fullmatch(GENERATOR_NAME, name) and isinstance(table, dict)):
            raise InputError(
                f"{path.name}: generators.{name[:40]} must be a table with a name of up to 32 letters, digits, _ and -."
            )
    for fault in schema_faults(draft):
        if fault.is_of_form and not field(fault.key):  # the forms would have no place to mend it
            raise InputError(f"{path.name}: {fault.message}")
    return draft
