"""Many searches as one batch: each row is a problem and a seed.

A search runs in slices of a fraction of a second, so that it can be interrupted. Its state stays on the devices
from the first to the last, and each slice is queued while the one before it runs.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.chunks import even_width, repeated_to
from jaxgrid.engine.compiling import Program, finished, is_rehearsal
from jaxgrid.engine.cpu import TILE
from jaxgrid.engine.devices import devices_for, fetched, fewest_rows, spread
from jaxgrid.engine.user_code import UserCode
from jaxgrid.model.measure import measure, years_of_work
from jaxgrid.model.yardsticks import diesel_only
from jaxgrid.optimizers import driver
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.driver import Best, Score
from jaxgrid.optimizers.registry import build
from jaxgrid.studies.search.problems import Problem, Problems, for_each, measure_points
from jaxgrid.vocabulary.design import design_of

SCALE_SAMPLE = 32


class Method(NamedTuple):
    optimizer: str | UserCode
    population: int
    iterations: int

    @property
    def is_named(self) -> bool:
        return isinstance(self.optimizer, str)

    @property
    def identity(self) -> str:
        """A user's optimizer is known by the program it traces to, so that an edited one is another study."""
        return self.optimizer if isinstance(self.optimizer, str) else self.optimizer.digest

    def build(self, dimensions: int) -> Optimizer:
        return build(self.optimizer, dimensions, self.population, self.iterations)


class Lead(NamedTuple):
    """What a run takes over from an earlier one of its problem."""

    best: Best  # the first agent starts here, if its fitness is finite
    scale: Array  # of the penalty


class Outcome(NamedTuple):
    """One row for each run."""

    best: Best
    indices: np.ndarray  # its lattice point
    curve: Score
    scale: Array  # of the penalty


@jax.tree_util.register_static
@dataclass(frozen=True)
class Batches:
    """How many designs a run scores. It is stored with its program, so a warm start need not trace the optimizer."""

    first: int
    later: int
    count: int
    first_made: bool  # whether `_begin` has scored the first

    @property
    def sizes(self) -> np.ndarray:
        """For each entry of the curve."""
        return np.append(self.first, np.full(self.count - 1, self.later))


class Underway(NamedTuple):
    state: Any  # the optimizer's
    best: Best
    key_data: Array
    scale: Array
    batches: Batches


class Slicing(NamedTuple):
    """What is fixed about the slices of a search."""

    method: Method
    is_led: bool
    team: int  # devices that share out the candidates of a lone run, which has no other way to use them
    length: int  # entries of the curve


def run_searches(
    problems: Problems, method: Method, seeds: np.ndarray, streams: np.ndarray | None = None, leads: Lead | None = None
) -> tuple[Outcome, np.ndarray]:
    """One run for each problem, and the designs scored for each entry of a curve.

    `streams` tell apart the runs of one seed. With `leads`, all agents but the first start unscored.
    """
    optimizer = method.build(len(problems.common.space.names))  # refuses a bad method even when its program is stored
    streams = np.zeros(len(seeds)) if streams is None else streams
    devices = devices_for(problems.size, 1)
    keys = np.asarray(seeds, np.uint32), np.asarray(streams, np.uint32)
    differing, rows = repeated_to(devices, (problems.differing, (*keys, leads)), np)
    underway = Program(for_each, (_begin, (method,)), devices)(problems.common, (differing, rows))

    batches = underway.batches
    slicing = _slicing(problems, method, leads is not None, batches, devices)
    # Gradients take the plain scan. An optimizer's path may hang on the last bit of a tan, but the refinement has none.
    haste = 0 if optimizer.uses_gradient else 1 if leads is None else 2
    advance = Program(_advance_each, (slicing,), devices * slicing.team, splits_rows=slicing.team == 1, haste=haste)
    curves = [Score(*underway.best[1:])] * batches.first_made
    for first in range(batches.first_made, max(batches.count, batches.first_made + 1), slicing.length):
        underway, indices, curve = advance((problems.common, np.int32(first)), (differing, underway))
        finished(curves[-1:], queued=curve)
        curves.append(curve)
        if is_rehearsal():  # every slice is the same program
            curves.append(Score(*np.zeros((2, problems.size, batches.count))))
            break
    best, indices, curves, scale = fetched((underway.best, indices, curves, underway.scale), problems.size)
    curve = Score._make(np.column_stack(parts)[:, : batches.count] for parts in zip(*curves, strict=True))
    return Outcome(best, indices, curve, scale), batches.sizes


