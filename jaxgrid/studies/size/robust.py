"""What sizing for resilience bought, judged on years that the search never saw, or why it failed."""

from typing import Any

from jaxgrid.model.system import Sampling
from jaxgrid.results.search import OneYearDesign, RobustCheck, UnseenYears
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.studies.simulate.study import Assessment
from jaxgrid.studies.stress.sampled_years import years_study
from jaxgrid.vocabulary.design import Design

FEW_YEARS = 10


def robust_check(scenario: Scenario, design: Design, one_year: Design, progress: Progress | None) -> RobustCheck:
    """`one_year` is the best design without `limits.min_share_of_years`. Both meet the same years."""
    years: Any = scenario.system.years
    found, other = (unseen_years(scenario, each, progress) for each in (design, one_year))
    extra = found.expected_asc - other.expected_asc
    return RobustCheck(
        **vars(found),
        share_asked=scenario.settings.limits.min_share_of_years or 0,
        sizing_source="sampled" if isinstance(years.source, Sampling) else "real",
        sizing_years=len(years.assured_share) - 1,
        unseen_years=scenario.settings.uncertainty.years,
        one_year=OneYearDesign(**vars(other), design=one_year),
        extra_cost=extra,
        extra_cost_share=extra / other.expected_asc if other.expected_asc else None,
    )


def robust_warnings(scenario: Scenario, found: Assessment, robust: RobustCheck) -> list[str]:
    """Why the share was out of reach, if it was."""
    availability = scenario.settings.uncertainty.generator_availability
    warnings = few_years_warnings(robust.sizing_years) if robust.sizing_source == "real" else []
    if found.limits["min_share_of_years"].met:
        return warnings
    for key, limit in robust.limits.items():
        if limit.share < 1:
            side, bad = ("below", limit.p10) if key.startswith("min_") else ("above", limit.p90)
            warnings.append(
                f"The nearest design meets limits.{key} = {limit.limit:g} in {limit.share:.1%} of sampled years; "
                f"one year in ten is {side} {bad:.3g}."
            )
    if availability < 1 and found.design.generator_kw:
        warnings.append(
            f"Each generator unit is out of order {1 - availability:.1%} of the time "
            "(uncertainty.generator_availability), and load is lost unless the rest can bridge every repair. "
            "Allow some with limits.max_lpsp, or raise generator.units together with the generator's size range."
        )
    return warnings


def survival_warnings(scenario: Scenario, found: Assessment) -> list[str]:
    """A larger battery does not help where the dispatch leaves it empty."""
    limit = found.limits.get("min_survival")
    following = scenario.settings.dispatch.reserve_soc is None and found.design.generator_kw > 0
    if limit is None or limit.met or not following or scenario.system.strategy or scenario.system.grid:
        return []
    return [
        "With load following the generator starts only once the battery is empty, so an outage then finds no reserve. "
        "Search the dispatch too (--search-dispatch), or set dispatch.reserve_soc and dispatch.charge_fraction."
    ]


def few_years_warnings(real_years: int) -> list[str]:
    if not 0 < real_years < FEW_YEARS:
        return []
    return [f"{real_years} real years say little about rare ones. Set uncertainty.real_years = false to sample years."]


def unseen_years(scenario: Scenario, design: Design, progress: Progress | None) -> UnseenYears:
    found = years_study(scenario, design, {}, progress)[0]
    return UnseenYears(found.all_limits, found.limits, found.figures["asc"].mean, found.figures["objective"].mean)
