"""What many years say about one design."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Chance:
    """A share of years, with its 95% interval by Clopper and Pearson.

    Attributes:
        share: The share, from 0 to 1.
        low: The interval's lower end.
        high: Its upper end.
    """

    share: float
    low: float
    high: float


@dataclass(frozen=True)
class LimitChance(Chance):
    """The share of years that meet one limit. It has the fields of `Chance` too.

    Attributes:
        limit: The limit.
        p10: The value of the limited metric that one year in ten is below.
        p50: Its median.
        p90: The value that nine years in ten are below.
    """

    limit: float
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class Percentile:
    """A percentile over the years, with its 95% interval.

    Attributes:
        value: The percentile, in the metric's unit.
        low: The interval's lower end, or None if the years are too few.
        high: Its upper end, or None if the years are too few.
    """

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Spread:
    """One metric over the years, in its own unit.

    Attributes:
        mean: Its mean.
        p10: The value that one year in ten is below.
        p50: Its median.
        p90: The value that nine years in ten are below.
    """

    mean: float
    p10: Percentile
    p50: Percentile
    p90: Percentile


@dataclass(frozen=True)
class YearsSummary:
    """One design through many years.

    Attributes:
        source: Whether the years were "sampled" or "real".
        count: How many there were.
        seed: The seed of the sampling and of the generator's failures.
        generator_availability: The share of the time in which each of its units is in working order.
        figures: By metric, its spread.
        limits: By key, the chance that a year meets that limit.
        all_limits: The chance that a year meets them all.
    """

    source: str
    count: int
    seed: int
    generator_availability: float
    figures: dict[str, Spread]
    limits: dict[str, LimitChance]
    all_limits: Chance
