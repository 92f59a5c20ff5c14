"""A design's money as a workbook for a funder."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxgrid.results.display import FINANCE_HEADINGS, STATEMENT_HEADINGS
from jaxgrid.vocabulary.components import KINDS

if TYPE_CHECKING:
    from jaxgrid.results.design import DesignResult

Row = list[tuple[Any, str]]
"""Values with their number formats."""

MONEY, PLAIN, FINE, RATE = "#,##0", "General", "0.0000", "0.0%"
FORMATS = {"required_tariff": FINE, "tariff_per_kwh": FINE, "project_irr": RATE, "equity_irr": RATE}
FORMATS |= {"least_dscr": "0.00", "dscr": "0.00", "year": "0", "price_level": FINE}


def write_workbook(result: "DesignResult", path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in (("Summary", _summary), ("Bill of materials", _purchases), ("Statement", _statement)):
        _fill(book.create_sheet(title), rows(result))
    with path.open("wb") as file:
        book.save(file)


def _summary(result: "DesignResult") -> list[Row]:
    inputs, metrics = result.inputs, result.metrics
    facts = {
        "Project": (result.name, PLAIN),
        "Currency": (inputs.currency or "that of the prices", PLAIN),
        "Synthetic inputs": (" and ".join(result.synthetic) or "none", PLAIN),
        "Meets the limits": ("yes" if result.feasible else "no", PLAIN),
        "Years": (inputs.number("economics.project_years"), PLAIN),
        "Real interest rate": (inputs.number("economics.interest_rate"), RATE),
        "Inflation": (inputs.optional_number("finance.inflation") or 0, RATE),
        "Net present cost": (metrics.npc, MONEY),
        "Annual cost": (metrics.asc, MONEY),
    }
    figures = {name: value for name, value in vars(result.finance).items() if value is not None}
    facts |= {FINANCE_HEADINGS[name]: (value, FORMATS.get(name, MONEY)) for name, value in figures.items()}
    facts["The statement is at"] = (f"the {'given' if 'tariff_per_kwh' in figures else 'required'} tariff", PLAIN)
    facts["The statement's money is"] = ("real, with inflation removed", PLAIN)
    rows: list[Row] = [[(label, PLAIN), fact] for label, fact in facts.items()]
    return rows + [[("Warning", PLAIN), (warning, PLAIN)] for warning in result.warnings]


def _purchases(result: "DesignResult") -> list[Row]:
    headings = ("Component", "Count", "Rating of each", "Size in all", "Unit", "Price", "Paid in year", "Already there")
    formats = (PLAIN,) * 5 + (MONEY, PLAIN, PLAIN)
    lines = [
        (KINDS[item.component].label, item.count, item.rating, item.size, item.unit, item.price, item.year, there)
        for item in result.purchases
        for there in ["yes" if item.existing else "no"]
    ]
    return [list(zip(line, formats, strict=True)) for line in (headings, *lines)]


def _statement(result: "DesignResult") -> list[Row]:
    table = result.table("statement")
    lines = [[(value, FORMATS.get(name, MONEY)) for name, value in row.items()] for row in table.to_dict("records")]
    return [[(STATEMENT_HEADINGS[name], PLAIN) for name in table], *lines]


def _fill(sheet: Any, rows: list[Row]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font

    for number, row in enumerate(rows, 1):
        for place, (value, form) in enumerate(row, 1):
            cell = sheet.cell(number, place)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("?", value.encode(errors="replace").decode())
                cell.data_type = "s"  # else text that begins with = would be a formula
                cell.quotePrefix = True
            elif not math.isnan(value):
                cell.value, cell.number_format = value, form
            cell.font = Font(bold=number == 1)
            cell.alignment = Alignment(horizontal="left" if len(row) == 2 or place == 1 else "right")
            column = sheet.column_dimensions[cell.column_letter]
            column.width = max(column.width, min(len(value) + 2, 40) if isinstance(value, str) else 0)
    sheet.freeze_panes = "B2"
