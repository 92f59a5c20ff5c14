"""One whole search as a pure function. `vmap` it over keys to pour many runs into one batch."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.optimizers.base import Optimizer


class Score(NamedTuple):
    fitness: Array  # what the optimizer is told
    violation: Array  # 0 where the limits are met


class Best(NamedTuple):
    """The feasible point of least fitness, or else the point of least violation."""

    position: Array
    fitness: Array
    violation: Array


class Run(NamedTuple):
    best: Best
    curve: Score  # of the best so far, after each batch of candidates
    state: Any


def best_of(positions: Array, score: Score) -> Best:
    """The best of a batch, the first on ties."""
    least = score.violation == score.violation.min()
    fitness = jnp.where(least, score.fitness, jnp.inf)
    index = jnp.argmax(least & (fitness == fitness.min()))
    return Best(positions[index], score.fitness[index], score.violation[index])


def run(
    optimizer: Optimizer,
    score: Callable[[Array], Score],
    key: Array,
    iterations: int,
    gradient: Callable[[Array], Array] | None = None,
    state: Any = None,
) -> Run:
    """Minimise `score`, which rates a batch of points. A `state` given stands in for `optimizer.init`."""

    def rate(candidates: Array) -> Score:
        fitness, violation = score(candidates)
        broken = jnp.isnan(fitness) | jnp.isnan(violation)
        return Score(jnp.where(broken, jnp.inf, fitness), jnp.where(broken, jnp.inf, violation))

    def advance(carry: tuple[Any, Best], number: Array) -> tuple[tuple[Any, Best], Score]:
        state, best = carry
        candidates, state = optimizer.ask(jax.random.fold_in(key, number), state)
        candidates = _inside(candidates).astype(best.position.dtype)
        rated = rate(candidates)
        slopes = (gradient(candidates),) if optimizer.uses_gradient and gradient else ()
        state = optimizer.tell(state, candidates, rated.fitness, *slopes)
        new = best_of(candidates, rated)
        better = (new.violation < best.violation) | (new.violation == best.violation) & (new.fitness < best.fitness)
        best = jax.tree.map(lambda a, b: jnp.where(better, a, b), new, best)
        return (state, best), Score(best.fitness, best.violation)

    if state is None:
        state = optimizer.init(jax.random.fold_in(key, 0))
    if optimizer.start:
        position = _inside(state.position)
        rated = rate(position)
        first = best_of(position, rated)
        state = optimizer.start(state, rated.fitness)
    else:
        dimensions = jax.eval_shape(optimizer.ask, key, state)[0].shape[1]
        worst = jnp.full((), jnp.inf, float)
        first = Best(jnp.zeros(dimensions), worst, worst)
    (state, best), curve = lax.scan(advance, (state, first), jnp.arange(1, _rounds(optimizer, iterations) + 1))
    if optimizer.start:
        curve = Score(jnp.append(first.fitness, curve.fitness), jnp.append(first.violation, curve.violation))
    return Run(best, curve, state)


def batch_sizes(optimizer: Optimizer, iterations: int) -> list[int]:
    """How many points `run` scores for each entry of its curve."""
    key = jax.eval_shape(jax.random.key, 0)
    state = jax.eval_shape(optimizer.init, key)
    asked = jax.eval_shape(optimizer.ask, key, state)[0].shape[0]
    return ([state.position.shape[0]] if optimizer.start else []) + [asked] * _rounds(optimizer, iterations)


def _inside(points: Array) -> Array:
    """A user's optimizer may stray, and a negative size must never reach the model."""
    return jnp.clip(jnp.nan_to_num(points), 0, 1)


def _rounds(optimizer: Optimizer, iterations: int) -> int:
    return iterations if optimizer.rounds is None else optimizer.rounds
