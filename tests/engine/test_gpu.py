"""The GPU kernel without a GPU: interpreted beside the scan, lowered for CUDA, and its check on first use."""

import re
import warnings
from functools import partial

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.engine import backends, capacity, compiling, gpu
from jaxgrid.model.conditions import conditions
from jaxgrid.model.year import sum_year
from jaxgrid.studies.search import optimum
from jaxgrid.studies.search import runs as search
from jaxgrid.studies.search.problems import Problem
from tests import sites
from tests.engine.toys import arguments, folded, plain
from tests.sites import measure_rows, random_designs, village

EVERYTHING = {
    **{"generator.units": 3, "generator.start_cost": 5},
    **{"operating_reserve.load_share": 0.1, "operating_reserve.wind_share": 0.5},
    **{"dispatch.reserve_soc": 0.3, "dispatch.stop_soc": 0.6, "dispatch.charge_fraction": 0.5},
}
SMALL = {"optimizer": "random", "population": 8, "iterations": 3, "effort": "quick"}
OUTAGE = {"limits.min_survival": 0.9, "limits.survival_hours": 5, "outage.lose": "pv", "outage.tank_litres": 30}
YEARS = {
    "limits.max_lpsp": 0.05,
    "limits.min_share_of_years": 0.2,
    "uncertainty.sizing_years": 5,
    "uncertainty.generator_availability": 0.9,
}


def in_both_forms(function, *args):
    """A JAX function's results from the scan, and from the interpreted kernel."""
    results = []
    for form in ("scan", "interpreted"):
        with backends.choosing(form):
            results.append(jax.jit(function)(*args))
    return results


@pytest.fixture
def short_turns(monkeypatch):
    """These compile far sooner. test_loop.py has the turns at their real length."""
    monkeypatch.setattr(gpu, "UNROLL", 1)


@pytest.mark.parametrize("keys", [{}, EVERYTHING])
@pytest.mark.slow
def test_the_kernel_matches_the_scan_with_and_without_features(keys, short_turns):
    system, designs = village(keys).system, random_designs(33)
    scan, kernel = in_both_forms(jax.vmap(sum_year, (None, 0, None)), system, designs, conditions(system))
    for expected, found in zip(jax.tree.leaves(scan), jax.tree.leaves(kernel), strict=True):
        assert expected.max() > 0
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-3)


@pytest.mark.slow
def test_the_kernel_matches_the_scan_through_outages_and_sampled_years(monkeypatch, short_turns):
    monkeypatch.setattr(gpu, "THREADS", 4096)  # the interpreter takes its time over each block
    scenario = village(EVERYTHING | OUTAGE | YEARS)
    with jax.enable_x64(True):
        scan, kernel = in_both_forms(lambda: jaxgrid.evaluate(scenario, random_designs(3)).to_dict())
    assert 0 < np.median(scan["survival"]) < 1
    for name, expected in scan.items():
        np.testing.assert_allclose(kernel[name], expected, rtol=1e-9, atol=1e-9, err_msg=name)


def lowered(function, *args, platform="cuda"):
    card = jax.sharding.AbstractDevice("NVIDIA A100", None, "cuda")
    mesh = jax.sharding.AbstractMesh((), (), abstract_device=card)
    with backends.choosing("kernel"), jax.sharding.use_abstract_mesh(mesh):
        return jax.jit(function).trace(*args).lower(lowering_platforms=(platform,)).as_text()


def test_the_evaluator_lowers_to_one_launch_and_no_loop():
    program = lowered(measure_rows, village(EVERYTHING).system, random_designs(1000))
    assert len(re.findall(r"custom_call @\S*triton", program)) == 1
    assert "stablehlo.while" not in program
    assert "xla_cpu" not in program


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys", [sites.EVERYTHING | {"dispatch.generator_above_kw": 15}, {"dispatch.strategy": "look_ahead"}]
)
def test_a_plant_with_every_component_and_look_ahead_are_kernels_too(keys, short_turns):
    scenario = village(keys)
    designs = jax.vmap(scenario.space.relaxed_design)(np.random.default_rng(0).random((5, len(scenario.space.names))))
    assert len(re.findall(r"custom_call @\S*triton", lowered(measure_rows, scenario.system, designs))) == 1
    with jax.enable_x64(True):
        scan, kernel = in_both_forms(lambda: measure_rows(scenario.system, designs).to_dict())
    for name, expected in scan.items():
        np.testing.assert_allclose(kernel[name], expected, rtol=1e-9, atol=1e-9, err_msg=name)


def test_all_designs_and_project_years_are_one_launch_after_the_scouts():
    program = lowered(measure_rows, village({"economics.lifetime": True}).system, random_designs(128))
    lanes = [
        re.findall(r"tensor<1x\d+x(\d+)xf32>", launch)[-1]
        for launch in re.findall(r"custom_call @\S*triton.*", program)
    ]
    assert sorted(map(int, lanes)) == [128 * 4, 128 * 25]


