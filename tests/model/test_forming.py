"""Sources on the AC bus run only as far as something forms the grid."""

from dataclasses import replace

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from jaxgrid.model.plant import build_plant
from jaxgrid.studies.bound.study import lower_bound
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.simulate.cautions import cautions
from jaxgrid.studies.simulate.detail import run_in_detail
from jaxgrid.studies.stress.outages import outage_study
from tests.sites import HOURS, HYDROGEN, hourly

CUT = {"grid": {"outage_hours": [12]}}
RATIO = "inverter.ac_coupling_ratio"


def site(keys):
    """A load of 50 kW, and AC sources that give 1 kW for each kW from 8:00 to 16:00. Nothing has losses."""
    output = 1.0 * ((HOURS % 24 >= 8) & (HOURS % 24 < 16))
    tables = {
        "pv": {"bus": "ac"},
        "wind": {"bus": "ac"},
        "battery": {"charge_efficiency": 1, "discharge_efficiency": 1, "min_soc": 0, "self_discharge_per_hour": 0},
        "generator": {},
        "inverter": {"size_kw": [0, 100], "efficiency": 1},
    }
    series = {"load_kw": np.full(8760, 50.0), "pv_output": output, "wind_output": output}
    return jaxgrid.load_scenario(tables, keys, series=series)


def plant(pv_kw=200, wind_kw=0, battery_kwh=0, generator_kw=0, inverter_kw=0, **more):
    return Design(pv_kw, wind_kw, battery_kwh, generator_kw, inverter_kw=inverter_kw, **more)


def said(scenario, design):
    design = single_design(scenario, design)
    return " ".join(cautions(scenario, design, design, run_in_detail(scenario.system, design)))


@pytest.mark.parametrize(
    ("ratio", "design", "unmet_kw", "generator_kw"),
    [
        (1, plant(), 50, 0),
        (1, plant(0, 200), 50, 0),
        (1, plant(inverter_kw=100), 50, 0),  # an inverter with no battery forms nothing
        (1, plant(battery_kwh=100), 50, 0),  # nor does a battery with no inverter
        (1, plant(battery_kwh=100, inverter_kw=10), 30, 0),
        (1, plant(100, 100, battery_kwh=10, inverter_kw=100), 30, 0),
        (2.5, plant(battery_kwh=100, inverter_kw=10), 15, 0),
        (0, plant(battery_kwh=100, inverter_kw=10), 40, 0),
        (1, plant(generator_kw=20), 10, 20),
        (1, plant(generator_kw=30), 0, 20),
        (1, plant(generator_kw=60), 0, 15),  # its minimum load
        (1, plant(12, generator_kw=60), 0, 38),
        (1, plant(battery_kwh=100, inverter_kw=10, generator_kw=18), 0, 12),
        (1, plant(battery_kwh=100, inverter_kw=25, generator_kw=18), 0, 0),
        ("inf", plant(), 0, 0),
    ],
)
def test_in_a_cut_they_give_at_most_the_ratio_times_the_power_that_forms_the_grid(
    ratio, design, unmet_kw, generator_kw
):
    year = hourly(site(CUT | {RATIO: ratio}), design)
    noon, others = year[HOURS % 24 == 12], year[HOURS % 24 != 12]
    np.testing.assert_allclose(noon[["unmet_kw", "generator_kw"]], [[unmet_kw, generator_kw]] * 365, atol=1e-9)
    assert others.unmet_kw.sum() == others.generator_kw.sum() == 0
    given_kw = noon.pv_kw + noon.wind_kw + noon.generator_kw + noon.battery_kw - noon.excess_kw
    np.testing.assert_allclose(given_kw, 50 - unmet_kw, atol=1e-9)


def test_only_the_units_that_are_needed_run_and_only_they_count():
    noon = hourly(site(CUT | {"generator.units": 4}), plant(generator_kw=60)).iloc[12]
    assert (noon.generator_units_on, noon.generator_kw, noon.unmet_kw) == (2, 20, 0)


def test_a_fuel_cell_forms_the_grid_while_it_has_hydrogen():
    scenario = site(CUT | HYDROGEN)
    for electrolyser_kw, unmet_kw in ((40, 10), (0, 50)):
        design = plant(electrolyser_kw=electrolyser_kw, hydrogen_tank_kg=100, fuel_cell_kw=20)
        assert hourly(scenario, design).unmet_kw[12] == pytest.approx(unmet_kw)


def test_the_outages_of_stress_obey_it_though_the_grid_never_fails_in_the_year():
    scenario = site({"grid": {}, "outage.hours": 1})
    assert outage_study(scenario, plant())[0].survival == [0]
    assert outage_study(scenario, plant(generator_kw=30))[0].survival == [pytest.approx(8 / 24)]


