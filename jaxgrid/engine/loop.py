"""The time loop. Write its step for one row; any nest of `vmap`s becomes one batch, in the form that suits the device.

The loop is a JAX primitive. A `vmap` only notes its axis, and the code is made once, when the platform is known.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.extend.core import Primitive
from jax.interpreters import batching, mlir

from jaxgrid.engine import backends, scan
from jaxgrid.engine.layout import Axes, Loop, Step, run_packed


class Passed(NamedTuple):
    state: Any  # after the last step
    sums: Any  # of each step's gains
    states: Any  # before each step, with time as its axis; None unless recorded


def fold(step: Step, constants: Any, state: Any, series: Any, *, warm_up: int = 0, record: bool = False) -> Passed:
    """Run `state, gains = step(constants, state, now)` at each moment of `series`, and add up the gains.

    Leaves of `state` and the gains are float scalars, and those of `series` have shape (steps,). Those of `constants`
    are float scalars too, or else arrays of any type.
    `step` must be a module-level function that closes over no tracer, and there must be some state. Only a step
    of arithmetic on scalars runs as a kernel; any other takes the plain scan.

    warm_up: first run this many of the last steps, uncounted.
    record: keep the state before each counted step.
    """
    leaves, structure = jax.tree.flatten((constants, state, series))
    arrays = {
        place: jax.ShapeDtypeStruct(leaf.shape, leaf.dtype)
        for place, leaf in enumerate(jax.tree.leaves(constants))
        if jnp.ndim(leaf)
    }
    leaves = [leaf if place in arrays else jnp.asarray(leaf, float) for place, leaf in enumerate(leaves)]
    loop = Loop(step, structure, warm_up, record, tuple(arrays.items()))
    # The primitive packs its constants as scalars, so a loop with arrays is left to JAX's own rules.
    results = scan.fold_row(loop, leaves, scan.scan_in_blocks) if arrays else _fold(loop, backends.chosen(), *leaves)
    outcome = loop.traced(leaves[-1].dtype)[1]
    recorded = outcome.children()[0].unflatten(results[outcome.num_leaves :]) if record else None
    last, sums = outcome.unflatten(results[: outcome.num_leaves])
    return Passed(last, sums, recorded)


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _fold(loop: Loop, choice: str, *leaves: Array) -> list[Array]:
    return list(_fold_p.bind(*leaves, loop=loop, choice=choice, shape=(), axes=((),) * len(leaves)))


@_fold.defjvp
def _fold_jvp(loop: Loop, choice: str, primals: Any, tangents: Any) -> Any:
    return jax.jvp(lambda *leaves: scan.fold_row(loop, leaves, scan.scan_in_blocks), primals, tangents)


def _results(*leaves: Any, loop: Loop, shape: tuple[int, ...], **_: Any) -> list[Any]:
    dtype, steps = leaves[-1].dtype, leaves[-1].shape[-1]
    shapes = [shape] * loop.traced(dtype)[1].num_leaves + [(*shape, steps)] * (loop.record * loop.counts[1])
    return [jax.core.ShapedArray(each, dtype) for each in shapes]


def _add_axis(
    leaves: Sequence[Array], mapped: Sequence[int | None], *, shape: tuple[int, ...], axes: Sequence[Axes], **fixed: Any
) -> tuple[Sequence[Array], list[int]]:
    size = next(leaf.shape[axis] for leaf, axis in zip(leaves, mapped, strict=True) if axis is not None)
    leaves = [leaf if axis is None else jnp.moveaxis(leaf, axis, 0) for leaf, axis in zip(leaves, mapped, strict=True)]
    axes = tuple(
        (0,) * (new is not None) + tuple(axis + 1 for axis in old) for new, old in zip(mapped, axes, strict=True)
    )
    results = _fold_p.bind(*leaves, shape=(size, *shape), axes=axes, **fixed)
    return results, [0] * len(results)


def _lower(
    platform: str, context: Any, *operands: Any, loop: Loop, choice: str, shape: tuple[int, ...], axes: Sequence[Axes]
) -> Any:
    def run(*leaves: Array) -> list[Array]:
        if not math.prod(shape):
            return [jnp.zeros(result.shape, result.dtype) for result in context.avals_out]
        module = context.module_context
        setting = backends.Setting(
            platform,
            batched=bool(shape),
            exported=module.lowering_parameters.for_export,
            partitioned=getattr(module.axis_context, "num_devices", 1) > 1,
        )
        backend = backends.backend_for(setting, choice if loop.is_scalar(leaves[0].dtype) else "scan")
        return run_packed(backend, loop, shape, axes, leaves)

    with jax.enable_x64(context.avals_out[0].dtype == jnp.float64):
        return mlir.lower_fun(run, multiple_results=True)(context, *operands)


@partial(jax.jit, static_argnames=("loop", "choice", "shape", "axes"))
def _run_alone(*leaves: Array, **parameters: Any) -> Any:
    return _fold_p.bind(*leaves, **parameters)


def _run_eagerly(*leaves: Array, **parameters: Any) -> Any:
    with jax.disable_jit(False):
        return _run_alone(*leaves, **parameters)


_fold_p = Primitive("time_loop")
_fold_p.multiple_results = True
_fold_p.def_impl(_run_eagerly)
_fold_p.def_abstract_eval(_results)
batching.primitive_batchers[_fold_p] = _add_axis
mlir.register_lowering(_fold_p, partial(_lower, "other"))
mlir.register_lowering(_fold_p, partial(_lower, "cpu"), platform="cpu")
mlir.register_lowering(_fold_p, partial(_lower, "cuda"), platform="cuda")
