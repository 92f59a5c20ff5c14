"""`jaxgrid pareto`."""

from typing import Annotated

from typer import Option

import jaxgrid
from jaxgrid.cli import common, terminal
from jaxgrid.cli import options as flag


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
    common.deliver(result, as_json, out, force)
    if nearest := result.nearest:
        common.stop_if_infeasible(result, nearest)
