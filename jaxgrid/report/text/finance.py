"""The funder's figures and the bill of materials, in words and rows."""

import math

from jaxgrid.report.text.designs import component_label, size_of
from jaxgrid.report.text.grammar import capitalised, listed
from jaxgrid.report.text.numbers import amount, lcoe_of, money, percent, whole
from jaxgrid.results import DesignResult, FinanceSummary, Purchase
from jaxgrid.results.display import FINANCE_HEADINGS
from jaxgrid.vocabulary.components import KINDS


def tariff_cell(tariff: float | None) -> str:
    return "none" if tariff is None else f"{tariff:z.4f}" if abs(tariff) < 100 else f"{tariff:z,.1f}"


def return_cell(rate: float | None) -> str:
    return "none" if rate is None else percent(rate)


def finance_rows(result: DesignResult, finance: FinanceSummary) -> list[list[str]]:
    """Label, value and note of each figure that there is."""
    currency, rate = result.inputs.currency, percent(result.inputs.number("economics.interest_rate"))
    per_kwh = f"{currency} per billed kWh".lstrip()
    cells = {"required_tariff": (tariff_cell(needed_tariff(result)), f"{per_kwh}, to earn {rate} a year")}
    cells["investment"] = whole(finance.investment), currency
    if finance.grant:
        cells["grant"] = whole(finance.grant), currency
    if finance.loan:
        repaid = f"repaid at {money(finance.loan_payment, currency)} a year"
        if inflation := result.inputs.optional_number("finance.inflation"):
            repaid += f" in nominal money, with {percent(inflation)} inflation"
        cells["loan"] = whole(finance.loan), ", ".join(filter(None, [currency, repaid]))
    if finance.tariff_per_kwh is not None:
        cells["tariff_per_kwh"] = tariff_cell(finance.tariff_per_kwh), per_kwh
        cells["npv"] = whole(finance.npv or 0), f"{currency} at {rate}".lstrip()
        if finance.npv_without_salvage not in (None, finance.npv):
            cells["npv_without_salvage"] = (
                whole(finance.npv_without_salvage),
                "if the plant is worth nothing at the end",
            )
        cells["project_irr"] = return_cell(finance.project_irr), _return_basis(result, finance)
        if finance.loan:
            cells["equity_irr"] = return_cell(finance.equity_irr), "on the owner's own money"
            cells["least_dscr"] = f"{finance.least_dscr:z.2f}", "times the loan's payment, before any replacement"
        if finance.required_grant is None:
            cells["required_grant"] = "n/a", "even a grant of the whole investment is too little"
        elif finance.required_grant:
            cells["required_grant"] = whole(finance.required_grant), f"{currency} in all".lstrip()
    return [[FINANCE_HEADINGS[name], *cell] for name, cell in cells.items()]


def _return_basis(result: DesignResult, finance: FinanceSummary) -> str:
    """What the project's return is earned on, and what is taken from it first."""
    basis = "on the investment less the grant" if finance.grant else "on the whole investment"
    if not result.inputs.number("finance.tax_rate"):
        return basis
    return f"{basis}, after tax that the loan's interest lowers" if finance.loan else f"{basis}, after tax"


def purchase_rows(result: DesignResult) -> list[list[str]]:
    """Item, count, rating, price and time of each line, with the fixed capital and then the total."""
    rows = [
        [
            component_label(item.component),
            f"{item.count:,}",
            f"{amount(item.rating)} {item.unit}",
            whole(item.price),
            when,
        ]
        for item in result.purchases
        for when in ["already there" if item.existing else f"end of year {item.year}" if item.year else "at the start"]
    ]
    if fixed := result.inputs.number("economics.fixed_capital"):
        rows.append(["Fixed capital", "", "", whole(fixed), "at the start"])
    return [*rows, ["Total", "", "", whole(fixed + sum(item.price for item in result.purchases)), ""]] if rows else []


