"""Dynamic programming over one store: the cheapest of a few moves at every step, with all the steps known.

The cost to go is kept at equally spaced levels of the store, and interpolated between them. A move shifts the store by
the same amount from any level, until it is empty or full. So a step of the backward pass is a few shifted copies of
one vector, and needs no gather.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxgrid.engine import backends
from jaxgrid.engine.arithmetic import clipped, larger, smaller
from jaxgrid.engine.cpu import as_one_kernel, item_at
from jaxgrid.engine.stages import fused

Carry = TypeVar("Carry")

TINY_LEVEL = 1e-3
MOST_UNROLLED = 12


class Moves(NamedTuple):
    """Each has a row for each move and a column for each step. The store runs from 0 to 1."""

    shift: Array
    cost: Array  # where the store has room for the whole shift
    cost_at_end: Array  # where it has room for none of it; between the two, the cost is a straight line


class Store(NamedTuple):
    first: Array  # what it holds before the first step, or before the warm-up
    kept_share: Array  # each step begins with a leak, which leaves `kept_share * held - drained`
    drained: Array


class _Shifts(NamedTuple):
    levels: Array
    cost: Array
    slope: Array  # what each level that has no room adds to the cost


def cheapest_moves(moves: Moves, store: Store, levels: int, warm_up: int = 0) -> Array:
    """The number of the move to make at each step. Of two that cost the same, it is the first.

    With a `warm_up`, the steps are a loop. What is left at the end is then worth what it saves in that many of the
    first steps, and the first step begins with what that many of the last ones leave.
    The leak is planned for exactly as long as it takes no more than one level in a step.
    """
    top = levels - 1
    shift = clipped(moves.shift * top, -top, jnp.asarray(top, float))
    shifts = _Shifts(shift, moves.cost, (moves.cost_at_end - moves.cost) / larger(jnp.abs(shift), TINY_LEVEL))
    given = shifts, jnp.stack([store.first * top, store.kept_share, store.drained * top]).astype(float)
    solve = partial(_solve, levels, warm_up)
    if backends.chosen() == "scan":
        return solve(given)
    return lax.platform_dependent(given, cpu=partial(as_one_kernel, solve), default=solve)


def _solve(levels: int, warm_up: int, given: tuple[_Shifts, Array]) -> Array:
    shifts, store = given[0], Store(*given[1])
    return _forward(shifts, store, _backward(shifts, store, levels, warm_up), levels, warm_up)


def _backward(shifts: _Shifts, store: Store, levels: int, warm_up: int) -> Array:
    """By step and level, the least cost of all that follows the step, less that of a full store.

    It is flat, with a spare row at each end, so that a shift past the end of a row reads numbers that go unused.
    """
    steps, level, top = shifts.cost.shape[1], jnp.arange(levels, dtype=float), levels - 1
    leak = jnp.clip(level * (1 - store.kept_share) + store.drained, 0, jnp.minimum(level, 1))

    def advance(turn: Array, held: tuple[Array, Array]) -> tuple[Array, Array]:
        later, to_go = held  # the first has a spare number before its levels
        step = jnp.where(turn < warm_up, warm_up, warm_up + steps) - 1 - turn
        row, leaked = (step + 1) * levels, later[1:] + leak * (later[:-1] - later[1:]) - later[-1]
        to_go = lax.dynamic_update_slice_in_dim(to_go, leaked, row, 0, allow_negative_indices=False)

        def try_move(move: Array, least: Array) -> Array:
            shift, cost, slope = (item_at(each.ravel(), move * steps + step) for each in shifts)
            whole, after = (shift + levels).astype(np.int32), level + shift
            part, near = shift + levels - whole, _cut(to_go, row - levels + whole, levels + 1)
            found = jnp.where(after > top, slope * (after - top), near[:-1] + part * (near[1:] - near[:-1]))
            return smaller(cost + jnp.where(after < 0, item_at(to_go, row) - slope * after, found), least)

        least = _over_moves(shifts, try_move, jnp.full(levels, jnp.inf))
        return lax.dynamic_update_slice_in_dim(later, least, 1, 0), to_go

    first = jnp.zeros(levels + 1), jnp.zeros((steps + 2) * levels)
    return lax.fori_loop(np.int32(0), np.int32(warm_up + steps), advance, first)[1]


def _forward(shifts: _Shifts, store: Store, to_go: Array, levels: int, warm_up: int) -> Array:
    steps, top = shifts.cost.shape[1], jnp.asarray(levels - 1, float)

    def advance(held: Array, step: Array) -> tuple[Array, Array]:
        held = held * store.kept_share - store.drained

        def try_move(move: Array, best: Any) -> Any:
            shift, cost, slope = (item_at(each.ravel(), move * steps + step) for each in shifts)
            after = clipped(held + shift, smaller(held, 0), top)
            level = clipped(held + shift, 0, top - TINY_LEVEL)
            below = level.astype(np.int32)
            low, high = (item_at(to_go, (step + 1) * levels + below + each) for each in (0, 1))
            cost += slope * jnp.abs(held + shift - after) + low + (level - below) * (high - low)
            return tuple(jnp.where(cost < best[0], *pair) for pair in zip((cost, after, move), best, strict=True))

        after, number = fused(_over_moves(shifts, try_move, (jnp.full((), jnp.inf), held, jnp.int32(0)))[1:])
        return after, number

    return lax.scan(advance, store.first, jnp.asarray(np.arange(-warm_up, steps, dtype=np.int32) % steps))[1][warm_up:]


def _over_moves(shifts: _Shifts, try_move: Callable[[Any, Carry], Carry], first: Carry) -> Carry:
    """A few moves are one loop over the levels. Many would take too long to compile that way."""
    count = len(shifts.cost)
    if count <= MOST_UNROLLED:
        return reduce(lambda best, move: try_move(np.int32(move), best), range(count), first)
    return lax.fori_loop(np.int32(0), np.int32(count), try_move, first)


def _cut(array: Array, first: Array, count: int) -> Array:
    return lax.dynamic_slice_in_dim(array, first, count, allow_negative_indices=False)
