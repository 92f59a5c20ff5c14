"""Score any number of designs, under any number of prices and other parameters."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations
from types import ModuleType
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.chunks import map_in_chunks
from jaxgrid.engine.compiling import with_new_arrays
from jaxgrid.engine.devices import is_tracing, map_batches
from jaxgrid.engine.user_code import is_within_user_code
from jaxgrid.errors import InputError
from jaxgrid.inputs.document import overridden, validated
from jaxgrid.inputs.schema.keys import number_kind
from jaxgrid.model.measure import measure, years_of_work
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.model.system import System
from jaxgrid.scenario.custom import Custom
from jaxgrid.scenario.overruled import overruling
from jaxgrid.scenario.parameters import changes_series, with_parameters
from jaxgrid.scenario.scenario import Scenario, is_rebuilt
from jaxgrid.studies.designs import (
    check_form,
    checked_design,
    shared_shape,
    warn_of_unrated_inverter,
)
from jaxgrid.studies.preparation import prepared
from jaxgrid.studies.slopes import sloped_from_above
from jaxgrid.vocabulary.components import KINDS, SIZES
from jaxgrid.vocabulary.design import EXPANSION_PREFIX, STRATEGY_PREFIX, Design, design_of, flat_values
from jaxgrid.vocabulary.metrics import Metrics

OWN_SERIES_ROWS = 256  # side by side on a CPU core, where each row works out a year of its own


class Common(NamedTuple):
    system: System
    parameters: dict[str, Array]  # those that all rows share


class Rows(NamedTuple):
    design: Design
    parameters: dict[str, Array]  # those with a value for each row


def evaluate(
    scenario: Scenario,
    designs: Design,
    *,
    smooth: bool = False,
    parameters: Mapping[str, ArrayLike] | None = None,
    strategy: Strategy | None = None,
) -> Metrics[np.ndarray | Array]:
    """Simulate a year of each design.

    It computes in JAX's default precision. Called directly it checks its inputs, uses every device and returns NumPy
    arrays. Under `jit`, `vmap` or `grad` it is an ordinary JAX function on one device, which cannot refuse a value:
    a negative size then counts as a violation, and a NaN gives NaN metrics with an infinite `violation`.

    Args:
        scenario: The site, prices and limits.
        designs: One design or many.
        smooth: Make the generator's starts and the replacements gradual. The values are then approximate, but the
            gradient follows the trend. The exact model's gradient misses every change in running hours.
        parameters: By "table.key", values in place of the scenario's, in the units of the scenario file. Any key
            that is a number of the model is accepted. They broadcast with the designs' fields, and may be traced.
        strategy: Your own dispatch, in place of the scenario's. Its function may read traced values, such as the
            weights of a network.

    Returns:
        The metrics. Each has the shape that the designs' fields and the parameters broadcast to.

    Example:
        The slope of the annual cost in the price of fuel is the litres burnt.

        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48)
        >>> def cost(price):
        ...     return jaxgrid.evaluate(scenario, design, parameters={"economics.fuel_price": price}).asc
        >>> bool(np.isclose(jax.grad(cost)(1.5), jaxgrid.evaluate(scenario, design).fuel_litres, rtol=1e-3))
        True
        >>> cost(np.linspace(1, 2, 5)).shape
        (5,)
    """
    if not isinstance(parameters, Mapping | None):
        raise InputError('parameters: give a mapping from keys to values, such as {"economics.fuel_price": 1.5}.')
    parameters = parameters or {}
    if has_keys := not (isinstance(scenario, Scenario) and is_rebuilt(scenario)):
        scenario = prepared(scenario, strategy, may_capture=True)
    system = scenario.system
    if not has_keys and strategy is not None:
        if system.forecast is not None or system.has_foresight:
            raise InputError("strategy: the scenario sets dispatch.strategy too. Give only one of the two.")
        system = system._replace(strategy=Custom().with_strategy(strategy, may_capture=True).controller)
    system = system.smoothed() if smooth else system

    is_traced = not has_keys or is_tracing(designs, list(parameters.values()), system.strategy)
    if is_traced:
        system, designs = with_new_arrays((system, designs))
        parameters = {key: with_new_arrays(value) for key, value in parameters.items()}
    numpy: Any = jnp if is_traced else np
    numbers: dict[str, Any] = {key: _as_floats(numpy, key, value) for key, value in parameters.items()}
    if numbers:
        jax.eval_shape(with_parameters, system, _only_keys(numbers))  # refuses a key before anything is compiled
    values: dict[str, Any]
    if is_traced:
        check_form(system, designs)
        values = _traced_values(system, designs)
        # An objective is given a design with every size filled in, and may pass that on.
        if "inverter_kw" in values and system.inverter.is_rated is None and not is_within_user_code():
            warn_of_unrated_inverter()
        unused = [name for name, value in flat_values(designs).items() if name in SIZES and _is_plain_zero(value)]
    else:
        values = flat_values(checked_design(scenario, designs))
        unused = [name for name in values if name in SIZES and SIZES[name].name not in scenario.settings.components]
    shape = shared_shape({name: value.shape for name, value in (values | numbers).items()})
    _refuse_idle_parameters(scenario if has_keys else None, numbers, values)
    if numbers and not is_traced:
        _check_parameters(scenario, numbers)

    def by_row(value: Array) -> Array:
        return (value if value.shape == shape else numpy.broadcast_to(value, shape)).ravel()

    # A component that is not there is left out of the program. The inverter's None would mean the scenario's size.
    kept = {"inverter_kw", *(designs.expansion or ())}
    used = {name: value for name, value in values.items() if name not in unused or name in kept}
    design = design_of(jax.tree.map(by_row, used or {"generator_kw": numpy.zeros(())}))
    common = Common(system, {key: value for key, value in numbers.items() if not value.shape})
    rows = Rows(design, {key: by_row(value) for key, value in numbers.items() if value.shape})
    metrics: Metrics
    if is_traced:
        metrics = _marked(sloped_from_above(measure_rows, common, rows), design, list(map(by_row, numbers.values())))
    else:
        metrics = map_batches(measure_rows, common, rows, years_of_work(system))
    return metrics if len(shape) == 1 else jax.tree.map(lambda leaf: leaf.reshape(shape)[()], metrics)


def measure_rows(common: Common, rows: Rows) -> Metrics:
    system = with_parameters(*common)

    def measure_row(row: Rows) -> Metrics:
        return measure(with_parameters(system, row.parameters), row.design)

    if any(changes_series(system, key) for key in rows.parameters):
        return map_in_chunks(
            measure_row, rows, max(int(OWN_SERIES_ROWS * capacity().own_series * system.step_hours), 1)
        )
    return jax.vmap(measure_row)(rows)


def _as_floats(numpy: ModuleType, key: str, value: object) -> Array:
    try:
        if value is None or isinstance(value, str):
            raise TypeError
        return numpy.asarray(value, float)
    except (TypeError, ValueError):
        raise InputError(f"parameters: {key} must be a number or an array of numbers.") from None


def _only_keys(numbers: dict[str, Array]) -> dict[str, float]:
    return dict.fromkeys(map(str, numbers), 1.0)


def _is_plain_zero(value: object) -> bool:
    return isinstance(value, int | float) and value == 0


def _traced_values(system: System, design: Design) -> dict[str, Array]:
    given, in_system = flat_values(design), {component.name for component in system.components}
    for name, value in given.items():
        kind = SIZES[size_name] if (size_name := name.removeprefix(EXPANSION_PREFIX)) in SIZES else None
        if kind and kind.name not in in_system and not _is_plain_zero(value):
            raise InputError(f"design: the scenario has no [{kind.name}] table, so {name} must be None. Add the table.")
    return {name: jnp.asarray(value, float) for name, value in given.items()}


def _marked(metrics: Metrics[Array], design: Design[Array], parameters: list[Array]) -> Metrics[Array]:
    """The step passes no NaN on, so a design that makes no sense would otherwise read as one that meets its limits."""
    values = flat_values(design)
    faults = [~jnp.isfinite(value) for value in values.values()] + [jnp.isnan(value) for value in parameters]
    is_undefined = jnp.stack(faults).any(0)
    below_zero = sum(jnp.where(value < 0, -value, 0) for name, value in values.items() if name in SIZES)
    violation = jnp.where(is_undefined, jnp.inf, metrics.violation + below_zero)
    return replace(jax.tree.map(lambda leaf: jnp.where(is_undefined, jnp.nan, leaf), metrics), violation=violation)


def _refuse_idle_parameters(scenario: Scenario | None, keys: Collection[str], in_design: Collection[str]) -> None:
    for key in keys:
        table, _, name = key.rpartition(".")
        if table == "dispatch" and (name in in_design or STRATEGY_PREFIX + name in in_design):
            raise InputError(f"parameters: {key} has no effect, as the design has its own {name}. Give only one.")
        if scenario and table in KINDS and table not in scenario.settings.components:
            raise InputError(f"parameters: {key} has no effect, as {scenario.origin} has no [{table}] table. Add it.")
        if cause := scenario and overruling(scenario, key, keys):
            # It is not refused, since a program may well take the gradient of every key, and this one's is rightly 0.
            message = f"parameters: {key} has no effect, as it gives way to {cause}. Give only one of the two."
            warnings.warn(message, stacklevel=3)


def _check_parameters(scenario: Scenario, numbers: dict[str, np.ndarray]) -> None:
    """By the schema, at each one's extremes and where two of a table, which may have to stay in order, are nearest."""
    columns = dict(zip(numbers, (array.ravel() for array in np.broadcast_arrays(*numbers.values())), strict=True))
    if not all(map(len, columns.values())):
        return
    with np.errstate(invalid="ignore"):  # of an endless life
        probes = [*columns.values(), *(column % 1 for key, column in columns.items() if number_kind(key) is int)]
        probes += [columns[a] - columns[b] for a, b in combinations(columns, 2) if a.split(".")[0] == b.split(".")[0]]
    for row in {int(pick(probe)) for probe in probes for pick in (np.argmin, np.argmax)}:
        values = {key: column[row].item() for key, column in columns.items()}
        whole = {key: int(value) for key, value in values.items() if number_kind(key) is int and value.is_integer()}
        validated(overridden(scenario.document, values | whole), "parameters")
