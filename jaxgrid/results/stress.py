"""What `stress` returns."""

from dataclasses import dataclass

from jaxgrid.results.design import OneDesign
from jaxgrid.results.display import Facts
from jaxgrid.results.life import LifeSummary
from jaxgrid.results.records import parsed, parsed_or_none
from jaxgrid.results.years import YearsSummary
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR


@dataclass(frozen=True)
class OutageSummary:
    """One design through an outage from every hour of the year.

    Attributes:
        hours: The lengths of outage, in hours, from 1 to the longest.
        survival: For each length, the share of the starts from which it is survived, from 0 to 1.
        lose: What fails in the outage.
        critical_share: The share of the load that must be served, from 0 to 1.
        tank_litres: The fuel in store as it begins, in litres, or None if fuel is not limited.
        shortest_hours: The least time survived from any start, in hours.
        median_hours: The median time survived, in hours.
        at_hours: The length, in hours, that `by_month` and `by_hour` refer to.
        by_month: The share survived by the month of the start, from January.
        by_hour: The share survived by the hour of the start, from 00:00.
    """

    hours: list[int]
    survival: list[float]
    lose: list[str]
    critical_share: float
    tank_litres: float | None
    shortest_hours: float
    median_hours: float
    at_hours: int
    by_month: list[float]
    by_hour: list[float]


class StressResult(OneDesign):
    """What `stress` returns. Each part that was run has its own tables, and is None if it was not run.

    Attributes:
        design: The design. It has `metrics`, `feasible` and `limits` for its normal year, as in a `DesignResult`.
        outage: The design in outages.
        years: The design in other years.
        life: The design with age.

    Example:
        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48)
        >>> result = jaxgrid.stress(scenario, design, parts="outage", hours=24)
        >>> result.outage.lose, len(result.outage.survival), result.life
        (['generator'], 24, None)
    """

    @property
    def sized(self) -> bool:
        """Whether the design was searched for, and not given."""
        return parsed(bool, self.summary["sized"])

    @property
    def outage(self) -> OutageSummary | None:
        """How long the design carries the load from each hour of the year."""
        return parsed_or_none(OutageSummary, self.summary.get("outage"))

    @property
    def years(self) -> YearsSummary | None:
        """The spread of its figures over real or sampled years, and how often it meets the limits."""
        return parsed_or_none(YearsSummary, self.summary.get("years"))

    @property
    def life(self) -> LifeSummary | None:
        """Its costs, replacements and broken limits over the project's years."""
        return parsed_or_none(LifeSummary, self.summary.get("life"))

    def _facts(self) -> Facts:
        facts = super()._facts()
        if outage := self.outage:
            survived = round(outage.survival[outage.at_hours - 1] * HOURS_PER_YEAR)
            facts[f"{outage.at_hours:,} h outages survived"] = f"{survived:,} of {HOURS_PER_YEAR:,}"
        if years := self.years:
            met = round(years.all_limits.share * years.count)
            facts[f"{years.source} years within the limits"] = f"{met:,} of {years.count:,}"
        if life := self.life:
            facts["project years within the limits"] = f"{life.years - life.broken_years} of {life.years}"
        return facts
