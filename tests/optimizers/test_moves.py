"""Single moves against values worked out from the equations, with every draw fixed."""

import math
from itertools import permutations, product
from types import SimpleNamespace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from jaxgrid.errors import InputError
from jaxgrid.optimizers import adam, alo, apo, apo_paper, cmaes, de, gwo, moves, pso, sfoa

KEY = jax.random.key(0)
BOX = (-100, 100)
AGENTS = np.array([[10.0, 20], [30, -40], [-50, 60], [70, 0], [-20, -10]])
FITNESS = np.array([3.0, 1, 4, 2, 5])
ONE_SIGMA = stats.norm.cdf(1)  # a normal of 1, and so a Lévy step of SIGMA
SIGMA = (math.gamma(2.5) * math.sin(0.75 * math.pi) / (math.gamma(1.25) * 1.5 * 2**0.25)) ** (2 / 3)


def quickly(function, *args):
    """One unoptimised compile is much quicker than one for each operation."""
    return jax.jit(function, compiler_options={"xla_backend_optimization_level": 0})(*args)


def unit(points):
    return (np.asarray(points, np.float32) + 100) / 200


@pytest.fixture
def fix_draws(monkeypatch):
    """Uniforms by name. The rest are 0.01, which picks the first index that is allowed."""

    def fix(**values):
        def draw(key, **shapes):
            return SimpleNamespace(**{name: jnp.full(shape, values.get(name, 0.01)) for name, shape in shapes.items()})

        monkeypatch.setattr(moves, "draw", draw)

    return fix


@pytest.fixture
def asked(fix_draws):
    """The first candidates that five agents offer in a run of ten iterations, in the box's coordinates."""

    def ask(factory, agents=AGENTS, **draws):
        fix_draws(**draws)

        def first():
            state = optimizer.init(KEY)._replace(position=jnp.asarray(unit(agents)))
            return optimizer.ask(KEY, optimizer.start(state, FITNESS))[0]

        options = {} if factory in (de.de, pso.pso) else {"box": BOX}
        optimizer = factory(agents.shape[1], 5, 10, **options)
        return 200 * np.asarray(quickly(first)) - 100

    return ask


def close(actual, expected):
    assert_allclose(actual, expected, atol=1e-3)


def test_apo_flight(asked):
    search = np.array([10 - 20 * SIGMA, 20 + 60 * SIGMA])
    noise = np.array([0.96, ONE_SIGMA])[:, None, None]
    candidates = asked(apo.apo, levy=ONE_SIGMA, noise=noise, swoop=0.25)
    close(candidates[::5], [search + 1, -(search + 1), search + 1])


def test_apo_dive_redraws_what_leaves_the_box(asked):
    branch = np.array([0.1, 0.9])[:, None, None]
    candidates = asked(apo.apo, phase=0.8, branch=branch, intensity=0.5, levy=ONE_SIGMA, repair=0.6)
    gather = np.array([30 + 40, -40 - 50])  # agent 1, plus half of agent 1 less agent 2
    close(candidates[::5], [gather, 0.955 * gather, [10 - 10 * SIGMA, 20 + 30 * SIGMA]])
    close(candidates[1], [10 + 30, 20 - 20])
    close(asked(apo.apo, phase=0.8, escape=0.9, repair=0.6)[12], [-50 - 18, 20])  # 60 + 54 is outside


def test_apo_keeps_the_first_best_of_three_only_if_strictly_better():
    state = moves.Population(np.zeros((3, 1)), np.array([5.0, 5, 5]), 0)
    fitness = np.array([[4, 5, np.nan], [3, 6, 9], [3, 7, 1]]).ravel()
    after = quickly(apo.apo(1, 3, 10).tell, state, np.arange(1.0, 10)[:, None], fitness)
    assert_array_equal(after.position[:, 0], [4, 0, 9])
    assert_array_equal(after.fitness, [3, 5, 1])
    assert after.iteration == 1


def test_apo_paper_moves(asked):
    search = np.array([11 - 20 * SIGMA, 21 + 60 * SIGMA])
    close(asked(apo_paper.apo_paper, levy=ONE_SIGMA, noise=ONE_SIGMA, swoop=0.25)[[0, 5]], [search, -search])
    branch = np.array([0.1, 0.9])[:, None, None]
    dive = asked(apo_paper.apo_paper, phase=0.8, branch=branch, intensity=0.5, levy=ONE_SIGMA)
    close(dive[::5], [[50, -30], [0.955 * 50, 0.955 * -30], [10 - 10 * SIGMA, 20 + 30 * SIGMA]])
    close(dive[3], [100, -50])  # clipped from 110


