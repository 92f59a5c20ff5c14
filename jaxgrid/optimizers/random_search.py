"""Uniform random search: what any optimizer has to beat."""

from typing import NamedTuple

from jax import Array

from jaxgrid.optimizers import moves
from jaxgrid.optimizers.base import Optimizer


class State(NamedTuple):
    """Nothing: the driver keeps the best point."""


def random_search(dimensions: int, population: int, iterations: int) -> Optimizer:
    """Each iteration draws a whole new population."""
    moves.require_population("random", population, 1)

    def ask(key: Array, state: State) -> tuple[Array, State]:
        return moves.scatter(dimensions, population)(key).position, state

    return Optimizer(lambda key: State(), ask, lambda state, candidates, fitness: state)
