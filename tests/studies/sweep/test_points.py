import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.scenario.overruled import overruling
from jaxgrid.studies.search.problems import Problem
from jaxgrid.studies.sweep import points as module
from jaxgrid.studies.sweep.factors import read_factors
from jaxgrid.studies.sweep.points import Layout, grouped
from tests.studies.batches import DESIGN, easy

FUEL, YEARS, WEIGHTS = "economics.fuel_price", "economics.project_years", "objective.cost_weight/objective.co2_weight"


def points(vary, kind="grid", samples=None, seed=0, preset=None, scenario=None):
    scenario = scenario or easy()
    return Layout(kind, read_factors(scenario, vary, preset), samples, seed).checked(1).points(scenario)


@pytest.mark.parametrize(
    ("key", "values", "expected"),
    [
        (FUEL, "1, 1.5,2e0", [1.0, 1.5, 2.0]),
        (FUEL, np.array([1, 2]), [1.0, 2.0]),
        (FUEL, 1.5, [1.5]),
        (FUEL, "0.1:0.4:4", [0.1, 0.2, 0.3, 0.4]),
        (FUEL, "-10%,0%,10%", [1.08, 1.2, 1.32]),
        (FUEL, ["+10%", 2], [1.32, 2.0]),
        (FUEL, "-10%:+10%:3", [1.08, 1.2, 1.32]),
        (YEARS, "10:20:3", [10, 15, 20]),
        (YEARS, "+12%", [22]),
        ("simulation.step_minutes", [30.0], [30]),
        ("generator.lifetime_hours", "9000,inf", [9000.0, np.inf]),
        ("pv.size_kw", "-50%,40", [[0, 130], 40.0]),
    ],
)
def test_values_are_read_as_written(key, values, expected):
    found = [point.overrides[key] for point in points({key: values})]
    assert found == expected
    assert list(map(type, found)) == list(map(type, expected))


def test_a_grid_is_every_combination_with_the_last_key_fastest():
    found = [tuple(point.overrides.values()) for point in points({FUEL: [1, 2], WEIGHTS: "0.6/0.4,0.7/0.3"})]
    assert found == [(1, 0.6, 0.4), (1, 0.7, 0.3), (2, 0.6, 0.4), (2, 0.7, 0.3)]


def test_joined_keys_take_tuples_or_one_change_for_all():
    assert points({tuple(WEIGHTS.split("/")): [(0.5, 0.5)]}) == points({WEIGHTS: "0.5/0.5"})
    assert list(points({f"{FUEL}/load.scale": "+50%"})[0].overrides.values()) == [1.8, 1.5]


def test_ofat_starts_from_the_base_and_moves_one_factor():
    found = points({FUEL: [1, 2], YEARS: [10]}, "ofat")
    assert found == [({}, "base"), ({FUEL: 1}, FUEL), ({FUEL: 2}, FUEL), ({YEARS: 10}, YEARS)]


def test_a_sample_is_even_and_follows_its_seed():
    vary = {FUEL: "1:2", YEARS: "11:14", "load.scale": [1, 3]}
    fuel, years, scale = np.array([list(point.overrides.values()) for point in points(vary, "samples", 64)]).T
    assert (np.histogram(fuel, 8, (1, 2))[0] == 8).all()
    assert [list(part) for part in np.unique(years, return_counts=True)] == [[11, 12, 13, 14], [16] * 4]
    assert sorted(scale) == [1] * 32 + [3] * 32
    assert points(vary, "samples", 5) == points(vary, "samples", 5) != points(vary, "samples", 5, seed=1)


def test_the_preset_leaves_out_what_has_no_effect():
    def factors(overrides):
        found = points(None, "ofat", preset="paper", scenario=easy().with_overrides(overrides))
        return {point.factor for point in found}

    assert factors({}) - factors({"pv": None, "objective": {"minimize": "lcoe"}}) == {
        "weather.irradiance_scale",
        WEIGHTS,
    }
    assert {"load.scale", "weather.wind_scale", "generator.size_kw"} < factors({})


