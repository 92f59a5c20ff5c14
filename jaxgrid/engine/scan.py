"""The time loop. Write it for one row; under `vmap` it becomes the batch that suits the platform."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.custom_batching import custom_vmap

from jaxgrid.engine import cpu
from jaxgrid.engine.cpu import Step

ACCELERATOR_UNROLL = 8  # a GPU launches kernels at every turn of a loop


def fold(step: Step, constants: Any, carry: Any, series: Any) -> Any:
    """The carry after `carry = step(constants, carry, now)` at each moment of `series`.

    Leaves of `constants` and `carry` are float scalars, and those of `series` have shape (steps,).
    `step` must be a module-level function that closes over no array.
    """
    return _folder(step)(*jax.tree.map(lambda leaf: jnp.asarray(leaf, float), (constants, carry, series)))


def larger(a: Array | float, b: Array | float) -> Array:
    """The maximum in one instruction; `jnp.maximum` takes three to pass NaN on."""
    return jnp.where(a > b, a, b)


def smaller(a: Array | float, b: Array | float) -> Array:
    """The minimum, as `larger`."""
    return jnp.where(a < b, a, b)


@cache
def _folder(step: Step) -> Callable[..., Any]:
    step = jax.jit(step)  # traced once for all the places below

    @custom_vmap
    def one(constants: Any, carry: Any, series: Any) -> Any:
        return lax.scan(lambda carry, now: (step(constants, carry, now), None), carry, series)[0]

    @one.def_vmap
    def _rows(size: int, batched: list[Any], constants: Any, carry: Any, series: Any) -> tuple[Any, Any]:
        carry = jax.tree.map(lambda leaf: jnp.broadcast_to(leaf, (size,)), carry)
        return many(constants, carry, series), jax.tree.map(lambda _: True, carry)

    @custom_vmap
    def many(constants: Any, carry: Any, series: Any) -> Any:
        if not len(jax.tree.leaves(carry)[0]):
            return carry
        return lax.platform_dependent(
            constants, carry, series, cpu=partial(cpu.fold_in_tiles, step), default=partial(_fold_wide, step)
        )

    @many.def_vmap
    def _groups(size: int, batched: list[Any], *args: Any) -> tuple[Any, Any]:
        series = jax.tree.leaves(args[2])
        arrange = _merge_groups if all(leaf.ndim == 1 for leaf in series) else _group_by_group
        return arrange(many, size, tuple(batched), args), jax.tree.map(lambda _: True, args[1])

    folder = jax.custom_jvp(one)
    folder.defjvp(lambda primals, tangents: jax.jvp(partial(_fold_in_blocks, step), primals, tangents))
    return folder


def _fold_wide(step: Step, constants: Any, carry: Any, series: Any) -> Any:
    """For accelerators: all rows in one batch."""
    series = jax.tree.map(jnp.transpose, series)
    axes = jax.tree.map(lambda leaf: 0 if leaf.ndim else None, constants)
    rows = jax.vmap(step, (axes, 0, jax.tree.map(lambda leaf: 0 if leaf.ndim == 2 else None, series)))
    return lax.scan(lambda carry, now: (rows(constants, carry, now), None), carry, series, unroll=ACCELERATOR_UNROLL)[0]


def _merge_groups(many: Callable[..., Any], size: int, batched: Any, args: Any) -> Any:
    """A vmap around a vmap, on the same series: all groups of rows become one batch."""
    constants, carry, series = args
    rows = jax.tree.leaves(carry)[0].shape[-1]

    def merge(leaf: Array, grouped: bool) -> Array:
        if not leaf.ndim:
            return leaf
        return jnp.broadcast_to(leaf[:, None] if grouped and leaf.ndim == 1 else leaf, (size, rows)).reshape(-1)

    folded = many(*jax.tree.map(merge, (constants, carry), batched[:2]), series)
    return jax.tree.map(lambda leaf: leaf.reshape(size, rows), folded)


def _group_by_group(many: Callable[..., Any], size: int, batched: Any, args: Any) -> Any:
    """Groups with series of their own run in turn: merging them would copy a series for every row."""

    def group(index: Array) -> Any:
        return many(*jax.tree.map(lambda leaf, grouped: leaf[index] if grouped else leaf, args, batched))

    return lax.map(group, jnp.arange(size))


def _fold_in_blocks(step: Step, constants: Any, carry: Any, series: Any) -> Any:
    """For derivatives: only the carry between blocks is kept, so memory grows with the root of the steps."""
    steps = len(jax.tree.leaves(series)[0])
    block = max(size for size in range(1, math.isqrt(steps) + 1) if steps % size == 0)

    @jax.checkpoint
    def run_block(carry: Any, part: Any) -> tuple[Any, None]:
        return lax.scan(jax.checkpoint(lambda carry, now: (step(constants, carry, now), None)), carry, part)[0], None

    return lax.scan(run_block, carry, jax.tree.map(lambda leaf: leaf.reshape(-1, block), series))[0]
