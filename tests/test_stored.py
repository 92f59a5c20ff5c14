"""What was stored with each format version still opens. Never regenerate tests/stored: add a version beside it."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import jaxgrid
from jaxgrid.results.storage.migrations import FORMAT_VERSION
from tests.studies.batches import Log

STORED = Path(__file__).parent / "stored"
VERSIONS = range(1, FORMAT_VERSION + 1)
PRICES, HELD = {"economics.fuel_price": [1, 2, 3, 4]}, jaxgrid.Design(battery_kwh=20, generator_kw=30)


def holds(new, old):
    return all(holds(new[key], old[key]) for key in old) if isinstance(old, dict) else new == old


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("study", ["size", "compare", "sweep", "pareto", "stress"])
def test_a_result_opens_whole_draws_and_can_be_saved_again(version, study, tmp_path):
    manifest = json.loads((STORED / f"v{version}" / study / "result.json").read_text(encoding="utf-8"))
    result = jaxgrid.load_result(STORED / f"v{version}" / study)
    assert (manifest["format_version"], result.study) == (version, study)
    assert all(holds(getattr(result, part), manifest[part]) for part in ("summary", "scenario", "options"))
    assert all(len(result.table(name)) for name in manifest["tables"])
    properties = [name for name in dir(type(result)) if isinstance(getattr(type(result), name), property)]
    assert "Stored village" in repr([result, *(getattr(result, name) for name in properties)])
    result.save(tmp_path)
    assert jaxgrid.load_result(tmp_path).summary == result.summary
    if version == 1:  # the reports' own tests draw the present version
        assert "Stored village" in jaxgrid.write_report(result, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize("version", VERSIONS)
def test_a_scenario_gives_its_stored_result(version):
    stored = jaxgrid.load_result(STORED / f"v{version}/size")
    for source in (STORED / f"v{version}/scenario.toml", stored.scenario["settings"]):
        again = jaxgrid.simulate(jaxgrid.load_scenario(source), stored.design)
        assert again.metrics.asc == pytest.approx(stored.metrics.asc, rel=1e-9)
        assert again.summary["design"] == stored.summary["design"]


def test_a_design_of_version_1_gains_its_inverter_and_leaves_load_following_unset():
    result = jaxgrid.load_result(STORED / "v1/size")
    assert (result.full_design.inverter_kw, result.full_design.stop_soc) == (28, 0.2)
    assert (result.design.inverter_kw, result.design.stop_soc, result.design.charge_fraction) == (None, None, 1)


@pytest.mark.parametrize(("version", "inverter_kw"), [(1, 28), (2, 12)])
def test_an_unfinished_sweep_resumes(version, inverter_kw, tmp_path):
    stored, told = STORED / f"v{version}", []
    folder, finished = shutil.copytree(stored / "unfinished", tmp_path / "sweep"), jaxgrid.load_result(stored / "sweep")
    scenario = jaxgrid.load_scenario(stored / "scenario.toml")
    result = jaxgrid.sweep(scenario, PRICES, hold=HELD, out=folder, progress=lambda _, done, total: told.append(done))
    assert told[0] == 2
    assert result.rows.asc.tolist() == pytest.approx(finished.rows.asc.tolist(), rel=1e-9)
    assert result.rows.inverter_kw.tolist() == [inverter_kw] * 4
    assert any("charged every design for an inverter" in warning for warning in result.warnings) == (version == 1)


def test_a_finished_sweep_of_another_release_is_opened_with_a_warning_or_computed_anew(tmp_path):
    folder, scenario = shutil.copytree(STORED / "v1/sweep", tmp_path / "sweep"), STORED / "v1/scenario.toml"
    opened, anew = (
        jaxgrid.sweep(jaxgrid.load_scenario(scenario), PRICES, hold=HELD, out=folder, overwrite=force)
        for force in (False, True)
    )
    assert "jaxgrid 0.1.0 made this result" in opened.warnings[-1]
    assert (anew.warnings, jaxgrid.load_result(folder).versions["jaxgrid"]) == ([], jaxgrid.__version__)


def begun_by_version_1(scenario, folder, **identity):
    """An unfinished sweep, with those parts of its identity as they would have been."""
    with pytest.raises(KeyboardInterrupt):
        jaxgrid.sweep(scenario, PRICES, hold=HELD, out=folder, chunk_size=2, progress=Log(stop=2))
    study = json.loads((folder / "study.json").read_text())
    if identity:
        study |= {
            "fingerprint": "another",
            "identity": study["identity"] | {"inputs": study["identity"]["inputs"] | identity},
        }
    (folder / "study.json").write_text(json.dumps(study | {"format_version": 1, "jaxgrid": "0.1.0"}))


def test_a_study_with_no_scenario_goes_on_without_a_searched_inverter(tmp_path):
    (tmp_path / "load.csv").write_text("load kW\n" + "20\n25\n" * 4380)
    scenario, told = jaxgrid.load_scenario(load=tmp_path / "load.csv"), Log()
    released = scenario.with_overrides({"inverter.size_kw": None})
    begun_by_version_1(released, tmp_path / "same")
    jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path / "same", chunk_size=2, progress=told)
    assert told[0] == 2

    begun_by_version_1(released, tmp_path / "misread", load_kw="of another series")
    with pytest.raises(jaxgrid.InputError, match=r"read its files differently \(inputs.load_kw\)"):
        jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path / "misread")


def test_a_study_of_an_example_goes_on_without_the_currency_that_it_has_gained(tmp_path):
    scenario, told = jaxgrid.load_scenario("ras-ghareb"), Log()
    begun_by_version_1(scenario.with_overrides({"economics.currency": None}), tmp_path)
    jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path, chunk_size=2, progress=told)
    assert (scenario.settings.economics.currency, told[0]) == ("USD", 2)


def test_a_study_of_version_1_resumes_a_second_time_and_then_opens(tmp_path):
    scenario, told = jaxgrid.load_scenario("ras-ghareb"), Log()
    begun_by_version_1(scenario.with_overrides({"economics.currency": None}), tmp_path)
    with pytest.raises(KeyboardInterrupt):
        jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path, chunk_size=1, progress=Log(stop=3))
    jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path, overwrite=True, progress=told)
    jaxgrid.sweep(scenario, PRICES, hold=HELD, out=tmp_path, progress=told)
    assert told == [3, 4]


def test_another_study_forced_over_one_of_version_1_keeps_its_currency_and_its_inverter(tmp_path):
    (tmp_path / "load.csv").write_text("load kW\n" + "20\n25\n" * 4380)

    def forced(scenario, folder):
        shutil.copytree(STORED / "v1/unfinished", folder)
        return jaxgrid.sweep(scenario, PRICES, hold=HELD, out=folder, overwrite=True).scenario["settings"]

    assert forced(jaxgrid.load_scenario("ras-ghareb"), tmp_path / "example")["economics"]["currency"] == "USD"
    assert "size_kw" in forced(jaxgrid.load_scenario(load=tmp_path / "load.csv"), tmp_path / "bare")["inverter"]


def clinic(folder=None, files=(), overrides=None, **options):
    """The sweep in v2/grid. `files` are those of the buying and the selling price."""
    prices = {f"grid.{key}_per_kwh": {"file": file} for key, file in zip(("price", "sell_price"), files, strict=False)}
    scenario, design = (
        jaxgrid.load_scenario(STORED / "v2/grid/scenario.toml", overrides or prices),
        jaxgrid.Design(30, 0, 20),
    )
    return jaxgrid.sweep(scenario, {"grid.price_scale": [1, 2, 3, 4]}, hold=design, out=folder, **options)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "buy.csv").write_bytes(b"price per kWh\n" + b"0.2\n0.3\n" * 4380)
    (tmp_path / "sell.csv").write_bytes(b"price per kWh\n" + b"0.04\n0.06\n" * 4380)
    return [tmp_path / "buy.csv", tmp_path / "sell.csv"]


def test_a_sweep_with_a_grid_a_tariff_and_a_loan_resumes(tmp_path):
    folder = shutil.copytree(STORED / "v2/grid/unfinished", tmp_path / "sweep")
    resumed = clinic(folder, progress=(told := Log()))
    assert told[0] == 2
    assert resumed.rows.asc.tolist() == pytest.approx([19506.675068, 33976.512594, 48446.350120, 62916.187646])
    stored_columns = resumed.rows.columns.intersection(pd.read_parquet(STORED / "v2/grid/unfinished/chunks").columns)
    pd.testing.assert_frame_equal(resumed.rows[stored_columns], clinic().rows[stored_columns])
    assert "Stored clinic" in repr(jaxgrid.load_result(folder))


def test_a_sweep_resumes_with_a_warning_though_its_synthetic_load_has_been_corrected(tmp_path):
    folder = shutil.copytree(STORED / "v2/grid/unfinished-mill", tmp_path / "sweep")
    mill = {"site.timezone": "Europe/Paris", "load": {"customers": {"tier_2": 50, "mill": 1}}}
    with pytest.raises(jaxgrid.InputError, match="different study"):
        clinic(folder, overrides=mill | {"load.customers.mill": 2})
    with pytest.raises(KeyboardInterrupt):
        clinic(folder, overrides=mill, chunk_size=1, progress=Log(stop=3))
    resumed = clinic(folder, overrides=mill, progress=(told := Log()))
    assert told == [3, 4]
    assert "above their rating" in resumed.warnings[-1]


def test_a_sweep_that_recorded_no_roles_resumes_with_its_files_but_not_with_them_swapped(files, tmp_path):
    folder = shutil.copytree(STORED / "v2/grid/unfinished-files", tmp_path / "sweep")
    with pytest.raises(jaxgrid.InputError, match="seem to have changed places"):
        clinic(folder, files[::-1])
    resumed = clinic(folder, files, progress=(told := Log()))
    assert told[0] == 2
    assert resumed.rows.asc.tolist() == pytest.approx([21274.720226, 37513.150133, 53751.580040, 69990.009947])


@pytest.mark.parametrize("left", ["unfinished", "finished", "only the result", "by an earlier release"])
def test_swapped_price_files_make_another_study(left, files, tmp_path):
    folder = tmp_path / "sweep"
    if left == "by an earlier release":
        shutil.copytree(STORED / "v2/grid/unfinished-files", folder)
    else:
        with pytest.raises(KeyboardInterrupt):
            clinic(folder, files, chunk_size=2, progress=Log(stop=2))
        if left != "unfinished":
            clinic(folder, files)
        if left == "only the result":
            (folder / "study.json").unlink()
        with pytest.raises(jaxgrid.InputError, match=r"different study \(roles.price_per_kwh.file differs"):
            clinic(folder, files[::-1])
    forced = clinic(folder, files[::-1], overwrite=True)
    assert forced.rows.asc.tolist() == clinic(None, files[::-1]).rows.asc.tolist()
