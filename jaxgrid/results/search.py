"""What `size` says beside its design: how it searched, and the designs that other searches found."""

from dataclasses import dataclass

from jaxgrid.results.records import FloatOrNan, Json
from jaxgrid.results.years import Chance, LimitChance
from jaxgrid.vocabulary.design import Design
from jaxgrid.vocabulary.metrics import Metrics
from jaxgrid.vocabulary.values import given_fields

NOTABLE_SAVING = 0.01  # of the objective, for a change of strategy to be worth a word


@dataclass(frozen=True)
class SearchRecord:
    """How a design was searched for.

    Attributes:
        optimizer: The optimizer's name.
        population: Its agents.
        iterations: Its iterations.
        seed: The seed.
        refine: Whether its result was refined.
        effort: How long it was refined for, or None if it was not.
        years_simulated: The years simulated by all the searches of the study.
    """

    optimizer: str
    population: int
    iterations: int
    seed: int
    refine: bool
    effort: str | None
    years_simulated: int


@dataclass(frozen=True)
class Alternative:
    """The best design of a search with different settings.

    Attributes:
        design: That design.
        objective: Its objective.
        asc: Its annual cost.
        feasible: Whether it meets the limits of that search.
        saving_share: The share of the higher objective that the lower one saves, or None unless both are feasible.
    """

    design: Design[float]
    objective: FloatOrNan
    asc: float
    feasible: bool
    saving_share: float | None

    def to_dict(self) -> Json:
        """The fields by name. The design has only the fields that are not None."""
        return vars(self) | {"design": given_fields(self.design)}


@dataclass(frozen=True)
class LimitCost(Alternative):
    """The best design with one limit eased. It has the fields of `Alternative` too.

    Attributes:
        eased_to: The limit's value in that search, or None if it was removed.
    """

    eased_to: float | None


@dataclass(frozen=True)
class SetPointsDesign(Alternative):
    """The best design of a short search under set points. It has the fields of `Alternative` too.

    Attributes:
        investment: The money paid at the start.
    """

    investment: float


@dataclass(frozen=True)
class Architecture:
    """The best design that was found with one mix of components.

    Attributes:
        components: The names of the components that it has, apart from the inverter.
        design: That design.
        metrics: Its figures.
        feasible: Whether it meets the limits. If not, the design is only the nearest.
        investment: The money paid at the start.
        token: The components that the mix is better without, and that ended at the least size that counts as having
            them, or behind the least inverter.
    """

    components: list[str]
    design: Design[float]
    metrics: Metrics[FloatOrNan]
    feasible: bool
    investment: float
    token: list[str]

    def to_dict(self) -> Json:
        """The fields by name. The design has only the fields that are not None."""
        return vars(self) | {"design": given_fields(self.design)}


@dataclass(frozen=True)
class UnseenYears:
    """A design in sampled years that no search has seen.

    Attributes:
        all_limits: The chance that a year meets every limit.
        limits: By key, the chance that it meets each one.
        expected_asc: The mean annual cost.
        expected_objective: The mean of the scenario's objective, even where the search had your own.
    """

    all_limits: Chance
    limits: dict[str, LimitChance]
    expected_asc: float
    expected_objective: FloatOrNan


@dataclass(frozen=True)
class OneYearDesign(UnseenYears):
    """The design that one year alone would give. It has the fields of `UnseenYears` too.

    Attributes:
        design: That design.
    """

    design: Design[float]

    def to_dict(self) -> Json:
        """The fields by name. The design has only the fields that are not None."""
        return vars(self) | {"design": given_fields(self.design)}


@dataclass(frozen=True)
class RobustCheck(UnseenYears):
    """The result of sizing for many years. It has the fields of `UnseenYears` too, for the design found.

    Attributes:
        share_asked: The share of years that had to meet the limits.
        sizing_source: Whether the search ran on "sampled" or on "real" years.
        sizing_years: How many it ran on.
        unseen_years: How many new years both designs were then run through.
        one_year: The design that one year alone would give, in the same new years.
        extra_cost: The mean annual cost less that design's.
        extra_cost_share: The same as a share of that design's, or None if it costs nothing.
    """

    share_asked: float
    sizing_source: str
    sizing_years: int
    unseen_years: int
    one_year: OneYearDesign
    extra_cost: float
    extra_cost_share: float | None


@dataclass(frozen=True)
class StrategyRow:
    """The best design that was found under one dispatch strategy.

    Attributes:
        strategy: Its name, as `dispatch.strategy` takes it.
        obstacle: Why the scenario cannot be run by it, or None. Where there is one, all the rest are None.
        design: That design, with the strategy's settings.
        metrics: Its figures in the scenario's own year.
        feasible: Whether it meets the limits in that year. If not, the design is only the nearest.
        saving_share: The share of load following's objective that it saves, or None unless both are feasible.
        unseen: How it fares in sampled years that no search saw. It is None for foresight, which nothing can run.
    """

    strategy: str
    obstacle: str | None
    design: Design[float] | None = None
    metrics: Metrics[FloatOrNan] | None = None
    feasible: bool | None = None
    saving_share: float | None = None
    unseen: UnseenYears | None = None

    def to_dict(self) -> Json:
        """The fields by name. The design has only the fields that are not None."""
        return vars(self) | {"design": self.design and given_fields(self.design)}


@dataclass(frozen=True)
class LowerBound:
    """What a linear programme proves about every design within the scenario's ranges, under any dispatch.

    Attributes:
        objective: No design that meets the limits has a lower one. It is None if no design can meet them at all.
        gap_share: How far that is below the answer's objective, as a share of it, or None if the answer is infeasible.
        left_out: The limits and constraints that the programme ignores. The bound holds with them, but is further off.
    """

    objective: float | None
    gap_share: float | None
    left_out: list[str]
