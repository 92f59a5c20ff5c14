"""Where no design is feasible: which limits cannot be met together."""

from collections.abc import Callable
from dataclasses import replace

from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.simulate.study import Assessment
from jaxgrid.vocabulary.metrics import OPEN_LIMITS

Solver = Callable[[Scenario, str], Checked]
"""The best design of a scenario. The text tells this search from the others in the progress."""


def conflicting(scenario: Scenario, nearest: Assessment, solve: Solver) -> list[str]:
    """Limits' keys and constraints' names that no design was found to meet together, with none to spare.

    The nearest design may break any one of them. So each is lifted in turn, and stays lifted if there is still no
    feasible design. This is the deletion filter of Chinneck and Dravnieks (1991).
    """
    names = [*nearest.limits, *nearest.constraints]
    # A shortage limit that only follows max_lpsp must stay when that goes.
    if shortage := nearest.limits.get("max_capacity_shortage"):
        scenario = with_limit(scenario, "max_capacity_shortage", shortage.limit)
    # Lifting the share of years comes first, since every search is far quicker without it.
    for name in sorted(names, key=lambda name: (name != "min_share_of_years", name in nearest.broken)):
        rest = [other for other in names if other != name]
        if not set(rest).isdisjoint(nearest.broken):  # else the nearest design would do
            lifted = _without(scenario, name, is_limit=name in nearest.limits)
            if solve(lifted, f" without {name}").metrics.violation > 0:
                scenario, names = lifted, rest
    return names


def with_limit(scenario: Scenario, key: str, limit: float | None) -> Scenario:
    keys = (key, "survival_hours") if key == "min_survival" else (key,)
    return scenario.with_overrides({f"limits.{name}": limit for name in keys})


def _without(scenario: Scenario, name: str, *, is_limit: bool) -> Scenario:
    goal = scenario.custom.goal
    if is_limit or goal is None:
        return with_limit(scenario, name, lifted_limit(scenario, name))
    others = tuple(code for code in goal.constraints if code.name != name)
    return replace(scenario, custom=replace(scenario.custom, goal=goal._replace(constraints=others)))


def lifted_limit(scenario: Scenario, key: str) -> float | None:
    """The value that asks nothing. A user's function may read the survival, which only its limit computes."""
    return 0.0 if key == "min_survival" and scenario.custom.goal else OPEN_LIMITS.get(key)
