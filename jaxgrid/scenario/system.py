"""From settings and series to the model's `System`."""

from typing import Any, TypeVar

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema import settings as schema
from jaxgrid.inputs.schema.fields import Table, span
from jaxgrid.inputs.schema.resilience import MOST_SIZING_YEARS, SURVIVAL_HOURS
from jaxgrid.inputs.site import Site
from jaxgrid.model import system as model
from jaxgrid.vocabulary.metrics import OPEN_LIMITS

Part = TypeVar("Part")

SIZING_YEARS = 160  # unless the share asked for needs more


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
    system = model.System(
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
    left = {name: float(name not in lost) for name in ("pv", "wind", "battery", "generator")}
    if "generator_unit" in lost and settings.generator:
        left["generator"] *= 1 - 1 / settings.generator.units
    steps = np.arange(hours * 60 // settings.simulation.step_minutes, dtype=np.int32)
    return _part(model.Outage, settings.outage, steps=steps, **left)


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
    limits = system.limits._replace(min_survival=None, min_share_of_years=None)._asdict()
    return [key for key, limit in limits.items() if limit not in (None, OPEN_LIMITS.get(key))]


def _assured_share(settings: schema.Settings, limits: int) -> Any:
    """By the number of sizing years that fail, a lower confidence bound on the share of all years that pass.

    A search moves each limit's edge right up to a year that passes, so each limit counts as one more failure.
    That makes it Wilks's tolerance bound.
    """
    from scipy.special import betaincinv

    table, share = settings.uncertainty, settings.limits.min_share_of_years

    def bound(count: Any, failures: Any) -> np.ndarray:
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
