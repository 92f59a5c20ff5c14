"""Measure a design: over its year or its whole life, and through the outages and other years that its limits name."""

from dataclasses import replace

import jax.numpy as jnp
from jax import Array, lax

from jaxgrid.engine.chunks import map_in_chunks
from jaxgrid.model.conditions import Conditions, conditions
from jaxgrid.model.foresight.rounds import WORK, foreseen_totals
from jaxgrid.model.life import SCOUTED_YEARS, live
from jaxgrid.model.metrics import COUNTED, measure_year, summarize, with_survival
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.sampling import other_year, sizing_numbers
from jaxgrid.model.system import System, Years
from jaxgrid.model.year import Totals, sum_year
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

YEARS_AT_ONCE = 32  # side by side, which fills a GPU even for one small population


def measure(system: System, design: Design, year: Conditions | None = None) -> Metrics:
    year = conditions(system) if year is None else year
    if system.ageing is not None:
        return with_goal(system, design, live(system, system.ageing, design, year).metrics)
    metrics = summarize(system, design, year, yearly_totals(system, design, year))
    return with_goal(system, design, beyond_the_year(system, design, year, metrics))


def yearly_totals(system: System, design: Design, year: Conditions) -> Totals:
    return (foreseen_totals if system.has_foresight else sum_year)(system, design, year)


def beyond_the_year(system: System, design: Design, year: Conditions, metrics: Metrics) -> Metrics:
    return with_years(system, design, with_survival(system, design, year, metrics))


def with_goal(system: System, design: Design, metrics: Metrics) -> Metrics:
    """Add the user's own objective and constraints."""
    return metrics if system.goal is None else system.goal.applied(spelt_out(system, design), metrics)


def years_measured(system: System) -> int:
    """The years that `measure` simulates for one design: its own, and any sizing years or later years."""
    if system.ageing is not None:
        return len(system.ageing.years) + SCOUTED_YEARS
    return len(system.years.assured_share) if system.years else 1


def years_of_work(system: System) -> float:
    """Roughly what `measure` costs, in hourly years of dispatch."""
    if system.has_foresight:
        return WORK / system.step_hours
    outages = len(system.outage.steps) * (len(system.ageing.years) if system.ageing else 1) if system.outage else 0
    return years_measured(system) * (1 + system.has_hydrogen) / system.step_hours + outages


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
