"""Printing. Answers go to stdout and all else to stderr. Nothing printed is read as markup or as a control code."""

import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from shutil import get_terminal_size
from time import monotonic
from typing import TextIO

CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
LOG_EVERY_S = 10  # where stderr is not a terminal


def say(text: str = "", stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(CONTROL_CODES.sub("?", text).encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def paragraph(text: str, stream: TextIO | None = None) -> None:
    """Wrapped on a terminal; one line anywhere else, so that it can be searched."""
    if (stream or sys.stdout).isatty():
        width = min(get_terminal_size().columns, 100)
        text = textwrap.fill(text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    say(text, stream)


def paragraphs(*texts: str) -> None:
    """Those that are not empty."""
    for text in filter(None, texts):
        paragraph(text)


def complain(text: str, kind: str = "Error") -> None:
    paragraph(f"{kind}: {text}", sys.stderr)


def say_json(summary: Mapping[str, object]) -> None:
    print(json.dumps(summary, indent=1, allow_nan=False))


def table(title: str, rows: Sequence[Sequence[str]], align: str = "") -> None:
    """Columns under a title. `align` has < or > for each; by default the first is left and the rest right."""
    # Not rich's Table: loading it would add to the start-up time of every command, most of which never load rich.
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = (align or "<").ljust(len(widths), ">")
    say(f"\n{title}")
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        say(f"  {'  '.join(cells)}".rstrip())


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A callback for a study: a bar with the time left on a terminal, and occasional lines elsewhere."""
    if not sys.stderr.isatty():
        yield _line_logger()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task, describe = bar.add_task("Starting", total=None), _describer()
        yield lambda stage, done, total: bar.update(
            task, description=describe(stage, done, total), completed=done, total=total
        )


def _line_logger() -> Callable[[str, int, int], None]:
    describe, last_stage, last_s = _describer(), "", 0.0

    def log(stage: str, done: int, total: int) -> None:
        nonlocal last_stage, last_s
        line = describe(stage, done, total)
        if stage != last_stage or monotonic() - last_s > LOG_EVERY_S:
            say(line, sys.stderr)
            last_stage, last_s = stage, monotonic()

    return log


def _describer() -> Callable[[str, int, int], str]:
    """Words for a stage. Once it has moved on, they include the count and the time left."""
    began: dict[str, tuple[int, float]] = {}

    def describe(stage: str, done: int, total: int) -> str:
        first, since_s = began.setdefault(stage, (done, monotonic()))
        if done <= first:
            return f"{stage}..."
        left_s = (monotonic() - since_s) * (total - done) / (done - first)
        left = f"{left_s:.0f} s" if left_s < 120 else f"{left_s / 60:.0f} min"
        return f"{stage}: {done:,} of {total:,}, about {left} left"

    return describe
