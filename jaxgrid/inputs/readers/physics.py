"""The last guard: holds a file's year to physics and to itself, whatever rule read it.

It only warns, since a real site may be odd. Each limit is set well clear of real files.
"""

from calendar import month_name

import numpy as np

from jaxgrid.inputs.record import DAY, LABELS, WEATHER_KEYS, Log
from jaxgrid.inputs.solar.sun import peak_hour, sun_at
from jaxgrid.vocabulary.calendar import MONTH_OF_DAY

# More than any place gives in a year: kWh/m², or kWh for each kW of panels.
MOST_SUN = {"ghi_w_m2": 3000, "panel_w_m2": 4300, "pv_output": 3600}
_NAMES = np.array(month_name[1:])


def check_year(year: dict[str, np.ndarray], latitude: float | None, log: Log) -> None:
    """Each series has 365 days from 1 January, at the file's own step."""
    for name, series in year.items():
        days = series.reshape(365, -1)
        if name == "load_kw":
            _check_load(days, log)
        elif name == "temperature_c":
            _check_air(days, log)
        elif name == "wind_m_s" and 0 < series.mean() < 0.6:
            log.warn(
                f"the wind averages {series.mean():.2g} m/s, less than almost anywhere. If the column is a turbine's "
                "output, name the file in wind.output; otherwise check weather.wind_column and weather.wind_unit."
            )
        elif name in MOST_SUN and series.any():
            _check_sunshine(name, days, latitude, log)
        if name in (*WEATHER_KEYS, "load_kw", "panel_w_m2"):
            _check_stuck(name, days, log)
    if "dhi_w_m2" in year and (share := np.mean(year["dhi_w_m2"] > 1.1 * year["ghi_w_m2"] + 20)) > 0.05:
        log.warn(
            f"its diffuse irradiance is above its global in {share:.0%} of the steps, which cannot be. Check the "
            "headings and weather.irradiance_column."
        )


def yearly_sun(name: str, series: np.ndarray) -> float:
    """In the unit of `MOST_SUN`."""
    return float(series.mean()) * (8760 if name == "pv_output" else 8.76)


def _check_sunshine(name: str, days: np.ndarray, latitude: float | None, log: Log) -> None:
    key = f"{log.table}.column and its unit" if name == "pv_output" else "weather.irradiance_column and its unit"
    if (total := yearly_sun(name, days)) > MOST_SUN[name]:
        unit = "kWh per kW" if name == "pv_output" else "kWh/m²"
        log.warn(f"its {LABELS[name]} comes to {total:,.0f} {unit} a year, more than anywhere on Earth. Check {key}.")
    elif name != "pv_output" and days.max() < 400 and days.shape[1] > 24:
        log.warn(
            f"its {LABELS[name]} never reaches 400 W/m², as sunshine does everywhere. If it is the energy of each "
            "step, set weather.irradiance_unit."
        )
    elif name == "ghi_w_m2" and latitude is not None:
        sun = sun_at(np.arange(8760) + 0.5, latitude)
        ceiling = (sun.extraterrestrial_w_m2 * np.maximum(sun.cos_zenith, 0)).reshape(365, 24).mean(axis=1)
        if (over := np.flatnonzero(days.mean(axis=1) > ceiling + 5)).size > 5:
            log.warn(
                f"on {over.size} days, most in {_NAMES[np.bincount(MONTH_OF_DAY[over]).argmax()]}, it has more sun "
                f"than reaches the top of the atmosphere at latitude {latitude:g}. Check the latitude's sign, that "
                "the rows start in January, and that the irradiance is on the horizontal."
            )
    # Where light begins and ends does not depend on the clouds, and the middle of the two keeps its time all year.
    light = np.minimum(days, 0.1 * days.max())
    seasons = [light * np.isin(MONTH_OF_DAY, months)[:, None] for months in ((0, 1, 11), (5, 6, 7), (4,))]
    if name == "ghi_w_m2" and min(season.sum() for season in seasons[:2]) > 0.05 * light.sum():
        january_h, *others_h = map(peak_hour, seasons)
        apart_h, may_apart_h = (abs((hour - january_h + 12) % 24 - 12) for hour in others_h)
        # Every clock that changes is the same in May as in July. The months of a typical year may differ at random.
        if apart_h > 0.7 and may_apart_h > 0.5:
            log.warn(
                f"its noon in July is {apart_h:.1f} h from its noon in January, as on a clock with summer time. Set "
                'weather.timezone to the zone by its name, such as "Europe/Paris".'
            )


