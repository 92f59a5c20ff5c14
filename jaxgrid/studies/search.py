"""Many searches as one batch: each row is a problem and a seed."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.cpu import TILE, VECTOR
from jaxgrid.engine.devices import map_rows, spread
from jaxgrid.model.metrics import Metrics, diesel_only, measure
from jaxgrid.model.resources import conditions
from jaxgrid.model.system import System
from jaxgrid.optimizers.base import Factory, Optimizer
from jaxgrid.optimizers.driver import Best, Score, batch_sizes, run
from jaxgrid.optimizers.registry import build
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.space import Space


class Problem(NamedTuple):
    system: System
    space: Space

    @classmethod
    def of(cls, scenario: Scenario) -> "Problem":
        return cls(scenario.system, scenario.space)


class Problems(NamedTuple):
    """Problems of one structure. What they have in common, above all the series, is held once."""

    common: Problem
    own: dict[int, np.ndarray]  # by leaf number, the values that differ, with one row for each problem
    size: int

    @classmethod
    def of(cls, problems: Sequence[Problem]) -> "Problems":
        columns = zip(*(jax.tree.leaves(problem) for problem in problems), strict=True)
        own = {
            number: np.array(values)
            for number, values in enumerate(columns)
            if any(value is not values[0] and not np.array_equal(value, values[0]) for value in values)
        }
        return cls(problems[0], own, len(problems))

    def take(self, rows: np.ndarray) -> "Problems":
        """Those rows, in that order, with repeats allowed. It compiles to the same code as the whole."""
        return Problems(self.common, {number: values[rows] for number, values in self.own.items()}, len(rows))

    def at(self, row: int) -> Problem:
        return _completed(self.common, {number: values[row] for number, values in self.own.items()})

    def map(self, function: Callable[..., Any], rows: Any, *static: Any) -> Any:
        """`function(*static, problem, row)` for each problem and its row of `rows`, over all devices."""
        return map_rows(_each, self.common, (self.own, rows), function, static)


class Method(NamedTuple):
    optimizer: str | Factory
    population: int
    iterations: int

    def build(self, dimensions: int) -> Optimizer:
        return build(self.optimizer, dimensions, self.population, self.iterations)


class Outcome(NamedTuple):
    """One row for each run."""

    best: Best
    indices: Any  # its lattice point
    curve: Score
    batch_sizes: np.ndarray  # designs scored for each entry of the curve


def run_searches(
    problems: Problems, method: Method, seeds: np.ndarray, streams: np.ndarray | None = None, leads: Best | None = None
) -> Outcome:
    """One run for each problem. `streams` tell apart the runs of one seed.

    With `leads`, each run's first agent starts there, if its fitness is finite, and the others start unscored.
    """
    method.build(len(problems.common.space.names))  # refuses a bad method even when its trace is stored
    streams = np.zeros(len(seeds)) if streams is None else streams
    rows = (np.asarray(seeds, np.uint32), np.asarray(streams, np.uint32), leads)
    return problems.map(_search, rows, method, problems.size == 1)


def rate(problem: Problem, indices: Array) -> Metrics:
    """The metrics at a batch of lattice points."""
    year = conditions(problem.system)
    return jax.vmap(lambda point: measure(problem.system, problem.space.design(point), year))(indices)


def _search(method: Method, alone: bool, problem: Problem, row: Any) -> Outcome:
    seed, stream, lead = row
    optimizer = method.build(len(problem.space.names))
    key = jax.random.fold_in(jax.random.key(seed), stream)
    scale = _penalty_scale(problem.system)
    rows_per_device = 2 * TILE if problem.system.years is None else VECTOR + 1  # a single vector runs slowly

    def score(positions: Array) -> Score:
        indices = problem.space.indices(positions)
        # A lone run has no other way to use more than one device.
        metrics = spread(rate, problem, indices, rows_per_device) if alone else rate(problem, indices)
        penalty = problem.system.objective.penalty * metrics.violation + (metrics.violation > 0)
        return Score(metrics.objective + scale * penalty, metrics.violation)

    def gradient(positions: Array) -> Array:
        return jax.vmap(jax.grad(smooth_fitness, 2), (None, None, 0))(problem, scale, positions)

    state = None
    if lead is not None:
        optimizer, state = optimizer._replace(start=None), optimizer.init(jax.random.fold_in(key, 0))
        position = state.position.at[0].set(jnp.where(jnp.isfinite(lead.fitness), lead.position, state.position[0]))
        state = state._replace(position=position, fitness=state.fitness.at[0].set(lead.fitness))
    best, curve, _ = run(optimizer, score, key, method.iterations, gradient, state)
    sizes = np.array(batch_sizes(optimizer, method.iterations), np.int32)
    return Outcome(best, problem.space.indices(best.position), curve, sizes)


def smooth_fitness(problem: Problem, scale: Array, position: Array) -> Array:
    """The fitness with ramps for its steps and without whole units. It only ever supplies a gradient."""
    system = problem.system.smoothed()
    metrics = measure(system, problem.space.relaxed_design(position))
    return metrics.objective + scale * system.objective.penalty * metrics.violation


def _penalty_scale(system: System) -> Array:
    """The objective of diesel alone, so that the penalty suits any currency and size."""
    objective = measure(*diesel_only(system)).objective
    return jnp.where(objective > 0, objective, 1)


def _each(function: Callable[..., Any], static: tuple[Any, ...], common: Problem, rows: Any) -> Any:
    def one(row: Any) -> Any:
        return function(*static, _completed(common, row[0]), row[1])

    return jax.vmap(one)(rows)


def _completed(common: Problem, own: dict[int, Any]) -> Problem:
    leaves, structure = jax.tree.flatten(common)
    return jax.tree.unflatten(structure, [own.get(number, leaf) for number, leaf in enumerate(leaves)])
