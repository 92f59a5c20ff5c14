"""Known series under generated headings: each is read rightly, or else with a warning or a refusal that names a key."""

import random
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from jaxgrid.errors import InputError
from tests.inputs.made import GHI, HOURS, LOAD, TEMPERATURE, WIND, saved, site_of

PRICE = np.round(0.1 + LOAD / 10_000, 4)
DOWN = np.isin(HOURS % 24, (14, 15)).astype(int)
INSTANTS = pd.date_range("2019-01-01", periods=8760, freq="h", tz="Etc/GMT-1")  # the site's standard time


class Words(NamedTuple):
    text: str
    factor: float = 1.0  # the series is the file's value times this
    is_plain: bool = True


def plain(*texts, factor=1.0):
    return [Words(text, factor) for text in texts]


def odd(factor, *texts):
    return [Words(text, factor, False) for text in texts]


# By series: its values, where the scenario names its file, its names, and its units.
SERIES = {
    "load_kw": (
        LOAD,
        "load",
        plain("Load", "Total demand", "Verbrauch", "Active power") + odd(3, "Gas use", "Unmet load", "Load per house"),
        plain("kW", "kWh") + plain("W", "Wh", factor=1e-3) + plain("MW", "x1000 kWh", factor=1e3)
        + odd(1e3, "thousand kWh", "'000 kW", "10^3 kWh", "千kWh", "tis. kWh") + odd(0.8, "kVA", "kvar", "hp")
        + odd(0.1, "100 W", "hW", "kW x 10") + odd(1 / 24, "kWh/day", "kWh per d"),
    ),
    "price_per_kwh": (
        PRICE,
        "grid.price_per_kwh",
        plain("Price", "Import price", "Spot price", "Tariff") + odd(2, "Gas price", "Half price"),
        plain("EUR/kWh", "$/kWh", "KES per kWh") + plain("€/MWh", "USD/MWh", factor=1e-3)
        + plain("¢/kWh", "ct/kWh", "p/kWh", "øre/kWh", "paise/kWh", "c€/kWh", "US cents per kWh", factor=0.01)
        + odd(0.01, "Rp./kWh", "sen/kWh", "коп/kWh", "EUR/100 kWh") + odd(0.1, "dimes/kWh", "EUR/kWh x 10")
        + odd(1e-3, "fils/kWh", "mills/kWh") + odd(0.5, "EUR/kW", "EUR/therm"),
    ),
    "ghi_w_m2": (
        GHI,
        "weather",
        plain("GHI", "Solar radiation", "Global horizontal irradiance") + odd(1.3, "Facade irradiance", "Shaded solar"),
        plain("W/m2", "W/m²", "W m-2") + plain("kW/m2", factor=1e3) + odd(1.2, "klux", "µmol", "mV"),
    ),
    "wind_m_s": (
        WIND,
        "weather",
        plain("Wind speed", "WS10M", "Wind speed at 50 m") + odd(0.8, "Peak wind", "Wind run"),
        plain("m/s") + plain("km/h", factor=1 / 3.6) + plain("mph", factor=0.44704) + odd(1.5, "Bft", "nudos", "m/s/2"),
    ),
    "temperature_c": (
        TEMPERATURE,
        "weather",
        plain("Temperature", "Air temp") + odd(0.8, "Roof temperature", "Temperature anomaly"),
        plain("°C", "deg C") + odd(1.25, "°Ré", "Reaumur"),
    ),
}  # fmt: skip
# The heading of the times, the clock that they are on, and whether that is plain.
CLOCKS = [
    *[(heading, "Etc/GMT-1", True) for heading in ("time", "Date/Time", "Timestamp (CET)", "Zeit (UTC+1)")],
    *[(heading, "Europe/Paris", True) for heading in ("Local time", "MTU (CET/CEST)", "Time (CET)")],
    ("time_utc", "UTC", True),
    ("Start (EET/EEST)", "Europe/Athens", True),
    ("Time (America/Chicago)", "America/Chicago", True),
    ("Time (EST)", "Etc/GMT+5", True),
    ("Time (CST)", "Asia/Shanghai", False),
    ("Time (Moscow)", "Europe/Moscow", False),
    ("Zulu time", "UTC", False),
]
STAMPS = {zone: INSTANTS.tz_convert(zone).tz_localize(None).astype(str).tolist() for _, zone, _ in CLOCKS}
TITLES = [
    *plain("", "", "Monthly report\n", "Customer,Ward 7\n", "Total,1644\nInterval,60\n", "Report,Data\n\n"),
    *odd(40, "Multiplier,40\n"),
    *odd(1000, "All values in thousands\n"),
]
# Whether 1 is then an outage, and whether that is plain.
STATES = [
    *[(name, True, True) for name in ("Outage", "Grid down", "Grid not available", "No power", "Load shedding")],
    *[(name, False, True) for name in ("Grid available", "No outage", "Mains OK", "Not down")],
    *[(name, True, False) for name in ("Grid isn't up", "Never available", "Netz nicht ok", "!available")],
    *[(name, False, False) for name in ("Outage-free", "Kein Blackout", "Outage (inverted)", "Sin outage")],
]
LEGENDS = [
    *plain("({down} = outage)", "({up} = available, {down} = not available)", "[{up}: no outage]", "(down={down})"),
    *odd(1, "({down} = Ausfall)", "({up} unless down)", "(outage gives {down})"),
]


def pick(rng, choices, is_plain):
    return rng.choice([choice for choice in choices if choice[-1] == is_plain])


def dressed(rng, series, fault):
    """A title, a heading and values. `fault` says which part is not plain, if any."""
    if series == "outage_hours":
        name, is_one, _ = pick(rng, STATES, fault != "name")
        if fault == "unit" or (fault != "name" and rng.random() < 0.6):
            is_one = rng.random() < 0.5
            name += " " + pick(rng, LEGENDS, fault != "unit").text.format(down=int(is_one), up=int(not is_one))
        return pick(rng, TITLES, True).text, name, DOWN if is_one else 1 - DOWN
    values, _, names, units = SERIES[series]
    parts = {"title": TITLES, "name": names, "unit": units}
    title, name, unit = (pick(rng, choices, fault != part) for part, choices in parts.items())
    form = rng.choice(["{} ({})", "{} [{}]", "{} in {}", "{}, {}"])
    return title.text, form.format(name.text, unit.text), values / (title.factor * name.factor * unit.factor)


@pytest.mark.parametrize("series", [*SERIES, "outage_hours"])
def test_a_reading_is_right_or_not_silent_and_a_plain_one_is_both(tmp_path, series):
    rng = random.Random(series)
    right, table = SERIES.get(series, (DOWN, "grid.outage_hours"))[:2]
    for fault in [None] * 10 + ["unit"] * 8 + ["name"] * 3 + ["clock"] * 2 + ["title"] * (series in SERIES):
        time, zone, _ = pick(rng, CLOCKS, fault != "clock")
        title, heading, values = dressed(rng, series, fault)
        head = f'{title}{time},"{heading}"\n'
        keys = {"file": saved(tmp_path, head + "\n".join(map("{},{:.9g}".format, STAMPS[zone], values.tolist())))}
        for name in reversed(table.split(".")):
            keys = {name: keys}
        try:
            site = site_of(site={"timezone": "Europe/Paris"}, **keys)
            is_right, said = np.allclose(getattr(site, series), right, rtol=1e-6), " ".join(site.warnings)
        except InputError as error:
            is_right, said = False, str(error)
        if fault is None:
            assert (is_right, said) == (True, ""), head
        else:
            assert is_right or re.search(rf"{table}\.\w+", said), head
