"""The search behind every sizing: the named optimizer, refinement, the check in float64, and simpler plants."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.compiling import is_rehearsal, rehearsal
from jaxgrid.errors import InputError, suggest, whole_number
from jaxgrid.model.measure import years_measured
from jaxgrid.model.plant import spelt_out
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.contract import checked_factory
from jaxgrid.optimizers.driver import Score
from jaxgrid.optimizers.registry import build, checked_counts
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.search.float64_check import Checked, in_float64, mended, with_neighbours
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.search.runs import Lead, Method, Outcome, run_searches
from jaxgrid.studies.search.simpler_plants import dc_axes, needs_a_search, with_simpler_plants

Progress = Callable[[str, int, int], None]
"""Told (what is under way, work done, work in all) as a study goes on."""


class Refinement(NamedTuple):
    """Independent runs of differential evolution. The first starts from the named optimizer's best."""

    runs: int
    population: int
    generations: int


# For up to four searched values, and for more. docs/sizing.md has the measurements behind them.
EFFORTS = {
    "quick": (Refinement(1, 64, 120), Refinement(4, 64, 200)),
    "standard": (Refinement(4, 64, 200), Refinement(8, 96, 350)),
    "thorough": (Refinement(16, 128, 400), Refinement(16, 192, 800)),
}
# A year under foresight costs hundreds of others. It has no settings to search, so a short search does.
FORESIGHT_EFFORTS = {
    "quick": (Refinement(1, 24, 40), Refinement(2, 32, 60)),
    "standard": (Refinement(2, 24, 70), Refinement(2, 48, 120)),
    "thorough": (Refinement(4, 32, 120), Refinement(4, 64, 240)),
}


def _efforts(problem: Problem) -> dict[str, tuple[Refinement, Refinement]]:
    return FORESIGHT_EFFORTS if problem.system.has_foresight else EFFORTS


