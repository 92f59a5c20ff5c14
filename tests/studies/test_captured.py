"""Values that a user's function reads from around it: traced ones, NumPy arrays, and a scenario to evaluate."""

import warnings

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest

import jaxgrid
from jaxgrid import Command, Design, InputError, Strategy
from jaxgrid.optimizers.de import de
from jaxgrid.studies.preparation import prepared
from tests.sites import village
from tests.studies.batches import TINY

DESIGN = Design(pv_kw=40.0, battery_kwh=100.0, generator_kw=60.0)


def cost_under(decide, design=DESIGN, **settings):
    return jaxgrid.evaluate(village(), design, strategy=Strategy(decide, settings), smooth=True).asc


def cost_of_share(share):
    return cost_under(lambda moment, _: Command(share * moment.load_kw))


def cost_of_setting(share, through=lambda value: value):
    design = Design(pv_kw=40.0, battery_kwh=100.0, generator_kw=60.0, strategy_settings={"share": share})
    return cost_under(lambda moment, own: Command(through(own["share"]) * moment.load_kw), design, share=(0, 1))


def test_a_captured_number_has_the_gradient_of_a_setting_and_spoils_no_later_call():
    shares = jnp.array([0.7, 0.9])
    costs, slopes = np.array(jax.jit(jax.vmap(jax.value_and_grad(cost_of_setting)))(shares))
    assert np.abs(slopes).min() > 1000
    assert float(jax.grad(cost_of_share)(0.7)) == pytest.approx(slopes[0], rel=1e-3)
    assert jax.jit(jax.vmap(jax.grad(cost_of_share)))(shares).tolist() == pytest.approx(slopes, rel=1e-3)
    assert jax.vmap(cost_of_share)(shares).tolist() == pytest.approx(costs, rel=1e-5)
    assert cost_of_share(0.9) == pytest.approx(costs[1], rel=1e-5)


def test_a_rule_that_stops_its_gradient_is_not_taken_for_one_that_does_not():
    stopped = jax.jit(jax.grad(lambda share: cost_of_setting(share, jax.lax.stop_gradient)))(0.7)
    assert stopped == 0
    assert abs(jax.jit(jax.grad(cost_of_setting))(0.7)) > 1000


def test_rules_that_differ_only_in_a_gradient_of_their_own_are_told_apart():
    def code(slope):
        step = jax.custom_jvp(lambda value: jnp.where(value > 0, 1.0, 0.0))
        step.defjvps(lambda change, *_: slope * change)
        rule = Strategy(lambda moment, _: Command(moment.load_kw * step(0.5 - moment.soc)))
        return prepared(village(), rule).custom.controller.code

    assert code(1.0) == code(1.0) != code(2.0)


def test_optax_trains_a_network_whose_gradient_matches_differences():
    def loss(weights, key, hour):
        def decide(moment, _):
            seen = jnp.stack([moment.soc, moment.hour.astype(int) % 24 >= hour, jax.random.uniform(key)])
            hidden = jnp.tanh(weights["hidden"] @ seen)
            return Command(moment.load_kw * jax.nn.sigmoid(weights["out"] @ hidden + weights["bias"]))

        return cost_under(decide)

    with jax.enable_x64(True):
        rng, others = np.random.default_rng(0), (jax.random.key(1), 17)
        weights = {"hidden": rng.normal(size=(4, 3)) / 3, "out": rng.normal(size=4) / 3, "bias": 1.5}
        with_slopes = jax.jit(jax.value_and_grad(loss))
        cost, slopes = with_slopes(weights, *others)
        for name, value in weights.items():
            nudge = 1e-7 * rng.normal(size=np.shape(value))
            above, below = (with_slopes(weights | {name: value + way * nudge}, *others)[0] for way in (1, -1))
            assert 0 != np.vdot(slopes[name], nudge) == pytest.approx(float(above - below) / 2, rel=1e-3)
        adam = optax.adam(0.01)
        trained = optax.apply_updates(weights, adam.update(slopes, adam.init(weights))[0])
        assert with_slopes(trained, *others)[0] < cost


def scaled_de(scale):
    def factory(dimensions, population, iterations):
        inner = de(dimensions, population, iterations)
        return inner._replace(init=lambda key, *rest: inner.init(jax.random.fold_in(key, scale.astype(int)), *rest))

    return factory


@pytest.mark.parametrize("transform", [jax.grad, lambda cost: jax.jit(jax.grad(cost))], ids=["grad", "jit"])
@pytest.mark.parametrize(
    "options",
    [
        lambda value: {"objective": lambda design, metrics: metrics.asc + value * design.pv_kw},
        lambda value: {"constraints": [lambda design, metrics: design.pv_kw - value]},
        lambda value: {"strategy": Strategy(lambda moment, _: Command(value * moment.load_kw))},
        lambda value: {"optimizer": scaled_de(value)},
    ],
    ids=["objective", "constraint", "strategy", "optimizer"],
)
def test_a_study_refuses_a_traced_value_as_it_has_no_gradient_to_give(options, transform):
    with pytest.raises(InputError, match=r"reads a value that JAX is tracing.*jaxgrid\.evaluate"):
        transform(lambda value: jaxgrid.size(village(), **options(value)).metrics.objective)(0.5)


def test_a_numpy_array_serves_in_both_precisions():
    by_hour = np.linspace(0.6, 1, 24)
    rule = Strategy(lambda moment, _: Command(moment.load_kw * (by_hour @ (moment.hour % 24 == jnp.arange(24)))))
    single = jaxgrid.evaluate(village(), DESIGN, strategy=rule).asc
    with jax.enable_x64(True):
        assert jaxgrid.evaluate(village(), DESIGN, strategy=rule).asc == pytest.approx(single, rel=1e-4)


def test_a_scenario_is_traced_in_one_precision_after_the_other():
    scenario = village().with_overrides({"name": "Traced twice"})
    cost = jax.jit(lambda design: jaxgrid.evaluate(scenario, design).asc)
    cost.lower(DESIGN)
    with jax.enable_x64(True):
        assert cost.lower(DESIGN).out_info.dtype == np.float64


@pytest.mark.slow
def test_an_objective_and_a_constraint_may_call_evaluate():
    scenario, chances = village(), np.array([0.3, 0.7])
    prices = {"economics.fuel_price": np.array([1.1, 2.3])}

    def expected_cost(design, _):
        return chances @ jaxgrid.evaluate(scenario, design, parameters=prices).asc

    def serves_growth(design, _):
        return jaxgrid.evaluate(scenario, design, parameters={"load.scale": 1.2}).lpsp - 0.05

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = jaxgrid.size(scenario, objective=expected_cost, constraints=[serves_growth], **TINY)
    with jax.enable_x64(True):
        assert result.metrics.objective == pytest.approx(expected_cost(result.design, None), rel=1e-12)
        assert result.constraints["serves_growth"].value == pytest.approx(serves_growth(result.design, None))
