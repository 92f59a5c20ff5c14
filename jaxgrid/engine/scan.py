"""The time loop as a plain `lax.scan`. It is the kernels' reference and fallback, and the path of gradients."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.extend.core import jaxpr_as_fun

from jaxgrid.engine.layout import Batch, Folded, Loop, Packing, unpacked

ACCELERATOR_UNROLL = 8  # a GPU launches kernels at every turn of a loop


def fold_row(loop: Loop, leaves: Sequence[Array], scan: Callable[..., Any] = lax.scan) -> list[Array]:
    """One row's state, sums and any recorded states, from its flat constants, state and series."""
    constants, states, _ = loop.counts
    state, series = list(leaves[constants : constants + states]), list(leaves[constants + states :])
    program = loop.traced(series[0].dtype)[0]

    def advance(carry: tuple[list[Array], list[Array]], now: list[Array]) -> tuple[Any, list[Array]]:
        state, sums = carry
        results = jaxpr_as_fun(program)(*leaves[:constants], *state, *now)
        added = [total + gain for total, gain in zip(sums, results[states:], strict=False)]
        return (results[:states], added), state if loop.record else []

    if loop.warm_up:
        (state, _), _ = scan(advance, (state, []), [values[-loop.warm_up :] for values in series])
    zeros = [jnp.zeros_like(state[0])] * (len(program.out_avals) - states)
    (state, sums), recorded = scan(advance, (state, zeros), series)
    return [*state, *sums, *recorded]


def fold_batch(packing: Packing, batch: Batch, unroll: int = 1) -> Folded:
    """All groups and lanes in one wide scan."""
    carried = packing.loop.counts[1] + packing.sum_count(batch.state.dtype)

    def lane(row: Batch) -> Folded:
        shared_series, lane_series = (
            None if values is None else values.T for values in (row.shared_series, row.lane_series)
        )
        leaves = packing.arguments(
            unpacked(row.shared) + unpacked(shared_series),
            unpacked(row.by_lane) + unpacked(row.state) + unpacked(lane_series),
        )
        results = fold_row(packing.loop, leaves, partial(lax.scan, unroll=unroll))
        return Folded(jnp.stack(results[:carried]), jnp.stack(results[carried:], 1) if packing.loop.record else None)

    group_axes = jax.tree.map(lambda array: 0 if len(array) == batch.groups else None, batch)
    batch = jax.tree.map(lambda array: array if len(array) == batch.groups else array[0], batch)
    return jax.vmap(jax.vmap(lane, (Batch(None, -1, -1, None, -1),), -1), (group_axes,))(batch)


def scan_in_blocks(advance: Callable[..., Any], carry: Any, series: list[Array]) -> tuple[Any, Any]:
    """`lax.scan` for derivatives: only the carry between blocks is kept, so memory grows with the root of the steps."""
    steps = len(series[0])
    block = max(size for size in range(1, math.isqrt(steps) + 1) if steps % size == 0)
    run_block = jax.checkpoint(partial(lax.scan, jax.checkpoint(advance)))
    carry, recorded = lax.scan(run_block, carry, [values.reshape(-1, block) for values in series])
    return carry, jax.tree.map(jnp.ravel, recorded)
