"""`jaxgrid bench`."""

from typing import Annotated

import typer

import jaxgrid
from jaxgrid.cli import options as flag
from jaxgrid.cli import terminal


def bench(
    largest: Annotated[
        int | None, typer.Option(min=1, max=10**7, help="The largest batch. By default 65,536, or 1,048,576 on a GPU.")
    ] = None,
    as_json: flag.Json = False,
    device: flag.Device = None,
) -> None:
    """Time the evaluator on this machine."""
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
            f"{1e6 / row['years_per_second']:,.2f}",
            f"{row['compile_s']:.1f}",
        ]
        for row in summary["batches"]
    ]
    title = (
        f"{summary['devices']} x {summary['device']}, jax {summary['jax']}, float32, a synthetic year of 8,760 steps"
    )
    terminal.table(title, [["Designs", "Years per second", "µs per year", "Compile (s)"], *rows], ">")
