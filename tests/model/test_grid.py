"""The grid's bill against the Utilityrate5 module of NREL's System Advisor Model, and its outages."""

import numpy as np
import pandas as pd
import pytest
from PySAM import Utilityrate5

import jaxgrid
from jaxgrid import Design
from jaxgrid.report.text.plant import grid_sentences
from tests.sites import GRID, TARIFF, hourly, village

DESIGN = Design(90, 10, 120, 40, charge_below_price=0.12, discharge_above_price=0.25, shave_to_kw=33)


def sam_bills(load_kw, grid_kw, rates, weekday, weekend, demand, fixed, escalation=0.0):
    """For each of three years, under net billing. `rates` has each period's price for buying and for selling."""
    sam = Utilityrate5.new()
    sam.Lifetime.assign({"analysis_period": 3, "inflation_rate": 0, "system_use_lifetime_output": 0})
    sam.SystemOutput.assign({"gen": list(load_kw - grid_kw), "degradation": [0]})
    sam.Load.assign({"load": list(load_kw), "load_escalation": [0]})
    flat = np.ones((12, 24), int).tolist()
    sam.ElectricityRates.assign(
        {
            "en_electricity_rates": 1,
            "rate_escalation": [100 * escalation],
            "ur_metering_option": 2,
            "ur_monthly_fixed_charge": fixed / 12,
            "ur_ec_sched_weekday": (weekday + 1).tolist(),
            "ur_ec_sched_weekend": (weekend + 1).tolist(),
            "ur_ec_tou_mat": [[period + 1, 1, 1e38, 0, buy, sell] for period, (buy, sell) in enumerate(rates)],
            "ur_dc_enable": 1,
            "ur_dc_flat_mat": [[month, 1, 1e38, demand] for month in range(12)],
            "ur_dc_tou_mat": [[1, 1, 1e38, 0]],
            "ur_dc_sched_weekday": flat,
            "ur_dc_sched_weekend": flat,
        }
    )
    sam.execute()
    return sam.Outputs.utility_bill_w_sys[1:]


@pytest.mark.parametrize(
    ("seed", "minutes"),
    [(0, 60), (1, 60), (2, 60), *(pytest.param(seed, 15, marks=pytest.mark.slow) for seed in (4, 5))],
)
def test_bills_agree_with_sam(seed, minutes):
    rng = np.random.default_rng(seed)
    rates = np.column_stack([rng.uniform(0.05, 0.4, 5), rng.uniform(0, 0.05, 5)])
    weekday, weekend = rng.integers(0, 5, (2, 12, 24))
    demand, fixed, escalation = rng.uniform(2, 20), rng.uniform(0, 900), rng.uniform(0.01, 0.05)
    grid = {
        key: {"weekday": rates[weekday, side], "weekend": rates[weekend, side]}
        for side, key in enumerate(("price_per_kwh", "sell_price_per_kwh"))
    }
    grid |= {"export_kw": 25, "demand_charge_per_kw_month": demand, "fixed_per_year": fixed, "outage_hours": [3]}
    scenario = village({"grid": grid | {"price_escalation": escalation}, "simulation.step_minutes": minutes}, seed)
    result = jaxgrid.simulate(scenario, DESIGN)
    table = result.hourly
    assert min(table.grid_import_kw.mean(), table.grid_export_kw.mean()) > 1
    bills = sam_bills(
        table.load_kw, table.grid_import_kw - table.grid_export_kw, rates, weekday, weekend, demand, fixed, escalation
    )
    assert result.table("cash_flow").grid[1:4].tolist() == pytest.approx(bills, rel=1e-9)
    if minutes == 60:
        in_float32 = jaxgrid.evaluate(scenario.with_overrides({"grid.price_escalation": 0}), DESIGN)
        assert in_float32.grid_cost == pytest.approx(bills[0], rel=1e-4)


def test_weekends_follow_the_dates_of_the_load(tmp_path):
    stamps = pd.date_range("2022-07-01", periods=8760, freq="h")
    pd.DataFrame({"time": stamps, "load kW": 5.0 + (stamps.day_of_week == 4)}).to_csv(
        tmp_path / "load.csv", index=False
    )
    seasons = [{"months": [6, 7], "weekday": 0.5, "weekend": 0.4}]
    grid = {"price_per_kwh": {"weekday": 0.3, "weekend": 0.1, "seasons": seasons}, "weekend_days": ["Fri"]}
    scenario = jaxgrid.load_scenario({"grid": grid}, load=tmp_path / "load.csv")
    prices, is_friday = scenario.system.grid.price_per_kwh, scenario.site.load_kw > 5.5
    is_summer = pd.date_range("2001", periods=8760, freq="h").month.isin([6, 7])
    assert (prices == np.where(is_summer, np.where(is_friday, 0.4, 0.5), np.where(is_friday, 0.1, 0.3))).all()


