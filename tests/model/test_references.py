"""The model against figures that other people produced."""

import jax
import microgrids
import numpy as np
import pandas as pd
import pytest

import jaxgrid
from experiments.yardsticks.peers import microgrids_case
from jaxgrid.model.components.generator import GensetSums
from jaxgrid.model.conditions import conditions
from jaxgrid.model.metrics import summarize
from jaxgrid.model.year import Totals
from tests.sites import series


@pytest.fixture(scope="module")
def ouessant(shared):
    return jaxgrid.load_scenario(shared / "scenarios/ouessant.toml")


def test_the_microgrids_example(ouessant):
    metrics = jaxgrid.simulate(ouessant, jaxgrid.Design(3000, 900, 5000, 1800)).metrics
    assert metrics.npc == pytest.approx(21_890_027.73, abs=0.01)
    assert metrics.lcoe == pytest.approx(0.2292481, abs=1e-7)
    assert metrics.generator_hours == 3310
    assert metrics.fuel_litres == pytest.approx(401_492.25, abs=0.01)


@pytest.fixture(scope="module")
def synthetic():
    """Made-up series, with settings under which the two models are the same."""
    made = series()
    outputs = {"pv_output": made["ghi_w_m2"] / 1000, "wind_output": np.minimum(made["wind_m_s"] / 12, 1) ** 3}
    tables = {
        "pv": {"size_kw": [0, 200], "capital_per_kw": 1200, "om_per_kw_year": 20, "lifetime_years": 20},
        "wind": {"size_kw": [0, 100], "capital_per_kw": 3500, "om_per_kw_year": 100, "lifetime_years": 30},
        "battery": {"size_kwh": [0, 600], "capital_per_kwh": 350, "om_per_kwh_year": 10}
        | {"lifetime_years": 15, "lifetime_cycles": 3000, "charge_rate": 0.3, "discharge_rate": 0.2}
        | {"charge_efficiency": 0.95, "discharge_efficiency": 1 / 1.05, "self_discharge_per_hour": 0}
        | {"min_soc": 0, "max_soc": 1, "initial_soc": 0},
        "generator": {"size_kw": [0, 45], "capital_per_kw": 400, "om_per_kw_year": 0, "om_per_kw_hour": 0.02}
        | {"lifetime_years": np.inf, "lifetime_hours": 15_000, "min_load": 0}
        | {"fuel_per_kwh": 0.24, "fuel_per_rated_kwh": 0.05},
        "inverter": {"efficiency": 1, "capital_per_kw": 0},
        "economics": {"method": "cash_flow", "project_years": 25, "interest_rate": 0.05}
        | {"fuel_price": 1.3, "co2_price_per_tonne": 0},
    }
    return jaxgrid.load_scenario(tables, series={"load_kw": made["load_kw"]} | outputs)


@pytest.mark.parametrize(
    ("site", "largest"), [("synthetic", [200, 100, 600, 45]), ("ouessant", [10000, 5000, 17000, 2050])]
)
def test_thirty_random_designs_agree_with_microgrids(site, largest, request):
    scenario = request.getfixturevalue(site)
    for sizes in np.random.default_rng(0).uniform(0.02, 1, (30, 4)) * largest:
        design = jaxgrid.Design(*sizes)
        ours = jaxgrid.simulate(scenario, design)
        stats, costs = microgrids.simulate(microgrids_case(ours))
        pairs = {
            "npc": costs.npc,
            "lcoe": costs.lcoe,
            "fuel_litres": stats.gen_fuel,
            "generator_hours": stats.gen_hours,
            "unmet_kwh": stats.shed_energy,
            "excess_kwh": stats.spilled_energy,
            "battery_cycles": stats.storage_cycles,
            "renewable_fraction": stats.renew_rate,
        }
        assert {name: ours.summary["metrics"][name] for name in pairs} == pytest.approx(pairs, rel=1e-6, abs=1e-9)
        assert ours.summary["details"]["unmet_hours"] == stats.shed_hours
        assert ours.summary["details"]["longest_shortfall_hours"] == stats.shed_duration_max


def test_published_optimizer_runs_score_the_same_here(ouessant, shared):
    runs = pd.read_csv(shared / "data/sites/Ouessant_published_optimizer_runs.csv")
    with jax.enable_x64(True):
        metrics = jaxgrid.evaluate(ouessant, jaxgrid.Design(runs.xopt_pv, runs.xopt_wind, runs.xopt_sto, runs.xopt_gen))
    # Their sizes are printed to six digits, which can tip one hour of generator running either way.
    assert np.median(abs(metrics.lcoe / runs.lcoe_opt - 1)) < 1e-6
    np.testing.assert_allclose(metrics.lcoe, runs.lcoe_opt, rtol=5e-4)


@pytest.mark.parametrize(
    ("sizes", "fixed_capital", "generator_kwh", "rows"),
    [
        ((0, 121.5, 4548.9), 200, 76_628.8, (293_025.85, 219_492.01, 7_760.82, 66_850.04, 2_716.49)),
        ((115.96, 12, 541.8), 200, 76_687.7, (44_460.96, 26_142.75, 1_177.55, 66_867.46, 2_718.58)),
        ((0, 0, 0), 0, 336_058.1, (1_398.90, 0, 37.05, 143_433.63, 11_913.26)),
    ],
)
def test_the_papers_table_16(sizes, fixed_capital, generator_kwh, rows):
    """The generator's energy is recovered from the emission cost, so the other four rows are the independent ones."""
    scenario = jaxgrid.load_scenario("ras-ghareb", {"economics.fixed_capital": fixed_capital})
    # The paper charges O&M on its fixed capital too, and no-load fuel for every hour of the year.
    om_on_fixed = 0.0025 * fixed_capital
    with jax.enable_x64(True):
        system, design = jax.tree.map(jax.numpy.asarray, (scenario.system, jaxgrid.Design(*map(float, sizes), 50.0)))
        sums = dict.fromkeys(["pv", "wind", "inverter"]) | {
            "battery": 0.0,
            "generator": GensetSums(generator_kwh, 8760.0),
        }
        metrics = summarize(system, design, conditions(system), Totals(sums, 0.0, 0.0))
        found = [
            float(value) for value in (metrics.acc, metrics.arc, metrics.aom + om_on_fixed, metrics.afc, metrics.aec)
        ]
    assert found == pytest.approx(rows, abs=0.05)
