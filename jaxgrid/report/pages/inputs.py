"""Every input and assumption behind a result. Each report ends with them."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PureWindowsPath

from pydantic import JsonValue

from jaxgrid.report.pages.blocks import Block, Bullets, Section, Table, Text
from jaxgrid.report.text.inputs import site_rows, source_rows, synthetic_notice
from jaxgrid.report.text.numbers import exact
from jaxgrid.results import CustomNames, Result

MOST_VALUES, MOST_CHARACTERS = 48, 500  # of one setting; result.json has it whole


def cautions(result: Result) -> Bullets:
    """What a reader must know before trusting the answer."""
    items = result.warnings
    if defaults := result.inputs.defaults:
        items.append(
            f"Not every price and rate is this site's own: {len(defaults)} were left at a general default. "
            "They are listed under Inputs and assumptions."
        )
    return Bullets("Read this first", items, "caution")


def inputs_section(result: Result) -> Section:
    inputs = result.inputs
    site = [[label, f"{value} {unit}".replace("% ", "%, ")] for label, value, unit in site_rows(inputs.site)]
    blocks: list[Block] = [Text(synthetic_notice(inputs), "synthetic"), Table("The site's year", (), site, "<<")]
    for source in inputs.sources:
        rows = source_rows(replace(source, file=source.file and _without_folder(source.file)))
        blocks.append(
            Table(f"Source: {source.role}", (), [*rows, ["SHA-256", source.sha256 or "none"]], "<<", half=True)
        )
    blocks += [
        Bullets("Assumed while reading", inputs.notes),
        _settings_table("Defaults to replace with your own figures (prices in US dollars)", inputs.defaults, False),
        _custom_table(inputs.custom),
        Text("Every setting follows, under its name in the scenario file. A size in brackets is a range.", "note"),
        *(_settings_table(f"[{name}]", table) for name, table in inputs.settings.items() if isinstance(table, dict)),
        _settings_table(f"Options of {result.study}", result.options),
        _settings_table("Versions", result.versions),
    ]
    return Section("Inputs and assumptions", blocks)


def _custom_table(custom: CustomNames) -> Table:
    functions = [
        ("Strategy, in place of [dispatch]", custom.strategy),
        ("Objective, in place of [objective]", custom.objective),
        *(("Constraint, beside [limits]", name) for name in custom.constraints),
    ]
    return Table("Custom functions, given in Python", (), [[role, name] for role, name in functions if name], "<<")


def _without_folder(file: str) -> str:
    """The page is handed on, and the folders of its author's files are no one else's business."""
    return PureWindowsPath(file).name  # either slash


def _settings_table(title: str, values: Mapping[str, JsonValue], half: bool = True) -> Table:
    return Table(title, (), [[key, setting(value, key)] for key, value in values.items()], "<<", half=half)


def setting(value: object, key: str = "") -> str:
    """Much as it is written in a scenario file."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name} = {setting(item, name)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        rest = [f"… {len(value):,} in all"] if len(value) > MOST_VALUES else []
        return "[" + ", ".join([*map(setting, value[:MOST_VALUES]), *rest]) + "]"
    if isinstance(value, float):
        return exact(value)
    if isinstance(value, str):
        text = _without_folder(value) if key == "file" else value
        return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}…"
    return "none" if value is None else json.dumps(value)
