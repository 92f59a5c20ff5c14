"""What jaxgrid computes, against what Yakout et al. print."""

import re

import numpy as np
import pytest

import jaxgrid
from experiments import paper

# In dollars a year, in the order of paper.COSTS. The total for case 1 is the sum of its rows; the paper misprints it.
TABLE_16 = {
    "case 1": (293_025.85, 219_492.01, 7_760.82, 66_850.04, 2_716.49, 589_845.21),
    "case 2": (44_460.96, 26_142.75, 1_177.55, 66_867.46, 2_718.58, 141_367.30),
    "diesel only": (1_398.90, 0, 37.05, 143_433.63, 11_913.26, 156_782.85),
}
# The generator's energy is recovered from the emission cost, so that row is no independent check.
GENERATOR_KWH = {"case 1": 76_628.8, "case 2": 76_687.7, "diesel only": 336_058.1}
SIZES = {"case 1": paper.PAPER_DESIGNS[1]["apo"], "case 2": paper.PAPER_DESIGNS[2]["apo"], "diesel only": (0, 0, 0)}
RATED_KW = 50.0  # the generator that the paper prices, whatever size it reports
OM_SHARE = 0.0025
# Tables 5 and 6: the counts of modules and of turbines.
UNITS = {
    1: {"gwo": (0, 82), "alo": (0, 81), "sfoa": (0, 82), "apo": (0, 81)},
    2: {"gwo": (454, 7), "alo": (435, 12), "sfoa": (439, 9), "apo": (446, 8)},
}


@pytest.fixture(scope="module")
def ras_ghareb():
    return jaxgrid.load_scenario("ras-ghareb")


@pytest.mark.parametrize("name", TABLE_16)
def test_a_simulated_year_costs_what_table_16_says(name):
    """The paper's year is unpublished. A dark, calm one with a flat load runs the generator as its costs imply."""
    fixed_capital = 0 if name == "diesel only" else 200
    overrides = {"weather": None, "load": None, "economics.fixed_capital": fixed_capital, "generator.min_load": 0}
    overrides |= {"battery.initial_soc": 0.2, "battery.self_discharge_per_hour": 0}
    year = {"load_kw": np.full(8760, GENERATOR_KWH[name] / 8760)} | dict.fromkeys(
        ("pv_output", "wind_output"), np.zeros(8760)
    )
    scenario = jaxgrid.load_scenario("ras-ghareb", overrides, series=year)
    result = jaxgrid.simulate(scenario, jaxgrid.Design(*SIZES[name][:3], RATED_KW))
    costs = paper.design_table({name: result}).loc[0, paper.COSTS].astype(float)
    costs[["aom", "asc"]] += OM_SHARE * fixed_capital  # the paper charges O&M on that too
    assert costs.tolist() == pytest.approx(TABLE_16[name], abs=0.05)


@pytest.mark.parametrize("case", UNITS)
def test_the_designs_have_the_units_of_tables_5_and_6(case, ras_ghareb):
    for optimizer, sizes in paper.PAPER_DESIGNS[case].items():
        units = jaxgrid.simulate(ras_ghareb, jaxgrid.Design(*sizes)).summary["units"]
        assert (units["pv_kw"]["count"], units["wind_kw"]["count"]) == UNITS[case][optimizer]


def test_its_designs_rank_as_in_table_16_on_the_synthetic_year(ras_ghareb):
    costs = {
        name: jaxgrid.simulate(ras_ghareb, jaxgrid.Design(*sizes[:3], RATED_KW)).metrics.asc
        for name, sizes in SIZES.items()
    }
    assert sorted(costs, key=costs.get) == sorted(TABLE_16, key=lambda name: TABLE_16[name][-1])


def test_our_own_figures_for_its_design_on_real_series_stay_the_same(shared):
    """jaxgrid computed these, and docs/paper.md quotes the first. They show a change, not that the model is right."""
    scenario = jaxgrid.load_scenario(shared / "scenarios/red-sea-village.toml")
    metrics = jaxgrid.simulate(scenario, jaxgrid.Design(*SIZES["case 2"])).metrics
    assert (metrics.asc, metrics.generator_hours, metrics.excess_kwh) == pytest.approx(
        (82_278.68, 968, 44_051.23), abs=0.01
    )


@pytest.mark.slow
def test_the_quick_reproduction_makes_every_table_and_figure(tmp_path):
    paper.main([str(tmp_path), "--quick"])
    sections = (tmp_path / "tables.md").read_text(encoding="utf-8").split("\n## ")[1:]
    assert {int(match[1]) for section in sections if (match := re.match(r"Table (\d+)", section))} == set(range(5, 17))
    assert all(section.count("\n| ") >= 4 for section in sections)
    assert {int(path.name.split("-")[1]) for path in (tmp_path / "figures").iterdir()} == set(range(3, 21))
