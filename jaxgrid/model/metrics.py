"""A design's figures for one year, and how far they are from the limits."""

from dataclasses import replace

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.arithmetic import total
from jaxgrid.engine.chunks import map_in_chunks
from jaxgrid.model import economics
from jaxgrid.model.components.battery import full_cycles
from jaxgrid.model.components.generator import GensetSums
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.outage import survival
from jaxgrid.model.plant import installed, spelt_out
from jaxgrid.model.sampling import other_year, sizing_numbers
from jaxgrid.model.system import System, Years
from jaxgrid.model.year import Totals, sum_year
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import Design, with_values
from jaxgrid.vocabulary.metrics import LIMITED_METRICS, Metrics

LEAST_SERVED = 1e-6  # share of demand; keeps the LCOE of a system that serves nothing finite
YEARS_AT_ONCE = 32  # side by side, which fills a GPU even for one small population
COUNTED = 1e-6  # a share that was counted may fall this far below its limit by rounding


def measure(system: System, design: Design, year: Conditions | None = None) -> Metrics:
    """Simulate one design over the system's year, and through the outages and other years that its limits name."""
    year = conditions(system) if year is None else year
    return with_goal(system, design, beyond_the_year(system, design, year, measure_year(system, design, year)))


def beyond_the_year(system: System, design: Design, year: Conditions, metrics: Metrics) -> Metrics:
    return with_years(system, design, with_survival(system, design, year, metrics))


def with_goal(system: System, design: Design, metrics: Metrics) -> Metrics:
    """Add the user's own objective and constraints."""
    return metrics if system.goal is None else system.goal.applied(spelt_out(system, design), metrics)


def years_measured(system: System) -> int:
    """The years that `measure` simulates for one design: its own, and any sizing years."""
    return len(system.years.assured_share) if system.years else 1


def years_of_work(system: System) -> float:
    """Roughly what `measure` costs, in hourly years of dispatch."""
    return years_measured(system) / system.step_hours + (len(system.outage.steps) if system.outage else 0)


def measure_year(system: System, design: Design, year: Conditions) -> Metrics:
    """Simulate one design over that year alone."""
    return summarize(system, design, year, sum_year(system, design, year))


def with_survival(system: System, design: Design, year: Conditions, metrics: Metrics) -> Metrics:
    """Add `limits.min_survival` to a year's metrics."""
    if system.outage is None:
        return metrics
    share, unmet_share = survival(system, system.outage, design, year)
    # The unmet load tells apart designs that fail the same number of outages.
    past = violations(system, {"survival": share})["min_survival"] * (1 + unmet_share) / 2
    return replace(metrics, survival=share, violation=metrics.violation + past)


def with_years(system: System, design: Design, metrics: Metrics) -> Metrics:
    """Add `limits.min_share_of_years` to a year's metrics. The objective becomes the mean over the sizing years."""
    years = system.years
    if years is None or system.limits.min_share_of_years is None:
        return metrics

    def judge(number: Array) -> tuple[Array, Array]:
        found = measure_other_year(system, years, design, number)
        return found.objective - metrics.objective, found.violation

    gains, past = map_in_chunks(judge, sizing_numbers(years), YEARS_AT_ONCE)
    # Added one by one: the rounding of a reduction may depend on the batch around it.
    gained = lax.scan(lambda so_far, gain: (so_far + gain, None), jnp.zeros(()), gains)[0]
    assured = jnp.asarray(years.assured_share)
    spared = jnp.sum(assured[1:-1] >= system.limits.min_share_of_years - COUNTED)
    return replace(
        metrics,
        objective=metrics.objective + gained / len(past),
        share_of_years=assured[jnp.sum(past > 0)],
        violation=metrics.violation + jnp.sort(past)[-1 - spared],  # of the worst year that must be met
    )


def measure_other_year(system: System, years: Years, design: Design, number: Array) -> Metrics:
    priced, year = other_year(system, years, number)
    return measure_year(priced, design, year)


