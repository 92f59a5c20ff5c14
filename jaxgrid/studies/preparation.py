"""How a study takes in its scenario and any functions of the user's own."""

from dataclasses import fields, replace

from jaxgrid.errors import InputError
from jaxgrid.model.goal import Criterion
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.vocabulary.metrics import Metrics


def prepared(
    scenario: Scenario,
    strategy: Strategy | None = None,
    objective: Criterion | None = None,
    constraints: Constraints = (),
) -> Scenario:
    """The scenario, carrying those functions. A mistake in one of them is refused here."""
    scenario = require_scenario(scenario)
    if strategy is not None:
        _check_room_for_strategy(scenario)
        scenario = replace(scenario, custom=scenario.custom.with_strategy(strategy))
    if objective is None and isinstance(constraints, tuple | list | dict) and not constraints:
        return scenario
    system, metrics = scenario.system, dict.fromkeys((field.name for field in fields(Metrics)), 0.0)
    example = Metrics(
        **metrics | {"survival": system.limits.min_survival, "share_of_years": system.limits.min_share_of_years}
    )
    custom = scenario.custom.with_goal(objective, constraints, spelt_out(system, scenario.space.fixed), example)
    return replace(scenario, custom=custom)


def _check_room_for_strategy(scenario: Scenario) -> None:
    if scenario.settings.generator is None:
        raise InputError(
            f"{scenario.origin}: a strategy runs the generator, and there is no [generator] table. Add one."
        )
    if keys := list(scenario.settings.dispatch.model_dump(exclude_none=True)):
        raise InputError(
            f"{scenario.origin}: dispatch.{keys[0]} has no effect on your own strategy. "
            'Remove the table with with_overrides({"dispatch": None}).'
        )
