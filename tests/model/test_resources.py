import numpy as np
import pvlib
import pytest

import jaxgrid
from jaxgrid.model.system import Series
from tests.sites import series, village


def wind_per_kw(wind, speed_m_s):
    return wind.per_kw(Series(speed_m_s, wind_m_s=speed_m_s))


def test_pv_matches_pvlib():
    weather = series()
    cell_c = pvlib.temperature.ross(0.8 * weather["ghi_w_m2"], weather["temperature_c"], k=0.0254)
    expected = pvlib.pvsystem.pvwatts_dc(0.8 * weather["ghi_w_m2"], cell_c, 0.9, -0.004)
    found = jaxgrid.simulate(village({"weather.irradiance_scale": 0.8}), jaxgrid.Design(pv_kw=1)).hourly.pv_kw
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_the_quadratic_curve_includes_its_cut_out_speed():
    wind = village({"wind.hub_height_m": 10, "wind.derate": 1}).system.component("wind")
    assert wind_per_kw(wind, np.array([2.9, 3, 6, 12, 25, 25.1])) == pytest.approx([0, 0, 0.2, 1, 1, 0])


def test_a_makers_curve_is_read_at_the_hub_and_ends_at_its_last_point():
    curve = {"wind.power_curve": [[4, 0], [10, 100], [20, 110]], "wind.unit_kw": 100, "wind.derate": 1}
    wind = village(curve | {"wind.hub_height_m": 40, "wind.shear": 0.5}).system.component("wind")
    assert wind_per_kw(wind, np.array([1, 3.5, 10, 10.1])) == pytest.approx([0, 0.5, 1.1, 0])
