"""The site's calendar: bills against pandas alone, other years' files, and clocks that change."""

import jax
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pytest import approx

import jaxgrid
from jaxgrid import Design
from tests.inputs.made import LOAD, load_site, said, saved, site_of, table
from tests.sites import hourly

ZONES = ("America/Los_Angeles", "Europe/Paris", "Australia/Sydney", "America/Santiago", "Africa/Cairo", "Asia/Tokyo")
STARTS = ("2024-01-01", "2023-01-01", "2023-07-15", "2024-02-10", "2019-12-31", "2021-10-01", "2020-03-01")
EVENING = [17, 18, 19, 20]


def hours(start, count=8760, zone=None):
    return pd.date_range(start, periods=count, freq="h", tz=zone)


def office(times, weekday=20.0, weekend=5.0):
    return pd.Series(np.where(times.day_of_week < 5, weekday, weekend), times)


def file_of(folder, series, heading, name="data.csv"):
    return {"file": saved(folder, series.rename(heading).rename_axis("time").to_csv(), name)}


def prices_file(folder, series):
    return file_of(folder, series, "Price (USD/kWh)", "prices.csv")


def metrics(tables, load_kw=None, design=None):
    scenario = jaxgrid.load_scenario(tables, series=None if load_kw is None else {"load_kw": load_kw})
    with jax.enable_x64(True):
        return jaxgrid.evaluate(scenario, design or Design())


@pytest.mark.parametrize("seed", range(42))
def test_a_bill_agrees_with_pandas(tmp_path, seed):
    """Each zone meets each start, and the stamps carry offsets, are in UTC, or are as on the wall."""
    rng, zone, form = np.random.default_rng(seed), ZONES[seed % 6], seed // 2 % 3
    times = hours(pd.Timestamp(STARTS[seed % 7], tz=zone).tz_convert("UTC")).tz_convert(zone)
    load = pd.Series(rng.uniform(5, 50, 8760).round(2), times)
    load[(times.day_of_year == 1) & (times.hour == 0)] = 5  # under summer time, December's peak has this hour
    rates, cut_hours, weekend = rng.uniform(0.05, 0.5, (2, 12, 24)), rng.choice(24, 3, False), rng.choice(7, 2, False)

    bought = load.where(~times.hour.isin(cut_hours), 0)
    price = rates[times.day_of_week.isin(weekend).astype(int), times.month - 1, times.hour]
    expected = (bought * price).sum() + 9 * bought.groupby(times.month).max().sum()

    grid = {"price_per_kwh": {"weekday": rates[0].tolist(), "weekend": rates[1].tolist()}}
    grid |= {"weekend_days": [hours("2024-01-01")[24 * day].day_name() for day in weekend]}
    grid |= {"outage_hours": cut_hours.tolist(), "demand_charge_per_kw_month": 9}
    written = (load, load.tz_convert("UTC"), load.tz_localize(None))[form]
    tables = {"load": file_of(tmp_path, written, "Load (kW)") | {"stamp": "start"}, "grid": grid}
    found = metrics(tables | ({"site": {"timezone": zone}} if form else {}))
    assert (found.grid_cost, found.unmet_kwh) == approx((expected, load.sum() - bought.sum()), rel=1e-9)


def test_a_whole_leap_year_loses_only_29_february():
    times = hours("2024-01-01", 8784)
    kept = times[(times.month != 2) | (times.day != 29)]
    found = metrics({"grid": {"price_per_kwh": {"weekday": 0.3, "weekend": 0.1}}}, office(times))
    assert found.grid_cost == approx(office(kept, 6, 0.5).sum())


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_prices_and_outages_of_the_same_dates_meet_the_load_hour_by_hour(tmp_path, start, zone):
    rng, times = np.random.default_rng(0), hours(start, zone=zone)
    longer = hours(f"{times[0].year - 1}-12-01", 2 * 8784 + 999, zone and "UTC")
    prices, down = (pd.Series(values, longer) for values in (rng.uniform(0, 0.4, longer.size), longer.day == 29))
    load = pd.Series(rng.uniform(5, 50, 8760), times)
    outages = file_of(tmp_path, 1 - down.astype(int), "Grid available") | {"outage_value": 0}
    site = site_of({"load_kw": load}, grid={"price_per_kwh": prices_file(tmp_path, prices), "outage_hours": outages})
    assert site.load_kw @ site.price_per_kwh == approx((load * prices[times]).sum())
    assert site.load_kw @ site.outage_hours == approx(load[down[times].to_numpy()].sum())
    assert not said(site.notes, "same weekday")


@pytest.mark.parametrize("year", range(2016, 2023))
@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_prices_of_another_year_keep_their_weekdays_and_hours(tmp_path, year, zone):
    def tariff(times):
        return office(times, 0.3, 0.1) + times.hour / 100

    times = hours("2023-04-01", zone=zone)
    other = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left", tz=zone)
    site = site_of({"load_kw": office(times)}, grid={"price_per_kwh": prices_file(tmp_path, tariff(other))})
    assert site.load_kw @ site.price_per_kwh == approx((office(times) * tariff(times)).sum(), rel=2e-5)
    assert said(site.notes, "same weekday") and not site.warnings


