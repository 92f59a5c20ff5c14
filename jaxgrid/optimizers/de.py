"""Differential evolution: current-to-pbest/1/bin, with a dithered weight and neither archive nor adaptation."""

import jax.numpy as jnp
from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.moves import Population, rows


def de(
    dimensions: int,
    population: int,
    iterations: int,
    *,
    weight: tuple[float, float] = (0.4, 0.9),
    crossover: float = 0.9,
    elite: float = 0.2,
) -> Optimizer:
    """Each agent steps toward one of the best, and along the difference of two others.

    Args:
        weight: The range from which each trial draws its step's factor.
        crossover: The chance that a coordinate moves; one always does.
        elite: The share of the population that counts as the best.
    """
    moves.require_population("de", population, 4)
    leaders = min(max(2, round(elite * population)), population)
    scalar, vector = (population, 1), (population, dimensions)

    def ask(key: Array, state: Population) -> tuple[Array, Population]:
        u = moves.draw(
            key, leader=(population,), pair=(2, population), weight=scalar, cross=vector, forced=scalar, repair=scalar
        )
        x = state.position
        leader = rows(x, rows(moves.ranking(state.fitness, leaders), moves.pick(u.leader, leaders)))
        a, b = (rows(x, index) for index in moves.distinct(u.pair, population, jnp.arange(population)))
        mutant = x + (weight[0] + u.weight * (weight[1] - weight[0])) * (leader - x + a - b)
        # Landing on a bound finds an optimum there exactly; stopping halfway keeps the agents from piling up on it.
        clipped = jnp.clip(mutant, 0, 1)
        repaired = jnp.where((clipped == mutant) | (u.repair < 0.5), clipped, (x + clipped) / 2)
        crossed = (u.cross < crossover) | (jnp.arange(dimensions)[None] == moves.pick(u.forced, dimensions))
        return jnp.where(crossed, repaired, x), state

    def tell(state: Population, candidates: Array, fitness: Array) -> Population:
        # The trial wins a tie, so that agents cross the plateaus that whole units make.
        trials = Population(candidates, moves.clean(fitness), state.iteration)
        return moves.keep_better(trials, state.position, state.fitness)

    return Optimizer(moves.scatter(dimensions, population), ask, tell, moves.record, iterations - 1)
