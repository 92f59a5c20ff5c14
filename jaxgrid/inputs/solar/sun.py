"""Where the sun is, from J. W. Spencer's Fourier series (1971), which need no calendar year.

pvlib has the same series, but importing it would add over a second to every start. A test holds the two together.
"""

from typing import NamedTuple

import numpy as np

SOLAR_CONSTANT_W_M2 = 1366.1


class Sun(NamedTuple):
    cos_zenith: np.ndarray
    azimuth_deg: np.ndarray  # clockwise from north
    extraterrestrial_w_m2: np.ndarray  # on a plane that faces the sun


def sun_at(solar_hours: np.ndarray, latitude: float) -> Sun:
    """`solar_hours` count mean solar time from 1 January 00:00: UTC plus an hour for each 15° east."""
    angle = 2 * np.pi * (solar_hours - 12) / 8760

    def series(constant: float, *terms: tuple[float, float]) -> np.ndarray:
        waves = [a * np.cos(k * angle) + b * np.sin(k * angle) for k, (a, b) in enumerate(terms, 1)]
        return constant + np.sum(waves, axis=0)

    declination = series(0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
    equation_of_time = series(0.0000075, (0.001868, -0.032077), (-0.014615, -0.040849))
    nearness = series(1.00011, (0.034221, 0.00128), (0.000719, 0.000077))
    hour_angle = np.pi * (solar_hours - 12) / 12 + equation_of_time
    sin, cos = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    up = sin * np.sin(declination) + cos * np.cos(declination) * np.cos(hour_angle)
    north = cos * np.sin(declination) - sin * np.cos(declination) * np.cos(hour_angle)
    east = -np.cos(declination) * np.sin(hour_angle)
    return Sun(up, np.degrees(np.arctan2(east, north)) % 360, SOLAR_CONSTANT_W_M2 * nearness)


def peak_hour(irradiance: np.ndarray) -> float:
    """The time of day about which a year of irradiance is centred."""
    day = irradiance.reshape(365, -1).sum(axis=0)
    angle = 2 * np.pi * (np.arange(day.size) + 0.5) / day.size
    return float(np.arctan2(day @ np.sin(angle), day @ np.cos(angle)) * 12 / np.pi % 24)
