"""`jaxgrid report`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import jaxgrid
from jaxgrid.cli import options as flag
from jaxgrid.cli import terminal


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder written with --out.")],
    figures: Annotated[
        str | None, typer.Option(metavar="svg,pdf,png", help="Also write every figure into DIR/figures.")
    ] = None,
    force: flag.Force = False,
) -> None:
    """Redraw report.html from a stored result, and export its figures."""
    from jaxgrid.report.figures import checked_formats, export_figures
    from jaxgrid.results.storage.folder import REPORT, is_report
    from jaxgrid.results.storage.loading import damaged

    formats = [] if figures is None else checked_formats(figures)
    result = jaxgrid.load_result(folder)
    page = folder / REPORT
    if os.path.lexists(page) and not (force or is_report(page)):
        raise jaxgrid.InputError(f"{page}: jaxgrid did not write this file. Move it, or replace it with --force.")
    try:
        if formats:
            count = export_figures(result, folder / "figures", formats, overwrite=force)
            terminal.say(f"Wrote {count} figures as {', '.join(formats)} into {folder / 'figures'}")
        terminal.say(f"Wrote {jaxgrid.write_report(result, folder, overwrite=True)}")
    except KeyError as error:
        raise damaged(folder, error) from None
