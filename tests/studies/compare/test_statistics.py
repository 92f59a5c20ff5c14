import numpy as np
import pytest

from jaxgrid.results import FriedmanTest
from jaxgrid.studies.compare import statistics
from jaxgrid.studies.sweep.factors import Factor
from jaxgrid.studies.sweep.points import Layout
from jaxgrid.studies.sweep.sobol import sobol_records


def test_infeasible_runs_are_never_good_values():
    objective, violation = np.array([1.0, 100, 100.05, 130]), np.array([0.2, 0, 0, 0])
    figures = statistics.describe_runs(objective, violation, 100)
    assert (figures["best"], figures["median"], figures["worst"]) == (100, 100.05, 130)
    assert figures["std"] == pytest.approx(np.std(objective[1:], ddof=1))
    assert (figures["feasible_share"], figures["success_rate"]) == (0.75, 0.5)
    assert figures["median_gap"] == pytest.approx(0.0005)
    places = statistics.standings(np.array([[1.0, 9, 5], [2, 5, 3]]), np.array([[0.2, 0, 0], [0.1, 0, 0.2]]))
    assert places.tolist() == [[3, 1, 0], [2, 0, 3]]


def test_the_best_run_is_a_success_under_a_negative_objective():
    assert statistics.describe_runs(np.array([-100, -99.95, -99]), np.zeros(3), -100)["success_rate"] == 2 / 3


@pytest.mark.filterwarnings("error")
def test_one_run_or_none_feasible_gives_no_made_up_figure():
    lone = statistics.describe_runs(np.array([5.0]), np.zeros(1), 5)
    assert lone["median"] == 5
    assert np.isnan([lone["std"], lone["median_low"]]).all()
    none = statistics.describe_runs(np.ones(3), np.ones(3), np.nan)
    assert {name: value for name, value in none.items() if not np.isnan(value)} == {
        "feasible_share": 0,
        "success_rate": 0,
    }


def test_the_interval_of_the_mean_is_the_textbook_one_and_repeats():
    values = np.random.default_rng(0).normal(50, 3, 400)
    figures = statistics.describe_runs(values, np.zeros(400), values.min())
    assert figures["mean_high"] - figures["mean_low"] == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)
    assert figures["median_low"] < figures["median"] < figures["median_high"]
    assert figures == statistics.describe_runs(values, np.zeros(400), values.min())


def test_holm_steps_down_and_never_reorders():
    assert statistics.holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm(np.array([0.6, 0.7])).tolist() == [1, 1]


def test_rank_tests_give_the_exact_values_for_complete_separation():
    places = np.arange(15).reshape(3, 5)[[1, 0, 2]]
    pairs = statistics.pairwise(["b", "a", "c"], places)
    assert [(pair.better, pair.a12) for pair in pairs] == [("a", 0), ("b", 1), ("a", 1)]
    assert [pair.p_holm for pair in pairs] == pytest.approx([3 * 2 / 252] * 3)  # 2 of the 252 ways to split ten
    assert statistics.mean_ranks(places).tolist() == [2, 1, 3]
    assert statistics.friedman(places) == FriedmanTest(10, pytest.approx(np.exp(-5)), True)


@pytest.mark.parametrize("seeds", [1, 30])
def test_ties_are_not_significant(seeds):
    places = np.zeros((3, seeds), int)
    for pair in statistics.pairwise(list("abc"), places):
        assert (pair.a12, pair.p_holm, pair.significant, pair.better) == (0.5, 1, False, None)
    assert statistics.friedman(places) == (None if seeds == 1 else FriedmanTest(0, 1, False))
    assert (statistics.pairwise(["a"], places[:1]), statistics.friedman(places[:1])) == ([], None)


def shares(factors, count):
    return Layout("sobol", [Factor(("key",), [])] * factors, count, 0)._shares(count).T


def test_sobol_indices_of_the_ishigami_function_are_the_analytic_ones():
    x, y, z = np.pi * (2 * shares(3, 4096) - 1)
    outputs = {"constant": np.ones_like(x), "f": np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)}
    records = sobol_records(list("xyz"), outputs)
    assert [(own.metric, own.factor) for own in records] == [("f", "x"), ("f", "y"), ("f", "z")]
    for order, exact in (("first_order", [0.3139, 0.4424, 0]), ("total_order", [0.5576, 0.4424, 0.2437])):
        for own, value in zip(records, exact, strict=True):
            assert getattr(own, order) == pytest.approx(value, abs=0.02)
            assert getattr(own, f"{order}_low") < value < getattr(own, f"{order}_high")


def test_a_lone_factor_explains_everything():
    (x,) = shares(1, 64)
    assert [own.total_order for own in sobol_records(["x"], {"f": x, "g": x**2})] == pytest.approx([1, 1], abs=0.1)
