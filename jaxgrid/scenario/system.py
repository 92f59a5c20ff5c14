"""From settings and series to the model's `System`."""

from typing import Any, TypeVar

import numpy as np

from jaxgrid.errors import InputError
from jaxgrid.inputs.schema import settings as schema
from jaxgrid.inputs.schema.fields import Table, span
from jaxgrid.inputs.schema.money import Finance
from jaxgrid.inputs.schema.resilience import MOST_SIZING_YEARS, SURVIVAL_HOURS
from jaxgrid.inputs.site import Site
from jaxgrid.model import system as model
from jaxgrid.scenario.components import build_components, build_fixture, timetable
from jaxgrid.scenario.grid import grid_series, grid_timetable
from jaxgrid.scenario.strategy import with_strategy
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import is_generator
from jaxgrid.vocabulary.metrics import OPEN_LIMITS

Part = TypeVar("Part")

SIZING_YEARS = 160  # unless the share asked for needs more
DOUBT = 0.03  # of a battery's use in a batch of project years; docs/money.md has the errors measured


def build_system(settings: schema.Settings, site: Site, doubt: float = DOUBT) -> model.System:
    """Leaves are Python floats and NumPy arrays, so the same system serves float32 and float64."""
    reserve, limits = settings.operating_reserve, settings.limits
    dispatch, economics = settings.dispatch, settings.economics
    keeps_reserve = any(reserve.model_dump().values())
    system = model.System(
        series=build_series(site),
        load=_load(settings, site),
        components=build_components(settings, site),
        dispatch=model.Dispatch(*(_lowest(getattr(dispatch, name)) for name in model.Dispatch._fields)),
        operating_reserve=_part(model.OperatingReserve, reserve) if keeps_reserve else None,
        economics=_part(
            model.Economics,
            economics,
            sinking_fund=float(economics.method == "sinking_fund"),
            **{key: getattr(economics, key) or None for key in model.Economics._field_defaults},
        ),
        objective=_part(model.Objective, settings.objective, lcoe=float(settings.objective.minimize == "lcoe")),
        limits=_part(model.Limits, limits),
        grid=build_fixture(settings, "grid", **grid_series(settings.grid, site)) if settings.grid else None,
        flexible_load=build_fixture(settings, "flexible_load") if settings.flexible_load else None,
        grid_dispatch=model.GridDispatch(*(_if_fixed(getattr(dispatch, name)) for name in model.GridDispatch._fields)),
        generator_first=_if_fixed(float(bool(dispatch.generator_first)) or None),
        ageing=build_ageing(settings, doubt) if economics.lifetime else None,
        finance=build_finance(settings) if settings.finance else None,
    )
    if limits.min_survival is not None:
        system = system._replace(outage=build_outage(settings, limits.survival_hours or SURVIVAL_HOURS))
    if limits.min_share_of_years is not None:
        years = build_years(settings, site, real_years(settings, site))
        if isinstance(years.source, model.Sampling):
            years = years._replace(assured_share=_assured_share(settings, len(yearly_limits(system))))
        system = system._replace(years=years)
    return with_strategy(system, settings)


def build_outage(settings: schema.Settings, hours: int) -> model.Outage:
    lost = settings.outage.lost
    names = {"pv", "wind", "battery", "generator", "grid", *settings.components} - {"inverter"}
    left = {name: float(name not in lost and not (is_generator(name) and "generator" in lost)) for name in names}
    if "generator_unit" in lost and settings.generator:
        left["generator"] *= 1 - 1 / settings.generator.units
    steps = np.arange(hours * 60 // settings.simulation.step_minutes, dtype=np.int32)
    return _part(model.Outage, settings.outage, steps=steps, left=left, lost_units=float("generator_unit" in lost))


def build_ageing(settings: schema.Settings, doubt: float = DOUBT) -> model.Ageing:
    years = np.arange(settings.economics.project_years, dtype=np.int32)
    return _part(model.Ageing, settings.ageing, years=years, doubt=doubt)


def build_finance(settings: schema.Settings) -> model.Finance:
    table, economics = settings.finance or Finance(), settings.economics
    rate = economics.interest_rate if table.loan_rate is None else table.loan_rate
    return _part(model.Finance, table, loan_rate=rate, loan_years=float(table.loan_years or economics.project_years))


def real_years(settings: schema.Settings, site: Site) -> dict[str, Site]:
    """The user's own years by label, if there are several and they are to be used."""
    return site.real_years() if settings.uncertainty.real_years else {}


def build_years(settings: schema.Settings, site: Site, real: dict[str, Site]) -> model.Years:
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
        timetables=_timetables(settings, site, list(real.values())) if real else None,
    )


def _timetables(settings: schema.Settings, own: Site, sites: list[Site]) -> dict[str, dict[str, Any]]:
    """Each real year has its own weekdays and summer time. A price that is one number needs no row."""
    found = {name: [timetable(table, site) for site in sites] for name, table in settings.components.items()}
    if settings.grid:
        found["grid"] = [grid_timetable(settings.grid, site, own) for site in sites]
    return {
        name: {field: np.stack([row[field] for row in rows]) for field in rows[0] if np.ndim(rows[0][field])}
        for name, rows in found.items()
    }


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


def _if_fixed(setting: float | tuple[float, float] | None) -> Any:
    return None if isinstance(setting, tuple) else setting
