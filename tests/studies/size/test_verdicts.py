"""What `size` and `simulate` say of a design must be true of it."""

import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from tests.report.pages import printed, words
from tests.sites import village
from tests.studies.batches import TINY

SAND_POINT = Design(200, 500, 1000, 400)


@pytest.mark.parametrize("refine", [True, False])
def test_the_generator_alone_wins_where_it_is_cheapest(refine):
    result = jaxgrid.size(jaxgrid.load_scenario("sand-point", {"economics.fuel_price": 1.18}), refine=refine)
    design = result.full_design
    assert (design.pv_kw, design.wind_kw, design.battery_kwh, design.inverter_kw) == (0, 0, 0, 0)
    assert result.feasible
    assert result.metrics.asc == pytest.approx(601_135, abs=2)
    assert result.table("convergence").objective.iloc[-1] == pytest.approx(result.metrics.objective)


@pytest.mark.slow
def test_no_row_of_a_sweep_is_dearer_than_any_generator_alone():
    """Some load may be lost, so the best generator is smaller than the peak. The range is far too wide."""
    scenario = village({"limits.max_lpsp": 0.01, "generator.size_kw": [0, 5000], "inverter.capital_per_kw": 3000})
    prices = np.array([0.1, 0.4, 0.7, 1, 4])
    rows = jaxgrid.sweep(scenario, {"economics.fuel_price": prices}, **TINY).rows
    alone = Design(generator_kw=np.linspace(25, 40, 301)[:, None])
    grid = jaxgrid.evaluate(scenario, alone, parameters={"economics.fuel_price": prices})
    assert rows.feasible.all()
    assert (rows.asc <= np.where(grid.violation == 0, grid.asc, np.inf).min(0) * (1 + 1e-6)).all()
    assert rows.inverter_kw[0] == 0


def test_the_generators_count_is_of_the_machines_simulated():
    for units, expected in ((1, (1, 15)), (3, (3, 5))):
        result = jaxgrid.simulate(village({"generator.unit_kw": 5, "generator.units": units}), Design(generator_kw=15))
        assert (result.units["generator_kw"].count, result.units["generator_kw"].size) == expected
        assert result.hourly.generator_units_on.max() == units


def test_a_results_design_leaves_to_the_scenario_what_the_given_one_did(tmp_path):
    following = jaxgrid.load_scenario("sand-point")
    charging = following.with_overrides({"dispatch.charge_fraction": 1, "dispatch.stop_soc": 0.8})
    jaxgrid.simulate(following, SAND_POINT).save(tmp_path)
    result = jaxgrid.load_result(tmp_path)
    assert result.design == SAND_POINT
    assert jaxgrid.simulate(charging, result.design).metrics.asc == pytest.approx(843_423, abs=1)
    assert jaxgrid.simulate(charging, result.full_design).metrics.asc == pytest.approx(873_829, abs=1)


@pytest.mark.parametrize(
    ("keys", "design", "key", "binding"),
    [
        ({}, Design(generator_kw=5000), "max_lpsp", False),
        ({"load.peak_kw": 40}, Design(generator_kw=40), "max_lpsp", True),
        ({"load.peak_kw": 40, "generator.unit_kw": 25}, Design(generator_kw=50), "max_lpsp", True),
        ({"limits.max_excess_ratio": 0}, Design(1, 0, 600, 45), "max_excess_ratio", False),
        ({"limits.min_renewable_fraction": 1}, Design(9000, 0, 9000), "min_renewable_fraction", False),
        (
            {"limits.min_renewable_fraction": 1, "limits.max_lpsp": 0.5},
            Design(200, 0, 300),
            "min_renewable_fraction",
            True,
        ),
    ],
)
def test_a_limit_that_leaves_no_room_binds_only_if_a_design_nearby_breaks_it(keys, design, key, binding):
    check = jaxgrid.simulate(village(keys), design).limits[key]
    assert (check.met, check.binding) == (True, binding)


def test_limits_that_conflict_are_all_named_and_no_others():
    keys = {"pv.size_kw": [0, 1], "wind.size_kw": [0, 1], "limits.min_renewable_fraction": 1}
    result = jaxgrid.size(village(keys | {"limits.max_excess_ratio": 0.5}), refine=False)
    assert not result.feasible
    assert result.conflicts == ["max_lpsp", "min_renewable_fraction"]


def test_a_limit_that_nothing_can_meet_is_named_alone():
    keys = {"pv.size_kw": [0, 1], "wind.size_kw": [0, 1], "generator.size_kw": [0, 5], "limits.max_excess_ratio": 0.5}
    assert jaxgrid.size(village(keys), refine=False).conflicts == ["max_lpsp"]


@pytest.mark.slow
def test_every_study_counts_the_sizing_years():
    scenario = village({"limits.min_share_of_years": 0.5, "uncertainty.sizing_years": 8})
    result = jaxgrid.sweep(scenario, {"economics.fuel_price": [1, 2]}, hold=Design(60, 20, 200, 45))
    assert result.summary["years_simulated"] == 2 * (8 + 1)


@pytest.mark.parametrize(
    ("keys", "smaller"),
    [
        ({"generator.unit_kw": 15}, "with 15 kW less generator and 2% less of the rest"),
        ({"generator.unit_kw": 15, "pv.unit_kw": 10}, "with 10 kW less PV and 15 kW less generator"),
        ({"generator.unit_kw": 7.5, "generator.units": 2}, "with 15 kW less generator and 2% less of the rest"),
    ],
)
def test_a_limit_that_binds_by_a_whole_unit_says_so(keys, smaller):
    result = jaxgrid.simulate(village(keys), jaxgrid.Design(100, 0, 0, 45))
    assert jaxgrid.simulate(village(keys), jaxgrid.Design(98, 0, 0, 44.1)).feasible
    for text in (" ".join(printed(result).split()), words(result).text):
        assert f"a design {smaller} would break it" in text


def test_units_below_two_percent_are_not_named():
    scenario = village({"generator.unit_kw": 0.5})
    assert "a design 2% smaller would break it" in printed(jaxgrid.simulate(scenario, jaxgrid.Design(0, 0, 0, 40)))
