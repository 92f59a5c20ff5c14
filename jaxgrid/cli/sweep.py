"""`jaxgrid sweep`."""

from typing import Annotated

from typer import Option

import jaxgrid
from jaxgrid.cli import batch, common, terminal
from jaxgrid.cli import options as flag
from jaxgrid.cli.given_design import DesignFlags
from jaxgrid.errors import InputError

VARY_HELP = (
    "A key and its values: 1,2,3, or LOW:HIGH:COUNT, or changes such as -10%,+10%. With --samples or --sobol, also "
    "LOW:HIGH. Keys joined by / move together. May be repeated."
)


def sweep(
    scenario: flag.ScenarioName = None,
    vary: Annotated[list[str] | None, Option(metavar="KEY=VALUES", help=VARY_HELP)] = None,
    preset: Annotated[str | None, Option(metavar="paper", help="The paper's factors, one at a time.")] = None,
    ofat: Annotated[bool, Option("--ofat", help="Move one factor at a time, in place of the full grid.")] = False,
    samples: Annotated[int | None, Option(metavar="N", help="Quasi-random points, in place of the full grid.")] = None,
    hold: Annotated[bool, Option("--hold", help="Hold the best design, in place of sizing at each point.")] = False,
    pv: flag.Pv = None,
    wind: flag.Wind = None,
    battery: flag.Battery = None,
    generator: flag.Generator = None,
    sizes: flag.Sizes = None,
    design_folder: flag.DesignFolder = None,
    sobol: Annotated[bool, Option("--sobol", help="Sobol indices of a held design.")] = False,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: batch.Out = None,
    force: batch.Force = False,
    as_json: flag.Json = False,
    optimizer: flag.OptimizerName = "apo",
    population: flag.Population = 50,
    iterations: flag.Iterations = 50,
    seeds: Annotated[int, Option(metavar="N", help="Searches at each point.")] = 1,
    seed: batch.FirstSeed = 0,
    no_refine: flag.NoRefine = False,
    effort: Annotated[
        str | None,
        Option(metavar="quick|standard|thorough", help="How long to refine. By default quick; for --hold, standard."),
    ] = None,
    scheduler: batch.Scheduler = None,
    chunk_size: batch.ChunkSize = None,
    device: flag.Device = None,
) -> None:
    """See how the answer moves as scenario keys vary.

    Each point is sized again, unless --hold or the sizes give a design to hold.

    \b
    jaxgrid sweep sand-point --vary economics.fuel_price=1,1.5,2 --vary load.scale=-20%:+20%:5
    """
    factors = _parse_vary(vary or [])
    batch.advise_on_resuming(out)
    opened = common.open_scenario(scenario, sets, weather, load, device)
    opened, design = DesignFlags(pv, wind, battery, generator, sizes, design_folder).applied(opened)
    if hold and design:
        raise InputError("--hold holds the best design, and the sizes give another. Leave out one or the other.")
    with terminal.progress() as progress:
        result = jaxgrid.sweep(
            opened,
            factors,
            preset=preset,
            ofat=ofat,
            samples=samples,
            hold=design or hold,
            sobol=sobol,
            seeds=batch.seed_range(seed, seeds),
            optimizer=optimizer,
            population=population,
            iterations=iterations,
            refine=not no_refine,
            effort=effort,
            out=out,
            overwrite=force,
            scheduler=scheduler,
            chunk_size=chunk_size,
            progress=progress,
        )
    common.show(result, as_json)
    batch.report(result, out, force)


def _parse_vary(texts: list[str]) -> dict[str, str]:
    from jaxgrid.results.display import shortened

    factors: dict[str, str] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.partition("="))
        if not (key and values):
            raise InputError(
                f"--vary {shortened(text)}: it needs a key and values, such as --vary economics.fuel_price=1,1.5,2."
            )
        if key in factors:
            raise InputError(f"--vary {shortened(key)} is given twice. Give it once, with all its values.")
        factors[key] = values
    return factors
