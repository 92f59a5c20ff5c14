"""Optimizers against one another, over many seeds."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from os import PathLike
from time import time
from typing import TYPE_CHECKING

import jax
import numpy as np

from jaxgrid.errors import InputError, suggest
from jaxgrid.model.goal import Criterion
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.optimizers.base import Factory
from jaxgrid.optimizers.driver import batch_sizes
from jaxgrid.optimizers.registry import MOST_ITERATIONS, name_of
from jaxgrid.results.compare import BestRun, CompareResult, OptimizerFigures, PairTest
from jaxgrid.results.records import Json
from jaxgrid.results.storage.folder import table_files
from jaxgrid.scenario.custom import Constraints
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.compare import statistics
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.execution.batch import MOST_ROWS, Execution, Group, checked_seeds
from jaxgrid.studies.execution.checkpoints import as_begun, identify, open_store
from jaxgrid.studies.execution.cluster import Records
from jaxgrid.studies.execution.rows import design_rows, nested
from jaxgrid.studies.preparation import prepared
from jaxgrid.studies.search.optimum import Plan, Progress, checked_method, find_optima
from jaxgrid.studies.search.problems import Problem, Problems
from jaxgrid.studies.search.runs import Method

if TYPE_CHECKING:
    import pandas as pd

PAPER_OPTIMIZERS = ("apo", "gwo", "alo", "sfoa")
BUDGETS = ("evaluations", "iterations")
FILES = (*table_files(["summary", "pairs", "runs", "convergence"]), "summary.tex")
PAIR_COLUMNS = [field.name for field in fields(PairTest)]
MOST_CURVE_POINTS = 20_000_000


def compare(
    scenario: Scenario,
    optimizers: Iterable[str] | Mapping[str, str | Factory] = PAPER_OPTIMIZERS,
    *,
    seeds: int | Iterable[int] = 30,
    population: int = 50,
    iterations: int = 50,
    budget: str = "evaluations",
    objective: Criterion | None = None,
    constraints: Constraints = (),
    strategy: Strategy | None = None,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
) -> CompareResult:
    """Run each optimizer alone, once for each seed, and test the differences.

    Args:
        scenario: The site, prices, limits and the ranges to search.
        optimizers: Names, or a mapping from your own names to names or to functions that return an `Optimizer`.
        seeds: How many, counted from 0, or a list of them.
        population: The number of agents of each optimizer.
        iterations: The number of iterations. `budget` says which optimizers it applies to.
        budget: With "evaluations", the optimizer that scores the most designs runs for `iterations`, and the others run
            until they have scored as many. With "iterations", every optimizer runs for `iterations`.
        objective: Your own objective, as in `size`.
        constraints: Your own constraints, as in `size`.
        strategy: Your own dispatch, as in `size`.
        out: A folder for the result. The same call resumes there.
        overwrite: Replace a different study in that folder.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        chunk_size: The rows computed at once. Like the scheduler, it changes no result.
        progress: A function that is called with the name of the current stage, the work done and the total work.

    Returns:
        Every run, and the statistics of each optimizer and of each pair.

    Example:
        >>> result = jaxgrid.compare(jaxgrid.load_scenario("ras-ghareb"), ["apo", "gwo"], seeds=3, iterations=10)
        >>> result.runs.groupby("optimizer").size().to_dict()
        {'apo': 3, 'gwo': 3}
    """
    scenario = prepared(scenario, strategy, objective, constraints)
    seeds, execution = checked_seeds(seeds), Execution.of(scheduler, chunk_size, progress)
    if budget not in BUDGETS:
        raise InputError(f"budget: {budget!r} is unknown. {suggest(str(budget), BUDGETS)}")
    named = _by_name(optimizers)
    options = {"optimizers": list(named), "seeds": seeds, "population": population, "iterations": iterations}
    options["budget"] = budget

    def set_up(scenario: Scenario) -> tuple[dict[str, Method], Json]:
        if not scenario.space.names:
            raise InputError(
                f"{scenario.origin}: every size is fixed, so there is nothing to search. Give one a range."
            )
        methods = {name: checked_method(each, population, iterations, scenario) for name, each in named.items()}
        return methods, identify("compare", scenario, options | {"code": [each.identity for each in methods.values()]})

    scenario = as_begun(scenario, out, overwrite, lambda begun: set_up(begun)[-1])
    (methods, identity), dimensions = set_up(scenario), len(scenario.space.names)
    with open_store(out, scenario, identity, FILES, overwrite) as store:
        if result := store.finished(CompareResult):
            return result
        with execution.started(store) as run:
            if budget == "evaluations":
                allowed = max(_evaluations(method, dimensions)[-1] for method in methods.values())
                methods = {name: _stretched(method, dimensions, allowed) for name, method in methods.items()}
            records = run(_groups(scenario, list(methods.values()), seeds), "Running")
        summary, tables = _conclude(records, methods, seeds)
        summary |= {"seeds": len(seeds), "population": population, "budget": budget}
        return store.finish(new_result(CompareResult, "compare", scenario, summary, options, tables))


def _by_name(
    optimizers: Iterable[str | Factory] | Mapping[str, str | Factory] | str | Factory,
) -> dict[str, str | Factory]:
    if isinstance(optimizers, Mapping):
        named = list(optimizers.items())
    else:
        listed = optimizers if isinstance(optimizers, Iterable) and not isinstance(optimizers, str) else [optimizers]
        named = [(name_of(optimizer), optimizer) for optimizer in listed]
    names = [str(name) for name, _ in named]
    if not names:
        raise InputError("optimizers: there are none. Name one or more, such as apo,gwo.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"optimizers: {twice[0]} is named twice. Name each once.")
    return {str(name): optimizer for name, optimizer in named}


def _evaluations(method: Method, dimensions: int) -> np.ndarray:
    """How many designs a run has scored at each entry of its curve."""
    return np.cumsum(batch_sizes(method.build(dimensions), method.iterations))


def _stretched(method: Method, dimensions: int, allowed: int) -> Method:
    """With as many iterations as `allowed` evaluations pay for."""
    spent = _evaluations(method, dimensions)[-1]
    if spent == allowed:
        return method
    each = _evaluations(method._replace(iterations=method.iterations + 1), dimensions)[-1] - spent
    extra = min((allowed - spent) // each if each > 0 else 0, MOST_ITERATIONS - method.iterations)
    while _evaluations(longer := method._replace(iterations=method.iterations + int(extra)), dimensions)[-1] > allowed:
        extra = extra * 9 // 10  # a user's optimizer may spend more on later iterations
    return longer


def _groups(scenario: Scenario, methods: list[Method], seeds: list[int]) -> list[Group]:
    count, points = len(seeds), len(seeds) * sum(method.iterations for method in methods)
    if count * len(methods) > MOST_ROWS or points > MOST_CURVE_POINTS:
        raise InputError(
            f"seeds: this is {count * len(methods):,} runs with {points:,} iterations in all, and one study holds "
            f"{MOST_ROWS:,} and {MOST_CURVE_POINTS:,}. Give fewer seeds or iterations."
        )
    problems = Problems.of([Problem.of(scenario)]).take(np.zeros(count, int))
    years = [int(_evaluations(method, len(scenario.space.names))[-1]) for method in methods]
    return [
        Group(number * count + np.arange(count), problems, np.array(seeds), partial(_run, method), years[number])
        for number, method in enumerate(methods)
    ]


def _run(method: Method, problems: Problems, seeds: np.ndarray) -> Records:
    with _stopwatch() as seconds:
        optimum = find_optima(problems, Plan(method, None, tries_simpler=False), seeds)
    evaluations, curve = optimum.stages["search"]
    objective = np.where(curve.violation > 0, np.nan, curve.fitness)
    return [
        record
        | {"curve_evaluations": evaluations, "curve_objective": objective[row], "curve_violation": curve.violation[row]}
        | {"seconds": seconds[0] / problems.size}
        for row, record in enumerate(design_rows(problems, optimum.checked))
    ]


@contextmanager
def _stopwatch() -> Iterator[list[float]]:
    """Afterwards the list holds the seconds that passed outside JAX's tracing and compiling."""
    spans, seconds = [], [0.0]

    def note(event: str, start_time: float, end_time: float, **_: object) -> None:
        if "compile" in event:
            spans.append((start_time, end_time))

    jax.monitoring.register_event_time_span_listener(note)
    reached_s = time()
    try:
        yield seconds
    finally:
        jax.monitoring.unregister_event_time_span_listener(note)
    for start_s, end_s in sorted([*spans, (time(), time())]):
        seconds[0] += max(start_s - reached_s, 0)
        reached_s = max(reached_s, end_s)


