"""A gradient is the difference from above, even at a size of 0."""

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.vocabulary.design import design_of
from tests.sites import EVERYTHING, village

CORE = {"pv_kw": 70.0, "wind_kw": 15.0, "battery_kwh": 150.0, "generator_kw": 41.0}
MORE = {"generators.small_kw": 13.0, "inverter_kw": 33.0, "electrolyser_kw": 10.0}
MORE |= {"hydrogen_tank_kg": 20.0, "fuel_cell_kw": 5.0}
ISLAND = {
    key: value for key, value in EVERYTHING.items() if key not in ("grid", "flexible_load", "generator.forbidden_hours")
}
STEP = 1e-5


def cost_of(keys, names):
    scenario = village(keys | {"economics.unmet_cost_per_kwh": 2})
    return lambda sizes: jaxgrid.evaluate(scenario, design_of(dict(zip(names, sizes, strict=True))), smooth=True).asc


@pytest.mark.parametrize(
    ("keys", "usual"),
    [
        ({}, CORE),
        pytest.param(ISLAND, CORE | MORE, marks=pytest.mark.slow),
        pytest.param(EVERYTHING | {"pv.bus": "ac"}, CORE | MORE, marks=pytest.mark.slow),
    ],
    ids=["core", "island", "grid"],
)
def test_each_size_at_zero_alone_and_with_others(keys, usual):
    count, cost = len(usual), cost_of(keys, list(usual))
    is_zero = np.eye(count, dtype=bool)
    together = np.isin(list(usual), ["wind_kw", "battery_kwh", "inverter_kw", "electrolyser_kw", "fuel_cell_kw"])
    is_zero = np.column_stack([is_zero, together])
    sizes = np.where(is_zero, 0, np.array(list(usual.values()))[:, None])
    with jax.enable_x64(True):
        found = np.asarray(jax.jit(jax.grad(lambda sizes: cost(sizes).sum()))(sizes))
        moved = cost(sizes[:, None] + STEP * np.eye(count + 1, count).T[:, :, None])
    np.testing.assert_allclose(found[is_zero], ((moved[:-1] - moved[-1]) / STEP)[is_zero], rtol=1e-3)


def test_the_gradient_does_not_explode_beside_a_generator_far_above_the_peak():
    cost, sizes = cost_of({}, list(CORE)), np.tile([[70.0], [15], [150], [41]], 5)
    sizes[3] = [60, 80, 100, 150, 300]
    with jax.enable_x64(True):
        found = jax.jit(jax.grad(lambda sizes: cost(sizes).sum()))(sizes)
        moved = cost(sizes[:, None] + STEP * np.eye(5, 4).T[:, :, None])
    np.testing.assert_allclose(found, (moved[:-1] - moved[-1]) / STEP, rtol=0.02)


@pytest.mark.slow
def test_float32_under_vmap_agrees_and_the_value_is_that_at_zero():
    scenario, sizes = village(), np.array([0.0, 40.0])

    def cost(battery_kwh):
        return jaxgrid.evaluate(scenario, jaxgrid.Design(70, 0, battery_kwh, 41), smooth=True).asc

    values, found = jax.jit(jax.vmap(jax.value_and_grad(cost)))(sizes)
    with jax.enable_x64(True):
        exact, moved = cost(np.array([sizes, sizes + STEP]))
    np.testing.assert_allclose(values, exact, rtol=1e-4)
    np.testing.assert_allclose(found, (moved - exact) / STEP, rtol=0.01)
