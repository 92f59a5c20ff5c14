"""Replacing a result deletes what jaxgrid wrote, and nothing else."""

import json
import shutil
from pathlib import Path

import pytest

import jaxgrid
from tests.studies.batches import held

STORED = Path(__file__).parents[1] / "stored/v1"


def save(folder):
    jaxgrid.load_result(STORED / "pareto").save(folder, overwrite=True)


def sweep(folder):
    held(out=folder, overwrite=True)


def copied(name, tmp_path):
    return shutil.copytree(STORED / name, tmp_path / name)


@pytest.mark.parametrize("replace", [save, sweep])
def test_a_users_report_outlives_the_result(replace, tmp_path):
    folder = copied("size", tmp_path)
    (folder / "report.html").write_text("<h1>Mine</h1>")
    replace(folder)
    assert (folder / "report.html").read_text() == "<h1>Mine</h1>"
    assert not (folder / "hourly.parquet").exists()


def test_jaxgrids_report_goes_with_its_result(tmp_path):
    folder = copied("sweep", tmp_path)
    page = jaxgrid.write_report(jaxgrid.load_result(folder), folder)
    save(folder)
    assert not page.exists()


def test_a_table_that_an_unfinished_study_never_wrote_is_the_users(tmp_path):
    folder = copied("unfinished", tmp_path)
    (folder / "rows.csv").write_text("the rows so far")
    jaxgrid.load_result(STORED / "size").save(folder, overwrite=True)
    assert (folder / "rows.csv").read_text() == "the rows so far"
    assert not (folder / "study.json").exists()
    assert not list(folder.glob("chunks/*"))


@pytest.mark.parametrize("name", ["result.json", "study.json"])
def test_another_programs_manifest_condemns_no_file(name, tmp_path):
    (tmp_path / name).write_text(json.dumps({"format_version": 1, "tables": ["meter"], "files": ["meter.csv"]}))
    (tmp_path / "meter.csv").write_text("mine")
    save(tmp_path)
    assert (tmp_path / "meter.csv").read_text() == "mine"
    assert (tmp_path / name).exists()


def test_a_link_or_a_folder_with_a_tables_name_is_kept(tmp_path):
    folder = copied("size", tmp_path)
    (folder / "hourly.csv").symlink_to(folder / "result.json")
    (folder / "costs.csv").mkdir()
    save(folder)
    assert (folder / "hourly.csv").is_symlink()
    assert (folder / "costs.csv").is_dir()
