"""Sliders, the map, the charts' points and the jobs, without a browser."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest

import jaxgrid
from jaxgrid.app.work import checking, downloads, opening
from jaxgrid.app.work.jobs import Job
from jaxgrid.app.work.project import Project
from jaxgrid.app.work.series import Window, operation, reduced, with_extremes
from jaxgrid.app.work.trial import Sized, Trial, resized, why_unranked
from jaxgrid.studies.simulate.glance import Glance
from tests.commands import run

DESIGN = jaxgrid.Design(100.0, 0.0, 400.0, 48.0)
LIFETIME = {"economics.lifetime": True, "ageing.load_growth": 0.02}


def trial_of(changes=()):
    """With a given design in place of a search's."""
    draft = opening.from_example("ras-ghareb")
    for key, value in dict(changes).items():
        draft.set(key, value)
    scenario = checking.scenario_of(draft)
    return Trial.of(Sized(draft, scenario, jaxgrid.simulate(scenario, DESIGN), ""))


def moved(trial, **values):
    levers = {lever.name.replace(".", "_"): lever for lever in [*trial.sized.sizes, *trial.sized.prices]}
    for name, value in values.items():
        trial = trial.moved(levers[name], value)
    return trial


@pytest.fixture(scope="module")
def trial():
    return trial_of()


def test_sliders_give_what_the_library_gives(trial):
    tried = moved(trial, battery_kwh=250.0, economics_fuel_price=2.0)
    dearer = jaxgrid.load_scenario("ras-ghareb", {"economics.fuel_price": 2.0})
    assert tried.result().metrics == jaxgrid.simulate(dearer, replace(DESIGN, battery_kwh=250.0)).metrics
    back = moved(tried, battery_kwh=400.0, economics_fuel_price=trial.sized.prices[0].start)
    assert back.result() is trial.sized.result


@pytest.mark.parametrize("changes", [{}, pytest.param(LIFETIME, marks=pytest.mark.slow)])
def test_a_glance_has_the_figures_of_the_whole_result(changes):
    tried = moved(trial_of({"limits.max_lpsp": 0.99, **changes}), pv_kw=9.0, generator_kw=0.0, pv_capital_per_kw=777.0)
    quick, whole = tried.glance(), Glance.of(tried.result())
    np.testing.assert_equal(quick.hourly, whole.hourly)
    assert repr(quick._replace(hourly={})) == repr(whole._replace(hourly={}))
    assert "go unserved" in quick.warnings[0]


def test_a_size_moves_alone():
    design = jaxgrid.Design(1, 2, 3, 4, stop_soc=0.5, generators_kw={"a": 5, "b": 6}, strategy_settings={"c": 7})
    assert resized(design, "generators.a_kw", 9) == replace(design, generators_kw={"a": 9, "b": 6})
    assert resized(design, "pv_kw", 9) == replace(design, pv_kw=9)


def test_an_architecture_leaves_to_the_scenario_what_the_search_did(trial):
    assert Trial.of(trial.sized, replace(trial.sized.result.full_design, pv_kw=0.0)).design == replace(DESIGN, pv_kw=0)


