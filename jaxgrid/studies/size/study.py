"""Find the best design for one scenario."""

from functools import partial
from typing import Any

import jax
import numpy as np

from jaxgrid.engine.compiling import rehearsal
from jaxgrid.errors import InputError
from jaxgrid.model.goal import Criterion
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.strategies.set_points import load_following
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.registry import name_of
from jaxgrid.results.design import DesignResult
from jaxgrid.results.search import Alternative, LimitCost, SearchRecord, SetPointsDesign
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.ranges import whole_ranges
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.bound.study import NoBoundError, check_boundable, lower_bound
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.money.ledger import Columns, investment
from jaxgrid.studies.preparation import over_its_life, prepared
from jaxgrid.studies.search.edges import edge_warnings
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Optimum, Plan, Progress, checked_method, checked_seed, find_optimum
from jaxgrid.studies.search.problems import Problem
from jaxgrid.studies.simulate.study import assessed, beside_others
from jaxgrid.studies.size.architectures import mixes_of, ranked, search_mixes
from jaxgrid.studies.size.conflicts import conflicting, lifted_limit, with_limit
from jaxgrid.studies.size.lifetime import checked_by_year, staged_or_not
from jaxgrid.studies.size.robust import robust_check, robust_warnings, survival_warnings
from jaxgrid.studies.size.set_points import SET_POINTS, SHORT_SEARCH, follows_below_the_peak
from jaxgrid.studies.size.strategies import check_comparable, compared
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, EXPANSION_YEAR, SETTINGS, scenario_key, with_values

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
    architectures: bool = False,
    lifetime: bool = False,
    expansion: bool = False,
    strategies: bool = False,
    bound: bool = False,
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
        population: The number of the optimizer's agents.
        iterations: The number of its iterations.
        refine: Improve the optimizer's design with differential evolution.
        effort: How long to refine for: "quick", "standard" or "thorough".
        search_dispatch: Search all the dispatch settings too, and report the saving against load following.
        limit_costs: Size again with each limit eased, to report what it costs.
        robust: Meet the limits in this share of years, from 0 to 1, at the least expected objective. It sets
            `limits.min_share_of_years`.
        architectures: Find the best design for each mix of components too, and rank them.
        lifetime: Meet the limits in each of the project's years, with growth and ageing, at the least cost over them
            all. It sets `economics.lifetime`.
        expansion: As `lifetime`, with one later expansion in a year that it chooses. It sets `economics.expansion`.
        strategies: Find the best design under each dispatch strategy too, and test each on years that it never saw.
        bound: Report an objective that no design can go below under any dispatch, and the answer's gap to it.
        objective: A JAX function of one design and its metrics, to minimise in place of the scenario's objective.
        constraints: Such functions, in a list or by name. Each holds at or below 0, beside the scenario's limits.
        strategy: Your own dispatch. Its settings that have a range are searched with the sizes.
        progress: A function that is called with the name of the current stage, the work done and the total work.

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
    scenario, seed = over_its_life(scenario, lifetime or expansion), checked_seed(seed)
    if expansion:
        scenario = scenario.with_overrides({"economics.expansion": True})
    if scenario.settings.economics.expansion and EXPANSION_YEAR not in scenario.space.names:
        raise InputError(f"{scenario.origin}: every size is fixed, so none can be expanded. Give one a range.")
    if robust is not None:
        scenario = scenario.with_overrides({"limits.min_share_of_years": robust})
    if search_dispatch:
        scenario = with_dispatch_searched(scenario, strategy)
    scenario = prepared(scenario, strategy, objective, constraints)
    if strategies:
        check_comparable(scenario)
    if bound:
        check_boundable(scenario)
    plan = Plan.of(checked_method(optimizer, population, iterations, scenario), refine, effort)
    mixes, runs = mixes_of(scenario) if architectures else [], list[Optimum]()

    def told(label: str) -> Progress | None:
        return progress and (lambda stage, done, total: progress(stage + label, done, total))

    def solve(scenario: Scenario, label: str = "", plan: Plan = plan) -> Checked:
        runs.append(find_optimum(scenario, plan, seed, told(label)))
        return runs[-1].checked.at(0)

    with rehearsal():
        outline = find_optimum(scenario, plan, seed).checked.at(0).design
        outline = with_values(outline, {EXPANSION_YEAR: 2.0}) if outline.expansion else outline  # it is all zeros
        beside_others(scenario, single_design(scenario, outline))
    best, extras, tables = solve(scenario), dict[str, object](), dict[str, Columns]()
    if mixes:
        runs.append(search_mixes(scenario, mixes, plan, seed, told(f" for {len(mixes)} mixes")))
        of_mixes = [runs[-1].checked.at(row) for row in range(len(mixes))]
        best = _better(best, *of_mixes)
    if search_dispatch:
        following = solve(_following(scenario), " with load following")
        extras["load_following"] = _alternative(scenario, following, _better(best, following).saving_against(following))
        # Spelt out, since the scenario's own settings would otherwise apply.
        usual = load_following(scenario.system)._asdict()
        spelt = with_values(following.design, {} if scenario.settings.dispatch.reserve_soc is None else usual)
        best = _better(best, following._replace(design=spelt))
    best = checked_by_year(scenario, best, solve)
    if scenario.settings.economics.expansion:
        unstaged = scenario.with_overrides({"economics.expansion": False})
        at_once = checked_by_year(unstaged, solve(unstaged, " with all built at once"), solve)
        best = staged_or_not(best, at_once)
        extras["at_once"] = _alternative(scenario, at_once, best.saving_against(at_once))
    found = assessed(scenario, best.design)
    if mixes:
        best = best._replace(design=found.design, metrics=jax.tree.map(float, found.metrics))
        extras["architectures"], tables["architectures"] = ranked(scenario, mixes, of_mixes, best)
    warnings = found.warnings + edge_warnings(scenario.space, found.design) + survival_warnings(scenario, found)
    if found.broken:
        extras["conflicts"] = conflicting(scenario, found, solve)
    if scenario.system.years is not None:
        one_year = solve(with_limit(scenario, "min_share_of_years", None), " on one year")
        extras["robust"] = check = robust_check(
            scenario, found.design, single_design(scenario, one_year.design), progress
        )
        warnings += robust_warnings(scenario, found, check)
    if limit_costs:
        extras["limit_costs"] = costs = dict[str, LimitCost]()
        for key, limit in found.limits.items():
            eased = _eased(scenario, key, limit.limit)
            without = _better(solve(with_limit(scenario, key, eased), f" without {key}"), best)
            costs[key] = LimitCost(
                **vars(_alternative(scenario, without, without.saving_against(best))), eased_to=eased
            )
    if strategies:
        extras["strategies"], tables["strategies"] = compared(scenario, best, solve, progress)
    elif refine and follows_below_the_peak(Problem.of(scenario), best.design):
        under, shortly = scenario.with_overrides(SET_POINTS), partial(solve, plan=SHORT_SEARCH)
        other = checked_by_year(under, shortly(under, " with set points"), shortly)
        alternative = _alternative(under, other, other.saving_against(best))
        extras["set_points"] = SetPointsDesign(**vars(alternative), investment=investment(under.system, other.design))
    if bound:
        if progress:
            progress("Solving the linear programme", 0, 1)
        try:
            extras["bound"] = lower_bound(scenario, jax.tree.map(float, found.metrics))
        except NoBoundError as error:  # the search is still worth having
            warnings.append(str(error))

    years = sum(int(run.years.sum()) for run in runs)
    search = SearchRecord(name_of(optimizer), population, iterations, seed, refine, plan.effort, years)
    options = {name: value for name, value in vars(search).items() if name != "years_simulated"}
    options |= {"search_dispatch": search_dispatch, "limit_costs": limit_costs}
    asked = {"architectures": architectures, "strategies": strategies, "bound": bound}
    options |= {name: True for name, is_asked in asked.items() if is_asked}
    summary = found.summary | extras | {"search": search, "warnings": warnings}
    return new_result(
        DesignResult, "size", scenario, summary, options, found.tables | tables | _convergence(runs[0]), found.year
    )


