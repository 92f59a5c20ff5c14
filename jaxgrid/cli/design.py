"""`jaxgrid size` and `jaxgrid simulate`."""

from typing import Annotated

import typer

import jaxgrid
from jaxgrid.cli import common, drawing, terminal
from jaxgrid.cli import options as flag
from jaxgrid.cli.given_design import DesignFlags, fixed_design
from jaxgrid.errors import InputError
from jaxgrid.vocabulary.components import SIZES


def size(
    scenario: flag.ScenarioName = None,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: flag.Out = None,
    force: flag.Force = False,
    as_json: flag.Json = False,
    search_dispatch: Annotated[
        bool, typer.Option("--search-dispatch", help="Search the dispatch settings too, and report the saving.")
    ] = False,
    limit_costs: Annotated[bool, typer.Option("--limit-costs", help="Report what each limit costs.")] = False,
    robust: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Meet the limits in this share of years, such as 0.95.")
    ] = None,
    architectures: Annotated[
        bool, typer.Option("--architectures", help="Rank the best design of each mix of components too.")
    ] = False,
    lifetime: flag.Lifetime = False,
    expansion: Annotated[
        bool, typer.Option("--expansion", help="As --lifetime, with one later expansion in a year that it chooses.")
    ] = False,
    strategies: Annotated[
        bool, typer.Option("--strategies", help="Compare the best design of each dispatch strategy too.")
    ] = False,
    bound: Annotated[
        bool, typer.Option("--bound", help="Report a cost that no design can go below, under any dispatch.")
    ] = False,
    optimizer: flag.OptimizerName = "apo",
    population: flag.Population = 50,
    iterations: flag.Iterations = 50,
    seed: flag.Seed = 0,
    no_refine: flag.NoRefine = False,
    effort: flag.Effort = "standard",
    device: flag.Device = None,
) -> None:
    """Find the best design that meets the limits."""
    with drawing.helpers(out is not None) as drawer:
        opened = common.open_scenario(scenario, sets, weather, load, device)
        common.check_out(out, force)
        with terminal.progress() as progress:
            result = jaxgrid.size(
                opened,
                seed=seed,
                optimizer=optimizer,
                population=population,
                iterations=iterations,
                refine=not no_refine,
                effort=effort,
                search_dispatch=search_dispatch,
                limit_costs=limit_costs,
                robust=robust,
                architectures=architectures,
                lifetime=lifetime,
                expansion=expansion,
                strategies=strategies,
                bound=bound,
                progress=progress,
            )
        common.deliver(result, as_json, out, force, drawer)
    common.stop_if_infeasible(result, result)


def simulate(
    scenario: flag.ScenarioName = None,
    pv: flag.Pv = None,
    wind: flag.Wind = None,
    battery: flag.Battery = None,
    generator: flag.Generator = None,
    sizes: flag.Sizes = None,
    design_folder: flag.DesignFolder = None,
    lifetime: flag.Lifetime = False,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: flag.Out = None,
    force: flag.Force = False,
    as_json: flag.Json = False,
    device: flag.Device = None,
) -> None:
    """Run one design through the year, in float64.

    A size left out is the scenario's where that is fixed, and else what you own of it, or 0.
    """
    with drawing.helpers(out is not None) as drawer:
        opened = common.open_scenario(scenario, sets, weather, load, device)
        opened, design = DesignFlags(pv, wind, battery, generator, sizes, design_folder).applied(opened)
        if (
            design is None
            and opened.settings.dispatch.strategy
            and not any(map(SIZES.__contains__, opened.space.names))
        ):
            design = fixed_design(opened)
        if design is None and opened.space.names:
            raise InputError("there is no design. Give sizes such as --pv 100, or --design DIR, or run jaxgrid size.")
        common.check_out(out, force)
        result = jaxgrid.simulate(opened, design or opened.space.fixed, lifetime=lifetime)
        common.deliver(result, as_json, out, force, drawer)
