"""One design through many years, real or sampled."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxgrid.engine.capacity import capacity
from jaxgrid.engine.devices import map_rows
from jaxgrid.inputs.site import Site
from jaxgrid.model.components.generator import TINY_KW
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.metrics import demand_kwh, measure_year, violations
from jaxgrid.model.sampling import other_year
from jaxgrid.model.system import System, Years
from jaxgrid.results.years import Chance, LimitChance, Percentile, Spread, YearsSummary
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_years, yearly_limits
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import Design, value_of
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

STEPS_AT_ONCE = 32 * HOURS_PER_YEAR  # on each CPU core; this is what bounds the memory
FIGURES = ("asc", "lcoe", "objective", "fuel_litres", "co2_kg", "lpsp", "renewable_fraction", "excess_ratio")
PERCENTILES = (10, 50, 90)
TAIL = 0.025  # on each side of an interval


def years_study(
    scenario: Scenario, design: Design, real: dict[str, Site], progress: Progress | None = None
) -> tuple[YearsSummary, dict[str, dict[str, np.ndarray]]]:
    """The summary and table of those real years or, if there are none, of sampled ones."""
    table, system = scenario.settings.uncertainty, scenario.system
    count = len(real) or table.years
    columns = _run_years(system, build_years(scenario.settings, scenario.site, real), design, count, progress)
    limits = {
        key: LimitChance(
            **vars(_chance(columns[f"meets_{key}"])),
            limit=float(system.limits_in_force[key]),
            **{f"p{share}": float(np.percentile(columns[LIMITED_METRICS[key]], share)) for share in PERCENTILES},
        )
        for key in yearly_limits(system)
    }
    summary = YearsSummary(
        source="real" if real else "sampled",
        count=count,
        seed=table.seed,
        generator_availability=table.generator_availability,
        figures={name: _spread(columns[name]) for name in FIGURES},
        limits=limits,
        all_limits=_chance(columns["feasible"]),
    )
    return summary, {"years": {"year": np.array(list(real)) if real else np.arange(count)} | columns}


def _run_years(
    system: System, years: Years, design: Design, count: int, progress: Progress | None
) -> dict[str, np.ndarray]:
    """Every chunk has the same shape, so one compilation serves any number of years."""
    chunk = max(capacity().own_series * STEPS_AT_ONCE // len(system.series.load_kw), 1) * jax.local_device_count()
    system, parts = system._replace(outage=None, years=None, goal=None, ageing=None), []
    with jax.enable_x64(True):
        for first in range(0, count, chunk):
            numbers = np.minimum(np.arange(first, first + chunk, dtype=np.int32), count - 1)
            parts.append(map_rows(_year_rows, (system, years, design), numbers))
            if progress:  # only after a chunk, or compiling would count toward the time left
                progress("Simulating years", min(first + chunk, count), count)
    figures, past = jax.tree.map(lambda *columns: np.concatenate(columns)[:count], *parts)
    met = {f"meets_{key}": past[key] == 0 for key in yearly_limits(system)}
    sources = [f"{source.name}_kwh" for source in system.sources]
    names = (*FIGURES, "capacity_shortage", "load_kwh", *sources, "fuel_price", "generator_availability")
    names += ("grid_import_kwh", "grid_export_kwh", "grid_cost") if system.grid else ()
    return {name: figures[name] for name in names} | met | {"feasible": figures["violation"] == 0}


def _year_rows(common: tuple[System, Years, Design], numbers: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    system, years, design = common

    def row(number: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        priced, year = other_year(system, years, number)
        metrics = measure_year(priced, design, year).to_dict()
        inputs = {
            "load_kwh": demand_kwh(system, year),
            **{
                f"{name}_kwh": getattr(design, KINDS[name].size_name) * series.sum() * system.step_hours
                for name, series in year.per_kw.items()
            },
            "fuel_price": priced.economics.fuel_price,
            "generator_availability": 1.0 if years.availability is None else _availability(system, design, year),
        }
        return metrics | inputs, violations(system, metrics)

    return jax.vmap(row)(numbers)


def _availability(system: System, design: Design, year: Conditions) -> Array:
    """Of the capacity of the generators, what was in working order in the hours when they may run."""
    allowed = conditions(system).up_share
    shares = [year.up_share[each.name].mean() / jnp.mean(allowed.get(each.name, 1.0)) for each in system.generators]
    sizes_kw = jnp.stack([value_of(design, each.size_name) for each in system.generators])
    return shares[0] if len(shares) == 1 else jnp.average(jnp.stack(shares), weights=sizes_kw + TINY_KW)


def _chance(met: np.ndarray) -> Chance:
    """The share of years, with Clopper and Pearson's interval."""
    from scipy.special import betaincinv  # as scipy.stats would, which takes far longer to import

    hits, misses = np.count_nonzero(met), np.count_nonzero(~met)
    low = betaincinv(hits, misses + 1, TAIL) if hits else 0.0
    return Chance(hits / len(met), low, betaincinv(hits + 1, misses, 1 - TAIL) if misses else 1.0)


def _spread(values: np.ndarray) -> Spread:
    """The mean and the percentiles. An interval runs between two of the values; an end is None if they are too few."""
    from scipy.special import bdtr

    count = len(values)
    ends = np.concatenate([[np.nan], np.sort(values), [np.nan]])
    found = []
    for percentile in PERCENTILES:
        low, high = np.searchsorted(bdtr(np.arange(count + 1), count, percentile / 100), [TAIL, 1 - TAIL])
        found.append(Percentile(float(np.percentile(values, percentile)), ends[low], ends[high + 1]))
    return Spread(values.mean(), *found)
