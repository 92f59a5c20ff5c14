"""Outages as marked steps, and as lists of events."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

from jaxgrid.errors import InputError
from jaxgrid.inputs.readers.outage_marks import outage_value
from tests.inputs.made import HOURS, said, saved, site_of, table

DOWN = (HOURS % 72 >= 22) & (HOURS % 72 < 25)
STARTS = pd.date_range("2019-01-01 22:00", "2019-12-31", freq="72h")
LENGTH = pd.Timedelta("3h")


def outage_site(folder, content, site=None, **keys):
    return site_of(grid={"outage_hours": {"file": saved(folder, content), **keys}}, site=site or {})


def listed(header, row, starts=STARTS):
    return "\n".join([header, *(row.format(start, start + LENGTH) for start in starts)])


@pytest.mark.parametrize(
    ("value", "headings"),
    [
        (1, "GridDown|Non-availability|Outage (0/1)|Grid OK (1 = no)|Grid state [0: normal 1: outage]|Off-grid"),
        (
            0,
            "no_blackout|Grid status (1 = on, 0 = outage)|Outage (0 = yes)|Status (False = outage)|Not offline",
        ),
        (None, "Grid on/off|Outage (1 = on)|Outage (1 = ok, 0 = ok)|1 - outage|Outage no|Generator on|Outage = 0"),
    ],
)
def test_which_value_a_heading_gives_an_outage(value, headings):
    assert {heading: outage_value(heading) for heading in headings.split("|")} == dict.fromkeys(
        headings.split("|"), value
    )


@pytest.mark.parametrize("marks", [("False", "True"), ("no", "YES"), ("N", "y")])
def test_true_and_false(tmp_path, marks):
    site = outage_site(tmp_path, table("time,No outage", values=~DOWN, number=marks.__getitem__))
    assert_array_equal(site.outage_hours, DOWN)


def test_a_heading_with_other_words_is_read_with_a_warning_only_if_outages_are_then_rare(tmp_path):
    site = outage_site(tmp_path, table("time,Feeder 7 outage", values=1 * DOWN))
    assert_array_equal(site.outage_hours, DOWN)
    assert said(site.warnings, "grid.outage_hours.outage_value")
    with pytest.raises(InputError, match=r"outage_hours\.outage_value"):
        outage_site(tmp_path, table("time,Kein Blackout", values=1 - DOWN))


def test_a_legend_above_the_table_counts_and_a_grid_that_is_mostly_down_is_doubted(tmp_path):
    content = table("time,Outage", values=1 - DOWN)
    assert_array_equal(outage_site(tmp_path, "Note: 0 = outage\n" + content).outage_hours, DOWN)
    assert said(outage_site(tmp_path, content).warnings, "grid.outage_hours.outage_value")
    assert not outage_site(tmp_path, content, outage_value=1).warnings


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Start,End", "{},{}"),
        ("No,Restored,Power off,Planned,Cause", "7,{1:%d/%m/%Y %R},{0:%d/%m/%Y %R},1,storm"),
        ("Outage start;Duration (min)", "{};180"),
        ("start,duration_h", "{},3"),
        ("Date,Time,Duration", "{0:%F},{0:%R},3:00"),
        ("Start,Duration", "{},2 h 60 min"),
        ("Date,From,To", "{0:%F},{0:%R},{1:%R}"),
        ("Start date,Start time,End date,End time", "{0:%F},{0:%R},{1:%F},{1:%R}"),
    ],
)
def test_a_list_of_outages(tmp_path, header, row):
    site = outage_site(tmp_path, listed(header, row))
    assert_array_equal(site.outage_hours, DOWN)
    assert not site.warnings


@pytest.mark.parametrize(
    ("header", "zone", "row"),
    [
        ("Start,End", "Europe/Paris", "{:%F %R},{:%F %R}"),
        ("Start (UTC),End (UTC)", "UTC", "{:%F %R},{:%F %R}"),
        ("Start (EET/EEST),End (EET/EEST)", "Europe/Athens", "{:%F %R},{:%F %R}"),
        ("Start,End", "Europe/Paris", "{},{}"),
    ],
)
def test_a_list_is_moved_to_the_sites_standard_time(tmp_path, header, zone, row):
    content = listed(header, row, STARTS.tz_localize("Etc/GMT-1").tz_convert(zone))
    site = outage_site(tmp_path, content, {"timezone": "Europe/Paris"})
    assert_array_equal(site.outage_hours, DOWN)
    assert not site.warnings


def test_brief_and_overlapping_outages_keep_their_time(tmp_path):
    one = "start,end\n2019-05-20 10:10,2019-05-20 10:50\n"
    assert outage_site(tmp_path, one).outage_hours.sum() == approx(40 / 60)
    assert outage_site(tmp_path, one + "2019-05-20 10:30,2019-05-20 11:17").outage_hours.sum() == approx(67 / 60)


def test_a_list_from_july_to_june_is_one_year_and_a_short_one_is_doubted(tmp_path):
    site = outage_site(tmp_path, listed("Start,End", "{},{}", STARTS - pd.Timedelta(days=184)))
    assert (site.outage_hours.sum(), site.warnings) == (DOWN.sum(), ())
    spring = listed("Start,End", "{},{}", STARTS[:30])
    assert said(outage_site(tmp_path, spring).warnings, "set grid.outage_hours.year")
    site = outage_site(tmp_path, spring, year=2019)
    assert (site.outage_hours.sum(), site.warnings) == (90, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (listed("Available from,Available to", "{},{}"), r"outage_hours\.time_column"),
        (listed("Power on,Power off", "{},{}"), "row 2: this outage ends before it starts"),
        (listed("Start,End,State", "{},{},grid available"), "List only the times without power"),
        (listed("Grid on from,Grid on until", "{},{}"), "not all outages"),
        (listed("Power from,Power to", "{},{}"), "not all outages"),
        (listed("Start,End,Hours available", "{},{},3"), "not all outages"),
        (listed("Start,Duration", "{},3"), r"outage_hours\.column_names"),
        (listed("Start,End", "{},{}", pd.date_range("2019", periods=99, freq="3h")), "not all outages"),
        (listed("Start,End", "{},{}") + "\n2019-13-45 10:00,2019-12-31 11:00", "row 124"),
        ("Start,End\n01/02/2019 10:00,01/02/2019 11:00\n02/02/2019 10:00,02/02/2019 11:00", "date_order"),
    ],
    ids=range(10),
)
def test_a_list_that_is_open_to_doubt_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        outage_site(tmp_path, content)


def test_keys_name_the_columns_of_a_list(tmp_path):
    site = outage_site(tmp_path, listed("Alku,Loppu", "{},{}"), time_column="Alku", column="Loppu", timezone="UTC")
    assert np.array_equal(site.outage_hours, DOWN) and not site.warnings
