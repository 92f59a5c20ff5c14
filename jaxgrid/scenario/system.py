"""From settings and series to the model's `System`."""

from typing import Any, TypeVar

import numpy as np

from jaxgrid.inputs import schema
from jaxgrid.inputs.fields import Table, span
from jaxgrid.inputs.site import Site
from jaxgrid.model import system as model

Part = TypeVar("Part")


def build_system(settings: schema.Settings, site: Site) -> model.System:
    """Leaves are Python floats and NumPy arrays, so the same system serves float32 and float64."""
    pv, wind = settings.pv or schema.Pv(), settings.wind or schema.Wind()
    battery, generator = settings.battery or schema.Battery(), settings.generator or schema.Generator()
    reserve, limits = settings.operating_reserve, settings.limits
    keeps_reserve = any(reserve.model_dump().values())
    max_shortage = limits.max_capacity_shortage
    if keeps_reserve and max_shortage is None:
        max_shortage = limits.max_lpsp
    measured_m = settings.weather.wind_height_m or site.wind_height_m
    return model.System(
        series=build_series(site),
        load=_load(settings, site),
        pv=_part(model.Pv, pv, price=_price(pv, "kw"), irradiance_scale=settings.weather.irradiance_scale),
        wind=_part(
            model.Wind,
            wind,
            price=_price(wind, "kw"),
            hub_factor=settings.weather.wind_scale * (wind.hub_height_m / measured_m) ** wind.shear,
            power_curve=_power_curve(wind),
        ),
        battery=_part(model.Battery, battery, price=_price(battery, "kwh")),
        generator=_part(
            model.Generator,
            generator,
            price=_price(generator, "kw"),
            units=float(generator.units) if generator.units > 1 else None,
            start_cost=generator.start_cost or None,
        ),
        inverter=_part(model.Inverter, settings.inverter, price=_price(settings.inverter, "kw")),
        dispatch=model.Dispatch(*(_lowest(getattr(settings.dispatch, name)) for name in model.Dispatch._fields)),
        operating_reserve=_part(model.OperatingReserve, reserve) if keeps_reserve else None,
        economics=_part(
            model.Economics, settings.economics, sinking_fund=float(settings.economics.method == "sinking_fund")
        ),
        objective=_part(model.Objective, settings.objective, lcoe=float(settings.objective.minimize == "lcoe")),
        limits=_part(model.Limits, limits, max_capacity_shortage=max_shortage),
    )


def build_series(site: Site) -> model.Series:
    return model.Series(*(getattr(site, name) for name in model.Series._fields))


def _part(kind: type[Part], table: Table, **given: Any) -> Part:
    """Fill the fields that are not given from the table's keys of the same name."""
    keys = {name: getattr(table, name) for name in kind._fields if name not in given}  # type: ignore[attr-defined]
    return kind(**{name: None if value is None else float(value) for name, value in keys.items()}, **given)


def _price(table: Table, unit: str) -> model.Price:
    capital, om_per_year = getattr(table, f"capital_per_{unit}"), getattr(table, f"om_per_{unit}_year")
    return _part(model.Price, table, capital=capital, om_per_year=om_per_year)


def _load(settings: schema.Settings, site: Site) -> Any:
    load, series_kw = settings.load, np.asarray(site.load_kw)
    highest_kw = float(series_kw.max())
    factor = 1.0
    if load.peak_kw is not None:
        factor = load.peak_kw / highest_kw
    elif load.annual_kwh is not None:
        factor = load.annual_kwh / (float(series_kw.mean()) * model.HOURS_PER_YEAR)
    values: Any = factor * load.scale, (load.peak_kw or factor * highest_kw) * load.scale
    return model.Load(*values)


def _power_curve(wind: schema.Wind) -> Any:
    if wind.power_curve is None:
        return None
    speed_m_s, power_kw = np.array(wind.power_curve).T
    return speed_m_s, power_kw / (wind.unit_kw or power_kw.max())


def _lowest(setting: float | tuple[float, float] | None) -> Any:
    return None if setting is None else span(setting)[0]
