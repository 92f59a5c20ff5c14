"""Put other values, which may be tracers, in place of a system's numbers, by their scenario keys."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from jax import Array

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema.keys import nearest_numeric_key, number_kind
from jaxgrid.inputs.schema.strategies import UNFORESEEN_KEYS
from jaxgrid.model.components.base import Component
from jaxgrid.model.strategies.look_ahead import LookAhead
from jaxgrid.model.system import Load, OperatingReserve, Sampling, System
from jaxgrid.scenario.components import field_keys, price_keys
from jaxgrid.scenario.strategy import idle_settings, strategy_words
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import FIXTURES, KINDS, SOURCES, table_of
from jaxgrid.vocabulary.design import GRID_SETTINGS
from jaxgrid.vocabulary.strategies import LOOK_AHEAD_SETTINGS

PLAIN_TABLES = ("economics", "objective", "limits", "dispatch", "operating_reserve", "outage", "ageing")
# Outside stress, these tables are used only by these limits.
NEEDED_LIMITS = {"outage": "min_survival", "uncertainty": "min_share_of_years"}
SHAPE_FORECASTS = (
    "battery.charge_efficiency",
    "battery.discharge_efficiency",
    "inverter.efficiency",
    "flexible_load.daily_kwh",
)
YEAR_KEYS = {"generator_availability": "availability", "repair_hours": "repair_hours"}


def with_parameters(system: System, parameters: Mapping[str, Array]) -> System:
    """A feature that is off is turned on by its parameter."""
    if {"load.peak_kw", "load.annual_kwh"} <= parameters.keys():
        raise InputError("parameters: load.peak_kw and load.annual_kwh each rescale the whole load. Keep one.")
    for key, value in parameters.items():
        changed = next(_changes(system, key, value), None) if isinstance(key, str) and number_kind(key) else None
        if changed is None:
            raise InputError(f"parameters: {_refusal(str(key))}")
        system = changed
    return system


def changes_series(system: System, key: str) -> bool:
    """Whether a design with its own value of that key meets a year of its own."""
    table = key.partition(".")[0]
    if key in ("grid.price_per_kwh", "grid.sell_price_per_kwh") or (
        system.forecast is not None and key in SHAPE_FORECASTS
    ):
        return True
    return table in ("load", "weather", "uncertainty") or (table in SOURCES and key not in price_keys(table).values())


def _changes(system: System, key: str, value: Array) -> Iterator[System]:
    """The system with that value, if the key is one of its numbers."""
    table, _, name = key.partition(".")
    if key == "weather.wind_scale" and system.series.wind_output is not None:
        raise InputError(f"parameters: {key} scales wind speed, but the turbines' output is a given series.")
    if table == "dispatch" and name in idle_settings(system):
        raise InputError(f"parameters: {key} has no effect on {strategy_words(system)}. Leave it out.")
    if system.has_foresight and (table == "operating_reserve" or key.rpartition(".")[2] in UNFORESEEN_KEYS):
        raise InputError(f'parameters: dispatch.strategy = "foresight" cannot cover {key}. Leave it out.')
    if table == "dispatch" and isinstance(ahead := system.strategy, LookAhead) and name in ahead.settings:
        yield system._replace(strategy=LookAhead(ahead.settings | {name: value}))
    if key.endswith(".units") and len(system.generators) > 1:
        raise InputError(f"parameters: {key} shapes the choice among several generators. Use with_overrides.")
    if key.endswith(".age_years") and any(
        each.name == table_of(key) and each.owned_size is None for each in system.components
    ):
        raise InputError(f"parameters: {key} has no effect, as nothing of it exists. Set {table_of(key)}.existing.")
    if key == "economics.project_years" and system.ageing is not None:
        raise InputError(f"parameters: {key} shapes the batch of the project's years. Use with_overrides.")
    if table == "dispatch" and name in GRID_SETTINGS and system.grid:
        yield system._replace(grid_dispatch=system.grid_dispatch._replace(**{name: value}))
    if table in FIXTURES and (fixture := getattr(system, table)) and field_keys(table).get(name) == key:
        yield system._replace(**{table: replace(fixture, **{name: value})})
    if key == "generator.units" and (outage := system.outage):
        left = outage.left | {"generator": (outage.left["generator"] > 0) * (1 - outage.lost_units / value)}
        system = system._replace(outage=outage._replace(left=left))
    for place, component in enumerate(system.components):
        if changed := _changed_component(component, key, value):
            yield system._replace(components=(*system.components[:place], changed, *system.components[place + 1 :]))
    if table == "load" and (load := _changed_load(system, name, value)):
        yield system._replace(load=load)
    part = _table(system, table) if table in PLAIN_TABLES else None
    if part and name in part._fields and (name not in NEEDED_LIMITS.values() or getattr(part, name) is not None):
        yield system._replace(**{table: part._replace(**{name: value})})
    if table == "uncertainty" and (years := system.years):
        if isinstance(years.source, Sampling) and name in Sampling._fields:
            yield system._replace(years=years._replace(source=years.source._replace(**{name: value})))
        if name in YEAR_KEYS:
            change: dict[str, Any] = {YEAR_KEYS[name]: value}
            yield system._replace(years=years._replace(**change))


def _table(system: System, table: str) -> Any:
    zeros: Any = [0.0] * len(OperatingReserve._fields)
    return getattr(system, table) or (OperatingReserve(*zeros) if table == "operating_reserve" else None)


def _changed_component(component: Component, key: str, value: Array) -> Component | None:
    for name, own_key in price_keys(component.name).items():
        if own_key == key:
            return replace(component, price=component.price._replace(**{name: value}))
    change: dict[str, Any] = {name: value for name, own_key in field_keys(component.name).items() if own_key == key}
    return replace(component, **change).with_derived() if change else None


def _changed_load(system: System, name: str, value: Array) -> Load | None:
    (factor, peak_kw, scale), series_kw = system.load, system.series.load_kw
    if name == "scale":
        return Load(factor / scale * value, peak_kw / scale * value, value)
    if name == "peak_kw":
        return Load(value * scale / series_kw.max(), value * scale, scale)
    if name == "annual_kwh":
        factor = value * scale / (series_kw.mean() * HOURS_PER_YEAR)
        return Load(factor, factor * series_kw.max(), scale)
    return None


def _refusal(key: str) -> str:
    table, name = table_of(key), key.rpartition(".")[2]
    if not number_kind(key):
        return f"{key} is not a scenario key that holds a number. {nearest_numeric_key(key)}"
    if table in KINDS and key == KINDS[table].size_key:
        return f"{key} is a size. Give it in the design, as {KINDS[table].size_name}."
    if table == "dispatch" and name in LOOK_AHEAD_SETTINGS:
        return f'{key} has no effect here. It needs dispatch.strategy = "look_ahead", and a plant that it acts on.'
    if table == "ageing":
        return f"{key} is not a number of this model: it needs economics.lifetime."
    if table == "limits" and name in NEEDED_LIMITS.values():
        return f"{key} can vary only in a scenario that sets it. Set it there first."
    if table in NEEDED_LIMITS:
        return f"{key} is not a number of this model: it needs limits.{NEEDED_LIMITS[table]}, or shapes the study."
    if table in FIXTURES or (table in KINDS and not KINDS[table].is_core):
        return f"{key} is not a number of this model. The scenario may have no [{table}] table."
    return (
        f"{key} is not a number of the model: it shapes the series, the search or another study. "
        "Use with_overrides, or sweep it."
    )
