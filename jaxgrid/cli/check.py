"""`jaxgrid check` and `jaxgrid init`."""

from pathlib import Path
from typing import Annotated

import typer

from jaxgrid.cli import common, terminal
from jaxgrid.cli import options as flag
from jaxgrid.errors import InputError


def check(
    scenario: flag.ScenarioName = None,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    as_json: flag.Json = False,
) -> None:
    """Show what was read from the inputs, and what was assumed.

    It works with --weather or --load alone.
    """
    from jaxgrid.cli.descriptions import inputs
    from jaxgrid.results.inputs import parsed_inputs
    from jaxgrid.results.records import json_ready
    from jaxgrid.scenario.describe import describe
    from jaxgrid.scenario.load import read_scenario

    common.require_source(scenario, sets, weather, load)
    opened = read_scenario(scenario, common.parse_sets(sets), weather=weather, load=load)
    opened = opened if scenario is None else opened.checked()
    found = json_ready(describe(opened))
    if as_json:
        terminal.say_json(found)
    else:
        inputs.describe(parsed_inputs(found))
    for warning in opened.warnings:
        terminal.complain(warning, "Warning")


def init(
    file: Annotated[Path, typer.Argument(help="The scenario file to write.")] = Path("scenario.toml"),
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    force: flag.Force = False,
) -> None:
    """Write a commented scenario to edit."""
    from jaxgrid.inputs.template import scenario_text
    from jaxgrid.results.storage.folder import text_writer, write_files

    if file.suffix.lower() != ".toml":
        raise InputError(f"{file}: a scenario's name ends in .toml. Try {file.name or 'scenario'}.toml.")
    if file.exists() and not force:
        raise InputError(f"{file}: it exists already. Give another name, or replace it with --force.")
    text = scenario_text(file, weather, load)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_files(file.parent, {file.name: text_writer(text)})
    except OSError as error:
        raise InputError(f"{file}: cannot write it ({error.strerror}). Choose another place.") from None
    terminal.say(f"Wrote {file}. Put in your own figures, then run: jaxgrid size {file}")
