"""`jaxgrid pareto`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import jaxgrid
from jaxgrid.cli import common, terminal
from jaxgrid.cli import options as flag
from jaxgrid.cli.design import stop_if_infeasible
from jaxgrid.cli.sweep import figure_cells
from jaxgrid.report.text.formatting import percent

if TYPE_CHECKING:
    from jaxgrid.results.base import Result

MARKS = ("cheapest", "knee", "weighted")
SHOWN = 10  # rows of each table, besides the marked ones


def pareto(
    scenario: flag.ScenarioName = None,
    max_lpsp: Annotated[
        float | None,
        Option(metavar="SHARE", help="How far the front reaches. By default 0.05, or the scenario's limit if higher."),
    ] = None,
    points: Annotated[int, Option(metavar="N", help="The most designs to return.")] = 100,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: flag.Out = None,
    force: flag.Force = False,
    as_json: flag.Json = False,
    seed: flag.Seed = 0,
    effort: Annotated[str, Option(metavar="quick|standard|thorough", help="How long to search.")] = "standard",
    device: flag.Device = None,
) -> None:
    """Trade cost against CO2 and reliability, under the other limits."""
    opened = common.open_scenario(scenario, sets, weather, load, device)
    common.check_out(out, force)
    with terminal.progress() as progress:
        result = jaxgrid.pareto(opened, max_lpsp=max_lpsp, points=points, seed=seed, effort=effort, progress=progress)
    common.deliver(result, as_json, describe, out, force)
    if not result.summary["feasible"]:
        stop_if_infeasible(result.summary["nearest"], "that limit (for max_lpsp, with --max-lpsp)")


def describe(result: "Result") -> None:
    summary, rows = result.summary, result.summary["rows"]
    own, most = percent(summary["own_max_lpsp"]), percent(summary["max_lpsp"])
    _table(f"Within the limit of {own} unmet load", [row for row in rows if row["within_limits"]])
    _table(f"Past that limit, with up to {most} unmet load", [row for row in rows if not row["within_limits"]])
    terminal.say()
    terminal.paragraph(
        f"The front has {len(rows)} designs; --out and --json give them all. "
        f"Simulated {summary['years_simulated']:,} years, seed {result.options['seed']}."
    )


def _table(title: str, rows: list[dict[str, Any]]) -> None:
    every, cells = -(-len(rows) // SHOWN), []
    for number, row in enumerate(rows):
        marks = ", ".join(mark for mark in MARKS if row[mark])
        if marks or number % every == 0 or row is rows[-1]:
            cells.append(figure_cells(row) | {"": marks})
    if cells:
        terminal.table(title, [list(cells[0]), *(list(own.values()) for own in cells)], ">" * (len(cells[0]) - 1) + "<")
