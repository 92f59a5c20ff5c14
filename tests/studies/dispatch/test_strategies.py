"""Named strategies in the studies and on the command line."""

import json

import numpy as np
import pandas as pd
import pytest

import jaxgrid
from tests.commands import run
from tests.report.pages import words
from tests.sites import FLEXIBLE, GRID, HYDROGEN, SMALL, series, village

AHEAD, FORESIGHT = {"dispatch.strategy": "look_ahead"}, {"dispatch.strategy": "foresight"}
DESIGN = jaxgrid.Design(70, 15, 150, 42)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dispatch.strategy": "lookahead"}, "dispatch.strategy"),
        (AHEAD | {"battery": None}, r"needs a \[battery\]"),
        (AHEAD | {"dispatch.stop_soc": 0.8}, "stop_soc has no effect"),
        (AHEAD | {"dispatch.buy_soc": 0.8}, r"without a \[grid\]"),
        (AHEAD | {"dispatch.forecast": "future"}, '"past", "perfect"'),
        (AHEAD | {"dispatch.forecast": {"laod": {"file": "x.csv"}}}, "Did you mean load"),
        (AHEAD | {"dispatch.forecast": {"wind": {"file": "x.csv"}}, "wind": None}, r"without a \[wind\]"),
        ({"dispatch.guard_soc": 0.2}, "only with strategy"),
        ({"dispatch.forecast": "perfect"}, "only with strategy"),
        ({"dispatch.strategy": "load_following", "dispatch.reserve_soc": 0.4}, "has no effect"),
        (FORESIGHT | HYDROGEN, "second store"),
        (FORESIGHT | {"flexible_load": FLEXIBLE}, "second store"),
        (FORESIGHT | {"grid": GRID}, "demand_charge_per_kw_month"),
        (FORESIGHT | {"generators.small": SMALL}, "generators.small.min_run_hours"),
        (FORESIGHT | {"generator.start_cost": 2}, "start_cost"),
        (FORESIGHT | {"operating_reserve.load_share": 0.1}, "operating_reserve"),
        (FORESIGHT | {"limits.min_survival": 0.9}, "min_survival"),
        (FORESIGHT | {"grid": {}, "dispatch.backup_soc": 0.5}, "backup_soc has no effect"),
    ],
)
def test_a_scenario_that_a_strategy_cannot_run_is_refused(keys, message):
    with pytest.raises(jaxgrid.InputError, match=message):
        village(keys)


def cost(design, metrics):
    return metrics.asc


@pytest.mark.parametrize(
    ("keys", "study", "message"),
    [
        (FORESIGHT, lambda scenario: jaxgrid.stress(scenario, DESIGN), "by surprise"),
        (FORESIGHT, jaxgrid.pareto, "one objective"),
        (FORESIGHT, lambda scenario: jaxgrid.size(scenario, lifetime=True), "plans one year"),
        (FORESIGHT, lambda scenario: jaxgrid.size(scenario, robust=0.9), "min_share_of_years"),
        (FORESIGHT, lambda scenario: jaxgrid.size(scenario, objective=cost), "functions of your own"),
        (FORESIGHT, lambda scenario: jaxgrid.simulate(scenario, jaxgrid.Design(stop_soc=0.5)), "has no effect"),
        (
            FORESIGHT,
            lambda each: jaxgrid.evaluate(each, DESIGN, parameters={"generator.start_cost": 1}),
            "cannot cover",
        ),
        (AHEAD, lambda scenario: jaxgrid.size(scenario, search_dispatch=True), "already says"),
        (AHEAD, lambda each: jaxgrid.evaluate(each, jaxgrid.Design(strategy_settings={"gard_soc": 0})), "guard_soc"),
        (AHEAD, lambda each: jaxgrid.evaluate(each, jaxgrid.Design(strategy_settings={"guard_soc": 20})), "fraction"),
        ({"battery": None}, lambda scenario: jaxgrid.size(scenario, strategies=True), "nothing to compare"),
        ({}, lambda scenario: jaxgrid.size(scenario, strategies=True, lifetime=True), "cannot be combined"),
        ({}, lambda scenario: jaxgrid.size(scenario, bound=True, robust=0.9), "cannot cover"),
        ({}, lambda scenario: jaxgrid.size(scenario, bound=True, objective=cost), "cannot cover"),
    ],
)
def test_a_study_that_cannot_honour_a_strategy_is_refused(keys, study, message):
    with pytest.raises(jaxgrid.InputError, match=message):
        study(village(keys))


