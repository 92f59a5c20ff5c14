"""Run a traced step piece by piece. The back ends arrange its equations, and never write any of their own."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.extend.core import ClosedJaxpr, Jaxpr, JaxprEqn, Var, jaxpr_as_fun


class Run:
    """A scalar program under way over lanes. Each of its values is a scalar, or has an entry for each lane."""

    def __init__(self, program: ClosedJaxpr, arguments: Sequence[Any]) -> None:
        self.jaxpr = program.jaxpr
        given = (*program.consts, *arguments)
        self.values: dict[Any, Any] = dict(zip((*self.jaxpr.constvars, *self.jaxpr.invars), given, strict=True))

    def __getitem__(self, atom: Any) -> Any:
        return self.values[atom] if isinstance(atom, Var) else atom.val

    def compute(self, equations: Sequence[JaxprEqn], wanted: Sequence[Var]) -> list[Array]:
        """The `wanted` results of those equations, from the values so far. They are not kept."""
        reads = [var for var in dict.fromkeys(inputs_of(equations)) if var in self.values]
        part = self.jaxpr.replace(constvars=[], invars=reads, outvars=list(wanted), eqns=list(equations))
        function, given = jaxpr_as_fun(ClosedJaxpr(part, [])), [self[var] for var in reads]
        axes = [0 if jnp.ndim(self[var]) > kind_of(var).ndim else None for var in reads]
        return (jax.vmap(function, axes) if 0 in axes else function)(*given)

    def keep(self, names: Iterable[Var], values: Iterable[Any]) -> None:
        self.values.update(zip(names, values, strict=True))

    def results(self, lanes: int) -> list[Array]:
        return [jnp.broadcast_to(self[atom], (lanes,)) for atom in self.jaxpr.outvars]


def inputs_of(equations: Iterable[JaxprEqn]) -> list[Var]:
    return [atom for equation in equations for atom in equation.invars if isinstance(atom, Var)]


def outputs_of(equations: Iterable[JaxprEqn]) -> list[Var]:
    return [var for equation in equations for var in equation.outvars]


def results_of(program: ClosedJaxpr) -> set[Var]:
    return {atom for atom in program.jaxpr.outvars if isinstance(atom, Var)}


def lone_products(equations: Sequence[JaxprEqn], results: set[Var]) -> dict[Var, Sequence[Any]]:
    """The factors of each product that has a single reader. If that is a sum, one instruction can do both."""
    readers = Counter([*inputs_of(equations), *results])
    products = {equation.outvars[0]: equation.invars for equation in equations if equation.primitive is lax.mul_p}
    return {var: factors for var, factors in products.items() if readers[var] == 1}


def is_scalar(jaxpr: Jaxpr) -> bool:
    """Whether it has no array, no random key and no loop, even in the functions that it calls."""
    kinds = map(kind_of, (*jaxpr.constvars, *jaxpr.invars, *outputs_of(jaxpr.eqns)))
    if any(kind.shape or jnp.issubdtype(kind.dtype, jax.dtypes.extended) for kind in kinds):
        return False
    if any(equation.primitive in (lax.while_p, lax.scan_p, lax.cond_p) for equation in jaxpr.eqns) or jaxpr.effects:
        return False
    called = (value for equation in jaxpr.eqns for value in equation.params.values())
    inner = (value.jaxpr if isinstance(value, ClosedJaxpr) else value for value in called)
    return all(is_scalar(value) for value in inner if isinstance(value, Jaxpr))


def kind_of(var: Var) -> Any:
    """Its shape and type."""
    return var.aval
