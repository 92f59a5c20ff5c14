"""report.html: one page that needs no script and no network."""

from collections.abc import Callable
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from uuid import uuid4

from jinja2 import Environment, PackageLoader, StrictUndefined

from jaxgrid import __version__
from jaxgrid.report.figures import page_image
from jaxgrid.report.pages.blocks import Chart, Table
from jaxgrid.report.pages.contents import contents, subject
from jaxgrid.report.plots.seasons import MONTHS
from jaxgrid.report.text.inputs import currency_notice, synthetic_notice
from jaxgrid.results.base import Result
from jaxgrid.results.storage.folder import write_page


def write_report(result: Result, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Draw a result as report.html, one page that needs no script and no network.

    Args:
        result: Any study's result, fresh or opened with `load_result`.
        folder: Where to write it. It is made if need be.
        overwrite: Replace a report.html that is already there.

    Returns:
        The file's path.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> jaxgrid.write_report(result, "for-the-funder").name
        'report.html'
    """
    return write_page(partial(_render, result), Path(folder), overwrite=overwrite)


def render_share(result: Result, share: int, shares: int) -> tuple[list[str], dict[int, str]]:
    """The page's text between its images and, by their place, one of so many shares of the images."""
    gap, charts = uuid4().hex, []

    def leave_gap(chart: Chart) -> str:
        charts.append(chart)
        return gap

    texts = _render(result, leave_gap).split(gap)
    return texts, {place: page_image(result, charts[place]) for place in range(share, len(charts), shares)}


def _render(result: Result, image: Callable[[Chart], str] | None = None) -> str:
    templates = Environment(
        loader=PackageLoader("jaxgrid.report", "."), autoescape=True, trim_blocks=True, undefined=StrictUndefined
    )
    sections, today = contents(result), date.today()
    tables = [block for section in sections for block in section.blocks if isinstance(block, Table)]
    return templates.get_template("page.html").render(
        name=result.name,
        subject=subject(result),
        synthetic=synthetic_notice(result.inputs),
        date=f"{today.day} {MONTHS[today.month - 1]} {today.year}",
        currency=currency_notice(result.inputs),
        sections=sections,
        table_widths=sorted({table.least_width for table in tables} - {0}),
        image=image or partial(page_image, result),
        version=__version__,
    )