def test_groups_hold_each_points_own_problem_and_no_copy_of_a_series(monkeypatch):
    monkeypatch.setattr(module, "BLOCK", 2)
    reads = []
    read_site = module.read_site
    monkeypatch.setattr(module, "read_site", lambda *args: reads.append(1) or read_site(*args))
    listed = points({FUEL: [1, 2], "pv.size_kw": "-10%,+10%", "generator.units": [1, 2, 3], "pv.tilt": [10, 30]})
    groups = grouped(easy(), listed, print)
    assert len(reads) == 2
    assert sorted(len(numbers) for numbers, _ in groups) == [4, 4, 8, 8]
    assert sorted(np.concatenate([numbers for numbers, _ in groups])) == list(range(24))
    for numbers, problems in groups:
        assert max(values[0].size for values in problems.differing.values()) <= 4
        assert problems.common.system.series.load_kw is easy().site.load_kw
        for row, number in enumerate(numbers):
            expected = Problem.of(easy().with_overrides(listed[number].overrides))
            assert jax.tree.all(jax.tree.map(np.array_equal, problems.at(row), expected))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to vary"),
        ({"preset": "papr"}, "Did you mean paper"),
        ({"vary": [FUEL]}, "give a mapping"),
        ({"vary": {"economics.fuel_prize": [1]}}, "Did you mean economics.fuel_price"),
        ({"vary": {"economics.method": [1]}}, "economics.method is not a number"),
        ({"vary": {"economics.salvage": [1]}}, "economics.salvage is not a number"),
        ({"vary": {"load.daily_kw": [1]}}, "load.daily_kw is not a number"),
        ({"vary": {FUEL: []}}, "will not do"),
        ({"vary": {FUEL: "1,,2"}}, "'' is not a number"),
        ({"vary": {FUEL: [True]}}, "True is not a number"),
        ({"vary": {FUEL: "nan"}}, "not a number"),
        ({"vary": {FUEL: "1:2"}}, "needs a count"),
        ({"vary": {FUEL: "1:2:0.1"}}, "counts the values"),
        ({"vary": {FUEL: "1:+5%:3"}}, "both be percent"),
        ({"vary": {FUEL: "1/2"}}, "2 values for 1"),
        ({"vary": {FUEL: [1], f"{FUEL}/load.scale": [1]}}, "given twice"),
        ({"vary": {"limits.max_excess_ratio": "5%,10%"}}, "needs its sign"),
        ({"vary": {"limits.max_lpsp": "+10%"}}, "does nothing"),
        ({"vary": {"limits.max_co2_kg": "+10%"}}, "it is unset"),
        ({"vary": {FUEL: [1, -1]}}, "at economics.fuel_price = -1.0: "),
        ({"vary": {FUEL: [1, -1]}, "hold": True}, "at economics.fuel_price = -1.0: "),
        ({"vary": {YEARS: [10.5]}}, "integer"),
        ({"vary": {"battery.min_soc": [0.1, 0.6], "battery.max_soc": [0.9, 0.5]}}, "must be below max_soc"),
        ({"vary": {FUEL: "1:2:1000", "load.scale": "1:2:1000"}}, "1,000,000 rows"),
        ({"vary": {FUEL: "1:2"}, "samples": 4, "ofat": True}, "one or the other"),
        ({"vary": {FUEL: "1:2"}, "sobol": True}, "for one design"),
        ({"vary": {FUEL: "1:2"}, "sobol": True, "hold": DESIGN, "samples": 100}, "power of two"),
        ({"vary": {FUEL: [1]}, "hold": DESIGN, "seeds": 2}, "rows would repeat"),
        ({"vary": {FUEL: [1]}, "hold": "best"}, "Give a jaxgrid.Design"),
        ({"vary": {FUEL: [1]}, "seeds": [1, 1]}, "none repeated"),
        ({"vary": {FUEL: [1]}, "chunk_size": 0}, "chunk_size"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(options, message, tmp_path):
    with pytest.raises(jaxgrid.InputError, match=message):
        jaxgrid.sweep(easy(), **options, out=tmp_path, progress=lambda stage, *_: pytest.fail(stage))
    assert not list(tmp_path.glob("[!.]*"))


def test_a_key_of_an_absent_component_is_refused():
    with pytest.raises(jaxgrid.InputError, match=r"no \[wind\] table"):
        points({"wind.capital_per_kw": [1]}, scenario=easy().with_overrides({"wind": None}))


def test_too_many_different_sites_are_refused(monkeypatch):
    monkeypatch.setattr(module, "MOST_SITE_VALUES", 8760)
    with pytest.raises(jaxgrid.InputError, match="different years of input"):
        jaxgrid.sweep(easy(), {"pv.tilt": "10:30:3"})


STEADY = np.full(8760, 0.3)
CURVE = {"wind.power_curve": [[3, 0], [12, 10], [25, 10]], "wind.unit_kw": 10}


@pytest.mark.parametrize(
    ("key", "overrides", "series", "cause"),
    [
        (FUEL, {"generator.fuel_price": 1}, None, "generator.fuel_price"),
        (FUEL, {"generator": None, "generators.big.fuel_price": 1}, None, "generators.big.fuel_price"),
        ("wind.rated_speed", CURVE, None, "wind.power_curve"),
        ("wind.hub_height_m", {}, {"wind_output": STEADY}, "wind.output"),
        ("pv.derate", {}, {"pv_output": STEADY}, "pv.output"),
        ("load.customers.shop", {}, {"load_kw": 1 + np.arange(8760.0) % 24}, "series of load"),
    ],
)
def test_a_key_that_gives_way_to_another_is_refused(key, overrides, series, cause):
    scenario = jaxgrid.load_scenario("ras-ghareb", overrides, series=series)
    with pytest.raises(jaxgrid.InputError, match=f"vary {key}: it has no effect here.*{cause}"):
        jaxgrid.sweep(scenario, {key: [1, 2]})


def test_the_general_fuel_price_counts_while_any_generator_uses_it():
    both = {FUEL: [1, 2], "generator.fuel_price": [3]}
    with pytest.raises(jaxgrid.InputError, match=r"gives way to generator\.fuel_price"):
        jaxgrid.sweep(easy(), both)
    with pytest.warns(UserWarning, match=r"gives way to generator\.fuel_price"):
        jaxgrid.evaluate(easy(), DESIGN, parameters=both)
    assert jaxgrid.sweep(easy(), both, ofat=True, hold=DESIGN).rows.asc[1:].is_monotonic_increasing
    assert overruling(easy().with_overrides({"generators.gas.fuel_price": 1}), FUEL) is None


def test_numbers_within_the_customers_and_a_tariff_can_be_varied():
    customers = {"tier_2": {"count": 100, "annual_kwh": 300}, "shop": 4}
    grid = {"price_per_kwh": {"weekday": 0.2, "weekend": 0.1}}
    scenario = jaxgrid.load_scenario({"load": {"customers": customers}, "grid": grid})
    vary = {
        "load.customers.tier_2": ["+10.2%", 50],
        "load.customers.shop.annual_kwh": [500.5],
        "load.customers.clinic": [2],
        "grid.price_per_kwh.weekend": ["+50%"],
    }
    rows = jaxgrid.sweep(scenario, vary, ofat=True, hold=jaxgrid.Design()).rows
    assert rows["load.customers.tier_2"].tolist() == [100, 110, 50, 100, 100, 100]
    assert rows["grid.price_per_kwh.weekend"].iloc[[0, -1]].tolist() == [0.1, 0.15]
    assert rows.grid_import_kwh.tolist() == pytest.approx([31000, 34000, 16000, 32002, 33000, 31000])
    assert rows.asc.iloc[-1] > rows.asc[0]
    with pytest.raises(jaxgrid.InputError, match="tier_9 is no known kind"):
        jaxgrid.sweep(scenario, {"load.customers.tier_9": [1]})
