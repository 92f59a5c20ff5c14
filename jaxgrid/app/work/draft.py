"""The scenario as it is being written. It keeps whatever was typed, valid or not."""

import copy
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from jaxgrid.errors import InputError
from jaxgrid.inputs.document import EXAMPLES, Document, anchored, example_names, read_document
from jaxgrid.scenario.load import SCALE_KEYS
from jaxgrid.vocabulary.components import table_of


@dataclass
class Draft:
    """A file is named in `tables` as it is in `files`. A name is only ever looked up there, and never opened."""

    tables: Document = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    shelved: Document = field(default_factory=dict)  # tables that are switched off, kept for when they are wanted again
    is_edited: bool = False
    is_from_blank: bool = False  # then its weather decides which sources it has

    def copy(self) -> "Draft":
        return copy.deepcopy(self)

    @property
    def currency(self) -> str:
        return str(self.get("economics.currency") or "")[:12]

    def get(self, key: str) -> Any:
        value: Any = self.tables
        for part in key.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        return value

    def set(self, key: str, value: Any) -> None:
        """None removes the key, and with it an inner table that it leaves empty."""
        *path, name = key.split(".")
        table, self.is_edited = self.tables, True
        if value is None and self.get(key) is None:
            return
        for part in path:
            if not isinstance(table.get(part), dict):
                table[part] = {}
            table = table[part]
        if value is not None:
            table[name] = value
            return
        del table[name]
        if path and not table and ".".join(path) != table_of(key):
            self.set(".".join(path), None)

    def include(self, table: str, is_wanted: bool) -> None:
        suited = self._first_strategy()
        if is_wanted and self.get(table) is None:
            self.set(table, self.shelved.pop(table, {}))
        elif not is_wanted and self.get(table) is not None:
            self.shelved[table] = self.get(table)
            self.set(table, None)
        if self.is_from_blank and self.get("dispatch.strategy") == suited != self._first_strategy():
            self.set("dispatch.strategy", self._first_strategy())

    def _first_strategy(self) -> str | None:
        """Of a new project, until its user chooses another. Set points need a battery and a generator."""
        has_generator = self.get("generator") is not None or self.get("generators")
        return "set_points" if has_generator and self.get("battery") is not None else None

    def gain(self, sources: list[str]) -> None:
        """Add those that its weather can feed, if it has no scenario behind it and they were never switched off."""
        for name in sources:
            if self.is_from_blank and name not in self.shelved:
                self.include(name, True)

    def named_files(self) -> dict[str, str]:
        """By the key that names each."""
        found: dict[str, str] = {}
        with_files(self.tables, found.setdefault)
        return {key: name for key, name in found.items() if name not in sample_files()}

    def missing_files(self) -> dict[str, str]:
        return {key: name for key, name in self.named_files().items() if name not in self.files}

    def add_file(self, path: Path, key: str) -> str:
        """The name by which `key` can call the file. Two exports are often both called data.csv."""
        others = {name for other, name in self.named_files().items() if not f"{other}.".startswith(f"{key}.")}
        taken = {name.casefold() for name in others if self.files.get(name, path) != path}
        name, count = path.name, 1
        while name.casefold() in taken:
            count += 1
            name = f"{path.stem} ({count}){path.suffix}"
        self.files[name] = path
        return name

    def offer(self, files: dict[str, Path]) -> list[str]:
        """Keep them for the scenario to name. It refuses, and returns, any whose name another file in use has."""
        in_use = self.files.keys() & self.named_files().values()
        refused = [name for name, path in files.items() if name in in_use and path != self.files[name]]
        self.files |= {name: path for name, path in files.items() if name not in refused}
        return refused

    def use_source(self, table: str, path: Path) -> list[str]:
        """Take the weather or the load from a file. As with --load, the keys of the old source go, and are returned."""
        old = self.get(table) or {}
        has_source = "file" in old or any(isinstance(old[key], list | dict) for key in old if key != "column")
        is_awaited = old.get("file") == path.name and path.name not in self.files  # by a scenario that names it
        is_another = has_source and not is_awaited and self.files.get(str(old.get("file"))) != path
        stale = [f"{table}.{key}" for key in old if is_another and key not in {*SCALE_KEYS, "file"}]
        stale += [f"site.{key}" for key in self.get("site") or () if is_another and table == "weather"]
        for key in stale:
            self.set(key, None)
        self.set(f"{table}.file", self.add_file(path, f"{table}.file"))
        return stale

    def document(self) -> Document:
        """The tables for the library. This is the only way from a name to a path."""

        def path(key: str, name: str) -> str:
            if name not in self.files and name not in sample_files():
                raise InputError(f"{key} = {name!r}: this file has not been given to the app. Upload it.")
            return str(self.files.get(name, name))

        return with_files(self.tables, path)

    def plain(self, message: str) -> str:
        """One of the library's messages, without the app's folder or the command's flags."""
        for name, path in self.files.items():
            message = message.replace(str(path), name)
        return re.sub(r"^scenario: | \(--[a-z][^)]*\)", "", message)


def with_files(value: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """A copy, with `change(key, name)` in place of each name of a file."""
    if isinstance(value, dict):
        return {name: with_files(item, change, f"{key}.{name}" if key else name) for name, item in value.items()}
    if isinstance(value, list):
        return [with_files(item, change, f"{key}.{place}") for place, item in enumerate(value)]
    return change(key, value) if isinstance(value, str) and is_file_key(key.rpartition(".")[2]) else value


@lru_cache(maxsize=1024)
def is_file_key(name: str) -> bool:
    """Whether the library takes the text of such a key for a path. It is asked, so that the two cannot differ."""
    return anchored("text", Path(), name) != "text"


@cache
def sample_files() -> frozenset[str]:
    """The weather files that the examples name, which are installed with pvlib."""
    names = (Draft(read_document(EXAMPLES / f"{example}.toml")).get("weather.file") for example in example_names())
    return frozenset(name for name in names if name and name.startswith("pvlib:"))
