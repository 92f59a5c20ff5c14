"""`jaxgrid bench`."""

from typing import Annotated

import typer

import jaxgrid
from jaxgrid.cli import options as flag
from jaxgrid.cli import terminal

FORMS = {"kernel": "kernel", "scan": "plain scan", "interpreted": "GPU kernel in its interpreter"}


def bench(
    largest: Annotated[
        int | None, typer.Option(min=1, max=10**7, help="The largest batch. By default 65,536, or 1,048,576 on a GPU.")
    ] = None,
    as_json: flag.Json = False,
    device: flag.Device = None,
) -> None:
    """Time the evaluator on this machine, with its kernel and with the plain scan."""
    from jaxgrid.studies.bench import time_evaluator

    jaxgrid.configure(device=device, cache=False)  # so that the compile times are real
    with terminal.progress() as progress:
        summary = time_evaluator(largest, progress)
    if as_json:
        terminal.say_json(summary)
        return
    rows = [
        [
            f"{row['designs']:,}",
            f"{row['years_per_second']:,.0f}",
            _microseconds(row["years_per_second"]),
            f"{row['compile_s']:.1f}",
            *(_microseconds(row[f"{form}_years_per_second"]) for form in ("kernel", "scan")),
        ]
        for row in summary["batches"]
    ]
    title = (
        f"{summary['devices']} x {summary['device']}, jax {summary['jax']}, float32, a synthetic year of 8,760 steps"
    )
    header = ["Designs", "Years per second", "µs per year", "Compile (s)", "Kernel (µs)", "Scan (µs)"]
    terminal.table(title, [header, *rows], ">")
    terminal.say()
    terminal.paragraph(
        f"Studies here use the {FORMS[summary['time_loop']]}, and the first columns are its figures. "
        "To force one form, set JAXGRID_TIME_LOOP to kernel or scan."
    )


def _microseconds(years_per_second: float | None) -> str:
    return "did not run" if years_per_second is None else f"{1e6 / years_per_second:,.2f}"
