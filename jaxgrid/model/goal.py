"""A user's own objective and constraints."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxgrid.engine.user_code import UserCode
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

Criterion = Callable[[Design[Array], Metrics[Array]], ArrayLike]
"""A JAX function of one design and its metrics, which gives one number."""


class Goal(NamedTuple):
    objective: UserCode | None
    constraints: tuple[UserCode, ...]

    def constraint_values(self, design: Design, metrics: Metrics) -> dict[str, Array]:
        """By name. Each holds at or below 0."""
        return {code.name: criterion_value(code, design, metrics) for code in self.constraints}

    def applied(self, design: Design, metrics: Metrics) -> Metrics:
        """The metrics with this objective and violation. Where a function gives NaN, the design is infeasible."""
        code = self.objective
        objective = metrics.objective if code is None else criterion_value(code, design, metrics)
        past = [jnp.maximum(value, 0) for value in self.constraint_values(design, metrics).values()]
        violation = sum(past, metrics.violation)
        is_undefined = jnp.isnan(violation) | ~jnp.isfinite(objective)
        return replace(metrics, objective=objective, violation=jnp.where(is_undefined, jnp.inf, violation))


def criterion_value(code: UserCode, design: Design, metrics: Metrics) -> Array:
    return code.scalar(code(*jax.tree.map(jnp.asarray, (design, metrics))), "its result")
