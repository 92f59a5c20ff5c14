"""What the project's years say about one design."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Replacement:
    """One replacement of a component.

    Attributes:
        component: Its name, such as "battery".
        after_years: When, in years from the project's start.
        cost: The price paid, not discounted.
    """

    component: str
    after_years: float
    cost: float


@dataclass(frozen=True)
class LifeSummary:
    """One design through the project's years, as the load grows and the equipment ages.

    Attributes:
        years: The project's length, in years.
        first_broken_year: The first year, counted from 1, in which a limit is broken, or None if none ever is.
        broken_limits: The keys of the limits that are broken in that year.
        broken_years: In how many years a limit is broken.
        npc: The net present cost of all the years.
        lcoe: That cost for each discounted kWh served, or None if nothing is served.
        replacements: Every replacement, in order of time.
    """

    years: int
    first_broken_year: int | None
    broken_limits: list[str]
    broken_years: int
    npc: float
    lcoe: float | None
    replacements: list[Replacement]
