"""What an optimizer is."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jax import Array


class Optimizer(NamedTuple):
    """Pure functions that minimise over the unit cube, on a state that is any pytree of arrays.

    init(key) -> state
    ask(key, state) -> (candidates, state), with candidates of one fixed shape (n, dimensions)
    tell(state, candidates, fitness) -> state, with fitness of shape (n,)

    The rest is optional:

    start(state, fitness) -> state. Where given, `state.position` is scored once before the first ask.
    rounds is the number of asks, where that is not the number of iterations.
    uses_gradient makes tell take a fourth argument: the smoothed fitness's gradient at each candidate.
    """

    init: Callable[[Array], Any]
    ask: Callable[[Array, Any], tuple[Array, Any]]
    tell: Callable[..., Any]
    start: Callable[[Any, Array], Any] | None = None
    rounds: int | None = None
    uses_gradient: bool = False


Factory = Callable[[int, int, int], Optimizer]
"""(dimensions, population, iterations) -> Optimizer"""
