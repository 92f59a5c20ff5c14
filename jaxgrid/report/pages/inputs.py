"""Every input and assumption behind a result. Each report ends with them."""

import json
from pathlib import PureWindowsPath
from typing import Any

from jaxgrid.report.pages.blocks import Block, Bullets, Section, Table, Text
from jaxgrid.report.text import formatting
from jaxgrid.results.base import Result, versions

MOST_VALUES, MOST_CHARACTERS = 48, 500  # of one setting; result.json has it whole


def cautions(result: Result) -> Bullets:
    """What a reader must know before trusting the answer."""
    scenario, items = result.scenario, list(result.summary["warnings"])
    if scenario["defaults"]:
        items.append(
            f"Not every price and rate is this site's own: {len(scenario['defaults'])} were left at a general default. "
            "They are listed under Inputs and assumptions."
        )
    return Bullets("Read this first", items, "caution")


def objective_name(settings: dict[str, Any]) -> str:
    aim = settings["objective"]
    if aim["minimize"] == "lcoe":
        return "cost per kWh"
    return "annual cost" if (aim["cost_weight"], aim["co2_weight"]) == (1, 0) else "objective"


def weights_sentence(settings: dict[str, Any]) -> str:
    """What a weighted objective means in money."""
    aim, price = settings["objective"], settings["economics"]["co2_price_per_tonne"]
    if objective_name(settings) != "objective":
        return ""
    cost, co2 = aim["cost_weight"], aim["co2_weight"]
    if not co2:
        return f"The objective is {cost:g} × the annual cost."
    if not cost:
        return f"The objective is {co2:g} × the kg of CO₂ a year: cost plays no part in it."
    paid = (
        f", on top of the {price:g} per tonne that the costs include" if price else ", which the costs do not include"
    )
    return (
        f"The objective is {cost:g} × the annual cost + {co2:g} × the kg of CO₂ a year. That weight acts as a CO₂ "
        f"price of {formatting.amount(1000 * co2 / cost)} per tonne{paid}."
    )


def inputs_section(result: Result) -> Section:
    scenario = _without_folders(result.scenario)
    site = [[label, f"{value} {unit}"] for label, value, unit in formatting.site_rows(scenario["site"])]
    site = [[label, value.replace("% ", "%, ")] for label, value in site]
    blocks: list[Block] = [
        Text(formatting.synthetic_notice(scenario), "synthetic"),
        Table("The site's year", (), site, "<<"),
    ]
    for source in scenario["sources"]:
        rows = [*formatting.source_rows(source), ["SHA-256", source["sha256"] or "none"]]
        blocks.append(Table(f"Source: {source['role']}", (), rows, "<<", half=True))
    blocks += [
        Bullets("Assumed while reading", scenario["notes"]),
        _settings_table(
            "Defaults to replace with your own figures (prices in US dollars)", scenario["defaults"], False
        ),
        Text("Every setting follows, under its name in the scenario file. A size in brackets is a range.", "note"),
        *(
            _settings_table(f"[{name}]", table)
            for name, table in scenario["settings"].items()
            if isinstance(table, dict)
        ),
        _settings_table(f"Options of {result.study}", result.options),
        _settings_table("Versions", result._versions or versions()),
    ]
    return Section("Inputs and assumptions", blocks)


def _without_folders(value: Any, key: str = "") -> Any:
    """The page is handed on, and the folders of its author's files are no one else's business."""
    if isinstance(value, dict):
        return {name: _without_folders(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item, key) for item in value]
    return PureWindowsPath(value).name if key == "file" and isinstance(value, str) else value  # either slash


def _settings_table(title: str, values: dict[str, Any], half: bool = True) -> Table:
    return Table(title, (), [[key, setting(value)] for key, value in values.items()], "<<", half=half)


def setting(value: Any) -> str:
    """Much as it is written in a scenario file."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {setting(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        rest = [f"… {len(value):,} in all"] if len(value) > MOST_VALUES else []
        return "[" + ", ".join([*map(setting, value[:MOST_VALUES]), *rest]) + "]"
    if isinstance(value, float):
        return formatting.exact(value)
    if isinstance(value, str):
        return value if len(value) <= MOST_CHARACTERS else f"{value[:MOST_CHARACTERS]}…"
    return "none" if value is None else json.dumps(value)
