"""Compile a function of many rows, and spread the rows over the devices that JAX has."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, PartitionSpec

from jaxgrid.engine import cpu
from jaxgrid.engine.cache import call_traced

BATCH_ROWS = {"cpu": 16_384}  # for each device
ACCELERATOR_BATCH_ROWS = 2**20  # each step costs a kernel launch, however few the rows


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Packed:
    """A pytree with its Python floats in one vector: sending each to a device would outlast a small batch."""

    floats: Any
    arrays: list[Any]
    structure: Any = field(metadata={"static": True})

    @classmethod
    def of(cls, tree: Any) -> "Packed":
        leaves, structure = jax.tree.flatten(tree)
        floats = np.array([leaf for leaf in leaves if isinstance(leaf, float)], float)
        return cls(floats, [None if isinstance(leaf, float) else leaf for leaf in leaves], structure)

    def unpacked(self) -> Any:
        floats = iter(jnp.unstack(self.floats) if len(self.floats) else ())
        return self.structure.unflatten(next(floats) if leaf is None else leaf for leaf in self.arrays)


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
    devices = _devices_for(count, rows_per_device)
    spare = -count % devices
    if spare:
        rows = jax.tree.map(lambda leaf: np.concatenate([leaf, leaf[:spare]]), rows)
    result = compiled(function, static, devices)(Packed.of(common), rows)
    return jax.tree.map(lambda leaf: np.asarray(leaf)[: count if keep is None else keep], result)


def map_batches(function: Callable[[Any, Any], Any], common: Any, rows: Any) -> Any:
    """As `map_rows`, for any number of rows: memory is bounded, and new counts seldom compile."""
    count = len(jax.tree.leaves(rows)[0])
    most = jax.local_device_count() * BATCH_ROWS.get(jax.default_backend(), ACCELERATOR_BATCH_ROWS)

    def batch(first: int) -> Any:
        size = min(most, count - first)
        spare = np.zeros(min(_padded_count(size), most) - size)
        padded = jax.tree.map(lambda leaf: np.concatenate([leaf[first : first + size], spare]), rows)
        return map_rows(function, common, padded, rows_per_device=cpu.TILE // 2, keep=size)

    batches = [batch(first) for first in range(0, max(count, 1), most)]
    return batches[0] if len(batches) == 1 else jax.tree.map(lambda *leaves: np.concatenate(leaves), *batches)


@lru_cache(maxsize=256)
def compiled(function: Callable[..., Any], static: tuple[Hashable, ...] = (), devices: int = 1) -> Any:
    """The jitted form of `function(*static, common, rows)`, with the platform's compiler options."""

    def unpacking(common: Packed, rows: Any) -> Any:
        return function(*static, common.unpacked(), rows)

    def bound(common: Packed, rows: Any) -> Any:
        return call_traced(unpacking, (function, static), common, rows)

    bound.__name__ = function.__name__
    options = cpu.compiler_options() if jax.default_backend() == "cpu" else None
    return jax.jit(_split(bound, devices), compiler_options=options)


def spread(function: Callable[[Any, Any], Any], common: Any, rows: jax.Array, rows_per_device: int) -> Any:
    """As `map_rows`, for use inside a function that `map_rows` runs on one device."""
    count = len(rows)
    devices = _devices_for(count, rows_per_device)
    result = _split(function, devices)(common, jnp.concatenate([rows, rows[: -count % devices]]))
    return jax.tree.map(lambda leaf: leaf[:count], result)


def _devices_for(count: int, rows_per_device: int) -> int:
    return max(1, min(jax.local_device_count(), count // rows_per_device))


def _split(function: Callable[[Any, Any], Any], devices: int) -> Callable[[Any, Any], Any]:
    """`function(common, rows)` with the rows shared out. Their number must be a multiple of `devices`."""
    if devices == 1:
        return function
    mesh = Mesh(np.array(jax.local_devices()[:devices]), ("rows",))
    by_row = PartitionSpec("rows")
    return jax.shard_map(function, mesh=mesh, in_specs=(PartitionSpec(), by_row), out_specs=by_row, check_vma=False)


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
