"""`evaluate(..., parameters=...)` against scenarios that were loaded with the same values."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxgrid
from jaxgrid import Design, InputError
from jaxgrid.inputs.schema.keys import number_kind, numeric_keys
from jaxgrid.scenario.parameters import with_parameters
from jaxgrid.studies.sweep.factors import base_value
from jaxgrid.vocabulary.components import KINDS
from jaxgrid.vocabulary.design import GRID_SETTINGS
from jaxgrid.vocabulary.strategies import LOOK_AHEAD_SETTINGS
from tests.sites import FLEXIBLE, GRID, HYDROGEN, village

DESIGN = Design(60.0, 20.0, 200.0, 45.0)
ALL_ON = {
    "load.scale": 1.1,
    "generator.units": 2,
    "generator.start_cost": 1,
    "battery.initial_soc": 0.5,
    "inverter.size_kw": 30,
    "operating_reserve.load_share": 0.1,
    "dispatch": {"reserve_soc": 0.3, "stop_soc": 0.6, "charge_fraction": 0.5},
    "outage": {"lose": "pv+generator_unit", "tank_litres": 100},
    "uncertainty.generator_availability": 0.99,
    "uncertainty.sizing_years": 40,
    "limits": {"max_co2_kg": 1e4, "max_capacity_shortage": 0.1, "min_survival": 0.9, "min_share_of_years": 0.5},
}
# They shape the series, the search or another study.
REFUSED_TABLES = ("site.", "simulation.", "ageing.", "base_case.", "finance.", "pv.output.", "wind.output.")
REFUSED = {"size_kw", "size_kwh", "unit_kw", "unit_kwh", "tilt", "azimuth", "seed", "years", "hours", "survival_hours"}
REFUSED |= {
    "sizing_years",
    "confidence",
    "step_minutes",
    "year",
    "sheet",
    "header_row",
    "column",
    "temperature_swing_c",
    "weibull_shape",
    *("day_variation", "hour_variation"),
    *("size_kg", "unit_kg", "existing", "outages_per_year", "outage_mean_hours", "outage_seed"),
}


def test_every_number_of_the_model_lands_where_its_key_would_put_it():
    owned = {f"{name}.{key}": 2 for name in KINDS for key in ("existing", "age_years")}
    scenario, tried = village(ALL_ON | HYDROGEN | {"grid": GRID, "flexible_load": FLEXIBLE} | owned), 0
    for key in numeric_keys():
        if (
            key.startswith(REFUSED_TABLES)
            or key.split(".")[-1] in {*REFUSED, *LOOK_AHEAD_SETTINGS}
            or key.endswith("_column")
        ):
            with pytest.raises(InputError, match=key):
                with_parameters(scenario.system, {key: 1.0})
            continue
        old = None if key.startswith("dispatch.") and key[9:] in GRID_SETTINGS else base_value(scenario, key)
        value = old + 1 if number_kind(key) is int else 0.97 * old if old else 0.015 if old == 0 else 37.0
        value = 0.5 if key.endswith(("backup_soc", "_follow_share")) else value if np.isfinite(value) else 9000.0
        expected = scenario.with_overrides({key: value}).system
        found = with_parameters(scenario.system, {key: value})
        if key.startswith("limits."):  # how many limits there are goes into the share that sampled years can assure
            found, expected = found._replace(years=None), expected._replace(years=None)
        assert jax.tree.structure(found) == jax.tree.structure(expected), key
        for pair in zip(jax.tree.leaves(found), jax.tree.leaves(expected), strict=True):
            np.testing.assert_allclose(*pair, rtol=1e-12, err_msg=key)
        tried += 1
    assert tried > 120


def test_a_grid_of_parameters_and_designs_equals_scenario_after_scenario():
    scales, prices, sizes = np.array([[0.8], [1.2]]), np.array([[1.0], [2.5]]), np.array([10.0, 50, 90])
    shared = {"wind.hub_height_m": 55, "generator.start_cost": 2, "operating_reserve.load_share": 0.1}
    designs = Design(sizes, 20, 200, 45)
    with jax.enable_x64(True):
        grid = jaxgrid.evaluate(
            village(), designs, parameters={"load.scale": scales, "economics.fuel_price": prices} | shared
        )
        for row in range(2):
            keys = {"load.scale": scales[row, 0], "economics.fuel_price": prices[row, 0]} | shared
            for name, values in jaxgrid.evaluate(village(keys), designs).to_dict().items():
                np.testing.assert_allclose(getattr(grid, name)[row], values, rtol=1e-9, err_msg=name)


@pytest.mark.slow
def test_gradients_in_prices_are_the_quantities_and_batch():
    scenario = village()

    def cost(values):
        keys = ("economics.fuel_price", "pv.om_per_kw_year", "economics.interest_rate", "load.scale")
        return jaxgrid.evaluate(scenario, DESIGN, parameters=dict(zip(keys, values, strict=True))).asc

    with jax.enable_x64(True):
        at = jnp.array([1.3, 20, 0.06, 1])
        slopes = np.asarray(jax.jit(jax.vmap(jax.grad(cost)))(jnp.stack([at, at]))[1])
        nudged = jax.jit(jax.vmap(cost))(at + 1e-9 * jnp.concatenate([jnp.eye(4), -jnp.eye(4)]))
        assert slopes[:2] == pytest.approx([jaxgrid.evaluate(scenario, DESIGN).fuel_litres, 60], rel=1e-9)
        assert slopes == pytest.approx(np.asarray(nudged[:4] - nudged[4:]) / 2e-9, rel=1e-3)


def test_under_jit_nonsense_never_reads_as_feasible():
    scenario = village()

    @jax.jit
    def measured(pv_kw, stop_soc, efficiency):
        design = Design(pv_kw, 20, 200, 45, stop_soc=stop_soc)
        return jaxgrid.evaluate(scenario, design, parameters={"battery.charge_efficiency": efficiency})

    nan = np.nan
    rows = np.array(
        [[60, 0.5, 0.9], [nan, 0.5, 0.9], [np.inf, 0.5, 0.9], [60, nan, 0.9], [60, 0.5, nan], [-1e-3, 0.5, 0.9]]
    )
    metrics = measured(*rows.T)
    assert metrics.violation.tolist() == pytest.approx([0, *[np.inf] * 4, 1e-3])
    assert np.isnan(metrics.lpsp).tolist() == [False, True, True, True, True, False]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"economics.fuel_prize": 1}, "Did you mean economics.fuel_price"),
        ({"economics.method": 1}, "not a scenario key that holds a number"),
        ({"pv.size_kw": 1}, "Give it in the design, as pv_kw"),
        ({"pv.tilt": 20}, "Use with_overrides"),
        ({"outage.critical_share": 0.5}, "needs limits.min_survival"),
        ({"limits.min_survival": 0.5}, "only in a scenario that sets it"),
        ({"wind.derate": 0.5}, r"no \[wind\] table"),
        ({"economics.fuel_price": [1, -1, 2]}, "fuel_price = -1.0"),
        ({"economics.fuel_price": [1, np.nan]}, "fuel_price = nan"),
        ({"economics.fuel_price": "dear"}, "must be a number"),
        ({"economics.project_years": [10, 12.5, 20]}, "project_years = 12.5"),
        ({"battery.min_soc": [0.1, 0.5, 0.6], "battery.max_soc": [0.3, 0.4, 0.9]}, "must be below max_soc"),
        ({"load.peak_kw": 40, "load.annual_kwh": 1e5}, "Keep one"),
        ({"load.scale": [1, 2], "pv.derate": [1, 1, 1]}, "shapes do not match"),
        ([1.5], "give a mapping"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(InputError, match=message):
        jaxgrid.evaluate(village({"wind": None}), Design(60, 0, 200, 45), parameters=parameters)


@pytest.mark.parametrize("key", ["dispatch.stop_soc", "wind.derate"])
def test_a_parameter_with_no_effect_is_refused_under_grad_too(key):
    def cost(value):
        return jaxgrid.evaluate(
            village({"wind": None}), Design(60, 0, 200, 45, stop_soc=0.5), parameters={key: value}
        ).asc

    with pytest.raises(InputError, match="has no effect"):
        jax.grad(cost)(0.5)
