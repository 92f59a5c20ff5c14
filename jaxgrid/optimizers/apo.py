"""Arctic Puffin Optimization (Wang et al. 2024, doi 10.1016/j.advengsoft.2024.103694), after its authors' code.

That code moves one agent at a time. Here all move at once, so that an iteration is one batch.
"""

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import Population, rows

COOPERATION = 0.5  # F
THRESHOLD = 0.5  # C


def flies(uniform: Array, remaining: Array) -> Array:
    """Whether to fly rather than dive, with `remaining` = 1 - t/T."""
    return -2 * jnp.log(uniform) * remaining > THRESHOLD


def intensity(uniform: Array, remaining: Array) -> Array:
    """The factor, between 0.9 and 1, by which a diver draws its first candidate toward the origin."""
    return 1 + 0.1 * (uniform - 1) * remaining


def apo(dimensions: int, population: int, iterations: int, *, box: tuple[float, float] = moves.BOX) -> Optimizer:
    """Each agent flies or dives, and takes the best of its own three candidates if that beats it.

    Args:
        box: The range of coordinates that each side of the unit cube represents when the moves are made.
    """
    moves.require_population("apo", population, 3)
    frame = moves.frame_of(box)
    scalar, vector = (1, population), (dimensions, population)  # agents last: XLA vectorises along that axis

    def ask(key: Array, state: Population) -> tuple[Array, Population]:
        u = moves.draw(
            key,
            phase=scalar,
            partner=(1, population),
            group=(2, population),
            pair=(2, population),
            levy=(2, 2, *vector),
            noise=(2, *scalar),
            swoop=vector,
            branch=(2, *scalar),
            intensity=scalar,
            escape=scalar,
            repair=(3, *vector),
        )
        x, agents = state.position.T, jnp.arange(population)
        remaining = 1 - moves.progress(state.iteration + 1, iterations)
        # No agent both flies and dives, so the two can share a partner and a Lévy step.
        partner = rows(state.position, *moves.distinct(u.partner, population, agents)).T
        b, c = (rows(state.position, index).T for index in moves.distinct(u.group, population, agents))
        p, q = (rows(state.position, index).T for index in moves.distinct(u.pair, population))
        levy = moves.levy(u.levy)

        noise = jnp.where(u.noise[0] > 0.95, frame.unit * moves.normal(u.noise[1]), 0)
        search = x + levy[0] * (x - partner) + noise
        swoop = frame.scale(search, moves.cauchy(u.swoop))

        gather = partner + COOPERATION * jnp.where(u.branch[0] < 0.5, 1, levy[0]) * (b - c)
        intensify = frame.scale(gather, intensity(u.intensity, remaining))
        escape = x + jnp.where(u.branch[1] < 0.5, u.escape, COOPERATION * levy[1]) * (p - q)

        flying = flies(u.phase, remaining)
        first = _redraw(jnp.where(flying, search, gather), u.repair[0])
        second = _redraw(jnp.where(flying, swoop, intensify), u.repair[1])
        third = jnp.where(flying, first, _redraw(escape, u.repair[2]))  # a flyer has only two: it repeats one
        return jnp.concatenate([first, second, third], 1).T, state

    def tell(state: Population, candidates: Array, fitness: Array) -> Population:
        after = state
        for offer in zip(jnp.split(candidates, 3), jnp.split(fitness, 3), strict=True):
            after = moves.keep_better(after, *offer)
        return after._replace(iteration=state.iteration + 1)

    return Optimizer(moves.scatter(dimensions, population), ask, tell, moves.record)


def _redraw(position: Array, uniform: Array) -> Array:
    return jnp.where((position >= 0) & (position <= 1), position, uniform)
