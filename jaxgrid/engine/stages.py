"""Cut a step into stages, each of which LLVM will vectorise as one loop over the lanes.

LLVM cannot tell that the arrays of such a loop are apart, so it compares each that is written with every other.
Past 128 comparisons it leaves the loop scalar. A long loop is slow too, as the processor then overlaps few of its
turns. So the step is cut where few values are in flight, and later stages read what earlier ones wrote.
Nothing is computed twice, and a further feature costs only its own arithmetic.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from jax import Array, lax
from jax.extend.core import ClosedJaxpr, JaxprEqn, Var

from jaxgrid.engine.equations import Run, inputs_of, kind_of, lone_products, outputs_of, results_of

MOST_COMPARISONS = 128  # LLVM's vectorize-memory-check-threshold
PACKED_ARRAYS = 5  # that a stage may read besides: the constants, the series, and scalars made from them
STAGE_COST, WRITE_COST, READ_COST = 5, 2, 1
POINTERS, SPILL_COST = 10, 4  # arrays past so many find no register for their address
FLAG_COST = 8  # a boolean array is bytes, which must be packed and unpacked
PRODUCT_COST = 8  # a product that is stored is rounded, and can no longer be fused with a sum
OVERLAP = 60  # a processor overlaps fewer turns of a longer loop, which costs its length squared over this


class Stage(NamedTuple):
    equations: list[JaxprEqn]
    writes: list[Var]


def in_stages(
    program: ClosedJaxpr, is_by_lane: Sequence[bool], is_packed: Sequence[bool]
) -> Callable[..., list[Array]]:
    """The scalar `program` over lanes. An argument that `is_by_lane` has a value for each, and so has every result.

    is_packed: whether the argument is a slice of one of the packed arrays, and so costs no comparison of its own.
    """
    jaxpr = program.jaxpr
    varying = {var for var, varies in zip(jaxpr.invars, is_by_lane, strict=True) if varies}
    common, lanewise = [], []
    for equation in jaxpr.eqns:
        if varying.isdisjoint(inputs_of([equation])):
            common.append(equation)
        else:
            lanewise.append(equation)
            varying.update(equation.outvars)
    results = results_of(program)
    arrays = varying - {var for var, packed in zip(jaxpr.invars, is_packed, strict=True) if packed}
    stages = _cut(_scheduled(lanewise, results), results, arrays)

    def advance(*arguments: Array) -> list[Array]:
        run = Run(program, arguments)
        run.keep(outputs_of(common), run.compute(common, outputs_of(common)))
        for stage in stages:
            run.keep(stage.writes, fused(run.compute(stage.equations, stage.writes)))
        return run.results(len(arguments[list(is_by_lane).index(True)]))

    return advance


def fused(arrays: Sequence[Array]) -> Sequence[Array]:
    """The identity, written as one variadic reduce so that XLA computes all the arrays in a single loop.

    Left alone it gives each a loop of its own and repeats their common work in each. LLVM folds the reduce away.
    """
    doubled = tuple(lax.broadcast(array, (2,)) for array in arrays)
    return lax.reduce(doubled, tuple(array.dtype.type(0) for array in arrays), lambda _, last: last, (0,))


def _scheduled(equations: list[JaxprEqn], results: set[Var]) -> list[JaxprEqn]:
    """Those that the results need, in an order that keeps few values in flight.

    It is the order written, except that an equation which is the last to read a computed value runs as soon as it can.
    """
    needed = set(results)
    waiting: list[JaxprEqn] = []
    for equation in reversed(equations):
        if not needed.isdisjoint(equation.outvars):
            needed.update(inputs_of([equation]))
            waiting.insert(0, equation)
    computed, unknown, order = set(outputs_of(waiting)), set(outputs_of(waiting)), []
    readers = Counter(var for equation in waiting for var in computed.intersection(inputs_of([equation])))

    def frees(equation: JaxprEqn) -> bool:
        inputs = inputs_of([equation])
        return unknown.isdisjoint(inputs) and any(readers.get(var) == 1 and var not in results for var in inputs)

    while waiting:
        order.append(waiting.pop(next((at for at, equation in enumerate(waiting) if frees(equation)), 0)))
        unknown.difference_update(order[-1].outvars)
        for var in computed.intersection(inputs_of(order[-1:])):
            readers[var] -= 1
    return order


def _cut(equations: list[JaxprEqn], results: set[Var], arrays: set[Var]) -> list[Stage]:
    """The runs of equations that move the least through memory, by dynamic programming."""
    inputs = [inputs_of([equation]) for equation in equations]
    last_read = {var: at for at, reads in enumerate(inputs) for var in reads} | dict.fromkeys(results, len(equations))
    products = lone_products(equations, results)
    write_costs = {
        var: WRITE_COST + FLAG_COST * (kind_of(var).dtype == bool) + PRODUCT_COST * (var in products)
        for var in outputs_of(equations)
    }
    best: list[tuple[float, list[Stage]]] = [(0, [])]
    for stop in range(1, len(equations) + 1):
        reads: set[Var] = set()
        writes: list[Var] = []
        options = []
        for start in reversed(range(stop)):
            for var in equations[start].outvars:
                reads.discard(var)
                writes += [var] * (last_read.get(var, 0) >= stop)
            reads.update(inputs[start])
            read, written = len(arrays & reads), len(writes)
            fits = written * (written - 1) // 2 + written * (read + PACKED_ARRAYS) <= MOST_COMPARISONS
            if fits or start == stop - 1:
                cost = best[start][0] + STAGE_COST + READ_COST * read + sum(write_costs[var] for var in writes)
                cost += (stop - start) ** 2 / OVERLAP + SPILL_COST * max(read + written - POINTERS, 0)
                options.append((cost, [*best[start][1], Stage(equations[start:stop], writes[::-1])]))
        best.append(min(options, key=lambda option: option[0]))
    return best[-1][1]