def shopping_rows(result: DesignResult) -> list[list[str]]:
    """Item, size and price of what the plant starts with, and then the total."""
    rows = [
        [
            component_label(item.component),
            f"{item.count:,} × " * (item.count > 1) + f"{amount(item.rating)} {item.unit}",
            "already there" if item.existing else whole(item.price),
        ]
        for item in result.purchases or _first_release_purchases(result)
        if not item.year
    ]
    if fixed := result.inputs.number("economics.fixed_capital"):
        rows.append(["Fixed capital", "", whole(fixed)])
    return [*rows, ["Total", "", whole(result.details.investment)]] if rows else []


def _first_release_purchases(result: DesignResult) -> list[Purchase]:
    """Such a result has no bill of materials, but everything in it was bought new at the start."""
    inputs = result.inputs
    return [
        Purchase(kind.name, size, kind.unit, 1, size, size * price, 0, False)
        for kind in inputs.components
        if (size := size_of(result.full_design, kind))
        for price in [inputs.number(f"{kind.name}.capital_per_{kind.unit.lower()}")]
    ]


def later_sentence(result: DesignResult) -> str:
    if not (later := [item for item in result.purchases if item.year]):
        return ""
    parts = listed([f"{amount(item.size)} {item.unit} of {KINDS[item.component].noun}" for item in later])
    price = money(sum(item.price for item in later), result.inputs.currency)
    return f"At the end of year {later[0].year}, {parts} must be added, for a further {price}."


def needed_tariff(result: DesignResult) -> float | None:
    """A result of the first release had no grant, tax or unbilled energy, so its cost per kWh is that tariff."""
    lcoe = lcoe_of(result.metrics)  # None where all that is served is a rounding error, which no tariff can bill
    return result.finance.required_tariff if result.finance and lcoe is not None else lcoe


def tariff_money(tariff: float, currency: str) -> str:
    """Rounded up, since a tariff that is a little lower would not pay."""
    step = min(10.0 ** (math.floor(math.log10(abs(tariff) or 1)) - 2), 1)
    return money(math.ceil(tariff / step - 1e-9) * step, currency)


def tariff_sentences(result: DesignResult) -> str:
    """The tariff that pays for the project, how it is funded, and what a planned tariff earns."""
    if (tariff := needed_tariff(result)) is None:
        return ""
    finance, currency = result.finance, result.inputs.currency
    rate = 100 * result.inputs.number("economics.interest_rate")
    funds = {"grant": finance.grant, "loan": finance.loan} if finance else {}
    given = listed([f"a {name} of {money(value, currency)}" for name, value in funds.items() if value])
    shown = tariff_money(tariff, currency)
    text = f"a tariff of {shown} a kWh pays all costs and earns {rate:zg}% a year above inflation."
    text = f"With {given}, {text}" if given else capitalised(text)
    if not finance or finance.tariff_per_kwh is None:
        return text
    own = "the project has no single rate of return"
    if finance.project_irr is not None:
        own = f"the project's own internal rate of return (IRR) is {percent(finance.project_irr)}"
        own += f" {_return_basis(result, finance)}"
    if finance.loan and finance.equity_irr is not None:
        own += f". The owner's return on their own money is {percent(finance.equity_irr)}"
    planned = f"At the planned tariff of {money(finance.tariff_per_kwh, currency)}, {own}."
    return f"{text} {planned} {salvage_sentence(result)}".strip()


def salvage_sentence(result: DesignResult) -> str:
    """Where the project pays only through what its equipment is worth at the end, which nobody may ever pay for."""
    finance, currency = result.finance, result.inputs.currency
    if not finance or finance.npv is None or finance.npv_without_salvage is None:
        return ""
    if not finance.npv_without_salvage < 0 <= finance.npv:
        return ""
    return (
        f"The net present value of {money(finance.npv, currency)} rests on salvage, the worth of the equipment when "
        f"the project ends. Without that it is {money(finance.npv_without_salvage, currency)}."
    )
