"""Starfish Optimization Algorithm (Zhong et al. 2025, doi 10.1007/s00521-024-10694-1).

A coordinate that does not move is the agent's own. The authors' code takes it from the agent's last candidate.
"""

import math
from types import SimpleNamespace

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import Population, rows

ARMS = 5
EXPLORING = 0.5  # G_p


def sfoa(dimensions: int, population: int, iterations: int, *, box: tuple[float, float] = moves.BOX) -> Optimizer:
    """Each iteration the whole population either explores along a few coordinates or closes on the best point.

    Args:
        box: The range of coordinates that each side of the unit cube represents when the moves are made.
    """
    moves.require_population("sfoa", population, ARMS)
    frame = moves.frame_of(box)
    scalar, wide = (population, 1), dimensions > ARMS
    exploring = {"axes": (ARMS, *scalar), "turn": (2, population, dimensions)} if wide else {"axes": (1, *scalar)}

    def explore(u: SimpleNamespace, x: Array, best: Array, progress: Array) -> Array:
        angle = math.pi / 2 * progress
        if wide:
            turn = jnp.where(u.turn[1] < EXPLORING, jnp.cos(angle), -jnp.sin(angle))
            moved = x + (2 * u.turn[0] - 1) * math.pi * (best - x) * turn
        else:
            p, q = (rows(x, index) for index in moves.distinct(u.pair, population))
            pull = 2 * u.pull - 1
            moved = frame.scale(x, (1 - progress) * jnp.cos(angle)) + pull[0] * (p - x) + pull[1] * (q - x)
        picked = (jnp.stack(moves.distinct(u.axes, dimensions)) == jnp.arange(dimensions)[None, None]).any(0)
        return jnp.where(picked & (moved >= 0) & (moved <= 1), moved, x)

    def exploit(u: SimpleNamespace, x: Array, best: Array, progress: Array) -> Array:
        arms = best - rows(x, jnp.stack(moves.distinct(u.arms, population)))
        first, second = (rows(arms, index) for index in moves.distinct(u.pair, ARMS))
        regrown = frame.scale(x, jnp.exp(-population * progress))
        last = jnp.arange(population)[:, None] == population - 1
        return jnp.clip(jnp.where(last, regrown, x + u.pull[0] * first + u.pull[1] * second), 0, 1)

    def ask(key: Array, state: Population) -> tuple[Array, Population]:
        # Only one of the two moves is kept, so they can share `pair` and `pull`.
        u = moves.draw(key, phase=(), arms=(ARMS,), pair=(2, population), pull=(2, *scalar), **exploring)
        best = rows(state.position, jnp.argmin(state.fitness))[None]
        now = (u, state.position, best, moves.progress(state.iteration + 1, iterations))
        return jnp.where(u.phase < EXPLORING, explore(*now), exploit(*now)), state

    return Optimizer(moves.scatter(dimensions, population), ask, moves.keep_better, moves.record)
