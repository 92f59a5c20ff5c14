"""Load following with a generator below the peak is set beside set points."""

import tomllib

import pytest

import jaxgrid
from jaxgrid.app.work import opening
from jaxgrid.inputs.template import scenario_text
from jaxgrid.studies.search.problems import Problem
from jaxgrid.studies.size.set_points import follows_below_the_peak
from tests.report.pages import first_page, printed, words
from tests.sites import village

SMALL = {"wind": None, "pv.size_kw": [0, 900], "battery.size_kwh": [0, 3000], "generator.size_kw": 30}  # the peak is 40


@pytest.mark.parametrize(
    ("keys", "sizes", "expected"),
    [
        ({}, {}, True),
        ({"dispatch.strategy": "load_following"}, {}, True),
        ({"generator.size_kw": 39}, {"generator_kw": 39}, True),
        ({"generator.size_kw": [0, 60]}, {"generator_kw": 39}, False),
        ({"generator.size_kw": [0, 60]}, {}, True),
        ({"generator.size_kw": [0, 60]}, {"generator_kw": 0}, False),
        ({"generator.size_kw": 40}, {"generator_kw": 40}, False),
        ({"generator.size_kw": 40, "economics.lifetime": True, "ageing.load_growth": 0.02}, {"generator_kw": 40}, True),
        ({"generators.spare.size_kw": 10}, {"generators_kw": {"spare": 10}}, False),
        ({}, {"battery_kwh": 0}, False),
        ({"grid": {}}, {}, False),
        ({"grid.capacity_kw": 5}, {}, True),
        ({"grid.outage_hours": [19]}, {}, True),
        ({"dispatch.reserve_soc": 0.5}, {}, False),
        *(({"dispatch.strategy": name}, {}, False) for name in ("set_points", "cycle_charging", "look_ahead")),
    ],
)
def test_only_that_case_costs_a_second_search(keys, sizes, expected):
    design = jaxgrid.Design(**{"pv_kw": 100, "battery_kwh": 200, "generator_kw": 30} | sizes)
    assert follows_below_the_peak(Problem.of(village(SMALL | keys)), design) is expected


@pytest.mark.slow
def test_size_says_what_set_points_would_save(tmp_path):
    jaxgrid.size(village(SMALL), effort="quick").save(tmp_path)
    result = jaxgrid.load_result(tmp_path)
    other = result.set_points
    again = jaxgrid.simulate(village(SMALL), other.design)
    assert again.feasible
    assert (other.asc, other.investment) == pytest.approx((again.metrics.asc, again.details.investment))
    saving = 1 - again.metrics.asc / result.metrics.asc
    assert saving > 0.1
    for text in (" ".join(printed(result).split()), first_page(result).text):
        assert f"Set points would save {saving:.1%} of the annual cost" in text
        assert f"{other.investment:,.0f} to build in place of {result.details.investment:,.0f}" in text
    assert jaxgrid.size(village(SMALL | {"generator.size_kw": 40}), effort="quick").set_points is None


@pytest.mark.slow
def test_so_does_a_sweep_for_the_rows_in_that_case():
    result = jaxgrid.sweep(village(SMALL), {"generator.size_kw": [5, 30, 45]})
    rows = result.rows
    assert rows.set_points_asc.notna().tolist()[1:] == [True, False]
    assert rows.set_points_asc[1] < rows.asc[2] < rows.asc[1]
    assert rows.set_points_saving_share[1] == pytest.approx(1 - rows.set_points_asc[1] / rows.asc[1])
    assert f"{rows.set_points_saving_share.max():.1%} of the objective" in " ".join(result.warnings)
    for text in (printed(result), words(result).text):
        assert f"{rows.set_points_asc[1]:,.0f}" in text


def test_init_and_the_app_start_with_set_points(tmp_path):
    assert tomllib.loads(scenario_text(tmp_path / "site.toml", None, None))["dispatch"] == {"strategy": "set_points"}
    draft = opening.blank()
    for table in ("battery", "generator"):
        assert draft.get("dispatch.strategy") == "set_points"
        draft.include(table, False)
        assert draft.get("dispatch.strategy") is None
        draft.include(table, True)
    draft.set("dispatch.strategy", "foresight")
    draft.include("battery", False)
    assert draft.get("dispatch.strategy") == "foresight"
