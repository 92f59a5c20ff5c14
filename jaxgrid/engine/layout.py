"""How a batch of time loops is laid out for the back ends: as groups of lanes, in five packed arrays."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.extend.core import ClosedJaxpr

from jaxgrid.engine.arithmetic import native_extremes
from jaxgrid.engine.equations import is_scalar

Step = Callable[[Any, Any, Any], tuple[Any, Any]]
"""(constants, state, now) -> (state, gains), for one row."""

Axes = tuple[int, ...]

FEWEST_LANES = 16  # fewer rows than this on one series would leave most of a vector idle


class Loop(NamedTuple):
    """All that is fixed about a time loop, but for its shapes."""

    step: Step
    structure: Any  # of (constants, state, now)
    warm_up: int
    record: bool
    arrays: tuple[tuple[int, jax.ShapeDtypeStruct], ...] = ()  # the constants that are not scalars, by their place

    @property
    def counts(self) -> tuple[int, ...]:
        """The leaves of the constants, the state and the series."""
        return tuple(part.num_leaves for part in self.structure.children())

    def traced(self, dtype: Any, native: bool = False) -> tuple[ClosedJaxpr, Any]:
        """The step from flat scalars to flat scalars, and the structure of its (state, gains)."""
        mesh = jax.sharding.get_abstract_mesh()
        return _traced(self.step, self.structure, self.arrays, jnp.dtype(dtype), native, mesh)

    def is_scalar(self, dtype: Any) -> bool:
        """Whether the step is plain arithmetic on scalars, as the kernels need. A user's strategy may not be."""
        return is_scalar(self.traced(dtype)[0].jaxpr)


class Batch(NamedTuple):
    """Lanes run side by side, and groups apart. An array that all groups share has 1 for its first axis.

    An array that would be empty is None.
    """

    shared: Any  # constants, (groups, count)
    by_lane: Any  # constants, (groups, count, lanes)
    state: Any  # (groups, count, lanes)
    shared_series: Any  # (groups, steps, count)
    lane_series: Any  # (groups, steps, count, lanes)

    @property
    def groups(self) -> int:
        return self.state.shape[0]

    @property
    def lanes(self) -> int:
        return self.state.shape[2]

    @property
    def steps(self) -> int:
        return (self.lane_series if self.shared_series is None else self.shared_series).shape[1]

    def widened(self, lanes: int) -> "Batch":
        """With lanes of zeros added, up to that many."""

        def pad(array: Any) -> Any:
            return None if array is None else jnp.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, lanes - self.lanes)])

        return self._replace(by_lane=pad(self.by_lane), state=pad(self.state), lane_series=pad(self.lane_series))


class Folded(NamedTuple):
    last: Any  # the state and then the sums, (groups, count, lanes)
    states: Any  # before each step, (groups, steps, count, lanes); None unless recorded

    def narrowed(self, lanes: int) -> "Folded":
        return jax.tree.map(lambda array: array[..., :lanes], self)


class Packing(NamedTuple):
    """A loop, and for each of its leaves whether every lane has a value of its own."""

    loop: Loop
    is_by_lane: tuple[bool, ...]

    def arguments(self, shared: Sequence[Any], by_lane: Sequence[Any]) -> list[Any]:
        """The step's flat arguments, from the shared and the own values in the order of `Batch`."""
        supplies = iter(shared), iter(by_lane)
        return [next(supplies[flag]) for flag in self.is_by_lane]

    def sum_count(self, dtype: Any) -> int:
        return len(self.loop.traced(dtype)[0].out_avals) - self.loop.counts[1]


Backend = Callable[[Packing, Batch], Folded]


