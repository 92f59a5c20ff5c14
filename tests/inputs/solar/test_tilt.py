"""Tilting against pvlib, whose models these are."""

import numpy as np
import pytest
from pvlib import irradiance

from jaxgrid.inputs.solar.sun import sun_at
from jaxgrid.inputs.solar.tilt import ALBEDO, _transpose


@pytest.mark.parametrize("seed", range(8))
def test_any_sky_on_any_plane_matches_pvlib(seed):
    rng = np.random.default_rng(seed)
    latitude, tilt, azimuth, lead = rng.uniform([-75, 0, 0, -3], [75, 90, 360, 3])
    hours = np.arange(8760) + lead
    sun = sun_at(hours, latitude)
    zenith = np.degrees(np.arccos(sun.cos_zenith))
    ghi = rng.uniform(0, 1400, 8760) * np.maximum(sun.cos_zenith + 0.05, 0)
    given = ghi * rng.uniform(0, 1.1, 8760) if seed % 2 else None

    dhi = irradiance.erbs(ghi, zenith, hours // 24 % 365 + 1)["dhi"] if given is None else given
    dni = np.where(zenith < 87, np.clip((ghi - dhi) / sun.cos_zenith, 0, 0.85 * sun.extraterrestrial_w_m2), 0)
    sky = dni, ghi, ghi - dni * sun.cos_zenith, sun.extraterrestrial_w_m2
    plane = irradiance.get_total_irradiance(
        tilt, azimuth, zenith, sun.azimuth_deg, *sky, albedo=ALBEDO, model="haydavies"
    )
    found = _transpose(ghi, given, hours, latitude, tilt, azimuth)
    np.testing.assert_allclose(found, plane["poa_global"], rtol=1e-11, atol=1e-10)
