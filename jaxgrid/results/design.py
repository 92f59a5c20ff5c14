"""What `simulate` and `size` return."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from jaxgrid.results.base import Result
from jaxgrid.results.display import Facts
from jaxgrid.results.life import LifeSummary
from jaxgrid.results.money import BaseCase, ComponentCost, DieselOnly, FinanceSummary, Purchase
from jaxgrid.results.records import FloatOrNan, Json, parsed, parsed_or_none
from jaxgrid.results.search import (
    Alternative,
    Architecture,
    LimitCost,
    LowerBound,
    RobustCheck,
    SearchRecord,
    SetPointsDesign,
    StrategyRow,
)
from jaxgrid.results.storage.folder import WORKBOOK, Writer
from jaxgrid.results.storage.workbook import write_workbook
from jaxgrid.vocabulary.design import Design, flat_values
from jaxgrid.vocabulary.metrics import Metrics

if TYPE_CHECKING:
    import pandas as pd

NEAR_SHARE = 0.02  # a design this near to breaking a limit only just meets it


@dataclass(frozen=True)
class LimitCheck:
    """A design against one limit.

    Attributes:
        limit: The limit, as the scenario gives it.
        value: What the design reaches, in the same unit.
        met: Whether that is within the limit.
        binding: Whether the design breaks the limit or only just meets it. "Commands and results" has the rule.
    """

    limit: float
    value: float
    met: bool
    binding: bool


@dataclass(frozen=True)
class ConstraintCheck:
    """A design against one of your own constraints.

    Attributes:
        value: What the function gives, or None if that is NaN.
        met: Whether that is at most 0.
    """

    value: float | None
    met: bool


@dataclass(frozen=True)
class UnitCount:
    """A size as a number of equal units.

    Attributes:
        count: How many there are.
        size: The size of each, in the component's unit.
    """

    count: int
    size: float


@dataclass(frozen=True)
class YearDetails:
    """A design's year, beyond its metrics.

    Attributes:
        load_kwh: The demand, with any flexible load, in kWh.
        served_kwh: The part of it that was served, in kWh.
        pv_kwh: The output of the panels, in kWh.
        wind_kwh: The output of the turbines, in kWh.
        source_kwh: By name, the output of each renewable source, in kWh.
        unmet_hours: The hours in which some load went unserved.
        longest_shortfall_hours: The longest run of such hours.
        generator_starts: The starts of all the generators' units together.
        battery_loss_kwh: The energy lost in the battery, in kWh.
        inverter_loss_kwh: The energy lost between the two buses, in kWh.
        investment: The money paid at the start.
        hydrogen_start_kg: What the hydrogen tank holds as the year begins, in kg, or None without one.
        hydrogen_end_kg: The same as it ends.
        grid_peak_kw: The highest import of each month, in kW, or None without a grid.
        grid_outage_hours: The hours in which the grid is down, or None without a grid.
    """

    load_kwh: float
    served_kwh: float
    pv_kwh: float
    wind_kwh: float
    source_kwh: dict[str, float]
    unmet_hours: float
    longest_shortfall_hours: float
    generator_starts: int
    battery_loss_kwh: float
    inverter_loss_kwh: float
    investment: float
    hydrogen_start_kg: float | None = None
    hydrogen_end_kg: float | None = None
    grid_peak_kw: list[float] | None = None
    grid_outage_hours: float | None = None


class OneDesign(Result):
    """A result that is about one design."""

    @property
    def design(self) -> Design[float]:
        """The design as it was given or found. What was left to the scenario is None, so it can go to another."""
        unset: Json = dict.fromkeys(parsed(list[str], self.summary["unset"]))
        return replace(self.full_design, **unset)

    @property
    def full_design(self) -> Design[float]:
        """The design with the inverter's size and each dispatch setting spelt out, as they were simulated."""
        return parsed(Design[float], self.summary["design"])

    @property
    def metrics(self) -> Metrics[float]:
        """Its figures for one year, from a simulation in float64."""
        return parsed(Metrics[FloatOrNan], self.summary["metrics"])

    @property
    def feasible(self) -> bool:
        """Whether the design meets every limit. Where `size` gives False, the design is only the nearest."""
        return self.summary["feasible"]

    @property
    def limits(self) -> dict[str, LimitCheck]:
        """The limits in force, by their keys, such as max_lpsp."""
        return parsed(dict[str, LimitCheck], self.summary["limits"])

    @property
    def constraints(self) -> dict[str, ConstraintCheck]:
        """Your own constraints, by name."""
        return parsed(dict[str, ConstraintCheck], self.summary.get("constraints", {}))

    @property
    def units(self) -> dict[str, UnitCount]:
        """By the design's field, the sizes that are a whole number of units."""
        return parsed(dict[str, UnitCount], self.summary["units"])

    @property
    def conflicts(self) -> list[str]:
        """Where a search found no feasible design: limits or constraints that it could not meet together."""
        return parsed(list[str], self.summary.get("conflicts", []))

    def _given_names(self) -> set[str]:
        return set(flat_values(self.design))

    def _facts(self) -> Facts:
        return self._design_facts(self.full_design, self.metrics, self.feasible, self.conflicts)


