"""A plant with every component works in every study, report and stored form."""

import pytest

import jaxgrid
from jaxgrid import Design
from tests.commands import run
from tests.report.pages import drawn, printed, words
from tests.sites import EVERYTHING, series, village
from tests.studies.batches import TINY

SIZES = {"inverter_kw": 30, "electrolyser_kw": 15, "hydrogen_tank_kg": 60, "fuel_cell_kw": 8}
DESIGN = Design(120, 30, 150, 25, generators_kw={"small": 12}, shave_to_kw=18, **SIZES)


@pytest.fixture(scope="module")
def scenario():
    return village(EVERYTHING | {"economics.currency": "$<b>$"})


@pytest.mark.slow
def test_it_is_stored_told_and_drawn(scenario, tmp_path):
    fresh = jaxgrid.simulate(scenario, DESIGN)
    fresh.save(tmp_path)
    result = jaxgrid.load_result(tmp_path)
    assert result.design == DESIGN
    again = jaxgrid.load_scenario(result.scenario["settings"], series=series())
    assert jaxgrid.simulate(again, result.design).metrics == fresh.metrics
    page = words(result)
    assert "b" not in page.tags
    for text in (printed(result), page.text):
        for name in ("Generator small", "Hydrogen tank", "Grid", "holds the import to 18 kW", "$<b>$"):
            assert name in text
    headings = ("To the load", "To the flexible load", "To the electrolyser", "Sold to the grid", "Excess")
    shares = [
        float(page.row(name)[1].rstrip("%")) for name in (*headings, "Lost in the battery", "Lost in the inverter")
    ]
    assert sum(shares) == pytest.approx(100, abs=0.4)
    for name in ("week-april", "costs", "hydrogen", "payback"):
        drawn(result, name)


@pytest.mark.slow
def test_its_numbers_are_parameters(scenario):
    values = {"grid.price_scale": 2.0, "grid.capacity_kw": 15.0, "generators.small.fuel_per_kwh": 0.2}
    values |= {"flexible_load.daily_kwh": 30.0, "fuel_cell.efficiency": 0.4, "dispatch.backup_soc": 0.6}
    varied = jaxgrid.evaluate(scenario, DESIGN, parameters=values)
    assert varied.asc == pytest.approx(jaxgrid.simulate(scenario.with_overrides(values), DESIGN).metrics.asc, rel=1e-3)
    with pytest.raises(jaxgrid.InputError, match="shapes the choice"):
        jaxgrid.evaluate(scenario, DESIGN, parameters={"generator.units": 2})


def test_without_a_scenario_the_inverter_is_searched(tmp_path, monkeypatch):
    bare = jaxgrid.load_scenario(series=series())
    assert "inverter_kw" in bare.space.names
    assert "inverter_kw" not in bare.with_overrides({"inverter.size_kw": None}).space.names
    released = jaxgrid.load_scenario({name: {} for name in ("pv", "wind", "battery", "generator")}, series=series())
    design = Design(80, 10, 100, 45)
    assert jaxgrid.simulate(bare, design).metrics == jaxgrid.simulate(released, design).metrics
    monkeypatch.chdir(tmp_path)
    assert run("init").status == 0
    assert "inverter_kw" in jaxgrid.load_scenario("scenario.toml").space.names


def test_every_line_that_init_comments_out_can_be_used(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("init")
    text = (tmp_path / "scenario.toml").read_text()
    start = text.index("# [electrolyser]")
    (tmp_path / "all.toml").write_text(text[:start] + text[start:].replace("\n# ", "\n").removeprefix("# "))
    settings = jaxgrid.load_scenario("all.toml").settings
    assert all([settings.grid, settings.flexible_load, settings.fuel_cell, settings.generators, settings.finance])


@pytest.mark.slow
def test_it_works_in_every_other_study(scenario):
    stress = jaxgrid.stress(
        scenario.with_overrides({"uncertainty.generator_availability": 0.9}), DESIGN, years=32, hours=6
    )
    assert stress.outage.lose == ["grid"]
    assert stress.table("years").generator_availability.mean() == pytest.approx(0.9, abs=0.02)
    held = jaxgrid.sweep(scenario, {"grid.price_scale": [1, 2], "generators.small.size_kw": [12, 20]}, hold=DESIGN)
    assert held.rows.asc[0] == pytest.approx(stress.metrics.asc)
    assert held.rows.asc.nunique() == 4
    compared = jaxgrid.compare(scenario, ["de"], seeds=2, population=16, iterations=2, budget="iterations")
    for result in (stress, held, compared):
        assert "Generator small" in printed(result) + words(result).text
        drawn(result, jaxgrid.figure_names(result)[0])


@pytest.mark.slow
def test_the_points_of_a_sweep_may_search_different_settings():
    scenario = jaxgrid.load_scenario({"battery": {}, "grid": {}}, series={"load_kw": series()["load_kw"]})
    swept = jaxgrid.sweep(scenario, {"grid.demand_charge_per_kw_month": [0, 9]}, **TINY)
    assert [row.design.shave_to_kw is None for row in swept.records] == [True, False]
    assert "unset" in printed(swept)
    assert "shave_to_kw" in words(swept).text


@pytest.mark.slow
def test_the_factory_beats_the_plant_that_it_has(shared):
    result = jaxgrid.size(jaxgrid.load_scenario(shared / "scenarios/factory.toml"), effort="quick")
    base = result.base_case
    assert result.feasible
    assert (base.source, base.sizes, base.has_grid, base.lpsp) == ("existing", {"generator_kw": 600}, True, 0)
    assert result.metrics.asc < base.asc
