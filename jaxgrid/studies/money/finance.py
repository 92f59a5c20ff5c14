"""The funder's view of a design: the tariff that pays for it, and the returns at a given tariff.

All money is real, and each year's is entered at its end. The project's cash flow is before any loan, but its tax is
what is really paid, with the loan's interest deducted. A loan's payments, depreciation and losses that are carried
forward are fixed in nominal money, so they are worked out in that and then divided by the year's price level.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jaxgrid.inputs.schema.money import Finance as FinanceKeys
from jaxgrid.model.system import Finance, System
from jaxgrid.results.money import FinanceSummary
from jaxgrid.studies.money import ledger
from jaxgrid.studies.money.accounts import Accounts
from jaxgrid.studies.money.ledger import Columns

HALVINGS = 64


class Books(NamedTuple):
    """What depends on neither tariff nor grant. Each series has an entry for each year from year 0."""

    billed_kwh: np.ndarray
    running: Columns
    capital: np.ndarray
    replacement: np.ndarray
    salvage: np.ndarray  # positive
    first_depreciation: np.ndarray  # nominal, of what is bought at the start
    later_depreciation: np.ndarray  # nominal
    discount: np.ndarray
    price_level: np.ndarray  # nominal money for each unit of real money


def financed(system: System, terms: Finance, accounts: Accounts) -> tuple[FinanceSummary, Columns, list[str]]:
    """The figures, the statement at the given tariff or else at the required one, and warnings."""
    books, rate, warnings = _books(system, terms, accounts), float(system.economics.interest_rate), []
    investment, tariff = float(books.capital[0]), terms.tariff_per_kwh
    grant = min(terms.grant, investment)
    if terms.grant > investment:
        warnings.append(
            f"finance.grant ({terms.grant:,.0f}) is more than this design's investment, so only {investment:,.0f} of "
            "it was counted. Lower the grant."
        )

    def npv(tariff: float, grant: float, books: Books = books) -> float:
        return float(books.discount @ _statement(books, terms, tariff, grant)["project_cash_flow"])

    required = _required_tariff(books, lambda tariff: npv(tariff, grant), is_taxed=bool(terms.tax_rate))
    statement = _statement(books, terms, (required or 0.0) if tariff is None else tariff, grant)
    returns: dict[str, float | None] = {}
    if tariff is not None:
        covers = statement["dscr"][~np.isnan(statement["dscr"])]
        returns = {
            "npv": npv(tariff, grant),
            "npv_without_salvage": npv(tariff, grant, books._replace(salvage=0 * books.salvage)),
            "project_irr": ledger.internal_rate(statement["project_cash_flow"], rate),
            "equity_irr": ledger.internal_rate(statement["equity_cash_flow"], rate),
            "least_dscr": float(covers.min()) if len(covers) else None,
            "required_grant": _required_grant(lambda grant: npv(tariff, grant), investment),
        }
        warnings += _without_returns(statement, returns, rate)
    if required is None:
        warnings.append("The design serves no energy, so no tariff can pay for it.")
    payment = (statement["interest"][1] + statement["principal"][1]) * books.price_level[1]
    summary = FinanceSummary(
        required_tariff=required,
        investment=investment,
        grant=grant,
        loan=float(statement["loan"][0]),
        loan_payment=float(payment),
        tariff_per_kwh=tariff,
        **returns,
    )
    return summary, statement, warnings


def _books(system: System, terms: Finance, accounts: Accounts) -> Books:
    money, cash = system.economics, ledger.cash_flow(system, accounts)
    year, growth = cash["year"], 1 + float(money.interest_rate)
    replacement, depreciation = np.zeros(len(year)), np.zeros((2, len(year)))
    price_level = (1.0 + terms.inflation) ** year
    for payment in ledger.payments(system, accounts):
        # With interest to the end of its year, the statement is worth exactly the net present cost.
        replacement[payment.year] += (
            payment.is_replacement * payment.price * growth ** (payment.year - payment.after_years)
        )
        written_off = np.clip((year - payment.after_years) / payment.life_years, 0, 1)
        written_off[-1] = 1  # what is left goes with the project
        nominal_price = payment.price * (1.0 + terms.inflation) ** payment.after_years
        depreciation[int(payment.after_years > 0)] += nominal_price * np.diff(written_off, prepend=0)
    if money.sinking_fund:
        replacement[1:] = accounts.metrics.arc
        depreciation[1] = replacement * price_level
        depreciation[1, -1] += cash["capital"][1:] @ price_level[1:]
    billed_kwh = terms.billed_share * np.append(0, np.broadcast_to(accounts.served_kwh, len(year) - 1))
    running = {kind: cash[kind] for kind in ledger.RUNNING if kind in cash}
    discount = growth ** -year.astype(float)
    first, later = depreciation
    return Books(
        billed_kwh, running, cash["capital"], replacement, -cash["salvage"], first, later, discount, price_level
    )


def _statement(books: Books, terms: Finance, tariff: float, grant: float) -> Columns:
    year, investment = np.arange(len(books.capital)), books.capital[0]
    revenue, running = tariff * books.billed_kwh, np.sum(list(books.running.values()), axis=0)
    loan = terms.loan_share * (investment - grant)
    interest, principal = _loan_schedule(loan, _nominal_loan_rate(terms), int(terms.loan_years), year)
    depreciation = books.first_depreciation * (1 - grant / (investment or 1)) + books.later_depreciation
    profit = (revenue + books.salvage - running) * books.price_level - interest - depreciation
    # A loss is carried forward, so tax is due on each new high of the profit so far.
    tax = terms.tax_rate * np.diff(np.maximum.accumulate(np.maximum(np.cumsum(profit), 0)), prepend=0)
    tax, interest, principal, depreciation = np.array([tax, interest, principal, depreciation]) / books.price_level
    operating, service = revenue - running - tax, interest + principal
    project = operating + (year == 0) * grant - books.capital - books.replacement + books.salvage
    return {
        "year": year,
        "billed_kwh": books.billed_kwh,
        "revenue": revenue,
        **books.running,
        "tax": tax,
        "capital": books.capital,
        "replacement": books.replacement,
        "salvage": books.salvage,
        "grant": (year == 0) * grant,
        "project_cash_flow": project,
        "loan": (year == 0) * loan,
        "interest": interest,
        "principal": principal,
        "equity_cash_flow": project + (year == 0) * loan - service,
        "depreciation": depreciation,
        "dscr": np.where(service > 0, operating / np.where(service > 0, service, 1), np.nan),
        **({"price_level": books.price_level} if terms.inflation else {}),
    }


def _nominal_loan_rate(terms: Finance) -> float:
    if terms.nominal_loan_rate is not None:
        return terms.nominal_loan_rate
    return terms.loan_rate + terms.inflation + terms.loan_rate * terms.inflation


def _loan_schedule(loan: float, rate: float, years: int, year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interest and the principal of level payments. Each principal is larger than the last by the interest rate."""
    is_due = (year >= 1) & (year <= years)
    shares = is_due * (1.0 + rate) ** year
    principal = loan * shares / shares.sum()
    return is_due * rate * np.cumsum(principal[::-1])[::-1], principal


