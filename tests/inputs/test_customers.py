"""A load from counts of customers, and variation on any synthetic load."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import jaxgrid
from jaxgrid.inputs.schema.customers import KINDS, groups
from jaxgrid.results.records import json_ready
from jaxgrid.scenario.describe import resolved_settings
from tests.inputs.made import LOAD, said, site_of

STEADY = {"day_variation": 0, "hour_variation": 0}
VILLAGE = {"tier_1": 40, "tier_2": 120, "tier_3": 15, "shop": 6, "school": 1, "clinic": 1, "mill": 1, "pump": 1}


def days(**load):
    return site_of(load=load).load_kw.reshape(365, 24)


def test_each_customer_uses_its_kinds_energy_whatever_the_variation():
    site = site_of(load={"customers": VILLAGE})
    assert site.load_kw.sum() == approx(40 * 38.7 + 120 * 219 + 15 * 803 + 6 * 250 + 1200 + 1000 + 9400 + 3300)
    assert (site.synthetic, site.warnings) == (("load",), ())
    assert said(site.notes, "tier_2 120 × 219")
    assert site.load_kw.reshape(365, 24).mean(axis=0).argmax() in (19, 20)
    for name, kind in KINDS.items():
        assert days(customers={name: 3}).sum() == approx(3 * kind.annual_kwh)


@pytest.mark.parametrize("keys", [{"weekend_share": 0}, {"weekend_share": 2}, {"annual_kwh": 3000}])
def test_a_motors_rating_is_its_peak_whatever_its_keys(keys):
    mill = {"mill": {"count": 1} | keys}
    assert days(customers=mill).max() == approx(groups(mill)[0].motor_kw, rel=0.01)


def test_motors_run_at_their_rating():
    peaks_kw = [days(customers={name: 1}, **STEADY).max() for name in ("mill", "pump")]
    assert peaks_kw == approx([7.5, 1.5], rel=0.01)


@pytest.mark.parametrize(("keys", "quiet"), [({}, [5, 6]), ({"weekend_days": ["Fri", "saturday"]}, [4, 5])])
def test_weekends_fall_in_a_year_that_starts_on_a_monday(keys, quiet):
    week = days(customers={"school": 1}, **STEADY, **keys).sum(axis=1)[:7]
    assert_allclose(week / week[0], np.where(np.isin(np.arange(7), quiet), 0.25, 1))


def test_ones_own_figures_and_kinds_add_up():
    customers = {
        "clinic": {"count": 2, "annual_kwh": 5000},
        "mast": {"count": 1, "daily_kw": [2] * 24, "weekend_share": 0.5},
        "shop": 0,
    }
    assert days(customers=customers).sum() == approx(10_000 + 48 * (261 + 104 / 2))


def test_variation_has_the_spread_that_is_asked_for_and_is_off_for_a_shape():
    flat = {"daily_kw": [10] * 24}
    assert_array_equal(days(**flat), 10)
    by_day, by_hour = days(**flat, day_variation=0.1), days(**flat, hour_variation=0.2)
    assert_allclose(by_day.std(axis=1), 0, atol=1e-12)
    assert (by_day.std(), by_hour.std(), by_day.mean(), by_hour.mean()) == approx((1, 2, 10, 10), rel=0.12)
    assert days(**flat, day_variation=1, hour_variation=1).min() > 0


def test_few_customers_vary_more_than_many():
    few, many = (days(customers={"tier_3": count})[:, 19] for count in (4, 4000))
    assert few.std() / few.mean() > 1.5 * many.std() / many.mean()


def test_a_seed_gives_the_same_load_in_every_release():
    households = VILLAGE | {"mill": 0, "pump": 0}
    load_kw = days(customers=households).ravel()
    assert load_kw[[19, 4000, 8750]] == approx([15.696358, 3.4213245, 4.6081194])
    assert not np.allclose(days(customers=households, seed=1).ravel(), load_kw)


def test_a_shape_keeps_the_hash_by_which_an_unfinished_study_knows_it():
    assert site_of(load={"daily_kw": [1] * 24}).sources[0]["sha256"].startswith("5b6365")
    assert not site_of(load={"daily_kw": [1] * 24, "day_variation": 0.1}).sources[0]["sha256"].startswith("5b6365")


def test_variation_brings_a_real_villages_mean_day_near_its_real_peak(shared):
    real = site_of(load={"file": str(shared / "data/sites/ElEspino_load_hourly.csv")}).load_kw
    shape = real.reshape(365, 24).mean(axis=0).tolist()
    peaks = [days(daily_kw=shape, day_variation=0.08, hour_variation=0.08, seed=seed).max() for seed in range(9)]
    assert max(shape) < 0.8 * real.max() and np.median(peaks) == approx(real.max(), rel=0.05)


def test_stored_settings_and_overrides_give_the_same_load():
    customers = VILLAGE | {"mast": {"count": 1, "daily_kw": [2] * 24}}
    scenario = jaxgrid.load_scenario({"generator": {}, "load": {"customers": customers}})
    again = jaxgrid.load_scenario(json.loads(json.dumps(json_ready(resolved_settings(scenario)))))
    assert_array_equal(again.site.load_kw, scenario.site.load_kw)
    more = scenario.with_overrides({"load.customers.shop": 10})
    assert more.site.load_kw.sum() - scenario.site.load_kw.sum() == approx(4 * 250)


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ({"customers": {"tier2": 5}}, "Did you mean tier_2"),
        ({"customers": {"shop": 2.5}}, "shop needs a count"),
        ({"customers": {"shop": {"count": 1, "annual_kw": 9}}}, "Did you mean annual_kwh"),
        ({"customers": {"shop": {"count": 1, "annual_kwh": "9"}}}, "a number above 0"),
        ({"customers": {"mast": {"count": 1, "daily_kw": [1] * 23}}}, "needs 24 numbers"),
        ({"customers": {"shop": 1}, "daily_kw": [1] * 24}, "each describe the whole load"),
        ({"customers": 120}, "a table of counts"),
        ({"customers": {"shop": 0}}, "zero all year"),
        ({"customers": {"shop": 1}, "weekend_days": ["caturday"]}, "days of the week"),
        ({"customers": {"shop": 1}, "hour_variation": 15}, "Write 0.15"),
    ],
)
def test_bad_customers(load, message):
    with pytest.raises(jaxgrid.InputError, match=message):
        jaxgrid.load_scenario({"generator": {}, "load": load})


def test_a_key_that_has_no_effect_says_so():
    assert said(site_of({"load_kw": LOAD}, load={"day_variation": 0.1}).warnings, "load.day_variation has no effect")
    assert len(site_of(load={"daily_kw": [1] * 24, "seed": 1, "weekend_days": ["friday"], "unit": "W"}).warnings) == 3
