"""The fields of the forms, read from the schema, and the way between a field's text and its value."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from jaxgrid.app.work import manual
from jaxgrid.app.work.draft import is_file_key
from jaxgrid.app.work.toml_text import pairs, value_text
from jaxgrid.inputs.document import parse_value
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.fields import Table
from jaxgrid.inputs.schema.keys import all_keys, listed_key
from jaxgrid.inputs.schema.settings import LOCAL_KEYS, Settings
from jaxgrid.vocabulary.components import KINDS, table_of

RANGE = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?) *(?:to|-|–) *(-?[\d.]+(?:e[-+]?\d+)?)")
NAMES_OR_PLACES = re.compile(r'(\d+|"[^"]*")( *, *(\d+|"[^"]*"))+')
THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2}\.\d\d0(?![\de])")  # a last 0 has no use in a decimal
TRUTHS = {"yes": True, "true": True, "no": False, "false": False}
PROJECT_TABLES = ("site", "simulation")
FEW_FIELDS = 6  # a table shows this many before the rest are asked for


@dataclass(frozen=True)
class Field:
    key: str
    forms: frozenset[str]  # of "number", "text", "range", "list" and "table", and the keys within it that name a file
    choices: tuple[Any, ...]  # values that it takes beside those forms
    default: str
    help: str

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def file_keys(self) -> list[str]:
        """Its own key if that names a file, and any within its value that do."""
        inner = sorted(f"{self.key}.{form}" for form in self.forms if is_file_key(form.rpartition(".")[2]))
        return [self.key] if is_file_key(self.name) else inner

    @property
    def _is_free_text(self) -> bool:
        return self.key == "name" or self.name == "file"

    def text(self, value: Any) -> str:
        """What `value` reads back as the same value."""
        if value is None:
            return ""
        if isinstance(value, str):  # a column may be called 2, which is not the second
            return value if self._is_free_text or self.value(value) == value else value_text(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, dict):
            return ", ".join(pairs(value))
        if isinstance(value, list) and all(type(item) in (int, float) for item in value):
            if "range" in self.forms and len(value) == 2:
                return f"{value[0]} to {value[1]}"
            if "list" in self.forms and "text" not in self.forms and len(value) > 1:
                return value_text(value)[1:-1]
        return value_text(value)

    def value(self, typed: str) -> Any:
        """None if it is empty. Text that makes no sense stays as it is, for the schema to refuse."""
        text = typed.replace("\n", " ").strip()
        if not text or self._is_free_text:
            return text or None
        if text[0] in "[{":
            return parse_value(text)
        if self.forms >= {"list", "text"} and NAMES_OR_PLACES.fullmatch(text):
            return items if isinstance(items := parse_value(f"[{text}]"), list) else text
        if text[0] == text[-1] == '"':
            return parse_value(text)
        if "table" in self.forms and "=" in text:
            return table if isinstance(table := parse_value(f"{{{text}}}"), dict) else text
        if "range" in self.forms and (ends := RANGE.fullmatch(text)):
            return [_scalar(end) for end in ends.groups()]
        if "list" in self.forms and "text" not in self.forms and not is_file_key(self.name):
            items = [_scalar(item) for item in re.findall(r"[^\s,;]+", text)]
            return items[0] if len(items) == 1 and "number" in self.forms else items
        return TRUTHS.get(text.lower(), _scalar(text)) if True in self.choices else _scalar(text)

    def doubt(self, typed: str) -> str:
        """Much of the world writes 1.500 for 1500. A list is left alone, since it is seldom typed by hand."""
        value = self.value(typed)
        is_few_numbers = isinstance(value, float) or ("range" in self.forms and isinstance(value, list))
        if is_few_numbers and (found := THOUSANDS.search(typed)):
            return f"{found[0]} is read as {float(found[0]):g}, and not as {found[0].replace('.', '')}."
        return ""


def field(key: str) -> Field | None:
    return _field(key) if listed_key(key) in all_keys() else None


def fields_of(table: str) -> list[Field]:
    """With those of any table within it, such as pv.output. What every component has comes after its own keys."""
    listed = listed_key(f"{table}.any").removesuffix("any")
    found = [_field(f"{table}.{key.removeprefix(listed)}") for key in all_keys() if key.startswith(listed)]
    size_key = KINDS[table].size_key if table in KINDS else None
    first = next((place for place, each in enumerate(found) if each.key == size_key), 0)
    return sorted(found[first:] + found[:first], key=lambda each: each.key.count("."))


def main_keys(table: str) -> set[str]:
    """Those that most projects set. For a component they are the ones that `jaxgrid init` writes."""
    keys = [each.key for each in fields_of(table)]
    if table not in KINDS:
        return {*keys[: FEW_FIELDS if len(keys) > FEW_FIELDS + 3 else None], *set(keys).intersection(LOCAL_KEYS)}
    written = (line.partition(" ")[0] for line in TABLES[KINDS[table].family].commented_keys)
    return {KINDS[table].size_key, *(f"{table}.{name}" for name in written)}


def table_names() -> list[str]:
    return list(dict.fromkeys(table_of(key) for key in all_keys() if "." in key))


def section_of(key: str) -> str:
    """The page of the settings that has that key or table."""
    table = table_of(key)
    return "project" if table in ("name", *PROJECT_TABLES) else "generator" if table == "generators" else table


def is_optional(table: str) -> bool:
    """Whether a scenario without the table lacks the thing, and does not only take its defaults."""
    return table not in Settings.model_fields or Settings.model_fields[table].default is None


@cache
def _field(key: str) -> Field:
    info = all_keys()[listed_key(key)]
    parts = list(_parts(info.annotation))
    forms = {part for part in parts if isinstance(part, str)}
    choices = tuple(choice for part in parts if isinstance(part, tuple) for choice in part)
    default, meaning = manual.entry(key)
    if not default and isinstance(info.default, int | float | str):
        default = str(info.default)
    default = default.replace('"', "")
    if True in choices:  # as the form has them
        default, meaning = (re.sub(r"\b(true|false)\b", _yes_or_no, words) for words in (default, meaning))
    return Field(key, frozenset(forms), choices, default, meaning or info.description or "")


def _parts(annotation: Any) -> Iterator[str | tuple[Any, ...]]:
    """Each form that a type takes, and each group of its choices."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Literal or annotation is bool:
        yield inner or (True, False)
    elif origin is tuple:
        is_of_records = isinstance(inner[0], type) and issubclass(inner[0], tuple)  # written as a table, by name
        yield "table" if is_of_records else "list" if inner[-1] is Ellipsis else "range"
    elif origin is dict:
        yield "table"
    elif origin is not None:
        for each in inner[:1] if origin is Annotated else inner:
            yield from _parts(each)
    elif isinstance(annotation, type) and issubclass(annotation, Table):
        yield "table"
        for name, info in annotation.model_fields.items():
            within = [f"{name}.{part}" for part in _parts(info.annotation) if part == "file"]
            yield from [name] if is_file_key(name) else within
    elif annotation is not type(None):
        yield "number" if annotation in (int, float) else "text"


def _yes_or_no(truth: re.Match[str]) -> str:
    return "yes" if TRUTHS[truth[0]] else "no"


def _scalar(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
