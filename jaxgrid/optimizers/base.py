"""What an optimizer is."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jax import Array


class Optimizer(NamedTuple):
    """Your own optimizer: pure JAX functions that minimise over the unit cube, on a state that is any pytree.

    A study takes a function of (dimensions, population, iterations) that returns one.

    Args:
        init: `init(key)` gives the first state.
        ask: `ask(key, state)` gives (candidates, state), with candidates of one fixed shape (n, dimensions).
        tell: `tell(state, candidates, fitness)` gives the next state. The fitness has the shape (n,).
        start: Where given, `state.position` is scored once before the first ask, and `start(state, fitness)` gives
            the state after that.
        rounds: The number of asks, where that is not the number of iterations.
        uses_gradient: Makes `tell` take a fourth argument: the smoothed fitness's gradient at each candidate.

    Example:
        >>> def guess(dimensions, population, iterations):
        ...     def ask(key, state):
        ...         return jax.random.uniform(key, (population, dimensions)), state
        ...     return jaxgrid.Optimizer(lambda key: (), ask, lambda state, candidates, fitness: state)
        >>> jaxgrid.size(jaxgrid.load_scenario("ras-ghareb"), optimizer=guess, refine=False).search.optimizer
        'guess'
    """

    init: Callable[[Array], Any]
    ask: Callable[[Array, Any], tuple[Array, Any]]
    tell: Callable[..., Any]
    start: Callable[[Any, Array], Any] | None = None
    rounds: int | None = None
    uses_gradient: bool = False


Factory = Callable[[int, int, int], Optimizer]
"""(dimensions, population, iterations) -> Optimizer"""
