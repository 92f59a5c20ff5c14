"""Years, clocks, steps and gaps, for files and for Python's series."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydantic import ValidationError
from pytest import approx

from jaxgrid.errors import InputError
from jaxgrid.inputs import feeds
from jaxgrid.inputs.assemble import site_key
from jaxgrid.inputs.schema.settings import Settings
from tests.inputs.made import GHI, LOAD, TIMES, WIND, load_site, said, saved, site_of, table, times


def dated(values, start="2019-01-01", freq="h", tz=None):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq, tz=tz))


def test_a_leap_year_load_keeps_1_march_beside_a_typical_year():
    load, wind = dated(np.ones(8784), "2020-01-01"), np.ones(8760)
    load["2020-03-01":"2020-03-01"], wind[59 * 24 : 60 * 24] = 2, 2
    site = site_of({"load_kw": load, "wind_m_s": wind})
    assert_array_equal(site.load_kw, site.wind_m_s)


@pytest.mark.parametrize(
    ("location", "load_zone", "origin"),
    [
        ({"timezone": "America/La_Paz", "longitude": -62}, None, "site.timezone"),
        ({"timezone": -4}, None, "site.timezone"),
        ({}, "America/Halifax", "series load_kw"),
        ({"longitude": -62}, None, "the longitude"),
    ],
)
def test_weather_in_utc_lands_on_the_loads_clock(location, load_zone, origin):
    site = site_of({"load_kw": dated(LOAD, tz=load_zone), "ghi_w_m2": dated(np.roll(GHI, 4), tz="UTC")}, site=location)
    assert_array_equal([site.load_kw, site.ghi_w_m2], [LOAD, GHI])
    assert said(site.notes, f"UTC-4, from {origin}")
    assert not site.warnings


def test_an_unknown_zone_is_a_warning():
    site = site_of({"load_kw": LOAD, "ghi_w_m2": dated(np.roll(GHI, 4), tz="UTC")})
    assert said(site.warnings, "the site's zone is unknown") and said(site.warnings, "the sun peaks at 16:00")


def test_a_load_in_utc_is_moved_too(tmp_path):
    load = {"file": saved(tmp_path, table(values=np.roll(LOAD, -2))), "timezone": "UTC"}
    assert_array_equal(site_of(load=load, site={"timezone": "UTC+2"}).load_kw, LOAD)


def test_a_logger_may_ignore_the_sites_summer_time():
    assert_array_equal(site_of({"load_kw": dated(LOAD)}, site={"timezone": "Europe/Paris"}).load_kw, LOAD)


def test_a_utc_year_shown_an_hour_ahead_is_not_taken_for_ends_of_intervals():
    site = site_of({"wind_m_s": dated(WIND, tz="UTC").tz_convert("Europe/Paris")})
    assert_array_equal(site.wind_m_s, np.roll(WIND, 1))


def test_a_half_hour_zone_splits_each_hour():
    site = site_of({"wind_m_s": dated(WIND, tz="UTC")}, site={"timezone": "Asia/Kolkata"})
    assert_allclose(site.wind_m_s, (np.roll(WIND, 5) + np.roll(WIND, 6)) / 2)


@pytest.mark.parametrize(("own", "simulated"), [(1, 60), (15, 60), (15, 15), (60, 5), (10, 15), (20, 6)])
def test_any_step_keeps_the_energy(own, simulated):
    load = np.random.RandomState(own).random_sample(8760 * 60 // own)
    site = site_of({"load_kw": dated(load, freq=f"{own}min")}, simulation={"step_minutes": simulated})
    assert site.load_kw.size == 8760 * 60 // simulated
    assert_allclose(site.load_kw.reshape(8760, -1).mean(axis=1), load.reshape(8760, -1).mean(axis=1))


def test_a_hidden_peak_is_a_warning():
    load = np.ones(35040)
    load[1000] = 5
    assert said(site_of({"load_kw": load}).warnings, "5 kW over 15 minutes")
    assert not site_of({"load_kw": load}, simulation={"step_minutes": 15}).warnings


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "-9999"])
def test_a_blank_is_filled_and_reported(tmp_path, mark):
    site = load_site(tmp_path, table(values=np.r_[LOAD[:99], 0, LOAD[100:]], number=lambda v: str(v or mark)))
    assert site.load_kw[99] == approx(LOAD[[98, 100]].mean())
    assert said(site.notes, "from 2019-01-05 03:00 to 2019-01-05 04:00 (row 101)")


def test_an_empty_line_in_a_bare_column_keeps_its_place(tmp_path):
    index = 99
    site = load_site(tmp_path, "kW\n" + "".join("\n" if i == index else f"{v}\n" for i, v in enumerate(LOAD)))
    assert_array_equal(np.delete(site.load_kw, index), np.delete(LOAD, index))
    assert said(site.notes, "1 missing value")


def test_a_lost_day_keeps_the_days_shape():
    site = site_of({"ghi_w_m2": dated(GHI).drop(dated(GHI).index[240:264])})
    assert_allclose(site.ghi_w_m2[240:264], (GHI[216:240] + GHI[264:288]) / 2)


def test_long_gaps_and_many_gaps_are_refused(tmp_path):
    load = LOAD.copy()
    load[240:289] = np.nan
    with pytest.raises(InputError, match=r"49 h, from 2019-01-11 00:00 to 2019-01-13 01:00 \(rows 242 to 290\)"):
        load_site(tmp_path, table(values=load))
    with pytest.raises(InputError, match="from 2019-03-01 00:00 to 2019-04-01 00:00"):
        load_site(tmp_path, table(stamps=TIMES[:1416] + TIMES[2160:], values=LOAD[744:]))
    with pytest.raises(InputError, match=r"10\.0% of that year"):
        site_of({"load_kw": np.where(np.arange(8760) % 10, LOAD, np.nan)})


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    content = table("time,wind", times("2017-01-01", 3 * 8760), np.r_[WIND, WIND / 2, WIND / 4])
    return saved(tmp_path_factory.mktemp("years"), content)


def test_the_latest_year_is_used_and_a_key_chooses(three_years):
    site = site_of(weather={"file": three_years})
    assert_array_equal(site.wind_m_s, WIND / 4)
    assert said(site.notes, "the year 2019 was used, of 3")
    assert_array_equal(site_of(weather={"file": three_years, "year": 2017}).wind_m_s, WIND)
    from_july = site_of(weather={"file": three_years, "year": "2017-07-01"})
    assert_array_equal(from_july.wind_m_s, np.r_[WIND[:4344] / 2, WIND[4344:]])
    with pytest.raises(InputError, match=r"weather\.year .* runs from 2017-01-01 00:00 to 2020-01-01 00:00"):
        site_of(weather={"file": three_years, "year": 2021})


def test_the_weather_takes_the_loads_year(three_years):
    assert_array_equal(site_of({"load_kw": dated(LOAD, "2018")}, weather={"file": three_years}).wind_m_s, WIND / 2)


def test_real_years_pair_with_the_loads_own_and_survive_pickling(three_years):
    site = site_of({"load_kw": dated(np.r_[LOAD, 2 * LOAD], "2018")}, weather={"file": three_years, "year": 2018})
    years = pickle.loads(pickle.dumps(site)).real_years()
    assert list(years) == ["2017", "2018", "2019"]
    assert_array_equal([year.wind_m_s for year in years.values()], [WIND, WIND / 2, WIND / 4])
    assert_array_equal([year.load_kw for year in years.values()], [LOAD, LOAD, 2 * LOAD])
    assert site_of({"load_kw": LOAD, "wind_m_s": WIND}).real_years() == {}


def test_a_year_is_found_between_long_gaps():
    load = dated(np.r_[np.ones(500), np.full(244, np.nan), np.roll(LOAD, -744), np.full(99, np.nan), 1], "2018-01-01")
    assert_array_equal(site_of({"load_kw": load}).load_kw, LOAD)


def test_series_win_over_files_and_are_copied():
    own = GHI.copy()
    site = site_of({"ghi_w_m2": own}, weather={"file": "pvlib:703165TY.csv"})
    own[:] = 0
    assert_array_equal(site.panel_w_m2, GHI)
    assert site.wind_m_s.mean() == approx(5.07, abs=0.005)
    assert [list(source["columns"]) for source in json.loads(json.dumps(site.sources))] == [
        ["ghi_w_m2"],
        ["temperature_c", "wind_m_s"],
    ]


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"load": LOAD}, "Did you mean load_kw"),
        ({"load_kw": LOAD[1:]}, "8,759 values"),
        ({"load_kw": np.r_[LOAD[1:], np.inf]}, "row 8759: it holds inf"),
        ({"load_kw": ["a"] * 8760}, "other than numbers"),
        ({"load_kw": np.ones((365, 24))}, "shape"),
        ({"load_kw": 5}, "shape"),
        ({"load_kw": pd.Series(LOAD, map(str, TIMES))}, "DatetimeIndex"),
        ({"ghi_w_m2": GHI / 1000}, "kW/m2"),
    ],
)
def test_bad_series(series, message):
    with pytest.raises(InputError, match=message):
        site_of(series)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": {"peak_kw": 5, "annual_kwh": 9}}, "Keep one"),
        ({"load": {"unit": "horses"}}, "kW, W, MW"),
        ({"load": {"daily_kw": [1] * 23}}, "needs 24 values"),
        ({"load": {"seasons": [{"months": [1], "daily_kw": [1] * 24}]}}, "no season has"),
        ({"load": {"year": 19}}, "such as 2023"),
        ({"site": {"timezone": "Mars/Olympus"}}, "time zone"),
        ({"site": {"timezone": 99}}, "time zone"),
    ],
)
def test_bad_keys(tables, message):
    with pytest.raises(ValidationError, match=message):
        Settings.model_validate(tables)


def test_the_site_key_changes_only_with_the_series():
    def key(**tables):
        return site_key(Settings.model_validate(tables))

    assert key() == key(weather={"wind_height_m": 5, "wind_scale": 2}, load={"peak_kw": 3}, pv={"derate": 0.5})
    different = [{}, {"pv": {"tilt": 5}}, {"load": {"year": 2019}}, {"weather": {"seed": 1}}, {"site": {"latitude": 1}}]
    assert len({key(**tables) for tables in different}) == len(different)


def test_an_unchanged_file_is_parsed_once_and_a_changed_one_again(tmp_path, monkeypatch):
    calls, parse = [], feeds.read_record
    monkeypatch.setattr(feeds, "read_record", lambda *given: calls.append(1) or parse(*given))
    first = load_site(tmp_path, table())
    first.load_kw[:] = 0
    again = load_site(tmp_path, table(), scale=2)
    assert len(calls) == 1 and again.notes == first.notes
    assert_array_equal(again.load_kw, LOAD)
    assert_array_equal(load_site(tmp_path, table(values=LOAD[::-1])).load_kw, LOAD[::-1])
