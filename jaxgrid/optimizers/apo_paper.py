"""APO as the microgrid paper prints it, which is not what its authors' code does.

The whole flock flies or dives together, and the best candidates replace it even if they are worse.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.apo import COOPERATION, flies, intensity
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import rows


class State(NamedTuple):
    position: Array
    fitness: Array
    iteration: Array
    flying: Array  # at the last ask


def apo_paper(dimensions: int, population: int, iterations: int, *, box: tuple[float, float] = moves.BOX) -> Optimizer:
    """Arctic Puffin Optimization with the equations that the microgrid paper prints.

    Args:
        box: The range of coordinates that each side of the unit cube represents when the moves are made.
    """
    moves.require_population("apo-paper", population, 3)
    frame = moves.frame_of(box)
    scalar, vector = (population, 1), (population, dimensions)

    def init(key: Array) -> State:
        return State(*moves.scatter(dimensions, population)(key), flying=jnp.zeros((), bool))

    def ask(key: Array, state: State) -> tuple[Array, State]:
        u = moves.draw(
            key,
            phase=(),
            partner=(1, population),
            group=(3, population),
            levy=(2, 2, *vector),
            noise=(2, *scalar),
            swoop=scalar,
            branch=(2, *scalar),
            intensity=scalar,
            escape=scalar,
        )
        x = state.position
        remaining = 1 - moves.progress(state.iteration + 1, iterations)
        partner = rows(x, *moves.distinct(u.partner, population, jnp.arange(population)))
        a, b, c = (rows(x, index) for index in moves.distinct(u.group, population))
        levy = moves.levy(u.levy)

        noise = jnp.where(u.noise[0] > 0.5, frame.unit * moves.normal(u.noise[1]), 0)
        search = x + levy[0] * (x - partner) + noise
        swoop = frame.scale(search, moves.cauchy(u.swoop))

        gather = x + COOPERATION * jnp.where(u.branch[0] < 0.5, b - c, levy[0] * (a - b))
        intensify = frame.scale(gather, intensity(u.intensity, remaining))
        escape = x + jnp.where(u.branch[1] < 0.5, u.escape * (b - c), COOPERATION * levy[1] * (a - b))

        flying = flies(u.phase, remaining)
        flight, dive = jnp.concatenate([search, swoop, search]), jnp.concatenate([gather, intensify, escape])
        return jnp.clip(jnp.where(flying, flight, dive), 0, 1), state._replace(flying=flying)

    def tell(state: State, candidates: Array, fitness: Array) -> State:
        repeated = state.flying & (jnp.arange(3 * population) >= 2 * population)  # a flight has only two candidates
        survivors = moves.fittest(candidates, jnp.where(repeated, jnp.inf, moves.clean(fitness)), population)
        return State(*survivors, state.iteration + 1, state.flying)

    return Optimizer(init, ask, tell, moves.record)
