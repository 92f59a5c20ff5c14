"""What a funder asks of a design: the tariff, the returns, and the statement."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from jaxgrid.report.pages.blocks import Block, Chart, Section, Table, Text
from jaxgrid.report.plots import seasons, style
from jaxgrid.report.text.finance import finance_rows
from jaxgrid.report.text.numbers import in_currency, percent, whole
from jaxgrid.results import DesignResult, FinanceSummary
from jaxgrid.results.display import STATEMENT_HEADINGS

RUNNING = ("om", "fuel", "emissions", "grid", "unmet")


def finance_section(result: DesignResult, finance: FinanceSummary) -> Section:
    figures, currency = Table("", (), finance_rows(result, finance), "<><"), result.inputs.currency
    if "finance" not in result.inputs.settings:
        note = "The scenario gives no grant, loan or tax, and every kWh that is served is taken to be paid for."
        return Section("Finance", [figures, Text(note, "note")])
    table, which = result.table("statement"), "required" if finance.tariff_per_kwh is None else "given"
    note = (
        f"The statement is at the {which} tariff, in today's money. Each sum is entered at its year's end, and a "
        "replacement carries interest from the day it falls due. statement.xlsx has every column."
    )
    if inflation := result.inputs.optional_number("finance.inflation"):
        note += f" The loan's payments and the depreciation lose value with inflation of {percent(inflation)} a year."
    draw = partial(_cash_flows, table, bool(finance.loan), currency)
    blocks: list[Block] = [
        figures,
        Chart(
            "returns",
            "Cash flow so far",
            "Not discounted. The investment is repaid where a line rises past zero.",
            draw,
        ),
        Text(note, "note"),
        _statement(table, currency),
    ]
    return Section("Finance", blocks)


def _statement(table: pd.DataFrame, currency: str) -> Table:
    columns = {
        "Revenue": table["revenue"],
        "Running costs": table.filter(RUNNING).sum(axis=1),
        "Tax": table["tax"],
        "Equipment": table["capital"] + table["replacement"] - table["salvage"],
        "Grant": table["grant"],
        STATEMENT_HEADINGS["project_cash_flow"]: table["project_cash_flow"],
    }
    if table["loan"].any():
        columns["Loan"] = table["loan"] - table["interest"] - table["principal"]
        columns[STATEMENT_HEADINGS["equity_cash_flow"]] = table["equity_cash_flow"]
    shown = {name: values for name, values in columns.items() if values.any()}
    rows = [
        [str(year), *(whole(values[year]) if values[year] else "–" for values in shown.values())]
        for year in table["year"]
    ]
    return Table(in_currency("Statement", currency), ["Year", *shown], rows)


def _cash_flows(table: pd.DataFrame, has_loan: bool, currency: str, axes: Axes) -> None:
    sums = table[["project_cash_flow", "equity_cash_flow"][: 1 + has_loan]].cumsum()
    divisor, unit = style.in_bulk(sums, currency)
    for place, (name, label) in enumerate(zip(sums, ("Project", "Owner"), strict=False)):
        axes.plot(table["year"], sums[name] / divisor, label=label, **style.series_style(place))
    axes.axhline(0, color="black", lw=0.5)
    seasons.project_axis(axes, f"Cash flow so far{unit}")
