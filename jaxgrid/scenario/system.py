"""From settings and series to the model's `System`."""

from dataclasses import fields
from functools import cache
from importlib import import_module
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema import settings as schema
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.fields import Table, span
from jaxgrid.inputs.schema.resilience import MOST_SIZING_YEARS, SURVIVAL_HOURS
from jaxgrid.inputs.site import Site
from jaxgrid.model import system as model
from jaxgrid.model.components.base import Component, Price
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import KINDS, LOSSES
from jaxgrid.vocabulary.metrics import OPEN_LIMITS

Part = TypeVar("Part")

SIZING_YEARS = 160  # unless the share asked for needs more


def build_system(settings: schema.Settings, site: Site) -> model.System:
    """Leaves are Python floats and NumPy arrays, so the same system serves float32 and float64."""
    reserve, limits = settings.operating_reserve, settings.limits
    keeps_reserve = any(reserve.model_dump().values())
    system = model.System(
        series=build_series(site),
        load=_load(settings, site),
        components=_components(settings, site),
        dispatch=model.Dispatch(*(_lowest(getattr(settings.dispatch, name)) for name in model.Dispatch._fields)),
        operating_reserve=_part(model.OperatingReserve, reserve) if keeps_reserve else None,
        economics=_part(
            model.Economics, settings.economics, sinking_fund=float(settings.economics.method == "sinking_fund")
        ),
        objective=_part(model.Objective, settings.objective, lcoe=float(settings.objective.minimize == "lcoe")),
        limits=_part(model.Limits, limits),
    )
    if limits.min_survival is not None:
        system = system._replace(outage=build_outage(settings, limits.survival_hours or SURVIVAL_HOURS))
    if limits.min_share_of_years is not None:
        years = build_years(settings, real_years(settings, site))
        if isinstance(years.source, model.Sampling):
            years = years._replace(assured_share=_assured_share(settings, len(yearly_limits(system))))
        system = system._replace(years=years)
    return system


