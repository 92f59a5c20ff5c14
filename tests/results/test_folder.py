"""Replacing a result deletes what jaxgrid wrote, and nothing else."""

import errno
import json
import shutil
from pathlib import Path

import pytest

import jaxgrid
from jaxgrid.results.storage.folder import LOCK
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


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != LOCK}


def fail_renames(monkeypatch, fails):
    rename = Path.replace

    def replace(source, target):
        if fails(source.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize(
    ("replace", "old", "name"),
    [
        (save, "sweep", "rows.parquet"),
        (save, "sweep", "rows.csv"),
        (save, "sweep", "result.json"),
        (save, "size", "hourly.parquet"),
        (sweep, "size", "hourly.parquet"),
    ],
)
def test_a_file_that_another_program_holds_is_named_and_nothing_changes(replace, old, name, tmp_path, monkeypatch):
    before = contents(folder := copied(old, tmp_path))
    fail_renames(monkeypatch, lambda *names: name in names)
    with pytest.raises(jaxgrid.InputError, match=f"{name}: cannot write here .Access is denied.. Close this file"):
        replace(folder)
    assert contents(folder) == before


def test_if_the_old_result_cannot_be_put_back_it_does_not_open_and_is_not_deleted(tmp_path, monkeypatch):
    before = contents(folder := copied("sweep", tmp_path))
    renames = iter(range(2))
    fail_renames(monkeypatch, lambda *_: next(renames, None) is None)
    with pytest.raises(jaxgrid.InputError, match=r"rows\.csv: cannot write here"):
        save(folder)
    with pytest.raises(jaxgrid.InputError, match=r"holds no result\.json"):
        jaxgrid.load_result(folder)
    assert set(before.values()) <= set(contents(folder).values())
