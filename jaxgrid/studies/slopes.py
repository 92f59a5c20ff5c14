"""Derivatives at a size of 0, taken from above.

At 0 all of a component's limits are equal, so JAX follows whichever side of each comparison wins the tie, and its
wear is 0 / 0. The slope is therefore taken just above 0, for one size at a time, since some are of use only together.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.custom_derivatives import SymbolicZero

from jaxgrid.engine.arithmetic import total
from jaxgrid.engine.devices import is_tracing
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import EXPANSION_PREFIX, flat_values, with_values
from jaxgrid.vocabulary.metrics import Metrics

# How far above 0, as a share of the peak load. It must be far above the load's rounding, yet fill no store in a year.
ROUNDINGS, LEAST_NUDGE = 128, 1e-8

Measure = Callable[[Any, Any], Metrics]
"""Of what all rows share, which has a `system`, and of the rows, which have a `design`."""


def sloped_from_above(measure: Measure, common: Any, rows: Any) -> Metrics:
    """`measure(common, rows)`. Only a derivative at a size that is 0 takes more work."""
    sizes = {
        name: size for name, size in flat_values(rows.design).items() if name.removeprefix(EXPANSION_PREFIX) in SIZES
    }
    rows = _with_sizes(
        rows, {name: jnp.where(size == 0, lax.stop_gradient(size), size) for name, size in sizes.items()}
    )
    return _with_slopes(measure, measure(common, rows), sizes, (common, rows))


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _with_slopes(measure: Measure, metrics: Metrics, sizes: dict[str, Array], given: tuple[Any, Any]) -> Metrics:
    return metrics


def _add_slopes(measure: Measure, primals: Any, tangents: Any) -> tuple[Metrics, Metrics]:
    (metrics, sizes, given), (change, moves, _) = primals, tangents
    sizes = {name: size for name, size in sizes.items() if not isinstance(moves[name], SymbolicZero)}
    if not sizes or not (is_tracing(sizes) or any((size == 0).any() for size in sizes.values())):
        return metrics, change

    def added(own: Array | SymbolicZero, slopes: Array) -> Array:
        terms = [slope * moves[name] for name, slope in zip(sorted(sizes), slopes, strict=True)]
        return total(None if isinstance(own, SymbolicZero) else own, *terms)

    return metrics, jax.tree.map(added, change, _slopes(measure, *lax.stop_gradient((metrics, sizes, *given))))


_with_slopes.defjvp(_add_slopes, symbolic_zeros=True)


@partial(jax.jit, static_argnums=0)
def _slopes(measure: Measure, like: Metrics, sizes: dict[str, Array], common: Any, rows: Any) -> Metrics:
    """Each metric's, by size in the order of their names and by row. It is 0 where the size is not."""
    names, stacked = sorted(sizes), jnp.stack([sizes[name] for name in sorted(sizes)])
    nudge = jnp.asarray(common.system.peak_kw, stacked.dtype) * max(
        ROUNDINGS * jnp.finfo(stacked.dtype).eps, LEAST_NUDGE
    )

    def at(values: Array) -> Metrics:
        return measure(common, _with_sizes(rows, dict(zip(names, values, strict=True))))

    def take_next(held: tuple[Array, Metrics]) -> tuple[Array, Metrics]:
        is_left, slopes = held
        is_next = is_left & (jnp.cumsum(is_left, 0) == 1)
        direction = is_next.astype(stacked.dtype)
        found = jax.jvp(at, (stacked + nudge * direction,), (direction,))[1]
        return is_left & ~is_next, jax.tree.map(partial(jnp.where, is_next), found, slopes)

    # Unlike a cond, a loop that no row needs is skipped under vmap too.
    first = stacked == 0, jax.tree.map(lambda _: jnp.zeros_like(stacked), like)
    return lax.while_loop(lambda held: held[0].any(), take_next, first)[1]


def _with_sizes(rows: Any, sizes: dict[str, Array]) -> Any:
    return rows._replace(design=with_values(rows.design, sizes))
