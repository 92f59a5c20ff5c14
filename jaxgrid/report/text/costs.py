"""A design's costs by kind, and how they compare with diesel alone."""

from collections.abc import Iterable

from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, percent
from jaxgrid.results.design import ComponentCost, DesignResult

COST_NAMES = {
    "capital": "Capital",
    "replacement": "Replacement",
    "salvage": "Salvage",
    "om": "O&M",
    "fuel": "Fuel",
    "emissions": "Emissions",
}


def paid_costs(result: DesignResult) -> dict[str, ComponentCost]:
    """Those of the components that cost anything."""
    return {name: cost for name, cost in result.costs.items() if cost.total}


def cost_kinds(costs: Iterable[ComponentCost]) -> dict[str, str]:
    """The names of the kinds of cost that any of these components has."""
    paid = {kind for cost in costs for kind in COST_NAMES if getattr(cost, kind)}
    return {kind: name for kind, name in COST_NAMES.items() if kind in paid}


def serves_the_load(result: DesignResult) -> bool:
    """Not if the design drops load past a limit, or most of it: its saving would come of not doing the job."""
    return result.metrics.lpsp <= (0.5 if result.feasible else 0)


def costs_the_same(result: DesignResult) -> bool:
    """As diesel alone. A search that ends on a generator alone is a hair from the peak load, and not on it."""
    return abs(result.diesel_only.saving) <= NEGLIGIBLE_SHARE * result.diesel_only.asc


def has_payback(result: DesignResult) -> bool:
    """Whether payback and IRR say anything about this design."""
    return serves_the_load(result) and not costs_the_same(result)


def disagreement_sentence(result: DesignResult) -> str:
    """Why payback or IRR favours the one, of this design and diesel alone, that the annual cost does not."""
    diesel, rate = result.diesel_only, result.inputs.number("economics.interest_rate")
    is_cheaper = diesel.saving > 0
    verdicts = {"payback": diesel.payback_years is not None}
    if diesel.irr is not None:
        verdicts["IRR"] = diesel.irr > rate
    against = [name for name, is_better in verdicts.items() if is_better != is_cheaper]
    if not (against and has_payback(result)):
        return ""
    cash, interest = result.table("cash_flow"), f"{100 * rate:zg}% interest"
    present_saving = ((cash["diesel_only"] - cash["total"]) * (1 + rate) ** -cash["year"].astype(float)).sum()
    if (present_saving > 0) == is_cheaper and "IRR" in against:
        reason = f"the yearly savings change sign more than once, so the IRR is no guide to their worth at {interest}"
    elif (present_saving > 0) == is_cheaper:
        reason = f"the annual cost counts {interest}, and payback counts none"
    elif result.inputs.setting("economics.method") == "sinking_fund":
        reason = (
            "the annual cost pays into a sinking fund every year, even toward replacements that would fall after the "
            "project ends, while the cash flow has only those that fall due"
        )
    else:
        reason = (
            "the annual cost discounts a replacement from the day it falls due, and the cash flow from its year's end"
        )
    return f"The annual cost disagrees with the {' and the '.join(against)} because {reason}."


def diesel_sentence(result: DesignResult) -> str:
    diesel = result.diesel_only
    if not serves_the_load(result):
        return f"Diesel alone would cost {amount(diesel.asc)} a year, and serve the whole load."
    if costs_the_same(result) and not result.full_design.inverter_kw:
        return (
            f"It is a generator and nothing else, so it costs the same as diesel alone ({amount(diesel.asc)} a year)."
        )
    if costs_the_same(result):
        return f"It costs the same as diesel alone ({amount(diesel.asc)} a year)."
    verb = "saves" if diesel.saving > 0 else "costs an extra"
    share = "" if diesel.saving_share is None else f" ({percent(abs(diesel.saving_share))})"
    returns = []
    if diesel.payback_years:
        returns.append(f"payback {diesel.payback_years:.1f} years")
    elif (diesel.payback_years is None) == (diesel.saving > 0):  # said only where the saving does not imply it
        returns.append("no payback" if diesel.payback_years is None else "payback at once")
    if diesel.irr is not None and (returns or diesel.irr > result.inputs.number("economics.interest_rate")):
        returns.append(f"IRR {percent(diesel.irr)}")
    text = f"Against diesel alone ({amount(diesel.asc)} a year) it {verb} {amount(abs(diesel.saving))} a year{share}"
    return f"{text}; {', '.join(returns)}." if returns else f"{text}."
