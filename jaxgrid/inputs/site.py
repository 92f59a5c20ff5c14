"""A site: one year of every series, on the same local hours."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from jaxgrid.inputs.record import Log
from jaxgrid.inputs.schema.components.base import ComponentTable
from jaxgrid.inputs.time.calendar import PLAIN_CALENDAR, Calendar


class OtherHeights(NamedTuple):
    """Where a file has the wind at several heights, so that another hub may call for another column."""

    used_m: float
    heights_m: tuple[float, ...]
    read: Callable[[float], "Site"]  # the site with the wind from that height
    sites: dict[float, "Site"]  # those that have been read


class Reading(NamedTuple):
    """What reading one input had to say, kept so that it can be restated under other keys."""

    log: Log
    has_wind: bool
    wind_height_m: float | None  # by the file's own word
    is_file: bool
    clock: Literal["stated", "assumed"] | None  # of the load or a file of the grid's, whose hours must meet others


@dataclass(frozen=True, eq=False)
class Site:
    """Float64 series of 365 days from 1 January 00:00 local standard time; None where there is no data.

    They are as read: the scale keys, `load.peak_kw` and `load.annual_kwh` are the model's to apply.
    """

    step_minutes: int = 60
    load_kw: np.ndarray | None = None
    ghi_w_m2: np.ndarray | None = None
    panel_w_m2: np.ndarray | None = None  # what the panels see: GHI when flat, else in their plane
    temperature_c: np.ndarray | None = None
    wind_m_s: np.ndarray | None = None
    wind_height_m: float = 10.0
    pv_output: np.ndarray | None = None  # kW per installed kW; replaces the PV model
    pv_output_is_ac: bool = False  # by its file's word, it has passed an inverter
    wind_output: np.ndarray | None = None
    price_per_kwh: np.ndarray | None = None  # this and the next two are there only where a file gives the grid's key
    sell_price_per_kwh: np.ndarray | None = None
    outage_hours: np.ndarray | None = None  # the share of each step in which the grid is down
    load_forecast_kw: np.ndarray | None = None  # this and the next two are the user's own, for look-ahead
    pv_forecast: np.ndarray | None = None
    wind_forecast: np.ndarray | None = None
    calendar: Calendar = field(default=PLAIN_CALENDAR, repr=False)
    utc_from: str | None = None  # the load's name, if only its stamps in UTC give the site a clock
    latitude: float | None = None
    synthetic: tuple[str, ...] = ()  # of "weather" and "load", those that were generated
    sources: tuple[dict[str, Any], ...] = ()  # per input, JSON-ready: role, file, sha256, format, columns, zone...
    notes: tuple[str, ...] = ()  # repairs made and things assumed
    warnings: tuple[str, ...] = ()  # things that look wrong
    real_years: Callable[[], dict[str, "Site"]] = field(default=dict, repr=False)  # every whole year, by label
    readings: tuple[Reading, ...] = field(default=(), repr=False)
    other_heights: OtherHeights | None = field(default=None, repr=False)
    general_notes: tuple[str, ...] = ()  # about the inputs as a whole, like the next
    general_warnings: tuple[str, ...] = ()

    def feeds(self, table: type[ComponentTable]) -> bool:
        """Whether it has the data that a component runs on."""
        return table.resource is None or any(getattr(self, name) is not None for name in table.resource.series)
