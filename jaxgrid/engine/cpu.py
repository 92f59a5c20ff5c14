"""The time loop as XLA's CPU compiler likes it. Every CPU hint lives here, and none can change a result.

docs/performance.md says what each is worth. tests/engine/test_cpu.py notices when one stops working.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.experimental.xla_metadata import set_xla_metadata

Step = Callable[[Any, Any, Any], Any]

COMPILER_OPTIONS: dict[str, Any] = {"xla_cpu_prefer_vector_width": 512}  # only an outermost jit accepts these
VECTOR = 16  # float32 lanes in the widest register
NARROWEST = 32  # rows; LLVM unrolls a shorter loop and leaves it scalar
TILE = 256  # rows whose working set fits the L1 cache
FUSED_OUTPUTS = 7  # past this, LLVM finds too many pointers to check and does not vectorise


@cache
def compiler_options() -> dict[str, Any]:
    """Those of COMPILER_OPTIONS that this XLA still knows: an unknown one is an error."""
    known = {}
    for name, value in COMPILER_OPTIONS.items():
        with suppress(jax.errors.JaxRuntimeError):
            jax.jit(lambda: None).lower().compile({name: value})
            known[name] = value
    return known


def fold_in_tiles(step: Step, constants: Any, carry: Any, series: Any) -> Any:
    """Fold a batch, a tile at a time. Constants are () or (rows,), series (steps,) or (rows, steps)."""
    rows = len(jax.tree.leaves(carry)[0])
    tiles = -(-rows // TILE)
    width = max(-(-rows // (tiles * VECTOR)) * VECTOR, NARROWEST)
    common_constants, own_constants, join_constants = _split(constants, 1)
    common_series, own_series, join_series = _split(series, 2)

    def cut(leaf: Array) -> Array:
        padded = jnp.pad(leaf, [(0, tiles * width - rows)] + [(0, 0)] * (leaf.ndim - 1))
        return padded.reshape(tiles, width, *leaf.shape[1:])

    @jax.jit
    def advance(constants: Any, carry: Any, now: Any) -> Any:
        def row(own: Array, carry: Any, own_now: Array) -> Any:
            return step(join_constants(constants[0], own), carry, join_series(now[0], own_now))

        return _fused(jax.vmap(row, (1, 0, 1))(constants[1], carry, now[1]))

    # Leaves are packed into four arrays, which leaves LLVM few pointers to check for overlap.
    shared, shared_series = _pack(common_constants, 0), _pack(common_series, 1)

    def tile(part: tuple[list[Array], Any, list[Array]]) -> Any:
        own, carry, own_series = part
        packed = (shared, _pack(own, 0))
        timeline = (shared_series, _pack([leaf.T for leaf in own_series], 1))
        return _fold_in_pairs(advance, packed, carry, timeline)

    folded = lax.map(tile, jax.tree.map(cut, (own_constants, carry, own_series)))
    return jax.tree.map(lambda leaf: leaf.reshape(-1)[:rows], folded)


def _fold_in_pairs(advance: Step, constants: Any, carry: Any, series: Any) -> Any:
    """Two steps a turn, so that the carry swaps between two buffers and is never copied.

    Each turn's inputs are fetched a turn ahead: an index inside the fused step would stop it being vectorised.
    """
    turns, odd = divmod(len(jax.tree.leaves(series)[0]), 2)
    if odd:
        carry = advance(constants, carry, _at(series, 0))
    if not turns:
        return carry
    pairs = jax.tree.map(lambda leaf: leaf[odd:].reshape(turns, 2, *leaf.shape[1:]), series)

    def loop(constants: Any, carry: Any, pairs: Any) -> Any:
        def turn(state: tuple[Any, Any], following: Array) -> tuple[tuple[Any, Any], None]:
            carry, pair = state
            carry = advance(constants, advance(constants, carry, _at(pair, 0)), _at(pair, 1))
            fetch = partial(lax.dynamic_index_in_dim, index=following, keepdims=False, allow_negative_indices=False)
            return (carry, jax.tree.map(fetch, pairs)), None

        return lax.scan(turn, (carry, _at(pairs, 0)), jnp.minimum(jnp.arange(1, turns + 1), turns - 1))[0][0]

    if turns == 1:
        return loop(constants, carry, pairs)
    # As one kernel: XLA would otherwise dispatch each operation of each step. It aborts if such a kernel has an
    # unused argument, which an empty array, a loop of one turn, or a constant without the barrier would leave.
    folded = jax.jit(loop)(*lax.optimization_barrier((constants, carry, pairs)))
    return set_xla_metadata(folded, xla_cpu_small_call="true", inlineable="false")


def _fused(tree: Any) -> Any:
    """The identity, written as one variadic reduce so that XLA computes all leaves in a single loop.

    Left alone it gives each leaf a loop of its own and repeats the whole step in each. LLVM folds the reduce away.
    """
    leaves, structure = jax.tree.flatten(tree)
    fused: list[Array] = []
    for first in range(0, len(leaves), FUSED_OUTPUTS):
        group = tuple(lax.broadcast(leaf, (2,)) for leaf in leaves[first : first + FUSED_OUTPUTS])
        fused += lax.reduce(group, tuple(leaf.dtype.type(0) for leaf in group), lambda _, last: last, (0,))
    return jax.tree.unflatten(structure, fused)


def _split(tree: Any, own_rank: int) -> tuple[list[Array], list[Array], Callable[[Array, Array], Any]]:
    """The leaves that all rows share, those that each has of its own, and the way back from one row's values."""
    leaves, structure = jax.tree.flatten(tree)
    is_own = [leaf.ndim == own_rank for leaf in leaves]

    def join(common: Array, own: Array) -> Any:
        supplies = [iter(() if pack is None else jnp.unstack(pack)) for pack in (common, own)]
        return jax.tree.unflatten(structure, [next(supplies[flag]) for flag in is_own])

    common = [leaf for leaf, flag in zip(leaves, is_own, strict=True) if not flag]
    return common, [leaf for leaf, flag in zip(leaves, is_own, strict=True) if flag], join


def _pack(leaves: list[Array], axis: int) -> Array | None:
    return jnp.stack(leaves, axis) if leaves else None


def _at(tree: Any, index: int) -> Any:
    return jax.tree.map(lambda leaf: leaf[index], tree)
