"""How one design fares in outages, in other years and with age."""

from collections.abc import Sequence
from dataclasses import replace

from jaxgrid.errors import InputError, suggest
from jaxgrid.model.plant import spelt_out
from jaxgrid.model.strategies.custom import Strategy
from jaxgrid.results.records import Json
from jaxgrid.results.stress import StressResult
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_outage, real_years
from jaxgrid.studies.conclusion import new_result
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.money.ledger import Columns
from jaxgrid.studies.preparation import over_its_life, prepared, refuse_foresight
from jaxgrid.studies.search.optimum import Progress
from jaxgrid.studies.simulate.cautions import unformed_in_outage
from jaxgrid.studies.simulate.study import assessed
from jaxgrid.studies.size.robust import few_years_warnings
from jaxgrid.studies.size.study import size
from jaxgrid.studies.stress.ageing import life_study
from jaxgrid.studies.stress.outages import outage_study
from jaxgrid.studies.stress.sampled_years import years_study
from jaxgrid.vocabulary.design import Design

PARTS = {"outage": "Running outages", "years": "Preparing the years", "life": "Ageing"}
DESIGN_KEYS = ("design", "unset", "metrics", "feasible", "limits", "units", "conflicts")


def stress(
    scenario: Scenario,
    design: Design | None = None,
    *,
    parts: str | Sequence[str] = tuple(PARTS),
    hours: int | None = None,
    lose: str | Sequence[str] | None = None,
    critical_share: float | None = None,
    tank_litres: float | None = None,
    years: int | None = None,
    seed: int | None = None,
    strategy: Strategy | None = None,
    progress: Progress | None = None,
) -> StressResult:
    """Put a design through outages, uncertain years and the project's life, in float64.

    Args:
        scenario: The site, prices and limits.
        design: One design. By default it is the one that `size` finds.
        parts: Any of "outage", "years" and "life".
        hours: The longest outage, in hours. It sets `outage.hours`.
        lose: What fails in an outage, such as "generator" or ["pv", "wind"]. It sets `outage.lose`.
        critical_share: The share of the load to serve in an outage, from 0 to 1. It sets `outage.critical_share`.
        tank_litres: The fuel in store as an outage begins, in litres. It sets `outage.tank_litres`.
        years: How many years to sample. It sets `uncertainty.years`.
        seed: The same seed gives the same sampled years. It sets `uncertainty.seed`.
        strategy: Your own dispatch, in place of the scenario's.
        progress: A function that is called with the name of the current stage, the work done and the total work.

    Returns:
        The design's figures, and those of each part that was run.

    Example:
        >>> scenario, design = jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48)
        >>> result = jaxgrid.stress(scenario, design, parts="outage", hours=24)
        >>> len(result.table("survival"))
        24
    """
    scenario = over_its_life(scenario, False, design)
    refuse_foresight(scenario, "knows the whole year, so nothing can take it by surprise")
    parts = _checked_parts(parts)
    overrides = {
        "outage.hours": hours,
        "outage.lose": lose,
        "outage.critical_share": critical_share,
        "outage.tank_litres": tank_litres,
        "uncertainty.years": years,
        "uncertainty.seed": seed,
    }
    scenario = scenario.with_overrides({key: value for key, value in overrides.items() if value is not None})
    scenario = prepared(scenario, strategy)
    sized = design is None and bool(scenario.space.names)
    if sized:
        found = size(scenario, progress=progress)
        design, known = found.design, found.summary
        warnings = found.warnings[len(scenario.warnings) :]
    else:
        design = design or scenario.space.fixed
        assessment = assessed(scenario, design)
        known, warnings = assessment.summary, assessment.warnings
    design = single_design(scenario, design)

    first_stage = replace(design, expansion=None)

    summary: Json = {key: known[key] for key in DESIGN_KEYS if key in known} | {"sized": sized}
    tables: dict[str, Columns] = {}
    for done, part in enumerate(parts):
        if progress:
            progress(PARTS[part], done, len(parts))
        if part == "years":
            real = real_years(scenario.settings, scenario.site)
            summary[part], part_tables = years_study(scenario, first_stage, real, progress)
            warnings += few_years_warnings(len(real))
            if real and years:
                warnings.append(f"The {len(real)} real years were run, not {years:,} sampled (uncertainty.real_years).")
        elif part == "outage":
            summary[part], part_tables = outage_study(scenario, first_stage)
            outage = build_outage(scenario.settings, 1)
            warnings += filter(None, [unformed_in_outage(scenario.system, outage, spelt_out(scenario.system, design))])
        else:
            summary[part], part_tables = life_study(scenario, design)
        tables |= part_tables
    if scenario.settings.economics.lifetime and parts != ["life"]:
        warnings.append("The outages and the other years are those of the first year's load and plant.")
    options = {"parts": parts, "seed": scenario.settings.uncertainty.seed}
    return new_result(
        StressResult, "stress", scenario, summary | {"warnings": list(dict.fromkeys(warnings))}, options, tables
    )


def _checked_parts(parts: str | Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (parts.split(",") if isinstance(parts, str) else parts)]
    for name in names or [""]:
        if name not in PARTS:
            raise InputError(f"parts: {name!r} is not a part of the stress study. {suggest(name, PARTS)}")
    return [name for name in PARTS if name in names]