@pytest.mark.parametrize("year", [2018, 2019, 2021, 2022])
def test_outages_of_another_year_are_all_kept(tmp_path, year):
    other = hours(str(year))
    down = pd.Series((other.day_of_week == 2) | other.day_of_year.isin([1, 365]), other).astype(int)
    site = site_of({"load_kw": office(hours("2023"))}, grid={"outage_hours": file_of(tmp_path, down, "Outage")})
    assert site.outage_hours.sum() == down.sum()
    assert_array_equal(site.outage_hours[168:-168], hours("2023")[168:-168].day_of_week == 2)


@pytest.mark.parametrize("year", [2008, 2012, 2016, 2020, 2024])
def test_no_day_of_a_leap_years_outages_counts_twice(tmp_path, year):
    other = hours(str(year), 8784)
    down = pd.Series(other.day_of_year.isin(range(52, 68)) & (other.hour == other.day_of_year - 50), other).astype(int)
    site = site_of({"load_kw": office(hours("2023"))}, grid={"outage_hours": file_of(tmp_path, down, "Outage")})
    assert site.outage_hours.reshape(365, 24).sum(axis=0).tolist() == [0] * 2 + [1] * 16 + [0] * 6


def test_a_list_of_outages_leaves_out_a_year_that_it_only_begins(tmp_path):
    starts = pd.date_range("2021-01-02 18:00", "2023-01-19", freq="3D")
    listed = pd.DataFrame({"Start": starts, "Duration (h)": 3}).to_csv(index=False)
    site = site_of({"load_kw": office(hours("2023"))}, grid={"outage_hours": {"file": saved(tmp_path, listed)}})
    assert site.outage_hours.sum() == approx(365, abs=3) and said(site.notes, "only in part was left out")


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "Australia/Adelaide", "Asia/Kathmandu"])
def test_local_hours_that_are_stamped_in_utc_stay_whole(zone):
    times = hours("2023", zone=zone)
    load = pd.Series(np.where(times.hour.isin(EVENING), 30.0, 10), times.tz_convert("UTC"))
    grid = {"price_per_kwh": [0.5 if hour in EVENING else 0.1 for hour in range(24)]}
    assert metrics({"grid": grid, "site": {"timezone": zone}}, load).grid_cost == approx(365 * (4 * 15 + 20))


def test_a_clock_that_is_only_assumed_is_queried_where_hours_matter():
    def warnings(load, grid, **tables):
        return site_of({"load_kw": load}, grid=grid, **tables).warnings

    timed, chicago, load = {"outage_hours": EVENING}, {"timezone": "America/Chicago"}, pd.Series(LOAD, hours("2023"))
    for each in (load, LOAD):
        assert said(warnings(each, timed, site=chicago), "Set load.timezone")
        assert not warnings(each, timed, site={"timezone": -6})
        assert not warnings(each, {"price_per_kwh": 0.2}, site=chicago)
    for zone in ("UTC-6", "America/Chicago"):
        assert not site_of({"load_kw": load}, grid=timed, site=chicago, load={"timezone": zone}).warnings
    assert said(warnings(load.tz_localize("UTC"), timed), "taken as UTC too. Set site.timezone")
    assert not warnings(load.tz_localize("UTC"), {}) and not warnings(load.tz_localize("UTC"), timed, site=chicago)


@pytest.mark.parametrize(("load_hours", "weather_hours"), [(8760, 8784), (8784, 8760)])
def test_the_weather_of_a_leap_year_meets_the_load_of_the_same_day(load_hours, weather_hours):
    def by_date(count):
        return pd.Series(1 + hours("2024", count).day_of_year % 9 + np.arange(count) % 2 / 8, hours("2024", count))

    site = site_of({"load_kw": by_date(load_hours), "wind_m_s": by_date(weather_hours)})
    assert np.count_nonzero(site.load_kw != site.wind_m_s) == 24  # the one day that the weather lacks


def test_a_described_load_and_quiet_hours_follow_the_wall_clock():
    tables = {"load": {"daily_kw": [30 if hour in EVENING else 10 for hour in range(24)]}}
    tables |= {"generator": {"forbidden_hours": EVENING}, "site": {"timezone": "Europe/Madrid"}}
    scenario = jaxgrid.load_scenario(tables)
    year = hourly(scenario, Design(generator_kw=30))
    assert np.flatnonzero(year.load_kw[:24] == 30).tolist() == EVENING
    assert np.flatnonzero(year.load_kw[180 * 24 : 181 * 24] == 30).tolist() == [16, 17, 18, 19]
    assert_array_equal(year.unmet_kw, np.where(year.load_kw == 30, 30, 0))
    assert said(scenario.notes, "follow summer time") and not scenario.warnings