class Plan(NamedTuple):
    method: Method
    effort: str | None  # None is no refinement
    spare_runs: int = 1  # the refinement makes this many times its usual runs
    tries_simpler: bool = True  # `compare` does not, as it judges the optimizer alone

    @classmethod
    def of(cls, method: Method, refine: bool, effort: str) -> "Plan":
        if effort not in EFFORTS:
            raise InputError(f"effort: {effort!r} is unknown. {suggest(str(effort), EFFORTS)}")
        return cls(method, effort if refine else None)

    def refinement(self, problem: Problem) -> Refinement | None:
        if self.effort is None:
            return None
        runs, population, generations = _efforts(problem)[self.effort][len(problem.space.names) > 4]
        is_dear = years_measured(problem.system) > 1  # each design then costs tens of years, or hundreds
        return Refinement(runs * self.spare_runs, population, generations // 2 if is_dear else generations)


class Optimum(NamedTuple):
    """One row for each problem."""

    checked: Checked
    years: np.ndarray  # simulated
    stages: dict[str, tuple[np.ndarray, Score]]  # "search" and "refine": designs scored so far, and the best so far
    is_simpler: np.ndarray  # whether a plant with nothing on the DC bus beat what those stages found


def find_optimum(scenario: Scenario, plan: Plan, seed: int, progress: Progress | None = None) -> Optimum:
    """For one scenario. Where a design is one plain year, most of a GPU is idle, so it refines with more runs."""
    if scenario.system.outage is None and years_measured(scenario.system) == 1 and not scenario.system.has_foresight:
        plan = plan._replace(spare_runs=capacity().spare_runs)
    return find_optima(Problems.of([Problem.of(scenario)]), plan, np.array([seed]), progress)


def find_optima(problems: Problems, plan: Plan, seeds: np.ndarray, progress: Progress | None = None) -> Optimum:
    """The best design of each problem. A row's answer does not depend on the rows beside it."""
    if not is_rehearsal():
        with rehearsal():
            _run_stages(problems, plan, seeds, None)
    return _run_stages(problems, plan, seeds, progress)


def _run_stages(problems: Problems, plan: Plan, seeds: np.ndarray, progress: Progress | None) -> Optimum:
    report, system = progress or (lambda *_: None), problems.common.system
    if not problems.common.space.names:
        return _fixed_optima(problems)
    report("Searching", 0, 3)
    first, sizes = run_searches(problems, plan.method, seeds)
    stages = {"search": (np.cumsum(sizes, dtype=np.int64), first.curve)}
    finalists, scored = first.indices[:, None], int(stages["search"][0][-1])

    if refinement := plan.refinement(problems.common):
        report("Refining", 1, 3)
        second, sizes = _refine(problems, refinement, seeds, first)
        stages["refine"] = (scored + refinement.runs * np.cumsum(sizes), _best_curve(first, second))
        scored = int(stages["refine"][0][-1])
        bests = jax.tree.map(lambda a, b: np.concatenate([a[:, None], b], 1), first[:2], second[:2])
        order = np.lexsort((bests[0].fitness, bests[0].violation), axis=1)
        finalists = np.take_along_axis(bests[1], order[..., None], 1)

    report("Checking in float64", 2, 3)
    points = with_neighbours(problems, finalists, leaving_out=refinement is not None)
    checked, width = in_float64(problems, points), points.shape[1]
    # A user's constraint has units of its own, so the size of its violation does not tell what is a rounding.
    was_feasible = (np.asarray(first.best.violation) == 0) & (system.goal is not None)
    found = checked.picked(checked.best_columns()) if refinement else mended(checked, was_feasible)
    best, more = _or_simpler(problems, plan, seeds, first, found, width)
    if not is_rehearsal():
        _refuse_undefined(problems, best)
    years = np.broadcast_to((scored + width + more) * years_measured(system), problems.size)
    return Optimum(best, years, stages, (best.point != found.point).any(1))


def _or_simpler(
    problems: Problems, plan: Plan, seeds: np.ndarray, first: Outcome, found: Checked, width: int
) -> tuple[Checked, np.ndarray | int]:
    """With the designs that this took."""
    is_dc, start, scored = dc_axes(problems.common), found.point, 0
    if not (plan.tries_simpler and is_dc.any()):
        return found, 0
    if needs_a_search(problems.common):
        refinement = plan.refinement(problems.common) or _efforts(problems.common)["quick"][0]
        afresh = first._replace(best=first.best._replace(fitness=np.full_like(first.best.fitness, np.inf)))  # type: ignore[arg-type]
        runs, sizes = _refine(problems.held_at_least(is_dc), refinement, seeds, afresh)
        leaders = np.lexsort((runs.best.fitness, runs.best.violation), axis=1)[:, 0]
        start, scored = runs.indices[np.arange(problems.size), leaders], refinement.runs * int(sizes.sum())
    best, more = with_simpler_plants(problems, found, start, width)
    return best, scored + more


def _fixed_optima(problems: Problems) -> Optimum:
    """For problems with nothing to search."""
    only = in_float64(problems, np.zeros((problems.size, 1, 0))).picked(np.zeros(problems.size, int))
    if not is_rehearsal():
        _refuse_undefined(problems, only)
    years = np.full(problems.size, years_measured(problems.common.system))
    return Optimum(only, years, {}, np.zeros(problems.size, bool))


def _refuse_undefined(problems: Problems, best: Checked) -> None:
    goal, rows = problems.common.system.goal, np.flatnonzero(~np.isfinite(best.metrics.violation))
    if goal and len(rows):
        _, design, metrics = best.at(rows[0])
        system = problems.at(rows[0]).system
        with jax.enable_x64(True):
            values = goal.constraint_values(spelt_out(system, design), metrics)
        codes = [code for code in goal.constraints if not float(values[code.name]) < np.inf]
        code = (
            goal.objective if goal.objective and not np.isfinite(metrics.objective) else (codes or goal.constraints)[0]
        )
        raise code.mistake("it gave NaN or infinity for every design tried", "Look for 0/0, or a root of a negative.")


def checked_method(optimizer: str | Factory, population: int, iterations: int, scenario: Scenario) -> Method:
    counts = checked_counts(len(scenario.space.names) or 1, population, iterations)
    if callable(optimizer):
        return Method(checked_factory(optimizer, *counts), *counts[1:])
    build(optimizer, *counts)
    return Method(optimizer, *counts[1:])


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**32 - 1)


def _refine(
    problems: Problems, refinement: Refinement, seeds: np.ndarray, first: Outcome
) -> tuple[Outcome, np.ndarray]:
    """Each leaf of the outcome has the shape (problems, runs, ...)."""
    owner, number = np.divmod(np.arange(problems.size * refinement.runs), refinement.runs)
    leads = jax.tree.map(lambda leaf: leaf[owner], Lead(first.best, first.scale))
    leads.best.fitness[number > 0] = np.inf
    method = Method("de", refinement.population, refinement.generations + 1)
    outcome, sizes = run_searches(problems.take(owner), method, np.asarray(seeds)[owner], number + 1, leads)
    return jax.tree.map(lambda leaf: leaf.reshape(problems.size, refinement.runs, *leaf.shape[1:]), outcome), sizes


def _best_curve(first: Outcome, second: Outcome) -> Score:
    """At each generation, the best over the refining runs and the search before them."""
    before = (np.broadcast_to(leaf[:, None, -1:], second.curve.fitness[:, :1].shape) for leaf in first.curve)
    fitness, violation = (np.concatenate(pair, 1) for pair in zip(before, second.curve, strict=True))
    leader = np.lexsort((fitness, violation), axis=1)[:, :1]
    return Score._make(np.take_along_axis(leaf, leader, 1)[:, 0] for leaf in (fitness, violation))
