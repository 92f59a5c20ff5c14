"""One design through many years, real or sampled."""

from typing import Any

import jax
import numpy as np
from jax import Array

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.devices import map_rows
from jaxgrid.inputs.site import Site
from jaxgrid.model.metrics import measure_year, violations
from jaxgrid.model.sampling import other_year
from jaxgrid.model.system import System, Years
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_years, yearly_limits
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

STEPS_AT_ONCE = 32 * HOURS_PER_YEAR  # on each CPU core; this is what bounds the memory
FIGURES = ("asc", "lcoe", "objective", "fuel_litres", "co2_kg", "lpsp", "renewable_fraction", "excess_ratio")
COLUMNS = (*FIGURES, "capacity_shortage", "load_kwh", "pv_kwh", "wind_kwh", "fuel_price", "generator_availability")
PERCENTILES = (10, 50, 90)
TAIL = 0.025  # on each side of an interval


def years_study(
    scenario: Scenario, design: Design, real: dict[str, Site], progress: Progress | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary and table of those real years or, if there are none, of sampled ones."""
    table, system = scenario.settings.uncertainty, scenario.system
    count = len(real) or table.years
    columns = _run_years(system, build_years(scenario.settings, real), design, count, progress)
    limits = {
        key: _chance(columns[f"meets_{key}"])
        | {"limit": getattr(system.limits, key)}
        | {f"p{percentile}": np.percentile(columns[LIMITED_METRICS[key]], percentile) for percentile in PERCENTILES}
        for key in yearly_limits(system)
    }
    summary = {
        "source": "real" if real else "sampled",
        "count": count,
        "seed": table.seed,
        "generator_availability": table.generator_availability,
        "figures": {name: _spread(columns[name]) for name in FIGURES},
        "limits": limits,
        "all_limits": _chance(columns["feasible"]),
    }
    return summary, {"years": {"year": np.array(list(real)) if real else np.arange(count)} | columns}


def _run_years(
    system: System, years: Years, design: Design, count: int, progress: Progress | None
) -> dict[str, np.ndarray]:
    """Every chunk has the same shape, so one compilation serves any number of years."""
    chunk = max(capacity().own_series * STEPS_AT_ONCE // len(system.series.load_kw), 1) * jax.local_device_count()
    system, parts = system._replace(outage=None, years=None), []
    with jax.enable_x64(True):
        for first in range(0, count, chunk):
            numbers = np.minimum(np.arange(first, first + chunk, dtype=np.int32), count - 1)
            parts.append(map_rows(_year_rows, (system, years, design), numbers))
            if progress:  # only after a chunk, or compiling would count toward the time left
                progress("Simulating years", min(first + chunk, count), count)
    figures, past = jax.tree.map(lambda *columns: np.concatenate(columns)[:count], *parts)
    met = {f"meets_{key}": past[key] == 0 for key in yearly_limits(system)}
    return {name: figures[name] for name in COLUMNS} | met | {"feasible": figures["violation"] == 0}


def _year_rows(common: tuple[System, Years, Design], numbers: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    system, years, design = common

    def row(number: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        priced, year = other_year(system, years, number)
        metrics = measure_year(priced, design, year).to_dict()
        inputs = {
            "load_kwh": year.load_kw.sum() * system.step_hours,
            "pv_kwh": design.pv_kw * year.pv_per_kw.sum() * system.step_hours,
            "wind_kwh": design.wind_kw * year.wind_per_kw.sum() * system.step_hours,
            "fuel_price": priced.economics.fuel_price,
            "generator_availability": 1.0 if year.generator_up is None else year.generator_up.mean(),
        }
        return metrics | inputs, violations(system, metrics)

    return jax.vmap(row)(numbers)


def _chance(met: np.ndarray) -> dict[str, float]:
    """The share of years, with Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    hits, misses = np.count_nonzero(met), np.count_nonzero(~met)
    return {
        "share": hits / len(met),
        "low": betaincinv(hits, misses + 1, TAIL) if hits else 0.0,
        "high": betaincinv(hits + 1, misses, 1 - TAIL) if misses else 1.0,
    }


def _spread(values: np.ndarray) -> dict[str, Any]:
    """The mean and the percentiles. An interval runs between two of the values; an end is None if they are too few."""
    from scipy.special import bdtr

    count = len(values)
    ends = np.concatenate([[np.nan], np.sort(values), [np.nan]])
    found: dict[str, Any] = {"mean": values.mean()}
    for percentile in PERCENTILES:
        low, high = np.searchsorted(bdtr(np.arange(count + 1), count, percentile / 100), [TAIL, 1 - TAIL])
        found[f"p{percentile}"] = {"value": np.percentile(values, percentile), "low": ends[low], "high": ends[high + 1]}
    return found