def test_prices_and_outages_from_files(tmp_path):
    rng, stamps = np.random.default_rng(0), pd.date_range("2023", periods=4 * 8760, freq="15min")
    prices, is_up = rng.uniform(-20, 300, 8760).round(2), rng.random(len(stamps)) > 0.03
    table = pd.DataFrame({"time": stamps, "Price (EUR/MWh)": prices.repeat(4), "Grid available": is_up.astype(int)})
    table.to_csv(tmp_path / "grid.csv", index=False)
    file = {"file": tmp_path / "grid.csv"}
    grid = village({"grid": {"price_per_kwh": file, "outage_hours": file}}).system.grid
    np.testing.assert_allclose(grid.price_per_kwh, prices / 1000)
    assert np.count_nonzero(~grid.is_planned_up) == pytest.approx(np.count_nonzero(~is_up) / 4, abs=0.5)
    assert grid.is_planned_up[is_up.reshape(-1, 4).all(1)].all()

    table.rename(columns={"Grid available": "Status"}).to_csv(tmp_path / "grid.csv", index=False)
    with pytest.raises(jaxgrid.InputError, match=r"grid\.outage_hours\.outage_value"):
        village({"grid": {"outage_hours": file}})


@pytest.mark.parametrize(("count", "hours"), [(1, 100), (40, 2.5), (700, 1), (1000, 7)])
def test_seeded_outages_have_their_number_and_length(count, hours):
    def is_up(seed):
        keys = {"outages_per_year": count, "outage_mean_hours": hours, "outage_seed": seed}
        return village({"grid": keys}).system.grid.random_outages.is_up

    first = is_up(0)
    assert np.count_nonzero(~first) == count * hours
    assert np.count_nonzero(np.roll(first, 1) & ~first) == count
    assert (first == is_up(0)).all()
    assert (first != is_up(1)).any()


@pytest.mark.slow
def test_other_years_draw_their_own_outages():
    grid = {"outages_per_year": 100, "outage_mean_hours": 6, "outage_hours": [0]}
    scenario = jaxgrid.load_scenario({"grid": grid}, series={"load_kw": np.full(8760, 10.0)})
    result = jaxgrid.stress(scenario, parts=["years", "outage"], years=200, hours=2)
    lpsp = result.table("years").lpsp
    assert lpsp.mean() == pytest.approx(1 - (1 - 600 / 8760) * 23 / 24, rel=0.03)
    assert lpsp.std() > 0.005
    assert (result.outage.lose, result.outage.survival) == (["grid"], [0, 0])


@pytest.mark.slow
def test_the_battery_shifts_shaves_and_stands_by():
    load_kw = np.tile([10.0] * 18 + [30.0] + [10.0] * 5, 365)
    battery = {"min_soc": 0, "charge_efficiency": 1, "discharge_efficiency": 1}
    tables = {"battery": battery, "inverter": {"efficiency": 1}, "grid": {"price_per_kwh": TARIFF, "outage_hours": [5]}}
    scenario = jaxgrid.load_scenario(tables, series={"load_kw": load_kw})

    def day(**settings):
        result = jaxgrid.simulate(scenario, Design(battery_kwh=40, **settings))
        return result.hourly.grid_import_kw[240:264].round(9).tolist(), result.metrics.unmet_kwh

    assert day() == ([10] * 5 + [0] + [10] * 12 + [30] + [10] * 5, 3650)
    assert day(backup_soc=0.25) == ([10] * 5 + [0, 20] + [10] * 11 + [30] + [10] * 5, 0)
    assert day(shave_to_kw=15) == ([10] * 5 + [0, 15, 15] + [10] * 10 + [15] * 4 + [10] * 2, 0)
    shifted = [50] + [10] * 4 + [0, 20] + [10] * 10 + [0, 0] + [10] * 5
    assert day(charge_below_price=0.1, discharge_above_price=0.3) == (shifted, 0)


