"""Every step of one design's year, in float64."""

from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array

from jaxgrid.engine.devices import call_once
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.economics import Costs, component_costs
from jaxgrid.model.metrics import beyond_the_year, summarize, violations, with_goal
from jaxgrid.model.plant import installed, spelt_out
from jaxgrid.model.system import System
from jaxgrid.model.year import Trace, trace_year
from jaxgrid.results.design import YearDetails
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.vocabulary.calendar import CALENDAR_START
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

Columns = dict[str, np.ndarray]

FIRST_COLUMNS = (  # of the hourly table; a further component's come after them
    *("time", "load_kw", "pv_kw", "wind_kw", "generator_kw", "battery_kw", "unmet_kw", "excess_kw"),
    *("stored_kwh", "soc", "generator_units_on", "pv_per_kw", "wind_per_kw"),
    *("irradiance_w_m2", "wind_m_s", "temperature_c"),
)


class Detail(NamedTuple):
    """Its leaves are NumPy."""

    metrics: Metrics
    violations: dict[str, Array]  # by limit
    constraints: dict[str, Array]  # the values of the user's own
    costs: Costs
    year: Conditions
    trace: Trace


def run_in_detail(system: System, design: Design) -> Detail:
    return call_once(_in_detail, system, design)


def _in_detail(system: System, design: Design) -> Detail:
    year = conditions(system)
    trace = trace_year(system, design, year)
    metrics = beyond_the_year(system, design, year, summarize(system, design, year, trace.totals))
    constraints = system.goal.constraint_values(spelt_out(system, design), metrics) if system.goal else {}
    past, costs = violations(system, metrics.to_dict()), component_costs(system, design, trace.totals)
    return Detail(with_goal(system, design, metrics), past, constraints, costs, year, trace)


def hourly_table(scenario: Scenario, design: Design[float], detail: Detail) -> Columns:
    site, weather, year, trace = scenario.site, scenario.settings.weather, detail.year, detail.trace
    after = jax.tree.map(lambda before, last: np.append(before[1:], last), trace.states, trace.last)
    columns: dict[str, Any] = {
        "time": CALENDAR_START + np.arange(len(year.load_kw)) * np.timedelta64(site.step_minutes, "m"),
        "load_kw": year.load_kw,
        "unmet_kw": trace.flows.unmet_kw,
        "excess_kw": trace.flows.excess_kw,
    }
    for component, size in installed(scenario.system, design):
        columns |= component.columns(float(size), after[component.name], trace.flows.parts.get(component.name))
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
        return hourly[f"{name}_kw"].sum() * system.step_hours

    metrics, trace = detail.metrics, detail.trace
    source_kwh, served_kwh = (
        {source.name: kwh(source.name) for source in system.sources},
        kwh("load") - metrics.unmet_kwh,
    )
    edges = np.flatnonzero(np.diff(hourly["unmet_kw"] > 0, prepend=False, append=False))
    started = np.maximum(trace.flows.parts["generator"].running_share - trace.states["generator"].running_share, 0)
    supplied_kwh = sum(source_kwh.values()) + kwh("battery") + metrics.generator_kwh
    return YearDetails(
        load_kwh=kwh("load"),
        served_kwh=served_kwh,
        pv_kwh=source_kwh["pv"],
        wind_kwh=source_kwh["wind"],
        source_kwh=source_kwh,
        unmet_hours=np.count_nonzero(hourly["unmet_kw"]) * system.step_hours,
        longest_shortfall_hours=np.max(edges[1::2] - edges[::2], initial=0) * system.step_hours,
        generator_starts=round(started.sum() * (system.generator.units or 1)),
        battery_loss_kwh=max(trace.states["battery"][0] - trace.last["battery"] - kwh("battery"), 0.0),
        inverter_loss_kwh=max(supplied_kwh - served_kwh - metrics.excess_kwh, 0.0),
        investment=investment,
    )
