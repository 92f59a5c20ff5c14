"""Sizing for a share of years, and for outages. The cases differ only in numbers, so they share their compilations."""

import numpy as np
import pytest
from scipy import stats

import jaxgrid
from jaxgrid.report.text.risks import risks
from jaxgrid.studies.stress.outages import outage_study
from tests.commands import run
from tests.sites import village

SEARCH = {"optimizer": "de", "population": 32, "iterations": 25, "refine": False}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scenario():
    limits = {"min_survival": 0.75, "survival_hours": 3}
    uncertainty = {"sizing_years": 50, "years": 300, "generator_availability": 0.9999, "repair_hours": 8760}
    return village({"pv.size_kw": 100, "wind.size_kw": 40, "limits": limits, "uncertainty": uncertainty})


@pytest.fixture(scope="module")
def result(scenario):
    return jaxgrid.size(scenario, robust=0.9, **SEARCH)


def test_a_robust_design_keeps_its_share_on_unseen_years(result):
    robust = result.summary["robust"]
    assert result.feasible
    assert result.metrics.share_of_years >= 0.9
    assert robust["all_limits"]["share"] >= 0.9 > robust["one_year"]["all_limits"]["share"]
    assert robust["extra_cost"] > 0
    assert f"meets the limits in {robust['all_limits']['share']:.1%} of" in risks(result)[0]
    assert result.metrics.objective == pytest.approx(robust["expected_objective"], rel=0.03)


def test_a_survival_limit_is_met_with_little_to_spare(scenario, result):
    assert result.metrics.survival == pytest.approx(outage_study(scenario, result.design)[0].survival[2])
    assert 0.75 <= result.metrics.survival + 1e-9 < 0.76


def test_violations_are_graded_and_evaluate_agrees_with_simulate(scenario, result):
    limited, best = scenario.with_overrides({"limits.min_share_of_years": 0.9}), result.design
    less = np.linspace(0.95, 0.8, 16)
    batteries, generators = np.r_[less * 0.5, np.ones(16)], np.r_[np.full(16, 1.3), less]
    designs = jaxgrid.Design(100, 40, batteries * best.battery_kwh, generators * best.generator_kw)
    violation = jaxgrid.evaluate(limited, designs).violation
    assert len(set(violation)) == 32
    assert all(stats.spearmanr(less, half).statistic < -0.95 for half in violation.reshape(2, 16))
    for row, key in ((0, "min_survival"), (16, "min_share_of_years")):
        one = jaxgrid.simulate(limited, jaxgrid.Design(100, 40, designs.battery_kwh[row], designs.generator_kw[row]))
        assert one.metrics.violation == pytest.approx(violation[row], rel=0.01)
        assert not one.feasible
        assert not one.summary["limits"][key]["met"]


def test_limits_out_of_reach_are_explained(scenario):
    harsh = {"uncertainty.generator_availability": 0.9, "uncertainty.repair_hours": 24, "limits.min_survival": 1}
    result = jaxgrid.size(scenario.with_overrides(harsh), robust=0.9, **SEARCH)
    assert not result.feasible
    for words in ("The nearest design meets limits.max_lpsp = 0 in", "out of order 10.0%", "--search-dispatch"):
        assert words in " ".join(result.summary["warnings"])


@pytest.mark.parametrize(("share", "more_limits", "count"), [(0.95, {}, 160), (0.99, {"limits.max_co2_kg": 1e6}, 473)])
def test_the_margin_is_a_binomial_tolerance_bound(share, more_limits, count):
    assured = village({"limits.min_share_of_years": share} | more_limits).system.years.assured_share
    assert len(assured) == count + 1
    assert assured[0] >= share
    failures = np.arange(20)
    np.testing.assert_allclose(stats.binom.cdf(failures + len(more_limits), count, 1 - assured[:20]), 0.05)


def test_stress_exits_3_when_it_finds_no_design():
    sets = ("--set", "generator.size_kw=[0,1]", "--set", "battery.size_kwh=[0,3]")
    done = run("stress", "ras-ghareb", "--parts", "outage", *sets)
    assert done.status == 3
    assert "limits.max_lpsp" in done.err
    assert "Nearest design" in done.out