def _conclude(
    records: "pd.DataFrame", methods: dict[str, Method], seeds: list[int]
) -> tuple[Json, dict[str, "pd.DataFrame"]]:
    import pandas as pd

    names, shape = list(methods), (len(methods), len(seeds))
    labels = pd.DataFrame({"optimizer": np.repeat(names, len(seeds)), "seed": np.tile(seeds, len(names))})
    curves = {name: records.pop(f"curve_{name}").to_numpy() for name in ("evaluations", "objective", "violation")}
    seconds = records.pop("seconds").to_numpy().reshape(shape)
    objective, violation = (records[name].to_numpy().reshape(shape) for name in ("objective", "violation"))
    best_found, places = records.objective[records.feasible].min(), statistics.standings(objective, violation)
    runs = pd.concat([labels, records], axis=1).assign(gap=statistics.gap(records.objective, best_found))
    runs["gap"] = runs.gap.where(runs.feasible)

    figures = {
        name: OptimizerFigures(
            **statistics.describe_runs(objective[number], violation[number], best_found),
            mean_rank=rank,
            evaluations=curves["evaluations"][number * len(seeds)][-1],
            iterations=methods[name].iterations,
            seconds_per_run=seconds[number].mean(),
        )
        for number, (name, rank) in enumerate(zip(names, statistics.mean_ranks(places), strict=True))
    }
    pairs, leader = statistics.pairwise(names, places), runs.iloc[places.argmin()].to_dict()
    outcome: Json = nested(leader)
    summary = {
        "optimizers": figures,
        "best": BestRun(leader["optimizer"], leader["seed"], **outcome),
        "success_gap": statistics.SUCCESS_GAP,
        "friedman": statistics.friedman(places),
        "pairs": pairs,
        "warnings": _infeasible_warnings(names, violation),
    }
    owner = np.repeat(np.arange(len(runs)), [len(curve) for curve in curves["evaluations"]])
    convergence = labels.iloc[owner].assign(**{name: np.concatenate(curve) for name, curve in curves.items()})
    return summary, {
        "summary": pd.DataFrame([{"optimizer": name} | vars(figures[name]) for name in names]),
        "pairs": pd.DataFrame(map(vars, pairs), columns=PAIR_COLUMNS),
        "runs": runs,
        "convergence": convergence.reset_index(drop=True),
    }


def _infeasible_warnings(names: list[str], violation: np.ndarray) -> list[str]:
    failed = (violation != 0).sum(1)
    if (violation != 0).all():
        return ["No run met the limits, so the ranks only say who came nearest. jaxgrid size names the limit at fault."]
    counts = ", ".join(f"{name} {count}" for name, count in zip(names, failed, strict=True) if count)
    text = (
        f"Runs that did not meet the limits, of {violation.shape[1]} each: {counts}. They rank last and count as "
        "failures; best, median, mean, std and worst describe only the other runs."
    )
    return [text] if counts else []
