"""How every figure looks: one journal column wide, with one colour for each component."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from io import BytesIO
from itertools import cycle
from typing import Any, cast

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator, ScalarFormatter
from numpy.typing import ArrayLike

from jaxgrid.vocabulary.components import FIXTURES, KINDS, Kind

Look = dict[str, Any]
"""Matplotlib's keyword arguments or settings, whose types differ from key to key."""

# What is not a component has its colour here, after Okabe and Ito, with the pale excess set apart by lightness.
COLOURS = {name: kind.colour for name, kind in (KINDS | FIXTURES).items()} | {
    "other": "#BBBBBB",
    "load": "#000000",
    "unmet": "#D55E00",
    "excess": "#E0A9CB",
    "grid_export": "#B9B1EA",
}
FURTHER_COLOURS = ("#A0A0A0", "#8B6B4A", "#2B2B2B", "#C9B79C", "#D0D0D0")  # of further generators, in turn
ACCENT, PALE, FAULT, MUTED = "#0072B2", "#9CC7E0", COLOURS["unmet"], "#666666"
BROKEN: Look = {"linestyle": "", "marker": "x", "ms": 5, "color": FAULT, "label": "Breaks a limit"}
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
MARKERS = "os^DvP*"
DASHES = ("-", "--", "-.", ":")
WIDTH_IN, HEIGHT_IN = 3.5, 2.4
WIDE_SIZE_IN = (7.2, 2.0)
MOST_VECTOR_POINTS = 400  # denser marks are drawn as an image, which keeps pages and PDFs small
BULKS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"), (1e3, "thousand"))
WIDER_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Nirmala UI",
    "Arial Unicode MS",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
)
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

RC: Look = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "patch.linewidth": 0,
    "legend.fontsize": 7.5,
    "legend.title_fontsize": 7.5,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
    "legend.borderaxespad": 0.1,
    "legend.borderpad": 0.1,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("labelsize", 7.5), ("major.width", 0.6))},
    "savefig.dpi": 600,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "jaxgrid",
}


def styled() -> AbstractContextManager[None]:
    """Our settings in place of the user's, for the length of a `with`."""
    return matplotlib.style.context(["default", RC | {"font.family": _fonts()}])


@cache
def _fonts() -> list[str]:
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(name for name in WIDER_FONTS if name in installed), "sans-serif"]


class StyledFigure(Figure):
    """Matplotlib reads fonts and resolution when it saves, so the figure brings its settings along."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with styled():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        """Notebooks show a figure by themselves only once pyplot is in use."""
        image = BytesIO()
        self.savefig(image, format="png", dpi=150)
        return image.getvalue()


def literal(text: object, width: int = 24, lines: int = 2) -> str:
    """A user's text as a label: never mathematics, never hidden from a legend, never wider than its place."""
    text = UNPRINTABLE.sub("?", str(text))
    if len(text) > width * lines:  # paths and keys differ at their ends
        text = "…" + text[1 - width * lines :]
    text = textwrap.fill(text, width).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def colours(kinds: Sequence[Kind]) -> dict[str, str]:
    """`COLOURS`, with one of its own for each further generator among those kinds."""
    return COLOURS | dict(zip((kind.name for kind in kinds if kind.name not in COLOURS), cycle(FURTHER_COLOURS)))


def series_style(index: int) -> Look:
    """For lines that are not sources. The dashes tell them apart in grey too."""
    return {"color": SERIES[index % len(SERIES)], "linestyle": DASHES[index % len(DASHES)]}


def dots(axes: Axes, x: pd.Series, y: pd.Series, met: pd.Series, look: Look) -> None:
    """Points, with a cross on each that breaks a limit. They shrink as they grow in number."""
    scale = float(np.clip(4 / len(x) ** 0.3, 0.35, 1))
    shared: Look = {"rasterized": len(x) > MOST_VECTOR_POINTS, "linestyle": ""}
    if met.any():
        axes.plot(x[met], y[met], marker="o", ms=3.5 * scale, mew=0, zorder=2.5, **shared, **look)
    if not met.all():
        shared |= {"ms": 5 * scale, "mew": scale}
        axes.plot(x[~met], y[~met], **BROKEN | shared)