def _required_tariff(books: Books, npv: Callable[[float], float], *, is_taxed: bool) -> float | None:
    """It is negative where sales to the grid more than pay for the plant."""
    billed_kwh = float(books.discount @ books.billed_kwh)
    if billed_kwh <= 0:
        return None
    low = -npv(0) / billed_kwh
    if not is_taxed:
        return low
    low, high = min(low, 0) * 2 - 1e-9, max(low, 0) * 2 + 1e-9
    for _ in range(HALVINGS):
        if npv(low) <= 0 <= npv(high):
            return _root(npv, low, high)
        low, high = 2 * low, 2 * high
    return None


def _required_grant(npv: Callable[[float], float], investment: float) -> float | None:
    if npv(0) >= 0:
        return 0.0
    return _root(npv, 0, investment) if npv(investment) >= 0 else None


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-15 * (high - low)))


def _without_returns(statement: Columns, returns: dict[str, float | None], rate: float) -> list[str]:
    owners = {"project": "project", "equity": "owner"} if statement["loan"][0] else {"project": "project"}
    return [
        f"At this tariff the {whose}'s cash flow {ledger.why_no_rate(statement[f'{name}_cash_flow'], rate)}."
        for name, whose in owners.items()
        if returns[f"{name}_irr"] is None
    ]


def inflation_warnings(table: FinanceKeys | None, *, has_loan: bool) -> list[str]:
    """An inflation of 0 that is written out is a choice."""
    if not (table and has_loan) or "inflation" in table.model_fields_set:
        return []
    effect = "A bank's payments at the same real rate start higher, so the debt cover of the first years is flattered."
    if table.nominal_loan_rate is not None:
        effect = "The loan's nominal rate then counts as a real one, so the loan looks dearer than it is."
    return [
        f"There is a loan but no inflation was given, so prices were taken never to rise. {effect} "
        "Set finance.inflation, to 0 if that is meant."
    ]