def run_packed(
    backend: Backend, loop: Loop, shape: tuple[int, ...], axes: Sequence[Axes], leaves: Sequence[Array]
) -> list[Array]:
    """Fold a batch of that shape. Each leaf has the batch's `axes` that it varies along, and a series then time.

    The results have the batch's shape: the state, the sums, and any recorded states with time last.
    """
    constants, states, _ = loop.counts
    first_series = constants + states
    groups, lanes = _divide(shape, {axis for along in axes[first_series:] for axis in along})
    order = (*groups, *lanes)
    sizes = [math.prod(shape[axis] for axis in part) for part in (groups, lanes)]
    is_by_lane = tuple(
        constants <= at < first_series or not set(along).isdisjoint(lanes) for at, along in enumerate(axes)
    )

    def pack(start: int, stop: int, by_lane: bool, grouped: bool = False) -> Array | None:
        members = [at for at in range(start, stop) if is_by_lane[at] == by_lane]
        if not members:
            return None
        grouped = grouped or any(axis in groups for at in members for axis in axes[at])
        wanted = groups * grouped + lanes * by_lane
        flat = (sizes[0] if grouped else 1, *[sizes[1]] * by_lane, *[-1] * (start == first_series))
        arrays = [_spread(leaves[at], axes[at], wanted, shape).reshape(flat) for at in members]
        if by_lane and start == first_series:
            arrays = [array.swapaxes(1, 2) for array in arrays]
        return jnp.stack(arrays, -2 if by_lane else -1)

    batch = Batch(
        pack(0, constants, False),
        pack(0, constants, True),
        pack(constants, first_series, True, grouped=True),
        pack(first_series, len(leaves), False),
        pack(first_series, len(leaves), True),
    )
    last, recorded = backend(Packing(loop, is_by_lane), batch)
    results = list(jnp.unstack(last, axis=1))
    if recorded is not None:
        results += [series.swapaxes(1, 2) for series in jnp.unstack(recorded, axis=2)]
    return [
        jnp.moveaxis(result.reshape(*(shape[axis] for axis in order), *result.shape[2:]), range(len(order)), order)
        for result in results
    ]


def unpacked(array: Any) -> list[Any]:
    """The members of a packed array, which lie along its first axis."""
    return [] if array is None else list(jnp.unstack(array))


def _divide(shape: tuple[int, ...], series_axes: set[int]) -> tuple[Axes, Axes]:
    """The axes of the groups and of the lanes. Rows that meet the same series make the best lanes."""
    alike = tuple(axis for axis in range(len(shape)) if axis not in series_axes)
    unlike = tuple(sorted(series_axes))
    few = unlike and math.prod(shape[axis] for axis in alike) < FEWEST_LANES
    return (alike, unlike) if few else (unlike, alike)


def _spread(leaf: Array, along: Axes, wanted: Axes, shape: tuple[int, ...]) -> Array:
    """The leaf with the `wanted` axes of the batch in that order, in place of those that it varies `along`."""
    leaf = jnp.expand_dims(leaf, range(len(along), len(wanted)))
    present = (*along, *(axis for axis in wanted if axis not in along))
    leaf = jnp.moveaxis(leaf, [present.index(axis) for axis in wanted], range(len(wanted)))
    return jnp.broadcast_to(leaf, (*(shape[axis] for axis in wanted), *leaf.shape[len(wanted) :]))


@lru_cache(maxsize=256)
def _traced(step: Step, structure: Any, arrays: Any, dtype: Any, native: bool, mesh: Any) -> tuple[ClosedJaxpr, Any]:
    """The `mesh` only tells traces apart: one made within a `shard_map` is of no use within another."""

    def flat(*leaves: Array) -> Any:
        return jax.tree.map(lambda leaf: jnp.asarray(leaf, dtype), step(*structure.unflatten(leaves)))

    # A GPU has no single instruction for the larger of two float64 numbers.
    with native_extremes(native and dtype == jnp.float32), jax.enable_x64(dtype == jnp.float64):
        kinds = dict.fromkeys(range(structure.num_leaves), jax.ShapeDtypeStruct((), dtype)) | dict(arrays)
        program, results = jax.make_jaxpr(flat, return_shape=True)(*kinds.values())
    return program, jax.tree.structure(results)
