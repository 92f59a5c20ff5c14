"""The arithmetic of a step, in the fewest instructions on each kind of processor. No extreme passes NaN on."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import jax.numpy as jnp
from jax import Array

_is_native = ContextVar("native_extremes", default=False)


def larger(a: Array | float, b: Array | float) -> Array:
    """On a CPU `jnp.maximum` takes three instructions, and on a GPU `jnp.where` takes two."""
    return jnp.maximum(a, b) if _is_native.get() else jnp.where(a > b, a, b)


def smaller(a: Array | float, b: Array | float) -> Array:
    return jnp.minimum(a, b) if _is_native.get() else jnp.where(a < b, a, b)


def clipped(value: Array, low: Array | float, high: Array) -> Array:
    return smaller(larger(value, low), high)


def total(*terms: Array | None) -> Array:
    """The sum of those that are not None, one by one. XLA would keep an addition of zero."""
    given = [term for term in terms if term is not None]
    return sum(given[1:], given[0]) if given else jnp.zeros(())


@contextmanager
def native_extremes(wanted: bool) -> Iterator[None]:
    """What is traced within uses the GPU's own maximum and minimum."""
    token = _is_native.set(wanted)
    try:
        yield
    finally:
        _is_native.reset(token)
