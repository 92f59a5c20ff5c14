"""Spread the rows of a function over the devices that JAX has."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxgrid.engine import cpu
from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.chunks import repeated_to
from jaxgrid.engine.compiling import Program, as_numpy, shared_out


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Columns:
    """A pytree with its leaves side by side in one array.

    XLA lends the buffers of a program's results to its time loop. Many of one size lie at the same offset in their
    pages, and so push each other out of the L1 cache.
    """

    array: Any
    structure: Any = field(metadata={"static": True})


def map_rows(
    function: Callable[..., Any],
    common: Any,
    rows: Any,
    *static: Hashable,
    rows_per_device: int = 1,
    keep: int | None = None,
) -> Any:
    """`function(*static, common, rows)`, compiled, with each device taking its share of the rows.

    Every leaf of `rows` and of the result has the rows on its first axis; the result is NumPy.
    `function` and `static` key the compilation, so pass a module-level function. Call this outside any jit.
    A device is left idle rather than given fewer than `rows_per_device` rows. `keep` cuts the result short.
    """
    count = len(jax.tree.leaves(rows)[0])
    devices = devices_for(count, rows_per_device)
    return fetched(
        Program(function, static, devices)(common, repeated_to(devices, rows, np)), count if keep is None else keep
    )


def map_batches(function: Callable[[Any, Any], Any], common: Any, rows: Any, cost: float = 1) -> Any:
    """As `map_rows`, for any number of rows: memory and each call's time are bounded, and new counts seldom compile.

    Each leaf of the result has one float for each row.

    cost: the work of one row, in hourly runs of the time loop.
    """
    count = len(jax.tree.leaves(rows)[0])
    widest = jax.local_device_count() * _padded_count(int(capacity().batch_rows / cost))

    def batch(first: int) -> Any:
        size = min(widest, count - first)
        spare = np.zeros(min(_padded_count(size), widest) - size)
        padded = jax.tree.map(lambda leaf: np.concatenate([leaf[first : first + size], spare]), rows)
        return map_rows(
            _in_columns, common, padded, function, rows_per_device=fewest_rows(cost, cpu.TILE // 2), keep=size
        )

    batches = [batch(first) for first in range(0, max(count, 1), widest)]
    columns = np.empty((batches[0].array.shape[1], count), batches[0].array.dtype)
    return batches[0].structure.unflatten(np.concatenate([each.array.T for each in batches], axis=1, out=columns))


def _in_columns(function: Callable[[Any, Any], Any], common: Any, rows: Any) -> Columns:
    leaves, structure = jax.tree.flatten(function(common, rows))
    return Columns(jnp.stack(leaves, axis=1), structure)


def call_once(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)` for a single row, compiled and in float64, as NumPy. Pass a module-level function.

    It runs on the CPU wherever JAX has one. One row gains nothing from a card, and most cards are slow in float64.
    """
    with jax.enable_x64(True):
        results = Program(_apply, (function,), on_host=True)(arguments, None)
    return jax.tree.map(lambda leaf: leaf[()], as_numpy(results))


def _apply(function: Callable[..., Any], arguments: tuple[Any, ...], _: None) -> Any:
    return jax.tree.map(jnp.asarray, function(*arguments))


def spread(function: Callable[[Any, Any], Any], common: Any, rows: jax.Array, devices: int) -> Any:
    """As `map_rows`, for use inside a program that leaves its rows whole on that many devices."""
    count = len(rows)
    result = shared_out(function, devices)(common, repeated_to(devices, rows))
    return jax.tree.map(lambda leaf: leaf[:count], result)


def devices_for(count: int, rows_per_device: int) -> int:
    return max(1, min(jax.local_device_count(), count // rows_per_device))


def fewest_rows(cost: float, usual_rows: int) -> int:
    """The rows that are worth a further device: `usual_rows` of the cheapest, and of any just over a vector."""
    return max(int(usual_rows / cost), cpu.VECTOR + 1)


def fetched(results: Any, count: int) -> Any:
    """The first rows of a program's results, as NumPy."""
    return jax.tree.map(lambda leaf: leaf[:count], as_numpy(results))


def is_tracing(*args: Any) -> bool:
    """Whether the caller is inside someone's jit, vmap or grad."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in (_probe(), *jax.tree.leaves(args)))


@jax.jit
def _probe() -> jax.Array:
    """An enclosing jit stages this call, even when every argument of its caller is a constant."""
    return jnp.zeros(())


def _padded_count(count: int) -> int:
    """The batch size to compile for: one of at most eight a doubling, so that few sizes are ever compiled."""
    grain = max(cpu.VECTOR, 1 << max(count.bit_length() - 4, 0))
    return max(-(-count // grain) * grain, cpu.NARROWEST)
