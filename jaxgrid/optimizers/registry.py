"""The optimizers by name."""

from functools import lru_cache
from importlib import import_module

from jaxgrid.engine import user_code
from jaxgrid.errors import InputError, suggest, whole_number
from jaxgrid.optimizers.base import Factory, Optimizer

NAMES = ("apo", "apo-paper", "gwo", "alo", "sfoa", "pso", "de", "cmaes", "adam", "random")
_MODULES = {"apo-paper": "apo_paper", "random": "random_search"}  # each module's factory has the module's name
MOST_DIMENSIONS = 1_000_000
LARGEST_POPULATION = 10_000_000
MOST_ITERATIONS = 1_000_000


def build(optimizer: str | Factory, dimensions: int, population: int, iterations: int) -> Optimizer:
    """A named optimizer or a user's own. A name with the same counts gives the same object, so jit compiles it once."""
    factory = _factory(optimizer)
    counts = checked_counts(dimensions, population, iterations)
    if isinstance(optimizer, str):
        return _named(factory, *counts)
    built = factory(*counts)  # anew each time, since the user may have changed it
    if not isinstance(built, Optimizer):
        raise InputError(
            f"optimizer {name_of(optimizer)}: it returned {type(built).__name__}. "
            "Make it return jaxgrid.Optimizer(init, ask, tell)."
        )
    return built


def checked_counts(dimensions: int, population: int, iterations: int) -> tuple[int, int, int]:
    return (
        whole_number("dimensions", dimensions, 1, MOST_DIMENSIONS),
        whole_number("population", population, 1, LARGEST_POPULATION),
        whole_number("iterations", iterations, 1, MOST_ITERATIONS),
    )


def name_of(optimizer: str | Factory) -> str:
    """What results call it."""
    return optimizer if isinstance(optimizer, str) else user_code.name_of(optimizer)


@lru_cache(maxsize=256)
def _named(factory: Factory, dimensions: int, population: int, iterations: int) -> Optimizer:
    return factory(dimensions, population, iterations)


def _factory(optimizer: str | Factory) -> Factory:
    if callable(optimizer):
        return optimizer
    if not isinstance(optimizer, str):
        raise InputError(
            f"optimizer: got {type(optimizer).__name__}. "
            "Give a name, or a function of (dimensions, population, iterations) that returns an Optimizer."
        )
    if optimizer not in NAMES:
        raise InputError(f"optimizer: {optimizer!r} is unknown. {suggest(optimizer, NAMES)}")
    module = _MODULES.get(optimizer, optimizer)
    return getattr(import_module(f"{__package__}.{module}"), module)  # only now, as optax is slow to import
