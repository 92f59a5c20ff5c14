"""What reading one input hands on: its rows, its format's conventions, and what was said along the way."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np

from jaxgrid.errors import InputError

HOUR, DAY = 3600, 86400
YEAR = 365 * DAY
USUAL_WIND_HEIGHT_M = 10.0

# The Site's series, and the parts of the irradiance, as messages call them.
LABELS = {
    "load_kw": "load",
    "ghi_w_m2": "irradiance",
    "panel_w_m2": "in-plane irradiance",
    "dhi_w_m2": "diffuse irradiance",
    "beam_w_m2": "direct irradiance",
    "temperature_c": "temperature",
    "wind_m_s": "wind speed",
    "pv_output": "PV output",
    "wind_output": "wind output",
    "price_per_kwh": "price",
    "sell_price_per_kwh": "export price",
    "outage_hours": "state of the grid",
}
# How the keys of [weather] for a series begin.
WEATHER_KEYS = {"ghi_w_m2": "irradiance", "temperature_c": "temperature", "wind_m_s": "wind"}


@dataclass
class Log:
    """Messages about one input. `table` is the scenario table whose keys settle its doubts."""

    name: str
    table: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unit_warnings: list[str] = field(default_factory=list)  # moot once the series is rescaled
    wind_guesses: list[str] = field(default_factory=list)  # warnings where there are turbines, and otherwise notes

    def error(self, message: str, row: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if row is None else f', row {row}'}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def warn(self, message: str, about_unit: bool = False) -> None:
        (self.unit_warnings if about_unit else self.warnings).append(f"{self.name}: {message}")


@dataclass
class Format:
    """What a file says of itself, or its publisher says of all such files."""

    name: str = "table"
    zone: tzinfo | None = None  # of the stamps
    local_zone: tzinfo | None = None  # of the place
    stamp: str | None = None  # "start" or "end" of the interval
    sampled_at_s: float | None = None  # irradiance is a snapshot, this long after the stamp
    sampling_unstated: bool = False  # it may be that, or else the mean of the interval
    latitude: float | None = None
    longitude: float | None = None
    wind_height_m: float | None = None
    wind_heights_m: tuple[float, ...] = ()  # where it has several, of which the nearest to the hub was taken
    tilt_deg: float | None = None  # of in-plane irradiance
    capacity_kw: float | None = None
    output_is_ac: bool = False  # PV output that has passed an inverter
    beam_is_normal: bool = False  # direct irradiance that is measured facing the sun
    outage_value: int | None = None  # what it has while the grid is down
    columns: dict[str, tuple[int, ...]] = field(default_factory=dict)  # per series, the columns that sum to it
    units: dict[int, str] = field(default_factory=dict)  # by column
    missing: dict[int, float] = field(default_factory=dict)  # by column, the value that marks a gap
    snapshots: frozenset[int] = frozenset()  # columns of values at the stamp, in a file of means that end at it


@dataclass
class Stamps:
    seconds: np.ndarray  # wall time since 1970
    offsets: np.ndarray | None = None  # seconds east of UTC, where every row has them
    position: str | None = None  # "start" or "end", where the stamps or their heading show it
    zone: tzinfo | None = None  # named in the heading
    yearless: bool = False


@dataclass
class Record:
    """Rows in the input's own order, in jaxgrid's units. A gap is NaN."""

    log: Log
    values: dict[str, np.ndarray]
    rows: np.ndarray  # line numbers, for messages
    stamps: Stamps | None
    format: Format
    source: dict[str, Any]
    energies: frozenset[str] = frozenset()  # the series that are still energy per interval
    parts: dict[str, np.ndarray] = field(default_factory=dict)  # where one is a sum, its terms: each may be a counter


def quoted(cell: object) -> str:
    """A user's text, short and on one line, for a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(cell).strip())
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
