"""The time loop as XLA's CPU compiler likes it. Every CPU hint lives here or in stages.py.

docs/performance.md says what each is for. tests/engine/test_cpu.py notices when one stops working.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, partial
from operator import itemgetter
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.experimental.xla_metadata import set_xla_metadata
from jax.extend.core import ClosedJaxpr, jaxpr_as_fun

from jaxgrid.engine.arithmetic import total
from jaxgrid.engine.chunks import even_width
from jaxgrid.engine.layout import Batch, Folded, Packing, unpacked
from jaxgrid.engine.machine import core_count
from jaxgrid.engine.stages import in_stages

Inputs = TypeVar("Inputs")
Outputs = TypeVar("Outputs")

# In jaxlib 0.10.2, these fusions get a large batch of matrix products and their sums wrong, as in a user's network.
FAULTY_FUSIONS = "xla_cpu_experimental_ynn_fusion_type"
COMPILER_OPTIONS: dict[str, Any] = {  # only an outermost jit accepts these
    FAULTY_FUSIONS: "",
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_parallel_codegen_split_count": max(core_count() // 2, 1),  # whole programs overlap too
}
# By a program's haste. Each level compiles sooner than the one before, and leaves the kernel as fast and as exact.
HASTY_OPTIONS: list[dict[str, Any]] = [
    {},
    {"xla_backend_optimization_level": 1},  # slows a plain scan
    {"xla_backend_optimization_level": 1, "xla_cpu_use_fusion_emitters": False},  # and rounds tan differently
]
VECTOR = 16  # float32 lanes in the widest register
NARROWEST = 32  # rows; LLVM unrolls a shorter loop and leaves it scalar
TILE = 256  # rows at a time, or half as many where their constants and carry would pass TILE_BYTES
TILE_BYTES = 24 * 1024  # leaves room in the L1 cache for what the stages hand on


def compiler_options(haste: int) -> dict[str, Any]:
    return {name: value for name, value in (COMPILER_OPTIONS | HASTY_OPTIONS[haste]).items() if name in known_options()}


@cache
def known_options() -> set[str]:
    """Those that this XLA still knows: an unknown one is an error."""
    wanted = COMPILER_OPTIONS | HASTY_OPTIONS[-1]
    return set(wanted) if _accepted(wanted) else {name for name, value in wanted.items() if _accepted({name: value})}


def _accepted(options: dict[str, Any]) -> bool:
    with suppress(jax.errors.JaxRuntimeError):
        return jax.jit(lambda: None).lower().compile(options) is not None
    return False


def fold_in_tiles(packing: Packing, batch: Batch) -> Folded:
    """Fold a batch, a tile of lanes at a time."""
    arrays = sum(packing.is_by_lane) + packing.loop.counts[1] + 2 * packing.sum_count(batch.state.dtype)
    widest = TILE if arrays * batch.state.dtype.itemsize * TILE <= TILE_BYTES else TILE // 2
    width = max(even_width(-(-batch.lanes // VECTOR), widest // VECTOR) * VECTOR, NARROWEST)
    padded = batch.widened(batch.lanes + -batch.lanes % width)
    return as_one_kernel(partial(_fold_tiles, packing, width), padded).narrowed(batch.lanes)


def fold_one(packing: Packing, batch: Batch) -> Folded:
    """Fold a single row, in scalars."""
    return as_one_kernel(partial(_fold_tiles, packing, 1), batch)


def as_one_kernel(function: Callable[[Inputs], Outputs], batch: Inputs) -> Outputs:
    """XLA would otherwise dispatch each operation of each step.

    It aborts if such a kernel has an unused argument, which an empty array, a constant or a series that the step does
    not read would leave. It also fails if the kernel's result is one large array. So a spare result reads a number
    from each argument, and the barriers keep it so.
    """

    @jax.jit
    def time_loop(batch: Inputs) -> tuple[Outputs, Array]:
        return function(batch), total(*(array[(0,) * array.ndim] for array in jax.tree.leaves(batch)))

    results = time_loop(lax.optimization_barrier(batch))
    return lax.optimization_barrier(set_xla_metadata(results, xla_cpu_small_call="true", inlineable="false"))[0]


def _fold_tiles(packing: Packing, width: int, batch: Batch) -> Folded:
    tiles = batch.lanes // width

    def tile(number: Array) -> Folded:
        group, first = lax.div(number, np.int32(tiles)), lax.rem(number, np.int32(tiles)) * width
        part = jax.tree.map(lambda array: item_at(array, group) if len(array) > 1 else array[0], batch)
        cut = partial(
            lax.dynamic_slice_in_dim, start_index=first, slice_size=width, axis=-1, allow_negative_indices=False
        )
        by_lane, state, lane_series = jax.tree.map(cut, (part.by_lane, part.state, part.lane_series))
        return _fold_tile(packing, part._replace(by_lane=by_lane, state=state, lane_series=lane_series))

    def joined(array: Array) -> Array:
        by_tile = jnp.moveaxis(array.reshape(batch.groups, tiles, *array.shape[1:]), 1, -2)
        return by_tile.reshape(*by_tile.shape[:-2], batch.lanes)

    return jax.tree.map(joined, lax.map(tile, jnp.arange(batch.groups * tiles, dtype=np.int32)))


def _fold_tile(packing: Packing, tile: Batch) -> Folded:
    """The arrays have no axis of groups. The warm-up and the counted steps are two passes of one loop.

    A turn is two steps where it can be, so that the carry swaps between two buffers and is never copied.
    Each turn's inputs are fetched a turn ahead: an index inside the step would stop it being vectorised.
    """
    loop, (states, width), dtype = packing.loop, tile.state.shape, tile.state.dtype
    series = tile.shared_series, tile.lane_series
    steps = len(jax.tree.leaves(series)[0])
    is_hot = width > 1 and dtype == jnp.float32  # elsewhere a second step is not worth compiling
    stride = 2 if is_hot and not (steps % 2 or loop.warm_up % 2) else 1
    turns = steps // stride
    series = jax.tree.map(lambda array: array.reshape(turns, stride, *array.shape[1:]), series)
    advance = _advancer(packing, loop.traced(dtype)[0])

    def fetch(turn: Array) -> Any:
        return jax.tree.map(partial(item_at, index=turn), series)

    def run_turn(turn: Array, held: tuple[list[Array], Any, Any]) -> tuple[list[Array], Any, Any]:
        carry, inputs, recorded = held
        # Tied to the turn, the constants cannot tempt XLA to hoist work into further arrays.
        (shared, by_lane), turn = lax.optimization_barrier(((tile.shared, tile.by_lane), turn))
        before = []
        for part in range(stride):
            before.append(jnp.stack(carry[:states]))
            carry = advance(shared, by_lane, carry, *jax.tree.map(itemgetter(part), inputs))
        if loop.record:
            recorded = lax.dynamic_update_index_in_dim(
                recorded, jnp.stack(before), turn, 0, allow_negative_indices=False
            )
        return carry, fetch(turn + 1), recorded

    def run_pass(held: tuple[list[Array], Any], first: Array) -> tuple[tuple[list[Array], Any], None]:
        carry = held[0][:states] + zeros
        carry, _, recorded = lax.fori_loop(first, np.int32(turns), run_turn, (carry, fetch(first), held[1]))
        return (carry, recorded), None

    zeros = [jnp.zeros(width, dtype)] * packing.sum_count(dtype)
    recorded: Any = jnp.zeros((turns, stride, states, width), dtype) if loop.record else None
    firsts = jnp.array([turns - loop.warm_up // stride] * bool(loop.warm_up) + [0], np.int32)
    (carry, recorded), _ = lax.scan(run_pass, (unpacked(tile.state) + zeros, recorded), firsts)
    return Folded(jnp.stack(carry), None if recorded is None else recorded.reshape(steps, states, width))


@lru_cache(maxsize=256)
def _advancer(packing: Packing, program: ClosedJaxpr) -> Callable[..., list[Array]]:
    """One step of all lanes, from the packed constants, the state and sums, and the packed inputs."""
    constants, states, series = packing.loop.counts
    count, sums = len(packing.is_by_lane), len(program.out_avals) - states

    def add_up(*values: Array) -> list[Array]:
        results = jaxpr_as_fun(program)(*values[:count])
        return results[:states] + [so_far + gain for so_far, gain in zip(values[count:], results[states:], strict=True)]

    scalars = [jax.ShapeDtypeStruct((), program.in_avals[0].dtype)] * (count + sums)  # type: ignore[attr-defined]
    is_packed = [True] * constants + [False] * states + [True] * series + [False] * sums
    staged = in_stages(jax.make_jaxpr(add_up)(*scalars), [*packing.is_by_lane, *[True] * sums], is_packed)

    @jax.jit
    def advance(shared: Any, by_lane: Any, carry: list[Array], shared_now: Any, lane_now: Any) -> list[Array]:
        values = packing.arguments(
            unpacked(shared) + unpacked(shared_now), unpacked(by_lane) + carry[:states] + unpacked(lane_now)
        )
        return staged(*values, *carry[states:])

    return advance


def item_at(array: Array, index: Array) -> Array:
    """An index past the end gives the last."""
    return lax.dynamic_index_in_dim(array, index, keepdims=False, allow_negative_indices=False)
