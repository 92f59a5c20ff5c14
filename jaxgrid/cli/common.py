"""How every study's command begins and ends."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jaxgrid
from jaxgrid.cli import terminal
from jaxgrid.errors import InputError

if TYPE_CHECKING:
    from jaxgrid.cli.drawing import Drawer
    from jaxgrid.results.base import Result
    from jaxgrid.scenario.scenario import Scenario


def parse_sets(sets: list[str] | None) -> dict[str, Any]:
    from jaxgrid.inputs.document import parse_value

    overrides = {}
    for text in sets or ():
        key, equals, value = text.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise InputError(f"--set {text}: it needs a key and a value, such as --set economics.fuel_price=1.5.")
        overrides[key.strip()] = None if value.strip() == "unset" else parse_value(value)
    return overrides


def require_source(source: str | None, *others: Any) -> None:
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


def show(result: "Result", as_json: bool, describe: Callable[[Any], None]) -> None:
    """Print the answer, under a heading that names the scenario and marks synthetic data."""
    from jaxgrid.report.text.formatting import defaults_notice, synthetic_notice

    for note in result.scenario["notes"]:
        terminal.complain(note, "Note")
    if as_json:
        terminal.say_json(result.summary)
    else:
        terminal.say(f"\n{result.scenario['name']}")
        if notice := synthetic_notice(result.scenario):
            terminal.paragraph(notice)
        describe(result)
        if result.scenario["defaults"]:
            terminal.say()
            terminal.paragraph(defaults_notice(result.scenario))
    for warning in result.summary["warnings"][len(result.scenario["warnings"]) :]:
        terminal.complain(warning, "Warning")


def deliver(
    result: "Result",
    as_json: bool,
    describe: Callable[[Any], None],
    out: Path | None,
    force: bool,
    drawer: "Drawer | None" = None,
) -> None:
    """Print the answer and store it with its report. Neither failing loses the other."""
    wait_for_page = drawer(result) if drawer else None
    try:
        show(result, as_json, describe)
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
