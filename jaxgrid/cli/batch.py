"""What the commands that run in chunks share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from jaxgrid.cli import common, process

if TYPE_CHECKING:
    from jaxgrid.results.base import Result

FirstSeed = Annotated[int, Option("--seed", help="The first seed.")]
Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Store the result and report.html here. The same command resumes.")
]
Force = Annotated[bool, Option("--force", help="Replace a different study in the --out folder.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
ChunkSize = Annotated[int | None, Option(metavar="ROWS", help="Rows computed at once. It changes no result.")]


def seed_range(first: int, count: int) -> range:
    from jaxgrid.errors import whole_number
    from jaxgrid.studies.execution.batch import MOST_ROWS

    return range(first, first + whole_number("seeds", count, 1, MOST_ROWS))


def advise_on_resuming(out: Path | None) -> None:
    """Say, should the study be interrupted, what has become of its work."""
    process.advice = "Nothing was stored. With --out DIR, a study can be stopped and resumed."
    if out:
        process.advice = f"Any finished chunks are stored in {out}. Run the same command again to resume."


def report(result: "Result", out: Path | None, force: bool) -> None:
    """Draw the report of a study that has stored itself, over the one from an earlier run if need be."""
    if out:
        from jaxgrid.results.storage.folder import REPORT, is_report

        common.draw_report(result, out, force or is_report(out / REPORT))
