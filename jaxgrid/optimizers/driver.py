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
    """Minimise `score`, which rates a batch of points. A `state` given stands in for `optimizer.init`.

    A stored study knows a user's optimizer by the program that this traces to, so its operations must not change.
    """

    def advance(carry: tuple[Any, Best], number: Array) -> tuple[tuple[Any, Best], Score]:
        state, best = carry
        candidates, state = _ask(optimizer, key, number, state)
        state, best = _tell(optimizer, gradient, state, best, candidates, _cleaned(score(candidates)))
        return (state, best), Score(best.fitness, best.violation)

    if state is None:
        state = optimizer.init(jax.random.fold_in(key, 0))
    if optimizer.start:
        state, first = started(optimizer, score, state)
    else:
        first = nothing_yet(jax.eval_shape(optimizer.ask, key, state)[0].shape[1])
    (state, best), curve = lax.scan(advance, (state, first), jnp.arange(1, _rounds(optimizer, iterations) + 1))
    if optimizer.start:
        curve = Score(jnp.append(first.fitness, curve.fitness), jnp.append(first.violation, curve.violation))
    return Run(best, curve, state)


def resume(
    optimizer: Optimizer,
    score: Callable[[Array], Score],
    key: Array,
    so_far: tuple[Any, Best],
    entries: Array,
    end: int,
    gradient: Callable[[Array], Array] | None = None,
    *,
    may_start: bool = False,
) -> Run:
    """Go on from a state and the best so far, and make those entries of the curve as `run` would.

    Entries from `end` on cannot change the best. There is no branch, for which a GPU would wait on the host.

    may_start: also make the entry of `optimizer.start`, from the same call of `score`, which is then compiled once.
        The agents must be no more than an ask's candidates, and `start` must keep the state's types.
    """

    def advance(carry: tuple[Any, Best], entry: Array) -> tuple[tuple[Any, Best], Score]:
        before, best = carry
        candidates, state = _ask(optimizer, key, entry + (optimizer.start is None), before)
        start = optimizer.start if may_start else None
        if start:  # repeats fill the batch, so its best is the agents' best
            candidates = jnp.where(entry == 0, jnp.resize(_inside(before.position), candidates.shape), candidates)
        rated = _cleaned(score(candidates))
        state, better = _tell(optimizer, gradient, state, best, candidates, rated)
        if start:
            state = _either(entry == 0, start(before, rated.fitness[: len(before.position)]), state)
        best = _either(entry < end, better, best)
        return (state, best), Score(best.fitness, best.violation)

    (state, best), curve = lax.scan(advance, so_far, entries)
    return Run(best, curve, state)


def started(optimizer: Any, score: Callable[[Array], Score], state: Any) -> tuple[Any, Best]:
    """The state and the best once `optimizer.start` has been told how the agents score."""
    position = _inside(state.position)
    rated = _cleaned(score(position))
    first = best_of(position, rated)
    return optimizer.start(state, rated.fitness), first


def in_lasting_types(optimizer: Optimizer, state: Any, best: Best) -> Any:
    """The state in the types that a round gives it: a count that begins as a plain 0 may go on as a float."""

    def after_a_round(state: Any) -> Any:
        key, entries = jax.random.key(0), jnp.arange(1)
        return resume(optimizer, lambda x: Score(x[:, 0], x[:, 0]), key, (state, best), entries, 1, lambda x: x).state

    def converted(leaf: Any, later: Any) -> Any:
        return leaf if jax.typeof(leaf).dtype == later.dtype else jnp.asarray(leaf, later.dtype)

    return jax.tree.map(converted, state, jax.eval_shape(after_a_round, state))


def nothing_yet(dimensions: int) -> Best:
    worst = jnp.full((), jnp.inf, float)
    return Best(jnp.zeros(dimensions), worst, worst)


def batch_sizes(optimizer: Optimizer, iterations: int) -> list[int]:
    """How many points `run` scores for each entry of its curve."""
    key = jax.eval_shape(jax.random.key, 0)
    state = jax.eval_shape(optimizer.init, key)
    asked = jax.eval_shape(optimizer.ask, key, state)[0].shape[0]
    return ([state.position.shape[0]] if optimizer.start else []) + [asked] * _rounds(optimizer, iterations)


def _cleaned(score: Score) -> Score:
    fitness, violation = score
    broken = jnp.isnan(fitness) | jnp.isnan(violation)
    return Score(jnp.where(broken, jnp.inf, fitness), jnp.where(broken, jnp.inf, violation))


def _ask(optimizer: Optimizer, key: Array, number: Array, state: Any) -> tuple[Array, Any]:
    candidates, state = optimizer.ask(jax.random.fold_in(key, number), state)
    return _inside(candidates).astype(jnp.result_type(float)), state


def _tell(
    optimizer: Optimizer,
    gradient: Callable[[Array], Array] | None,
    state: Any,
    best: Best,
    candidates: Array,
    rated: Score,
) -> tuple[Any, Best]:
    slopes = (gradient(candidates),) if optimizer.uses_gradient and gradient else ()
    state = optimizer.tell(state, candidates, rated.fitness, *slopes)
    new = best_of(candidates, rated)
    better = (new.violation < best.violation) | (new.violation == best.violation) & (new.fitness < best.fitness)
    return state, _either(better, new, best)


def _either(condition: Array, chosen: Any, otherwise: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), chosen, otherwise)


def _inside(points: Array) -> Array:
    """A user's optimizer may stray, and a negative size must never reach the model."""
    return jnp.clip(jnp.nan_to_num(points), 0, 1)


def _rounds(optimizer: Optimizer, iterations: int) -> int:
    return iterations if optimizer.rounds is None else optimizer.rounds
