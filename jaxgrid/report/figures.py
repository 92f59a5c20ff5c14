"""A result's figures: as Matplotlib objects, as files, and as images for the page."""

import re
import warnings
from collections.abc import Sequence
from functools import partial
from io import BytesIO, StringIO
from pathlib import Path
from urllib.parse import quote

from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from jaxgrid.errors import InputError, suggest
from jaxgrid.report.pages.blocks import Chart
from jaxgrid.report.pages.contents import contents
from jaxgrid.report.plots import style
from jaxgrid.results.base import Result
from jaxgrid.results.design import OneDesign
from jaxgrid.results.storage.folder import locked_folder, refuse_existing, write_files

PAGE_DPI = 220
# Without a date, the same result gives the same bytes.
METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def figure_names(result: Result) -> tuple[str, ...]:
    """The figures that a result has. They depend on the study, the components and the weather series.

    Args:
        result: Any study's result.

    Returns:
        The names that `figure` takes, in the report's order.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> jaxgrid.figure_names(result)[:3]
        ('costs', 'cash-flow', 'payback')
    """
    return tuple(_charts(result))


def figure(result: Result, name: str) -> Figure:
    """Draw one of a result's figures.

    Args:
        result: Any study's result.
        name: One of its `figure_names`.

    Returns:
        A Matplotlib figure, 3.5 inches wide to fit a journal's column. Change it as any other, and write it with
        `savefig`.

    Example:
        >>> result = jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), jaxgrid.Design(100, 0, 400, 48))
        >>> jaxgrid.figure(result, "week-july").axes[0].get_ylabel()
        'Power (kW)'
    """
    charts = _charts(result)
    if name not in charts:
        raise InputError(f"This {result.study} result has no figure {name!r}. {suggest(name, charts)}")
    return _draw(result, charts[name])


def checked_formats(text: str) -> list[str]:
    formats = list(dict.fromkeys(word.strip().lower() for word in text.split(",")))
    for kind in formats:
        if kind not in METADATA:
            raise InputError(f"--figures: {kind!r} is not a format. {suggest(kind, METADATA)}")
    return formats


def export_figures(result: Result, folder: Path, formats: Sequence[str], *, overwrite: bool = False) -> int:
    """Write every figure into `folder`, in each format, and return how many there are.

    A file that would change is refused unless `overwrite`: it may have been retouched.
    """
    charts, files = _charts(result), {}
    for name, chart in charts.items():
        drawn = _draw(result, chart)
        with style.styled():
            drawn.draw_without_rendering()
            drawn.set_layout_engine("none")  # else each format would nudge the layout for the next
        for kind in formats:
            drawn.savefig(content := BytesIO(), format=kind, metadata=METADATA[kind])
            files[f"{name}.{kind}"] = content.getvalue()
    with locked_folder(folder.parent):
        folder.mkdir(exist_ok=True)
        same = {name for name in files if (folder / name).is_file() and (folder / name).read_bytes() == files[name]}
        if not overwrite:
            refuse_existing(folder, [name for name in files if name not in same])
        write_files(folder, {name: partial(Path.write_bytes, data=data) for name, data in files.items()})
    return len(charts)


def page_image(result: Result, chart: Chart) -> str:
    """The figure as an SVG data address."""
    text = StringIO()
    with warnings.catch_warnings(), style.styled():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # browsers do
        _laid_out(_draw(result, chart, is_wide=chart.is_wide)).savefig(text, format="svg", dpi=PAGE_DPI)
    svg = re.sub(r"^.*?(?=<svg)|<metadata>.*?</metadata>", "", text.getvalue(), flags=re.DOTALL)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(?<=\.\d\d)\d+| (?=\n)", "", path[0]), svg)
    svg = re.sub(r' d="[^"CQz]*z?\s*"', lambda path: path[0].replace("L ", ""), svg)  # implied after a move
    return "data:image/svg+xml," + quote(re.sub(r"\s+", " ", svg), safe=" /=:;,()+")


class _MeasuringCanvas(FigureCanvasSVG):
    """Matplotlib remembers the sizes of texts for each renderer, so all the figures of a page share one."""

    renderer = RendererSVG(1, 1, StringIO())

    def get_renderer(self) -> RendererSVG:
        return self.renderer


def _laid_out(drawn: Figure) -> Figure:
    """With its layout for SVG settled. `savefig` would draw the whole figure once more to do that."""
    _MeasuringCanvas(drawn)
    drawn.set_dpi(72)  # as in every SVG
    ConstrainedLayoutEngine().execute(drawn)
    drawn.set_layout_engine(None)
    return drawn


def _charts(result: Result) -> dict[str, Chart]:
    return {block.name: block for section in contents(result) for block in section.blocks if isinstance(block, Chart)}


def _draw(result: Result, chart: Chart, *, is_wide: bool = False) -> Figure:
    with style.styled():
        drawn = style.StyledFigure(
            style.WIDE_SIZE_IN if is_wide else (style.WIDTH_IN, style.HEIGHT_IN), layout="constrained"
        )
        chart.draw(drawn.subplots())
        for axes in drawn.axes:
            style.write_out_ticks(axes)
        if marks := _marks(result, chart):
            drawn.supxlabel(marks, x=0.99, ha="right", fontsize=6.5, color=style.MUTED)
    return drawn


def _marks(result: Result, chart: Chart) -> str:
    """What a figure must still say once it has left the page."""
    synthetic = " and ".join(result.synthetic)
    is_broken = isinstance(result, OneDesign) and not result.feasible and not chart.of_inputs
    marks = ["The design breaks a limit"] * is_broken
    return ". ".join(marks + [f"Synthetic {style.literal(synthetic, 40)}"] * bool(synthetic))
