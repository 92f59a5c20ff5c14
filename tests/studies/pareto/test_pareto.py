from itertools import islice

import jax
import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

import jaxgrid
from jaxgrid.studies.pareto import front
from jaxgrid.studies.pareto.nsga import Swarm, evolve

AIMS = ["asc", "co2_kg", "lpsp"]
ON_COST = {"objective.cost_weight": 1, "objective.co2_weight": 0}


def first_front(aims):
    return sorted(NonDominatedSorting().do(aims, only_non_dominated_front=True))


def sphere(count, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, 3)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("seed", range(5))
def test_undominated_agrees_with_pymoo_and_drops_equals(seed):
    aims = np.random.default_rng(seed).integers(1, 9, (80, 3)).astype(float)
    assert aims[front.undominated(aims)].tolist() == np.unique(aims[first_front(aims)], axis=0).tolist()


def test_the_shortlist_of_points_on_the_grid_is_their_front():
    aims = np.round(sphere(2000) * np.random.default_rng(1).uniform(0.8, 1, (2000, 1)), 9)
    aims[:, 1:] = (np.ceil(aims[:, 1:] * front.CELLS) - 0.5) / front.CELLS
    assert sorted(front.shortlist(aims)) == first_front(aims)


def test_each_row_added_is_the_one_that_adds_most_hypervolume():
    aims, volume = sphere(60), HV(ref_point=np.full(3, 1 + front.BEYOND))
    chosen = front.extended(aims, [0], np.arange(60), 6)
    assert len(set(chosen)) == 6
    for count in range(1, 6):
        most = max(volume(aims[[*chosen[:count], row]]) for row in range(60))
        assert volume(aims[chosen[: count + 1]]) == pytest.approx(most, rel=0.01)


def test_the_knee_does_not_depend_on_units():
    assert front.knee(np.array([[100, 9.0, 0], [130, 2, 0], [200, 1.5, 0], [900, 1, 0]])) == 1


def test_nsga_reaches_the_known_front_of_a_constrained_problem():
    problem = get_problem("dtlz2", n_var=5)

    def score(positions):
        aims = problem.evaluate(positions)
        return Swarm(positions, aims, np.maximum(aims[:, 2] - 0.5, 0))

    rng = np.random.default_rng(0)
    _, swarm = next(islice(evolve(score, rng.random((64, 5)), rng), 120, None))
    assert not swarm.violation.any()
    assert np.median(np.linalg.norm(swarm.aims, axis=1)) < 1.01
    assert swarm.aims.max(0) == pytest.approx([1, 1, 0.5], abs=0.1)


@pytest.fixture(scope="module")
def scenario():
    return jaxgrid.load_scenario("ras-ghareb")


@pytest.fixture(scope="module")
def result(scenario):
    return jaxgrid.pareto(scenario, points=32, effort="quick")


def test_the_front_is_undominated_and_true_in_float64(scenario, result):
    rows = result.rows
    assert 25 < len(rows) <= 32
    assert first_front(rows[AIMS].to_numpy()) == list(range(len(rows)))
    with jax.enable_x64(True):
        designs = jaxgrid.Design(*rows[["pv_kw", "wind_kw", "battery_kwh", "generator_kw"]].to_numpy().T)
        metrics = jaxgrid.evaluate(scenario, designs)
    for name in AIMS:
        assert rows[name].to_numpy() == pytest.approx(getattr(metrics, name), rel=1e-10)
    assert (rows.within_limits == (metrics.violation == 0)).all()
    assert 8 <= rows.within_limits.sum() < len(rows)
    assert 0.04 < rows.lpsp.max() <= 0.05
    assert (rows.renewable_fraction >= 0.7).all()
    assert (rows.excess_ratio <= 0.1 + 1e-12).all()


def test_the_marked_rows_meet_the_limits_and_are_as_good_as_size(scenario, result):
    marked = {mark: result.summary["rows"][result.summary[mark]] for mark in ("cheapest", "knee", "weighted")}
    for mark, row in marked.items():
        assert row[mark]
        assert row["metrics"]["lpsp"] == 0
        assert result.rows[mark].sum() == 1
    for mark, name, own in (("weighted", "objective", scenario), ("cheapest", "asc", scenario.with_overrides(ON_COST))):
        sized = getattr(jaxgrid.size(own, effort="quick").metrics, name)
        assert 0.995 * sized < marked[mark]["metrics"][name] <= sized * (1 + 1e-12)


def test_with_nothing_feasible_there_are_no_rows_but_the_nearest_design(scenario, tmp_path):
    result = jaxgrid.pareto(
        scenario.with_overrides({"generator.size_kw": [0, 1], "battery.size_kwh": [0, 3]} | ON_COST), effort="quick"
    )
    assert (result.summary["feasible"], result.summary["rows"], result.summary["knee"]) == (False, [], None)
    assert not result.summary["nearest"]["limits"]["max_lpsp"]["met"]
    result.save(tmp_path)
    assert jaxgrid.load_result(tmp_path).rows.empty


@pytest.mark.parametrize("options", [{"max_lpsp": 5}, {"max_lpsp": float("nan")}, {"points": 1}, {"effort": "x"}])
def test_a_bad_option_is_refused(scenario, options):
    with pytest.raises(jaxgrid.InputError, match=next(iter(options))):
        jaxgrid.pareto(scenario, **options)
