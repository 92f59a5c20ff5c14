"""What `size` and `simulate` say."""

from jaxgrid.cli import terminal
from jaxgrid.report.text import costs, limits, resilience
from jaxgrid.report.text.designs import chosen_settings, component_label, size_and_note
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, exact, lcoe_cell, percent, whole
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, flat_values
from jaxgrid.vocabulary.metrics import LIMITED_METRICS

ALWAYS_SHOWN = {
    "min_renewable_fraction": "Renewable fraction",
    "max_lpsp": "Unmet load (LPSP)",
    "max_excess_ratio": "Excess energy",
}
SHOWN_IF_LIMITED = {
    "max_capacity_shortage": "Capacity shortage",
    "min_survival": "Outages survived",
    "min_share_of_years": "Years assured",
}


def describe(result: DesignResult) -> None:
    terminal.table(_heading(result), _design_rows(result), "<><<")
    terminal.table("Annual cost", _cost_rows(result))
    terminal.table("The year", _year_rows(result), "<><")
    if constraints := result.constraints:
        rows = [
            [name, limits.constraint_value(check), "met" if check.met else "broken"]
            for name, check in constraints.items()
        ]
        terminal.table("Custom constraints, which hold at or below 0", rows, "<><")
    terminal.say()
    terminal.paragraphs(
        costs.diesel_sentence(result),
        costs.disagreement_sentence(result),
        _dispatch_sentence(result),
        *_limit_cost_sentences(result),
        *resilience.robust_sentences(result),
    )
    if search := result.search:
        method = f"{search.optimizer} {search.population} x {search.iterations}{' and refinement' * search.refine}"
        terminal.paragraph(f"Simulated {search.years_simulated:,} years: {method}, seed {search.seed}.")
    elif not result.feasible:
        terminal.paragraph(f"This design breaks {limits.broken_keys(result)}.")


def _heading(result: DesignResult) -> str:
    if result.search is None:
        return "Design"
    if not result.feasible:
        return f"Nearest design, which does not meet {limits.requirements(result)}"
    return "Best design" if result.search.refine else "The optimizer's own design, not refined"


def _design_rows(result: DesignResult) -> list[list[str]]:
    design, inputs, rows = result.full_design, result.inputs, []
    for kind in inputs.components:
        size, note = size_and_note(result, design, kind)
        rows.append([kind.label, size, kind.unit, note])
    settings = chosen_settings(result, design)
    if inputs.table("dispatch") or settings.keys() & DISPATCH_SETTINGS:  # they work together, so one brings all
        settings = {name: value for name, value in flat_values(design).items() if name in DISPATCH_SETTINGS} | settings
    return rows + [[name, exact(value), "", ""] for name, value in settings.items()]


def _cost_rows(result: DesignResult) -> list[list[str]]:
    paid = costs.paid_costs(result)
    kinds = costs.cost_kinds(paid.values()) | {"total": "Total"}
    return [
        ["", *kinds.values()],
        *([component_label(name), *(whole(getattr(cost, kind)) for kind in kinds)] for name, cost in paid.items()),
        ["Total", *(whole(sum(getattr(cost, kind) for cost in paid.values())) for kind in kinds)],
    ]


def _year_rows(result: DesignResult) -> list[list[str]]:
    metrics, details, checks = result.metrics, result.details, result.limits

    def limit_note(key: str) -> str:
        if not (check := checks.get(key)):
            return ""
        state = "broken" if not check.met else "binding" if check.binding else "met"
        state += ": a design 2% smaller would break it" * limits.binds_at_zero(key, check)
        return f"limit {limits.limit_value(key, check.limit)}, {state}"

    running = f"{amount(metrics.generator_hours)} running hours, {details.generator_starts:,} start"
    shares = ALWAYS_SHOWN | {key: label for key, label in SHOWN_IF_LIMITED.items() if key in checks}
    rows = [
        ["LCOE", lcoe_cell(metrics), "per kWh"],
        ["Net present cost", amount(metrics.npc), f"of which {amount(details.investment)} at the start"],
        ["Fuel", amount(metrics.fuel_litres), f"litres; {running}{'s' * (details.generator_starts != 1)}"],
        ["CO2", amount(metrics.co2_kg), "; ".join(filter(None, ["kg", limit_note("max_co2_kg")]))],
        *([label, percent(getattr(metrics, LIMITED_METRICS[key])), limit_note(key)] for key, label in shares.items()),
    ]
    if details.unmet_hours:
        longest = f"in all; the longest run is {amount(details.longest_shortfall_hours)}"
        rows.append(["Hours short", amount(details.unmet_hours), longest])
    if custom := result.inputs.custom.objective:
        rows.append(["Objective", amount(metrics.objective), f"by {custom}"])
    elif metrics.share_of_years is not None:
        rows.append(["Objective", amount(metrics.objective), "expected over the years"])
    elif objective_name(result.inputs) == "objective":
        rows.append(["Objective", amount(metrics.objective), "weighted cost and CO2"])
    return rows


def _dispatch_sentence(result: DesignResult) -> str:
    """What searching the dispatch gained, where it was searched."""
    if not (following := result.load_following):
        return ""
    if not following.feasible:
        return "No design with load following met the limits."
    if (following.saving_share or 0) < NEGLIGIBLE_SHARE:
        return "Searching the dispatch saves nothing against the best design with load following."
    return (
        f"Searching the dispatch saves {percent(following.saving_share)} of the objective against the best design "
        f"with load following ({following.objective:z,.7g})."
    )


def _limit_cost_sentences(result: DesignResult) -> list[str]:
    sentences = []
    for key, cost in result.limit_costs.items():
        change = f"With {key} eased to {cost.eased_to:g}" if key in limits.RELIABILITY_LIMITS else f"Without {key}"
        if not cost.feasible:
            sentences.append(f"{change}, still no design meets the limits.")
        elif cost.saving_share is not None and cost.saving_share < NEGLIGIBLE_SHARE:
            sentences.append(f"{change}, nothing is saved.")
        else:
            less = "" if cost.saving_share is None else f" ({percent(cost.saving_share)} less)"
            sentences.append(
                f"{change}, the objective is {cost.objective:z,.7g}{less} and the annual cost {amount(cost.asc)}."
            )
    return sentences
