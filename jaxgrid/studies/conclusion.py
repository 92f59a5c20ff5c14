"""How every study turns what it found into a result."""

from collections.abc import Mapping
from typing import Any, TypeVar

from jaxgrid.model.conditions import Conditions
from jaxgrid.results.base import Result
from jaxgrid.results.records import Json, json_ready
from jaxgrid.scenario.describe import describe
from jaxgrid.scenario.scenario import Scenario

Made = TypeVar("Made", bound=Result)


def new_result(
    kind: type[Made],
    study: str,
    scenario: Scenario,
    summary: Mapping[str, object],
    options: Mapping[str, object],
    tables: Mapping[str, Any],
    year: Conditions | None = None,
) -> Made:
    """Its summary gains the name, the synthetic label and the inputs' warnings. `year` saves working it out again."""
    labelled: Json = {"name": scenario.name, "synthetic": scenario.synthetic, **summary}
    labelled["warnings"] = [*scenario.warnings, *labelled.get("warnings", ())]
    if (
        (growth := scenario.settings.ageing.load_growth)
        and not scenario.settings.economics.lifetime
        and study != "stress"
    ):
        labelled["warnings"].append(
            f"ageing.load_growth is {growth:g}, but only the first year's load was used here. To allow for the growth, "
            "add --lifetime to size or simulate, or set economics.lifetime = true in any study."
        )
    if scenario.system.has_foresight:
        labelled["warnings"].append(
            "These figures are for foresight, which knows the whole year beforehand. No real controller can do "
            "that, so a real plant of these sizes will cost more and may not meet the limits."
        )
    if scenario.settings.dispatch.forecast == "perfect":
        labelled["warnings"].append("Look-ahead was given a perfect forecast. A real one will save less.")
    return kind(study, json_ready(labelled), json_ready(describe(scenario, year)), json_ready(options), tables)
