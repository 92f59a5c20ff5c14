from copy import deepcopy
from dataclasses import replace
from functools import cache
from io import StringIO
from xml.etree import ElementTree

import numpy as np
import pytest

import jaxgrid
from jaxgrid.report.pages.blocks import Chart
from jaxgrid.report.pages.sweep import sections
from jaxgrid.studies.pareto import study as pareto
from tests.report.pages import HOSTILE, Page, copied, drawn, marked, words
from tests.sites import village
from tests.studies.batches import DESIGN, TINY, easy, held

BROKEN = "Breaks a limit"
NAME = "_$x^$ <b>&\x07"


@cache
def compared(hopeless=False):
    scenario = easy().with_overrides({"generator.size_kw": [0, 1], "battery.size_kwh": [0, 3]} if hopeless else {})
    optimizers = dict.fromkeys(("de", NAME, HOSTILE), "de")
    return jaxgrid.compare(scenario, optimizers, seeds=8, population=8, iterations=12, chunk_size=4)


def test_an_optimizers_name_stays_text(tmp_path):
    page = Page(jaxgrid.write_report(compared(), tmp_path).read_text(encoding="utf-8"))
    assert not {"script", "b"} & set(page.tags)
    assert page.row(HOSTILE)[:2] == ["96", "12"]
    assert "no significant difference between any two" in page.text
    assert len(page.figure_texts()) == 5
    for text in page.figure_texts():
        assert "_$x^$ <b>&?" in text
        assert "東京" in text


def test_a_lead_is_claimed_only_where_a_test_shows_it():
    summary = deepcopy(compared().summary)
    summary["optimizers"][NAME]["mean_rank"] = 1.2
    summary["pairs"][0] |= {"significant": True, "better": NAME}
    expected = f"{NAME} has the best mean rank. It is significantly better than de, but not shown to be better than _<"
    assert expected in words(replace(compared(), summary=summary)).text


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Matplotlib currently")
def test_convergence_ends_on_the_median_of_the_runs():
    result = compared()
    runs = result.runs[result.runs.optimizer == "de"]
    median = runs.objective.where(runs.feasible, np.inf).median()
    line = marked(drawn(result, "convergence"))["de"]
    assert line.get_xydata()[-1] == pytest.approx(
        [result.summary["optimizers"]["de"]["evaluations"], median / 1000], 1e-3
    )
    assert marked(drawn(result, "success"))["de"].get_ydata()[-1] == 100 * runs.feasible.mean()
    jaxgrid.figure(result, "distribution").savefig(svg := StringIO(), format="svg")
    assert "_$x^$" in "".join(ElementTree.fromstring(svg.getvalue()).itertext())


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Matplotlib currently")
def test_a_comparison_in_which_nothing_is_feasible_names_no_best_run():
    text = words(compared(hopeless=True)).text
    assert "No run met the limits" in text
    assert "best run" not in text
    assert drawn(compared(hopeless=True), "convergence").get_ylabel() == "Violation of the limits"


def test_a_tornado_spans_each_factors_ends_and_marks_what_breaks():
    result = held(vary={"load.scale": "0.9,1.5", "economics.fuel_price": "1.1,1.3"}, ofat=True)
    rows, marks = result.rows, marked(drawn(result, "tornado-asc"))
    assert list(rows.feasible) == [True, True, False, True, True]
    assert marks["Factor high"].datavalues * 1000 == pytest.approx(rows.asc[[2, 4]] - rows.asc[0])
    assert marks["Factor low"].datavalues * 1000 == pytest.approx(rows.asc[[1, 3]] - rows.asc[0])
    assert marks[BROKEN].get_xdata() * 1000 == pytest.approx([rows.asc[2]])
    assert marked(drawn(result, "asc-load.scale"))[BROKEN].get_xdata() == [1.5]
    assert "the load moves the annual cost most" in words(result).text
    assert "It breaks the limit on unmet load at 1 point." in words(result).text


def test_a_heat_map_sorts_its_values_and_hatches_what_breaks():
    result = held(vary={"economics.fuel_price": "2,1,1.5", "load.scale": "1.5,1"})
    axes = drawn(result, "map-asc-economics.fuel_price-load.scale")
    costs = result.rows.pivot(index="load.scale", columns="economics.fuel_price", values="asc")
    assert np.asarray(axes.images[0].get_array()) * 1000 == pytest.approx(costs.to_numpy())
    assert marked(axes)[BROKEN].get_path().get_extents().bounds == (-0.5, 0.5, 3, 1)


