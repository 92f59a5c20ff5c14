"""A result in a few words, for a Python prompt and for a notebook."""

from collections.abc import Mapping
from html import escape

from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import EXPANSION_PREFIX

Facts = dict[str, str]
"""Plain text by label."""

FINANCE_HEADINGS = {
    "required_tariff": "Required tariff",
    "investment": "Investment",
    "grant": "Grant",
    "loan": "Loan",
    "loan_payment": "Loan payment a year (nominal)",
    "tariff_per_kwh": "Given tariff",
    "npv": "Net present value",
    "npv_without_salvage": "Net present value without salvage",
    "project_irr": "Project's return (IRR)",
    "equity_irr": "Owner's return (IRR)",
    "least_dscr": "Least debt cover (DSCR)",
    "required_grant": "Grant needed at the given tariff",
}
STATEMENT_HEADINGS = {
    "year": "Year",
    "billed_kwh": "Billed kWh",
    "revenue": "Revenue",
    "om": "O&M",
    "fuel": "Fuel",
    "emissions": "Emissions",
    "grid": "Grid bill",
    "unmet": "Lost load",
    "tax": "Tax",
    "capital": "Capital",
    "replacement": "Replacement",
    "salvage": "Salvage",
    "grant": "Grant",
    "project_cash_flow": "Project's cash flow",
    "loan": "Loan",
    "interest": "Interest",
    "principal": "Principal",
    "equity_cash_flow": "Owner's cash flow",
    "depreciation": "Depreciation",
    "dscr": "Debt cover",
    "price_level": "Price level",
}


def shortened(text: str, most_characters: int = 80) -> str:
    """With its middle left out if it is longer than that."""
    kept = (most_characters - 3) // 2
    return text if len(text) <= most_characters else f"{text[:kept]}...{text[-kept:]}"


def short_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:z,.5g}"


def values_text(values: Mapping[str, float]) -> str:
    """A design's flat values, with each size under its component's label."""
    return ", ".join(_value_text(name, value) for name, value in values.items() if _is_said(name, value))


def _is_said(name: str, value: float) -> bool:
    return bool(value) or not name.startswith(EXPANSION_PREFIX)


def _value_text(name: str, value: float) -> str:
    size_name = name.removeprefix(EXPANSION_PREFIX)
    if size_name not in SIZES:
        return f"{name} {value:z.12g}"
    return f"{SIZES[size_name].label} {'added ' * (name != size_name)}{value:z.12g} {SIZES[size_name].unit}"


def as_text(title: str, facts: Facts) -> str:
    text = "; ".join([title, *(f"{label}: {fact}" for label, fact in facts.items())])
    return f"<{''.join(character if character.isprintable() else '?' for character in text)}>"


def as_html(title: str, facts: Facts) -> str:
    left = 'style="text-align: left"'
    rows = "".join(f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(facts[label])}</td></tr>" for label in facts)
    # The classes keep MathJax from reading a user's dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption {left}>{escape(title)}</caption>{rows}</table>'
