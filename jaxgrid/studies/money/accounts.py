"""What the simulation hands to the ledger."""

from typing import NamedTuple

from jax import Array

from jaxgrid.model.conditions import Conditions
from jaxgrid.model.economics import Costs, component_costs
from jaxgrid.model.life import Life
from jaxgrid.model.metrics import LEAST_SERVED, demand_kwh, summarize
from jaxgrid.model.system import System
from jaxgrid.model.year import Totals
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics


class Accounts(NamedTuple):
    metrics: Metrics
    costs: Costs
    served_kwh: Array  # one number, or one for each of the project's years
    years: Metrics | None  # of each of those years, where they were all simulated

    @classmethod
    def of_one_year(cls, system: System, design: Design, year: Conditions, totals: Totals) -> "Accounts":
        metrics, costs = summarize(system, design, year, totals), component_costs(system, design, totals)
        return cls(metrics, costs, demand_kwh(system, year) * (1 - metrics.lpsp) * _serves(metrics), None)

    @classmethod
    def of_a_life(cls, life: Life) -> "Accounts":
        years = life.years.metrics
        return cls(life.metrics, life.costs, life.years.served_kwh * _serves(years), years)


def _serves(metrics: Metrics) -> Array:
    """More than a rounding of the year's sum, which would get an absurd tariff."""
    return metrics.lpsp < 1 - LEAST_SERVED
