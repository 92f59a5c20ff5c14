"""From the tables of components and fixtures to their pytrees. Each field is read from its key."""

from dataclasses import fields, replace
from functools import cache
from importlib import import_module
from typing import Any

from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.components.base import ComponentTable
from jaxgrid.inputs.schema.components.generator import Generator
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site
from jaxgrid.model.components.base import Component, Price
from jaxgrid.vocabulary.components import FIXTURES, KINDS, Kind

PLAIN_GENERATOR = {"existing": False, "units": 1, "forbidden_hours": (), "min_run_hours": 0.0}


@cache
def field_keys(name: str) -> dict[str, str]:
    """By field, the "table.key" that it is read from, apart from its price and what is derived."""
    keys = {field.name: field.metadata.get("key", f".{field.name}") for field in fields(_class_of(name))}
    return {field: name * key.startswith(".") + key for field, key in keys.items() if key and field != "price"}


@cache
def price_keys(name: str) -> dict[str, str]:
    """The same for the fields of a component's price."""
    keys, table = (
        ("capital_per_{}", "om_per_{}_year", "lifetime_years", "replacement_ratio"),
        TABLES[KINDS[name].family],
    )
    return {field: f"{name}.{table.per_unit(key)}" for field, key in zip(Price._fields, keys, strict=True)}


def build_components(settings: Settings, site: Site) -> tuple[Component, ...]:
    """A core component that the scenario lacks has default keys: diesel alone and the site's yields need them."""
    given = settings.components
    tables = {name: table() for name, table in TABLES.items() if KINDS[name].is_core and name not in given} | given
    if settings.generators and not settings.generator:  # diesel alone then has the prices of one that is there
        tables["generator"] = next(iter(settings.generators.values())).model_copy(update=PLAIN_GENERATOR)
    weather = settings.weather.model_copy(update={"wind_height_m": site.wind_height_m})
    components = []
    for name in sorted(tables, key=lambda name: (list(KINDS).index(KINDS[name].family), name)):
        own: dict[str, Any] = {name: tables[name], "weather": weather}
        price = Price(*(_read(own, key) for key in price_keys(name).values()))
        component = _built(name, own, price=price, **timetable(tables[name], site)).with_derived()
        if settings.generators and KINDS[name].family == "generator":
            component = replace(component, name=name, unit_count=own[name].units)
        components.append(component)
    return tuple(components)


def timetable(table: ComponentTable, site: Site) -> dict[str, Any]:
    """By field of the model's component, those that follow the site's calendar."""
    if not isinstance(table, Generator):
        return {}
    return {"allowed_by_hour": 1.0 - site.calendar.is_in(table.forbidden_hours) if table.forbidden_hours else None}


def build_fixture(settings: Settings, name: str, **given: Any) -> Any:
    return _built(name, {name: settings.table(name)}, **given)


def _built(name: str, tables: dict[str, Any], **given: Any) -> Any:
    off_at = {field.name: field.metadata.get("off_at") for field in fields(_class_of(name))}
    keys = {field: key for field, key in field_keys(name).items() if field not in given}
    return _class_of(name)(**{field: _read(tables, key, off_at[field]) for field, key in keys.items()}, **given)


def _read(tables: dict[str, Any], key: str, off_at: float | None = None) -> Any:
    table, _, name = key.rpartition(".")
    value = getattr(tables[table], name)
    return value if not isinstance(value, int | float) else None if value == off_at else float(value)


@cache
def _class_of(name: str) -> Any:
    kind: Kind = FIXTURES.get(name) or KINDS[name]
    return getattr(import_module(f"jaxgrid.model.components.{kind.family}"), kind.class_name)
