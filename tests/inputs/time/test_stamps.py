"""Whether a stamp starts or ends its interval, where summer time or a spreadsheet blurs it."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.inputs.made import LOAD, TIMES, load_site, said, saved, site_of, table

HOUR = timedelta(hours=1)


def test_ends_are_found_in_a_year_that_starts_in_summer_time():
    ends = pd.date_range("2019-07-01 01:00", periods=8784, freq="h", tz="Europe/Lisbon").tz_localize(None)
    hour = (ends - HOUR).hour.to_numpy()
    site = site_of({"load_kw": pd.Series(hour + 1.0, ends)})
    assert_allclose(site.load_kw[:24], np.arange(1, 25))
    assert said(site.warnings, "were read as the ends of their intervals. Set load.stamp")


def test_a_zone_in_the_title_does_not_hide_summer_time(tmp_path):
    clock = pd.DatetimeIndex(TIMES, tz="Etc/GMT-1").tz_convert("Europe/Paris")
    assert_allclose(load_site(tmp_path, table("Time zone: GMT+1\ntime,kW", clock)).load_kw, LOAD)


def test_standard_time_beside_local_time_is_not_taken_for_utc(tmp_path):
    local = pd.DatetimeIndex(TIMES, tz="Etc/GMT-1").tz_convert("Europe/Paris").tz_localize(None)
    content = table("Standard time,Local time,kW", zip(TIMES, local, strict=True), stamp="{0[0]},{0[1]}".format)
    site = site_of(load={"file": saved(tmp_path, content)}, site={"timezone": "Europe/Paris"})
    assert_allclose(site.load_kw, LOAD)


def test_local_times_beside_utc_take_their_offsets_from_it(tmp_path):
    local = pd.DatetimeIndex(TIMES, tz="UTC").tz_convert("Europe/Berlin").tz_localize(None)
    site = load_site(
        tmp_path, table("time,local_time,kW", zip(TIMES, local, strict=True), stamp="{0[0]},{0[1]}".format)
    )
    assert_allclose(site.load_kw, np.roll(LOAD, 1))
    assert (site.sources[0]["zone"], site.warnings) == ("UTC+1", ())


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Period,kW", lambda t: f"{t:%FT%T}.0/{t + HOUR:%FT%T}.0"),
        ("Period,kW", lambda t: f"{t:%d.%m.%Y %R} - {t + HOUR:%d.%m.%Y %R}"),
        ("Date,Time,kW", lambda t: f"{t:%F},{'1900-01-01 00:00:00' if t.hour == 23 else f'{t + HOUR:%T}'}"),
        ("Date,Time,kW", lambda t: f"{t:%F},{(t.hour + 1) / 24:.6f}"),
        ("Date,Time,kW", lambda t: f"{43465 + int(f'{t:%j}')},{t:%R}"),
    ],
)
def test_periods_and_a_spreadsheets_midnight(tmp_path, header, stamp):
    assert_allclose(load_site(tmp_path, table(header, stamp=stamp)).load_kw, LOAD)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: f"{t:%F} Kl. {t:%H}-{t + HOUR:%H}",
        lambda t: f"{t:%F %T}\u00a0to\u00a0{t + HOUR:%F %T}",
        lambda t: f"{t:%d\u00a0%b\u00a0%Y\u00a0%I:%M\u202f%p}",
        lambda t: f"{t:%d.%m.%Y} um {t:%R} Uhr",
    ],
)
def test_words_and_odd_spaces_in_a_stamp(tmp_path, stamp):
    site = load_site(tmp_path, table(stamp=stamp))
    assert_allclose(site.load_kw, LOAD)
    assert not site.warnings


def test_a_zone_in_the_heading_holds_where_the_skipped_hour_has_an_empty_row(tmp_path):
    clock = pd.DatetimeIndex(TIMES, tz="Etc/GMT-2").tz_convert("Europe/Athens")
    content = table("MTU (EET/EEST),kW", clock).replace("2019-03-31 04:00", "2019-03-31 03:00,\n2019-03-31 04:00")
    site = load_site(tmp_path, content)
    assert_allclose(site.load_kw, LOAD)
    assert (site.sources[0]["zone"], site.warnings) == ("UTC+2", ())


@pytest.mark.parametrize(
    ("header", "stamp"),
    [("HourUTC,kW", "%F %R"), ("All times are in UTC\ntime,kW", "%F %R"), ("time,Time zone,kW", "%F %R,UTC")],
)
def test_a_zone_is_found_wherever_it_is_stated(tmp_path, header, stamp):
    site = site_of(load={"file": saved(tmp_path, table(header, stamp=stamp))}, site={"timezone": 3})
    assert_allclose(site.load_kw, np.roll(LOAD, 3))
    assert not site.warnings


@pytest.mark.parametrize("header", ["Time (IST),kW", "Time zone: IST\ntime,kW"])
def test_an_abbreviation_with_two_meanings_needs_the_sites_zone_or_the_key(tmp_path, header):
    file = saved(tmp_path, table(header))
    assert said(site_of(load={"file": file}).warnings, "Set load.timezone")
    assert not site_of(load={"file": file, "timezone": "Asia/Kolkata"}).warnings
    assert not site_of(load={"file": file}, site={"timezone": "Asia/Kolkata"}).warnings
