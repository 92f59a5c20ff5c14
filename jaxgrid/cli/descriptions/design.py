"""What `size` and `simulate` say."""

from jaxgrid.cli import terminal
from jaxgrid.report.text import costs, finance, limits, plant, resilience, strategies
from jaxgrid.report.text.designs import chosen_settings, component_label, expansion_sentence, size_and_note, size_of
from jaxgrid.report.text.grammar import plural
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.report.text.look_ahead import look_ahead_sentences
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, exact, in_currency, lcoe_cell, money, percent, whole
from jaxgrid.results import Architecture, DesignResult
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, STRATEGY_PREFIX, flat_values
from jaxgrid.vocabulary.metrics import LIMITED_METRICS
from jaxgrid.vocabulary.strategies import FORESIGHT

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
    terminal.table(in_currency("Annual cost", result.inputs.currency), _cost_rows(result))
    terminal.table("The project's years" if result.life else "The year", _year_rows(result), "<><")
    if result.finance and "finance" in result.inputs.settings:
        terminal.table("Finance", finance.finance_rows(result, result.finance), "<><")
    if mixes := result.architectures:
        terminal.table("The best design of each mix", _mix_rows(result, mixes))
        terminal.paragraphs(f"  {plant.TOKEN_NOTE}" * any(mix.token for mix in mixes))
    if result.strategies:
        terminal.table("The best design of each dispatch strategy", strategies.strategy_rows(result))
    if constraints := result.constraints:
        rows = [
            [name, limits.constraint_value(check), "met" if check.met else "broken"]
            for name, check in constraints.items()
        ]
        terminal.table("Custom constraints, which hold at or below 0", rows, "<><")
    terminal.say()
    terminal.paragraphs(
        f"{expansion_sentence(result.design)} {plant.at_once_sentence(result)}".strip(),
        plant.lifetime_sentence(result),
        plant.grid_sentences(result),
        " ".join(look_ahead_sentences(result)),
        finance.salvage_sentence(result),
        costs.base_sentence(result),
        costs.disagreement_sentence(result),
        _dispatch_sentence(result),
        *_limit_cost_sentences(result),
        *resilience.robust_sentences(result),
        *strategies.strategy_sentences(result),
        strategies.bound_sentence(result),
        strategies.set_points_sentence(result),
        strategies.strategies_hint(result),
    )
    if search := result.search:
        method = f"{search.optimizer} {search.population} x {search.iterations}{' and refinement' * search.refine}"
        terminal.paragraph(f"Simulated {search.years_simulated:,} years: {method}, seed {search.seed}.")
    elif not result.feasible:
        terminal.paragraph(f"This design breaks {limits.broken_keys(result)}.")


def _heading(result: DesignResult) -> str:
    under = " under foresight, for comparison only" * (result.inputs.setting("dispatch.strategy") == FORESIGHT)
    return _standing(result) + under


def _standing(result: DesignResult) -> str:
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
    is_set = inputs.table("dispatch").keys() - {"strategy"} or settings.keys() & DISPATCH_SETTINGS
    if is_set:  # they work together, so one brings all
        settings = {name: value for name, value in flat_values(design).items() if name in DISPATCH_SETTINGS} | settings
    if strategy := inputs.setting("dispatch.strategy"):
        rows.append(["strategy", str(strategy), "", ""])
        settings = {name.removeprefix(STRATEGY_PREFIX): value for name, value in settings.items()}
    return rows + [[name, exact(value), "", ""] for name, value in settings.items()]


def _cost_rows(result: DesignResult) -> list[list[str]]:
    paid = costs.paid_costs(result)
    kinds = costs.cost_kinds(paid.values()) | {"total": "Total"}
    return [
        ["", *kinds.values()],
        *([component_label(name), *(whole(getattr(cost, kind)) for kind in kinds)] for name, cost in paid.items()),
        ["Total", *(whole(sum(getattr(cost, kind) for cost in paid.values())) for kind in kinds)],
    ]


def _mix_rows(result: DesignResult, mixes: list[Architecture]) -> list[list[str]]:
    kinds = [kind for kind in result.chosen_components if any(size_of(mix.design, kind) for mix in mixes)]
    costs = [in_currency(name, result.inputs.currency) for name in ("Investment", "Annual cost")]
    rows = [
        [
            plant.mix_name(mix),
            *(amount(size) if (size := size_of(mix.design, kind)) else "-" for kind in kinds),
            *(amount(mix.investment), amount(mix.metrics.asc), lcoe_cell(mix.metrics)),
            *(percent(mix.metrics.renewable_fraction), plant.extra_cell(mix, mixes[0])),
        ]
        for mix in mixes
    ]
    return [["", *(f"{kind.label} {kind.unit}" for kind in kinds), *costs, "LCOE", "Renewable", ""], *rows]


def _year_rows(result: DesignResult) -> list[list[str]]:
    metrics, details, checks, currency = result.metrics, result.details, result.limits, result.inputs.currency

    def limit_note(key: str) -> str:
        if not (check := checks.get(key)):
            return ""
        state = "broken" if not check.met else "binding" if check.binding else "met"
        if limits.binds_at_zero(key, check):
            state += f": {limits.smaller_design(result)} would break it"
        return f"limit {limits.limit_value(key, check.limit)}, {state}"

    running = f"{amount(metrics.generator_hours)} running hours, {plural(details.generator_starts, 'start')}"
    if result.life:
        running = f"{amount(metrics.generator_hours)} running hours; both are means of the years"
    shares = ALWAYS_SHOWN | {key: label for key, label in SHOWN_IF_LIMITED.items() if key in checks}
    rows = [
        ["LCOE", lcoe_cell(metrics), f"{currency} per kWh".lstrip()],
        [
            "Net present cost",
            amount(metrics.npc),
            f"{currency}{', ' * bool(currency)}of which {amount(details.investment)} at the start",
        ],
        [
            "Fuel",
            amount(metrics.fuel_litres),
            f"litres; {running}",
        ],
        ["CO2", amount(metrics.co2_kg), "; ".join(filter(None, ["kg", limit_note("max_co2_kg")]))],
        *([label, percent(getattr(metrics, LIMITED_METRICS[key])), limit_note(key)] for key, label in shares.items()),
    ]
    if details.grid_peak_kw:
        down = f"; down for {amount(details.grid_outage_hours)} hours" * bool(details.grid_outage_hours)
        rows[2:2] = [
            [
                "Grid import",
                amount(metrics.grid_import_kwh),
                f"kWh; at most {amount(max(details.grid_peak_kw))} kW{down}",
            ],
            *[["Grid export", amount(metrics.grid_export_kwh), "kWh"]] * bool(metrics.grid_export_kwh),
        ]
    if details.unmet_hours:
        longest = f"the longest run is {amount(details.longest_shortfall_hours)}"
        span = "the first year" if result.life else "all"
        rows.append(["Hours short", amount(details.unmet_hours), f"in {span}; {longest}"])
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
                f"{change}, the objective is {cost.objective:z,.7g}{less} "
                f"and the annual cost {money(cost.asc, result.inputs.currency)}."
            )
    return sentences
