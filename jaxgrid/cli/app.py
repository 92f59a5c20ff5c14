"""The list of commands."""

from typing import Annotated

import typer

from jaxgrid import __version__
from jaxgrid.cli import bench, check, compare, design, pareto, report, serve, stress, sweep, weather

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"jaxgrid {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Size microgrids of PV, wind, batteries, generators and hydrogen, with or without a grid.

    \b
    In the browser:  jaxgrid app
    Try an example:  jaxgrid size sand-point
    Your own site:   jaxgrid size --weather FILE --load FILE --out results
    No files yet:    jaxgrid weather --latitude 12.4 --longitude -1.5 --out weather.csv
    """


for command in (
    serve.app,
    design.size,
    design.simulate,
    compare.compare,
    sweep.sweep,
    pareto.pareto,
    stress.stress,
    check.check,
    check.init,
    weather.weather,
    report.report,
    bench.bench,
):
    app.command()(command)
