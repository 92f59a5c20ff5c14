"""Catches values that cannot be right: a wrong unit, a wrong sign, sun at night."""

from dataclasses import replace

import numpy as np

from jaxgrid.inputs.record import DAY, LABELS, Log, counted
from jaxgrid.inputs.solar.sun import peak_hour
from jaxgrid.inputs.time.timeline import Timeline

# Values outside these count as missing. A sensor's offset at night, or a plant's own use, may be a little below zero.
_RANGES = {
    "ghi_w_m2": (-50, 2000),
    "panel_w_m2": (-50, 2000),
    "dhi_w_m2": (-50, 2000),
    "temperature_c": (-90, 65),
    "wind_m_s": (0, 90),
    "pv_output": (-0.05, 1.5),
    "wind_output": (-0.05, 1.5),
}


def screened(line: Timeline, unit_assumed: bool, log: Log) -> Timeline:
    """With impossible values made gaps, small negative ones zero, and empty columns dropped."""
    kept = {}
    for name, values in line.values.items():
        present = values[~np.isnan(values)]
        if not present.size:
            log.warn(f"its {LABELS[name]} has no values at all, and was left out.")
        elif name == "load_kw":
            _check_load(values, line, unit_assumed, log)
            kept[name] = values
        elif name not in _RANGES:  # the grid's, which grid_feeds.py checks
            kept[name] = values
        else:
            _check_unit(name, present, log)
            if name not in ("dhi_w_m2", "temperature_c"):
                _check_dead(name, values, line, log)
            kept[name] = _within_range(name, values, line.rows, log)
    diffuse = kept.pop("dhi_w_m2", None)
    if not kept:
        raise log.error("every one of its values is blank or marked as missing. Check the file and the column.")
    if diffuse is not None and "ghi_w_m2" in kept:  # it only refines tilting, so its gaps must not cost a year
        holes = np.isnan(diffuse) & ~np.isnan(kept["ghi_w_m2"])
        if holes.mean() < 0.002 and np.nanmax(diffuse, initial=0) > 0:
            kept["dhi_w_m2"] = np.where(holes, kept["ghi_w_m2"], diffuse)
    return replace(line, values=kept)


def _check_load(load_kw: np.ndarray, line: Timeline, unit_assumed: bool, log: Log) -> None:
    if (negative := np.flatnonzero(load_kw < 0)).size:
        raise log.error(
            f"the load is negative ({load_kw[negative[0]]:g} kW; {counted(negative.size, 'such row')}). Give the "
            "demand alone, as positive values, without what is generated or exported.",
            line.rows[negative[0]],
        )
    peak, usual = np.nanmax(load_kw), np.nanpercentile(load_kw, 99)
    if peak > 10 * usual > 0:
        log.warn(
            f"the load on row {line.rows[np.nanargmax(load_kw)]} is {peak / usual:,.0f} times what 99% of rows stay "
            "under. If it is a meter's error, blank it: the peak sizes the generator and the inverter."
        )
    _check_dead("load_kw", load_kw, line, log)
    if not unit_assumed or log.unit_warnings:
        return
    if peak > 2000 or 0 < peak < 0.5:
        doubt = f"If it is in {'W' if peak > 1 else 'MW'}, set load.unit."
    elif line.step < 3600:
        doubt = f"If it is kWh per {line.step // 60} minutes, it is {3600 // line.step} times as large. Set load.unit."
    else:
        doubt = "Set load.unit to confirm or correct that."
    log.warn(f"it states no unit, and read as kW the load peaks at {peak:,.4g} kW. {doubt}", True)


def _check_dead(name: str, values: np.ndarray, line: Timeline, log: Log) -> None:
    running, day = np.flatnonzero(values != 0), DAY // line.step
    if not running.size:
        return
    firsts, idle = np.r_[0, running + 1], np.diff(running, prepend=-1, append=values.size) - 1
    for run in np.flatnonzero(idle > 7 * day) if name in ("ghi_w_m2", "panel_w_m2", "pv_output") else ():
        around = values[max(firsts[run] - 2 * day, 0) : firsts[run] + idle[run] + 2 * day]
        if np.nanmax(around) < 0.03 * np.nanmax(values):  # the polar night, into which the days fade
            idle[run] = 0
    if idle.max() > 7 * day:
        log.warn(
            f"the {LABELS[name]} is zero for {idle.max() / day:.0f} days from row {line.rows[firsts[idle.argmax()]]}. "
            "If the meter was out, the year's total is too low."
        )


