"""The simulated year's calendar, and figures of a series against it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from numpy.typing import ArrayLike

from jaxgrid.report.plots.style import Look, legend, whole_ticks
from jaxgrid.vocabulary.calendar import MONTH_DAYS, MONTH_OF_DAY, MONTH_STARTS

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

MID_SEASON_MONTHS = (0, 3, 6, 9)
NORTHERN_SEASONS = ("Winter", "Spring", "Summer", "Autumn")
SEASONLESS_DEGREES = 10  # nearer the equator, "winter" would mislead


def season_name(latitude: float | None, month: int) -> str:
    """The season around a month counted from 0, or nothing where the latitude does not tell."""
    if latitude is None or abs(latitude) < SEASONLESS_DEGREES:
        return ""
    return NORTHERN_SEASONS[((month + 1) // 3 + 2 * (latitude < 0)) % 4]


def date_name(day: int) -> str:
    month = MONTH_OF_DAY[day]
    return f"{day - MONTH_STARTS[month] + 1} {MONTHS[month][:3]}"


def by_day(series: ArrayLike) -> np.ndarray:
    """A row for each day, whatever the step."""
    return np.asarray(series, float).reshape(365, -1)


def monthly_sums(daily: np.ndarray) -> np.ndarray:
    return np.add.reduceat(daily, MONTH_STARTS)


def monthly_means(series: ArrayLike) -> np.ndarray:
    return monthly_sums(by_day(series).mean(1)) / MONTH_DAYS


def month_axis(axes: Axes) -> None:
    """For values at 0 to 11."""
    axes.set_xticks(range(12), [month[0] for month in MONTHS])
    axes.set(xlim=(-0.6, 11.6), xlabel="Month")


def day_axis(axes: Axes) -> None:
    """For values from day 0 to day 365."""
    axes.set_xticks(MONTH_STARTS + MONTH_DAYS / 2, [month[0] for month in MONTHS])
    axes.set_xticks([*MONTH_STARTS, 365], minor=True)
    axes.tick_params(axis="x", length=0, pad=5)
    axes.tick_params(axis="x", which="minor", length=3)
    axes.set(xlim=(0, 365), xlabel="Month")


def week_axis(axes: Axes, first_day: int) -> None:
    """For values from hour 0 to hour 168, with each date under its noon and a line at each midnight."""
    axes.set_xticks(range(12, 168, 24), [date_name(first_day + day) for day in range(7)])
    axes.set_xticks(range(0, 169, 24), minor=True)
    axes.tick_params(axis="x", length=0, pad=5, labelsize=7)
    axes.tick_params(axis="x", which="minor", length=3)
    axes.grid(axis="x", which="minor", visible=True)
    axes.set_xlim(0, 168)


def project_axis(axes: Axes, label: str) -> None:
    """For values by the year of the project, with their label and legend."""
    whole_ticks(axes.xaxis)
    axes.set(xlabel="Year of the project", ylabel=label)
    legend(axes)


def draw_map(series: ArrayLike, label: str, colour: str, top: float, axes: Axes) -> None:
    """A column for each day, from white at 0 to nearly black at `top`."""
    shades = LinearSegmentedColormap.from_list("", ["white", colour, 0.25 * np.array(to_rgb(colour))])
    look: Look = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "vmin": 0, "vmax": top}
    image = axes.imshow(by_day(series).T, shades, extent=(0, 365, 0, 24), **look)
    axes.figure.colorbar(image, label=label, pad=0.02)
    axes.set(yticks=range(0, 25, 6), ylabel="Time of day (h)")
    axes.grid(visible=False)
    day_axis(axes)


def draw_year(series: ArrayLike, label: str, colour: str, axes: Axes) -> None:
    """Every step, under each day's mean."""
    days = by_day(series)
    axes.plot(np.arange(days.size) / days.shape[1], days.ravel(), color=colour, lw=0.3, label="Every step")
    axes.plot(np.arange(365) + 0.5, days.mean(1), color="black", lw=0.7, label="Daily mean")
    axes.set_ylabel(label)
    if days.min() >= 0:
        axes.set_ylim(bottom=0, top=None if days.any() else 1)
    if not days.any():
        axes.text(0.5, 0.5, "Zero all year", ha="center", transform=axes.transAxes)
    day_axis(axes)
    legend(axes)
