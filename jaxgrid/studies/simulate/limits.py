"""How one design stands against each limit."""

from functools import cache

from jaxgrid.results.design import NEAR_SHARE, LimitCheck
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.simulate.detail import Detail, run_in_detail
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import Design, value_of, with_values
from jaxgrid.vocabulary.metrics import LIMITED_METRICS, OPEN_LIMITS

# Which way a design breaks a limit. For the others, it is by being smaller.
BROKEN_BY = {"max_excess_ratio": "larger", "min_renewable_fraction": "burning", "max_co2_kg": "burning"}


def limit_checks(scenario: Scenario, design: Design[float], detail: Detail) -> dict[str, LimitCheck]:
    """The limits in force, by key. One binds when the design has used all but 2% of the room that it leaves.

    A limit such as no unmet load leaves no room, and any design that meets it is right on it. That kind binds when
    the `_nearby` design would break it.
    """

    @cache
    def nearby(way: str) -> Detail:
        return run_in_detail(scenario.system, _nearby(scenario, design, way))

    checks, limits = {}, scenario.system.limits_in_force
    for key, past in detail.violations.items():
        limit, value = float(limits[key]), getattr(detail.metrics, LIMITED_METRICS[key])
        if key == "max_co2_kg" and detail.accounts.years is not None:  # the metric is the mean of the years
            value = detail.accounts.years.co2_kg.max()
        if limit != OPEN_LIMITS.get(key):
            room = 1 - limit if key.startswith("min_") else limit
            is_near = abs(value - limit) <= NEAR_SHARE * room + 1e-9
            is_binding = past > 0 or (is_near if room else nearby(BROKEN_BY.get(key, "smaller")).violations[key] > 0)
            checks[key] = LimitCheck(limit, float(value), bool(past == 0), bool(is_binding))
    return checks


def _nearby(scenario: Scenario, design: Design[float], way: str) -> Design[float]:
    """With each size 2% away, or one unit away where that is more. One that is "burning" has a generator too."""
    sizes = {}
    for name, table in scenario.settings.components.items():
        size = value_of(design, KINDS[name].size_name)
        if size and (name != "inverter" or scenario.settings.inverter.is_rated):
            change = max(NEAR_SHARE * size, table.size_step or 0)
            sizes[KINDS[name].size_name] = size + change if way == "larger" else max(size - change, 0.0)
    if way == "burning" and scenario.settings.generator and not sizes.get("generator_kw"):
        sizes["generator_kw"] = float(scenario.system.load.peak_kw)
    return with_values(design, sizes)