def test_each_strategy_searches_its_own_settings():
    def searched(name, keys=()):
        names = village({"dispatch.strategy": name, **dict(keys)}).space.names
        return {each.removeprefix("strategy.") for each in names[4:]}

    assert searched("load_following") == searched("foresight") == set()
    assert searched("cycle_charging") == {"stop_soc"}
    assert searched("set_points") == {"reserve_soc", "stop_soc", "charge_fraction"}
    assert len(searched("look_ahead")) == 9
    assert searched("look_ahead", {"dispatch.guard_soc": 0.3, "generator.start_cost": 1}) ^ searched("look_ahead") == {
        "guard_soc",
        "run_on_soc",
    }
    assert {"outage_cover", "buy_cover", "charge_below_price"} < searched("look_ahead", {"grid": GRID})


def test_a_forecast_file_is_read_like_its_series_and_kept_with_the_settings(tmp_path):
    path = tmp_path / "expected.csv"
    pd.DataFrame({"expected [W]": 1000 * series(1)["load_kw"]}).to_csv(path, index=False)
    scenario = village(AHEAD | {"dispatch.forecast.load.file": str(path), "load.scale": 2})
    np.testing.assert_allclose(scenario.site.load_forecast_kw, series(1)["load_kw"])
    np.testing.assert_array_equal(scenario.site.load_kw, series()["load_kw"])
    assert scenario.site.sources[-1]["role"] == "load forecast"
    assert scenario.settings.model_dump(exclude_none=True)["dispatch"]["forecast"] == {"load": {"file": str(path)}}
    assert scenario.with_overrides({"dispatch.forecast": "past"}).site.load_forecast_kw is None


def test_a_forecast_takes_the_year_of_its_series_and_does_not_choose_it(tmp_path):
    def written(name, years):
        hours = pd.date_range("2021-01-01", periods=8760 * years, freq="h")
        load_kw = np.concatenate([series(year)["load_kw"] for year in range(years)])
        pd.DataFrame({"time": hours, "load_kw": load_kw}).to_csv(tmp_path / name, index=False)
        return {"file": str(tmp_path / name)}

    tables = {"load": written("load.csv", 2), "battery": {}, "generator": {}}
    plain = jaxgrid.load_scenario(tables)
    for years in (1, 2):
        told = jaxgrid.load_scenario(tables, AHEAD | {"dispatch.forecast.load": written("expected.csv", years)})
        np.testing.assert_array_equal(told.site.load_kw, plain.site.load_kw)
        assert any("no forecast for 2022" in text for text in told.warnings) == (years == 1)
    np.testing.assert_array_equal(told.site.load_forecast_kw, told.site.load_kw)


def test_settings_that_are_all_given_leave_nothing_to_search_and_idle_ones_are_warned_of():
    sizes = {"pv.size_kw": 70, "wind.size_kw": 15, "battery.size_kwh": 150, "generator.size_kw": 42}
    keys = AHEAD | sizes | {"grid": {}, "dispatch.buy_soc": 0.2, "dispatch.outage_cover": 1}
    assert village(keys).space.names == ()
    assert "outages: outage_cover." in village(keys).warnings[-1]
    assert "strategy.guard_soc" in village(keys | {"grid.capacity_kw": 15}).space.names


@pytest.mark.slow
def test_a_planner_compares_the_strategies_and_goes_on_with_look_ahead(tmp_path):
    keys = "uncertainty.years=32 pv.size_kw=330 wind.size_kw=200 battery.size_kwh=400 generator.size_kw=244"
    sets = ["sand-point", *(f"--set={key}" for key in keys.split())]
    quick = ["--effort", "quick", "--population", "16", "--iterations", "4"]
    done = run(
        "size", *sets, *quick, "--set", "dispatch.strategy=look_ahead", "--strategies", "--bound", "--out", tmp_path
    )
    assert done.status == 0
    result = jaxgrid.load_result(tmp_path)
    following, cycling, points, ahead, foresight = result.strategies
    assert ahead.design == result.design
    assert points.metrics.objective <= min(following.metrics.objective, cycling.metrics.objective)
    assert result.bound.objective < foresight.metrics.objective < ahead.metrics.objective < following.metrics.objective
    assert (foresight.unseen, ahead.unseen.expected_asc) == (None, pytest.approx(ahead.metrics.asc, rel=0.1))
    assert len(result.table("strategies")) == 5
    for text in (" ".join(done.out.split()), words(result).text):
        assert "only for comparison, since no real controller can do that" in text
        assert "a forecast made from the past alone" in text
        assert "A linear programme proves" in text

    again = json.loads(run("simulate", *sets, "--design", tmp_path, "--json").out)
    assert again["metrics"]["objective"] == pytest.approx(result.metrics.objective, rel=1e-12)
    scenario = jaxgrid.load_scenario(result.scenario["settings"])
    held = jaxgrid.sweep(
        scenario, {"dispatch.target_cover": [result.design.strategy_settings["target_cover"], 2]}, hold=result.design
    )
    assert held.table("rows").objective[0] == pytest.approx(result.metrics.objective, rel=1e-12)
    assert held.table("rows").objective[1] != held.table("rows").objective[0]
