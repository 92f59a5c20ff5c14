"""How a study takes in its scenario and any functions of the user's own."""

from dataclasses import fields, replace

from jaxgrid.errors import InputError
from jaxgrid.model.goal import Criterion
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, Design
from jaxgrid.vocabulary.metrics import Metrics


def prepared(
    scenario: Scenario,
    strategy: Strategy | None = None,
    objective: Criterion | None = None,
    constraints: Constraints = (),
    *,
    may_capture: bool = False,
) -> Scenario:
    """The scenario, carrying those functions. A mistake in one of them is refused here."""
    scenario = require_scenario(scenario)
    if strategy is not None:
        _check_room_for_strategy(scenario)
        scenario = replace(scenario, custom=scenario.custom.with_strategy(strategy, may_capture=may_capture))
    if objective is None and isinstance(constraints, tuple | list | dict) and not constraints:
        return scenario
    refuse_foresight(scenario, "plans for the scenario's objective and limits, and not for functions of your own")
    system, metrics = scenario.system, dict.fromkeys((field.name for field in fields(Metrics)), 0.0)
    optional = {
        "survival": system.limits.min_survival,
        "share_of_years": system.limits.min_share_of_years,
        "unmet_cost": system.economics.unmet_cost_per_kwh,
        **dict.fromkeys(("grid_import_kwh", "grid_export_kwh", "grid_cost"), 0.0 if system.grid else None),
    }
    example = Metrics(**metrics | optional)
    custom = scenario.custom.with_goal(objective, constraints, spelt_out(system, scenario.space.fixed), example)
    return replace(scenario, custom=custom)


def refuse_foresight(scenario: Scenario, because: str) -> None:
    if scenario.system.has_foresight:
        raise InputError(
            f'{scenario.origin}: dispatch.strategy = "foresight" {because}. Choose a strategy that a controller can '
            "run, as with --set dispatch.strategy=look_ahead."
        )


def over_its_life(scenario: Scenario, lifetime: bool, design: Design | None = None) -> Scenario:
    """With `economics.lifetime` set if that is asked for, or if the design has an expansion."""
    scenario = require_scenario(scenario)
    if (lifetime or getattr(design, "expansion", None)) and not scenario.settings.economics.lifetime:
        return scenario.with_overrides({"economics.lifetime": True})
    return scenario


def _check_room_for_strategy(scenario: Scenario) -> None:
    if not scenario.settings.generator_tables:
        raise InputError(
            f"{scenario.origin}: a strategy runs the generator, and there is no [generator] table. Add one."
        )
    if keys := list(scenario.settings.dispatch.model_dump(exclude_none=True, exclude=set(BATTERY_GRID_SETTINGS))):
        raise InputError(
            f"{scenario.origin}: dispatch.{keys[0]} has no effect on your own strategy. "
            'Remove the table with with_overrides({"dispatch": None}).'
        )