def _check_air(days: np.ndarray, log: Log) -> None:
    mend = 'Name the air\'s in weather.temperature_column, or set that to "none".'
    if np.ptp(days) < 3:
        log.warn(f"its temperature stays at about {days.mean():.0f} °C all year, as no outdoor air does. {mend}")
    elif days.mean() > 32:
        log.warn(
            f"its temperature averages {days.mean():.0f} °C, more than almost anywhere. If it is in Fahrenheit, set "
            f"weather.temperature_unit. {mend}"
        )
    elif (swing := np.ptp(days.mean(axis=0))) > 22:
        log.warn(f"its temperature rises {swing:.0f} °C on a mean day, like a panel's or one in Fahrenheit. {mend}")


def _check_load(days: np.ndarray, log: Log) -> None:
    hours = days.reshape(365, 24, -1).mean(axis=2)
    day, change = hours.mean(axis=0), np.diff(hours.ravel())
    months = np.array([np.median(hours[month == MONTH_OF_DAY].mean(axis=1)) for month in range(12)])
    if not day.any():
        return
    if months.max() > 100 * (least := months[months > 0].min(initial=np.inf)):
        log.warn(
            f"the load in {_NAMES[months.argmax()]} is {months.max() / least:,.0f} times that in "
            f"{_NAMES[np.argmax(months == least)]}. Check whether its unit or its decimal mark changes."
        )
    if np.r_[day[:4], day[-2:]].sum() < 0.002 * day.sum() and _is_a_bell(day) and np.mean(hours[:, 12] > 0) > 0.95:
        log.warn("the load is zero at night and follows the sun by day, like the output of PV. Check load.column.")
    elif np.mean(hours[:, 11:14] == 0) > 0.5 and np.mean(hours[:, 20] > 0) > 0.9 and np.mean(hours[:, 3] > 0) > 0.9:
        log.warn(
            "the load is zero at noon on most days but not at night, like one tariff band, or the imports of a site "
            "with PV. Give the whole demand: load.column may list several columns."
        )
    elif np.sum(change > 0) > 8 * np.sum(change < 0) + 2000:
        log.warn(
            "the load rises in nearly every step, like a counter. If it is one, set load.cumulative and load.unit."
        )


def _is_a_bell(day: np.ndarray) -> bool:
    """A workshop's day has steep sides and a flat top."""
    hours = np.arange(24) + 0.5
    bell = np.maximum(np.cos((hours - day @ hours / day.sum()) * np.pi / 12.5), 0) ** 1.5
    return bool(np.corrcoef(day, bell)[0, 1] > 0.99)


def _check_stuck(name: str, days: np.ndarray, log: Log) -> None:
    series, step = days.ravel(), DAY // days.shape[1]
    changes = np.flatnonzero(np.diff(series, prepend=np.nan))
    runs = np.diff(changes, append=series.size) * (series[changes] != 0)
    # One that seldom changes was made so. A run of zeros has its own warning.
    if changes.size > 2000 and runs.max() * step > 7 * DAY:
        first = changes[runs.argmax()]
        log.warn(
            f"the {LABELS[name]} stays at {series[first]:g} for {runs.max() * step / DAY:.0f} days from day "
            f"{first // days.shape[1] + 1} of the year, as when a sensor is stuck. Blank those values or replace them."
        )