def test_customers_rest_on_the_weekends_of_a_dated_price_file(tmp_path):
    prices = office(hours("2022"), 0.3, 0.1)
    load = {"customers": {"school": 1}, "day_variation": 0, "hour_variation": 0}
    site = site_of(load=load, grid={"price_per_kwh": prices_file(tmp_path, prices)})
    assert_array_equal(site.price_per_kwh, prices)
    assert_array_equal(
        site.load_kw[12::24] == site.load_kw.max(where=np.arange(8760) % 24 == 12, initial=0), prices[12::24] == 0.3
    )


def test_an_undated_load_whose_weekends_do_not_fit_is_queried():
    load, grid = office(hours("2022")).to_numpy(), {"price_per_kwh": {"weekday": 0.3, "weekend": 0.1}}
    assert said(
        site_of({"load_kw": load}, grid=grid).warnings, "site.calendar_year to the load's year: its weekends fit 2022"
    )
    assert not site_of({"load_kw": office(hours("2018")).to_numpy()}, grid=grid).warnings
    assert not site_of({"load_kw": load}, grid={}).warnings
    tables = {"grid": grid, "site": {"calendar_year": 2022}}
    assert not site_of({"load_kw": load}, **tables).warnings
    assert metrics(tables, load).grid_cost == approx(office(hours("2022"), 6, 0.5).sum())
    assert said(site_of({"load_kw": office(hours("2023"))}, **tables).warnings, "site.calendar_year has no effect")


@pytest.mark.parametrize(("year", "fits"), [(2023, True), (2022, False), (2018, False)])
def test_undated_prices_whose_weekends_do_not_fit_are_queried(tmp_path, year, fits):
    prices = saved(tmp_path, office(hours(str(year)), 0.3, 0.1).rename("Price (USD/kWh)").to_csv(index=False))
    site = site_of({"load_kw": office(hours("2023"))}, grid={"price_per_kwh": {"file": prices}})
    assert said(site.warnings, "grid.price_per_kwh has no dates") != fits


@pytest.mark.parametrize("zone", ["Europe/Athens", "America/Chicago", "Australia/Sydney"])
def test_a_clock_that_changes_only_once_is_queried(tmp_path, zone):
    wall = hours("2023-01-01 00:00", zone=zone).tz_localize(None)
    once = ~wall.duplicated()
    content = table(stamps=wall[once], values=LOAD[once])
    assert said(load_site(tmp_path, content).warnings, "as a clock with summer time does")
    settled = load_site(tmp_path, content, timezone=zone)
    assert not settled.warnings
    assert np.count_nonzero(np.roll(settled.load_kw, zone.startswith("Australia")) != LOAD) == 1


def test_an_hour_lost_on_another_night_is_only_a_gap(tmp_path):
    kept = hours("2023") != "2023-03-22 02:00"
    assert not load_site(tmp_path, table(stamps=hours("2023")[kept], values=LOAD[kept])).warnings


def test_an_empty_row_for_the_skipped_hour_still_shows_summer_time(tmp_path):
    load = pd.Series(LOAD, hours("2023", zone="Europe/Paris").tz_localize(None))
    load = pd.concat([load, pd.Series([np.nan], [pd.Timestamp("2023-03-26 02:00")])]).sort_index(kind="stable")
    assert_array_equal(site_of(load=file_of(tmp_path, load, "Load (kW)")).load_kw, LOAD)


@pytest.mark.parametrize("key", ["price_per_kwh", "outage_hours"])
def test_years_of_the_grid_alone_are_not_real_years(tmp_path, key):
    times = hours("2021", 3 * 8760)
    values, heading = (
        (0.1 + times.hour / 100, "Price (USD/kWh)") if key == "price_per_kwh" else (times.hour // 23, "Outage")
    )
    grid = {key: file_of(tmp_path, pd.Series(values, times), heading)}
    assert not site_of({"load_kw": office(hours("2022"))}, grid=grid).real_years()
    assert list(site_of({"load_kw": office(times)}, grid=grid).real_years()) == ["2021", "2022", "2023"]


@pytest.mark.parametrize("is_a_file", [False, True])
def test_each_real_year_is_billed_on_its_own_calendar(tmp_path, is_a_file):
    times = hours("2021", 3 * 8760, "America/Denver")
    load = office(times) + 7 * (times.hour == 18) + times.day
    rise = (times.year - 2020) ** is_a_file
    price = prices_file(tmp_path, office(times, 0.3, 0.1) * rise) if is_a_file else {"weekday": 0.3, "weekend": 0.1}
    grid = {"price_per_kwh": price, "outage_hours": [18], "demand_charge_per_kw_month": 4}
    scenario = jaxgrid.load_scenario({"grid": grid}, series={"load_kw": load})
    found = jaxgrid.stress(scenario, Design(), parts=["years"]).table("years")
    bought = load.where(times.hour != 18, 0)
    peaks = bought.groupby([times.year, times.month]).max().groupby(level=0).sum()
    expected = (bought * office(times, 0.3, 0.1) * rise).groupby(times.year).sum() + 4 * peaks
    assert found.grid_cost.tolist() == approx(expected.tolist(), rel=1e-9)
