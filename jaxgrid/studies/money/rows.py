"""The funder's figures for each row of a study."""

import math
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import jax
import numpy as np
from jax import Array

from jaxgrid.inputs.schema.money import Finance
from jaxgrid.model.conditions import conditions
from jaxgrid.model.life import live
from jaxgrid.model.measure import yearly_totals
from jaxgrid.results.money import FinanceSummary
from jaxgrid.studies.money.accounts import Accounts
from jaxgrid.studies.money.finance import financed, inflation_warnings
from jaxgrid.studies.money.ledger import break_even_rates
from jaxgrid.studies.search.problems import Problem, Problems

if TYPE_CHECKING:
    import pandas as pd

NAMES = tuple(field.name for field in fields(FinanceSummary))


def finance_rows(problems: Problems, points: np.ndarray) -> list[dict[str, float]]:
    """For each problem at its lattice point. A figure that does not exist is NaN, as a table has it."""
    with jax.enable_x64(True):
        accounts = problems.map(_accounts, np.asarray(points, float))
    rows = []
    for number in range(problems.size):
        system = problems.at(number).system
        terms: Any = system.finance
        summary, statement, _ = financed(system, terms, jax.tree.map(lambda leaf, at=number: leaf[at], accounts))
        row = {name: math.nan if value is None else float(value) for name, value in vars(summary).items()}
        if summary.tariff_per_kwh is not None:
            row["several_irrs"] = any(
                len(break_even_rates(statement[f"{whose}_cash_flow"], float(system.economics.interest_rate))) > 1
                for whose in ("project", "equity")
                if math.isnan(row[f"{whose}_irr"])
            )
        rows.append(row)
    return rows


def finance_of(row: dict[str, Any]) -> FinanceSummary | None:
    if NAMES[0] not in row:
        return None
    # Rows that an earlier release stored lack the later figures.
    figures: dict[str, Any] = {name: None if math.isnan(row[name]) else row[name] for name in NAMES if name in row}
    return FinanceSummary(**figures)


def finance_warnings(table: "pd.DataFrame", keys: Finance | None) -> list[str]:
    """Why some of a table's figures are missing, or are in doubt."""
    if NAMES[0] not in table:
        return []
    has_several = table.reindex(columns=["several_irrs"])["several_irrs"].eq(True)
    has_no_rate = (
        table["tariff_per_kwh"].notna() & table[["project_irr", "equity_irr"]].isna().any(axis=1) & ~has_several
    )
    causes = {
        "the grant pays the whole investment, and no more of it was counted": table["grant"].gt(0)
        & table["grant"].eq(table["investment"]),
        "a cash flow has no internal rate of return, since nothing is put in or it is never repaid": has_no_rate,
        "a cash flow has several internal rates of return, so none is shown. Go by the present value": has_several,
        "no energy is served, so no tariff can pay for the design": table["required_tariff"].isna(),
    }
    warnings = [f"In {rows.sum():,} of {len(table):,} rows {cause}." for cause, rows in causes.items() if rows.any()]
    if "finance.inflation" not in table:  # else the study varies it
        warnings += inflation_warnings(keys, has_loan=bool(table["loan"].any()))
    return warnings


def _accounts(problem: Problem, point: Array) -> Accounts:
    system, design, year = problem.system._replace(outage=None), problem.space.design(point), conditions(problem.system)
    if system.ageing is not None:
        return Accounts.of_a_life(live(system, system.ageing, design, year))
    return Accounts.of_one_year(system, design, year, yearly_totals(system, design, year))
