"""What a scenario holds and what was assumed, for `check` and for stored results."""

from dataclasses import replace
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from jaxgrid.engine.devices import call_once
from jaxgrid.inputs.schema.components import TABLES
from jaxgrid.inputs.schema.money import DOLLARS
from jaxgrid.inputs.schema.settings import LOCAL_KEYS
from jaxgrid.inputs.site import Site
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.scenario.ranges import ranges
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_system
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import KINDS, SOURCES


def describe(scenario: Scenario, year: Conditions | None = None) -> dict[str, Any]:
    """`year` is the scenario's conditions, if the caller has them already."""
    return {
        "name": scenario.name,
        "synthetic": scenario.synthetic,
        "site": site_totals(scenario) | _yields(scenario, year),
        "latitude": scenario.site.latitude,
        "sources": scenario.site.sources,
        "notes": scenario.notes,
        "warnings": scenario.warnings,
        "defaults": defaults_to_replace(scenario),
        "settings": resolved_settings(scenario),
        "custom": scenario.custom.names(),
    }


def site_totals(scenario: Scenario) -> dict[str, float]:
    """The year's totals and means, after the scale keys, for the series that there are."""
    site: Site = scenario.site
    weather = scenario.settings.weather
    totals: dict[str, Any] = {}
    if site.load_kw is not None:
        load = scenario.system.load
        totals |= {"load_kwh": site.load_kw.mean() * load.factor * HOURS_PER_YEAR, "peak_kw": load.peak_kw}
    for name, series, factor in (
        ("ghi_kwh_m2", site.ghi_w_m2, weather.irradiance_scale * HOURS_PER_YEAR / 1000),
        ("panel_kwh_m2", site.panel_w_m2, weather.irradiance_scale * HOURS_PER_YEAR / 1000),
        ("mean_wind_m_s", site.wind_m_s, weather.wind_scale),
        ("mean_temperature_c", site.temperature_c, 1),
    ):
        if series is not None:
            totals[name] = series.mean() * factor
    if site.wind_m_s is not None:
        totals["wind_height_m"] = site.wind_height_m
    return {"steps": HOURS_PER_YEAR * 60 // site.step_minutes, "step_minutes": site.step_minutes} | totals


def _yields(scenario: Scenario, year: Conditions | None) -> dict[str, float]:
    """What a kW of each source would give here, with the scenario's equipment or else the default."""
    site = scenario.site
    sources = [name for name in SOURCES if site.feeds(TABLES[name])]
    sources = [name for name in sources if TABLES[name].kind().is_core or name in scenario.settings.components]
    if not sources:
        return {}
    if site.load_kw is None:  # any load will do
        site = replace(site, load_kw=np.ones(HOURS_PER_YEAR * 60 // site.step_minutes))
    year = year or call_once(conditions, build_system(scenario.settings, site)._replace(outage=None, years=None))
    means = {name: float(year.per_kw[name].mean()) for name in sources}
    yields = {f"{name}_kwh_per_kw": mean * HOURS_PER_YEAR for name, mean in means.items()}
    return yields | {f"{name}_capacity_factor": mean for name, mean in means.items()}


def defaults_to_replace(scenario: Scenario) -> dict[str, float]:
    """Of the keys that differ from site to site, those left at their default."""
    found = {}
    further = [f"{name}.capital_per_kw" for name in scenario.settings.generator_tables if name != "generator"]
    if (scenario.settings.economics.currency or "").upper() not in DOLLARS:  # then no default price is even near
        tables = scenario.settings.components.items()
        further += [
            f"{name}.{key}" for name, table in tables for key, value in table if key.startswith("om_") and value
        ]
    for dotted in (*LOCAL_KEYS, *further):
        name, _, key = dotted.rpartition(".")
        table = scenario.settings.table(name)
        absent = table is None or (name in KINDS and table.size == 0)
        if not absent and key not in table.model_fields_set:
            found[dotted] = getattr(table, key)
    return found


def resolved_settings(scenario: Scenario) -> dict[str, Any]:
    """Every key with the value used, as a mapping that `load_scenario` takes."""
    tables = scenario.settings.model_dump(exclude_none=True)
    if scenario.site.load_kw is not None:
        found = ranges(scenario.settings, scenario.system)
        for name, table in scenario.settings.components.items():
            if span := found.get(KINDS[name].size_name):
                own, key = reduce(getitem, name.split("."), tables), table.per_unit("size_{}")
                own[key] = span if table.size is None else own[key]
    if "battery" in tables:
        tables["battery"].setdefault("initial_soc", "warm")
    return tables
