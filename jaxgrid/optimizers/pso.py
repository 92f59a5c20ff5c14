"""Particle swarm optimization with one global best and the usual constriction coefficients."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import Population


class State(NamedTuple):
    position: Array
    velocity: Array
    memory: Population  # each particle's own best


def pso(
    dimensions: int, population: int, iterations: int, *, inertia: float = 0.7298, attraction: float = 1.49618
) -> Optimizer:
    """Each particle is drawn toward its own best point and the swarm's.

    Args:
        inertia: The share of its velocity that a particle keeps.
        attraction: The greatest pull of each of the two points.
    """
    moves.require_population("pso", population, 2)

    def init(key: Array) -> State:
        memory = moves.scatter(dimensions, population)(key)
        return State(memory.position, jnp.zeros_like(memory.position), memory)

    def start(state: State, fitness: Array) -> State:
        return state._replace(memory=moves.record(state.memory._replace(position=state.position), fitness))

    def ask(key: Array, state: State) -> tuple[Array, State]:
        x, remembered = state.position, state.memory.position
        pull = moves.draw(key, pull=(2, population, dimensions)).pull
        best = moves.rows(remembered, jnp.argmin(state.memory.fitness))[None]
        velocity = inertia * state.velocity + attraction * (pull[0] * (remembered - x) + pull[1] * (best - x))
        free = x + velocity
        position = jnp.clip(free, 0, 1)
        # A particle that stopped dead at a wall would tend to stay there.
        return position, State(position, jnp.where(position == free, velocity, -0.5 * velocity), state.memory)

    def tell(state: State, candidates: Array, fitness: Array) -> State:
        return state._replace(memory=moves.keep_better(state.memory, candidates, fitness))

    return Optimizer(init, ask, tell, start, iterations - 1)