def test_apo_paper_pools_a_flight_without_its_repeats_or_parents():
    state = apo_paper.State(np.zeros((3, 1)), np.zeros(3), 0, True)
    fitness = np.array([1.0, 8, 9, 7, 2, 3, 1, 8, 9])
    after = quickly(apo_paper.apo_paper(1, 3, 10).tell, state, np.arange(9.0)[:, None], fitness)
    assert_array_equal(after.position[:, 0], [0, 4, 5])


def test_gwo_move(asked):
    # A = 1 and C = 1/2. The leaders (30, -40), (70, 0) and (10, 20) give (25, -80), (45, -20) and (5, 10).
    close(asked(gwo.gwo, stride=0.75, prey=0.25)[0], [25, -30])


def test_alo_move(asked, monkeypatch):
    monkeypatch.setattr(alo, "walk", lambda words, steps, taken: jnp.full(words.shape[1], 0.75))
    # At t = 2 of 10 the box shrinks 21 times. The wheel's 0.5 falls on the second best, and the elite is (30, -40).
    close(asked(alo.alo, wheel=0.5)[0], np.array([50, -20]) + 50 / 21)


def test_alo_shrinkage():
    ratios = quickly(lambda t: alo.shrinkage(t, 50), np.array([5, 6, 25, 26, 37, 38, 45, 46, 47, 48]))
    assert_allclose(ratios, [1, 13, 51, 521, 741, 7601, 9001, 92001, 94001, 960001], rtol=1e-6)


