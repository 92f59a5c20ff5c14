"""One design in full detail, in float64."""

from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxgrid.engine.devices import call_once
from jaxgrid.errors import InputError
from jaxgrid.model.design import SIZES
from jaxgrid.model.dispatch import Flows, State
from jaxgrid.model.economics import Costs, component_costs
from jaxgrid.model.metrics import diesel_only, summarize, violations, with_survival, with_years
from jaxgrid.model.plant import dispatch_settings, load_following
from jaxgrid.model.resources import Conditions, conditions
from jaxgrid.model.system import Inverter, System
from jaxgrid.model.year import Trace, trace_year
from jaxgrid.results.design import DesignResult
from jaxgrid.scenario.scenario import Scenario, require_scenario
from jaxgrid.scenario.space import unit_sizes
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.evaluate import checked_design
from jaxgrid.studies.simulate import ledger
from jaxgrid.vocabulary.calendar import CALENDAR_START
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, Design
from jaxgrid.vocabulary.metrics import LIMITED_METRICS, OPEN_LIMITS, Metrics

if TYPE_CHECKING:
    pass


class Detail(NamedTuple):
    metrics: Metrics
    violations: dict[str, Any]
    costs: Costs
    year: Conditions
    states: State
    flows: Flows
    last: State


class Baseline(NamedTuple):
    metrics: Metrics
    costs: Costs


def simulate(scenario: Scenario, design: Design) -> DesignResult:
    """Run one design through the year in float64, keeping every step, each cost and the comparison with diesel."""
    require_scenario(scenario)
    summary, tables = examine(scenario, design)
    return new_result(DesignResult, "simulate", scenario, summary, {}, tables)


def examine(scenario: Scenario, design: Design) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary and tables of one design."""
    design, system = single_design(scenario, design), scenario.system
    own, diesel = run_in_detail(system, design)
    hourly, costs = _hourly(scenario, design, own), ledger.cost_table(own.costs, own.metrics)
    cash = ledger.cash_flow(system, own.costs, own.metrics)
    cash["diesel_only"] = ledger.cash_flow(system, diesel.costs, diesel.metrics)["total"]
    summary = design_summary(system, design, own.metrics) | {
        "units": _unit_counts(scenario, design),
        "limits": _limits(system, own),
        "details": _details(system, own, hourly) | {"investment": cash["capital"][0]},
        "costs": {
            name: {kind: costs[kind][row] for kind in (*ledger.KINDS, "total", "life_years")}
            for row, name in enumerate(costs["component"])
        },
        "diesel_only": _against_diesel(system, own.metrics, diesel.metrics, cash["diesel_only"] - cash["total"]),
        "warnings": _idle_inverter(design, costs) + _mostly_dark(own.metrics),
    }
    return summary, {"hourly": hourly, "costs": costs, "cash_flow": cash}


def single_design(scenario: Scenario, design: Design) -> Design:
    """The design in Python floats, if it is one design that the scenario can simulate."""
    design = checked_design(scenario, design)
    if any(leaf.size != 1 for leaf in jax.tree.leaves(design)):
        raise InputError("design: this takes one design, with a number in each field. Use evaluate for many.")
    return jax.tree.map(lambda leaf: leaf.item(), design)


def design_summary(system: System, design: Design, metrics: Metrics) -> dict[str, Any]:
    """`design`, with its dispatch settings spelt out, `metrics` and `feasible`."""
    settings = zip(DISPATCH_SETTINGS, dispatch_settings(system, design), load_following(system), strict=True)
    spelt = design.to_dict() | {name: default if value is None else value for name, value, default in settings}
    return {"design": spelt, "metrics": metrics.to_dict(), "feasible": bool(metrics.violation == 0)}


def run_in_detail(system: System, design: Design) -> tuple[Detail, Baseline]:
    """Every step of the design's year, and the figures of diesel alone."""
    return call_once(_beside_diesel, system, design)


def _beside_diesel(system: System, design: Design) -> tuple[Detail, Baseline]:
    """The two run in turn through the same code, which is then compiled once."""
    year, (bare, generator) = conditions(system), diesel_only(system)
    generator = replace(design, **{name: getattr(generator, name) for name in SIZES.values()})

    def run(case: tuple[Inverter, Design]) -> tuple[Metrics, Costs, Trace]:
        priced, design = system._replace(inverter=case[0]), case[1]
        trace = trace_year(priced, design, year)
        return summarize(priced, design, year, trace.totals), component_costs(priced, design, trace.totals), trace

    cases = jax.tree.map(lambda *pair: jnp.stack(pair), (system.inverter, design), (bare.inverter, generator))
    both = jax.lax.map(run, cases)
    (metrics, costs, trace), diesel = (jax.tree.map(itemgetter(row), both) for row in range(2))
    metrics = with_years(system, design, with_survival(system, design, year, metrics))
    own = Detail(metrics, violations(system, metrics.to_dict()), costs, year, trace.states, trace.flows, trace.last)
    return own, Baseline(*diesel[:2])


