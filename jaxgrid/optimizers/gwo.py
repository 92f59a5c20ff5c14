"""Grey Wolf Optimizer (Mirjalili, Mirjalili and Lewis 2014, doi 10.1016/j.advengsoft.2013.12.007).

The leaders are the best three points so far. The authors' code drops a displaced leader instead of demoting it.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer

LEADERS = 3


class State(NamedTuple):
    position: Array
    leaders: Array
    leader_fitness: Array
    iteration: Array


def gwo(dimensions: int, population: int, iterations: int, *, box: tuple[float, float] = moves.BOX) -> Optimizer:
    """Each wolf moves to the mean of three points, one near each leader.

    Args:
        box: The range of coordinates that each side of the unit cube represents when the moves are made.
    """
    moves.require_population("gwo", population, LEADERS)
    frame = moves.frame_of(box)
    shape = (LEADERS, population, dimensions)

    def init(key: Array) -> State:
        pack = moves.scatter(dimensions, population)(key)
        return State(pack.position, pack.position[:LEADERS], pack.fitness[:LEADERS], pack.iteration)

    def start(state: State, fitness: Array) -> State:
        pool = jnp.concatenate([state.leaders, state.position])
        pool_fitness = jnp.concatenate([state.leader_fitness, moves.clean(fitness)])
        return State(state.position, *moves.fittest(pool, pool_fitness, LEADERS), state.iteration)

    def ask(key: Array, state: State) -> tuple[Array, State]:
        u = moves.draw(key, stride=shape, prey=shape)
        stride = 2 * (1 - moves.progress(state.iteration, iterations)) * (2 * u.stride - 1)  # A
        leaders = state.leaders[:, None]
        alpha, beta, delta = leaders - stride * jnp.abs(frame.scale(leaders, 2 * u.prey) - state.position[None])
        return jnp.clip((alpha + beta + delta) / LEADERS, 0, 1), state

    def tell(state: State, candidates: Array, fitness: Array) -> State:
        return start(state._replace(position=candidates, iteration=state.iteration + 1), fitness)

    return Optimizer(init, ask, tell, start, iterations - 1)
