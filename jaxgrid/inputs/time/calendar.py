"""The site's calendar: the real date and time of each simulated hour, and what the clock on the wall then shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jaxgrid.inputs.record import DAY, HOUR
from jaxgrid.inputs.time.daylight_saving import SummerTime
from jaxgrid.vocabulary.calendar import HOURS_PER_YEAR, WEEKDAYS

USUAL_YEAR = 2029  # it has 365 days from a Monday, and every zone's present rules for summer time
_THURSDAY = 3  # 1 January 1970


@dataclass(frozen=True, eq=False)
class Calendar:
    """Every array has a value for each of the year's 8,760 hours.

    The hours need not follow each other: a year may lack 29 February, and one that began in July joins in July.
    """

    starts: np.ndarray  # seconds since 1970, in the site's standard time
    summer: SummerTime | None = None
    dated_by: str | None = None  # the input whose dates these are

    @cached_property
    def _wall(self) -> np.ndarray:
        return self.starts if self.summer is None else self.starts + self.summer.lead_s(self.starts)

    @property
    def has_summer_time(self) -> bool:
        return bool((self._wall != self.starts).any())

    @property
    def hours(self) -> np.ndarray:
        """Of the day, from 0 to 23."""
        return self._wall % DAY // HOUR

    @property
    def weekdays(self) -> np.ndarray:
        """From 0 for Monday."""
        return (self._wall // DAY + _THURSDAY) % 7

    @cached_property
    def months(self) -> np.ndarray:
        """From 0 for January."""
        return self._wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12

    @cached_property
    def month_starts(self) -> np.ndarray:
        """The first hour of each month. Where summer time makes the year's last hour January's, December keeps it."""
        later = np.roll(self.months, -DAY // HOUR)
        return np.r_[0, [np.argmax(later == month) + DAY // HOUR for month in range(1, 12)]]

    def is_on(self, days: tuple[str, ...]) -> np.ndarray:
        return np.isin(self.weekdays, [WEEKDAYS.index(day) for day in days])

    def is_in(self, hours: tuple[int, ...]) -> np.ndarray:
        return np.isin(self.hours, hours)


def year_start(year: np.ndarray | int) -> np.ndarray:
    """Seconds since 1970."""
    return (np.asarray(year) - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64)


def real_times(year: np.ndarray | int, into: np.ndarray) -> np.ndarray:
    """Seconds since 1970, for seconds into years that have no 29 February."""
    leap_s = year_start(year + 1) - year_start(year) - HOURS_PER_YEAR * HOUR
    return year_start(year) + into + leap_s * (into >= (31 + 28) * DAY)


def calendar_of(year: int, summer: SummerTime | None = None) -> Calendar:
    return Calendar(real_times(year, np.arange(HOURS_PER_YEAR) * HOUR), summer)


PLAIN_CALENDAR = calendar_of(USUAL_YEAR)
