"""What was stored with each format version still opens. Never regenerate tests/stored: add a version beside it."""

import shutil
from pathlib import Path

import pytest

import jaxgrid

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("study", ["size", "compare", "sweep", "pareto", "stress"])
def test_a_result_of_version_1_opens_and_draws(study, tmp_path):
    result = jaxgrid.load_result(STORED / "v1" / study)
    assert result.study == study
    assert all(len(result.table(name)) for name in result.table_names)
    assert "Stored village" in jaxgrid.write_report(result, tmp_path).read_text(encoding="utf-8")


def test_a_scenario_of_version_1_gives_its_stored_result():
    stored = jaxgrid.load_result(STORED / "v1/size")
    for source in (STORED / "v1/scenario.toml", stored.scenario["settings"]):
        again = jaxgrid.simulate(jaxgrid.load_scenario(source), stored.design)
        assert again.metrics.asc == pytest.approx(stored.metrics.asc, rel=1e-9)


def test_an_unfinished_sweep_of_version_1_resumes(tmp_path):
    folder, told = shutil.copytree(STORED / "v1/unfinished", tmp_path / "sweep"), []
    finished = jaxgrid.load_result(STORED / "v1/sweep")
    result = jaxgrid.sweep(
        jaxgrid.load_scenario(STORED / "v1/scenario.toml"),
        {"economics.fuel_price": [1, 2, 3, 4]},
        hold=jaxgrid.Design(battery_kwh=20, generator_kw=30),
        out=folder,
        progress=lambda _, done, total: told.append(done),
    )
    assert told[0] == 2
    assert result.rows.asc.tolist() == pytest.approx(finished.rows.asc.tolist(), rel=1e-9)
