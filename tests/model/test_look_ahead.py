"""Look-ahead: what it may know, and what it does with it."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import jaxgrid
from jaxgrid.model.conditions import conditions
from jaxgrid.model.strategies.forecast import coming
from jaxgrid.vocabulary.strategies import GENERATOR_AHEAD
from tests.sites import TABLES, TARIFF, hourly, random_designs, series, village

AHEAD = {"dispatch.strategy": "look_ahead", "battery.initial_soc": 0.5}
DESIGN = jaxgrid.Design(70, 15, 150, 30)
FLOWS = ["generator_kw", "battery_kw", "stored_kwh", "unmet_kw"]


def with_another_future(keys, hour):
    spliced = {name: np.append(values[:hour], series(1)[name][hour:]) for name, values in series().items()}
    return jaxgrid.load_scenario(TABLES, keys, series=spliced)


@pytest.mark.parametrize("hour", [10, 31, 4000, 8750])
def test_a_change_in_the_future_does_not_move_the_past(hour):
    first, second = hourly(village(AHEAD), DESIGN), hourly(with_another_future(AHEAD, hour), DESIGN)
    pd.testing.assert_frame_equal(first[FLOWS][:hour], second[FLOWS][:hour], check_exact=True)
    assert not first[FLOWS][hour:].equals(second[FLOWS][hour:])


def test_a_perfect_forecast_does_move_it_and_the_true_series_as_a_forecast_is_the_same():
    perfect = AHEAD | {"dispatch.forecast": "perfect"}
    first, second = (
        hourly(village(perfect), DESIGN),
        [hourly(with_another_future(perfect, hour), DESIGN)[:hour] for hour in range(3980, 4040, 12)],
    )
    assert any(not first[FLOWS][: len(past)].equals(past[FLOWS]) for past in second)
    given = {"load_forecast_kw": first.load_kw, "pv_forecast": first.pv_per_kw, "wind_forecast": first.wind_per_kw}
    told = hourly(jaxgrid.load_scenario(TABLES, AHEAD, series=series() | given), DESIGN)
    np.testing.assert_allclose(told[FLOWS], first[FLOWS], atol=1e-9)


def test_the_forecast_from_the_past_is_the_usual_with_a_fading_departure():
    system = village(AHEAD).system
    year = conditions(system)
    windows = coming(system, system.forecast, year, ["generator"], {"guard_soc"}).islanded
    load_kw, now = np.asarray(year.load_kw, float), 5000

    def usual_kw(hour):
        return np.mean([load_kw[hour - 24 * day] for day in range(1, 15)])

    expected = np.cumsum([usual_kw(now + k) + (load_kw[now] - usual_kw(now)) * 0.95**k for k in range(1, 19)])
    np.testing.assert_allclose([window.load_kw[now] for window in windows], expected[[0, 3, 8, 17]], rtol=1e-5)
    assert windows[1].load_kw[3] == pytest.approx(4 * load_kw[3])  # the first day has no past


def test_with_nothing_to_hold_it_is_load_following():
    sizes, nothing = random_designs(32), {f"dispatch.{key}": 0 for key in GENERATOR_AHEAD if key != "run_on_soc"}
    tight = {"battery.self_discharge_per_hour": 0}  # or the guard would make good a leak below the floor
    ahead = jaxgrid.evaluate(village({"dispatch.strategy": "look_ahead"} | nothing | tight), sizes)
    following = jaxgrid.evaluate(village(tight), sizes)
    np.testing.assert_allclose(ahead.fuel_litres, following.fuel_litres, rtol=2e-4)
    np.testing.assert_allclose(ahead.unmet_kwh, following.unmet_kwh, rtol=2e-4, atol=0.1)


@pytest.mark.slow
def test_it_charges_before_the_generator_must_be_quiet():
    keys = {"generator.forbidden_hours": [22, 23, 0, 1], "dispatch.guard_cover": 1.5}
    design = jaxgrid.Design(0, 0, 250, 60)
    # At 19:00 the window of 4 hours ends halfway through the quiet, and that of 9 counts on the generator after it.
    # So the guard acts late, and only a lower `guard_load` makes up for that on the evenings of highest load.
    assert hourly(village(AHEAD | keys | {"dispatch.guard_load": 0.5}), design).unmet_kw[48:].sum() == 0
    late_kw = hourly(village(AHEAD | keys), design).unmet_kw[48:]
    assert late_kw.sum() < 200 and set(late_kw.index[late_kw > 0] % 24) == {1}
    assert hourly(village({"generator.forbidden_hours": [22, 23, 0, 1]}), design).unmet_kw.sum() > 10_000


@pytest.mark.slow
def test_it_buys_for_the_dear_hours_and_for_an_outage_that_was_announced_and_for_no_other(tmp_path):
    path, design = tmp_path / "outages.csv", jaxgrid.Design(0, 0, 400, 0)
    is_down = np.isin(np.arange(8760) % 24, [2, 3]) & (np.arange(8760) // 24 % 5 == 4)
    pd.DataFrame({"outage": is_down.astype(int)}).to_csv(path, index=False)

    def run(announced):
        grid = {"price_per_kwh": TARIFF, "outage_hours": {"file": str(path), "announced": announced}}
        keys = {"grid": grid, "dispatch.charge_below_price": 0.07, "dispatch.outage_cover": 1.5}
        return hourly(village(AHEAD | keys | {"generator": None}), design)[48:]

    assert run(announced=True).unmet_kw.sum() == 0
    assert run(announced=False).unmet_kw.sum() > 1000
    keys = {"grid": {"price_per_kwh": TARIFF}, "generator": None, "dispatch.buy_cover": 1.2}
    year = hourly(village(AHEAD | keys), design)[48:]
    assert year.grid_import_kw[year.price_per_kwh == max(TARIFF)].sum() < 0.01 * year.load_kw.sum()


@pytest.mark.slow
def test_a_setting_can_be_a_parameter():
    scenario, covers = village({"dispatch.strategy": "look_ahead"}), np.array([0.0, 1.5])
    by_key = jaxgrid.evaluate(scenario, DESIGN, parameters={"dispatch.target_cover": covers})
    by_design = jaxgrid.evaluate(
        scenario, jaxgrid.Design(70, 15, 150, 30, strategy_settings={"target_cover": jnp.asarray(covers)})
    )
    np.testing.assert_allclose(by_key.asc, by_design.asc, rtol=1e-5)
    assert by_key.generator_hours[1] < by_key.generator_hours[0]
