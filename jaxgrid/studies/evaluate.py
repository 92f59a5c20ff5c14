"""Score any number of designs."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxgrid.engine.devices import is_tracing, map_batches
from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.fields import LARGEST
from jaxgrid.model.design import SIZES
from jaxgrid.model.metrics import measure, years_of_work
from jaxgrid.model.system import System
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design
from jaxgrid.vocabulary.metrics import Metrics


def evaluate(scenario: Scenario, designs: Design, *, smooth: bool = False) -> Metrics:
    """Simulate a year of each design. Each metric has the shape that the designs' fields broadcast to.

    It computes in JAX's default precision. Called directly it checks the designs, uses every device and returns
    NumPy arrays; under `jit`, `vmap` or `grad` it is an ordinary JAX function, on one device.

    smooth: put ramps in place of the generator's starts and of replacements. The values are then approximate, but
        the gradient follows the trend; the exact model's misses every change in running hours, and can point uphill.
    """
    require_scenario(scenario)
    tracing = is_tracing(designs) or not hasattr(scenario, "settings")  # JAX has rebuilt it from its numbers
    numpy: Any = jnp if tracing else np
    if tracing:
        designs = Design(**{name: _as_floats(jnp, value) for name, value in designs.to_dict().items()})
    else:
        designs = checked_design(scenario, designs)
    shape = np.broadcast_shapes(*(leaf.shape for leaf in jax.tree.leaves(designs)))
    rows = jax.tree.map(
        lambda leaf: (leaf if leaf.shape == shape else numpy.broadcast_to(leaf, shape)).ravel(), designs
    )
    system = scenario.system.smoothed() if smooth else scenario.system
    metrics = measure_rows(system, rows) if tracing else map_batches(measure_rows, system, rows, years_of_work(system))
    return metrics if len(shape) == 1 else jax.tree.map(lambda leaf: leaf.reshape(shape)[()], metrics)


def measure_rows(system: System, designs: Design) -> Metrics:
    return jax.vmap(measure, (None, 0))(system, designs)


def checked_design(scenario: Scenario, design: Design) -> Design:
    """The design as float64 arrays, if the scenario can simulate it."""
    if not isinstance(design, Design):
        raise InputError(f"design: got {type(design).__name__}. Give a jaxgrid.Design.")
    values = {}
    for name, given in design.to_dict().items():
        top = 1.0 if name in DISPATCH_SETTINGS else LARGEST
        if name.endswith("_soc"):
            top = float(scenario.system.battery.max_soc)
        try:
            values[name] = value = _as_floats(np, given)
        except (TypeError, ValueError):
            raise InputError(f"design: {name} must be a number or an array of numbers.") from None
        # The margin lets through a setting that went through float32.
        if value is not None and not (allowed := (value >= 0) & (value <= top * (1 + 1e-6))).all():
            kind = f"a fraction from 0 to {top:g}" if name in DISPATCH_SETTINGS else f"a size from 0 to {top:g}"
            raise InputError(f"design: {name} is {value[~allowed].flat[0]:g}. It must be {kind}.")
    for component, name in SIZES.items():
        values[name] = np.zeros(()) if values[name] is None else values[name]
        if values[name].any():
            scenario.require(component)
    shapes = {name: value.shape for name, value in values.items() if value is not None}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise InputError(f"design: its fields' shapes do not match: {shapes}. Give arrays of one length.") from None
    return Design(**values)


def _as_floats(numpy: Any, value: Any) -> Any:
    return None if value is None else numpy.asarray(value, float)
