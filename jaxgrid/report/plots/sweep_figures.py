"""The figures of a sweep. Each marks the points that break a limit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.colors import ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from jaxgrid.report.pages.labels import IN_CURRENCY, QUANTITIES, quantity
from jaxgrid.report.plots import style
from jaxgrid.report.plots.style import BROKEN, Look
from jaxgrid.report.text.grammar import capitalised
from jaxgrid.report.text.keys import factor_name, key_heading
from jaxgrid.results import SobolIndices
from jaxgrid.vocabulary.components import Kind

HATCH: Look = {"hatch": "/////", "facecolor": "none", "edgecolor": style.FAULT, "linewidth": 0}
MOST_LEVELS = 40  # beyond this, a median is taken over bins
BINS = 12
MOST_LINES = 5
LEAST_SPAN = 0.05  # of an axis of money, as a share of its top, so that a search's noise does not look like a trend


class Points(NamedTuple):
    """A sweep with one row for each point."""

    table: pd.DataFrame
    factors: list[str]
    layout: str
    held: bool
    kinds: list[Kind]  # whose sizes were searched for or given
    currency: str = ""

    def along(self, factor: str) -> pd.DataFrame:
        """The rows in which the factor moves, and the one from which it does."""
        return self.table[self.table["factor"].isin([factor, "base"])] if self.layout == "ofat" else self.table

    def counted(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A held design's figures are real at every point. Those of a failed search are not to be compared."""
        return rows if self.held else rows[rows["feasible"]]

    def levels(self, factor: str) -> tuple[np.ndarray, np.ndarray]:
        """Each place of `along`'s rows among the factor's sorted values, and those, with a column for each key."""
        values = self.along(factor)[factor.split("/")].astype(float).fillna(-np.inf).to_numpy()
        levels, places = np.unique(values, axis=0, return_inverse=True)
        return places.ravel(), levels


def _level_names(levels: np.ndarray) -> list[str]:
    """With the fewest digits that tell them apart."""

    def written(value: float, digits: int) -> str:
        whole = len(f"{abs(value):.0f}")  # digits that must stay, to avoid a power of ten
        return "unset" if value == -np.inf else f"{value:z.{max(digits, whole)}g}"

    for digits in (4, 6, 12):
        names = ["/".join(written(value, digits) for value in level) for level in levels]
        if len(set(names)) == len(names):
            break
    return names


def _factor_label(factor: str, currency: str, width: int = 44) -> str:
    return " /\n".join(style.literal(key_heading(key, currency), width, 3) for key in factor.split("/"))


