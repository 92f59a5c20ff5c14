"""`with_overrides` equals a fresh load, and a scenario survives JAX."""

import json
import shutil
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pvlib
import pytest

import jaxgrid
from jaxgrid import Design, InputError
from jaxgrid.results.records import json_ready
from jaxgrid.scenario.describe import resolved_settings, site_totals
from tests.sites import series, village

VALUES = {
    "weather.wind_height_m": [50, 10, None],
    "weather.irradiance_scale": [0.9, None],
    "weather.wind_scale": [1.1, None],
    "load.scale": [1.2, None],
    "load.peak_kw": [80, None],
    "load.unit": ["kW", None],
    "pv": [None],
    "pv.tilt": [20, 45, None],
    "pv.azimuth": [150, None],
    "pv.capital_per_kw": [900, None],
    "pv.size_kw": [[0, 50], 0, None],
    "wind": [None],
    "wind.hub_height_m": [60, None],
    "battery": [None],
    "battery.min_soc": [0.3, None],
    "generator.units": [2, None],
    "inverter.size_kw": [30, None],
    "dispatch.charge_fraction": [0.5, [0, 1], None],
    "operating_reserve.load_share": [0.1, None],
    "limits.max_lpsp": [0.02, None],
    "site.timezone": ["UTC-9", None],
    "simulation.step_minutes": [30, None],
    "name": ["Other"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copy(Path(pvlib.__file__).parent / "data/703165TY.csv", folder / "weather.csv")
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h")
    pd.DataFrame({"time": stamps, "load": 1000 * series()["load_kw"]}).to_csv(folder / "load.csv", index=False)
    return folder


def sources(folder):
    files = {"weather": folder / "weather.csv", "load": folder / "load.csv"}
    output = {"pv_output": series()["ghi_w_m2"] / 1000}
    return {
        "sand-point": {"source": "sand-point"},
        "synthetic, without PV": {"source": "ras-ghareb-wind"},
        "bare files": files,
        "replaced files": {"source": "ras-ghareb"} | files,
        "given output": {"source": "sand-point", "series": output},
    }


class InOrder(dict):
    """Overrides that may set a key twice, as two --set flags would."""

    def __init__(self, pairs):
        super().__init__(pairs)
        self.pairs = pairs

    def items(self):
        return self.pairs


def all_about(make):
    try:
        scenario = make()
    except InputError as error:
        return str(error)
    leaves, structure = jax.tree.flatten((scenario.system, scenario.space))
    said = [
        scenario.notes,
        scenario.warnings,
        scenario.site.sources,
        resolved_settings(scenario),
        site_totals(scenario),
    ]
    return json.dumps(json_ready(said), sort_keys=True), structure, [np.asarray(leaf).tobytes() for leaf in leaves]


@pytest.mark.parametrize("name", sources(Path()))
def test_any_overrides_equal_a_fresh_load(name, folder):
    given, rng, compared = sources(folder)[name], np.random.default_rng(len(name)), 0

    def draw(keys):
        return {key: VALUES[key][rng.integers(len(VALUES[key]))] for key in VALUES if key in keys}

    for _ in range(16):
        first = draw([key for key in rng.choice(list(VALUES), 4) if "." in key])
        second = draw([*rng.choice(list(first) or ["name"], 1), *rng.choice(list(VALUES), 3)])
        merged = InOrder([*first.items(), *second.items()])
        try:
            start = jaxgrid.load_scenario(**given, overrides=first)
        except InputError:
            continue
        changed = all_about(lambda start=start, second=second: start.with_overrides(second))
        assert changed == all_about(lambda merged=merged: jaxgrid.load_scenario(**given, overrides=merged)), (
            merged.pairs
        )
        compared += not isinstance(changed, str)
    assert compared >= 8


def test_a_wind_height_that_is_unset_again_is_forgotten():
    design = Design(200, 500, 1000, 400)
    unset = jaxgrid.load_scenario("sand-point", {"weather.wind_height_m": 50}).with_overrides(
        {"weather.wind_height_m": None}
    )
    assert jaxgrid.simulate(unset, design).metrics.asc == pytest.approx(873_829, abs=1)


def test_warnings_come_and_stay_as_in_a_fresh_load():
    added = jaxgrid.load_scenario("ras-ghareb-wind").with_overrides({"pv.capital_per_kw": 900})
    assert "has added one" in added.warnings[-1]
    assert "has added one" in added.with_overrides({"pv.tilt": 20}).warnings[-1]


def test_no_file_is_read_again_for_a_key_that_leaves_the_series_alone(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    scenario = jaxgrid.load_scenario(weather=copy / "weather.csv", load=copy / "load.csv")
    shutil.rmtree(copy)
    changed = scenario.with_overrides({"weather.wind_height_m": 50, "load.peak_kw": 80, "pv.azimuth": 90})
    assert any("says 50 m" in note for note in changed.notes)


@pytest.mark.parametrize("through", [jax.device_put, lambda tree: jax.tree.map(lambda leaf: leaf, tree)])
def test_a_scenario_that_went_through_jax_unchanged_works_everywhere(through):
    scenario, design = village({"name": "Kept"}), Design(60, 20, 200, 45)
    rebuilt = through(scenario)
    assert repr(rebuilt) == "Scenario('Kept')"
    assert jaxgrid.simulate(rebuilt, design).summary == jaxgrid.simulate(scenario, design).summary
    assert rebuilt.with_overrides({"name": "New"}).name == "New"


def test_one_whose_numbers_were_changed_has_a_repr_and_is_refused_clearly():
    scenario, design = village(), Design(60.0, 20.0, 200.0, 45.0)
    doubled = jax.tree.map(lambda leaf: 2 * leaf, scenario)
    assert repr(doubled) == repr(scenario)
    with pytest.raises(InputError, match="changed its numbers"):
        jaxgrid.simulate(doubled, design)


def test_another_scenario_is_not_traced_again_nor_mistaken_for_the_first():
    traces = []

    @jax.jit
    def fuel_cost(scenario):
        traces.append(1)
        return jaxgrid.evaluate(scenario, Design(generator_kw=45.0), parameters={"load.scale": 1.0}).afc

    cheap, dear = (fuel_cost(village({"economics.fuel_price": price, "name": str(price)})) for price in (1, 2))
    assert dear == pytest.approx(2 * cheap)
    assert len(traces) == 1