def test_a_slice_of_a_search_lowers_with_all_seeds_in_one_launch_and_no_branch_for_the_host():
    method, problem = search.Method("apo", 50, 50), Problem.of(village())
    underway = jax.eval_shape(jax.vmap(lambda seed: search._begin(method, problem, (seed, 0, None))), np.arange(8))
    advance = partial(search._advance_each, search.Slicing(method, False, 1, 51))
    program = lowered(advance, (problem, 0), ({}, underway))
    (launch,) = re.findall(r"custom_call @\S*triton.*", program)
    assert "tensor<1x6x1280xf32>" in launch  # 8 x 150 candidates, in whole blocks
    assert not re.search(r"stablehlo\.(case|if)\b|callback", program)


def test_an_exported_program_holds_the_scan_since_a_kernel_might_not_outlive_this_jax():
    exported = jax.export.export(jax.jit(folded), platforms=["cuda"])(*arguments(5))
    assert "triton" not in exported.mlir_module()


def test_the_kernel_cannot_be_forced_where_there_is_none():
    with pytest.raises(jaxgrid.InputError, match="only for CPUs and NVIDIA GPUs"):
        lowered(folded, *arguments(5), platform="tpu")


@pytest.fixture
def card(monkeypatch):
    """Let the CPU stand for a card whose kernel is the interpreted one, changed by the function given."""
    interpreted, backend_for, calls = partial(gpu.fold_in_blocks, interpret=True), backends.backend_for, []
    monkeypatch.setattr(backends, "_card", lambda: jax.devices("cpu")[0])
    monkeypatch.setattr(backends, "_has_fallen_back", False)
    monkeypatch.setattr(backends, "backend_for", lambda own, choice: backend_for(own._replace(platform="cuda"), choice))

    def install(change):
        monkeypatch.setattr(
            gpu, "fold_in_blocks", lambda *args: calls.append(args[1].steps) or change(interpreted(*args))
        )
        return calls

    backends._fault.cache_clear()
    yield install
    backends._fault.cache_clear()


def total_of(steps, warm_up=0):
    return jax.jit(lambda *args: folded(*args, warm_up)[0])(*arguments(steps))


def test_a_sound_kernel_is_checked_once_and_then_used(card):
    calls = card(lambda results: results)
    with warnings.catch_warnings(action="error"):
        assert [total_of(5), total_of(6)] == pytest.approx([plain(*arguments(steps))[0] for steps in (5, 6)], rel=1e-5)
    assert calls == [backends.TRIAL_STEPS, 5, 6]
    assert backends.in_use() == "kernel"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda results: results._replace(last=results.last * 1.001), "gave other results"),
        (lambda results: results._replace(states=results.states * np.nan), "gave other results"),
        (lambda _: __import__("jax.no_such_back_end"), "failed .ModuleNotFoundError"),
    ],
)
def test_a_faulty_kernel_gets_one_warning_and_the_scan_runs(card, change, words):
    calls = card(change)
    with pytest.warns(UserWarning, match=words) as caught:
        totals = total_of(5), total_of(5, warm_up=2)
    assert len(caught) == 1
    assert totals == pytest.approx([plain(*arguments(5), warm_up)[0] for warm_up in (0, 2)], rel=1e-5)
    assert set(calls) == {backends.TRIAL_STEPS}
    assert backends.in_use() == "scan"


def test_the_switch_skips_the_check(card, monkeypatch):
    calls = card(lambda results: results._replace(last=0 * results.last))
    monkeypatch.setenv(backends.VARIABLE, "scan")
    assert total_of(5) > 0
    monkeypatch.setenv(backends.VARIABLE, "kernel")
    assert total_of(5) == 0
    assert calls == [5]


def test_a_misspelt_switch_is_refused(monkeypatch):
    with pytest.raises(jaxgrid.InputError, match=r"time_loop: 'kernal'.*Did you mean kernel"):
        jaxgrid.configure(time_loop="kernal")
    monkeypatch.setenv(backends.VARIABLE, "fast")
    with pytest.raises(jaxgrid.InputError, match="JAXGRID_TIME_LOOP: 'fast'"):
        jaxgrid.evaluate(village(), jaxgrid.Design())


def test_one_design_gives_the_same_when_it_is_sent_to_the_cpu_beside_a_card(monkeypatch):
    scenario, design = village(), jaxgrid.Design(50, 10, 100, 45)
    usual = jaxgrid.simulate(scenario, design)
    monkeypatch.setattr(compiling, "_host", lambda: jax.devices("cpu")[0])
    assert jaxgrid.simulate(scenario, design).summary == usual.summary


@pytest.mark.slow
def test_on_an_accelerator_a_lone_search_refines_with_more_runs_and_loses_nothing(monkeypatch):
    monkeypatch.setitem(optimum.EFFORTS, "quick", [optimum.Refinement(2, 8, 5)])
    usual = jaxgrid.size(village(), **SMALL)
    monkeypatch.setattr(capacity, "CPU", capacity.CPU._replace(spare_runs=4))
    wider = jaxgrid.size(village(), **SMALL)
    years = [own.summary["search"]["years_simulated"] for own in (usual, wider)]
    assert years[1] - years[0] == 6 * (8 * 5 + 2)  # each finalist widens the check, and the round of simpler plants
    assert wider.metrics.objective <= usual.metrics.objective * (1 + 1e-6)
