from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from jaxgrid.optimizers.base import Optimizer
from jaxgrid.optimizers.driver import Score, batch_sizes, best_of, run
from jaxgrid.optimizers.registry import build

KEY = jax.random.key(0)


class Log(NamedTuple):
    position: Any
    turn: Any
    told: Any


def scripted(batches, first=None, **options):
    """Offers the given batches of points on a line, and keeps the last thing that each tell brings."""
    batches = jnp.array(batches)

    def tell(state, candidates, *news):
        return Log(state.position, state.turn + 1, state.told.at[state.turn].set(news[-1].ravel()))

    return Optimizer(
        lambda key: Log(jnp.array(first or [0.0])[:, None], 0, jnp.zeros_like(batches)),
        lambda key, state: (batches[state.turn][:, None], state),
        tell,
        (lambda state, fitness: state) if first else None,
        **options,
    )


def at_least_half(x):
    return Score(x[:, 0], jnp.maximum(0.5 - x[:, 0], 0))


def result(optimizer, score, iterations, **options):
    return jax.jit(lambda: run(optimizer, score, KEY, iterations, **options))()


@pytest.mark.parametrize(
    ("fitness", "violation", "index"),
    [([1, 3, 2], [1, 0, 0], 2), ([1, 3, 2], [3, 1, 2], 1), ([2, 1, 1], [0, 0, 0], 1), ([1, np.inf, 1], [1, 0, 1], 1)],
)
def test_best_of_puts_limits_before_fitness(fitness, violation, index):
    assert jax.jit(best_of)(np.arange(3), Score(np.array(fitness, float), np.array(violation, float))).position == index


def test_the_best_so_far_turns_feasible_and_then_only_improves():
    optimizer = scripted([[0.125, 0.25], [1.0, 0.375], [0.0, 0.75], [0.875, 0.25]])
    best, curve, _ = result(optimizer, at_least_half, 4)
    assert_array_equal(curve.fitness, [0.25, 1, 0.75, 0.75])
    assert_array_equal(curve.violation, [0.25, 0, 0, 0])
    assert best.position[0] == best.fitness == 0.75
    assert batch_sizes(optimizer, 4) == [2] * 4


def test_start_adds_a_batch_and_rounds_replace_iterations():
    optimizer = scripted([[0.875, 1.0], [0.5, 1.0]], first=[1.0, 0.75, 0.0], rounds=1)
    assert_array_equal(result(optimizer, at_least_half, 2).curve.fitness, [0.75, 0.75])
    assert batch_sizes(optimizer, 2) == [3, 2]


def test_strays_never_reach_the_score():
    optimizer = scripted([[-1.0, 2.0, np.nan, np.inf]], first=[-3.0, np.nan])
    _, curve, state = result(optimizer, lambda x: Score(x[:, 0], 0 * x[:, 0]), 1)
    assert_array_equal(state.told, [[0, 1, 0, 1]])
    assert_array_equal(curve.fitness, [0, 0])


def test_nan_is_told_as_infinity_and_never_wins():
    def score(x):
        return Score(jnp.array([np.nan, 1, 2]), jnp.array([0, np.nan, 5]))

    best, _, state = result(scripted([[0.25, 0.5, 0.75]]), score, 1)
    assert_array_equal(state.told, [[np.inf, np.inf, 2]])
    assert best.position[0] == 0.75


def test_gradients_go_to_an_optimizer_that_uses_them():
    state = result(scripted([[0.25, 0.5]], uses_gradient=True), at_least_half, 1, gradient=lambda x: 8 * x).state
    assert_array_equal(state.told, [[2, 4]])


def test_a_given_state_stands_in_for_init():
    optimizer = build("de", 1, 4, 1)
    state = jax.jit(optimizer.init)(KEY)._replace(position=jnp.array([[0.25], [0.625], [0.75], [1.0]]))
    assert_array_equal(result(optimizer, at_least_half, 1, state=state).curve.fitness, [0.625])


def test_every_ask_gets_a_new_key():
    optimizer = scripted([[0.0]] * 5)._replace(ask=lambda key, state: (jax.random.uniform(key, (1, 1)), state))
    assert len(np.unique(result(optimizer, at_least_half, 5).state.told)) == 5
