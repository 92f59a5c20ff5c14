"""Three runs of HOMER Pro, against its own hourly exports."""

import pandas as pd
import pytest

import jaxgrid


def beside_homer(shared, name, export):
    scenario = jaxgrid.load_scenario(shared / f"scenarios/homer-{name}.toml")
    homer = pd.read_csv(shared / f"data/homer/{export}.csv", skiprows=[0, 2])
    return jaxgrid.simulate(scenario, scenario.space.fixed), homer


@pytest.mark.parametrize(
    ("name", "export"), [("cycle-charging", "cycle_charging"), ("load-following", "load_following_wind")]
)
def test_the_generator_runs_as_in_homer(shared, name, export):
    result, homer = beside_homer(shared, name, export)
    output_kw, metrics = homer["Autosize Genset Power Output"], result.metrics
    assert metrics.generator_kwh == pytest.approx(output_kw.sum(), rel=0.01)
    assert metrics.fuel_litres == pytest.approx(homer["Autosize Genset Fuel"].sum(), rel=0.01)
    assert metrics.generator_hours == pytest.approx((output_kw > 0).sum(), rel=0.03)
    assert ((result.hourly.generator_kw > 0) == (output_kw > 0)).mean() >= 0.96


def test_without_a_generator_as_much_load_goes_unmet(shared):
    result, homer = beside_homer(shared, "pv-lithium", "pv_lithium")
    assert result.metrics.unmet_kwh == pytest.approx(homer["Unmet Electrical Load"].sum(), rel=0.02)
