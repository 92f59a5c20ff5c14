"""Find the best design for one scenario."""

from dataclasses import replace
from typing import Any

import numpy as np

from jaxgrid.engine.compiling import rehearsal
from jaxgrid.errors import InputError
from jaxgrid.model.design import SIZES
from jaxgrid.model.plant import load_following
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.registry import name_of
from jaxgrid.results.design import DesignResult
from jaxgrid.scenario.describe import describe
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.scenario.space import Space, scenario_key
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.optimum import Optimum, Plan, Progress, checked_seed, find_optimum
from jaxgrid.studies.simulate.study import examine, run_in_detail
from jaxgrid.studies.size.robust import robust_summary, robust_warnings, survival_warnings
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design
from jaxgrid.vocabulary.metrics import OPEN_LIMITS
from jaxgrid.vocabulary.values import given_fields

EDGE = 0.005  # a size this close to the top of its range, as a share of the range, is on its edge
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
    progress: Progress | None = None,
) -> DesignResult:
    """The design of least objective that meets the limits. If none does, the nearest, with `feasible` False.

    optimizer: a name, or a function of (dimensions, population, iterations) that returns an `Optimizer`.
    refine: follow it with differential evolution, for as long as `effort` says: "quick", "standard" or "thorough".
    search_dispatch: search the three dispatch settings too, and report the saving against load following.
    limit_costs: size again without each limit, to report what it costs.
    robust: meet the limits in this share of years, at the least expected objective. It sets
        `limits.min_share_of_years`.
    progress: called with (what is under way, work done, work in all).
    """
    require_scenario(scenario)
    plan, seed = Plan.of(optimizer, population, iterations, refine, effort), checked_seed(seed)
    runs: list[Optimum] = []

    def solve(scenario: Scenario, label: str = "") -> Checked:
        told = progress and (lambda stage, done, total: progress(stage + label, done, total))
        run = find_optimum(scenario, plan, seed, told)
        years = scenario.system.years
        runs.append(run if years is None else run._replace(years=run.years * len(years.assured_share)))
        return run.checked.at(0)

    if robust is not None:
        scenario = scenario.with_overrides({"limits.min_share_of_years": robust})
    if search_dispatch:
        scenario = with_dispatch_searched(scenario)
    with rehearsal():
        run_in_detail(scenario.system, find_optimum(scenario, plan, seed).checked.at(0).design)
        describe(scenario)
    best, extras = solve(scenario), {}
    if search_dispatch:
        following = solve(scenario.with_overrides({"dispatch": None}), " with load following")
        best = min(best, following, key=_rank)
        extras["load_following"] = _alternative(following) | {"saving_share": _saving(best, following)}
    design = _following(scenario, best.design) if search_dispatch else best.design
    summary, tables = examine(scenario, design)
    warnings = summary["warnings"] + edge_warnings(scenario.space, design) + survival_warnings(scenario, summary)
    if scenario.system.years is not None:
        one_year = solve(_with_limit(scenario, "min_share_of_years", None), " on one year")
        summary["robust"] = robust_summary(scenario, design, one_year.design, progress)
        warnings += robust_warnings(scenario, summary)
    if limit_costs:
        extras["limit_costs"] = {}
        for key, limit in summary["limits"].items():
            eased = _eased(key, limit["limit"])
            without = min(solve(_with_limit(scenario, key, eased), f" without {key}"), best, key=_rank)
            extras["limit_costs"][key] = _alternative(without) | {
                "eased_to": eased,
                "saving_share": _saving(without, best),
            }

    options = {
        "optimizer": name_of(optimizer),
        "population": population,
        "iterations": iterations,
        "seed": seed,
        "refine": refine,
        "effort": plan.effort,
    }
    summary |= extras | {
        "search": options | {"years_simulated": sum(run.years for run in runs)},
        "warnings": warnings,
    }
    options |= {"search_dispatch": search_dispatch, "limit_costs": limit_costs}
    return new_result(DesignResult, "size", scenario, summary, options, tables | _convergence(runs[0]))


def with_dispatch_searched(scenario: Scenario) -> Scenario:
    """Give each dispatch setting its whole range, unless the scenario gives it one."""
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


def edge_warnings(space: Space, design: Design) -> list[str]:
    warnings = []
    for name, low, high, numerator, denominator, *_ in zip(space.names, *space.axes, strict=True):
        gap = high - getattr(design, name)
        if name in SIZES.values() and (gap <= EDGE * (high - low) or gap < 0.999 * numerator / denominator):
            warnings.append(
                f"{scenario_key(name)} ended at {getattr(design, name):g}, the top of its range [{low:g}, {high:g}]. "
                "A larger size may be better: raise the range."
            )
    return warnings


def _following(scenario: Scenario, design: Design) -> Design:
    """Spell out load following, where the scenario's own dispatch settings would otherwise apply."""
    if design.charge_fraction is not None:
        return design
    return replace(design, **load_following(scenario.system)._asdict())


def _eased(key: str, limit: float) -> float | None:
    return min(limit + EASED_BY, 1.0) if key in {"max_lpsp", "max_capacity_shortage"} else OPEN_LIMITS.get(key)


def _with_limit(scenario: Scenario, key: str, limit: float | None) -> Scenario:
    keys = (key, "survival_hours") if key == "min_survival" else (key,)
    return scenario.with_overrides({f"limits.{name}": limit for name in keys})


def _rank(found: Checked) -> tuple[float, float]:
    return found.metrics.violation, found.metrics.objective


def _alternative(found: Checked) -> dict[str, Any]:
    design, metrics = given_fields(found.design), found.metrics
    return {"design": design, "objective": metrics.objective, "asc": metrics.asc, "feasible": metrics.violation == 0}


def _saving(better: Checked, worse: Checked) -> float | None:
    """As a share of the worse objective. None unless both are feasible."""
    comparable = better.metrics.violation == worse.metrics.violation == 0 and worse.metrics.objective > 0
    return 1 - better.metrics.objective / worse.metrics.objective if comparable else None


def _convergence(optimum: Optimum) -> dict[str, Any]:
    parts = [
        (
            np.full(len(years), stage),
            years,
            np.where(curve.violation[0] > 0, np.nan, curve.fitness[0]),
            curve.violation[0],
        )
        for stage, (years, curve) in optimum.stages.items()
    ]
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return (
        {"convergence": dict(zip(("stage", "evaluations", "objective", "violation"), columns, strict=True))}
        if parts
        else {}
    )
