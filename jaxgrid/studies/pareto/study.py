"""The designs between which cost, CO2 and reliability are traded."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import jax
import numpy as np

from jaxgrid.engine.cpu import TILE
from jaxgrid.engine.devices import map_rows
from jaxgrid.errors import InputError, whole_number
from jaxgrid.model.goal import Criterion
from jaxgrid.model.measure import years_measured
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.results.pareto import MARKS, FrontRow, NearestDesign, ParetoResult
from jaxgrid.results.records import Json
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.execution.rows import design_rows, nested
from jaxgrid.studies.pareto import front
from jaxgrid.studies.pareto.nsga import Swarm, evolve
from jaxgrid.studies.preparation import prepared, refuse_foresight
from jaxgrid.studies.search.edges import edge_warnings
from jaxgrid.studies.search.float64_check import Checked, checked_points
from jaxgrid.studies.search.optimum import Plan, Progress, checked_method, checked_seed, find_optimum
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.simulate.study import assessed
from jaxgrid.studies.size.conflicts import conflicting
from jaxgrid.vocabulary.metrics import Metrics

if TYPE_CHECKING:
    import pandas as pd

AIMS = ("asc", "co2_kg", "lpsp")
DEFAULT_MAX_LPSP = 0.05  # or the scenario's own limit, if that is higher
POPULATION = 256
GENERATIONS = {"quick": 60, "standard": 400, "thorough": 2000}  # of each of the two searches
OWN_SHARE = 1 / 3  # of the rows, those set aside for designs that meet the scenario's own limit on LPSP


def pareto(
    scenario: Scenario,
    *,
    max_lpsp: float | None = None,
    points: int = 100,
    seed: int = 0,
    effort: str = "standard",
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
    progress: Progress | None = None,
) -> ParetoResult:
    """Find the best trade-offs between annual cost, CO2 and unmet load, within the scenario's other limits.

    Args:
        scenario: The site, prices, limits and the ranges to search.
        max_lpsp: The most unmet load on the front, as a share of the demand. By default it is 0.05, or the scenario's
            own limit if that is higher. `within_limits` says which rows meet the scenario's own limit.
        points: The most rows to return.
        seed: The same seed gives the same front.
        effort: How long to search for: "quick", "standard" or "thorough".
        objective: Your own objective, as in `size`. It chooses the row that is marked `weighted`.
        constraints: Your own constraints, as in `size`. Every row meets them.
        strategy: Your own dispatch, as in `size`.
        progress: A function that is called with the name of the current stage, the work done and the total work.

    Returns:
        The front, cheapest first.

    Example:
        >>> result = jaxgrid.pareto(jaxgrid.load_scenario("ras-ghareb"), points=8, effort="quick")
        >>> result.rows.asc.is_monotonic_increasing
        True
    """
    scenario = prepared(scenario, strategy, objective, constraints)
    refuse_foresight(scenario, "plans for one objective, and a front has several")
    plan, seed = Plan.of(checked_method("apo", 50, 50, scenario), True, effort), checked_seed(seed)
    points, progress = whole_number("points", points, 5, 1000), progress or (lambda *_: None)
    strict, wide = _scenarios(scenario, max_lpsp)
    anchors, years = _anchors(strict, plan, seed, progress)
    rng, lists = np.random.default_rng(seed), [anchors]
    for stage, each in (("Tracing the front at the scenario's limits", strict), ("Tracing the whole front", wide)):
        known = np.concatenate(lists)[: POPULATION // 8]
        lists.append(_search(Problem.of(each), known, GENERATIONS[effort], rng, partial(progress, stage)))

    progress("Checking in float64", 0, 1)
    positions = np.concatenate(lists)
    checked, within = _checked(wide, positions), _checked(strict, positions).metrics.violation == 0
    rows = _chosen(checked, within, points)
    limits = {"max_lpsp": wide.settings.limits.max_lpsp, "own_max_lpsp": strict.settings.limits.max_lpsp}
    summary, table = _conclude(wide, checked, within, rows)
    years += 2 * (POPULATION * GENERATIONS[effort] + len(positions)) * years_measured(scenario.system)
    if not len(rows):
        summary["nearest"], more = _nearest(wide, checked, plan, seed)
        years += more
    summary |= limits | {"years_simulated": years}
    options = {"max_lpsp": limits["max_lpsp"], "points": points, "seed": seed, "effort": effort}
    return new_result(ParetoResult, "pareto", scenario, summary, options, {"rows": table})


def _scenarios(scenario: Scenario, max_lpsp: float | None) -> tuple[Scenario, Scenario]:
    """With its own limit on LPSP, unless the front's is lower, and with the front's."""
    if not scenario.space.names:
        raise InputError(f"{scenario.origin}: every size is fixed, so there is nothing to trade. Give one a range.")
    limit = scenario.settings.limits.max_lpsp
    max_lpsp = max(limit, DEFAULT_MAX_LPSP) if max_lpsp is None else max_lpsp
    if isinstance(max_lpsp, bool) or not isinstance(max_lpsp, Real) or not 0 <= float(max_lpsp) <= 1:
        raise InputError(f"max_lpsp: {max_lpsp!r} will not do. Give a fraction from 0 to 1; for 5% write 0.05.")
    wide = scenario.with_overrides({"limits.max_lpsp": float(max_lpsp)})
    return scenario if limit < float(max_lpsp) else wide, wide


def _anchors(scenario: Scenario, plan: Plan, seed: int, progress: Progress) -> tuple[np.ndarray, int]:
    """Where `size` ends, on the scenario's objective and on cost alone, and the years that took."""
    objective, aims = scenario.settings.objective, {"Sizing": scenario}
    goal = scenario.custom.goal
    if objective.co2_weight or objective.minimize != "cost" or (goal and goal.objective):
        on_cost = {"objective.minimize": "cost", "objective.cost_weight": 1, "objective.co2_weight": 0}
        custom = replace(scenario.custom, goal=goal and goal._replace(objective=None))
        aims["Sizing on cost alone"] = replace(scenario.with_overrides(on_cost), custom=custom)
    positions, years = [], 0
    for stage, each in aims.items():
        progress(stage, 0, 1)
        optimum = find_optimum(each, plan, seed)
        positions.append((optimum.checked.point[0] + 0.5) / (scenario.space.axes.steps + 1))  # the middle of its share
        years += int(optimum.years[0])
    return np.array(positions), years


