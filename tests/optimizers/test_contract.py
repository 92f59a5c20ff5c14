"""What every optimizer must do. Compiling is the cost here, so one traced run serves many objectives."""

import math
from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

from experiments.optimizer_figures import REFERENCE, agrees, objective
from jaxgrid.engine.cpu import compiler_options
from jaxgrid.optimizers.driver import Score, batch_sizes, run
from jaxgrid.optimizers.registry import NAMES, build

TARGET = (0.3, 0.4, 0.8, 0.0)
KEYS = jax.random.split(jax.random.key(0), 64)
every = pytest.mark.parametrize("name", NAMES)


def distance(x):
    """Made of sums alone, so that its own rounding cannot depend on the batch."""
    return sum(jnp.abs(x[:, k] - TARGET[k]) for k in range(x.shape[1]))


def holes(x):
    """NaN, with NaN slopes, over more than half of the cube."""
    return distance(x) + 0 * jnp.sqrt(0.6 - x[:, 0]) * jnp.sqrt(0.7 - x[:, 1])


FUNCTIONS = [distance, holes, partial(objective, "box 4 interior"), partial(objective, "box 4 face")]
OBJECTIVES = {  # which function, its factor and its offset
    "plain": (0, 1.0, 0.0),
    "negative": (0, 1.0, -1.0),
    "huge": (0, 1e30, 0.0),
    "tiny": (0, 1e-30, 0.0),
    "zero": (0, 0.0, 0.0),
    "infinite": (0, 0.0, math.inf),
    "nan": (0, 0.0, math.nan),
    "holes": (1, 1.0, 0.0),
    "box 4 interior": (2, 1.0, 0.0),
    "box 4 face": (3, 1.0, 0.0),
}


def plain_loop(optimizer, rounds, function, key):
    """Ask and tell with none of the driver's guards: the candidates, what they scored and the last state."""

    def step(state, key):
        candidates, state = optimizer.ask(key, state)
        fitness = function(candidates)
        slope = [jax.grad(lambda x: function(x).sum())(candidates)] if optimizer.uses_gradient else []
        return optimizer.tell(state, candidates, fitness, *slope), (candidates, fitness)

    state = optimizer.init(key)
    if optimizer.start:
        state = optimizer.start(state, function(state.position))
    state, (candidates, fitness) = lax.scan(step, state, jax.random.split(key, rounds))
    return candidates, fitness, state


@cache
def compiled(name):
    optimizer = build(name, 4, 50, 50)
    rounds = optimizer.rounds or 50

    def one(which, factor, offset, key):
        return plain_loop(optimizer, rounds, lambda x: offset + factor * lax.switch(which, FUNCTIONS, x), key)

    return jax.jit(jax.vmap(one, (None, None, None, 0)), compiler_options=compiler_options(haste=2))


def runs(name, problem, first=0, last=None):
    return jax.tree.map(np.asarray, compiled(name)(*OBJECTIVES[problem], KEYS[first:last]))


@every
@pytest.mark.parametrize("problem", ["plain", "negative", "holes", "huge", "zero", "infinite", "nan"])
def test_candidates_stay_in_the_cube_and_the_state_free_of_nan(name, problem):
    candidates, _, state = runs(name, problem)
    assert ((candidates >= 0) & (candidates <= 1)).all()
    assert not any(np.isnan(leaf).any() for leaf in jax.tree.leaves(state))


@every
def test_nan_counts_as_infinity(name):
    np.testing.assert_array_equal(runs(name, "nan")[0], runs(name, "infinite")[0])


@every
@pytest.mark.parametrize("problem", ["plain", "negative", "holes", "huge", "tiny"])
def test_converges_whatever_the_sign_or_scale(name, problem):
    candidates, fitness, _ = runs(name, problem)
    best = candidates.reshape(len(KEYS), -1, 4)[np.arange(len(KEYS)), np.nanargmin(fitness.reshape(len(KEYS), -1), 1)]
    # 2,500 uniform points come within about 0.17.
    reach = {"random": 0.2, "apo-paper": 0.03, "sfoa": 0.03, "gwo": 0.01, "de": 1e-4, "cmaes": 1e-5}.get(name, 3e-3)
    assert np.median(distance(best)) < reach


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.parametrize("problem", ["box 4 interior", "box 4 face"])
def test_matches_the_reference_figures_in_the_default_box(name, problem):
    assert agrees(name, problem, np.median(runs(name, problem)[1].min((1, 2))))


@pytest.mark.parametrize("name", ["de", "cmaes", "pso", "adam"])
def test_baselines_land_exactly_on_a_bound(name):
    candidates = runs(name, "plain")[0]
    assert (candidates[:, -10:, :, 3] == 0).any((1, 2)).mean() > 0.5


@every
@pytest.mark.slow
def test_a_run_depends_on_its_own_key_and_nothing_else(name):
    together, alone = runs(name, "plain"), runs(name, "plain", 5, 6)
    jax.tree.map(lambda many, one: np.testing.assert_array_equal(many[5:6], one), together, alone)
    assert len(np.unique(together[0][:, 0], axis=0)) == len(KEYS)


@every
@pytest.mark.parametrize(("x64", "dimensions", "iterations"), [(False, 1, 1), (True, 7, 3)])
def test_shapes_and_types_are_stable(name, x64, dimensions, iterations):
    optimizer = build(name, dimensions, 5, iterations)

    def turn(key):
        before = optimizer.init(key)
        candidates, state = optimizer.ask(key, before)
        told = candidates.astype(jnp.float32)  # a float32 model must not narrow a float64 state
        return before, optimizer.tell(state, candidates, told[:, 0], *[told] * optimizer.uses_gradient), candidates

    with jax.enable_x64(x64):
        before, after, candidates = jax.eval_shape(turn, KEYS[0])
    assert before == after
    assert candidates.shape[1] == dimensions
    floats = {leaf.dtype.name for leaf in jax.tree.leaves((after, candidates)) if leaf.dtype.kind == "f"}
    assert floats == {"float64" if x64 else "float32"}


@pytest.mark.parametrize("name", ["gwo", "alo", "sfoa", "cmaes"])
def test_one_dimension_with_no_start_and_past_the_last_iteration(name):
    optimizer = build(name, 1, 20, 1)._replace(start=None)
    search = jax.jit(
        partial(plain_loop, optimizer, 10, distance), compiler_options={"xla_backend_optimization_level": 0}
    )
    candidates, _, state = map(jax.device_get, search(KEYS[0]))
    assert ((candidates >= 0) & (candidates <= 1)).all()
    assert np.ptp(candidates[0]) > 0.1
    assert all(np.isfinite(leaf).all() for leaf in state)


@every
def test_evaluation_counts(name):
    expected = {"apo": 7550, "apo-paper": 7550, "sfoa": 2550}.get(name, 2500)
    assert sum(batch_sizes(build(name, 4, 50, 50), 50)) == expected


@every
def test_no_array_grows_faster_than_the_population(name):
    def largest(jaxpr):
        sizes = [math.prod(value.aval.shape) for step in jaxpr.eqns for value in step.outvars]
        inner = [part.jaxpr for step in jaxpr.eqns for part in step.params.values() if hasattr(part, "jaxpr")]
        return max([0, *sizes, *map(largest, inner)])

    def score(x):
        return Score(x[:, 0], x[:, 1])

    traced = jax.make_jaxpr(lambda key: run(build(name, 4, 100_000, 50), score, key, 50, jnp.sign))(KEYS[0])
    assert 4 * 100_000 <= largest(traced.jaxpr) <= 64 * 100_000
