"""A user's own objective and constraints."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxgrid.engine.user_code import UserCode, call_staged
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

Criterion = Callable[[Design[Array], Metrics[Array]], ArrayLike]
"""A JAX function of one design and its metrics, which gives one number."""


class Goal(NamedTuple):
    objective: UserCode | None
    constraints: tuple[UserCode, ...]
    share_asked: Array | None = None  # stands for `share_of_years` in a robust study's searches on one year

    def constraint_values(self, design: Design, metrics: Metrics) -> dict[str, Array]:
        """By name. Each holds at or below 0."""
        return {code.name: self._value(code, design, metrics) for code in self.constraints}

    def applied(self, design: Design, metrics: Metrics) -> Metrics:
        """The metrics with this objective and violation. Where a function gives NaN, the design is infeasible."""
        code = self.objective
        objective = metrics.objective if code is None else self._value(code, design, metrics)
        past = [jnp.maximum(value, 0) for value in self.constraint_values(design, metrics).values()]
        violation = sum(past, metrics.violation)
        is_undefined = jnp.isnan(violation) | ~jnp.isfinite(objective)
        return replace(metrics, objective=objective, violation=jnp.where(is_undefined, jnp.inf, violation))

    def _value(self, code: UserCode, design: Design, metrics: Metrics) -> Array:
        share = self.share_asked if metrics.share_of_years is None else metrics.share_of_years
        return call_staged(partial(criterion_value, code), design, replace(metrics, share_of_years=share))


def criterion_value(code: UserCode, design: Design, metrics: Metrics) -> Array:
    mend = "Give a number that is at most 0 where it holds: x - most." * (code.role == "constraint")
    return code.scalar(code(*jax.tree.map(jnp.asarray, (design, metrics))), "its result", mend)
