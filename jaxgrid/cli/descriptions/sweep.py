"""What `sweep` says."""

from jaxgrid.cli import terminal
from jaxgrid.cli.descriptions.rows import Cells, design_cells, metric_cells, under_headings
from jaxgrid.report.text.designs import design_phrase
from jaxgrid.report.text.finance import return_cell, tariff_cell
from jaxgrid.report.text.limits import requirements
from jaxgrid.report.text.numbers import sobol_cells
from jaxgrid.report.text.strategies import set_points_cells
from jaxgrid.results.sweep import KeyValue, SobolIndices, SweepResult, SweepRow

MOST_SHOWN = 60


def describe(result: SweepResult) -> None:
    rows, held = result.records, result.held
    if result.layout == "sobol":
        terminal.table("Sobol indices, with 95% intervals", _sobol_rows(result.sobol), "<<")
    else:
        title = "The held design at each point" if held else "The design found at each point"
        shown = [_cells(result, row) for row in rows[:MOST_SHOWN]]
        for cells, cost in zip(shown, set_points_cells(result), strict=False):
            cells["Cost with set points"] = cost
        terminal.table(title, under_headings(shown))
        if len(rows) > MOST_SHOWN:
            terminal.say(f"  ... and {len(rows) - MOST_SHOWN:,} more rows, which --out and --json give.")
    varies_sizes = any(kind.size_key in result.base for kind in result.chosen_components)
    terminal.say()
    terminal.paragraphs(
        f"Held: {design_phrase(result, held)}{', apart from the sizes varied' * varies_sizes}." if held else "",
        "" if held or result.options["effort"] else "These are the optimizer's own designs, not refined.",
        f"{result.feasible_count:,} of {len(rows):,} rows meet {requirements(result)}. "
        f"Simulated {result.years_simulated:,} years.",
    )


def _cells(result: SweepResult, row: SweepRow) -> Cells:
    cells = {key: _key_value(value) for key, value in row.settings.items()}
    if row.factor:
        cells = {"Factor": row.factor, "Value": "/".join(cells.get(key, "") for key in row.factor.split("/"))}
    if len(result.seeds) > 1:
        cells["Seed"] = str(row.seed)
    if not result.held:
        cells |= design_cells(result, row.design)
    cells |= metric_cells(result, row.metrics)
    if finance := row.finance:
        cells["Required tariff"] = tariff_cell(finance.required_tariff)
        if result.inputs.setting("finance.tariff_per_kwh") is not None or "finance.tariff_per_kwh" in row.settings:
            cells |= {"Project IRR": return_cell(finance.project_irr), "Owner IRR": return_cell(finance.equity_irr)}
    return cells | {"Limits": "met" if row.feasible else "BROKEN"}


def _key_value(value: KeyValue) -> str:
    if isinstance(value, list):
        return f"{value[0]:zg} to {value[1]:zg}"
    return f"{value:z.8g}" if isinstance(value, float) else "unset" if value is None else str(value)


def _sobol_rows(records: list[SobolIndices]) -> list[list[str]]:
    rows = [[indices.metric, indices.factor, *sobol_cells(indices)] for indices in records]
    return [["Metric", "Factor", "First order", "Total"], *rows] if rows else [["No metric varies.", ""]]
