"""Ant Lion Optimizer (Mirjalili 2015, doi 10.1016/j.advengsoft.2015.01.010).

Fitness travels with each antlion. The author's code goes on using the first population's.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import Population

SHRINKING = ((10, 1e2), (50, 1e3), (75, 1e4), (90, 1e5), (95, 1e6))  # past this percentage of the run, this rate


def alo(dimensions: int, population: int, iterations: int, *, box: tuple[float, float] = moves.BOX) -> Optimizer:
    """Each ant is the mean of two random walks: around the best antlion, and around one chosen by roulette.

    Args:
        box: The range of coordinates that each side of the unit cube represents when the moves are made.
    """
    moves.require_population("alo", population, 2)
    frame = moves.frame_of(box)

    def start(state: Population, fitness: Array) -> Population:
        return Population(*moves.fittest(state.position, moves.clean(fitness), population), state.iteration)

    def ask(key: Array, state: Population) -> tuple[Array, Population]:
        t = jnp.minimum(state.iteration + 2, iterations)  # scoring the first population is iteration 1
        key, walk_key = jax.random.split(key)
        u = moves.draw(key, wheel=(population,), signs=(2, 2, population, 1))
        words = jax.random.bits(walk_key, (-(-iterations // 32), 2 * population * dimensions), jnp.uint32)
        share = walk(words, iterations, t - 1).reshape(2, population, dimensions)
        near, far = jnp.where(u.signs < 0.5, 1, -1) / shrinkage(t, iterations)
        near, far = near * -frame.origin, far * (1 - frame.origin)  # the box's own bounds, each with a random sign
        first, second = near + share * (far - near)
        chosen = moves.rows(state.position, roulette(u.wheel, state.fitness))
        return jnp.clip((chosen + first + state.position[:1] + second) / 2, 0, 1), state

    def tell(state: Population, candidates: Array, fitness: Array) -> Population:
        pool = jnp.concatenate([state.position, candidates]), jnp.concatenate([state.fitness, moves.clean(fitness)])
        return Population(*moves.fittest(*pool, population), state.iteration + 1)

    return Optimizer(moves.scatter(dimensions, population), ask, tell, start, iterations - 1)


def shrinkage(t: Array, iterations: int) -> Array:
    """How many times narrower than the box the walks are."""
    rate = jnp.zeros(())
    for percent, later in SHRINKING:
        rate = jnp.where(t > percent * iterations // 100, later, rate)
    return 1 + rate * moves.progress(t, iterations)


def roulette(uniform: Array, fitness: Array) -> Array:
    """Indices into ascending `fitness`, by chances of 1/fitness, or of 1/rank unless the best is positive."""
    count, best = len(fitness), fitness[0]
    weight = jnp.where((best > 0) & (best < jnp.inf), best / fitness, 1 / jnp.arange(1.0, count + 1))
    edges = jnp.cumsum((weight * (2**30 // count)).astype(jnp.int32), dtype=jnp.int32)  # integers add up in any order
    return jnp.searchsorted(edges, moves.pick(uniform, edges[-1]), side="right")


def walk(words: Array, steps: int, taken: Array) -> Array:
    """Where each ±1 walk stands after `taken` of its `steps`, from 0 at its lowest point to 1 at its highest.

    A walk is the bits of one column of `words`, lowest first, with 1 for up.
    """
    signs = 2 * (np.arange(256) >> np.arange(8)[:, None] & 1) - 1
    byte_heights = jnp.asarray(signs.cumsum(0).max(0, initial=0), jnp.int32)

    def prepend(height: Array, word: Array) -> Array:
        """The highest point of a walk, once 32 more steps are put before it."""
        for shift in (24, 16, 8, 0):
            byte = word >> shift & 255
            height = lax.max(moves.rows(byte_heights, byte), height + 2 * _ones(byte) - 8)
        return height

    def read(carry: tuple[Array, ...], part: tuple[Array, ...]) -> tuple[tuple[Array, ...], None]:
        (height, depth, ups), (word, used, passed) = carry, part
        # Depth is the height of the mirror image. Spare bits become steps down, which add no height.
        return (prepend(height, word & used), prepend(depth, ~word & used), ups + _ones(word & passed)), None

    zeros: tuple[Array, ...] = (jnp.zeros(words.shape[1], jnp.int32),) * 3
    parts: tuple[Array, ...] = words, _first_bits(steps, len(words)), _first_bits(taken, len(words))
    height, depth, ups = lax.scan(read, zeros, parts, reverse=True)[0]
    return (2 * ups - taken + depth).astype(float) / (height + depth).astype(float)


def _ones(bits: Array) -> Array:
    return lax.population_count(bits).astype(jnp.int32)


def _first_bits(count: int | Array, words: int) -> Array:
    """Words in which only the first `count` bits are set."""
    kept = jnp.clip(count - 32 * jnp.arange(words), 0, 32).astype(jnp.uint32)
    return jnp.where(kept == 32, ~jnp.uint32(0), (jnp.uint32(1) << kept) - 1)
