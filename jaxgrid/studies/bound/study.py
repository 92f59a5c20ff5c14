"""The bound of a scenario, and a design's gap to it."""

import math
import time
from collections.abc import Iterator

from jaxgrid.errors import InputError
from jaxgrid.model.components.base import Source
from jaxgrid.results.search import LowerBound
from jaxgrid.scenario.ranges import ranges
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.bound.plant import Relaxed
from jaxgrid.vocabulary.components import HYDROGEN, is_generator
from jaxgrid.vocabulary.metrics import Metrics

SOLVER_TOLERANCE = 1e-6  # of the bound, which is lowered by it
MOST_MINUTES = 30


class NoBoundError(InputError):
    """The solver gave no answer, which says nothing about the designs."""


def check_boundable(scenario: Scenario) -> None:
    system = scenario.system
    known = ("battery", "inverter", *HYDROGEN)
    obstacles = {
        "an objective of your own": system.goal and system.goal.objective,
        "economics.lifetime (--lifetime)": system.ageing,
        "limits.min_share_of_years (--robust)": system.years,
        **{
            f"[{each.name}]": not (isinstance(each, Source) or is_generator(each.name) or each.name in known)
            for each in system.components
        },
    }
    if what := next((what for what, is_there in obstacles.items() if is_there), None):
        raise InputError(
            f"{scenario.origin}: the bound is a linear programme of one year's costs, and cannot cover {what}. "
            "Leave out one of the two."
        )


def lower_bound(scenario: Scenario, answer: Metrics[float]) -> LowerBound:
    system, aim = scenario.system, scenario.system.objective
    # A ratio is no linear objective. But the cost less `guess` for each kWh served is, and it bounds the ratio.
    guess = answer.lcoe if aim.lcoe and 0 < system.limits.max_lpsp < 1 and answer.violation == 0 else 0.0
    weights = (1.0, 0.0, guess) if aim.lcoe else (float(aim.cost_weight), float(aim.co2_weight), 0.0)
    plants = [Relaxed(system, sizes) for sizes in _size_ranges(scenario)]
    deadline = time.monotonic() + 60 * MOST_MINUTES
    try:
        least = min(plant.least(*weights, deadline) for plant in plants)
    except TimeoutError:
        raise NoBoundError(
            f"There is no lower bound, as the solver HiGHS did not finish in {MOST_MINUTES} minutes. "
            "It is faster with fewer components, or with some sizes fixed."
        ) from None
    except ArithmeticError as error:
        raise NoBoundError(
            f"There is no lower bound, as the solver HiGHS failed: {error}. Look for a very large or very small "
            "number in the scenario."
        ) from None
    if math.isinf(least):
        return LowerBound(None, None, _left_out(scenario))
    least -= SOLVER_TOLERANCE * abs(least)
    if aim.lcoe:
        demand_kwh = plants[0].demand_kwh
        rest = least - guess * demand_kwh
        least = guess + rest / (demand_kwh * (max(1 - float(system.limits.max_lpsp), 1e-6) if rest < 0 else 1))
    has_gap = answer.violation == 0 and answer.objective != 0
    return LowerBound(
        least, (answer.objective - least) / abs(answer.objective) if has_gap else None, _left_out(scenario)
    )


def _size_ranges(scenario: Scenario) -> Iterator[dict[str, tuple[float, float]]]:
    """An inverter with no rating is bought whole or not at all, so there each case is a programme of its own."""
    system, found = scenario.system, ranges(scenario.settings, scenario.system)
    sizes = {each.name: found.get(each.size_name, (0.0, 0.0)) for each in system.components}
    if system.inverter.is_rated is not None:
        yield sizes
        return
    on_dc = [each.name for each in system.components if each.is_on_dc_bus]
    if any(sizes[name][1] for name in on_dc):
        yield sizes | {"inverter": (float(system.peak_kw),) * 2}  # type: ignore[dict-item]
    if not any(sizes[name][0] for name in on_dc):
        yield sizes | dict.fromkeys([*on_dc, "inverter"], (0.0, 0.0))


def _left_out(scenario: Scenario) -> list[str]:
    system = scenario.system
    limits: list[str] = [key for key in ("max_capacity_shortage", "min_survival") if key in system.limits_in_force]
    limits += ["max_excess_ratio"] * bool(system.limits.max_excess_ratio < 1)
    return limits + [code.name for code in (system.goal.constraints if system.goal else ())]