def _check_unit(name: str, values: np.ndarray, log: Log) -> None:
    middle, high = np.percentile(values, [50, 98])
    mean = np.minimum(values, high).mean()
    if name in ("ghi_w_m2", "panel_w_m2") and (0 < high < 10 or high > 2000):
        guess = "kW/m2 or MJ/m2" if high < 10 else "J/m2 or kJ/m2"
        raise log.error(
            f"the irradiance reaches about {high:.4g} W/m², and sunshine is near 1,000. "
            f"Is it in {guess}? Set weather.irradiance_unit."
        )
    if name == "temperature_c" and (middle > 40 or high > 58):
        raise log.error(
            f"the temperature reaches about {high:.0f} °C. "
            f"Is it in {'kelvin' if 200 < middle < 330 else 'Fahrenheit'}? Set weather.temperature_unit."
        )
    if name == "wind_m_s" and mean > 12:
        message = f"the wind averages {mean:.1f} m/s, more than almost anywhere. Is it in km/h? Set weather.wind_unit."
        if mean > 30:
            raise log.error(message)
        log.warn(message)
    if name.endswith("output") and high > 1.5:
        raise log.error(
            f"the {LABELS[name]} reaches about {high:,.4g} kW per installed kW, and cannot be much above 1. Is it in "
            f"W/kW, in %, or a whole plant's? Set {log.table}.unit, and for a plant {log.table}.capacity_kw."
        )
    if name != "dhi_w_m2" and not values.any():
        log.warn(f"its {LABELS[name]} is zero throughout.")
    elif name.endswith("output") and values.max() < 0.05:
        log.warn(f"the {LABELS[name]} never exceeds {values.max():.2g} kW per installed kW. Check {log.table}.unit.")
    elif name in ("ghi_w_m2", "panel_w_m2") and 0 < mean < 45:
        log.warn(
            f"the irradiance averages {mean:.0f} W/m², less than anywhere on Earth. Check weather.irradiance_unit."
        )


def _within_range(name: str, values: np.ndarray, rows: np.ndarray, log: Log) -> np.ndarray:
    low, high = _RANGES[name]
    wild = (values < low) | (values > high)
    if wild.any() and name != "dhi_w_m2":
        first = wild.argmax()
        log.warn(
            f"{counted(int(wild.sum()), 'impossible value')} of {LABELS[name]} counted as missing; "
            f"the first is {values[first]:g} on row {rows[first]}."
        )
    values = np.where(wild, np.nan, values)
    if name == "temperature_c":
        return values
    if (below := int((values < 0).sum())) and name != "dhi_w_m2":
        log.note(f"{counted(below, 'slightly negative value')} of {LABELS[name]} set to zero.")
    return np.maximum(values, 0)


def check_sun(name: str, series: np.ndarray, noon_h: float | None, latitude: float | None, log: Log) -> None:
    """`series` is on the site's clock, where the sun is highest at `noon_h` if that is known."""
    if not series.any():
        return
    day = series.reshape(365, -1).sum(axis=0)
    if day.min() > 0.5 * day.mean() and abs(latitude or 0) < 75:
        log.warn(
            f"its {LABELS[name]} is about as high by night as by day, so it is not from the sun. Check the column."
        )
        return
    peak = peak_hour(series)
    # Panels that face east or west peak early or late, and a zone's noon is up to an hour or two off the sun's.
    allowed = (0.9 if name == "ghi_w_m2" else 2.0) + (0.7 if noon_h is None else 0)
    expected = 12 if noon_h is None else noon_h % 24
    if abs((peak - expected + 12) % 24 - 12) > allowed:
        log.warn(
            f"the sun peaks at {_clock(peak)} on the site's clock, where {_clock(expected)} is expected. If its times "
            f"are in UTC or another zone, set {log.table}.timezone, and check site.timezone and site.longitude."
        )
        return
    night = np.abs(((np.arange(day.size) + 0.5) * 24 / day.size - peak) % 24 - 12) < 2
    if (share := day[night].sum() / day.sum()) > 0.01 and abs(latitude or 0) < 66:
        log.warn(
            f"{share:.0%} of its {LABELS[name]} comes within two hours of midnight. Check the column and the times."
        )


def _clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 12) * 5 % 1440, 60))


def check_peak(own_kw: float, simulated_kw: float, step: int, log: Log) -> None:
    if own_kw == 0:
        raise log.error("the load is zero all year, so there is nothing to supply. Check the values and load.column.")
    if own_kw > 1.02 * simulated_kw:
        log.warn(
            f"averaging hides a higher peak: {own_kw:,.5g} kW over {step // 60} minutes, "
            f"{own_kw / simulated_kw - 1:.0%} above the {simulated_kw:,.5g} kW that is simulated. "
            "Lower simulation.step_minutes to size for it."
        )
