"""The report of one design: the answer in plain words, then its limits, costs, year and search."""

from jaxgrid.inputs.schema.resilience import SURVIVAL_HOURS
from jaxgrid.report.pages import labels, money, operation, site
from jaxgrid.report.pages.blocks import Block, Section, Text, Tile, Tiles
from jaxgrid.report.pages.inputs import cautions
from jaxgrid.report.pages.rules import rules_section
from jaxgrid.report.pages.search import search_section
from jaxgrid.report.text import costs
from jaxgrid.report.text.designs import design_words
from jaxgrid.report.text.grammar import plural
from jaxgrid.report.text.inputs import custom_notice, objective_name, weights_sentence
from jaxgrid.report.text.limits import broken_sentence, requirements
from jaxgrid.report.text.numbers import amount, percent
from jaxgrid.report.text.resilience import survival_sentence
from jaxgrid.results import DesignResult


def sections(result: DesignResult) -> list[Section]:
    return [
        _answer(result),
        rules_section(result),
        money.money_section(result),
        operation.operation_section(result),
        operation.weeks_section(result),
        site.site_section(result),
        *([search_section(result, result.search)] if result.search else []),
    ]


def _answer(result: DesignResult) -> Section:
    inputs, metrics, details = result.inputs, result.metrics, result.details
    years = plural(int(inputs.number("economics.project_years")), "year")
    title, opening = _title_and_opening(result)
    cost = (
        f"It costs {amount(details.investment)} to build. With that spread over {years}, and with "
        f"fuel, upkeep and replacements, it costs {amount(metrics.asc)} a year."
    )
    figures = [
        Tile("Annual cost", amount(metrics.asc), f"net present cost {amount(metrics.npc)}"),
        Tile("Cost per kWh", labels.metric_cell(metrics, "lcoe"), "levelised (LCOE)"),
        Tile("Renewable share", percent(metrics.renewable_fraction), "of the energy served"),
        Tile("Load served", percent(1 - metrics.lpsp), f"of {amount(details.load_kwh)} kWh a year"),
    ]
    if inputs.custom.objective:
        figures.append(Tile("Objective", amount(metrics.objective), f"by {inputs.custom.objective}"))
    blocks: list[Block] = [
        Text(broken_sentence(result, is_searched=result.search is not None), "alert"),
        Text(f"{opening} {design_words(result, result.full_design)}. {cost}", "lead"),
        labels.size_tiles(result, result.full_design),
        Tiles(figures),
        Text(_service(result)),
        Text(_resilience(result)),
        Text(_against_diesel(result, years) if costs.serves_the_load(result) else ""),
        Text(costs.disagreement_sentence(result)),
        Text(weights_sentence(inputs)),
        Text(custom_notice(inputs)),
        cautions(result),
    ]
    return Section(title, blocks)


def _title_and_opening(result: DesignResult) -> tuple[str, str]:
    aim, limits = objective_name(result.inputs), requirements(result)
    if result.search is None:
        return "The design as given", "This design has"
    if not result.feasible:
        return f"No design met {limits}", "The nearest design, which is not a recommendation, has"
    if not result.search.refine:
        return "The optimizer's own design, not refined", f"Within {limits}, the optimizer ended on"
    if aim == "objective":
        return "The answer", f"The best design found within {limits} has"
    expected = "expected " if result.robust else ""
    return "The answer", f"Within {limits}, the design found with the lowest {expected}{aim} has"


def _service(result: DesignResult) -> str:
    metrics, details = result.metrics, result.details
    if not details.unmet_hours:
        return "In the simulated year it serves the whole load at all times."
    return (
        f"In the simulated year it leaves {amount(metrics.unmet_kwh)} kWh unserved, {percent(metrics.lpsp)} of "
        f"the load. It falls short for {amount(details.unmet_hours)} h in all, and for "
        f"{amount(details.longest_shortfall_hours)} h at the longest."
    )


def _resilience(result: DesignResult) -> str:
    inputs, sentences = result.inputs, []
    if (survival := result.metrics.survival) is not None:
        sentences.append(
            survival_sentence(
                str(inputs.setting("outage.lose")).split("+"),
                inputs.optional_number("outage.tank_litres"),
                inputs.number("outage.critical_share"),
                int(inputs.optional_number("limits.survival_hours") or SURVIVAL_HOURS),
                survival,
            )
        )
    if robust := result.robust:
        sentences.append(
            f"It meets the limits in {percent(robust.all_limits.share)} of {robust.unseen_years:,} sampled "
            f"years that the search never saw; {percent(robust.share_asked)} was asked for."
        )
    return " ".join(sentences)


def _against_diesel(result: DesignResult, years: str) -> str:
    metrics, diesel = result.metrics, result.diesel_only
    text = f"A diesel generator alone would cost {amount(diesel.asc)} a year"
    text += ", though it would serve the whole load. " if metrics.lpsp else ". "
    if costs.costs_the_same(result):
        return f"{text}This design costs the same."
    share = "" if diesel.saving_share is None else f" ({percent(abs(diesel.saving_share))})"
    text += f"This design costs {amount(abs(diesel.saving))} a year{share} "
    text += "less" if diesel.saving > 0 else "more"
    if (litres := diesel.fuel_litres - metrics.fuel_litres) >= 1:
        tonnes = (diesel.co2_kg - metrics.co2_kg) / 1000
        text += f", and each year avoids {amount(litres)} litres of fuel and {amount(tonnes)} tonnes of CO₂"
    if diesel.payback_years is None:
        return f"{text}. It does not pay back within {years}."
    if not diesel.payback_years:
        return f"{text}. It needs no more money at the start."
    rate = "" if diesel.irr is None else f"; the internal rate of return is {percent(diesel.irr)}"
    return f"{text}. The extra outlay is paid back in {diesel.payback_years:.1f} years, not counting interest{rate}."
