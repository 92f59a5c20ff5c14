"""Check the designs that a user gives."""

import warnings
from collections.abc import Mapping

import jax
import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.fields import LARGEST
from jaxgrid.model.system import System
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design, design_of, flat_values


def checked_design(scenario: Scenario, design: Design) -> Design[np.ndarray]:
    """The design as float64 arrays, if the scenario can simulate it. It has a size for each component of the system."""
    check_form(scenario.system, design)
    values = {name: _checked_values(scenario.system, name, given) for name, given in flat_values(design).items()}
    shared_shape({name: value.shape for name, value in values.items()})
    if "inverter_kw" in values and not is_inverter_rated(scenario.system):
        usual_kw = scenario.system.component("inverter").size(scenario.system, design_of(values))
        if not np.allclose(values.pop("inverter_kw"), usual_kw, rtol=1e-6):
            warn_of_unrated_inverter()
    in_system = {component.name for component in scenario.system.components}
    for name, kind in SIZES.items():
        if name in values and values[name].any():
            scenario.require(kind.name)
        if kind.name not in in_system:
            values.pop(name, None)
        elif kind.name != "inverter":  # whose size, left as None, the model decides
            values.setdefault(name, np.zeros(()))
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
    if not isinstance(design.strategy_settings, Mapping | None):
        raise InputError('design: strategy_settings must be a mapping by name, such as {"start_soc": 0.3}.')
    if design.inverter_kw is None and is_inverter_rated(system) and system.component("inverter").fixed_kw is None:
        raise InputError("design: the scenario searches inverter.size_kw, so the design needs its inverter_kw.")
    if system.strategy is None:
        if design.strategy_settings:
            raise InputError("design: it has strategy_settings, but there is no strategy. Give that as strategy=...")
        return
    system.strategy.set_by(design)
    if given := [name for name in DISPATCH_SETTINGS if getattr(design, name) is not None]:
        raise InputError(f"design: {given[0]} has no effect on {system.strategy.code.label}. Leave it as None.")


def is_inverter_rated(system: System) -> bool:
    return system.component("inverter").is_rated is not None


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
    if name in SIZES:
        kind, low = "a size", 0.0
    elif name in DISPATCH_SETTINGS:
        kind, low, top = "a fraction", 0.0, float(system.battery.max_soc) if name.endswith("_soc") else 1.0
    # The margin lets through a setting that went through float32.
    if not (allowed := (values >= low) & (values <= top * (1 + 1e-6))).all():
        raise InputError(f"design: {name} is {values[~allowed].flat[0]:g}. It must be {kind} from {low:g} to {top:g}.")
    return values
