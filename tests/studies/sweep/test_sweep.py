from dataclasses import replace

import jax
import pandas as pd
import pytest

import jaxgrid
from jaxgrid.studies.sweep.study import _holding
from tests.studies.batches import DESIGN, TINY, easy, held

FUEL = "economics.fuel_price"
GRID = {FUEL: [0.5, 3], "load.scale": [1, 1.1, 40]}


@pytest.fixture(scope="module")
def sized():
    return jaxgrid.sweep(easy(), GRID, seeds=[0, 7], chunk_size=5, **TINY)


def assert_rows_match_evaluate(result):
    for row in result.summary["rows"]:
        own = easy().with_overrides(row["settings"])
        with jax.enable_x64(True):
            expected = jaxgrid.evaluate(own, jaxgrid.Design(**row["design"])).to_dict()
        assert row["metrics"] == pytest.approx(expected, rel=1e-9, abs=1e-9)
        assert row["feasible"] == (expected["violation"] == 0)


def test_each_row_is_a_design_for_its_own_point_and_infeasible_ones_are_marked(sized):
    rows = sized.rows
    assert rows[[*GRID, "seed"]].to_numpy().tolist() == [
        [fuel, scale, seed] for fuel in GRID[FUEL] for scale in GRID["load.scale"] for seed in (0, 7)
    ]
    assert (rows.feasible == (rows["load.scale"] < 40)).all()
    assert (rows.groupby("point").objective.nunique() == 2).all()
    assert rows.objective.tolist() == [row["metrics"]["objective"] for row in sized.summary["rows"]]
    assert_rows_match_evaluate(sized)


@pytest.mark.slow
def test_the_chunk_size_changes_no_bit(sized):
    other = jaxgrid.sweep(easy(), GRID, seeds=[0, 7], chunk_size=1, **TINY)
    pd.testing.assert_frame_equal(other.rows, sized.rows, check_exact=True)


def test_a_larger_grid_compiles_nothing_more(sized, caplog):
    with jax.log_compiles(True):
        rows = jaxgrid.sweep(easy(), {FUEL: "1:2:7", "load.scale": "1:1.2:4"}, chunk_size=5, **TINY).rows
        assert len(rows) == 28
        assert "Compiling" not in caplog.text
        jax.jit(lambda x: x + 1)(1)
        assert "Compiling" in caplog.text


def test_a_held_design_moves_only_where_a_size_is_varied():
    result = held(vary=None, preset="paper")
    rows = result.rows
    assert rows.factor[0] == "base"
    assert rows.query("factor == 'generator.size_kw'").generator_kw.tolist() == [36, 38.4, 40.8, 43.2, 45.6]
    assert set(rows.query("factor != 'generator.size_kw'").generator_kw) == {48}
    assert set(rows.pv_kw) == {70}
    assert_rows_match_evaluate(result)


def test_spelt_out_load_following_is_held_as_load_following():
    spelt = replace(DESIGN, reserve_soc=0.2, stop_soc=0.2, charge_fraction=0.0)
    assert _holding(easy(), spelt).space.fixed == DESIGN
    assert _holding(easy(), replace(spelt, stop_soc=0.8)).space.fixed.stop_soc == 0.8


def test_the_best_design_to_hold_is_the_one_that_size_finds():
    search = TINY | {"iterations": 12}
    rows = held(hold=True, seeds=[5], **search).summary["rows"]
    best = jaxgrid.size(easy(), seed=5, **search).summary["design"]
    assert [row["design"] for row in rows] == [best] * 12


def test_the_best_design_is_found_once_and_kept_for_a_resumed_run(tmp_path, monkeypatch):
    found = [jaxgrid.Design(1.0, 2.0, 3.0, 4.0), DESIGN]
    monkeypatch.setattr("jaxgrid.studies.sweep.study._best", lambda *_: found.pop().to_dict())

    def stop(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        held(hold=True, out=tmp_path, progress=stop)
    pd.testing.assert_frame_equal(held(hold=True, out=tmp_path).rows, held().rows)


@pytest.mark.slow
def test_sobol_indices_share_out_a_sum_by_the_squares_of_its_ranges():
    vary = {FUEL: "1:2", "economics.co2_price_per_tonne": "0:100"}
    result = held(vary=vary, sobol=True, samples=256, chunk_size=None)
    metrics, indices = result.rows.iloc[0], result.table("sobol")
    share = metrics.fuel_litres**2 / (metrics.fuel_litres**2 + (metrics.co2_kg / 10) ** 2)
    assert set(indices.metric) == {"asc", "lcoe", "objective"}
    for order in ("first_order", "total_order"):
        assert indices.query("metric == 'asc'")[order].tolist() == pytest.approx([share, 1 - share], abs=0.03)
