"""What must hold for any design."""

from itertools import product

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design
from tests.sites import TABLES, random_designs, series, village


def one(designs, row):
    return jax.tree.map(lambda leaf: float(leaf[row]), designs)


@pytest.mark.parametrize("dispatch", [False, True])
def test_every_step_balances_within_its_bounds(dispatch):
    scenario, designs = village(), random_designs(12, dispatch=dispatch)
    for row in range(12):
        design = one(designs, row)
        result = jaxgrid.simulate(scenario, design)
        flows, size_kwh = result.hourly, design.battery_kwh
        to_ac = flows.load_kw - flows.unmet_kw - flows.generator_kw
        from_dc = flows.pv_kw + flows.wind_kw + flows.battery_kw - flows.excess_kw
        np.testing.assert_allclose(from_dc, np.where(to_ac > 0, to_ac / 0.96, to_ac * 0.96), atol=1e-9)
        spent = np.where(flows.battery_kw > 0, flows.battery_kw / 0.95, flows.battery_kw * 0.95)
        np.testing.assert_allclose(flows.stored_kwh[1:], flows.stored_kwh[:-1] * 0.9998 - spent[1:], atol=1e-9)
        assert flows.soc.max() <= 0.95 + 1e-12
        assert (flows.soc[flows.battery_kw > 1e-9] >= 0.2 - 1e-12).all()
        assert flows.battery_kw.between(-0.4 * size_kwh, size_kwh).all()
        running = flows.generator_kw[flows.generator_units_on > 0]
        assert running.between(0.25 * design.generator_kw, design.generator_kw).all()
        assert len(running) == result.metrics.generator_hours
        assert not ((flows.unmet_kw > 0) & (flows.excess_kw > 0)).any()
        details = result.summary["details"]
        made = details["pv_kwh"] + details["wind_kwh"] + result.metrics.generator_kwh
        used = (
            details["served_kwh"]
            + result.metrics.excess_kwh
            + details["battery_loss_kwh"]
            + details["inverter_loss_kwh"]
        )
        first_kwh = (flows.stored_kwh[0] + spent[0]) / 0.9998
        assert made - used == pytest.approx(flows.stored_kwh.iloc[-1] - first_kwh, abs=1e-6)
        assert (details["unmet_hours"] == 0) == (result.metrics.unmet_kwh == 0)


def test_the_step_follows_its_equations():
    """A plain reading of docs/model.md, with all three dispatch settings in play."""
    scenario, design = village({"battery.initial_soc": 0.5}), Design(60, 20, 200, 35, 0.35, 0.7, 0.6)
    flows = jaxgrid.simulate(scenario, design).hourly
    stored, on, eta, made = 100.0, False, 0.96, []
    for load, renewable in zip(flows.load_kw, flows.pv_kw + flows.wind_kw, strict=True):
        hold = on and stored < (0.7 - 1e-4) * 200
        stored *= 0.9998
        out, room = np.clip((stored - 40) * 0.95, 0, 200), np.clip((190 - stored) / 0.95, 0, 80)
        need = max(load - eta * (renewable + np.clip((stored - 70) * 0.95, 0, out)), 0)
        on = need > 0 or hold
        most = max(load - (renewable - room) * (eta if renewable >= room else 1 / eta), 0)
        made.append(np.clip(need + 0.6 * (most - need), 0.25 * 35, 35) if on else 0)
        power = np.clip((load - made[-1]) * (1 / eta if load >= made[-1] else eta) - renewable, -room, out)
        stored -= power / 0.95 if power > 0 else power * 0.95
    np.testing.assert_allclose(flows.generator_kw, made, atol=1e-8)


@pytest.mark.parametrize("dispatch", [False, True])
def test_metrics_are_bounded_and_float32_agrees_with_float64(dispatch):
    scenario, designs = village(), random_designs(256, dispatch=dispatch)
    single = jaxgrid.evaluate(scenario, designs)
    with jax.enable_x64(True):
        double = jaxgrid.evaluate(scenario, designs)
    assert (single.asc.dtype, double.asc.dtype) == (np.float32, np.float64)
    np.testing.assert_allclose(single.asc, double.asc, rtol=1e-3)
    for share in (single.lpsp, single.renewable_fraction, single.excess_ratio):
        assert ((share >= 0) & (share <= 1)).all()
    assert (single.generator_hours <= 8760).all()
    np.testing.assert_allclose(double.asc, double.acc + double.arc + double.aom + double.afc + double.aec)
    assert jaxgrid.simulate(scenario, one(designs, 7)).metrics.asc == pytest.approx(double.asc[7], rel=1e-12)


@pytest.mark.parametrize("present", list(product([False, True], repeat=4)))
def test_any_mix_is_finite_and_omitted_equals_zero(present):
    design = Design(*(size * on for size, on in zip((80.0, 30.0, 200.0, 45.0), present, strict=True)))
    kept = {name: table for (name, table), on in zip(TABLES.items(), present, strict=True) if on}
    zero = jaxgrid.simulate(village(), design)
    # simulate fills in zeros for what is left out, while evaluate leaves it out of the program.
    left = Design(*(size or None for size in (design.pv_kw, design.wind_kw, design.battery_kwh, design.generator_kw)))
    with jax.enable_x64(True):
        omitted = jaxgrid.evaluate(jaxgrid.load_scenario(kept, series=series()), left)
    assert np.isfinite(list(zero.summary["metrics"].values())).all()
    assert omitted.to_dict() == pytest.approx(zero.summary["metrics"], rel=1e-12, abs=1e-9)
    assert (zero.metrics.lpsp == 0) == present[3]


def test_a_start_below_the_minimum_brings_no_energy():
    result = jaxgrid.simulate(village({"battery.initial_soc": 0.05}), Design(battery_kwh=500))
    assert result.metrics.lpsp == 1
    assert result.hourly.stored_kwh.max() <= 25


def test_a_warm_start_gives_a_huge_battery_no_free_energy():
    assert jaxgrid.simulate(village(), Design(battery_kwh=1e6)).metrics.lpsp == 1


def test_a_finer_step_gives_the_same_year():
    """With no minimum load or idle fuel, a quarter-hour and an hour differ only in rounding."""
    ideal = {"generator.min_load": 0, "generator.fuel_per_rated_kwh": 0, "generator.om_per_kw_hour": 0}
    ideal |= {"generator.lifetime_hours": float("inf"), "battery.self_discharge_per_hour": 0}
    hourly, fine = (village(ideal | {"simulation.step_minutes": minutes}) for minutes in (60, 15))
    outputs = jaxgrid.simulate(hourly, Design(1, 1)).hourly
    steps = {"load_kw": outputs.load_kw, "pv_output": outputs.pv_per_kw, "wind_output": outputs.wind_per_kw}
    fine = jaxgrid.load_scenario(
        fine.document, series={name: np.repeat(part.to_numpy(), 4) for name, part in steps.items()}
    )
    a, b = (jaxgrid.simulate(scenario, Design(60, 20, 200, 45)).metrics for scenario in (hourly, fine))
    assert (b.asc, b.fuel_litres, b.excess_kwh) == pytest.approx((a.asc, a.fuel_litres, a.excess_kwh), rel=1e-9)


@pytest.mark.parametrize("peak_kw", [48, 33.3, 1234.567])
def test_a_generator_of_exactly_the_peak_meets_it(peak_kw):
    assert jaxgrid.evaluate(village({"load.peak_kw": peak_kw}), Design(generator_kw=peak_kw)).lpsp == 0
