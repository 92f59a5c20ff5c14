import errno
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import jaxgrid
from jaxgrid import Design, InputError
from jaxgrid.results.storage.folder import LOCK, write_csv


@pytest.fixture(scope="module")
def result():
    return jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), Design(100, 30, 400, 48))


def test_a_stored_result_opens_whole(result, tmp_path):
    result.save(tmp_path)
    opened = jaxgrid.load_result(tmp_path)
    assert (opened.summary, opened.scenario, opened.design) == (result.summary, result.scenario, result.design)
    pd.testing.assert_frame_equal(opened.hourly, result.hourly, check_dtype=False)
    manifest = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert manifest["format_version"] == 2
    assert manifest["summary"]["synthetic"] == ["weather", "load"]
    assert {"jaxgrid", "jax"} <= set(manifest["versions"])


def test_the_stored_settings_give_the_same_scenario(result):
    again = jaxgrid.load_scenario(result.scenario["settings"])
    assert jaxgrid.simulate(again, result.design).metrics == result.metrics


def test_a_users_file_is_not_overwritten_unasked(result, tmp_path):
    (tmp_path / "costs.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds costs\.csv"):
        result.save(tmp_path)
    assert (tmp_path / "costs.csv").read_text() == "mine"
    result.save(tmp_path, overwrite=True)
    assert (tmp_path / "costs.csv").read_text().startswith("component,")


def test_overwriting_removes_all_of_the_old_result_but_never_an_input(result, tmp_path):
    scenario = jaxgrid.load_scenario("ras-ghareb")
    jaxgrid.sweep(scenario, {"economics.fuel_price": [1, 2]}, hold=result.design, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    result.save(tmp_path, overwrite=True)
    assert {path.stem for path in tmp_path.rglob("[!.]*.*")} == {"result", "notes", *result.table_names}
    fed = jaxgrid.load_scenario("ras-ghareb", {"load.column": "load_kw"}, load=tmp_path / "hourly.csv")
    with pytest.raises(InputError, match="this is an input"):
        jaxgrid.simulate(fed, result.design).save(tmp_path, overwrite=True)


def test_a_full_disk_leaves_the_old_result(result, tmp_path, monkeypatch):
    result.save(tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(pd.DataFrame, "to_csv", full)
    with pytest.raises(InputError, match="No space left"):
        jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), Design(1)).save(tmp_path, overwrite=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_folder_in_use_is_refused(result, tmp_path):
    code = f"import filelock\nwith filelock.FileLock({str(tmp_path / LOCK)!r}): print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="another run is using"):
            result.save(tmp_path)
        holder.communicate(b"\n")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("result.json", "{", "damaged"),
        ("result.json", "[]", "damaged"),
        ("result.json", '{"format_version": 99}', "newer jaxgrid"),
        ("hourly.parquet", "x", r"hourly\.parquet: this is missing or damaged"),
    ],
)
def test_a_damaged_folder_is_named(result, tmp_path, name, content, message):
    result.save(tmp_path)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        jaxgrid.load_result(tmp_path)


def test_text_in_a_csv_is_never_a_formula(tmp_path):
    write_csv(pd.DataFrame({"=name": ["=1+1", "plain"], "value": [-1.5, 2]}), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == "'=name,value\n'=1+1,-1.5\nplain,2.0\n"
