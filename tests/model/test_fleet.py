"""Which of several generators runs, and when a fuel cell does."""

import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from jaxgrid.studies.designs import single_design
from jaxgrid.studies.simulate.cautions import cautions
from jaxgrid.studies.simulate.detail import run_in_detail
from tests.sites import HOURS, HYDROGEN, hourly


def pair(load_kw, first, second):
    return jaxgrid.load_scenario({"generator": first, "generators": {"b": second}}, series={"load_kw": load_kw})


def starts(year, name):
    return int((np.diff(year[f"{name}_units_on"], prepend=year[f"{name}_units_on"].iloc[-1]) > 0).sum())


@pytest.mark.parametrize("start_cost", [0, 3])
def test_twins_do_not_swap_places_in_either_precision(start_cost):
    share = np.where(np.isin(HOURS % 24, [9, 10, 19]), 1.5, 0.7) * np.random.default_rng(0).uniform(0.9, 1.1, 8760)
    for size_kw in (7.3, 30, 410.7):
        scenario = pair(share * size_kw, *[{"start_cost": start_cost}] * 2)
        design = Design(generator_kw=size_kw, generators_kw={"b": size_kw})
        year = hourly(scenario, design)
        assert (starts(year, "generator"), starts(year, "generators.b")) == (0, 730)
        exact = run_in_detail(scenario.system, single_design(scenario, design)).metrics
        assert jaxgrid.evaluate(scenario, design).asc == pytest.approx(exact.asc, rel=1e-4)


def test_the_twin_that_runs_goes_on_when_the_first_may_run_again():
    scenario = pair(np.full(8760, 20.0), {"forbidden_hours": [3]}, {})
    assert hourly(scenario, Design(generator_kw=30, generators_kw={"b": 30})).generator_kw.sum() == 0


def test_a_smaller_generator_takes_over_only_if_six_hours_or_its_shortest_run_repay_its_start():
    load_kw, saving = np.where(HOURS % 24 < 9, 30.0, 90.0), (100 - 40) * (1.2 * 0.03 + 0.02 + 500 / 20_000)
    for share, hours, count in ((5.9, 0, 365), (6.1, 0, 0), (7.9, 8, 365), (8.1, 8, 0)):
        small = {"fuel_price": 1.2, "start_cost": share * saving, "min_run_hours": hours}
        scenario = pair(load_kw, {"fuel_price": 1.2}, small)
        assert starts(hourly(scenario, Design(generator_kw=100, generators_kw={"b": 40})), "generators.b") == count


def test_the_rule_for_a_name_mentions_its_first_character():
    with pytest.raises(jaxgrid.InputError, match="begin with a letter or a digit"):
        jaxgrid.load_scenario({"generators": {"_spare": {}}}, series={"load_kw": np.ones(8760)})


def with_hydrogen(keys):
    """A load of 10 kW, sun for a third of the day, and a price of 2 from 18:00 to 20:00."""
    tables = HYDROGEN | {"pv": {}, "grid": {"price_per_kwh": [0.1] * 18 + [2] * 2 + [0.1] * 4}}
    series = {"load_kw": np.full(8760, 10.0), "pv_output": 1.0 * ((HOURS % 24 >= 8) & (HOURS % 24 < 16))}
    return jaxgrid.load_scenario(tables, keys, series=series)


CELL = {"pv_kw": 60, "electrolyser_kw": 40, "hydrogen_tank_kg": 50, "fuel_cell_kw": 6}


def test_a_fuel_cell_runs_in_place_of_the_grid_above_the_price_and_before_the_generator():
    keys, columns = {"dispatch.generator_above_price": 1}, ["fuel_cell_kw", "generator_kw", "grid_import_kw"]
    for more, generator_kw, dear in (
        ({}, 0, [6, 0, 4]),
        ({"generator": {}}, 12, [6, 4, 0]),
        ({"generator": {}}, 32, [2, 8, 0]),
    ):
        year = hourly(with_hydrogen(keys | more), Design(**CELL, generator_kw=generator_kw))
        np.testing.assert_allclose(year[columns].iloc[[17, 18]], [[0, 0, 10], dear], atol=1e-9)
    year = hourly(with_hydrogen({"dispatch.generator_above_kw": 7}), Design(**CELL))
    assert year.grid_import_kw.max() == pytest.approx(7)


def test_a_fuel_cell_that_is_only_a_backup_is_pointed_out():
    def is_warned(**values):
        scenario = with_hydrogen({})
        design = single_design(scenario, Design(**CELL | values))
        found = cautions(scenario, design, design, run_in_detail(scenario.system, design))
        return any("dispatch.generator_above_price" in text for text in found)

    assert is_warned() and is_warned(fuel_cell_kw=0)
    assert not is_warned(generator_above_price=5)
