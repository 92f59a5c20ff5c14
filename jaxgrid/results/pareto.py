"""What `pareto` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from jaxgrid.results.base import Result
from jaxgrid.results.design import ConstraintCheck, LimitCheck
from jaxgrid.results.display import Facts, short_number
from jaxgrid.results.records import FloatOrNan, Json, parsed, parsed_or_none
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics

if TYPE_CHECKING:
    import pandas as pd

MARKS = ("cheapest", "knee", "weighted")


@dataclass(frozen=True)
class FrontRow:
    """One design of the front. Only one that is `within_limits` can carry a mark.

    Attributes:
        design: The design, as it was simulated.
        metrics: Its figures for one year.
        feasible: Whether it meets the limits with the front's `max_lpsp`, as every row does.
        within_limits: Whether it also meets them with the scenario's own limit on unmet load.
        cheapest: Whether it has the least annual cost.
        knee: Whether it has the least sum of the three aims, each scaled from 0 to 1.
        weighted: Whether it has the least objective.
    """

    design: Design[float]
    metrics: Metrics[FloatOrNan]
    feasible: bool
    within_limits: bool
    cheapest: bool
    knee: bool
    weighted: bool

    @property
    def marks(self) -> list[str]:
        """Of "cheapest", "knee" and "weighted", those that it is."""
        return [mark for mark in MARKS if getattr(self, mark)]


@dataclass(frozen=True, kw_only=True)
class NearestDesign:
    """Where there is no front, the design that breaks the limits least.

    Attributes:
        design: That design, as it was simulated.
        metrics: Its figures for one year.
        feasible: Whether it meets the limits and constraints, which it does not.
        limits: The limits in force, by their keys.
        constraints: Your own constraints, by name.
        conflicts: The limits or constraints that could not be met together.
    """

    design: Design[float]
    metrics: Metrics[FloatOrNan]
    feasible: bool
    limits: dict[str, LimitCheck]
    constraints: dict[str, ConstraintCheck] = field(default_factory=dict)
    conflicts: list[str] = field(default_factory=list)

    def to_dict(self) -> Json:
        """The fields by name, without `constraints` if there are none."""
        return {name: value for name, value in vars(self).items() if value or name != "constraints"}


class ParetoResult(Result):
    """What `pareto` returns. Its one table is rows.

    Attributes:
        rows: The front, cheapest first, as a DataFrame.
        records: The same rows as typed records.
        cheapest: The position of the row of least annual cost. `knee` and `weighted` are positions too.
        feasible: Whether there is a front.
        nearest: If there is none, the design that came nearest.

    Example:
        >>> result = jaxgrid.pareto(jaxgrid.load_scenario("ras-ghareb"), points=8, effort="quick")
        >>> knee = result.records[result.knee]
        >>> knee.within_limits, knee.metrics.asc >= result.records[result.cheapest].metrics.asc
        (True, True)
    """

    @property
    def rows(self) -> "pd.DataFrame":
        """The designs of the front and their metrics, cheapest first. Empty if no design met the limits."""
        return self.table("rows")

    @property
    def records(self) -> list[FrontRow]:
        """The same rows as typed records."""
        return parsed(list[FrontRow], self.summary["rows"])

    @property
    def feasible(self) -> bool:
        """Whether any design met the limits, with the front's `max_lpsp`."""
        return parsed(bool, self.summary["feasible"])

    @property
    def cheapest(self) -> int | None:
        """The position of the row of least annual cost within the limits, or None if no row is within them."""
        return parsed_or_none(int, self.summary["cheapest"])

    @property
    def knee(self) -> int | None:
        """The position of the row that is the best compromise between the aims, or None as for `cheapest`."""
        return parsed_or_none(int, self.summary["knee"])

    @property
    def weighted(self) -> int | None:
        """The position of the row with the lowest objective, or None as for `cheapest`."""
        return parsed_or_none(int, self.summary["weighted"])

    @property
    def max_lpsp(self) -> float:
        """The most unmet load on the front, as a share of the demand."""
        return parsed(float, self.summary["max_lpsp"])

    @property
    def own_max_lpsp(self) -> float:
        """The limit on that share for the rows that are `within_limits`."""
        return parsed(float, self.summary["own_max_lpsp"])

    @property
    def nearest(self) -> NearestDesign | None:
        """Where there is no front, the design that breaks the limits least."""
        return parsed_or_none(NearestDesign, self.summary.get("nearest"))

    @property
    def years_simulated(self) -> int:
        """The years simulated by all the searches of the study."""
        return parsed(int, self.summary["years_simulated"])

    def _facts(self) -> Facts:
        if nearest := self.nearest:
            return {"front": "none"} | self._design_facts(nearest.design, nearest.metrics, False, nearest.conflicts)
        rows = self.records
        facts = {"designs": f"{len(rows):,}, of which {sum(row.within_limits for row in rows):,} are within the limits"}
        for row in rows:
            if row.marks:
                cost, co2_kg = short_number(row.metrics.asc), short_number(row.metrics.co2_kg)
                facts[", ".join(row.marks)] = f"annual cost {cost}, CO2 {co2_kg} kg"
        return facts