@pytest.mark.parametrize(
    "changes", [{}, pytest.param({"generator.size_kw": 48, "generator.existing": True}, marks=pytest.mark.slow)]
)
def test_the_design_s_file_gives_the_sliders_figures_on_the_command_line(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tried = moved(trial_of(changes), generator_kw=60.0, pv_capital_per_kw=777.0)
    name, content = downloads.design(tried)
    (tmp_path / name).write_bytes(content)
    done = run(*downloads.design_command(tried).split()[1:], "--json")
    assert json.loads(done.out)["metrics"] == tried.result().summary["metrics"]


def test_the_map_has_the_cost_and_the_limits_of_each_design(trial):
    tried = moved(trial, economics_fuel_price=2.0, pv_kw=41.5)
    across, up = (next(each for each in trial.sized.sizes if each.name == name) for name in ("generator_kw", "pv_kw"))
    found = tried.cost_map(across, up)
    assert 41.5 in found.up
    for column, row in (np.argwhere(found.is_feasible)[-1], np.argwhere(~found.is_feasible)[3]):
        result = moved(tried, generator_kw=found.across[column], pv_kw=found.up[row]).result()
        assert found.cost[column, row] == pytest.approx(result.metrics.asc, rel=1e-9)
        assert found.is_feasible[column, row] == result.feasible


def test_a_result_knows_when_the_settings_have_moved_on(trial):
    draft = trial.sized.draft.copy()
    for key, value, is_same in (("outage.hours", 12, True), ("pv.derate", 0.5, False)):
        draft.set(key, value)
        assert trial.sized.is_of(draft) == is_same


def test_the_chart_has_every_flow_whatever_the_sliders(trial):
    inputs, hourly = trial.result().inputs, trial.result().hourly
    traces = {trace.label: trace for trace in operation(inputs, trial.glance().hourly)}
    assert (traces["Battery"].values + traces["Charging"].values == hourly.battery_kw).all()
    assert (traces["Excess"].values == -hourly.excess_kw).all()
    without = moved(trial, battery_kwh=0.0).glance()
    assert [trace.label for trace in operation(inputs, without.hourly)] == list(traces)


@pytest.mark.parametrize("steps", [8760, 8760 * 12])
@pytest.mark.parametrize("window", [Window(), Window(1000.5, 3000), Window(1990, 2002), Window(8748, 8760)])
def test_few_points_are_sent_and_the_peaks_survive(steps, window):
    values = np.random.default_rng(0).uniform(1, 2, steps)
    place = int((window.start_h + 7) * steps / 8760)
    values[place : place + 2] = 99, -99
    points = reduced(with_extremes("", "", values), window, 370)
    mean, high, low = points.values
    assert len(points.hours) <= 370 + 3
    assert points.hours[0] <= window.start_h and points.hours[-1] + points.span_minutes / 60 >= window.end_h
    assert (high.max(), low.min()) == (99, -99)
    assert points.is_exact == (window.end_h - window.start_h == 12) == np.array_equal(mean, high)
    assert window != Window() or mean.mean() == pytest.approx(values.mean())


def test_a_cancelled_job_stops_before_its_next_program_and_keeps_nothing(trial):
    begun, cancelled, reached = threading.Event(), threading.Event(), []

    def work(progress):
        begun.set()
        cancelled.wait()
        reached.append(jaxgrid.simulate(trial.scenario(), DESIGN))

    job, waiting = Job("first", work, reached.append), Job("second", reached.append, reached.append)
    begun.wait()
    waiting.cancel()
    job.cancel()
    cancelled.set()
    waiting.future.result()
    assert (job.state, waiting.state, reached) == ("cancelled", "cancelled", [])


def test_a_failed_search_keeps_the_settings_and_the_last_result(trial, tmp_path):
    project = Project(tmp_path, trial.sized.draft.copy(), trial=trial)
    project.draft.set("limits.max_lpsp", 5)
    project.start_search()
    project.job.future.result()
    assert (project.job.state, project.trial, project.draft.get("limits.max_lpsp")) == ("failed", trial, 5)
    assert "limits.max_lpsp = 5" in project.job.error


def test_a_fault_of_our_own_is_told_and_logged(caplog):
    job = Job("", lambda _: 1 / 0, print)
    job.future.result()
    assert "ZeroDivisionError" in job.error and "Traceback" in caplog.text


def test_a_plant_with_one_mix_is_sized_unranked():
    scenario = jaxgrid.load_scenario({"generator": {"size_kw": [5, 9]}, "load": {"daily_kw": [1] * 24}})
    assert why_unranked(scenario) == "no size is searched from 0, so there is only one mix of components"
