from dataclasses import replace

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.engine.chunks import in_chunks
from jaxgrid.model.conditions import conditions
from jaxgrid.studies.stress.outages import outage_study
from tests.model.plain import plain_step
from tests.sites import village

DESIGN = jaxgrid.Design(90.0, 30.0, 220.0, 42.0)


def steady(outage, load_kw=10.0, step_minutes=60, **battery):
    """A constant load. While there is PV, it covers the load and keeps the battery full."""
    steps = 8760 * 60 // step_minutes
    tables = {
        "simulation": {"step_minutes": step_minutes},
        "pv": {},
        "battery": battery,
        "generator": {},
        "inverter": {"efficiency": 0.9},
        "outage": outage,
    }
    return jaxgrid.load_scenario(tables, series={"load_kw": np.full(steps, load_kw), "pv_output": np.full(steps, 0.5)})


@pytest.mark.parametrize(("critical_share", "step_minutes"), [(1, 60), (0.4, 60), (1, 15)])
def test_a_battery_alone_carries_a_constant_load_for_its_usable_energy(critical_share, step_minutes):
    scenario = steady({"lose": "pv+generator", "critical_share": critical_share}, step_minutes=step_minutes)
    summary, tables = outage_study(scenario, jaxgrid.Design(100.0, 0.0, 200.0, 50.0))
    hours = 200 * 0.8 * 0.95 * 0.9 / (10 * critical_share)
    assert list(summary.hours) == list(range(1, 73))
    assert list(summary.survival) == [float(hour <= hours) for hour in range(1, 73)]
    assert set(tables["outage_starts"]["hours_survived"]) == {hours * 60 // step_minutes * step_minutes / 60}


def test_a_battery_that_just_suffices_survives_and_a_slow_one_does_not():
    design, outage = jaxgrid.Design(100.0, 0.0, 200.0, 0.0), {"lose": "pv"}
    assert outage_study(steady(outage, load_kw=200 * 0.8 * 0.95 * 0.9 / 12), design)[0].shortest_hours == 12
    assert outage_study(steady(outage, discharge_rate=0.05), design)[0].survival[0] == 0


def test_a_tank_lasts_for_its_litres_over_the_hourly_burn():
    scenario = steady({"lose": "fuel_supply", "tank_litres": 100})
    summary = outage_study(scenario, jaxgrid.Design(0.0, 0.0, 0.0, 20.0))[0]
    assert summary.shortest_hours == summary.median_hours == 100 // (0.25 * 10 + 0.03 * 20)


@pytest.mark.parametrize(
    ("outage", "left", "units_up"),
    [
        ({}, {}, 0),
        ({"lose": "generator_unit"}, {}, 1),
        ({"lose": "generator+wind", "critical_share": 0.6}, {"wind_kw": 0}, 0),
        ({"lose": "battery", "tank_litres": 60}, {"battery_kwh": 0}, 2),
        ({"lose": "pv", "tank_litres": 45}, {"pv_kw": 0}, 2),
    ],
)
def test_survival_matches_a_plain_loop(outage, left, units_up):
    scenario = village({"outage": outage, "generator.units": 2})
    settings, (summary, tables) = scenario.settings, outage_study(scenario, DESIGN)
    with jax.enable_x64(True):
        year = np.array(jax.tree.leaves(jax.jit(conditions)(scenario.system))).T.tolist()
    levels = [0.2 * DESIGN.battery_kwh]
    for now in year[-14 * 24 :] + year:
        levels.append(plain_step(settings, DESIGN, levels[-1], *now).stored)
    design = replace(DESIGN, **left)

    def hours_survived(start):
        stored, tank = levels[14 * 24 + start] * bool(design.battery_kwh), outage.get("tank_litres", np.inf)
        for hour in range(72):
            load, *sources = year[(start + hour) % 8760]
            step = plain_step(settings, design, stored, settings.outage.critical_share * load, *sources, units_up, tank)
            if step.unmet > 1e-9:
                return hour
            stored, tank = step.stored, step.tank
        return 72

    expected = np.array([hours_survived(start) for start in range(8760)])
    np.testing.assert_array_equal(tables["outage_starts"]["hours_survived"], expected)
    np.testing.assert_allclose(summary.survival, [np.mean(expected >= hours) for hours in range(1, 73)])
    assert len(set(expected)) > 10
    assert summary.by_month[1] == pytest.approx(np.mean(expected[31 * 24 : 59 * 24] >= 24))
    assert summary.by_hour[18] == pytest.approx(np.mean(expected[18::24] >= 24))


def test_chunks_change_neither_values_nor_gradients():
    def function(a, b):
        return a * b["x"].sum()

    chunked, a, b = in_chunks(4)(function), np.arange(30.0).reshape(3, 10), {"x": np.arange(6.0).reshape(3, 2)}
    nested = jax.jit(jax.vmap(jax.vmap(chunked, (0, None))))
    np.testing.assert_array_equal(nested(a, b), a * [[1], [5], [9]])
    assert jax.grad(chunked)(2.0, b) == 15
