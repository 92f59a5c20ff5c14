"""A design's costs by kind, and how they compare with the base case."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from jaxgrid.report.text.grammar import capitalised, listed, plural
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, money, percent
from jaxgrid.results import ComponentCost, DesignResult
from jaxgrid.vocabulary.components import SIZES

if TYPE_CHECKING:
    import pandas as pd

COST_NAMES = {
    "capital": "Capital",
    "replacement": "Replacement",
    "salvage": "Salvage",
    "om": "O&M",
    "fuel": "Fuel",
    "emissions": "Emissions",
    "grid": "Bill",
    "unmet": "Lost load",
}
BASE_NAMES = {
    "diesel": "diesel alone",
    "grid": "the grid alone",
    "existing": "the existing plant",
    "given": "the base case",
}


def base_name(result: DesignResult) -> str:
    return BASE_NAMES[result.base_case.source]


def base_words(result: DesignResult) -> str:
    """What the base case is made of."""
    base = result.base_case
    parts = [f"{amount(size)} {SIZES[name].unit} of {SIZES[name].noun}" for name, size in base.sizes.items()]
    return listed(parts + ["the grid"] * base.has_grid)


def base_cash_flow(result: DesignResult) -> "pd.Series":
    cash = result.table("cash_flow")
    return cash["base_case" if "base_case" in cash else "diesel_only"]


def paid_costs(result: DesignResult) -> dict[str, ComponentCost]:
    """Those of the components that cost anything."""
    return {name: cost for name, cost in result.costs.items() if cost.total}


def cost_kinds(costs: Iterable[ComponentCost]) -> dict[str, str]:
    """The names of the kinds of cost that any of these components has."""
    paid = {kind for cost in costs for kind in COST_NAMES if getattr(cost, kind)}
    return {kind: name for kind, name in COST_NAMES.items() if kind in paid}


def serves_the_load(result: DesignResult) -> bool:
    """Not if the design drops load past a limit, or most of it: its saving would come of not doing the job."""
    return result.metrics.lpsp <= max(0.5 if result.feasible else 0, min(result.base_case.lpsp, 0.5))


def costs_the_same(result: DesignResult) -> bool:
    """As the base case. A search that ends on a generator alone is a hair from the peak load, and not on it."""
    return abs(result.base_case.saving) <= NEGLIGIBLE_SHARE * result.base_case.asc


def has_payback(result: DesignResult) -> bool:
    """Whether payback and IRR say anything about this design."""
    return serves_the_load(result) and not costs_the_same(result)


def disagreement_sentence(result: DesignResult) -> str:
    """Why payback or IRR favours the one, of this design and the base case, that the annual cost does not."""
    base, rate = result.base_case, result.inputs.number("economics.interest_rate")
    is_cheaper = base.saving > 0
    verdicts = {"payback": base.payback_years is not None}
    if base.irr is not None:
        verdicts["IRR"] = base.irr > rate
    against = [name for name, is_better in verdicts.items() if is_better != is_cheaper]
    if not (against and has_payback(result)):
        return ""
    cash, interest = result.table("cash_flow"), f"{100 * rate:zg}% interest"
    present_saving = ((base_cash_flow(result) - cash["total"]) * (1 + rate) ** -cash["year"].astype(float)).sum()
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


def base_sentence(result: DesignResult) -> str:
    base, name, currency = result.base_case, base_name(result), result.inputs.currency
    cost = f"{money(base.asc, currency)} a year"
    service = f"leave {percent(base.lpsp)} of the load unserved" if base.lpsp else "serve the whole load"
    if not serves_the_load(result):
        return f"{capitalised(name)} would cost {cost}, and {service}."
    if costs_the_same(result) and base.source == "diesel" and not result.full_design.inverter_kw:
        return f"It is a generator and nothing else, so it costs the same as diesel alone ({cost})."
    if costs_the_same(result):
        return f"It costs the same as {name} ({cost})."
    verb = "saves" if base.saving > 0 else "costs an extra"
    share = "" if base.saving_share is None else f" ({percent(abs(base.saving_share))})"
    returns = []
    if base.payback_years:
        returns.append(f"payback {base.payback_years:.1f} years")
    elif (base.payback_years is None) == (base.saving > 0):  # said only where the saving does not imply it
        returns.append("no payback" if base.payback_years is None else "payback at once")
    if base.irr is not None and (returns or base.irr > result.inputs.number("economics.interest_rate")):
        returns.append(f"IRR {percent(base.irr)} on the extra investment")
    about = f"{base_words(result)}; {cost}" if base.source in ("existing", "given") else cost
    text = f"Against {name} ({about}) it {verb} {money(abs(base.saving), currency)} a year{share}"
    text = f"{text}; {', '.join(returns)}." if returns else f"{text}."
    return f"{text} {capitalised(name)} would {service}." if base.lpsp else text


def saving_sentences(result: DesignResult) -> str:
    """The same for a report, where the return on the extra investment must not be taken for the project's own."""
    if not serves_the_load(result):
        return ""
    metrics, base, currency = result.metrics, result.base_case, result.inputs.currency
    name = capitalised(base_name(result))
    name = {"diesel": "A diesel generator alone", "grid": name}.get(base.source, f"{name} ({base_words(result)})")
    text = f"{name} would cost {money(base.asc, currency)} a year"
    if base.lpsp:
        text += f", and would leave {percent(base.lpsp)} of the load unserved. "
    else:
        text += ", though it would serve the whole load. " if metrics.lpsp else ". "
    if costs_the_same(result):
        return f"{text}This design costs the same."
    share = "" if base.saving_share is None else f" ({percent(abs(base.saving_share))})"
    text += f"This design costs {money(abs(base.saving), currency)} a year{share} "
    text += "less" if base.saving > 0 else "more"
    litres, tonnes = base.fuel_litres - metrics.fuel_litres, (base.co2_kg - metrics.co2_kg) / 1000
    avoided = [f"{amount(litres)} litres of fuel"] * (litres >= 1)
    avoided += [f"{amount(tonnes)} tonnes of CO₂"] * (tonnes > 1e-3)
    if avoided:
        text += f", and each year avoids {listed(avoided)}"
    return f"{text}. {_payback_sentences(result)}"


def _payback_sentences(result: DesignResult) -> str:
    base = result.base_case
    if base.payback_years is None:
        return f"It does not pay back within {plural(int(result.inputs.number('economics.project_years')), 'year')}."
    if not base.payback_years:
        return "It needs no more money at the start."
    text = f"The extra investment is paid back in {base.payback_years:.1f} years, not counting interest."
    if base.irr is None:
        return text
    return (
        f"{text} The savings against {base_name(result)} are a return of {percent(base.irr)} a year on that extra "
        "investment, which is not the return of the whole project."
    )