def test_a_strategy_sees_the_grid():
    def when_dear(moment, settings):
        return jaxgrid.Command(np.float32(30) * ((moment.price_per_kwh > 0.4) & (moment.grid_kw > 0)))

    scenario = village({"grid": GRID | {"outages_per_year": 0}, "dispatch.backup_soc": 0.5})
    metrics = jaxgrid.evaluate(scenario, Design(0, 0, 50, 40), strategy=jaxgrid.Strategy(when_dear))
    assert metrics.generator_hours == 3 * 365


def test_a_spike_does_not_hide_the_useful_prices_from_the_search():
    prices = np.tile(TARIFF, (12, 1))
    prices[0, 18] = 15
    space = village({"grid.price_per_kwh": prices}).space
    assert 0.45 < space.axes.high[space.names.index("discharge_above_price")] < 0.6
    assert not {"shave_to_kw", "backup_soc"} & set(space.names)


def seasonal(tables):
    """A spike of 30 kW each evening, on a base that is highest in July."""
    times = pd.date_range("2023", periods=8760, freq="h")
    base_kw = 100 + 40 * np.cos((np.arange(1, 13) - 7) * np.pi / 6)
    load = pd.Series(base_kw[times.month - 1] + 30 * (times.hour == 18), times)
    grid = {"demand_charge_per_kw_month": 20}
    return jaxgrid.load_scenario(tables | {"grid": grid}, series={"load_kw": load}), base_kw


@pytest.mark.parametrize(
    ("design", "share"),
    [
        (Design(battery_kwh=100, shave_to_kw=150, shave_follow_share=1), 1),
        (Design(generator_kw=30, generator_above_kw=150, generator_follow_share=1), 1),
        (Design(generator_kw=30, generator_above_kw=150, generator_follow_share=0.5), 0.5),
    ],
)
def test_a_level_follows_each_months_peak(design, share):
    scenario, base_kw = seasonal({"battery": {}, "generator": {"min_load": 0}})
    table = hourly(scenario, design)
    expected_kw = np.minimum(150 - share * (140 - base_kw), base_kw + 30)
    assert table.grid_import_kw.groupby(table.time.dt.month).max().tolist() == pytest.approx(expected_kw)


@pytest.mark.slow
def test_a_level_follows_the_peaks_of_other_real_years_and_of_a_growing_load():
    times = pd.date_range("2021", periods=3 * 8760, freq="h")
    load = pd.Series(80.0 + 10 * (times.year - 2021) + 30 * (times.hour == 18), times)
    tables = {"generator": {"min_load": 0}, "grid": {"demand_charge_per_kw_month": 20, "price_per_kwh": 0}}
    scenario = jaxgrid.load_scenario(tables, series={"load_kw": load})
    design = Design(generator_kw=40, generator_above_kw=105, generator_follow_share=1)  # 25 kW below the peak
    years = jaxgrid.stress(scenario, design, parts=["years"]).table("years")
    assert years.grid_cost.tolist() == pytest.approx(240 * np.array([85, 95, 105]))
    growing = scenario.with_overrides({"economics.project_years": 3, "ageing.load_growth": 0.02})
    bills = jaxgrid.simulate(growing, design, lifetime=True).table("cash_flow").grid[1:]
    assert bills.tolist() == pytest.approx(240 * (130 * 1.02 ** np.arange(3) - 25))


def test_a_share_is_searched_only_beside_a_level_that_is():
    scenario, _ = seasonal({"battery": {"size_kwh": [0, 100]}})
    assert "shave_follow_share" in scenario.space.names
    assert "shave_follow_share" not in scenario.with_overrides({"dispatch.shave_to_kw": 150}).space.names
    with pytest.raises(jaxgrid.InputError, match="shave_follow_share has no effect without shave_to_kw"):
        jaxgrid.evaluate(scenario, Design(battery_kwh=50, shave_follow_share=1))


@pytest.mark.slow
def test_a_seasonal_load_is_shaved_as_well_as_a_level_one():
    scenario, _ = seasonal({"battery": {"size_kwh": [0, 100]}, "inverter": {"size_kw": [0, 100]}})
    level = jaxgrid.load_scenario(scenario.document, series={"load_kw": np.tile([100.0] * 18 + [130] + [100] * 5, 365)})
    result, best = jaxgrid.size(scenario), jaxgrid.size(level).base_case.saving
    assert best > 3000 and result.base_case.saving == pytest.approx(best, rel=0.02)
    assert "follows each month's peak load" in grid_sentences(result)