@pytest.mark.parametrize("steps", [1, 32, 50, 150])
def test_alo_walks_equal_their_running_sums(steps):
    words = np.random.default_rng(steps).integers(2**32, size=(-(-steps // 32), 40), dtype=np.uint32)
    words[:, :2] = 0, 2**32 - 1
    bits = (words[:, None] >> np.arange(32)[:, None] & 1).reshape(-1, 40)[:steps].astype(int)
    path = np.vstack([np.zeros(40), (2 * bits - 1).cumsum(0)])
    shares = quickly(jax.vmap(lambda taken: alo.walk(jnp.asarray(words), steps, taken)), np.arange(steps + 1))
    assert_allclose(shares, (path - path.min(0)) / np.ptp(path, axis=0), rtol=1e-6)


def test_alo_roulette():
    fitness = np.array([[1, 2, 4, np.inf], [-3, 0, 1, 2], [np.inf] * 4])
    picks = quickly(jax.vmap(alo.roulette, (None, 0)), (np.arange(700) + 0.5) / 700, fitness)
    by_rank = [336, 168, 112, 84]
    assert [np.bincount(row, minlength=4).tolist() for row in picks] == [[400, 200, 100, 0], by_rank, by_rank]


def test_sfoa_explores_one_coordinate_of_few(asked):
    energy = 0.9 * math.cos(math.pi / 20)
    close(asked(sfoa.sfoa, axes=0.9, pull=0.75)[3], [70, 0.5 * 20 + 0.5 * -40])
    close(asked(sfoa.sfoa, pull=0.25)[[0, 3]], [[10 * energy - 10, 20], [70, 0]])  # 70·E + 50 is outside


def test_sfoa_explores_five_coordinates_of_many(asked):
    agents = np.repeat(AGENTS[:, :1], 7, 1)
    close(asked(sfoa.sfoa, agents, turn=0.25)[0], [10 - 10 * math.pi * math.cos(math.pi / 20)] * 5 + [10, 10])
    close(asked(sfoa.sfoa, agents, turn=0.75)[0], [10 - 10 * math.pi * math.sin(math.pi / 20)] * 5 + [10, 10])


def test_sfoa_exploits_and_regrows_the_last_agent(asked):
    candidates = asked(sfoa.sfoa, phase=0.9, pull=0.5, pair=0.9)  # the arms (50, -30) and (-40, -40)
    close(candidates[[0, 4]], [[15, -15], math.exp(-0.5) * AGENTS[4]])


def test_de_move_crossover_and_both_repairs(asked):
    # F = 0.5, toward agent 1 and along agent 1 less agent 2.
    close(asked(de.de, weight=0.2)[0], [10 + 10 + 40, 20 - 30 - 50])
    close(asked(de.de, weight=0.2, cross=0.95)[0], [60, 20])
    close(asked(de.de, weight=1.0)[0, 1], -100)  # from -124
    close(asked(de.de, weight=1.0, repair=0.9)[0, 1], -40)


def test_pso_move_and_bounce(fix_draws):
    fix_draws(pull=0.5)
    memory = moves.Population(np.array([[0.4], [0.8]]), np.array([2.0, 1]), 0)
    state = pso.State(np.array([[0.2], [0.9]]), np.array([[0.1], [0.8]]), memory)
    candidates, state = quickly(pso.pso(1, 2, 10, inertia=0.5, attraction=1).ask, KEY, state)
    close(candidates[:, 0], [0.2 + 0.05 + 0.1 + 0.3, 1])
    close(state.velocity[:, 0], [0.45, -0.15])


def test_adam_steps_alike_on_any_scale_and_survives_broken_slopes():
    optimizer = adam.adam(2, 4, 10)
    slopes = np.array([[1e-20, -1e-20], [1e30, -1e30], [np.inf, np.nan], [np.nan, 0]], np.float32)
    state = quickly(lambda: optimizer.tell(optimizer.init(KEY), np.full((4, 2), 0.5), np.zeros(4), slopes))
    close(state.position, [[0.4, 0.6], [0.4, 0.6], [0.4, 0.5], [0.5, 0.5]])
    assert all(np.isfinite(leaf).all() for leaf in jax.tree.leaves(state))


def test_cmaes_update_equals_the_matrix_form():
    rates, rng = cmaes.rates_for(3, 10), np.random.default_rng(0)
    covariance = np.array([[1, 0.3, 0], [0.3, 0.5, -0.1], [0, -0.1, 0.2]])
    factor, noise = np.linalg.cholesky(covariance), rng.normal(size=(10, 3))
    steps = noise @ factor.T
    state = cmaes.State(np.full(3, 0.5), 0.05, covariance, factor.T, np.zeros(3), np.zeros(3), 0)
    after = quickly(cmaes.cmaes(3, 10, 10).tell, state, 0.5 + 0.05 * steps, np.arange(10.0))

    close([rates.mass, *rates.weights], [3.167, 0.456, 0.271, 0.162, 0.085, 0.026])
    w, c_s, c_c = rates.weights, rates.step_path, rates.covariance_path
    path = math.sqrt(c_c * (2 - c_c) * rates.mass) * w @ steps[:5]
    expected = (1 - rates.rank_one - rates.rank_mu) * covariance + rates.rank_one * np.outer(path, path)
    expected += rates.rank_mu * (w * steps[:5].T) @ steps[:5]
    stride = math.sqrt(c_s * (2 - c_s) * rates.mass) * np.linalg.norm(w @ noise[:5]) / stats.chi.mean(3)
    close(after.mean, 0.5 + 0.05 * w @ steps[:5])
    close((after.step / 0.05) ** 2 * after.covariance, math.exp(2 * c_s / rates.damping * (stride - 1)) * expected)
    close(after.factor.T, np.linalg.cholesky(after.covariance))


def test_distinct_indices_reach_every_choice_exactly_once():
    uniforms = np.array(list(product(*((np.arange(n) + 0.5) / n for n in (4, 3, 2))))).T
    chosen = quickly(lambda: jnp.stack(moves.distinct(uniforms, 5, jnp.full(24, 2)), 1))
    assert sorted(map(tuple, chosen.tolist())) == list(permutations([0, 1, 3, 4], 3))


def test_draws_follow_their_distributions():
    def sample(key):
        u = moves.draw(key, plain=(5000,), pair=(2, 5000))
        return u.plain, moves.normal(u.plain), moves.cauchy(u.plain), moves.levy(u.pair)

    a, b = np.random.default_rng(0).normal(size=(2, 5000))
    expected = "uniform", stats.norm.cdf, "cauchy", SIGMA * a / np.abs(b) ** (2 / 3)
    assert all(stats.kstest(*pair).pvalue > 0.01 for pair in zip(quickly(sample, KEY), expected, strict=True))


@pytest.mark.parametrize("box", [(1, 1), (5, 0), (0, math.inf), (math.nan, 1)])
def test_a_box_must_be_a_range(box):
    with pytest.raises(InputError, match=r"box: .* is not a range"):
        gwo.gwo(4, 50, 50, box=box)
