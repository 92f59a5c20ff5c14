"""A heading is understood whole or not taken on trust, and a series must be able to be what it is taken for."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from jaxgrid.errors import InputError
from tests.inputs.made import (
    GHI,
    HOURS,
    LOAD,
    TEMPERATURE,
    TIMES,
    WIND,
    load_site,
    said,
    saved,
    site_of,
    table,
    times,
    weather_site,
)
from tests.inputs.readers.test_loads import DAYS, channel, nem12

PRICE = np.round(LOAD / 10_000, 4)


def price_site(folder, content, **keys):
    return site_of(grid={"price_per_kwh": {"file": saved(folder, content), **keys}})


@pytest.mark.parametrize(
    ("heading", "words", "keys"),
    [
        ("Heat demand (kW)", '"heat" in its heading is not understood. Set load.column', {"column": 2}),
        ("Load (dozen kW)", 'with "dozen" its heading may mean another unit. Set load.unit', {"unit": "kW"}),
        ("Load (daW)", "Set load.unit", {"unit": "kW"}),
    ],
)
def test_the_key_that_a_warning_names_settles_it(tmp_path, heading, words, keys):
    content = table(f"time,{heading},Voltage", values=[LOAD, WIND])
    (warning,) = load_site(tmp_path, content).warnings
    assert words in warning
    site = load_site(tmp_path, content, **keys)
    assert not said(site.warnings, "heading")
    assert_allclose(site.load_kw, LOAD)


def test_naming_a_column_does_not_vouch_for_its_unit(tmp_path):
    assert said(load_site(tmp_path, table("time,Mill in lakh kWh"), column=2).warnings, "Set load.unit")
    assert said(load_site(tmp_path, table("Unit,kWh\ntime,Demand (kVA)"), column=2).warnings, "Set load.unit")


@pytest.mark.parametrize(
    ("header", "cell", "key"),
    [
        ("time,Usage (kWh),Unit", "{},Wh", "unit"),
        ("time,Usage (kWh),Multiplier", "{},40", "unit"),
        ("Units: MW\ntime,Load (kW)", "{}", "unit"),
        ("Unit,kWh of gas\ntime,Load", "{}", "unit"),
        ("time,Load (kWh/15min)", "{}", "unit"),
        ("time,Value,Type", "{},Export (kWh)", "column"),
        ("Hourly data (UTC)\ntime,kW", "{}", "timezone"),
    ],
)
def test_the_rest_of_the_table_may_speak_against_a_heading(tmp_path, header, cell, key):
    (warning,) = load_site(tmp_path, table(header, number=cell.format)).warnings
    assert f"Set load.{key}" in warning


@pytest.mark.parametrize(("header", "cell"), [("Prices in ct/kWh\ntime,Price", "{}"), ("time,Price,Unit", "{},p/kWh")])
def test_a_prices_unit_is_found_outside_its_heading(tmp_path, header, cell):
    site = price_site(tmp_path, table(header, values=PRICE * 10, number=cell.format))
    assert_allclose(site.price_per_kwh, PRICE / 10)
    assert not site.warnings


def test_facts_above_the_header_are_not_its_names_and_units(tmp_path):
    head = "Sum,1644,,\nUOM,kWh,,\nMeter Number,Date,Length,Consumption"
    site = load_site(tmp_path, table(head, stamp="0077,%F %R,60"))
    assert_allclose(site.load_kw, LOAD)
    assert not site.warnings


def test_a_constant_or_an_identifier_is_not_taken_for_the_load(tmp_path):
    flat = np.full(8760, 250.0)
    assert_allclose(load_site(tmp_path, table("time,Demand (kW),Power", values=[flat, LOAD])).load_kw, LOAD)
    assert said(load_site(tmp_path, table(values=flat)).warnings, "same value on every row")
    assert not load_site(tmp_path, table(values=flat), column=2).warnings
    with pytest.raises(InputError, match=r'"Account no" is not the load.*load\.column'):
        load_site(tmp_path, table("time,Account no", values=flat + HOURS // 5000))


@pytest.mark.parametrize(
    "other", ["Import (kWh)", "Purchased MWh", "Day rate (kWh)", "Import", "Import cost (EUR)", "€"]
)
def test_an_energy_or_a_cost_is_not_the_price(tmp_path, other):
    site = price_site(tmp_path, table(f"time,{other},Price (EUR/kWh)", values=[WIND / 9, PRICE]))
    assert_allclose(site.price_per_kwh, PRICE)
    assert not site.warnings
    try:
        messages = price_site(tmp_path, table(f"time,{other}", values=WIND / 9)).warnings
    except InputError as error:
        messages = [str(error)]
    assert said(messages, "grid.price_per_kwh.column")


@pytest.mark.parametrize(
    ("heading", "factor"), [("Price (EUR/kWh)", 100), ("Price (ct/kWh)", 1), ("Price per kWh", 100), ("Price (¢)", 9)]
)
def test_a_price_that_cannot_be_in_its_unit_is_a_warning(tmp_path, heading, factor):
    content = table(f"time,{heading}", values=PRICE * factor)
    assert said(price_site(tmp_path, content).warnings, "grid.price_per_kwh.unit")
    assert_allclose(price_site(tmp_path, content, unit="¢/kWh").price_per_kwh, PRICE * factor / 100)


def test_a_row_of_units_adds_to_the_heading(tmp_path):
    site = price_site(tmp_path, table("Hours,Price EUR/MWh\n,€", values=PRICE * 1000))
    assert_allclose(site.price_per_kwh, PRICE)
    assert not site.warnings
    assert said(load_site(tmp_path, table("Time,Load (kW)\n,hundreds")).warnings, "load.unit")


def test_output_for_each_rated_kw(tmp_path):
    site = site_of(pv={"output": {"file": saved(tmp_path, table("time,PV Gen (kW/rated kW)", values=GHI / 1000))}})
    assert_allclose(site.pv_output, GHI / 1000)
    assert not site.warnings


@pytest.mark.parametrize(("hub_m", "height_m", "share"), [(15, 10, 1), (80, 100, 1.25)])
def test_era5_and_the_components_of_the_wind(tmp_path, hub_m, height_m, share):
    east, north = WIND * np.sin(HOURS), WIND * np.cos(HOURS)
    values = [east, north, east * 1.25, north * 1.25, TEMPERATURE + 273.15, GHI * 3600, 0 * GHI + 10, 0 * GHI + 45]
    content = table("valid_time,u10,v10,u100,v100,t2m,ssrd,latitude,longitude", times("2018-12-31 22:00"), values)
    site = site_of(weather={"file": saved(tmp_path, content)}, wind={"hub_height_m": hub_m})
    assert_allclose([site.ghi_w_m2, site.temperature_c, site.wind_m_s], [GHI, TEMPERATURE, WIND * share], atol=1e-9)
    assert (site.wind_height_m, site.latitude, site.warnings) == (height_m, 10, ())
    assert_allclose(weather_site(tmp_path, content.upper().replace(",", ";").replace(".", ",")).ghi_w_m2, GHI)


def test_components_in_any_table_also_where_one_is_named(tmp_path):
    content = table("time,Wind U (km/h),Wind V (km/h)", values=[WIND * -0.6 * 3.6, WIND * 0.8 * 3.6])
    for keys in ({}, {"wind_column": 2}):
        assert_allclose(weather_site(tmp_path, content, **keys).wind_m_s, WIND)
    with pytest.raises(InputError, match='in column "u10" is not a number'):
        weather_site(tmp_path, table("time,u10,v10,ghi", values=[-WIND, WIND, GHI]).replace(",-", ",~"))


def test_global_irradiance_from_beam_and_diffuse_agrees_with_a_measured_year(tmp_path):
    year, about = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/723170TYA.CSV")
    content = table("time,DNI (W/m2),DHI (W/m2)", values=[year.dni, year.dhi])
    place = f"Latitude: {about['latitude']}\n"
    for title in (place, f"{place}Longitude: {about['longitude']}\nTime zone: UTC-5\n"):
        site = weather_site(tmp_path, title + content)
        assert site.ghi_w_m2.sum() == approx(year.ghi.sum(), rel=0.005)
        assert np.abs(site.ghi_w_m2 - year.ghi).mean() < 3
        assert not site.warnings
    with pytest.raises(InputError, match=r"site\.latitude"):
        weather_site(tmp_path, content)
    site = site_of(weather={"file": saved(tmp_path, content)}, site={"latitude": about["latitude"]})
    assert site.ghi_w_m2.sum() == approx(year.ghi.sum(), rel=0.005)


def test_a_beam_on_the_ground_is_added_as_it_is(tmp_path):
    content = table("time,Beam,Diffuse", values=[GHI * 0.75, GHI * 0.25])
    assert said(weather_site(tmp_path, content).warnings, "weather.column_names")
    site = weather_site(tmp_path, content, column_names=["", "BHI"])
    assert_allclose(site.ghi_w_m2, GHI)
    assert not site.warnings


def test_the_polar_night_is_no_dead_sensor(tmp_path):
    season = np.clip(0.7 - np.cos(HOURS // 24 * 2 * np.pi / 365), 0, 1)
    assert not said(weather_site(tmp_path, table("time,ghi", values=GHI * season)).warnings, "is zero for")
    broken = GHI * season * (abs(HOURS - 4000) > 120)
    assert said(weather_site(tmp_path, table("time,ghi", values=broken)).warnings, "is zero for 10 days")


def test_months_that_are_an_hour_apart_at_random_are_not_summer_time(tmp_path):
    month = pd.DatetimeIndex(TIMES).month
    for late, is_summer_time in (((4, 6, 7, 8), False), (range(4, 11), True)):
        site = weather_site(tmp_path, table("time,ghi", values=np.where(month.isin(late), np.roll(GHI, 1), GHI)))
        assert said(site.warnings, "summer time") == is_summer_time


@pytest.mark.parametrize(("meter", "site"), [("8001000001", {}), ("0000000000", {"timezone": "Australia/Perth"})])
def test_nem12_from_western_australia_is_on_its_own_clock(tmp_path, meter, site):
    found = site_of(load={"file": saved(tmp_path, nem12(channel("E1", DAYS, meter=meter)))}, site=site)
    assert_allclose(found.load_kw, LOAD)
    assert found.sources[0]["zone"] == "UTC+8"
