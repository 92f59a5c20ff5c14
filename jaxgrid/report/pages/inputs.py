"""Every input and assumption behind a result. Each report ends with them, and has the raw settings in an annex."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PureWindowsPath

from pydantic import JsonValue

from jaxgrid.report.pages.blocks import Block, Bullets, Section, Table, Text
from jaxgrid.report.text import risks
from jaxgrid.report.text.inputs import site_rows, source_rows, synthetic_notice
from jaxgrid.report.text.keys import key_heading
from jaxgrid.report.text.numbers import exact
from jaxgrid.results import CustomNames, Inputs, Result, SiteTotals
from jaxgrid.results.design import OneDesign
from jaxgrid.vocabulary.design import flat_values

MOST_VALUES, MOST_CHARACTERS = 48, 500  # of one setting; result.json has it whole


def cautions(result: Result) -> Bullets:
    """What a reader must know before trusting the answer."""
    return Bullets("Read this first", risks.cautions(result), "caution")


def inputs_section(result: Result) -> Section:
    inputs = result.inputs
    site = [[label, f"{value} {unit}".replace("% ", "%, ")] for label, value, unit in site_rows(_used_site(inputs))]
    defaults = [[key_heading(key, "USD"), exact(value)] for key, value in inputs.defaults.items()]
    blocks: list[Block] = [
        Text(synthetic_notice(inputs), "synthetic"),
        Table("The site's year", (), site, "<<", half=True),
        Table("General defaults, to replace with the site's own figures", (), defaults, half=True),
    ]
    return Section("Inputs and assumptions", blocks)


def _used_site(inputs: Inputs) -> SiteTotals:
    """Without the yield of a source that the scenario lacks, which is that of default equipment."""
    yields = {name: kwh for name, kwh in inputs.site.kwh_per_kw.items() if name in inputs.settings}
    return replace(inputs.site, kwh_per_kw=yields)


def settings_section(result: Result) -> Section:
    inputs = result.inputs
    design = flat_values(result.full_design) if isinstance(result, OneDesign) else {}
    blocks: list[Block] = [
        Text("This annex is for an engineer who checks or repeats the study.", "note"),
        Bullets("The warnings in full, with what to change", result.warnings),
        Bullets("Assumed while reading", inputs.notes),
    ]
    for source in inputs.sources:
        rows = source_rows(replace(source, file=source.file and _without_folder(source.file)))
        blocks.append(
            Table(f"Source: {source.role}", (), [*rows, ["SHA-256", source.sha256 or "none"]], "<<", half=True)
        )
    blocks += [
        _custom_table(inputs.custom),
        Text("Every setting follows, under its name in the scenario file. A size in brackets is a range.", "note"),
        _settings_table("The design, with every digit", design),
        *(_settings_table(f"[{name}]", table) for name, table in inputs.settings.items() if isinstance(table, dict)),
        _settings_table(f"Options of {result.study}", result.options),
        _settings_table("Versions", result.versions),
    ]
    return Section("Sources and settings", blocks, "annex")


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


def _settings_table(title: str, values: Mapping[str, JsonValue]) -> Table:
    return Table(title, (), [[key, setting(value, key)] for key, value in values.items()], "<<", half=True)


def setting(value: object, key: str = "") -> str:
    """Much as it is written in a scenario file."""
    if value in (None, [], {}):
        return "none"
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
    return json.dumps(value)
