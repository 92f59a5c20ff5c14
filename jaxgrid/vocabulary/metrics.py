"""The figures of a design's year, and the limits that can be set on them."""

from dataclasses import dataclass
from typing import Any, Generic

from jaxgrid.vocabulary.values import Value, given_fields, short_repr

LIMITED_METRICS = {
    "max_lpsp": "lpsp",
    "min_renewable_fraction": "renewable_fraction",
    "max_excess_ratio": "excess_ratio",
    "max_capacity_shortage": "capacity_shortage",
    "max_co2_kg": "co2_kg",
    "min_survival": "survival",
    "min_share_of_years": "share_of_years",
}
RUNNING_COSTS = ("aom", "afc", "aec", "grid_cost", "unmet_cost")
OPEN_LIMITS = {"max_lpsp": 1.0, "min_renewable_fraction": 0.0, "max_excess_ratio": 1.0, "max_capacity_shortage": 1.0}


@dataclass(frozen=True, kw_only=True, repr=False)
class Metrics(Generic[Value]):
    """The figures of one design, or arrays of them. It is a JAX pytree. Money is in the currency of the prices.

    Attributes:
        asc: The annual system cost, which is the sum of `acc`, `arc`, `aom`, `afc`, `aec`, `grid_cost` and
            `unmet_cost`.
        acc: The annual capital cost: the investment, as equal yearly payments.
        arc: The annual cost of replacements, minus the salvage value.
        aom: The annual cost of operation and maintenance.
        afc: The annual cost of fuel.
        aec: The annual cost of emissions.
        npc: The net present cost of the whole project.
        lcoe: The levelised cost of energy: the annual cost for each kWh served.
        objective: What a search minimises.
        lpsp: The loss of power supply probability: the share of the demanded energy that goes unserved.
        capacity_shortage: The shortfall against load plus operating reserve, as a share of the demanded energy.
        renewable_fraction: The share of the served energy that came neither from a generator nor from the grid.
        excess_ratio: The share of the produced energy that nothing could use or store.
        co2_kg: The CO2 emitted in a year, in kg.
        fuel_litres: The fuel burnt in a year, in litres.
        generator_kwh: The output of all generators in a year, in kWh.
        generator_hours: The hours of the year in which any generator runs.
        unmet_kwh: The demand that goes unserved in a year, in kWh.
        excess_kwh: The energy in a year that nothing could use or store, in kWh.
        battery_cycles: The battery's full cycles in a year.
        violation: How far the design is past its limits and constraints. It is 0 where all are met.
        survival: The share of outages survived. It is None unless `limits.min_survival` is set.
        share_of_years: A lower confidence bound on the share of years in which the limits hold. It is None unless
            `limits.min_share_of_years` is set.
        grid_import_kwh: The energy bought from the grid in a year, in kWh. It and the next two are None without a grid.
        grid_export_kwh: The energy sold to the grid in a year, in kWh.
        grid_cost: The annual cost of the grid: the whole bill, minus sales.
        unmet_cost: The annual cost of lost load. It is None unless `economics.unmet_cost_per_kwh` is set.

    Example:
        >>> metrics = jaxgrid.evaluate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(generator_kw=48))
        >>> print(metrics.lpsp, metrics.generator_hours)
        0.0 8760.0
    """

    asc: Value
    acc: Value
    arc: Value
    aom: Value
    afc: Value
    aec: Value
    npc: Value
    lcoe: Value
    objective: Value
    lpsp: Value
    capacity_shortage: Value
    renewable_fraction: Value
    excess_ratio: Value
    co2_kg: Value
    fuel_litres: Value
    generator_kwh: Value
    generator_hours: Value
    unmet_kwh: Value
    excess_kwh: Value
    battery_cycles: Value
    violation: Value
    survival: Value | None = None  # a new field needs a default too, so that stored results still open
    share_of_years: Value | None = None
    grid_import_kwh: Value | None = None
    grid_export_kwh: Value | None = None
    grid_cost: Value | None = None
    unmet_cost: Value | None = None

    def __repr__(self) -> str:
        return short_repr(self, 6)

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, without those that are None."""
        return given_fields(self)