def _search(
    problem: Problem, known: np.ndarray, generations: int, rng: np.random.Generator, told: Callable[[int, int], None]
) -> np.ndarray:
    """The positions worth checking, from all that a search scored. It starts from those `known`."""

    def score(positions: np.ndarray) -> Swarm:
        metrics = _measured(problem, positions).metrics
        return Swarm(positions, _aims(metrics), metrics.violation)

    first = rng.random((POPULATION, known.shape[1]))
    first[: len(known)] = known
    seen = []
    for done, (scored, swarm) in zip(range(generations), evolve(score, first, rng), strict=False):
        told(done, generations)
        seen.append(scored.take(scored.violation == 0))
        last = swarm
    feasible = Swarm.joined(seen)
    if not len(feasible.position):
        return last.position[[last.violation.argmin()]]
    aims = last.aims[last.violation == 0]
    listed = front.shortlist(front.scaled(feasible.aims, aims[front.undominated(aims)]))
    ends = feasible.aims[:, :2].argmin(0)
    return feasible.position[np.append(ends, rng.permutation(listed))]  # in any order, so that the first are spread


def _measured(problem: Problem, positions: np.ndarray) -> Checked:
    steps = problem.space.axes.steps
    indices = np.minimum(np.floor(positions * (steps + 1)), steps)  # here, so that both precisions get the same
    return map_rows(checked_points, problem, indices, rows_per_device=TILE // 2)


def _aims(metrics: Metrics) -> np.ndarray:
    return np.stack([getattr(metrics, name) for name in AIMS], 1).astype(float)


def _checked(scenario: Scenario, positions: np.ndarray) -> Checked:
    """In float64, in blocks of one shape."""
    problem, count = Problem.of(scenario), len(positions)
    blocks = np.resize(positions, (-(-count // POPULATION), POPULATION, positions.shape[1]))
    with jax.enable_x64(True):
        parts = [_measured(problem, block) for block in blocks]
    return jax.tree.map(lambda *leaves: np.concatenate(leaves)[:count], *parts)


def _chosen(checked: Checked, within: np.ndarray, points: int) -> np.ndarray:
    """The front's rows: its ends and the weighted choice, and then those that add the most hypervolume."""
    aims, feasible = _aims(checked.metrics), checked.metrics.violation == 0
    if not feasible.any():
        return np.zeros(0, int)
    within_rows, every = np.flatnonzero(feasible & within), np.flatnonzero(feasible)
    cost, co2, lpsp = aims.T
    orders: list[Any] = [(every, (lpsp, co2, cost)), (every, (lpsp, cost, co2))]
    orders += [
        (within_rows, (lpsp, co2, cost, first)) for first in (cost, co2, checked.metrics.objective) if len(within_rows)
    ]
    ends = list(dict.fromkeys(int(rows[np.lexsort([key[rows] for key in keys])[0]]) for rows, keys in orders))
    unit_aims = front.scaled(aims, aims[every])
    chosen = front.extended(unit_aims, ends, within_rows, round(points * OWN_SHARE))
    rows = np.array(front.extended(unit_aims, chosen, every, points))
    return rows[front.undominated(aims[rows])]


def _nearest(wide: Scenario, checked: Checked, plan: Plan, seed: int) -> tuple[NearestDesign, int]:
    """The design that breaks the limits least, and the years that it took to tell which of them conflict."""
    found, years = assessed(wide, checked.at(int(checked.metrics.violation.argmin())).design), []

    def solve(scenario: Scenario, _: str) -> Checked:
        optimum = find_optimum(scenario, plan, seed)
        years.append(int(optimum.years[0]))
        return optimum.checked.at(0)

    nearest = NearestDesign(
        design=found.summary["design"],
        metrics=found.metrics,
        feasible=found.summary["feasible"],
        limits=found.limits,
        constraints=found.constraints,
        conflicts=conflicting(wide, found, solve),
    )
    return nearest, sum(years)


def _conclude(wide: Scenario, checked: Checked, within: np.ndarray, rows: np.ndarray) -> tuple[Json, "pd.DataFrame"]:
    import pandas as pd

    shown = rows if len(rows) else np.array([checked.metrics.violation.argmin()])
    checked = jax.tree.map(lambda leaf: leaf[shown], checked)
    records = design_rows(Problems.of([Problem.of(wide)]).take(np.zeros(len(shown), int)), checked)
    marked: dict[str, int | None] = dict.fromkeys(MARKS)
    if len(within_rows := np.flatnonzero(within[rows])):
        picks = 0, front.knee(_aims(checked.metrics)[within_rows]), checked.metrics.objective[within_rows].argmin()
        marked = {mark: int(within_rows[pick]) for mark, pick in zip(MARKS, picks, strict=True)}
    labels: list[Json] = [
        {"within_limits": bool(within[row])} | {mark: number == marked[mark] for mark in MARKS}
        for number, row in enumerate(shown)
    ]
    table = pd.concat([pd.DataFrame(labels), pd.DataFrame(records)], axis=1)[: len(rows)]
    summary: Json = {**marked, "feasible": bool(len(rows))}
    outcomes: list[Json] = [nested(record) for record in records[: len(rows)]]
    summary["rows"] = [FrontRow(**outcome, **label) for outcome, label in zip(outcomes, labels, strict=False)]
    if len(rows) and not len(within_rows):
        summary["warnings"] = ["No design met the scenario's own limits.max_lpsp, so none is marked."]
    elif len(rows):
        largest = jax.tree.map(np.max, checked.design)
        summary["warnings"] = [f"On the front, {warning}" for warning in edge_warnings(wide.space, largest)]
    return summary, table
