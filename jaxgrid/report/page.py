"""report.html: one page that needs no script and no network."""

from functools import partial
from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from jaxgrid import __version__
from jaxgrid.report import words
from jaxgrid.report.contents import contents, subject
from jaxgrid.report.figures import page_image
from jaxgrid.studies.folder import REPORT, claimed, refuse_existing, text_writer, write_files
from jaxgrid.studies.result import Result

SIGNATURE = b'<meta name="generator" content="jaxgrid '


def write_report(result: Result, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Draw `result` as report.html in `folder`, and return the file's path."""
    folder = Path(folder)
    with claimed(folder):
        if not overwrite:
            refuse_existing(folder, [REPORT])
        write_files(folder, {REPORT: text_writer(_render(result))})
    return folder / REPORT


def is_report(path: Path) -> bool:
    """Whether jaxgrid wrote this file."""
    try:
        with path.open("rb") as file:
            return SIGNATURE in file.read(512)
    except OSError:
        return False


def _render(result: Result) -> str:
    templates = Environment(
        loader=PackageLoader("jaxgrid.report", "."), autoescape=True, trim_blocks=True, undefined=StrictUndefined
    )
    return templates.get_template("page.html").render(
        name=result.scenario["name"],
        subject=subject(result),
        synthetic=words.synthetic_notice(result.scenario),
        sections=contents(result),
        image=partial(page_image, result),
        version=__version__,
    )