class DesignResult(OneDesign):
    """What `simulate` and `size` return. The manual's page "Commands and results" lists its tables.

    Attributes:
        design: The design, with sizes in kW and kWh.
        metrics: Its figures for one year.
        feasible: Whether it meets every limit and constraint. `limits` and `constraints` have each one.
        costs: Its annual cost by component.
        details: Its energy by source, losses and shortfalls.
        base_case: The comparison with the plant that the owner would otherwise have.
        diesel_only: The comparison with a generator alone.
        finance: The tariff that pays for it, and the returns at a given one.
        purchases: The bill of materials.
        hourly: Every step of the year, as a DataFrame.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> result.feasible, result.limits["max_lpsp"].met, len(result.hourly)
        (False, True, 8760)
        >>> result.costs["generator"].fuel == result.metrics.afc
        True
    """

    @property
    def hourly(self) -> "pd.DataFrame":
        """The inputs and flows of every step. Each column's name ends in its unit."""
        return self.table("hourly")

    @property
    def details(self) -> YearDetails:
        """Energy by source, losses, shortfalls, starts and the investment."""
        return parsed(YearDetails, self.summary["details"])

    @property
    def costs(self) -> dict[str, ComponentCost]:
        """The annual cost by component. "other" has the fixed costs, "grid" the bill, and "unmet" lost load."""
        return parsed(dict[str, ComponentCost], self.summary["costs"])

    @property
    def diesel_only(self) -> DieselOnly:
        """The comparison with a generator alone."""
        return parsed(DieselOnly, self.summary["diesel_only"])

    @property
    def base_case(self) -> BaseCase:
        """The comparison with the plant that the owner would otherwise have."""
        if "base_case" in self.summary:
            return parsed(BaseCase, self.summary["base_case"])
        diesel = dict(vars(self.diesel_only))
        return BaseCase("diesel", {"generator_kw": diesel.pop("generator_kw")}, False, 0.0, **diesel)

    @property
    def finance(self) -> FinanceSummary | None:
        """The tariff that pays for the design, and the returns. It is None in a result of the first release."""
        return parsed_or_none(FinanceSummary, self.summary.get("finance"))

    @property
    def purchases(self) -> list[Purchase]:
        """The bill of materials. It is empty in a result of the first release."""
        return parsed(list[Purchase], self.summary.get("purchases", []))

    @property
    def life(self) -> LifeSummary | None:
        """With `lifetime`, the design as `stress` finds it when it runs the project's years one by one."""
        return parsed_or_none(LifeSummary, self.summary.get("life"))

    @property
    def at_once(self) -> Alternative | None:
        """With `expansion`, the best design that is all built at the start."""
        return parsed_or_none(Alternative, self.summary.get("at_once"))

    @property
    def architectures(self) -> list[Architecture]:
        """With `architectures`, the best design for each mix of components, from the best to the worst."""
        return parsed(list[Architecture], self.summary.get("architectures", []))

    @property
    def strategies(self) -> list[StrategyRow]:
        """With `strategies`, the best design under each dispatch strategy."""
        return parsed(list[StrategyRow], self.summary.get("strategies", []))

    @property
    def bound(self) -> LowerBound | None:
        """With `bound`, the objective that no design can go below."""
        return parsed_or_none(LowerBound, self.summary.get("bound"))

    @property
    def search(self) -> SearchRecord | None:
        """From `size`, how the design was found."""
        return parsed_or_none(SearchRecord, self.summary.get("search"))

    @property
    def load_following(self) -> Alternative | None:
        """With `search_dispatch`, the best design whose generator only follows the load."""
        return parsed_or_none(Alternative, self.summary.get("load_following"))

    @property
    def set_points(self) -> SetPointsDesign | None:
        """From `size`, where load following runs a generator below the peak load: the design under set points."""
        return parsed_or_none(SetPointsDesign, self.summary.get("set_points"))

    @property
    def limit_costs(self) -> dict[str, LimitCost]:
        """With `limit_costs`, the best design with each limit eased, by its key."""
        return parsed(dict[str, LimitCost], self.summary.get("limit_costs", {}))

    @property
    def robust(self) -> RobustCheck | None:
        """With `robust`, how the design fares in years that the search never saw."""
        return parsed_or_none(RobustCheck, self.summary.get("robust"))

    def _writers(self) -> dict[str, Writer]:
        workbook = {WORKBOOK: partial(write_workbook, self)} if "statement" in self.table_names else {}
        return workbook | super()._writers()