def build_outage(settings: schema.Settings, hours: int) -> model.Outage:
    lost = settings.outage.lost
    left = {name: float(name not in lost) for name in LOSSES if name in KINDS}
    if "generator_unit" in lost and settings.generator:
        left["generator"] *= 1 - 1 / settings.generator.units
    steps = np.arange(hours * 60 // settings.simulation.step_minutes, dtype=np.int32)
    return _part(model.Outage, settings.outage, steps=steps, left=left, lost_units=float("generator_unit" in lost))


def real_years(settings: schema.Settings, site: Site) -> dict[str, Site]:
    """The user's own years by label, if there are several and they are to be used."""
    return site.real_years() if settings.uncertainty.real_years else {}


def build_years(settings: schema.Settings, real: dict[str, Site]) -> model.Years:
    """Those real years, each of which counts for its plain share, or else sampled ones."""
    table = settings.uncertainty
    columns = zip(*map(build_series, real.values()), strict=True)
    stacked = [None if rows[0] is None else np.stack(rows) for rows in columns]
    return _part(
        model.Years,
        table,
        source=model.Series(*stacked) if real else _part(model.Sampling, table),  # type: ignore[arg-type]
        seed=np.uint32(table.seed),
        availability=table.generator_availability if table.generator_availability < 1 else None,
        assured_share=np.linspace(1, 0, len(real) + 1),
    )


def yearly_limits(system: model.System) -> list[str]:
    """The keys of the limits in force that each year meets or breaks on its own."""
    spanning = ("min_survival", "min_share_of_years")
    return [
        key for key, limit in system.limits_in_force.items() if key not in spanning and limit != OPEN_LIMITS.get(key)
    ]


def _assured_share(settings: schema.Settings, limits: int) -> np.ndarray:
    """By the number of sizing years that fail, a lower confidence bound on the share of all years that pass.

    A search moves each limit's edge right up to a year that passes, so each limit counts as one more failure.
    That makes it Wilks's tolerance bound.
    """
    from scipy.special import betaincinv

    table, share = settings.uncertainty, settings.limits.min_share_of_years

    def bound(count: int | np.ndarray, failures: int | np.ndarray) -> np.ndarray:
        outside = failures + max(limits, 1)
        return np.where(outside <= count, betaincinv(count - outside + 1, outside, 1 - table.confidence), 0)

    count = table.sizing_years or SIZING_YEARS
    if bound(count, 0) < share:
        enough = np.flatnonzero(bound(np.arange(MOST_SIZING_YEARS + 1), 0) >= share)
        if table.sizing_years or not len(enough):
            mend = f"raise uncertainty.sizing_years to {enough[0]:,}" if len(enough) else "give real years"
            raise InputError(
                f"limits.min_share_of_years = {share:g}: {table.sizing_years or MOST_SIZING_YEARS:,} sampled years "
                f"cannot show that with {table.confidence:.0%} confidence. Ask for a smaller share, or {mend}."
            )
        count = enough[0]
    return bound(count, np.arange(count + 1))


def build_series(site: Site) -> model.Series:
    return model.Series(*(getattr(site, name) for name in model.Series._fields))


def _part(kind: type[Part], table: Table, **given: Any) -> Part:
    """Fill the fields that are not given from the table's keys of the same name."""
    keys = {name: getattr(table, name) for name in kind._fields if name not in given}  # type: ignore[attr-defined]
    return kind(**{name: None if value is None else float(value) for name, value in keys.items()}, **given)


@cache
def _component_class(name: str) -> type[Component]:
    return getattr(import_module(f"jaxgrid.model.components.{name}"), KINDS[name].class_name)


@cache
def field_keys(name: str) -> dict[str, str]:
    """By field, the "table.key" that it is read from, apart from its price and what is derived."""
    keys = {field.name: field.metadata.get("key", f"{name}.{field.name}") for field in fields(_component_class(name))}
    return {field: key for field, key in keys.items() if key and field != "price"}


@cache
def price_keys(name: str) -> dict[str, str]:
    """The same for the fields of a component's price."""
    keys = ("capital_per_{}", "om_per_{}_year", "lifetime_years", "replacement_ratio")
    return {field: f"{name}.{TABLES[name].per_unit(key)}" for field, key in zip(Price._fields, keys, strict=True)}


def _components(settings: schema.Settings, site: Site) -> tuple[Component, ...]:
    """A core component that the scenario lacks has default keys: diesel alone and the site's yields need them."""
    tables = {name: table() for name, table in TABLES.items() if KINDS[name].is_core and not getattr(settings, name)}
    weather = settings.weather.model_copy(update={"wind_height_m": site.wind_height_m})
    source = SimpleNamespace(**dict(settings) | tables | {"weather": weather})
    return tuple(_component(name, source) for name in KINDS if getattr(source, name))


def _component(name: str, source: SimpleNamespace) -> Component:
    def read(key: str, off_at: float | None = None) -> Any:
        value = attrgetter(key)(source)
        return None if value == off_at else float(value) if isinstance(value, int | float) else value

    kind = _component_class(name)
    off_at = {field.name: field.metadata.get("off_at") for field in fields(kind)}
    numbers = {field: read(key, off_at[field]) for field, key in field_keys(name).items()}
    return kind(price=Price(*map(read, price_keys(name).values())), **numbers).with_derived()


def _load(settings: schema.Settings, site: Site) -> model.Load:
    load, series_kw = settings.load, np.asarray(site.load_kw)
    highest_kw = float(series_kw.max())
    factor = 1.0
    if load.peak_kw is not None:
        factor = load.peak_kw / highest_kw
    elif load.annual_kwh is not None:
        factor = load.annual_kwh / (float(series_kw.mean()) * HOURS_PER_YEAR)
    values: Any = factor * load.scale, (load.peak_kw or factor * highest_kw) * load.scale, load.scale
    return model.Load(*values)


def _lowest(setting: float | tuple[float, float] | None) -> Any:
    return None if setting is None else span(setting)[0]