def _hourly(scenario: Scenario, design: Design, detail: Detail) -> dict[str, np.ndarray]:
    site, weather, year, flows = scenario.site, scenario.settings.weather, detail.year, detail.flows
    stored_kwh = np.append(detail.states.stored_kwh[1:], detail.last.stored_kwh)
    columns = {
        "time": CALENDAR_START + np.arange(len(stored_kwh)) * np.timedelta64(site.step_minutes, "m"),
        "load_kw": year.load_kw,
        "pv_kw": design.pv_kw * year.pv_per_kw,
        "wind_kw": design.wind_kw * year.wind_per_kw,
        "generator_kw": flows.generator_kw,
        "battery_kw": flows.battery_kw + 0.0,
        "unmet_kw": flows.unmet_kw,
        "excess_kw": flows.excess_kw,
        "stored_kwh": stored_kwh,
        "soc": stored_kwh / (design.battery_kwh or 1),
        "generator_units_on": np.round(flows.running * (scenario.system.generator.units or 1)).astype(int),
        "pv_per_kw": year.pv_per_kw,
        "wind_per_kw": year.wind_per_kw,
    }
    for name, series, scale in (
        ("irradiance_w_m2", site.panel_w_m2, weather.irradiance_scale),
        ("wind_m_s", site.wind_m_s, weather.wind_scale),
        ("temperature_c", site.temperature_c, 1),
    ):
        if series is not None:
            columns[name] = series * scale
    return columns


def _details(system: System, detail: Detail, hourly: dict[str, np.ndarray]) -> dict[str, float]:
    hours, flows = system.step_hours, detail.flows
    kwh = {name: hourly[f"{name}_kw"].sum() * hours for name in ("load", "pv", "wind", "battery")}
    served_kwh = kwh["load"] - detail.metrics.unmet_kwh
    edges = np.flatnonzero(np.diff(flows.unmet_kw > 0, prepend=False, append=False))
    started = np.maximum(flows.running - np.asarray(detail.states.running), 0).sum() * (system.generator.units or 1)
    supplied_kwh = kwh["pv"] + kwh["wind"] + kwh["battery"] + detail.metrics.generator_kwh
    return {
        "load_kwh": kwh["load"],
        "served_kwh": served_kwh,
        "pv_kwh": kwh["pv"],
        "wind_kwh": kwh["wind"],
        "unmet_hours": np.count_nonzero(flows.unmet_kw) * hours,
        "longest_shortfall_hours": np.max(edges[1::2] - edges[::2], initial=0) * hours,
        "generator_starts": round(started),
        "battery_loss_kwh": max(detail.states.stored_kwh[0] - detail.last.stored_kwh - kwh["battery"], 0.0),
        "inverter_loss_kwh": max(supplied_kwh - served_kwh - detail.metrics.excess_kwh, 0.0),
    }


def _limits(system: System, detail: Detail) -> dict[str, dict[str, Any]]:
    """The limits in force, by key. One binds when the design is within 2% of it."""
    found = {}
    for key, past in detail.violations.items():
        limit, value = getattr(system.limits, key), getattr(detail.metrics, LIMITED_METRICS[key])
        if limit != OPEN_LIMITS.get(key):
            near = abs(value - limit) <= 0.02 * (1 - limit if key.startswith("min_") else limit) + 1e-9
            found[key] = {"limit": limit, "value": value, "met": bool(past == 0), "binding": bool(near or past > 0)}
    return found


def _idle_inverter(design: Design, costs: dict[str, Any]) -> list[str]:
    annual = costs["total"][costs["component"] == "inverter"].item()
    text = (
        f"With no PV, wind or battery this design needs no inverter, but the model charges {annual:,.0f} a year for "
        "one. Set inverter.capital_per_kw = 0 to leave it out."
    )
    return [text] if annual and not (design.pv_kw or design.wind_kw or design.battery_kwh) else []


def _mostly_dark(metrics: Metrics) -> list[str]:
    text = f"limits.max_lpsp lets {metrics.lpsp:.0%} of the load go unserved. It is a fraction: for 1% write 0.01."
    return [text] if metrics.lpsp > 0.5 and metrics.violation == 0 else []


def _unit_counts(scenario: Scenario, design: Design) -> dict[str, dict[str, float]]:
    """By design field, the count and size of its units, where it is a whole number of them."""
    counts = {}
    for name, unit in unit_sizes(scenario.settings).items():
        count = getattr(design, name) / unit
        if abs(count - round(count)) < 1e-6:
            counts[name] = {"count": round(count), "size": unit}
    if (units := scenario.system.generator.units) is not None:
        counts["generator_kw"] = {"count": int(units), "size": design.generator_kw / units}
    return counts


def _against_diesel(system: System, own: Metrics, diesel: Metrics, savings: np.ndarray) -> dict[str, Any]:
    figures = {name: getattr(diesel, name) for name in ("asc", "npc", "lcoe", "fuel_litres", "co2_kg")}
    return figures | {
        "generator_kw": system.load.peak_kw,
        "saving": diesel.asc - own.asc,
        "saving_share": 1 - own.asc / diesel.asc if diesel.asc else None,
        "payback_years": ledger.payback_years(savings),
        "irr": ledger.internal_rate(savings),
    }