def test_it_is_not_traced_where_it_cannot_apply():
    def forming(keys):
        return build_plant(site(keys).system, plant()).forming

    assert forming(CUT) is not None and forming({RATIO: 1}) is not None
    assert forming({}) is forming({"grid": {}}) is forming(CUT | {"pv.bus": "dc", "wind.bus": "dc"}) is None


def test_a_plant_with_no_grid_is_warned_unless_it_gives_the_ratio():
    assert hourly(site({}), plant()).unmet_kw.sum() == 50 * 16 * 365
    assert "For 2,920 hours a year" in said(site({}), plant())
    assert RATIO not in said(site({}), plant(battery_kwh=100, inverter_kw=100, pv_kw=90))
    assert hourly(site({RATIO: 1}), plant()).unmet_kw.sum() == 50 * 8760
    assert "146,000 kWh of load goes unserved" in said(site({RATIO: 1}), plant())
    assert RATIO not in said(site({RATIO: "inf"}), plant())


@pytest.mark.slow
def test_it_is_warned_of_an_outage_that_takes_what_forms_its_grid():
    design = plant(battery_kwh=100, inverter_kw=100, pv_kw=90)
    for lose, count in (("battery", 1), ("generator", 0)):
        warnings = jaxgrid.stress(site({}), design, parts="outage", lose=lose, hours=1).warnings
        assert sum(RATIO in text for text in warnings) == count


@pytest.mark.slow
def test_the_bound_knows_that_panels_alone_cannot_serve_a_cut_and_stays_below_a_design():
    design = plant(generator_kw=25)
    fixed = {"pv.size_kw": 200, "wind.size_kw": 0, "battery.size_kwh": 0, "inverter.size_kw": 0, RATIO: 1}
    scenario = site(CUT | fixed | {"generator.size_kw": 25})
    metrics = run_in_detail(scenario.system, single_design(scenario, design)).metrics
    assert metrics.violation == 0 and 0 < lower_bound(scenario, metrics).gap_share < 0.02
    assert lower_bound(site(CUT | fixed | {"generator.size_kw": 24}), replace(metrics, violation=1)).objective is None


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["look_ahead", "foresight"])
def test_the_other_strategies_obey_it(strategy):
    designs = plant(battery_kwh=100, inverter_kw=10, generator_kw=np.array([0, 10, 18]))
    metrics = jaxgrid.evaluate(site(CUT | {"dispatch.strategy": strategy}), designs)
    np.testing.assert_allclose(metrics.unmet_kwh / 365, [30, 10, 0], atol=0.01)
    assert 12 <= metrics.generator_kwh[2] / 365 + 0.01 < (12.1 if strategy == "foresight" else 18.1)


@pytest.mark.slow
def test_look_ahead_charges_for_a_cut_in_which_its_inverter_lets_in_too_little_sun():
    keys = {"grid": {"outage_hours": [8]}, "dispatch.strategy": "look_ahead", "dispatch.forecast": "perfect"}
    keys |= {
        "generator": None,
        "dispatch.outage_cover": 1,
        "dispatch.buy_soc": 0,
        "dispatch.buy_cover": 0,
        "dispatch.save_cover": 0,
    }
    year = hourly(site(keys), plant(battery_kwh=100, inverter_kw=30))
    assert (year.stored_kwh[7], year.unmet_kw.sum()) == pytest.approx((20, 0))


@pytest.mark.slow
def test_the_outages_of_sampled_years_obey_it():
    scenario = site({"grid": {"outages_per_year": 300, "outage_mean_hours": 4}})
    years = jaxgrid.stress(scenario, plant(), parts="years", years=8).table("years")
    assert years.lpsp.mean() == pytest.approx(300 * 4 / 8760, rel=0.1)  # by day as by night


@pytest.mark.slow
def test_your_own_strategy_is_helped_by_what_its_generator_lets_in():
    def decide(moment, settings):
        return jaxgrid.Command(jax.numpy.where(moment.grid_kw > 0, 0, settings["kw"]))

    designs = plant(generator_kw=30, strategy_settings={"kw": np.array([0, 10, 30, 50])})
    metrics = jaxgrid.evaluate(site(CUT), designs, strategy=jaxgrid.Strategy(decide, {"kw": (0, 50)}))
    np.testing.assert_allclose(metrics.unmet_kwh / 365, [50, 10, 0, 0], atol=1e-3)
    np.testing.assert_allclose(metrics.generator_kwh / 365, [0, 10, 20, 20], atol=1e-3)
