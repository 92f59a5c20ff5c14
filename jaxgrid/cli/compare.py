"""`jaxgrid compare`."""

from typing import Annotated

from typer import Option

import jaxgrid
from jaxgrid.cli import batch, common, terminal
from jaxgrid.cli import options as flag


def compare(
    scenario: flag.ScenarioName = None,
    optimizers: Annotated[
        str, Option(metavar="A,B,...", help="Of apo, apo-paper, gwo, alo, sfoa, pso, de, cmaes, adam and random.")
    ] = "apo,gwo,alo,sfoa",
    seeds: Annotated[int, Option(metavar="N", help="Runs of each optimizer.")] = 30,
    seed: batch.FirstSeed = 0,
    population: flag.Population = 50,
    iterations: flag.Iterations = 50,
    budget: Annotated[
        str, Option(metavar="evaluations|iterations", help="What is equal for all. The paper's is iterations.")
    ] = "evaluations",
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: batch.Out = None,
    force: batch.Force = False,
    as_json: flag.Json = False,
    scheduler: batch.Scheduler = None,
    chunk_size: batch.ChunkSize = None,
    device: flag.Device = None,
) -> None:
    """Compare optimizers over many seeds, with rank tests."""
    batch.advise_on_resuming(out)
    opened = common.open_scenario(scenario, sets, weather, load, device)
    with terminal.progress() as progress:
        result = jaxgrid.compare(
            opened,
            [name.strip() for name in optimizers.split(",") if name.strip()],
            seeds=batch.seed_range(seed, seeds),
            population=population,
            iterations=iterations,
            budget=budget,
            out=out,
            overwrite=force,
            scheduler=scheduler,
            chunk_size=chunk_size,
            progress=progress,
        )
    common.show(result, as_json)
    batch.report(result, out, force)
