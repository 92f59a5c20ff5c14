"""The CPU hints rest on XLA's internals. If one stops working the results stay right, and these tests fail."""

import platform
import re
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxgrid
from jaxgrid.engine import cpu
from jaxgrid.engine.loop import fold
from tests.sites import village

DUMP = """
import jaxgrid
from experiments.cases import EVERYTHING, fourteen_carried
from jaxgrid.engine.devices import map_batches
from tests.sites import random_designs, village
jaxgrid.evaluate(village(EVERYTHING), random_designs(256, dispatch=True))
map_batches(fourteen_carried, village().system, random_designs(256))
"""


@pytest.fixture(scope="module")
def dump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dump")
    code = f"import os; os.environ['XLA_FLAGS'] = '--xla_dump_to={folder} --xla_dump_emitter_re=llvm'\n{DUMP}"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
    return folder


@pytest.mark.parametrize("name", ["measure_rows", "fourteen_carried"])
def test_the_year_is_one_kernel_that_computes_nothing_twice(dump, name):
    (program,) = (path.read_text() for path in dump.glob(f"*{name}*after_optimizations.txt"))
    assert re.search(r" call\(.*xla_cpu_small_call", program)
    assert len(re.findall(r"f32\[\d+\]\{0\} abs\(.*advance", program)) == 2  # once in each step of a turn


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the vector widths here are x86's")
@pytest.mark.parametrize("name", ["measure_rows", "fourteen_carried"])
def test_every_stage_is_vectorised_however_much_is_carried(dump, name):
    (program,) = (path.read_text() for path in dump.glob(f"*{name}*after_optimizations.txt"))
    written = sum(shapes.count("f32") for shapes in re.findall(r"= \((.*)\) fusion\(.*advance", program))
    calls = [path for path in dump.glob(f"*{name}*with-opt.ll") if re.search(r"\.(call|jit_time_loop_)\.", path.name)]
    kernel = max((path.read_text() for path in calls), key=len)
    stores = re.findall(r"store <(?:4|8|16) x float> %.*!alias\.scope", kernel)
    assert len(stores) >= written >= 28


def test_every_compiler_option_is_known_and_an_unknown_one_is_dropped(monkeypatch):
    wanted = {*cpu.COMPILER_OPTIONS, *cpu.HASTY_OPTIONS[1]}  # newer XLA has dropped the choice of emitters
    monkeypatch.setitem(cpu.COMPILER_OPTIONS, "xla_cpu_since_removed", True)
    assert cpu.known_options.__wrapped__() - {"xla_cpu_use_fusion_emitters"} == wanted


def test_a_result_large_enough_for_xla_to_share_out_does_not_break_the_kernel():
    def add_up(start):
        return fold(lambda _, total, now: (total + now, ()), (), start, np.ones(2)).state

    with jax.enable_x64(True):
        np.testing.assert_array_equal(jax.jit(jax.vmap(add_up))(np.arange(2.0**18)), np.arange(2**18) + 2)


def test_constant_operands_do_not_abort_the_kernel():
    scenario, design = village(), jaxgrid.Design(50.0, 10.0, 100.0, 45.0)
    assert jax.jit(lambda: jaxgrid.evaluate(scenario, design).asc)() == pytest.approx(
        jaxgrid.simulate(scenario, design).metrics.asc, rel=1e-3
    )


def reads_only_its_own_series(constants, state, now):
    return state + now[0], state


def test_a_shared_series_that_the_step_never_reads_does_not_abort_xla():
    own, unread = np.ones((40, 8), np.float32), np.arange(8.0)
    passed = jax.jit(jax.vmap(lambda own, unread: fold(reads_only_its_own_series, 1.0, 0.0, (own, unread)), (0, None)))
    assert passed(own, unread).state.tolist() == [8] * 40
