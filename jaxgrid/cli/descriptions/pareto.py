"""What `pareto` says."""

from jaxgrid.cli import terminal
from jaxgrid.cli.descriptions.rows import design_cells, metric_cells, under_headings
from jaxgrid.report.text.limits import front_titles
from jaxgrid.results import FrontRow, ParetoResult

SHOWN = 10  # rows of each table, besides the marked ones


def describe(result: ParetoResult) -> None:
    rows = result.records
    for title, is_within in zip(front_titles(result), (True, False), strict=True):
        _table(result, title, [row for row in rows if row.within_limits == is_within])
    terminal.say()
    count = f"The front has {len(rows)} designs; --out and --json give them all." if rows else "There is no front."
    terminal.paragraph(f"{count} Simulated {result.years_simulated:,} years, seed {result.options['seed']}.")


def _table(result: ParetoResult, title: str, rows: list[FrontRow]) -> None:
    every = -(-len(rows) // SHOWN)
    cells = [
        design_cells(result, row.design) | metric_cells(result, row.metrics) | {"": ", ".join(row.marks)}
        for number, row in enumerate(rows)
        if row.marks or number % every == 0 or row is rows[-1]
    ]
    if cells:
        terminal.table(title, under_headings(cells), ">" * (len(cells[0]) - 1) + "<")