def with_dispatch_searched(scenario: Scenario, strategy: Strategy | None = None) -> Scenario:
    """Give each dispatch setting its whole range, unless the scenario gives it one."""
    if strategy is not None:
        raise InputError(
            "search_dispatch: it searches the built-in settings, which your own strategy does not use. "
            "Leave it out: the strategy's settings that have a range are searched anyway."
        )
    if name := scenario.settings.dispatch.strategy:
        raise InputError(
            f'{scenario.origin}: dispatch.strategy = "{name}" already says which settings are searched. '
            "Leave out --search-dispatch, or compare all the strategies with --strategies."
        )
    if not (whole := whole_ranges(scenario.settings, scenario.system)):
        raise InputError(
            f"{scenario.origin}: the dispatch settings share work between battery and generator, and it lacks one. "
            "Add it, or do not search the dispatch."
        )
    given = scenario.settings.dispatch
    return scenario.with_overrides(
        {scenario_key(name): list(ends) for name, ends in whole.items() if not isinstance(getattr(given, name), tuple)}
    )


def _following(scenario: Scenario) -> Scenario:
    """With a generator that gives only what nothing else can."""
    return scenario.with_overrides({scenario_key(name): None for name in SETTINGS if name not in BATTERY_GRID_SETTINGS})


def _eased(scenario: Scenario, key: str, limit: float) -> float | None:
    return min(limit + EASED_BY, 1.0) if key in {"max_lpsp", "max_capacity_shortage"} else lifted_limit(scenario, key)


def _better(*found: Checked) -> Checked:
    """The first on a tie."""
    return min(found, key=lambda each: each.rank)


def _alternative(scenario: Scenario, found: Checked, saving_share: float | None) -> Alternative:
    design, metrics = single_design(scenario, found.design), found.metrics
    return Alternative(design, metrics.objective, metrics.asc, metrics.violation == 0, saving_share)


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