def size_lines(axes: Axes, sizes: Mapping[Kind, tuple[pd.Series, pd.Series]], linestyle: str = "-") -> None:
    """By component, its x and y."""
    for (kind, (x, y)), marker in zip(sizes.items(), cycle(MARKERS)):
        if y.any():
            label = f"{kind.label} ({kind.unit})"
            axes.plot(
                x, y, marker=marker, ms=3, color=colours(list(sizes))[kind.name], label=label, linestyle=linestyle
            )
    axes.set_ylabel(f"Size ({' or '.join(dict.fromkeys(kind.unit for kind in sizes))})")
    axes.set_ylim(bottom=0)
    legend(axes)


def legend(axes: Axes, title: str | None = None) -> None:
    """Above the figure, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if not labels:
        return
    dashed = any(isinstance(handle, Line2D) and handle.is_dashed() for handle in handles)
    key = 2.2 if dashed else 1.5  # long enough to show the dashes
    widths = np.array([2 * key + 2 + max(map(len, label.split("\n"))) for label in labels])  # in characters
    figure = cast(Figure, axes.figure)
    room = figure.get_figwidth() / WIDTH_IN
    columns = min(round(4 * room), len(labels))
    while columns > 1 and sum(part.max() for part in np.array_split(widths, columns)) > 56 * room:
        columns -= 1
    rows = -(-len(labels) // columns)
    drawn = figure.legend(
        handles, labels, loc="outside upper center", ncols=-(-len(labels) // rows), title=title, handlelength=key
    )
    for handle in drawn.legend_handles:
        if isinstance(handle, Line2D):  # the marks of a crowded figure are too fine for a key
            handle.set(markersize=max(handle.get_markersize(), 3.5), linewidth=max(handle.get_linewidth(), 1))
    figure.set_figheight(figure.get_figheight() + 0.13 * (rows - 1 + bool(title)))


def in_bulk(values: ArrayLike, unit: str = "") -> tuple[float, str]:
    """A divisor that keeps tick labels short, and the unit to go with it, as "(thousand litres)"."""
    magnitudes = np.abs(np.asarray(values, float))
    top = np.max(magnitudes[np.isfinite(magnitudes)], initial=0)
    divisor, word = next((bulk for bulk in BULKS if top >= 10 * bulk[0]), (1.0, ""))
    label = f"{word} {literal(unit)}".strip() if unit else word and f"{word}s"
    return divisor, f" ({label})" if label else ""


def in_sight(limit: float, values: pd.Series) -> bool:
    """Whether drawing the limit leaves the values room."""
    return values.min() - 2 * np.ptp(values) <= limit <= values.max() + 2 * np.ptp(values)


def named_rows(axes: Axes, labels: Sequence[str]) -> None:
    """One row for each label, the first on top, in a figure tall enough for them."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", visible=True)
    figure = cast(Figure, axes.figure)
    lines = 1 + max(label.count("\n") for label in labels)
    figure.set_figheight(max(1.8, 0.9 + (0.14 + 0.11 * lines) * len(labels)))


def whole_ticks(axis: Axis, steps: Sequence[float] = (1, 2, 5, 10)) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=steps, min_n_ticks=1))


def write_out_ticks(axes: Axes) -> None:
    """Write numbers out, with no offset or power of ten to overlook."""
    written_out = FuncFormatter(lambda value, _: f"{round(value, 12):z,.9g}".replace("-", "−"))
    for axis in (axes.xaxis, axes.yaxis):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log":
            if high / low < 100:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high / low > 10 else MaxNLocator(5))
                axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(written_out if low >= 1e-5 else FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
        elif isinstance(axis.get_major_formatter(), ScalarFormatter):
            axis.set_major_formatter(written_out)
            crowded = any(len(written_out(tick)) > 4 for tick in axis.get_majorticklocs())
            if axis is axes.xaxis and crowded and isinstance(locator := axis.get_major_locator(), MaxNLocator):
                locator.set_params(nbins=4)
