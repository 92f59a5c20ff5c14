"""The search behind every sizing: the named optimizer, then refinement, then the check in float64."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.compiling import rehearsal
from jaxgrid.errors import InputError, suggest, whole_number
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.driver import Score
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.search.float64_check import Checked, check_in_float64, checking_years
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.search.runs import Lead, Method, Outcome, run_searches

Progress = Callable[[str, int, int], None]
"""Told (what is under way, work done, work in all) as a study goes on."""


class Refinement(NamedTuple):
    """Independent runs of differential evolution. The first starts from the named optimizer's best."""

    runs: int
    population: int
    generations: int


# For up to four searched values, and for more. docs/search.md has the measurements behind them.
EFFORTS = {
    "quick": (Refinement(1, 64, 120), Refinement(4, 64, 200)),
    "standard": (Refinement(4, 64, 200), Refinement(8, 96, 350)),
    "thorough": (Refinement(16, 128, 400), Refinement(16, 192, 800)),
}
LARGEST_POPULATION = 10_000_000
MOST_ITERATIONS = 1_000_000


class Plan(NamedTuple):
    method: Method
    effort: str | None  # None is no refinement
    spare_runs: int = 1  # the refinement makes this many times its usual runs

    @classmethod
    def of(cls, optimizer: str | Factory, population: int, iterations: int, refine: bool, effort: str) -> "Plan":
        if effort not in EFFORTS:
            raise InputError(f"effort: {effort!r} is unknown. {suggest(str(effort), EFFORTS)}")
        return cls(checked_method(optimizer, population, iterations), effort if refine else None)

    def refinement(self, dimensions: int) -> Refinement | None:
        if self.effort is None:
            return None
        usual = EFFORTS[self.effort][dimensions > 4]
        return usual._replace(runs=usual.runs * self.spare_runs)


class Optimum(NamedTuple):
    """One row for each problem."""

    checked: Checked
    years: int  # simulated for each problem
    stages: dict[str, tuple[np.ndarray, Score]]  # "search" and "refine": years so far, and the best so far


def find_optimum(scenario: Scenario, plan: Plan, seed: int, progress: Progress | None = None) -> Optimum:
    """For one scenario. Unless outages or years fill it, most of a GPU is idle, so it refines with more runs."""
    if scenario.system.outage is None and scenario.system.years is None:
        plan = plan._replace(spare_runs=capacity().spare_runs)
    return find_optima(Problems.of([Problem.of(scenario)]), plan, np.array([seed]), progress)


def find_optima(problems: Problems, plan: Plan, seeds: np.ndarray, progress: Progress | None = None) -> Optimum:
    """The best design of each problem. A row's answer does not depend on the rows beside it."""
    with rehearsal():
        _run_stages(problems, plan, seeds, None)
    return _run_stages(problems, plan, seeds, progress)


def _run_stages(problems: Problems, plan: Plan, seeds: np.ndarray, progress: Progress | None) -> Optimum:
    count, dimensions = problems.size, len(problems.common.space.names)
    report = progress or (lambda *_: None)
    if not dimensions:
        return Optimum(check_in_float64(problems, np.zeros((count, 1, 0)), improve=False), checking_years(1, 0), {})
    report("Searching", 0, 3)
    first, sizes = run_searches(problems, plan.method, seeds)
    stages = {"search": (np.cumsum(sizes, dtype=np.int64), first.curve)}
    finalists, years = first.indices[:, None], int(stages["search"][0][-1])

    if refinement := plan.refinement(dimensions):
        report("Refining", 1, 3)
        if problems.common.system.years is not None:  # each design then costs a hundred years or more
            refinement = refinement._replace(generations=refinement.generations // 2)
        second, sizes = _refine(problems, refinement, seeds, first)
        stages["refine"] = (years + refinement.runs * np.cumsum(sizes), _best_curve(first, second))
        years = int(stages["refine"][0][-1])
        bests = jax.tree.map(lambda a, b: np.concatenate([a[:, None], b], 1), first[:2], second[:2])
        order = np.lexsort((bests[0].fitness, bests[0].violation), axis=1)
        finalists = np.take_along_axis(bests[1], order[..., None], 1)

    report("Checking in float64", 2, 3)
    checked = check_in_float64(problems, finalists, improve=refinement is not None)
    return Optimum(checked, years + checking_years(*finalists.shape[1:]), stages)


def checked_method(optimizer: str | Factory, population: int, iterations: int) -> Method:
    method = Method(
        optimizer,
        whole_number("population", population, 1, LARGEST_POPULATION),
        whole_number("iterations", iterations, 1, MOST_ITERATIONS),
    )
    method.build(1)
    return method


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
