"""The draws, moves and selections that several optimizers share."""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.errors import InputError

BOX = (0.0, 100.0)
LEVY_INDEX = 1.5
LEVY_SCALE = 0.6965745025576967  # Mantegna's sigma for that index


class Population(NamedTuple):
    position: Array  # (population, dimensions), in the unit cube
    fitness: Array
    iteration: Array  # how many tells there have been


class Frame(NamedTuple):
    """A box as the unit cube sees it, for moves that act about the origin or in absolute units."""

    origin: float
    unit: float

    def scale(self, position: Array, factor: Array) -> Array:
        return self.origin + factor * (position - self.origin)


def frame_of(box: tuple[float, float]) -> Frame:
    low, high = map(float, box)
    if not 0 < high - low < math.inf:
        raise InputError(f"box: {box} is not a range. Give two finite numbers, the lower first.")
    return Frame(-low / (high - low), 1 / (high - low))


def require_population(name: str, population: int, minimum: int) -> None:
    if population < minimum:
        raise InputError(f"population: {population} is too small for {name}. Give {minimum} or more.")


def draw(key: Array, **shapes: tuple[int, ...]) -> SimpleNamespace:
    """Named arrays of uniforms, never 0, 1/2 or 1. They are cut from one block: each jax.random call is costly."""
    sizes = [math.prod(shape) for shape in shapes.values()]
    block = jax.random.uniform(key, (sum(sizes),))
    parts = lax.split(block + jnp.finfo(block.dtype).eps / 2, sizes)
    return SimpleNamespace(**{name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=True)})


def normal(uniform: Array) -> Array:
    return math.sqrt(2) * lax.erf_inv(2 * uniform - 1)


def cauchy(uniform: Array) -> Array:
    return jnp.tan(math.pi * (uniform - 0.5))


def levy(uniforms: Array) -> Array:
    """Mantegna's heavy-tailed step, from a pair of uniforms along the first axis."""
    above, below = normal(uniforms)
    return LEVY_SCALE * above * jnp.exp(jnp.log(jnp.abs(below)) / -LEVY_INDEX)


def pick(uniform: Array, count: int | Array) -> Array:
    """An index below `count`."""
    return lax.min((uniform * count).astype(jnp.int32), jnp.int32(count - 1))


def distinct(uniforms: Array, count: int, avoid: Array | None = None) -> list[Array]:
    """One index below `count` for each row of `uniforms`, all different from one another and from `avoid`."""
    taken = [] if avoid is None else [avoid.astype(jnp.int32)]  # kept in ascending order
    chosen = []
    for uniform in uniforms:
        index = pick(uniform, count - len(taken))
        for other in taken:
            index += index >= other
        chosen.append(index)
        for place, other in enumerate(taken):
            taken[place], index = lax.min(other, index), lax.max(other, index)
        taken.append(index)
    return chosen


def rows(array: Array, index: Array) -> Array:
    """`array[index]`, without the checks that an index known to be in range does not need."""
    return array.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def clean(fitness: Array) -> Array:
    """Fitness in the default float, with NaN as the worst there is."""
    fitness = jnp.asarray(fitness, float)
    return jnp.where(jnp.isnan(fitness), jnp.inf, fitness)


def ranking(fitness: Array, count: int) -> Array:
    """The indices of the `count` fittest, best first and the earlier on ties."""
    return lax.top_k(-fitness, count)[1]


def fittest(position: Array, fitness: Array, count: int) -> tuple[Array, Array]:
    order = ranking(fitness, count)
    return rows(position, order), rows(fitness, order)


def progress(iteration: Array, iterations: int) -> Array:
    """t/T, which stays at 1 if a caller goes on past the last iteration."""
    return jnp.minimum(iteration, iterations).astype(float) / iterations


def scatter(dimensions: int, population: int) -> Callable[[Array], Population]:
    """An `init` that spreads the agents uniformly over the cube, as yet unscored."""

    def init(key: Array) -> Population:
        position = draw(key, position=(population, dimensions)).position
        return Population(position, jnp.full(population, jnp.inf, float), jnp.zeros((), jnp.int32))

    return init


def record(state: Any, fitness: Array) -> Any:
    """A `start` that notes each agent's fitness."""
    return state._replace(fitness=clean(fitness))


def keep_better(state: Population, candidates: Array, fitness: Array) -> Population:
    """A `tell` in which each agent takes its own candidate only if that is strictly better."""
    fitness = clean(fitness)
    better = fitness < state.fitness
    position = jnp.where(better[:, None], candidates, state.position)
    return Population(position, jnp.minimum(fitness, state.fitness), state.iteration + 1)
