"""How every study's command begins and ends."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import jaxgrid
from jaxgrid.cli import terminal
from jaxgrid.errors import InputError

if TYPE_CHECKING:
    from jaxgrid.cli.drawing import Drawer
    from jaxgrid.report.text.limits import Judged
    from jaxgrid.results.base import Result
    from jaxgrid.scenario.scenario import Scenario

NO_FEASIBLE_DESIGN = 3


def parse_sets(sets: list[str] | None) -> dict[str, object]:
    from jaxgrid.inputs.document import parse_value

    overrides = {}
    for text in sets or ():
        key, equals, value = text.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise InputError(f"--set {text}: it needs a key and a value, such as --set economics.fuel_price=1.5.")
        overrides[key.strip()] = None if value.strip() == "unset" else parse_value(value)
    return overrides


def require_source(source: str | None, *others: object) -> None:
    if source is None and not any(others):
        raise InputError(
            "there is no scenario. Give a TOML file, an example such as sand-point, or --weather FILE --load FILE."
        )


def open_scenario(
    source: str | None, sets: list[str] | None, weather: Path | None, load: Path | None, device: str | None
) -> "Scenario":
    """Turn on every core and the compile cache, read the scenario, and warn of what looks wrong in it."""
    require_source(source, sets, weather, load)
    jaxgrid.configure(device=device)
    scenario = jaxgrid.load_scenario(source, parse_sets(sets), weather=weather, load=load)
    for warning in scenario.warnings:
        terminal.complain(warning, "Warning")
    return scenario


def check_out(out: Path | None, force: bool) -> None:
    """Refuse a folder before the work is done rather than after."""
    if out:
        from jaxgrid.results.storage.folder import MANIFEST, REPORT, STUDY, locked_folder, refuse_existing

        with locked_folder(out):
            refuse_existing(out, [] if force else [MANIFEST, STUDY, REPORT])


def show(result: "Result", as_json: bool) -> None:
    """Print the answer, with its notes before it and its warnings after."""
    from jaxgrid.cli.descriptions import describe

    inputs = result.inputs
    for note in inputs.notes:
        terminal.complain(note, "Note")
    if as_json:
        terminal.say_json(result.summary)
    else:
        describe(result)
    for warning in result.warnings[len(inputs.warnings) :]:  # the inputs' were given as the scenario was read
        terminal.complain(warning, "Warning")


def stop_if_infeasible(result: "Result", found: "Judged") -> None:
    """`found` is the design that the result's search ended on."""
    if not found.feasible:
        from jaxgrid.cli.descriptions.infeasible import message

        terminal.complain(message(result, found))
        raise typer.Exit(NO_FEASIBLE_DESIGN)


def deliver(result: "Result", as_json: bool, out: Path | None, force: bool, drawer: "Drawer | None" = None) -> None:
    """Print the answer and store it with its report. Neither failing loses the other."""
    wait_for_page = drawer(result) if drawer else None
    try:
        show(result, as_json)
    finally:
        if out:
            result.save(out, overwrite=force)
            draw_report(result, out, force, wait_for_page() if wait_for_page else None)


def draw_report(result: "Result", out: Path, force: bool, page: str | None = None) -> None:
    """`page` is the report, if it has been drawn already."""
    from jaxgrid.results.storage.folder import write_page

    path = (
        write_page(lambda: page, out, overwrite=force) if page else jaxgrid.write_report(result, out, overwrite=force)
    )
    terminal.say(f"\nStored in {out}. Open {path}", sys.stderr)
