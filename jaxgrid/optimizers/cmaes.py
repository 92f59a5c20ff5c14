"""CMA-ES with weighted recombination, rank-one and rank-mu updates, and cumulative step-size adaptation.

The linear algebra is spelled out element by element. XLA orders a reduction, and fuses a product into a sum,
according to the shape of the whole batch, which would make one seed's result depend on how many run beside it.
"""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer


class State(NamedTuple):
    mean: Array
    step: Array  # the standard deviation of the widest coordinate
    covariance: Array  # scaled so that its largest variance is 1
    factor: Array  # its Cholesky factor, a column to a row
    step_path: Array
    covariance_path: Array
    iteration: Array


class Rates(NamedTuple):
    """The usual learning rates, which follow from the dimensions and the population."""

    weights: np.ndarray
    mass: float  # how many parents the weights are worth
    step_path: float
    damping: float
    covariance_path: float
    rank_one: float
    rank_mu: float


def rates_for(dimensions: int, population: int) -> Rates:
    weights = math.log((population + 1) / 2) - np.log(np.arange(1, population // 2 + 1))
    weights /= weights.sum()
    mass = float(1 / (weights**2).sum())
    step_path = (mass + 2) / (dimensions + mass + 5)
    damping = 1 + 2 * max(0, math.sqrt((mass - 1) / (dimensions + 1)) - 1) + step_path
    covariance_path = (4 + mass / dimensions) / (dimensions + 4 + 2 * mass / dimensions)
    rank_one = 2 / ((dimensions + 1.3) ** 2 + mass)
    rank_mu = min(1 - rank_one, 2 * (mass - 2 + 1 / mass) / ((dimensions + 2) ** 2 + mass))
    return Rates(weights, mass, step_path, damping, covariance_path, rank_one, rank_mu)


def cmaes(dimensions: int, population: int, iterations: int, *, step: float = 0.3) -> Optimizer:
    """Sample a normal distribution, and move and reshape it toward the better half of the sample.

    Args:
        step: The first standard deviation, as a share of the cube's side.
    """
    moves.require_population("cmaes", population, 4)
    rates = rates_for(dimensions, population)

    def init(key: Array) -> State:
        mean, identity, rest = moves.draw(key, mean=(dimensions,)).mean, jnp.eye(dimensions), jnp.zeros(dimensions)
        return State(mean, jnp.full((), step, float), identity, identity, rest, rest, jnp.zeros((), jnp.int32))

    def ask(key: Array, state: State) -> tuple[Array, State]:
        noise = moves.normal(moves.draw(key, noise=(dimensions, population, 1)).noise)
        steps = _total(noise * state.factor[:, None])
        return jnp.clip(state.mean[None] + _rounded(state.step * steps), 0, 1), state

    def tell(state: State, candidates: Array, fitness: Array) -> State:
        parents = moves.rows(candidates, moves.ranking(moves.clean(fitness), len(rates.weights)))
        return _adapt(state, parents, rates)

    return Optimizer(init, ask, tell)


def _adapt(state: State, parents: Array, rates: Rates) -> State:
    n, eps = len(state.mean), jnp.finfo(state.mean.dtype).eps
    steps = (parents - state.mean[None]) / state.step
    white = _whiten(state.factor, steps)
    # Clipping can leave a point far outside a narrow distribution; at full length it would blow up the step size.
    clipped = ((parents == 0) | (parents == 1)).any(1)
    longest = math.sqrt(n) + 2 * n / (n + 2)
    trust = jnp.where(clipped, longest / jnp.maximum(_length(white.T), longest), 1)[:, None]
    weights = jnp.asarray(rates.weights[:, None], float)
    steps = trust * steps
    shift = _total(weights * steps)

    iteration = state.iteration + 1
    step_path = _follow(state.step_path, _total(weights * trust * white), rates.step_path, rates.mass)
    stride = _rounded(_length(step_path) / (math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))))
    steady = stride < (1.4 + 2 / (n + 1)) * jnp.sqrt(1 - (1 - rates.step_path) ** (2 * iteration.astype(float)))
    path = _follow(state.covariance_path, jnp.where(steady, shift, 0), rates.covariance_path, rates.mass)

    unlearnt = 1 - rates.rank_one - rates.rank_mu
    kept = jnp.where(steady, unlearnt, unlearnt + rates.rank_one * rates.covariance_path * (2 - rates.covariance_path))
    covariance = (
        _rounded(kept * state.covariance)
        + _rounded(rates.rank_one * _rounded(jnp.outer(path, path)))
        + _rounded(rates.rank_mu * _total(weights[:, None] * (steps[:, None] * steps[:, :, None])))
    )
    # Rounding must not make it singular, even once every parent is the same point.
    covariance += jnp.where(jnp.eye(n, dtype=bool), _rounded(4 * n * eps * covariance) + eps**2, 0)
    widest = covariance.max()
    covariance /= widest
    growth = jnp.exp(jnp.minimum(rates.step_path / rates.damping * (stride - 1), 1))
    return State(
        jnp.clip(state.mean + _rounded(state.step * shift), 0, 1),
        jnp.clip(state.step * growth * jnp.sqrt(widest), eps, 1),
        covariance,
        _cholesky(covariance),
        step_path,
        path / jnp.sqrt(widest),
        iteration,
    )


def _follow(path: Array, shift: Array, rate: float, mass: float) -> Array:
    return _rounded((1 - rate) * path) + _rounded(math.sqrt(rate * (2 - rate) * mass) * shift)


def _rounded(product: Array) -> Array:
    """The same value, but past the reach of a fused multiply-add."""
    return jnp.minimum(product, jnp.finfo(product.dtype).max)


def _total(terms: Array) -> Array:
    """The sum over the first axis, in an order that nothing else can change."""
    spare = 2 ** (len(terms) - 1).bit_length() - len(terms)
    terms = jnp.pad(_rounded(terms), [(0, spare)] + [(0, 0)] * (terms.ndim - 1))
    while len(terms) > 1:
        terms = lax.add(*jnp.split(terms, 2))
    return terms[0]


def _length(vectors: Array) -> Array:
    return jnp.sqrt(_total(vectors**2))


def _cholesky(covariance: Array) -> Array:
    index = jnp.arange(len(covariance))

    def eliminate(rest: Array, k: Array) -> tuple[Array, Array]:
        pivot = jnp.sqrt(jnp.maximum(rest[k, k], jnp.finfo(rest.dtype).eps * covariance[k, k]))
        column = jnp.where(index > k, rest[k] / pivot, jnp.where(index == k, pivot, 0))
        return rest - _rounded(jnp.outer(column, column)), column

    return lax.scan(eliminate, covariance, index)[1]


def _whiten(factor: Array, steps: Array) -> Array:
    """The noise that would have given each step: forward substitution."""

    def substitute(rest: Array, k: Array) -> tuple[Array, Array]:
        noise = rest[:, k] / factor[k, k]
        return rest - _rounded(jnp.outer(noise, factor[k])), noise

    return lax.scan(substitute, steps, jnp.arange(len(factor)))[1].T
