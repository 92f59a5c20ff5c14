"""A user's own strategy, objective and constraints: checked once, and then carried by the scenario."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

import jax

from jaxgrid.engine.user_code import UserCode
from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.fields import LARGEST, SMALLEST
from jaxgrid.model.goal import Criterion, Goal, criterion_value
from jaxgrid.model.strategies.custom import CustomController, Moment, Strategy
from jaxgrid.vocabulary.design import STRATEGY_PREFIX, Design
from jaxgrid.vocabulary.metrics import Metrics

Constraints = Iterable[Criterion] | Mapping[str, Criterion]


@dataclass(frozen=True)
class Custom:
    controller: CustomController | None = None
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # of its settings, by their flat names
    goal: Goal | None = None

    def with_strategy(self, strategy: object, *, may_capture: bool = False) -> "Custom":
        """may_capture: whether its function may read values that JAX is tracing, which only `evaluate` can follow."""
        if not isinstance(strategy, Strategy):
            raise InputError(f"strategy: got {type(strategy).__name__}. Give jaxgrid.Strategy(decide, settings).")
        code = UserCode.of("strategy", strategy.decide)
        spans = {name: _span(code, name, value) for name, value in _named(code, "settings", strategy.settings).items()}
        memory: Any = {
            name: _number(code, name, first) for name, first in _named(code, "memory", strategy.memory).items()
        }
        fixed: Any = {name: low if low == high else None for name, (low, high) in spans.items()}
        controller = CustomController(code, fixed, memory)

        def arguments() -> tuple[Any, Any]:
            scalar: Any = jax.ShapeDtypeStruct((), jax.numpy.result_type(float))
            numbers: Any = dict.fromkeys(Moment._fields, scalar) | {"memory": dict.fromkeys(memory, scalar)}
            return Moment(**numbers), dict.fromkeys(spans, scalar)

        if may_capture:
            controller = controller.with_captured(*arguments())
        if not controller.captured:
            with jax.enable_x64(True):  # so that the digest holds every digit of the function's constants
                controller = controller._replace(code=code.identified(controller.checked_decision, *arguments()))
        flat = {STRATEGY_PREFIX + name: span for name, span in spans.items()}
        return replace(self, controller=controller, ranges=flat)

    def with_goal(self, objective: object, constraints: object, design: Design, metrics: Metrics) -> "Custom":
        """`design` and `metrics` need only have the fields that the functions will be given.

        The share of years in `metrics` is the one asked for.
        """

        def checked(code: UserCode) -> UserCode:
            with jax.enable_x64(True):
                return code.identified(
                    partial(criterion_value, code), *jax.tree.map(lambda _: _SCALAR, (design, metrics))
                )

        aim = None if objective is None else checked(UserCode.of("objective", objective))
        codes = tuple(map(checked, _constraints(constraints)))
        return replace(self, goal=Goal(aim, codes, metrics.share_of_years) if aim or codes else None)

    def holding(self, settings: Mapping[str, Any]) -> "Custom":
        """With the strategy's settings fixed at those values."""
        if self.controller is None:
            return self
        spans = {STRATEGY_PREFIX + name: (value, value) for name, value in settings.items()}
        controller = self.controller._replace(settings=self.controller.settings | dict(settings))
        return replace(self, controller=controller, ranges=self.ranges | spans)

    def names(self) -> dict[str, Any]:
        """What a result says of them."""
        goal = self.goal or Goal(None, ())
        return {
            "strategy": self.controller.code.name if self.controller else None,
            "objective": goal.objective.name if goal.objective else None,
            "constraints": [code.name for code in goal.constraints],
        }

    def identity(self) -> dict[str, Any]:
        """All about them that decides a study's rows. It is empty where there are none."""
        found: dict[str, Any] = {}
        if controller := self.controller:
            found["strategy"] = [controller.code.digest, self.ranges, controller.first_memory]
        if goal := self.goal:
            found["objective"] = goal.objective.digest if goal.objective else None
            found["constraints"] = [code.digest for code in goal.constraints]
        return found


_SCALAR: Any = jax.ShapeDtypeStruct((), "float64")


def _constraints(constraints: object) -> list[UserCode]:
    if isinstance(constraints, Mapping):
        return [UserCode.of("constraint", function, str(name)) for name, function in constraints.items()]
    listed = constraints if isinstance(constraints, Iterable) and not isinstance(constraints, str) else [constraints]
    codes = [] if constraints is None else [UserCode.of("constraint", function) for function in listed]
    names = [code.name for code in codes]
    return [
        replace(code, name=f"constraints[{place}]") if code.name == "<lambda>" or names.count(code.name) > 1 else code
        for place, code in enumerate(codes)
    ]


def _named(code: UserCode, what: str, values: object) -> Mapping[str, object]:
    if values is not None and not (isinstance(values, Mapping) and all(isinstance(name, str) for name in values)):
        raise code.mistake(f"its {what} are not a mapping by name", 'Give a dict such as {"start_soc": 0.3}.')
    return values or {}


def _span(code: UserCode, name: str, value: object) -> tuple[float, float]:
    ends = value if isinstance(value, list | tuple) and len(value) == 2 else (value, value)
    low, high = (_number(code, name, end) for end in ends)
    if low > high:
        raise code.mistake(f"the range of {name!r} is reversed", f"Write ({high:g}, {low:g}).")
    if low < high and max(-low, high) < SMALLEST:
        raise code.mistake(f"the range of {name!r} is too near 0 to search", "Give it in a smaller unit.")
    return low, high


def _number(code: UserCode, name: str, value: Any) -> float:
    if isinstance(value, jax.core.Tracer):
        raise code.mistake(f"{name!r} is traced", "Give traced values in Design(strategy_settings=...).")
    number = value.item() if getattr(value, "shape", None) == () else value
    if not isinstance(number, Real) or math.isnan(number) or abs(float(number)) > LARGEST:
        raise code.mistake(
            f"{name!r} is {value!r}", f"Give a number within ±{LARGEST:g}, or for a setting (low, high)."
        )
    return float(number)
