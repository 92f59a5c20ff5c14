"""Check the designs that a user gives."""

import warnings
from collections.abc import Mapping
from typing import Any

import jax
import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.fields import LARGEST
from jaxgrid.model.system import System
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.strategy import idle_settings
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import (
    EXPANSION_PREFIX,
    EXPANSION_YEAR,
    FOLLOWED_LEVELS,
    GRID_SETTINGS,
    SETTINGS,
    STRATEGY_PREFIX,
    Design,
    design_of,
    flat_values,
)


def checked_design(scenario: Scenario, design: Design) -> Design[np.ndarray]:
    """The design as float64 arrays, if the scenario can simulate it. It has a size for each component of the system."""
    check_form(scenario.system, design)
    values = {name: _checked_values(scenario.system, name, given) for name, given in flat_values(design).items()}
    shared_shape({name: value.shape for name, value in values.items()})
    if "inverter_kw" in values and scenario.system.inverter.is_rated is None:
        usual_kw: Any = scenario.system.inverter.size(scenario.system, design_of(values))
        if not np.allclose(values.pop("inverter_kw"), usual_kw, rtol=1e-6):
            warn_of_unrated_inverter()
    in_system = [component.size_name for component in scenario.system.components]
    for name in list(values):
        if (size_name := name.removeprefix(EXPANSION_PREFIX)) in SIZES:
            if values[name].any():
                scenario.require(SIZES[size_name].name)
            if size_name not in in_system:
                del values[name]
    # The inverter's size, left as None, is the model's to decide.
    values = {name: np.zeros(()) for name in in_system if name != "inverter_kw"} | values
    return design_of(values)


def single_design(scenario: Scenario, design: Design) -> Design[float]:
    """The design in Python floats, if it is one design that the scenario can simulate."""
    arrays = checked_design(scenario, design)
    if any(leaf.size != 1 for leaf in jax.tree.leaves(arrays)):
        raise InputError("design: this takes one design, with a number in each field. Use evaluate for many.")
    return jax.tree.map(lambda leaf: leaf.item(), arrays)


def check_form(system: System, design: Design) -> None:
    """What can be checked without its values: that none of its settings would be ignored, and none is missing."""
    if not isinstance(design, Design):
        raise InputError(f"design: got {type(design).__name__}. Give a jaxgrid.Design.")
    for name, example in (
        ("strategy_settings", '{"start_soc": 0.3}'),
        ("generators_kw", '{"big": 200}'),
        ("expansion", '{"year": 8, "pv_kw": 50}'),
    ):
        if not isinstance(getattr(design, name), Mapping | None):
            raise InputError(f"design: {name} must be a mapping by name, such as {example}.")
    if odd := [name for name in design.generators_kw or () if f"generators.{name}_kw" not in SIZES]:
        raise InputError(f"design: generators_kw has {odd[0]!r}. Give the NAME of a [generators.NAME] table.")
    given = [name for name in SETTINGS if getattr(design, name) is not None]
    if system.grid is None and (idle := [name for name in given if name in GRID_SETTINGS]):
        raise InputError(f"design: {idle[0]} has no effect, as the scenario has no [grid] table. Leave it as None.")
    for name, level in FOLLOWED_LEVELS.items():
        if name in given and level not in given and getattr(system.grid_dispatch, level) is None:
            raise InputError(f"design: {name} has no effect without {level}. Give that too, or leave it as None.")
    if design.expansion:
        _check_expansion(system, design)
    if system.strategy is None:
        if design.strategy_settings:
            raise InputError(
                "design: it has strategy_settings, but there is no strategy. "
                'Set dispatch.strategy = "look_ahead", or give your own as strategy=...'
            )
        return
    system.strategy.set_by(design)
    if idle := [name for name in given if name in idle_settings(system)]:
        raise InputError(f"design: {idle[0]} has no effect on {system.strategy.label}. Leave it as None.")


def _check_expansion(system: System, design: Design) -> None:
    names = set(design.expansion or ())
    if system.ageing is None:
        raise InputError("design: its expansion has no effect on one year. Set economics.lifetime = true.")
    if "year" not in names or any(name not in SIZES for name in names - {"year"}):
        raise InputError('design: expansion needs a "year" and names of sizes, such as {"year": 8, "pv_kw": 50}.')
    if "inverter_kw" in names and system.inverter.rating(design) is None:
        raise InputError("design: its expansion adds to an inverter that has no rating. Set inverter.size_kw.")


def warn_of_unrated_inverter() -> None:
    """It is not refused, since a design rebuilt from a result's JSON has the size that the model chose there."""
    warnings.warn(
        "design: inverter_kw has no effect, as the scenario has no inverter.size_kw. Its inverter is as large as the "
        "peak load and limits nothing. Set that key to rate it, or leave inverter_kw as None.",
        stacklevel=4,
    )


def shared_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise InputError(
            f"design: these shapes do not match: {shapes}. Give arrays of one length, or for a grid add [:, None]."
        ) from None


def _checked_values(system: System, name: str, given: object) -> np.ndarray:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(f"design: {name} must be a number or an array of numbers.") from None
    kind, low, top = "a number", -LARGEST, LARGEST
    if name == EXPANSION_YEAR and system.ageing is not None:
        kind, low, top = "a whole year", 2.0, float(len(system.ageing.years))
    elif name.removeprefix(EXPANSION_PREFIX) in SIZES or (name in SETTINGS and name.endswith("_kw")):
        kind, low = "a size", 0.0
    elif name in SETTINGS and not name.endswith("_price"):
        kind, low, top = "a fraction", 0.0, float(system.battery.max_soc) if name.endswith("_soc") else 1.0
    elif system.forecast is not None and name.startswith(STRATEGY_PREFIX):
        kind, low, top = (
            ("a fraction", 0.0, 1.0) if name.endswith(("_soc", "_charging", "guard_load")) else ("a share", 0.0, top)
        )
    # The margin lets through a setting that went through float32.
    allowed = (values >= low) & (values <= top * (1 + 1e-6)) & ((name != EXPANSION_YEAR) | (values == values.round()))
    if not allowed.all():
        raise InputError(f"design: {name} is {values[~allowed].flat[0]:g}. It must be {kind} from {low:g} to {top:g}.")
    return values