def _level_ticks(axis: XAxis | YAxis, levels: np.ndarray) -> None:
    names = _level_names(levels)
    room = 8 if axis.axis_name == "y" else max(28 // (max(map(len, names)) + 1), 2)
    every = -(-len(names) // room)
    axis.set_ticks(range(0, len(names), every), names[::every])


def _across(points: Points, factor: str, axes: Axes) -> pd.DataFrame:
    """The factor's rows with their `x`: its value, or its place where that is not one finite number."""
    places, levels = points.levels(factor)
    axes.set_xlabel(_factor_label(factor, points.currency))
    if np.isfinite(levels).all() and levels.shape[1] == 1:
        return points.along(factor).assign(x=levels[places, 0])
    _level_ticks(axes.xaxis, levels)
    return points.along(factor).assign(x=places)


def _trend(rows: pd.DataFrame, name: str) -> tuple[pd.Series, pd.Series]:
    crowded = rows["x"].nunique() > MOST_LEVELS
    groups = (rows["x"].rank(method="dense", pct=True) * BINS - 1e-9) // 1 if crowded else rows["x"]
    medians = rows[["x", name]].groupby(groups.to_numpy()).median()
    return medians["x"], medians[name]


def lines(points: Points, factor: str, name: str, axes: Axes) -> None:
    rows = _across(points, factor, axes)
    scale, label = quantity(name, points.currency).scaled(rows[name])
    rows[name] *= scale
    others = [] if points.layout == "ofat" else [other for other in points.factors if other != factor]
    family = points.layout == "grid" and len(others) == 1 and len(points.levels(others[0])[1]) <= MOST_LINES
    if family:
        places, levels = points.levels(others[0])
        for index, level in enumerate(_level_names(levels)):
            _line(points, rows[places == index], name, axes, style.series_style(index) | {"label": level})
    elif others:
        axes.plot(*_trend(points.counted(rows), name), color="black", label="Median", zorder=3)
    else:
        _line(points, rows, name, axes, {"color": style.ACCENT})
    met = {"color": "black"} if family else {"color": style.ACCENT, "label": "Meets the limits"}
    style.dots(axes, rows["x"], rows[name], rows["feasible"], met)
    axes.set_ylabel(label)
    low, high = axes.get_ylim()
    if name in IN_CURRENCY and (missing := LEAST_SPAN * high - (high - low)) > 0:
        axes.set_ylim(low - missing / 2, high + missing / 2)
    style.legend(axes, title=_factor_label(others[0], points.currency) if family else None)


def _line(points: Points, rows: pd.DataFrame, name: str, axes: Axes, look: Look) -> None:
    rows = rows.sort_values("x")
    axes.plot(rows["x"], rows[name].where(rows["feasible"] | points.held), **look)


def sizes(points: Points, factor: str, axes: Axes) -> None:
    rows = _across(points, factor, axes)
    axes.update_datalim([(rows["x"].min(), 0), (rows["x"].max(), 0)])
    rows = points.counted(rows)
    style.size_lines(axes, {kind: _trend(rows, kind.size_name) for kind in points.kinds})


def tornado(points: Points, name: str, axes: Axes) -> None:
    scale, label = quantity(name, points.currency).scaled(points.table[name])
    base = points.table[name].iloc[0] * scale
    ends = {}
    for factor in points.factors:
        places, levels = points.levels(factor)
        span = " to ".join(_level_names(levels[[0, -1]] if len(levels) > 1 else levels))
        ends[f"{_factor_label(factor, points.currency, 28)}\n{span}"] = points.along(factor).iloc[
            [places.argmin(), places.argmax()]
        ]
    order = sorted(ends, key=lambda key: -np.ptp([base, *(ends[key][name] * scale)]))
    crosses: list[tuple[float, float]] = []
    for end, (text, colour) in enumerate((("Factor low", style.PALE), ("Factor high", style.ACCENT))):
        rows = [ends[key].iloc[end] for key in order]
        y, widths = np.arange(len(rows)) + 0.36 * end - 0.18, np.array([row[name] * scale - base for row in rows])
        axes.barh(y, widths, 0.36, base, color=colour, label=text)
        broken = np.array([not row["feasible"] for row in rows])
        crosses += zip(base + widths[broken], y[broken], strict=True)
    if crosses:
        axes.plot(*np.transpose(crosses), **BROKEN)
    if points.table["feasible"].iloc[0]:
        axes.axvline(base, color="black", lw=0.7)
    else:
        axes.axvline(base, color=style.FAULT, lw=0.9, ls="--", label="Base breaks a limit")
    axes.use_sticky_edges = False
    axes.locator_params(axis="x", nbins=3)
    axes.set_xlabel(label)
    style.named_rows(axes, order)
    style.legend(axes)


def heat_map(points: Points, pair: tuple[str, str], name: str, axes: Axes) -> None:
    (columns, across), (rows, up) = (points.levels(factor) for factor in pair)
    cells = points.table.groupby([rows, columns])
    values, met = cells[name].median().unstack().to_numpy(), cells["feasible"].all().unstack().to_numpy()
    scale, label = quantity(name, points.currency).scaled(values)
    shades = ListedColormap(colormaps["Blues"](np.linspace(0.05, 0.9, 256)))
    image = axes.imshow(values * scale, shades, origin="lower", aspect="auto", interpolation="nearest")
    axes.figure.colorbar(image, label=label, pad=0.02)
    if not met.all():
        boxes = [
            [(left, row - 0.5), (right, row - 0.5), (right, row + 0.5), (left, row + 0.5)]
            for row, row_met in enumerate(met)
            for left, right in np.flatnonzero(np.diff(~row_met, prepend=False, append=False)).reshape(-1, 2) - 0.5
        ]
        area = Path.make_compound_path_from_polys(np.array(boxes))
        axes.add_patch(
            PathPatch(area, label=BROKEN["label"], rasterized=len(boxes) > style.MOST_VECTOR_POINTS, **HATCH)
        )
        style.legend(axes)
    _level_ticks(axes.xaxis, across)
    _level_ticks(axes.yaxis, up)
    axes.set(xlabel=_factor_label(pair[0], points.currency), ylabel=_factor_label(pair[1], points.currency, 32))
    axes.grid(visible=False)


def sobol(records: list[SobolIndices], name: str, axes: Axes) -> None:
    records = sorted(records, key=lambda record: -(record.total_order or 0))
    for side, (order, text, colour) in enumerate(
        (("first_order", "First order", style.PALE), ("total_order", "Total", style.ACCENT))
    ):
        value, low, high = (
            np.array([getattr(record, order + end) for record in records], float) for end in ("", "_low", "_high")
        )
        y = np.arange(len(records)) + 0.36 * side - 0.18
        axes.barh(y, value, 0.36, color=colour, label=text)
        axes.hlines(y, low, high, color="black", lw=0.8)
    axes.axvline(0, color="black", lw=0.5)
    axes.locator_params(axis="x", nbins=3)
    axes.set_xlabel(f"Share of the variance:\n{QUANTITIES[name].name}")
    style.named_rows(axes, [style.literal(capitalised(factor_name(record.factor)), 28, 3) for record in records])
    style.legend(axes)
