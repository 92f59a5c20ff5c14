import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock

import jaxgrid
from jaxgrid.results.storage.folder import LOCK
from jaxgrid.studies.execution.checkpoints import identify
from tests.studies.batches import Log, easy, held

OTHER = {"economics.fuel_price": "2:3:3"}


@pytest.fixture(scope="module")
def undisturbed():
    return held().rows


@pytest.fixture
def half_done(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        held(out=tmp_path, progress=Log(stop=6))
    return tmp_path


def resumed_from(folder, undisturbed, **options):
    """How many rows it found done."""
    result = held(out=folder, progress=(log := Log()), **options)
    for own in (result, jaxgrid.load_result(folder)):
        pd.testing.assert_frame_equal(own.rows, undisturbed, check_exact=True)
    return log[0]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


def test_it_resumes_with_another_chunk_size_and_then_only_shows(half_done, undisturbed):
    assert not (half_done / "result.json").exists()
    assert resumed_from(half_done, undisturbed, chunk_size=4) == 6
    before = contents(half_done)
    assert len(held(out=half_done, progress=lambda *_: pytest.fail("it ran again")).rows) == 12
    assert contents(half_done) == before


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
@pytest.mark.slow
def test_it_resumes_after_kill_9_in_the_middle_of_a_write(tmp_path, undisturbed):
    script = """
import os, pathlib, signal, sys, jaxgrid
jaxgrid.configure()
from tests.studies.batches import held
rename = pathlib.Path.replace
def replace(draft, path):
    return os.kill(os.getpid(), signal.SIGKILL) if path.name.startswith("000000006") else rename(draft, path)
pathlib.Path.replace = replace
held(out=sys.argv[1])
"""
    run = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=Path(__file__).parents[3])
    assert run.returncode == -signal.SIGKILL
    assert list(tmp_path.rglob("*.part"))
    assert resumed_from(tmp_path, undisturbed) == 6
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize(("writes", "kept"), [(0, 0), (3, 6), (6, 12)])
def test_it_resumes_after_a_full_disk(writes, kept, tmp_path, undisturbed, monkeypatch):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(jaxgrid.InputError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        held(out=tmp_path)
    assert not (tmp_path / "result.json").exists()
    assert resumed_from(tmp_path, undisturbed) == kept


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: data[:30] + b"x" + data[31:]])
def test_a_damaged_chunk_is_done_again(damage, half_done, undisturbed):
    first = min((half_done / "chunks").iterdir())
    first.write_bytes(damage(first.read_bytes()))
    assert resumed_from(half_done, undisturbed) == 3
    assert len(pd.read_parquet(half_done / "chunks")) == 12


def test_a_damaged_result_is_rebuilt_from_the_chunks(tmp_path, undisturbed):
    held(out=tmp_path)
    (tmp_path / "rows.parquet").write_bytes(b"")
    assert resumed_from(tmp_path, undisturbed) == 12


def test_a_different_study_is_refused_and_left_alone(half_done):
    before = contents(half_done)
    with pytest.raises(jaxgrid.InputError, match=r"different study \(options\.vary differs"):
        held(vary=OTHER, out=half_done)
    with pytest.raises(jaxgrid.InputError, match=r"settings\.battery\.min_soc differs"):
        held(easy().with_overrides({"battery.min_soc": 0.3}), out=half_done)
    with pytest.raises(jaxgrid.InputError, match="fuel_price = -1"):
        held(vary={"economics.fuel_price": [-1]}, out=half_done, overwrite=True)
    assert contents(half_done) == before


def test_overwriting_deletes_only_what_jaxgrid_wrote(half_done):
    own = {Path("notes.csv"): b"a", Path("chunks/mine.parquet"): b"b"}
    manifest = {"format_version": 1, "study": "size", "versions": {"jaxgrid": "0.1.0"}, "tables": ["hourly"]}
    (half_done / "result.json").write_text(json.dumps(manifest))
    for path, content in (own | {Path("hourly.csv"): b"c"}).items():
        (half_done / path).write_bytes(content)
    assert len(held(vary=OTHER, out=half_done, overwrite=True).rows) == 3
    after = contents(half_done)
    assert own.items() <= after.items()
    assert Path("hourly.csv") not in after
    assert len(list(half_done.glob("chunks/0*"))) == 1


@pytest.mark.parametrize("name", ["rows.csv", "study.json", "result.json", "report.html"])
def test_a_users_file_in_the_way_is_refused(name, tmp_path):
    (tmp_path / name).write_text("[1]")
    with pytest.raises(jaxgrid.InputError, match=f"already holds {name}"):
        held(out=tmp_path)
    assert contents(tmp_path) == {Path(name): b"[1]"}


def test_a_folder_in_use_is_refused(tmp_path):
    with FileLock(tmp_path / LOCK), pytest.raises(jaxgrid.InputError, match="another run is using"):
        held(out=tmp_path, overwrite=True)


def test_another_release_resumes_with_a_warning_unless_the_format_is_newer(half_done):
    manifest = json.loads((path := half_done / "study.json").read_text())
    path.write_text(json.dumps(manifest | {"format_version": 99}))
    with pytest.raises(jaxgrid.InputError, match="newer jaxgrid"):
        held(out=half_done)
    path.write_text(json.dumps(manifest | {"jaxgrid": "0.0.1"}))
    assert "0.0.1 began this study" in held(out=half_done).summary["warnings"][-1]


def test_a_study_is_known_by_its_data_and_not_by_its_paths(tmp_path):
    def identity(**inputs):
        return identify("sweep", jaxgrid.load_scenario({"generator": {}}, **inputs), {})

    load_kw = 10 + np.arange(8760.0) % 24
    pd.DataFrame({"load_kw": load_kw}).to_csv(tmp_path / "a.csv", index=False)
    assert identity(load=tmp_path / "a.csv") == identity(load=shutil.copy(tmp_path / "a.csv", tmp_path / "b.csv"))
    assert identity(series={"load_kw": load_kw}) != identity(series={"load_kw": load_kw[::-1]})


def test_overwriting_never_deletes_the_studys_own_input(tmp_path):
    design = jaxgrid.Design(100, 30, 400, 48)
    jaxgrid.simulate(jaxgrid.load_scenario("ras-ghareb"), design).save(tmp_path)
    fed = jaxgrid.load_scenario("ras-ghareb", {"load.column": "load_kw"}, load=tmp_path / "hourly.csv")
    with pytest.raises(jaxgrid.InputError, match=r"hourly\.csv: this is an input"):
        jaxgrid.sweep(fed, {"economics.fuel_price": [1, 2]}, hold=design, out=tmp_path, overwrite=True)
    assert (tmp_path / "hourly.csv").is_file()


def test_a_table_called_file_is_part_of_a_studys_identity():
    one, other = (easy().with_overrides({"generators.file.capital_per_kw": price}) for price in (300, 900))
    assert identify("sweep", one, {}) != identify("sweep", other, {})
