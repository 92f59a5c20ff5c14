import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design, InputError
from tests.sites import village


@pytest.mark.parametrize(("max_lpsp", "published"), [(0, 0.2073470), (0.001, 0.2007338), (0.01, 0.1906271)])
@pytest.mark.slow
def test_ouessant_matches_the_best_published_run(shared, max_lpsp, published):
    result = jaxgrid.size(jaxgrid.load_scenario(shared / "scenarios/ouessant.toml", {"limits.max_lpsp": max_lpsp}))
    assert result.feasible
    assert result.metrics.lpsp <= max_lpsp
    assert result.metrics.lcoe == pytest.approx(published, rel=1e-4)
    assert result.summary["search"]["years_simulated"] <= 300_000


def test_red_sea_village_reaches_the_best_known_in_whole_units(shared):
    result = jaxgrid.size(jaxgrid.load_scenario(shared / "scenarios/red-sea-village.toml"), limit_costs=True)
    assert result.feasible
    assert result.metrics.objective == pytest.approx(62_539.73, rel=1e-4)
    assert (result.design.pv_kw, result.design.wind_kw, result.design.battery_kwh) == (72.02, 27, 394.2)
    costs = result.summary["limit_costs"]
    assert costs["max_excess_ratio"]["asc"] < 0.55 * result.metrics.asc
    assert costs["min_renewable_fraction"]["saving_share"] < 1e-4


def test_no_design_on_a_grid_beats_the_search():
    scenario = village({"limits.min_renewable_fraction": 0.8})
    result = jaxgrid.size(scenario)
    grid = jaxgrid.evaluate(scenario, Design(*np.meshgrid(*(np.linspace(0, top, 10) for top in (200, 100, 600, 60)))))
    assert result.feasible
    assert result.metrics.objective < grid.objective[grid.violation == 0].min()
    assert jaxgrid.simulate(scenario, result.design).feasible
    curve = result.table("convergence")
    assert curve.objective.dropna().is_monotonic_decreasing
    assert curve.evaluations.is_monotonic_increasing


def test_the_seed_decides_and_nothing_new_compiles():
    first = jaxgrid.size(village(), seed=1, refine=False)
    compiles = []

    def listen(event, *_, **__):
        compiles.extend([event] if event.startswith("/jax/core/compile") else [])

    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        again, other = (jaxgrid.size(village(), seed=seed, refine=False) for seed in (1, 2))
        changes = {
            "economics.fuel_price": 2,
            "economics.method": "sinking_fund",
            "pv.size_kw": [5, 90],
            "load.scale": 1.1,
        }
        jaxgrid.size(village(changes, seed=5), seed=3, refine=False)
        assert not compiles
        jax.jit(lambda x: x + 1)(1)
        assert compiles  # the listener does hear a compile
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)
    assert first.summary == again.summary
    assert first.design != other.design
    assert first.table("convergence").evaluations.iloc[-1] == 7550


def test_limits_that_nothing_meets_give_the_nearest_design():
    result = jaxgrid.size(village({"generator.size_kw": [0, 5], "battery.size_kwh": [0, 10]}))
    assert not result.feasible
    assert not result.summary["limits"]["max_lpsp"]["met"]
    assert result.design.generator_kw == 5


def test_a_costly_feasible_design_beats_a_cheap_one_just_outside():
    """With a feeble penalty the optimizer prefers infeasible designs, but none of them is the answer."""
    scenario = village(
        {"objective.penalty": 1e-6, "battery.capital_per_kwh": 20_000, "limits.min_renewable_fraction": 0.9}
    )
    assert jaxgrid.size(scenario, refine=False).feasible


def test_the_upper_edge_is_flagged():
    result = jaxgrid.size(village({"pv.size_kw": [0, 10]}))
    assert [warning.split()[0] for warning in result.summary["warnings"]] == ["pv.size_kw"]


def test_fixed_sizes_need_no_search():
    fixed = {"pv.size_kw": 50, "wind.size_kw": 0, "battery.size_kwh": 100, "generator.size_kw": 45}
    assert jaxgrid.size(village(fixed)).metrics == jaxgrid.simulate(village(), Design(50, 0, 100, 45)).metrics


@pytest.mark.slow
def test_searching_the_dispatch_reports_its_saving():
    result = jaxgrid.size(village({"generator.fuel_per_rated_kwh": 0.15}), search_dispatch=True, effort="quick")
    following = result.summary["load_following"]
    assert result.design.charge_fraction > 0
    assert following["saving_share"] == pytest.approx(1 - result.metrics.objective / following["objective"])
    assert following["saving_share"] > 0.005


@pytest.mark.slow
def test_adam_descends_and_is_scored_on_the_exact_model():
    result = jaxgrid.size(village(), optimizer="adam", population=8, iterations=40, refine=False)
    assert result.feasible
    assert result.metrics.objective < 1.03 * jaxgrid.size(village()).metrics.objective


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"optimizer": "apoo"}, "Did you mean apo"),
        ({"population": 2}, "too small for apo"),
        ({"iterations": 0}, "iterations: 0"),
        ({"seed": -1}, "seed: -1"),
        ({"effort": "fast"}, "effort"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        jaxgrid.size(village(), **options)
