from functools import partial

import jax
import numpy as np
import pandas as pd
import pytest

import jaxgrid
from jaxgrid.results.latex import escaped
from tests.studies.batches import Log, easy

MINE = "=my_own & co"


def sampler(dimensions, population, iterations, top=1.0):
    """A user's optimizer that scores three populations an iteration."""
    return jaxgrid.Optimizer(
        lambda key: (),
        lambda key, state: (top * jax.random.uniform(key, (3 * population, dimensions)), state),
        lambda state, *_: state,
    )


def compare(scenario=None, optimizers=None, **options):
    options = {"seeds": 8, "population": 8, "iterations": 4, "chunk_size": 4} | options
    return jaxgrid.compare(scenario or easy(), optimizers or {"de": "de", MINE: sampler}, **options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compare")


@pytest.fixture(scope="module")
def result(folder):
    return compare(out=folder)


def test_each_optimizer_gets_the_evaluations_of_the_hungriest(result):
    counts = {name: (own["evaluations"], own["iterations"]) for name, own in result.summary["optimizers"].items()}
    assert counts == {"de": (96, 12), MINE: (96, 4)}


@pytest.mark.slow
def test_a_seed_gives_what_size_gives_alone_or_among_many(result):
    alone = jaxgrid.size(easy(), seed=5, optimizer="de", population=8, iterations=12, refine=False)
    many = compare(
        optimizers=["de"], seeds=range(999, -1, -1), iterations=12, budget="iterations", chunk_size=None
    ).runs
    for runs in (result.runs, many):
        row = runs.query("optimizer == 'de' and seed == 5").iloc[0]
        assert row[list(alone.summary["design"])].to_dict() == alone.summary["design"]
        assert row.objective == pytest.approx(alone.metrics.objective, rel=1e-12)
    assert many.objective[::-1][:8].tolist() == result.runs.objective[:8].tolist()
    assert many.objective.nunique() > 900


def test_the_summary_follows_from_the_runs_and_the_curves_end_on_them(result):
    runs, curves = result.runs, result.table("convergence")
    assert runs.feasible.all()
    for name, own in runs.groupby("optimizer"):
        figures = result.summary["optimizers"][name]
        expected = own.objective.agg(["min", "median", "max", "std"]).tolist()
        assert [figures[key] for key in ("best", "median", "worst", "std")] == pytest.approx(expected)
        assert figures["seconds_per_run"] > 0
    assert result.summary["best"]["metrics"]["objective"] == runs.objective.min()
    by_run = curves.groupby(["optimizer", "seed"], sort=False)
    assert by_run.objective.last().to_numpy() == pytest.approx(runs.objective.to_numpy(), rel=1e-3)
    assert (by_run.evaluations.last() == 96).all()
    assert not (by_run.objective.diff() > 0).any()
    assert (curves.objective.isna() == (curves.violation > 0)).all()


def test_the_folder_holds_the_result_with_names_kept_as_text(result, folder):
    stored = jaxgrid.load_result(folder)
    assert (type(stored), stored.summary) == (type(result), result.summary)
    pd.testing.assert_frame_equal(stored.runs, result.runs)
    assert pd.read_csv(folder / "summary.csv").optimizer.tolist() == ["de", f"'{MINE}"]
    lines = [line for line in (folder / "summary.tex").read_text().splitlines() if line.endswith(r"\\")]
    assert lines[2].startswith(r"=my\_own \& co & ")
    assert {line.count(" & ") for line in lines} == {10}
    assert escaped("[\\x]\n50%") == r"{[}\textbackslash{}x] 50\%"


def test_an_interrupted_comparison_resumes_to_the_same_tables(result, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        compare(out=tmp_path, progress=Log(stop=12))
    resumed = compare(out=tmp_path, progress=(log := Log()))
    assert log == [12, 16]
    for name in ("runs", "convergence", "pairs"):
        pd.testing.assert_frame_equal(resumed.table(name), result.table(name), check_exact=True)


def test_an_edited_optimizer_is_a_different_study(result, folder):
    with pytest.raises(jaxgrid.InputError, match=r"options\.code differs"):
        compare(optimizers={"de": "de", MINE: partial(sampler, top=0.5)}, out=folder)


def test_with_no_feasible_run_there_are_no_figures_and_a_warning(tmp_path):
    result = compare(easy().with_overrides({"generator.size_kw": [0, 1], "battery.size_kwh": [0, 3]}), out=tmp_path)
    for own in result.summary["optimizers"].values():
        assert [own[key] for key in ("best", "median", "worst", "std", "feasible_share")] == [None] * 4 + [0]
    assert "No run met the limits" in result.summary["warnings"][-1]
    assert result.summary["best"]["metrics"]["violation"] == result.runs.violation.min()
    assert np.isnan(result.runs.gap).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"optimizers": ["de", "gwoo"]}, "Did you mean gwo"),
        ({"optimizers": ["de", "de"]}, "named twice"),
        ({"optimizers": "de", "population": 3}, "too small for de"),
        ({"seeds": 0}, "seeds: 0"),
        ({"seeds": [-1]}, "seed: -1"),
        ({"seeds": 200_000}, "fewer seeds"),
        ({"budget": "iteration"}, "Did you mean iterations"),
    ],
)
def test_a_bad_comparison_is_refused(options, message):
    with pytest.raises(jaxgrid.InputError, match=message):
        compare(**options)
