"""Customers whose kW are a rating, and the generator beside them."""

import pytest
from pytest import approx

import jaxgrid
from tests.inputs.made import said, site_of
from tests.sites import TABLES, series

WELDER = {"count": 1, "daily_kw": [0] * 9 + [6] * 3 + [0] * 12}


@pytest.mark.parametrize(
    ("customers", "peak_kw"), [({"mill": 1}, 7.5), ({"mill": 2, "pump": 1}, 16.5), ({"welder": WELDER}, 6)]
)
def test_equipment_never_passes_its_rating(customers, peak_kw):
    assert site_of(load={"customers": customers}).load_kw.max() == approx(peak_kw, rel=0.01)


@pytest.mark.parametrize("keys", [{}, {"hour_variation": 0.3}])
def test_a_mill_adds_its_own_load_and_no_more_to_a_village(keys):
    village, with_mill = (site_of(load={"customers": {"tier_2": 9, "mill": count}} | keys) for count in (0, 1))
    assert with_mill.load_kw - village.load_kw == approx(site_of(load={"customers": {"mill": 1}}).load_kw)


def test_a_shape_varies_if_that_is_asked_for_or_it_is_the_mean_of_many():
    assert site_of(load={"customers": {"welder": WELDER}, "hour_variation": 0.2}).load_kw.max() > 7
    assert site_of(load={"customers": {"welder": WELDER | {"count": 100}}}).load_kw.max() > 700
    assert said(site_of(load={"customers": {"mill": 1}, "hour_variation": 0.2}).warnings, "have no effect")


def test_a_generator_below_a_motor_is_warned_of():
    weather = {name: values for name, values in series().items() if name != "load_kw"}
    scenario = jaxgrid.load_scenario(TABLES | {"load": {"customers": {"mill": 1, "pump": 3}}}, series=weather)
    for size_kw, is_warned in ((4, True), (8, False), (0, False)):
        warnings = jaxgrid.simulate(scenario, jaxgrid.Design(100, 0, 250, size_kw)).warnings
        assert any("cannot run the mill's motor of 7.5 kW" in text for text in warnings) is is_warned
