import re
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex

import jaxgrid
from tests.report.pages import HOSTILE, Page, drawn, marked, simulated, words
from tests.sites import series
from tests.studies.batches import TINY, easy

HOPELESS = {"generator.size_kw": [0, 1], "battery.size_kwh": [0, 3]}


def test_the_page_is_offline_small_and_keeps_text_as_text(tmp_path):
    result = simulated()
    path = jaxgrid.write_report(result, tmp_path)
    page = Page(path.read_text(encoding="utf-8"))
    assert path.stat().st_size < 1e6
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert "script" not in page.tags
    assert page.text.count(HOSTILE) == 2
    assert len(page.figure_texts()) > 10
    assert all("Synthetic weather and load" in text for text in page.figure_texts())
    with pytest.raises(jaxgrid.InputError, match="overwrite=True"):
        jaxgrid.write_report(result, tmp_path)


def test_the_page_gives_the_results_figures_and_every_input():
    result = simulated()
    page, scenario = words(result), result.scenario
    assert "70 kW of solar PV, 30 kW of wind, 300 kWh of battery and 48 kW of diesel generator" in page.text
    assert page.row("Total")[0] == f"{result.metrics.asc:,.0f}"
    assert page.row("Sum")[0] == f"{result.table('cash_flow').total.sum():,.0f}"
    assert page.row("Payback (years)") == [f"{result.summary['diesel_only']['payback_years']:.1f}"]
    assert "CO₂ price of 667 USD per tonne, on top of the 25 USD" in page.text
    keys = [key for table in scenario["settings"].values() if isinstance(table, dict) for key in table]
    assert set(keys) <= {row[0] for row in page.rows if row}
    assert all(text in page.text for text in [*scenario["notes"], *(own["sha256"] for own in scenario["sources"])])
    assert page.row("jaxgrid") == [jaxgrid.__version__]


def test_files_are_named_without_their_folders():
    scenario = simulated().scenario
    sources = [scenario["sources"][0] | {"file": "/home/someone/<b>$1.csv"}]
    page = words(replace(simulated(), scenario=scenario | {"sources": sources}))
    assert page.row("file") == ["<b>$1.csv"]


def test_an_infeasible_design_is_not_presented_as_best():
    result = jaxgrid.size(easy().with_overrides(HOPELESS), **TINY)
    page = words(result)
    assert "No design met the limits" in page.text
    assert f"its unmet load is {result.metrics.lpsp:.1%} and must be at most 0%" in page.text
    assert not re.search("best design|lowest|paid back|Payback", page.text)
    assert all(warning in page.text for warning in result.summary["warnings"])
    assert drawn(result, "convergence").get_ylabel() == "Least violation"
    assert "breaks a limit" in drawn(result, "week-shortfall").figure.get_supxlabel()


def test_the_costs_of_limits_are_listed():
    result = jaxgrid.size(easy(), limit_costs=True, **TINY)
    eased = result.summary["limit_costs"]["max_lpsp"]
    assert result.feasible
    assert words(result).row("unmet load up to 1.0%")[1] == f"{eased['asc']:,.0f}"
    assert drawn(result, "convergence").lines[0].get_ydata()[-1] * 1000 == pytest.approx(result.metrics.objective, 1e-3)


@pytest.mark.slow
def test_every_figure_fits_and_a_source_keeps_its_colour():
    result, colours = simulated(), {}
    for name in jaxgrid.figure_names(result):
        for label, artist in marked(drawn(result, name)).items():
            if label in {"PV", "Wind", "Battery", "Generator"}:
                artist = artist[0] if isinstance(artist, tuple) else artist
                colour = artist.get_facecolor() if hasattr(artist, "get_facecolor") else artist.get_color()
                colours.setdefault(label, set()).add(to_hex(colour))
    assert [len(own) for own in colours.values()] == [1] * 4
    assert len(set.union(*colours.values())) == 4


def test_figures_show_the_tables_numbers_at_any_step():
    load = {"load_kw": series()["load_kw"]}
    scenario = jaxgrid.load_scenario({"generator": {}}, {"simulation.step_minutes": 15}, series=load)
    result = jaxgrid.simulate(scenario, jaxgrid.Design(0, 0, 0, 30))
    hourly = result.hourly.set_index("time")
    assert not [name for name in jaxgrid.figure_names(result) if re.match("soc|wind|pv|irr|temp|yield|conv", name)]
    week = marked(drawn(result, "week-july"))
    assert list(week) == ["Generator", "Unmet", "Load"]
    assert week["Load"].get_ydata()[:-1] == pytest.approx(hourly.load_kw["2001-07-15":"2001-07-21"])
    bars = marked(drawn(result, "energy-month"))["Generator"]
    assert bars.datavalues == pytest.approx(hourly.generator_kw.resample("MS").sum() / 4000)
    winter = hourly.load_kw[hourly.index.month.isin([12, 1, 2])]
    day = marked(drawn(result, "load-day"))["Dec–Feb"]
    assert day.get_ydata() == pytest.approx(winter.groupby(winter.index.time).mean())
    assert "general default" in words(result).text


def test_the_map_has_a_day_in_each_column():
    image = drawn(simulated(), "soc").images[0].get_array()
    assert image[7, 100] == pytest.approx(100 * simulated().hourly.soc[100 * 24 + 7])


@pytest.mark.parametrize(("latitude", "title"), [(28, "Winter"), (-33, "Summer"), (2, "January"), (None, "January")])
def test_seasons_follow_the_hemisphere(latitude, title):
    assert simulated().scenario["latitude"] == 28.36
    result = replace(simulated(), scenario=simulated().scenario | {"latitude": latitude})
    assert re.search(r"loss\.\s+(\w+) week", words(result).text)[1] == title


def test_a_saved_figure_ignores_the_users_settings_and_leaves_them(tmp_path):
    with mpl.rc_context({"font.size": 30, "text.usetex": True, "pdf.fonttype": 3}):
        before = dict(mpl.rcParams)
        figure = jaxgrid.figure(simulated(), "costs")
        figure.savefig(tmp_path / "costs.pdf")
        assert dict(mpl.rcParams) == before
    content = (tmp_path / "costs.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
    assert figure.canvas.manager is None  # pyplot does not hold it
    assert figure.axes[0].xaxis.label.get_fontsize() == 8
    with pytest.raises(jaxgrid.InputError, match="Did you mean costs"):
        jaxgrid.figure(simulated(), "cost")


def test_a_design_of_nothing_has_no_cost_per_kwh():
    result = jaxgrid.simulate(easy(), jaxgrid.Design(0, 0, 0, 0))
    assert words(result).row("Cost per kWh (USD)")[0] == "n/a"
    assert not np.any(marked(drawn(result, "excess-year"))["Every step"].get_ydata())


def test_the_dispatch_and_its_saving_are_spelt_out():
    summary = simulated().summary
    searched = {
        "design": summary["design"] | {"reserve_soc": 0.4, "stop_soc": 0.8, "charge_fraction": 0.5},
        "load_following": {
            "design": summary["design"],
            "objective": 1,
            "asc": 123456,
            "feasible": True,
            "saving_share": 0.048,
        },
    }
    text = words(replace(simulated(), summary=summary | searched)).text
    for part in ("keep the battery at 40.0%", "until the battery is at 80.0%", "saves 4.8%", "123,456 USD a year"):
        assert part in text
