"""How every study turns what it found into a result."""

from collections.abc import Mapping
from typing import Any, TypeVar

from jaxgrid.model.conditions import Conditions
from jaxgrid.results.base import Result
from jaxgrid.results.records import json_ready
from jaxgrid.scenario.describe import describe
from jaxgrid.scenario.scenario import Scenario

Made = TypeVar("Made", bound=Result)


def new_result(
    kind: type[Made],
    study: str,
    scenario: Scenario,
    summary: dict[str, Any],
    options: dict[str, Any],
    tables: Mapping[str, Any],
    year: Conditions | None = None,
) -> Made:
    """Its summary gains the name, the synthetic label and the inputs' warnings. `year` saves working it out again."""
    warnings = [*scenario.warnings, *summary.get("warnings", ())]
    summary = {"name": scenario.name, "synthetic": scenario.synthetic} | summary | {"warnings": warnings}
    return kind(study, json_ready(summary), json_ready(describe(scenario, year)), json_ready(options), tables)