@jax.jit  # so that it is traced once for all the programs of a study
def summarize(system: System, design: Design, year: Conditions, totals: Totals) -> Metrics:
    """The metrics that follow from a year's sums."""
    money, aim = system.economics, system.objective
    zero, sizes = jnp.zeros(()), {component.name: size for component, size in installed(system, design)}
    generator = totals.parts.get("generator", GensetSums(zero, zero))
    demand_kwh = year.load_kw.sum() * system.step_hours
    served_kwh = jnp.maximum(demand_kwh - totals.unmet_kwh, LEAST_SERVED * demand_kwh)
    source_kwh = (
        sizes[name] * (series.sum() * system.step_hours) for name, series in year.per_kw.items() if name in sizes
    )
    produced_kwh = total(*source_kwh, generator.output_kwh)
    used = economics.usages(system, design, totals)
    fuel_litres, co2_kg = total(*(usage.fuel_litres for usage in used)), total(*(usage.co2_kg for usage in used))

    costs = economics.component_costs(system, design, totals)
    recovery = economics.capital_recovery(money.interest_rate, money.project_years)
    # Added one by one: the rounding of a reduction may depend on the batch around it.
    parts = {
        "acc": sum(jnp.unstack(costs.capital), recovery * money.fixed_capital),
        "arc": sum(jnp.unstack(costs.replacement + costs.salvage)),
        "aom": sum(jnp.unstack(costs.om)),
        "afc": money.fuel_price * fuel_litres,
        "aec": money.co2_price_per_tonne * co2_kg / 1000,
    }
    asc = sum(parts.values())
    lcoe = asc / served_kwh

    shortage_kwh = totals.unmet_kwh if totals.shortage_kwh is None else totals.shortage_kwh
    renewable = jnp.clip(1 - generator.output_kwh / served_kwh, 0, 1)
    limited = {
        "lpsp": jnp.minimum(totals.unmet_kwh / demand_kwh, 1),
        "capacity_shortage": jnp.minimum(shortage_kwh / demand_kwh, 1),
        "renewable_fraction": jnp.where(produced_kwh > generator.output_kwh, renewable, 0),
        "excess_ratio": jnp.minimum(totals.excess_kwh / jnp.where(produced_kwh > 0, produced_kwh, 1), 1),
        "co2_kg": co2_kg,
    }
    return Metrics(
        **parts,
        **limited,
        asc=asc,
        npc=asc / recovery,
        lcoe=lcoe,
        objective=jnp.where(aim.lcoe > 0, lcoe, aim.cost_weight * asc + aim.co2_weight * co2_kg),
        fuel_litres=fuel_litres,
        generator_kwh=generator.output_kwh,
        generator_hours=generator.unit_hours if generator.any_unit_hours is None else generator.any_unit_hours,
        unmet_kwh=totals.unmet_kwh,
        excess_kwh=totals.excess_kwh,
        battery_cycles=full_cycles(sizes["battery"], totals.parts["battery"]) if "battery" in sizes else zero,
        violation=sum(violations(system, limited).values()),
    )


def violations(system: System, values: dict[str, Array]) -> dict[str, Array]:
    """By limit on a metric in `values`, how far that is past it, as a share; 0 where it is met."""
    past = {}
    for key, limit in system.limits_in_force.items():
        if LIMITED_METRICS[key] in values:
            value = values[LIMITED_METRICS[key]]
            past[key] = limit - value if key.startswith("min_") else value - limit
    if "max_excess_ratio" in past:
        # A bus that balances leaves a few roundings of excess, which must not break a limit of zero.
        past["max_excess_ratio"] -= 4 * jnp.finfo(jnp.result_type(past["max_excess_ratio"])).eps
    if system.limits.max_co2_kg is not None and "max_co2_kg" in past:
        past["max_co2_kg"] /= jnp.maximum(system.limits.max_co2_kg, system.load.peak_kw * 1000)
    for key in ("min_survival", "min_share_of_years"):
        if key in past:
            past[key] -= COUNTED
    return {key: jnp.maximum(amount, 0) for key, amount in past.items()}


def diesel_only(system: System, like: Design) -> tuple[System, Design]:
    """The yardstick: a generator as large as the peak load that follows it, with no inverter.

    Its design has the fields that `like` has, so that one compiled program serves both.
    """
    sizes = {name: None if getattr(like, name) is None else 0.0 for name in SIZES}
    if system.component("inverter").is_rated is not None:
        sizes["inverter_kw"] = 0.0
    design = with_values(like, sizes | {"generator_kw": system.load.peak_kw, "strategy_settings": None})
    return system._replace(outage=None, years=None, strategy=None, goal=None), design
