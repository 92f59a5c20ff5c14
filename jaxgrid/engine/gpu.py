"""The time loop as one GPU launch: a Pallas kernel around the step, in which each lane keeps its carry in registers.

`python -m experiments.gpu` counts what this compiles to.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.extend.core import ClosedJaxpr, Var

from jaxgrid.engine.equations import Run, kind_of, lone_products, results_of
from jaxgrid.engine.layout import Batch, Folded, Packing

WARP = 32  # threads
THREADS = 128  # in one block, at most
FULL_CARD = 2**16  # rows; from here on each thread takes two, which share its loads of the series
UNROLL = 12  # steps a turn, which share the loop's own instructions


def fold_in_blocks(packing: Packing, batch: Batch, *, interpret: bool = False) -> Folded:
    """With `interpret`, Pallas runs the kernel as ordinary JAX operations, on any device."""
    from jax.experimental import pallas  # slow to import, and of no use on a CPU
    from jax.experimental.pallas import triton

    each = rows_a_thread(batch)
    block = min(max(pallas.next_power_of_2(batch.lanes), WARP), each * THREADS)
    blocks = pallas.cdiv(batch.lanes, block)
    wide, states = batch.widened(blocks * block), packing.loop.counts[1]

    program = packing.loop.traced(batch.state.dtype, native=True)[0]
    step = jax.jit(partial(_step, program, block, (lambda a, b, c: a * b + c) if interpret else _multiply_add))

    def result(*shape: int) -> jax.ShapeDtypeStruct:
        return jax.ShapeDtypeStruct((batch.groups, *shape, wide.lanes), batch.state.dtype)

    def kernel(inputs: Batch, last: Any, recorded: Any = None) -> None:
        number = pallas.program_id(0)
        group, first = lax.div(number, np.int32(blocks)), lax.rem(number, np.int32(blocks)) * block
        _fold_block(packing, step, inputs, Folded(last, recorded), group, pallas.ds(first, block))

    carried = states + packing.sum_count(batch.state.dtype)
    launch = pallas.pallas_call(
        kernel,
        out_shape=[result(carried), *[result(batch.steps, states)] * packing.loop.record],
        grid=(batch.groups * blocks,),
        compiler_params=triton.CompilerParams(num_warps=block // (each * WARP), num_stages=1),
        interpret=interpret,
        name="time_loop",
    )
    last, *recorded = launch(wide)
    return Folded(last, *recorded or [None]).narrowed(batch.lanes)


def rows_a_thread(batch: Batch) -> int:
    return 2 if batch.groups * batch.lanes >= FULL_CARD and batch.lanes > WARP else 1


def _fold_block(packing: Packing, step: Any, inputs: Batch, outputs: Folded, group: Array, lanes: Any) -> None:
    """`inputs` and `outputs` refer to whole arrays, of which this program takes one group's `lanes`."""
    loop, states, dtype = packing.loop, packing.loop.counts[1], inputs.state.dtype

    def read(array: Any, *when: Array, by_lane: bool) -> list[Array]:
        if array is None:
            return []
        place = (group if array.shape[0] > 1 else 0, *when)
        return [array[(*place, member, *[lanes] * by_lane)] for member in range(array.shape[len(place)])]

    shared, by_lane = read(inputs.shared, by_lane=False), read(inputs.by_lane, by_lane=True)

    def advance(counted: bool, number: Array, carry: list[Array]) -> list[Array]:
        if counted and loop.record:
            for member in range(states):
                outputs.states[group, number, member, lanes] = carry[member]
        shared_now, lane_now = (
            read(inputs.shared_series, number, by_lane=False),
            read(inputs.lane_series, number, by_lane=True),
        )
        results = step(*packing.arguments(shared + shared_now, by_lane + carry[:states] + lane_now))
        return results[:states] + [total + gain for total, gain in zip(carry[states:], results[states:], strict=False)]

    carry = _repeat(
        partial(advance, False), inputs.steps - loop.warm_up, inputs.steps, read(inputs.state, by_lane=True)
    )
    carry += [jnp.zeros(lanes.size, dtype)] * packing.sum_count(dtype)
    for member, value in enumerate(_repeat(partial(advance, True), 0, inputs.steps, carry)):
        outputs.last[group, member, lanes] = value


def _repeat(advance: Any, start: int, stop: int, carry: list[Array]) -> list[Array]:
    """`lax.fori_loop`, unrolled by hand since Pallas's Triton back end cannot."""

    def run(first: int, turns: int, stride: int, carry: list[Array]) -> list[Array]:
        def turn(number: Array, carry: list[Array]) -> list[Array]:
            for part in range(stride):
                carry = advance(number * stride + (first + part), carry)
            return carry

        return lax.fori_loop(np.int32(0), np.int32(turns), turn, carry) if turns else carry

    turns, rest = divmod(stop - start, UNROLL)
    return run(stop - rest, rest, 1, run(start, turns, UNROLL, carry))


def _step(program: ClosedJaxpr, lanes: int, multiply_add: Callable[..., Array], *arguments: Array) -> list[Array]:
    """The step over a block's lanes. A product that only a sum reads is fused with it: XLA's Triton would not."""
    run, equations, dtype = Run(program, arguments), program.jaxpr.eqns, arguments[0].dtype
    products = lone_products(equations, results_of(program))
    for equation in equations:
        fusible = [at for at, atom in enumerate(equation.invars) if isinstance(atom, Var) and atom in products]
        if fusible and equation.primitive in (lax.add_p, lax.sub_p) and _is_scalar(equation.outvars[0], dtype):
            at = fusible[0]
            atoms = *products[equation.invars[at]], equation.invars[1 - at]
            a, b, c = (jnp.broadcast_to(jnp.asarray(run[atom], dtype), (lanes,)) for atom in atoms)
            if equation.primitive is lax.sub_p:
                a, c = (-a, c) if at else (a, -c)
            run.keep(equation.outvars, [multiply_add(a, b, c)])
        else:
            run.keep(equation.outvars, run.compute([equation], equation.outvars))
    return run.results(lanes)


def _is_scalar(var: Var, dtype: Any) -> bool:
    return (kind_of(var).shape, kind_of(var).dtype) == ((), dtype)


def _multiply_add(a: Array, b: Array, c: Array) -> Array:
    from jax.experimental.pallas import triton

    kind, register = ("f64", "d") if a.dtype == jnp.float64 else ("f32", "f")
    return triton.elementwise_inline_asm(
        f"fma.rn.{kind} $0, $1, $2, $3;",
        args=[a, b, c],
        constraints=f"={register},{register},{register},{register}",
        pack=1,
        result_shape_dtypes=[jax.ShapeDtypeStruct(a.shape, a.dtype)],
    )[0]