def _slicing(problems: Problems, method: Method, is_led: bool, batches: Batches, devices: int) -> Slicing:
    cost = years_of_work(problems.common.system)
    team = devices_for(batches.later, fewest_rows(cost, 2 * TILE)) if problems.size == 1 else 1
    round_cost = -(-problems.size // devices) * batches.later * cost / team
    longest = int(np.clip(capacity().slice_rows / round_cost, 1, capacity().slice_rounds))
    return Slicing(method, is_led, team, even_width(max(batches.count - batches.first_made, 1), longest))


def _begin(method: Method, problem: Problem, row: tuple[Array, Array, Lead | None]) -> Underway:
    seed, stream, lead = row
    optimizer = _optimizer(method, problem, lead is not None)
    key = jax.random.fold_in(jax.random.key(seed), stream)
    state = optimizer.init(jax.random.fold_in(key, 0))
    if lead is None:
        scale = _penalty_scale(problem)
    else:
        leader, scale = lead
        position = state.position.at[0].set(jnp.where(jnp.isfinite(leader.fitness), leader.position, state.position[0]))
        state = state._replace(position=position, fitness=state.fitness.at[0].set(leader.fitness))
    sizes = driver.batch_sizes(optimizer, method.iterations)
    # Only the named optimizers are known to meet the terms on which `resume` can start a run.
    batches = Batches(sizes[0], sizes[-1], len(sizes), bool(optimizer.start) and not method.is_named)
    best = driver.nothing_yet(len(problem.space.names))
    if batches.first_made:
        state, best = driver.started(optimizer, partial(_score, problem, scale, 1), state)
    if not method.is_named:
        state = driver.in_lasting_types(optimizer, state, best)
    return Underway(state, best, jax.random.key_data(key), scale, batches)


def _advance_each(slicing: Slicing, common: tuple[Problem, Array], rows: Any) -> Any:
    problem, first = common
    return for_each(_advance, (slicing, first), problem, rows)


def _advance(slicing: Slicing, first: Array, problem: Problem, underway: Underway) -> tuple[Underway, Array, Score]:
    """The run after a slice from that entry, the lattice point of its best, and the slice's curve."""
    state, best, key_data, scale, batches = underway
    best, curve, state = driver.resume(
        _optimizer(slicing.method, problem, slicing.is_led),
        partial(_score, problem, scale, slicing.team),
        jax.random.wrap_key_data(key_data),
        (state, best),
        first + jnp.arange(slicing.length),
        batches.count,
        partial(jax.vmap(jax.grad(smooth_fitness, 2), (None, None, 0)), problem, scale),
        may_start=not batches.first_made,
    )
    return underway._replace(state=state, best=best), problem.space.indices(best.position), curve


def _optimizer(method: Method, problem: Problem, is_led: bool) -> Optimizer:
    optimizer = method.build(len(problem.space.names))
    # As a jit, `ask` is traced once for the count of its candidates and for the slices.
    return optimizer._replace(
        ask=jax.jit(optimizer.ask) if method.is_named else optimizer.ask,
        start=None if is_led else optimizer.start,
    )


def _score(problem: Problem, scale: Array, team: int, positions: Array) -> Score:
    metrics = spread(measure_points, problem, problem.space.indices(positions), team)
    penalty = problem.system.objective.penalty * metrics.violation + (metrics.violation > 0)
    return Score(metrics.objective + scale * penalty, metrics.violation)


def smooth_fitness(problem: Problem, scale: Array, position: Array) -> Array:
    """The fitness with ramps for its steps and without whole units. It only ever supplies a gradient."""
    position += jnp.where(position == 0, 1e-4, 0)  # at a size of 0 the gradient would follow a tie
    system = problem.system.smoothed()
    metrics = measure(system, problem.space.relaxed_design(position))
    return metrics.objective + scale * system.objective.penalty * metrics.violation


def _penalty_scale(problem: Problem) -> Array:
    """The objective of diesel alone, so that the penalty suits any currency and size.

    A user's objective may be nothing for diesel, or negative. Its scale is twice its spread over a sample of designs.
    """
    system, space = problem
    if system.goal is None or system.goal.objective is None:
        scale = measure(*diesel_only(system, design_of({}))).objective
    else:
        positions = np.random.default_rng(0).random((SCALE_SAMPLE, len(space.names)))
        positions[:2] = [[0], [1]]
        objective = measure_points(problem, space.indices(jnp.asarray(positions))).objective
        objective = jnp.where(jnp.isfinite(objective), objective, jnp.nan)
        scale = 2 * (jnp.nanmax(objective) - jnp.nanmin(objective))
    return jnp.where(scale > 0, scale, 1)
