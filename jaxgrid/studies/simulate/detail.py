"""Every step of one design's year, in float64."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.devices import call_once
from jaxgrid.model import wear
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.economics import lots
from jaxgrid.model.foresight.rounds import with_orders
from jaxgrid.model.life import live
from jaxgrid.model.measure import beyond_the_year, with_goal
from jaxgrid.model.metrics import violations
from jaxgrid.model.plant import installed, spelt_out
from jaxgrid.model.system import System
from jaxgrid.model.year import Trace, trace_year
from jaxgrid.results.design import YearDetails
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.money.accounts import Accounts
from jaxgrid.studies.money.ledger import Columns
from jaxgrid.vocabulary.calendar import CALENDAR_START
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

FIRST_COLUMNS = (  # of the hourly table; a further component's come after them
    *("time", "load_kw", "pv_kw", "wind_kw", "generator_kw", "battery_kw", "unmet_kw", "excess_kw"),
    *("stored_kwh", "soc", "generator_units_on", "pv_per_kw", "wind_per_kw"),
    *("irradiance_w_m2", "wind_m_s", "temperature_c"),
)


class Detail(NamedTuple):
    """Its leaves are NumPy."""

    metrics: Metrics
    first_year: Metrics  # the same, unless all the project's years are measured
    violations: dict[str, Array]  # by limit
    constraints: dict[str, Array]  # the values of the user's own
    accounts: Accounts
    design: Design  # as it runs in the year that is traced
    year: Conditions
    trace: Trace


def columns_of(rows: list[dict[str, Any]]) -> Columns:
    """With NaN where a row lacks a column."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}


def run_in_detail(system: System, design: Design) -> Detail:
    return call_once(_in_detail, system, design)


def _in_detail(system: System, design: Design) -> Detail:
    year, first = conditions(system), design
    if ageing := system.ageing:
        bought = lots(system, design)
        health = wear.health_by_lot(ageing, bought, wear.first_wear(ageing, bought))
        first = wear.design_in(system, design, bought, jnp.zeros(()), health)
    if system.has_foresight:
        year = with_orders(system, design, year)
    trace = trace_year(system, first, year)
    if ageing:
        accounts = Accounts.of_a_life(lived := live(system, ageing, design, year))
        metrics, first_year = accounts.metrics, jax.tree.map(lambda years: years[0], lived.years.metrics)
        past = jax.tree.map(jnp.max, violations(system, lived.years.metrics.to_dict()))
    else:
        accounts = Accounts.of_one_year(system, design, year, trace.totals)
        metrics = first_year = beyond_the_year(system, design, year, accounts.metrics)
        past = violations(system, metrics.to_dict())
    constraints = system.goal.constraint_values(spelt_out(system, design), metrics) if system.goal else {}
    return Detail(with_goal(system, design, metrics), first_year, past, constraints, accounts, first, year, trace)


def hourly_table(scenario: Scenario, detail: Detail) -> Columns:
    site, weather, year, trace = scenario.site, scenario.settings.weather, detail.year, detail.trace
    after = jax.tree.map(lambda before, last: np.append(before[1:], last), trace.states, trace.last)
    columns: dict[str, Any] = {
        "time": CALENDAR_START + np.arange(len(year.load_kw)) * np.timedelta64(site.step_minutes, "m"),
        "load_kw": year.load_kw,
        "unmet_kw": trace.flows.unmet_kw,
        "excess_kw": trace.flows.excess_kw,
    }
    system = scenario.system
    for component, size in installed(system, detail.design):
        if component.name != "inverter" or system.is_ac_coupled:  # else its flow is the load less the generator's
            columns |= component.columns(float(size), after[component.name], trace.flows.parts.get(component.name))
    for fixture in system.fixtures:
        columns |= fixture.columns(after[fixture.name], trace.flows.parts[fixture.name])
    if system.grid and year.tariff:
        columns["grid_up"] = year.up_share.get("grid", np.ones(len(year.load_kw))) > 0
        columns["price_per_kwh"] = system.grid.price_scale * year.tariff.price
        columns |= {} if year.tariff.sell_price is None else {"sell_price_per_kwh": year.tariff.sell_price}
    columns |= {f"{name}_per_kw": series for name, series in year.per_kw.items()}
    for name, series, scale in (
        ("irradiance_w_m2", site.panel_w_m2, weather.irradiance_scale),
        ("wind_m_s", site.wind_m_s, weather.wind_scale),
        ("temperature_c", site.temperature_c, 1),
    ):
        if series is not None:
            columns[name] = series * scale
    return {name: columns[name] for name in FIRST_COLUMNS if name in columns} | columns


def year_details(system: System, detail: Detail, hourly: Columns, investment: float) -> YearDetails:
    def kwh(name: str) -> float:
        return hourly[f"{name}_kw"].sum() * system.step_hours if f"{name}_kw" in hourly else 0.0

    metrics, trace = detail.first_year, detail.trace
    source_kwh = {source.name: kwh(source.name) for source in system.sources}
    load_kwh = kwh("load") + kwh("flexible_load")
    served_kwh = load_kwh - metrics.unmet_kwh
    edges = np.flatnonzero(np.diff(hourly["unmet_kw"] > 0, prepend=False, append=False))
    starts = sum(
        np.maximum(trace.flows.parts[each.name].running_share - trace.states[each.name].running_share, 0).sum()
        * (each.units or 1)
        for each in system.generators
    )
    supplied_kwh = sum(source_kwh.values()) + kwh("battery") + metrics.generator_kwh
    supplied_kwh += kwh("grid_import") + kwh("fuel_cell") - kwh("grid_export") - kwh("electrolyser")
    optional: dict[str, Any] = {}
    if system.has_hydrogen:
        optional |= {
            "hydrogen_start_kg": trace.states["hydrogen_tank"][0],
            "hydrogen_end_kg": trace.last["hydrogen_tank"],
        }
    if system.grid:
        firsts = system.grid.month_starts(len(hourly["time"]))
        optional["grid_peak_kw"] = np.maximum.reduceat(hourly["grid_import_kw"], firsts).tolist()
        optional["grid_outage_hours"] = np.count_nonzero(~hourly["grid_up"]) * system.step_hours
    return YearDetails(
        load_kwh=load_kwh,
        served_kwh=served_kwh,
        pv_kwh=source_kwh["pv"],
        wind_kwh=source_kwh["wind"],
        source_kwh=source_kwh,
        unmet_hours=np.count_nonzero(hourly["unmet_kw"]) * system.step_hours,
        longest_shortfall_hours=np.max(edges[1::2] - edges[::2], initial=0) * system.step_hours,
        generator_starts=round(starts),
        battery_loss_kwh=max(trace.states["battery"][0] - trace.last["battery"] - kwh("battery"), 0.0),
        inverter_loss_kwh=max(supplied_kwh - served_kwh - metrics.excess_kwh, 0.0),
        investment=investment,
        **optional,
    )