@pytest.mark.parametrize(("last_kw", "is_mapped"), [(45.004, False), (60, True)])
def test_a_size_is_mapped_only_if_it_moves_and_a_row_on_the_edge_is_marked(last_kw, is_mapped):
    result = copied(held(vary={"economics.fuel_price": "2,1,1.5", "load.scale": "1.5,1"}))
    result.summary["held"] = None
    result._tables["rows"]["generator_kw"] = [45] * 5 + [last_kw]
    result._tables["rows"]["on_edge"] = [False] * 5 + [True]
    charts = [block.name for section in sections(result) for block in section.blocks if isinstance(block, Chart)]
    assert any(name.startswith("map-generator_kw") for name in charts) == is_mapped
    assert words(result).text.count("met†") == 1


def test_an_endless_value_has_a_place_on_the_axis():
    axes = drawn(held(vary={"battery.lifetime_cycles": "1000,inf,4000"}), "asc-battery.lifetime_cycles")
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["1000", "4000", "inf"]


def test_a_large_sample_is_a_small_page_with_its_indices(tmp_path):
    vary = {"economics.fuel_price": "1:2", "load.scale": "0.9:1.3"}
    result = held(vary=vary, sobol=True, samples=128)
    assert jaxgrid.write_report(result, tmp_path).stat().st_size < 4e5
    totals = [own["total_order"] for own in result.summary["sobol"] if own["metric"] == "asc"]
    assert marked(drawn(result, "sobol-asc"))["Total"].datavalues == pytest.approx(sorted(totals, reverse=True))


@pytest.mark.slow
def test_a_failed_search_is_marked_and_left_out_of_the_range():
    result = jaxgrid.sweep(easy(), {"load.scale": "0.5,0.6,50"}, seeds=2, chunk_size=4, **TINY)
    best = result.rows[result.rows.feasible].sort_values("objective").groupby("point").asc.first()
    assert f"2 of 3 points. Among those, the annual cost runs from {best.min():,.0f} to {best.max():,.0f}" in (
        words(result).text
    )
    assert marked(drawn(result, "asc-load.scale"))[BROKEN].get_xdata() == [50]
    assert list(marked(drawn(result, "sizes-load.scale"))["PV (kW)"].get_xdata()) == [0.5, 0.6]


def test_the_front_marks_its_choices_and_what_breaks_a_limit(monkeypatch):
    monkeypatch.setattr(pareto, "_anchors", lambda *_: (np.full((1, 4), 0.5), 0))  # a rough front will do
    monkeypatch.setitem(pareto.GENERATIONS, "quick", 3)
    result = jaxgrid.pareto(easy(), points=32, effort="quick")
    rows = result.rows
    axes = {name: drawn(result, name) for name in jaxgrid.figure_names(result)}["front"]
    assert [len(own.get_offsets()) for own in axes.collections] == [sum(~rows.within_limits), sum(rows.within_limits)]
    assert marked(axes)["Knee"].get_xydata() * 1000 == pytest.approx(rows[rows.knee][["co2_kg", "asc"]].to_numpy())
    assert f"cheapest design found costs {rows.asc[rows.within_limits].min():,.0f}" in words(result).text


def test_a_stress_study_shows_each_part():
    result = jaxgrid.stress(
        village({"ageing.load_growth": 0.03, "limits.min_renewable_fraction": 0.1}), DESIGN, years=20
    )
    summary, text = result.summary, words(result).text
    axes = {name: drawn(result, name) for name in jaxgrid.figure_names(result)}
    assert f"for 24 h in {summary['outage']['survival'][23]:.1%} of outages" in text
    assert f"first in year {summary['life']['first_broken_year']} (unmet load)" in text
    assert marked(axes["survival"])["All starts"].get_ydata()[1:] / 100 == pytest.approx(summary["outage"]["survival"])
    assert axes["years-asc"].patches[0].get_data().values.sum() == 20
    assert marked(axes["life-lpsp"])[BROKEN].get_xdata()[0] == summary["life"]["first_broken_year"]
    assert BROKEN not in marked(axes["life-renewable_fraction"])
