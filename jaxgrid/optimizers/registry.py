"""The optimizers by name."""

from functools import lru_cache, partial
from importlib import import_module
from numbers import Integral

from jaxgrid.errors import InputError, suggest
from jaxgrid.optimizers.base import Factory, Optimizer
from jaxgrid.optimizers.moves import require_population

NAMES = ("apo", "apo-paper", "gwo", "alo", "sfoa", "pso", "de", "cmaes", "adam", "random")
_MODULES = {"apo-paper": "apo_paper", "random": "random_search"}  # each module's factory has the module's name


def build(optimizer: str | Factory, dimensions: int, population: int, iterations: int) -> Optimizer:
    """A named optimizer or a user's own. The same arguments give the same object, so jit compiles it once."""
    factory = _factory(optimizer)
    counts = _whole("dimensions", dimensions), _whole("population", population), _whole("iterations", iterations)
    if iterations < 1:
        raise InputError(f"iterations: {iterations} is too few. Give 1 or more.")
    if dimensions < 1:
        raise InputError("dimensions: there is nothing to search. Leave at least one size free.")
    if not isinstance(optimizer, str):  # the named ones each know their own minimum
        require_population("an optimizer", population, 1)
    try:
        hash(factory)
    except TypeError:
        return _build.__wrapped__(factory, *counts)
    return _build(factory, *counts)


def name_of(optimizer: str | Factory) -> str:
    """What results call it. A partial is spelt out with its settings."""
    if isinstance(optimizer, partial):
        settings = ", ".join(f"{key}={value!r}" for key, value in optimizer.keywords.items())
        return f"{name_of(optimizer.func)}({settings})"
    return optimizer if isinstance(optimizer, str) else getattr(optimizer, "__name__", "custom")


@lru_cache(maxsize=256)
def _build(factory: Factory, dimensions: int, population: int, iterations: int) -> Optimizer:
    built = factory(dimensions, population, iterations)
    if not isinstance(built, Optimizer):
        raise InputError(
            f"optimizer: {getattr(factory, '__name__', factory)} returned {type(built).__name__}. "
            "Make it return jaxgrid.Optimizer(init, ask, tell)."
        )
    return built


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


def _whole(name: str, count: object) -> int:
    if not isinstance(count, Integral):
        raise InputError(f"{name}: {count!r} is not an integer. Give one, such as 50.")
    return int(count)
