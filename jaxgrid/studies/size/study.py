"""Find the best design for one scenario."""

from dataclasses import replace
from typing import Any

import numpy as np

from jaxgrid.engine.compiling import rehearsal
from jaxgrid.errors import InputError
from jaxgrid.model.goal import Criterion
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.strategies.set_points import load_following
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.registry import name_of
from jaxgrid.results.design import Alternative, DesignResult, LimitCost, SearchRecord
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.preparation import prepared
from jaxgrid.studies.search.edges import edge_warnings
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Optimum, Plan, Progress, checked_method, checked_seed, find_optimum
from jaxgrid.studies.simulate.detail import Columns
from jaxgrid.studies.simulate.study import assessed, beside_diesel
from jaxgrid.studies.size.conflicts import conflicting, lifted_limit, with_limit
from jaxgrid.studies.size.robust import robust_check, robust_warnings, survival_warnings
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, scenario_key

EASED_BY = 0.01  # reliability limits are eased by this much; lifted, they would let nothing be built


def size(
    scenario: Scenario,
    *,
    seed: int = 0,
    optimizer: str | Factory = "apo",
    population: int = 50,
    iterations: int = 50,
    refine: bool = True,
    effort: str = "standard",
    search_dispatch: bool = False,
    limit_costs: bool = False,
    robust: float | None = None,
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """Search for the design of least objective that meets the limits.

    Args:
        scenario: The site, prices, limits and the ranges to search.
        seed: The same seed gives the same design.
        optimizer: A name, or a function of (dimensions, population, iterations) that returns an `Optimizer`.
        population: The optimizer's agents.
        iterations: Its iterations.
        refine: Follow it with differential evolution.
        effort: How long to refine for: "quick", "standard" or "thorough".
        search_dispatch: Search the three dispatch settings too, and report the saving against load following.
        limit_costs: Size again with each limit eased, to report what it costs.
        robust: Meet the limits in this share of years, from 0 to 1, at the least expected objective. It sets
            `limits.min_share_of_years`.
        objective: A JAX function of one design and its metrics, to minimise in place of the scenario's objective.
        constraints: Such functions, in a list or by name. Each holds at or below 0, beside the scenario's limits.
        strategy: Your own dispatch. Its settings that have a range are searched with the sizes.
        progress: Called with what is under way, the work done and the work in all.

    Returns:
        The best design found. If none meets the limits it is the nearest, with `feasible` False and the limits that
        cannot be met together in `conflicts`.

    Example:
        >>> def within_the_roof(design, metrics):
        ...     return design.pv_kw / 60 - 1
        >>> result = jaxgrid.size(jaxgrid.load_scenario("ras-ghareb"), constraints=[within_the_roof], refine=False)
        >>> result.feasible, result.design.pv_kw <= 60
        (True, True)
    """
    scenario, seed = require_scenario(scenario), checked_seed(seed)
    if robust is not None:
        scenario = scenario.with_overrides({"limits.min_share_of_years": robust})
    if search_dispatch:
        scenario = with_dispatch_searched(scenario, strategy)
    scenario = prepared(scenario, strategy, objective, constraints)
    plan = Plan.of(checked_method(optimizer, population, iterations, scenario), refine, effort)
    runs: list[Optimum] = []

    def solve(scenario: Scenario, label: str = "") -> Checked:
        told = progress and (lambda stage, done, total: progress(stage + label, done, total))
        runs.append(find_optimum(scenario, plan, seed, told))
        return runs[-1].checked.at(0)

    with rehearsal():
        outline = find_optimum(scenario, plan, seed).checked.at(0).design
        beside_diesel(scenario.system, single_design(scenario, outline))
    best, extras = solve(scenario), dict[str, object]()
    if search_dispatch:
        following = solve(scenario.with_overrides({"dispatch": None}), " with load following")
        extras["load_following"] = _alternative(
            scenario, following, _saving(min(best, following, key=_rank), following)
        )
        if _rank(following) < _rank(best):  # spelt out, since the scenario's own settings would otherwise apply
            best = following._replace(design=replace(following.design, **load_following(scenario.system)._asdict()))
    found = assessed(scenario, best.design)
    warnings = found.warnings + edge_warnings(scenario.space, found.design) + survival_warnings(scenario, found)
    if found.broken:
        extras["conflicts"] = conflicting(scenario, found, solve)
    if scenario.system.years is not None:
        one_year = solve(_on_one_year(scenario), " on one year")
        extras["robust"] = check = robust_check(
            scenario, found.design, single_design(scenario, one_year.design), progress
        )
        warnings += robust_warnings(scenario, found, check)
    if limit_costs:
        extras["limit_costs"] = costs = dict[str, LimitCost]()
        for key, limit in found.limits.items():
            eased = _eased(scenario, key, limit.limit)
            without = min(solve(with_limit(scenario, key, eased), f" without {key}"), best, key=_rank)
            costs[key] = LimitCost(**vars(_alternative(scenario, without, _saving(without, best))), eased_to=eased)

    years = sum(int(run.years[0]) for run in runs)
    search = SearchRecord(name_of(optimizer), population, iterations, seed, refine, plan.effort, years)
    options = {name: value for name, value in vars(search).items() if name != "years_simulated"}
    options |= {"search_dispatch": search_dispatch, "limit_costs": limit_costs}
    summary = found.summary | extras | {"search": search, "warnings": warnings}
    return new_result(
        DesignResult, "size", scenario, summary, options, found.tables | _convergence(runs[0]), found.year
    )


def with_dispatch_searched(scenario: Scenario, strategy: Strategy | None = None) -> Scenario:
    """Give each dispatch setting its whole range, unless the scenario gives it one."""
    if strategy is not None:
        raise InputError(
            "search_dispatch: it searches the built-in settings, which your own strategy does not use. "
            "Leave it out: the strategy's settings that have a range are searched anyway."
        )
    battery = scenario.settings.battery
    if battery is None or scenario.settings.generator is None:
        raise InputError(
            f"{scenario.origin}: the dispatch settings share work between battery and generator, and it lacks one. "
            "Add it, or do not search the dispatch."
        )
    socs = [battery.min_soc, battery.max_soc]
    whole = dict(zip(DISPATCH_SETTINGS, (socs, socs, [0, 1]), strict=True))
    return scenario.with_overrides(
        {scenario_key(name): whole[name] for name in whole if name not in scenario.space.names}
    )


def _on_one_year(scenario: Scenario) -> Scenario:
    return with_limit(scenario, "min_share_of_years", None)


def _eased(scenario: Scenario, key: str, limit: float) -> float | None:
    return min(limit + EASED_BY, 1.0) if key in {"max_lpsp", "max_capacity_shortage"} else lifted_limit(scenario, key)


def _rank(found: Checked) -> tuple[float, float]:
    return found.metrics.violation, found.metrics.objective


def _alternative(scenario: Scenario, found: Checked, saving_share: float | None) -> Alternative:
    design, metrics = single_design(scenario, found.design), found.metrics
    return Alternative(design, metrics.objective, metrics.asc, metrics.violation == 0, saving_share)


def _saving(better: Checked, worse: Checked) -> float | None:
    """As a share of the worse objective. None unless both are feasible."""
    if better.metrics.violation or worse.metrics.violation or not worse.metrics.objective:
        return None
    return (worse.metrics.objective - better.metrics.objective) / abs(worse.metrics.objective)


def _convergence(optimum: Optimum) -> dict[str, Columns]:
    stages: dict[str, tuple[Any, ...]]
    stages = {name: (scored, *(leaf[0] for leaf in curve)) for name, (scored, curve) in optimum.stages.items()}
    if not stages:
        return {}
    if optimum.is_simpler[0]:
        scored, metrics = list(stages.values())[-1][0], optimum.checked.metrics
        stages["simpler"] = (scored[-1:] + 1, metrics.objective[:1], metrics.violation[:1])
    parts = [
        (np.full(len(scored), name), scored, np.where(violation > 0, np.nan, fitness), violation)
        for name, (scored, fitness, violation) in stages.items()
    ]
    columns = map(np.concatenate, zip(*parts, strict=True))
    return {"convergence": dict(zip(("stage", "evaluations", "objective", "violation"), columns, strict=True))}
