"""Years made from monthly means, the bundled examples, and the sun's path."""

import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

from jaxgrid.errors import InputError
from jaxgrid.inputs.document import EXAMPLES
from jaxgrid.inputs.solar.sun import sun_at
from tests.inputs.made import GHI, said, site_of

YEAR = pd.date_range("2019-01-01 00:30", periods=8760, freq="h")
MEANS = {
    "monthly_ghi_kwh_m2_day": [3, 4, 5, 6, 7, 8, 8, 7, 6, 5, 4, 1],
    "monthly_temperature_c": [-5, 0, 5, 10, 15, 20, 25, 20, 15, 10, 5, 0],
    "monthly_wind_m_s": [7, 7, 6, 6, 5, 5, 4, 4, 5, 6, 7, 8],
}


def made(latitude=25, **keys):
    return site_of(site={"latitude": latitude}, weather=MEANS | keys)


def example(name):
    return site_of(**tomllib.loads(EXAMPLES.joinpath(f"{name}.toml").read_text("utf-8")))


@pytest.mark.parametrize("seed", range(3))
def test_the_monthly_means_are_met(seed):
    site = made(seed=seed)
    for means, series in zip(MEANS.values(), (site.ghi_w_m2 * 0.024, site.temperature_c, site.wind_m_s), strict=True):
        assert_allclose(pd.Series(series).groupby(YEAR.month).mean(), means, atol=1e-6)
    assert site.synthetic == ("weather",)
    assert not site.warnings


def test_a_seed_gives_the_same_year_in_every_release():
    site, hours = made(), [12, 4000, 8750]
    assert site.ghi_w_m2[hours] == approx([186.37868, 471.67745, 32.500961])
    assert site.temperature_c[hours] == approx([0.47503257, 25.213828, 2.1916306])
    assert site.wind_m_s[hours] == approx([3.1541103, 5.6066724, 3.5810203])
    assert not np.allclose(made(seed=1).wind_m_s, site.wind_m_s)


def test_wind_is_weibull_and_persistent():
    wind = made(monthly_wind_m_s=[6] * 12).wind_m_s
    assert wind.std() / wind.mean() == approx(0.523, abs=0.04)  # that of a Rayleigh distribution
    assert np.corrcoef(wind[1:], wind[:-1])[0, 1] == approx(0.9, abs=0.03)


def test_the_sun_is_where_pvlib_has_it():
    for latitude, longitude in ((28, 33), (-45, -70)):
        expected = pvlib.solarposition.get_solarposition(YEAR[::7], latitude, longitude)
        sun = sun_at(np.arange(8760)[::7] + 0.5 + longitude / 15, latitude)
        assert_allclose(np.degrees(np.arccos(sun.cos_zenith)), expected.zenith, atol=0.5)
        turn = (sun.azimuth_deg - expected.azimuth + 180) % 360 - 180
        assert np.abs(turn * np.sin(np.radians(expected.zenith))).max() < 0.5


def test_impossible_irradiation_is_refused():
    with pytest.raises(InputError, match=r"8 for June.*negative south"):
        made(latitude=-35)
    with pytest.raises(InputError, match=r"site\.latitude"):
        site_of(weather=MEANS)


def test_the_polar_night_is_dark():
    site = made(78, monthly_ghi_kwh_m2_day=[0, 0.02, 0.7, 2.7, 5, 5.5, 4.4, 2.6, 1, 0.1, 0, 0])
    assert np.isfinite(site.ghi_w_m2).all() and not site.ghi_w_m2[:744].any()
    assert not site.warnings


def test_panels_face_the_equator():
    means = {"monthly_ghi_kwh_m2_day": [7, 6, 5, 4, 3, 2.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7]}
    default, north, south = (
        site_of(site={"latitude": -35}, weather=means, pv={"tilt": 30, "azimuth": way}) for way in (None, 0, 180)
    )
    assert_array_equal(default.panel_w_m2, north.panel_w_m2)
    assert north.panel_w_m2.sum() > north.ghi_w_m2.sum() > south.panel_w_m2.sum()
    assert said(south.warnings, "away from the equator")
    with pytest.raises(InputError, match=r"site\.latitude"):
        site_of({"ghi_w_m2": GHI}, pv={"tilt": 30})


def test_each_month_takes_its_seasons_shape():
    site = site_of(load={"daily_kw": list(range(24)), "seasons": [{"months": [2, 12], "daily_kw": [9] * 24}]})
    assert_array_equal(site.load_kw, np.where(YEAR.month.isin([2, 12]), 9, YEAR.hour))
    assert site.synthetic == ("load",)
    with pytest.raises(InputError, match="zero all year"):
        site_of(load={"daily_kw": [0] * 24})


@pytest.mark.parametrize(
    ("name", "kwh_m2", "within", "synthetic"),
    [
        ("ras-ghareb", 2136, 0.1, ("weather", "load")),  # Hurghada's typical year
        ("ras-ghareb-wind", 2136, 0.1, ("weather", "load")),
        ("sand-point", 829.2, 1e-4, ("load",)),
    ],
)
def test_examples(name, kwh_m2, within, synthetic):
    site = example(name)
    assert site.ghi_w_m2.sum() / 1000 == approx(kwh_m2, rel=within)
    assert (site.synthetic, site.warnings) == (synthetic, ())


def test_synthetic_years_and_text_files_import_nothing_heavy():
    code = (
        "import sys; from jaxgrid.inputs.assemble import Settings, read_site\n"
        f"for weather in {MEANS}, {{'file': 'pvlib:703165TY.csv'}}:\n"
        "    read_site(Settings(site={'latitude': 25}, weather=weather, load={'daily_kw': [1] * 24}))\n"
        "print(*{'pandas', 'scipy', 'pvlib', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
