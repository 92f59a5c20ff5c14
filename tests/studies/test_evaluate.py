import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design, InputError
from jaxgrid.studies.search.problems import Problem
from jaxgrid.studies.search.runs import smooth_fitness
from tests.sites import measure_rows, random_designs, village


def test_fields_broadcast():
    metrics = jaxgrid.evaluate(village(), Design(pv_kw=[[0], [50]], battery_kwh=[0, 10, 100], generator_kw=45))
    assert metrics.asc.shape == (2, 3)
    assert metrics.asc[1, 2] == jaxgrid.evaluate(village(), Design(50, 0, 100, 45)).asc
    assert jaxgrid.evaluate(village(), Design(pv_kw=[])).asc.shape == (0,)


def test_it_works_under_jit_and_vmap_with_the_scenario_as_an_argument():
    designs, traced = random_designs(10), jax.jit(jax.vmap(jaxgrid.evaluate, (None, 0)))
    for scenario in (village(), village({"economics.fuel_price": 3})):
        np.testing.assert_allclose(traced(scenario, designs).asc, jaxgrid.evaluate(scenario, designs).asc, rtol=1e-3)


def test_gradients_match_finite_differences_and_are_finite_for_absent_components():
    scenario = village()
    with jax.enable_x64(True):
        slope = jax.jit(jax.grad(lambda sizes: jaxgrid.evaluate(scenario, Design(*sizes)).asc))
        sizes = np.array([61.3, 17.9, 143.7, 44.1])
        up, down = (jaxgrid.evaluate(scenario, Design(*(sizes + shift * np.eye(4)).T)).asc for shift in (1e-7, -1e-7))
        np.testing.assert_allclose(slope(sizes), (up - down) / 2e-7, rtol=1e-4)
        for absent in (*(1 - np.eye(4)), np.zeros(4)):
            assert np.isfinite(slope(sizes * absent)).all()


@pytest.mark.slow
def test_the_smoothed_gradient_matches_finite_differences_and_sees_running_hours():
    problem = Problem.of(village({"generator.om_per_kw_hour": 0.2, "limits.max_lpsp": 1}))
    with jax.enable_x64(True):
        both = jax.jit(jax.value_and_grad(lambda position: smooth_fitness(problem, 1e5, position)))
        position = np.array([0.31, 0.18, 0.24, 0.74])
        slope = both(position)[1]
        differences = [(both(position + move)[0] - both(position - move)[0]) / 2e-8 for move in 1e-8 * np.eye(4)]
        np.testing.assert_allclose(slope, differences, rtol=1e-3)
        assert all(np.isfinite(both(position * absent)[1]).all() for absent in (*(1 - np.eye(4)), np.zeros(4)))
        # Over a wide step the exact cost falls with each hour of running saved, which only the ramps can show.
        wide = jaxgrid.evaluate(village({"generator.om_per_kw_hour": 0.2}), Design([52, 72], 18, 144, 44.4)).asc
        assert slope[0] == pytest.approx((wide[1] - wide[0]) / 0.1, rel=0.25)


def test_smoothing_changes_the_cost_a_little():
    exact, smooth = (jaxgrid.evaluate(village(), Design(60, 20, 150, 45), smooth=flag) for flag in (False, True))
    assert smooth.generator_hours < exact.generator_hours
    assert smooth.asc == pytest.approx(exact.asc, rel=0.1)


@pytest.mark.slow
def test_memory_does_not_grow_with_steps_times_designs():
    system, designs = village().system, jax.tree.map(jnp.asarray, random_designs(4096))

    def scratch_bytes_each(function):
        return jax.jit(function).lower(designs).compile().memory_analysis().temp_size_in_bytes / 4096

    assert scratch_bytes_each(lambda designs: measure_rows(system, designs)) < 8760 / 8
    assert scratch_bytes_each(jax.grad(lambda designs: measure_rows(system, designs).asc.sum())) < 8760


@pytest.mark.parametrize(
    ("design", "overrides", "message"),
    [
        (Design(pv_kw=[1, -2]), {}, "pv_kw is -2"),
        (Design(battery_kwh=np.nan), {}, "battery_kwh is nan"),
        (Design(stop_soc=80), {}, "stop_soc is 80. It must be a fraction"),
        (Design(pv_kw=[1, 2], wind_kw=[1, 2, 3]), {}, "shapes do not match"),
        (Design(pv_kw="big"), {}, "pv_kw must be a number"),
        (Design(wind_kw=5), {"wind": None}, r"no \[wind\] table"),
    ],
)
def test_bad_designs_are_refused(design, overrides, message):
    with pytest.raises(InputError, match=message):
        jaxgrid.evaluate(village(overrides), design)
