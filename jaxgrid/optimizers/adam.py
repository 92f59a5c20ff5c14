"""Projected Adam descent from many starts at once."""

from typing import NamedTuple

import jax.numpy as jnp
import optax
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer


class State(NamedTuple):
    position: Array
    descent: optax.OptState


def adam(dimensions: int, population: int, iterations: int, *, step: float = 0.1, momentum: float = 0.5) -> Optimizer:
    """Each agent goes downhill by itself, in steps that fall to nearly nothing along a half cosine.

    Args:
        step: The first step, as a share of the cube's side.
        momentum: The decay of Adam's first moment.
    """
    moves.require_population("adam", population, 1)
    descent = optax.adam(optax.cosine_decay_schedule(step, iterations), b1=momentum, b2=0.9)

    def init(key: Array) -> State:
        position = moves.scatter(dimensions, population)(key).position
        return State(position, descent.init(position))

    def ask(key: Array, state: State) -> tuple[Array, State]:
        return state.position, state

    def tell(state: State, candidates: Array, fitness: Array, gradient: Array) -> State:
        update, after = descent.update(_direction(candidates, gradient), state.descent)
        return State(jnp.clip(candidates + update, 0, 1), after)

    return Optimizer(init, ask, tell, uses_gradient=True)


def _direction(position: Array, gradient: Array) -> Array:
    """Each gradient, less any part that a bound blocks, scaled so that its largest part is ±1.

    A penalty's slope can be many orders above the cost's. Unscaled, one such would stall Adam for the rest of a run.
    """
    gradient = jnp.asarray(gradient, float)
    blocked = (position <= 0) & (gradient > 0) | (position >= 1) & (gradient < 0)
    size = jnp.where(blocked | jnp.isnan(gradient), 0, jnp.abs(gradient))
    size = jnp.minimum(size, jnp.finfo(size.dtype).max / 8)  # any larger has no reciprocal
    return jnp.copysign(size / jnp.maximum(size.max(1, keepdims=True), jnp.finfo(size.dtype).tiny), gradient)
