"""The lower bound: nothing simulated is below it, and it is tight where the plant is linear."""

import time
from dataclasses import replace

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.engine.devices import call_once
from jaxgrid.model.measure import measure
from jaxgrid.studies.bound import study
from jaxgrid.studies.bound.linear import Programme
from jaxgrid.studies.bound.owning import _costs, owning_lines
from jaxgrid.studies.bound.study import lower_bound
from jaxgrid.studies.designs import single_design
from tests.sites import EVERYTHING, village

SIZES = {"pv.size_kw": 70, "wind.size_kw": 15, "battery.size_kwh": 150, "generator.size_kw": 36}
LINEAR = {"generator.min_load": 0, "generator.fuel_per_rated_kwh": 0, "generator.om_per_kw_hour": 0}
LINEAR |= {"generator.lifetime_hours": "inf"}
DESIGN = jaxgrid.Design(70, 15, 150, 36)


def measured(scenario, design=DESIGN):
    return call_once(measure, scenario.system, single_design(scenario, design))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "most_gap"),
    [({}, 0.003), ({"limits.max_lpsp": 0.03, "objective.minimize": "lcoe"}, 0.005)],  # a ratio is bounded less tightly
)
def test_foresight_reaches_it_where_there_is_no_minimum_load_and_no_hourly_cost(keys, most_gap):
    scenario = village(SIZES | LINEAR | keys | {"dispatch.strategy": "foresight"})
    metrics = measured(scenario)
    assert metrics.violation == 0
    assert 0 < lower_bound(scenario, metrics).gap_share < most_gap


@pytest.mark.slow
def test_no_dispatch_of_a_plant_with_everything_is_below_it():
    sizes = {"electrolyser.size_kw": 10, "hydrogen_tank.size_kg": 20, "fuel_cell.size_kw": 5, "inverter.size_kw": 40}
    keys = EVERYTHING | SIZES | sizes | {"generators.small.size_kw": 20, "limits.max_lpsp": 0.01}
    keys |= {"battery.existing": True, "battery.age_years": 6, "economics.fuel_escalation": 0.02}
    scenario = village(keys | {"dispatch.strategy": "look_ahead"})
    positions = np.random.default_rng(0).random((256, len(scenario.space.names)))
    metrics = jaxgrid.evaluate(scenario, jax.tree.map(np.asarray, scenario.space.relaxed_design(positions)))
    best = metrics.objective[metrics.violation == 0].min()
    assert 0.7 * best < lower_bound(scenario, replace(metrics, objective=best, violation=0)).objective < best


def test_it_proves_that_a_plant_is_too_small():
    scenario = village(SIZES | {"generator.size_kw": 5})
    assert lower_bound(scenario, replace(measured(scenario), violation=1)).objective is None


def test_a_model_that_the_solver_refuses_is_no_proof_that_nothing_meets_it():
    def least(factor):
        programme = Programme()
        programme.each_at_most([(factor, programme.variables())], -1)
        return programme.least(time.monotonic() + 600)

    assert least(1) == np.inf
    with pytest.raises(ArithmeticError, match="Model error"):
        least(1e16)


@pytest.mark.slow
def test_it_gives_up_when_its_time_is_over_and_the_search_is_kept(monkeypatch):
    monkeypatch.setattr(study, "MOST_MINUTES", 0)
    result = jaxgrid.size(village(), bound=True, refine=False, iterations=2)
    assert result.bound is None and "did not finish in 0 minutes" in " ".join(result.warnings)


@pytest.mark.parametrize("economics", [{}, {"method": "sinking_fund"}, {"salvage": False, "interest_rate": 0}])
def test_the_lines_of_wear_are_below_its_cost_at_every_rate_and_touch_it(economics):
    system = village({"economics": economics}).system
    names = [component.name for component in system.components]
    lines = owning_lines(system, {"generator": 0.5}, dict.fromkeys(names, (0, 1)))["generator"]
    rates = np.append(0.05, np.random.default_rng(0).uniform(0.05, 0.5, 19_999))
    costs = call_once(_costs, system, dict.fromkeys(names, rates))["generator"][0]
    below = (lines.per_size[:, None] + lines.per_worn[:, None] * rates).max(0)
    assert np.all(below <= costs * (1 + 1e-12))
    assert below[0] == pytest.approx(costs[0])
    assert (below / costs)[rates > 0.2].max() > 0.999
