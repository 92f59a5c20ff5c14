"""report.html: one page that needs no script and no network."""

from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from jaxgrid import __version__
from jaxgrid.report import words
from jaxgrid.report.contents import contents
from jaxgrid.studies.folder import claimed, refuse_existing, text_writer, write_files
from jaxgrid.studies.result import Result

PAGE = "report.html"


def write_report(result: Result, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Draw `result` as report.html in `folder`, and return the file's path."""
    folder = Path(folder)
    with claimed(folder):
        if not overwrite:
            refuse_existing(folder, [PAGE])
        write_files(folder, {PAGE: text_writer(_render(result))})
    return folder / PAGE


def _render(result: Result) -> str:
    templates = Environment(
        loader=PackageLoader("jaxgrid.report", "."), autoescape=True, trim_blocks=True, undefined=StrictUndefined
    )
    return templates.get_template("page.html").render(
        name=result.scenario["name"],
        subject=result.study,
        synthetic=words.synthetic_notice(result.scenario),
        sections=contents(result),
        version=__version__,
    )
