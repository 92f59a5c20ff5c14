"""The table of the dispatch strategies, and the lower bound, in words."""

import math

from jaxgrid.report.text.designs import design_words, size_of
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.report.text.limits import LIMIT_NAMES
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, in_currency, lcoe_cell, money, percent
from jaxgrid.results import DesignResult, StrategyRow, SweepResult
from jaxgrid.results.search import NOTABLE_SAVING
from jaxgrid.vocabulary.components import is_generator
from jaxgrid.vocabulary.strategies import FORESIGHT, STRATEGY_NAMES

YARDSTICK = (
    "Foresight knows the whole year beforehand. It is only for comparison, since no real controller can do that."
)


def strategy_rows(result: DesignResult) -> list[list[str]]:
    """With a header. The answer comes before the sizes, so that a narrow page shows it."""
    currency, found = result.inputs.currency, [row for row in result.strategies if row.design]
    kinds = [
        kind for kind in result.chosen_components if any(row.design and size_of(row.design, kind) for row in found)
    ]
    aim = objective_name(result.inputs)
    own_aim = [aim] * (aim != "annual cost")
    header = [
        "Strategy",
        "Saving",
        in_currency("Annual cost", currency),
        *("LCOE" if _is_lcoe(result) else "Objective" for _ in own_aim),
    ]
    rows = [[*header, "Cost in unseen years", "Unseen years met", *(f"{kind.label} {kind.unit}" for kind in kinds)]]
    for row in found:
        if row.design and row.metrics:
            objective = lcoe_cell(row.metrics) if _is_lcoe(result) else amount(row.metrics.objective)
            unseen = (
                [amount(row.unseen.expected_asc), percent(row.unseen.all_limits.share)] if row.unseen else ["-", "-"]
            )
            sizes = (amount(size) if (size := size_of(row.design, kind)) else "-" for kind in kinds)
            rows.append(
                [
                    STRATEGY_NAMES[row.strategy],
                    _saving_cell(row),
                    amount(row.metrics.asc),
                    *[objective] * len(own_aim),
                    *unseen,
                    *sizes,
                ]
            )
    return rows


def _is_lcoe(result: DesignResult) -> bool:
    return result.inputs.setting("objective.minimize") == "lcoe" and not result.inputs.custom.objective


def _saving_cell(row: StrategyRow) -> str:
    if not row.feasible:
        return "breaks a limit"
    if row.saving_share is None or row.strategy == "load_following":
        return "-"
    return percent(row.saving_share) if row.saving_share >= 0 else f"{percent(-row.saving_share)} more"


def strategy_sentences(result: DesignResult) -> list[str]:
    if not (rows := result.strategies):
        return []
    years = int(result.inputs.number("uncertainty.years"))
    sentences = [
        f"Each saving is against load following, in the {objective_name(result.inputs)} of the year that was searched. "
        f"Each design was then run through the same {years:,} sampled years, which are synthetic and which no search "
        "saw. The table gives its mean annual cost in them, and the share of them in which it met every limit.",
        YARDSTICK * any(row.strategy == FORESIGHT and not row.obstacle for row in rows),
        *(f"{STRATEGY_NAMES[row.strategy]} is left out, since it {row.obstacle}." for row in rows if row.obstacle),
        _advice(result),
    ]
    return [sentence for sentence in sentences if sentence]


def _advice(result: DesignResult) -> str:
    real = [
        (row, row.metrics.objective, row.unseen)
        for row in result.strategies
        if row.feasible and row.metrics and row.unseen
    ]
    if not real:
        return ""
    best, objective, unseen = min(real, key=lambda each: each[1])
    if result.feasible and objective > result.metrics.objective - NEGLIGIBLE_SHARE * abs(objective):
        return "No strategy that a controller can run does better than this design's."
    safest, _, other = max(real, key=lambda each: each[2].all_limits.share)
    name = STRATEGY_NAMES[best.strategy].lower()
    text = f"Of those that a controller can run, {name} does best in the year that was searched."
    if unseen.all_limits.high < other.all_limits.low:
        text += (
            f" But its design meets the limits in {percent(unseen.all_limits.share)} of unseen years, against "
            f"{percent(other.all_limits.share)} with {STRATEGY_NAMES[safest.strategy].lower()}."
        )
    return text + f' To size for it, set dispatch.strategy = "{best.strategy}".'


def set_points_sentence(result: DesignResult) -> str:
    """Where load following runs a generator below the peak load, and set points do better."""
    other, currency = result.set_points, result.inputs.currency
    if not (other and other.feasible) or (result.feasible and (other.saving_share or 0) < NOTABLE_SAVING):
        return ""
    gain = "meet the limits"
    if result.feasible:
        gain = f"save {percent(other.saving_share)} of the {objective_name(result.inputs)}"
    return (
        "The generator is below the peak load, and load following keeps no charge in the battery to help it. "
        f"Set points would {gain}, with {design_words(result, other.design)}. That plant costs "
        f"{money(other.asc, currency)} a year in place of {amount(result.metrics.asc)}, and "
        f"{money(other.investment, currency)} to build in place of {amount(result.details.investment)}. "
        'To size for them, set dispatch.strategy = "set_points".'
    )


def set_points_cells(result: SweepResult) -> list[str]:
    """Each row's annual cost under set points. There are none unless some rows were sized again with them."""
    return ["-" if math.isnan(cost) else amount(cost) for cost in result.rows.get("set_points_asc", ())]


def strategies_hint(result: DesignResult) -> str:
    """For a plain sizing whose dispatch could matter."""
    design, inputs = result.full_design, result.inputs
    is_plain = not (result.strategies or result.life or inputs.custom.strategy or inputs.setting("dispatch.strategy"))
    has_generator = any(size_of(design, kind) for kind in inputs.components if is_generator(kind.name))
    could_matter = "battery" in inputs.settings and (has_generator or "grid" in inputs.settings)
    text = "Another dispatch strategy may cost less. Add --strategies to compare them."
    return text if result.search and is_plain and could_matter else ""


def bound_sentence(result: DesignResult) -> str:
    if not (bound := result.bound):
        return ""
    if bound.objective is None:
        return "A linear programme proves that no design within these ranges can meet the limits, under any dispatch."
    aim, currency = objective_name(result.inputs), result.inputs.currency
    least = _rounded_down(bound.objective) + ("" if aim == "objective" else f" {currency}".rstrip())
    text = (
        f"A linear programme proves that the {aim} cannot be below {least} for any design within these ranges that "
        "meets the limits, under any dispatch."
    )
    if "hydrogen_tank" in result.inputs.settings:
        text += " It takes the hydrogen tank to end the year with no less than it began."
    if bound.gap_share is not None:
        text += f" So at most {percent(max(bound.gap_share, 0))} can be saved on this design, and often less."
    if ignored := [LIMIT_NAMES.get(key, key) for key in bound.left_out]:
        text += f" The programme ignores the limit on {listed(ignored)}, so the bound may be far below the true best."
    return text


def _rounded_down(value: float) -> str:
    """To five digits, or to a whole number. Rounded up, a bound would be none."""
    decimals = max(4 - math.floor(math.log10(abs(value) or 1)), 0)
    return f"{math.floor(value * 10**decimals) / 10**decimals:z,.{decimals}f}"
